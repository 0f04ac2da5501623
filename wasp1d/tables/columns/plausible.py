"""Values that no water could have, and values that deserve a second look."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wasp1d.messages import Message
from wasp1d.tables.notes import at_rows

Locate = Callable[..., Message]  # names rows with their values, as `at_rows` does


class Bounds(NamedTuple):
    unit: str
    low: float
    high: float
    unusual: float = np.inf  # above this, a value is used with a warning
    drift: float = 0.0  # a sensor may read this far below 0 when the truth is 0


# The upper bounds leave room for raw sewage, leachate and industrial effluent.
_BOUNDS = {
    "temperature": Bounds("degC", -3, 100, unusual=45),
    "do": Bounds("mg/L", 0, 70, unusual=30, drift=0.2),
    "do_saturation": Bounds("mg/L", 0, 70),
    "prescribed_do": Bounds("mg/L", 0, 70, unusual=30, drift=0.2),
    "cod": Bounds("mg/L", 0, 500_000, drift=0.05),
    "flow": Bounds("m3/s", 0, 400_000),  # the Amazon in flood
    "salinity": Bounds("g/kg", 0, 400, unusual=50, drift=0.05),
    "wind": Bounds("m/s", 0, 120),
    "light": Bounds("W/m2", 0, 2000, drift=20),
    "cloud": Bounds("1", 0, 1),
    "shade": Bounds("1", 0, 1),
    "air_temperature": Bounds("degC", -70, 60, unusual=50),
    "dew_point": Bounds("degC", -80, 40),
    "humidity": Bounds("1", 0, 1.05),
    "ph": Bounds("1", 2, 13, unusual=11),
    "photoperiod": Bounds("1", 0, 1),
} | dict.fromkeys(("nh4", "no3", "org_n", "po4", "org_p"), Bounds("mg/L", 0, 10_000, drift=0.05))
_SOMETIMES_MISSING = (-1, 99, 99.9, 99.99, 999, 999.9, 8888, 9999, 9999.9, 32766, 99999, 999999)
_OUTLIER = 500  # times the median: a concentration in ug/L among others in mg/L is 1,000 times it


def bounds_for(key: str, unit: str | None = None) -> Bounds | None:
    """For a quantity in its base unit. A load of nh4 has only the bounds of any load."""
    if key in _BOUNDS and unit in (None, _BOUNDS[key].unit):
        return _BOUNDS[key]
    return Bounds(unit, 0, np.inf) if key and unit in ("mg/L", "kg/d") else None


def impossible(
    values: np.ndarray, written: np.ndarray, rows: np.ndarray, bounds: Bounds, locate: Locate = at_rows
) -> Message | None:
    """Names the values beyond the bounds, the worst first, as they are written in the file."""
    excess = np.maximum(bounds.low - bounds.drift - values, values - bounds.high)
    at = np.flatnonzero(excess > 0)
    if not len(at):
        return None
    at = at[np.argsort(-excess[at], kind="stable")]
    found = {"count": len(at), "low": bounds.low, "unit": bounds.unit, "rows": locate(rows[at], written[at], 8)}
    if np.isinf(bounds.high):
        return Message("tables.negative", **found)
    problem, median = Message("tables.impossible", high=bounds.high, **found), np.nanmedian(values)
    if bounds.unit == "degC" and 230 < median < 330:
        return Message("tables.like_kelvin", problem=problem)
    return Message("tables.like_percent", problem=problem) if bounds.high == 70 and 40 < median < 200 else problem


def unusual(
    values: np.ndarray, written: np.ndarray, rows: np.ndarray, bounds: Bounds, locate: Locate = at_rows
) -> Message | None:
    if (at := values > bounds.unusual).any():
        where = locate(rows[at], written[at])
        return Message("tables.unusual", count=at.sum(), limit=bounds.unusual, unit=bounds.unit, rows=where)
    positive = values[values > 0]
    if bounds.unit == "mg/L" and len(positive) > 10 and (at := values > _OUTLIER * np.median(positive)).any():
        return Message("tables.outliers", count=at.sum(), factor=_OUTLIER, rows=locate(rows[at], written[at]))
    return None


def like_a_mark(written: np.ndarray, rows: np.ndarray) -> Message | None:
    """A number that often means no value, where it lies far from all the others."""
    for mark in _SOMETIMES_MISSING:
        if (at := written == mark).any() and not at.all():
            others = written[~at & np.isfinite(written)]
            if len(others) and (others.min() > 1 if mark < 0 else mark > 3 * others.max()):
                return Message("tables.like_a_mark", mark=mark, rows=at_rows(rows[at]))
    return None
