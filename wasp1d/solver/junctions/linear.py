"""The stage's linear system on a network with loops, at a cost in proportion to the cells and the loops.

Each cell's result waits for its neighbour's, so the states are worked on together, and the processor overlaps them.
"""

from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.junctions.records import NONE, JunctionMatrix
from wasp1d.solver.kernels.tridiagonal import NEGLIGIBLE, substitute_keys
from wasp1d.solver.records import OUTSIDE, Array, Row, Work


@compiled
def _passing(link: Row, is_oxygen: bool) -> float:
    """How what arrives grows with the concentration at the link's source, in m3/s."""
    return float(link.flow / link.deficit_ratio if is_oxygen else link.flow)


@compiled
def factorise(work: Work, matrix: JunctionMatrix, shared: bool, step: float) -> None:
    """With `shared`, only the first state has its diagonal. An infinite diagonal pins its cell."""
    pivot, diagonal, rates, links = (
        work.iteration.inverse_pivot,
        work.iteration.diagonal,
        matrix.rates,
        work.network.links,
    )
    rows = min(len(rates), 1) if shared and not matrix.has_weirs else len(rates)
    for s in range(rows):
        own = diagonal[0 if shared else s]
        for i in range(len(own)):
            pivot[s, i] = own[i]
        for k in range(rates.shape[1]):
            rates[s, k] = 0.0
        for k in range(len(links)):
            if matrix.place[k] != NONE:
                rates[s, matrix.place[k]] += step * _passing(links[k], s == work.settings.oxygen)
            elif links[k].target != OUTSIDE:  # a pump into its own cell
                pivot[s, links[k].source] -= step * links[k].flow
    _eliminate_runs(matrix, work.faces.forward, work.faces.backward, step, pivot, rows)
    for s in range(rows):
        _eliminate_keys(matrix, rates[s], pivot[s])


@compiled
def _eliminate_runs(
    matrix: JunctionMatrix, forward: Array, backward: Array, step: float, pivot: Array, rows: int
) -> None:
    from_key, to_key = matrix.from_key, matrix.to_key
    for run in range(len(matrix.runs)):
        key, last = max(matrix.runs[run, 0], 0), max(matrix.runs[run, 1], 0)  # the compiler then knows their sign
        for s in range(rows):
            from_key[s, key + 1], to_key[s, key + 1] = step * forward[key + 1], step * backward[key + 1]
        for i in range(key + 1, last):
            down, up = step * forward[i + 1], step * backward[i + 1]
            for s in range(rows):
                pivot[s, i] = inverse = 1.0 / pivot[s, i]
                pivot[s, i + 1] -= (down * up) * inverse
                pivot[s, key] -= from_key[s, i] * to_key[s, i] * inverse
                from_key[s, i + 1] = from_key[s, i] * (down * inverse) + NEGLIGIBLE
                to_key[s, i + 1] = to_key[s, i] * (up * inverse) + NEGLIGIBLE
        for s in range(rows):
            matrix.rates[s, matrix.runs[run, 2]] += from_key[s, last]
            matrix.rates[s, matrix.runs[run, 3]] += to_key[s, last]


@compiled
def _eliminate_keys(matrix: JunctionMatrix, rates: Array, pivot: Array) -> None:
    neighbours, fills, first, first_fill = matrix.neighbours, matrix.fills, 0, 0
    for k in range(len(matrix.pivots)):
        key, stop, stop_fill = matrix.pivots[k, 0], matrix.pivots[k, 1], matrix.pivots[k, 2]
        pivot[key] = inverse = 1.0 / pivot[key]
        for j in range(first, stop):
            pivot[neighbours[j, 0]] -= rates[neighbours[j, 1]] * rates[neighbours[j, 2]] * inverse
        for j in range(first_fill, stop_fill):
            rates[fills[j, 0]] += rates[fills[j, 1]] * rates[fills[j, 2]] * inverse + NEGLIGIBLE
        first, first_fill = stop, stop_fill


@compiled
def solve(work: Work, matrix: JunctionMatrix, shared: bool, step: float) -> None:
    """From the residual to the correction. What links bring of oxygen's joins its residual, as a floor needs that."""
    mass, result, oxygen = work.iteration.residual, work.iteration.correction, work.settings.oxygen
    moving = len(matrix.rates)
    substitute(work, matrix, step, mass[:moving], result, 0 if shared and not matrix.has_weirs else NONE)
    for link in work.network.links:
        if link.target != OUTSIDE and oxygen >= 0:
            mass[oxygen, link.target] += step * _passing(link, True) * result[oxygen, link.source]


@compiled
def substitute(work: Work, matrix: JunctionMatrix, step: float, mass: Array, result: Array, state: int) -> None:
    """Solve for each row of masses with the matrix of that state or, given NONE, with that of its own."""
    pivot, forward, backward = work.iteration.inverse_pivot, work.faces.forward, work.faces.backward
    rows, first, each = len(mass), max(state, 0), int(state == NONE)
    for s in range(rows):
        for i in range(mass.shape[1]):
            result[s, i] = mass[s, i] + NEGLIGIBLE
    for run in range(len(matrix.runs)):
        key, last = max(matrix.runs[run, 0], 0), max(matrix.runs[run, 1], 0)
        for i in range(key + 1, last):
            down = step * forward[i + 1]
            for s in range(rows):
                result[s, i] = value = result[s, i] * pivot[first + each * s, i]
                result[s, i + 1] += down * value
                result[s, key] += matrix.to_key[first + each * s, i] * value
    for s in range(rows):
        row = first + each * s
        substitute_keys(matrix.pivots, matrix.neighbours, matrix.rates[row], pivot[row], result[s])
    for run in range(len(matrix.runs)):
        key, last = max(matrix.runs[run, 0], 0), max(matrix.runs[run, 1], 0)
        for back in range(1, last - key):
            i = max(last - back, 0)
            up = step * backward[i + 1]
            for s in range(rows):
                own, from_key = pivot[first + each * s, i], matrix.from_key[first + each * s, i]
                result[s, i] = (result[s, i] + own * from_key * result[s, key]) + (own * up) * result[s, i + 1]
