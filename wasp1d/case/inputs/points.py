"""The points of a series or of observations, from whichever form the case gives them in."""

import math
from datetime import time
from typing import Any, NamedTuple

import numpy as np

from wasp1d import units
from wasp1d.case.inputs.columns import read_column
from wasp1d.case.inputs.kinds import NAME, Number
from wasp1d.case.inputs.section import check_keys
from wasp1d.case.inputs.typed import as_mass, warn_once
from wasp1d.case.source.place import Place
from wasp1d.case.source.toml_text import shown
from wasp1d.errors import InputError
from wasp1d.tables.options import READING_KEYS
from wasp1d.times import from_datetime64, period_of, read_moment, seconds
from wasp1d.wording import tr

FORMS = ("file", "times", "monthly", "value")
_FORM_KEYS = {"file": ("file", "column"), "times": ("times", "values"), "monthly": ("monthly",), "value": ("value",)}
_ANY = Number(low=-math.inf)


class Points(NamedTuple):
    """Values in the base unit, unscaled. Each is the mean over its span, which is 0 for an instant."""

    starts: np.ndarray
    spans: np.ndarray
    values: np.ndarray
    source: str
    limits: np.ndarray | None = None  # the detection limit where a result was below it, else NaN


def form_of(spec: dict[str, Any], forms: tuple[str, ...], options: tuple[str, ...], place: Place) -> str | None:
    """Which form a series has. None, with the mistakes recorded, if its keys are wrong."""
    given = [form for form in forms if form in spec] or ["times"] * ("values" in spec)
    if len(given) > 1:
        raise InputError(tr("has both {one} and {other}; keep one of them", one=given[0], other=given[1]))
    own = [name for form in given or forms for name in _FORM_KEYS[form]]
    known = (*own, *options, *(READING_KEYS if given in ([], ["file"]) else ()))
    if any(name not in known for name in spec):
        check_keys(spec, place, known)
        return None
    if ("start" in spec or "end" in spec) and not ("start" in spec and "end" in spec and given == ["file"]):
        raise InputError(
            tr('`start` and `end` name two columns of a `file`; for a log with one date, set gaps = "zero"')
        )
    if not given:
        raise InputError(tr("found {found}; expected a table with {forms:any}", found=shown(spec), forms=forms))
    return given[0]


def read_points(spec: dict[str, Any], form: str, unit: str, place: Place) -> Points:
    own_unit = NAME.convert(spec["unit"], place) if "unit" in spec else None
    if form == "file":
        column = read_column(spec, unit, own_unit, np.nan_to_num(scale_of(spec, place), nan=1.0), place)
        source = tr('{file}, column "{column}"', file=spec["file"], column=spec["column"])
        return Points(column.starts, column.spans, column.values, source, column.limits)
    if form == "monthly":
        values = _numbers(spec, "monthly", unit, own_unit, place)
        if len(values) != 12:
            raise InputError(tr("monthly has {count} values; expected 12, January first", count=len(values)))
        months = from_datetime64(np.arange("2001-01", "2002-01", dtype="M8[M]"))
        return Points(*period_of(months, "month"), values, tr("monthly"))
    starts, spans = place.cached(spec.get("times"), "repeat" in spec, lambda: _times(spec, place))
    values = _numbers(spec, "values", unit, own_unit, place)
    if len(values) != len(starts):
        raise InputError(
            tr(
                "has {times} times and {values} values; expected one value for each time",
                times=len(starts),
                values=len(values),
            )
        )
    return Points(starts, spans, values, tr("{count} points", count=len(values)))


def scale_of(spec: dict[str, Any], place: Place) -> float:
    return _ANY.read(spec["scale"], place / "scale") if "scale" in spec else 1.0


def read_number(value: Any, unit: str, own_unit: str | None, place: Place) -> float:
    """A number in the series' own unit, or text that carries another."""
    if own_unit is None or (isinstance(value, str) and units.split(value)[1]):
        return Number(unit, -math.inf).convert(value, place)
    own_unit, factor = as_mass(own_unit, unit, place)
    number = units.convert(_ANY.convert(value, place), own_unit, unit) * factor
    warn_once([units.unit_warning(own_unit, unit)], place)
    return number


def _list(spec: dict[str, Any], name: str) -> list[Any]:
    items = spec.get(name)
    if not isinstance(items, list) or not items:
        raise InputError(
            tr("found {found} for {name}; expected a list of values in square brackets", found=shown(items), name=name)
        )
    return items


def _numbers(spec: dict[str, Any], name: str, unit: str, own_unit: str | None, place: Place) -> np.ndarray:
    def convert() -> np.ndarray:
        numbers = []
        for value in _list(spec, name):
            try:
                numbers.append(read_number(value, unit, own_unit, place))
            except InputError as error:
                raise InputError(
                    tr("item {item} of {name}: {error}", item=len(numbers) + 1, name=name, error=error)
                ) from None
        return np.array(numbers)

    return place.cached(spec.get(name), (name, unit, own_unit), convert)


def _times(spec: dict[str, Any], place: Place) -> tuple[np.ndarray, np.ndarray]:
    items = _list(spec, "times")
    if "repeat" in spec and all(isinstance(item, time) for item in items):
        return np.array([3600.0 * t.hour + 60 * t.minute + t.second for t in items]), np.zeros(len(items))
    moments = [read_moment(item, place.reading.utc_offset) for item in items]
    starts = np.array([seconds(moment) for moment, _ in moments])
    resolutions = np.array([resolution for _, resolution in moments])
    spans = np.zeros(len(starts))
    for resolution in ("day", "month", "year"):
        chosen = resolutions == resolution
        spans[chosen] = period_of(starts[chosen], resolution)[1]
    return starts, spans
