"""Statistics, saved instants and the stations' series, all from the parabola through a step's three stages."""

import math

from wasp1d.solver.jit.compiling import compiled, inlined
from wasp1d.solver.jit.elementary import bits, from_bits
from wasp1d.solver.kernels import dry_beds
from wasp1d.solver.kernels.transport import SAVE_WATER, at_junctions
from wasp1d.solver.kernels.trbdf2 import bulge_of
from wasp1d.solver.records import MIDDLE, WATER, Array, Curve, Row, Samples, Statistics, Table, Work

FLOW, DEPTH, VELOCITY, TEMPERATURE, VOLUME, LEVEL = range(len(WATER))


@inlined
def record_step(
    work: Work, statistics: Statistics, samples: Samples, clock: Row, time: float, step: float, month: int, last: bool
) -> None:
    """`last` says that the step ends its batch, and so takes any time that is left."""
    start, end, substances, water, curve = clock.start, 2 - clock.start, work.substances, work.water, statistics.curve
    states, concentration = len(substances.lowest), substances.concentration
    first_output, first_water = states + len(statistics.parts), statistics.lowest.shape[1]
    of_water = (water.flow, water.depth, water.velocity, water.temperature, water.volume, water.level)
    saves = _due(samples.save_times, clock.saved, math.inf if last else time + step)
    readings = _due(samples.station_times, clock.sampled, math.inf if last else time + step)
    some_dry = dry_beds.find_dry(water, statistics, samples, month)
    highest_level = work.network.sections.highest
    for i in range(len(highest_level)):
        highest_level[i] = max(highest_level[i], water.level[start, i], water.level[end, i])
    rows = first_water + (len(WATER) if len(highest_level) else LEVEL)
    for row in range(rows if len(samples.stations) else len(samples.saved)):
        lowest, highest, kind = 0.0, math.inf, row - first_water
        if row < states:
            first, middle, final = concentration[start, row], concentration[MIDDLE, row], concentration[end, row]
            lowest, highest = substances.lowest[row], substances.highest[row]
        elif row >= first_output and kind < 0:
            own = work.settings.first_output + row - first_output
            first, middle, final = substances.rate[start, own], substances.rate[MIDDLE, own], substances.rate[end, own]
            lowest = -math.inf if _any_negative(first, middle, final) else 0.0
        else:
            if kind < 0:
                _add_up(statistics.parts[row - states], work.parcels.zone_edges, concentration, curve.total)
            stages = of_water[kind] if kind >= 0 else curve.total
            first, middle, final = stages[start], stages[MIDDLE], stages[end]
            signed = kind in (TEMPERATURE, LEVEL) or (kind == VELOCITY and work.settings.routed_ahead)
            lowest = -math.inf if signed else 0.0
        _fit(
            first,
            middle,
            final,
            lowest,
            highest,
            curve,
            step,
            statistics.integral[month, row],
            water.least_flow if kind == FLOW else work.oxygen.held,
            kind == FLOW or row == work.settings.oxygen,
        )
        if kind < 0:
            least, peak = _extremes(first, final, curve, statistics.lowest[month, row], statistics.highest[month, row])
            if row < states:
                work.accuracy.peak[row] = max(work.accuracy.peak[row], peak)
            elif lowest < 0.0:  # the range is found for values from 0 up
                least, peak = -math.inf, math.inf
            if work.settings.volumes_vary and (row < work.bed.first or states <= row < first_output):
                _add_stock(first, final, curve.bulge, water.volume, start, step, statistics.stock[month, row])
            for k in range(len(statistics.limits)):
                limit = statistics.limits[k]
                if limit.substance == row and (peak > limit.level if limit.side > 0.0 else least < limit.level):
                    _time_beyond(first, final, curve, limit, step, statistics.beyond[month, k])
        if saves > clock.saved and row < len(samples.saved):
            length, restricted = work.network.length, samples.restricted
            for k, (stage, values) in enumerate(((start, first), (end, final), (MIDDLE, curve.bulge))):
                weights = work.bed.area if work.bed.first <= row < states else water.volume[stage]
                restrict(samples.groups, values, weights if kind < 0 else length, kind, restricted[k])
            _save(samples, row, clock.saved, saves, time, step, -math.inf if kind == FLOW else lowest, highest)
        _read_stations(samples, row, kind, clock.sampled, readings, first, final, curve.bulge, time, step)
    if some_dry:
        dry_beds.leave_out_dry(statistics, step, month)
        dry_beds.leave_out_at_stations(statistics.dry.wet, samples, clock.sampled, readings, time, step)
    if work.settings.routed_ahead and (saves > clock.saved or readings > clock.sampled):
        at_junctions(work, SAVE_WATER, start, step)
    if time == clock.filled_at:
        _save_before_filling(work, samples, clock, saves, readings)
    clock.saved, clock.sampled = saves, readings


@compiled
def _save_before_filling(work: Work, samples: Samples, clock: Row, saves: int, readings: int) -> None:
    """The instant at which a floor comes on is saved as the river was just before."""
    s, do = work.settings.oxygen, work.oxygen.before_filling
    if saves > clock.saved and samples.save_times[clock.saved] == clock.filled_at:
        restrict(samples.groups, do, work.water.volume[clock.start], -1 - s, samples.saved[s, clock.saved])
    if readings > clock.sampled and samples.station_times[clock.sampled] == clock.filled_at:
        for part in samples.stations:
            filling = work.substances.concentration[clock.start, s, part.cell] - do[part.cell]
            samples.at_stations[s, clock.sampled, part.station] -= part.share * filling


@compiled
def _due(times: Array, first: int, before: float) -> int:
    while first < len(times) and times[first] < before:
        first += 1
    return first


@compiled
def _any_negative(first: Array, middle: Array, final: Array) -> bool:
    count = 0
    for i in range(len(first)):
        count += min(first[i], min(middle[i], final[i])) < 0.0
    return count > 0


@compiled
def _add_up(parts: Array, zone_edges: Array, concentration: Array, total: Array) -> None:
    states = parts.shape[1] - 1
    for z in range(len(parts)):
        first, count, constant = max(zone_edges[z], 0), zone_edges[z + 1] - zone_edges[z], parts[z, states]
        for stage in range(3):
            for i in range(count):
                total[stage, first + i] = constant
            for s in range(states):
                weight = parts[z, s]
                for i in range(count if weight else 0):
                    total[stage, first + i] += weight * concentration[stage, s, first + i]
            for i in range(count if constant < 0.0 else 0):
                total[stage, first + i] = max(total[stage, first + i], 0.0)


@compiled
def _fit(
    first: Array,
    middle: Array,
    final: Array,
    lowest: float,
    highest: float,
    curve: Curve,
    step: float,
    integral: Array,
    own_lowest: Array,
    by_cell: bool,
) -> None:
    """The parabola's bulge, cut back where it could leave the range. Its integral over the step is added up."""
    bulge = curve.bulge
    for i in range(len(first)):
        a, b = first[i], final[i]
        floor = min(own_lowest[i] if by_cell else lowest, min(a, b))
        bulge[i] = min(max(bulge_of(a, middle[i], b), (floor - a) + (floor - b)), (highest - a) + (highest - b))
        integral[i] += step * (0.5 * (a + b) + bulge[i] * (1 / 6))


@compiled
def _extremes(first: Array, final: Array, curve: Curve, lowest: Array, highest: Array) -> tuple[float, float]:
    """Each cell's range within the step, and the whole river's."""
    bulge, low, high, least, peak = curve.bulge, curve.low, curve.high, bits(math.inf), 0
    for i in range(len(first)):
        a, b, bend = first[i], final[i], bulge[i]
        excess = max(abs(bend) - abs(b - a), 0.0)
        beyond = excess * excess / (4.0 * bend + math.copysign(1e-300, bend))  # the vertex, from the nearer end
        low[i] = below = min(a, b) + min(beyond, 0.0)
        high[i] = above = max(a, b) + max(beyond, 0.0)
        lowest[i], highest[i] = min(lowest[i], below), max(highest[i], above)
        least, peak = min(least, bits(below)), max(peak, bits(above))
    return from_bits(max(least, 0)), from_bits(peak)


@compiled
def _add_stock(first: Array, final: Array, bulge: Array, volume: Array, start: int, step: float, stock: Array) -> None:
    before, between, after = volume[start], volume[MIDDLE], volume[2 - start]
    for i in range(len(first)):
        mean_volume = 0.5 * (before[i] + after[i]) + bulge_of(before[i], between[i], after[i]) * (1 / 6)
        together = (final[i] - first[i]) * (after[i] - before[i]) * (1 / 12)
        stock[i] += step * ((0.5 * (first[i] + final[i]) + bulge[i] * (1 / 6)) * mean_volume + together)


@compiled
def _time_beyond(first: Array, final: Array, curve: Curve, limit: Row, step: float, seconds: Array) -> None:
    level, side, crossing = limit.level, limit.side, 0
    near, far = (curve.low, curve.high) if side > 0.0 else (curve.high, curve.low)
    for i in range(len(first)):
        wholly, partly = side * (near[i] - level) > 0.0, side * (far[i] - level) > 0.0
        seconds[i] += step if wholly else 0.0
        crossing += partly != wholly
    for i in range(len(first) if crossing else 0):
        if side * (far[i] - level) > 0.0 >= side * (near[i] - level):
            seconds[i] += step * _share_above_zero(
                side * (first[i] - level), side * (final[i] - level), side * curve.bulge[i]
            )


@compiled
def _share_above_zero(first: float, final: float, bulge: float) -> float:
    if abs(bulge) <= 1e-9 * abs(final - first):
        return max(first, final) / abs(final - first)
    slope = final - first + bulge
    root = math.sqrt(max(slope * slope + 4.0 * bulge * first, 0.0))
    between = abs(
        min(max((slope + root) / (2.0 * bulge), 0.0), 1.0) - min(max((slope - root) / (2.0 * bulge), 0.0), 1.0)
    )
    return between if bulge > 0.0 else 1.0 - between


@compiled
def restrict(groups: Table, values: Array, weights: Array, kind: int, restricted: Array) -> None:
    """To the user's cells: the flow out of the last part, the sum of the volumes, and the mean of anything else.

    `kind` is an index in WATER, and negative for a substance.
    """
    for k in range(len(groups)):
        cell, first, stop = max(groups[k].cell, 0), max(groups[k].first, 0), groups[k].stop
        if not groups[k].merged:
            for i in range(stop - first):
                restricted[cell + i] = values[first + i]
            continue
        total = excess = weight = 0.0
        for i in range(first, stop):
            total, weight = total + values[i], weight + weights[i]
            excess += weights[i] * (values[i] - values[first])
        restricted[cell] = (
            values[stop - 1] if kind == FLOW else total if kind == VOLUME else values[first] + excess / weight
        )


@compiled
def _save(
    samples: Samples, row: int, due: int, stop: int, time: float, step: float, lowest: float, highest: float
) -> None:
    curve = samples.restricted
    for k in range(due, stop):
        share = min(max((samples.save_times[k] - time) / step, 0.0), 1.0)
        near, far, way = (0, 1, share) if share < 0.5 else (1, 0, 1.0 - share)  # exact at both ends
        for i in range(curve.shape[1]):
            value = curve[near, i] + (way * (curve[far, i] - curve[near, i]) + share * (1.0 - share) * curve[2, i])
            samples.saved[row, k, i] = min(max(value, lowest), highest)


@compiled
def _read_stations(
    samples: Samples,
    row: int,
    kind: int,
    due: int,
    stop: int,
    first: Array,
    final: Array,
    bulge: Array,
    time: float,
    step: float,
) -> None:
    for index in range(len(samples.stations)):
        part = samples.stations[index]
        share = part.flow_share if kind == FLOW else part.share
        k, start, end = part.station, share * first[part.cell], share * final[part.cell]
        rise, bend = end - start, share * bulge[part.cell]
        so_far = samples.running_integral[index, row]
        for reading in range(due, stop):
            t = min(max((samples.station_times[reading] - time) / step, 0.0), 1.0)
            samples.at_stations[row, reading, k] += start + t * (rise + (1.0 - t) * bend)
            samples.integral_at_stations[row, reading, k] += so_far + step * t * (
                start + t * (rise / 2 + bend * (0.5 - t / 3))
            )
        samples.running_integral[index, row] += step * (start + rise / 2 + bend / 6)
