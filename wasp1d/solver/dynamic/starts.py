"""Where the water starts: in steady flow, still at a level, or as another run left it."""

import heapq
import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from wasp1d.errors import InputError
from wasp1d.messages import Message
from wasp1d.river.flows import steady_flow
from wasp1d.solver.dynamic.graph import Graph
from wasp1d.solver.dynamic.kernels import records as kinds
from wasp1d.solver.dynamic.kernels.records import NONE
from wasp1d.solver.dynamic.knots import Moment
from wasp1d.solver.dynamic.stepper import State, advanced
from wasp1d.solver.records import WINDOW, table
from wasp1d.wording import tr

FIRST_DEPTH = 0.5  # m; the search starts wet, as water drains in fewer iterations than it spreads
FULL_POOL_MARGIN = 0.02  # of a film: a pool that lets out all it gets stands this near to its crest
IMBALANCE = 1e-6  # of the inflows, beyond which flow is not steady


def steady_water(graph: Graph, time: float) -> tuple[Moment, State, list[Message]]:
    """Under the inputs of that time."""
    grid, values = graph.grid, np.array([float(series.at(time)) for series in graph.forcing.series])
    drained, everywhere = spill_levels(graph, values), spill_levels(graph, values, through_shut=True)
    shut_in = graph.dynamic & np.isinf(drained)
    volume = _volumes(graph, np.where(shut_in, everywhere, np.maximum(drained, graph.geometry.bed + FIRST_DEPTH)), time)
    film, margin = graph.channels.film.copy(), graph.channels.margin.copy()
    for cells, crest in graph.pool_crests:
        full = graph.geometry.at_level(float(crest.at(time)))[0][cells] * grid.length[cells]
        margin[cells] *= FULL_POOL_MARGIN
        film[cells] = np.maximum(full - margin[cells], film[cells])
    held = values[None, graph.forcing.varying].copy()
    windows = table(WINDOW, [(time, 1.0, False, False, math.inf, 0)]), held, held
    guess = State.of(np.maximum(volume, film), np.zeros(grid.count + len(graph.links)))
    knots, state, _ = advanced(graph, guess, windows, 1, replace(graph.channels, film=film, margin=margin))
    found = knots.at(0)

    gain = np.bincount(graph.target + 1, found.flow, grid.count + 1)[1:] - np.bincount(graph.source, found.flow)
    for entry, flow in zip(grid.entries, found.inflow, strict=True):
        gain[entry.place.cells] += flow * entry.place.shares
    if state.watch["failed"][0] or abs(gain).sum() > IMBALANCE * max(found.inflow.sum(), 1.0):
        raise _no_steady_flow(graph, shut_in, int(np.argmax(abs(gain))))
    taken = graph.links[(graph.links["kind"] == kinds.WITHDRAWAL) & graph.dynamic[graph.links["source"]]]
    emptied = taken["source"][found.flow[taken["column"]] < 0.99 * taken["factor"] * values[taken["series"]]]
    warnings = [
        Message(code, reaches=list(dict.fromkeys(grid.reach[cells])))
        for code, cells in (("dynamic.starts_shut_in", np.flatnonzero(shut_in)), ("dynamic.starts_emptied", emptied))
        if len(cells)
    ]
    return found, State.of(state.volume, state.flow), warnings


def _no_steady_flow(graph: Graph, shut_in: np.ndarray, worst: int) -> InputError:
    if shut_in.any():
        return InputError(
            tr(
                "initial: water flows into {reaches:names|5} at the start and has no way out, so there is no steady "
                "flow to begin from; open a gate there, or give [initial] a `level`",
                reaches=list(dict.fromkeys(graph.grid.reach[shut_in])),
            )
        )
    return InputError(
        tr(
            "initial: no steady flow was found near {at:.0f} m in {reach:name}; check the levels of the bed there, or "
            "give [initial] a `level`",
            at=graph.grid.x[worst],
            reach=graph.reach_name(worst),
        )
    )


def still_water(graph: Graph, level: float, time: float) -> State:
    """Reaches of other kinds start in steady flow all the same."""
    return State.of(_volumes(graph, level, time), np.zeros(graph.grid.count + len(graph.links)))


def continued(graph: Graph, start: Moment) -> State:
    channels, count = graph.channels, graph.grid.count
    flow = np.pad(start.flow, (0, max(len(graph.source) - len(start.flow), 0)))
    volume = np.where(channels.stores > 0, np.maximum(start.volume, 0.5 * channels.film), channels.film)
    return State.of(volume, np.append(flow[:count] * (channels.per_distance > 0), flow[graph.links["column"]]))


def _volumes(graph: Graph, level: np.ndarray | float, time: float) -> np.ndarray:
    grid, channels = graph.grid, graph.channels
    volume = graph.geometry.at_level(np.where(graph.dynamic & np.isfinite(level), level, 0.0))[0] * grid.length
    if not graph.dynamic.all():
        volume = np.where(graph.dynamic, volume, steady_flow(grid, lambda series: float(series.at(time))).volume)
    return np.where(channels.stores > 0, np.maximum(volume, channels.film), channels.film)


def spill_levels(graph: Graph, values: np.ndarray, through_shut: bool = False) -> np.ndarray:
    """The level to which each dynamic cell would drain, by a priority flood (Barnes et al., 2014); infinite if none."""
    feeders: dict[int, list[tuple[int, float]]] = defaultdict(list)
    waiting: list[tuple[float, int]] = []
    links = graph.links[graph.dynamic[graph.links["source"]] & (graph.links["kind"] != kinds.WITHDRAWAL)]
    for kind, source, target, series, outlet in links[["kind", "source", "target", "series", "outlet"]].tolist():
        if kind in (kinds.GATE, kinds.FLAP) and values[series] <= 0 and not through_shut:
            continue
        sill = values[series] if kind == kinds.WEIR else -math.inf
        if target == NONE or not graph.dynamic[target]:
            waiting.append((max(sill, values[outlet] if outlet >= 0 else -math.inf), source))
        else:
            feeders[target].append((source, sill))
            feeders[source] += [(target, sill)] if kind != kinds.FLAP or through_shut else []
    bed, has_face = graph.geometry.bed.tolist(), (graph.channels.per_distance > 0).tolist()
    levels = [math.inf] * len(bed)
    heapq.heapify(waiting)
    while waiting:
        level, cell = heapq.heappop(waiting)
        if levels[cell] == math.inf:
            levels[cell] = level = max(level, bed[cell])
            beside = [(other, level) for other, face in ((cell - 1, cell - 1), (cell + 1, cell)) if has_face[face]]
            for other, sill in (*beside, *feeders.get(cell, ())):
                if levels[other] == math.inf:
                    heapq.heappush(waiting, (max(level, sill), other))
    return np.array(levels)
