"""Some months of a run, cut into legs whose saved values fit in memory."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wasp1d.river.grid import Grid
from wasp1d.solver.forcing import Forcing
from wasp1d.solver.records import Table
from wasp1d.times import Calendar

VALUES_A_BATCH = 1_000_000  # of its saved instants, and of its months' statistics


class Leg(NamedTuple):
    end: float
    saves: np.ndarray  # the times at which to save
    readings: np.ndarray  # and to read the stations
    windows: Table  # these three are as in `Inputs`
    at_start: np.ndarray
    at_end: np.ndarray


def legs_of(grid: Grid, forcing: Forcing, calendar: Calendar, months: np.ndarray, rows: int) -> list[Leg]:
    """`months` are their edges, and `rows` is the number of quantities that are recorded."""
    saves, readings = calendar.outputs(months[0], months[-1]), calendar.readings(months[0], months[-1])
    cuts = [saves[:: VALUES_A_BATCH // (rows * grid.count) + 1][1:], months[[0, -1]]]
    cuts.append(readings[:: VALUES_A_BATCH // (2 * rows * len(grid.case.stations) + 1) + 1][1:])
    edges = _on_knots(np.unique(np.concatenate(cuts)), forcing, months)
    # In a closed tank steps are cheap, and a step's end keeps N and P exactly, which its parabola may not.
    closed = all(entry.inflow.flow.constant == 0 for entry in grid.entries) and not grid.case.outlets
    windows, at_start, at_end = forcing.windows(np.concatenate([edges, months, saves if closed else []]))
    windows["month"] = np.searchsorted(months, windows["start"], "right") - 1
    legs = []
    for start, end in pairwise(edges):
        part, until = slice(*np.searchsorted(windows["start"], [start, end])), end if end < calendar.end else math.inf
        own_saves, own_readings = (times[(times >= start) & (times < until)] for times in (saves, readings))
        legs.append(Leg(end, own_saves, own_readings, windows[part], at_start[part], at_end[part]))
    return legs


def _on_knots(edges: np.ndarray, forcing: Forcing, months: np.ndarray) -> np.ndarray:
    """A leg ends where a step ends anyway, if there is such a time within it, so that saving changes no step."""
    if len(edges) > 2:
        starts = forcing.windows(months)[0]["start"]
        earlier = starts[np.searchsorted(starts, edges[1:-1], "right") - 1]
        edges[1:-1] = np.where(earlier > edges[:-2], earlier, edges[1:-1])
    return edges
