"""`design`: find the plan, hold it to every member and to finer cells, and see how it stands a setback."""

from __future__ import annotations

from dataclasses import dataclass, replace
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

import numpy as np

from wasp1d.case import Case, in_file, load
from wasp1d.errors import InputError
from wasp1d.messages import Message, read_messages, verbatim
from wasp1d.results.store import Result
from wasp1d.river.surroundings import Floor
from wasp1d.studies.design import trial
from wasp1d.studies.design.dataset import Findings, Trial, result_of
from wasp1d.studies.design.obstacles import obstacles
from wasp1d.studies.design.problem import Plan, Problem, changed
from wasp1d.studies.design.response import seasons_of
from wasp1d.studies.design.sampling import sampled_outcome
from wasp1d.studies.design.search import Search
from wasp1d.studies.design.surrogate import Surrogate
from wasp1d.studies.design.variants import FINER, SETBACKS, can_be_finer, on_finer_cells, with_setback
from wasp1d.studies.ensemble import members
from wasp1d.studies.ensemble.warnings import first_of_each_kind
from wasp1d.studies.running import executor as runs
from wasp1d.studies.running.executor import Executor, Progress
from wasp1d.studies.running.options import RunOptions, study
from wasp1d.wording import tr

if TYPE_CHECKING:
    import xarray as xr

LEAST_RUN = 250_000  # cell steps; a shorter run counts as this long, so that a small problem is searched through
COSTLY_RUN = 25_000_000  # cell steps. With switching, a longer one is repeated only on samples of its days
EXAMPLE = """  [design]
  protect = ["town"]
  target = 4
  units = [{ name = "jet", rating = 11, power = 7.5, price = 30000 }]"""


@study
def design(case: Case | str | PathLike[str] | dict[str, Any], **running: Unpack[RunOptions]) -> xr.Dataset:
    """The cheapest aerators that meet the case's [design], as in design.nc.

    `attrs["status"]` is "met", "already met" or "impossible", and `attrs["obstacles"]` says why it is the last.
    `case.replace(json.loads(result.attrs["changes"]))` is the case with the aerators in it.
    """
    case = load(case)
    _check_case(case)
    problem = Problem.of(case)
    progress = running.pop("progress", None)
    with Executor(**running) as executor:
        return result_of(_Study(problem, executor, progress).findings()).to_dataset()


def _check_case(case: Case) -> None:
    where = in_file(case, "design")
    if case.design is None:
        raise InputError(
            tr("{where}: is missing; add a section such as this:\n{example}", where=where, example=EXAMPLE)
        )
    if case.basins:
        raise InputError(
            tr("{where}: aerators stand on a river, and this case has basins; use `wasp1d aerate` instead", where=where)
        )
    if not case.has_temperature:
        raise InputError(
            tr("{where}: an aerator's transfer needs environment.temperature, which is missing", where=where)
        )


class _River(NamedTuple):
    """One of those in which the plan must hold. Member 0 is the case itself."""

    member: int = 0
    finer: bool = False


@dataclass(frozen=True)
class _Verdict:
    """How a plan does in one river."""

    compliance: float  # of its worst cell and period
    margin: float
    meets: bool
    warnings: list[Message]
    sampled: bool = False

    @property
    def trial(self) -> Trial:
        return Trial(self.compliance, self.margin, self.sampled)


def _plan_run(task: tuple[Problem, Case, Plan]) -> Result:
    return trial.run_plan(*task, stations=True)


def _floor_run(task: tuple[Case, Floor]) -> Result:
    return runs.run(task[0], floor=task[1])


def _verdict(task: tuple[Problem, Case, Plan]) -> _Verdict:
    return _verdict_of(task[0], trial.run_plan(*task))


def _verdict_of(problem: Problem, run: Result) -> _Verdict:
    return _Verdict(
        float(trial.compliance(problem.case, run)[:, problem.protected].min()),
        float(trial.margin_of(problem.case, run)[problem.protected].min()),
        bool(trial.spare_hours(problem.case, run, problem.protected).min() >= 0),
        read_messages(run.attrs),
    )


class _Study:
    def __init__(self, problem: Problem, executor: Executor, progress: Progress | None) -> None:
        self.problem, self.executor, self.progress = problem, executor, progress
        self.members: list[dict[str, float]] = [{}, *_members(problem.case)]  # the case itself comes first
        self.searches: list[Search] = []
        self.warnings: list[Message] = []
        self._runs: dict[tuple[_River, Plan], Result] = {}  # a run with real switching is too costly to repeat
        self._sampled: dict[tuple[_River, Plan], np.ndarray] = {}
        self._done = self._budget = 0.0

    def findings(self) -> Findings:
        problem, own = self.problem, _River()
        held = [own]
        plan: Plan = ()
        reasons: list[Message] = []
        before = self._run(own, ())
        self._budget = problem.design.effort * max(before.attrs["work"], LEAST_RUN)
        verdicts = self._verdicts((), held)
        while failing := [river for river, verdict in verdicts.items() if not verdict.meets]:
            if self.searches and (unsolved := set(failing) & set(held)):
                reasons = self._obstacles(min(unsolved), plan)
                break
            hardest = min(failing, key=lambda river: verdicts[river].margin)
            held = list(dict.fromkeys([*held, hardest]))
            if hardest.finer:
                self.warnings.append(Message("design.mended", times=FINER, share=verdicts[hardest].compliance))
            plan = self._search(held, plan, self._budget * len(held) / (1 + 3 * len(self.searches)))
            verdicts = self._verdicts(plan, held)
        finer = None if failing else verdicts.get(_River(0, finer=True))
        setbacks = [] if failing else self._setbacks(plan)
        self._progress(1.0)
        return Findings(
            problem,
            () if failing else plan,
            before,
            self._run(own, plan),
            np.array([verdicts[_River(member)].compliance for member in range(1, len(self.members))]),
            reasons,
            first_of_each_kind([verdict.warnings for verdict in verdicts.values()]) + self.warnings,
            sum(search.runs for search in self.searches),
            self.searches[-1].exhaustive if self.searches else 0,
            finer.trial if finer else None,
            [verdict.trial for verdict in setbacks],
        )

    def _case(self, river: _River) -> Case:
        case = self.problem.case.replace(self.members[river.member]) if river.member else self.problem.case
        return on_finer_cells(case, self.problem.protected) if river.finer else case

    def _search(self, held: list[_River], start: Plan, budget: float) -> Plan:
        """The best plan for some of the rivers, of which the last is the hardest."""
        design, hardest = self.problem.design, self._case(_River(held[-1].member))
        problem = replace(self.problem, cases=tuple(map(self._case, held)))
        [floor] = self.executor.map(_floor_run, [(hardest, Floor(design.protect, design.target))])
        seasons = seasons_of(problem, hardest, floor)
        for margin in (problem.margin, 0.0):  # a target that can only just be met is met without the margin
            search = Search(Surrogate(replace(problem, margin=margin), seasons), self.executor, budget, self._progress)
            self.searches.append(search)
            may_be_impossible = design.sites or floor["hours_out_of_reach"].any()
            impossible = may_be_impossible and not search.saturated().meets
            found = search.saturated() if impossible else search.solve(changed(start))
            if found.meets or found.margin[problem.protected].min() < -2 * margin:
                break
        self._runs |= {(river, found.plan): run for river, run in zip(held, found.runs, strict=False)}
        return found.plan

    def _obstacles(self, river: _River, plan: Plan) -> list[Message]:
        member, changes = river.member, self.members[river.member]
        values = [Message("design.value", key=key, value=value) for key, value in changes.items()]
        found = list(obstacles(self.problem, self._case(_River(member)), self._run(river, plan)))
        found = [Message("design.on_finer_cells", times=FINER, obstacle=o) for o in found] if river.finer else found
        return [Message("design.in_member", member=member, values=values, obstacle=o) if member else o for o in found]

    def _run(self, river: _River, plan: Plan) -> Result:
        if (river, plan) not in self._runs:
            [self._runs[river, plan]] = self.executor.map(_plan_run, [(self.problem, self._case(river), plan)])
        return self._runs[river, plan]

    def _verdicts(self, plan: Plan, held: list[_River]) -> dict[_River, _Verdict]:
        """In every member. If it holds in all, also on finer cells in those that have shaped it."""
        problem, rivers = self.problem, [_River(member) for member in range(len(self.members))]
        self._run(rivers[0], plan)
        new = [river for river in rivers if (river, plan) not in self._runs]
        tasks = ((problem, self._case(river), plan) for river in new)
        found = dict(zip(new, self.executor.map(_verdict, tasks), strict=True))
        found = {river: found.get(river) or _verdict_of(problem, self._runs[river, plan]) for river in rivers}
        if can_be_finer(problem.case) and all(verdict.meets for verdict in found.values()):
            try:
                for member in dict.fromkeys(river.member for river in held):
                    found[_River(member, finer=True)] = self._on_finer_cells(member, plan, found[_River(member)])
            except InputError as error:
                self.warnings.append(Message("run.cells_not_checked", cause=verbatim(str(error))))
        return found

    def _on_finer_cells(self, member: int, plan: Plan, coarse: _Verdict) -> _Verdict:
        """A sample can pass a plan, but only a whole run fails it."""
        river = _River(member, finer=True)
        if (river, plan) not in self._runs and self._is_costly(plan):
            [estimate] = self._estimates(_River(member), plan, [self._case(river)], coarse)
            if estimate.meets:
                return estimate
        return replace(_verdict_of(self.problem, self._run(river, plan)), warnings=[])

    def _setbacks(self, plan: Plan) -> list[_Verdict]:
        problem, own = self.problem, _River()
        cases = [with_setback(problem.case, setback) for setback in SETBACKS]
        if self._is_costly(plan):
            return self._estimates(own, plan, cases, _verdict_of(problem, self._run(own, plan)))
        return list(self.executor.map(_verdict, [(problem, case, plan) for case in cases]))

    def _is_costly(self, plan: Plan) -> bool:
        switched = any(group.on_below is not None for group in plan)
        return switched and self._run(_River(), plan).attrs["work"] > max(COSTLY_RUN, self._budget / 10)

    def _estimates(self, river: _River, plan: Plan, variants: list[Case], known: _Verdict) -> list[_Verdict]:
        """What is known of a river, moved by the difference between its sample and that of each variant."""
        cases = variants if (river, plan) in self._sampled else [*variants, self._case(river)]
        changes = self.problem.changes(plan)
        samples = list(self.executor.map(sampled_outcome, [case.replace(changes) for case in cases]))
        error = self._sampled.setdefault((river, plan), samples[-1]) - [known.compliance, known.margin]
        return [
            _Verdict(min(max(share, 0.0), 1.0), margin, share >= self.problem.design.compliance, [], sampled=True)
            for share, margin in (np.array(samples[: len(variants)]) - error).tolist()
        ]

    def _progress(self, share: float) -> None:
        self._done = max(self._done, share)
        if self.progress:
            self.progress(self._done, 1.0)


def _members(case: Case) -> list[dict[str, float]]:
    assert case.design
    if not case.design.members:
        return []
    drawn = members(case.replace({"ensemble.runs": case.design.members}))
    for member in drawn:
        if [(r.length, r.cells) for r in case.replace(member).reaches] != [(r.length, r.cells) for r in case.reaches]:
            raise InputError(
                tr("design.members: the members must share the case's cells; leave lengths out of [ensemble]")
            )
    return drawn
