"""The linear system for the cells' rises, at a cost in proportion to the cells and the loops.

What one cell loses another gains, so the matrix is kept as rates between cells, and each pivot is a sum of those
(Grassmann, Taksar and Heyman, 1985). Nothing is subtracted, and a long step on short cells loses no digits.
"""

from wasp1d.solver.dynamic.kernels.records import NONE, Matrix, Routing
from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.kernels.tridiagonal import NEGLIGIBLE, substitute_keys

LARGEST_MINOR = 1e60  # either way from 1; its products with a pivot and with NEGLIGIBLE then stay in range


@compiled
def assemble(work: Routing, step: float) -> None:
    channels, tangents, matrix, count = work.channels, work.tangents, work.matrix, len(work.channels.length)
    for i in range(count):
        matrix.storage[i] = channels.stores[i] * work.wetted.width[i] * channels.length[i] * (1.0 / step)
    for i in range(count):
        matrix.down[i], matrix.up[i] = tangents.forward[i], tangents.backward[i]
    for k in range(len(matrix.rates)):
        matrix.rates[k] = 0.0
    for k in range(len(channels.links)):
        link, forward, backward = channels.links[k], tangents.forward[count + k], tangents.backward[count + k]
        if link.target == NONE:
            matrix.storage[link.source] += forward
        elif link.forward != NONE:
            matrix.rates[link.forward] += forward
            matrix.rates[link.backward] += backward
        elif link.target != link.source:
            matrix.down[link.source] += forward
            matrix.up[link.source] += backward


@compiled
def factorise(matrix: Matrix) -> None:
    for run in range(len(matrix.runs)):
        _eliminate_run(matrix, run)
    storage, rates, per_pivot = matrix.storage, matrix.rates, matrix.per_pivot
    neighbours, fills, first, first_fill = matrix.neighbours, matrix.fills, 0, 0
    for k in range(len(matrix.pivots)):
        key, stop, stop_fill = matrix.pivots[k, 0], matrix.pivots[k, 1], matrix.pivots[k, 2]
        pivot = storage[key]
        for j in range(first, stop):
            pivot += rates[neighbours[j, 1]]
        per_pivot[key] = share = 1.0 / pivot
        for j in range(first, stop):
            storage[neighbours[j, 0]] += rates[neighbours[j, 2]] * storage[key] * share
        for j in range(first_fill, stop_fill):
            rates[fills[j, 0]] += rates[fills[j, 1]] * rates[fills[j, 2]] * share
        first, first_fill = stop, stop_fill


@compiled
def _eliminate_run(matrix: Matrix, run: int) -> None:
    """What passes from cell to cell is kept times the product of the pivots, so that no cell waits for a division."""
    storage, down, up = matrix.storage, matrix.down, matrix.up
    key, last = max(matrix.runs[run, 0], 0), max(matrix.runs[run, 1], 0)  # the compiler then knows their sign
    from_key, to_key, own, gained, minor, per_minor = down[key], up[key], storage[key + 1], 0.0, 1.0, 1.0
    for i in range(key + 1, last):
        next_minor = own + (to_key + down[i] * minor)
        per_next, below, above = 1.0 / next_minor, down[i], up[i]
        matrix.per_pivot[i] = share = minor * per_next
        matrix.from_key[i], matrix.to_key[i] = from_key * per_next, to_key * per_next
        gained += (from_key * per_next) * (own * per_minor)
        own, down[i], up[i] = storage[i + 1] * next_minor + above * own, below * share, above * share
        to_key, from_key = above * to_key + NEGLIGIBLE * minor, below * from_key + NEGLIGIBLE * minor
        minor, per_minor = next_minor, per_next
        if not 1.0 / LARGEST_MINOR < minor < LARGEST_MINOR:
            own, to_key, from_key, minor, per_minor = own * per_next, to_key * per_next, from_key * per_next, 1.0, 1.0
    storage[key] += gained
    storage[last] = own * per_minor
    matrix.rates[matrix.runs[run, 2]] += from_key * per_minor
    matrix.rates[matrix.runs[run, 3]] += to_key * per_minor


@compiled
def solve(matrix: Matrix) -> None:
    rise, runs = matrix.rise, matrix.runs
    for run in range(len(runs)):
        key, last = max(runs[run, 0], 0), max(runs[run, 1], 0)
        own, gained = rise[key + 1], 0.0
        for i in range(key + 1, last):
            rise[i] = own * matrix.per_pivot[i]
            gained += matrix.to_key[i] * own
            own = rise[i + 1] + matrix.down[i] * own
        rise[key] += gained
        rise[last] = own
    substitute_keys(matrix.pivots, matrix.neighbours, matrix.rates, matrix.per_pivot, rise)
    for run in range(len(runs)):
        key, last = max(runs[run, 0], 0), max(runs[run, 1], 0)
        at_key, below = rise[key], rise[last]
        for back in range(1, last - key):
            i = max(last - back, 0)
            rise[i] = below = (rise[i] + matrix.from_key[i] * at_key) + matrix.up[i] * below
