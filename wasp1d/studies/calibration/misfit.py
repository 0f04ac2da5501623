"""How far a simulation is from the observations, with each state weighted by its own scatter."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr

from wasp1d.results.metadata import is_level
from wasp1d.results.store import Result
from wasp1d.times import DAY

ACCURACY = 1e-4  # of the solver, as a share of a value: no scatter is taken to be smaller
SIGNIFICANT = 2.0  # standard errors by which residuals must be correlated before it counts
NEAR = 2.0  # times a detection limit: the simulated values whose results show the noise there
_POOLED = 1.0  # degrees of freedom that each state takes from the scatter of all, which steadies a sparse one


@dataclass(frozen=True, eq=False)
class Misfit:
    """The fitted observations in the order of a run's. `error` and all after it are by state.

    A weight is 1 / `error`. The variance `inflation` is the number of observations per independent one.
    """

    observed: np.ndarray
    limits: np.ndarray
    times: np.ndarray
    station: np.ndarray
    state: np.ndarray  # indexes `states`
    states: tuple[str, ...]
    level: np.ndarray  # the usual size of each state
    error: np.ndarray
    freedom: np.ndarray
    inflation: np.ndarray
    noise: np.ndarray  # of a result near the detection limit; NaN until there are residuals

    @classmethod
    def of(cls, run: Result) -> "Misfit":
        """Until there are residuals, each state is weighted by the spread of its observations."""
        states, state = np.unique(run["observation_state"].astype(str), return_inverse=True)
        station = np.unique(run["observation_station"].astype(str), return_inverse=True)[1]
        observed, limits = run["observed"], run["observation_limit"]
        values = np.where(np.isfinite(limits), limits, observed)
        groups = [values[state == index] for index in range(len(states))]
        # The size of a water level says only where its datum is, so a metre stands for it.
        on_datum = [is_level(run.attrs, name) for name in states]
        level = np.where(on_datum, 1.0, [np.abs(group).mean() or 1.0 for group in groups])
        error = np.maximum(
            [0.0 if own else group.std() for own, group in zip(on_datum, groups, strict=True)], 0.1 * level
        )
        ones = np.ones(len(states))
        names = tuple(map(str, states))
        return cls(
            observed, limits, run["observation_time"], station, state, names, level, error, ones, ones, ones * np.nan
        )

    @property
    def censored(self) -> np.ndarray:
        return np.isfinite(self.limits)

    def cost(self, simulated: np.ndarray) -> float:
        """The weighted sum of squares, which is infinite for a run that failed."""
        return float(np.nan_to_num(np.sum(self.residuals(simulated)[0] ** 2), nan=np.inf))

    def residuals(self, simulated: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Weighted residuals, and their slopes by the simulated value.

        Below a detection limit, the square is -2 ln of the chance of such a result (Tobin's likelihood).
        """
        residual, slope = simulated - self.observed, np.ones(len(simulated))
        noise, z, hazard = self._below_limit(simulated)
        root = np.sqrt(-2 * log_ndtr(z))
        residual[self.censored], slope[self.censored] = noise * root, hazard / np.maximum(root, 1e-150)
        return residual / self.error[self.state], slope / self.error[self.state]

    def expected(self, simulated: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For the statistics: each expected residual, unweighted, and its information (1 if not censored)."""
        residual, information = simulated - self.observed, np.ones(len(simulated))
        noise, z, hazard = self._below_limit(simulated)
        residual[self.censored], information[self.censored] = noise * hazard, np.clip(hazard * (hazard + z), 0, 1)
        return residual, information

    def design(self, simulated: np.ndarray, slopes: np.ndarray) -> np.ndarray:
        """The weighted slopes of the observations by the parameters."""
        return slopes * (np.sqrt(self.expected(simulated)[1]) / self.error[self.state])[:, None]

    def reweighted(self, simulated: np.ndarray, leverage: np.ndarray) -> "Misfit":
        """With each state's error taken from its residuals. `leverage` is how far the fit follows each observation."""
        residual, information = self.expected(simulated)
        count, used, squares = (np.bincount(self.state, each) for each in (information, leverage, residual**2))
        inflation = np.array([self._inflation(self.state == index, residual) for index in range(len(self.states))])
        inflation = np.clip(inflation, 1, np.maximum(count / 2, 1))
        freedom = np.maximum(count / inflation - used, np.clip(count - used, 0, 1))
        own = np.log(np.maximum(np.sqrt(squares / np.maximum(freedom, 1e-6)) / self.level, ACCURACY))
        common = np.average(own, weights=freedom) if freedom.sum() > 0.5 else np.log(0.1)
        pooled = _POOLED / np.maximum(freedom / 2, 1) ** 2
        error = self.level * np.exp((freedom * own + pooled * common) / (freedom + pooled))
        scatter = error / np.sqrt(inflation)
        noise = [self._noise(self.state == index, simulated, each) for index, each in enumerate(scatter)]
        return replace(self, error=error, freedom=freedom, inflation=inflation, noise=np.array(noise))

    def _noise(self, chosen: np.ndarray, simulated: np.ndarray, scatter: float) -> float:
        """The scatter of all a state's results, unless those near its detection limit clearly scatter less."""
        if not (chosen & self.censored).any():
            return scatter
        limits = self.limits[chosen & self.censored]
        near = chosen & (simulated <= NEAR * limits.max())
        below, above = near & self.censored, near & ~self.censored
        trials = np.geomspace(min(max(limits.min() / 10, 1e-12), scatter), scatter, 200)[:, None]
        deviance = np.sum(((simulated - self.observed)[above] / trials) ** 2 + 2 * np.log(trials), axis=1)
        deviance -= 2 * log_ndtr((self.limits - simulated)[below] / trials).sum(axis=1)
        return float(trials[np.argmin(deviance), 0]) if deviance[-1] - deviance.min() > SIGNIFICANT**2 else scatter

    def _below_limit(self, simulated: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The noise near each limit, the limit's height above the simulated value in that noise, and the hazard."""
        limits, state = self.limits[self.censored], self.state[self.censored]
        # A first guess: a laboratory sets its limit at about three times its noise.
        noise = np.where(np.isnan(self.noise[state]), np.minimum(self.error[state], limits / 3), self.noise[state])
        noise = np.maximum(noise, 1e-12)
        z = np.clip((limits - simulated[self.censored]) / noise, None, 20)
        hazard = np.exp(-(np.maximum(z, -1e3) ** 2) / 2 - log_ndtr(np.maximum(z, -1e3))) / np.sqrt(2 * np.pi)
        return noise, z, np.maximum(hazard, -z)

    def _inflation(self, chosen: np.ndarray, residual: np.ndarray) -> float:
        errors, station, times = residual[chosen], self.station[chosen], self.times[chosen]
        return _serial(errors, station) * _shared(errors, station, times) if errors.any() else 1.0


def _serial(errors: np.ndarray, station: np.ndarray) -> float:
    """For errors that last from one observation to the next, as in a first-order autoregression."""
    follows = station[1:] == station[:-1]
    before, after = errors[:-1][follows], errors[1:][follows]
    correlation = 2 * before @ after / max(before @ before + after @ after, 1e-300)
    significant = correlation * np.sqrt(len(before)) > SIGNIFICANT
    return (1 + correlation) / max(1 - correlation, 1e-9) if significant else 1.0


def _shared(errors: np.ndarray, station: np.ndarray, times: np.ndarray) -> float:
    """For errors that the stations of one survey have in common."""
    days = np.floor(times / DAY)
    daily = len(np.unique(np.column_stack([days, station]), axis=0)) == len(days)
    survey = np.unique(days if daily else times, return_inverse=True)[1]
    if survey.max() + 1 == len(errors):  # no survey has two, and the sums below would differ by rounding alone
        return 1.0
    sums, squares = np.bincount(survey, errors), np.bincount(survey, errors**2)
    products, spread = sums @ sums - squares.sum(), np.sqrt(2 * max(squares @ squares - np.sum(errors**4), 0))
    return 1 + products / squares.sum() if products > SIGNIFICANT * spread else 1.0
