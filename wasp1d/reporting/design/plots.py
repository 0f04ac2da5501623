"""The figures of a design."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wasp1d.reporting.common.course import Course, rivers_through
from wasp1d.reporting.common.figures import BLUE, COLOURS, INK, VERMILION, canvas, drawing, legend
from wasp1d.reporting.common.labels import wrapped
from wasp1d.reporting.common.river_plots import month_axis
from wasp1d.reporting.design.tables import after_label
from wasp1d.times import HOUR, YEAR
from wasp1d.wording import tr

MOST_MARKS = 10  # above one site
MOST_POINTS = 1500  # of a line in time
_UNITS = [colour for colour in COLOURS if colour != VERMILION]  # which is that of the river as it is


def rivers(result: xr.Dataset) -> list[str]:
    """The fewest rivers whose courses pass every protected cell and every aerator."""
    return rivers_through(result, _marked(result))


@drawing
def layout(result: xr.Dataset, river: str) -> Figure:
    course, cells = Course.of(result, river).around(_marked(result), 0.06), _cells(result)
    figure, (units, duty) = canvas(2, height=2.9, sharex=True)
    stacked = dict.fromkeys(cells, 0)
    kinds, width = list(dict.fromkeys(result["unit"].values)), (course.edges[-1] - course.edges[0]) / 90
    for index, cell in enumerate(cells):
        if cell in course.cells:
            entry, beside = result.isel(aerator=index), cells[:index].count(cell)
            kind, number = kinds.index(entry["unit"].item()), int(entry["units"])
            place = course.distance(result, cell, float(entry["at"]))
            heights = stacked[cell] + 1 + np.arange(min(number, MOST_MARKS))
            colour, name = _UNITS[kind % len(_UNITS)], wrapped(kinds[kind], 40)
            units.plot([place] * len(heights), heights, "DsP^"[kind % 4], color=colour, ms=6, label=name)
            if number > MOST_MARKS:
                units.annotate(f" {number}", (place, heights[-1]), xytext=(4, -3), textcoords="offset points")
            stacked[cell] = int(heights[-1])
            share = min(100 * float(entry["running_hours"]) * HOUR / YEAR, 100)
            duty.bar(place + beside * width, share, width, color=colour)
    units.set(ylabel=tr("Units"), ylim=(0.3, max(*stacked.values(), 2) + 0.7))
    units.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    duty.set(ylabel=tr("Running\n(% of the year)"), ylim=(0, 100))
    new = set(result["aerator"].values)
    others = tuple(each for each in course.features if each.kind != "aerator" or each.name not in new)
    return _finished(figure, result, replace(course, features=others), [units, duty])


@drawing
def along(result: xr.Dataset, river: str) -> Figure:
    course = Course.of(result, river).around(_marked(result), 0.5)
    figure, (share, kept) = canvas(2, height=3.8, sharex=True)
    for stage, style in stages(result):
        course.plot(kept, result["do_kept"].sel(stage=stage).values, **style)
        course.plot(share, 100 * result["compliance"].sel(stage=stage).values, **style)
    required = 100 * float(result["required_compliance"])
    for axes, level in ((kept, float(result["target"])), (share, required)):
        axes.axhline(level, color=INK, linestyle="--", linewidth=0.9)
    kept.set(
        ylabel=tr("DO kept for {percent:g}%\nof the time (mg/L)", percent=required), ylim=(0, 1.1 * kept.dataLim.y1)
    )
    share.set(ylabel=tr("Time at the\ntarget (%)"), ylim=(-3, 103))
    return _finished(figure, result, course, [share, kept])


@drawing
def in_time(result: xr.Dataset) -> Figure:
    figure, (axes,) = canvas(height=2.4)
    firsts = np.arange(0, result.sizes["time"], -(-result.sizes["time"] // MOST_POINTS))
    for stage, style in stages(result):
        lowest = np.fmin.reduceat(result["protected_do"].sel(stage=stage).values, firsts)
        axes.plot(result["time"].values[firsts], lowest, linewidth=1.2, **style)
    axes.axhline(float(result["target"]), color=INK, linestyle="--", linewidth=0.9, label=tr("target"))
    axes.set(ylabel=tr("DO (mg/L)"), ylim=(0, 1.15 * axes.dataLim.y1))
    axes.margins(x=0)
    legend(figure)
    return figure


@drawing
def energy(result: xr.Dataset) -> Figure:
    figure, (axes,) = canvas(height=2.0)
    axes.bar(range(result.sizes["month"]), result["energy_by_month"].values / 1000, color=BLUE)
    month_axis(axes, result["month"].values)
    axes.set_ylabel(tr("Energy (MWh)"))
    axes.grid(False, axis="x")
    axes.margins(x=0.01)
    return figure


def stages(result: xr.Dataset) -> list[tuple[str, dict[str, Any]]]:
    before = "before", {"color": VERMILION, "linestyle": "-", "label": tr("Now")}
    after = "after", {"color": BLUE, "linestyle": "-", "label": after_label(result)}
    return [before] if result.attrs["status"] == "already met" else [before, after]


def _cells(result: xr.Dataset) -> list[int]:
    """The cell of each aerator: on an edge, the downstream one."""
    starts, names = (result["x"] - result["length"] / 2).values, result["river"].values
    places = zip(result["aerator_river"].values, result["at"].values, strict=True)
    return [int(np.flatnonzero((names == river) & (starts <= at + 1e-6))[-1]) for river, at in places]


def _marked(result: xr.Dataset) -> np.ndarray:
    """Which cells are protected, or hold a new aerator."""
    marked = result["protected"].values > 0
    if "aerator" in result.dims:
        marked[_cells(result)] = True
    return marked


def _finished(figure: Figure, result: xr.Dataset, course: Course, panels: list[Any]) -> Figure:
    for axes in panels:
        course.shade(axes, result["protected"].values > 0, tr("protected"))
    course.mark(panels)
    figure.align_ylabels(panels)
    legend(figure)
    return figure
