"""What a step reads of the series, and how far it may reach along them."""

from wasp1d.solver.dynamic.kernels import records as kinds
from wasp1d.solver.dynamic.kernels.records import Drivers, Routing
from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.kernels.trbdf2 import GAMMA, bulge_of
from wasp1d.solver.records import Array

ROUNDING = 2e-6  # s, several times that of a date


@compiled
def set_inputs(work: Routing, stage: int, elapsed: float) -> None:
    drivers, channels, wanted = work.drivers, work.channels, work.motion.wanted
    values = drivers.values
    window, share = _place(drivers, work.watch[0].window, work.watch[0].last, elapsed)
    for k in range(len(drivers.varying)):
        values[drivers.varying[k]] = _value(drivers, window, share, k)
    for k in range(len(channels.entries)):
        drivers.inflow[stage, k] = values[channels.entries[k]]
    for feed in channels.feeds:
        drivers.lateral[feed.cell] = 0.0
    for feed in channels.feeds:
        drivers.lateral[feed.cell] += feed.share * values[feed.series]
    for i in channels.fixed:
        wanted[i] = 0.0
    for link in channels.links:
        if link.kind == kinds.INTAKE:
            wanted[link.source] += link.factor * values[link.series]


@compiled
def _place(drivers: Drivers, first: int, last: int, elapsed: float) -> tuple[int, float]:
    """The window of a time since the start of the first, and the share of it that has passed."""
    windows = drivers.windows
    window, last = min(first, len(windows) - 1), min(last, len(windows) - 1)
    while window < last and elapsed > windows[window].span:
        elapsed, window = elapsed - windows[window].span, window + 1
    return window, elapsed / windows[window].span


@compiled
def _value(drivers: Drivers, window: int, share: float, k: int) -> float:
    return (1.0 - share) * drivers.at_start[window, k] + share * drivers.at_end[window, k]


@compiled
def slope_of(drivers: Drivers, window: int, series: int) -> float:
    for k in range(len(drivers.varying)):
        if drivers.varying[k] == series:
            return float((drivers.at_end[window, k] - drivers.at_start[window, k]) / drivers.windows[window].span)
    return 0.0


@compiled
def last_window(work: Routing, longest: float, allowed: float) -> int:
    """A step takes several whole windows if the levels that it passes over lie on the parabola through its stages."""
    drivers, windows, first = work.drivers, work.drivers.windows, work.watch[0].window
    last, reach = first, windows[first].start + longest
    if work.watch[0].elapsed > 0.0:
        return first
    while last + 1 < len(windows) and drivers.passable[last + 1]:
        if windows[last + 1].start + windows[last + 1].span > reach:
            break
        last += 1
    while last > first and _most_missed(drivers, first, last) > allowed:
        last -= 1 + (last - first) // 8
    return last


@compiled
def _most_missed(drivers: Drivers, first: int, last: int) -> float:
    windows, most = drivers.windows, 0.0
    step = windows[last].start - windows[first].start + windows[last].span
    window, share = _place(drivers, first, last, GAMMA * step)
    for k in drivers.levels:
        start, end = drivers.at_start[first, k], drivers.at_end[last, k]
        bulge = bulge_of(start, _value(drivers, window, share, k), end)
        for passed in range(first + 1, last + 1):
            t = (windows[passed].start - windows[first].start) / step
            most = max(most, abs(start + t * (end - start + bulge * (1.0 - t)) - drivers.at_start[passed, k]))
    return most


@compiled
def replayed_step(times: Array, now: float) -> float:
    """The length of the step that another run took from this time, never rounded down; 0 if it took none."""
    low, high, now = 0, len(times) - 1, now + ROUNDING
    if high < 1 or not times[0] <= now < times[high]:
        return 0.0
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if times[middle] <= now else (low, middle)
    return times[high] - times[low] + ROUNDING
