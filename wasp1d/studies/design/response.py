"""How DO answers to added oxygen: a steady, linear balance around a run that holds the target.

It only proposes layouts and set points. Whether they meet the target, and what they cost, comes from full runs.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from wasp1d import oxygen
from wasp1d.case import Case
from wasp1d.results.store import Result
from wasp1d.river.flows import steady_flow
from wasp1d.river.grid import Grid
from wasp1d.river.ways import Ways
from wasp1d.studies.design.problem import HOURS_A_YEAR, Problem
from wasp1d.studies.design.trial import peak_day
from wasp1d.studies.parcels import parcels_of
from wasp1d.times import DAY

SEASONS = 3  # into which the months are sorted by their need
KG_AN_HOUR = 3.6  # in a g/s
DRY_TEMPERATURE = 20.0  # °C; any would do where there is no water


@dataclass(frozen=True)
class Season:
    """Arrays are by cell."""

    hours: float  # in a year
    need: np.ndarray  # kg/h that holds the target
    held: np.ndarray  # DO with that supplied
    saturation: np.ndarray
    temperature: np.ndarray
    area: np.ndarray  # m2, of the cross-section
    span: np.ndarray  # m over which a unit works: the river's width, or all of a stirred tank
    dispersion: np.ndarray
    balance: sparse.csc_array  # kg/h that keep each cell 1 mg/L higher

    def rise(self, cells: np.ndarray) -> np.ndarray:
        """[cell, given cell]: mg/L for each kg/h put into the given cell."""
        supply = np.zeros((len(self.need), len(cells)))
        supply[cells, np.arange(len(cells))] = 1.0
        return np.asarray(splu(self.balance).solve(supply))

    def stirred_volume(self, seconds: float) -> np.ndarray:
        """The m3 that would hold a unit's oxygen of so many seconds, were all of it as rich as at the probe."""
        return np.asarray(self.area * np.hypot(self.span, np.sqrt(np.pi * self.dispersion * seconds)))

    def unaided(self) -> np.ndarray:
        """DO without the supply, were the demand to stay as it is. It may be negative."""
        return np.asarray(self.held - splu(self.balance).solve(self.need))

    def transfer(self, problem: Problem) -> tuple[np.ndarray, np.ndarray]:
        """[site, unit]: one unit gives `strength * (ceiling - DO)` kg/h."""
        aeration, cells = problem.case.aeration, problem.cells
        strength, ceiling = np.zeros((2, len(cells), len(problem.design.units)))
        for index, unit in enumerate(problem.design.units):
            water = self.saturation[cells], self.temperature[cells], aeration.alpha, aeration.beta
            at_0, at_1 = (unit.rating * oxygen.transfer_share(do, *water, unit.gas == "oxygen") for do in (0.0, 1.0))
            strength[:, index], ceiling[:, index] = at_0 - at_1, at_0 / (at_0 - at_1)
        return strength, ceiling


def seasons_of(problem: Problem, case: Case, held: Result) -> list[Season]:
    """First the peak that sizes the equipment, and then the seasons that use the energy."""
    grid, hours = Grid(case), held["month_hours"]
    need = held["oxygen_by_month"].sum(axis=1) / hours
    order = np.argsort(-need, kind="stable")
    with_demand = order[: max(np.count_nonzero(need), 1)]
    peak = float(peak_day(case, held, held["oxygen_by_day"] / np.maximum(held["hours_aerated"], 12.0)))
    month = with_demand[np.argmin(abs(need[with_demand] - peak))]
    sizing = _season(grid, held, np.array([month]), 0.0, peak / need[month] if need[month] else 1.0)
    parts = np.array_split(with_demand, min(SEASONS, len(with_demand)))
    return [sizing, *(_season(grid, held, part, HOURS_A_YEAR * hours[part].sum() / hours.sum()) for part in parts)]


def _season(grid: Grid, held: Result, months: np.ndarray, hours: float, scale: float = 1.0) -> Season:
    def mean(values: np.ndarray) -> np.ndarray:
        return np.asarray(np.average(values[months], axis=0, weights=held["month_hours"][months]))

    water = {name: mean(held[f"{name}_mean"]) for name in ("flow", "volume", "depth", "velocity", "temperature")}
    middle = max(held["month"][months[0]], held["time"][0]) + 1800 * held["month_hours"][months[0]]
    saturation = held["do_saturation"][np.argmin(abs(held["time"] - middle))]
    water["dispersion"] = steady_flow(grid, lambda series: float(series.at(middle))).dispersion
    need = scale * mean(held["oxygen_by_month"] / held["month_hours"][:, None])
    water["do"] = mean(np.where(np.isnan(held["do_min"]), saturation, held["do_min"]))  # NaN: a dry bed
    water["temperature"] = np.nan_to_num(water["temperature"], nan=DRY_TEMPERATURE)
    states = (state.name for state in grid.case.model.states if state.on_bed or state.start == "headwater")
    lasting = {name: np.nan_to_num(mean(held[f"{name}_mean"])) for name in states}
    water["reaeration"] = _reaeration(grid, water, lasting, middle)
    area = water["volume"] / grid.length
    tank = grid.within(tuple(stretch.water.name for stretch in grid.stretches if stretch.is_tank))
    span = np.where(tank, grid.length, area / np.maximum(water["depth"], 0.01))
    channel = area, span, water["dispersion"] * ~tank
    return Season(hours, need, water["do"], saturation, water["temperature"], *channel, _balance(grid, water))


def _balance(grid: Grid, water: dict[str, np.ndarray]) -> sparse.csc_array:
    """Flow and dispersion by the hybrid scheme (Patankar, 1980), and the reaeration that a higher DO forgoes."""
    above, below, flow = Ways(grid).carrying(water["flow"])
    conductance = water["dispersion"] * water["volume"] / grid.length**2
    dynamic = grid.within(tuple(reach.name for reach in grid.case.reaches if reach.is_dynamic))
    joined = ((grid.river[above] == grid.river[below]) & (abs(above - below) == 1)) | (dynamic[above] & dynamic[below])
    mixing = np.maximum(conductance[above] - flow / 2, 0.0) * joined
    # A withdrawal takes the difference between what enters a cell and what leaves it.
    leaving = np.max([water["flow"], *(np.bincount(ends, flow, grid.count) for ends in (above, below))], axis=0)
    own = leaving + np.bincount(np.append(above, below), np.tile(mixing, 2), grid.count)
    own = own + np.maximum(water["reaeration"], 0.05) * water["volume"] / DAY + 1e-9
    cells = np.arange(grid.count)
    entries = np.concatenate([own, -flow - mixing, -mixing]) * KG_AN_HOUR
    return sparse.csc_array((entries, (np.concatenate([cells, below, above]), np.concatenate([cells, above, below]))))


def _reaeration(grid: Grid, water: dict[str, np.ndarray], lasting: dict[str, np.ndarray], time: float) -> np.ndarray:
    """In 1/d: how much less oxygen clean water gains for each mg/L of DO, by the case's own model.

    The `lasting` states are those of the bed, whose demand rises with DO, and the properties of all water.
    """
    channel = {"depth": np.maximum(water["depth"], 0.01), "velocity": abs(water["velocity"])}
    parcels = parcels_of(grid, np.arange(grid.count), np.array([time]), temperature=water["temperature"], **channel)
    lower, higher = (parcels.rates(lasting | {"do": water["do"] + rise})["do"] for rise in (0.0, 1.0))
    return np.nan_to_num(np.atleast_2d(lower - higher).mean(axis=0))
