"""A stage's water, where hydraulics has been solved ahead.

The flows that carry mass are those with which TR-BDF2's own quadrature moves just the volumes that hydraulics moved.
So volumes and flows agree exactly at any step. The flows that are recorded, and that the kinetics see, are the knots'.
"""

import math

from wasp1d.river.channels import FILM_DEPTH, GRAVITY
from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.junctions.course import (
    curve_outflows,
    find_curving,
    find_filling,
    interpolate,
    intervals,
    mean_flows,
)
from wasp1d.solver.junctions.records import NONE, Routed
from wasp1d.solver.kernels.hydraulics import describe_section
from wasp1d.solver.kernels.trbdf2 import GAMMA, D, W
from wasp1d.solver.records import DYNAMIC, MIDDLE, Array, Work

NOW = 3  # the row after the stages'
DEEPEST_DIP = 4.0  # times the lowest stage, for a parabola's control point. A trough between two zeros needs half that
# A withdrawal has all it wants if it lacks less than this share, and these m3/s. A date's rounding can make the second.
MET, UNNOTICED = 1e-9, 1e-7


@compiled
def step_begins(work: Work, own: Routed) -> float:
    """In s since the chunk's first knot."""
    clock = own.clock[0]
    return float((work.inputs.windows[clock.window].start - own.course.origin) + clock.elapsed)


@compiled
def read_water(work: Work, own: Routed, stage: int, step: float) -> bool:
    """`step` is the stage's own weight in s, and 0 at a restart. False means that some volume is not positive."""
    course, network, water, start = own.course, work.network, work.water, own.clock[0].start
    span = step * (GAMMA / D if stage == MIDDLE else 1.0 / D)
    first, last, share = follow_course(work, own, stage, span)
    if stage != start:
        _from_mean(own.flow, start, stage)
        _from_mean(own.inflow, start, stage)
    volume, filling, emptied = water.volume[stage], water.filling[stage], 0
    if not work.settings.steady_flow:
        find_filling(own, network, own.flow[stage], own.inflow[stage], filling)
        for i in range(len(volume)):
            volume[i] = water.known[i] + step * filling[i]
            emptied += not volume[i] > 0.0
    if emptied:
        return False

    describe(work, own, stage)
    for i in range(len(volume) - 1):
        work.faces.flow[i + 1] = own.flow[stage, i]
    for k in range(own.inflow.shape[1]):
        work.inputs.values[network.inflows[k].flow_series] = own.inflow[stage, k]
    _pass_joints(work, own, stage, first, last + 2)
    _withdraw(work, own, stage)
    for crest in own.crests:
        drop, spill = course.drop[last:, crest.weir], course.spill[last:, crest.weir]
        work.inputs.values[crest.drop_series] = drop[0] + share * (drop[1] - drop[0])
        crest.spill = spill[0] + share * (spill[1] - spill[0])
    return True


@compiled
def follow_course(work: Work, own: Routed, stage: int, span: float) -> tuple[int, int, float]:
    """The stage's rows get the mean flows over the step's first `span` s, and the row NOW the flows at its end.

    It returns the first and the last interval between knots, and the share of the last that has passed.
    """
    course, begins = own.course, step_begins(work, own)
    first, last = intervals(course.time, begins, begins + span)
    for knot in (first, last):
        find_curving(own, work.network, knot)
    mean_flows(course, course.flow, course.crossed, begins, span, own.flow[stage])
    mean_flows(course, course.inflow, course.entered, begins, span, own.inflow[stage])
    share = min(max((begins + span - course.time[last]) / (course.time[last + 1] - course.time[last]), 0.0), 1.0)
    interpolate(course.flow, last, share, own.flow[NOW])
    curve_outflows(course, last, share, own.flow[NOW])
    interpolate(course.inflow, last, share, own.inflow[NOW])
    return first, last, share


@compiled
def _from_mean(flows: Array, start: int, stage: int) -> None:
    """From the mean since the step's start, to the stage's flow that gives it."""
    first, middle, own = flows[start], flows[MIDDLE], flows[stage]
    for j in range(len(own)):
        own[j] += own[j] - first[j] if stage == MIDDLE else W / D * ((own[j] - first[j]) + (own[j] - middle[j]))


@compiled
def describe(work: Work, own: Routed, stage: int) -> None:
    """A dynamic cell's velocity is that at its centre, and its speed the mean along it.

    Neither passes the critical speed. A film counts as still, or a micrometre a second would decide its reaeration.
    """
    network, water, filling = work.network, work.water, own.filling[1]
    flow, volume, velocity, depth = water.flow[stage], water.volume[stage], water.velocity[stage], water.depth[stage]
    speed = water.speed[stage]
    for i in range(len(flow)):
        flow[i] = own.flow[NOW, i]
    find_filling(own, network, own.flow[NOW], own.inflow[NOW], filling)
    for reach in network.reaches:
        describe_section(reach, network, water, stage)
        for i in range(max(reach.first, 0), reach.stop if reach.kind != DYNAMIC else 0):
            speed[i] = velocity[i]
        for i in range(max(reach.first, 0), reach.stop if reach.kind == DYNAMIC else 0):
            critical, per_area = math.sqrt(GRAVITY * depth[i]), network.length[i] / volume[i]
            centre, spread = flow[i] + 0.5 * filling[i], 0.5 * abs(filling[i])
            velocity[i] = min(max(centre * per_area, -critical), critical)
            against = max(spread - abs(centre), 0.0)  # the flow at the end where it runs the other way
            moving = min(max(depth[i] / FILM_DEPTH - 1.0, 0.0), 1.0)
            speed[i] = moving * min((abs(centre) + against * against / (2.0 * spread + 1e-300)) * per_area, critical)


@compiled
def _pass_joints(work: Work, own: Routed, stage: int, first: int, stop: int) -> None:
    """A stage's flow swings a little about the true one. Where that keeps its direction, so does the water's quality:
    no sea water may pass a flap."""
    links = work.network.links
    for joint in own.joints:
        flow, lowest, highest = own.flow[stage, joint.arc], 0.0, 0.0
        for knot in range(first, stop):
            lowest, highest = (
                min(lowest, own.course.flow[knot, joint.arc]),
                max(highest, own.course.flow[knot, joint.arc]),
            )
        down = flow if lowest == 0.0 else 0.0 if highest == 0.0 else max(flow, 0.0)
        mixing = _conductance(abs(flow), work.water.mixing[joint.mixing_cell]) if joint.mixing_cell != NONE else 0.0
        if joint.inflow != NONE:
            links[joint.down].flow = down
            work.inputs.values[work.network.inflows[joint.inflow].flow_series] = down - flow
        elif links[joint.down].target == NONE:
            links[joint.down].flow = flow
        else:
            links[joint.down].flow, links[joint.up].flow = down + mixing, down - flow + mixing


@compiled
def _conductance(flow: float, mixing: float) -> float:
    """What makes the upwind flux over half a cell exact in steady flow (Scharfetter and Gummel, 1969)."""
    return mixing if flow <= 1e-9 * mixing else flow / math.expm1(min(flow / (mixing + 1e-300), 100.0))


@compiled
def _withdraw(work: Work, own: Routed, stage: int) -> None:
    """The ledger takes the shortfall from what a link is asked for, so that is set to give the true one."""
    values = work.inputs.values
    for intake in own.intakes:
        link, wanted = work.network.links[intake.link], intake.share * values[intake.wanted_series]
        lacking = wanted - own.flow[NOW, intake.arc]
        link.flow = own.flow[stage, intake.arc]
        values[link.series] = link.flow + (lacking if lacking > MET * wanted + UNNOTICED else 0.0)


@compiled
def aerate(work: Work, own: Routed, stage: int) -> None:
    """Water that passes a gate beside a weir gains no oxygen. Water that comes in over a weir at an outlet does."""
    network, values, oxygen = work.network, work.inputs.values, work.settings.oxygen
    for crest in own.crests:
        joint = own.joints[crest.joint]
        for k in (joint.down, joint.up):
            network.links[k].deficit_ratio = 1.0 / (1.0 - crest.spill * (1.0 - 1.0 / network.links[k].deficit_ratio))
        if joint.inflow != NONE:
            link, beyond = network.links[joint.up], values[network.inflow_series[joint.inflow, oxygen, 0]]
            fallen = link.saturation - (link.saturation - beyond) / link.deficit_ratio
            work.substances.load[stage, joint.inflow, oxygen] = (
                values[network.inflows[joint.inflow].flow_series] * fallen
            )


@compiled
def note_reversals(work: Work) -> None:
    """A flow that barely turns, as just above a flap that shuts, is not drawn swinging far past its stages."""
    flow, least = work.water.flow, work.water.least_flow
    for i in range(len(least)):
        least[i] = DEEPEST_DIP * min(flow[0, i], flow[1, i], flow[2, i], 0.0)
