"""How well simulated values match observed ones."""

from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wasp1d.results.metadata import is_level
from wasp1d.results.summary import Run
from wasp1d.times import from_datetime64, to_datetime64

Moment = date | np.datetime64 | float | None  # a float is seconds since 1970
# By the efficiency that each must exceed. The first two are from Moriasi et al. (2007); below 0.1, the RMSE is within
# 5% of the mean's.
VERDICTS = {"good": 0.65, "satisfactory": 0.5, "poor": 0.1, "no better than the mean": -np.inf}
NOT_JUDGED, LEAST_TO_JUDGE = "not judged", 3


class Goodness(NamedTuple):
    """A statistic that the values cannot support is NaN. The relative error and the share are in percent."""

    n: int
    bias: float  # simulated minus observed
    rmse: float
    relative_error: float
    within_20: float
    nse: float
    kge: float


class Pairs(NamedTuple):
    """One station's observations of one state, in order of time, each beside the simulated value."""

    station: str
    state: str
    times: np.ndarray  # datetime64
    observed: np.ndarray
    simulated: np.ndarray
    limits: np.ndarray  # of detection where the result was below it, and NaN elsewhere
    on_datum: bool = False

    @property
    def goodness(self) -> Goodness:
        return goodness(self.observed, self.simulated, self.limits, self.on_datum)


class Skill(NamedTuple):
    """How one state's simulated values compare with the mean of its observations, at all stations together."""

    n: int
    rmse: float
    rmse_of_mean: float
    nse: float  # the share of the observations' variance that the simulation explains
    verdict: str


def skill(observed: ArrayLike, simulated: ArrayLike, limits: ArrayLike = np.nan) -> Skill:
    """The mean is scored as the simulation is, so results below a detection limit favour neither."""
    observed, known = np.asarray(observed, dtype=float), np.isfinite(simulated)
    own = goodness(observed, simulated, limits)
    of_mean = goodness(observed, np.where(known, _mean(observed[known]), np.nan), limits).rmse
    if own.n < LEAST_TO_JUDGE or not of_mean > 1e-9 * np.abs(observed).max():
        return Skill(own.n, own.rmse, of_mean, np.nan, NOT_JUDGED)
    nse = 1 - (own.rmse / of_mean) ** 2
    return Skill(own.n, own.rmse, of_mean, nse, next(name for name, least in VERDICTS.items() if nse > least))


def counted(observed: ArrayLike, simulated: ArrayLike, limits: ArrayLike = np.nan) -> np.ndarray:
    """The observations as they are scored: a result below a detection limit agrees with any value below it."""
    return np.where(np.less_equal(simulated, limits), simulated, observed)


def goodness(observed: ArrayLike, simulated: ArrayLike, limits: ArrayLike = np.nan, on_datum: bool = False) -> Goodness:
    """Pairs with a missing value are left out. So are observations of 0, from the relative error and the share.

    A ratio of levels `on_datum` depends on where their zero is, so no statistic that needs one is given.
    """
    seen, made = counted(observed, simulated, limits).astype(float), np.asarray(simulated, dtype=float)
    known = np.isfinite(seen) & np.isfinite(made)
    varies = known.any() and np.ptp(np.asarray(observed)[known]) > 0
    seen, made = seen[known], made[known]
    error = made - seen
    relative = np.empty(0) if on_datum else np.abs(error[seen != 0] / seen[seen != 0])
    return Goodness(
        n=len(seen),
        bias=_mean(error),
        rmse=_mean(error**2) ** 0.5,
        relative_error=100 * _mean(relative),
        within_20=100 * _mean(relative <= 0.2 + 1e-12),
        nse=1 - _mean(error**2) / float(seen.var()) if varies and np.ptp(seen) else np.nan,
        kge=_kling_gupta(seen, made) if varies and not on_datum else np.nan,
    )


def pairs(run: Run, start: Moment = None, end: Moment = None) -> list[Pairs]:
    """A run's observations by station and state, from `start` up to but not including `end`. None is of a dry bed."""
    if "simulated" not in run:
        return []
    stations, states, limits = (np.asarray(run[f"observation_{name}"]) for name in ("station", "state", "limit"))
    observed, simulated = np.asarray(run["observed"]), np.asarray(run["simulated"])
    times = to_datetime64(np.asarray(run["observation_time"]))
    seconds = from_datetime64(times)
    inside = np.isfinite(simulated) & (seconds >= _seconds(start, -np.inf)) & (seconds < _seconds(end, np.inf))
    found = []
    for station, state in dict.fromkeys(zip(stations[inside], states[inside], strict=True)):
        own = inside & (stations == station) & (states == state)
        values = times[own], observed[own], simulated[own], limits[own]
        found.append(Pairs(str(station), str(state), *values, is_level(run.attrs, state)))
    return found


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else np.nan


def _kling_gupta(seen: np.ndarray, made: np.ndarray) -> float:
    """Gupta et al. (2009). A simulation that never varies counts as uncorrelated."""
    if not (np.ptp(seen) and seen.mean()):
        return np.nan
    varies = np.ptp(made) > 1e-6 * np.abs(made).max()
    correlation = np.corrcoef(seen, made)[0, 1] if varies else 0.0
    return 1 - float(np.linalg.norm([correlation - 1, made.std() / seen.std() - 1, made.mean() / seen.mean() - 1]))


def _seconds(moment: Moment, default: float) -> float:
    if moment is None:
        return default
    return moment if isinstance(moment, float | int) else float(from_datetime64(np.array(moment, dtype="M8[ms]")))
