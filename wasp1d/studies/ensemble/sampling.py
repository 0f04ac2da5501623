"""The members of an ensemble: a value of every uncertain key for each."""

import hashlib
import math
from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np

from wasp1d.case import Case, in_file, load
from wasp1d.case.schema.ensemble import Distribution, Ensemble
from wasp1d.errors import InputError
from wasp1d.wording import tr

RUNS = 500


def members(case: Case | str | PathLike[str] | dict[str, Any]) -> list[dict[str, float]]:
    """The changes that make each member, as `Case.replace` takes them."""
    columns = draw(load(case))
    return [member(columns, index) for index in range(count(columns))]


def member(columns: Mapping[str, np.ndarray], index: int) -> dict[str, float]:
    return {key: float(values[index]) for key, values in columns.items()}


def count(columns: Mapping[str, np.ndarray]) -> int:
    return len(next(iter(columns.values())))


def section_of(case: Case) -> Ensemble:
    if case.ensemble is None:
        raise InputError(
            tr(
                '{key}: is missing; add a section such as this:\n  [ensemble]\n  parameters = {{ "kinetics.cod_decay" '
                "= [0.1, 0.3] }}",
                key=in_file(case, "ensemble"),
            )
        )
    return case.ensemble


def draw(case: Case) -> dict[str, np.ndarray]:
    """Each key's value in every member. A file's rows stay whole, and so keep the correlations between their keys."""
    section = section_of(case)
    sampled = {key: given for key, given in section.parameters.items() if key not in section.samples}
    rows = count(section.samples) if section.samples else 0
    runs = section.runs or rows or RUNS
    if not sampled:
        runs = min(runs, rows)  # a row that is run twice says nothing new
    chosen = (2 * np.arange(runs) + 1) * rows // (2 * runs)  # spread evenly through the file
    columns = {key: values[chosen] for key, values in section.samples.items()}
    for key, distribution in sampled.items():
        columns[key] = quantiles(distribution, _strata(generator(section.seed, key), runs))
        _check_extremes(case, key, columns[key])
    return columns


def generator(seed: int, purpose: str) -> np.random.Generator:
    """Each key has its own stream, so that adding a key leaves the others' values as they were."""
    return np.random.default_rng([seed, int.from_bytes(hashlib.sha256(purpose.encode()).digest()[:8])])


def quantiles(distribution: Distribution, shares: np.ndarray) -> np.ndarray:
    from scipy import stats

    low, high, centre, spread = distribution.low, distribution.high, distribution.centre, distribution.spread
    if distribution.name == "uniform":
        values = stats.uniform.ppf(shares, low, high - low)
    elif distribution.name == "loguniform":
        values = stats.loguniform.ppf(shares, low, high)
    elif distribution.name == "triangular":
        values = stats.triang.ppf(shares, (centre - low) / (high - low), low, high - low)
    elif distribution.name == "normal":
        values = stats.truncnorm.ppf(shares, (low - centre) / spread, (high - centre) / spread, centre, spread)
    else:
        ends = [math.log(end / centre) / spread if end > 0 else -math.inf for end in (low, high)]
        values = centre * np.exp(spread * stats.truncnorm.ppf(shares, *ends))
    return np.clip(values, low, high)


def _strata(random: np.random.Generator, runs: int) -> np.ndarray:
    """One dimension of a Latin hypercube: a share from each of `runs` equal slices of 0 to 1, in random order."""
    return np.clip((random.permutation(runs) + random.random(runs)) / runs, 1e-15, 1 - 1e-15)


def _check_extremes(case: Case, key: str, values: np.ndarray) -> None:
    for end, value in (("low", values.min()), ("high", values.max())):
        try:
            case.replace({key: float(value)})
        except InputError as error:
            raise InputError(
                tr(
                    "{key}: a member drew {value:.4g}, which is not allowed; truncate the distribution with `{end} = "
                    "...`\n  {error}",
                    key=in_file(case, f"ensemble.parameters.{key}"),
                    value=value,
                    end=end,
                    error=error,
                )
            ) from None
