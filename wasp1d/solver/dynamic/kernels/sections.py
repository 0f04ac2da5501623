"""From a cell's volume to its level, width and conveyance."""

import math

from wasp1d.river.conveyance import AREA, HEIGHT, PERIMETER, PERIMETER_GROWTH, WIDENING, WIDTH
from wasp1d.solver.dynamic.kernels.records import Channels, Wetted
from wasp1d.solver.jit.compiling import compiled, in_loops
from wasp1d.solver.jit.elementary import EXPONENT_BIAS, MANTISSA_BITS, bits, from_bits
from wasp1d.solver.records import Array

# Level, area, width, conveyance and its derivative by the level, and the share of it that is open and its derivative.
Section = tuple[float, float, float, float, float, float, float]
# A number's bits are nearly its logarithm. This less a third of them gives its inverse cube root within 3.5%.
CUBE_ROOT_BITS = round(4 / 3 * (EXPONENT_BIAS - 0.05) * 2**MANTISSA_BITS)


@compiled
def find_levels(channels: Channels, wetted: Wetted, volume: Array) -> None:
    """And areas and widths. `growth` is left with each level's rise over its row."""
    area, length, own, ceiling = wetted.area, channels.length, wetted.own_row, wetted.ceiling
    moved = 0
    for i in range(len(area)):
        area[i] = found = volume[i] / length[i]
        moved += (found < own[AREA, i]) | (not found < ceiling[i])
    for i in range(len(area) if moved else 0):
        if not own[AREA, i] <= area[i] < ceiling[i]:
            _find_row(channels, wetted, i)
    # Each loop has few arrays, so that it compiles to vector code.
    width, rise = wetted.width, wetted.growth
    below, foot, widening = own[AREA], own[WIDTH], own[WIDENING]
    for i in range(len(area)):
        more = area[i] - below[i]
        width[i] = math.sqrt(foot[i] * foot[i] + 2.0 * widening[i] * more)
        rise[i] = 2.0 * more / (foot[i] + width[i])
    for i in range(len(area)):
        wetted.level[i] = channels.bed[i] + (own[HEIGHT, i] + rise[i])


@compiled
def describe(channels: Channels, wetted: Wetted, volume: Array) -> None:
    find_levels(channels, wetted, volume)
    area, width, length, own = wetted.area, wetted.width, channels.length, wetted.own_row
    conveyance, lengthening, roughness = wetted.conveyance, own[PERIMETER_GROWTH], channels.roughness
    perimeter = wetted.growth
    for i in range(len(area)):
        perimeter[i] = own[PERIMETER, i] + lengthening[i] * perimeter[i]
    for i in range(len(area)):
        conveyance[i] = _conveyance(area[i], perimeter[i], roughness[i])
    for i in range(len(area)):
        wetted.growth[i] = _growth(conveyance[i], area[i], width[i], perimeter[i], lengthening[i])
    for i in range(len(area)):
        wetted.wet[i], wetted.wetting[i] = opening(
            volume[i] - channels.film[i], channels.margin[i], width[i] * length[i]
        )


@compiled
def _find_row(channels: Channels, wetted: Wetted, i: int) -> None:
    rows, row, area = channels.rows, wetted.row[i], wetted.area[i]
    first, last = channels.first_row[i], channels.first_row[i + 1] - 1
    while row > first and area < rows[row, AREA]:
        row -= 1
    while row < last and area >= rows[row + 1, AREA]:
        row += 1
    wetted.row[i], wetted.ceiling[i] = row, rows[row + 1, AREA] if row < last else math.inf
    for column in range(rows.shape[1]):
        wetted.own_row[column, i] = rows[row, column]


@in_loops
def _conveyance(area: float, perimeter: float, roughness: float) -> float:
    return area * area / roughness * _inverse_cube_root(area * perimeter * perimeter)


@in_loops
def _inverse_cube_root(x: float) -> float:
    """Two corrections by the binomial series bring the guess to rounding, in a third of the work of a power."""
    root = from_bits(CUBE_ROOT_BITS - (bits(x) >> 32) * (2**32 // 3))
    return _nearer_root(x, _nearer_root(x, root))


@in_loops
def _nearer_root(x: float, root: float) -> float:
    miss = 1.0 - (x * root) * (root * root)
    return root + (root * miss) * (1 / 3 + miss * (2 / 9 + miss * (14 / 81)))


@in_loops
def _growth(conveyance: float, area: float, width: float, perimeter: float, lengthening: float) -> float:
    return conveyance * max((5 / 3) * width * perimeter - (2 / 3) * lengthening * area, 0.0) / (area * perimeter)


@in_loops
def opening(excess: float, margin: float, surface: float) -> tuple[float, float]:
    """A share that goes from 0 to 1 as a volume's excess goes to the margin, and its derivative by the level."""
    per_margin = 1.0 / margin
    share = excess * per_margin
    return min(max(share, 0.0), 1.0), surface * per_margin * ((share > 0.0) & (share < 1.0))


@in_loops
def section_of(wetted: Wetted, i: int) -> Section:
    return (
        wetted.level[i],
        wetted.area[i],
        wetted.width[i],
        wetted.conveyance[i],
        wetted.growth[i],
        wetted.wet[i],
        wetted.wetting[i],
    )


@compiled
def section_at(channels: Channels, wetted: Wetted, i: int, level: float) -> Section:
    """A cell's section as it would be at another level: the end of its channel, where that meets other water."""
    rows, row, height = channels.rows, wetted.row[i], max(level - channels.bed[i], 1e-6)
    while row > channels.first_row[i] and height < rows[row, HEIGHT]:
        row -= 1
    while row < channels.first_row[i + 1] - 1 and height >= rows[row + 1, HEIGHT]:
        row += 1
    rise, lengthening, length = height - rows[row, HEIGHT], rows[row, PERIMETER_GROWTH], channels.length[i]
    width, perimeter = rows[row, WIDTH] + rows[row, WIDENING] * rise, rows[row, PERIMETER] + lengthening * rise
    area = rows[row, AREA] + 0.5 * (rows[row, WIDTH] + width) * rise
    conveyance = _conveyance(area, perimeter, channels.roughness[i])
    wet, wetting = opening(area * length - channels.film[i], channels.margin[i], width * length)
    growth = _growth(conveyance, area, width, perimeter, lengthening)
    return max(level, channels.bed[i]), area, width, conveyance, growth, wet, wetting
