"""The series that drive a run, cut into windows within which each is a straight line."""

import copy
from collections.abc import Callable

import numpy as np

from wasp1d.case import Series
from wasp1d.river.derived import Input, repeats_daily
from wasp1d.solver.kernels.trbdf2 import GAMMA, D, W
from wasp1d.solver.records import WINDOW, Table, table
from wasp1d.times import DAY

ROUNDING = 1e-11  # of a series' size: a smaller jump or bend is none
LOAD_ERROR = 5e-4  # of an inflow's load, where its flow and its concentration both change
SQUARE_ERROR = W * GAMMA**2 + D - 1 / 3  # of one step's integral of t²
FLOOR = "floor"


class Forcing:
    """Gives each distinct series its index in `Inputs.values`. `stand_in` puts another in the place of each."""

    def __init__(self, stand_in: Callable[[Input, str | None], Input] | None = None) -> None:
        self._stand_in = stand_in
        self.series: list[Input] = []
        self.varying: list[int] = []
        self.products: list[tuple[int, int]] = []  # flows and concentrations that are multiplied
        self._indices: dict[object, int] = {}

    def index(self, series: Input, sluice: str | None = None) -> int:
        """`sluice` is the one whose release this is, as other inputs may share the very series."""
        series = self._stand_in(series, sluice) if self._stand_in else series
        key = series if series.constant is None else series.constant
        if key not in self._indices:
            self._indices[key] = len(self.series)
            self.varying += [len(self.series)] if series.constant is None else []
            self.series.append(series)
        return self._indices[key]

    def index_of_floor(self, series: Input) -> int:
        """A floor's level has a place of its own, so that another can take it."""
        if FLOOR not in self._indices:
            self._indices[FLOOR] = len(self.series)
            self.varying.append(len(self.series))
            self.series.append(self._stand_in(series, None) if self._stand_in else series)
        return self._indices[FLOOR]

    def free_index(self) -> int:
        """A place for a value that a kernel works out."""
        self.series.append(Series.of(0.0))
        return len(self.series) - 1

    def with_floor(self, series: Input) -> "Forcing":
        other = copy.copy(self)
        other.series = [series if k == self._indices.get(FLOOR) else each for k, each in enumerate(self.series)]
        return other

    @property
    def is_floor(self) -> list[bool]:
        """Of each series that varies."""
        return [k == self._indices.get(FLOOR) for k in self.varying]

    def constants(self) -> np.ndarray:
        return np.array([series.constant or 0.0 for series in self.series])

    def held(self, time: float, span: float) -> tuple[Table, np.ndarray, np.ndarray]:
        """One window, in which every series keeps its value at this time, or its mean if it repeats daily."""

        def value(series: Input) -> float:
            if isinstance(series, Series) and repeats_daily(series):
                return series.mean(time, time + DAY)
            return float(series.at(time))

        values = np.array([[value(self.series[k]) for k in self.varying]])
        return table(WINDOW, [(time, span, False, False, np.inf, 0)]), values, values

    def windows(self, breakpoints: np.ndarray) -> tuple[Table, np.ndarray, np.ndarray]:
        """The windows from the first breakpoint to the last, and each varying series at their starts and their ends."""
        t0, t1 = breakpoints.min(), breakpoints.max()
        edges = np.unique(np.concatenate([breakpoints, *(self.series[k].knots(t0, t1) for k in self.varying)]))
        before, after = np.empty((2, len(self.varying), len(edges)))
        for row, k in enumerate(self.varying):
            after[row] = self.series[k].at(edges)
            before[row] = self.series[k].at(edges, "left") if self.series[k].jumps else after[row]

        jumps = (abs(after - before) > ROUNDING * abs(after).max(axis=1, keepdims=True)).any(axis=0)
        broken = jumps | np.r_[True, bends(after[:, :-1], before[:, 1:], np.diff(edges)), True]
        needed = broken.copy()
        needed[np.searchsorted(edges, breakpoints)] = True
        edges, at_start, at_end = edges[needed], after[:, needed][:, :-1], before[:, needed][:, 1:]

        windows = table(WINDOW, len(edges) - 1)
        windows["start"], windows["span"], windows["jumps"] = edges[:-1], np.diff(edges), jumps[needed][:-1]
        windows["unbroken"] = ~broken[needed][:-1]
        windows["longest_step"] = np.diff(edges) / self._fewest_steps(at_start, at_end)
        return windows, np.ascontiguousarray(at_start.T), np.ascontiguousarray(at_end.T)

    def _fewest_steps(self, at_start: np.ndarray, at_end: np.ndarray) -> np.ndarray:
        """The product of two straight lines is a parabola, which a step of second order does not integrate exactly."""
        error = np.zeros(at_start.shape[1])
        for pair in self.products:
            if set(pair) <= set(self.varying):
                rows = [self.varying.index(k) for k in pair]
                curvature = (at_end[rows] - at_start[rows]).prod(axis=0)
                load = (at_end[rows] + at_start[rows]).prod(axis=0) / 4 + curvature / 12
                error = np.maximum(error, SQUARE_ERROR * abs(curvature) / (load + 1e-300))
        return np.maximum(np.ceil(np.sqrt(error / LOAD_ERROR)), 1.0)


def bends(at_start: np.ndarray, at_end: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Between each window and the next, whether any series changes its slope. The values are [series, window]."""
    noise = ROUNDING * np.maximum(abs(at_start).max(axis=1, keepdims=True, initial=0.0), abs(at_end[:, -1:]))
    return np.any(abs(np.diff((at_end - at_start) / spans)) * np.maximum(spans[:-1], spans[1:]) > noise, axis=0)
