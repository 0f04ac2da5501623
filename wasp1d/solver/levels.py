"""The solver's row of water levels becomes the output `level`, which is NaN where there is no datum."""

from dataclasses import replace

import numpy as np

from wasp1d.messages import Message
from wasp1d.river.surveyed.levels import has_datum, needing_backwater, overtopping, station_corrections
from wasp1d.solver.engine import Engine
from wasp1d.solver.outputs import Piece
from wasp1d.solver.records import WATER_LEVEL
from wasp1d.solver.statistics import Named


class Levels:
    """For a run in which some reach has a datum."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._in_cells = engine, np.where(has_datum(engine.mesh.grid), 1.0, np.nan)
        self._factors, self._offsets = station_corrections(engine.mesh.fine, engine.stations)
        self._found: dict[tuple[str, str], Message] = {}

    def named(self, piece: Piece) -> Piece:
        grid = self._engine.mesh.grid
        if WATER_LEVEL in piece.saved:
            water = piece.saved[WATER_LEVEL] * self._in_cells, piece.saved["depth"], piece.saved["velocity"]
            self._found = needing_backwater(grid, piece.times, *water) | self._found
        if not grid.case.has_level:
            return piece
        months, elapsed = piece.months, (piece.readings - grid.case.time.span[0])[:, None]
        if months and (stations := months.stations):
            stations = replace(stations, means=_with_level(stations.means, self._factors, self._offsets))
            months = replace(months, stations=stations)
        return replace(
            piece,
            saved=_with_level(piece.saved, self._in_cells, 0.0),
            at_stations=_with_level(piece.at_stations, self._factors, self._offsets),
            station_integrals=_with_level(piece.station_integrals, self._factors, self._offsets * elapsed),
            months=months and replace(months, means=_with_level(months.means, self._in_cells, 0.0)),
        )

    def warnings(self) -> list[Message]:
        highest = self._engine.work.network.sections.highest
        return [*overtopping(self._engine.mesh.fine, highest), *self._found.values()]


def _with_level(values: Named, factor: np.ndarray, offset: np.ndarray | float) -> Named:
    return values | {"level": values[WATER_LEVEL] * factor + offset} if WATER_LEVEL in values else values
