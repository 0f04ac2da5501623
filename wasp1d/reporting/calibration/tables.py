"""The tables of `calibrate`, for its CSV files, its page and the terminal."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from wasp1d.assessment.fit import state_fits
from wasp1d.reporting.common.blocks import Table
from wasp1d.reporting.common.cells import fixed
from wasp1d.reporting.common.labels import label_with_unit, unit_sign
from wasp1d.reporting.common.provenance.keys import key_names
from wasp1d.results.goodness import goodness
from wasp1d.results.metadata import is_level
from wasp1d.wording import listed, marked, tr

NAMES = ("parameters.csv", "fit.csv", "correlations.csv", "observations.csv", "samples.csv", "verdicts.csv")
_PARAMETERS = ["value", "low", "high", "unit", "verdict", "standard_error", "given", "lower_bound", "upper_bound"]
_OBSERVATIONS = ["station", "state", "time", "period", "observed", "limit", "simulated", "simulated_before"]
# The codes of the CSV files, as a report words them.
WORDS = {
    "calibration": marked("calibration"),
    "validation": marked("validation"),
    "determined": marked("determined"),
    "poorly determined": marked("poorly determined"),
    "no effect": marked("no effect"),
    "not separable": marked("not separable"),
    "no interval": marked("no interval"),
    "on lower bound": marked("on lower bound"),
    "on upper bound": marked("on upper bound"),
    "good": marked("good"),
    "satisfactory": marked("satisfactory"),
    "poor": marked("poor"),
    "no better than the mean": marked("no better than the mean"),
    "not judged": marked("not judged"),
}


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
    frame = _in_words(parameters(fit), fit)
    frame["name"], frame["unit"] = (
        frame["parameter"].map(key_names(fit.attrs, frame["parameter"])),
        frame["unit"].map(unit_sign),
    )
    headers = {"name": tr("Parameter"), "parameter": tr("Key"), "given": tr("As given"), "value": tr("Fitted")}
    headers |= {"low": tr("95% from"), "high": tr("95% to"), "unit": tr("Unit"), "verdict": tr("Verdict")}
    return Table.of(frame, headers, tr("Fitted values"), 4)


def fit_table(fit: xr.Dataset) -> Table:
    headers = {"period": tr("Period"), "station": tr("Station"), "state": tr("State"), "n": "n"}
    headers |= {"rmse_before": tr("RMSE\nbefore"), "rmse": tr("RMSE\nfitted"), "bias": tr("Bias"), "nse": "NSE"}
    headers |= {"relative_error": tr("Relative error") + "\n(%)"}
    return Table.of(_in_words(scores(fit), fit), headers, tr("Fit to observations"))


def state_table(fit: xr.Dataset) -> Table:
    headers = {"state": tr("State"), "period": tr("Period"), "n": "n", "rmse": tr("RMSE\nfitted")}
    headers |= {
        "rmse_of_mean": tr("RMSE of\ntheir mean"),
        "rmse_of_earlier": tr("RMSE of each\nstation's earlier mean"),
    }
    frame = _in_words(verdicts(fit), fit).dropna(axis=1, how="all")
    note = tr("A useful model has a smaller RMSE than the observations' own mean, and so an NSE above 0.")
    return Table.of(
        frame, headers | {"nse": "NSE", "verdict": tr("Verdict")}, tr("Each state at all stations"), note=note
    )


def rounded(error: float, state: str, fit: xr.Dataset) -> float:
    """To the fifth digit of the state's largest observation: an exact fit leaves only the solver's error."""
    largest = np.nanmax(np.abs(fit["observed"].values[fit["observation_state"].values == state]), initial=0)
    return round(error, 4 - int(np.log10(largest) // 1)) + 0.0 if largest else error


def _in_words(frame: pd.DataFrame, fit: xr.Dataset) -> pd.DataFrame:
    def worded(codes: str) -> str:
        return listed(tr(WORDS.get(code, code)) for code in codes.split(", "))

    columns = {name: frame[name].map(worded) for name in ("period", "verdict") if name in frame}
    columns |= (
        {"state": frame["state"].map(lambda state: label_with_unit(state, result=fit))} if "state" in frame else {}
    )
    for name in (name for name in frame if str(name).startswith(("rmse", "bias"))):
        columns[str(name)] = frame.apply(lambda row, name=name: rounded(row[name], row["state"], fit), axis=1)
    return frame.assign(**columns).round({"relative_error": 3})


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
    names, matrix = list(key_names(fit.attrs, fit["parameter"].values).values()), fit["correlation"].values
    rows = [
        [f"{row + 1}. {name}", *fixed(matrix[row, :row], 2)] + [""] * (len(names) - 1 - row)
        for row, name in enumerate(names)
    ]
    headers = [tr("Parameter"), *map(str, range(1, len(names)))]
    note = tr("Near 1 or -1, the data determine a pair better than either of the two.")
    return Table(headers, rows, tr("Correlations of the fitted values"), note=note) if len(names) > 1 else None


def weight_table(fit: xr.Dataset) -> Table:
    fitted = fit["observation_state"].values[
        (fit["period"] == "calibration").values & fit["simulated"].notnull().values
    ]
    columns = (fit[name].values for name in ("fitted_state", "independent", "weight"))
    rows = [
        [label_with_unit(state, result=fit), int((fitted == state).sum()), round(float(independent)), 1 / weight]
        for state, independent, weight in zip(*columns, strict=True)
    ]
    headers = [tr("State"), tr("Observations fitted"), tr("Independent observations"), tr("Residuals were divided by")]
    note = tr("Each state is weighted by its scatter and by the effective number of its independent observations.")
    return Table(headers, rows, tr("Weights"), note=note)
