"""Hands the time loop the code for junctions and, a chunk at a time, the water of dynamic reaches."""

import copy
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from wasp1d.river.mesh import Mesh
from wasp1d.solver.chemistry import Chemistry
from wasp1d.solver.dynamic import Hydraulics, Knots, Moment
from wasp1d.solver.forcing import Forcing
from wasp1d.solver.jit.by_reference import Record
from wasp1d.solver.jit.compiling import LOCK
from wasp1d.solver.jit.plug_in import PlugIn
from wasp1d.solver.junctions import tasks
from wasp1d.solver.junctions.course import NEAR
from wasp1d.solver.junctions.records import PUMP, Course, JunctionMatrix, Pumped, Routed
from wasp1d.solver.junctions.wiring import Wiring, junction_matrix
from wasp1d.solver.records import OUTSIDE, Inputs, Network, Samples, Table, Work, table
from wasp1d.solver.start import Start, Steps

# What a step's parabola may miss of a knot, as shares of a cell's range and of its highest value in the chunk. The
# kinetics and the means see those parabolas. Saved instants do not, as they are read from the knots.
VOLUME_TOLERANCE = (3e-3, 2e-4)
FLOW_TOLERANCE = (3e-2, 5e-3)  # of the cell's highest flow, and of the river's
LEAST_FLOW = 1e-6  # m3/s
FOR_EVER = 1e30  # s

_plug_ins: dict[Any, PlugIn] = {}


def _handed(task: Any, work: Work, own: Record, inputs: Inputs) -> Inputs:
    if task not in _plug_ins:
        with LOCK:
            _plug_ins[task] = _plug_ins.get(task) or PlugIn(task, work, own)
    junctions, record = _plug_ins[task].handles(own)
    return inputs.copy_with(junctions=junctions, junction_record=record)


def junctions_of(
    mesh: Mesh,
    network: Network,
    chemistry: Chemistry,
    forcing: Forcing,
    start: Start,
    steady: bool,
    water: Hydraulics | None,
    replay: Steps | None,
) -> "Pumps | Feed":
    """Of a river with dynamic reaches or pumps. Unless its `water` is given, that runs through the case's time."""
    moving = chemistry.moving
    if not mesh.fine.case.is_dynamic:
        return Pumps(network, moving)
    if water is None:
        first = None if start.volume is None else Moment.of(start.volume, start.flow)
        water = Hydraulics(mesh, first, replay=replay.water if replay else None)
    return Feed(
        Wiring(mesh.fine, network, chemistry.states, chemistry.stoichiometry.zone_of, forcing), water, moving, steady
    )


class Pumps:
    """A river with pumps and no dynamic reach. The time loop routes its water."""

    def __init__(self, network: Network, moving: int) -> None:
        self.network = network
        pumps = np.flatnonzero((network.links["withdrawal"] >= 0) & (network.links["target"] != OUTSIDE))
        self._own = Pumped(
            junction_matrix(network, moving), table(PUMP, [(link, 0.0, 0.0, 0.0, 0.0) for link in pumps])
        )

    def copy(self) -> "Pumps":
        other = copy.copy(self)
        other._own = replace(self._own, matrix=_own_scratch(self._own.matrix), pumps=self._own.pumps.copy())
        return other

    def parts(self, work: Work, inputs: Inputs, clock: Table, samples: Samples) -> Iterator[tuple[Inputs, float]]:
        yield _handed(tasks.pumped, work, self._own, inputs), math.inf


class Feed:
    """A river with dynamic reaches. A `steady` one keeps its steady flow.

    The first window that it is asked for begins at the hydraulics' first knot, and each later one follows on.
    """

    def __init__(self, wiring: Wiring, hydraulics: Hydraulics, moving: int, steady: bool) -> None:
        self.wiring, self.network, self.hydraulics, self._steady = wiring, wiring.network, hydraulics, steady
        self.first = hydraulics.steady() if steady else hydraulics.first
        self._matrix = junction_matrix(wiring.network, moving)
        self._begin()

    def _begin(self) -> None:
        self._chunks = iter([_held(self.first)]) if self._steady else self.hydraulics.chunks()
        self._own: Routed | None = None
        self._seconds, self._sums = 0.0, np.zeros((2, len(self.network.length)))

    def copy(self) -> "Feed":
        """Of one that has not run."""
        other = copy.copy(self)
        other.hydraulics, other._matrix = copy.copy(self.hydraulics), _own_scratch(self._matrix)
        other._begin()
        return other

    @property
    def flow(self) -> np.ndarray:
        """By arc, at the end of the hydraulics' span."""
        assert self._own
        return np.asarray(self._own.course.flow[-1])

    @property
    def mean_depth_and_speed(self) -> tuple[np.ndarray, np.ndarray]:
        """Of each dynamic cell, over the chunks that have been read."""
        return self._sums[0] / self._seconds, self._sums[1] / self._seconds

    def _next_knots(self) -> Knots:
        knots, length = next(self._chunks), self.network.length
        spans, speed = np.diff(knots.time), abs(knots.flow[1:, : len(length)]) / knots.volume[1:]
        self._seconds += spans.sum()
        self._sums += np.einsum("k,kc->c", spans, knots.depth[1:]), np.einsum("k,kc->c", spans, speed) * length
        return knots

    def parts(self, work: Work, inputs: Inputs, clock: Table, samples: Samples) -> Iterator[tuple[Inputs, float]]:
        """The inputs of each chunk in turn, with the time at which they end, or infinity for the last."""
        own = self._own or self._first_record(float(inputs.windows["start"][0]), clock, samples)
        own = own.copy_with(samples=samples)
        while True:
            self._own, begins, ends = own, inputs.windows["start"][0], own.course.origin + own.course.time[-1]
            if inputs.windows["start"][-1] + inputs.windows["span"][-1] <= ends + NEAR:
                yield _handed(tasks.routed, work, own, inputs), math.inf
                return
            if begins < ends - NEAR:
                part, inputs = _split(inputs, ends)
                yield _handed(tasks.routed, work, own, part), float(inputs.windows["start"][0])
            own = replace(own, course=_course(self._next_knots(), self._delay))

    def _first_record(self, time: float, clock: Table, samples: Samples) -> Routed:
        knots, wiring = self._next_knots(), self.wiring
        self._delay = time - knots.time[0]
        return Routed(
            matrix=self._matrix,
            clock=clock,
            source=self.hydraulics.source,
            target=self.hydraulics.target,
            joints=wiring.joints,
            crests=wiring.crests.copy(),
            intakes=wiring.intakes,
            flow=np.zeros((4, knots.flow.shape[1])),
            inflow=np.zeros((4, knots.inflow.shape[1])),
            filling=np.zeros((2, knots.volume.shape[1])),
            course=_course(knots, self._delay),
            samples=samples,
        )


def _own_scratch(matrix: JunctionMatrix) -> JunctionMatrix:
    return replace(matrix, rates=matrix.rates.copy(), from_key=matrix.from_key.copy(), to_key=matrix.to_key.copy())


def _held(water: Moment) -> Knots:
    twice = {name: np.array([values, values]) for name, values in vars(water).items()}
    time = np.array([0.0, FOR_EVER])
    return Knots(**twice, time=time, crossed=np.outer(time, water.flow), entered=np.outer(time, water.inflow))


def _course(knots: Knots, delay: float) -> Course:
    volume, flow = knots.volume, knots.flow[:, : knots.volume.shape[1]]
    most, fastest = volume.max(axis=0), np.maximum(flow.max(axis=0), -flow.min(axis=0))
    return Course(
        origin=float(knots.time[0] + delay),
        time=knots.time - knots.time[0],
        volume=volume,
        flow=knots.flow,
        crossed=knots.crossed,
        inflow=knots.inflow,
        entered=knots.entered,
        drop=knots.drop,
        spill=knots.spill,
        curving=np.full(len(knots.time), -1.0),
        volume_weight=1 / (VOLUME_TOLERANCE[0] * (most - volume.min(axis=0)) + VOLUME_TOLERANCE[1] * most),
        flow_weight=1 / (FLOW_TOLERANCE[0] * fastest + FLOW_TOLERANCE[1] * fastest.max() + LEAST_FLOW),
    )


def _split(inputs: Inputs, time: float) -> tuple[Inputs, Inputs]:
    """The windows before and after a time within them."""
    windows, at_start, at_end = inputs.windows, inputs.at_start, inputs.at_end
    k = int(np.searchsorted(windows["start"], time + NEAR, "right")) - 1
    within = time - windows["start"][k] > NEAR
    before = inputs.copy_with(windows=windows[: k + within].copy(), at_start=at_start, at_end=at_end[: k + 1].copy())
    after = inputs.copy_with(windows=windows[k:].copy(), at_start=at_start[k:].copy(), at_end=at_end[k:])
    if within:
        passed = time - windows["start"][k]
        before.at_end[k] = after.at_start[0] = at_start[k] + passed / windows["span"][k] * (at_end[k] - at_start[k])
        before.windows["span"][k], after.windows["span"][0] = passed, windows["span"][k] - passed
        after.windows["start"][0], after.windows["jumps"][0] = time, False
    return before, after
