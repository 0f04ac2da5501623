"""A grid becomes the cells and links that the kernels read."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from wasp1d.case import Gate, Reach, River, Series, Weir
from wasp1d.errors import InputError
from wasp1d.river import channels
from wasp1d.river.flows import crest_length, usual_flow, weir_of
from wasp1d.river.geometry import Geometry, geometry, joined
from wasp1d.river.grid import Grid, Stretch
from wasp1d.river.surveyed.steady import pool_crest
from wasp1d.solver.dynamic.elimination import Elimination
from wasp1d.solver.dynamic.kernels import records as kinds
from wasp1d.solver.dynamic.kernels.records import FREE, NONE, Channels
from wasp1d.solver.forcing import Forcing
from wasp1d.solver.records import table
from wasp1d.wording import tr

LEAST_DISTANCE = 0.01  # m between two levels; over less, their rounding would drive a flow
LEAST_FILM_WIDTH = 0.1  # m, so that the point of a V keeps some water
POOL_CONDUCTANCE = 1e8  # m2/s, which keeps a pool level to a micrometre
ROUTED_ERROR = 2e-4  # of the depth, that a step may make in a reach that has no datum


class Graph:
    """`source` and `target` are the cells of the knots' arcs. `forcing` is left with the water's series."""

    def __init__(self, grid: Grid, forcing: Forcing) -> None:
        self.grid, self.forcing = grid, forcing
        self.reaches = [each.water for each in grid.stretches if isinstance(each.water, Reach)]
        self.reach_of = np.repeat(np.arange(len(self.reaches)), [each.stop - each.first for each in grid.stretches])
        kind = np.array([reach.channel for reach in self.reaches])[self.reach_of]
        self.dynamic, fixed = kind == "dynamic", kind == "fixed"
        self.geometry = joined([self._geometry(stretch, grid.x[stretch.cells]) for stretch in grid.stretches])
        self.pool_crests: list[tuple[slice, Series]] = []
        self._links: list[dict[str, Any]] = []
        self._ends = list(enumerate(grid.flows_into.tolist()))

        distance = np.maximum((grid.length + np.append(grid.length[1:], 0.0)) / 2, LEAST_DISTANCE)
        self._per_distance = np.where(self.dynamic, 1 / distance, 0.0)
        self._per_distance[[each.stop - 1 for each in grid.stretches]] = 0.0
        self._add_channels(distance)
        self._add_withdrawals(fixed)
        self.source, self.target = np.array(self._ends, dtype=np.int64).T.copy()

        apart = [link for link in self._links if link["target"] not in (NONE, link["source"]) and not link["is_face"]]
        rivers = [range(grid.first[name], grid.first[name] + len(edges) - 1) for name, edges in grid.edges.items()]
        self.elimination = Elimination(rivers, [(link["source"], link["target"]) for link in apart])
        for link in apart:
            link["forward"], link["backward"] = self.elimination.places(link["source"], link["target"])

        film = self.geometry.at_level(self.geometry.bed + channels.FILM_DEPTH)[0]
        film = np.maximum(film, channels.FILM_DEPTH * LEAST_FILM_WIDTH)
        for stretch, reach in zip(grid.stretches, self.reaches, strict=True):
            if reach.channel == "fixed":
                film[stretch.cells] = channels.steady_section(reach, np.zeros(1))[0]
            elif not reach.is_dynamic:
                film[stretch.cells] = channels.film_area(reach)
        feeds = [
            (cell, forcing.index(entry.inflow.flow), share)
            for entry in grid.entries
            for cell, share in enumerate(entry.place.shares.tolist(), entry.place.first)
        ]
        self.channels = Channels(
            length=grid.length.copy(),
            bed=self.geometry.bed,
            roughness=np.where(np.isnan(self.geometry.roughness), 1.0, self.geometry.roughness),
            first_row=self.geometry.first.astype(np.int64),
            rows=self.geometry.rows,
            film=film * grid.length,
            margin=np.where(fixed, 1e-9, 1.0) * film * grid.length,
            stores=1.0 - fixed,
            relative_error=ROUTED_ERROR * ~self.dynamic,
            per_distance=self._per_distance,
            fixed=np.flatnonzero(fixed).astype(np.int64),
            links=table(kinds.WAY, [tuple(link[name] for name in kinds.WAY.names or ()) for link in self._links]),
            feeds=table(kinds.FEED, feeds),
            entries=np.array([forcing.index(entry.inflow.flow) for entry in grid.entries], dtype=np.int64),
        )
        self.links = self.channels.links.view(np.ndarray)
        others = {link["series"] for link in self._links} | {series for _, series, _ in feeds}
        self.is_level = np.array([k not in others for k in forcing.varying], dtype=bool)  # of the varying series

    def reach_name(self, cell: int) -> str:
        return self.reaches[self.reach_of[cell]].name

    def ends_of(self, stretch: Stretch) -> Geometry:
        """The sections at a reach's upper and lower end."""
        return self._geometry(stretch, np.array(self._span(stretch)))

    def _span(self, stretch: Stretch) -> tuple[float, float]:
        edges, first = self.grid.edges[stretch.river], self.grid.first[stretch.river]
        return float(edges[stretch.first - first]), float(edges[stretch.stop - first])

    def _geometry(self, stretch: Stretch, positions: np.ndarray) -> Geometry:
        reach = self.reaches[self.reach_of[stretch.first]]
        if reach.channel == "rating":  # it has no shape, so its "level" is its area
            reach = reach.copy_with(width=1.0)
        return geometry(reach, self._span(stretch)[0], positions)

    def _add(self, kind: int, column: int, factor: float = 1.0, **fields: Any) -> None:
        source, target = self._ends[column]
        is_face = target == source + 1 and self.grid.river[source] == self.grid.river[target]
        link = dict.fromkeys(("series", "outlet", "weir", "forward", "backward"), NONE)
        link |= {"kind": kind, "source": source, "target": target, "column": column, "is_face": is_face}
        self._links.append(link | {"factor": factor, "power": 0.0, "sill": 0.0, "tailwater": 0.0} | fields)

    def _add_channels(self, distance: np.ndarray) -> None:
        grid = self.grid
        branches = {river.name: grid.count + k for k, river in enumerate(r for r in grid.case.rivers if r.leaves)}
        self._ends += grid.branches
        rivers = {river.name: river for river in grid.case.rivers}
        outlets = {s.stop - 1: rivers[s.river].outlet for s in grid.stretches if s.mouth}
        beyond = {cell: self.forcing.index(outlet.level) for cell, outlet in outlets.items() if outlet}
        structures = self._structures(branches)
        for column, things in structures.items():
            self._add_structures(column, things, beyond.get(column, NONE))
        for column in sorted(set(branches.values()) - structures.keys()):
            self._add(kinds.FORK, column, 1 / max(grid.length[self._ends[column][1]] / 2, LEAST_DISTANCE))
        for stretch, reach in zip(grid.stretches, self.reaches, strict=True):
            last, target = self._ends[stretch.stop - 1]
            if not reach.is_dynamic:
                self._add_routed(stretch, reach)
            elif last in structures:
                continue
            elif target != NONE and not self.dynamic[target]:
                self._add(kinds.NORMAL, last, math.sqrt(self._slope_above(stretch, target)))
            elif stretch.mouth:
                self._add(
                    kinds.MOUTH, last, 1 / max(grid.length[last] / 2, LEAST_DISTANCE), outlet=beyond.get(last, NONE)
                )
            else:
                self._add(kinds.CHANGE, last, 1 / distance[last])

    def _structures(self, branches: dict[str, int]) -> dict[int, list[tuple[Weir | Gate, int]]]:
        """Those of dynamic reaches, by their arc. A weir comes with its number."""
        rivers: list[River] = [river for river in self.grid.case.rivers for _ in river.weirs]
        rivers += [river for river in self.grid.case.rivers for _ in river.gates]
        found = defaultdict(list)
        placed: list[tuple[Weir | Gate, int]] = [*self.grid.weirs, *self.grid.gates]
        for k, (river, (thing, cell)) in enumerate(zip(rivers, placed, strict=True)):
            if self.dynamic[cell]:
                found[branches[river.name] if river.is_at_fork(thing) else cell].append((thing, k))
        return found

    def _add_structures(self, column: int, things: list[tuple[Weir | Gate, int]], outlet: int) -> None:
        (source, target), bed = self._ends[column], self.geometry.bed
        sill = tailwater = bed[source]
        if target != NONE and self.dynamic[target]:
            sill = max(sill, bed[target])
        elif outlet == NONE:
            outlet = FREE
            if target != NONE:  # a reach with no datum: its bed is taken to go on from this one
                tailwater += usual_flow(self.grid).depth[target]
        if column < self.grid.count:
            self._per_distance[column] = 0.0
        shared = {"outlet": outlet, "sill": sill, "tailwater": tailwater}
        for thing, number in things:
            if isinstance(thing, Weir):
                assert thing.crest and thing.crest_length
                crest = self.forcing.index(thing.crest)
                self._add(kinds.WEIR, column, channels.SPILL * thing.crest_length, series=crest, weir=number, **shared)
            else:
                factor, area = thing.coefficient * math.sqrt(2 * channels.GRAVITY), self.forcing.index(thing.area)
                self._add(kinds.FLAP if thing.flap else kinds.GATE, column, factor, series=area, **shared)

    def _slope_above(self, stretch: Stretch, target: int) -> float:
        """Of a dynamic reach that ends in another kind, and so at the depth of uniform flow."""
        reach, below = (self.reaches[self.reach_of[cell]] for cell in (stretch.first, target))
        slope = float(-np.diff(self.ends_of(stretch).bed)[0] / reach.length)
        if below.channel == "pool" or slope <= 0:
            raise InputError(
                tr(
                    "reach.{reach}: nothing sets the level at its end, where it meets {below:name}. Uniform flow would "
                    "need a bed that falls, and no pool below. End it at a [[weir]] with a `crest` at {at:g} m, or "
                    "make {below:name} dynamic too",
                    reach=reach.name,
                    below=below.name,
                    at=self._span(stretch)[1],
                )
            )
        return slope

    def _add_routed(self, stretch: Stretch, reach: Reach) -> None:
        """A reach of another kind, which knows nothing of the level below it."""
        cells, last = range(stretch.first, stretch.stop), stretch.stop - 1
        if reach.channel == "pool":
            weir = weir_of(self.grid, stretch)
            crest = pool_crest(reach, weir)
            self.pool_crests.append((stretch.cells, crest))
            for cell in cells[:-1]:
                self._add(kinds.LEVEL_POOL, cell, POOL_CONDUCTANCE)
            factor, sill = channels.SPILL * crest_length(self.grid, stretch), self.geometry.bed[last]
            self._add(kinds.WEIR, last, factor, series=self.forcing.index(crest), outlet=FREE, sill=sill)
            if weir.release:
                self._add(kinds.SLUICE, last, series=self.forcing.index(weir.release, weir.name))
            return
        for cell in cells:
            if reach.channel == "fixed":
                self._add(kinds.PASSING, cell)
            elif reach.channel == "manning":
                self._add(kinds.NORMAL, cell, math.sqrt(reach.slope or 0.0))
            else:
                shape = channels.shape_of(reach)
                self._add(kinds.RATING, cell, shape.conveyance, power=shape.area_power)

    def _add_withdrawals(self, fixed: np.ndarray) -> None:
        for (withdrawal, place), target in zip(self.grid.withdrawals, self.grid.returns, strict=True):
            for cell, share in enumerate(place.shares.tolist(), place.first):
                self._ends.append((cell, target))
                kind = kinds.INTAKE if fixed[cell] else kinds.WITHDRAWAL
                self._add(kind, len(self._ends) - 1, share, series=self.forcing.index(withdrawal.flow))
