"""The shape of a reach at any positions along it, surveyed or trapezoidal, as arrays that a kernel can read.

Between two surveyed sections the lowest point is linear, and so are the width and perimeter at a height over it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wasp1d.case import Reach
from wasp1d.case.schema.datums import bed_and_bank
from wasp1d.river.conveyance import (
    AREA,
    HEIGHT,
    PERIMETER,
    REFERENCE_ROUGHNESS,
    WIDTH,
    hold_conveyance,
    resampled,
    rows_at,
    section_factor,
    section_table,
    trapezoid_table,
)


class Geometry(NamedTuple):
    """One section a position. Position i has the table `rows[first[i] : first[i + 1]]`: see `conveyance.py`."""

    bed: np.ndarray  # m, the level of the lowest point
    bank: np.ndarray  # m, the level at which it is overtopped; infinite for a trapezoid
    roughness: np.ndarray  # the n that goes with the table's perimeter; NaN where the reach needs none
    first: np.ndarray
    rows: np.ndarray

    def at_level(self, level: np.ndarray | float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Area, width at the surface and conveyance. The last axis of `level` runs over the positions."""
        height = np.maximum(level - self.bed, 0.0)
        rows = self._row(HEIGHT, height)
        rows = rows_at(rows, height - rows[..., HEIGHT])
        return rows[..., AREA], rows[..., WIDTH], section_factor(rows[..., AREA], rows[..., PERIMETER]) / self.roughness

    def level_of(self, area: np.ndarray) -> np.ndarray:
        height, below, width, widening, _, _ = np.moveaxis(self._row(AREA, area), -1, 0)
        more = np.maximum(area - below, 1e-300)
        return np.asarray(self.bed + height + 2 * more / (width + np.sqrt(width**2 + 2 * widening * more)))

    def _row(self, column: int, value: np.ndarray) -> np.ndarray:
        """Each position's last row that is not above the value, by bisection."""
        low, high = np.zeros(value.shape, int) + self.first[:-1], self.first[1:]
        while (high - low > 1).any():
            middle = (low + high) // 2
            reached = self.rows[middle, column] <= value
            low, high = np.where(reached, middle, low), np.where(reached, high, middle)
        return np.asarray(self.rows[low])


def geometry(reach: Reach, start: float, positions: np.ndarray) -> Geometry:
    """`start` is the reach's upper end. It and the positions, in any order, are in m from the river's headwater."""
    count, roughness = len(positions), reach.roughness or np.nan
    bed, bank = bed_and_bank(reach, start, positions)
    if reach.sections is None:
        rows = np.repeat(trapezoid_table(reach.width or 0.0, reach.side_slope), count, axis=0)
        return Geometry(bed, bank, np.full(count, roughness), np.arange(count + 1), rows)
    sections, at = reach.sections.sections, reach.sections.at
    own = reach.roughness is None and reach.channel != "pool"
    place = np.interp(positions, at, np.arange(len(at)))
    above = place.astype(int)
    tables: list[np.ndarray] = [np.empty((0, 6))] * count
    for index in np.unique(above).tolist():
        upper, lower = (section_table(sections[each], own) for each in (index, min(index + 1, len(at) - 1)))
        heights, here = np.union1d(upper[:, HEIGHT], lower[:, HEIGHT]), np.flatnonzero(above == index)
        upper, lower = resampled(upper, heights), resampled(lower, heights)
        mixed = upper + (place[here] - index)[:, None, None] * (lower - upper)
        mixed[..., HEIGHT] = heights
        hold_conveyance(mixed)
        for position, table in zip(here.tolist(), mixed, strict=True):
            tables[position] = table
    n = np.full(count, REFERENCE_ROUGHNESS if own else roughness)
    return Geometry(bed, bank, n, np.cumsum([0, *map(len, tables)]), np.concatenate(tables))


def joined(parts: Sequence[Geometry]) -> Geometry:
    """The positions of several, one after another."""
    bed, bank, roughness, _, rows = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    return Geometry(bed, bank, roughness, np.cumsum(np.concatenate([[0], *(np.diff(p.first) for p in parts)])), rows)
