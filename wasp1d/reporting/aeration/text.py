"""What `aerate` is asked and what it found, as messages."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from wasp1d.assessment.compliance import ROUNDING
from wasp1d.messages import Message, later, read_messages
from wasp1d.reporting.aeration.costs import cost_text, oxygen_text, price_remarks
from wasp1d.reporting.aeration.files import of_state
from wasp1d.reporting.aeration.sites import where_to_install
from wasp1d.reporting.common.blocks import Answer
from wasp1d.reporting.common.labels import unit
from wasp1d.reporting.common.limits import limit_text, period_text, places_text
from wasp1d.times import from_datetime64

CLOSE = 0.1  # a runner-up within this share is named as about as good
SLIGHT = 1.0  # percent; a smaller benefit would be lost in the error of a measurement


def verdict(dataset: xr.Dataset) -> Answer:
    """The question, the recommendation with what it leaves out, its cost, and then the rule that gave it."""
    cost = cost_text(dataset, index) if (index := recommended(dataset)) else []
    return replace(_finding(dataset), question=_question(dataset), cost=cost)


def _question(dataset: xr.Dataset) -> Message:
    places, by_cost = compared_reaches(dataset), dataset.attrs["measure"] == "yearly_cost"
    if "limit_met" in dataset:
        least = later("at the least yearly cost" if by_cost else "with the least oxygen")
        if _asks_for_class(dataset):
            return later("Which scenario meets the target class {least}?", least=least)
        return later(
            "Which scenario keeps {limits:list} in every cell of {places} for {percent:g}% of {period}, {least}?",
            **_limit_words(dataset),
            least=least,
        )
    if not removed(dataset):
        return later("What does it take to raise DO in {places}?", places=places)
    return later(
        "Which scenario cuts {states:labels} in {places} most for its yearly cost?"
        if by_cost
        else "Which scenario cuts {states:labels} in {places} most for the oxygen that it takes?",
        states=removed(dataset),
        places=places,
    )


def _asks_for_class(dataset: xr.Dataset) -> bool:
    return "meets_class" in dataset and (dataset.attrs["aim"] != "limits" or recommended(dataset) is None)


def _finding(dataset: xr.Dataset) -> Answer:
    index, remedy = recommended(dataset), read_messages(dataset.attrs, "remedy")
    rule = [Message("aeration.rule", rule=read_messages(dataset.attrs, "rule")[0])]
    if "limit_met" in dataset and _asks_for_class(dataset):  # otherwise the question has them
        rule.append(Message("aeration.limits", **_limit_words(dataset)))
    elif "limit_met" not in dataset and index is not None:
        rule.append(Message("aeration.benefit", meaning=benefit_meaning(dataset)))
    if unused := dataset["scenario"].values[idle(dataset)].tolist():
        rule.append(Message("aeration.does_nothing", scenarios=unused, count=len(unused)))
    if index is None:
        text, detail, good = _no_choice(dataset, rule)
        return Answer(_paragraph(text, *remedy), detail, good)
    if index:
        changes = list(_changes(dataset, index))
        limited, action = "limit_met" in dataset, _action(dataset, index)
        text = (
            _compliance(dataset, index, action)
            if limited
            else Message("aeration.recommended", action=action, gains=changes)
        )
        also = [later("It also {changes:list}.", changes=changes)] if changes and limited else []
        paragraphs = [[*where_to_install(dataset), *also], [*rule, *_remarks(dataset, index)]]
        paragraphs.append(list(price_remarks(dataset, index)))
    else:
        text, paragraphs = Message("aeration.none_needed", aim=_aim(dataset)), [rule]
    if dataset.attrs.get("aim") == "class":
        paragraphs.append([Message("aeration.class_only"), _shortfall(dataset)])
    left_out = list(_left_out(dataset, index))
    if "meets_class" in dataset and not dataset["meets_class"].values[index]:
        return Answer(_paragraph(text, *left_out, Message("aeration.class_missed"), *remedy), paragraphs, good=False)
    remedy = [later("Aeration alone, as it was tried, would not do."), *remedy] if remedy else []
    return Answer(_paragraph(text, *left_out), [*paragraphs, remedy], good=not left_out)


def recommended(dataset: xr.Dataset) -> int | None:
    names = dataset["scenario"].values.tolist()
    return names.index(dataset.attrs["recommended"]) if dataset.attrs["recommended"] else None


def nearest_to_limits(dataset: xr.Dataset) -> int:
    """The scenario that falls least short, and of those the one that adds least oxygen."""
    short = np.maximum(dataset.attrs["compliance"] - dataset["limit_met"].values, 0).sum(axis=1)
    return int(np.lexsort((dataset["oxygen_added"].values, idle(dataset), short.round(3)))[0])


def period_of(dataset: xr.Dataset, worst: bool = False) -> Message:
    return period_text(dataset.attrs.get("period", "run"), worst)


def lifted(dataset: xr.Dataset, index: int) -> list[tuple[str, float, float]]:
    """Each limit that the baseline misses, with its share of the time before and after. The worst is first."""
    before, after = dataset["limit_met"].values[[0, index]]
    order = np.lexsort((dataset["limit"].values != "do", before))
    missed = [k for k in order if before[k] < dataset.attrs["compliance"] - ROUNDING]
    return [(dataset["limit"].values[k], before[k], after[k]) for k in missed]


def benefit_meaning(dataset: xr.Dataset) -> Message:
    return Message("aeration.cut_in", count=len(removed(dataset)), states=removed(dataset))


def compared_reaches(dataset: xr.Dataset) -> Message:
    return places_text(dataset, dataset["compared"].values == 1)


def _paragraph(*sentences: Message) -> Message:
    return Message("classes.paragraph", sentences=sentences) if len(sentences) > 1 else sentences[0]


def _aim(dataset: xr.Dataset) -> Message:
    return Message(f"aeration.aim_{dataset.attrs.get('aim', 'limits')}")


def _left_out(dataset: xr.Dataset, index: int) -> Iterator[Message]:
    """Each station that is outside a limit for longer than the compliance allows."""
    if "station_fails" not in dataset:
        return
    fails, hours = (
        dataset["station_fails"].values[index].T,
        dataset["station_hours_outside"].values[index].sum(axis=1).T,
    )
    states, values, total = dataset["limit"].values, dataset["limit_value"].values, dataset["month_hours"].values.sum()
    for station in np.flatnonzero(fails.any(axis=1)):
        failures = [
            Message(
                "aeration.below_for" if states[k] == "do" else "aeration.above_for",
                state=states[k],
                value=values[k],
                unit=unit(states[k], dataset),
                hours=max(hours[station, k], 1),
                total=total,
            )
            for k in np.flatnonzero(fails[station])
        ]
        yield Message("aeration.station_fails", name=dataset["station"].values[station], failures=failures)


def _action(dataset: xr.Dataset, index: int) -> Message:
    if dataset["named"].values[index]:
        return Message("aeration.choose", scenario=dataset["scenario"].values[index])
    hours, target, places = daily_hours(dataset), dataset["target"].values[index], compared_reaches(dataset)
    code = "aeration.hold_daily" if hours else "aeration.hold"
    return Message(code, target=target, places=places, periods=_periods(dataset, index), hours=hours)


def _periods(dataset: xr.Dataset, index: int) -> list[Message]:
    days = dataset["day"].values[dataset["hours_aerated"].values[index] > 0]
    months = set(days.astype("M8[M]").astype(int) % 12)
    if len(months) == 12 or len(days) == dataset.sizes["day"]:
        return [Message("aeration.all_year" if len(months) == 12 else "aeration.throughout")]
    periods = []
    for first in sorted(month for month in months if (month - 1) % 12 not in months):
        last = next(month % 12 for month in range(first, first + 12) if (month + 1) % 12 not in months)
        periods.append(
            Message("aeration.in_month" if first == last else "aeration.months", first=first + 1, last=last + 1)
        )
    return periods or [Message("aeration.all_year")]


def daily_hours(dataset: xr.Dataset) -> Message | None:
    """None for the whole day."""
    on, off = ("{:02d}:{:02d}".format(*divmod(round(hour * 60), 60)) for hour in dataset.attrs["hours"])
    return None if tuple(dataset.attrs["hours"]) == (0, 24) else Message("aeration.hours", on=on, off=off)


def _compliance(dataset: xr.Dataset, index: int, action: Message) -> Message:
    shares = [
        later(
            "{state:label} from {before:percent_met}% to {after:percent_met}%", state=name, before=before, after=after
        )
        for name, before, after in lifted(dataset, index)
        if after > before
    ]
    if not shares:
        return Message("aeration.recommended", action=action, gains=[Message("aeration.meets", aim=_aim(dataset))])
    return later(
        "{action}: this meets {aim} and lifts the compliance of {shares:list} of {period}.",
        action=action,
        aim=_aim(dataset),
        shares=shares,
        period=period_of(dataset, worst=True),
    )


def _changes(dataset: xr.Dataset, index: int) -> Iterator[Message]:
    for code, sign in (("aeration.cuts", 1), ("aeration.raises", -1)):
        sizes = {state: sign * dataset[f"{state}_removal"].values[index] for state in removed(dataset)}
        changes = [
            Message("aeration.change", state=state, percent=size, decimals=1 if size >= 0.1 else 2)
            for state, size in sizes.items()
            if size >= 0.005
        ]
        if changes:
            yield Message(code, changes=changes)
    if not removed(dataset) and np.isfinite(do := of_state(dataset, "reach_mean", "do")).all():
        yield Message("aeration.lifts_do", before=do[0], after=do[index])


def idle(dataset: xr.Dataset) -> np.ndarray:
    if "does_nothing" not in dataset:
        return np.zeros(dataset.sizes["scenario"], dtype=bool)
    return np.asarray(dataset["does_nothing"].values == 1)


def _remarks(dataset: xr.Dataset, index: int) -> Iterator[Message]:
    names, outlay, benefit = (dataset[name].values for name in ("scenario", "outlay", "benefit"))
    limited = "limit_met" in dataset
    if beyond := dataset["out_of_reach"].values[index]:
        yield Message("aeration.pure_oxygen", share=beyond)
    for second in np.flatnonzero(dataset["rank"].values == 2):
        pair = [index, int(second)]
        best, other = outlay[pair] if limited else outlay[pair] / benefit[pair]
        if 0 < best > other / (1 + CLOSE):
            yield Message("aeration.close_second", scenario=names[second], share=max(other / best - 1, 0.01))
        else:
            yield Message("aeration.second", scenario=names[second])
    per_oxygen = np.where(benefit > 0, dataset["benefit_per_tonne"].values, np.nan)
    by_cost = dataset.attrs["measure"] == "yearly_cost" and not limited
    if by_cost and np.isfinite(per_oxygen).any() and np.nanargmax(per_oxygen) != index:
        yield Message("aeration.best_per_oxygen", scenario=names[np.nanargmax(per_oxygen)])
    if not limited and np.nanmax(benefit) < SLIGHT:
        yield from (Message("aeration.slight", percent=SLIGHT), Message("aeration.add_limits"))
    if dataset.attrs.get("aim") == "both":
        cheaper = np.flatnonzero((dataset["meets_class"].values == 1) & (outlay < outlay[index]) & ~idle(dataset))
        if len(cheaper):
            yield Message("aeration.class_for_less", scenario=names[cheaper[outlay[cheaper].argmin()]])
    if limited and (
        others := names[(dataset["meets_limits"].values == 1) & np.isnan(outlay) & ~idle(dataset)].tolist()
    ):
        yield Message("aeration.also_meeting", scenarios=others)


def _no_choice(dataset: xr.Dataset, rule: list[Message]) -> tuple[Message, list[Message], bool]:
    """Why nothing is recommended, the details, and whether that is good news."""
    names, add_limits = dataset["scenario"].values, Message("aeration.add_limits")
    if "limit_met" in dataset:
        unpriced = np.isnan(dataset["outlay"].values) & ~idle(dataset)
        for name, code in (
            ("meets_limits", "aeration.met_without_cost"),
            ("meets_class", "aeration.class_without_cost"),
        ):
            if name in dataset and (meeting := (dataset[name].values == 1) & unpriced).any():
                return Message(code, scenarios=names[meeting]), [*rule, Message("aeration.see_warnings")], False
        neither = "meets_class" in dataset and not dataset["meets_class"].values.any()
        text = Message("aeration.none_meets_class" if neither else "aeration.none_meets")
        return text, [_shortfall(dataset), *rule], False
    if idle(dataset)[1:].all():
        return Message("aeration.all_idle"), [*rule[-1:], add_limits], False
    if removed(dataset):
        return Message("aeration.no_benefit"), [*rule, add_limits], False
    added = zip(names[1:], dataset["oxygen_added"].values[1:], strict=True)
    needs = [Message("aeration.takes", scenario=name, oxygen=oxygen_text(kg)) for name, kg in added if len(names) <= 4]
    return Message("aeration.nothing_to_remove"), [*needs, add_limits], True


def _shortfall(dataset: xr.Dataset) -> Message:
    run = dataset.isel(scenario=nearest_to_limits(dataset))
    worst = run.isel(limit=run["limit_met"].values.argmin())
    cell, code = int(worst["limit_cell"]), "aeration.reach_km" if run["length"].values.any() else "aeration.basin"
    place = Message(code, name=run["reach"].values[cell], km=run["x"].values[cell] / 1000)
    scenario, state, share = (worst[name].item() for name in ("scenario", "limit", "limit_met"))
    period = Message("aeration.of_run")
    if (each := run.attrs.get("period", "run")) != "run":
        month = from_datetime64(run["month"].values)[int(worst["limit_month"])]
        period = Message("aeration.month" if each == "month" else "aeration.year_from", month=month)
    return Message("aeration.nearest", scenario=scenario, state=state, place=place, share=share, period=period)


def _limit_words(dataset: xr.Dataset) -> dict[str, Any]:
    each = zip(dataset["limit"].values, dataset["limit_value"].values, strict=True)
    return {
        "limits": [limit_text(dataset, state, value) for state, value in each],
        "places": compared_reaches(dataset),
        "percent": 100 * dataset.attrs["compliance"],
        "period": period_of(dataset),
    }


def removed(dataset: xr.Dataset) -> list[str]:
    return [state for state in ("cod", "nh4") if np.isfinite(dataset[f"{state}_removal"].values[0])]
