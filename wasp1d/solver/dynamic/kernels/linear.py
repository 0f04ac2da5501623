"""The linear system for the cells' rises, at a cost in proportion to the cells and the loops.

What one cell loses another gains, so the matrix is kept as rates between cells, and each pivot is a sum of those
(Grassmann, Taksar and Heyman, 1985). Nothing is subtracted, and a long step on short cells loses no digits.
"""

from wasp1d.solver.dynamic.kernels.records import NONE, Matrix, Routing
from wasp1d.solver.jit.compiling import compiled

NEGLIGIBLE = 1e-100  # beyond it lie subnormal numbers, which are slow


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
    storage, down, up, rates, per_pivot = matrix.storage, matrix.down, matrix.up, matrix.rates, matrix.per_pivot
    for run in range(len(matrix.runs)):
        key, last = matrix.runs[run, 0], matrix.runs[run, 1]
        from_key, to_key, own, gained = down[key], up[key], storage[key + 1], 0.0
        for i in range(key + 1, last):
            per_pivot[i] = share = 1.0 / (own + (to_key + down[i]))
            matrix.from_key[i], matrix.to_key[i] = from_key, to_key
            gained += from_key * own * share
            own, to_key, from_key = (
                storage[i + 1] + up[i] * own * share,
                up[i] * to_key * share,
                from_key * down[i] * share,
            )
            if i % 4 == 0 and min(abs(to_key), abs(from_key)) < NEGLIGIBLE:
                to_key, from_key = to_key * (abs(to_key) > NEGLIGIBLE), from_key * (abs(from_key) > NEGLIGIBLE)
        storage[key] += gained
        storage[last] = own
        rates[matrix.runs[run, 2]] += from_key
        rates[matrix.runs[run, 3]] += to_key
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
def solve(matrix: Matrix) -> None:
    rise, per_pivot, rates, neighbours, runs = (
        matrix.rise,
        matrix.per_pivot,
        matrix.rates,
        matrix.neighbours,
        matrix.runs,
    )
    for run in range(len(runs)):
        key, last = runs[run, 0], runs[run, 1]
        own, gained = rise[key + 1], 0.0
        for i in range(key + 1, last):
            rise[i] = own * per_pivot[i]
            gained += matrix.to_key[i] * rise[i]
            own = rise[i + 1] + (matrix.down[i] * per_pivot[i]) * own
        rise[key] += gained
        rise[last] = own
    first = 0
    for k in range(len(matrix.pivots)):
        key, stop = matrix.pivots[k, 0], matrix.pivots[k, 1]
        rise[key] *= per_pivot[key]
        for j in range(first, stop):
            rise[neighbours[j, 0]] += rates[neighbours[j, 1]] * rise[key]
        first = stop
    for k in range(len(matrix.pivots) - 1, -1, -1):
        key = matrix.pivots[k, 0]
        for j in range(matrix.pivots[k - 1, 1] if k else 0, matrix.pivots[k, 1]):
            rise[key] += rates[neighbours[j, 2]] * rise[neighbours[j, 0]] * per_pivot[key]
    for run in range(len(runs)):
        at_key, below = rise[runs[run, 0]], rise[runs[run, 1]]
        for i in range(runs[run, 1] - 1, runs[run, 0], -1):
            below = (rise[i] + matrix.from_key[i] * per_pivot[i] * at_key) + (matrix.up[i] * per_pivot[i]) * below
            rise[i] = below
