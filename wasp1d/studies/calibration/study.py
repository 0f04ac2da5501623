"""`calibrate`: search, judge the fit, and score it on the validation period."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from wasp1d.case import Case, in_file, load
from wasp1d.errors import InputError
from wasp1d.files import PathLike
from wasp1d.messages import Message, as_attributes, read_messages
from wasp1d.results.inputs.record import inputs_attribute
from wasp1d.results.metadata import provenance
from wasp1d.results.store import Result
from wasp1d.studies.as_given import verdict_as_given
from wasp1d.studies.calibration import dataset
from wasp1d.studies.calibration.fitted import recorded
from wasp1d.studies.calibration.intervals import uncertainty
from wasp1d.studies.calibration.misfit import Misfit
from wasp1d.studies.calibration.search import best_fit, expected_runs
from wasp1d.studies.calibration.trials import Trials
from wasp1d.studies.calibration.warnings import fit_warnings, judge_keys
from wasp1d.studies.keys import EXAMPLE, Keys, whole_option
from wasp1d.studies.running.executor import Executor, run
from wasp1d.studies.running.options import RunOptions, study
from wasp1d.times import moment_at, seconds
from wasp1d.wording import tr

if TYPE_CHECKING:
    import xarray as xr


@study
def calibrate(
    case: Case | PathLike | dict[str, Any],
    *,
    method: str = "local",
    starts: int = 3,
    seed: int = 1,
    **running: Unpack[RunOptions],
) -> xr.Dataset:
    """Fit the keys of [calibration] to the stations' observations, and return what calibrate.nc holds.

    "local" is bounded least squares from a number of `starts`, and "global" runs differential evolution before it.
    The fitted case is `case.replace(fit["value"].to_series().to_dict())`.
    """
    case = load(case)
    if method not in ("local", "global"):
        raise InputError(tr('method: found {method!r}; expected "local" or "global"', method=method))
    starts, seed = whole_option("starts", starts, 1), whole_option("seed", seed, 0)
    if case.calibration is None:
        raise InputError(
            tr(
                "{key}: is missing; add a section such as {example}",
                key=in_file(case, "calibration"),
                example=tr(EXAMPLE),
            )
        )
    keys, split = Keys.of(case, case.calibration.parameters), case.calibration.validate_from
    fitting = _until_validation(case, seconds(split) if split else math.inf)

    with Executor(**running) as executor:
        executor.expect(expected_runs(len(keys), method, starts))
        (as_given,) = executor.map(_observations, [fitting])
        as_given, wet = _with_water(fitting, as_given)
        misfit = Misfit.of(as_given)
        trials = Trials(fitting, keys, misfit.level[misfit.state], executor, wet)
        fit = best_fit(trials, misfit, method, starts, seed)
        found = uncertainty(fit.misfit, trials.one(fit.values), fit.slopes * keys.width)
        verdicts, warnings = judge_keys(keys, fit.values, found)
        warnings += fit_warnings(trials, fit, found, as_given["simulated"])
        before, after = executor.map(_observations, [case, case.replace(keys.changes(fit.values))])

    result = dataset.estimates(keys, fit, found, verdicts, seed)
    dataset.add_observations(result, before, after, seconds(fitting.time.end))
    if split and "validation" not in result["period"]:
        warnings.append(Message("calibration.not_validated", start=seconds(split)))
    result.attrs = provenance(case, "calibrate", [*keys.warnings, *warnings, *read_messages(after.attrs)])
    fitted = case.replace(recorded(case, keys.changes(fit.values)))
    result.attrs |= verdict_as_given(fitted, Message("classes.fitted")) | inputs_attribute(fitted)
    result.attrs |= {"method": method, "starts": starts, "seed": seed}
    result.attrs |= {"runs": executor.done, "validate_from": split.isoformat() if split else ""}
    return result.to_dataset()


def _until_validation(case: Case, split: float) -> Case:
    """The part of the run that is fitted. The search never simulates, and so never sees, what comes after it."""
    start, end = case.time.span
    observed = [seen for station in case.stations for seen in station.observed.values()]
    # An instant's observation at the split itself belongs to the validation.
    stop = split - 1 if any(((seen.times == split) & (seen.spans == 0)).any() for seen in observed) else split
    if stop > start and any(len(seen.within(start, min(end, stop))) for seen in observed):
        return case.replace({"time.end": moment_at(stop)}) if stop < end else case
    if not observed:
        raise InputError(
            tr(
                "{key}: there are no observations to fit; add a [[station]] with observed = {{ do = {{ file = "
                '"bridge.csv", column = "DO" }} }}',
                key=in_file(case, "station"),
            )
        )
    key = "calibration.validate_from" if split < end else "time"
    raise InputError(
        tr(
            "{key}: no observation lies between {start} and {end}, so nothing can be fitted; choose other dates",
            key=in_file(case, key),
            start=case.time.start,
            end=moment_at(min(split, end)),
        )
    )


def _with_water(case: Case, observations: Result) -> tuple[Result, np.ndarray]:
    """Those that are not of a dry bed, and which they are. Values that would dry one of them count as a failed run."""
    wet = np.isfinite(observations["simulated"])
    if not wet.any():
        raise InputError(
            tr(
                "{key}: the simulated bed is dry at every observation, so nothing can be fitted; check the flows",
                key=in_file(case, "station"),
            )
        )
    return Result({name: each._replace(data=each.data[wet]) for name, each in observations.variables.items()}), wet


def _observations(case: Case) -> Result:
    """Of a run, only its observations and warnings."""
    whole = run(case)
    kept = {name: variable for name, variable in whole.variables.items() if variable.dims == ("observation",)}
    return Result(kept, as_attributes("warnings", read_messages(whole.attrs)))
