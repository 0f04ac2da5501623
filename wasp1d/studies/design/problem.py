"""What a design is, what it costs, and how it becomes the aerators of a case."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from wasp1d.case import Case
from wasp1d.case.inputs.kinds import Months
from wasp1d.case.schema.design import Design, Site, Unit
from wasp1d.river.grid import CLOSE, Grid
from wasp1d.river.ways import Ways
from wasp1d.studies import costs
from wasp1d.times import ALL_MONTHS

ALL_DAY = (0.0, 24.0)
HOURS_A_YEAR = 8766.0
GRID_MARGIN = 0.02  # mg/L that a design keeps above the target, for the error of the solver's cells and steps
TIE = 1e-3  # the weight of whichever of price and energy costs nothing, so that it still decides between equals


class Group(NamedTuple):
    """Units of one kind at one site, which run together. `site` and `unit` are indices into the Problem."""

    site: int
    unit: int
    number: int
    months: tuple[int, ...] = ALL_MONTHS
    hours: tuple[float, float] = ALL_DAY
    on_below: float | None = None
    off_above: float | None = None


Plan = tuple[Group, ...]  # in order of site and unit. A layout is a plan in which everything runs all the time


def changed(plan: Plan, *changes: tuple[int, int, int]) -> Plan:
    """The layout of a plan, after adding each (site, unit, number). A number may be negative."""
    numbers = {(group.site, group.unit): group.number for group in plan}
    for site, unit, number in changes:
        numbers[site, unit] = numbers.get((site, unit), 0) + number
    return tuple(Group(site, unit, number) for (site, unit), number in sorted(numbers.items()) if number > 0)


@dataclass(frozen=True)
class Problem:
    """`cases` must all meet the target. The first is the case as it was written, and sets the cost."""

    cases: tuple[Case, ...]
    protected: np.ndarray  # cells
    sites: tuple[Site, ...]
    cells: np.ndarray  # for each site, the first that lies wholly below it
    capital_cost: np.ndarray  # what one of each unit adds to the score in a year
    hourly_cost: np.ndarray  # and in an hour of running
    margin: float = GRID_MARGIN

    @classmethod
    def of(cls, case: Case) -> Problem:
        assert case.design
        grid = Grid(case)
        inside = grid.within(case.design.protect)
        places = _given_sites(grid, case.design) if case.design.sites else _free_sites(grid, inside)
        cells = sorted(places)
        sites = tuple(places[cell] for cell in cells)
        return cls((case,), np.flatnonzero(inside), sites, np.array(cells), *_weights(case, case.design))

    @property
    def case(self) -> Case:
        return self.cases[0]

    @property
    def design(self) -> Design:
        assert self.case.design
        return self.case.design

    def capital(self, plan: Plan) -> float:
        return float(sum(group.number * self.capital_cost[group.unit] for group in plan))

    def score(self, plan: Plan, hours: np.ndarray) -> float:
        """What the search makes least, given each group's running hours over the run."""
        hourly = [group.number * self.hourly_cost[group.unit] for group in plan]
        return self.capital(plan) + float(np.dot(hourly, hours)) / costs.years_of(self.case)

    def names(self, plan: Plan) -> list[str]:
        """Numbered along the river, and unlike those of the aerators that the case has."""
        taken = {aerator.name for river in self.case.rivers for aerator in river.aerators}
        names = []
        for group in plan:
            unit = self.design.units[group.unit].name
            names.append(next(name for k in itertools.count(1) if (name := f"{unit} {k}") not in taken))
            taken.add(names[-1])
        return names

    def changes(self, plan: Plan) -> dict[str, Any]:
        """What `Case.replace` takes to add the plan's aerators."""
        return {
            _new_key(self.sites[group.site].river, index): self._entry(group, name)
            for index, (group, name) in enumerate(zip(plan, self.names(plan), strict=True))
        }

    def _entry(self, group: Group, name: str) -> dict[str, Any]:
        unit = self.design.units[group.unit]
        entry: dict[str, Any] = {"name": name, "at": _tidy(self.sites[group.site].at)}
        entry |= {"rating": _tidy(group.number * unit.rating), "power": _tidy(group.number * unit.power)}
        if unit.gas != "air":
            entry["gas"] = unit.gas
        if group.months != ALL_MONTHS:
            entry["months"] = Months.written(group.months)
        if group.hours != ALL_DAY:
            entry["hours"] = [_tidy(hour) for hour in group.hours]
        if group.on_below is not None:
            entry |= {"on_below": group.on_below, "off_above": group.off_above}
        return entry


def price_of(case: Case, unit: Unit) -> float:
    return unit.price or (case.costs.price_per_kw * unit.power if case.costs else 0.0)


def _new_key(river: str, index: int) -> str:
    """The entry's own `name` takes the place of this one, which is plain so that no user's name is read as a key."""
    return f"{'' if river == 'main' else f'tributary.{river}.'}aerator.(new {index})"


def _tidy(value: float) -> float:
    value = float(f"{value:.12g}")
    return int(value) if value.is_integer() else value


def _weights(case: Case, design: Design) -> tuple[np.ndarray, np.ndarray]:
    """The yearly cost. Without [costs] it is the price, or else the energy, with the other to break ties."""
    prices = np.array([price_of(case, unit) for unit in design.units])
    power = np.array([unit.power for unit in design.units])
    capital = prices * (costs.recovery_factor(case.costs) if case.costs else 1.0)
    hourly = power * (case.costs.electricity if case.costs else 0.0)
    size = np.where(power > 0, power, [unit.rating for unit in design.units])
    if not hourly.any():
        hourly = size * (TIE * capital[capital > 0].min() / size.max() / HOURS_A_YEAR if capital.any() else 1.0)
    hourly = np.where(hourly > 0, hourly, TIE * hourly.max())
    return np.where(capital > 0, capital, TIE * HOURS_A_YEAR * hourly), hourly


def _given_sites(grid: Grid, design: Design) -> dict[int, Site]:
    """Of sites at or above the head of the same cell, and below that of the one before, the first stands for all."""
    return {_cell_below(grid, site): site for site in reversed(design.sites)}


def _cell_below(grid: Grid, site: Site) -> int:
    """A unit does little for the water above it, except in a stirred tank."""
    cell = grid.cell_at(site.river, site.at)
    in_tank = any(stretch.is_tank and stretch.first == cell for stretch in grid.stretches)
    at_head = site.at <= grid.x[cell] - grid.length[cell] / 2 + CLOSE
    return cell if in_tank or at_head or grid.flows_into[cell] < 0 else int(grid.flows_into[cell])


def _free_sites(grid: Grid, protected: np.ndarray) -> dict[int, Site]:
    """The head of every protected cell, and of those 1, 2, 4, 8 and 16 cells above where other water enters them."""
    cells = np.isin(Ways(grid, both=True).steps(np.flatnonzero(protected), backwards=True), (0, 1, 2, 4, 8, 16))
    return {cell: Site(grid.river[cell], _head(grid, cell)) for cell in np.flatnonzero(cells).tolist()}


def _head(grid: Grid, cell: int) -> float:
    """Rounded downstream, by less than a tenth of the cell."""
    scale = 10 ** max(0, 1 - math.floor(math.log10(grid.length[cell])))
    return float(math.ceil((grid.x[cell] - grid.length[cell] / 2 - CLOSE / 2) * scale) / scale)
