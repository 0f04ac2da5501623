"""An ensemble's tables, the same on its page and in a terminal."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from wasp1d.case.source.document import file_name
from wasp1d.messages import Message, read_messages
from wasp1d.reporting.common.blocks import Table
from wasp1d.reporting.common.cells import month_cells, probabilities
from wasp1d.reporting.common.labels import label_with_unit
from wasp1d.reporting.common.money import currency_note, money_header
from wasp1d.reporting.common.provenance.keys import key_names
from wasp1d.reporting.ensemble.text import at_target, band, miss
from wasp1d.times import month_of
from wasp1d.wording import in_words, marked, month_name, number, tr

# A scenario's measures: the title, the unit, and how many of the result's units make one.
MEASURES = {
    "cod_removal": (marked("COD cut"), "%", 1),
    "nh4_removal": (marked("NH4-N cut"), "%", 1),
    "oxygen_added": (marked("Oxygen added"), "t", 1000),
    "yearly_cost": (marked("Cost"), "", 1),
}
_DISTRIBUTIONS = {
    "uniform": marked("uniform"),
    "loguniform": marked("log-uniform"),
    "triangular": marked("triangular"),
    "normal": marked("normal"),
    "lognormal": marked("log-normal"),
}
_TERMS = {
    "mode": marked("mode {value}"),
    "mean": marked("mean {value}"),
    "sd": marked("standard deviation {value}"),
    "median": marked("median {value}"),
    "factor": marked("factor {value}"),
    "from": marked("at least {value}"),
    "to": marked("at most {value}"),
}


def means(dataset: xr.Dataset, states: Sequence[str]) -> Table:
    caption, places = tr("Means of {states:labels}, weighted by volume", states=states), dataset["place"].values
    brief = [
        [place, *(_range(dataset["place_mean"].sel(state=name, place=place)) for name in states)] for place in places
    ]
    rows = [
        [place, label_with_unit(name, result=dataset), *_spread(dataset["place_mean"].sel(state=name, place=place))]
        for name in states
        for place in places
    ]
    in_full = Table([tr("Reach"), tr("State"), *_spread_headers(dataset)], rows, caption, note=_spread_note(dataset))
    headers = [tr("Reach"), *(label_with_unit(name, "\n", dataset) for name in states)]
    note = Message("ensemble.of_members", band=band(dataset), runs=int(dataset.attrs["runs"]))
    return Table(headers, brief, caption, note=note, for_workbook=in_full)


def misses(dataset: xr.Dataset) -> Table | None:
    if "target" not in dataset.attrs:
        return None
    monthly, calendar = at_target(dataset, "place_miss_probability").values, month_of(dataset["month"].values)
    note = tr("Each month is the mean of its years.") if len(calendar) > 12 else ""
    months = range(1, 13) if note else calendar
    monthly = np.array([monthly[calendar == month].mean(axis=0) for month in months])
    overall = at_target(dataset, "place_miss_probability_overall").values
    rows = [
        [place, *probabilities([overall[index], *monthly[:, index]])]
        for index, place in enumerate(dataset["place"].values)
    ]
    whole = {"year": tr("Any year"), "month": tr("Any month")}.get(dataset.attrs.get("period", ""), tr("Whole run"))
    caption = tr("Probability that {event} somewhere in the reach", event=miss(dataset))
    return Table([tr("Reach"), whole, *(month_name(month, short=True) for month in months)], rows, caption, note=note)


def class_misses(dataset: xr.Dataset) -> Table | None:
    if "class_miss_probability_anywhere" not in dataset:
        return None
    shares = [dataset["class_miss_probability_overall"].values, *dataset["class_miss_probability"].values]
    names = [tr("Any month"), *month_cells(dataset["month"].values)]
    rows = [[name, *probabilities(row)] for name, row in zip(names, shares, strict=True)]
    caption = tr("Probability that the month's mean in time misses the target class")
    return Table([tr("Month"), *map(str, dataset["point"].values)], rows, caption)


def of_scenarios(dataset: xr.Dataset) -> list[Table | None]:
    """With what the case asks for first: its limits, or else the cuts."""
    found = [gains(dataset), costs(dataset)]
    return found[::-1] if measured(dataset, ["meets_limits_probability"]) else found


def gains(dataset: xr.Dataset) -> Table | None:
    if "best_probability" not in dataset:
        return None
    note = tr("The best is chosen by this rule: {rule:prose}.", rule=read_messages(dataset.attrs, "rule"))
    caption = tr("Each scenario against the same member's baseline")
    return _by_scenario(
        dataset, {"best_probability": tr("Chance of\nbeing best")}, ["cod_removal", "nh4_removal"], caption, [note]
    )


def costs(dataset: xr.Dataset) -> Table | None:
    if "best_probability" not in dataset:
        return None
    shares, notes = (
        {"meets_limits_probability": tr("Meets limits")},
        currency_note(dataset) * ("yearly_cost" in dataset),
    )
    return _by_scenario(dataset, shares, ["oxygen_added", "yearly_cost"], tr("What each scenario takes"), notes)


def inputs(dataset: xr.Dataset) -> Table:
    names, origins = key_names(dataset.attrs, dataset["key"].values), map(_distribution, dataset["distribution"].values)
    columns = (names.values(), names, origins, *np.percentile(dataset["sample"].values, [0, 50, 100], axis=0))
    headers = [tr("Parameter"), tr("Key"), tr("Distribution"), tr("Lowest"), tr("Median"), tr("Highest")]
    note = tr("Each is in the base unit of its key, which the tables of inputs give.")
    return Table(headers, list(zip(*columns, strict=True)), tr("The values that the members took"), note=note)


def measured(dataset: xr.Dataset, names: Sequence[str]) -> list[str]:
    return [name for name in names if name in dataset and dataset[name].notnull().any()]


def _distribution(stored: str) -> str:
    """From the English in which a result holds it, such as "normal, mean 2, sd 0.5, from 0"."""
    name, _, terms = stored.partition(", ")
    if name not in _DISTRIBUTIONS:
        return tr("from {file}", file=file_name(stored.removeprefix("from ")))
    parts = [tr(_TERMS[word], value=value) for word, value in re.findall(r"([a-z]+) ([^\s,]+)", terms)]
    return tr("{distribution}: {terms:list}", distribution=tr(_DISTRIBUTIONS[name]), terms=parts)


def _by_scenario(
    dataset: xr.Dataset, shares: dict[str, str], names: Sequence[str], caption: str, notes: list[str]
) -> Table:
    headers, columns = [tr("Scenario")], [dataset["scenario"].values]
    for name in measured(dataset, list(shares)):
        headers.append(shares[name])
        columns.append(probabilities(dataset[name].values))  # type: ignore[arg-type]
    for name in measured(dataset, names):
        title, unit, size = MEASURES[name]
        titles = [tr("{quantity}: median", quantity=tr(title)), *_spread_headers(dataset)[1:]]
        headers += [f"{each}\n({unit})" if unit else money_header(dataset, each) for each in titles]
        columns += _spread(dataset[name] / size)
    best = dataset["best_probability"].values
    note, highlight = in_words([_spread_note(dataset), *notes]).strip(), [int(best.argmax())] if best.any() else []
    return Table(headers, list(zip(*columns, strict=True)), caption, highlight=highlight, note=note)


def _range(values: xr.DataArray) -> object:
    median, low, high = (float(value) for value in (values.sel(percentile=50), values[0], values[-1]))
    if np.isnan(median) or number(low) == number(high):
        return median
    return tr("{median:number} ({low:number} to {high:number})", median=median, low=low, high=high)


def _outer(dataset: xr.Dataset | xr.DataArray) -> list[float]:
    """The lowest and the highest percentile, without the median."""
    return [each for each in dataset["percentile"].values[[0, -1]] if each != 50]


def _spread(values: xr.DataArray) -> list[Any]:
    return list(values.sel(percentile=[50, *_outer(values)]).transpose("percentile", ...).values)


def _spread_headers(dataset: xr.Dataset) -> list[str]:
    return [tr("Median"), *(f"P{each:g}" for each in _outer(dataset))]


def _spread_note(dataset: xr.Dataset) -> str:
    if not (outer := _outer(dataset)):
        return ""
    return tr("P{share:g} is the value that {share:g}% of the members lie below.", share=outer[0])
