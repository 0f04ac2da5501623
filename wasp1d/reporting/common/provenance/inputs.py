"""The tables of the inputs that were used, for whoever checks a report."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

from wasp1d.reporting.common.blocks import Block, Paragraph, Shown, Table
from wasp1d.reporting.common.labels import typeset, unit_sign
from wasp1d.results.inputs.earlier import inputs_from_text
from wasp1d.results.inputs.record import DEFAULT, DERIVED, FITTED, GIVEN, Input, read_inputs
from wasp1d.wording import MISSING, clauses, in_words, label, listed, located, marked, river_name, tr

MOST_COLUMNS = 8  # of values in one table, to fit A4
INFLOWS, WATERS = ("headwater", "source", "outlet"), ("reach", "basin")

_DESIGNED = marked("designed")
_ORIGINS = {
    GIVEN: marked("given"),
    _DESIGNED: _DESIGNED,
    FITTED: marked("fitted"),
    DEFAULT: marked("default"),
    DERIVED: marked("derived"),
}
# By the kind of entry: the caption of its table, and the header of its names.
_KINDS = {
    "reach": (marked("Reaches"), marked("Reach")),
    "basin": (marked("Basins"), marked("Basin")),
    "tributary": (marked("Tributaries and branches"), marked("Tributary")),
    "tracer": (marked("Tracers"), marked("Tracer")),
    "withdrawal": (marked("Withdrawals"), marked("Withdrawal")),
    "weir": (marked("Weirs and sluices"), marked("Weir")),
    "gate": (marked("Gates"), marked("Gate")),
    "aerator": (marked("Aerators of the case"), marked("Aerator")),
    "station": (marked("Stations"), marked("Station")),
}
# A key that is neither here nor a state stands as it is written.
_TITLES = {
    "river": marked("River"),
    "joins": marked("Joins"),
    "at": marked("At"),
    "to": marked("To"),
    "length": marked("Length"),
    "channel": marked("Channel"),
    "width": marked("Width"),
    "depth": marked("Depth"),
    "sections": marked("Cross-sections"),
    "bed": marked("Bed levels"),
    "slope": marked("Bed slope"),
    "roughness": marked("Manning's n"),
    "side_slope": marked("Side slope"),
    "velocity_coefficient": marked("Velocity coefficient"),
    "velocity_exponent": marked("Velocity exponent"),
    "depth_coefficient": marked("Depth coefficient"),
    "depth_exponent": marked("Depth exponent"),
    "dispersion": marked("Dispersion"),
    "level": marked("Water level"),
    "mixing_length": marked("Mixing length"),
    "drop": marked("Drop"),
    "water": marked("Water factor a"),
    "shape": marked("Shape factor b"),
    "crest": marked("Crest level"),
    "crest_length": marked("Crest length"),
    "release": marked("Release"),
    "area": marked("Area"),
    "coefficient": marked("Discharge coefficient"),
    "flap": marked("Flap"),
    "rating": marked("Rating"),
    "power": marked("Power"),
    "months": marked("Months"),
    "hours": marked("Hours"),
    "on_below": marked("On below"),
    "off_above": marked("Off above"),
    "gas": marked("Gas"),
    "basins": marked("Basins"),
    "half_exchange": marked("Half-exchange time"),
    "into": marked("Flows into"),
    "leaves": marked("Leaves from"),
    "decay": marked("Decay at 20 °C"),
    "theta": marked("Temperature coefficient"),
    "bed_activity": marked("Bed activity"),
    "settling": marked("Settling velocity"),
    "elevation": marked("Elevation"),
    "salinity": marked("Salinity"),
    "wind": marked("Wind speed"),
    "light": marked("Solar radiation"),
    "photoperiod": marked("Lit share of the day"),
    "prescribed_do": marked("Prescribed DO"),
    "latitude": marked("Latitude"),
    "longitude": marked("Longitude"),
    "cloud": marked("Cloud cover"),
    "air_temperature": marked("Air temperature"),
    "dew_point": marked("Dew point"),
    "humidity": marked("Relative humidity"),
    "shade": marked("Shade"),
    "file": marked("File"),
    "cells": marked("Cells"),
    "modules": marked("Modules"),
}
_CHOICES = {
    "fixed": marked("fixed"),
    "rating": marked("rating curve"),
    "manning": marked("Manning"),
    "pool": marked("pool"),
    "dynamic": marked("dynamic"),
    "fischer": marked("Fischer's formula"),
    "bed": marked("bed processes"),
    "heat": marked("heat balance"),
    "ph": "pH",
    "bottom algae": marked("bottom algae"),
    "air": marked("air"),
    "oxygen": marked("pure oxygen"),
}


def input_tables(attrs: Mapping[Any, Any], designed: Collection[str] = ()) -> list[Block]:
    """From a result's global attributes. `designed` names the aerators that a search added to its case."""
    inputs = read_inputs(attrs) if "inputs" in attrs else inputs_from_text(attrs)
    if not inputs:
        return [Paragraph(tr("This result was stored without the values of its inputs. Run the case again for them."))]
    about = [
        tr(
            "A value is given by the case, fitted by calibration, a default of the program, or derived from a total "
            "that the case gives. One that varies in time stands as its mean in time over the run."
        )
    ]
    is_before_fit = attrs.get("kind") == "calibrate" and "inputs" not in attrs
    if is_before_fit or attrs.get("kind") in ("aerate", "capacity", "ensemble", "sensitivity"):
        about.append(tr("These are the case's own values, before the changes that the study makes to them."))
    if designed:
        about.append(tr("A designed aerator was chosen by the search, from the units that the case offers."))
        inputs = [
            each._replace(origin=_DESIGNED)
            if each.kind == "aerator" and each.name in designed and each.origin == GIVEN
            else each
            for each in inputs
        ]
    if "inputs" not in attrs:
        about.append(
            tr(
                "This result was stored without them, so they are read from the text of its case: a fitted value "
                "counts as given, and one that rests on a file is left out. Run the case again for them all."
            )
        )
    plain = [each for each in inputs if not (each.meaning or each.kind == "kinetics" or each.key.startswith("load."))]
    others = dict.fromkeys(each.kind for each in plain if each.kind not in (*WATERS, *INFLOWS, "environment"))
    return [
        Paragraph(in_words(about)),
        *(table for kind in WATERS for table in _entries(plain, kind)),
        *_inflows(plain),
        *_side_by_side([each for each in inputs if each.key.startswith("load.")], tr("Loads"), tr("Where")),
        *_rates(inputs),
        *(table for kind in others for table in _entries(plain, kind)),
        _series(inputs),
    ]


def _entries(inputs: Sequence[Input], kind: str) -> Iterator[Table]:
    own = [each for each in inputs if each.kind == kind]
    order = [*_TITLES]
    keys = sorted(dict.fromkeys(each.key for each in own), key=lambda key: [*order, key].index(key))
    if kind == "initial":
        return _side_by_side(own, tr("The water at the start"), tr("Where"))
    caption, header = _KINDS.get(kind, (kind, kind))
    return _side_by_side(own, tr(caption), tr(header), keys)


def _inflows(inputs: Sequence[Input]) -> Iterator[Table]:
    first = {"river": 0, "at": 1, "to": 2, "flow": 3}
    own = [each for each in inputs if each.kind in INFLOWS]
    keys = sorted(dict.fromkeys(each.key for each in own), key=lambda key: first.get(key, len(first)))
    return _side_by_side(own, tr("Inflows"), tr("Inflow"), keys, tr("A state that has no column is 0 in every inflow."))


def _side_by_side(
    inputs: Sequence[Input], caption: str, header: str, keys: Sequence[str] = (), note: str = ""
) -> Iterator[Table]:
    """A row for each entry and a column for each key, in as many tables as it takes."""
    entries: dict[tuple[str, str], dict[str, Input]] = {}
    for each in inputs:
        entries.setdefault(each[:2], {})[each.key] = each
    units = {each.key: unit_sign(each.unit) for each in inputs if not _says_nothing(each)}
    units |= {each.key: unit_sign(each.unit) for each in inputs if each.unit and each.key in units}
    units |= {key: "" for key in ("into", "leaves") if key in units}  # their cells have it
    titles = {each.key: _title(each) for each in inputs}
    keys = [key for key in keys or dict.fromkeys(each.key for each in inputs) if key in units]
    tables = -(-len(keys) // MOST_COLUMNS)
    size = -(-len(keys) // max(tables, 1))
    for part in range(tables):
        columns = keys[part * size : (part + 1) * size]
        rows = [
            [place_of(*own), *(_value(entry[key]) if key in entry else None for key in columns), _origins(shown)]
            for own, entry in entries.items()
            if (shown := [entry[key] for key in columns if key in entry])
        ]
        headers = [header, *(f"{titles[key]}\n({units[key]})" if units[key] else titles[key] for key in columns)]
        title = tr("{caption}, continued", caption=caption) if part else caption
        yield Table([*headers, tr("Origin")], rows, title, note=note if part == tables - 1 else "")


def _rates(inputs: Sequence[Input]) -> Iterator[Table]:
    """Each value for the whole river, and below it those that reaches set for themselves."""
    waters = {each.name for each in inputs if each.kind in WATERS}
    own: dict[str, list[Input]] = {}
    for each in inputs:
        if each.kind in WATERS and each.meaning:
            own.setdefault(each.key, []).append(each)
    rates = [each for each in inputs if each.kind == "kinetics"]
    parameters = {each.key for each in rates}
    surroundings = [each for each in inputs if each.kind == "environment" and (rates or each.origin != DEFAULT)]

    def table(common: list[Input], keys: Sequence[str], caption: str, words: Callable[[Input], str]) -> Iterator[Table]:
        groups = {each.key: [each] * (len(own.get(each.key, ())) < len(waters)) for each in common}
        groups |= {key: groups.get(key, []) + own[key] for key in keys}
        ordered = sorted(groups.values(), key=lambda group: all(each.origin == DEFAULT for each in group))
        found = [each for group in ordered for each in group]
        places = [[each.name or tr("elsewhere" if each.key in own else "everywhere")] if keys else [] for each in found]
        rows = [
            [words(each), each.key, *place, _value(each), unit_sign(each.unit) or MISSING, tr(_ORIGINS[each.origin])]
            for each, place in zip(found, places, strict=True)
        ]
        headers = [tr("Quantity"), tr("Key"), *[tr("Where")] * bool(keys), tr("Value"), tr("Unit"), tr("Origin")]
        if rows:
            yield Table(headers, rows, caption, highlight=[k for k, each in enumerate(found) if each.origin == FITTED])

    yield from table(rates, [key for key in own if key in parameters], tr("Rates and constants"), _quantity)
    yield from table(surroundings, [key for key in own if key not in parameters], tr("Environment"), _quantity)


def _series(inputs: Sequence[Input]) -> Table | None:
    rows = [
        [
            place_of(each.kind, each.name),
            _quantity(each),
            *(map(_number, (each.span[0], each.value, each.span[1])) if each.span else [None] * 3),
            unit_sign(each.unit) or MISSING,
            each.file or tr("in the case"),
        ]
        for each in inputs
        if each.origin != DERIVED and (each.span or (each.file and each.value is None))
    ]
    headers = [tr("Where"), tr("Quantity"), tr("Lowest"), tr("Mean"), tr("Highest"), tr("Unit"), tr("File")]
    return Table(headers, rows, tr("Inputs that vary in time")) if rows else None


def _says_nothing(each: Input) -> bool:
    """Whether it is a default that stands for none, or for no restriction."""
    return each.origin == DEFAULT and (not each.value or each.key in ("months", "hours", "gas"))


def place_of(kind: str, name: str) -> str:
    if kind in ("headwater", "outlet"):
        end = tr("Headwater") if kind == "headwater" else tr("Outlet")
        return end if name == "main" else tr("{end} of {river}", end=end, river=name)
    return name or tr("everywhere")


def title_of(key: str) -> str:
    key = key.removeprefix("load.")
    return tr(_TITLES[key]) if key in _TITLES else label(key)


def _title(each: Input) -> str:
    """A tracer keeps its name, although a key may have the same."""
    key = each.key.removeprefix("load.")
    is_amount = each.unit == "kg/d" or (each.unit == "mg/L" and each.kind in (*INFLOWS, "initial"))
    return key if is_amount and key in _TITLES else title_of(key)


def _quantity(each: Input) -> str:
    if each.key.startswith("load."):
        return tr("Load of {state}", state=_title(each))
    return typeset(tr(each.meaning)) if each.meaning not in ("", each.key) else _title(each)


def _origins(inputs: Sequence[Input]) -> str:
    """What is given goes without its keys, as in "given; fitted: COD"."""
    keys: dict[str, list[str]] = {}
    for each in inputs:
        keys.setdefault(each.origin, []).append(_title(each))
    parts = [
        tr(words) if origin in (GIVEN, _DESIGNED) or len(keys) == 1 else located(tr(words), listed(keys[origin]))
        for origin, words in _ORIGINS.items()
        if origin in keys
    ]
    return clauses(*parts)


def _value(each: Input) -> object:
    value = each.value
    if each.key in ("river", "joins"):
        return river_name(value)
    if isinstance(value, str):
        return tr(_CHOICES[value]) if value in _CHOICES and each.key in ("channel", "dispersion", "gas") else value
    if isinstance(value, list | tuple):
        parts = [part if isinstance(part, str) else _number(part) for part in value]
        parts = [tr(_CHOICES.get(part, part)) for part in parts] if each.key == "modules" else parts
        if each.key in ("into", "leaves"):
            return tr("{river} at {at} m", river=river_name(parts[0]), at=parts[1])
        return tr("{first} to {last}", first=parts[0], last=parts[1]) if each.key in ("hours", "bed") else listed(parts)
    return value if value is None or isinstance(value, bool) else _number(value)


def _number(value: float) -> Shown:
    """With the digits that it was typed with, or else with four."""
    typed = abs(float(f"{value:.6g}") - value) <= 1e-12 * abs(value)
    text = (
        f"{value:,.0f}" if abs(value) >= (1e5 if typed else 1e3) else f"{float(f'{value:.{6 if typed else 4}g}'):,.12f}"
    )
    return Shown(text.rstrip("0").rstrip(".") if "." in text else text, value)
