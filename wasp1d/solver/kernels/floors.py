"""A DO floor, or a prescribed DO, as a constraint: the cell is pinned, and its residual is the oxygen supplied."""

import math

from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.jit.elementary import bits, from_bits
from wasp1d.solver.records import PRESCRIBED, TARGET, Array, Faces, Iteration, Oxygen, Parcels

FREE, AT_FLOOR, FORCED = range(3)  # in `Oxygen.pinned`; a forced cell may also lose oxygen


@compiled
def renew_levels(oxygen: Oxygen, parcels: Parcels) -> None:
    for z in range(len(parcels.zones)):
        prescribed, level = parcels.zones[z, PRESCRIBED], max(parcels.zones[z, PRESCRIBED], parcels.zones[z, TARGET])
        for i in range(parcels.zone_edges[z], parcels.zone_edges[z + 1]):
            oxygen.held[i] = level
            oxygen.pinned[i] = FORCED if prescribed >= 0.0 else min(oxygen.pinned[i], AT_FLOOR) if level > 0.0 else FREE


@compiled
def release_dry_beds(oxygen: Oxygen, flow: Array, depth: Array) -> None:
    """No machine aerates a dry bed. The floor fades out between the limits of dryness and half of them."""
    for i in range(len(oxygen.dry_depth)):
        if depth[i] < oxygen.dry_depth[i] and abs(flow[i]) < oxygen.dry_flow and oxygen.pinned[i] != FORCED:
            oxygen.held[i] *= max(2.0 * max(abs(flow[i]) / oxygen.dry_flow, depth[i] / oxygen.dry_depth[i]) - 1.0, 0.0)
            oxygen.pinned[i] = oxygen.pinned[i] if oxygen.held[i] > 0.0 else FREE


@compiled
def note_before_filling(oxygen: Oxygen, do: Array) -> None:
    for i in range(len(do)):
        oxygen.before_filling[i] = oxygen.held[i] if oxygen.pinned[i] == FORCED else do[i]


@compiled
def pin(oxygen: Oxygen, do: Array, inverse_pivot: Array) -> bool:
    """It says whether the pinned cells are now others than those of the matrix."""
    held, pinned, changed = oxygen.held, oxygen.pinned, 0
    for i in range(len(do)):
        pinned[i] = max(pinned[i], AT_FLOOR if (held[i] > 0.0) & (do[i] < held[i]) else FREE)
        do[i] = held[i] if pinned[i] != FREE else do[i]
        changed += (pinned[i] != FREE) != (inverse_pivot[i] == 0.0)
    return changed > 0


@compiled
def fix_pinned(oxygen: Oxygen, diagonal: Array) -> None:
    for i in range(len(diagonal)):
        diagonal[i] = math.inf if oxygen.pinned[i] != FREE else diagonal[i]


@compiled
def find_supply(
    oxygen: Oxygen, faces: Faces, iteration: Iteration, stage: int, s: int, do: Array, volume: Array, step: float
) -> float:
    """After a correction. A floor that would have to remove oxygen lets go of its cell, and books that as a defect.

    It returns the worst breach of the constraint, in units of the allowed error.
    """
    correction, supply, last = iteration.correction[s], oxygen.supply[stage], len(do) - 1
    pinned = shortfall = 0
    for i in range(len(do)):
        supply[i], free = 0.0, oxygen.pinned[i] == FREE
        below = max(oxygen.held[i] - do[i], 0.0) if free & (oxygen.held[i] > 0.0) else 0.0
        pinned, shortfall = pinned + (not free), max(shortfall, bits(below * iteration.weight[s, i]))
    worst = from_bits(shortfall)
    for i in range(len(do)):
        if not pinned:
            break
        if oxygen.pinned[i] != FREE:
            arriving = (
                faces.forward[i] * correction[max(i - 1, 0)] + faces.backward[i + 1] * correction[min(i + 1, last)]
            )
            supply[i], pinned = -iteration.residual[s, i] / step - arriving, pinned - 1
            if supply[i] < 0.0 and oxygen.pinned[i] == AT_FLOOR:
                iteration.defect[s, i] += step * supply[i]
                worst = max(worst, -step * supply[i] / volume[i] * iteration.weight[s, i])
                supply[i], oxygen.pinned[i] = 0.0, FREE
    return worst


@compiled
def hold_start(oxygen: Oxygen, stage: int, do: Array, change: Array, filling: Array) -> None:
    """At a restart: the supply that keeps each cell at its level, given its other rates of change."""
    for i in range(len(do)):
        needed = do[i] * filling[i] - change[i]
        if oxygen.pinned[i] != FORCED:
            oxygen.pinned[i] = AT_FLOOR if oxygen.held[i] > 0.0 and do[i] <= oxygen.held[i] and needed > 0.0 else FREE
        oxygen.supply[stage, i] = needed if oxygen.pinned[i] != FREE else 0.0
        change[i] += oxygen.supply[stage, i]
