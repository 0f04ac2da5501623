"""The water between hydraulics' knots.

The volume that has crossed an arc follows Hermite's cubic, whose slopes are the knots' flows. Where that would nearly
empty a cell, all arcs' cubics are flattened together towards straight lines, so that they still fit one another.
"""

from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.jit.elementary import bits, from_bits, where
from wasp1d.solver.junctions.records import Course, Routed
from wasp1d.solver.kernels.trbdf2 import bulge_of
from wasp1d.solver.records import MIDDLE, OUTSIDE, Array, Network, Water

NEAR = 1e-6  # s, beyond the rounding of a date
KEPT = 0.5  # the share of a cell's volume on the straight line that the cubic must leave


@compiled
def intervals(time: Array, begins: float, ends: float) -> tuple[int, int]:
    """The knots at which the first and the last interval of this span start. A jump at either end is outside it."""
    first, high = 0, len(time) - 1
    while high - first > 1:
        middle = (first + high) // 2
        first, high = (middle, high) if time[middle] <= begins + NEAR else (first, middle)
    while time[first + 1] == time[first]:
        first -= 1
    last = first
    while last + 2 < len(time) and time[last + 1] < ends - NEAR:
        last += 1
    return first, last


@compiled
def find_filling(own: Routed, network: Network, flow: Array, inflow: Array, filling: Array) -> None:
    for i in range(len(filling)):
        filling[i] = 0.0
    for k in range(len(flow)):
        filling[own.source[k]] -= flow[k]
        if own.target[k] != OUTSIDE:
            filling[own.target[k]] += flow[k]
    for k in range(len(inflow)):
        entry = network.inflows[k]
        for i in range(entry.stop - entry.first):
            filling[entry.first + i] += network.inflow_shares[entry.first_share + i] * inflow[k]


@compiled
def find_curving(own: Routed, network: Network, knot: int) -> None:
    """A cubic stays above its Bézier points, so those are held to KEPT."""
    course, curving = own.course, 1.0
    if course.curving[knot] >= 0.0:
        return
    span = course.time[knot + 1] - course.time[knot]
    for end in range(2):
        find_filling(own, network, course.flow[knot + end], course.inflow[knot + end], own.filling[0])
        here, there, way = course.volume[knot + end], course.volume[knot + 1 - end], span * (1 - 2 * end)
        for i in range(len(here)):
            dip, spare = (there[i] - here[i]) - way * own.filling[0, i], (1.0 - KEPT) * (2.0 * here[i] + there[i])
            if curving * dip > spare:
                curving = spare / dip
    course.curving[knot] = curving


@compiled
def mean_flows(course: Course, flow: Array, crossed: Array, begins: float, span: float, mean: Array) -> None:
    """Over this span, or at its beginning if it has no length. No digits are lost, however short it is."""
    time, ends = course.time, begins + span
    first, last = intervals(time, begins, ends)
    for j in range(len(mean)):
        mean[j] = (crossed[last, j] - crossed[first + 1, j]) / span if last > first else 0.0
    for end in range(2 if last > first else 1):
        k = last if end else first
        length = time[k + 1] - time[k]
        lower, upper = time[k] if end else begins, ends if k == last else time[k + 1]
        a, b, share = (
            (lower - time[k]) / length,
            (upper - time[k]) / length,
            (upper - lower) / span if last > first else 1.0,
        )
        of_next = course.curving[k] * (a * a + a * b + b * b - (a + b))
        of_own, per_length = of_next + course.curving[k] * (1.0 - (a + b)), 1.0 / length
        for j in range(len(mean)):
            straight = (crossed[k + 1, j] - crossed[k, j]) * per_length
            mean[j] += share * (straight + of_own * (flow[k, j] - straight) + of_next * (flow[k + 1, j] - straight))


@compiled
def interpolate(rows: Array, knot: int, share: float, values: Array) -> None:
    for j in range(len(values)):
        values[j] = rows[knot, j] + share * (rows[knot + 1, j] - rows[knot, j])


@compiled
def curve_outflows(course: Course, knot: int, share: float, flow: Array) -> None:
    """From straight lines to the slopes of the cubics, for the cells' own arcs. None turns unless a knot's has."""
    bulge = 6.0 * course.curving[knot] * share * (1.0 - share)
    per_length = 1.0 / (course.time[knot + 1] - course.time[knot])
    for j in range(course.volume.shape[1]):
        first, last = course.flow[knot, j], course.flow[knot + 1, j]
        mean = (course.crossed[knot + 1, j] - course.crossed[knot, j]) * per_length
        curved = flow[j] + bulge * (mean - 0.5 * (first + last))
        flow[j] = where(max(curved * first, curved * last) > 0.0, curved, 0.0)


@compiled
def misfit(course: Course, water: Water, start: int, begins: float, step: float) -> float:
    """How far the step's parabolas miss the knots within it, over what is allowed. No tide can then be stepped over."""
    first, last = intervals(course.time, begins, begins + step)
    worst = 0.0
    for k in range(first + 1, last + 1):
        share = (course.time[k] - begins) / step
        worst = max(worst, _missed(water.volume, start, share, course.volume[k], course.volume_weight))
        worst = max(worst, _missed(water.flow, start, share, course.flow[k], course.flow_weight))
    return worst


@compiled
def _missed(stages: Array, start: int, share: float, exact: Array, weight: Array) -> float:
    first, middle, final, worst = stages[start], stages[MIDDLE], stages[2 - start], 0
    for i in range(len(weight)):
        curve = first[i] + share * (final[i] - first[i] + (1.0 - share) * bulge_of(first[i], middle[i], final[i]))
        worst = max(worst, bits(abs(curve - exact[i]) * weight[i]))
    return from_bits(worst)
