"""Figures of an ensemble: bands along the river and in time, the risk of low oxygen, and the scenarios' spread."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from wasp1d.reporting.common.course import Course
from wasp1d.reporting.common.figures import BLUE, INK, canvas, drawing, legend, name_rows
from wasp1d.reporting.common.labels import wrapped
from wasp1d.reporting.common.river_plots import finish_panels
from wasp1d.reporting.ensemble.tables import MEASURES, measured
from wasp1d.reporting.ensemble.text import at_target, months
from wasp1d.wording import tr

MOST_POINTS = 800  # in time


@drawing
def profiles(dataset: xr.Dataset, names: Sequence[str], course: Course) -> Figure:
    """Each state's mean over the run, after the lowest DO."""
    shown = [(name, dataset["cell_mean"].sel(state=name)) for name in names]
    if lowest := "do" in names and "lowest_do" in dataset:
        shown.insert(0, ("do", dataset["lowest_do"]))
    figure, panels = canvas(len(shown), height=1.2 + 1.4 * len(shown), sharex=True)
    for (_, values), axes in zip(shown, panels, strict=True):
        _shade(partial(course.band, axes), dataset["percentile"].values, values.values)
        course.plot(axes, values.sel(percentile=50).values, color=BLUE, label=tr("median"))
    _finish(dataset, [name for name, _ in shown], panels)
    if lowest:
        panels[0].set_ylabel(tr("Lowest {state:label}", state="do") + "\n(mg/L)")
    course.mark(panels)
    legend(figure)
    return figure


@drawing
def at_station(dataset: xr.Dataset, names: Sequence[str], station: str) -> Figure:
    """Where there are too many times to draw, a band spans all those that a point stands for."""
    times, percentiles = dataset["station_time"].values, dataset["percentile"].values
    firsts = np.arange(0, len(times), -(-len(times) // MOST_POINTS))
    figure, panels = canvas(len(names), height=0.7 + 1.4 * len(names), sharex=True)
    for name, axes in zip(names, panels, strict=True):
        values = dataset[f"station_{name}"].sel(station=station).values
        lows, highs = (extreme.reduceat(values, firsts, axis=1) for extreme in (np.minimum, np.maximum))
        spans = np.where(percentiles[:, None] < 50, lows, highs)
        _shade(partial(axes.fill_between, times[firsts], alpha=0.18, linewidth=0), percentiles, spans)
        median = np.add.reduceat(values[percentiles == 50][0], firsts) / np.diff(firsts, append=len(times))
        axes.plot(times[firsts], median, color=BLUE, linewidth=1.2, label=tr("median"))
        axes.margins(x=0)
    _finish(dataset, names, panels)
    legend(figure)
    return figure


@drawing
def risk_map(dataset: xr.Dataset, course: Course) -> Figure:
    shares, names = 100 * at_target(dataset, "miss_probability").values[:, course.cells], months(dataset)
    figure, (axes,) = canvas(height=1.7 + 0.17 * min(len(names), 18))
    mesh = axes.pcolormesh(course.edges, np.arange(len(names) + 1) - 0.5, shares, cmap="OrRd", vmin=0, vmax=100)
    step = -(-len(names) // 18)
    axes.set_yticks(range(0, len(names), step), names[::step])
    axes.grid(False)
    figure.colorbar(mesh, ax=axes, label=tr("Probability") + " (%)", aspect=18, pad=0.02)
    course.mark([axes])
    legend(figure)
    return figure


@drawing
def scenario_ranges(dataset: xr.Dataset) -> Figure:
    names = measured(dataset, ["cod_removal", "nh4_removal", "oxygen_added"])
    others = dataset.isel(scenario=slice(1, None))
    rows = np.arange(others.sizes["scenario"])
    figure, panels = canvas(1, len(names), height=0.9, sharey=True)
    for name, axes in zip(names, panels, strict=True):
        title, unit, size = MEASURES[name]
        values = others[name] / size
        _shade(partial(axes.hlines, rows, alpha=0.3, linewidth=7), dataset["percentile"].values, values.values)
        axes.plot(values.sel(percentile=50), rows, "o", color=INK, markersize=3.5, label=tr("median"))
        axes.set_xlabel(f"{tr(title)} ({unit})")
    name_rows(panels[0], [wrapped(str(name), 30) for name in others["scenario"].values])
    legend(figure)
    return figure


def _shade(band: Callable[..., object], percentiles: np.ndarray, values: np.ndarray) -> None:
    """Nested bands, from the outermost pair of percentiles inwards."""
    for depth in range(len(percentiles) // 2):
        words = tr("percentiles {low:g} to {high:g}", low=percentiles[depth], high=percentiles[-1 - depth])
        band(values[depth], values[-1 - depth], color=BLUE, alpha=min(0.16 * (depth + 1), 0.5), label=words)


def _finish(dataset: xr.Dataset, names: Sequence[str], panels: list[Any]) -> None:
    finish_panels(
        names, panels, dataset, {"do": dataset.attrs["target"]} if "target" in dataset.attrs else None, tr("target")
    )
