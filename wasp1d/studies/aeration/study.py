"""Run every scenario, and gather the comparison."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from os import PathLike
from typing import TYPE_CHECKING, Any, Unpack

from wasp1d.case import Case, load
from wasp1d.case.targets import has_target
from wasp1d.messages import Message
from wasp1d.results.metadata import refuse_clashes
from wasp1d.results.stacking import stack
from wasp1d.results.store import Result
from wasp1d.river.surroundings import Floor
from wasp1d.simulation import starting_state
from wasp1d.solver.start import Start
from wasp1d.studies.aeration.dataset import OUTPUTS, add_comparison, add_unused
from wasp1d.studies.aeration.scenarios import has_own_start, options_of, with_default_reaches
from wasp1d.studies.aeration.target_class import Assessment
from wasp1d.studies.running import executor
from wasp1d.studies.running.options import RunOptions, study
from wasp1d.wording import tr

if TYPE_CHECKING:
    import xarray as xr

Task = tuple[Case, Floor | None, Start, bool, bool]


@study
def aerate(case: Case | str | PathLike[str] | dict[str, Any], **running: Unpack[RunOptions]) -> xr.Dataset:
    """Run the baseline and every aeration scenario, and return what `wasp1d aerate` writes to scenarios.nc.

    The name of the recommended scenario is in `attrs["recommended"]`, and is empty where none can be recommended.
    """
    return compare_scenarios(load(case), with_remedy=True, **running)


def compare_scenarios(case: Case, *, with_remedy: bool, **running: Unpack[RunOptions]) -> xr.Dataset:
    """Finding what would meet a target class takes several more runs."""
    case = with_default_reaches(case)
    options = options_of(case)
    refuse_clashes(case, OUTPUTS, tr("the comparison"))
    of_runs: list[list[Message]] = []
    assessment = Assessment(options) if has_target(case) else None
    with executor.Executor(**running) as runner:
        # A given [initial] is the same for all, and a changed case fits its volumes to its own channels.
        start, own = starting_state(case), case.starts_as_given or has_own_start(case)
        tasks = [
            (each.case, each.floor, start, own and bool(each.named), not (each.named or assessment)) for each in options
        ]
        result = stack([option.name for option in options], _noting(case, runner.map(_run, tasks), of_runs, assessment))
        if assessment and with_remedy:
            assessment.find_remedy(runner)
    add_comparison(result, options, of_runs, assessment)
    add_unused(result, options)
    return result.to_dataset()


def _run(task: Task) -> Result:
    """Even where the water has its own start, the bed is the baseline's: it takes years to answer to a change."""
    case, floor, start, has_own_water, beside_baseline = task
    if has_own_water:
        return executor.run(case, floor=floor, bed=start)
    return executor.run(case, floor=floor, start=start, beside_baseline=beside_baseline)


def _noting(
    case: Case, runs: Iterable[Result], warnings: list[list[Message]], assessment: Assessment | None
) -> Iterator[Result]:
    """What can be read from a run only before it is stacked."""
    for run in runs:
        warnings.append(executor.own_warnings(case, run))
        if assessment:
            assessment.judge(run)
        yield run
