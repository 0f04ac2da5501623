"""A value that may vary in time. Times are float seconds since 1970-01-01, in local standard time."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wasp1d.messages import Message
from wasp1d.times import from_datetime64, to_datetime64
from wasp1d.wording import clauses, tr

Side = Literal["left", "right"]


class Stated(NamedTuple):
    """The values that a series was made from, each held for its own period."""

    steps: "Series"
    period: str  # "day", "month" or "year" for means, and "sample" for a sample in each month
    kept: bool = False  # whether the series keeps those means


@dataclass(frozen=True, eq=False, repr=False)
class Series:
    """Points joined by lines, or by steps. Beyond its ends it holds its value. A time given twice is a jump."""

    times: np.ndarray
    values: np.ndarray
    unit: str = ""
    step: bool = False
    source: str = "constant"
    gaps: tuple[tuple[float, float], ...] = field(default=())  # bridged within the run
    stated: Stated | None = None
    intermittent: bool = False  # whether it comes from events, with 0 between them

    def __post_init__(self) -> None:
        self.times.flags.writeable = self.values.flags.writeable = False

    @staticmethod
    @lru_cache(maxsize=512)
    def of(value: float, unit: str = "") -> "Series":
        """A constant."""
        return Series(np.zeros(1), np.array([value + 0.0]), unit)

    @cached_property
    def constant(self) -> float | None:
        """The value, if it never changes."""
        first = float(self.values[0])
        return first if len(self.values) == 1 or bool((self.values == first).all()) else None

    @cached_property
    def jumps(self) -> bool:
        """Whether the value changes abruptly anywhere."""
        times, values = self.points(self.times[0], self.times[-1])
        return self.constant is None and (self.step or bool(np.diff(values)[np.diff(times) == 0].any()))

    def at(self, t: ArrayLike, side: Side = "right") -> np.ndarray:
        """The value at each time. At a jump, it is the limit from that side."""
        t = np.asarray(t, dtype=float)
        if self.constant is not None or t.size == 0:
            return np.full(t.shape, self.values[0])
        return self._at(t, side)

    def knots(self, t0: float, t1: float) -> np.ndarray:
        """Every time from t0 to t1, both included, at which the value may jump or change its slope."""
        if self.constant is not None:
            return np.empty(0)
        times, _ = self.points(t0, t1)
        times = times[(times >= t0) & (times <= t1)]
        return np.concatenate([times[:1], times[1:][times[1:] > times[:-1]]])

    def points(self, t0: float, t1: float) -> tuple[np.ndarray, np.ndarray]:
        """The times and values that decide the series from t0 to t1, with at least one more at each end."""
        first, last = self.times.searchsorted(t0, "left"), self.times.searchsorted(t1, "right")
        window = slice(max(first - 1, 0), last + 1)
        return self.times[window], self.values[window]

    def mean(self, t0: float, t1: float) -> float:
        """The exact average over that span."""
        if self.constant is not None or t1 <= t0:
            return float(self.at(t0))
        edges = self._edges(t0, t1)
        return float(np.sum((self.at(edges[:-1]) + self.at(edges[1:], "left")) * np.diff(edges)) / (2 * (t1 - t0)))

    def extremes(self, t0: float, t1: float) -> tuple[float, float]:
        """The lowest and highest value in that span. A jump at its very end is outside it."""
        if self.constant is not None or t1 <= t0:
            return float(self.at(t0)), float(self.at(t0))
        times, values = self.points(t0, t1)
        values = np.concatenate([self.at([t0]), values[(times > t0) & (times < t1)], self.at([t1], "left")])
        return float(values.min()), float(values.max())

    def scaled(self, factor: float) -> "Series":
        if factor == 1:
            return self
        stated = self.stated and self.stated._replace(steps=self.stated.steps.scaled(factor))
        return replace(self, values=self.values * factor, stated=stated)

    def describe(self, t0: float | None = None, t1: float | None = None) -> str:
        """Its range (within a span, if one is given), unit, source and gaps, in a line."""
        low, high = (self.values.min(), self.values.max()) if t0 is None or t1 is None else self.extremes(t0, t1)
        amount = f"{low:.4g}" if low == high else tr("{low:.4g} to {high:.4g}", low=low, high=high)
        text = f"{amount} {'' if self.unit == '1' else self.unit}".rstrip()
        if self.source != "constant":
            text += tr(" ({source}, in steps)" if self.step else " ({source})", source=self.source)
        return clauses(text, describe_gaps(self.gaps)) if self.gaps else text

    def __repr__(self) -> str:
        return f"<Series {self.describe()}>"

    def _at(self, t: np.ndarray, side: Side) -> np.ndarray:
        return _interpolate(self.times, self.values, self.step, t, side)

    def _edges(self, t0: float, t1: float) -> np.ndarray:
        return np.unique(np.concatenate([[t0, t1], self.knots(t0, t1)]))


class Cycle(Series):
    """A series that repeats at a fixed period. Its last point stands one period after its first."""

    @property
    def period(self) -> float:
        return float(self.times[-1] - self.times[0])

    def points(self, t0: float, t1: float) -> tuple[np.ndarray, np.ndarray]:
        first, last = (np.array([t0, t1]) - self.times[0]) // self.period
        shifts = np.arange(first - 1, last + 2) * self.period
        return (shifts[:, None] + self.times[:-1]).ravel(), np.tile(self.values[:-1], len(shifts))

    def mean(self, t0: float, t1: float) -> float:
        whole = (t1 - t0) // self.period * self.period
        if whole <= 0 or self.constant is not None:
            return super().mean(t0, t1)
        rest = t1 - t0 - whole
        return (super().mean(t0, t0 + self.period) * whole + super().mean(t0, t0 + rest) * rest) / (t1 - t0)

    def extremes(self, t0: float, t1: float) -> tuple[float, float]:
        return super().extremes(t0, min(t1, t0 + self.period))

    def _at(self, t: np.ndarray, side: Side) -> np.ndarray:
        phase = (t - self.times[0]) % self.period
        if side == "left":
            phase = np.where(phase == 0, self.period, phase)
        return _interpolate(self.times - self.times[0], self.values, self.step, phase, side)


@dataclass(frozen=True, eq=False, repr=False)
class Yearly(Series):
    """A series that repeats by the calendar. Monthly values move to the middle of their month, whatever its length."""

    mid_month: bool = False

    def points(self, t0: float, t1: float) -> tuple[np.ndarray, np.ndarray]:
        return _unrolled(self, *to_datetime64(np.array([t0, t1]), "Y").astype(int).tolist())

    def _at(self, t: np.ndarray, side: Side) -> np.ndarray:
        return _interpolate(*self.points(t.min(), t.max()), self.step, t, side)


@lru_cache(maxsize=512)
def _unrolled(series: Yearly, first: int, last: int) -> tuple[np.ndarray, np.ndarray]:
    """Its points in those years, counted from 1970, and in the years around them."""
    months = to_datetime64(series.times, "M")
    shifted = months + 12 * (np.arange(first - 2, last + 2) - months[0].astype("M8[Y]").astype(int))[:, None]
    starts, ends = from_datetime64(shifted), from_datetime64(shifted + 1)
    times = (starts + ends) / 2 if series.mid_month else starts + (series.times - from_datetime64(months))
    exists = times < ends  # 29 February, in most years, does not
    times, values = times[exists], np.broadcast_to(series.values, times.shape)[exists]
    times.flags.writeable = values.flags.writeable = False
    return times, values


def integrals(first: Series, second: Series, edges: np.ndarray) -> np.ndarray:
    """Of their product, from each edge to the next. Exact, as Simpson's rule is for two straight lines."""
    cuts = np.unique(np.concatenate([edges, *(each.knots(edges[0], edges[-1]) for each in (first, second))]))
    (a0, a1), (b0, b1) = ((each.at(cuts[:-1]), each.at(cuts[1:], "left")) for each in (first, second))
    areas = (a0 * b0 + a1 * b1 + (a0 + a1) * (b0 + b1)) / 6 * np.diff(cuts)
    return np.asarray(np.add.reduceat(areas, np.searchsorted(cuts, edges[:-1])))


def describe_gaps(gaps: tuple[tuple[float, float], ...]) -> Message:
    start, end = max(gaps, key=lambda gap: gap[1] - gap[0])
    return Message("case.gap" if len(gaps) == 1 else "case.gaps", count=len(gaps), longest=end - start, start=start)


def _interpolate(times: np.ndarray, values: np.ndarray, step: bool, t: np.ndarray, side: Side) -> np.ndarray:
    after = np.searchsorted(times, t, side)
    before = np.maximum(after - 1, 0)
    if step:
        return np.asarray(values[before])
    after = np.minimum(after, len(times) - 1)
    width = times[after] - times[before]
    share = (t - times[before]) / np.where(width > 0, width, np.inf)
    return np.where(share < 1, values[before] + share * (values[after] - values[before]), values[after])
