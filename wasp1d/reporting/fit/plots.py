"""The figures of a `fit`."""

from collections.abc import Callable
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from wasp1d.estimate import Fit
from wasp1d.reporting.common import blocks as page
from wasp1d.reporting.common.figures import BLUE, COLOURS, GREY, INK, VERMILION, canvas, drawing, legend, name_rows
from wasp1d.reporting.common.labels import wrapped
from wasp1d.reporting.fit.tables import night_name, worded
from wasp1d.wording import in_words, marked, tr

_MAX_PANELS = 24
_MAX_BARS = 30

# For each condition: its axis, the fitted curve, and the caption.
_LAWS: dict[str, tuple[str, Callable[[Any, np.ndarray], np.ndarray], str]] = {
    "temperature": (
        marked("Temperature (°C)"),
        lambda f, x: f.rate_20 * f.theta ** (x - 20),
        marked("Rates against temperature."),
    ),
    "do": (
        marked("DO (mg/L)"),
        lambda f, x: f.rate_max * x / (f.half_do + x + 1e-12),
        marked("Rates against dissolved oxygen."),
    ),
    "velocity": (marked("Velocity (m/s)"), lambda f, x: f.rate_still + f.slope * x, marked("Rates against velocity.")),
}


def fit_figures(fit: Fit) -> list[page.Figure]:
    table, points = fit.table, fit.points
    if fit.method == "reaeration":
        nights = table[table["flag"] == ""] if (table["flag"] == "").any() else table
        caption = tr("Each night's rate, with its 95% interval. Poor nights may be off the scale.")
        regressions = _of_panels(nights, tr("The regression of each good night."))
        return [page.Figure(_nights(table), caption), page.Figure(_regressions(nights, points), regressions)]
    if fit.method == "settling":
        return [
            page.Figure(
                _bars(table["trap"], table["rate"], marked("Settling velocity (m/d)")), tr("Each trap's velocity.")
            )
        ]
    if fit.method == "conversion":
        return [page.Figure(_conversion(fit), tr("The paired readings, and the line as far as it is trusted."))]
    if fit.method == "factors":
        caption = _of_panels(table, tr("Each factor, with its own straight line."))
        figures = [page.Figure(_scatter(table, points), caption)]
        if "vip" in table:
            ranking = _bars(table["factor"], table["vip"], marked("Importance in projection (VIP)"), mark=1)
            figures.insert(0, page.Figure(ranking, tr("Factors beyond the dashed line matter more than the average.")))
        return figures

    figures = [
        page.Figure(_law(name, laws, fit.details[f"{name}_points"]), _of_panels(laws, tr(caption)))
        for name, (_, _, caption) in _LAWS.items()
        if (laws := fit.details.get(name)) is not None
    ]
    if fit.method == "decay":
        caption = tr(
            "Readings over their bottle's fitted start. A bend away from the line means decay is not first order."
        )
        figures.append(page.Figure(_bottles(table, points), _of_panels(table, caption)))
    rates = _bars(table["group"], table["rate"], marked("Rate (1/d)"))
    return figures or [page.Figure(rates, tr("The rate of each row."))]


def _of_panels(table: pd.DataFrame, caption: str) -> str:
    cut = tr("The first {most} of {count} are drawn.", most=_MAX_PANELS, count=len(table))
    return in_words([caption, cut]) if len(table) > _MAX_PANELS else caption


def _panels(table: pd.DataFrame, x: str, y: str, **sharing: bool) -> tuple[Figure, list[tuple[Any, Any]]]:
    """A small panel for each row of the table."""
    count = min(len(table), _MAX_PANELS)
    columns = count if count <= 3 else 4
    rows = -(-count // columns)
    figure, panels = canvas(rows, columns, 0.6 + 1.45 * rows if count > 3 else 2.9, **sharing)
    for index in range(count, len(panels)):
        panels[index].remove()
        panels[index - columns].tick_params(labelbottom=True)
    for axes in panels:
        axes.locator_params(nbins=4)
    figure.supxlabel(x)
    figure.supylabel(wrapped(y, int(12 * figure.get_figheight())))
    return figure, list(zip(table.itertuples(), panels, strict=False))


def _title(axes: Any, text: str) -> None:
    axes.set_title(wrapped(str(worded(text)), 24), fontsize=8.5, fontweight="normal")


@drawing
def _bottles(table: pd.DataFrame, points: pd.DataFrame) -> Figure:
    figure, panels = _panels(table, tr("Days"), tr("Share left"), sharex=True, sharey=True)
    for row, axes in panels:
        own = points[points["group"] == row.group]
        days = np.linspace(0, own["day"].max())
        axes.plot(own["day"], own["share"], "o", markersize=2.8, alpha=0.6, markeredgewidth=0)
        axes.plot(days, np.exp(-row.rate * days), color=VERMILION, linewidth=1.2)
        _title(axes, row.group)
    return figure


@drawing
def _law(condition: str, laws: pd.DataFrame, points: pd.DataFrame) -> Figure:
    axis, curve, _ = _LAWS[condition]
    figure, (axes,) = canvas(height=3.2)
    for law, colour, marker in zip(laws.head(_MAX_PANELS).itertuples(), cycle(COLOURS), cycle("os^Dv")):
        own = points[points["group"] == law.group]
        x = np.linspace(own[condition].min(), own[condition].max())
        axes.plot(x, curve(law, x), "-", color=colour, linewidth=1.2)
        axes.plot(own[condition], own["rate"], marker, color=colour, label=law.group if len(laws) > 1 else "")
    axes.set(xlabel=tr(axis), ylabel=tr("Rate (1/d)"), ylim=(0, None))
    legend(figure)
    return figure


@drawing
def _nights(table: pd.DataFrame) -> Figure:
    figure, (axes,) = canvas(height=3)
    dates, good = pd.to_datetime(table["night"]), table["flag"] == ""
    axes.plot(dates[~good], table["rate"][~good], "x", color=GREY, label=tr("poor night") if not good.all() else "")
    if good.any():
        kept = table[good]
        axes.vlines(dates[good], kept["low"], kept["high"], color=BLUE, linewidth=1)
        axes.plot(dates[good], kept["rate"], "o", color=BLUE, label=tr("good night"))
        axes.axhline(kept["rate"].median(), color=VERMILION, linestyle="--", linewidth=1.2, label=tr("median"))
        axes.set_ylim(0, 1.1 * np.nanmax(kept[["rate", "high"]]))
    margin = pd.Timedelta(days=max(1, (7 - len(table)) // 2))
    axes.set(ylabel=tr("Reaeration at 20 °C (1/d)"), xlim=(dates.min() - margin, dates.max() + margin))
    legend(figure)
    return figure


@drawing
def _regressions(table: pd.DataFrame, points: pd.DataFrame) -> Figure:
    figure, panels = _panels(table, tr("Deficit (mg/L)"), tr("Change in DO over a step (mg/L)"), sharey=True)
    for row, axes in panels:
        own = points[points["night"] == row.night]
        axes.plot(own["deficit"], own["change"], "o", markersize=2.5, alpha=0.5, markeredgewidth=0, rasterized=True)
        ends = np.array([own["deficit"].min(), own["deficit"].max()])
        slope = -np.expm1(-row.k * own["days"].mean())
        axes.plot(ends, own["change"].mean() + slope * (ends - own["deficit"].mean()), color=VERMILION, linewidth=1.2)
        _title(axes, night_name(row.night))
    return figure


@drawing
def _bars(names: pd.Series, values: pd.Series, axis: str, mark: float | None = None) -> Figure:
    if len(names) > _MAX_BARS:
        figure, (axes,) = canvas()
        axes.hist(values, 20)
        axes.set(xlabel=tr(axis), ylabel=tr("Count"))
        return figure
    figure, (axes,) = canvas(height=0.8)
    axes.barh(range(len(names)), values, height=0.6)
    if mark is not None:
        axes.axvline(mark, color=INK, linestyle="--", linewidth=1)
    name_rows(axes, [wrapped(str(worded(name)), 40) for name in names])
    axes.set(xlabel=tr(axis), ylabel=tr("Trap") if names.name == "trap" else "")
    return figure


@drawing
def _scatter(table: pd.DataFrame, points: pd.DataFrame) -> Figure:
    response = points.columns[0]
    figure, panels = _panels(table, "", response, sharey=True)
    for row, axes in panels:
        ends = np.array([points[row.factor].min(), points[row.factor].max()])
        axes.plot(points[row.factor], points[response], "o")
        axes.plot(ends, row.intercept + row.slope * ends, color=VERMILION, linewidth=1.2)
        axes.set_xlabel(wrapped(row.factor, 24))
        _title(axes, f"r = {row.r:.3f}")
    return figure


@drawing
def _conversion(fit: Fit) -> Figure:
    line = fit.details["line"].iloc[0]
    figure, (axes,) = canvas(height=3.2)
    ends, unpaired = np.array([line["valid_from"], line["valid_to"]]), fit.table[fit.table["wanted"].isna()]
    axes.plot((ends - line["intercept"]) / line["slope"], ends, color=VERMILION, linewidth=1.2)
    axes.plot(fit.points["wanted"], fit.points["measured"], "o", color=BLUE, label=tr("paired"))
    if len(unpaired):
        axes.plot(unpaired["converted"], unpaired["measured"], "s", color=INK, fillstyle="none", label=tr("converted"))
    axes.set(xlabel=line["wanted"], ylabel=line["measured"])
    legend(figure)
    return figure
