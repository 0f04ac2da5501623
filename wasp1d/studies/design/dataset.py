"""A finished design becomes a Dataset, from which its tables and its report are made."""

import json
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wasp1d.assessment.compliance import periods
from wasp1d.assessment.verdict import target_verdict, verdict_attributes
from wasp1d.messages import Message, as_attributes
from wasp1d.results.dry import is_dry
from wasp1d.results.metadata import provenance
from wasp1d.results.store import Result
from wasp1d.results.summary import further, over_run
from wasp1d.results.variables import CONCENTRATION, TEXT, TIME, Output
from wasp1d.studies import costs
from wasp1d.studies.design import trial
from wasp1d.studies.design.problem import Plan, Problem, price_of
from wasp1d.studies.design.stations import shortfall, station_targets
from wasp1d.studies.design.variants import FINER, SETBACK, SETBACKS
from wasp1d.studies.design.warnings import assumptions, warnings_of
from wasp1d.times import ALL_MONTHS

# Money is in the user's currency, and has the unit 1.
OUTPUTS = {
    "aerator": Output("aerator", "name of the aerator", TEXT, True),
    "period": Output("period", "start of the year or month that is judged", TIME, True),
    "stage": Output(
        "stage", "before and after the design, or after saturating every site if none is possible", TEXT, True
    ),
    "protected": Output("cell", "1 where the cell must meet the target", coordinate=True),
    "compliance": Output("stage cell", "share of the time at or above the target, in the worst period"),
    "do_kept": Output("stage cell", "dissolved oxygen kept for the required share of the worst period", CONCENTRATION),
    "do_mean": Output("stage cell", "mean dissolved oxygen", CONCENTRATION),
    "do_min": Output("stage cell", "lowest dissolved oxygen", CONCENTRATION),
    "hours_below": Output("stage month cell", "hours with dissolved oxygen below the target", "h"),
    "protected_do": Output(
        "stage time", "lowest dissolved oxygen among the protected cells at that instant", CONCENTRATION
    ),
    "period_compliance": Output("stage period", "share of the period at or above the target, in the worst cell"),
    "member": Output("member", "number of the ensemble member", coordinate=True),
    "member_compliance": Output("member", "share of the time at or above the target, in the worst cell and period"),
    "trial": Output("trial", "the river on finer cells, with less transfer, or with more load", TEXT, True),
    "trial_factor": Output("trial", "factor on the number of cells, on the transfer, or on the loads"),
    "trial_compliance": Output("trial", "share of the time at or above the target, in the worst cell and period"),
    "trial_do_kept": Output("trial", "dissolved oxygen kept there for the required share of the time", CONCENTRATION),
    "trial_sampled": Output("trial", "1 where real switching was followed only on one day in ten"),
    "station": Output("station", "name of the station", TEXT, True),
    "station_target": Output("station", "dissolved oxygen of its target class, or else of the design", CONCENTRATION),
    "station_hours_below": Output("stage station", "hours with dissolved oxygen below the station's target", "h"),
    "station_compliance": Output("stage station", "share of the time at or above that, in the worst period"),
    "unit": Output("aerator", "name of the unit in the catalogue", TEXT),
    "units": Output("aerator", "number of units"),
    "aerator_river": Output("aerator", "river on which it stands", TEXT),
    "at": Output("aerator", "distance from that river's headwater", "m"),
    "gas": Output("aerator", "what it blows", TEXT),
    "rating": Output("aerator", "clean-water rating of all its units", "kg h-1"),
    "power": Output("aerator", "power of all its units", "kW"),
    "months": Output("aerator", "months in which it may run", TEXT),
    "hours": Output("aerator", "hours of the day between which it may run", TEXT),
    "on_below": Output("aerator", "dissolved oxygen below which it starts", CONCENTRATION),
    "off_above": Output("aerator", "dissolved oxygen above which it stops", CONCENTRATION),
    "running_hours": Output("aerator", "hours of running in a year", "h"),
    "oxygen": Output("aerator", "oxygen put into the water in a year", "kg"),
    "energy": Output("aerator", "energy used in a year", "kW h"),
    "price": Output("aerator", "price of all its units"),
    "capital_cost": Output("aerator", "price spread over the lifetime, a year"),
    "energy_cost": Output("aerator", "cost of electricity in a year"),
    "yearly_cost": Output("", "cost of the whole design in a year"),
    "energy_by_month": Output("month", "energy used by the new aerators", "kW h"),
    "target": Output("", "dissolved oxygen to meet", CONCENTRATION),
    "required_compliance": Output("", "share of the time for which each protected cell must meet the target"),
}


class Trial(NamedTuple):
    compliance: float
    margin: float  # mg/L
    sampled: bool


@dataclass(frozen=True)
class Findings:
    problem: Problem
    plan: Plan
    before: Result
    after: Result
    members: np.ndarray  # the compliance of each
    obstacles: list[Message]
    warnings: list[Message]  # of the runs
    runs: int
    exhaustive: int  # the number of units up to which every layout was considered
    finer: Trial | None
    setbacks: list[Trial]  # as SETBACKS, or none


def result_of(found: Findings) -> Result:
    problem, plan, result = found.problem, found.plan, Result()
    for name in ("x", "length", "reach", "river", "flows_into", "month", "month_hours", "time"):
        result.variables[name] = found.before.variables[name]
    protected = np.isin(np.arange(len(result["x"])), problem.protected).astype("i1")
    result.put(OUTPUTS, stage=["before", "after"], protected=protected)
    result.put(OUTPUTS, target=problem.design.target, required_compliance=problem.design.compliance)
    _add_river(result, found)
    _add_further(result, found)
    _add_trials(result, found)
    if problem.case.stations:
        _add_stations(result, found)
    if count := len(found.members):
        result.put(OUTPUTS, member=np.arange(1, count + 1, dtype="i4"), member_compliance=found.members)
    if plan:
        _add_aerators(result, found)
    else:
        result.put(OUTPUTS, yearly_cost=np.nan if found.obstacles else 0.0)
    warnings, changes = [*found.warnings, *warnings_of(problem, plan, found.after)], problem.changes(plan)
    sampled = [Message("design.sampled")] if any(each.sampled for each in found.setbacks) else []
    searched = found.runs if plan else 0, found.exhaustive  # with no design, there is none to be cheaper than
    subject = Message("design.with_design" if plan else "classes.as_given")
    result.attrs = provenance(problem.case.replace(changes), "design", warnings) | {
        "status": "impossible" if found.obstacles else "met" if plan else "already met",
        **as_attributes("obstacles", found.obstacles),
        **as_attributes("assumptions", [*assumptions(problem, *searched), *sampled]),
        "changes": json.dumps(changes, ensure_ascii=False),
        "runs": found.runs,
        "period": problem.design.period,
        **verdict_attributes(target_verdict(found.after if plan else found.before, subject)),
    }
    return result


def _add_river(result: Result, found: Findings) -> None:
    case, cells, both = found.problem.case, found.problem.protected, (found.before, found.after)
    compliance = np.array([trial.compliance(case, run) for run in both])
    result.put(
        OUTPUTS,
        compliance=compliance.min(axis=1),
        do_kept=[trial.kept_do(case, run) for run in both],
        **{f"do_{statistic}": [over_run(run, "do", statistic) for run in both] for statistic in ("mean", "min")},
        hours_below=[trial.hours_below(case, run) for run in both],
        protected_do=[np.fmin.reduce(np.where(is_dry(run), np.nan, run["do"])[:, cells], axis=1) for run in both],
    )
    starts = result["month"][periods(found.problem.design.period, len(result["month"])).argmax(axis=1)]
    if len(starts) > 1:
        result.put(OUTPUTS, period=starts, period_compliance=compliance[..., cells].min(axis=2))


def _add_further(result: Result, found: Findings) -> None:
    """What the modules work out, before and after, with the water over which it is averaged."""
    both = found.before, found.after
    if not (names := [name for name in further(found.before, inner=False) if name not in OUTPUTS]):
        return
    for name in (*(each + ending for each in (*names, "volume") for ending in ("", "_mean")), "dry", "hours_dry"):
        if all(name in run for run in both):
            variable = found.before.variables[name]
            result.add(name, ("stage", *variable.dims), [run[name] for run in both], variable.attrs)


def _add_trials(result: Result, found: Findings) -> None:
    trials = {"cells": found.finer, **dict(zip(SETBACKS, found.setbacks, strict=False))}
    factors = {"cells": FINER, "transfer": 1 - SETBACK, "load": 1 + SETBACK}
    if made := {name: each for name, each in trials.items() if each and (found.plan or name != "transfer")}:
        result.put(
            OUTPUTS,
            trial=list(made),
            trial_factor=[float(factors[name]) for name in made],
            trial_compliance=[each.compliance for each in made.values()],
            trial_do_kept=[found.problem.design.target + each.margin for each in made.values()],
            trial_sampled=np.array([each.sampled for each in made.values()], "i1"),
        )


def _add_stations(result: Result, found: Findings) -> None:
    case = found.problem.case
    both = [shortfall(case, run) for run in (found.before, found.after)]
    result.put(
        OUTPUTS,
        station=[station.name for station in case.stations],
        station_target=station_targets(case),
        station_hours_below=[each.hours for each in both],
        station_compliance=[each.compliance for each in both],
    )


def _add_aerators(result: Result, found: Findings) -> None:
    problem, plan, run = found.problem, found.plan, found.after
    case, names, years = problem.case, problem.names(plan), costs.years_of(problem.case)
    units, numbers = [problem.design.units[group.unit] for group in plan], np.array([g.number for g in plan], "i4")
    daily, power = trial.running_hours(run, names), numbers * [unit.power for unit in units]
    energy, price = power * daily.sum(axis=0), numbers * [price_of(case, unit) for unit in units]
    supplied = dict(zip(run["aerator"], run["aerator_oxygen"].sum(axis=0), strict=True))
    unknown = np.full(len(plan), np.nan)
    columns = {
        "unit": [unit.name for unit in units],
        "units": numbers,
        "aerator_river": [problem.sites[group.site].river for group in plan],
        "at": [float(problem.sites[group.site].at) for group in plan],
        "gas": [unit.gas for unit in units],
        "rating": numbers * [unit.rating for unit in units],
        "power": power,
        "months": ["all" if group.months == ALL_MONTHS else ", ".join(map(str, group.months)) for group in plan],
        "hours": [f"{group.hours[0]:g} to {group.hours[1]:g}" for group in plan],
        "on_below": np.array([group.on_below for group in plan], dtype=float),
        "off_above": np.array([group.off_above for group in plan], dtype=float),
        "running_hours": daily.sum(axis=0) / years,
        "oxygen": [supplied[name] / years for name in names],
        "energy": energy / years,
        "price": price,
        "capital_cost": [costs.yearly_capital(case.costs, each) for each in price] if case.costs else unknown,
        "energy_cost": [costs.yearly_energy(case.costs, each, years) for each in energy] if case.costs else unknown,
    }
    result.put(OUTPUTS, aerator=names, **columns)
    months = np.searchsorted(run["month"], run["day"], "right") - 1
    result.put(OUTPUTS, yearly_cost=result["capital_cost"].sum() + result["energy_cost"].sum())
    result.put(OUTPUTS, energy_by_month=np.bincount(months, daily @ power, len(run["month"])))
