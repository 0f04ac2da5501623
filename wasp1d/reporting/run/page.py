"""The page of a single run."""

import numpy as np
import xarray as xr

from wasp1d.assessment import verdict
from wasp1d.assessment.classes import Grades, grades
from wasp1d.errors import InputError
from wasp1d.messages import read_messages
from wasp1d.reporting.common import river_plots
from wasp1d.reporting.common.blocks import (
    Block,
    Details,
    Figure,
    Page,
    Paragraph,
    Preformatted,
    Section,
    Table,
    Warnings,
)
from wasp1d.reporting.common.course import Course
from wasp1d.reporting.common.provenance import origins
from wasp1d.reporting.run import classes, plots, storms, tables, text
from wasp1d.results import summary
from wasp1d.results.features import read_layout
from wasp1d.results.goodness import pairs
from wasp1d.results.metadata import other_units
from wasp1d.results.stops import as_text, stops
from wasp1d.times import from_datetime64
from wasp1d.wording import label, listed, stamp

MOST_STATIONS = 12
MOST_MONTHS = 24  # in a table that is not folded
MOST_PANELS = 6  # in one figure
MOST_STOPS, MOST_LEVELS = 45, 5  # in a drawing of the network


def page(dataset: xr.Dataset, river: str | None = None) -> Page:
    _require_whole(dataset)
    course, attrs = Course.of(dataset, river), dataset.attrs
    states, found = summary.present(dataset), grades(dataset)
    leading: list[str] = [name for name in ("do", "cod", "nh4") if name in states] or states[:3]
    others = [name for name in states if name not in leading]
    others += [name for name in other_units(attrs) if f"{name}_max" in dataset]
    start, end = map(stamp, from_datetime64(dataset["time"].values[[0, -1]]))
    blocks: list[Block] = [
        text.target_answer(dataset),
        text.answer(dataset),
        Warnings(read_messages(attrs)),
        Section("Summary", [tables.reach_table(dataset), tables.oxygen_table(dataset)]),
        _classes(dataset, course, found),
        _odour(found),
        _storms(dataset),
        Section("The basins" if course.basins else "The river", [_network(dataset)]),
        _profiles(dataset, course, leading, others),
        _in_time(dataset, course, leading, others),
        _fit(dataset),
        _budget(dataset),
        *origins(attrs, {"Cells": dataset.sizes["cell"], "Steps": attrs.get("steps")}),
    ]
    return Page(attrs.get("title", ""), blocks, f"One run, from {start} to {end}")


def _require_whole(dataset: xr.Dataset) -> None:
    """A result that was cut down in xarray would get a summary that no longer belongs to it."""
    names = [str(name) for name in np.atleast_1d(dataset["state"])] if "state" in dataset else []
    wanted = ["time", "month", "state", "term", "budget", "mass_mean", "flow", "volume", "flows_into", *names]
    wanted += [f"{name}_mean" for name in ("flow", "volume", "depth", *names)]
    missing = [name for name in wanted if name not in dataset or not dataset[name].ndim]
    if missing:
        raise InputError(f"report: the result lacks {', '.join(missing[:5])}; expected a whole run, as it was made")
    hours = np.ptp(dataset["time"].values) / np.timedelta64(1, "h")
    into = dataset["flows_into"].values
    if abs(hours - dataset["month_hours"].values.sum()) > 1e-3 or into.max() >= len(into) or into.min() >= 0:
        raise InputError("report: this is part of a run, and its budget is that of the whole; expected the whole run")


def _in_groups(names: list[str]) -> list[list[str]]:
    return [names[first : first + MOST_PANELS] for first in range(0, len(names), MOST_PANELS)]


def _network(run: xr.Dataset) -> Block:
    """A drawing, a table for basins, or text for a network too large to draw."""
    found = stops(read_layout(run.attrs), run, summary.over_run(run, "flow"), summary.over_run(run, "volume"))
    if summary.has_basins(run):
        rows = [(stop.text, stop.flow, stop.days) for stop in found]
        return Table(["Basin", "Exchange\n(m3/s)", "Residence\n(d)"], rows)
    if len(found) > MOST_STOPS or max(stop.level for stop in found) > MOST_LEVELS:
        return Details("The network, with mean flows and travel times", [Preformatted(as_text(found))])
    caption = "From upstream down, not to scale. Distances and travel times count from each river's own headwater."
    return Figure(plots.network(found), caption)


def _profiles(run: xr.Dataset, course: Course, leading: list[str], others: list[str]) -> Block:
    if len(course.cells) == 1:
        return None
    caption = "The mean in time, and the range from the lowest to the highest value."
    blocks: list[Block] = [Figure(river_plots.profiles(run, leading, course.river), caption)] if leading else []
    water = [] if course.basins else ["flow", "depth", "velocity"]
    more = [Figure(river_plots.profiles(run, names, course.river), caption) for names in _in_groups(others + water)]
    blocks.append(Details("Other states and the hydraulics" if water else "Other states", more) if more else None)
    if leading and not course.basins:
        shown = "the lowest" if leading[0] == "do" else "their mean"
        caption = (
            f"{label(leading[0])} in distance and time. Where a point stands for several values, it shows {shown}."
        )
        blocks.append(Figure(river_plots.distance_time(run, leading[0], course.river), caption))
    if elsewhere := [
        str(name) for name in dict.fromkeys(run["river"].values) if name not in run["river"].values[course.cells]
    ]:
        blocks.append(Paragraph(f"Not drawn here: {', '.join(elsewhere)}. The option --river follows a tributary."))
    return Section("By basin" if course.basins else "Along the river", blocks)


def _in_time(run: xr.Dataset, course: Course, leading: list[str], others: list[str]) -> Block:
    names = leading if course.basins and leading else [*leading, "flow"]
    blocks: list[Block] = []
    if course.basins:
        for cell, basin in enumerate(course.basins[:MOST_STATIONS]):
            blocks.append(Figure(river_plots.time_series(run, names, cells=[cell]), f"In {basin}."))
    else:
        blocks.append(Figure(river_plots.time_series(run, names), "At the outlet."))
    if more := [Figure(river_plots.time_series(run, group), "At the outlet.") for group in _in_groups(others)]:
        blocks.append(Details("Other states", more))
    observed = pairs(run)
    stations = [str(name) for name in run["station"].values] if "station" in run else []
    stations.sort(key=lambda name: all(each.station != name for each in observed))
    for station in stations[:MOST_STATIONS]:
        seen = [each.state for each in observed if each.station == station]
        for group in _in_groups(list(dict.fromkeys(leading + seen)) or ["flow"]):
            blocks.append(Figure(river_plots.time_series(run, group, station), f"At the station {station}."))
    if (most := max(len(stations), len(course.basins))) > MOST_STATIONS:
        blocks.append(Paragraph(f"{MOST_STATIONS} of {most} places are drawn. The result file holds them all."))
    return Section("In time", blocks)


def _classes(run: xr.Dataset, course: Course, found: list[Grades]) -> Block:
    """Nothing where the standard limits none of the run's states."""
    if not (graded := [each for each in found if each.means]):
        return None
    items = listed(dict.fromkeys(verdict.item(each.standard, name) for each in graded for name in each.means))
    caption = f"The class of each month's mean in time. The worst of {items} decides; other items are not judged."
    months = classes.by_month(graded)
    blocks: list[Block] = [classes.by_item(graded), classes.by_year(graded)]
    blocks += [Details("Month by month", [months]) if months and len(months.rows) > MOST_MONTHS else months]
    return Section(f"Classes of {graded[0].standard.name}", [*blocks, Figure(plots.class_map(run, course), caption)])


def _odour(found: list[Grades]) -> Block:
    sentences = verdict.odour(found)
    return Section("Black and odorous water", [Paragraph(sentences), classes.odour(found)]) if sentences else None


def _storms(run: xr.Dataset) -> Block:
    if not storms.has_storms(run):
        return None
    caption = (
        "Each line runs from DO at the storm's start to its lowest, at the place below the overflows where that is."
    )
    found = [table(run, storms.ON_A_PAGE) for table in (storms.storm_table, storms.station_table)]
    return Section("After storms", [Figure(plots.storms(run), caption), *found])


def _fit(run: xr.Dataset) -> Block:
    if not (table := tables.fit_table(run)):
        return None
    caption = "Each observation against the simulated value. On the line, the two agree."
    return Section("Fit to observations", [table, Figure(river_plots.observed_against_simulated(run), caption)])


def _budget(run: xr.Dataset) -> Block:
    table = tables.budget_table(run)
    return Section("Mass budget", [table, tables.aerator_table(run)]) if table else None
