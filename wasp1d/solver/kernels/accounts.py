"""The mass budget, and the daily sums of oxygen, running hours and shortfalls."""

import math

from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.kernels.aeration import surface
from wasp1d.solver.kernels.floors import FORCED
from wasp1d.solver.kernels.trbdf2 import Weights, bulge_of, mean_rate, weighted
from wasp1d.solver.records import (
    FIRST_AERATOR,
    MIDDLE,
    PRESCRIBED,
    RATED,
    SUPPLIED,
    TARGET,
    Array,
    Budget,
    Ledger,
    Substances,
    Work,
)
from wasp1d.times import DAY


@compiled
def _add_rows(rates: Array, start: int, step: float, weights: Weights, totals: Array) -> None:
    for row in range(len(totals)):
        first, middle, last, total = rates[start, row], rates[MIDDLE, row], rates[2 - start, row], totals[row]
        for i in range(len(total)):
            total[i] += step * weighted(weights, first[i], middle[i], last[i])


@compiled
def book_masses(
    budget: Budget, substances: Substances, transfer: Array, volume: Array, start: int, step: float, weights: Weights
) -> None:
    end, rate, gain = 2 - start, substances.rate, substances.weir_gain
    _add_rows(substances.load, start, step, weights, budget.brought)
    _add_rows(substances.flux, start, step, weights, budget.crossed)
    _add_rows(substances.link_flux, start, step, weights, budget.carried)
    _add_rows(substances.gas_gain, start, step, weights, budget.gas_gain)
    for k in range(len(budget.weir_gain)):
        budget.weir_gain[k] += step * weighted(weights, gain[start, k], gain[MIDDLE, k], gain[end, k])
    for k in range(len(budget.transferred)):
        budget.transferred[k] += step * weighted(weights, transfer[start, k], transfer[MIDDLE, k], transfer[end, k])
    v0, v1, v2, days = volume[start], volume[MIDDLE], volume[end], step / DAY
    for p in range(len(budget.reacted)):
        first, middle, last, total = rate[start, p], rate[MIDDLE, p], rate[end, p], budget.reacted[p]
        for i in range(len(total)):
            total[i] += days * weighted(weights, v0[i] * first[i], v1[i] * middle[i], v2[i] * last[i])


@compiled
def _is_aerated(zone: Array) -> bool:
    return bool(zone[TARGET] > max(zone[PRESCRIBED], 0.0))


@compiled
def _transfer_share(work: Work, stage: int, zone: int, cell: int) -> float:
    """The share of its rating that equipment delivers at the floor's level."""
    _, saturation, transfer = surface(work, stage, zone, cell)
    return float(work.settings.alpha * transfer * (work.settings.beta * saturation - work.parcels.zones[zone, TARGET]))


@compiled
def _cells_alike(work: Work, zone: int) -> int:
    """How many of a zone's cells in a row have one temperature."""
    return 1 if work.settings.heat >= 0 else int(work.parcels.zone_edges[zone + 1] - work.parcels.zone_edges[zone])


@compiled
def note_rates(work: Work, stage: int) -> None:
    """The ledger's rates at a stage."""
    rates, oxygen, parcels, least_share = work.ledger.rates[stage], work.oxygen, work.parcels, math.inf
    for column in range(len(rates)):
        rates[column] = 0.0
    for z in range(len(parcels.zones)):
        alike = _cells_alike(work, z)
        for first in range(
            parcels.zone_edges[z], parcels.zone_edges[z + 1] if _is_aerated(parcels.zones[z]) else 0, alike
        ):
            share, supply = _transfer_share(work, stage, z, first), 0.0
            for i in range(first, first + alike):
                supply += max(oxygen.supply[stage, i], 0.0)
            rates[SUPPLIED] += supply
            rates[RATED] += supply / share if share > 0.0 else 0.0
            least_share = min(least_share, share)
    work.ledger.share[stage] = least_share
    for k in range(len(oxygen.aerators)):
        rates[FIRST_AERATOR + 2 * k] = oxygen.aerators[k].duty
        for j in range(oxygen.aerators[k].first, oxygen.aerators[k].stop):
            rates[FIRST_AERATOR + 2 * k + 1] += oxygen.transfer[stage, j]
    for link in work.network.links:
        if link.withdrawal >= 0:
            missed = link.share * work.inputs.values[link.series] - link.flow
            rates[FIRST_AERATOR + 2 * len(oxygen.aerators) + link.withdrawal] += (
                missed if missed > 1e-12 * link.flow else 0.0
            )


@compiled
def book_supply(work: Work, stage: int, step: float, supplied: Array) -> tuple[float, float]:
    """Bring DO at this stage exactly to its level, and book that with the supply of the step that ends here.

    It returns the g that this topping up took, as delivered and as rated.
    """
    oxygen, parcels, topped_up, rated = work.oxygen, work.parcels, 0.0, 0.0
    do, volume, supply = (
        work.substances.concentration[stage, work.settings.oxygen],
        work.water.volume[stage],
        oxygen.supply,
    )
    for z in range(len(parcels.zones)):
        aerated, alike = _is_aerated(parcels.zones[z]), _cells_alike(work, z)
        for first in range(parcels.zone_edges[z], parcels.zone_edges[z + 1], alike):
            share = _transfer_share(work, stage, z, first)
            per_share = 1.0 / share if share > 0.0 else 0.0
            for i in range(first, first + alike):
                level = oxygen.held[i] if oxygen.pinned[i] == FORCED else max(do[i], oxygen.held[i])
                extra, do[i] = (level - do[i]) * volume[i], level
                mass = extra + step * mean_rate(supply[2 - stage, i], supply[MIDDLE, i], supply[stage, i])
                added = max(mass, 0.0) if aerated else 0.0
                supplied[i] += added
                work.ledger.rated[i] = added * per_share
                work.budget.prescribed[i] += mass - added
                if aerated and extra > 0.0:
                    topped_up, rated = topped_up + extra, rated + extra * per_share
    return topped_up, rated


@compiled
def day_of(ledger: Ledger, time: float) -> int:
    return min(int((time - ledger.first_midnight) / DAY), len(ledger.sums) - 1)


@compiled
def book_refill(ledger: Ledger, time: float, filled: float, rated: float) -> None:
    """What brought DO back to the floor after a daily pause."""
    ledger.sums[day_of(ledger, time), SUPPLIED] += filled
    ledger.sums[day_of(ledger, time), RATED] += rated
    for i in range(len(ledger.rated)):
        ledger.refill[i] = max(ledger.refill[i], ledger.rated[i])


@compiled
def _book_peaks(ledger: Ledger, step: float) -> float:
    """It returns the g/s of all cells. A step's mean is exact, whereas a stage's supply rings when a cell is pinned."""
    total, per_second = 0.0, 1.0 / step
    for i in range(len(ledger.rated)):
        ledger.peak[i] = max(ledger.peak[i], ledger.rated[i] * per_second)
        total += ledger.rated[i]
    return total * per_second


@compiled
def book_days(ledger: Ledger, start: int, time: float, step: float, topped_up: float, rated: float) -> None:
    """Share the step's amounts among its days, along each rate's parabola, or a straight line if that changes sign."""
    end, rates, share = 2 - start, ledger.rates, ledger.share
    needed = _book_peaks(ledger, step) if share[end] < math.inf and time + 0.5 * step >= ledger.settled[0] else 0.0
    for day in range(day_of(ledger, time), day_of(ledger, time + step) + 1):
        midnight = ledger.first_midnight + day * DAY - time
        a, b = max(midnight / step, 0.0), min((midnight + DAY) / step, 1.0)
        if (b - a) * step < 1e-5 < step:  # the rounding of a step that ends at midnight
            continue
        seconds, centre = (b - a) * step, 0.5 * (a + b)
        for column in range(rates.shape[1]):
            first, middle, last = rates[start, column], rates[MIDDLE, column], rates[end, column]
            mean, rise, bulge = mean_rate(first, middle, last), last - first, bulge_of(first, middle, last)
            if 0.5 * abs(rise) + abs(bulge) / 6 > abs(mean):
                rise, bulge = min(max(rise, -2.0 * abs(mean)), 2.0 * abs(mean)), 0.0
            shape = centre - (a * a + a * b + b * b) / 3 - 1 / 6
            ledger.sums[day, column] += seconds * (mean + rise * (centre - 0.5) + bulge * shape)
        ledger.sums[day, SUPPLIED] += (b - a) * topped_up
        ledger.sums[day, RATED] += (b - a) * rated
        if share[end] < math.inf:
            rise, bulge = share[end] - share[start], bulge_of(share[start], share[MIDDLE], share[end])
            first, last = share[start] + a * (rise + (1 - a) * bulge), share[start] + b * (rise + (1 - b) * bulge)
            low, high = min(first, last), max(first, last)
            ledger.least_share[day] = min(ledger.least_share[day], low)
            ledger.aerated[day] += seconds
            ledger.peak_by_day[day] = max(ledger.peak_by_day[day], needed)
            ledger.out_of_reach[day] += seconds * (1.0 if high <= 0.0 else max(-low, 0.0) / (high - min(low, 0.0)))
