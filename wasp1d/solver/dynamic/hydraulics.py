"""A river's water from the start of a run to its end, a chunk at a time."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from wasp1d.case import Series
from wasp1d.messages import Message
from wasp1d.river.derived import Input
from wasp1d.river.mesh import Mesh
from wasp1d.solver.dynamic import starts
from wasp1d.solver.dynamic.datums import check_datums
from wasp1d.solver.dynamic.graph import Graph
from wasp1d.solver.dynamic.knots import Knots, Moment
from wasp1d.solver.dynamic.sharing import Shared
from wasp1d.solver.dynamic.stepper import NO_TIMES, State, Windows, advanced
from wasp1d.solver.dynamic.warnings import Extremes
from wasp1d.solver.forcing import Forcing
from wasp1d.solver.start import WaterSteps
from wasp1d.times import DAY

VALUES_A_CHUNK = 250_000  # of one array: a tenth of a second, between which Ctrl-C is heard
FIRST_BLOCK, LONGEST_BLOCK = 2 * DAY, 32 * DAY  # of the inputs that are cut into windows at a time


@dataclass(frozen=True)
class Chunk:
    knots: Knots
    state: State  # at its end
    windows: Windows  # which that state's watch counts in
    extremes: Extremes  # so far
    start_warnings: tuple[Message, ...]

    @property
    def nbytes(self) -> int:
        return self.knots.nbytes


SHARED: Shared[Chunk] = Shared()


class Hydraulics:
    """Without a `start`, the water begins at `[initial] level`, or else in steady flow.

    `stand_in` puts another series in the place of each, as in `Forcing`, and the start is then steady.
    With the `steps` of another run to `replay`, the water differs from that run's smoothly in any parameter.
    """

    def __init__(
        self,
        mesh: Mesh,
        start: Moment | None = None,
        stand_in: Callable[[Input, str | None], Input] | None = None,
        span: tuple[float, float] | None = None,
        replay: WaterSteps | None = None,
    ) -> None:
        case = mesh.fine.case
        self.graph, self.span = Graph(mesh.fine, Forcing(stand_in)), span or case.time.span
        self.source, self.target = self.graph.source, self.graph.target
        self._start, self._level = start, case.initial.level if case.initial and not stand_in else None
        self._input_warnings = check_datums(self.graph)
        self._last: Chunk | None = None
        self._replay = replay
        self._first_block = FIRST_BLOCK if stand_in else LONGEST_BLOCK  # a warm-up may read only its first days
        self._times: list[np.ndarray] = []

    @cached_property
    def first(self) -> Moment:
        chunk = next(self._chunks())
        self._last = self._last or chunk
        return chunk.knots.at(0)

    def steady(self) -> Moment:
        """Steady flow under the inputs of the first moment."""
        return self._steady[0]

    def chunks(self) -> Iterator[Knots]:
        """Each one's last knot is the next one's first."""
        self._times = []
        for chunk in self._chunks():
            self._last = chunk
            self._times.append(chunk.knots.time)
            yield chunk.knots

    @property
    def warnings(self) -> list[Message]:
        """Of the inputs, and of the chunks that have been read."""
        found = [*self._last.start_warnings, *self._last.extremes.warnings(self.graph)] if self._last else []
        return [*self._input_warnings, *found]

    @property
    def counts(self) -> dict[str, int]:
        """Of the chunks that have been read."""
        names = ("steps", "rejected", "iterations")
        return {name: int(self._last.state.watch[name][0]) if self._last else 0 for name in names}

    @property
    def steps(self) -> WaterSteps:
        """Of the chunks that have been read."""
        return WaterSteps(self._key, np.concatenate([NO_TIMES, *self._times]))

    @cached_property
    def _to_replay(self) -> np.ndarray:
        """The very same water takes the same steps by itself, and so stays shared."""
        return self._replay.times if self._replay and self._replay.key != self._key else NO_TIMES

    @cached_property
    def _steady(self) -> tuple[Moment, State, list[Message]]:
        return starts.steady_water(self.graph, self.span[0])

    def _chunks(self) -> Iterator[Chunk]:
        return SHARED.parts(self._key + hashlib.sha256(self._to_replay.tobytes()).digest(), self._following)

    def _following(self, last: Chunk | None) -> Chunk | None:
        graph, (start, end) = self.graph, self.span
        if last is None:
            state, warnings = self._first_state()
            windows, extremes = self._windows(start), Extremes.none(graph.grid.count)
        else:
            state, warnings, windows, extremes = last.state, last.start_warnings, last.windows, last.extremes
            if state.watch["window"][0] == len(windows[0]):
                if last.knots.time[-1] >= end:
                    return None
                state, windows = replace(state, watch=state.watch.copy()), self._windows(last.knots.time[-1])
                state.watch["window"] = 0
        knots, state, peaks = advanced(
            graph, state, windows, max(VALUES_A_CHUNK // len(graph.source), 8), None, self._to_replay
        )
        return Chunk(knots, state, windows, extremes.after(graph, knots, peaks), warnings)

    def _first_state(self) -> tuple[State, tuple[Message, ...]]:
        if self._start is not None:
            return starts.continued(self.graph, self._start), ()
        if self._level is not None:
            return starts.still_water(self.graph, self._level, self.span[0]), ()
        return self._steady[1], tuple(self._steady[2])

    def _windows(self, time: float) -> Windows:
        block = min(max(3 * (time - self.span[0]), self._first_block), LONGEST_BLOCK)
        return self.graph.forcing.windows(np.array([time, min(time + block, self.span[1])]))

    @cached_property
    def _key(self) -> bytes:
        """A hash of all that the chunks depend on."""
        graph, time, digest = self.graph, self.graph.grid.case.time, hashlib.sha256()
        names = [reach.name for reach in graph.reaches]
        digest.update(
            repr(
                (self.span, self._first_block, self._level, time.tolerance, time.max_step, names, len(graph.grid.weirs))
            ).encode()
        )
        arrays = [getattr(graph.channels, field.name) for field in fields(graph.channels)]  # type: ignore[arg-type]
        arrays += [graph.source, graph.target, graph.dynamic, graph.geometry.bank, graph.forcing.constants()]
        arrays += [self._start.volume, self._start.flow] if self._start else []
        for k in graph.forcing.varying:
            arrays += [np.array(k), *_outline(graph.forcing.series[k], self.span)]
        for array in arrays:
            digest.update(repr(array.shape).encode() + array.tobytes())
        return digest.digest()


def _outline(series: Input, span: tuple[float, float]) -> tuple[np.ndarray, ...]:
    """Arrays that decide its values in that span."""
    if isinstance(series, Series):
        return np.array(series.step), *series.points(*span)
    knots = np.append(series.knots(*span), span)
    return knots, series.at(knots), series.at(knots, "left")
