"""How water moves: through fixed channels at once, down free ones as a kinematic wave, and through level pools.

A stage solves volume = known + step * (inflow - outflow), from upstream down. Its volumes and flows agree exactly.
With a step of 0, this gives the flows of the present volumes.
"""

import math

from wasp1d.river.channels import FILM_DEPTH, GRAVITY, SPILL
from wasp1d.solver.jit.compiling import compiled, in_loops, inlined
from wasp1d.solver.jit.elementary import exp, log
from wasp1d.solver.jit.plug_in import call
from wasp1d.solver.records import FIXED, KINEMATIC, OUTSIDE, Array, Network, Row, Water

LINEAR_RANGE = 0.02  # a volume that is this near its prediction takes the tangent's flow, which is then within 0.03%
POOL_MARGIN = 0.01  # a pool's withdrawals, and before them its sluice, close over this share of its film
CONVERGED = 1e-13  # of a volume
MOST_ITERATIONS = 100  # enough to get there by bisection alone
UNIFORM_FLOW, POOL_LEVEL, SHARE_OUT, DESCRIBE = range(4)  # what is left to `solver/surveyed`


@inlined
def route(network: Network, water: Water, values: Array, stage: int, step: float, steady: bool) -> bool:
    """`water.volume[stage]` comes as a prediction. False means that the step is too long: it would empty a cell."""
    _gather(network, water, values)
    flow, possible = 0.0, True
    for reach in network.reaches:
        flow = 0.0 if reach.head else flow
        if steady or reach.kind == FIXED:
            _pass_on(reach, water, stage, flow)
        elif reach.kind == KINEMATIC:
            possible &= _route_channel(reach, network, water, stage, flow, step)
        else:
            possible &= _route_pool(reach, network, water, stage, flow, values, step)
        flow = water.flow[stage, reach.stop - 1]
        if reach.joins != OUTSIDE:
            water.lateral[reach.joins] += flow
        describe_section(reach, network, water, stage)
    for link in network.links:
        if link.withdrawal < 0:
            link.flow = water.flow[stage, link.source]
        else:
            wanted = water.wanted[link.source]
            link.flow = link.share * values[link.series] * (water.taken[link.source] / wanted) if wanted > 0.0 else 0.0
    return possible


@compiled
def _in_sections(network: Network, water: Water, task: int, index: int, number: float) -> tuple[float, float]:
    """`index` is a cell for UNIFORM_FLOW, and otherwise 3 * the reach's number + the stage."""
    return call(network.sections.code, water, network, task, index, number), network.sections.answer[0]


@compiled
def _gather(network: Network, water: Water, values: Array) -> None:
    for i in range(len(water.lateral)):
        water.lateral[i] = water.wanted[i] = 0.0
    for inflow in network.inflows:
        lateral, shares = water.lateral[inflow.first : inflow.stop], network.inflow_shares[inflow.first_share :]
        for i in range(len(lateral)):
            lateral[i] += shares[i] * values[inflow.flow_series]
    for link in network.links:
        if link.withdrawal >= 0:
            water.wanted[link.source] += link.share * values[link.series]
            if link.target != OUTSIDE:  # a pump, whose flow comes as a guess
                water.lateral[link.target] += link.flow


@compiled
def _pass_on(reach: Row, water: Water, stage: int, flow: float) -> None:
    cells = slice(reach.first, reach.stop)
    lateral, wanted, taken, outflow = (
        water.lateral[cells],
        water.wanted[cells],
        water.taken[cells],
        water.flow[stage, cells],
    )
    for i in range(len(lateral)):
        flow += lateral[i]
        if wanted[i] > 0.0:
            taken[i] = min(wanted[i], flow)
            flow -= taken[i]
        outflow[i] = flow


@compiled
def _section(width: float, side_slope: float, area: float) -> tuple[float, float]:
    """A trapezoid's width at the surface, and its wetted perimeter."""
    top = math.sqrt(width * width + 4.0 * side_slope * area)
    return top, width + 4.0 * math.sqrt(1.0 + side_slope * side_slope) * area / (width + top)


@compiled
def _law(reach: Row) -> tuple[float, float, float, float, float, float]:
    """As plain numbers, which a loop can keep in registers."""
    return reach.width, reach.side_slope, reach.log_conveyance, reach.area_power, reach.perimeter_power, reach.film_area


@in_loops
def _normal_flow(law: tuple[float, float, float, float, float, float], area: float) -> tuple[float, float]:
    """The flow through a section, and its derivative by the area."""
    width, side_slope, log_conveyance, area_power, perimeter_power, film_area = law
    top, perimeter = _section(width, side_slope, area)
    flow = exp(log_conveyance + area_power * log(area) - perimeter_power * log(perimeter))
    banks = 2.0 * math.sqrt(1.0 + side_slope * side_slope)
    return _faded(flow, area_power / area - perimeter_power * banks / (top * perimeter), area, film_area)


@compiled
def _flow_in_cell(reach: Row, network: Network, water: Water, cell: int, area: float) -> tuple[float, float]:
    if not reach.has_datum:
        return _normal_flow(_law(reach), area)
    flow, growth = _in_sections(network, water, UNIFORM_FLOW, cell, area)
    return _faded(flow, growth, area, reach.film_area)


@in_loops
def _faded(flow: float, growth: float, area: float, film_area: float) -> tuple[float, float]:
    """A flow fades out between twice the film and the film. `growth` is its logarithm's derivative."""
    above_film = area / film_area - 1.0
    fading = min(max(above_film, 0.0), 1.0)
    return fading * flow, flow * (fading * growth + (1.0 / film_area if 0.0 < above_film < 1.0 else 0.0))


@compiled
def _route_channel(reach: Row, network: Network, water: Water, stage: int, flow: float, step: float) -> bool:
    cells, law = slice(reach.first, reach.stop), _law(reach)
    length, known, celerity = network.length[cells], water.known[cells], water.celerity[cells]
    volume, outflow, filling = water.volume[stage, cells], water.flow[stage, cells], water.filling[stage, cells]
    lateral, wanted, taken = water.lateral[cells], water.wanted[cells], water.taken[cells]
    if reach.has_datum:
        for i in range(len(length)):
            outflow[i], speed = _flow_in_cell(reach, network, water, reach.first + i, volume[i] / length[i])
            celerity[i] = speed / length[i]
    else:
        for i in range(len(length)):
            outflow[i], speed = _normal_flow(law, volume[i] / length[i])
            celerity[i] = speed / length[i]
    for i in range(len(length)):
        flow += lateral[i]
        if wanted[i] > 0.0:
            taken[i] = min(wanted[i], flow)
            flow -= taken[i]
        if step > 0.0:
            film, available = reach.film_area * length[i], known[i] + step * flow
            if available < 0.5 * film:
                return False
            damping = 1.0 / (1.0 + step * celerity[i])
            without_inflow = (known[i] - step * outflow[i] - volume[i]) * damping
            change = without_inflow + step * damping * flow
            if abs(change) < LINEAR_RANGE * volume[i] and volume[i] > 2.0 * (1.0 + LINEAR_RANGE) * film:
                # The next cell waits for this, so the inflow enters it last.
                outflow[i] = (outflow[i] + celerity[i] * without_inflow) + (celerity[i] * step * damping) * flow
                volume[i] += change
            else:
                volume[i], outflow[i] = _solve_cell(reach, network, water, reach.first + i, available, volume[i], step)
        filling[i], flow = flow - outflow[i], outflow[i]
    return True


@compiled
def _solve_cell(
    reach: Row, network: Network, water: Water, cell: int, available: float, volume: float, step: float
) -> tuple[float, float]:
    """The volume and outflow that share out what is available, by Newton's method within a shrinking bracket."""
    length = network.length[cell]
    low, high = reach.film_area * length, available
    if high <= low:
        return available, 0.0
    volume = min(max(volume, low), high)
    for _ in range(MOST_ITERATIONS):
        flow, speed = _flow_in_cell(reach, network, water, cell, volume / length)
        change = (available - volume - step * flow) / (1.0 + step * speed / length)
        if abs(change) <= CONVERGED * volume:
            return volume + change, max(flow + speed / length * change, 0.0)
        low, high = (volume, high) if change > 0.0 else (low, volume)
        volume = volume + change if low < volume + change < high else math.sqrt(low * high)
    return volume, (available - volume) / step


@compiled
def _pool_losses(
    reach: Row, area: float, head: float, width: float, wanted: float, release: float
) -> tuple[float, float, float]:
    """What is withdrawn and what flows out at this cross-section, and the derivative of their sum by it."""
    margin = POOL_MARGIN * reach.film_area
    opening = (area - reach.film_area) / margin
    spill = SPILL * reach.crest_length * math.sqrt(head)
    growth = (wanted if 0.0 < opening <= 1.0 else release if 1.0 < opening <= 2.0 else 0.0) / margin
    outflow = release * min(max(opening - 1.0, 0.0), 1.0) + spill * head
    return wanted * min(max(opening, 0.0), 1.0), outflow, growth + 1.5 * spill / width


@compiled
def _route_pool(
    reach: Row, network: Network, water: Water, stage: int, flow: float, values: Array, step: float
) -> bool:
    lengths, release, width = network.length, values[reach.release_series], reach.width
    supply, wanted, length, known = flow, 0.0, 0.0, 0.0
    for i in range(reach.first, reach.stop):
        supply, wanted = supply + water.lateral[i], wanted + water.wanted[i]
        length, known = length + lengths[i], known + water.known[i]
    available = (known + step * supply) / length  # as a cross-section
    if available < 0.5 * reach.film_area:
        return False
    low, high = min(reach.film_area, available), available
    guess = known / length if reach.has_datum else water.volume[stage, reach.first] / lengths[reach.first]
    area = min(max(guess, low), high)
    taken = outflow = 0.0
    for _ in range(MOST_ITERATIONS):
        head = area / width - reach.crest_depth
        if reach.has_datum:
            level, width = _in_sections(network, water, POOL_LEVEL, 3 * reach.number + stage, area)
            head = level - max(values[reach.crest_series], reach.lowest_crest)
        taken, outflow, growth = _pool_losses(reach, area, max(head, 0.0), width, wanted, release)
        change = (available - area - step * (taken + outflow) / length) / (1.0 + step * growth / length)
        if abs(change) <= CONVERGED * area or step == 0.0:
            if 0.0 < taken < wanted:
                taken += growth * change
            elif outflow > 0.0:
                outflow += growth * change
            area += change
            break
        low, high = (area, high) if change > 0.0 else (low, area)
        area = area + change if low < area + change < high else math.sqrt(low * high)

    rise = (supply - taken - outflow) / length
    for i in range(reach.first, reach.stop):
        water.taken[i] = water.wanted[i] * (taken / wanted) if wanted > 0.0 else 0.0
        water.volume[stage, i], water.filling[stage, i] = area * lengths[i], rise * lengths[i]
    if reach.has_datum:
        _in_sections(network, water, SHARE_OUT, 3 * reach.number + stage, step)
    for i in range(reach.first, reach.stop):
        flow += water.lateral[i] - water.taken[i] - water.filling[stage, i]
        water.flow[stage, i] = flow  # negative where a rising pool is fed from further down
    water.flow[stage, reach.stop - 1] = max(outflow, 0.0)
    return True


@compiled
def describe_section(reach: Row, network: Network, water: Water, stage: int) -> None:
    """Depth, level, velocity and dispersion, from the volumes and flows."""
    cells = slice(reach.first, reach.stop)
    length, volume, flow = network.length[cells], water.volume[stage, cells], water.flow[stage, cells]
    depth, velocity, mixing = water.depth[stage, cells], water.velocity[stage, cells], water.mixing[cells]
    width, side_slope, dispersion, fischer = reach.width, reach.side_slope, reach.dispersion, reach.fischer
    if reach.has_datum:
        _in_sections(network, water, DESCRIBE, 3 * reach.number + stage, 0.0)
    elif reach.rated:
        power = reach.depth_power * reach.area_power
        offset = reach.log_depth_coefficient + reach.depth_power * reach.log_conveyance
        for i in range(len(length)):
            depth[i] = max(exp(offset + power * log(volume[i] / length[i])), FILM_DEPTH)
    elif reach.kind != FIXED:
        for i in range(len(length)):
            area = volume[i] / length[i]
            depth[i] = area / _section(width, side_slope, area)[0]
    for i in range(len(length)):
        velocity[i] = abs(flow[i]) * length[i] / volume[i]
        mixing[i] = 2.0 * dispersion * volume[i] / (length[i] * length[i])
    if fischer > 0.0:
        for i in range(len(length)):
            by_shear = fischer * flow[i] * flow[i] / (depth[i] * depth[i] * depth[i] * math.sqrt(depth[i]))
            mixing[i] = 2.0 * by_shear * volume[i] / (length[i] * length[i])
    if reach.crest_length > 0.0:  # the film of an emptied pool is not let past the critical speed
        for i in range(len(length)):
            velocity[i] = min(velocity[i], math.sqrt(GRAVITY * depth[i]))
