"""Where a target cannot be met, and why, from a run with as many units at every site as could help."""

from collections.abc import Iterator

import numpy as np

from wasp1d.case import Case
from wasp1d.messages import Message
from wasp1d.oxygen import OXYGEN_IN_AIR
from wasp1d.results.store import Result
from wasp1d.river.grid import Grid
from wasp1d.river.ways import Ways
from wasp1d.studies.design.problem import Problem
from wasp1d.studies.design.trial import hours_below, kept_do, spare_hours

NEAR = 0.3  # mg/L below its ceiling, where air has all but stopped dissolving


def obstacles(problem: Problem, case: Case, run: Result) -> Iterator[Message]:
    """One for each stretch of failing cells."""
    grid, kept = Grid(case), kept_do(case, run)
    failing = problem.protected[spare_hours(case, run, problem.protected).min(axis=0) < 0]
    breaks = (np.diff(failing) > 1) | (grid.reach[failing[1:]] != grid.reach[failing[:-1]])
    for cells in np.split(failing, np.flatnonzero(breaks) + 1) if len(failing) else ():
        first, last = cells[0], cells[-1]
        span = {"start": grid.x[first] - grid.length[first] / 2, "end": grid.x[last] + grid.length[last] / 2}
        code = "design.on_main" if grid.river[first] == "main" else "design.on_tributary"
        place = Message(code, reach=grid.reach[first], river=grid.river[first], **span)
        reason, percent = _reason(problem, grid, run, cells, kept), 100 * problem.design.compliance
        yield Message("design.obstacle", place=place, percent=percent, best=np.nanmin(kept[cells]), reason=reason)


def _reason(problem: Problem, grid: Grid, run: Result, cells: np.ndarray, kept: np.ndarray) -> Message:
    case, design, first = grid.case, problem.design, int(cells[0])
    water = next(stretch.water for stretch in grid.stretches if stretch.first <= first < stretch.stop)
    if case.environment_of(water).prescribed_do is not None:
        return Message("design.prescribed_do")
    ceiling = float(np.quantile(case.aeration.beta * run["do_saturation"][:, cells], 1 - design.compliance))
    if ceiling < design.target + NEAR and all(unit.gas == "air" for unit in design.units):
        limit = Message("design.air_limit", do=ceiling)
        return Message("design.above_air" if ceiling <= design.target else "design.near_air", limit=limit)
    if ceiling / OXYGEN_IN_AIR < design.target:
        return Message("design.above_oxygen")
    below = hours_below(case, run)[:, cells]
    recovers = (run["do"][1:, cells] >= design.target).all() and not below[1:].any()
    if run["do"][0, cells].min() < design.target and recovers:
        return Message("design.low_start")
    way = way_from_site(problem, grid, first)
    if not way:
        return Message("design.no_site")
    site, distance = way[0], grid.length[way[1:]].sum()
    entering = [entry.name.partition(": ")[2] for entry in grid.entries if entry.place.first in way[1:]]
    entering += [grid.river[cell] for cell in np.flatnonzero(np.isin(grid.flows_into, way[1:])) if cell not in way]
    if entering:
        return Message("design.inflow", inflow=entering[0], distance=distance, do=kept[site])
    return Message("design.demand", distance=distance, do=kept[site]) if distance else Message("design.local_demand")


def way_from_site(problem: Problem, grid: Grid, cell: int) -> list[int]:
    """The cells from the nearest site whose water comes to this one, or none. One above it goes before one below."""
    for both in (False, True):
        ways = Ways(grid, both)
        steps = ways.steps([cell], backwards=True)
        way = [int(problem.cells[np.argmin(steps[problem.cells])])]
        if np.isfinite(steps[way[0]]):
            while way[-1] != cell:
                onward = ways.target[ways.source == way[-1]]
                way.append(int(onward[np.argmin(steps[onward])]))
            return way
    return []
