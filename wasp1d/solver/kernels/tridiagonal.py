"""One tridiagonal system a state, by Thomas's algorithm. Its matrix has first-order upwind advection and dispersion.

Each cell's result waits for its neighbour's, so four rows are worked on together, and the processor overlaps them.
Where fewer than four are left, the last is repeated.
"""

import numpy as np

from wasp1d.solver.jit.compiling import compiled, inlined
from wasp1d.solver.kernels import bed
from wasp1d.solver.kernels.transport import SOLVE, at_junctions
from wasp1d.solver.records import Array, Faces, Row, Work

NEGLIGIBLE = 1e-100  # added to each result, so that none sinks into the subnormal numbers, which are very slow
RESCALED_EVERY = 16  # cells; a minor shrinks by less than 1e16 a cell, and so cannot underflow in between


@compiled
def _four(first: int, count: int) -> tuple[int, int, int, int]:
    return first, min(first + 1, count - 1), min(first + 2, count - 1), min(first + 3, count - 1)


@compiled
def factorise(faces: Faces, step: float, diagonal: Array, inverse_pivot: Array) -> None:
    """An infinite diagonal pins its cell: the correction there is 0."""
    for first in range(0, len(diagonal), 4):
        a, b, c, d = _four(first, len(diagonal))
        pa = pb = pc = pd = 0.0
        for i in range(diagonal.shape[1]):
            coupling = step * faces.forward[i] * step * faces.backward[i]
            pa, pb = 1.0 / (diagonal[a, i] - coupling * pa), 1.0 / (diagonal[b, i] - coupling * pb)
            pc, pd = 1.0 / (diagonal[c, i] - coupling * pc), 1.0 / (diagonal[d, i] - coupling * pd)
            inverse_pivot[a, i], inverse_pivot[b, i], inverse_pivot[c, i], inverse_pivot[d, i] = pa, pb, pc, pd


@compiled
def factorise_shared(faces: Faces, step: float, diagonal: Array, inverse_pivot: Array) -> None:
    """One row alone has nothing to overlap its divisions with. So each pivot is found as the ratio of two leading
    minors of the matrix scaled to a unit diagonal, whose recurrence waits for no division."""
    for i in range(len(diagonal)):
        inverse_pivot[i] = 1.0 / diagonal[i]
    minor_before, minor, scale_above = 1.0, 1.0, 0.0
    for first in range(0, len(diagonal), RESCALED_EVERY):
        minor_before, minor = minor_before / minor, 1.0
        for i in range(max(first, 0), min(first + RESCALED_EVERY, len(diagonal))):
            scale = inverse_pivot[i]
            coupling = (step * faces.forward[i] * scale_above) * (step * faces.backward[i] * scale)
            minor_before, minor, scale_above = minor, minor - coupling * minor_before, scale
            inverse_pivot[i] = scale * minor_before / minor


@inlined
def solve(work: Work, step: float, shared: bool) -> None:
    """From the residual to the correction, chain by chain downstream. With `shared`, one matrix serves all states."""
    bed.solve(work.bed, work.iteration)
    mass = work.iteration.residual[: work.bed.first]
    result, pivots = work.iteration.correction, work.iteration.inverse_pivot
    if work.inputs.junctions:
        at_junctions(work, SOLVE, int(shared), step)
    for k in range(0 if work.inputs.junctions else len(work.network.chains)):
        chain = work.network.chains[k]
        if shared:
            sweep_shared(work.faces, step, pivots[0], mass, result, chain.first, chain.stop)
        else:
            _sweep(work.faces, step, pivots, mass, result, chain.first, chain.stop)
        oxygen = work.settings.oxygen
        pass_on(work.network.links[chain.stop_link - 1], step, result, mass, oxygen, oxygen)


@compiled
def pass_on(outlet: Row, step: float, result: Array, mass: Array, first_oxygen: int, last_oxygen: int) -> None:
    """What a chain's outlet carries of the result joins the masses below it."""
    for row in range(len(mass) if outlet.target >= 0 else 0):
        ratio = outlet.deficit_ratio if first_oxygen <= row <= last_oxygen else 1.0
        mass[row, outlet.target] += step * outlet.flow * result[row, outlet.source] / ratio


@compiled
def _sweep(faces: Faces, step: float, pivot: Array, mass: Array, result: Array, start: int, stop: int) -> None:
    for first in range(0, len(mass), 4):
        a, b, c, d = _four(first, len(mass))
        xa = xb = xc = xd = 0.0
        for i in range(max(start, 0), stop):  # the compiler then knows that no index is negative
            lower = step * faces.forward[i]
            xa = (mass[a, i] * pivot[a, i] + NEGLIGIBLE) + lower * pivot[a, i] * xa
            xb = (mass[b, i] * pivot[b, i] + NEGLIGIBLE) + lower * pivot[b, i] * xb
            xc = (mass[c, i] * pivot[c, i] + NEGLIGIBLE) + lower * pivot[c, i] * xc
            xd = (mass[d, i] * pivot[d, i] + NEGLIGIBLE) + lower * pivot[d, i] * xd
            result[a, i], result[b, i], result[c, i], result[d, i] = xa, xb, xc, xd
        for back in range(2, stop - start + 1):
            j = np.uint64(stop - back)
            upper = step * faces.backward[1:][j]
            xa, xb = result[a, j] + upper * pivot[a, j] * xa, result[b, j] + upper * pivot[b, j] * xb
            xc, xd = result[c, j] + upper * pivot[c, j] * xc, result[d, j] + upper * pivot[d, j] * xd
            result[a, j], result[b, j], result[c, j], result[d, j] = xa, xb, xc, xd


@compiled
def sweep_shared(faces: Faces, step: float, pivot: Array, mass: Array, result: Array, start: int, stop: int) -> None:
    for first in range(0, len(mass), 4):
        a, b, c, d = _four(first, len(mass))
        xa = xb = xc = xd = 0.0
        for i in range(max(start, 0), stop):
            own, lower = pivot[i], step * faces.forward[i] * pivot[i]
            xa, xb = (mass[a, i] * own + NEGLIGIBLE) + lower * xa, (mass[b, i] * own + NEGLIGIBLE) + lower * xb
            xc, xd = (mass[c, i] * own + NEGLIGIBLE) + lower * xc, (mass[d, i] * own + NEGLIGIBLE) + lower * xd
            result[a, i], result[b, i], result[c, i], result[d, i] = xa, xb, xc, xd
        for back in range(2, stop - start + 1):
            j = np.uint64(stop - back)
            upper = step * faces.backward[1:][j] * pivot[j]
            xa, xb = result[a, j] + upper * xa, result[b, j] + upper * xb
            xc, xd = result[c, j] + upper * xc, result[d, j] + upper * xd
            result[a, j], result[b, j], result[c, j], result[d, j] = xa, xb, xc, xd


@compiled
def substitute_keys(pivots: Array, neighbours: Array, rates: Array, inverse_pivot: Array, result: Array) -> None:
    """What is left of a network once its tridiagonal runs are eliminated, in the order of an `Elimination`."""
    for k in range(len(pivots)):
        key = pivots[k, 0]
        result[key] *= inverse_pivot[key]
        for j in range(pivots[k - 1, 1] if k else 0, pivots[k, 1]):
            result[neighbours[j, 0]] += rates[neighbours[j, 1]] * result[key]
    for k in range(len(pivots) - 1, -1, -1):
        key = pivots[k, 0]
        for j in range(pivots[k - 1, 1] if k else 0, pivots[k, 1]):
            result[key] += inverse_pivot[key] * rates[neighbours[j, 2]] * result[neighbours[j, 0]]
