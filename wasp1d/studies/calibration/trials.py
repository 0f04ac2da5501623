"""Runs of a case with other values of its keys, and the slopes of the simulated observations."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from wasp1d.case import Case
from wasp1d.errors import InputError
from wasp1d.solver.start import Steps
from wasp1d.studies.keys import Keys
from wasp1d.studies.running.executor import Executor, run
from wasp1d.wording import tr

STEP = 0.01  # of a value
MIN_RESPONSE = 2e-3  # the smallest relative change of a simulated value that is well above the solver's error
KEPT_RUNS = 8  # whose time steps are kept; those of a long run take megabytes


def _simulated(task: tuple[Case, Mapping[str, Any], bool, Steps | None]) -> tuple[np.ndarray | str, Steps | None]:
    """The simulated observations, or the error if these values cannot be run, and the time steps if they are kept."""
    case, changes, keep_steps, replay = task
    try:
        result = run(case.replace(changes), keep_steps=keep_steps, replay=replay)
    except InputError as error:
        return str(error), None
    return result["simulated"], result.steps


class Trials:
    """`level` is the usual size of each observation. A run that fails gives NaN, and its reason is kept."""

    def __init__(self, case: Case, keys: Keys, level: np.ndarray, executor: Executor, fitted: Any = np.s_[:]) -> None:
        self.fitted = fitted  # which of a run's observations
        self.case, self.keys, self.level, self.executor = case, keys, level, executor
        self.failures: list[tuple[str, str]] = []  # the values, and the error
        self._min_step = 0.002 * keys.width
        self._known: dict[bytes, np.ndarray] = {}
        self._slopes: dict[bytes, np.ndarray] = {}
        self._time_steps: dict[bytes, Steps | None] = {}

    def many(
        self, points: Iterable[np.ndarray], keep_steps: bool = False, replay: Steps | None = None
    ) -> list[np.ndarray]:
        points, found = list(points), []
        tasks = [(self.case, self.keys.changes(point), keep_steps, replay) for point in points]
        for point, (simulated, time_steps) in zip(points, self.executor.map(_simulated, tasks), strict=True):
            if keep_steps:
                self._time_steps = dict([*self._time_steps.items(), (point.tobytes(), time_steps)][-KEPT_RUNS:])
            if not isinstance(simulated, str) and np.isnan(simulated[self.fitted]).any():
                simulated = tr("the bed is dry at the time of an observation")
            if isinstance(simulated, str):
                self.failures.append((self.keys.describe(point), simulated))
            found.append(np.full(len(self.level), np.nan) if isinstance(simulated, str) else simulated[self.fitted])
        return found

    def one(self, values: np.ndarray) -> np.ndarray:
        if values.tobytes() not in self._known:
            self._known[values.tobytes()] = self.many([values], keep_steps=True)[0]
        return self._known[values.tobytes()]

    def differences(self, values: np.ndarray, points: Iterable[np.ndarray]) -> np.ndarray:
        """By observation and point, from the run with `values`. All take its time steps, and so differ smoothly."""
        if values.tobytes() not in self._time_steps:
            self._known[values.tobytes()] = self.many([values], keep_steps=True)[0]
        moved = self.many(points, replay=self._time_steps.get(values.tobytes()))
        return np.asarray(np.transpose(moved) - self.one(values)[:, None])

    def slopes(self, values: np.ndarray) -> np.ndarray:
        """By observation and key, from one run a key."""
        if values.tobytes() not in self._slopes:
            steps = self._steps(values)
            slopes = self.differences(values, values + np.diag(steps)) / steps
            self._slopes = {values.tobytes(): self._adapt_steps(slopes)}
        return self._slopes[values.tobytes()]

    def central_slopes(self, values: np.ndarray) -> np.ndarray:
        """The same to second order, from two runs a key. Near a bound, both are on its inner side."""
        first = self._steps(values)
        inside = (values - first >= self.keys.low) & (values - first <= self.keys.high)
        second = np.where(inside, -first, 2 * first)
        differences = self.differences(values, [*(values + np.diag(first)), *(values + np.diag(second))])
        near, far = np.split(differences / np.append(first, second), 2, axis=1)
        slopes = (near * second - far * first) / (second - first)
        return self._adapt_steps(np.where(np.isnan(slopes), np.where(np.isnan(near), far, near), slopes))

    def _steps(self, values: np.ndarray) -> np.ndarray:
        """Upwards, unless that would pass the upper bound."""
        usual = np.minimum(STEP * np.abs(values), 0.02 * self.keys.width)
        steps = np.clip(self._min_step, usual, 0.25 * self.keys.width)
        return np.where(values + steps > self.keys.high, -steps, steps)

    def _adapt_steps(self, slopes: np.ndarray) -> np.ndarray:
        """Give a key with little effect a longer step next time. Returns the slopes, with 0 for a failed run."""
        slopes = np.nan_to_num(slopes)
        self._min_step = MIN_RESPONSE / np.maximum(np.abs(slopes / self.level[:, None]).max(axis=0), 1e-100)
        return slopes
