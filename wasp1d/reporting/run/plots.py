"""Figures that only a run's page has: its targets, the classes in distance and time, and storms."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import xarray as xr
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from wasp1d.assessment.classes import NO_WATER, Grades, cell_ranks, grading_of
from wasp1d.assessment.verdict import item
from wasp1d.reporting.common.course import Course
from wasp1d.reporting.common.figures import BLUE, GREY, INK, VERMILION, canvas, drawing, legend
from wasp1d.reporting.common.labels import wrapped
from wasp1d.reporting.common.limits import limit_text
from wasp1d.reporting.common.river_plots import month_axis
from wasp1d.reporting.common.scenarios import PALETTE
from wasp1d.reporting.run.classes import class_text, point_name
from wasp1d.reporting.run.limits import Limits
from wasp1d.results.summary import LOW_OXYGEN
from wasp1d.times import to_datetime64
from wasp1d.wording import tr

_CLEAN_TO_DIRTY = ("#2c7bb6", "#7fbfdc", "#d3ecdc", "#fee090", "#f58c4f")
_BEYOND = "#a50026"


@drawing
def against_class(points: Sequence[Grades], items: Sequence[str]) -> Figure:
    """A panel for each item, with its monthly means at each point and the limit of that point's target class."""
    figure, panels = canvas(len(items), height=0.6 + 1.3 * len(items), sharex=True)
    months = to_datetime64(points[0].starts)
    for name, axes in zip(items, panels, strict=True):
        judged = [(each, colour) for each, colour in zip(points, PALETTE, strict=False) if name in each.means]
        limits = [each.standard.limit(name, str(each.point.target)) for each, _ in judged]
        for (each, colour), limit in zip(judged, limits, strict=True):
            style = {"marker": "o" if len(months) <= 60 else "", "color": colour, "linestyle": "-"}
            axes.plot(each.means[name], label=wrapped(point_name(each), 40), **style)
            if len(set(limits)) > 1:
                axes.axhline(limit, color=colour, linestyle="--", linewidth=0.9)
        if len(set(limits)) == 1:
            axes.axhline(limits[0], color=INK, linestyle="--", linewidth=0.9, label=tr("limit of the target class"))
        first = judged[0][0]
        title = f"{wrapped(str(item(first.standard, name)), 18)}\n({first.unit(name)})"
        axes.set(ylabel=title, ylim=(0, 1.15 * axes.dataLim.y1), xlim=(-0.5, len(months) - 0.5))
    month_axis(panels[-1], months)
    figure.align_ylabels(panels)
    legend(figure)
    return figure


@drawing
def within_limits(run: xr.Dataset, course: Course, limits: Limits) -> Figure:
    figure, (axes,) = canvas(height=2.6)
    for (state, value), met, colour in zip(limits.values.items(), limits.met, cycle(PALETTE), strict=False):
        course.plot(axes, 100 * met, color=colour, linestyle="-", label=str(limit_text(run, state, value)))
    axes.axhline(100 * limits.compliance, color=INK, linestyle="--", linewidth=0.9, label=tr("required"))
    axes.set(ylabel=tr("Time within\nthe limit (%)"), ylim=(-3, 103))
    course.shade(axes, limits.judged, tr("where the limits apply"))
    course.mark([axes])
    legend(figure)
    return figure


@drawing
def class_map(run: xr.Dataset, course: Course) -> Figure:
    """It is blank where the bed is dry."""
    standard, ranks = grading_of(run).rivers, np.ma.masked_equal(cell_ranks(run)[:, course.cells], NO_WATER)
    start, end = run["time"].values[[0, -1]]
    edges = np.array([start, *run["month"].values[1:], end])
    count = len(standard.classes)
    colours = [*LinearSegmentedColormap.from_list("", _CLEAN_TO_DIRTY)(np.linspace(0, 1, count)), _BEYOND]
    figure, (axes,) = canvas(height=3.0)
    axes.pcolormesh(course.edges, edges, ranks, cmap=ListedColormap(colours), vmin=-0.5, vmax=count + 0.5)
    for rank, colour in enumerate(colours):
        name = class_text(standard, rank)
        axes.add_artist(Rectangle((0, 0), 0, 0, color=colour, label=name)).set_in_layout(False)
    axes.grid(False)
    course.mark([axes])
    legend(figure)
    return figure


@drawing
def storms(run: xr.Dataset) -> Figure:
    times, before, lowest = (run[name].values for name in ("storm", "storm_do_before", "storm_do_min"))
    figure, (above, below) = canvas(2, sharex=True, height_ratios=(1, 2))
    above.vlines(times, 0, run["storm_volume"].values, color=BLUE, linewidth=2.5)
    above.set(ylabel=tr("Overflow (m3)"), ylim=(0, None), xlim=run["time"].values[[0, -1]])
    below.vlines(times, lowest, before, color=GREY, linewidth=1)
    below.plot(times, before, "o", color=BLUE, mfc="white", label=tr("before the storm"), clip_on=False)
    below.plot(times, lowest, "v", color=VERMILION, label=tr("lowest after it"), clip_on=False)
    below.axhline(LOW_OXYGEN, color=INK, linestyle=":", linewidth=1, label=f"{LOW_OXYGEN:g} mg/L")
    below.set(ylabel=tr("DO (mg/L)"), ylim=(0, None))
    legend(figure)
    return figure
