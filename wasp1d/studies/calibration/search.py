"""Finding the values that fit best: least squares from several starts, or differential evolution before it."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution, least_squares, lsq_linear
from scipy.stats import qmc

from wasp1d.errors import InputError
from wasp1d.studies.calibration.intervals import has_no_effect, leverage
from wasp1d.studies.calibration.misfit import Misfit
from wasp1d.studies.calibration.trials import Trials
from wasp1d.wording import tr

MAX_STEPS = 60
MAX_REWEIGHTINGS = 4
POPULATION, GENERATIONS = 8, 60  # members for each key; at most


class Fit(NamedTuple):
    values: np.ndarray
    misfit: Misfit
    slopes: np.ndarray
    converged: bool
    other_minima: list[np.ndarray]  # where the other starts ended


class _KnownMinimum(Exception):
    """A search has come to where an earlier one ended."""


def expected_runs(keys: int, method: str, starts: int) -> int:
    searching = 20 * POPULATION * keys if method == "global" else _sample_size(keys, starts) + 5 * (starts - 1) * keys
    return searching + 12 * (keys + 1)


def best_fit(trials: Trials, misfit: Misfit, method: str, starts: int, seed: int) -> Fit:
    points = [_evolve(trials, misfit, seed)] if method == "global" else _starts(trials, misfit, starts, seed)
    ends: list[np.ndarray] = []
    for point in points:
        try:
            if np.isfinite(trials.one(point)).all():
                ends.append(_descend(trials, misfit, point, 1e-3, ends)[0])
        except _KnownMinimum:
            continue
    if not ends:
        tried, error = trials.failures[0]
        raise InputError(
            tr(
                "calibration.parameters: no start within these bounds could be run; with {tried}: {error}",
                tried=tried,
                error=error,
            )
        )
    costs = np.array([misfit.cost(trials.one(end)) for end in ends])
    values = ends.pop(int(np.argmax(costs <= 1.001 * costs.min())))  # of equals, the one from the case's own values

    misfit = _reweighted(trials, misfit, values, trials.slopes(values))
    for _ in range(MAX_REWEIGHTINGS):
        values, converged = _descend(trials, misfit, values, 1e-5)
        before, misfit = misfit, _reweighted(trials, misfit, values, trials.slopes(values))
        settled = np.abs(np.log(misfit.noise / before.noise))[misfit.state[misfit.censored]] < 0.02
        if np.ptp(np.log(misfit.error / before.error)) < 0.1 and settled.all():
            break
    values = _rounded(trials, misfit, values)
    slopes = trials.central_slopes(values)
    return Fit(values, _reweighted(trials, misfit, values, slopes), slopes, converged, ends)


def _sample_size(keys: int, starts: int) -> int:
    return 0 if starts == 1 else 1 << (max(4 * keys, 4 * starts) - 1).bit_length()


def _starts(trials: Trials, misfit: Misfit, starts: int, seed: int) -> list[np.ndarray]:
    """The case's own values, then the best of some points spread over the bounds."""
    keys = trials.keys
    if starts == 1:
        return [keys.first_guess]
    points = keys.log_or_linear(qmc.Sobol(len(keys), rng=seed).random(_sample_size(len(keys), starts)))
    order = np.argsort([misfit.cost(simulated) for simulated in trials.many(points)], kind="stable")
    return [keys.first_guess, *points[order[: starts - 1]]]


def _evolve(trials: Trials, misfit: Misfit, seed: int) -> np.ndarray:
    keys = trials.keys

    def costs(shares: np.ndarray) -> np.ndarray:
        return np.minimum([misfit.cost(simulated) for simulated in trials.many(keys.log_or_linear(shares.T))], 1e100)

    found = differential_evolution(
        costs,
        [(0, 1)] * len(keys),
        popsize=max(POPULATION, 24 // len(keys)),
        maxiter=GENERATIONS,
        tol=0.02,
        atol=1e-4 * len(misfit.observed),
        rng=seed,
        polish=False,
        updating="deferred",
        vectorized=True,
    )
    return keys.log_or_linear(found.x)


def _descend(
    trials: Trials, misfit: Misfit, start: np.ndarray, tolerance: float, ends: list[np.ndarray] | None = None
) -> tuple[np.ndarray, bool]:
    """The nearest minimum, and whether the search converged."""
    keys = trials.keys
    # SciPy sizes its first step by the start's distance from 0, so the bounds are put at 1 and 2.
    origin = 1 + (start - keys.low) / keys.width

    def values_at(x: np.ndarray) -> np.ndarray:
        return keys.clip(start + (x - origin) * keys.width)

    def jacobian(x: np.ndarray) -> np.ndarray:
        values = values_at(x)
        for end in ends or ():
            if np.all(np.abs(values - end) <= np.clip(0.05 * np.abs(end), 1e-4 * keys.width, 0.02 * keys.width)):
                raise _KnownMinimum
        return misfit.residuals(trials.one(values))[1][:, None] * trials.slopes(values) * keys.width

    with np.errstate(divide="ignore", invalid="ignore"):  # where no key has any effect
        found = least_squares(
            lambda x: misfit.residuals(trials.one(values_at(x)))[0],
            origin,
            jacobian,
            bounds=(1, 2),
            ftol=tolerance,
            xtol=tolerance / 20,
            max_nfev=MAX_STEPS,
        )
    return values_at(found.x), found.status > 0


def _reweighted(trials: Trials, misfit: Misfit, values: np.ndarray, slopes: np.ndarray) -> Misfit:
    simulated = trials.one(values)
    acting = slopes[:, ~has_no_effect(misfit, simulated, slopes * trials.keys.width)]
    # The leverages, and the noise at a detection limit, depend on the weights in turn.
    for _ in range(8 if misfit.censored.any() else 3):
        misfit = misfit.reweighted(simulated, leverage(misfit.design(simulated, acting)))
    return misfit


def _rounded(trials: Trials, misfit: Misfit, values: np.ndarray) -> np.ndarray:
    """To six digits. A key at an active bound is put on it, and one without effect gets its first value back."""
    keys, simulated, slopes = trials.keys, trials.one(values), trials.slopes(values) * trials.keys.width
    residuals, weights = misfit.residuals(simulated)
    room = (keys.low - values) / keys.width, (keys.high - values) / keys.width
    side = lsq_linear(weights[:, None] * slopes, -residuals, room, method="bvls").active_mask
    rounded = keys.clip(np.array([float(f"{value:.6g}") for value in values]))
    on_bounds = np.select(
        [(side < 0) & (room[0] > -0.01), (side > 0) & (room[1] < 0.01)], [keys.low, keys.high], default=rounded
    )
    restored = np.where(has_no_effect(misfit, simulated, slopes), keys.first_guess, on_bounds)
    allowed = misfit.cost(simulated) + 0.1
    return next((each for each in (restored, on_bounds, rounded) if misfit.cost(trials.one(each)) <= allowed), values)
