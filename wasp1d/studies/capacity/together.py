"""Several pollutants in one study: the allowed loads of all must keep every limit when discharged together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from wasp1d.case import Case
from wasp1d.messages import Message
from wasp1d.studies.capacity.allowance import Allowance, allowance
from wasp1d.studies.capacity.conditions import Condition
from wasp1d.studies.capacity.forward import Reading
from wasp1d.studies.capacity.outfalls import Outfalls, outfalls_of
from wasp1d.studies.capacity.restating import Changes, merged, parts_of, restated
from wasp1d.studies.running.executor import Executor

MOST_ROUNDS = 4
NOTABLE = 0.01  # of a load: to lose more to the other pollutants gets a warning
EXCESS = 2e-4  # of a limit; a run is not smooth on a finer scale


def together(condition: Condition, alone: Sequence[Allowance], executor: Executor) -> list[Allowance]:
    """A pollutant whose limit breaks under the others' allowed loads is shared out again, with those in the river."""
    found = list(alone)
    for round_ in range(MOST_ROUNDS + 1):
        changes = _discharging(condition, _allowed(found))
        verified = condition.case.replace(changes)
        readings = [each.runs.of(verified) for each in found]
        broken = [index for index, reading in enumerate(readings) if _breaks(found[index], reading)]
        if not broken or round_ == MOST_ROUNDS:
            break
        for index in broken:
            found[index] = _again(condition, found, index, executor)
    for index, (each, reading) in enumerate(zip(found, readings, strict=True)):
        warnings = [Message("capacity.broken_together")] * (index in broken)
        if each.allowed.sum() < (1 - NOTABLE) * alone[index].allowed.sum():
            warnings.append(Message("capacity.lower_together", alone=alone[index].allowed.sum()))
        found[index] = replace(
            each,
            readings=each.readings | {"allowed": reading},
            warnings=each.warnings + warnings,
            changes=merged(condition.changes, changes),
        )
    return found


def _allowed(found: Sequence[Allowance]) -> dict[str, np.ndarray]:
    """Two limits may govern one load, as those on NH4-N and on un-ionised ammonia do."""
    loads: dict[str, np.ndarray] = {}
    for each in found:
        loads[each.states[0]] = np.minimum(loads.get(each.states[0], np.inf), each.allowed[:, 0])
    return loads


def _breaks(found: Allowance, reading: Reading) -> bool:
    controls = found.controls
    excess = controls.sense * (reading.values / controls.point_limits - 1)
    return bool((excess[:, ~found.over] > EXCESS).any())


def _again(condition: Condition, found: list[Allowance], index: int, executor: Executor) -> Allowance:
    before, (state,) = found[index], found[index].states

    def case_with(factors: np.ndarray) -> Case:
        loads = _allowed(found) | {state: before.outfalls.loads(factors)[:, 0]}
        return condition.case.replace(_discharging(condition, loads))

    after = allowance(condition, before.states, before.controls.asked, executor, case_with)
    return replace(after, readings=after.readings | {"present": before.readings["present"]})


def _discharging(condition: Condition, loads: Mapping[str, np.ndarray]) -> Changes:
    """The changes that give each outfall these loads, in kg/d by pollutant.

    A total comes after the pollutants that it counts, and its other parts make up the rest. Where those pollutants
    alone exceed it, they are cut.
    """
    river, done = _Changing(condition.case, condition.period), set[str]()
    for name in sorted(loads, key=lambda each: len(parts_of(condition.case, each))):
        parts, weights = parts_of(condition.case, name), condition.case.weights(name).by_state
        outfalls = river.outfalls((name,))
        held = np.array([not own.isdisjoint(done.intersection(parts)) for own in outfalls.carried])
        if held.any() and (free := tuple(part for part in parts if part not in done)):
            rest = river.outfalls(free)
            own = rest.loads(rest.present) @ [weights.get(part, 0.0) for part in free]
            room = np.maximum(loads[name] - outfalls.pattern[:, 0] + own, 0.0)
            river.scale(rest, np.divide(room, own, out=rest.present.copy(), where=held & (own > 0)))
            outfalls = river.outfalls((name,))
        factors = loads[name] / outfalls.pattern[:, 0]
        river.scale(outfalls, np.where(held, np.minimum(factors, outfalls.present), factors))
        done.update(parts)
    return river.changes


@dataclass
class _Changing:
    """A case, with the changes that have made it so far."""

    case: Case
    period: tuple[float, float]
    changes: Changes = field(default_factory=dict)

    def outfalls(self, states: tuple[str, ...]) -> Outfalls:
        self._apply(restated(self.case, states))
        return outfalls_of(self.case, states, self.period)

    def scale(self, outfalls: Outfalls, factors: np.ndarray) -> None:
        unchanged = np.isclose(factors, outfalls.present, rtol=1e-12, atol=0)
        self._apply(outfalls.changes(np.where(unchanged, outfalls.present, factors)))

    def _apply(self, changes: Changes) -> None:
        if changes:
            self.case, self.changes = self.case.replace(changes), merged(self.changes, changes)
