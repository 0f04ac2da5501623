"""The water that `check` describes: steady at mean flows, or in a dynamic river as it moves at the start of the run."""

from typing import NamedTuple

import numpy as np

from wasp1d.messages import Message
from wasp1d.results.stops import Water
from wasp1d.river.flows import SteadyFlow, usual_flow
from wasp1d.river.mesh import Mesh
from wasp1d.river.surveyed.levels import all_sections, levels_of, overtopping, sloping_pools
from wasp1d.times import DAY

FIRST_DAYS = 15 * DAY  # from one spring tide to the next


class Preview(NamedTuple):
    mean: SteadyFlow
    water: Water
    velocity: np.ndarray  # by cell, in rows that span its range
    seconds: float  # for which the water was moved; 0 if it is steady
    warnings: list[Message]


def preview(mesh: Mesh) -> Preview:
    grid = mesh.grid
    if grid.case.is_dynamic:
        return _first_days(mesh)
    mean, warnings = usual_flow(grid), []
    level = levels_of(grid, mean.volume)
    if np.isfinite(level).any():
        saved = {"depth": mean.depth[None], "velocity": mean.velocity[None]}
        pools = dict(sloping_pools(grid, np.array(grid.case.time.span[:1]), saved))
        warnings += [*overtopping(grid, level), *pools.values()]
    water = Water(vars(grid), mean.volume, np.array([mean.flow] * 3), np.array([level] * 3))
    return Preview(mean, water, mean.velocity[None], 0.0, warnings)


def _first_days(mesh: Mesh) -> Preview:
    from wasp1d import simulation
    from wasp1d.solver.dynamic import Hydraulics, Moment

    grid, fine, case = mesh.grid, mesh.fine, mesh.grid.case
    start, end = case.time.span[0], min(case.time.span[1], case.time.span[0] + FIRST_DAYS)
    stored = simulation.starting_state(case) if case.initial and case.initial.file else None
    moment = Moment.of(stored.volume, stored.flow) if stored and stored.volume is not None else None
    hydraulics = Hydraulics(mesh, moment, span=(start, end))
    lows, highs, sums = [], [], np.zeros((4, fine.count))
    for knots in hydraulics.chunks():
        flow = knots.flow[:, : fine.count]
        values = np.array([flow, flow * fine.length / knots.volume, levels_of(fine, knots.volume), knots.volume])
        lows.append(values.min(axis=1))
        highs.append(values.max(axis=1))
        sums += np.einsum("k,vkc->vc", np.diff(knots.time), values[:, 1:] + values[:, :-1]) / 2
    ranges = np.array([np.min(lows, axis=0), sums / (end - start), np.max(highs, axis=0)])
    flow, volume = ranges[:, 0, mesh.first_part[1:] - 1], mesh.combine(np.add, ranges[1, 3])
    velocity, level = (mesh.mean(ranges[:, row], fine.length) for row in (1, 2))
    rough = usual_flow(grid)
    dynamic = grid.within(tuple(reach.name for reach in case.reaches if reach.is_dynamic))
    area, width, _ = all_sections(grid).at_level(np.nan_to_num(level[1]))
    depth = np.where(dynamic, area / np.maximum(width, 1e-9), rough.depth)
    mean = SteadyFlow(np.round(flow[1], 9), volume, depth, abs(velocity).mean(axis=0), rough.dispersion)
    return Preview(mean, Water(vars(grid), volume, flow, level), velocity, end - start, hydraulics.warnings)
