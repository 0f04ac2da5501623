"""Design flows from a gauge's record."""

from typing import Any

import numpy as np

from wasp1d.case import Series
from wasp1d.errors import InputError
from wasp1d.messages import Message
from wasp1d.times import DAY
from wasp1d.wording import tr

RISK = 0.1  # of a drier year: once in ten years, or 90% reliability
MIN_YEARS, USUAL_YEARS = 5, 10
COMPLETE = 0.9  # share of its days, or months, that a year must have


def low_flow(record: Series, method: str, river: str) -> tuple[float, Message, list[Message]]:
    """The flow in m3/s, how it was found, and any warnings."""
    import pandas as pd

    def refuse(found: str) -> InputError:
        other = tr(", or a record under `gauge`") if river == "main" else ""
        return InputError(
            tr(
                'capacity.flow: "{method}" of {river}: {found}; give a flow in m3/s{other}',
                method=method,
                river=river,
                found=found,
                other=other,
            )
        )

    record = record.stated.steps if record.stated and record.stated.kept else record
    if len(record.values) == 1:
        raise refuse(tr("the headwater's flow is one number, not a record"))
    flows = pd.Series(record.values, pd.to_datetime(record.times, unit="s"))
    if flows.min() < 0:
        raise refuse(
            tr("the record has a negative flow, {flow:g} m3/s on {day:%Y-%m-%d}", flow=flows.min(), day=flows.idxmin())
        )
    spacing = float(np.median(np.diff(record.times)))
    daily = flows.resample("D").mean()
    if method == "lowest":
        return float(daily.min()), Message("capacity.lowest_daily" if spacing < 1.5 * DAY else "capacity.lowest"), []
    if spacing > (1.5 if method == "7Q10" else 32) * DAY:
        raise refuse(
            tr("the record is not daily or finer" if method == "7Q10" else "the record is not monthly or finer")
        )
    if method == "7Q10":
        minima, left_out = _yearly_minima(daily.rolling(7, center=True).mean(), daily, 365)
    else:
        months = daily.resample("MS")
        monthly = months.mean().where(months.count() >= max(15 * DAY // max(spacing, DAY), 1))
        minima, left_out = _yearly_minima(monthly, monthly, 12)
    if len(minima) < MIN_YEARS:
        raise refuse(
            tr(
                "the record has {count} complete calendar years, and at least {least} are needed",
                count=len(minima),
                least=MIN_YEARS,
            )
        )
    warnings = []
    if len(minima) < USUAL_YEARS:
        warnings.append(Message("capacity.few_years", river=river, years=len(minima), usual=USUAL_YEARS))
    if left_out:
        warnings.append(Message("capacity.incomplete_years", river=river, years=left_out))
    code = "capacity.7q10" if method == "7Q10" else "capacity.driest_month"
    return _ten_year_low(minima), Message(code, years=len(minima)), warnings


def _yearly_minima(means: Any, present: Any, in_a_year: int) -> tuple[np.ndarray, list[int]]:
    minima = means.groupby(means.index.year).min()
    complete = (present.groupby(present.index.year).count() >= COMPLETE * in_a_year) & minima.notna()
    return minima[complete].to_numpy(), minima.index[~complete].tolist()


def _ten_year_low(minima: np.ndarray) -> float:
    """By a log-Pearson III distribution, fitted by moments to the years that did not run dry."""
    from scipy import stats

    dry = float(np.mean(minima < 1e-9))
    if dry >= RISK:
        return 0.0
    logs = np.log(minima[minima >= 1e-9])
    if np.ptp(logs) < 1e-9:
        return float(np.exp(logs[0]))
    fitted = stats.pearson3(stats.skew(logs, bias=False), logs.mean(), logs.std(ddof=1))
    return float(np.exp(fitted.ppf((RISK - dry) / (1 - dry))))
