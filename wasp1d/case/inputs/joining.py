"""Joins points into a series, by lines or by steps, which may repeat."""

from typing import Any

import numpy as np

from wasp1d.case.inputs.kinds import Duration
from wasp1d.case.inputs.points import Points
from wasp1d.case.series import Cycle, Series, Yearly
from wasp1d.case.source.place import Place
from wasp1d.errors import InputError
from wasp1d.times import DAY, YEAR, from_datetime64, to_datetime64
from wasp1d.wording import tr

_MOST_KNOTS = 1e9


def check_repeats(points: Points, period: float | None, place: Place) -> None:
    if period and (run := place.reading.run) and (run[1] - run[0]) / period * len(points.values) > _MOST_KNOTS:
        raise InputError(
            tr("repeats so fast that the run has over {limit:,.0f} points; lengthen `repeat`", limit=_MOST_KNOTS)
        )


def period_of_repeat(repeat: Any, place: Place) -> float | None:
    if repeat is None:
        return None
    named = {"yearly": YEAR, "daily": DAY, "weekly": 7 * DAY}
    try:
        # A binary fraction of a second keeps the repeated times exact.
        return named.get(str(repeat).strip().lower()) or round(Duration(1).convert(repeat, place) * 1024) / 1024
    except InputError:
        raise InputError(
            tr('found repeat = {repeat!r}; expected "yearly", or a duration such as "1 d"', repeat=repeat)
        ) from None


def joined(points: Points, step: bool, period: float | None, unit: str, place: Place) -> Series:
    times, values = points.starts if step else points.starts + points.spans / 2, points.values
    check_order(times, place)
    if period is None:
        return Series(times, values, unit, step, points.source)
    if period == YEAR:
        return _yearly(points, times, step, unit)
    beyond = times[-1] - times[0] - period
    if beyond > 0:
        raise InputError(
            tr("spans {span:duration}, more than its repeat of {period:duration}", span=beyond + period, period=period)
        )
    if beyond < 0 or values[-1] != values[0]:
        if beyond == 0 and not step:
            place.warn("case.jump_on_repeat", last=values[-1], first=values[0])
        times, values = np.append(times, times[0] + period), np.append(values, values[0])
    return Cycle(
        times, values, unit, step, tr("{source}, repeated every {period:duration}", source=points.source, period=period)
    )


def _yearly(points: Points, times: np.ndarray, step: bool, unit: str) -> Yearly:
    month = to_datetime64(points.starts[0], "M")
    anniversary = from_datetime64(month + 12) + points.starts[0] - from_datetime64(month)
    if points.starts[-1] > anniversary or points.spans.max() > YEAR / 2:
        raise InputError(
            tr(
                "runs from {first:date} to {last:date}; a yearly repeat allows at most one year",
                first=times[0],
                last=times[-1],
            )
        )
    mid_month = not step and bool((points.spans > DAY).all())
    source = points.source if points.source == tr("monthly") else tr("{source}, repeated yearly", source=points.source)
    count = len(times) - bool(points.starts[-1] == anniversary and points.spans[-1])  # a second 1 January, say
    return Yearly(times[:count], points.values[:count], unit, step, source, mid_month=mid_month)


def check_order(times: np.ndarray, place: Place) -> None:
    steps = np.diff(times)
    if (steps < 0).any():
        index = int(np.argmax(steps < 0))
        raise InputError(
            tr(
                "{later:date} follows {earlier:date}; expected times in increasing order (a date without a time "
                "counts as noon)",
                later=times[index + 1],
                earlier=times[index],
            )
        )
    if (steps == 0).any():
        place.warn("case.time_given_twice", time=times[np.argmin(steps)])
