"""What a reader of a design has to know: what it rests on, and what may surprise."""

from collections.abc import Iterator

import numpy as np

from wasp1d.messages import Message
from wasp1d.results.store import Result
from wasp1d.river.mean_year import start_notes
from wasp1d.studies import costs
from wasp1d.studies.design.problem import ALL_DAY, Plan, Problem, price_of
from wasp1d.studies.design.trial import running_hours
from wasp1d.studies.design.variants import is_one_tank
from wasp1d.studies.grid_check import divisible
from wasp1d.times import YEAR, month_of

DEEP_DIP = 1.0  # mg/L below the target


def warnings_of(problem: Problem, plan: Plan, run: Result) -> Iterator[Message]:
    case, design = problem.case, problem.design
    if len(design.sites) > len(problem.sites):
        yield Message("design.shared_cell")
    if is_one_tank(case) and divisible(case):
        yield Message("design.one_tank")
    if not plan:
        return
    units = list({group.unit: design.units[group.unit] for group in plan}.values())
    if case.costs is None:
        yield Message("design.least_price" if any(unit.price for unit in design.units) else "design.least_energy")
    elif unpriced := [unit.name for unit in units if not price_of(case, unit)]:
        yield Message("design.unpriced", units=unpriced)
    if any(unit.gas == "oxygen" for unit in units):
        yield Message("design.unpriced_oxygen")
    if (lowest := np.fmin.reduce(run["do_min"][:, problem.protected], axis=None)) < design.target - DEEP_DIP:
        yield Message("design.deep_dip", percent=100 * (1 - design.compliance), lowest=lowest)
        if any(len(group.months) < 12 or group.hours != ALL_DAY for group in plan):
            yield Message("design.pauses")
    names = problem.names(plan)
    if idle := [name for name, hours in zip(names, running_hours(run, names).T, strict=True) if not hours.any()]:
        yield Message("design.for_members" if design.members else "design.for_the_start", aerators=idle)
    yield from costs.scaling_warnings(case)
    if len(set(month_of(run["month"]))) < 12:
        yield Message("design.untested_months")


def assumptions(problem: Problem, runs: int, exhaustive: int) -> Iterator[Message]:
    case, design = problem.case, problem.design
    period, percent = Message(f"design.{design.period}"), 100 * design.compliance
    if design.members:
        period = Message("design.with_members", period=period, count=design.members)
    yield Message("design.requirement", reaches=design.protect, target=design.target, percent=percent, period=period)
    yield Message("design.no_margin")
    yield from start_notes(case)
    yield Message("design.setbacks")
    yield Message("design.transfer", alpha=case.aeration.alpha, beta=case.aeration.beta)
    control = Message(f"design.control_{design.control}", band=design.band)
    yield Message("design.given_sites" if design.sites else "design.free_sites", control=control)
    currency = case.costs and case.costs.currency
    for unit in design.units:
        size = {"rating": unit.rating, "gas": unit.gas, "power": unit.power}
        yield Message("design.unit", name=unit.name, price=price_of(case, unit), currency=currency, **size)
    if case.costs:
        years, interest = case.costs.lifetime / YEAR, 100 * case.costs.discount_rate
        yield Message(
            "design.costs", electricity=case.costs.electricity, currency=currency, years=years, percent=interest
        )
    if existing := sum(len(river.aerators) for river in case.rivers):
        yield Message("design.existing", count=existing)
    if exhaustive or runs:
        yield Message("design.exhaustive" if exhaustive else "design.local_search", units=exhaustive, runs=runs)
