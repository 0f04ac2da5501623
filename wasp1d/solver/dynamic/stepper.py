"""The kernels as Python calls them: from one state of the water to the next, with the knots between."""

import hashlib
import math
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from wasp1d.errors import InputError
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
from wasp1d.solver.jit.compiling import LOCK, entry_point
from wasp1d.solver.records import Table, as_table
from wasp1d.wording import tr

FIRST_STEP = 60.0  # s
Windows = tuple[Table, np.ndarray, np.ndarray]  # as `Forcing.windows` gives them

_advance: Any = None


@dataclass(frozen=True)
class State:
    """All that decides how the water goes on. Nothing changes it, so that threads can share it."""

    volume: np.ndarray
    filling: np.ndarray
    flow: np.ndarray
    acceleration: np.ndarray
    through: np.ndarray
    watch: np.ndarray

    @staticmethod
    def of(volume: np.ndarray, flow: np.ndarray) -> "State":
        watch = np.zeros(1, WATCH)
        watch["restart"], watch["step"] = True, FIRST_STEP
        return State(volume, np.zeros_like(volume), flow, np.zeros_like(flow), np.zeros_like(volume), watch)


def advanced(
    graph: Graph, state: State, windows: Windows, most_knots: int, steady: Channels | None = None
) -> tuple[Knots, State]:
    """With the channels of a `steady` river, the one knot is its steady flow, unless the watch says that it failed."""
    global _advance
    work = _work(graph, state, windows, most_knots, steady)
    if _advance is None:
        with LOCK:
            _advance = _advance or entry_point(stepping.advance, (work,), f"dynamic-{_source_digest()}")
    with np.errstate(all="ignore"):  # as plain Python, the kernels use NumPy's numbers
        _advance(work)
    watch, motion = np.array(work.watch.view(np.ndarray), WATCH), work.motion
    arrays = {name: getattr(work.trace, name)[: watch["knots"][0]] for name in Knots.__dataclass_fields__}
    arrays["level"][:, ~graph.dynamic] = arrays["depth"][:, ~graph.dynamic] = math.nan
    if 2 * watch["knots"][0] < most_knots:
        arrays = {name: array.copy() for name, array in arrays.items()}
    for array in arrays.values():
        array.flags.writeable = False
    if watch["failed"][0] and not steady:
        _refuse(graph, work, arrays["time"][-1])
    rows = (motion.volume, motion.filling, motion.flow, motion.acceleration)
    return Knots(**arrays), State(*(each[START] for each in rows), motion.through, watch)


def _refuse(graph: Graph, work: Routing, time: float) -> None:
    wetted, flow = work.wetted, abs(work.trace.flow[work.watch["knots"][0] - 1, : graph.grid.count])
    cell = int(np.argmax(np.where(graph.dynamic, flow * np.sqrt(wetted.width / wetted.area**3), -1.0)))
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


def _work(graph: Graph, state: State, windows: Windows, knots: int, steady: Channels | None) -> Routing:
    grid, channels, order = graph.grid, steady or graph.channels, graph.elimination
    cells, arcs, columns, entries = grid.count, len(state.flow), len(graph.source), len(channels.entries)
    return Routing(
        tolerance=float(grid.case.time.tolerance),
        max_step=float(grid.case.time.max_step or math.inf),
        steady=steady is not None,
        channels=channels,
        drivers=Drivers(
            windows[0],
            np.array(graph.forcing.varying, dtype=np.int64),
            *windows[1:],
            values=graph.forcing.constants(),
            inflow=np.zeros((3, entries)),
            lateral=np.zeros(cells),
        ),
        motion=Motion(
            *(np.tile(each, (3, 1)) for each in (state.volume, state.filling, state.flow, state.acceleration)),
            through=state.through.copy(),
            wanted=np.zeros(cells),
            known_volume=np.zeros(cells),
            known_flow=np.zeros(arcs),
            moved=np.zeros(arcs),
            gain=np.zeros(cells),
        ),
        wetted=Wetted(channels.first_row[:-1].copy(), np.zeros((channels.rows.shape[1], cells)), *np.zeros((8, cells))),
        tangents=Tangents(*np.zeros((len(fields(Tangents)), arcs))),
        matrix=Matrix(
            *np.zeros((7, cells)), order.runs, order.pivots, order.neighbours, order.fills, np.zeros(order.size)
        ),
        trace=Trace(
            np.empty(knots),
            *(np.empty((knots, size)) for size in (cells, cells, cells, columns, columns, entries, entries)),
            drop=np.zeros((knots, len(grid.weirs))),
            spill=np.ones((knots, len(grid.weirs))),
        ),
        watch=as_table(state.watch.copy()),
    )


@cache
def _source_digest() -> str:
    """Of what goes into this machine code, beyond what names the cache's folder."""
    own = Path(__file__).parent
    paths = [*sorted(own.glob("kernels/*.py")), own.parents[1] / "river" / "conveyance.py"]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:12]
