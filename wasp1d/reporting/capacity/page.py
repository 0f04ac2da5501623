"""The page of `capacity`."""

import json

import numpy as np
import xarray as xr

from wasp1d.reporting.capacity import plots, tables
from wasp1d.reporting.capacity.text import answer
from wasp1d.reporting.common.blocks import Block, Details, Figure, KeyFigures, Page, Section, Table
from wasp1d.reporting.common.cells import mass_unit
from wasp1d.reporting.common.course import Course, rivers_through
from wasp1d.reporting.common.provenance import origins, warnings_of
from wasp1d.results.features import read_layout
from wasp1d.wording import in_words, label, marked, number, quoted, tr

MOST_RIVERS = 6  # drawn beside the main one

_TOTALS = {
    "load": marked("Present {state:label}"),
    "allowed": marked("Allowed {state:label}"),
    "cut": marked("Cut in {state:label}"),
    "spare": marked("Spare {state:label}"),
}
_PROFILES = {
    "steady": marked("The steady {state:label} {where}."),
    "mean": marked("The mean {state:label} {where}, over the months of the period."),
    "highest": marked("The highest {state:label} {where}, over the months of the period."),
    "lowest": marked("The lowest {state:label} {where}, over the months of the period."),
}


def page(dataset: xr.Dataset, river: str | None = None) -> Page:
    dataset = tables.with_shown_names(dataset)
    attrs, views, months = dataset.attrs, list(tables.each_pollutant(dataset)), tables.month_table(dataset)
    totals = [figure for each in views for figure in _totals(each, ["allowed"] if len(views) > 1 else list(_TOTALS))]
    by_month = [
        Figure(plots.by_month(each), tr("{state:label} from all outfalls.", state=_load(each))) for each in views
    ]
    verification = [tables.limit_table(dataset), *(each for view in views for each in _figures(view, river))]
    blocks: list[Block] = [
        answer(dataset),
        KeyFigures(totals) if totals else None,
        warnings_of(attrs),
        Section(tr("Allowed loads"), [*map(_bars, views), tables.outfall_table(dataset), tables.unit_table(dataset)]),
        months
        and Section(tr("Month by month"), [*by_month, Details(months.caption, [months]) if views[1:] else months]),
        Section(tr("Verification"), [*verification, _changes(dataset)]),
        *origins(attrs, {}),
    ]
    limited = [each.attrs["limited_state"] for each in views]
    return Page(attrs["title"], blocks, tr("Allowable loads under the limits on {states:labels}", states=limited))


def _load(result: xr.Dataset) -> str:
    return str(result["state"].values[0])


def _totals(result: xr.Dataset, names: list[str]) -> list[tuple[str, object, str]]:
    own = tables.limited(result)
    sums = {name: float(own[name].sum()) for name in names if own.sizes["source"]}
    shown = {name: total for name, total in sums.items() if total or name != "spare"}
    unit, size = mass_unit(np.array(list(shown.values())))
    return [(tr(_TOTALS[name], state=_load(result)), total / size, f"{unit}/d") for name, total in shown.items()]


def _bars(result: xr.Dataset) -> Figure:
    caption = [tr("Each outfall's present and allowed load of {state:label}.", state=_load(result))]
    if result.sizes["source"] > plots.MOST_BARS:
        caption.append(tr("The {count} largest are drawn; the table holds them all.", count=plots.MOST_BARS))
    return Figure(plots.bars(result), in_words(caption))


def _figures(result: xr.Dataset, river: str | None) -> list[Block]:
    state, course = result.attrs["limited_state"], Course.of(result, river)
    where = tr("in each basin") if course.basins else tr("along the river")
    described = result["profile_allowed"].attrs.get("long_name", "").split()  # where release 1 has it
    kind = result.attrs.get("profile") or next((word for word in described if word in _PROFILES), "steady")
    blocks: list[Block] = [Figure(plots.profile(result, course), tr(_PROFILES[kind], state=state, where=where))]
    for other in () if river or course.basins else _other_rivers(result, course):
        caption = tr(_PROFILES[kind], state=state, where=tr("along {reach}", reach=quoted(other)))
        blocks.append(Figure(plots.profile(result, Course.of(result, other)), caption))
    if "time" in result:
        caption = tr("{state} in time, where the limits are tightest.", state=label(state))
        blocks.append(Figure(plots.history(result), caption))
    return blocks


def _other_rivers(result: xr.Dataset, course: Course) -> list[str]:
    """The tributaries and branches that have a limit, which the page's own course does not pass."""
    stations = [each for each in read_layout(result.attrs) if each.kind == "station" and each.name in result["control"]]
    rivers = result["river"].values
    limited = np.isfinite(result["cell_limit"].values) | np.isin(rivers, [each.river for each in stations])
    limited[course.cells] = False
    return rivers_through(result, limited)[:MOST_RIVERS]


def _changes(dataset: xr.Dataset) -> Block:
    changes = json.loads(dataset.attrs["changes"])
    rows = [(key, _value(value)) for key, value in changes.items() if not key.startswith("capacity.")]
    note = tr("Each is in the base unit of its key, which the tables of inputs give.")
    table = Table(
        (tr("Key"), tr("Value")), rows, tr("The keys that differ from the case as given"), digits=5, note=note
    )
    return Details(tr("What the verified case changes"), [table]) if rows else None


def _value(value: object) -> object:
    """A table of keys is written on one line, with the digits of the other rows."""
    if isinstance(value, dict):
        parts = (
            f"{key} = {number(each, 5) if isinstance(each, float) else _value(each)}" for key, each in value.items()
        )
        return "{ " + ", ".join(parts) + " }"
    return tr("left out") if value is None else value
