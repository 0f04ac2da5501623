"""The ranking of `sensitivity`, for its CSV file, its page and the terminal."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from wasp1d.reporting.common.blocks import Table
from wasp1d.reporting.common.cells import fixed
from wasp1d.reporting.common.labels import unit_sign
from wasp1d.reporting.common.provenance.keys import key_names
from wasp1d.reporting.sensitivity.names import output_names, output_parts
from wasp1d.results.summary import NOISE, noise
from wasp1d.wording import marked, tr

# By method: the variable that it ranks by, and that variable's name and meaning.
MEASURES = {"local": "index", "morris": "mu_star", "sobol": "total"}
TITLES = {"local": marked("+10% index"), "morris": marked("Morris μ*"), "sobol": marked("Sobol total")}
_MEANINGS = {
    "local": marked(
        "Percent change of the output for each percent of the parameter, over a rise of 10%. "
        "Above 1 is very large, above 0.1 large, above 0.01 slight, and the rest negligible."
    ),
    "morris": marked("Mean absolute change of the output over a parameter's range, in the output's unit."),
    "sobol": marked(
        "Share of the output's variance within the bounds that is due to a parameter, with its interactions. "
        "An output has none if it varies so little that this may be the solver's error."
    ),
}
_HEADERS = {
    "index": marked("+10% index"),
    "index_class": marked("Sensitivity"),
    "mu_star": "μ*",
    "mu_star_error": "± (95%)",
    "mu": "μ",
    "sigma": "σ",
    "total": marked("Total effect"),
    "total_error": "± (95%)",
    "first_order": marked("First order"),
    "first_order_error": "± (95%)",
}
_IN_UNITS = ("mu_star", "mu_star_error", "mu", "sigma")  # of the output; the others are pure numbers
_CLASSES = marked("very large"), marked("large"), marked("slight"), marked("negligible"), marked("undefined")


def frame(ranked: xr.Dataset) -> pd.DataFrame:
    """A row for each output and key, in order of rank."""
    columns = [name for name in _HEADERS if name in ranked]
    columns += ["output_value", "output_unit", "taken_at", "unit", "lower_bound", "upper_bound"]
    ranks = np.argsort(np.argsort(-magnitudes(ranked), axis=1, kind="stable"), axis=1) + 1
    rows = ranked[columns].assign(rank=(("output", "parameter"), ranks)).to_dataframe(["output", "parameter"])
    rows = rows.reset_index()[["output", "rank", "parameter", *columns]]
    return rows.iloc[np.argsort((ranks + ranks.shape[1] * np.arange(len(ranks))[:, None]).ravel())]


def overview(ranked: xr.Dataset) -> Table:
    """Keys by outputs. With one output, all that is known of it."""
    method = ranked.attrs["method"]
    if ranked.sizes["output"] == 1:
        return replace(output_tables(ranked)[0], note=tr(_MEANINGS[method]))
    ordered = ranked.isel(parameter=key_order(ranked))
    columns = [_cells(MEASURES[method], values) for values in ordered[MEASURES[method]].values]
    units = [f"({unit_sign(unit)})" if unit and method == "morris" else "" for unit in ranked["output_unit"].values]
    parts = zip(output_parts(ranked), units, strict=True)
    headers = [f"{what}\n{place} {unit}".replace("\n ", "\n").strip() for (what, place), unit in parts]
    if method == "local":
        highest = ordered["index_class"].values[magnitudes(ordered).argmax(axis=0), range(ordered.sizes["parameter"])]
        columns.append(_cells("index_class", highest))
        headers.append(tr("Largest\neffect"))
    caption = tr("{measure} of each parameter for each output", measure=tr(TITLES[method]))
    return _by_key(ordered, headers, columns, caption, tr(_MEANINGS[method]))


def key_table(ranked: xr.Dataset) -> Table:
    columns = [ranked[name].values for name in ("taken_at", "lower_bound", "upper_bound")]
    headers = [tr("+10% taken at"), tr("Lower bound"), tr("Upper bound"), tr("Unit")]
    units = [unit_sign(unit) or None for unit in ranked["unit"].values]
    return _by_key(ranked, headers, [*columns, units], tr("The parameters and their bounds"))


def values_table(ranked: xr.Dataset) -> Table:
    units = [unit_sign(unit) or None for unit in ranked["output_unit"].values]
    rows = list(zip(output_names(ranked), ranked["output"].values, ranked["output_value"].values, units, strict=True))
    return Table([tr("Output"), tr("Key"), tr("Value"), tr("Unit")], rows, tr("The outputs of the case as given"))


def output_tables(ranked: xr.Dataset) -> list[Table]:
    variables, found = [name for name in _HEADERS if name in ranked], []
    for index, (name, sizes) in enumerate(zip(output_names(ranked), magnitudes(ranked), strict=True)):
        one = ranked.isel(output=index, parameter=np.argsort(-sizes, kind="stable"))
        value, unit = float(one["output_value"]), unit_sign(one["output_unit"].item())
        headers = [tr(_HEADERS[each]) + f"\n({unit})" * bool(unit and each in _IN_UNITS) for each in variables]
        caption = tr("{output}: {value:number} {unit} as given", output=name, value=value, unit=unit)
        found.append(_by_key(one, headers, [_cells(each, one[each].values) for each in variables], caption))
    return found


def magnitudes(ranked: xr.Dataset) -> np.ndarray:
    return np.abs(np.nan_to_num(ranked[MEASURES[ranked.attrs["method"]]].values))


def measurable(ranked: xr.Dataset) -> np.ndarray:
    """The magnitudes, with 0 for one that may be only the solver's error."""
    sizes = magnitudes(ranked)
    outputs = zip(*(ranked[name].values for name in ("output", "output_unit", "output_value")), strict=True)
    least = np.array([[noise(*each)] for each in outputs]) if ranked.attrs["method"] == "morris" else NOISE
    return np.where(sizes < least, 0.0, sizes)


def key_order(ranked: xr.Dataset) -> np.ndarray:
    """The keys, by the mean over the outputs of their index divided by that output's largest."""
    sizes = measurable(ranked)
    return np.argsort(-(sizes / np.maximum(sizes.max(axis=1, keepdims=True), 1e-300)).sum(axis=0), kind="stable")


def _cells(variable: str, values: np.ndarray) -> Sequence[object]:
    """A pure number shows to the third decimal, below which it is the solver's noise."""
    if variable == "index_class":
        return [tr(name) if name in _CLASSES else name for name in values]
    return list(values) if variable in _IN_UNITS else fixed(values, 3)


def _by_key(ranked: xr.Dataset, headers: list[str], columns: Sequence[Any], caption: str, note: str = "") -> Table:
    names = key_names(ranked.attrs, ranked["parameter"].values)
    rows = list(zip(names.values(), names, *columns, strict=True))
    return Table([tr("Parameter"), tr("Key"), *headers], rows, caption, note=note)
