"""Figures of a river: along it, in time, both at once, and against observations.

`runs` is one run's Dataset, or several by their labels. `levels` draws a dashed line in a state's panel.
`colours` has that of each label, where several figures share them.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle, product
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from wasp1d.reporting.common import traces
from wasp1d.reporting.common.course import Course
from wasp1d.reporting.common.figures import BLUE, COLOURS, DASHES, GREY, INK, canvas, draw_map, drawing, legend
from wasp1d.reporting.common.labels import axis_label, label_with_unit, wrapped
from wasp1d.results.goodness import Pairs, pairs
from wasp1d.results.metadata import is_level
from wasp1d.results.summary import over_run
from wasp1d.times import month_names
from wasp1d.wording import tr

Runs = xr.Dataset | Mapping[str, xr.Dataset]
Colours = Mapping[str, str] | None
Levels = Mapping[str, float] | None

MOST_PANELS = 12
AMPLE_OXYGEN = 7.5  # mg/L, class I of GB 3838: a map's scale goes at least this far, so that poor water is never blue
MOST_COLUMNS = 600  # of cells in a map


@drawing
def profiles(
    runs: Runs, names: Sequence[str], river: str | None = None, levels: Levels = None, colours: Colours = None
) -> Figure:
    """A panel for each name, with its mean over the run. A single run also shows its range."""
    labelled = _labelled(runs)
    figure, panels = canvas(len(names), height=0.85 + 1.45 * len(names), sharex=True)
    for (title, run), style in zip(labelled.items(), _styles(labelled, colours), strict=False):
        course = Course.of(run, river)
        for name, axes in zip(names, panels, strict=True):
            ranged = len(labelled) == 1 and f"{name}_min" in run
            course.plot(axes, over_run(run, name), label=title or (tr("mean") if ranged else ""), **style)
            if ranged:
                low, high = over_run(run, name, "min"), over_run(run, name, "max")
                course.band(axes, low, high, color=style["color"], label=tr("lowest to highest"))
    finish_panels(names, panels, next(iter(labelled.values())), levels)
    Course.of(next(iter(labelled.values())), river).mark(panels)
    legend(figure)
    return figure


@drawing
def time_series(
    runs: Runs,
    names: Sequence[str],
    station: str | None = None,
    cells: Sequence[int] | np.ndarray | None = None,
    levels: Levels = None,
    colours: Colours = None,
) -> Figure:
    """A panel for each name: at a station with its observations, or the mean of some cells, or else at the outlet."""
    labelled = _labelled(runs)
    first = next(iter(labelled.values()))
    outlets = np.flatnonzero(first["flows_into"].values < 0)  # of a river, the main one's is the first
    chosen = np.asarray(outlets[: 1 if first["length"].any() else None] if cells is None else cells)
    chosen = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
    seen = {each.state: each for each in pairs(first) if each.station == station}
    figure, panels = canvas(len(names), height=0.7 + 1.45 * len(names), sharex=True)
    for name, axes in zip(names, panels, strict=True):
        for (title, run), style in zip(labelled.items(), _styles(labelled, colours), strict=False):
            trace = traces.at_station(run, name, station) if station else traces.over_cells(run, name, chosen)
            _draw_trace(axes, trace, title or (tr("simulated") if seen else ""), len(labelled) == 1, **style)
        if name in seen:
            draw_observed(axes, seen[name])
        axes.margins(x=0)
    finish_panels(names, panels, next(iter(labelled.values())), levels)
    legend(figure)
    return figure


@drawing
def distance_time(runs: Runs, name: str = "do", river: str | None = None) -> Figure:
    """A map for each run, on one scale. Where a pixel stands for many values it shows the lowest DO, or else a mean."""
    labelled = _labelled(runs)
    figure, panels = canvas(len(labelled), height=1.0 + 2.0 * len(labelled), sharex=True)
    maps = [_map(run, name, Course.of(run, river)) for run in labelled.values()]
    drawn = np.concatenate([values[np.isfinite(values)] for *_, values in maps])
    low, high = (drawn.min(), drawn.max()) if len(drawn) else (0.0, 1.0)
    scale = {
        "vmin": 0 if name == "do" else low,
        "vmax": max(high, AMPLE_OXYGEN if name == "do" else low + 1e-6),
        "cmap": "viridis",
    }
    for title, axes, (edges, times, values) in zip(labelled, panels, maps, strict=True):
        mesh = draw_map(axes, edges, times, values, **(scale | ({"cmap": "RdYlBu"} if name == "do" else {})))
        axes.set_ylabel(wrapped(title, 28))
        axes.grid(False)
    figure.colorbar(mesh, ax=panels, label=label_with_unit(name), aspect=12 + 10 * len(panels), pad=0.02)
    Course.of(next(iter(labelled.values())), river).mark(panels)
    legend(figure)
    return figure


@drawing
def observed_against_simulated(runs: Runs) -> Figure:
    """A panel for each observed state. Colours tell the runs apart, or a single run's stations."""
    labelled = _labelled(runs)
    found = [(title, each) for title, run in labelled.items() for each in pairs(run)]
    found = [(title if len(labelled) > 1 else each.station, each) for title, each in found]
    states = list(dict.fromkeys(each.state for _, each in found))[:MOST_PANELS]
    groups = list(dict.fromkeys(group for group, _ in found))
    looks = dict(zip(groups, cycle(product("os^D", COLOURS)), strict=False))
    columns = 3 if len(states) > 2 else 2
    rows = -(-len(states) // columns)
    figure, panels = canvas(rows, columns, 0.3 + rows * 7 / columns)
    for state, axes in zip(states, panels, strict=False):
        for group, each in ((group, each) for group, each in found if each.state == state):
            (marker, colour), shown = looks[group], group if len(groups) <= 24 else ""
            size = 4 if len(each.observed) < 200 else 2
            axes.plot(each.observed, each.simulated, marker, color=colour, ms=size, mew=0, alpha=0.7, label=shown)
        ends = np.array([min(0, *axes.dataLim.min), 1.05 * max(*axes.dataLim.max, 1e-9)])
        if any(each.on_datum for _, each in found if each.state == state):
            ends = np.array(_around(min(axes.dataLim.min), max(axes.dataLim.max)))
        else:
            axes.fill_between(ends, 0.8 * ends, 1.2 * ends, color=GREY, alpha=0.15, linewidth=0, label=tr("within 20%"))
        axes.plot(ends, ends, "-", color=INK, linewidth=0.8)
        heading = label_with_unit(state, result=next(iter(labelled.values())))
        axes.set(xlim=ends, ylim=ends, aspect=1, xlabel=tr("Observed"), ylabel=tr("Simulated"), title=heading)
    for axes in panels[len(states) :]:
        axes.set_axis_off()
    legend(figure)
    return figure


def month_axis(axes: Any, starts: np.ndarray) -> None:
    """For values at 0, 1, 2 and so on, one for each month. A year stands under its first named month."""
    step = next((step for step in (1, 2, 3, 6) if len(starts) <= 12 * step), 12 * -(-len(starts) // 144))
    years, months = starts[::step].astype("M8[Y]"), month_names(starts[::step], years=False)
    names = [
        month if k and year == years[k - 1] else f"{month}\n{year}"
        for k, (month, year) in enumerate(zip(months, years, strict=True))
    ]
    axes.set_xticks(range(0, len(starts), step), names)


def _draw_trace(axes: Any, trace: traces.Trace, title: str, ranged: bool, **style: Any) -> None:
    axes.plot(trace.times, trace.mean, label=title, linewidth=1.4 if len(trace.times) < 400 else 0.9, **style)
    if ranged and trace.binned:
        shade = {"color": style.get("color", BLUE), "alpha": 0.2, "linewidth": 0}
        axes.fill_between(trace.times, trace.low, trace.high, label=tr("lowest to highest"), **shade)


def draw_observed(axes: Any, seen: Pairs) -> None:
    below, size = np.isfinite(seen.limits), 3.5 if len(seen.times) < 200 else 1.8
    if not below.all():
        axes.plot(seen.times[~below], seen.observed[~below], "o", color=INK, ms=size, mew=0, label=tr("observed"))
    if below.any():
        axes.plot(seen.times[below], seen.limits[below], "v", color=INK, mfc="none", label=tr("below this limit"))


def _labelled(runs: Runs) -> Mapping[str, xr.Dataset]:
    return {"": runs} if isinstance(runs, xr.Dataset) else runs


def _styles(runs: Mapping[str, xr.Dataset], colours: Colours) -> Iterator[dict[str, Any]]:
    """The first of several runs is the baseline. It lies on top, so that it shows wherever the others match it."""
    if len(runs) > 1:
        yield {"linestyle": "-", "color": colours[next(iter(runs))] if colours else INK, "zorder": 3}
    if colours:
        for order, name in enumerate(list(runs)[len(runs) > 1 :]):  # and each lies over those after it
            yield {"linestyle": "-", "color": colours[name], "zorder": 2.9 - order / 100}
    yield from cycle({"linestyle": dash, "color": colour} for dash, colour in product(DASHES, COLOURS))


def finish_panels(
    names: Sequence[str], panels: list[Any], result: xr.Dataset, levels: Levels, level_label: str = ""
) -> None:
    for name, axes in zip(names, panels, strict=True):
        axes.set_ylabel(axis_label(name, result))
        if levels and name in levels:
            axes.axhline(levels[name], color=INK, linestyle="--", linewidth=0.9, label=level_label)
        # From zero, so that a change in the sixth digit does not look like an event.
        low, high = axes.dataLim.intervaly
        axes.set_ylim(min(0, 1.08 * low), 1.08 * high if high > 0 else 0 if low < 0 else 1)
        if name == "ph" and low <= high:  # its scale has no natural zero
            axes.set_ylim(low - 0.25, high + 0.25)
        if is_level(result.attrs, name) and low <= high:
            axes.set_ylim(_around(low, high))
        if name in ("flow", "velocity") and low < 0:
            axes.axhline(0, color=GREY, linewidth=0.8)
    panels[0].figure.align_ylabels(panels)


def _around(low: float, high: float) -> tuple[float, float]:
    """For levels, whose zero means nothing."""
    margin = max(0.08 * (high - low), 0.05)
    return low - margin, high + margin


def _map(run: xr.Dataset, name: str, course: Course) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The edges in distance and in time, and the values between them."""
    trace = traces.in_cells(run, name, course.cells)
    firsts = np.arange(0, len(course.cells), -(-len(course.cells) // MOST_COLUMNS))
    if name == "do":
        values = np.fmin.reduceat(trace.low, firsts, axis=1)
    else:
        values = np.add.reduceat(trace.mean, firsts, axis=1) / np.diff(firsts, append=len(course.cells))
    times = np.concatenate([trace.times[:1], trace.times[:-1] + np.diff(trace.times) / 2, trace.times[-1:]])
    return np.append(course.edges[firsts], course.edges[-1]), times, values
