"""`capacity`: the allowance under each design condition, with aeration and without."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

from wasp1d.case import Case, in_file, load
from wasp1d.errors import InputError
from wasp1d.files import PathLike
from wasp1d.results.store import Result
from wasp1d.studies.capacity.allowance import allowance
from wasp1d.studies.capacity.conditions import conditions, notes_that_apply
from wasp1d.studies.capacity.dataset import by_pollutant, to_result
from wasp1d.studies.capacity.outfalls import scaled_states
from wasp1d.studies.capacity.together import together
from wasp1d.studies.grid_check import check_capacity
from wasp1d.studies.running.executor import Executor
from wasp1d.studies.running.options import RunOptions, study
from wasp1d.wording import tr

if TYPE_CHECKING:
    import xarray as xr

USUAL_RUNS = 8  # of one allowance, for the progress bar


@study
def capacity(
    case: Case | PathLike | dict[str, Any], *, grid_check: bool = True, **running: Unpack[RunOptions]
) -> xr.Dataset:
    """Each outfall's present `load`, its `allowed` load and its `cut`, in kg/d, as the case's [capacity] asks.

    `case.replace(json.loads(result.attrs["changes"]))` is the case that was verified: the design condition, with the
    allowed loads in it. With `grid_check`, they are found again on shorter cells, with a warning if they differ.
    With several pollutants, the variables gain the dimension `state`.
    """
    case = load(case)
    if case.capacity is None:
        raise InputError(
            tr(
                '{key}: is missing; add a [capacity] section such as state = "nh4" and limits = {{ bridge = 1.0 }}, '
                "with the name of a station",
                key=in_file(case, "capacity"),
            )
        )
    if not (case.sources or any(basin.loads for basin in case.basins)):
        raise InputError(
            tr("{key}: the case has no outfall; add a [[source]], or a basin's `load`", key=in_file(case, "capacity"))
        )
    case = case.copy_with(notes=notes_that_apply(case))
    with Executor(**running) as executor:
        results = _allowed_loads(case, executor)
        result = results[0].to_dataset() if len(results) == 1 else by_pollutant(case, results)
        if grid_check:
            check_capacity(case, results, result.attrs, lambda finer: _allowed_loads(finer, executor))
    return result


def _allowed_loads(case: Case, executor: Executor) -> list[Result]:
    """One result for each limited state."""
    assert case.capacity is not None
    given = conditions(case, case.capacity)
    questions = [case.capacity.of(state, case.reach_names) for state in case.capacity.pollutants]
    scaled = [scaled_states(case, asked) for asked in questions]
    unaerated = [each.without_aeration() for each in given] if any(each.aerated for each in given) else []
    found = []
    for done, condition in enumerate(given + unaerated):
        executor.expect(USUAL_RUNS * len(questions) * (len(given + unaerated) - done))
        alone = [allowance(condition, *each, executor) for each in zip(scaled, questions, strict=True)]
        found.append(together(condition, alone, executor) if len(alone) > 1 else alone)
    return [to_result(case, [*each[: len(given)]], [*each[len(given) :]]) for each in zip(*found, strict=True)]
