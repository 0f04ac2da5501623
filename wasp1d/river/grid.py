"""The cells of a case: the main river's from its headwater down, then each tributary's. A basin is one cell."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wasp1d.case import Basin, Case, Gate, Inflow, Reach, River, Series, Station, Weir
from wasp1d.errors import InputError
from wasp1d.wording import tr

CLOSE = 1e-6  # m; positions this near to a cell's edge are on it


@dataclass(frozen=True)
class Stretch:
    """The cells of one reach or basin."""

    water: Reach | Basin
    river: str
    first: int
    stop: int
    head: bool  # whether it starts a river
    joins: int | None  # the cell that takes its outflow, if it ends a tributary or is a basin
    mouth: bool  # whether it ends a river

    @property
    def cells(self) -> slice:
        return slice(self.first, self.stop)

    @property
    def is_tank(self) -> bool:
        """A basin, or a fixed channel of one cell, is meant as one stirred tank."""
        return isinstance(self.water, Basin) or (self.water.channel == "fixed" and self.water.cells == 1)


@dataclass(frozen=True)
class Spread:
    """The cells that something is shared among."""

    first: int
    shares: np.ndarray

    @property
    def cells(self) -> slice:
        return slice(self.first, self.first + len(self.shares))


@dataclass(frozen=True)
class Entry:
    """An inflow in its place, under the name of its budget term."""

    name: str
    inflow: Inflow
    place: Spread
    along_bank: bool = False
    headwater: bool = False


def reach_ends(river: River) -> np.ndarray:
    """In m, with the headwater's 0 first."""
    return np.cumsum([0.0, *(reach.length for reach in river.reaches)])


def _even_edges(river: River) -> np.ndarray:
    ends = reach_ends(river)
    cuts = [start + r.length * np.arange(r.cells) / r.cells for start, r in zip(ends, river.reaches, strict=False)]
    return np.concatenate([*cuts, ends[-1:]])


class Grid:
    """The user's cells, or with `edges` (by river, in m) finer ones."""

    def __init__(self, case: Case, edges: dict[str, np.ndarray] | None = None) -> None:
        self.case = case
        self.edges = edges or {river.name: _even_edges(river) for river in case.rivers}
        self.first: dict[str, int] = {}
        self.count = 0
        for name, cuts in self.edges.items():
            self.first[name] = self.count
            self.count += len(cuts) - 1
        self.stretches = [stretch for river in case.rivers for stretch in self._reaches(river)] + self._basins()
        self.count += len(case.basins)
        sizes = [stretch.stop - stretch.first for stretch in self.stretches]
        self.reach = np.repeat(np.array([stretch.water.name for stretch in self.stretches], dtype=object), sizes)
        self.river = np.repeat(np.array([stretch.river for stretch in self.stretches], dtype=object), sizes)
        lengths = [s.water.length / s.water.cells if isinstance(s.water, Reach) else 0.0 for s in self.stretches]
        self.length = np.concatenate([*map(np.diff, edges.values())]) if edges else np.repeat(lengths, sizes)
        centres = [(edges[:-1] + edges[1:]) / 2 for edges in self.edges.values()]
        self.x = np.concatenate([*centres, np.zeros(len(case.basins))])
        self.flows_into = np.arange(1, self.count + 1, dtype=np.int32)
        for stretch in (stretch for stretch in self.stretches if stretch.mouth):
            self.flows_into[stretch.stop - 1] = -1 if stretch.joins is None else stretch.joins
        self.entries = self._entries()
        self.withdrawals = [(w, self.spread(r.name, w.at, w.to)) for r in case.rivers for w in r.withdrawals]
        self.aerators = [(a, self.spread(r.name, a.at, a.to)) for r in case.rivers for a in r.aerators]
        self.weirs = [(weir, self.above(river, weir)) for river in case.rivers for weir in river.weirs]
        self.gates = [(gate, self.above(river, gate)) for river in case.rivers for gate in river.gates]
        # The cells with a structure at their lower edge. One at the head of a branch has none above it.
        self.barriers = {
            self.above(river, each) for river in case.rivers for each in river.structures if not river.is_at_fork(each)
        }
        self.branches = [(self.cell_at(*r.leaves), self.first[r.name]) for r in case.rivers if r.leaves]  # from, into
        self.returns = [self.cell_at(*each.into) if each.into else -1 for each, _ in self.withdrawals]

    @property
    def downstream_order(self) -> list[Stretch]:
        """The stretches, each after all that flow into it."""
        if self.case.basins:
            into = {basin.name: basin.into for basin in self.case.basins}

            def steps_to_sea(name: str | None) -> int:
                return 0 if name is None else 1 + steps_to_sea(into[name])

            return sorted(self.stretches, key=lambda stretch: -steps_to_sea(stretch.water.name))
        return sorted(self.stretches, key=lambda stretch: -self.first[stretch.river])

    def accumulated(self, gains: np.ndarray) -> np.ndarray:
        """For rows of gains by cell: each cell's own, with those of all the cells that flow into it."""
        gains, passing = gains.copy(), np.zeros_like(gains)
        for stretch in self.downstream_order:
            above = 0.0 if stretch.head else passing[:, stretch.first - 1 : stretch.first]
            passing[:, stretch.cells] = above + np.cumsum(gains[:, stretch.cells], axis=1)
            if stretch.joins is not None:
                gains[:, stretch.joins] += passing[:, stretch.stop - 1]
        return passing

    def cell_at(self, river: str, position: float) -> int:
        """The cell that holds a position: on an edge, the downstream one."""
        edges = self.edges[river]
        return self.first[river] + min(int(np.searchsorted(edges, position + CLOSE)) - 1, len(edges) - 2)

    def spread(self, river: str, start: float, end: float | None = None) -> Spread:
        """Each cell's share of what is spread evenly between two positions, or stands at one."""
        if end is not None:
            overlap = np.diff(np.clip(self.edges[river], start, end))
            covered = np.flatnonzero(overlap > CLOSE)
            if len(covered):
                shares = overlap[covered[0] : covered[-1] + 1]
                return Spread(self.first[river] + int(covered[0]), shares / shares.sum())
        return Spread(self.cell_at(river, start), np.ones(1))

    def arrivals(self, river: str) -> list[float]:
        """The positions at which another river joins or leaves this one, or a pump discharges into it."""
        return list(self._arrivals.get(river, ()))

    @cached_property
    def _arrivals(self) -> dict[str, list[float]]:
        points = [point for other in self.case.rivers for point in (other.joins, other.leaves)]
        points += [withdrawal.into for withdrawal, _ in self.withdrawals]
        found: dict[str, list[float]] = {}
        for point in filter(None, points):
            found.setdefault(point.river, []).append(point.at)
        return found

    def within(self, reaches: tuple[str, ...]) -> np.ndarray:
        """Which cells belong to these reaches."""
        inside = np.zeros(self.count, dtype=bool)
        for stretch in self.stretches:
            inside[stretch.cells] = stretch.water.name in reaches
        return inside

    def decaying_share(self) -> np.ndarray:
        """How much of each cell lies outside every source's mixing length."""
        share = np.ones(self.count)
        for river in self.case.rivers:
            reached, first, edges = 0.0, self.first[river.name], self.edges[river.name]
            for source in sorted((s for s in river.sources if s.mixing_length), key=lambda source: source.at):
                start, end = max(source.at, reached), (source.to or source.at) + source.mixing_length
                if end > start:
                    share[first : first + len(edges) - 1] -= np.diff(np.clip(edges, start, end)) / np.diff(edges)
                    reached = end
        return np.maximum(share, 0.0)

    def seen_by(self, station: Station) -> dict[int, float]:
        """A station's share of each cell: linear between centres, but never across an outfall, a junction or a weir."""
        if station.at is None:
            chosen = {s.first: s.water for s in self.stretches if s.water.name in station.basins}
            volumes = {cell: basin.volume for cell, basin in chosen.items() if isinstance(basin, Basin)}
            return {cell: volume / sum(volumes.values()) for cell, volume in volumes.items()}
        river = self._river_of(station)
        first, own = self.first[river.name], self.cell_at(river.name, station.at)
        outfalls = self._outfalls(river)
        below = [position for position in outfalls if self.cell_at(river.name, position) == own]
        if below and station.at < min(below) - CLOSE and own > first:
            return {own - 1: 1.0}
        above = own if station.at >= self.x[own] else own - 1
        breaks = {self.cell_at(river.name, position) - 1 for position in outfalls} | self.barriers
        if not first <= above < first + len(self.edges[river.name]) - 2 or above in breaks:
            return {own: 1.0}
        share = (station.at - self.x[above]) / (self.x[above + 1] - self.x[above])
        return {above: 1 - share, above + 1: share}

    def flow_seen_by(self, station: Station) -> dict[int, float] | None:
        """In a dynamic reach, where flows change along a cell: its share of what leaves each. Elsewhere None."""
        if station.at is None or not (river := self._river_of(station)).reach_at(station.at).is_dynamic:
            return None
        own = self.cell_at(river.name, station.at)
        points = [*self._outfalls(river), *(each.at for each in river.withdrawals if each.to is None), 0.0]
        if any(self.cell_at(river.name, position) == own for position in points):
            return {own: 1.0}
        share = min(max((station.at - self.x[own]) / self.length[own] + 0.5, 0.0), 1.0)
        return {own - 1: 1 - share, own: share}

    def _river_of(self, station: Station) -> River:
        return next(river for river in self.case.rivers if any(s.name == station.name for s in river.stations))

    def _outfalls(self, river: River) -> list[float]:
        return [source.at for source in river.sources if source.to is None] + self.arrivals(river.name)

    def _reaches(self, river: River) -> list[Stretch]:
        stretches, first = [], self.first[river.name]
        junction = self.cell_at(*river.joins) if river.joins else None
        stops = first + np.searchsorted(self.edges[river.name], reach_ends(river)[1:])
        for index, (reach, stop) in enumerate(zip(river.reaches, stops.tolist(), strict=True)):
            mouth = index == len(river.reaches) - 1
            stretches.append(Stretch(reach, river.name, first, stop, index == 0, junction if mouth else None, mouth))
            first = stop
        return stretches

    def _basins(self) -> list[Stretch]:
        cells = {basin.name: cell for cell, basin in enumerate(self.case.basins)}
        return [
            Stretch(basin, "main", cell, cell + 1, True, cells.get(basin.into or ""), True)
            for cell, basin in enumerate(self.case.basins)
        ]

    def _entries(self) -> list[Entry]:
        entries = []
        for river in self.case.rivers:
            name = f"headwater: {river.name}" if river.parent else "headwater"
            if not river.leaves:
                entries.append(Entry(name, river.headwater, self.spread(river.name, 0.0), headwater=True))
            for source in river.sources:
                place = self.spread(river.name, source.at, source.to)
                entries.append(Entry(f"source: {source.name}", source, place, len(place.shares) > 1))
        for cell, basin in enumerate(self.case.basins):
            # Losing mass at ln 2 over the half-exchange time is being flushed by this much clean water.
            flushing = Series.of(basin.volume * math.log(2) / basin.half_exchange)
            inflow = Inflow.model_construct(flow=flushing, concentrations={}, loads=basin.loads)
            entries.append(Entry(f"load: {basin.name}", inflow, Spread(cell, np.ones(1))))
        return entries

    def above(self, river: River, weir: Weir | Gate) -> int:
        """The cell whose outflow passes a structure. At the head of a branch, it is in the river that is left."""
        if river.leaves and river.is_at_fork(weir):
            return self.cell_at(*river.leaves)
        if isinstance(weir, Weir) and weir.pool:
            return next(stretch.stop - 1 for stretch in self.stretches if stretch.water.name == weir.pool)
        edge = int(np.argmin(abs(self.edges[river.name] - weir.at)))
        cell = self.first[river.name] + max(edge - 1, 0)
        water = next(stretch.water for stretch in self.stretches if stretch.first <= cell < stretch.stop)
        if isinstance(water, Reach) and water.channel == "pool" and isinstance(weir, Weir) and weir.drop:
            raise InputError(
                tr(
                    'weir.{name}.at: {at:g} m is within the pool "{pool}", which has one level; make it two pools, '
                    "each ending at its weir",
                    name=weir.name,
                    at=weir.at,
                    pool=water.name,
                )
            )
        return cell
