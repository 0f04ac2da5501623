"""The design condition: the case as the allowable loads are worked out for it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from wasp1d.case import Case, Series
from wasp1d.case.lookup import written
from wasp1d.case.schema.capacity import Capacity
from wasp1d.case.schema.network import headwater_key
from wasp1d.errors import InputError
from wasp1d.messages import Message, Note
from wasp1d.river.derived import DailyMean, Sunlight, schedule
from wasp1d.river.flows import steady_flow
from wasp1d.river.grid import Grid
from wasp1d.river.mean_year import slow_stores
from wasp1d.river.past import tides_of
from wasp1d.river.surroundings import Floor
from wasp1d.studies.capacity.low_flow import low_flow
from wasp1d.studies.capacity.outfalls import mean_product
from wasp1d.times import moment_at, period_starts, seconds
from wasp1d.wording import tr

Span = tuple[float, float]


@dataclass(frozen=True)
class Condition:
    """`case` is the user's case with `changes`. In a steady one, no input varies."""

    case: Case
    changes: Mapping[str, Any]
    steady: bool
    period: Span
    description: Message
    floor: Floor | None
    month: int = 0
    warnings: tuple[Message, ...] = ()

    @property
    def aerated(self) -> bool:
        return self.floor is not None or bool(_aerators(self.case))

    def without_aeration(self) -> "Condition":
        stopped = {f"aerator.{aerator.name}.rating": 0.0 for aerator in _aerators(self.case)}
        return replace(self, case=self.case.replace(stopped), floor=None)


def conditions(case: Case, asked: Capacity) -> list[Condition]:
    """One condition, or one for each month of the year."""
    period = _period(case, asked)
    floor = Floor(case.aeration.reaches, asked.do_floor, hours=case.aeration.hours) if asked.do_floor else None
    over_time = asked.statistic or asked.compliance or (asked.flow is None and _varies(case, floor))
    kind = asked.condition or ("dynamic" if over_time else "steady")
    dates = Message("capacity.dates", start=period[0], end=period[1])
    if kind == "dynamic":
        statistic = f"_{asked.statistic}" if asked.statistic in ("mean", "nemerow") else ""
        description = Message(f"capacity.dynamic{statistic}", period=dates)
        if asked.compliance and asked.compliance < 1:
            description = Message("capacity.dynamic_compliance", period=dates, percent=100 * asked.compliance)
        return [Condition(case, {}, False, period, description, floor)]
    if floor and floor.hours != (0, 24):
        raise InputError(tr('capacity.do_floor: aeration.hours covers only part of the day; use condition = "dynamic"'))
    if kind == "steady":
        return [_steady(case, asked, [period], floor, dates)]
    edges = [period[0], *period_starts(*period, "M")[1:], period[1]]
    by_month: dict[int, list[Span]] = {}
    for span in pairwise(edges):
        by_month.setdefault(moment_at(span[0]).month, []).append(span)
    return [
        replace(_steady(case, asked, spans, floor, Message("capacity.month", month=month)), month=month)
        for month, spans in sorted(by_month.items())
    ]


def notes_that_apply(case: Case) -> tuple[Note, ...]:
    """Month by month, no line is drawn between means, so what such lines would change is not said."""
    if not (case.capacity and case.capacity.condition == "monthly"):
        return case.notes
    return tuple(n for n in case.notes if getattr(n.message.values.get("note"), "code", "") != "case.load_changed")


def _period(case: Case, asked: Capacity) -> Span:
    start, end = asked.start or case.time.start, asked.end or case.time.end
    if not case.time.start <= start < end <= case.time.end:
        raise InputError(
            tr(
                "capacity.start and capacity.end: found {start} to {end}; expected a period within the run, {first} "
                "to {last}",
                start=start,
                end=end,
                first=case.time.start,
                last=case.time.end,
            )
        )
    return seconds(start), seconds(end)


def _aerators(case: Case) -> list[Any]:
    return [aerator for river in case.rivers for aerator in river.aerators if aerator.rating]


def _sunlit(case: Case) -> list[tuple[str, Sunlight]]:
    """The key of each reach or basin whose light is computed."""
    found = []
    for kind, waters in (("reach", case.reaches), ("basin", case.basins)):
        for water in waters:
            at = case.environment_of(water)
            if at.light is None and at.latitude is not None and at.longitude is not None:
                found.append(
                    (f"{kind}.{water.name}", Sunlight(at.latitude, at.longitude, at.cloud, case.time.utc_offset))
                )
    return found


def _varies(case: Case, floor: Floor | None) -> bool:
    """Whether the case lacks a steady state of its own."""
    switched = any(
        schedule(1, each.months, each.hours).constant is None or each.on_below != each.off_above
        for each in _aerators(case)
    )
    still = bool(case.rivers) and all(inflow.flow.constant == 0 for inflow in case.inflows)
    part_time = floor is not None and floor.hours != (0, 24)
    varying = any(series.constant is None for _, series in case.series())
    return switched or still or part_time or varying or bool(_sunlit(case) or _draining(case))


def _draining(case: Case) -> dict[str, float]:
    """In a case of constant inputs, each sluice that lets out more than its pool gets, with what it gets."""
    if not any(weir.release for river in case.rivers for weir in river.weirs):
        return {}
    grid = Grid(case)
    flow = steady_flow(grid, lambda series: series.constant or 0.0).flow
    releases = [(weir.name, weir.release.constant or 0.0, flow[cell]) for weir, cell in grid.weirs if weir.release]
    return {name: float(arriving) for name, release, arriving in releases if release > arriving * (1 + 1e-9)}


def _steady(case: Case, asked: Capacity, spans: list[Span], floor: Floor | None, period: Message) -> Condition:
    """Unless a steady state is asked for by name, a design flow keeps the tide, with the gates and pumps."""
    means = _means(case, spans, as_stated=asked.condition == "monthly")
    flows, inputs, warnings = _design_flows(case, asked)
    if tidal := bool(tides_of(case)) and asked.condition is None:
        means = {key: mean for key, mean in means.items() if not _follows_tide(case, key)}
    elif tides_of(case):
        warnings.append(Message("capacity.no_tide"))
    changes: dict[str, Any] = means | flows
    on_bed = {name: value for name, value in (written(case, "initial") or {}).items() if name in case.model.on_bed}
    if case.starts_as_given:
        changes["initial"] = on_bed or None
    if any(key.endswith(".light") for key in means):
        by_day = [name for name in asked.pollutants if name in ("temperature", *case.formulas)]
        warnings += [Message("capacity.no_night")] if asked.state == "do" else []
        warnings += [Message("capacity.no_afternoon", states=by_day)] if by_day else []
    if flows and slow_stores(case):
        warnings.append(Message("capacity.bed_at_design_flow"))
    if on_bed:
        warnings.append(Message("capacity.bed_as_given", states=list(on_bed)))
    months = {moment_at(time).month for span in spans for time in period_starts(*span, "M")}
    for aerator in _aerators(case):
        if aerator.hours != (0, 24) or not months.issubset(aerator.months):
            changes[f"aerator.{aerator.name}.rating"] = 0.0
            if not months.isdisjoint(aerator.months):
                warnings.append(Message("capacity.part_time_aerator", name=aerator.name))
        elif len(aerator.months) < 12:
            changes[f"aerator.{aerator.name}.months"] = None
    keys = [*(headwater_key(river) for river in case.rivers), *(f"source.{s.name}" for s in case.sources)]
    water = [changes.get(f"{key}.flow", inflow.flow.constant) for key, inflow in zip(keys, case.inflows, strict=True)]
    if case.rivers and not any(water) and not tidal:
        raise InputError(
            tr('capacity.condition: no water flows on average {period}; use condition = "dynamic"', period=period)
        )
    for name, arriving in _draining(case.replace(changes)).items():
        changes[f"weir.{name}.release"] = arriving
        warnings.append(Message("capacity.sluice", name=name, flow=arriving))
    # So that the written case asks the same question of the river that it now describes.
    changes |= {"capacity.flow": None, "capacity.gauge": None, "capacity.condition": "dynamic" if tidal else "steady"}
    if means.keys() - flows.keys():
        inputs.append(Message("capacity.other_means" if inputs else "capacity.all_means", period=period))
    if tidal:
        description = Message("capacity.tidal", period=period, inputs=inputs)
        return Condition(case.replace(changes), changes, False, spans[0], description, floor, 0, tuple(warnings))
    description = Message("capacity.steady", inputs=inputs) if inputs else Message("capacity.steady_as_given")
    return Condition(case.replace(changes), changes, True, case.time.span, description, floor, 0, tuple(warnings))


def _follows_tide(case: Case, key: str) -> bool:
    pumps = [f"withdrawal.{each.name}.flow" for river in case.rivers for each in river.withdrawals if each.into]
    levels = [f"tributary.{river.name}.outlet.level" for river in case.rivers]
    is_lever = key.startswith("gate.") or (key.startswith("weir.") and key.endswith(".crest"))
    return is_lever or key in ("outlet.level", *levels, *pumps)


def _means(case: Case, spans: list[Span], as_stated: bool) -> dict[str, float]:
    """Each varying input's mean. An outfall's concentration is weighted by its flow, which keeps its mean load.

    If `as_stated`, a mean or a monthly sample counts for its own period alone, and not for the lines to its neighbours.
    """

    def mean(series: Series, weight: Series | None = None) -> float:
        lengths = np.diff(spans).ravel()
        if weight is None or mean(weight) == 0:
            return float(np.average([series.mean(*span) for span in spans], weights=lengths))
        return float(np.average([mean_product(series, weight, span) for span in spans], weights=lengths)) / mean(weight)

    given = {
        key: series.stated.steps if series.stated and (as_stated or series.stated.kept) else series
        for key, series in case.series_as_read.items()
        if series.constant is None and not key.startswith("capacity.")
    }
    flows = {f"source.{source.name}": given.get(f"source.{source.name}.flow") for source in case.sources}
    means = {
        key: mean(series, None if key.endswith(".flow") else flows.get(key.rpartition(".")[0]))
        for key, series in given.items()
    }
    means |= _raised_to_parts(case, means)
    for key, sun in _sunlit(case):
        days = np.concatenate([period_starts(*span, "D") for span in spans])
        means |= {f"{key}.light": float(DailyMean(sun).at(days).mean()), f"{key}.photoperiod": 1.0}
    return means


def _raised_to_parts(case: Case, means: Mapping[str, float]) -> dict[str, float]:
    """The mean of a total that was mended in its record must not be less than that of its parts either."""
    values = (note.message.values for note in case.notes)
    mended = [each["key"] for each in values if getattr(each.get("note"), "code", "") == "laboratory.raised_to_parts"]
    if not mended:
        return {}
    parts = {key: value for key, value in means.items() if key.rpartition(".")[2] in case.substances}
    without = case.replace(parts | dict.fromkeys(mended))
    return {key: max(means[key], without.value_of(key)) for key in mended if key in means}


def _design_flows(case: Case, asked: Capacity) -> tuple[dict[str, float], list[Message], list[Message]]:
    """The changes, their descriptions, and any warnings."""
    flows, descriptions, warnings = {}, [], []
    for river in case.rivers:
        flow = asked.flow.get(river.name) if isinstance(asked.flow, Mapping) else asked.flow
        if flow is None:
            continue
        if river.parent and not isinstance(asked.flow, Mapping):  # one number is for the main river only
            if river.headwater.flow.constant is not None:
                continue
            if not isinstance(flow, str):
                warnings.append(Message("capacity.mean_flow", river=river.name))
                continue
        method = Message("capacity.as_given")
        if isinstance(flow, str):
            gauge = None if river.parent else asked.gauge
            flow, method, of_record = low_flow(gauge or river.headwater.flow, flow, river.name)
            warnings += of_record
        flows[f"{headwater_key(river)}.flow"] = float(flow)
        code = "capacity.tributary_flow" if river.parent else "capacity.main_flow"
        descriptions.append(Message(code, flow=flow, river=river.name, method=method))
    return flows, descriptions, warnings
