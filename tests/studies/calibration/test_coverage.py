"""Whether 95% intervals hold the truth that often. Run this file with a number of draws for the manual's figures.

The search and the intervals are the real ones. For speed, a closed form stands in for the solver.
"""

import sys

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import exprel

from wasp1d.results.store import Result, Variable
from wasp1d.studies.calibration.intervals import uncertainty
from wasp1d.studies.calibration.misfit import Misfit
from wasp1d.studies.calibration.search import best_fit
from wasp1d.studies.calibration.trials import Trials
from wasp1d.studies.keys import Keys

TRUTH = np.array([0.3, 0.4, 0.8, 1.0])  # COD decay, nitrification, reaeration, and SOD over depth
KEYS = Keys(("cod", "nh4", "air", "bed"), ("",) * 4, np.zeros(4), np.array([1, 1.5, 4, 6.0]), np.full(4, np.nan), ())
TRAVEL = np.array([0.5, 2.0, 6.0])  # days to each station
NOISE = np.array([1.0, 0.1, 0.2])[:, None, None]  # mg/L of COD, NH4-N and DO


def sag(rates, surveys):
    """Streeter and Phelps's COD, NH4-N and DO, by state, station and survey, under loads that vary."""
    cod, nh4, air, bed = rates
    time, swing = TRAVEL[:, None], np.sin(np.arange(surveys) * 0.5)
    first_cod, first_nh4 = 15 + 5 * swing, 1.5 - 0.5 * swing

    def deficit(demand, rate):
        return demand * rate * time * np.exp(-air * time) * exprel((air - rate) * time)

    used = deficit(first_cod, cod) + deficit(64 / 14 * first_nh4, nh4) + bed * time * exprel(-air * time)
    return np.array([first_cod * np.exp(-cod * time), first_nh4 * np.exp(-nh4 * time), 10 - used])


class ClosedForm(Trials):
    def many(self, points, keep_steps=False, replay=None):
        return [sag(point, len(self.level) // 9).ravel() for point in points]


def noisy(kind, true, random):
    white = random.standard_normal((*true.shape[:2], true.shape[2] + 50))
    if kind == "proportional":
        return true * (1 + 0.1 * white[..., 50:])
    if kind == "lasting":
        white = lfilter([0.6], [1, -0.8], white)
    if kind == "shared":
        white = 0.6 * white + 0.8 * random.standard_normal((3, 1, white.shape[2]))
    return true + NOISE * white[..., 50:]


def covered(kind, surveys, seed):
    true = sag(TRUTH, surveys)
    observed, limits = noisy(kind, true, np.random.default_rng(seed)), np.full(true.shape, np.nan)
    if kind == "censored":
        below = observed[1] < 0.6  # about half of them
        observed[1][below], limits[1][below] = 0.3, 0.6
    state, station, survey = np.indices(true.shape).reshape(3, -1)
    run = {"observation_state": state, "observation_station": station, "observation_time": survey * 86400.0}
    run |= {"observed": observed.ravel(), "observation_limit": limits.ravel()}
    misfit = Misfit.of(Result({name: Variable(("observation",), values, {}) for name, values in run.items()}))
    trials = ClosedForm(None, KEYS, misfit.level[misfit.state], None)
    fit = best_fit(trials, misfit, "local", 1, 1)
    found = uncertainty(fit.misfit, trials.one(fit.values), fit.slopes * KEYS.width)
    return np.abs(fit.values - TRUTH) <= found.half_width * KEYS.width


KINDS = [
    ("independent", 4),
    ("independent", 24),
    ("proportional", 24),
    ("lasting", 180),
    ("shared", 24),
    ("censored", 24),
]


@pytest.mark.parametrize(("kind", "surveys"), KINDS)
def test_intervals_cover_the_truth_about_as_often_as_they_say(kind, surveys):
    share = np.mean([covered(kind, surveys, seed) for seed in range(40)])
    assert share >= 0.89  # of 160 intervals: 0.95 less three standard errors
    if kind not in ("lasting", "shared"):  # these two are known to err on the wide side
        assert share < 1


if __name__ == "__main__":
    for kind, surveys in KINDS:
        hits = np.array([covered(kind, surveys, seed) for seed in range(1000, 1000 + int(sys.argv[1]))])
        print(f"{kind}, {surveys} surveys: {hits.mean():.1%}; by rate {hits.mean(axis=0).round(3)}", flush=True)
