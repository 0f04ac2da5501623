"""The +10% index, Morris's screening and Sobol's indices. Each is by output and key."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from wasp1d.case import Case
from wasp1d.errors import InputError
from wasp1d.messages import Message
from wasp1d.results.summary import noise
from wasp1d.studies.keys import Keys, case_value
from wasp1d.studies.sensitivity.metrics import Metric, UserMetric

Evaluate = Callable[[Iterable[Mapping[str, Any]]], np.ndarray]  # changes to the case give values, by run and output

RISE = 0.1
CLASSES = (("very large", 1.0), ("large", 0.1), ("slight", 0.01))  # above these; the rest is negligible


def classes(index: np.ndarray) -> np.ndarray:
    size = np.abs(index).round(3)  # an index of 1 that the solver makes 1.00001 stays 1
    conditions = [np.isnan(size), *(size > limit for _, limit in CLASSES)]
    return np.select(conditions, ["undefined", *(name for name, _ in CLASSES)], "negligible")


def local(case: Case, keys: Keys, base: np.ndarray, evaluate: Evaluate) -> tuple[np.ndarray, np.ndarray, list[Message]]:
    """(ΔY/Y) / (ΔP/P), the value of each key at which it was taken, and warnings."""
    points, rises, runs, notes = keys.present.copy(), np.full(len(keys), RISE), [], []
    own_base = np.isnan(points) | (points == 0)
    for index, name in enumerate(keys.names):
        low, high = keys.low[index], keys.high[index]
        if own_base[index]:
            code = "sensitivity.zero" if points[index] == 0 else "sensitivity.not_a_number"
            points[index] = (low + high) / 2 or high / 2
            notes.append(Message(code, key=name, value=points[index]))
        elif not low <= points[index] <= high:
            notes.append(Message("sensitivity.outside_bounds", key=name, value=points[index]))
        try:
            case.replace({name: case_value(name, points[index] * (1 + RISE))})
        except InputError:
            rises[index] = -RISE
            notes.append(Message("sensitivity.cannot_rise", key=name))
        runs.append({name: case_value(name, points[index] * (1 + rises[index]))})
    runs += [{keys.names[index]: case_value(keys.names[index], points[index])} for index in np.flatnonzero(own_base)]
    values, before = evaluate(runs), np.tile(base, (len(keys), 1))
    before[own_base] = values[len(keys) :]
    change = np.divide(values[: len(keys)] - before, before, out=np.full_like(before, np.nan), where=before != 0)
    return (change / rises[:, None]).T + 0.0, points, notes


def morris(keys: Keys, trajectories: int, seed: int, evaluate: Evaluate) -> dict[str, np.ndarray]:
    """Effects are changes of the output for a key's whole range."""
    from SALib.analyze.morris import analyze
    from SALib.sample.morris import sample

    problem = _unit_cube(keys)
    shares = sample(problem, trajectories, num_levels=4, seed=seed)
    values = evaluate(map(keys.changes, keys.linear(shares)))
    found = [analyze(problem, shares, column, num_levels=4, seed=seed) for column in values.T]
    names = {"mu_star": "mu_star", "mu_star_error": "mu_star_conf", "mu": "mu", "sigma": "sigma"}
    return {name: np.array([each[theirs] for each in found], dtype=float) for name, theirs in names.items()}


def sobol(
    keys: Keys, samples: int, seed: int, evaluate: Evaluate, outputs: Sequence[Metric | UserMetric]
) -> dict[str, np.ndarray]:
    """Shares of each output's variance, which are NaN where all of it may be the solver's error."""
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    problem = _unit_cube(keys)
    values = evaluate(map(keys.changes, keys.linear(sample(problem, samples, calc_second_order=False, seed=seed))))
    names = {"total": "ST", "total_error": "ST_conf", "first_order": "S1", "first_order_error": "S1_conf"}
    indices = {name: np.full((values.shape[1], len(keys)), np.nan) for name in names}
    for row, (output, column) in enumerate(zip(outputs, values.T, strict=True)):
        if column.std() > noise(output.name, output.unit, column.mean()):
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a resample may not vary
                found = analyze(problem, column, calc_second_order=False, seed=seed + 1)  # it takes 0 for no seed
            for name, theirs in names.items():
                indices[name][row] = found[theirs]
    return indices


def _unit_cube(keys: Keys) -> dict[str, Any]:
    return {"num_vars": len(keys), "names": list(keys.names), "bounds": [[0.0, 1.0]] * len(keys)}
