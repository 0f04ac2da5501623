"""Follows DO below the overflows after each storm, and adds what it finds to the result."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wasp1d.results.store import Result
from wasp1d.results.storms.finding import Storm, StormCalendar, spilling, storms_of
from wasp1d.results.summary import LOW_OXYGEN
from wasp1d.results.variables import CONCENTRATION, TIME, Output
from wasp1d.river.dry_beds import dry_limits
from wasp1d.river.grid import Grid
from wasp1d.river.ways import Ways
from wasp1d.solver.outputs import Piece
from wasp1d.times import HOUR, Calendar

OUTPUTS = {
    "storm": Output("storm", "start of the overflows", TIME, coordinate=True),
    "storm_hours": Output("storm", "time from the start of the overflows to their end", "h"),
    "storm_volume": Output("storm", "water that overflowed", "m3"),
    "storm_do_min": Output("storm", "lowest DO in any cell below the overflows", CONCENTRATION),
    "storm_do_delay": Output("storm", "time from the start of the overflows to that lowest DO", "h"),
    "storm_cell": Output("storm", "index of the cell with that lowest DO"),
    "storm_do_before": Output("storm", "DO in that cell when the overflows started", CONCENTRATION),
    "storm_hours_low": Output("storm", f"time with DO below {LOW_OXYGEN:g} mg/L in any cell below the overflows", "h"),
    "storm_station_do_min": Output("storm station", "lowest DO at the station", CONCENTRATION),
}


class StormRecorder:
    """The solver runs by its `calendar`, and `record` passes on what the case's own calendar asks for."""

    def __init__(self, grid: Grid, storms: list[Storm], own: Calendar) -> None:
        self.storms, self.own, self.calendar = storms, own, StormCalendar(grid.case, storms)
        overflows = (entry.place.first for entry in grid.entries if spilling(entry.inflow))
        self.dry, self.below = dry_limits(grid), np.isfinite(Ways(grid, both=True).steps(overflows))
        self.lowest, self.delay, self.before = np.full((3, len(storms)), np.nan)
        self.cell, self.seconds_low = np.zeros(len(storms), np.int32), np.zeros(len(storms))
        self.at_stations = np.full((len(storms), len(grid.case.stations)), np.nan)
        self.at_start = np.full(grid.count, np.nan)

    @classmethod
    def of(cls, grid: Grid, own: Calendar) -> "StormRecorder | None":
        """None without storms or oxygen, or if a substance has a name like those of its variables."""
        case = grid.case
        is_taken = any(name.partition("_")[0] == "storm" for name in case.substances)
        storms = storms_of(case) if case.model.has_oxygen and not is_taken else []
        return cls(grid, storms, own) if storms else None

    def record(self, piece: Piece) -> Piece:
        looks = self.calendar.looks
        for k, rows in self._looks(piece.times):
            times, (do, flow, depth) = piece.times[rows], (piece.saved[name][rows] for name in ("do", "flow", "depth"))
            do = np.where(self.below & ~self.dry.is_dry(flow, depth), do, np.nan)
            self.at_start = do[0] if times[0] == self.storms[k].start else self.at_start
            following = np.append(looks, np.inf)[np.searchsorted(looks, times) + 1].clip(max=self.storms[k].until)
            self.seconds_low[k] += (following - times) @ (do < LOW_OXYGEN).any(axis=1)
            if not np.isnan(do).all() and not np.nanmin(do) >= self.lowest[k]:
                row, self.cell[k] = np.unravel_index(np.nanargmin(do), do.shape)
                self.lowest[k], self.before[k] = do[row, self.cell[k]], self.at_start[self.cell[k]]
                self.delay[k] = times[row] - self.storms[k].start
        for k, rows in self._looks(piece.readings):
            wet = np.where(piece.station_dry[rows], np.nan, piece.at_stations["do"][rows])
            self.at_stations[k] = np.fmin(self.at_stations[k], np.fmin.reduce(wet))
        if not len(piece.times):
            return piece
        kept = np.isin(piece.times, self.own.outputs(piece.times[0], piece.times[-1]))
        return replace(piece, times=piece.times[kept], saved={name: rows[kept] for name, rows in piece.saved.items()})

    def _looks(self, times: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """Each storm that has looks among these times, with their positions."""
        rows = np.flatnonzero(np.isin(times, self.calendar.looks))
        storm = np.searchsorted([each.start for each in self.storms], times[rows], "right") - 1
        return ((int(k), rows[storm == k]) for k in np.unique(storm))

    def finish(self, result: Result) -> None:
        start, end, _, volume = np.transpose(self.storms)
        result.put(OUTPUTS, storm=start, storm_hours=(end - start) / HOUR, storm_volume=volume, storm_cell=self.cell)
        result.put(OUTPUTS, storm_do_min=self.lowest, storm_do_before=self.before, storm_do_delay=self.delay / HOUR)
        result.put(OUTPUTS, storm_hours_low=self.seconds_low / HOUR)
        if self.at_stations.size:
            result.put(OUTPUTS, storm_station_do_min=self.at_stations)
