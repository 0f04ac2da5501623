"""The solver as Python sees it: set up once, then run through the calendar a batch at a time."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NoReturn, cast

import numpy as np

from wasp1d.errors import InputError
from wasp1d.river.mesh import Mesh
from wasp1d.river.surroundings import Floor
from wasp1d.solver import records, setup
from wasp1d.solver.chemistry import Chemistry
from wasp1d.solver.forcing import Forcing
from wasp1d.solver.jit.compiling import LOCK, entry_point
from wasp1d.solver.jit.snapshot import Snapshot
from wasp1d.solver.kernels import stepping
from wasp1d.solver.legs import VALUES_A_BATCH, Leg, legs_of
from wasp1d.solver.network import build_network
from wasp1d.solver.records import WATER, Log, Samples, Statistics, Table, table
from wasp1d.solver.start import Start, Steps
from wasp1d.times import HOUR, Calendar
from wasp1d.wording import tr

if TYPE_CHECKING:
    from wasp1d.solver.dynamic import Hydraulics
    from wasp1d.solver.junctions.feeding import Feed, Pumps

Progress = Callable[[float, float], None]

CELL_STEPS_A_CALL = 1_000_000  # a fraction of a second, between which Ctrl-C is heard
FIRST_STEP = HOUR

_advance: Any = None


@dataclass(frozen=True)
class Batch:
    """A stretch of a run. It has statistics if it ends their months."""

    samples: Samples
    statistics: Statistics | None
    month_lengths: np.ndarray  # s


class Engine:
    """Without `switching`, aerators that DO switches run at their mean duty. A `steady` one holds the water steady."""

    def __init__(
        self,
        mesh: Mesh,
        start: Start,
        floor: Floor | None = None,
        *,
        thresholds: Sequence[float] = (),
        steady: bool = False,
        switching: bool = True,
        keep_steps: bool = False,
        replay: Steps | None = None,
        diagnostics: Sequence[str] = (),  # to record beside those that the case uses
        forcing: Forcing | None = None,
        hydraulics: "Hydraulics | None" = None,  # the water of a river with dynamic reaches, if not the case's own
    ) -> None:
        self.mesh, self.forcing, case = mesh, forcing or Forcing(), mesh.grid.case
        present = (name for name, values in start.concentrations.items() if np.any(values))
        self.chemistry = Chemistry(mesh.fine, present, floor, steady, self.forcing)
        self.states = self.chemistry.states
        sums = setup.sums_of(self.chemistry, (*case.substances[len(case.state_names) :], *diagnostics))
        # An output that has given way to a tracer of its name is worked out all the same.
        outputs = [name if name in case.formulas else f"{name} (unused)" for name in self.chemistry.system.outputs]
        self.substances = (*self.states, *sums, *outputs)
        network = build_network(mesh.fine, self.states, self.chemistry.stoichiometry.zone_of, self.forcing)
        self.junctions: Pumps | Feed | None = None
        if case.is_dynamic or case.has_pumps:
            from wasp1d.solver.junctions.feeding import junctions_of

            self.junctions = junctions_of(
                mesh, network, self.chemistry, self.forcing, start, steady, hydraulics, replay
            )
            network = self.junctions.network
        self.work = setup.build_work(mesh, network, start, self.chemistry, self.forcing, floor, steady, switching)
        if self.feed:
            self.work.water.volume[:] = self.feed.first.volume

        self.thresholds = np.unique(thresholds if case.model.has_oxygen else [])
        limits = [(self.work.settings.oxygen, level, -1.0) for level in self.thresholds]
        for name, level in case.aeration.limits.items():  # a state that stays zero breaks none
            substance = self.substances.index(name) if name in self.substances else -1
            limits.append((substance, level, -1.0 if name == "do" else 1.0))
        self._limits = table(records.LIMIT, limits)
        self._parts = np.array([*sums.values()]).reshape(len(sums), len(self.work.parcels.zones), len(self.states) + 1)
        self._groups, self.stations = setup.groups_of(mesh), setup.stations_of(mesh, floor)
        self._rows = len(self.substances) + len(WATER)  # all that is recorded
        self._running_integral = np.zeros((len(self.stations), self._rows))

        steps = table(records.STEP, min(CELL_STEPS_A_CALL // mesh.fine.count + 1, 4096))
        to_replay = table(records.STEP, 0) if replay is None else records.as_table(replay.taken.astype(records.STEP))
        self._log = Log(table(records.CLOCK, 1), steps, to_replay)
        self.clock = self._log.clock.view(np.ndarray)[0]
        settings = {
            "restart": True,
            "step": FIRST_STEP,
            "step_after_jump": FIRST_STEP,
            "step_after_bend": math.inf,
            "contraction": 0.5,
            "last_aerated": -math.inf,
            "filled_at": math.nan,
        }
        for name, value in settings.items():
            self.clock[name] = value
        self.clock["differenced"] = keep_steps or replay is not None
        self.taken: list[np.ndarray] | None = [] if keep_steps else None
        self.initial_mass = self.mass
        self.saves_water = True
        self._floor = floor
        # What a later run of this engine can use again.
        self._at_start: Snapshot | None = None
        self._first_junctions = self.junctions
        self._last_legs: tuple[object, list[Leg]] = None, []
        self._blanks: dict[int, tuple[Statistics, Snapshot]] = {}

    def rewind(self, floor: Floor) -> None:
        """Go back to the start, for another level and season in the same reaches and hours.

        An engine that is to be used again has this called before its first run too.
        """
        if self._at_start:
            self._at_start.restore()
        else:
            self._at_start = Snapshot(self.work, self._log.clock, self._running_integral)
        self.junctions, self._floor = self._first_junctions and self._first_junctions.copy(), floor

    def steps(self, warm_up: Steps | None = None) -> Steps:
        """Of an engine that keeps them, for other runs to replay."""
        assert self.taken
        water = self.feed.hydraulics.steps if self.feed else None
        return Steps(self.mesh.subdivision, np.concatenate(self.taken), water, warm_up)

    @property
    def feed(self) -> "Feed | None":
        """What brings the water of a river with dynamic reaches."""
        return cast("Feed", self.junctions) if self.work.settings.routed_ahead else None

    @property
    def concentrations(self) -> np.ndarray:
        """[state, solver's cell], as a view."""
        return np.asarray(self.work.substances.concentration[self.clock["start"]])

    def named_concentrations(self) -> dict[str, np.ndarray]:
        return dict(zip(self.states, self.concentrations.copy(), strict=True))

    @property
    def volume(self) -> np.ndarray:
        return np.asarray(self.work.water.volume[self.clock["start"]])

    @property
    def mass(self) -> np.ndarray:
        mass, bed = self.concentrations * self.volume, self.work.bed
        if self.has_bed:
            mass[bed.first :] = self.concentrations[bed.first :] * bed.area
        return np.asarray(mass)

    @property
    def has_bed(self) -> bool:
        """Whether any state on the bed can be other than 0."""
        return self.chemistry.moving < len(self.states)

    def hold_bed(self, names: Collection[str]) -> None:
        """These states on the bed stay as they are, and the others are free."""
        self.work.bed.free[:] = [name not in names for name in self.states[self.work.bed.first :]]

    def batches(self, calendar: Calendar, progress: Progress | None = None) -> Iterator[Batch]:
        """Run to the end. However long the run, a batch holds a bounded number of values."""
        month_edges = np.append(calendar.start, calendar.month_ends)
        together = min(max(VALUES_A_BATCH // (4 * self._rows * self.mesh.fine.count), 1), 12)
        level = np.where(self.forcing.is_floor, self._floor.target if self._floor else 0.0, 1.0)
        for first in range(0, len(calendar.months), together):
            months = month_edges[first : first + together + 1]
            statistics = self._statistics(len(months) - 1)
            for leg in self._legs(calendar, months):
                samples = self._samples(leg.saves, leg.readings)
                for time in self._run(leg.windows, level * leg.at_start, level * leg.at_end, statistics, samples):
                    if progress:
                        progress(time - calendar.start, calendar.end - calendar.start)
                yield Batch(samples, statistics if leg.end == months[-1] else None, np.diff(months))

    def _legs(self, calendar: Calendar, months: np.ndarray) -> list[Leg]:
        """A floor has a level of 1 in them, so that they serve every floor of its season."""
        floor = self._floor and replace(self._floor, target=float(self._floor.target > 0))
        if self._last_legs[0] != (asked := (calendar, months[0], floor)):
            forcing = self.forcing.with_floor(floor.level) if floor else self.forcing
            self._last_legs = asked, legs_of(self.mesh.grid, forcing, calendar, months, self._rows)
        return self._last_legs[1]

    def hold_inputs(self, seconds: float, progress: Progress | None) -> None:
        """Run on for this long, with every input as it is at the start."""
        self.run_through(*self.forcing.held(self.mesh.grid.case.time.span[0], seconds), progress)

    def run_through(self, windows: Table, at_start: np.ndarray, at_end: np.ndarray, progress: Progress | None) -> None:
        """Run on, and record nothing."""
        for _ in self._run(windows, at_start, at_end, self._statistics(1), self._samples(np.empty(0), np.empty(0))):
            if progress:
                progress(0.0, 1.0)

    def search_steady_state(self, iterations: int, held_water: np.ndarray | bool = False, keep: bool = False) -> bool:
        """Whether it was found. If not, the concentrations are as they were, or with `keep` the last finite try.

        Where there are states on the bed, the water of some cells may be held as it is.
        """
        before, log = self.concentrations.copy(), self._log
        self._log, self.clock["searching"] = replace(log, steps=table(records.STEP, iterations)), True
        self.work.bed.held_water[:] = held_water
        self.hold_inputs(1.0, None)
        self._log, self.clock["searching"] = log, False
        found = bool(self.clock["change"] < stepping.STEADY)
        if not (found or (keep and np.isfinite(self.concentrations).all())):
            self.concentrations[:] = before
            self.work.accuracy.peak[:] = before.max(axis=1)
        return found

    def _statistics(self, months: int) -> Statistics:
        if months in self._blanks:
            statistics, blank = self._blanks[months]
            blank.restore()
            return statistics
        count, varying = len(self.substances), self.work.settings.volumes_vary
        statistics = setup.build_statistics(count, self._parts, self._limits, months, self.mesh.fine, varying)
        if self._at_start:
            self._blanks[months] = statistics, Snapshot(statistics)
        return statistics

    def _samples(self, saves: np.ndarray, readings: np.ndarray) -> Samples:
        grid, rows = self.mesh.grid, self._rows
        at_stations, integrals = np.zeros((2, rows, len(readings), len(grid.case.stations)))
        wanted = rows if len(self.work.network.sections.bed) else rows - 1  # the last is the level
        saved = np.empty((wanted if self.saves_water else len(self.substances), len(saves), grid.count))
        return Samples(
            self._groups,
            saves,
            saved,
            np.empty((3, grid.count)),
            self.stations,
            readings,
            at_stations,
            integrals,
            self._running_integral,
            np.empty_like(self._running_integral),
            np.zeros(at_stations.shape[1:], dtype=bool),
            np.zeros((len(readings) + 1, len(grid.case.stations))),
        )

    def _run(
        self, windows: Table, at_start: np.ndarray, at_end: np.ndarray, statistics: Statistics, samples: Samples
    ) -> Iterator[float]:
        """Work through the windows, and yield the time reached every so often."""
        inputs = self.work.inputs.copy_with(windows=windows, at_start=at_start, at_end=at_end)
        self.clock["saved"] = self.clock["sampled"] = 0
        junctions, clock = self.junctions, self._log.clock
        parts = junctions.parts(self.work, inputs, clock, samples) if junctions else [(inputs, math.inf)]
        for part, end in parts:
            due = samples
            if end < math.inf:  # the last step of a call takes all the times that are left
                saves, readings = (
                    times[: np.searchsorted(times, end)] for times in (due.save_times, due.station_times)
                )
                due = replace(samples, save_times=saves, station_times=readings)
            yield from self._advance_through(self.work.copy_with(inputs=part), statistics, due)

    def _advance_through(self, work: records.Work, statistics: Statistics, samples: Samples) -> Iterator[float]:
        global _advance
        windows = work.inputs.windows
        arguments, clock = (self.chemistry.kernel.function, work, statistics, samples, self._log), self.clock
        if _advance is None:
            with LOCK:
                _advance = _advance or entry_point(stepping.advance, arguments)
        clock["window"] = 0
        done, starts = False, windows["start"]
        while not done:
            with np.errstate(all="ignore"):  # as plain Python, the kernels use NumPy's numbers
                done = _advance(*arguments)
            time = starts[-1] + windows["span"][-1] if done else starts[clock["window"]] + clock["elapsed"]
            if clock["failed"]:
                self._refuse(time)
            if self.taken is not None:
                self.taken.append(np.array(self._log.steps[: clock["logged"]]))
            yield float(time)

    def _refuse(self, time: float) -> NoReturn:
        """No step, however short, was good enough."""
        with np.errstate(all="ignore"):
            speed = np.nan_to_num(abs(self.work.parcels.net), nan=math.inf, posinf=math.inf)
        state, cell = np.unravel_index(np.argmax(speed), speed.shape)
        raise InputError(
            tr(
                '{state} became infinite or undefined in "{reach}" on {time:date}; check the rates of the "{model}" '
                "model for a division by zero or runaway growth",
                state=self.states[state],
                reach=self.mesh.fine.reach[cell],
                time=time,
                model=self.mesh.grid.case.model.name,
            )
        )
