"""The figure of `sensitivity`."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure as Plot

from wasp1d.reporting.common.figures import BLUE, INK, ORANGE, canvas, drawing, legend, name_rows
from wasp1d.reporting.common.labels import unit_sign, wrapped
from wasp1d.reporting.common.provenance.keys import key_names
from wasp1d.reporting.sensitivity import tables
from wasp1d.reporting.sensitivity.names import output_parts
from wasp1d.wording import marked, tr

MOST_PANELS, MOST_BARS = 8, 10  # in one figure
_SCALES = {
    "local": marked("Change of the output (%) for each 1% that the parameter rises"),
    "morris": marked("Mean absolute change of the output over the parameter's range (Morris μ*)"),
    "sobol": marked("Share of the output's variance (Sobol index)"),
}


def drawn_keys(ranked: xr.Dataset) -> list[int]:
    order, matters = tables.key_order(ranked), tables.measurable(ranked).max(axis=0)
    return [int(key) for key in order if matters[key] or not matters.any()][:MOST_BARS]


@drawing
def bars(ranked: xr.Dataset, outputs: slice) -> Plot:
    """The panels share a scale, unless it is in each output's own unit."""
    method, shown = ranked.attrs["method"], ranked.isel(output=outputs, parameter=drawn_keys(ranked))
    count, rows = shown.sizes["output"], -(-shown.sizes["output"] // 4)
    columns, names = -(-count // rows), key_names(ranked.attrs, shown["parameter"].values)
    figure, panels = canvas(rows, columns, 0.3 + 0.75 * rows, sharex=method != "morris", sharey=True)
    for index, (axes, parts) in enumerate(zip(panels, output_parts(shown), strict=False)):
        _panel(axes, shown.isel(output=index))
        axes.set_title("\n".join(wrapped(part, 64 // columns) for part in parts if part), fontsize=8.5)
        axes.set_xlabel(unit_sign(str(shown["output_unit"].values[index])) if method == "morris" else "")
        axes.locator_params(axis="x", nbins=3 if columns > 2 else 6)
        axes.tick_params(labelbottom=True)
    for axes in panels[count:]:
        axes.set_axis_off()
    labels = [wrapped(name, 32) + f"\n{wrapped(key, 36)}" * (name != key) for key, name in names.items()]
    name_rows(panels[0], labels, rows)
    figure.supxlabel(tr(_SCALES[method]))
    legend(figure)
    return figure


def _panel(axes: Any, one: xr.Dataset) -> None:
    method = one.attrs["method"]
    values = np.nan_to_num(one[tables.MEASURES[method]].values)
    places = np.arange(len(values))
    if method == "local":
        for side, colour, words in ((values > 0, BLUE, tr("raises it")), (values < 0, ORANGE, tr("lowers it"))):
            axes.barh(places[side], values[side], 0.6, color=colour, label=words * bool(side.any()))
    else:
        errors = np.nan_to_num(one[f"{tables.MEASURES[method]}_error"].values)
        axes.barh(places, values, 0.6, color=BLUE, label=tr(tables.TITLES[method]))
        axes.errorbar(values, places, xerr=errors, fmt="none", ecolor=INK, elinewidth=0.8, label=tr("95% interval"))
    if method == "sobol":
        axes.plot(one["first_order"].values, places, "o", color=ORANGE, label=tr("First order"))
        axes.set_xlim(0, 1.05)
    axes.axvline(0, color=INK, linewidth=0.8)
