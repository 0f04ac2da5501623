"""Where a survey changes too quickly for the cells. A sill or a narrows between two centres would go unseen."""

import math
from collections.abc import Iterator

import numpy as np

from wasp1d.case import Reach
from wasp1d.river.geometry import geometry

MOST_CHANGE = 0.15  # of the area's logarithm along a cell; the head lost at a narrows is then right to about a tenth
MOST_PARTS = 16  # between two sections
SHORTEST = 0.5  # m


def quick_changes(reach: Reach, start: float) -> Iterator[tuple[float, float]]:
    """Positions in a dynamic reach that need an edge, each with the longest cell that may stand beside it."""
    at = np.unique(np.clip(reach.sections.at if reach.sections else [], start, start + reach.length))
    if not reach.is_dynamic or len(at) < 2:
        return
    upper, lower = (geometry(reach, start, ends) for ends in (at[:-1], at[1:]))
    # Both are judged as half full: the shallower from its own bed, the other to the same level.
    bed = np.maximum(upper.bed, lower.bed)
    level = bed + np.maximum(np.where(upper.bed > lower.bed, upper.bank, lower.bank) - bed, 0.2) / 2
    needed = abs(np.log(upper.at_level(level)[0] / lower.at_level(level)[0])) / MOST_CHANGE
    for a, b, parts in zip(at[:-1], at[1:], needed, strict=True):
        if parts > 1 and (b - a) / parts < reach.length / reach.cells:
            count = max(min(math.ceil(parts), MOST_PARTS, int((b - a) / SHORTEST)), 1)
            yield from ((float(each), float(b - a) / count) for each in np.linspace(a, b, count + 1))
