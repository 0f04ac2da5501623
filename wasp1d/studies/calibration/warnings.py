"""What a user has to know before trusting a fit."""

from collections.abc import Iterator

import numpy as np

from wasp1d.messages import Message, verbatim
from wasp1d.studies.calibration.intervals import Uncertainty
from wasp1d.studies.calibration.search import Fit
from wasp1d.studies.calibration.trials import Trials
from wasp1d.studies.keys import Keys

CORRELATED = 0.95
WIDE = 0.5  # of the range between a key's bounds: an interval that covers more has ruled out too little


def judge_keys(keys: Keys, values: np.ndarray, found: Uncertainty) -> tuple[list[str], list[Message]]:
    """Each key's verdict, as the codes that parameters.csv holds, and the warnings that explain them."""
    names, half = np.array(keys.names), found.half_width * keys.width
    on_bound = ((values == keys.low) | (values == keys.high)) & ~found.no_effect
    covered = (keys.clip(values + half) - keys.clip(values - half)) / keys.width
    wide = (half > 0.4 * keys.width) | (covered > WIDE)
    wide |= (half > np.abs(values)) & (half > 0.02 * keys.width) & ~on_bound
    correlated = np.abs(found.correlation) > CORRELATED
    collinear = found.collinear | (correlated & np.outer(wide, wide)) | np.eye(len(keys), dtype=bool)
    verdicts, warnings = [], []
    for index, name in enumerate(keys.names):
        codes = []
        if found.no_effect[index]:
            codes.append("no effect")
            warnings.append(Message("calibration.no_effect", key=name))
        elif collinear[index].sum() > 1:
            codes.append("not separable")
            warnings.append(Message("calibration.collinear", keys=names[collinear[index]]))
        elif np.isnan(found.student_t[index]):
            codes.append("no interval")
        elif wide[index]:
            codes.append("poorly determined")
            warnings.append(Message("calibration.poorly_determined", key=name, share=covered[index]))
        if on_bound[index]:
            side = "lower" if values[index] == keys.low[index] else "upper"
            codes.append(f"on {side} bound")
            warnings.append(Message(f"calibration.on_{side}_bound", key=name, value=values[index]))
        verdicts.append(", ".join(codes) or "determined")
    for pair in np.argwhere(np.triu(correlated & ~collinear)):
        warnings.append(Message("calibration.correlated", keys=names[pair], value=found.correlation[*pair]))
    return verdicts, warnings


def fit_warnings(trials: Trials, fit: Fit, found: Uncertainty, as_given: np.ndarray) -> Iterator[Message]:
    """About the fit as a whole. `as_given` is what the case simulated before it."""
    keys, misfit = trials.keys, fit.misfit
    cost = misfit.cost(trials.one(fit.values))
    if np.isnan(found.student_t).all():
        yield Message("calibration.no_intervals")
    if not fit.converged:
        yield Message("calibration.not_converged")
    if misfit.cost(as_given) < cost - 1:
        yield Message("calibration.given_is_better")
    for other in fit.other_minima:
        apart = np.abs(other - fit.values) / keys.width > np.maximum(2 * found.half_width, 0.02)
        if apart.any() and misfit.cost(trials.one(other)) < cost + 4:  # within two standard errors
            yield Message("calibration.other_minimum", values=keys.describe(other))
            break
    if trials.failures:
        values, error = trials.failures[0]
        yield Message("calibration.failed_runs", count=len(trials.failures), values=values, error=verbatim(error))
