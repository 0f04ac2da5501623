"""What a reader of the allowed loads must be told."""

from collections.abc import Iterator

import numpy as np

from wasp1d.messages import Message
from wasp1d.studies.capacity.allowance import ROUNDING, UNLIMITED, Allowance
from wasp1d.studies.capacity.controls import worst


def warnings_of(found: list[Allowance], unaerated: list[Allowance]) -> list[Message]:
    """Each once. One that holds for only some of the months says which."""
    same: dict[str, dict[int, Message]] = {}  # those that read the same, though their values may differ, by month
    for each in found:
        of_runs = [warning for reading in each.readings.values() for warning in reading.warnings]
        own = [*_headwaters(each), *_broken_limits(each), *_unlimited(each), *_carried_back(each), *each.warnings]
        for warning in [*own, *each.condition.warnings, *of_runs]:
            same.setdefault(str(warning), {})[each.condition.month] = warning
    warnings = []
    for months in same.values():
        warning, always = months[min(months)], len(months) == len(found)
        warnings.append(warning if always else Message("capacity.in_months", months=list(months), warning=warning))
    without = [warning for each in unaerated for warning in (*each.readings["allowed"].warnings, *each.warnings)]
    return warnings + [Message("capacity.without_aeration", warning=each) for each in without if str(each) not in same]


def _headwaters(found: Allowance) -> Iterator[Message]:
    case, period, controls = found.condition.case, found.condition.period, found.controls
    code = "capacity.headwater" if found.condition.steady else "capacity.headwater_mean"
    for river in case.rivers:
        control, given = controls.first_below(river.name), river.headwater.concentrations
        if control is None or not river.headwater.flow.mean(*period):
            continue
        value = case.weights(controls.state).of({state: series.mean(*period) for state, series in given.items()})
        limit = controls.limits[control]
        if controls.sense * (value / limit - 1) > ROUNDING:
            yield Message(
                code, river=river.name, value=value, limit=limit, place=controls.names[control], unit=controls.unit
            )


def _broken_limits(found: Allowance) -> Iterator[Message]:
    controls = found.controls
    reading, case, asked = found.readings["least"], found.condition.case, controls.asked
    values = worst(reading.values, controls.state)
    for control, point in enumerate(controls.worst_points(values)):
        if not found.over[point]:
            continue
        upstream = controls.affects[:, found.over & (controls.control_of == control)].any(axis=1)
        code = "no_room_least" if found.factors[upstream].any() else "no_room" if upstream.any() else "no_outfall"
        place, limit = controls.names[control], controls.limits[control]
        warning = Message(f"capacity.{code}", place=place, limit=limit, value=values[point], unit=controls.unit)
        if len(reading.times):
            time = reading.times[np.argmax(np.nan_to_num(controls.sense * reading.history[:, control], nan=-np.inf))]
            code = "worst" if asked.compliance or asked.statistic else "worst_moment"
            initial = case.starts_as_given and time == case.time.span[0]
            warning = Message("capacity.worst_initial" if initial else f"capacity.{code}", warning=warning, time=time)
        yield warning


def _carried_back(found: Allowance) -> Iterator[Message]:
    """Where a limit that holds an outfall back is not downstream of it."""
    controls = found.controls
    back = controls.affects & ~controls.downstream & (found.binding | found.over) & (found.status != "fixed")[:, None]
    if back.any():
        places = [controls.names[control] for control in np.unique(controls.control_of[back.any(axis=0)])]
        yield Message("capacity.carried_back", names=found.outfalls.names[back.any(axis=1)].tolist(), places=places)


def _unlimited(found: Allowance) -> Iterator[Message]:
    for status, code in zip(UNLIMITED, ("capacity.no_limit_downstream", "capacity.no_limit_reached"), strict=True):
        if names := found.outfalls.names[found.status == status].tolist():
            yield Message(code, names=names)
