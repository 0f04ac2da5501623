"""Logs of events, such as overflows: each row lasts for its own time, with 0 between them."""

import re
from dataclasses import replace

import numpy as np

from wasp1d.case.inputs.joining import check_order, check_repeats, joined
from wasp1d.case.inputs.points import Points
from wasp1d.case.series import Series
from wasp1d.case.source.place import Place
from wasp1d.errors import InputError
from wasp1d.times import DAY, HOUR
from wasp1d.wording import tr

RATES = ("m3/s", "kg/d")  # the units of what adds up, where two events overlap
_OVERFLOW = re.compile(r"overflow|spill|storm|(?<![a-z])(cso|sso|events?)(?![a-z])|溢流|雨水|雨污", re.IGNORECASE)
_LEAST_ROWS = 4
_VARIED = 3.0  # the largest value over the smallest; a works' flow varies less
_IRREGULAR, _CLUSTERED = 0.15, 0.6  # the standard deviation of the intervals over their mean


def usual_step(points: Points) -> float:
    """The commonest time from a value other than 0 to the next row. Of several, the shortest."""
    steps = np.diff(points.starts)
    steps = steps[(steps > 0) & ((points.values[:-1] != 0) | ~points.values[:-1].any())]
    found, counts = np.unique(steps, return_counts=True)
    return float(found[np.argmax(counts)]) if len(found) else np.inf


def with_durations(points: Points, place: Place) -> Points:
    """A date covers its day. A logger's row covers one of the logger's intervals, from its time on."""
    if points.spans.all():
        return points
    check_order(points.starts, place)
    steps, instants = np.diff(points.starts, append=np.inf), points.spans == 0
    usual = usual_step(points) if (points.starts % DAY).any() else DAY
    closed = (steps == usual) | (np.append(points.values[1:], 1) == 0) | (points.values == 0)
    on_the_clock = usual <= HOUR and not (steps[:-1] % usual).any()
    if usual > DAY or (usual < DAY and closed.mean() < 1 / 3 and not on_the_clock):
        raise InputError(
            tr(
                "the times do not say how long each row lasts; name the columns of an event log with `start` and "
                '`end`, or give dates alone (in a file, period = "day") if each row covers its day'
            )
        )
    place.note("case.rows_last", duration=usual)
    return points._replace(spans=np.where(instants, np.minimum(steps, usual), points.spans))


def as_series(points: Points, unit: str, period: float | None, place: Place) -> Series:
    """The events as steps, with 0 between them. Rates that overlap are added, and other values averaged."""
    edges = np.union1d(points.starts, points.starts + points.spans)
    opens, closes = np.searchsorted(edges, [points.starts, points.starts + points.spans])
    lengths = closes - opens
    covered = np.arange(lengths.sum()) + np.repeat(opens - (np.cumsum(lengths) - lengths), lengths)
    count, total = (np.bincount(covered, each, len(edges)) for each in (None, np.repeat(points.values, lengths)))
    adds_up = unit in (*RATES, "mm/h")
    values = total / (1 if adds_up else np.maximum(count, 1))
    if (count > 1).any():
        place.warn("case.events_added" if adds_up else "case.events_averaged", time=edges[np.argmax(count > 1)])
    if period is None:
        if (run := place.reading.run) and not ((edges[1:] > run[0]) & (edges[:-1] < run[1]) & (count[:-1] > 0)).any():
            place.warn("case.no_event_in_run", first=edges[0], last=edges[-1])
        edges, values = np.append(edges[0] - DAY, edges), np.append(0, values)
    steps = Points(edges, np.zeros(len(edges)), values, points.source)
    check_repeats(steps, period, place)
    return replace(joined(steps, True, period, unit, place), intermittent=True)


def looks_like_a_log(points: Points, place: Place) -> bool:
    """Whether a flow or a load has rows only for when it ran: by its names, or by irregular dates and sizes."""
    steps = np.diff(points.starts)
    if not len(steps) or not points.values.all() or steps.min() < 0:
        return False
    lasting = np.maximum(points.spans[:-1], np.minimum(steps, min(usual_step(points), DAY)))
    if lasting.sum() > steps.sum() / 2:
        return False
    if _OVERFLOW.search(f"{place.key} {points.source}"):
        return True
    if "headwater" in place.steps or len(points.values) < _LEAST_ROWS:
        return False
    varied = points.values.max() >= _VARIED * points.values.min()
    return bool(steps.std() > (_IRREGULAR if varied else _CLUSTERED) * steps.mean())
