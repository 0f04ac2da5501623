"""The page of a single run."""

from typing import Any

import numpy as np
import xarray as xr

from wasp1d.assessment import verdict
from wasp1d.assessment.classes import Grades, grades
from wasp1d.errors import InputError
from wasp1d.reporting.channels import page as channels
from wasp1d.reporting.common import river_plots
from wasp1d.reporting.common.blocks import (
    Block,
    Details,
    Figure,
    Page,
    Paragraph,
    Section,
    Table,
)
from wasp1d.reporting.common.cells import in_parts
from wasp1d.reporting.common.course import Course, rivers_through
from wasp1d.reporting.common.provenance import origins, warnings_of
from wasp1d.reporting.common.scenarios import PALETTE
from wasp1d.reporting.processes import page as processes
from wasp1d.reporting.run import classes, limits, plots, storms, tables, text
from wasp1d.results import summary
from wasp1d.results.goodness import pairs
from wasp1d.results.metadata import is_level, other_units
from wasp1d.results.stops import stops
from wasp1d.times import from_datetime64
from wasp1d.wording import in_words, river_name, stamp, tr

MOST_STATIONS = 12
MOST_PLACES = 7  # columns of a table whose cells are long
MOST_MONTHS = 24  # in a table that is not folded
MOST_PANELS = 5  # in one figure, which then fits A4
MOST_RIVERS = 6  # tributaries and branches whose profiles are drawn beside the main one


def page(dataset: xr.Dataset, river: str | None = None) -> Page:
    _require_whole(dataset)
    course, attrs = Course.of(dataset, river), dataset.attrs
    states, found = summary.present(dataset), grades(dataset)
    leading: list[str] = [name for name in ("do", "cod", "nh4") if name in states] or states[:3]
    others = [name for name in states if name not in leading]
    others += [name for name in other_units(attrs) if f"{name}_max" in dataset]
    others = [name for name in others if name not in summary.further(dataset)]
    start, end = map(stamp, from_datetime64(dataset["time"].values[[0, -1]]))
    along, in_time = _profiles(dataset, course, leading, others), _in_time(dataset, course, leading, others)
    first = _target_figures(dataset, found) or _worst_river(dataset, course, leading)
    first = first or [(along if leading and along else in_time).pop(0)]
    worst = text.beside_opening(dataset)
    summary_tables = [*in_parts(tables.reach_table(dataset)), tables.oxygen_table(dataset)]
    blocks: list[Block] = [
        text.opening(dataset),
        *first,
        warnings_of(attrs),
        Section(tr("Summary"), [worst and Paragraph(in_words([worst.text, in_words(worst.detail)])), *summary_tables]),
        _classes(dataset, course, found),
        _odour(found),
        _storms(dataset),
        Section(tr("The basins" if course.basins else "The river"), _network(dataset)),
        Section(tr("By basin" if course.basins else "Along the river"), along) if any(along) else None,
        Section(tr("In time"), in_time) if any(in_time) else None,
        processes.of_run(dataset, course),
        _fit(dataset),
        _budget(dataset),
        *origins(attrs, {tr("Cells"): dataset.sizes["cell"], tr("Steps"): attrs.get("steps")}),
    ]
    return Page(attrs.get("title", ""), blocks, tr("One run, from {start} to {end}", start=start, end=end))


def _target_figures(run: xr.Dataset, found: list[Grades]) -> list[Block]:
    """The run against its target class, or else against its limits."""
    if points := [each for each in found if each.point.target and each.means]:
        worst = sorted(range(len(points)), key=lambda k: -points[k].failing().sum())
        shown = [points[k] for k in sorted(worst[: len(PALETTE)])]  # in the order, and so the colours, of other figures
        names = [classes.point_name(points[k]) for k in worst[len(PALETTE) :]]
        items = list(dict.fromkeys(name for each in shown for name in each.means))
        items.sort(key=lambda name: -sum(each.failing(name).sum() for each in shown if name in each.means))
        caption = [tr("Monthly means against the limits of the target class, which are dashed.")]
        caption += [tr("DO must stay above its line, and all else below.")] if "do" in items else []
        caption += [tr("Only in the tables: {names:names}.", names=names)] if names else []
        return [Figure(plots.against_class(shown, items), in_words(caption))]
    if (given := limits.of_run(run)) and run.sizes["cell"] > 1:
        courses = [Course.of(run, river) for river in rivers_through(run, given.judged)]
        title = tr("The time for which each cell is within the limits.")
        return [Figure(plots.within_limits(run, course, given), title) for course in courses]
    return []


def _worst_river(run: xr.Dataset, course: Course, leading: list[str]) -> list[Block]:
    """The profile through the worst water, if the page's own course does not pass it."""
    if not leading or course.basins:
        return []
    cell = summary.extreme(run, leading[0], "min" if leading[0] == "do" else "max").cell
    if cell in course.cells:
        return []
    river = str(run["river"].values[cell])
    caption = tr(
        "{state:label} along {name:name}, where it is worst: the mean in time, and the range from lowest to highest.",
        state=leading[0],
        name=river,
    )
    return [Figure(river_plots.profiles(run, leading[:1], river), caption)]


def _require_whole(dataset: xr.Dataset) -> None:
    """A result that was cut down in xarray would get a summary that no longer belongs to it."""
    names = [str(name) for name in np.atleast_1d(dataset["state"])] if "state" in dataset else []
    wanted = ["time", "month", "state", "term", "budget", "mass_mean", "flow", "volume", "flows_into", *names]
    wanted += [f"{name}_mean" for name in ("flow", "volume", "depth", *names)]
    missing = [name for name in wanted if name not in dataset or not dataset[name].ndim]
    if missing:
        raise InputError(
            tr("report: the result lacks {names:list|5}; expected a whole run, as it was made", names=missing)
        )
    hours = np.ptp(dataset["time"].values) / np.timedelta64(1, "h")
    into = dataset["flows_into"].values
    if abs(hours - dataset["month_hours"].values.sum()) > 1e-3 or into.max() >= len(into) or into.min() >= 0:
        raise InputError(
            tr("report: this is part of a run, and its budget is that of the whole; expected the whole run")
        )


def _in_groups(names: list[str]) -> list[list[str]]:
    groups = np.array_split(names, -(-len(names) // MOST_PANELS)) if names else []
    return [group.tolist() for group in groups]


def _network(run: xr.Dataset) -> list[Block]:
    if not summary.has_basins(run):
        return channels.of_run(run)
    rows = [(stop.text, stop.flow, stop.days) for stop in stops([], channels.water_of(run))]
    return [Table([tr("Basin"), tr("Exchange\n(m3/s)"), tr("Residence\n(d)")], rows, tr("Exchange between basins"))]


def _profiles(run: xr.Dataset, course: Course, leading: list[str], others: list[str]) -> list[Block]:
    if len(course.cells) == 1:
        return []

    def figure(names: list[str]) -> Figure:
        caption = tr("{states:labels}: the mean in time, and the range from lowest to highest.", states=names)
        return Figure(river_plots.profiles(run, names, course.river), caption)

    blocks: list[Block] = [figure(leading)] if leading else []
    if leading and not course.basins:
        caption = tr(
            "{state:label} in distance and time. Where a point stands for several values, it shows the lowest."
            if leading[0] == "do"
            else "{state:label} in distance and time. Where a point stands for several values, it shows their mean.",
            state=leading[0],
        )
        blocks.append(Figure(river_plots.distance_time(run, leading[0], course.river), caption))
    more = [figure(names) for names in _in_groups(others)]
    if not course.basins:
        caption = tr("Flow, depth and velocity: the means in time.")
        more.append(Figure(river_plots.profiles(run, ["flow", "depth", "velocity"], course.river), caption))
    if more:
        blocks.append(Details(tr("Other states" if course.basins else "Other states and the hydraulics"), more))
    rivers = run["river"].values
    elsewhere = [str(name) for name in dict.fromkeys(rivers) if name not in rivers[course.cells]]
    drawn = elsewhere[:MOST_RIVERS] if leading else []
    for name in drawn:
        caption = tr("{states:labels} along {name:name}, and on to the outlet.", states=leading, name=river_name(name))
        blocks.append(Figure(river_plots.profiles(run, leading, name), caption))
    if left := elsewhere[len(drawn) :]:
        blocks.append(Paragraph(tr("Not drawn here: {names:names}. --river follows a tributary.", names=left)))
    return blocks


def _in_time(run: xr.Dataset, course: Course, leading: list[str], others: list[str]) -> list[Block]:
    def figure(names: list[str], place: str, **where: Any) -> Figure:
        caption = tr("{states:labels} in time, {place}.", states=names, place=place)
        return Figure(river_plots.time_series(run, names, **where), caption)

    names, outlet = leading if course.basins and leading else [*leading, "flow"], tr("at the outlet")
    basins = list(enumerate(course.basins[:MOST_STATIONS]))
    blocks: list[Block] = [figure(names, tr("in {name:name}", name=name), cells=[cell]) for cell, name in basins]
    blocks = blocks or [figure(names, outlet)]
    observed = pairs(run)
    stations = [str(name) for name in run["station"].values] if "station" in run else []
    stations.sort(key=lambda name: all(each.station != name for each in observed))
    for station in stations[:MOST_STATIONS]:
        seen = [each.state for each in observed if each.station == station]
        has_level = is_level(run.attrs) and run["station_level_mean"].sel(station=station).notnull().any()
        for group in _in_groups(list(dict.fromkeys(leading + seen + ["level", "flow"] * bool(has_level))) or ["flow"]):
            blocks.append(figure(group, tr("at the station {name:name}", name=station), station=station))
    if more := [figure(group, outlet) for group in _in_groups(others)]:
        blocks.append(Details(tr("Other states"), more))
    if left := [*course.basins[MOST_STATIONS:], *stations[MOST_STATIONS:]]:
        blocks.append(Paragraph(tr("Not drawn here: {names:names}. The result file holds them.", names=left)))
    return blocks


def _classes(run: xr.Dataset, course: Course, found: list[Grades]) -> Block:
    """Nothing where the standard limits none of the run's states."""
    if not (graded := [each for each in found if each.means]):
        return None
    caption = tr(
        "The class of each month's mean in time. The worst of {items:list} decides; other items are not judged.",
        items=dict.fromkeys(verdict.item(each.standard, name) for each in graded for name in each.means),
    )
    blocks: list[Block] = [classes.by_item(graded), *in_parts(classes.by_year(graded), MOST_PLACES)]
    blocks += _folded_if_long(in_parts(classes.by_month(graded), MOST_PLACES))
    title = tr("Classes of {standard}", standard=graded[0].standard.name)
    return Section(title, [*blocks, Figure(plots.class_map(run, course), caption)])


def _odour(found: list[Grades]) -> Block:
    if not (sentences := verdict.odour(found)):
        return None
    return Section(
        tr("Black and odorous water"), [Paragraph(sentences), *_folded_if_long(in_parts(classes.odour(found)))]
    )


def _folded_if_long(months: list[Table]) -> list[Block]:
    return [Details(tr("Month by month"), months)] if months and len(months[0].rows) > MOST_MONTHS else [*months]


def _storms(run: xr.Dataset) -> Block:
    if not storms.has_storms(run):
        return None
    caption = tr(
        "Each line runs from DO at the storm's start to its lowest, at the place below the overflows where that is."
    )
    found = [table(run, storms.ON_A_PAGE) for table in (storms.storm_table, storms.station_table)]
    return Section(tr("After storms"), [Figure(plots.storms(run), caption), *found])


def _fit(run: xr.Dataset) -> Block:
    if not (table := tables.fit_table(run)):
        return None
    caption = tr("Each observation against the simulated value. On the line, the two agree.")
    return Section(tr("Fit to observations"), [table, Figure(river_plots.observed_against_simulated(run), caption)])


def _budget(run: xr.Dataset) -> Block:
    parts = in_parts(tables.budget_table(run), MOST_PLACES + 1)
    return Section(tr("Mass budget"), [*parts, tables.aerator_table(run)]) if parts else None
