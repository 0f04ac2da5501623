"""The places where a limit holds, and which of them each outfall's water reaches."""

import numpy as np

from wasp1d.case import Station
from wasp1d.case.schema.capacity import Capacity
from wasp1d.case.standards import sense
from wasp1d.case.targets import Water, class_limit
from wasp1d.river.mesh import Mesh
from wasp1d.river.ways import Ways


def worst(values: np.ndarray, state: str, axis: int = 0) -> np.ndarray:
    """The lowest of DO, and the highest of any other state. NaN, which is a dry bed, is passed over."""
    return np.asarray((np.fmax if sense(state) > 0 else np.fmin).reduce(values, axis))


class Controls:
    """A control is a station, or a reach with a limit along it. Its points are that station, or the reach's cells.

    The cells are the solver's. The stations come first, in both. Outfalls are in the order of `outfalls_of`.
    """

    def __init__(self, mesh: Mesh, asked: Capacity) -> None:
        self.mesh, self.grid = mesh, mesh.fine
        grid, case = mesh.fine, mesh.fine.case
        self.asked = asked
        (self.state,) = asked.pollutants
        self.sense, self.unit = sense(self.state), case.unit_of(self.state)
        along = asked.by_reach(case.reach_names)
        stations = [station for station in case.stations if station.name in asked.limits]
        reaches = [name for name in case.reach_names if name in along]
        given = [*(asked.limits[station.name] for station in stations), *(along[name] for name in reaches)]

        self.stations = [station.name for station in stations]
        self.names = self.stations + [f"along {name}" for name in reaches]
        self.classes = [limit if isinstance(limit, str) else "" for limit in given]
        places: list[Station | Water] = [
            *stations,
            *(each.water for each in grid.stretches if each.water.name in along),
        ]
        self.limits = np.array([class_limit(case, self.state, *pair) for pair in zip(given, places, strict=True)])
        self.cells = np.flatnonzero(grid.within(tuple(reaches)))
        of_cells = [len(stations) + reaches.index(name) for name in grid.reach[self.cells]]
        self.control_of = np.array([*range(len(stations)), *of_cells], dtype=int)  # by point
        self.seen = [{c: share for c, share in grid.seen_by(station).items() if share > 1e-9} for station in stations]
        self.x = np.array([*(station.at or 0.0 for station in stations), *grid.x[self.cells]])

        firsts = [
            entry.place.first for entry in grid.entries if not entry.headwater and (case.rivers or entry.inflow.loads)
        ]
        self._firsts, self._down = firsts, Ways(grid)
        self._steps = np.array([self._steps_to_points(cell, self._down) for cell in firsts])
        self.downstream = np.isfinite(self._steps)  # [outfall, point]
        self.affects = self.downstream
        self.units = [self._unit(row) for row in self._steps]
        ats = [source.at for source in case.sources] or [0.0] * len(firsts)
        distances = [self._distance_to_outlet(cell, at) for cell, at in zip(firsts, ats, strict=True)]
        self.upstream_order = np.argsort(distances, kind="stable")

    def set_affected(self, affects: np.ndarray) -> None:
        """With dynamic reaches, only runs show where an outfall's water goes."""
        both, self.affects = Ways(self.grid, both=True), affects
        for k, cell in enumerate(self._firsts):
            steps = self._steps[k] if (affects & self.downstream)[k].any() else self._steps_to_points(cell, both)
            self.units[k] = self._unit(np.where(affects[k], steps, np.inf))

    @property
    def point_limits(self) -> np.ndarray:
        return self.limits[self.control_of]

    def worst_points(self, values: np.ndarray) -> np.ndarray:
        """For each control, the index of its worst point."""
        members = (np.flatnonzero(self.control_of == control) for control in range(len(self.names)))
        return np.array([own[np.argmax(np.nan_to_num(self.sense * values[own], nan=-np.inf))] for own in members])

    def first_below(self, river: str) -> int | None:
        """The first control that a river's headwater comes to."""
        steps = self._steps_to_points(self.grid.first[river], self._down)
        return int(self.control_of[np.argmin(steps)]) if np.isfinite(steps).any() else None

    def _path(self, cell: int) -> list[int]:
        path = [cell]
        while self.grid.flows_into[path[-1]] >= 0 and len(path) < self.grid.count:
            path.append(int(self.grid.flows_into[path[-1]]))
        return path

    def _steps_to_points(self, cell: int, ways: Ways) -> np.ndarray:
        """How many cells away each point lies; infinite if the water never gets there."""
        steps = ways.steps([cell])
        # Of two stations that see the same basin, the one that sees fewer others is nearer.
        to_stations = [steps[list(cells)].min() + 0.5 - 0.5 / len(cells) for cells in self.seen]
        return np.concatenate([to_stations, steps[self.cells]])

    def _unit(self, steps: np.ndarray) -> str:
        """An outfall's control unit is named after the next station with a limit, or else the next such reach."""
        to_stations = steps[: len(self.stations)]
        nearest = to_stations if np.isfinite(to_stations).any() else steps
        return self.names[self.control_of[np.argmin(nearest)]] if np.isfinite(nearest).any() else ""

    def _distance_to_outlet(self, cell: int, at: float) -> float:
        path, grid = self._path(cell), self.grid
        return grid.length[path].sum() - grid.length[cell] / 2 + grid.x[cell] - at if grid.case.rivers else len(path)
