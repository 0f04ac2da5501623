"""The allowed loads under one design condition, with the forward run that verifies them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wasp1d.case import Case
from wasp1d.case.schema.capacity import Capacity
from wasp1d.errors import InputError
from wasp1d.messages import Message
from wasp1d.river.flows import steady_flow
from wasp1d.studies.capacity import sharing
from wasp1d.studies.capacity.conditions import Condition
from wasp1d.studies.capacity.controls import Controls
from wasp1d.studies.capacity.forward import ForwardRuns, Reading
from wasp1d.studies.capacity.outfalls import KG_PER_DAY, Outfalls, outfalls_of
from wasp1d.studies.capacity.restating import merged, restated
from wasp1d.studies.running.executor import Executor
from wasp1d.times import HOUR
from wasp1d.wording import tr

ROUNDING = 1e-6  # share of a limit by which a value may pass it and still be on it
MAX_CONCENTRATION = 1e4  # mg/L in the whole flow; a load that does no harm at this size has no limit
UNLIMITED = ("no limit downstream", "no limit reached")  # statuses
# Against a DO limit, a total counts nitrogen by its theoretical oxygen demand, in g/g. Other states count as 1.
OXYGEN_DEMAND = {"nh4": 64 / 14, "org_n": 64 / 14}


@dataclass(frozen=True)
class Allowance:
    condition: Condition
    controls: Controls
    states: tuple[str, ...]
    outfalls: Outfalls
    factors: np.ndarray
    reserve: np.ndarray  # the factors that the safety margin took off
    status: np.ndarray  # the codes that capacity.csv holds
    over: np.ndarray  # by point: beyond its limit at the least loads
    binding: np.ndarray  # by point
    readings: dict[str, Reading]  # with the "least", the "present" and the "allowed" loads
    warnings: list[Message]
    runs: ForwardRuns
    changes: Mapping[str, Any]  # to the user's case, for the river that was verified

    @property
    def load(self) -> np.ndarray:
        return self.outfalls.loads(self.outfalls.present)

    @property
    def allowed(self) -> np.ndarray:
        return self.outfalls.loads(self.factors)


def allowance(
    condition: Condition,
    states: tuple[str, ...],
    asked: Capacity,
    executor: Executor,
    case_with: Callable[[np.ndarray], Case] | None = None,
) -> Allowance:
    """`asked` limits one state. `case_with` gives the river for the outfalls' factors, if more than they change it."""
    if changes := restated(condition.case, states):
        condition = replace(condition, case=condition.case.replace(changes), changes=merged(condition.changes, changes))
    outfalls = outfalls_of(condition.case, states, condition.period)
    runs = ForwardRuns(condition, outfalls, asked, executor, case_with)
    controls, present = runs.controls, outfalls.present
    size = outfalls.pattern @ [OXYGEN_DEMAND.get(state, 1.0) if asked.state == "do" else 1.0 for state in states]
    least, most = _bounds(asked.bounds, outfalls, states[0])
    kept, ceiling = np.clip(present, least, most), np.maximum(_ceiling(condition, controls) / size, 10 * present)
    flat = condition.aerated and controls.sense < 0

    status = np.where(controls.affects.any(axis=1), "shared", "no limit downstream").astype(object)
    status[np.isin(outfalls.names, asked.fixed)] = "fixed"
    while True:
        shared = status == "shared"
        low, high = np.where(shared, least, kept), np.where(shared, np.clip(ceiling, least, most), kept)
        background = runs.many([low, present])[0]
        used, over = _room_used(runs, controls, background)
        high = np.where(no_room := controls.affects[:, over].any(axis=1), low, high)
        problem = sharing.Problem(used, low, high, outfalls, size, controls, flat)
        factors, warnings = sharing.share(problem, asked.share)
        unlimited = problem.free & (factors >= ceiling)
        if not unlimited.any():
            break
        status[unlimited] = "no limit reached"

    status[shared & (factors == most)] = "at its most"
    status[shared & (least > 0) & (factors == least)] = "at its least"
    status[shared & (present == 0) & (factors == 0)] = "no load"
    status[shared & no_room] = "no room"
    binding = (used([factors])[0].max(axis=0) > 0.995) & controls.affects[shared].any(axis=0)
    allowed = np.maximum(factors * (1 - asked.margin), low)
    readings = dict(zip(("least", "present", "allowed"), runs.many([low, present, allowed]), strict=True))
    if problem.max_used(allowed) > 1 + 5 * sharing.TOLERANCE:
        warnings.append(Message("capacity.not_monotonic"))
    reserve, changes = factors - allowed, merged(condition.changes, outfalls.changes(allowed))
    return Allowance(
        condition,
        controls,
        states,
        outfalls,
        allowed,
        reserve,
        status,
        over,
        binding,
        readings,
        warnings,
        runs,
        changes,
    )


def _bounds(given: Mapping[str, tuple[float, float]], outfalls: Outfalls, state: str) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most factor of each outfall."""
    bounds = np.tile([0.0, np.inf], (len(outfalls.names), 1))
    for row, name, load in zip(bounds, outfalls.names, outfalls.pattern[:, 0], strict=True):
        if name in given:
            if not load:
                raise InputError(
                    tr(
                        "capacity.bounds.{name}: bounds are loads of {state}, and it carries none",
                        name=name,
                        state=state,
                    )
                )
            row[:] = np.array(given[name]) / load
    return bounds[:, 0], bounds[:, 1]


def _ceiling(condition: Condition, controls: Controls) -> float:
    """A load, in kg/d, beyond any that a limit could allow."""
    start, end = condition.period
    water = steady_flow(controls.grid, lambda series: series.mean(start, end))
    renewed = water.volume.sum() / (end - start) if not water.flow.any() else 0.0
    renewed = water.volume.sum() / HOUR if condition.case.outlets else renewed  # more than any tide exchanges
    flow = max(water.flow.max(), renewed, sum(inflow.flow.mean(start, end) for inflow in condition.case.inflows))
    return float(KG_PER_DAY * flow * max(MAX_CONCENTRATION, 100 * controls.limits.max()))


def _room_used(runs: ForwardRuns, controls: Controls, background: Reading) -> tuple[sharing.Used, np.ndarray]:
    """`Problem.used`, and the points that are over their limit whatever the outfalls do. A dry bed uses none."""
    limits, start = controls.point_limits, np.fmax.reduce(controls.sense * background.values)
    room = controls.sense * limits - start
    over = room < -ROUNDING * limits
    room = np.where(over, np.inf, np.maximum(room, ROUNDING * limits))
    return lambda sets: [np.nan_to_num((controls.sense * each.values - start) / room) for each in runs.many(sets)], over
