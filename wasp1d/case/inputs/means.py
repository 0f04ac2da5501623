"""Values that are the means of days, months or years: as steps, and as a curve that keeps each of them."""

import numpy as np

from wasp1d.case.inputs.points import Points
from wasp1d.case.series import Series
from wasp1d.times import DAY, period_of
from wasp1d.wording import tr

_ABOUT_A_MONTH = (25 * DAY, 35 * DAY)


def period_name(points: Points) -> str | None:
    """What each value is the mean of: "day", "month" or "year". None if there are instants, or periods overlap."""
    if not points.spans.all() or (np.diff(points.starts) < points.spans[:-1]).any():
        return None
    longest = points.spans.max()
    return "day" if longest <= DAY else "month" if longest <= 31 * DAY else "year"


def mostly_adjoin(points: Points) -> bool:
    """Whether the periods make up a record, and are not the dates of a few samples."""
    return len(points.starts) > 1 and bool(np.mean(np.diff(points.starts) == points.spans[:-1]) >= 0.5)


def as_months(points: Points) -> Points | None:
    """Samples that were taken about once a month, each as the value of its month."""
    if len(points.starts) < 2 or not _ABOUT_A_MONTH[0] <= np.median(np.diff(points.starts)) <= _ABOUT_A_MONTH[1]:
        return None
    months, month = np.unique(period_of(points.starts, "month")[0], return_inverse=True)
    return Points(*period_of(months, "month"), np.bincount(month, points.values) / np.bincount(month), points.source)


def with_gaps_bridged(points: Points) -> Points:
    """A gap becomes a period of its own, midway between its neighbours."""
    ends = points.starts + points.spans
    before = np.flatnonzero(points.starts[1:] > ends[:-1])
    return Points(
        np.insert(points.starts, before + 1, ends[before]),
        np.insert(np.minimum(points.spans, DAY), before + 1, DAY),
        np.insert(points.values, before + 1, (points.values[before] + points.values[before + 1]) / 2),
        points.source,
    )


def curve_through(steps: Series, t0: float, t1: float) -> Series:
    """Straight lines that keep the mean of each step from t0 to t1, and never leave the range of its neighbours.

    A highest or lowest step stays level. Any other passes through its own mean, at the time that balances the areas
    above and below it. So there is a jump only where two level steps meet.
    """
    starts, means = steps.points(t0, t1)
    lasting = np.append(np.diff(starts) > 0, True)
    starts, means = starts[lasting], means[lasting]
    spans, rises = np.diff(starts, append=starts[-1]), np.diff(means)
    level = np.ones(len(means), bool)
    level[1:-1] = rises[:-1] * rises[1:] <= 0
    edges = means[:-1] + rises * spans[:-1] / (spans[:-1] + spans[1:])
    edges = np.where(level[:-1], means[:-1], np.where(level[1:], means[1:], edges))
    first, last = (np.where(level, means, each) for each in (np.append(0, edges), np.append(edges, 0)))
    share = np.divide(last - means, last - first, out=np.zeros(len(means)), where=last != first)
    times = np.column_stack([starts, starts + share * spans, starts + spans]).ravel()
    values = np.column_stack([first, means, last]).ravel()
    new = np.append(True, (np.diff(times) != 0) | (np.diff(values) != 0))
    return Series(times[new], values[new], steps.unit, source=tr("{source}, keeping each mean", source=steps.source))
