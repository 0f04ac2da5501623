"""Which cells and stations have a level, and whether the water stayed within what their channels assume."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wasp1d.case import Reach, Series, Weir
from wasp1d.case.schema.datums import bed_and_bank
from wasp1d.case.schema.network import HIGHEST_DROP
from wasp1d.messages import Message
from wasp1d.river.conveyance import trapezoid_table
from wasp1d.river.geometry import Geometry, joined
from wasp1d.river.grid import Grid
from wasp1d.river.surveyed.steady import sections_of

USUAL_ROUGHNESS = 0.03  # of a natural channel (Chow, 1959), to judge a pool that needs none
NEGLIGIBLE = 0.2  # of the mean depth, for a backwater or the tilt of a pool
LEAST_DEPTH = 0.5  # m, so that a decimetre is always negligible
OVERTOPPED = 0.005  # m


def has_datum(grid: Grid) -> np.ndarray:
    return grid.within(tuple(reach.name for reach in grid.case.reaches if reach.has_datum))


def all_sections(grid: Grid) -> Geometry:
    """Of every cell. One with no datum has a bed at 0, and stands for a channel 1 m wide."""
    parts = []
    for stretch in grid.stretches:
        zeros = np.zeros(stretch.stop - stretch.first)
        rows = np.repeat(trapezoid_table(1.0, 0.0), len(zeros), axis=0)
        none = Geometry(zeros, zeros + np.inf, zeros + np.nan, np.arange(len(zeros) + 1), rows)
        parts.append(
            sections_of(grid, stretch) if isinstance(stretch.water, Reach) and stretch.water.has_datum else none
        )
    return joined(parts)


def levels_of(grid: Grid, volume: np.ndarray) -> np.ndarray:
    """From volumes, with the cells on the last axis. NaN where there is no datum."""
    known = has_datum(grid)
    return np.where(known, all_sections(grid).level_of(volume / grid.length) if known.any() else volume, np.nan)


def mean_fall(grid: Grid, weir: Weir, cell: int, volume: np.ndarray, depth: np.ndarray) -> Series:
    """Over a pool's `crest`, with the water of mean flows. A reach with no datum goes on from the pool's bed."""
    assert weir.crest
    below, level, crest = grid.flows_into[cell], levels_of(grid, volume), weir.crest.mean(*grid.case.time.span)
    tailwater = crest if below < 0 else level[below]
    if np.isnan(tailwater):
        tailwater = all_sections(grid).bed[cell] + depth[below]
    return replace(weir.crest, values=np.clip(weir.crest.values + (level[cell] - crest - tailwater), 0.0, HIGHEST_DROP))


def station_corrections(fine: Grid, parts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A factor and an offset that make each station's level from the solver's sum over its cells.

    A cell with no datum adds 0 to that sum. In uniform flow, the level follows the bed to the station's own position.
    """
    factors, offsets = np.full(len(fine.case.stations), np.nan), np.zeros(len(fine.case.stations))
    stations = [(river, station.at or 0.0) for river in fine.case.rivers for station in river.stations]
    counted = has_datum(fine)[parts["cell"]] * parts["share"]
    for index, (river, at) in enumerate(stations):
        own, reach = parts["station"] == index, river.reach_at(at)
        if reach.has_datum and counted[own].any():
            factors[index], cells = 1 / counted[own].sum(), parts["cell"][own]
            if reach.channel == "manning" and (fine.reach[cells] == reach.name).all():
                beds, _ = bed_and_bank(reach, river.start_of(reach), np.append(at, fine.x[cells]))
                offsets[index] = beds[0] - beds[1:] @ parts["share"][own]
    return factors, offsets


def overtopping(fine: Grid, highest: np.ndarray) -> Iterator[Message]:
    """From each cell's highest level. A dynamic reach is watched as it is solved."""
    for stretch in fine.stretches:
        if isinstance(reach := stretch.water, Reach) and reach.sections and not reach.is_dynamic:
            x, level = fine.x[stretch.cells], highest[stretch.cells]
            excess = level - bed_and_bank(reach, 0.0, x)[1]
            if excess[worst := excess.argmax()] > OVERTOPPED:
                yield Message(
                    "survey.overtopped", reach=reach.name, excess=excess[worst], at=x[worst], level=level[worst]
                )


def needing_backwater(
    grid: Grid, times: np.ndarray, level: np.ndarray, depth: np.ndarray, velocity: np.ndarray
) -> dict[tuple[str, str], Message]:
    """By code and reach: when a pool is first too shallow to be level, or a reach is first drowned from below."""
    found = {}
    for stretch in grid.stretches:
        if not isinstance(reach := stretch.water, Reach) or not reach.sections or reach.is_dynamic:
            continue
        own, last, below = depth[:, stretch.cells], stretch.stop - 1, grid.flows_into[stretch.stop - 1]
        fall = (USUAL_ROUGHNESS * velocity[:, stretch.cells]) ** 2 / own ** (4 / 3) @ grid.length[stretch.cells]
        rise = level[:, below] - level[:, last] if below >= 0 else 0.0 * fall
        for code, wrong, size in (
            ("survey.sloping_pool", fall * (reach.channel == "pool"), own.min(axis=1)),
            ("survey.drowned", rise, rise),
        ):
            for row in np.flatnonzero(wrong > NEGLIGIBLE * np.maximum(own.mean(axis=1), LEAST_DEPTH))[:1]:
                found[code, reach.name] = Message(code, reach=reach.name, depth=size[row], time=times[row])
    return found
