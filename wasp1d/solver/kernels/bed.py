"""States on the bed. They never move, and a cell's bed holds them as its water holds the others.

The bed keeps the area that it has at the usual flow, so that no mass is made or lost as the water rises and falls.
Its processes work over the area that is under water at the time.
"""

import math

from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.records import Array, Bed, Iteration


@compiled
def over_the_bed(bed: Bed, volume: Array, rows: Array) -> None:
    """The kinetics give every state's rate for a m3 of water. This makes those of the bed's states rates for a m2."""
    for k in range(len(bed.free)):
        row, free = rows[bed.first + k], bed.free[k]
        for i in range(len(volume)):
            row[i] *= free * volume[i] * bed.per_area[i]


@compiled
def renew_pivots(bed: Bed, derivative: Array, days: float, inverse_pivot: Array) -> None:
    """With no `days`, the kinetics are left out of the matrix."""
    for s in range(bed.first, len(inverse_pivot)):
        for i in range(len(bed.area)):
            inverse_pivot[s, i] = bed.per_area[i] / (1.0 - days * min(derivative[s, i], 0.0))


@compiled
def solve(bed: Bed, iteration: Iteration) -> None:
    for s in range(bed.first, len(iteration.residual)):
        for i in range(len(bed.area)):
            iteration.correction[s, i] = iteration.residual[s, i] * iteration.inverse_pivot[s, i]


@compiled
def hold_water(bed: Bed, diagonal: Array) -> None:
    """An infinite diagonal pins its cell."""
    for s in range(bed.first):
        for i in range(len(bed.held_water)):
            diagonal[s, i] = math.inf if bed.held_water[i] else diagonal[s, i]
