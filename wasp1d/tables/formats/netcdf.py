"""A NetCDF file of series becomes a sheet."""

import datetime
import re
from typing import Any

import numpy as np

from wasp1d import netcdf
from wasp1d.errors import InputError
from wasp1d.tables.formats.sheet import Sheet, check_size, gather, offset_text, reading_as
from wasp1d.wording import tr

NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def read_netcdf(data: bytes) -> Sheet:
    """The variables that run along time, with a row for each time and, where there is one, each station."""
    with reading_as("NetCDF", tr("write it again, or as CSV")), netcdf.reading(data) as file:
        clocks = [v for v in file.variables.values() if v.ndim == 1 and " since " in str(getattr(v, "units", ""))]
        if not clocks:
            raise InputError(tr('no variable holds times; expected one with units such as "days since 2012-01-01"'))
        clock = next((v for v in clocks if v.name == "time"), clocks[0])
        columns, zone = _columns(file, clock), _zone(file, clock)
    body = enumerate(map(list, zip(*columns.values(), strict=True)), 1)
    sheet = gather(row for part in ([(0, list(columns))], body) for row in part)
    sheet.zone = zone
    return sheet


def _zone(file: Any, clock: Any) -> str:
    """The zone of times whose unit names none. By the CF conventions it is UTC, but our own results are local."""
    if hasattr(file, "utc_offset_hours"):
        return offset_text(float(file.utc_offset_hours))
    stated = [str(getattr(owner, key, "")) for owner in (clock, file) for key in ("time_zone", "timezone")]
    zone = next(filter(None, stated), "" if hasattr(file, "wasp1d_version") else "UTC")
    return "" if zone.lower().startswith(("local", "lst")) else zone


def _columns(file: Any, clock: Any) -> dict[str, list[str]]:
    import netCDF4

    along = clock.dimensions[0]
    series = [v for v in file.variables.values() if along in v.dimensions and v is not clock]
    series = [v for v in series if v.name != getattr(clock, "bounds", "") and np.dtype(v.dtype).kind in "fiu"]
    others = {v.name: [d for d in v.dimensions if d != along and len(file.dimensions[d]) > 1] for v in series}
    across = next((names[0] for names in others.values() if len(names) == 1), None)
    series = [v for v in series if others[v.name] in ([], [across])]
    count = len(file.dimensions[across]) if across else 1
    check_size(clock.size * count, len(series) + 2)
    dates: Any = netCDF4.num2date(clock[:], clock.units, getattr(clock, "calendar", "standard"))
    stamps = [(date + datetime.timedelta(seconds=0.5)).strftime("%Y-%m-%d %H:%M:%S") for date in dates]
    if re.search(r"(?i)(Z|UTC|:\d\d(\.\d+)? ?[+-]\d\d?(:?\d\d)?)$", clock.units.strip()):
        stamps = [stamp + "Z" for stamp in stamps]
    elif clock.units.startswith("day") and all(stamp.endswith(" 00:00:00") for stamp in stamps):
        stamps = [stamp[:10] for stamp in stamps]
    columns = {"time": np.repeat(stamps, count).tolist()}
    if across:
        labels: Any = file[across][:] if across in file.variables else np.arange(count)
        labels = netCDF4.chartostring(labels) if labels.ndim == 2 else labels
        columns["station"] = [str(label) for label in labels] * clock.size
    for variable in series:
        values: Any = np.ma.asarray(variable[:])
        values = np.moveaxis(np.ma.filled(values.astype(str), ""), variable.dimensions.index(along), 0)
        name = f"{variable.name} ({variable.units})" if hasattr(variable, "units") else variable.name
        columns[name] = np.broadcast_to(values.reshape(clock.size, -1), (clock.size, count)).ravel().tolist()
    return columns
