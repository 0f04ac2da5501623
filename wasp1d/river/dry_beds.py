"""When a bed counts as dry. The film that the solver keeps there is no water that anyone could sample."""

import math
from typing import NamedTuple

import numpy as np

from wasp1d.case import Reach
from wasp1d.river.grid import Grid

SHALLOW = 0.05  # m, too little to cover a probe or fill a sampler
TRICKLE = (1e-3, 1e-2)  # m3/s. Within these, it is half of the least flow that the case gives, which is thus never dry
TRICKLE_SHARE = 0.01  # of all the inflows at their highest: the most that it is in a ditch or a flume


class DryLimits(NamedTuple):
    """A cell is dry while it has no more than this flow, and less than this depth."""

    flow: float
    depth: np.ndarray  # by cell

    def is_dry(self, flow: np.ndarray, depth: np.ndarray) -> np.ndarray:
        return np.asarray((abs(flow) <= self.flow) & (depth < self.depth))


def dry_limits(grid: Grid) -> DryLimits:
    depth = np.zeros(grid.count)
    for stretch in grid.stretches:
        reach = stretch.water
        if isinstance(reach, Reach) and reach.channel != "fixed":
            shallow = min(SHALLOW, (reach.depth or math.inf) / 5)
            depth[stretch.cells] = 1e30 if reach.channel == "rating" else shallow  # a rating holds no still water
    inflows = [inflow.flow.values for inflow in grid.case.inflows]
    flows = [*inflows, *(weir.release.values for weir, _ in grid.weirs if weir.release)]
    least = min((each[each > 0].min(initial=math.inf) for each in flows), default=0.0)
    supply = math.inf if grid.case.outlets else sum(each.max() for each in inflows)
    trickle = min(max(least / 2, TRICKLE[0]), TRICKLE[1], TRICKLE_SHARE * supply)
    return DryLimits(float(trickle), depth)
