"""The solver's cells: the user's, cut finer where something enters, leaves or changes, and for short pulses."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise, product

import numpy as np

from wasp1d.case import Aerator, Reach, River, Series, Source, Withdrawal
from wasp1d.river.flows import SteadyFlow, steady_flow
from wasp1d.river.grid import CLOSE, Grid, Spread, reach_ends
from wasp1d.river.surveyed.narrows import quick_changes
from wasp1d.times import DAY

# The shortest cell, over the user's. They were tuned on the closed forms and on cells eight times finer.
AT_HEADWATER = 1 / 16
AT_INFLOW = 1 / 8  # also at an intake, a weir, or the end of a floor
AT_CHANGE = 1 / 4  # of the channel, and at the end of a river
FINEST = 1 / 128
CELLS_TO_A_STATION = 8  # from an inflow just below it
CELLS_AN_AERATOR = 4
CELLS_A_PULSE = 4  # along the water that passes while an input rises or falls
MOST_SUBDIVISION = 4
NOT_CHANNEL = ("name", "length", "cells", "lake", "target_class", "parameters", "parameter_series", "environment")


class Mesh:
    """`grid` has the user's cells and `fine` the solver's. Every edge of the first is one of the second.

    `aerated` are the reaches of a floor. `subdivision` cuts each of a stretch's cells into so many, before any grading.
    """

    def __init__(self, grid: Grid, aerated: Sequence[str] = (), subdivision: Sequence[int] | None = None) -> None:
        self.grid, case = grid, grid.case
        self.aerated = tuple(aerated)
        self.subdivision = tuple(subdivision or self._subdivision_for_pulses())
        spans = {each.name: self._span(river, each) for river in case.rivers for each in river.aerators}
        edges = {river.name: self._edges(river, spans) for river in case.rivers}
        self.fine = Grid(case, edges) if edges else grid
        self.aerators: list[tuple[Aerator, Spread]] = [
            (each, self.fine.spread(river.name, *spans[each.name])) for river in case.rivers for each in river.aerators
        ]
        # Each edge as the index of the user's cell that it lies in, and a fraction.
        places = [
            grid.first[name] + np.interp(cuts[:-1], grid.edges[name], np.arange(len(grid.edges[name])))
            for name, cuts in edges.items()
        ]
        self.places = np.concatenate([*places, [grid.count]]) if edges else np.arange(grid.count + 1.0)
        self.first_part = np.searchsorted(self.places, np.arange(grid.count + 1))
        self.parent = np.repeat(np.arange(grid.count), np.diff(self.first_part))

    @cached_property
    def grading(self) -> np.ndarray:
        """Each cell's length over that of its reach's longest."""
        return np.diff(self.places) * np.repeat(
            self.subdivision, [each.stop - each.first for each in self.fine.stretches]
        )

    @cached_property
    def _cut(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The user's cells that have several parts, all those parts, and where each cell's begin among them."""
        counts = np.diff(self.first_part)
        cells = np.flatnonzero(counts > 1)
        return cells, np.flatnonzero(counts[self.parent] > 1), np.cumsum(counts[cells]) - counts[cells]

    def combine(self, how: np.ufunc, values: np.ndarray) -> np.ndarray:
        """From the solver's cells, on the last axis, to the user's: by np.add, np.minimum or np.maximum."""
        (cells, parts, firsts), combined = self._cut, values.take(self.first_part[:-1], axis=-1)
        combined[..., cells] = how.reduceat(values.take(parts, axis=-1), firsts, axis=-1)
        return combined

    def mean(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """It is exact where a cell's parts are equal."""
        (cells, parts, firsts), mean = self._cut, values.take(self.first_part[:-1], axis=-1)
        excess, weights = values.take(parts, axis=-1) - mean.take(self.parent[parts], axis=-1), weights[..., parts]
        mean[..., cells] += np.add.reduceat(weights * excess, firsts, -1) / np.add.reduceat(weights, firsts, -1)
        return mean

    def wet_mean(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """As `mean`, without the parts whose value is NaN. It is NaN where all are."""
        wet = ~np.isnan(values)
        with np.errstate(invalid="ignore"):
            return np.asarray(self.mean(np.where(wet, values, 0.0), weights) / self.mean(wet.astype(float), weights))

    def remap(self, places: np.ndarray, volume: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Volumes and rows of concentrations on the cells of other `places`, moved to these without loss of mass."""
        if np.array_equal(places, self.places):
            return volume, values
        cuts = np.union1d(places, self.places)
        source = np.searchsorted(places, cuts[:-1], "right") - 1
        firsts = np.searchsorted(cuts, self.places[:-1])
        pieces = volume[source] * np.diff(cuts) / np.diff(places)[source]
        total, parts = np.add.reduceat(pieces, firsts), values[:, source]
        least, most = (how.reduceat(parts, firsts, axis=1) for how in (np.minimum, np.maximum))
        return total, np.clip(np.add.reduceat(parts * pieces, firsts, axis=1) / total, least, most)

    @cached_property
    def starting_flow(self) -> SteadyFlow:
        """On the solver's cells, under the flows of the run's first moment."""
        return steady_flow(self.fine, lambda series: float(series.at(self.fine.case.time.span[0])))

    @cached_property
    def _usual(self) -> SteadyFlow:
        """At the mean of each series' points, so that the cells are the same whatever part of the time is run."""
        return steady_flow(self.grid, lambda series: float(series.values.mean()))

    def _subdivision_for_pulses(self) -> list[int]:
        grid = self.grid
        given = [(each.flow, *each.concentrations.values(), *each.loads.values()) for each in grid.case.inflows]
        series = [*(one for several in given for one in several), *(w.release for w, _ in grid.weirs if w.release)]
        rise = min((_rise_time(each) for each in series if each.constant is None), default=math.inf)
        if rise >= DAY:
            return [1] * len(grid.stretches)
        pulse = self._usual.velocity * rise + np.sqrt(2 * self._usual.dispersion * rise)
        needed = np.minimum(CELLS_A_PULSE * grid.length / np.maximum(pulse, CLOSE), MOST_SUBDIVISION)
        return [1 if each.is_tank else max(math.ceil(np.median(needed[each.cells])), 1) for each in grid.stretches]

    def _span(self, river: River, aerator: Aerator) -> tuple[float, float]:
        """A point aerator works over the river's width about it, within its own reach and on its own side of a weir."""
        if aerator.to is not None and aerator.to > aerator.at + CLOSE:
            return aerator.at, aerator.to
        cell = self.grid.cell_at(river.name, aerator.at)
        width = float(self._usual.volume[cell] / self.grid.length[cell] / self._usual.depth[cell])
        barriers = np.unique([*reach_ends(river), *(each.at for each in river.structures)])
        below = min(int(np.searchsorted(barriers, aerator.at + CLOSE)), len(barriers) - 1)
        start = max(min(aerator.at - width / 2, barriers[below] - width), barriers[below - 1])
        return float(start), float(min(start + width, barriers[below]))

    def _features(self, river: River, spans: dict[str, tuple[float, float]]) -> Iterator[tuple[float, float, float]]:
        """Where an edge is needed, and the cells beside it: at most this share of the user's, and at most so many m."""
        yield 0.0, AT_HEADWATER, math.inf
        points = [*(each.at for each in river.structures), *self.grid.arrivals(river.name)]
        if river.reaches[-1].is_dynamic:  # water comes in there too
            points.append(river.length)
        on_bank: list[Source | Withdrawal] = [*river.sources, *river.withdrawals]
        for each in on_bank:
            if each.to is None:
                points.append(each.at)
            else:
                yield from (
                    (end, min(max(each.to - each.at, CLOSE) / self._cell_length(river, end), 1.0), math.inf)
                    for end in (each.at, each.to)
                )
        ends = reach_ends(river)
        yield from (
            (min((s.to or s.at) + s.mixing_length, ends[-1]), 1.0, math.inf) for s in river.sources if s.mixing_length
        )
        protected = self.grid.case.design.protect if self.grid.case.design else ()
        for end, (above, below) in zip(ends[1:], pairwise(river.reaches), strict=False):
            if any((above.name in part) != (below.name in part) for part in (self.aerated, protected)):
                points.append(end)
            elif _channel(above) != _channel(below):
                yield end, AT_CHANGE, math.inf
        yield ends[-1], AT_CHANGE, math.inf
        for start, reach in zip(ends, river.reaches, strict=False):
            yield from ((at, 1.0, longest) for at, longest in quick_changes(reach, start))
        yield from ((point, AT_INFLOW, math.inf) for point in points)
        for at, point in product((station.at or 0.0 for station in river.stations), points):
            if CLOSE < point - at < (length := self._cell_length(river, at)):  # on the steep tail above an inflow
                yield from (
                    (each, 1.0, max((point - at) / CELLS_TO_A_STATION, length * FINEST)) for each in (at, point)
                )
        for start, end in (spans[aerator.name] for aerator in river.aerators):
            yield from ((each, AT_INFLOW, (end - start) / CELLS_AN_AERATOR) for each in (start, end))

    def _cell_length(self, river: River, position: float) -> float:
        return float(self.grid.length[self.grid.cell_at(river.name, position)])

    def _edges(self, river: River, spans: dict[str, tuple[float, float]]) -> np.ndarray:
        """Cells are halved until none is longer than its distance from a feature, or than that feature's shortest."""
        grid, own, first = self.grid, self.grid.edges[river.name], self.grid.first[river.name]
        stretches = [
            (each, parts)
            for each, parts in zip(grid.stretches, self.subdivision, strict=True)
            if each.river == river.name
        ]
        cuts = [own]
        for stretch, parts in stretches:
            starts, length = own[stretch.first - first : stretch.stop - first], grid.length[stretch.first]
            cuts += [starts + length * part / parts for part in range(1, parts)]
        edges = np.sort(np.concatenate(cuts))
        tank = np.repeat([each.is_tank for each, _ in stretches], [each.stop - each.first for each, _ in stretches])

        def cell_of(positions: np.ndarray) -> np.ndarray:
            return np.clip(np.searchsorted(own, positions, "right") - 1, 0, len(own) - 2)

        at, share, shortest = np.array(sorted(self._features(river, spans))).T
        apart = np.append(True, np.diff(at) > CLOSE)
        share, shortest = (np.minimum.reduceat(each, np.flatnonzero(apart)) for each in (share, shortest))
        at = at[apart]
        on_edge = np.searchsorted(edges, at + CLOSE) > np.searchsorted(edges, at - CLOSE)
        edges = np.union1d(edges, at[~on_edge & ~tank[cell_of(at)] & (at > 0) & (at < own[-1])])
        while True:
            centre, length = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
            cell, below = cell_of(centre), np.searchsorted(at, centre)
            near = np.clip([below - 1, below], 0, len(at) - 1)
            least = np.minimum(share[near] * grid.length[first + cell], shortest[near])
            allowed = np.maximum(np.maximum(least, 1e3 * CLOSE), abs(at[near] - centre) - length / 2).min(axis=0)
            halved = (length > 1.25 * allowed) & ~tank[cell]
            if not halved.any():
                return edges
            edges = np.sort(np.concatenate([edges, centre[halved]]))


class FineView(Mesh):
    """The solver's cells of `mesh`, each as a cell of the result, for studies that must read a place exactly."""

    def __init__(self, mesh: Mesh) -> None:
        vars(self).update(vars(mesh))
        vars(self).pop("_cut", None)
        self.grid = mesh.fine
        self.first_part, self.parent = np.arange(mesh.fine.count + 1), np.arange(mesh.fine.count)


def _channel(reach: Reach) -> dict[str, object]:
    return {key: value for key, value in vars(reach).items() if key not in NOT_CHANNEL}


def _rise_time(series: Series) -> float:
    """From 0 to its highest value, at its steepest. A step counts as a rise over half the time that it lasts."""
    spans, changes = np.diff(series.times), abs(np.diff(series.values))
    if series.step:
        spans, changes = spans[1:] / 2, np.minimum(changes[:-1], changes[1:])
    else:  # a jump is two points at one time
        changes[1:] = np.maximum(changes[1:], 2 * changes[:-1] * (spans[:-1] == 0))
    steepest = np.divide(changes, spans, out=np.zeros(len(spans)), where=spans > 0).max(initial=0.0)
    return float(series.values.max() / steepest) if steepest else math.inf
