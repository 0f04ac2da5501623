"""The tables of `calibrate`, for its CSV files, its page and the terminal."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from wasp1d.assessment.fit import state_fits
from wasp1d.reporting.common.blocks import Table
from wasp1d.reporting.common.labels import label_with_unit
from wasp1d.results.goodness import goodness
from wasp1d.results.metadata import is_level

NAMES = ("parameters.csv", "fit.csv", "correlations.csv", "observations.csv", "samples.csv", "verdicts.csv")
_PARAMETERS = ["value", "low", "high", "unit", "verdict", "standard_error", "given", "lower_bound", "upper_bound"]
_OBSERVATIONS = ["station", "state", "time", "period", "observed", "limit", "simulated", "simulated_before"]


def files(fit: xr.Dataset) -> dict[str, pd.DataFrame]:
    """By file name."""
    keys = fit["parameter"].values
    frames = (
        parameters(fit),
        scores(fit),
        pd.DataFrame(fit["correlation"].values, pd.Index(keys, name="parameter"), keys).reset_index(),
        _observations(fit),
        pd.DataFrame(fit["samples"].values, columns=keys),
        verdicts(fit),
    )
    return dict(zip(NAMES, frames, strict=True))


def parameter_table(fit: xr.Dataset) -> Table:
    headers = {"parameter": "Key", "given": "Was", "value": "Fitted", "low": "95% from", "high": "to"}
    return Table.of(parameters(fit), headers | {"unit": "Unit", "verdict": "Verdict"}, "Fitted values", 4)


def fit_table(fit: xr.Dataset) -> Table:
    frame = scores(fit)
    frame["state"] = frame["state"].map(lambda state: label_with_unit(state, result=fit))
    headers = {"period": "Period", "station": "Station", "state": "State", "n": "n"}
    headers |= {"rmse_before": "RMSE\nbefore", "rmse": "RMSE\nfitted", "bias": "Bias", "nse": "NSE"}
    return Table.of(frame, headers | {"relative_error": "Relative error\n(%)"}, "Fit to observations")


def state_table(fit: xr.Dataset) -> Table:
    frame = verdicts(fit)
    frame["state"] = frame["state"].map(lambda state: label_with_unit(state, result=fit))
    headers = {"state": "State", "period": "Period", "n": "n", "rmse": "RMSE\nfitted"}
    headers |= {"rmse_of_mean": "RMSE of\ntheir mean", "rmse_of_earlier": "RMSE of each\nstation's earlier mean"}
    caption = "Each state at all stations, against the observations' own mean"
    return Table.of(frame.dropna(axis=1, how="all"), headers | {"nse": "NSE", "verdict": "Verdict"}, caption)


def verdicts(fit: xr.Dataset) -> pd.DataFrame:
    return pd.DataFrame(
        {"state": state, "period": period, **skill._asdict(), "rmse_of_earlier": of_earlier}
        for state, period, skill, of_earlier in state_fits(fit)
    )


def parameters(fit: xr.Dataset) -> pd.DataFrame:
    return fit[_PARAMETERS].to_dataframe().reset_index()


def _observations(fit: xr.Dataset) -> pd.DataFrame:
    frame = fit[["period", "observed", "observation_limit", "simulated", "simulated_before"]].to_dataframe()
    return frame.rename(columns=lambda name: name.removeprefix("observation_"))[_OBSERVATIONS]


def scores(fit: xr.Dataset, by: Sequence[str] = ("period", "station", "state")) -> pd.DataFrame:
    rows = []
    for names, group in _observations(fit).groupby(list(by), sort=False):
        on_datum = is_level(fit.attrs, group["state"].iloc[0])
        after, before = (goodness(group.observed, group[name], group.limit, on_datum) for name in _OBSERVATIONS[-2:])
        rows.append(dict(zip(by, names, strict=True)) | after._asdict() | {"rmse_before": before.rmse})
    return pd.DataFrame(rows).sort_values("period", kind="stable")


def correlation_table(fit: xr.Dataset) -> Table | None:
    names, matrix = fit["parameter"].values, fit["correlation"].values
    rows = [
        [f"{row + 1}. {name}", *("-" if np.isnan(value) else f"{value:.2f}" for value in matrix[row, :row])]
        + [""] * (len(names) - 1 - row)
        for row, name in enumerate(names)
    ]
    caption = "Correlations of the fitted values. Near 1 or -1, the data determine a pair better than either key."
    return Table(["Key", *map(str, range(1, len(names)))], rows, caption) if len(names) > 1 else None


def weight_table(fit: xr.Dataset) -> Table:
    fitted = fit["observation_state"].values[
        (fit["period"] == "calibration").values & fit["simulated"].notnull().values
    ]
    columns = (fit[name].values for name in ("fitted_state", "independent", "weight"))
    rows = [
        [label_with_unit(state, result=fit), int((fitted == state).sum()), round(float(independent)), 1 / weight]
        for state, independent, weight in zip(*columns, strict=True)
    ]
    headers = ["State", "Observations fitted", "Effective independent observations", "Residuals were divided by"]
    return Table(headers, rows, "Weights: each state is weighted by its scatter and by its independent observations")
