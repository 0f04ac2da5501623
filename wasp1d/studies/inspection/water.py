"""The water that `check` describes: steady at mean flows, or in a dynamic river as it moves at the start of the run."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wasp1d.case import Case
from wasp1d.messages import Message
from wasp1d.results.stops import Water
from wasp1d.river.flows import SteadyFlow, usual_flow
from wasp1d.river.grid import Grid
from wasp1d.river.mesh import Mesh
from wasp1d.river.surveyed.levels import all_sections, levels_of, needing_backwater, overtopping
from wasp1d.times import DAY

if TYPE_CHECKING:
    from wasp1d.solver.dynamic import Hydraulics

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
    mean = usual_flow(grid)
    level = levels_of(grid, mean.volume)
    water = Water(
        vars(grid),
        mean.volume,
        np.array([mean.flow] * 3),
        np.array([level] * 3),
        _inflows(grid.case, grid.case.time.span),
    )
    return Preview(mean, water, mean.velocity[None], 0.0, _doubts(grid, mean, water))


def _inflows(case: Case, span: tuple[float, float]) -> dict[str, float]:
    return {river.name: river.headwater.flow.mean(*span) for river in case.rivers}


def _doubts(grid: Grid, mean: SteadyFlow, water: Water) -> list[Message]:
    """Of the surveyed reaches that are not dynamic."""
    rows = water.level[1:2], mean.depth[None], mean.velocity[None]
    backwater = needing_backwater(grid, np.array(grid.case.time.span[:1]), *rows)
    return [*overtopping(grid, water.level[2]), *backwater.values()]


def water_alone(mesh: Mesh, span: tuple[float, float] | None = None) -> "Hydraulics":
    """Of a dynamic river, without its transport."""
    from wasp1d import simulation
    from wasp1d.solver.dynamic import Hydraulics, Moment

    case = mesh.grid.case
    stored = simulation.starting_state(case) if case.initial and case.initial.file else None
    moment = Moment.of(stored.volume, stored.flow) if stored and stored.volume is not None else None
    return Hydraulics(mesh, moment, span=span)


def _first_days(mesh: Mesh) -> Preview:
    grid, fine, case = mesh.grid, mesh.fine, mesh.grid.case
    start, end = case.time.span[0], min(case.time.span[1], case.time.span[0] + FIRST_DAYS)
    hydraulics = water_alone(mesh, (start, end))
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
    water = Water(vars(grid), volume, flow, level, _inflows(case, (start, end)))
    return Preview(mean, water, velocity, end - start, [*hydraulics.warnings, *_doubts(grid, mean, water)])
