"""An ensemble's findings."""

import numpy as np
import xarray as xr

from wasp1d.messages import Message
from wasp1d.reporting.common.blocks import Answer
from wasp1d.results.summary import in_water
from wasp1d.times import from_datetime64, month_names
from wasp1d.wording import tr

LIKELY = 0.05  # a probability of missing the target from which the answer is bad news
MOST_STATES = 4
MOST_MONTHS = 6  # that are named


def present(dataset: xr.Dataset) -> list[str]:
    """The states that are not 0 throughout, with oxygen first."""
    states = in_water(dataset)
    found = [name for name in states if name == "do" or (dataset[f"{name}_max"].values > 0).any()]
    return sorted(found, key=lambda name: name != "do") or states[:1]


def in_groups(dataset: xr.Dataset) -> list[list[str]]:
    """Those states, as many at a time as one figure or table holds."""
    states = present(dataset)
    return [states[first : first + MOST_STATES] for first in range(0, len(states), MOST_STATES)]


def at_target(dataset: xr.Dataset, name: str) -> xr.DataArray:
    return dataset[name].sel(threshold=dataset.attrs["target"], drop=True)


def months(dataset: xr.Dataset) -> list[str]:
    """Their names, with the years where there is more than one."""
    first, last = dataset["month"].dt.year.values[[0, -1]]
    return month_names(dataset["month"].values, years=bool(first != last))


def band(dataset: xr.Dataset) -> Message:
    """What a band shows."""
    low, high = dataset["percentile"].values[[0, -1]]
    return Message("ensemble.median") if low == high else Message("ensemble.band", low=low, high=high)


def miss(dataset: xr.Dataset, period: str = "run") -> Message:
    """What it is to miss the target in some such period."""
    target, compliance = dataset.attrs["target"], dataset.attrs["compliance"]
    if compliance == 1:
        return Message("ensemble.below_target", target=target)
    percent = 100 * (1 - compliance)
    if period == "run":
        return Message("ensemble.below_target_too_long", target=target, percent=percent)
    within = Message("ensemble.year" if period == "year" else "ensemble.month")
    return Message("ensemble.below_target_in_period", target=target, percent=percent, period=within)


def answer(dataset: xr.Dataset) -> Answer:
    runs = int(dataset.attrs["runs"])
    if "target" not in dataset.attrs:
        spread = [Message("ensemble.of_members", band=band(dataset), runs=runs), *_best(dataset)]
        return Answer(
            _mean(dataset), spread, question=tr("How uncertain are the results, given these uncertain inputs?")
        )
    overall = at_target(dataset, "place_miss_probability_overall").values
    monthly = at_target(dataset, "place_miss_probability").values
    worst = max(range(len(overall)), key=lambda index: (overall[index], monthly[:, index].sum()))
    event = miss(dataset, dataset.attrs.get("period", "run"))
    if overall[worst] == 0:
        text = Message("ensemble.no_risk", event=event, runs=runs)
        detail = [Message("ensemble.risk_bound", percent=100 * (1 - 0.05 ** (1 / runs)))]
    else:
        place = dataset["place"].values[worst]
        code = "ensemble.risk_in_all" if overall[worst] == 1 else "ensemble.risk"
        text = Message(code, share=overall[worst], runs=runs, event=event, place=place)
        detail = [_worst_months(dataset, monthly[:, worst], place)] if len(monthly) > 1 else []
    question = tr("How likely is it that {event}, given the uncertain inputs?", event=event)
    return Answer(text, detail + _best(dataset), bool(overall[worst] < LIKELY), question)


def _mean(dataset: xr.Dataset) -> Message:
    state, place = present(dataset)[0], dataset["place"].values[-1]
    values = dataset["place_mean"].sel(state=state, place=place)
    median, low, high = map(float, (values.sel(percentile=50), values[0], values[-1]))
    code = "ensemble.mean" if low == high else "ensemble.mean_band"
    return Message(code, state=state, place=place, median=median, low=low, high=high)


def _worst_months(dataset: xr.Dataset, shares: np.ndarray, place: str) -> Message:
    worst = from_datetime64(dataset["month"].values[shares == shares.max()])
    if len(worst) == len(shares):
        return Message("ensemble.risk_every_month", place=place, share=shares.max())
    if len(worst) > MOST_MONTHS:
        return Message("ensemble.risk_many_months", place=place, share=shares.max(), count=len(worst))
    return Message("ensemble.risk_months", place=place, share=shares.max(), months=worst)


def _best(dataset: xr.Dataset) -> list[Message]:
    if "best_probability" not in dataset:
        return []
    shares = dataset["best_probability"].values
    if not shares.any():
        return [Message("ensemble.never_recommended")]
    best = Message("ensemble.best", scenario=dataset["scenario"].values[shares.argmax()], share=shares.max())
    none = 1 - shares.sum()
    return [best, Message("ensemble.not_always_recommended", share=none)] if none > 1e-9 else [best]
