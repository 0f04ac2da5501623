"""The figures that only `aerate` has. `colours` has that of each scenario that the report follows; others are grey."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wasp1d.reporting.aeration.costs import rounded
from wasp1d.reporting.aeration.files import of_state
from wasp1d.reporting.aeration.tables import REMOVED, limit_names
from wasp1d.reporting.aeration.text import recommended, removed
from wasp1d.reporting.common.cells import mass_unit
from wasp1d.reporting.common.course import Course
from wasp1d.reporting.common.figures import GREY, INK, canvas, drawing, legend
from wasp1d.reporting.common.labels import unit as unit_of
from wasp1d.reporting.common.labels import wrapped
from wasp1d.reporting.common.money import money_header
from wasp1d.reporting.common.river_plots import month_axis
from wasp1d.reporting.common.scenarios import season_name
from wasp1d.wording import MISSING, number, percent_met, tr

Colours = Mapping[str, str]

MOST_LIMITS = 4  # panels side by side
MOST_BARS = 36  # months
NAME_ROOM = 32  # letters, on one line of a scenario's name
PALE = "#aab4be"


def gain_of(dataset: xr.Dataset) -> tuple[np.ndarray, str]:
    """Each scenario's benefit, or its rise in DO where the river has nothing to remove, and a label for it."""
    if np.isfinite(dataset["benefit"].values).any():
        return dataset["benefit"].values, tr("Benefit: cut in {states:labels} (%)", states=removed(dataset))
    do = of_state(dataset, "reach_mean", "do")
    return do - do[0], tr("Rise in mean DO (mg/L)")


def limits_drawn(dataset: xr.Dataset) -> list[int]:
    """Those that are hardest to meet."""
    return sorted(np.argsort(dataset["limit_met"].values.mean(axis=0), kind="stable")[:MOST_LIMITS].tolist())


@drawing
def compliance(dataset: xr.Dataset, colours: Colours) -> Figure:
    """A bar for each scenario: its share of the time within each limit, and what it takes."""
    names, drawn = _names(dataset), limits_drawn(dataset)
    lines = max(name.count("\n") for name in names) + 1
    figure, panels = canvas(1, len(drawn) + 1, 0.9 + (0.1 + 0.14 * lines) * len(names), sharey=True)
    paint = [colours.get(name, PALE) for name in dataset["scenario"].values]
    for axes, limit in zip(panels, drawn, strict=False):
        met = dataset["limit_met"].values[:, limit]
        end = 100 + 9 * (len(drawn) + 1)  # with room for the figures
        _bars(axes, 100 * met, paint, list(map(percent_met, met)), end)
        axes.axvline(100 * dataset.attrs["compliance"], color=INK, linestyle="--", linewidth=0.9)
        title = f"{limit_names(dataset)[limit]} {unit_of(dataset['limit'].values[limit], dataset)}"
        axes.set(title=wrapped(title, 60 // len(panels)), xticks=[0, 50, 100])
        axes.set_xlabel(tr("% of time"))
    title, outlay = next(iter(_outlays(dataset).items()))
    texts = [number(rounded(each)) for each in outlay]
    _bars(panels[-1], outlay, paint, texts, (1.15 + 0.25 * len(panels)) * (np.nanmax(outlay) or 1))
    heading, _, unit = title.partition("\n")
    panels[-1].set(title=heading, xticks=[], xlabel=unit.strip("()"))
    panels[0].set_yticks(range(len(names)), names)
    panels[0].set_ylim(len(names) - 0.5, -0.5)
    if (index := recommended(dataset)) is not None:
        for axes in panels:
            axes.axhspan(index - 0.5, index + 0.5, color="#e9f3fa", linewidth=0, zorder=0)
    return figure


@drawing
def frontier(dataset: xr.Dataset, colours: Colours) -> Figure:
    (gain, title), outlays = gain_of(dataset), _outlays(dataset)
    figure, panels = canvas(1, len(outlays), 3.4, sharey=True)
    for axes, (name, outlay) in zip(panels, outlays.items(), strict=True):
        _points(axes, dataset, outlay, gain, colours)
        if axes is panels[0]:
            _best(axes, dataset, np.where(np.isfinite(dataset["outlay"].values), outlay, np.nan), gain)
        axes.set_xlabel(name.replace("\n", " "))
        axes.margins(0.07, 0.1)
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    panels[0].set_ylabel(title)
    legend(figure)
    return figure


@drawing
def by_month(dataset: xr.Dataset, chosen: Sequence[int], colours: Colours) -> Figure:
    supplied, months = dataset["oxygen_by_month"].values.sum(axis=2), dataset["month"].values
    unit, size = mass_unit(supplied[chosen])
    rows = {tr("Oxygen\n({unit} a month)", unit=unit): supplied / size}
    cuts = [cut for state in REMOVED if np.isfinite(cut := of_state(dataset, "monthly_removal", state)).any()]
    if cuts and "limit_met" not in dataset:
        rows[tr("Benefit\n(%)")] = np.mean(cuts, axis=0)
    figure, panels = canvas(len(rows), height=0.6 + 1.5 * len(rows), sharex=True)
    places, width = np.arange(len(months)), 0.8 / len(chosen)
    for axes, (title, values) in zip(panels, rows.items(), strict=True):
        for order, index in enumerate(chosen):
            if len(months) <= MOST_BARS:  # as one outline, which is much quicker to draw than a shape for each
                edges = (places[:, None] - 0.4 + width * np.array([order, order + 1])).ravel()
                heights = np.column_stack([np.nan_to_num(values[index]), 0 * places]).ravel()
                axes.fill_between(edges, heights, step="post", linewidth=0, **_style(dataset, index, colours))
            else:
                axes.plot(places, values[index], "-", linewidth=1, **_style(dataset, index, colours))
        axes.set(ylabel=title, xlim=(-0.6, len(months) - 0.4))
        axes.set_ylim(bottom=min(axes.dataLim.y0, 0))
        axes.grid(False, axis="x")
    month_axis(panels[-1], months)
    figure.align_ylabels(panels)
    legend(figure)
    return figure


def aerated_cells(dataset: xr.Dataset, chosen: Sequence[int]) -> np.ndarray:
    return np.asarray((dataset["compared"].values == 1) | dataset["oxygen_by_month"].values[chosen].any(axis=(0, 1)))


@drawing
def along(dataset: xr.Dataset, chosen: Sequence[int], river: str, colours: Colours) -> Figure:
    """Totals from the top of the aerated water down to each point, so that an outfall's demand is a jump."""
    supplied = dataset["oxygen_by_month"].values.sum(axis=1)
    unit, size = mass_unit(supplied[chosen].sum(axis=1))
    totals = {tr("Oxygen down to\nthis point ({unit})", unit=unit): supplied / size}
    if "rating_by_cell" in dataset and np.isfinite(dataset["rating_by_cell"].values[chosen]).any():
        totals[tr("Rating down to\nthis point (kg/h)")] = dataset["rating_by_cell"].values
    course = Course.of(dataset, river).around(aerated_cells(dataset, chosen), 0)
    figure, panels = canvas(len(totals), height=0.6 + 1.5 * len(totals), sharex=True)
    for axes, (title, amounts) in zip(panels, totals.items(), strict=True):
        for index in chosen:
            total = np.append(0.0, np.cumsum(amounts[index, course.cells]))
            axes.plot(course.edges, total, "-", **_style(dataset, index, colours))
        axes.set(ylabel=title, ylim=(0, None))
    course.mark(panels)
    figure.align_ylabels(panels)
    legend(figure)
    return figure


def equipped_cells(dataset: xr.Dataset, chosen: Sequence[int]) -> np.ndarray:
    return np.isin(np.arange(dataset.sizes["cell"]), dataset["aerator_cell"].values[chosen])


@drawing
def layout(dataset: xr.Dataset, chosen: Sequence[int], river: str, colours: Colours) -> Figure:
    """A row for each of these scenarios, with a mark for each aerator whose area follows its rating."""
    at, to, cell, rating = (dataset[f"aerator_{name}"].values for name in ("at", "to", "cell", "rating"))
    course, names = Course.of(dataset, river), [_names(dataset)[index] for index in chosen]
    lines = max(name.count("\n") for name in names) + 1
    figure, (axes,) = canvas(height=0.7 + (0.12 + 0.14 * lines) * len(chosen))
    for row, index in enumerate(chosen):
        own = np.flatnonzero(np.isfinite(at[index]))
        starts = np.array([course.distance(dataset, int(cell[index, k]), at[index, k]) for k in own])
        ends, colour = starts + (to - at)[index, own] / 1000, colours.get(dataset["scenario"].values[index], GREY)
        axes.hlines([row] * len(own), starts, ends, colour, lw=2.5)
        areas = 15 + 75 * rating[index, own] / (np.nanmax(rating) or 1)
        axes.scatter((starts + ends) / 2, [row] * len(own), areas, colour, zorder=3, clip_on=False)
    axes.set_yticks(range(len(chosen)), names)
    axes.set_ylim(len(chosen) - 0.5, -0.5)
    course.shade(axes, dataset["compared"].values == 1, tr("compared"))
    replace(course, features=tuple(each for each in course.features if each.kind != "aerator")).mark([axes])
    legend(figure)
    return figure


def _outlays(dataset: xr.Dataset) -> dict[str, np.ndarray]:
    """By their labels. The first is what the recommendation weighs."""
    unit, size = mass_unit(dataset["oxygen_added"].values)
    oxygen = {tr("Oxygen added\n({unit})", unit=unit): dataset["oxygen_added"].values / size}
    if dataset.attrs["measure"] != "yearly_cost":
        return oxygen
    return {money_header(dataset, tr("Yearly cost"), ""): dataset["yearly_cost"].values} | oxygen


def _bars(axes: Any, values: np.ndarray, colours: Sequence[str], texts: Sequence[str], end: float) -> None:
    """Each figure stands at the right, where no bar or line reaches it."""
    axes.hlines(range(len(values)), 0, np.nan_to_num(values), colours, linewidth=11)
    for row, text in enumerate(texts):
        axes.text(end, row, text or MISSING, ha="right", va="center", size=8)
    axes.set_xlim(min(np.nanmin(values), 0), end)
    axes.grid(False)
    axes.tick_params(axis="y", length=0)


def _points(axes: Any, dataset: xr.Dataset, outlay: np.ndarray, gain: np.ndarray, colours: Colours) -> None:
    """A line for each season and a point for each named scenario. A point is hollow where air cannot reach it."""
    season, named, target = (dataset[name].values for name in ("season", "named", "target"))
    paint = np.array([colours.get(name, GREY) for name in dataset["scenario"].values], dtype=object)
    hollow, seasons = dataset["out_of_reach"].values > 0, [name for name in dict.fromkeys(season[named == 0]) if name]
    groups = [(season_name(dataset, name), np.flatnonzero((season == name) & (named == 0))) for name in seasons]
    # The space keeps a scenario apart from a season of the same name.
    groups += [(f"{_names(dataset)[index]} ", np.array([index])) for index in np.flatnonzero(named)]
    axes.plot(0, 0, "o", color=INK, label=_names(dataset)[0], zorder=3)
    for order, ((name, members), marker) in enumerate(zip(groups, cycle("os^DvPX<>ph*"), strict=False)):
        x, y, is_season = outlay[members], gain[members], order < len(seasons)
        look = {"color": PALE, "linestyle": "-"} if is_season else {"color": paint[members[0]], "linestyle": "none"}
        axes.plot(x, y, marker=marker, markersize=5, linewidth=1, label=name, **look)
        faces = np.where(hollow[members], "white", paint[members])
        axes.scatter(x, y, 32, list(faces), marker=marker, edgecolors=list(paint[members]), zorder=3)
        for index in members[np.isfinite(x + y)] if is_season else ():
            place = {"xytext": (0, 8 if order % 2 else -14), "textcoords": "offset points", "ha": "center"}
            axes.annotate(f"{target[index]:g}", (outlay[index], gain[index]), size=8, color=paint[index], **place)
    if hollow.any():
        axes.plot([], [], "o", color=GREY, markerfacecolor="white", label=tr("air cannot reach it"))


def _best(axes: Any, dataset: xr.Dataset, outlay: np.ndarray, gain: np.ndarray) -> None:
    """The scenarios that nothing cheaper beats, and the recommended one."""
    order = np.flatnonzero(np.isfinite(outlay + gain))
    order = order[np.lexsort((-gain[order], outlay[order]))]
    efficient = order[gain[order] >= np.maximum.accumulate(gain[order])]
    axes.plot(outlay[efficient], gain[efficient], "-", color="#e3e8ec", linewidth=6, zorder=1, label=tr("frontier"))
    if (index := recommended(dataset)) is not None:
        ring = {"linestyle": "none", "markerfacecolor": "none", "zorder": 4, "label": tr("recommended")}
        axes.plot(outlay[index], gain[index], marker="o", ms=13, mew=1.4, color=INK, **ring)


def _style(dataset: xr.Dataset, index: int, colours: Colours) -> dict[str, str]:
    name = dataset["scenario"].values[index]
    return {"color": colours[name], "label": name}


def _names(dataset: xr.Dataset) -> list[str]:
    return [wrapped(str(name), NAME_ROOM) for name in dataset["scenario"].values]
