"""The river in steady flow: where a run's water starts, and what `check` describes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wasp1d.case import Reach, Series, Weir
from wasp1d.errors import InputError
from wasp1d.messages import Message
from wasp1d.river import channels
from wasp1d.river.grid import Grid, Stretch
from wasp1d.river.surveyed import steady as surveyed
from wasp1d.wording import tr

MOST_ROUNDS = 1000
LEAST_SLOPE = 1e-4  # of a lowland river
TRIAL_DEPTHS = np.geomspace(channels.FILM_DEPTH, 50.0, 50)  # m


@dataclass(frozen=True)
class SteadyFlow:
    """One value a cell. `flow` is what leaves it."""

    flow: np.ndarray
    volume: np.ndarray
    depth: np.ndarray
    velocity: np.ndarray
    dispersion: np.ndarray

    @property
    def travel_time(self) -> float:
        """Seconds through all the cells that flow, one after another."""
        flowing = self.flow > 0
        return float((self.volume[flowing] / self.flow[flowing]).sum())


def weir_of(grid: Grid, pool: Stretch) -> Weir:
    return next(weir for weir, _ in grid.weirs if weir.pool == pool.water.name)


def crest_length(grid: Grid, pool: Stretch) -> float:
    assert isinstance(pool.water, Reach)
    weir = weir_of(grid, pool)
    return weir.crest_length or surveyed.width_at_crest(pool.water, weir)


def steady_flow(grid: Grid, value: Callable[[Series], float]) -> SteadyFlow:
    """The state under flows held at `value(series)`. A pool that lets out all it gets stands level with its crest.

    Of a dynamic reach it is only a rough guess, good for choosing cells: the solver finds the backwater.
    """
    flow = _passing(grid, value)
    volume, depth, dispersion = np.zeros((3, grid.count))
    for stretch in grid.stretches:
        cells, water = stretch.cells, stretch.water
        if not isinstance(water, Reach):
            volume[cells], depth[cells] = water.volume, water.depth or 1.0
            continue
        if water.is_dynamic:
            area, depth[cells] = _rough_section(grid, stretch, flow[cells], value)
            volume[cells], dispersion[cells] = area * grid.length[cells], channels.given_dispersion(water)
            continue
        head = 0.0
        if water.channel == "pool":
            release = weir_of(grid, stretch).release
            spill = max(flow[stretch.stop - 1] - (value(release) if release else 0.0), 0.0)
            head = (spill / (channels.SPILL * crest_length(grid, stretch))) ** (2 / 3)
        if not water.sections:
            area, depth[cells] = channels.steady_section(water, flow[cells], head)
        elif water.channel == "pool":
            level = value(surveyed.pool_crest(water, weir_of(grid, stretch))) + head
            area, depth[cells] = surveyed.wetted(water, surveyed.sections_of(grid, stretch), level)
        else:
            shape = surveyed.sections_of(grid, stretch)
            area, depth[cells] = surveyed.wetted(water, shape, surveyed.normal_level(water, shape, flow[cells]))
        volume[cells] = area * grid.length[cells]
        fischer = channels.fischer_coefficient(water) * flow[cells] ** 2 / depth[cells] ** 3.5
        dispersion[cells] = channels.given_dispersion(water) + fischer
    return SteadyFlow(flow, volume, depth, flow * grid.length / volume, dispersion)


def _passing(grid: Grid, value: Callable[[Series], float]) -> np.ndarray:
    """What leaves each cell. A withdrawal takes what there is, so what pumps bring back is found in rounds."""
    brought, wanted, flow = np.zeros((3, grid.count))
    for entry in grid.entries:
        brought[entry.place.cells] += value(entry.inflow.flow) * entry.place.shares
    for withdrawal, place in grid.withdrawals:
        wanted[place.cells] += value(withdrawal.flow) * place.shares
    returned = zip(grid.withdrawals, grid.returns, strict=True)
    pumps = [(target, place.cells, value(each.flow) * place.shares) for (each, place), target in returned if each.into]
    met = np.ones(grid.count)  # the share of what is wanted
    for turn in range(MOST_ROUNDS if pumps else len(grid.branches) + 1):
        gain, lacking, before = brought - wanted, np.zeros(grid.count), flow.copy()
        for target, cells, asked in pumps:
            gain[target] += asked @ met[cells]
        for source, target in grid.branches:  # as much as goes on
            gain[source] -= (forked := (before[source] + before[target]) / 2)
            gain[target] += forked
        for stretch in grid.downstream_order:
            passing = (0.0 if stretch.head else flow[stretch.first - 1]) + np.cumsum(gain[stretch.cells])
            deficit = np.minimum(np.minimum.accumulate(passing), 0.0)
            flow[stretch.cells] = passing - deficit
            if pumps:
                lacking[stretch.cells] = -np.diff(deficit, prepend=0.0)
            if stretch.joins is not None and isinstance(stretch.water, Reach):
                gain[stretch.joins] += flow[stretch.stop - 1]
        if turn and abs(flow - before).max() <= 1e-14 * flow.max():
            break
        if pumps:
            met = 1 - np.minimum(lacking, wanted) / np.where(wanted > 0, wanted, 1.0)
    return flow


def _rough_section(
    grid: Grid, stretch: Stretch, flow: np.ndarray, value: Callable[[Series], float]
) -> tuple[np.ndarray, np.ndarray]:
    """The area and mean depth of a dynamic reach: as deep as uniform flow, or as an outlet or a crest makes it."""
    assert isinstance(stretch.water, Reach)
    x, river = grid.x[stretch.cells], next(each for each in grid.case.rivers if each.name == stretch.river)
    shape = surveyed.sections_of(grid, stretch)
    slope = max((shape.bed[0] - shape.bed[-1]) / stretch.water.length, LEAST_SLOPE)
    too_shallow = shape.at_level(shape.bed + TRIAL_DEPTHS[:, None])[2] * slope**0.5 < flow
    level = shape.bed + TRIAL_DEPTHS[too_shallow[:-1].sum(axis=0)]
    level = np.maximum(level, min((value(outlet.level) for outlet in grid.case.outlets), default=-np.inf))
    for at, crest in ((weir.at, weir.crest) for weir in river.weirs if weir.crest):
        level = np.where(x < at, np.maximum(level, value(crest)), level)
    area, width, _ = shape.at_level(level)
    return area, area / width


def usual_flow(grid: Grid) -> SteadyFlow:
    """The river with every flow held at its mean over the run."""
    return steady_flow(grid, lambda series: series.mean(*grid.case.time.span))


def starting_flow(grid: Grid) -> tuple[SteadyFlow, list[Message]]:
    """The water for a steady start, with a warning if some of it stands still."""
    water = steady_flow(grid, lambda series: float(series.at(grid.case.time.span[0])))
    still = water.flow <= 0
    if still.all():
        raise InputError(
            tr(
                "initial: no water flows at the start, so there is no steady state to begin from; add an [initial] "
                "section with the starting concentrations"
            )
        )
    return water, [Message("run.still_water", reaches=list(dict.fromkeys(grid.reach[still])))] if still.any() else []


def free_volumes(grid: Grid, stored: np.ndarray) -> np.ndarray:
    """Stored volumes hold only where the case leaves them free."""
    volume = steady_flow(grid, lambda series: 0.0).volume
    for stretch in grid.stretches:
        water, cells, length = stretch.water, stretch.cells, grid.length[stretch.cells]
        if isinstance(water, Reach) and water.channel != "fixed":
            level = length * (stored[cells].sum() / length.sum()) if water.channel == "pool" else stored[cells]
            if water.channel == "pool" and water.sections:
                level = surveyed.level_pool(water, surveyed.sections_of(grid, stretch), length, stored[cells].sum())[1]
            volume[cells] = np.maximum(level, 0.5 * channels.film_area(water) * length)
    return volume
