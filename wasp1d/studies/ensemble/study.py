"""Run every member, and gather what they have in common and how far they differ."""

from os import PathLike
from typing import Any, Unpack

import numpy as np
import xarray as xr

from wasp1d.case import Case, in_file, load
from wasp1d.case.targets import has_target
from wasp1d.errors import InputError
from wasp1d.messages import Message, beyond_notes
from wasp1d.results.metadata import refuse_clashes
from wasp1d.results.store import Result
from wasp1d.studies.aeration.scenarios import options_of
from wasp1d.studies.ensemble import sampling, scenarios, target, warnings
from wasp1d.studies.ensemble.dataset import OUTPUTS, dataset_of
from wasp1d.studies.ensemble.gathering import Gathering
from wasp1d.studies.ensemble.member import Task, run_member
from wasp1d.studies.running.executor import Executor
from wasp1d.studies.running.options import RunOptions, study
from wasp1d.wording import marked, tr

TARGET = 5.0  # mg/L, where the case names none: class III of GB 3838
# The coordinates that all members must share, each with the error if they do not.
_SHARED = {
    "reach": marked("the cells, which all members must share; a reach of uncertain length needs its own `cells`"),
    "month": marked("the months, which all members must share"),
    "station_time": marked("the times, which all members must share"),
    "threshold": marked("the DO targets, which all members must share"),
}


@study
def ensemble(case: Case | str | PathLike[str] | dict[str, Any], **running: Unpack[RunOptions]) -> xr.Dataset:
    """Run the members of the case's [ensemble], and return what `wasp1d ensemble` writes to ensemble.nc."""
    case = load(case)
    section, columns = sampling.section_of(case), sampling.draw(case)
    refuse_clashes(case, OUTPUTS | (target.OUTPUTS if has_target(case) else {}), tr("an ensemble"))
    if section.scenarios:
        options_of(case)  # refuses a case that has nothing to compare
    with Executor(**running) as executor:
        result, of_members = _gather(case, columns, executor)
    of_settings = warnings.of_settings(case, list(columns), sampling.count(columns))
    return dataset_of(case, result, columns, target_of(case), [*of_settings, *of_members])


def target_of(case: Case) -> float | None:
    if not case.model.has_oxygen:
        return None
    own, aeration = sampling.section_of(case).target, case.aeration
    return own or (case.design and case.design.target) or aeration.limits.get("do") or min(aeration.targets or [TARGET])


def _gather(case: Case, columns: dict[str, np.ndarray], executor: Executor) -> tuple[Result, list[Message]]:
    section, runs = sampling.section_of(case), sampling.count(columns)
    # Percentiles are best from members in random order, and a file's rows may be sorted.
    order = np.arange(runs) if section.keep else sampling.generator(section.seed, "order").permutation(runs)
    plain = case.replace({"ensemble": None} | ({"design.members": None} if case.design else {}))
    settings = target_of(case), section.compliance, section.period, section.scenarios, section.keep
    tasks = (Task(plain, sampling.member(columns, index), *settings) for index in order)
    warned, comparisons = [], {}
    executor.expect(runs)
    for index, outcome in zip(order, executor.map(run_member, tasks), strict=True):
        if index == order[0]:
            gathering = Gathering(outcome, runs, section.keep)
        for name, what in _SHARED.items():
            if gathering.differs(outcome, name):
                raise InputError(
                    tr(
                        "{key}: one of {columns} changes {what}",
                        key=in_file(case, "ensemble"),
                        columns=", ".join(columns),
                        what=tr(what),
                    )
                )
        gathering.add(outcome)
        warned.append(beyond_notes(outcome.warnings, case.notes))
        if outcome.comparison:
            comparisons[index] = outcome.comparison
    percentiles = sorted({*section.percentiles, 50.0})
    result = Result(gathering.variables(percentiles))
    result.put(OUTPUTS, percentile=percentiles)
    if has_target(case):
        result.attrs |= target.verdict_of(case, result, runs)
    if comparisons:
        scenarios.put_statistics(result, [comparisons[index] for index in range(runs)])
    return result, warnings.of_members(warned)
