"""The one clock and calendar. Times are float seconds since 1970-01-01, in local standard time."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from wasp1d.errors import InputError
from wasp1d.wording import EPOCH, month_name, tr

HOUR = 3600.0
DAY = 86400.0
YEAR = 365.25 * DAY
ALL_MONTHS = tuple(range(1, 13))
_CALENDAR = {"day": "D", "month": "M", "year": "Y"}
_STAMP = re.compile(r"(\d{4})(?:[-/.年](\d\d?)月?(?:(?:[-/.]|(?<=月))(\d\d?)日?(?:[Tt ]+(\d\d?)(:.*))?)?)?年?")


def seconds(moment: datetime) -> float:
    """A naive datetime on the clock that series use."""
    return (moment - EPOCH).total_seconds()


def moment_at(time: float) -> datetime:
    """The naive datetime of a time in seconds."""
    return EPOCH + timedelta(seconds=float(time))


def hours_between(start: float, end: float) -> float:
    """From one time of day to another, in hours: past midnight if need be, and a whole day if they are the same."""
    return (end - start) % 24 or 24.0


def period_of(times: np.ndarray, resolution: str) -> tuple[np.ndarray, np.ndarray]:
    """The start and length of the day, month or year that holds each time. Any other resolution is an instant."""
    if resolution not in _CALENDAR:
        return times, np.zeros(len(times))
    periods = to_datetime64(times, _CALENDAR[resolution])
    starts = from_datetime64(periods)
    return starts, from_datetime64(periods + 1) - starts


def period_starts(t0: float, t1: float, unit: str) -> np.ndarray:
    """The start of each calendar day ("D"), month ("M") or year ("Y") that the span reaches into."""
    first, last = to_datetime64(np.array([t0, np.ceil(t1) - 1]), unit)
    return from_datetime64(np.arange(first, last + 1))


def multiples(interval: float, t0: float, t1: float, origin: float = 0.0) -> np.ndarray:
    """The times from t0 to t1 that lie a whole number of intervals from the origin, to the millisecond."""
    counts = np.arange(np.floor((t0 - origin) / interval), np.ceil((t1 - origin) / interval) + 1)
    times = origin + np.round(counts * interval, 3)
    return times[(times >= t0) & (times <= t1)]


def month_of(times: np.ndarray) -> np.ndarray:
    """The calendar month of each time, in seconds or as datetime64, from 1 to 12."""
    return to_datetime64(times, "M").astype(int) % 12 + 1


def month_names(starts: np.ndarray, years: bool = True) -> list[str]:
    """Such as "Jun 2012", or without `years` "Jun", for datetime64 values."""
    months = starts.astype("M8[M]").astype(int).tolist()
    return [month_name(month % 12 + 1, 1970 + month // 12 if years else None, short=True) for month in months]


def to_datetime64(times: np.ndarray, unit: str = "ms") -> np.ndarray:
    """From seconds or datetime64: to the nearest millisecond, or the day, month or year that holds each time."""
    if times.dtype.kind != "M":
        milliseconds = np.round(times * 1000) if unit == "ms" else np.floor(times) * 1000
        times = milliseconds.astype("int64").astype("M8[ms]")
    return times.astype(f"M8[{unit}]")


def from_datetime64(times: np.ndarray) -> np.ndarray:
    return times.astype("M8[ms]").astype("int64") / 1000


class Calendar:
    """The times at which a run is saved, summed up or compared with observations (`sampled`)."""

    def __init__(
        self, start: float, end: float, output_every: float, station_every: Iterable[float], sampled: list[np.ndarray]
    ) -> None:
        self.start, self.end = start, end
        self._output_every, self._station_every, self._sampled = output_every, set(station_every), sampled
        self._counts: dict[str, int] = {}
        self.months = period_starts(start, end, "M")
        self.month_ends = np.append(self.months[1:], end)

    def outputs(self, t0: float, t1: float) -> np.ndarray:
        return self._regular({self._output_every}, t0, t1)

    def station_outputs(self, t0: float, t1: float) -> np.ndarray:
        return self._regular(self._station_every, t0, t1) if self._station_every else np.empty(0)

    def years(self) -> Iterator[tuple[float, float]]:
        """The run in pieces of at most a calendar year, so that a long one never holds all its times at once."""
        return pairwise([self.start, *period_starts(self.start, self.end, "Y")[1:], self.end])

    def count(self, times: Callable[[float, float], np.ndarray]) -> int:
        """How many outputs, or station outputs, the run has."""
        if times.__name__ not in self._counts:
            self._counts[times.__name__] = sum(int((times(t0, t1) < t1).sum()) for t0, t1 in self.years()) + 1
        return self._counts[times.__name__]

    def readings(self, t0: float, t1: float) -> np.ndarray:
        """Every time at which the stations are read: for their own series, or for an observation."""
        times = np.unique(np.concatenate([self.station_outputs(t0, t1), *self._sampled]))
        return times[(times >= t0) & (times <= t1)]

    def _regular(self, intervals: set[float], t0: float, t1: float) -> np.ndarray:
        times = [multiples(interval, t0, t1, self.start) for interval in intervals]
        if len(times) == 1 and (t1 < self.end or self.end in times[0][-1:]):
            return times[0]
        return np.unique(np.concatenate([*times, [self.end] if t1 == self.end else []]))


def read_moment(value: Any, utc_offset: float | None) -> tuple[datetime, str]:
    """A TOML date or date-time, a year, or ISO text, with its resolution: "instant", "day", "month" or "year"."""
    moment, resolution = _parse(value)
    if not 1700 <= moment.year <= 2250:
        raise InputError(tr("found the year {year}; expected a year from 1700 to 2250", year=moment.year))
    if moment.tzinfo is not None:
        if utc_offset is None:
            raise InputError(
                tr(
                    "{time} carries a time zone; leave the zone out, or say what local standard time is, "
                    'as in utc_offset = "8 h" under [time]',
                    time=moment.isoformat(),
                )
            )
        moment = moment.astimezone(UTC).replace(tzinfo=None) + timedelta(seconds=utc_offset)
    return moment, resolution


def _parse(value: Any) -> tuple[datetime, str]:
    if isinstance(value, datetime):
        return value, "instant"
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day), "day"
    match = _STAMP.fullmatch(str(value).strip()) if isinstance(value, str | int) else None
    if match:
        year, month, day, hour, rest = match.groups()
        try:
            midnight = datetime(int(year), int(month or 1), int(day or 1))
            if hour is None:
                return midnight, "day" if day else "month" if month else "year"
            if hour == "24" and not rest.strip(":0"):
                return midnight + timedelta(days=1), "instant"
            return datetime.fromisoformat(f"{midnight.date()}T{int(hour):02}{rest}"), "instant"
        except (ValueError, OverflowError):
            pass
    raise InputError(
        tr("found {value}; expected a date such as 2012-03-05 or 2012-03-05T14:30:00", value=str(value)[:60])
    )
