"""The CSV files of `aerate`, from its Dataset."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

NAMES = ("comparison.csv", "monthly.csv", "along.csv", "sizing.csv", "low_oxygen.csv")
STATES = ("cod", "nh4", "no3", "do")

_COMPARED = (
    *("cod_removal", "nh4_removal", "oxygen_supplied", "benefit", "benefit_per_tonne", "cod_removed", "nh4_removed"),
    *("oxygen_added", "oxygen_filling", "out_of_reach", "lowest_transfer", "rating", "rating_percentile", "power"),
    *("energy", "energy_cost", "equipment_cost", "other_cost", "yearly_cost", "cost_per_kg_cod", "cost_per_kg_nh4"),
    *("step_benefit", "step_oxygen", "step_cost", "marginal_cost", "meets_limits", "rank"),
)
_SIZED = ("design_temperature", "design_factor", "demand", "box_demand", "design_rating", "box_rating")


def tables(dataset: xr.Dataset) -> dict[str, pd.DataFrame]:
    """Each by its file's name. One that does not apply has its header alone, so that no earlier file stays behind."""
    makers = (_comparison, _monthly, _along, _sizing, _low_oxygen)
    return {name: pd.DataFrame(columns(dataset)) for name, columns in zip(NAMES, makers, strict=True)}


def of_state(dataset: xr.Dataset, name: str, state: str) -> np.ndarray:
    """A variable on (scenario, state, ...) for one state: NaN if the model has no such state."""
    states, values = dataset["state"].values.tolist(), dataset[name].values
    return values[:, states.index(state)] if state in states else np.full_like(values[:, 0], np.nan)


def _labels(dataset: xr.Dataset, repeats: int = 1) -> dict[str, Any]:
    return {name: np.repeat(dataset[name].values, repeats) for name in ("scenario", "target", "season")}


def _comparison(dataset: xr.Dataset) -> dict[str, Any]:
    columns = _labels(dataset) | {state: of_state(dataset, "reach_mean", state) for state in STATES}
    columns |= {name: dataset[name].values for name in _COMPARED if name in dataset}
    if "limit_met" in dataset:
        shares = zip(dataset["limit"].values, dataset["limit_met"].values.T, strict=True)
        columns |= {f"{state}_met": share for state, share in shares}
    return columns | {name: dataset[name].values for name in ("does_nothing", "meets_class") if name in dataset}


def _monthly(dataset: xr.Dataset) -> dict[str, Any]:
    months = np.datetime_as_string(dataset["month"].values, "M")
    columns = _labels(dataset, len(months)) | {"month": np.tile(months, dataset.sizes["scenario"])}
    columns |= {state: of_state(dataset, "monthly_mean", state).ravel() for state in STATES}
    columns |= {f"{state}_removal": of_state(dataset, "monthly_removal", state).ravel() for state in ("cod", "nh4")}
    return columns | {"oxygen_supplied": _supplied(dataset).sum(axis=2).ravel()}


def _along(dataset: xr.Dataset) -> dict[str, Any]:
    supplied = _supplied(dataset).sum(axis=1)
    cells = (dataset["compared"].values == 1) | supplied.any(axis=0)
    places = {name: np.tile(dataset[name].values[cells], len(supplied)) for name in ("river", "reach", "x", "length")}
    rating = dataset["rating_by_cell"].values if "rating_by_cell" in dataset else np.where(supplied, np.nan, 0.0)
    needs = {"oxygen_supplied": supplied[:, cells].ravel(), "rating": rating[:, cells].ravel()}
    return _labels(dataset, cells.sum()) | places | needs


def _sizing(dataset: xr.Dataset) -> dict[str, Any]:
    if "demand" not in dataset:
        return {name: [] for name in (*_labels(dataset), *_SIZED, "design_hours")}
    rows, blank = np.isfinite(dataset["demand"].values), np.full(dataset.sizes["scenario"], np.nan)
    columns = _labels(dataset) | {name: dataset[name].values if name in dataset else blank for name in _SIZED}
    return {name: values[rows] for name, values in columns.items()} | {"design_hours": dataset.attrs["design_hours"]}


def _low_oxygen(dataset: xr.Dataset) -> dict[str, Any]:
    if "hours_low" not in dataset:
        return {name: [] for name in (*_labels(dataset), "threshold", "zone", "hours_low", "length_low")}
    thresholds, zones, count = dataset["threshold"].values, dataset["zone"].values, dataset.sizes["scenario"]
    return _labels(dataset, len(thresholds) * len(zones)) | {
        "threshold": np.tile(np.repeat(thresholds, len(zones)), count),
        "zone": np.tile(zones, count * len(thresholds)),
        **{name: dataset[name].values.ravel() for name in ("hours_low", "length_low")},
    }


def _supplied(dataset: xr.Dataset) -> np.ndarray:
    """By scenario, month and cell."""
    if "oxygen_by_month" in dataset:
        return dataset["oxygen_by_month"].values
    return np.zeros(dataset["volume_mean"].shape)
