"""Uniform flow and level pools in surveyed sections."""

from collections.abc import Callable

import numpy as np

from wasp1d.case import Reach, Series, Weir
from wasp1d.river.channels import film_area
from wasp1d.river.geometry import Geometry, geometry
from wasp1d.river.grid import Grid, Stretch

HALVINGS = 60  # of a height's logarithm, which leave only rounding
HEIGHTS = (1e-6, 1e4)  # m, between which any water stands


def sections_of(grid: Grid, stretch: Stretch) -> Geometry:
    """At the centres of its cells."""
    assert isinstance(stretch.water, Reach)
    x = grid.x[stretch.cells]
    return geometry(stretch.water, x[0] - grid.length[stretch.first] / 2, x)


def _at_weir(pool: Reach, weir: Weir) -> Geometry:
    return geometry(pool, weir.at - pool.length, np.array([weir.at]))


def pool_crest(pool: Reach, weir: Weir) -> Series:
    """The level of its crest: as given, or `depth` over the bed at the weir."""
    return weir.crest or Series.of(float(_at_weir(pool, weir).bed[0]) + (pool.depth or 0.0), "m")


def width_at_crest(pool: Reach, weir: Weir) -> float:
    return float(_at_weir(pool, weir).at_level(pool_crest(pool, weir).values.max())[1][0])


def _level_where(reached: Callable[[np.ndarray], np.ndarray], bed: np.ndarray) -> np.ndarray:
    low, high = (np.full(len(bed), height) for height in HEIGHTS)
    for _ in range(HALVINGS):
        middle = np.sqrt(low * high)
        above = reached(bed + middle)
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return np.asarray(bed + high)


def normal_level(reach: Reach, shape: Geometry, flow: np.ndarray) -> np.ndarray:
    return _level_where(lambda level: shape.at_level(level)[2] * (reach.slope or 0.0) ** 0.5 >= flow, shape.bed)


def wetted(reach: Reach, shape: Geometry, level: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
    """Area and mean depth, with a film where the bed is above the level."""
    area, width, _ = shape.at_level(np.maximum(level, shape.level_of(np.full(len(shape.bed), film_area(reach)))))
    return area, area / width


def level_pool(reach: Reach, shape: Geometry, length: np.ndarray, volume: float) -> tuple[float, np.ndarray]:
    """The level at which a pool holds this volume, and each cell's part of it."""
    film = film_area(reach)

    def volumes(level: np.ndarray) -> np.ndarray:
        return np.asarray(np.maximum(shape.at_level(level)[0], film) * length)

    level = _level_where(lambda level: volumes(level).sum() >= volume, shape.bed.min(keepdims=True))
    return float(level[0]), volumes(level) * (volume / volumes(level).sum())
