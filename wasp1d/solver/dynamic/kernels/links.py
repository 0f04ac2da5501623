"""Each link's flow and its derivatives: channels' ends, structures, withdrawals and other kinds of reach."""

import math

from wasp1d.river.channels import GRAVITY
from wasp1d.solver.dynamic.kernels import records as kinds
from wasp1d.solver.dynamic.kernels.inputs import slope_of
from wasp1d.solver.dynamic.kernels.momentum import Tangent, channel_flow
from wasp1d.solver.dynamic.kernels.records import NONE, START, Channels, Motion, Routing, Wetted
from wasp1d.solver.dynamic.kernels.sections import Section, opening, section_at, section_of
from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.records import Array, Row

INTAKE_SHARE = 0.25  # of a cell's margin: a withdrawal closes over this much, just below the film
LAMINAR_HEAD = 1e-5  # m; under it a structure's flow is in proportion to the head, and not to its root
VILLEMONTE = 0.385  # a drowned weir passes (1 - (h2 / h1)^1.5)^0.385 of its free flow (Villemonte, 1947)
DEEPLY_DROWNED = 0.999  # h2 / h1, beyond which that goes on as the root of the difference
LEAK = 1e-9  # of the flow in a fixed channel, that gets past any intake. Water that is pumped round has no size without
TINY = 1e-30
NOTHING = (0.0, 0.0, 0.0, 0.0)


@compiled
def link_flows(work: Routing, stage: int, step: float) -> None:
    channels, wetted, motion, tangents = work.channels, work.wetted, work.motion, work.tangents
    values, first = work.drivers.values, len(channels.length)
    if len(channels.fixed):
        _find_throughflow(work, motion.flow[stage])
    for k in range(len(channels.links)):
        link, arc = channels.links[k], first + k
        given = values[link.series] if link.series != NONE else 0.0
        beyond = values[link.outlet] if link.outlet >= 0 else -math.inf
        if link.kind <= kinds.FORK:
            tangent = _channel_end(link, channels, wetted, motion, stage, arc, beyond, step)
        elif link.kind <= kinds.FLAP:
            tangent = _structure(link, channels, wetted, given, beyond, motion.flow[stage, arc])
        else:
            tangent = _one_way(link, channels, wetted, motion, stage, given)
        tangents.base[arc], tangents.forward[arc], tangents.backward[arc], tangents.response[arc] = tangent


@compiled
def _find_throughflow(work: Routing, flow: Array) -> None:
    """What enters each cell of a fixed channel: from the cell above, and by the last iterate from anywhere else."""
    links, through, wanted = work.channels.links, work.motion.through, work.motion.wanted
    for i in work.channels.fixed:
        through[i] = work.drivers.lateral[i]
    for k in range(len(links)):
        source, target = links[k].source, links[k].target
        if (
            target != NONE
            and work.channels.stores[target] == 0.0
            and not (links[k].kind == kinds.PASSING and target == source + 1)
        ):
            through[target] += flow[len(through) + k]
    for link in links:
        if link.kind == kinds.PASSING and link.target == link.source + 1 and work.channels.stores[link.target] == 0.0:
            through[link.target] += max(through[link.source] - wanted[link.source], LEAK * through[link.source])


@compiled
def _end_section(channels: Channels, wetted: Wetted, own: int, other: int, beyond: float) -> Section:
    """The channel of one cell, at the level of the other. That gives no water if it is dry."""
    if other == NONE:
        return section_at(channels, wetted, own, beyond)
    level, area, width, conveyance, growth, wet, wetting = section_at(channels, wetted, own, wetted.level[other])
    wetting = wetting * wetted.wet[other] + wet * wetted.wetting[other]
    return level, area, width, conveyance, growth, wet * wetted.wet[other], wetting


@compiled
def _channel_end(
    link: Row, channels: Channels, wetted: Wetted, motion: Motion, stage: int, arc: int, beyond: float, step: float
) -> Tangent:
    """Channels that meet share one level, unless one falls into the other: then its flow is critical."""
    source, target, gains = link.source, link.target, (0.0, 0.0)
    a = (
        _end_section(channels, wetted, target, source, beyond)
        if link.kind == kinds.FORK
        else section_of(wetted, source)
    )
    b = (
        _end_section(channels, wetted, source, target, beyond)
        if link.kind == kinds.MOUTH
        else section_of(wetted, target)
    )
    if link.kind == kinds.CHANGE:
        gains = motion.gain[source], motion.gain[target]
    flux, known = 1.0 * (link.kind == kinds.CHANGE), motion.known_flow[arc]
    flow, forward, backward, response = channel_flow(
        a, b, motion.flow[stage, arc], known, step, link.factor, gains, flux
    )
    most, growth = _critical_flow(a if flow > 0.0 else b)
    if (giver := source if flow > 0.0 else target) != NONE:  # the river beside a junction brings water from two sides
        other, other_growth = _critical_flow(section_of(wetted, giver))
        most, growth = (2.0 * other, 2.0 * other_growth) if 2.0 * other < most else (most, growth)
    if abs(flow) > most:
        return (most, growth, 0.0, 0.0) if flow > 0.0 else (-most, 0.0, growth, 0.0)
    if link.kind == kinds.MOUTH and b[0] <= channels.bed[source]:
        backward = 0.0
    if link.kind == kinds.FORK and a[0] <= channels.bed[target]:
        forward = 0.0
    return flow, forward, backward, response


@compiled
def _critical_flow(section: Section) -> tuple[float, float]:
    """With its derivative by the level."""
    _, area, width, _, _, wet, wetting = section
    flow = area * math.sqrt(GRAVITY * area / width)
    return wet * flow, flow * (1.5 * wet * width / area + wetting)


@compiled
def _structure(link: Row, channels: Channels, wetted: Wetted, given: float, beyond: float, last: float) -> Tangent:
    """A weir or a gate passes capacity * sqrt(head), from the higher side to the lower."""
    source, target = link.source, link.target
    if target != NONE and link.outlet == NONE:
        beyond = wetted.level[target]
    down = wetted.level[source] >= beyond
    if link.kind == kinds.FLAP and not down:
        if last <= 0.0:
            return NOTHING
        down = True  # it stays open until its flow has turned
    if down or target != NONE:
        high, area, width, _, _, wet, wetting = section_of(wetted, source if down else target)
    else:
        high, area, width, _, _, wet, wetting = section_at(channels, wetted, source, beyond)
    low, sill = (
        beyond if down else wetted.level[source],
        max(given, link.sill) if link.kind == kinds.WEIR else link.sill,
    )
    over, under = high - sill, max(low - sill, 0.0)
    if over <= 0.0:
        return NOTHING

    if link.kind == kinds.WEIR:
        ratio = min(under / over, DEEPLY_DROWNED)
        free = 1.0 - ratio * math.sqrt(ratio)
        capacity = link.factor * over * free**VILLEMONTE / math.sqrt(1.0 - ratio)
        by_ratio = 0.5 / (1.0 - ratio) - 1.5 * VILLEMONTE * math.sqrt(ratio) / free if ratio < DEEPLY_DROWNED else 0.0
        by_high, by_low = capacity * (1.0 - ratio * by_ratio) / over, capacity * by_ratio / over
    else:  # no more of a gate's opening counts than the channel on either side would have under that water
        if target != NONE and link.outlet == NONE:
            _, beside, beside_width, _, _, _, _ = section_at(channels, wetted, target if down else source, high)
            area, width = (beside, beside_width) if beside < area else (area, width)
        capacity = link.factor * min(given, area)
        by_high, by_low = link.factor * width if area < given else 0.0, 0.0
    capacity, by_high, by_low = wet * capacity, wet * by_high + wetting * capacity, wet * by_low
    head = over - under
    size = math.sqrt(math.sqrt(head * head + LAMINAR_HEAD * LAMINAR_HEAD))
    root, by_head = head / size, capacity / (size + abs(last) / (capacity + TINY))  # a secant, as for friction
    by_high = max(by_head + by_high * root, 0.0)
    by_low = max(by_head - by_low * root, 0.0) if under > 0.0 else 0.0
    return (capacity * root, by_high, by_low, 0.0) if down else (-capacity * root, by_low, by_high, 0.0)


@compiled
def time_from_flaps(work: Routing) -> float:
    """In s, until the next opens or shuts or since the last did, by the tangents of the levels at the step's start."""
    drivers, level, nearest = work.drivers, work.wetted.level, math.inf
    for link in work.channels.links:
        if link.kind != kinds.FLAP or link.outlet == kinds.FREE:
            continue
        if link.outlet == NONE:
            beyond, rising = level[link.target], _rising(work, link.target)
        else:
            beyond, rising = drivers.values[link.outlet], slope_of(drivers, work.watch[0].window, link.outlet)
        nearest = min(nearest, abs(level[link.source] - beyond) / (abs(_rising(work, link.source) - rising) + TINY))
    return nearest


@compiled
def _rising(work: Routing, i: int) -> float:
    return float(work.motion.filling[START, i] / (work.wetted.width[i] * work.channels.length[i]))


@compiled
def fall_over(link: Row, wetted: Wetted, values: Array) -> float:
    """The height by which water falls over a weir, either way. It fades out as the weir drowns."""
    own, crest = wetted.level[link.source], max(values[link.series], link.sill)
    other = link.tailwater
    if link.outlet != kinds.FREE:
        other = max(values[link.outlet], other) if link.target == NONE else wetted.level[link.target]
    high, low = max(own, other), min(own, other)
    return (high - low) * (high - low) / (high - crest) if high > low > crest else high - low


@compiled
def _one_way(link: Row, channels: Channels, wetted: Wetted, motion: Motion, stage: int, given: float) -> Tangent:
    i, kind = link.source, link.kind
    level, area, width, conveyance, growth, wet, wetting = section_of(wetted, i)
    if kind == kinds.LEVEL_POOL:
        pull = link.factor * (level - wetted.level[link.target])
        if pull >= 0.0:
            return wet * pull, wet * link.factor + wetting * pull, wet * link.factor, 0.0
        wet, wetting = wetted.wet[link.target], wetted.wetting[link.target]
        return wet * pull, wet * link.factor, wet * link.factor - wetting * pull, 0.0
    if kind == kinds.NORMAL:
        flow, growth = link.factor * conveyance, link.factor * growth
    elif kind == kinds.RATING:
        flow = link.factor * area**link.power
        growth = link.power * flow * width / area
    elif kind == kinds.SLUICE:
        flow, growth = given, 0.0
    elif kind == kinds.WITHDRAWAL:
        margin = INTAKE_SHARE * channels.margin[i]
        excess = motion.volume[stage, i] - channels.film[i] + margin
        flow, growth = link.factor * given, 0.0
        wet, wetting = opening(excess, margin, width * channels.length[i])
    else:  # a fixed channel passes on what its withdrawals leave
        through, wanted = motion.through[i], motion.wanted[i]
        if (1.0 - LEAK) * through >= wanted:
            return (through - wanted, 1.0, 0.0, 0.0) if kind == kinds.PASSING else (link.factor * given, 0.0, 0.0, 0.0)
        share = LEAK if kind == kinds.PASSING else (1.0 - LEAK) * link.factor * given / wanted
        return share * through, share, 0.0, 0.0
    return wet * flow, wet * growth + wetting * flow, 0.0, 0.0
