"""A forward run with some loads, read at the control points."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from wasp1d.case import Case
from wasp1d.case.schema.capacity import Capacity
from wasp1d.case.standards import sense
from wasp1d.messages import Message
from wasp1d.results.dry import wet_hours, with_water
from wasp1d.results.store import Result
from wasp1d.results.summary import weighted_mean
from wasp1d.river.grid import Grid
from wasp1d.river.mesh import Mesh
from wasp1d.river.surroundings import Floor
from wasp1d.simulation import mesh_of, starting_state
from wasp1d.solver.start import Steps
from wasp1d.studies.capacity.conditions import Condition
from wasp1d.studies.capacity.controls import Controls, worst
from wasp1d.studies.capacity.outfalls import Outfalls
from wasp1d.studies.running import executor
from wasp1d.studies.running.threads import stop_if_cancelled
from wasp1d.times import HOUR, moment_at

MIN_SAMPLES, MAX_SAMPLES, MAX_VALUES = 500, 20_000, 400_000  # the last is of one variable, over all the user's cells
FELT = 1e-3  # of an outfall's largest effect on the river, or of the limit: a smaller effect counts as none
SEASONS = 12  # the worst value is kept for each of these parts of the period, since each has its own slopes
# A run's own wording of these advises an [initial] state, which a steady condition does not use.
_IN_STEADY_STATE = {"run.not_steady": "capacity.not_steady", "run.still_water": "capacity.still_water"}


class Reading(NamedTuple):
    values: np.ndarray  # [row, point]; the limit must hold in every row. It is NaN where the bed is dry
    profile: np.ndarray  # by user's cell
    profile_kind: str  # "steady", "mean", "highest" or "lowest"
    times: np.ndarray  # none in a steady river
    history: np.ndarray  # [time, control], at its worst point
    warnings: tuple[Message, ...]


@dataclass(frozen=True)
class Probe:
    """What to read from a run."""

    state: str
    stations: list[int]
    seen: list[dict[int, float]]
    cells: np.ndarray
    control_of: np.ndarray
    since: float | None  # None in a steady river
    statistic: str | float  # or the share of the time
    floor: Floor | None


class ForwardRuns:
    """The readings for each set of outfall factors. No set is run twice.

    The base run has every factor at 1. The others replay its cells and time steps, and so are smooth in the loads.
    """

    def __init__(
        self,
        condition: Condition,
        outfalls: Outfalls,
        asked: Capacity,
        pool: executor.Executor,
        case_with: Callable[[np.ndarray], Case] | None = None,
    ) -> None:
        sampling = _sampling(condition, asked)
        case, ones = condition.case.replace(sampling), np.ones(len(outfalls.names))

        def sampled(factors: np.ndarray) -> Case:
            return case_with(factors).replace(sampling) if case_with else case.replace(outfalls.changes(factors))

        base, self._case_with, self._sampling, self._pool = sampled(ones), sampled, sampling, pool
        self.controls = Controls(mesh_of(base, condition.floor), asked)
        self._probe = _probe(condition, self.controls)
        ((reading, self._steps),) = pool.map(read_run, [(base, self._probe, None)])
        self._known = {ones.tobytes(): reading}
        if case.is_dynamic:
            self.controls.set_affected(self._affected(len(ones)))

    def _affected(self, outfalls: int) -> np.ndarray:
        """[outfall, point], from a run with each outfall alone. DO that is at 0 or on a floor shows nothing."""
        controls = self.controls
        none, *alone = self.many([np.zeros(outfalls), *np.eye(outfalls)])
        effects = np.array([np.nan_to_num(abs(each.values - none.values)).max(axis=0) for each in alone])
        peaks = np.array([np.nan_to_num(abs(each.profile - none.profile)).max() for each in alone])
        felt = effects > FELT * np.minimum(peaks[:, None], controls.point_limits)
        return np.asarray(felt | (controls.downstream & (controls.sense < 0)))

    def many(self, sets: list[np.ndarray]) -> list[Reading]:
        new = {factors.tobytes(): factors for factors in sets if factors.tobytes() not in self._known}
        tasks = [(self._case_with(factors), self._probe, self._steps) for factors in new.values()]
        self._known |= zip(new, [reading for reading, _ in self._pool.map(read_run, tasks)], strict=True)
        return [self._known[factors.tobytes()] for factors in sets]

    def of(self, case: Case) -> Reading:
        """For the same river with any other loads."""
        ((reading, _),) = self._pool.map(read_run, [(case.replace(self._sampling), self._probe, self._steps)])
        return reading


def _probe(condition: Condition, controls: Controls) -> Probe:
    names, asked = [station.name for station in condition.case.stations], controls.asked
    statistic = asked.compliance if asked.compliance and asked.compliance < 1 else asked.statistic
    return Probe(
        controls.state,
        [names.index(name) for name in controls.stations],
        controls.seen,
        controls.cells,
        controls.control_of,
        None if condition.steady else condition.period[0],
        "worst" if statistic is None or statistic in ("maximum", "minimum") else statistic,
        condition.floor,
    )


def _sampling(condition: Condition, asked: Capacity) -> dict[str, Any]:
    """Changes that make a run save what is judged, and little else."""
    start, (since, end) = condition.case.time.span[0], condition.period
    if condition.steady:
        return {"time.end": moment_at(start + HOUR), "time.output_every": "1 h"}
    most = min(MAX_SAMPLES, max(MAX_VALUES // Grid(condition.case).count, MIN_SAMPLES) if asked.along else math.inf)
    hours = math.ceil((end - start) / HOUR / most)
    while math.gcd(hours, 24) > 1:  # so that the samples cover every hour of the day
        hours += 1
    every = max(min(hours * HOUR, (end - since) / MIN_SAMPLES), (end - start) / (5 * most), 1.0)
    changes: dict[str, Any] = {f"station.{station.name}.every": f"{every:.0f} s" for station in condition.case.stations}
    saved = every if asked.along else max(end - start, 1.0)
    return changes | {"time.end": moment_at(end), "time.output_every": f"{saved:.0f} s"}


def read_run(task: tuple[Case, Probe, Steps | None]) -> tuple[Reading, Steps | None]:
    """A run that has no steps to replay returns its own."""
    case, probe, replay = task
    # The floor is held from the start: without it, the river's first days would set the loads.
    start = starting_state(case, probe.floor, stop_if_cancelled, replay)
    result = executor.run(case, floor=probe.floor, start=start, keep_steps=replay is None, replay=replay, fine=True)
    return _reading(result, probe, mesh_of(case, probe.floor, start)), result.steps


def _reading(result: Result, probe: Probe, mesh: Mesh) -> Reading:
    case = mesh.grid.case
    warnings = tuple(executor.own_warnings(case, result))
    times = result["station_time" if probe.stations else "time"]
    counted = times >= (times[-1] if probe.since is None else probe.since)
    columns = [with_water(result, probe.state, at_stations=True)[counted][:, probe.stations]] if probe.stations else []
    in_cells = with_water(result, probe.state)
    if len(probe.cells):
        columns.append((in_cells[-1:] if probe.since is None else in_cells[counted])[:, probe.cells])
    samples = np.hstack(columns)
    if probe.since is None:
        warnings = tuple(Message(_IN_STEADY_STATE.get(each.code, each.code), **each.values) for each in warnings)
        profile = mesh.wet_mean(in_cells[-1], result["volume"][-1])
        return Reading(samples, profile, "steady", np.empty(0), np.empty((0, 0)), warnings)
    by_control = (samples[:, probe.control_of == each] for each in np.unique(probe.control_of))
    history = np.column_stack([worst(each, probe.state, axis=1) for each in by_control])
    values = _statistic(samples, times[counted], probe)
    if probe.statistic == "worst":
        values = np.vstack([values, _between_samples(result, probe, values[0], case.time.span[0])])
    return Reading(values, *_profile(result, probe, mesh), times[counted], history, warnings)


def _statistic(samples: np.ndarray, times: np.ndarray, probe: Probe) -> np.ndarray:
    sign = sense(probe.state)
    if probe.statistic == "worst":
        return np.array([worst(part, probe.state) for part in np.array_split(samples, min(SEASONS, len(times)))])
    if isinstance(probe.statistic, float):
        ranks = np.ceil(probe.statistic * (np.isfinite(samples).sum(axis=0) - 1)).astype(int)
        return sign * np.take_along_axis(np.sort(sign * samples, axis=0), ranks[None], axis=0)  # NaN sorts last
    spans = np.diff(times, prepend=times[0]) + np.diff(times, append=times[-1]) if len(times) > 1 else np.ones(1)
    mean = weighted_mean(samples, spans[:, None], axis=0)  # by the trapezoidal rule
    nemerow = np.hypot(mean, worst(samples, probe.state)) / math.sqrt(2)
    return np.array([mean if probe.statistic == "mean" else nemerow])


def _extremes(result: Result, state: str) -> np.ndarray:
    return result[f"{state}_min" if sense(state) < 0 else f"{state}_max"]


def _between_samples(result: Result, probe: Probe, sampled: np.ndarray, start: float) -> np.ndarray:
    """Each month's worst values over every solver step, so that no short pulse is missed."""
    extremes = _extremes(result, probe.state)[np.maximum(result["month"], start) >= (probe.since or 0.0)]
    rows = np.tile(sampled, (len(extremes), 1))
    for point, cells in enumerate(probe.seen):
        if len(cells) == 1 or result["length"].any():  # neighbouring cells peak together, and basins need not
            rows[:, point] = extremes[:, list(cells)] @ list(cells.values())
    rows[:, len(probe.seen) :] = extremes[:, probe.cells]
    return rows


def _profile(result: Result, probe: Probe, mesh: Mesh) -> tuple[np.ndarray, str]:
    months, sign = np.append(result["month"][1:], np.inf) > probe.since, sense(probe.state)
    if probe.statistic == "worst":
        extremes = worst(_extremes(result, probe.state)[months], probe.state)
        how, kind = (np.fmax, "highest") if sign > 0 else (np.fmin, "lowest")
        return mesh.combine(how, extremes), kind
    means = weighted_mean(result[f"{probe.state}_mean"][months], wet_hours(result)[months], axis=0)
    return mesh.wet_mean(means, result["month_hours"][months] @ result["volume_mean"][months]), "mean"
