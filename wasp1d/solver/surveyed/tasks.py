"""Flows, levels and depths from each cell's table, which `river/conveyance.py` describes."""

import math

from wasp1d.river.conveyance import AREA, HEIGHT, PERIMETER, PERIMETER_GROWTH, WIDENING, WIDTH
from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.kernels.hydraulics import MOST_ITERATIONS, POOL_LEVEL, SHARE_OUT, UNIFORM_FLOW
from wasp1d.solver.records import Network, Row, Sections, Water

LEVEL_CONVERGED = 1e-9  # m; after a Newton step this small, only rounding is left


def surveyed(water: Water, network: Network, task: int, index: int, number: float) -> float:
    sections, found = network.sections, 0.0
    if task == UNIFORM_FLOW:
        found, sections.answer[0] = _uniform_flow(sections, index, number)
        return found
    reach, stage = network.reaches[index // 3], index % 3
    if task == POOL_LEVEL:
        found, sections.answer[0] = _pool_level(reach, network, number, water.level[stage, reach.stop - 1])
    elif task == SHARE_OUT:
        _share_out(reach, network, water, stage, number)
    else:
        for i in range(reach.first, reach.stop):
            area = water.volume[stage, i] / network.length[i]
            water.level[stage, i], width, _, _ = _at_area(sections, i, area)
            water.depth[stage, i] = area / width
    return found


@compiled
def _row(sections: Sections, cell: int, column: int, value: float) -> int:
    """The last that is not above the value."""
    low, high = sections.first[cell], sections.first[cell + 1]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if sections.rows[middle, column] <= value else (low, middle)
    return int(low)


@compiled
def _at_level(sections: Sections, cell: int, level: float) -> tuple[float, float]:
    """The area, and the width at the surface."""
    height = max(level - sections.bed[cell], 0.0)
    rows, row = sections.rows, _row(sections, cell, HEIGHT, height)
    rise = height - rows[row, HEIGHT]
    width = rows[row, WIDTH] + rows[row, WIDENING] * rise
    return rows[row, AREA] + 0.5 * (rows[row, WIDTH] + width) * rise, width


@compiled
def _at_area(sections: Sections, cell: int, area: float) -> tuple[float, float, float, float]:
    """The level, the width at the surface, the wetted perimeter and that one's growth with the level."""
    rows, row = sections.rows, _row(sections, cell, AREA, area)
    more, growth = max(area - rows[row, AREA], 1e-300), rows[row, PERIMETER_GROWTH]
    width = math.sqrt(rows[row, WIDTH] ** 2 + 2.0 * rows[row, WIDENING] * more)
    rise = 2.0 * more / max(rows[row, WIDTH] + width, 1e-150)
    return sections.bed[cell] + rows[row, HEIGHT] + rise, width, rows[row, PERIMETER] + growth * rise, growth


@compiled
def _uniform_flow(sections: Sections, cell: int, area: float) -> tuple[float, float]:
    """By Manning's formula: the flow, and its logarithm's derivative by the area."""
    _, width, perimeter, growth = _at_area(sections, cell, area)
    flow = sections.conveyance[cell] * area * (area / perimeter) ** (2 / 3)
    return flow, max(5 / 3 / area - 2 / 3 * growth / (width * perimeter), 0.0)


@compiled
def _pool_level(reach: Row, network: Network, area: float, level: float) -> tuple[float, float]:
    """A pool's level and mean width at this mean cross-section, by Newton's method. An empty one has no level."""
    if area <= reach.film_area * (1.0 + 1e-9):
        return -math.inf, 1.0
    mean_width = 0.0
    for _ in range(MOST_ITERATIONS):
        held = mean_width = 0.0
        for i in range(reach.first, reach.stop):
            own, width = _at_level(network.sections, i, level)
            held += max(own, reach.film_area) * (network.length[i] / reach.length)
            mean_width += width * (network.length[i] / reach.length) if own > reach.film_area else 0.0
        change = (area - held) / mean_width if mean_width > 0.0 else 1.0
        level = level + change if mean_width > 0.0 else reach.lowest_crest
        if abs(change) < LEVEL_CONVERGED:
            break
    return level, mean_width


@compiled
def _share_out(reach: Row, network: Network, water: Water, stage: int, step: float) -> None:
    """A pool's volumes and their rates of change come spread evenly along it, and are put under one level."""
    volume, filling, length, total = water.volume[stage], water.filling[stage], network.length, 0.0
    area = volume[reach.first] / length[reach.first]
    level, mean_width = _pool_level(reach, network, area, water.level[stage, reach.stop - 1])
    for i in range(reach.first, reach.stop):
        own, width = _at_level(network.sections, i, level)
        volume[i] = max(own, reach.film_area) * length[i]
        filling[i] *= 1.0 if level == -math.inf else width / mean_width if own > reach.film_area else 0.0
        total += volume[i]
    for i in range(reach.first, reach.stop):
        volume[i] *= area * reach.length / total
        if step > 0.0:
            filling[i] = (volume[i] - water.known[i]) / step
