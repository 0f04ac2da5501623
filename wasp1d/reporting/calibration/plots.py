"""The figures of `calibrate`."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure as Plot

from wasp1d.reporting.calibration.tables import parameters
from wasp1d.reporting.common import river_plots
from wasp1d.reporting.common.figures import BLUE, GREY, ORANGE, canvas, drawing, legend
from wasp1d.reporting.common.labels import axis_label, unit_sign, wrapped
from wasp1d.reporting.common.provenance.keys import key_names
from wasp1d.results.goodness import Pairs, pairs
from wasp1d.wording import tr


@drawing
def intervals(fit: xr.Dataset) -> Plot:
    frame = parameters(fit)
    names = key_names(fit.attrs, frame["parameter"])
    labels = [
        wrapped(name + f" ({unit_sign(unit)})" * bool(unit), 46) + f"\n{wrapped(key, 46)}" * (name != key)
        for (key, name), unit in zip(names.items(), frame["unit"], strict=True)
    ]
    lines = max(label.count("\n") + 1 for label in labels)
    figure, panels = canvas(len(frame), height=0.2 + (0.28 + 0.135 * lines) * len(frame))
    for axes, (_, key), label in zip(panels, frame.iterrows(), labels, strict=True):
        determined = key["verdict"] == "determined"
        colour, words = (BLUE, tr("fitted, determined")) if determined else (ORANGE, tr("fitted, uncertain"))
        axes.plot([key["low"], key["high"]], [0, 0], color=colour, lw=6, alpha=0.35, solid_capstyle="butt")
        axes.plot(key["value"], 0, "o", color=colour, ms=6, clip_on=False, zorder=4, label=words)
        if key["lower_bound"] <= key["given"] <= key["upper_bound"]:
            axes.plot(key["given"], 0, "|", color=GREY, ms=12, mew=1.5, clip_on=False, label=tr("as given"))
        axes.set_xlim(key["lower_bound"], key["upper_bound"])
        axes.set_yticks([0], [label], fontsize=8)
    legend(figure)
    return figure


def before_and_after(fit: xr.Dataset) -> list[tuple[Pairs, Pairs]]:
    """For each state at each station, with the longest series first."""
    both = fit.isel(observation=(fit["simulated"] + fit["simulated_before"]).notnull().values)  # with water
    found = zip(pairs(both.assign(simulated=both["simulated_before"])), pairs(both), strict=True)
    return sorted(found, key=lambda pair: -len(pair[0].times))


@drawing
def histories(fit: xr.Dataset, found: list[tuple[Pairs, Pairs]]) -> Plot:
    columns = 1 + (len(found) > 3)
    rows = -(-len(found) // columns)
    figure, panels = canvas(rows, columns, 0.9 + 1.6 * rows)
    times = fit["observation_time"].values
    for axes, (before, after) in zip(panels, found, strict=False):
        style = {"marker": "_", "ms": 9, "ls": "none"} if len(after.times) < 4 else {"ls": "-", "lw": 1.0}
        axes.plot(before.times, before.simulated, color=GREY, alpha=0.7, label=tr("before the fit"), **style)
        axes.plot(after.times, after.simulated, color=BLUE, label=tr("after the fit"), zorder=3, **style)
        river_plots.draw_observed(axes, after)
        if "validation" in fit["period"].values:
            split = np.datetime64(fit.attrs["validate_from"])
            axes.axvspan(split, times.max(), color=ORANGE, alpha=0.12, lw=0, label=tr("not fitted"))
        margin = 0.02 * np.ptp(times) or np.timedelta64(1, "D")
        axes.set(xlim=(times.min() - margin, times.max() + margin), ylabel=axis_label(after.state, fit))
        axes.set(
            title=wrapped(after.station, 76 // columns), ylim=(min(0, axes.dataLim.y0), 1.08 * axes.dataLim.y1 or 1)
        )
        axes.locator_params(axis="y", nbins=5)
    for axes in panels[len(found) :]:
        axes.set_axis_off()
    legend(figure)
    return figure
