"""Series that are worked out and not given: sunlight, a day's mean, and a schedule."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wasp1d.case import Series
from wasp1d.case.series import Cycle, Side
from wasp1d.times import DAY, HOUR, month_of, multiples, period_starts

SUN_INTERVAL = 1800.0  # s between the points of computed light


class Derived(ABC):
    """As much of a Series as a run needs."""

    constant: float | None = None
    jumps = True  # it may

    @abstractmethod
    def at(self, t: ArrayLike, side: Side = "right") -> np.ndarray: ...

    @abstractmethod
    def knots(self, t0: float, t1: float) -> np.ndarray: ...


Input = Series | Derived


def repeats_daily(series: Input) -> bool:
    return isinstance(series, Cycle) and series.constant is None and DAY % series.period == 0


def _day_of(t: ArrayLike, side: Side) -> np.ndarray:
    days = np.asarray(t) / DAY
    return np.floor(days) if side == "right" else np.ceil(days) - 1


@dataclass(frozen=True)
class Sunlight(Derived):
    """Radiation at the surface in W/m2: Haurwitz's clear sky, times 1 - 0.65 cloud²."""

    latitude: float
    longitude: float
    cloud: Series
    utc_offset: float | None  # s; without it, the clock is that of the nearest multiple of 15° of longitude

    def at(self, t: ArrayLike, side: Side = "right") -> np.ndarray:
        t = np.asarray(t, dtype=float)
        before = np.floor(t / SUN_INTERVAL) * SUN_INTERVAL
        start = self._clear_sky(before)
        clear = start + (self._clear_sky(before + SUN_INTERVAL) - start) * (t - before) / SUN_INTERVAL
        return clear * (1 - 0.65 * self.cloud.at(t, side) ** 2)

    def knots(self, t0: float, t1: float) -> np.ndarray:
        return np.concatenate([multiples(SUN_INTERVAL, t0, t1), self.cloud.knots(t0, t1)])

    def _clear_sky(self, t: np.ndarray) -> np.ndarray:
        height = self.sine_of_height(t)
        return np.where(height > 0, 1098 * height * np.exp(-0.057 / np.maximum(height, 1e-3)), 0.0)

    def sine_of_height(self, t: np.ndarray) -> np.ndarray:
        offset = round(self.longitude / 15) * HOUR if self.utc_offset is None else self.utc_offset
        # The Astronomical Almanac's short formulas, in days from noon on 1 January 2000 (UTC).
        days = (t - offset) / DAY - 10957.5
        anomaly = np.radians(357.528 + 0.9856003 * days)
        ecliptic = np.radians(280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
        tilt = np.radians(23.439)
        declination = np.arcsin(np.sin(tilt) * np.sin(ecliptic))
        ascension = np.arctan2(np.cos(tilt) * np.sin(ecliptic), np.cos(ecliptic))
        hour_angle = np.radians(280.46062 + 360.98564737 * days + self.longitude) - ascension
        latitude = np.radians(self.latitude)
        return np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)


@dataclass(frozen=True)
class SunHeight(Derived):
    """In degrees above the horizon. It adds no points to those of the light, unless they are over an hour apart."""

    sun: Sunlight
    light: Input
    jumps = False

    def at(self, t: ArrayLike, side: Side = "right") -> np.ndarray:
        return np.degrees(np.arcsin(self.sun.sine_of_height(np.asarray(t, dtype=float)).clip(-1, 1)))

    def knots(self, t0: float, t1: float) -> np.ndarray:
        own, hours = np.unique([t0 - DAY, *self.light.knots(t0 - HOUR, t1 + HOUR), t1 + DAY]), multiples(HOUR, t0, t1)
        in_gaps = np.diff(own)[np.searchsorted(own, hours) - 1] > HOUR
        return np.concatenate([own[(own >= t0) & (own <= t1)], hours[in_gaps]])


@dataclass(frozen=True)
class DailyMean(Derived):
    """Each calendar day's mean of a series, from midnight to midnight."""

    series: Input

    def at(self, t: ArrayLike, side: Side = "right") -> np.ndarray:
        days = _day_of(t, side)
        midnights = np.arange(days.min(), days.max() + 2) * DAY
        edges = np.union1d(midnights, self.series.knots(midnights[0], midnights[-1]))
        areas = (self.series.at(edges[:-1]) + self.series.at(edges[1:], "left")) / 2 * np.diff(edges)
        means = np.add.reduceat(areas, np.searchsorted(edges, midnights[:-1])) / DAY
        return np.asarray(means[(days - days.min()).astype(int)])

    def knots(self, t0: float, t1: float) -> np.ndarray:
        return multiples(DAY, t0, t1)


@dataclass(frozen=True)
class Schedule(Derived):
    """`level` in these calendar months and between these hours of the day, and 0 otherwise."""

    level: float
    months: tuple[int, ...]
    hours: tuple[float, float]

    def at(self, t: ArrayLike, side: Side = "right") -> np.ndarray:
        days = _day_of(t, side)
        month = np.asarray(month_of(days * DAY))
        start, end = self._seconds
        second = np.asarray(t) - days * DAY + (1e-4 if side == "right" else -1e-4)
        running = (second > start) & (second < end) if start < end else (second > start) | (second < end)
        return np.where(running & (month[..., None] == self.months).any(axis=-1), self.level, 0.0)

    def knots(self, t0: float, t1: float) -> np.ndarray:
        if self._seconds == (0.0, DAY):
            months = period_starts(t0, t1 + 1.0, "M")
            return np.asarray(months[(months >= t0) & (months <= t1)])
        return np.concatenate([multiples(DAY, t0, t1, origin) for origin in {0.0, *self._seconds}])

    @property
    def _seconds(self) -> tuple[float, float]:
        return float(round(self.hours[0] * HOUR)), float(round(self.hours[1] * HOUR))


def schedule(level: float, months: tuple[int, ...], hours: tuple[float, float]) -> Input:
    always = len(set(months)) == 12 and tuple(hours) == (0, 24)
    return Series.of(level) if always else Schedule(level, tuple(months), hours)
