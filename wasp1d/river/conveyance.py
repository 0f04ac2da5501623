"""One cross-section as a table by height over its lowest point: area, width and the perimeter that sets conveyance.

Conveyance is A^(5/3) / (n P^(2/3)). Where a section is divided, it is the sum of that over the parts, and the table has
the perimeter that gives the same sum with one n.
"""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from wasp1d.tables.survey.cross_section import CrossSection

# A row holds from its own height up to the next row's, and a table's last row from there on.
HEIGHT, AREA, WIDTH, WIDENING, PERIMETER, PERIMETER_GROWTH = range(6)
LONGEST_HOLD = (
    0.05  # m; a dip in conveyance that ends within this rise is bridged, and a longer one divides the section
)
REFERENCE_ROUGHNESS = 0.03  # that one n, where a file gives its own. Any would do that is the same for all sections
STEPS = 100  # over a section's height, where its perimeter is not a straight line between the surveyed levels
AREA_STEP = 0.1  # the most by which the area's logarithm grows in such a step
MOST_EXACT = 100  # corners; a table with more is thinned
THINNING = 2e-3  # of the width and the perimeter


def trapezoid_table(width: float, side_slope: float) -> np.ndarray:
    return np.array([[0.0, 0.0, width, 2 * side_slope, width, 2 * np.hypot(1, side_slope)]])


def rows_at(rows: np.ndarray, rise: np.ndarray) -> np.ndarray:
    """The same lines, stated from a point so much higher."""
    moved = rows.copy()
    moved[..., HEIGHT] += rise
    moved[..., AREA] += (rows[..., WIDTH] + 0.5 * rows[..., WIDENING] * rise) * rise
    moved[..., WIDTH] += rows[..., WIDENING] * rise
    moved[..., PERIMETER] += rows[..., PERIMETER_GROWTH] * rise
    return moved


def resampled(table: np.ndarray, heights: np.ndarray) -> np.ndarray:
    rows = table[np.searchsorted(table[:, HEIGHT], heights, "right") - 1]
    return rows_at(rows, heights - rows[:, HEIGHT])


def section_factor(area: np.ndarray, perimeter: np.ndarray) -> np.ndarray:
    """A R^(2/3): the conveyance times Manning's n."""
    return np.asarray(area * (area / np.maximum(perimeter, 1e-300)) ** (2 / 3))


def hold_conveyance(tables: np.ndarray) -> None:
    """In tables on [position, row]: where conveyance would fall as the level rises, the perimeter is cut to hold it."""
    rise = np.diff(tables[..., HEIGHT])
    ends = np.stack([tables[:, :-1], rows_at(tables[:, :-1], rise)], axis=2).reshape(len(tables), -1, tables.shape[2])
    factor = section_factor(ends[..., AREA], ends[..., PERIMETER])
    held = np.maximum.accumulate(factor, axis=1)
    if (factor < held * (1 - 1e-9)).any():
        perimeter = ends[..., PERIMETER] * np.divide(factor, held, out=np.ones_like(held), where=held > 0) ** 1.5
        tables[:, :-1, PERIMETER] = perimeter[:, ::2]
        tables[:, :-1, PERIMETER_GROWTH] = (perimeter[:, 1::2] - perimeter[:, ::2]) / rise
        tables[:, -1, PERIMETER] = perimeter[:, -1]


@lru_cache(maxsize=8192)
def section_table(section: CrossSection, own_roughness: bool) -> np.ndarray:
    """`own_roughness` says whether n varies across the section as its file has it. Walls rise from both ends."""
    ground = np.round(section.levels - section.bed, 6)
    top = max(float(ground.max()), 0.1)
    ceiling = 10 * top
    z, x = np.pad(ground, 1, constant_values=ceiling), np.pad(section.offsets, 1, "edge")
    n = np.ones(len(z) - 1)
    if own_roughness and section.roughness is not None:
        n = np.pad(section.roughness, 1, "edge") / REFERENCE_ROUGHNESS
    cuts = {0, len(z) - 1, *(point + 1 for point in section.divisions if 0 < point < len(ground) - 1)}
    steps = np.round(np.concatenate([np.linspace(0, top, STEPS + 1), np.geomspace(top, ceiling, 12)[1:-1]]), 6)
    heights = _finer_where_flooding(x, z, np.union1d(z, steps))
    corners = np.repeat(heights, 2)[1:-1]
    parts = {ends: _part_factor(x, z, n, *ends, heights) for ends in pairwise(sorted(cuts))}
    while cut := _next_cut(x, z, corners, parts):
        del parts[cut[0], cut[2]]
        parts |= {ends: _part_factor(x, z, n, *ends, heights) for ends in pairwise(cut)}
    (area, width, perimeter), factor = _wetted(x, z, heights), np.sum(list(parts.values()), axis=0)
    if len(parts) == 1 and np.ptp(n) == 0 and (np.diff(factor) >= 0).all():
        perimeter, kept = perimeter * n[0] ** 1.5, np.isin(corners, z)
    else:
        perimeter[1:] = (area[1:] ** (5 / 3) / np.maximum.accumulate(factor)[1:]) ** 1.5
        kept = np.ones(len(corners), bool)
    lines = np.array([corners, width, perimeter])[:, kept]
    return _table(*(lines[:, _thinned(*lines)] if kept.sum() > MOST_EXACT else lines))


@lru_cache(maxsize=256)
def least_area(sections: tuple[CrossSection, ...], height: float) -> float:
    """Of any of the sections, up to this height."""
    tables = (section_table(section, section.roughness is not None) for section in sections)
    return float(min(resampled(table, np.array([height]))[0, AREA] for table in tables))


def _wetted(x: np.ndarray, z: np.ndarray, heights: np.ndarray, weights: np.ndarray | float = 1.0) -> np.ndarray:
    """Area, width and perimeter of a run of points, at the foot and at the head of each interval between heights."""
    low, high = (np.searchsorted(heights, how(z[:-1], z[1:])) for how in (np.minimum, np.maximum))
    rise, flat, count = np.diff(heights), low == high, len(heights)
    found = []
    for length in (np.diff(x), np.hypot(np.diff(x), np.diff(z)) * weights):
        growth = np.where(flat, 0.0, length / np.where(flat, 1.0, abs(np.diff(z))))
        gains = np.maximum(np.cumsum(np.bincount(low, growth, count) - np.bincount(high, growth, count))[:-1], 0) * rise
        found.append(np.cumsum(np.column_stack([np.bincount(low, length * flat, count)[:-1], gains])))
    width, perimeter = found
    slices = (width[::2] + width[1::2]) / 2 * rise
    return np.array([np.cumsum(np.column_stack([np.zeros(len(rise)), slices])), width, perimeter])


def _finer_where_flooding(x: np.ndarray, z: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """A floodplain can multiply the area within one step, and the perimeter is then far from a straight line."""
    area = np.append(0.0, _wetted(x, z, heights)[0, 1::2])
    least, most = np.interp([LONGEST_HOLD, heights[-2]], heights, area)
    areas = np.exp(np.arange(np.log(max(least, 1e-6)), np.log(max(most, 1e-6)), AREA_STEP))
    return np.union1d(heights, np.round(np.interp(areas, area, heights), 6))


def _part_factor(x: np.ndarray, z: np.ndarray, n: np.ndarray, first: int, last: int, heights: np.ndarray) -> np.ndarray:
    """Weighting the perimeter by n^1.5 gives Horton and Einstein's n for a bed that is not equally rough."""
    area, _, perimeter = _wetted(x[first : last + 1], z[first : last + 1], heights, n[first:last] ** 1.5)
    return section_factor(area, perimeter)


def _next_cut(
    x: np.ndarray, z: np.ndarray, corners: np.ndarray, factors: dict[tuple[int, int], np.ndarray]
) -> tuple[int, int, int] | None:
    """The part to divide, and the point between its ends: the foot of the lowest berm that lowers the conveyance."""
    total = np.sum(list(factors.values()), axis=0)
    held = total < np.maximum.accumulate(total)
    peak = np.maximum.accumulate(np.where(held, 0, np.arange(len(total))))
    long = np.flatnonzero(held & (corners - corners[peak] > LONGEST_HOLD))
    for dip in long[np.unique(peak[long], return_index=True)[1]]:
        top = peak[dip]
        first, last = min(factors, key=lambda part: factors[part][dip] - factors[part][top])
        ground, start, end = z[first : last + 1], corners[top], corners[dip]
        low, high = np.minimum(ground[:-1], ground[1:]), np.maximum(ground[:-1], ground[1:])
        # The berm is the segment that gains the most width in the dip. It is cut off where it meets the deeper water.
        wetted = (np.minimum(high, end) - np.maximum(low, start)) / np.maximum(high - low, 1e-9)
        gain = np.where(high > low, wetted, 1.0) * np.diff(x[first : last + 1])
        berm, wet = int(np.argmax(np.where((high >= start) & (low <= end), gain, -1.0))), ground < start
        if berm >= ground.argmin():
            cut = int(np.flatnonzero(wet[: berm + 1]).max(initial=berm - 1)) + 1
        else:
            cut = berm + int(np.argmax(wet[berm + 1 :]))
        if 0 < cut < last - first:
            return first, first + cut, last
    return None


def _thinned(heights: np.ndarray, width: np.ndarray, perimeter: np.ndarray) -> np.ndarray:
    """The corners that keep both lines within the tolerance, by Douglas and Peucker's method."""
    kept, lines = np.zeros(len(heights), bool), np.array([width, perimeter])
    kept[[0, -1]] = True
    while True:
        corners = np.flatnonzero(kept)
        piece = np.minimum(np.cumsum(kept) - 1, len(corners) - 2)
        below, above = corners[piece], corners[piece + 1]
        share = (heights - heights[below]) / np.maximum(heights[above] - heights[below], 1e-9)
        straight = lines[:, below] + share * (lines[:, above] - lines[:, below])
        error = np.where(kept, 0.0, (abs(straight - lines) / np.maximum(lines, 1e-3)).max(axis=0))
        worst = (error == np.maximum.reduceat(error, corners[:-1])[piece]) & (error > THINNING)
        if not worst.any():
            return kept
        kept |= worst


def _table(heights: np.ndarray, width: np.ndarray, perimeter: np.ndarray) -> np.ndarray:
    """From corners. Two at one height make a jump."""
    foot = np.flatnonzero(np.diff(heights) > 0)
    rise = np.diff(heights)[foot]
    area = np.append(0.0, np.cumsum((width[foot] + width[foot + 1]) / 2 * rise)[:-1])
    widening, growth = (np.diff(line)[foot] / rise for line in (width, perimeter))
    widening[-1], growth[-1] = 0.0, max(growth[-1], 0.0)
    return np.column_stack([heights[foot], area, width[foot], widening, perimeter[foot], growth])
