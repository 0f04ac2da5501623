"""An ensemble's tables, the same on its page and in a terminal."""

import numpy as np
import xarray as xr

from wasp1d.reporting.common.blocks import Table
from wasp1d.reporting.common.labels import label_with_unit
from wasp1d.reporting.common.money import money_header
from wasp1d.reporting.ensemble.text import at_target, band, miss, months, present
from wasp1d.times import month_of
from wasp1d.wording import MISSING, MONTHS, number, percent

MOST_STATES = 6
_GAINS = {"best_probability": "Best", "cod_removal": "COD cut\n(%)", "nh4_removal": "NH4-N cut\n(%)"}
_COSTS = {
    "meets_limits_probability": "Meets\nlimits",
    "oxygen_added": "Oxygen added\n(t)",
}


def means(dataset: xr.Dataset) -> Table:
    states = present(dataset)[:MOST_STATES]
    rows = [
        [place, *(_range(dataset["place_mean"].sel(state=name, place=place)) for name in states)]
        for place in dataset["place"].values
    ]
    caption = f"Means over the run, weighted by volume: the members' {band(dataset)}"
    return Table(["Reach", *(label_with_unit(name, "\n") for name in states)], rows, caption)


def misses(dataset: xr.Dataset) -> Table | None:
    if "target" not in dataset.attrs:
        return None
    monthly, names = at_target(dataset, "place_miss_probability").values, months(dataset)
    caption = f"Probability that {miss(dataset)} somewhere in the reach"
    if len(names) > 12:
        calendar = month_of(dataset["month"].values)
        monthly = np.array([monthly[calendar == month].mean(axis=0) for month in range(1, 13)])
        names = [name[:3] for name in MONTHS]
        caption += "; each month is the mean of its years"
    overall = at_target(dataset, "place_miss_probability_overall").values
    rows = [
        [place, percent(overall[index]), *map(percent, monthly[:, index])]
        for index, place in enumerate(dataset["place"].values)
    ]
    whole = {"year": "Any year", "month": "Any month"}.get(dataset.attrs.get("period", ""), "Run")
    return Table(["Reach", whole, *(name.replace(" ", "\n") for name in names)], rows, caption)


def class_misses(dataset: xr.Dataset) -> Table | None:
    if "class_miss_probability_anywhere" not in dataset:
        return None
    shares = [dataset["class_miss_probability_overall"].values, *dataset["class_miss_probability"].values]
    rows = [[name, *map(percent, row)] for name, row in zip(["Any month", *months(dataset)], shares, strict=True)]
    caption = "Probability that the month's mean in time misses the target class"
    return Table(["Month", *map(str, dataset["point"].values)], rows, caption)


def gains(dataset: xr.Dataset) -> Table | None:
    caption = f"Each scenario against the same member's baseline: {band(dataset)}. "
    return _by_scenario(dataset, _GAINS, caption + f"The best is chosen by this rule: {dataset.attrs.get('rule')}")


def costs(dataset: xr.Dataset) -> Table | None:
    headers = _COSTS | {"yearly_cost": money_header(dataset, "Cost")}
    return _by_scenario(dataset, headers, f"What each scenario takes: {band(dataset)}")


def inputs(dataset: xr.Dataset) -> Table:
    samples = dataset["sample"].values
    columns = (dataset["key"].values, dataset["distribution"].values, *np.percentile(samples, [0, 50, 100], axis=0))
    headers = ["Key", "Distribution", "Lowest", "Median", "Highest"]
    return Table(headers, list(zip(*columns, strict=True)), "The values that the members took, in base units")


def _by_scenario(dataset: xr.Dataset, headers: dict[str, str], caption: str) -> Table | None:
    if "best_probability" not in dataset:
        return None
    names = [name for name in headers if name in dataset and dataset[name].notnull().any()]

    def cell(name: str, scenario: str) -> str:
        values = dataset[name].sel(scenario=scenario) / (1000 if name == "oxygen_added" else 1)
        return _range(values) if values.ndim else percent(float(values))

    rows = [[scenario, *(cell(name, scenario) for name in names)] for scenario in dataset["scenario"].values]
    best = dataset["best_probability"].values
    marked = [int(best.argmax())] if best.any() else []
    return Table(["Scenario", *(headers[name] for name in names)], rows, caption, highlight=marked)


def _range(values: xr.DataArray) -> str:
    median, low, high = (float(value) for value in (values.sel(percentile=50), values[0], values[-1]))
    if np.isnan(median):
        return MISSING
    return number(median) if low == high else f"{number(median)} ({number(low)} to {number(high)})"
