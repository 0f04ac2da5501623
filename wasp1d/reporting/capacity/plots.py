"""The figures of `capacity`."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure as Plot

from wasp1d.case.standards import sense
from wasp1d.reporting.common.cells import mass_unit
from wasp1d.reporting.common.course import Course
from wasp1d.reporting.common.figures import BLUE, GREY, INK, ORANGE, canvas, drawing, legend, name_rows
from wasp1d.reporting.common.labels import label_with_unit, wrapped
from wasp1d.wording import label, marked, month_name, number, tr

MOST_BARS, MOST_PANELS = 24, 4
_LINES: dict[str, dict[str, Any]] = {
    "least": {"color": GREY, "linestyle": ":"},
    "present": {"color": ORANGE, "linestyle": "--"},
    "allowed": {"color": BLUE, "linestyle": "-"},
}
_LOADS = {"least": marked("least loads"), "present": marked("present loads"), "allowed": marked("allowed loads")}


@drawing
def bars(result: xr.Dataset) -> Plot:
    largest = np.argsort(-np.maximum(result["load"].values, result["allowed"].values), kind="stable")[:MOST_BARS]
    shown = result.isel(source=np.sort(largest))
    rows, (unit, size) = np.arange(len(largest)), mass_unit(shown[["load", "allowed"]].to_array().values)
    figure, (axes,) = canvas(height=0.8 + 0.04 * len(rows))
    axes.barh(rows - 0.19, shown["load"].values / size, 0.36, color=ORANGE, label=tr(_LOADS["present"]))
    axes.barh(rows + 0.19, shown["allowed"].values / size, 0.36, color=BLUE, label=tr(_LOADS["allowed"]))
    for container in axes.containers:
        axes.bar_label(container, list(map(number, container.datavalues)), padding=2, fontsize=7)
    name_rows(axes, [wrapped(str(name), 34) for name in shown["source"].values])
    axes.set(xlabel=f"{label(str(result['state'].values[0]))} ({unit}/d)", xmargin=0.1)
    legend(figure)
    return figure


@drawing
def by_month(result: xr.Dataset) -> Plot:
    figure, (axes,) = canvas(height=2.6)
    months = result["month"].values
    for name, shift, colour, words in (("load", -0.19, ORANGE, "present"), ("allowed", 0.19, BLUE, "allowed")):
        total = result[f"{name}_by_month"].isel(state=0).sum("source").values
        axes.bar(months + shift, total, 0.36, color=colour, label=tr(_LOADS[words]))
    axes.set_xticks(months, [month_name(month, short=True) for month in months])
    axes.set_ylabel(f"{label(str(result['state'].values[0]))} (kg/d)")
    axes.grid(False, axis="x")
    legend(figure)
    return figure


@drawing
def profile(result: xr.Dataset, course: Course) -> Plot:
    figure, (axes,) = canvas(height=3.2)
    for name, style in _LINES.items():
        course.plot(axes, result[f"profile_{name}"].values, label=tr(_LOADS[name]), **style)
    along = result["cell_limit"].values[course.cells]
    if np.isfinite(along).any():
        axes.stairs(along, course.edges, baseline=None, color=INK, linewidth=1, label=tr("limit"))
    # The stations are the first controls. Each of the others is a reach whose cells have a limit.
    reaches = np.unique(result["reach"].values[np.isfinite(result["cell_limit"].values)])
    stations = result.isel(control=slice(result.sizes["control"] - len(reaches)))
    places = {feature.name: feature.at for feature in course.features if feature.kind == "station"}
    for name, limit in zip(stations["control"].values, stations["limit"].values, strict=True):
        if name in places:
            at = [places[name]]
            axes.plot(at, [limit], "_", color=INK, markersize=14, mew=2, clip_on=False, label=tr("limit at a station"))
    axes.set_ylabel(label_with_unit(result.attrs["limited_state"], result=result))
    axes.set_ylim(bottom=0)
    course.mark([axes])
    legend(figure)
    return figure


@drawing
def history(result: xr.Dataset) -> Plot:
    used = (result["with_allowed"] / result["limit"]).values
    tightest = np.argsort(-sense(result.attrs["limited_state"]) * used, kind="stable")[:MOST_PANELS]
    figure, panels = canvas(len(tightest), sharex=True)
    for index, axes in zip(sorted(tightest), panels, strict=True):
        control = result.isel(control=index)
        for name, style in _LINES.items():
            axes.plot(
                result["time"].values, control[f"history_{name}"].values, linewidth=1, label=tr(_LOADS[name]), **style
            )
        axes.axhline(float(control["limit"]), color=INK, linewidth=1, linestyle="-", label=tr("limit"))
        axes.set(title=wrapped(str(control["control"].values), 80), ylim=(0, None))
        axes.set_ylabel(label_with_unit(result.attrs["limited_state"], result=result))
    legend(figure)
    return figure
