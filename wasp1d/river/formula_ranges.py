"""Where a case takes an empirical formula beyond the range for which it was published."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wasp1d import oxygen
from wasp1d.case import Reach
from wasp1d.messages import Message
from wasp1d.river.flows import usual_flow
from wasp1d.river.grid import Grid


class Range(NamedTuple):
    shallowest: float  # m
    deepest: float
    slowest: float  # m/s
    fastest: float


# After Chin (2006). Covar's method chooses among the three, and spans them all.
REAERATION = {
    "owens": Range(0.1, 3.0, 0.03, 1.5),
    "oconnor-dobbins": Range(0.3, 9.0, 0.15, 0.5),
    "churchill": Range(0.6, 3.0, 0.55, 1.5),
    "covar": Range(0.1, 9.0, 0.03, 1.5),
}
SATURATION = {"temperature": (40.0, "°C"), "salinity": (40.0, "g/kg")}  # Benson and Krause's highest


def outside_ranges(grid: Grid, run: tuple[np.ndarray, np.ndarray] | None = None) -> list[Message]:
    """Dynamic reaches are judged only after a `run`, by each cell's mean depth and mean speed in it."""
    return [*_reaeration(grid, run), *_weirs(grid), *_saturation(grid)] if grid.case.model.has_oxygen else []


def _reaeration(grid: Grid, run: tuple[np.ndarray, np.ndarray] | None) -> Iterator[Message]:
    """A reach is judged by its middling cell at mean flows, and not at all where the wind does more than the flow."""
    case, water = grid.case, None
    outside: dict[str, list[Message]] = {}
    for stretch in grid.stretches:
        reach = stretch.water
        formula = reach.parameters.get("reaeration", case.parameters.get("reaeration"))
        if not (isinstance(reach, Reach) and isinstance(formula, str) and formula in REAERATION):
            continue
        if reach.is_dynamic and run is None:
            continue
        water, valid, around = water or usual_flow(grid), REAERATION[formula], case.environment_of(reach)
        depths, speeds = run if reach.is_dynamic and run else (water.depth, water.velocity)
        middle = stretch.first + np.argsort(speeds[stretch.cells])[(stretch.stop - stretch.first) // 2]
        depth, velocity = float(depths[middle]), float(speeds[middle])
        if valid.shallowest <= depth <= valid.deepest and valid.slowest <= velocity <= valid.fastest:
            continue
        rate = float(oxygen.flow_reaeration(oxygen.REAERATION_FORMULAS.index(formula), velocity, depth))
        if around.prescribed_do is None and rate > oxygen.wind_reaeration(around.wind.mean(*case.time.span), depth):
            scale = float(reach.parameters.get("reaeration_scale", case.parameters.get("reaeration_scale", 1.0)))
            figures = {"depth": depth, "velocity": velocity, "rate": scale * rate if velocity else 0.0}
            outside.setdefault(formula, []).append(Message("run.reach_reaeration", reach=reach.name, **figures))
    for formula, reaches in outside.items():
        yield Message("run.reaeration_range", formula=formula, reaches=reaches, **REAERATION[formula]._asdict())


def _weirs(grid: Grid) -> Iterator[Message]:
    for weir, _ in grid.weirs:
        if weir.drop and (drop := weir.drop.extremes(*grid.case.time.span)[1]) > oxygen.BEST_DROP:
            yield Message("run.weir_range", weir=weir.name, drop=drop, best=oxygen.BEST_DROP)


def _saturation(grid: Grid) -> Iterator[Message]:
    case = grid.case
    environments = [case.environment_of(stretch.water) for stretch in grid.stretches]
    for key, (most, unit) in SATURATION.items():
        given = {getattr(each, key) for each in environments if each.do_saturation is None} - {None}
        suspects = [series for series in given if series.values.max() > most]
        if (value := max((series.extremes(*case.time.span)[1] for series in suspects), default=0.0)) > most:
            yield Message("run.saturation_range", key=key, value=value, most=most, unit=unit)
