"""The kernels as Python calls them: from one state of the water to the next, with the knots between."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from wasp1d.errors import InputError
from wasp1d.river.conveyance import trapezoid_table
from wasp1d.solver.dynamic.graph import Graph
from wasp1d.solver.dynamic.kernels import stepping
from wasp1d.solver.dynamic.kernels.records import (
    START,
    WATCH,
    Channels,
    Drivers,
    Matrix,
    Motion,
    Routing,
    Tangents,
    Trace,
    Wetted,
)
from wasp1d.solver.dynamic.knots import Knots
from wasp1d.solver.forcing import bends
from wasp1d.solver.jit.compiling import LOCK, cached_apart, make_entry, settings
from wasp1d.solver.records import Table, as_table
from wasp1d.solver.setup import tolerance_of
from wasp1d.wording import tr

FIRST_STEP = 60.0  # s
# A stage's last iteration may change a level by 1.5 mm. More leaves a chatter at gates and intakes beside shallows.
LOOSENESS = 0.5
LOOSEST = 12.0  # however wide the tolerance: 36 mm, which leaves about 1 mm in water 1 m deep
# Steps that pass over rows are so long that their errors add up over a tide, so each may make only this share.
PASSING_ERROR = 1 / 8
FULL_RANGE = 2.0  # m, of a tide. Under a smaller one they err less in proportion, as its flows are smaller too
NO_TIMES = np.empty(0)
WHOLE_VECTORS = 8  # faces, in the widest vector. Each one that is left over would cost as much as a whole vector
Windows = tuple[Table, np.ndarray, np.ndarray]  # as `Forcing.windows` gives them

_advance: Any = None


@dataclass(frozen=True)
class State:
    """All that decides how the water goes on. Nothing changes it, so that threads can share it."""

    volume: np.ndarray
    filling: np.ndarray
    flow: np.ndarray
    acceleration: np.ndarray
    watch: np.ndarray

    @staticmethod
    def of(volume: np.ndarray, flow: np.ndarray) -> "State":
        watch = np.zeros(1, WATCH)
        watch["restart"], watch["step"] = True, FIRST_STEP
        return State(volume, np.zeros_like(volume), flow, np.zeros_like(flow), watch)


class Peaks(NamedTuple):
    """By cell, over some knots."""

    level: np.ndarray  # m; NaN outside dynamic reaches
    froude: np.ndarray  # of what leaves the cell


def advanced(
    graph: Graph,
    state: State,
    windows: Windows,
    most_knots: int,
    steady: Channels | None = None,
    to_replay: np.ndarray = NO_TIMES,
) -> tuple[Knots, State, Peaks]:
    """With the channels of a `steady` river, the one knot is its steady flow, unless the watch says that it failed."""
    global _advance
    work = _work(graph, state, windows, most_knots, steady, to_replay)
    if _advance is None:
        with LOCK:
            _advance = _advance or _compiled(work)
    with np.errstate(all="ignore"):  # as plain Python, the kernels use NumPy's numbers
        _advance(work)
    watch, motion = np.array(work.watch.view(np.ndarray), WATCH), work.motion
    arrays = {name: getattr(work.trace, name) for name in Knots.__dataclass_fields__}
    for array in arrays.values():  # in place, which gives back the memory of the knots that were not needed
        array.resize((watch["knots"][0], *array.shape[1:]), refcheck=False)
    if len(others := np.flatnonzero(~graph.dynamic)):
        arrays["level"][:, others] = arrays["depth"][:, others] = math.nan
    for array in arrays.values():
        array.flags.writeable = False
    if watch["failed"][0] and not steady:
        _refuse(graph, work, arrays["time"][-1])
    count, padded = graph.grid.count, len(work.channels.length)
    now = {name: getattr(motion, name)[START] for name in ("volume", "filling", "flow", "acceleration")}
    now = {name: np.concatenate([values[:count], values[padded:]]) for name, values in now.items()}
    peaks = Peaks(np.where(graph.dynamic, work.trace.highest[:count], math.nan), np.sqrt(work.trace.fastest[:count]))
    return Knots(**arrays), State(**now, watch=watch), peaks


def _refuse(graph: Graph, work: Routing, time: float) -> None:
    count = graph.grid.count
    flow, area = abs(work.trace.flow[work.watch["knots"][0] - 1, :count]), work.wetted.area[:count]
    cell = int(np.argmax(np.where(graph.dynamic, flow * np.sqrt(work.wetted.width[:count] / area**3), -1.0)))
    raise InputError(
        tr(
            "reach.{reach}: the water's motion could not be followed on {time:date}. It is most rapid near {at:.0f} m. "
            'Check the levels of the bed there; make a steep part channel = "manning", put a [[weir]] with a `crest` '
            "at a fall, and let levels, gates and flows change over minutes and not at once",
            reach=graph.reach_name(cell),
            time=time,
            at=graph.grid.x[cell],
        )
    )


def _work(
    graph: Graph, state: State, windows: Windows, knots: int, steady: Channels | None, to_replay: np.ndarray
) -> Routing:
    grid, count, order, spare = graph.grid, graph.grid.count, graph.elimination, (1 - graph.grid.count) % WHOLE_VECTORS
    channels = _with_spare_cells(steady or graph.channels, spare)
    cells, arcs, columns, entries = count + spare, len(state.flow) + spare, len(graph.source), len(channels.entries)

    def by_stage(values: np.ndarray, in_spare: float = 0.0) -> np.ndarray:
        rows = np.full((3, len(values) + spare), in_spare)
        rows[:, :count], rows[:, cells:] = values[:count], values[count:]
        return rows

    tolerance, smallness = tolerance_of(grid.case), _smallness(windows, graph.is_level)
    return Routing(
        tolerance=tolerance,
        looseness=min(LOOSENESS * max(tolerance, math.sqrt(tolerance)), LOOSEST),
        max_step=float(grid.case.time.max_step or math.inf),
        steady=steady is not None,
        channels=channels,
        drivers=Drivers(
            windows[0],
            np.array(graph.forcing.varying, dtype=np.int64),
            *windows[1:],
            passable=_passable(windows, graph.is_level),
            levels=np.flatnonzero(graph.is_level).astype(np.int64),
            passing_share=(PASSING_ERROR * smallness) ** (1 / 3),
            most_missed=stepping.LEVEL_ERROR * tolerance * smallness,
            to_replay=to_replay,
            values=graph.forcing.constants(),
            inflow=np.zeros((3, entries)),
            lateral=np.zeros(cells),
        ),
        motion=Motion(
            volume=by_stage(state.volume, 1.0),
            filling=by_stage(state.filling),
            flow=by_stage(state.flow),
            acceleration=by_stage(state.acceleration),
            **{name: np.zeros(cells) for name in ("through", "wanted", "known_volume", "gain")},
            **{name: np.zeros(arcs) for name in ("known_flow", "moved")},
        ),
        wetted=Wetted(channels.first_row[:-1].copy(), np.zeros((channels.rows.shape[1], cells)), *np.zeros((8, cells))),
        tangents=Tangents(*np.zeros((len(fields(Tangents)), arcs))),
        matrix=Matrix(
            order.runs, order.pivots, order.neighbours, order.fills, np.zeros(order.size), *np.zeros((7, cells))
        ),
        trace=Trace(
            time=np.empty(knots),
            **{name: np.empty((knots, count)) for name in ("volume", "level", "depth")},
            **{name: np.empty((knots, columns)) for name in ("flow", "crossed")},
            **{name: np.empty((knots, entries)) for name in ("inflow", "entered")},
            drop=np.zeros((knots, len(grid.weirs))),
            spill=np.ones((knots, len(grid.weirs))),
            highest=np.full(cells, -math.inf),
            fastest=np.zeros(cells),
        ),
        watch=as_table(state.watch.copy()),
    )


def _with_spare_cells(channels: Channels, spare: int) -> Channels:
    """Each is a tank of 1 m3 that stays as it is."""
    tank = dict.fromkeys(("length", "roughness", "stores"), 1.0) | {"film": 0.01, "margin": 0.01}
    tank |= dict.fromkeys(("bed", "relative_error", "per_distance"), 0.0)
    return replace(
        channels,
        first_row=np.concatenate([channels.first_row, channels.first_row[-1] + np.arange(1, spare + 1)]),
        rows=np.concatenate([channels.rows, trapezoid_table(1.0, 0.0).repeat(spare, axis=0)]),
        **{name: np.concatenate([getattr(channels, name), [value] * spare]) for name, value in tank.items()},
    )


def _smallness(windows: Windows, is_level: np.ndarray) -> float:
    return float(np.ptp(windows[1][:, is_level], axis=0).min(initial=FULL_RANGE)) / FULL_RANGE


def _passable(windows: Windows, is_level: np.ndarray) -> np.ndarray:
    """Steps land on every bend of a flow, so that its volume is exact, and of a crest or a gate."""
    rows = windows[0].view(np.ndarray)
    at_start, at_end = (each.T[~is_level] for each in windows[1:])
    return ~(rows["jumps"] | np.append(True, bends(at_start, at_end, rows["span"])))


def _compiled(work: Routing) -> Any:
    if settings.DISABLE_JIT:
        return stepping.advance
    notice = tr("Compiling the hydraulics of dynamic reaches. This happens once.")
    return cached_apart(stepping.advance, lambda keep: make_entry(stepping.advance, (work._numba_type_,), keep), notice)
