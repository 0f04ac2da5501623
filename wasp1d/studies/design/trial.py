"""A plan is judged by full runs, from the hours below the target that the solver counts at every step."""

from dataclasses import dataclass

import numpy as np

from wasp1d.assessment import compliance as judged
from wasp1d.case import Case
from wasp1d.results.dry import wet_hours
from wasp1d.results.store import Result
from wasp1d.simulation import starting_state
from wasp1d.studies.design.problem import GRID_MARGIN, Group, Plan, Problem
from wasp1d.studies.design.stations import frequent_readings
from wasp1d.studies.design.variants import SETBACKS, on_users_cells, with_setback
from wasp1d.studies.running import executor
from wasp1d.times import hours_between, month_of

# mg/L from the target. Hours below these show how far a cell is from it, and change nothing in the run.
LEVELS = (-1.5, -0.6, -0.2, -0.05, 0.0, GRID_MARGIN, 0.06, 0.12, 0.25, 0.45, 0.7, 1.0, 1.5, 2.2, 3.5)
# Work is counted in steps of the solver's cells, never in seconds, so that the search is the same on every machine.
CELLS_A_STEP = 20  # the fixed part of a step
SETTING_UP = 150_000  # and of a run
STEADY_START = 50  # steps
SWITCHING_STEP = 3  # steps, with those that are taken again to meet a set point
AVERAGED_GROUPS = 10  # double the work of a step


@dataclass(frozen=True)
class Outcome:
    plan: Plan
    score: float
    meets: bool
    # by cell: the DO kept for the required share of the time, less the target and the problem's margin
    margin: np.ndarray
    below: np.ndarray  # hours, by case, month and protected cell
    spare: np.ndarray  # hours that could still be below, by case, period and protected cell
    months: np.ndarray  # the calendar month, 1 to 12, of each month of the run
    hours: np.ndarray  # for which each group ran
    flat_out: np.ndarray  # whether each group runs without a pause on more days than may be below the target
    work: float
    runs: tuple[Result, ...]  # of each case, if they had real switching


def thresholds_for(target: float) -> tuple[float, ...]:
    return tuple(target + level for level in LEVELS if 0 < target + level <= 50)


def hours_below(case: Case, run: Result, margin: float = 0.0) -> np.ndarray:
    """[month, cell], at `margin` mg/L above the design's target."""
    assert case.design
    return np.asarray(run["hours_below"][np.argmin(abs(run["threshold"] - case.design.target - margin))])


def compliance(case: Case, run: Result) -> np.ndarray:
    """[period, cell]: the share of the time at or above the target."""
    assert case.design
    return judged.share_met(run, hours_below(case, run), case.design.period)


def spare_hours(case: Case, run: Result, cells: np.ndarray, margin: float = 0.0) -> np.ndarray:
    """[period, cell]: the hours below the target that are allowed and not used. It is negative where a cell fails."""
    assert case.design
    return judged.spare_hours(run, hours_below(case, run, margin), case.design.compliance, case.design.period)[:, cells]


def kept_do(case: Case, run: Result) -> np.ndarray:
    """By cell, the DO that is exceeded for the required share of its worst period, between the run's thresholds.

    It is NaN where the bed is always dry.
    """
    assert case.design
    kept = []
    for counted in judged.periods(case.design.period, len(run["month"])):
        lowest, highest = np.fmin.reduce(run["do_min"][counted > 0]), np.fmax.reduce(run["do_max"][counted > 0])
        levels = np.vstack([lowest, np.clip(run["threshold"][:, None], lowest, highest), highest])
        shares = counted @ run["hours_below"] / np.maximum(counted @ wet_hours(run), 1e-9)
        shares = np.vstack([np.zeros_like(lowest), shares, np.full_like(lowest, 1 + 1e-6)])
        allowed, cells = 1 - case.design.compliance + 1e-12, np.arange(len(lowest))
        above = np.argmax(shares > allowed, axis=0)
        low, high = (above - 1, cells), (above, cells)
        part = (allowed - shares[low]) / (shares[high] - shares[low])
        kept.append(levels[low] + part * (levels[high] - levels[low]))
    return np.asarray(np.fmin.reduce(kept))


def margin_of(case: Case, run: Result) -> np.ndarray:
    """By cell, the mg/L by which `kept_do` is above the target. A dry bed has plenty."""
    assert case.design
    return np.nan_to_num(kept_do(case, run) - case.design.target, nan=LEVELS[-1])


def peak_day(case: Case, run: Result, daily: np.ndarray) -> np.ndarray:
    """Of values on [day, ...], those that are exceeded only as often as may fail, in the worst period."""
    assert case.design
    months = np.searchsorted(run["month"], run["day"], "right") - 1
    counted = judged.periods(case.design.period, len(run["month"]))[:, months] > 0
    return np.asarray(np.max([np.quantile(daily[days], case.design.compliance, axis=0) for days in counted], axis=0))


def running_hours(run: Result, names: list[str]) -> np.ndarray:
    """[day, name]."""
    if not names:
        return np.zeros((0, 0))
    known = list(run["aerator"])
    return run["aerator_hours"][:, [known.index(name) for name in names]]


def run_plan(problem: Problem, case: Case, plan: Plan, switching: bool = True, stations: bool = False) -> Result:
    """A full run of the case with the plan's aerators, and its attrs["work"]. Call it within a task of an Executor.

    The result is on the cells of the problem's own case. With `stations`, those are read often.
    """
    changes = problem.changes(plan if switching else tuple(map(_averaged, plan)))
    case = case.replace(changes | (frequent_readings(case) if stations else {}))
    start = starting_state(case, progress=executor.stop_if_cancelled)
    assert start.mesh
    run = executor.run(case, start=start, thresholds=thresholds_for(problem.design.target), switching=switching)
    a_step = float(start.mesh.fine.count + CELLS_A_STEP)
    if probes := sum(each.on_below is not None for each, _ in start.mesh.aerators):
        a_step *= SWITCHING_STEP if switching else 1 + probes / AVERAGED_GROUPS
    steps = run.attrs["steps"] + STEADY_START + (0 if start.warm_up is None else len(start.warm_up.taken))
    run.attrs["work"] = float(SETTING_UP + a_step * steps)
    if len(run["x"]) > sum(reach.cells for reach in problem.case.reaches):
        return on_users_cells(run, problem.case)
    return run


def _averaged(group: Group) -> Group:
    """Real switching holds DO near the middle of the band, with dips to its foot. This holds it between the two."""
    if group.on_below is None or group.off_above is None:
        return group
    band = group.off_above - group.on_below
    return group._replace(on_below=group.on_below + 0.25 * band, off_above=group.on_below + 0.5 * band)


def judge(problem: Problem, plan: Plan, switching: bool) -> Outcome:
    """The plan in every case of the problem. Call it within a task of an Executor.

    Without `switching`, groups with set points run at their mean duty, which is far quicker and proves nothing.
    """
    exact = switching or all(group.on_below is None for group in plan)
    runs = [run_plan(problem, case, plan, exact, stations=switching) for case in problem.cases]
    each, cells = list(zip(problem.cases, runs, strict=True)), problem.protected
    spare = np.array([spare_hours(case, run, cells, problem.margin) for case, run in each])
    daily = [running_hours(run, problem.names(plan)) for run in runs]
    allowed = np.array([hours_between(*group.hours) for group in plan])
    busy = np.max([peak_day(*pair, hours) for pair, hours in zip(each, daily, strict=True)], axis=0) if plan else 0
    return Outcome(
        plan,
        score=problem.score(plan, daily[0].sum(axis=0)),
        meets=bool(spare.min() >= 0),
        margin=np.min([margin_of(case, run) for case, run in each], axis=0) - problem.margin,
        below=np.array([hours_below(case, run, problem.margin)[:, cells] for case, run in each]),
        spare=spare,
        months=month_of(runs[0]["month"]),
        hours=daily[0].sum(axis=0),
        flat_out=busy > 0.99 * allowed,
        work=sum(run.attrs["work"] for run in runs),
        runs=tuple(runs) if switching else (),
    )


def reserve(task: tuple[Problem, Plan]) -> float:
    """The mg/L by which the plan stays above the target in the worse of the setbacks, at mean duty."""
    problem, plan = task
    cases = [with_setback(problem.case, setback) for setback in SETBACKS]
    return min(margin_of(case, run_plan(problem, case, plan, False))[problem.protected].min() for case in cases)
