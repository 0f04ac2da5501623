"""The scales of a weather station, which its files seldom spell out: percent, tenths and oktas."""

import re

import numpy as np

from wasp1d import units
from wasp1d.errors import InputError
from wasp1d.tables.columns.headings import Heading
from wasp1d.tables.notes import Notes
from wasp1d.wording import fold, plain, tr

_BEYOND_A_SHARE = 1.5
_OBSCURED = 9  # oktas: WMO's code for a sky that fog hides
_CLOUD_SCALES = {
    "tenths": r"成|十分|zehntel|/ ?10\b|\b0 ?(-|~|to|\.\.) ?10\b",
    "oktas": r"八分|achtel|eighth|/ ?8\b|\b0 ?(-|~|to|\.\.) ?8\b",
}
_CODES = {"tmpf": "degF", "dwpf": "degF", "sknt": "knots"}  # of the airports' ASOS records


def station_unit(heading: Heading, key: str, values: np.ndarray, scale: float, notes: Notes) -> str | None:
    """The unit of a weather column that states none of ours, where its name or its values tell it."""
    name, largest = plain(heading.name).lower(), float(values.max())
    if key == "humidity" and re.search("g ?/ ?kg|g kg", name):
        raise InputError(tr("this is a specific humidity; expected the relative humidity, or give `dew_point`"))
    if key == "wind" and scale == 1 and re.search(r"(?<![\d.])2 ?(m\b(?!/| s)|米)", name.replace("_", " ")):
        notes.warn("tables.low_wind")
    if heading.unit and units.is_common(heading.unit):
        return None
    if key == "cloud" and (named := [unit for unit, pattern in _CLOUD_SCALES.items() if re.search(pattern, name)]):
        return named[0]
    if key in ("cloud", "humidity", "shade") and heading.unread in ("-", "0-1") and largest <= _BEYOND_A_SHARE:
        return "1"
    if heading.unit or key not in ("cloud", "humidity") or largest <= _BEYOND_A_SHARE:
        return _CODES.get(fold(name)) if key in ("air_temperature", "dew_point", "wind") else None
    if key == "cloud" and largest <= _OBSCURED and "云量" not in name:  # China counts in tenths
        raise InputError(
            tr('reaches {largest:g}, which may be tenths or oktas; set unit = "tenths" or "oktas"', largest=largest)
        )
    unit = "tenths" if key == "cloud" and largest <= 10 else "%"
    notes.add("tables.scale_by_values", largest=largest, unit=unit)
    return unit


def with_obscured_sky(values: np.ndarray, unit: str) -> np.ndarray:
    """Cloud, with a sky that cannot be seen counted as overcast."""
    return np.where(values == _OBSCURED, 8.0, values) if re.fullmatch("o[ck]tas?", unit.lower()) else values
