"""What a step adds to the statistics while a bed is dry is taken out again. No step is changed by it."""

from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.records import WATER, Array, Samples, Statistics, Water

VOLUME = WATER.index("volume")


@compiled
def find_dry(water: Water, statistics: Statistics, samples: Samples, month: int) -> bool:
    """Whether any cell is dry at either end of the step. If so, the sums are kept as they are before it."""
    dry, count = statistics.dry, 0
    for stage in (0, 2):
        flow, depth = water.flow[stage], water.depth[stage]
        for i in range(len(dry.depth)):
            count += (abs(flow[i]) <= dry.flow) & (depth[i] < dry.depth[i])
    if count == 0:
        return False
    for i in range(len(dry.depth)):
        flowing = _share_above(abs(water.flow[0, i]) - dry.flow, abs(water.flow[2, i]) - dry.flow)
        dry.wet[i] = max(flowing, _share_above(water.depth[0, i] - dry.depth[i], water.depth[2, i] - dry.depth[i]))
    _copy(statistics.integral[month], dry.integral)
    _copy(statistics.lowest[month], dry.lowest)
    _copy(statistics.highest[month], dry.highest)
    _copy(statistics.stock[month], dry.stock)
    _copy(statistics.beyond[month], dry.beyond)
    _copy(samples.running_integral, samples.integral_before)
    return True


@compiled
def leave_out_dry(statistics: Statistics, step: float, month: int) -> None:
    """Of the water's own sums only the volume is cut, since it weights the concentrations."""
    dry, integral, volume = statistics.dry, statistics.integral[month], len(statistics.dry.lowest) + VOLUME
    for i in range(len(dry.wet)):
        wet = dry.wet[i]
        if wet < 1.0:
            dry.seconds[month, i] += (1.0 - wet) * step
            for row in range(len(dry.lowest)):
                statistics.lowest[month, row, i], statistics.highest[month, row, i] = (
                    dry.lowest[row, i],
                    dry.highest[row, i],
                )
                statistics.stock[month, row, i] = _cut(dry.stock[row, i], statistics.stock[month, row, i], wet)
                integral[row, i] = _cut(dry.integral[row, i], integral[row, i], wet)
            integral[volume, i] = _cut(dry.integral[volume, i], integral[volume, i], wet)
            for k in range(len(dry.beyond)):
                statistics.beyond[month, k, i] = _cut(dry.beyond[k, i], statistics.beyond[month, k, i], wet)


@compiled
def leave_out_at_stations(wet_share: Array, samples: Samples, due: int, stop: int, time: float, step: float) -> None:
    """A station is dry while any cell that it sees is."""
    parts, first, before = samples.stations, 0, samples.integral_before
    while first < len(parts):
        k, last, wet = parts[first].station, first, 1.0
        while last < len(parts) and parts[last].station == k:
            wet = min(wet, wet_share[parts[last].cell]) if parts[last].share > 1e-9 else wet
            last += 1
        for row in range(before.shape[1] - len(WATER) if wet < 1.0 else 0):
            so_far = 0.0
            for index in range(first, last):
                so_far += before[index, row]
                samples.running_integral[index, row] = _cut(
                    before[index, row], samples.running_integral[index, row], wet
                )
            for reading in range(due, stop):
                samples.integral_at_stations[row, reading, k] = _cut(
                    so_far, samples.integral_at_stations[row, reading, k], wet
                )
        for reading in range(due, stop):
            samples.dry_at_stations[reading, k] = wet < 1.0
        since = time
        for reading in range(due, stop + 1):
            until = samples.station_times[reading] if reading < stop else time + step
            samples.dry_seconds[reading, k] += (1.0 - wet) * (until - since)
            since = until
        first = last


@compiled
def _share_above(first: float, final: float) -> float:
    """Of a straight line between two values, the share that is above 0."""
    if min(first, final) > 0.0:
        return 1.0
    return max(first, final) / abs(final - first) if max(first, final) > 0.0 else 0.0


@compiled
def _cut(before: float, after: float, share: float) -> float:
    return before + share * (after - before)


@compiled
def _copy(source: Array, target: Array) -> None:
    for row in range(source.shape[0]):
        for i in range(source.shape[1]):
            target[row, i] = source[row, i]
