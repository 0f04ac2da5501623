"""`sensitivity`: make each method's runs, and gather their indices."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import compress
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

import numpy as np

from wasp1d.case import Case, load
from wasp1d.errors import InputError
from wasp1d.files import PathLike
from wasp1d.messages import Message
from wasp1d.results.metadata import provenance
from wasp1d.simulation import mesh_of, starting_state
from wasp1d.solver.start import Steps
from wasp1d.studies.keys import EXAMPLE, Keys, whole_option
from wasp1d.studies.running.executor import Executor, own_warnings, run
from wasp1d.studies.running.options import RunOptions, study
from wasp1d.studies.running.threads import stop_if_cancelled
from wasp1d.studies.sensitivity import indices
from wasp1d.studies.sensitivity.dataset import to_result
from wasp1d.studies.sensitivity.metrics import Metric, UserMetric, read_metrics
from wasp1d.wording import tr

if TYPE_CHECKING:
    import xarray as xr

SAMPLES = {"local": 2, "morris": 20, "sobol": 256}  # by method, where none are asked for


@study
def sensitivity(
    case: Case | PathLike | dict[str, Any],
    *,
    method: str = "local",
    outputs: str | Sequence[str] | Mapping[str, Callable[[xr.Dataset], float]] | None = None,
    samples: int | None = None,
    seed: int = 1,
    **running: Unpack[RunOptions],
) -> xr.Dataset:
    """Rank the keys of [calibration], or else the case's rates, and return what sensitivity.nc holds.

    The +10% index is always taken; "morris" or "sobol" adds that method's indices over the bounds, from a number of
    `samples`. `outputs` are names such as "do:min@town", or functions of a run's Dataset by their names.
    """
    case = load(case)
    if method not in SAMPLES:
        raise InputError(tr('method: found {method!r}; expected "local", "morris" or "sobol"', method=method))
    if method == "local" and samples is not None:
        raise InputError(tr('samples: the +10% index takes none; they go with the method "morris" or "sobol"'))
    samples = whole_option("samples", SAMPLES[method] if samples is None else samples, 2)
    seed = whole_option("seed", seed, 0)
    if method == "sobol":
        samples = 1 << (samples - 1).bit_length()  # Sobol's sequence is balanced only in powers of 2
    keys = Keys.of(case, case.calibration.parameters if case.calibration else _rates(case))
    metrics = read_metrics(outputs, case)

    with Executor(**running) as executor:
        extra = {"local": 0, "morris": samples * (len(keys) + 1), "sobol": samples * (len(keys) + 2)}[method]
        executor.expect(1 + len(keys) + extra)
        ((base, base_warnings, steps),) = executor.map(_evaluated, [_Task(case, {}, metrics, keep_steps=True)])
        run_warnings = []

        def evaluate(runs: Iterable[Mapping[str, Any]], replay: Steps | None = None) -> np.ndarray:
            rows = []
            tasks = (_Task(case, changes, metrics, replay=replay) for changes in runs)
            for values, messages, _ in executor.map(_evaluated, tasks):
                rows.append(values)
                run_warnings.extend([each for each in messages if str(each) not in map(str, base_warnings)][:1])
            return np.array(rows)

        # On the base run's time steps, a small difference is the key's own, and not that of other steps.
        index, points, warnings = indices.local(case, keys, base, partial(evaluate, replay=steps))
        found = {"index": index}
        if method == "morris":
            found |= indices.morris(keys, samples, seed, evaluate)
        elif method == "sobol":
            found |= indices.sobol(keys, samples, seed, evaluate, metrics)

    if (error := np.nan_to_num(found.get("total_error", 0.0)).max()) > 0.25:
        warnings.append(Message("sensitivity.few_samples", samples=samples, error=error))
    if case.has_level and any(re.match("level(?!:rmse)(@|:|$)", metric.name) for metric in metrics):
        warnings.append(Message("survey.index_of_level"))
    if count := len(run_warnings):
        warnings.append(Message("sensitivity.run_warnings", count=count, runs=executor.done, first=run_warnings[0]))
    # A default output is left out if it is 0 whatever the keys do.
    shown = np.nan_to_num(list(found.values())).any(axis=(0, 2)) | (base != 0)
    shown |= bool(outputs) or not shown.any()
    found = {name: values[shown] for name, values in ({"output_value": base} | found).items()}
    result = to_result(keys, points, list(compress(metrics, shown)), found)
    result.attrs = provenance(case, "sensitivity", [*keys.warnings, *warnings, *base_warnings])
    result.attrs |= {"method": method, "runs": executor.done}
    result.attrs |= {} if method == "local" else {"samples": samples, "seed": seed}
    return result.to_dataset()


def _rates(case: Case) -> dict[str, tuple[float, float]]:
    """For a case that lists no keys: each rate, flux and settling velocity that is not 0, plus or minus 50%."""
    rates = {each.name: each.bounds for each in case.model.parameters if each.unit.endswith("/d")}
    owners = {"kinetics": case.parameters} | {f"reach.{reach.name}": reach.parameters for reach in case.reaches}
    owners |= {f"basin.{basin.name}": basin.parameters for basin in case.basins}
    owners |= {f"tracer.{each.name}": {"decay": each.decay, "settling": each.settling} for each in case.tracers}
    bounds, varying = {}, {key for key, series in case.series() if series.constant is None}
    for owner, values in owners.items():
        for name, value in values.items():
            if f"{owner}.{name}" in varying:
                bounds[f"{owner}.{name}.scale"] = tuple(case.value_of(f"{owner}.{name}.scale") * np.array([0.5, 1.5]))
            elif (name in rates or owner.startswith("tracer.")) and not isinstance(value, str) and value > 0:
                low, high = rates.get(name, (0, np.inf))
                bounds[f"{owner}.{name}"] = (max(value / 2, low), min(1.5 * value, high))
    if not bounds:
        raise InputError(
            tr("calibration: is missing, and the case has no rates to rank; add {example}", example=tr(EXAMPLE))
        )
    return bounds


class _Task(NamedTuple):
    case: Case
    changes: Mapping[str, Any]
    metrics: Sequence[Metric | UserMetric]
    keep_steps: bool = False
    replay: Steps | None = None


def _following(case: Case, metrics: Sequence[Metric | UserMetric]) -> Case:
    """The case, using the diagnostics that the metrics name. A user's function may read any."""
    named = {name for each in metrics for name in ([each.quantity] if isinstance(each, Metric) else case.diagnostics)}
    more = [name for name in case.diagnostics if name in named and name not in case.substances]
    return case.copy_with(substances=(*case.substances, *more)) if more else case


def _evaluated(task: _Task) -> tuple[np.ndarray, list[Message], Steps | None]:
    """The outputs of one run, the solver's warnings, and its time steps if they are kept."""
    case, changes, metrics, keep_steps, replay = task
    fine = isinstance(metrics[0], Metric)  # a user's function expects the user's cells
    thresholds = [each.threshold for each in metrics if each.threshold is not None]
    try:
        case = _following(case.replace(changes), metrics)
        start = starting_state(case, None, stop_if_cancelled, replay)
        thresholds += case.aeration.targets
        result = run(case, start=start, thresholds=thresholds, keep_steps=keep_steps, replay=replay, fine=fine)
    except InputError as error:
        if not changes:
            raise
        values = ", ".join(f"{name} = {value}" for name, value in changes.items())
        raise InputError(
            tr("calibration.parameters: the case cannot be run with {values}: {error}", values=values, error=error)
        ) from None
    cells = mesh_of(case, start=start).fine
    return np.array([metric.value(result, cells) for metric in metrics]), own_warnings(case, result), result.steps
