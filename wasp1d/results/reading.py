"""Opening a stored result, to report on it or to continue from its end."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wasp1d import netcdf
from wasp1d.errors import InputError
from wasp1d.messages import Message
from wasp1d.results.metadata import other_units
from wasp1d.version import OUTPUT_FORMAT
from wasp1d.wording import tr

if TYPE_CHECKING:
    import xarray as xr

    from wasp1d.river.grid import Grid


def open_result(path: str | PathLike[str]) -> xr.Dataset:
    """The file as a Dataset that reads its values when they are used. Close it when done."""
    import xarray as xr
    from xarray.backends import CachingFileManager, NetCDF4DataStore

    real = os.path.realpath(path if os.path.lexists(path) else os.path.expanduser(path))  # noqa: PTH111 - pathlib's can raise
    manager = CachingFileManager(netcdf.open_file, real, mode="r", lock=netcdf.LOCK)
    with netcdf.LOCK, ExitStack() as on_failure:
        on_failure.callback(manager.close)
        try:
            dataset = xr.open_dataset(NetCDF4DataStore(manager, mode="r", lock=netcdf.LOCK), decode_timedelta=False)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(tr("{path}: cannot be read as NetCDF ({cause})", path=path, cause=cause)) from error
        check_format(dataset.attrs, str(path))
        on_failure.pop_all()
    dataset.encoding["source"] = real
    return dataset


def stored_attributes(path: Path) -> dict[str, Any]:
    """The global attributes of a result, and none for any other file."""
    if not path.is_file():
        return {}
    try:
        with netcdf.reading(path) as file:
            attrs = dict(file.__dict__)
    except (OSError, ValueError, RuntimeError):
        return {}
    return attrs if "wasp1d_version" in attrs else {}


def is_result(path: Path) -> bool:
    return bool(stored_attributes(path))


def check_format(attrs: Mapping[str, Any], place: str) -> None:
    if "wasp1d_version" not in attrs:
        raise InputError(
            tr("{place}: this is not a wasp1d result; expected a file written by `wasp1d run` or a study", place=place)
        )
    if int(attrs["format"]) > OUTPUT_FORMAT:
        raise InputError(
            tr(
                "{place}: written in format {format} by wasp1d {version}, and this version reads up to format "
                "{known}; upgrade wasp1d to open it",
                place=place,
                format=attrs["format"],
                version=attrs["wasp1d_version"],
                known=OUTPUT_FORMAT,
            )
        )


class FinalState(NamedTuple):
    """The end of an earlier run, on that run's cells."""

    concentrations: dict[str, np.ndarray]
    volume: np.ndarray
    memory: np.ndarray | None  # the solver's
    firsts: np.ndarray  # the index of each reach's first cell
    warnings: list[Message]  # about using it


def final_state(content: bytes, place: str, grid: Grid) -> FinalState:
    import netCDF4

    with _from_memory(content, place) as file:
        file.set_auto_mask(False)
        check_format(file.__dict__, place)
        if "volume" not in file.variables or file["volume"].dimensions != ("time", "cell"):
            raise InputError(
                tr("{place}: holds several runs or none; expected a file written by `wasp1d run`", place=place)
            )
        x, firsts = file["x"][:], np.array([stretch.first for stretch in grid.stretches])
        same_cells = len(x) == grid.count and np.allclose(x, grid.x)
        if not same_cells:
            firsts = _same_reaches(file, place, grid)
        names, model = grid.case.state_names, grid.case.model
        units = dict.fromkeys(file["state"][:], "mg/L") | other_units(file.__dict__)
        units |= {"temperature": "degC"} if "temperature" in file.variables else {}
        carried = {name for name in names if units.get(name) == grid.case.unit_of(name) and name in file.variables}
        concentrations = {name: np.array(file[name][-1], dtype=float) for name in names if name in carried}
        missing = [name for name in names if name not in concentrations]
        if "do" in missing and grid.case.model.has_oxygen:
            raise InputError(
                tr("{place}: has no dissolved oxygen; give concentrations under [initial] instead", place=place)
            )
        unlit = not all(grid.case.environment_of(stretch.water).has_light for stretch in grid.stretches)
        if unlit and "algae" in grid.case.model.state_names and np.any(concentrations.get("algae", 0.0)):
            raise InputError(
                tr("{place}: holds algae, which need light; give light, or latitude and longitude", place=place)
            )
        if not all(np.isfinite(values).all() and values.min() >= 0 for values in concentrations.values()):
            raise InputError(tr("{place}: its last concentrations are missing or negative somewhere", place=place))
        if given := [name for name in missing if model.state(name).start not in ("zero", "headwater", "steady")]:
            raise InputError(
                tr(
                    "{place}: has no {states:list}; continue a run that has the same modules, or give starting values "
                    "under [initial] instead",
                    place=place,
                    states=given,
                )
            )
        zero = [name for name in missing if model.state(name).start == "zero"]
        lacking = {"run.restart_lacks_states": zero, "run.restart_lacks_others": [n for n in missing if n not in zero]}
        warnings = [Message(code, place=place, states=states) for code, states in lacking.items() if states]
        if not same_cells:
            warnings.append(Message("run.restart_on_other_cells", place=place, theirs=len(x), ours=grid.count))
        time, start = file["time"], grid.case.time.span[0]
        calendar = getattr(time, "calendar", "standard")
        ended = float(
            netCDF4.date2num(netCDF4.num2date(time[-1], time.units, calendar), "seconds since 1970-01-01", calendar)
        )
        if abs(ended - start) > 1e-3:
            warnings.append(Message("run.restart_at_other_time", place=place, ended=ended, start=start))
        memory = np.array(file["restart_memory"][:]) if "restart_memory" in file.variables else None
        return FinalState(concentrations, np.array(file["volume"][-1], dtype=float), memory, firsts, warnings)


def _same_reaches(file: Any, place: str, grid: Grid) -> np.ndarray:
    """The first cell of each of the file's reaches, which must be as many and as long as the case's."""
    names = file["reach"][:]
    firsts = np.flatnonzero(np.append(True, names[1:] != names[:-1]))
    theirs = np.add.reduceat(file["length"][:], firsts)
    ours = np.add.reduceat(grid.length, [stretch.first for stretch in grid.stretches])
    if len(theirs) != len(ours) or not np.allclose(theirs, ours):
        raise InputError(
            tr(
                "{place}: its {theirs} cells do not cover the same reaches as this case's {ours}; keep the reaches "
                "and their lengths as they were, or give concentrations under [initial]",
                place=place,
                theirs=len(names),
                ours=grid.count,
            )
        )
    return firsts


@contextmanager
def _from_memory(content: bytes, place: str) -> Iterator[Any]:
    try:
        with netcdf.reading(content) as file:
            yield file
    except OSError as error:
        raise InputError(
            tr("{place}: cannot be read as NetCDF; expected a file written by `wasp1d run`", place=place)
        ) from error
