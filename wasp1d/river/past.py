"""What is taken to have driven the river before a run's start: its first day repeated, and its sluices' schedules."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from wasp1d.case import Case, Series, Weir
from wasp1d.case.series import Cycle, Side, Yearly
from wasp1d.messages import Message
from wasp1d.river.derived import DailyMean, Derived, Input, Schedule, Sunlight, repeats_daily
from wasp1d.river.flows import steady_flow
from wasp1d.river.grid import Grid
from wasp1d.times import DAY, HOUR, multiples

FLUSHES = 4  # travel times, after which even a stirred tank holds only 2% of its first water
LONGEST_MEMORY = 120 * DAY  # of what the water holds
LONGEST_STORAGE = 366 * DAY  # of a pool's level, before that
ROUNDING = 1e-3  # of a flow or a volume
LUNAR_DAY = 24.8412 * HOUR  # two tides
LEAST_TIDE = 0.01  # m of rise and of fall


def daily_tide(level: Series, start: float, end: float) -> Series | None:
    """The run's first lunar day, or twice its first tide, as a cycle of 24 hours. None if the level has no tide.

    It is tilted so that it ends where it began. A tide both rises and falls, and goes on doing so: a flood does not.
    """
    if repeats_daily(level):
        return level
    span = LUNAR_DAY if max(end, level.times[-1]) >= start + LUNAR_DAY or isinstance(level, Cycle) else LUNAR_DAY / 2
    for begins in (start + span, start) if end >= start + 2 * span else (start,):
        times = np.union1d([begins, begins + span], level.knots(begins, begins + span))
        values = level.at(times)
        if (
            min(np.max(values - np.minimum.accumulate(values)), np.max(np.maximum.accumulate(values) - values))
            < LEAST_TIDE
        ):
            return None
    shares = (times - start) / span
    if level.step:
        shares, values = np.repeat(shares, 2)[1:], np.repeat(values, 2)[:-1]
    return Cycle(start + shares * (DAY * span / LUNAR_DAY), values - shares * (values[-1] - values[0]), level.unit)


def tides_of(case: Case) -> dict[Series, Series]:
    """Each outlet's level that has a tide, with its `daily_tide`."""
    levels = (outlet.level for outlet in case.outlets if outlet.level.constant is None)
    return {level: tide for level in levels if (tide := daily_tide(level, *case.time.span))}


def has_daily_cycle(inputs: Iterable[Input], start: float) -> bool:
    """Whether any of these brings day and night: a daily repeat, a timer, or light that changes within the day."""
    for series in inputs:
        light = series.series if isinstance(series, DailyMean) else None
        if repeats_daily(series) or isinstance(light, Sunlight):
            return True
        if isinstance(series, Schedule) and series.hours != (0, 24):
            return True
        if light and np.count_nonzero(abs(light.knots(start, start + DAY) - start - DAY / 2) < DAY / 2) > 1:
            return True
    return False


@dataclass(frozen=True)
class FirstDay(Derived):
    """The 24 hours of a series from `start`, again and again."""

    series: Input
    start: float

    def at(self, t: ArrayLike, side: Side = "right") -> np.ndarray:
        phase = (np.asarray(t) - self.start) % DAY
        return self.series.at(self.start + (np.where(phase == 0, DAY, phase) if side == "left" else phase), side)

    def knots(self, t0: float, t1: float) -> np.ndarray:
        phases = np.append(self.series.knots(self.start, self.start + DAY) - self.start, 0.0)
        times = (multiples(DAY, t0 - DAY, t1, self.start)[:, None] + phases).ravel()
        return times[(times >= t0) & (times <= t1)]


@dataclass(frozen=True)
class _Sluice:
    """Before `since`, its schedule says nothing, and it is taken to have kept its pool full."""

    weir: Weir
    release: Series
    since: float
    volume: float  # m3 below the crest
    times: np.ndarray
    inflow: np.ndarray  # m3/s at those times, were nothing stored upstream

    @cached_property
    def past_release(self) -> Series:
        if self.since == -math.inf:
            return self.release
        start = self.times[-1]
        first = min(self.since, start)
        before = min(float(self.release.at(first)), self.inflow[self.times <= max(first, self.times[0])].min())
        edges = np.union1d([first, start], self.release.knots(first, start))
        values = np.column_stack([self.release.at(edges, "left"), self.release.at(edges)]).ravel()
        return Series(np.repeat(edges, 2), np.append(before, values[1:])) if first < start else Series.of(before)

    def replay_from(self, latest: float) -> float | None:
        """The last time up to `latest` from which a full pool comes to the right level. None if it has been steady."""
        times, release = self.times, self.past_release
        rates = (release.at(times[:-1]) - self.inflow[:-1] + release.at(times[1:], "left") - self.inflow[1:]) / 2
        drawn = np.append(0.0, np.cumsum(rates * np.diff(times)))
        full, early = drawn - np.minimum.accumulate(drawn) <= ROUNDING * self.volume, times <= latest
        lowest, highest = self.release.extremes(min(max(latest, self.since), times[-1]), times[-1])
        if full[~early].all() and lowest == highest:
            return None
        emptied = np.maximum.accumulate(drawn[early][::-1])[::-1] - drawn[early] >= self.volume
        return float(times[early][full[early] | emptied][-1])


class Past:
    """Weather and timers repeat the first day, and so does whatever repeats daily. Other inputs keep their first value.

    Tides repeat their first lunar day, made 3% quicker.

    Where a sluice's schedule has been at work, flows and repeating inputs take the values that they had.
    """

    def __init__(self, grid: Grid, travel_time: float) -> None:
        self.grid, self.start = grid, grid.case.time.span[0]
        self._memory = min(max(FLUSHES * travel_time, DAY), LONGEST_MEMORY)
        self.tides = tides_of(grid.case)
        self._sluices = list(self._find_sluices()) if any(weir.release for weir, _ in grid.weirs) else []

    @cached_property
    def sluice_days(self) -> int:
        """For how long before the start the schedules have to be followed."""
        times = [each.replay_from(self.start - self._memory) for each in self._sluices]
        return max((math.ceil((self.start - time) / DAY) for time in times if time is not None), default=0)

    def warnings(self) -> Iterator[Message]:
        for each in self._sluices:
            release, inflow = float(each.release.at(self.start)), each.inflow[-1]
            if each.since >= self.start and release > (1 + ROUNDING) * inflow:
                names = {"sluice": each.weir.name, "pool": each.weir.pool}
                yield Message("run.pool_starts_full", release=release, inflow=inflow, **names)

    def of(self, series: Input, sluice: str | None = None) -> Input:
        """An input, or the release of that sluice, as it was before the start."""
        if sluice is not None:
            return next(each.past_release for each in self._sluices if each.weir.name == sluice)
        if series.constant is not None or repeats_daily(series):
            return series
        if isinstance(series, Series) and series in self.tides:
            return self.tides[series]
        if isinstance(series, Derived) or series in self._weather:
            return FirstDay(series, self.start)
        if self.sluice_days and (isinstance(series, Cycle) or series in self._known_flows):
            return series
        return Series.of(float(series.at(self.start)))

    @cached_property
    def _weather(self) -> set[Series | None]:
        environments = [self.grid.case.environment_of(stretch.water) for stretch in self.grid.stretches]
        names = (
            "light",
            "temperature",
            "wind",
            "do_saturation",
            "air_temperature",
            "dew_point",
            "humidity",
            "cloud",
            "shade",
        )
        return {getattr(environment, name) for environment in environments for name in names}

    @cached_property
    def _flows(self) -> list[Series]:
        """What enters, and then what is withdrawn."""
        return [*(each.inflow.flow for each in self.grid.entries), *(each.flow for each, _ in self.grid.withdrawals)]

    @cached_property
    def _known_flows(self) -> set[Series]:
        """Values before the run have not been checked, so a record that is negative there is not followed."""
        earliest = self.start - self._memory - LONGEST_STORAGE
        return {flow for flow in self._flows if flow.constant is None and flow.extremes(earliest, self.start)[0] >= 0}

    def _find_sluices(self) -> Iterator[_Sluice]:
        grid, start = self.grid, self.start
        earliest = start - self._memory - LONGEST_STORAGE
        places = [*((each.place, 1) for each in grid.entries), *((place, -1) for _, place in grid.withdrawals)]
        shares = np.zeros((len(places), grid.count))
        for row, (place, sign) in zip(shares, places, strict=True):
            row[place.cells] = sign * place.shares
        for row, cell in zip(shares[len(grid.entries) :], grid.returns, strict=True):
            row[cell] += cell >= 0  # a pump's water comes back
        shares, level_full = grid.accumulated(shares), steady_flow(grid, lambda series: 0.0).volume
        for weir, cell in grid.weirs:
            if weir.release is None:
                continue
            times = np.union1d(multiples(HOUR, earliest, start, start), weir.release.knots(earliest, start))
            feeding = [(flow, share) for flow, share in zip(self._flows, shares[:, cell], strict=True) if share]
            known = [flow for flow, _ in feeding if flow in self._known_flows]
            inflow = np.zeros(len(times))
            for flow, share in feeding:
                inflow += share * flow.at(times if flow in known else start)
            since = _first_time(weir.release)
            if weir.release.constant is not None:  # one that would drain its pool for good has no past to follow
                lasting = weir.release.constant <= (1 + ROUNDING) * inflow.mean()
                since = min(map(_first_time, known), default=start) if lasting else start
            elif weir.release.at(times).min() < 0:
                since = start
            volume = level_full[grid.within((weir.pool or "",))].sum()
            yield _Sluice(weir, weir.release, since, volume, times, np.maximum(inflow, 0.0))


def _first_time(series: Series) -> float:
    return -math.inf if isinstance(series, Cycle | Yearly) else float(series.times[0])
