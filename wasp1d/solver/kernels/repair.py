"""Closing a step in flux form, and removing what undershoot or overshoot is left without making or losing mass."""

import math

from wasp1d.kinetics.model import TRACE
from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.kernels.trbdf2 import Weights, weighted
from wasp1d.solver.records import MIDDLE, Array, Budget, Network, Work
from wasp1d.times import DAY

ROUNDING = 1e-13  # a value this little out of range, as a share of the bound, is just set to the bound
UNDERFLOW = 1e-60  # mg/L; adding it and taking it away again turns far smaller values into 0
PASSES = 3  # slowing one process can starve another of its product


@compiled
def close_step(work: Work, start: int, step: float, weights: Weights) -> bool:
    """The step's end gets the processes' own amounts, not the linearised ones. It says whether any state ran out."""
    substances, iteration, end = work.substances, work.iteration, 2 - start
    volume, per_volume, starved = work.water.volume[end], work.water.scratch, work.stoichiometry.starved
    for i in range(len(volume)):
        per_volume[i], starved[i] = 1.0 / volume[i], 0
    for s in range(len(iteration.known)):
        if s == work.bed.first:
            per_volume = work.bed.per_area
        c, defect, trace_left = substances.concentration[end, s], iteration.defect[s], iteration.correction[s]
        for i in range(len(c)):
            change = defect[i] * per_volume[i]
            run_out = (c[i] < TRACE) & (abs(change) > 1e-3 * TRACE)
            trace_left[i] = max(c[i], 1e-3 * TRACE) if run_out else 0.0
            c[i] = (c[i] - change + UNDERFLOW) - UNDERFLOW
            starved[i] |= run_out | (c[i] < 0.0)
    ran_out = False
    for i in range(len(volume)):
        if starved[i]:
            ran_out = True
            _scale_processes(work, start, step, weights, i)
    for s in range(len(iteration.known)):
        c, lowest, highest = substances.concentration[end, s], substances.lowest[s], substances.highest[s]
        low, high, outside = lowest * (1.0 - ROUNDING), highest * (1.0 + ROUNDING), 0
        for i in range(len(c)):
            outside += (c[i] < low) | (c[i] > high)
        for side in (1.0, -1.0):
            if outside and s < work.bed.first and (side > 0.0 or highest < math.inf):
                bound = lowest if side > 0.0 else highest
                _redistribute(work.network, work.budget, s, substances.concentration[start, s], c, volume, bound, side)
        for i in range(len(c)):
            c[i] = min(max(c[i], lowest), highest)
    return ran_out


@compiled
def _scale_processes(work: Work, start: int, step: float, weights: Weights, i: int) -> None:
    """The processes that use a state which has run out share what there is. Each is scaled as a whole."""
    stoichiometry, substances, water, trace_left = (
        work.stoichiometry,
        work.substances,
        work.water,
        work.iteration.correction,
    )
    end, effects, zone = 2 - start, stoichiometry.effects, stoichiometry.zone_of[i]
    c, rate, volume, amount = substances.concentration, substances.rate, water.volume, stoichiometry.amounts
    over_bed = volume[end, i] * work.bed.per_area[i] if len(work.bed.free) else 0.0  # m
    for p in range(len(amount)):
        first, middle = volume[start, i] * rate[start, p, i], volume[MIDDLE, i] * rate[MIDDLE, p, i]
        amount[p] = step / DAY * weighted(weights, first / volume[end, i], middle / volume[end, i], rate[end, p, i])
    for turn in range(PASSES * len(trace_left)):
        s = turn % len(trace_left)
        if c[end, s, i] < 0.0 or (turn == s and trace_left[s, i] > 0.0):
            used = 0.0
            for k in range(len(effects)):
                if effects[k].state == s:
                    used += max(-stoichiometry.coefficients[zone, k] * amount[effects[k].process], 0.0)
            spare = (c[end, s, i] - trace_left[s, i]) / (1.0 if s < work.bed.first else over_bed)
            share = min(max(spare / used, -1.0), 1.0) if used > 0.0 else 0.0
            for k in range(len(effects)):
                p = effects[k].process
                if effects[k].state == s and stoichiometry.coefficients[zone, k] * amount[p] < 0.0:
                    for j in range(effects[k].first_of_process, effects[k].stop_of_process):
                        scale = 1.0 if effects[j].state < work.bed.first else over_bed
                        c[end, effects[j].state, i] += stoichiometry.coefficients[zone, j] * share * amount[p] * scale
                    work.budget.reacted[p, i] += share * amount[p] * volume[end, i]
                    amount[p] += share * amount[p]


@compiled
def _redistribute(
    network: Network, budget: Budget, s: int, before: Array, c: Array, volume: Array, bound: float, side: float
) -> None:
    """Cells beyond the bound (a lower one, if `side` is 1) are brought back to it. The cells of their chain that have
    just changed pay for that, in proportion. What they cannot pay is settled with the chain's outflow."""
    for chain in network.chains:
        debt = means = 0.0
        for i in range(chain.first, chain.stop):
            room = side * (c[i] - bound)
            debt, means = (
                debt + volume[i] * max(-room, 0.0),
                means + volume[i] * max(min(room, abs(c[i] - before[i])), 0.0),
            )
        if debt == 0.0:
            continue
        share, moved = debt / max(means, debt), 0.0
        for i in range(chain.first, chain.stop):
            room = side * (c[i] - bound)
            new = bound if room <= 0.0 else c[i] - side * share * min(room, abs(c[i] - before[i]))
            moved, c[i] = moved + volume[i] * (c[i] - new), new
            if i + 1 < chain.stop:
                budget.crossed[s, i + 1] += moved
        if debt > means:
            budget.carried[chain.stop_link - 1, s] += moved
            target = network.links[chain.stop_link - 1].target
            if target >= 0:
                c[target] += moved / volume[target]
