"""One implicit stage, by Newton's method: volume = known + step * (inflow - outflow), and the like for each flow.

Every iterate keeps the water exactly, however far it is from the momentum equation.
"""

from wasp1d.solver.dynamic.kernels import records as kinds
from wasp1d.solver.dynamic.kernels.linear import assemble, factorise, solve
from wasp1d.solver.dynamic.kernels.links import INTAKE_SHARE, LEAK, link_flows
from wasp1d.solver.dynamic.kernels.momentum import face_flows
from wasp1d.solver.dynamic.kernels.records import NONE, START, Channels, Routing
from wasp1d.solver.dynamic.kernels.sections import describe
from wasp1d.solver.jit.compiling import compiled, in_loops
from wasp1d.solver.jit.elementary import where
from wasp1d.solver.records import Array

# An iteration is the last if it changes no more than this. What it leaves undone is of the order of the square.
LEVEL_CHANGE = 3e-3  # m
RELATIVE_CHANGE = 0.01  # of a volume or a flow
VELOCITY_CHANGE = 3e-3  # m/s
LEAST_KEPT = 0.2  # of a volume, in one iteration
ROUNDING = 1e-12  # of a flow
MOST_SWEEPS = 100


@compiled
def add_net_inflow(channels: Channels, flow: Array, net: Array) -> None:
    count = len(net)
    net[0] -= flow[0]
    for i in range(count - 1):
        net[i + 1] += flow[i] - flow[i + 1]
    for k in range(len(channels.links)):
        link = channels.links[k]
        net[link.source] -= flow[count + k]
        if link.target != NONE:
            net[link.target] += flow[count + k]


@compiled
def solve_stage(work: Routing, stage: int, step: float, most_iterations: int, looseness: float) -> bool:
    """The stage's volumes and flows come as a prediction. False means that they did not converge."""
    channels, motion, rise = work.channels, work.motion, work.matrix.rise
    volume, flow, lateral = motion.volume[stage], motion.flow[stage], work.drivers.lateral
    for _ in range(most_iterations):
        work.watch[0].iterations += 1
        describe(channels, work.wetted, volume)
        face_flows(channels, work.wetted, motion, work.tangents, stage, step)
        link_flows(work, stage, step)
        assemble(work, step)
        factorise(work.matrix)
        for i in range(len(rise)):
            rise[i] = lateral[i] + (motion.known_volume[i] - volume[i]) * (1.0 / step)
        add_net_inflow(channels, work.tangents.base, rise)
        solve(work.matrix)
        if _renew_flows(work, flow, looseness) + _renew_volumes(work, volume, looseness) == 0:
            filling, acceleration = motion.filling[stage], motion.acceleration[stage]
            for i in range(len(filling)):
                filling[i] = lateral[i]
            add_net_inflow(channels, flow, filling)
            for k in range(len(flow)):
                acceleration[k] = (flow[k] - motion.known_flow[k]) * (1.0 / step) * (work.tangents.response[k] > 1e-9)
            return True
    return False


@compiled
def _renew_flows(work: Routing, flow: Array, looseness: float) -> int:
    """Returns how many have not converged."""
    base, forward, backward = work.tangents.base, work.tangents.forward, work.tangents.backward
    rise, area, count, unsettled = work.matrix.rise, work.wetted.area, len(work.matrix.rise), 0
    for i in range(count - 1):
        new = base[i] + forward[i] * rise[i] - backward[i] * rise[i + 1]
        allowed = looseness * (RELATIVE_CHANGE * abs(new) + VELOCITY_CHANGE * max(area[i], area[i + 1]))
        unsettled += not abs(new - flow[i]) <= allowed
        flow[i] = new
    for k in range(len(work.channels.links)):
        link, arc = work.channels.links[k], count + k
        change = forward[arc] * rise[link.source] - (backward[arc] * rise[link.target] if link.target != NONE else 0.0)
        new = base[arc] + change
        if work.tangents.response[arc] > 0.0:  # it obeys the momentum equation, as a face does
            section = min(area[link.source], area[link.target if link.target != NONE else link.source])
            unsettled += not abs(new - flow[arc]) <= looseness * (
                RELATIVE_CHANGE * abs(new) + VELOCITY_CHANGE * section
            )
        elif link.kind <= kinds.FLAP:
            allowed = looseness * RELATIVE_CHANGE * (abs(new) + VELOCITY_CHANGE * area[link.source])
            unsettled += not abs(change) * min(abs(change), abs(new - flow[arc])) <= allowed * allowed
        one_way = link.kind >= kinds.FLAP and link.kind != kinds.LEVEL_POOL
        if new < 0.0 and (one_way or (link.kind >= kinds.WEIR and link.outlet == kinds.FREE)):
            unsettled += new < -ROUNDING * (abs(flow[arc]) + area[link.source])
            new = 0.0
        if link.kind in (kinds.WITHDRAWAL, kinds.INTAKE):
            asked = link.factor * work.drivers.values[link.series]
            unsettled += new > asked * (1.0 + ROUNDING)
            new = min(new, asked)
        flow[arc] = new
    return unsettled


@compiled
def _renew_volumes(work: Routing, volume: Array, looseness: float) -> int:
    channels, motion, rise, unsettled = work.channels, work.motion, work.matrix.rise, 0
    for i in channels.fixed:
        before, wanted = motion.through[i], motion.wanted[i] / (1.0 - LEAK)
        after = before + rise[i]
        passed = wanted > 0.0 and (before >= wanted) != (after >= wanted)
        unsettled += passed and abs(after - wanted) > ROUNDING * wanted
        rise[i] = 0.0
    width, length, film, margin, relative = (
        work.wetted.width,
        channels.length,
        channels.film,
        channels.margin,
        channels.relative_error,
    )
    for i in range(len(volume)):
        old, surface = volume[i], width[i] * length[i]
        change = surface * rise[i]
        new = max(old + change, LEAST_KEPT * old)
        allowed = min(RELATIVE_CHANGE * old, LEVEL_CHANGE * surface + relative[i] * old)
        volume[i] = stopped = _stop_at_film(old, new, film[i], margin[i])
        unsettled += (stopped != new) | (not abs(change) <= looseness * allowed)
    return unsettled


@in_loops
def _stop_at_film(old: float, new: float, film: float, margin: float) -> float:
    """An iterate does not jump over the range in which flows close, or that in which withdrawals do."""
    closed = film - INTAKE_SHARE * margin
    jumps = ((old >= film) & (new <= closed)) | ((old <= closed) & (new >= film))
    stopped = where(jumps, 0.5 * (film + closed), max(new, min(old, closed - INTAKE_SHARE * margin)))
    return where((old >= film + margin) & (new <= film), film + 0.5 * margin, stopped)


@compiled
def keep_films(work: Routing) -> bool:
    """Where the explicit part of a stage would take a cell below its film, less flows out of that cell."""
    channels, known, moved, start = (
        work.channels,
        work.motion.known_volume,
        work.motion.moved,
        work.motion.volume[START],
    )
    count, share, leaving = len(known), work.matrix.rise, work.matrix.storage  # as scratch
    for _ in range(MOST_SWEEPS):
        short = 0
        for i in range(count):
            least = min(start[i], channels.film[i] - INTAKE_SHARE * channels.margin[i])
            share[i] = least - known[i]
            short += share[i] > 1e-3 * channels.margin[i] + 1e-9 * least
        if short == 0:
            return True
        for i in range(count):
            leaving[i] = 0.0
        for arc in range(len(moved)):
            giver, _ = _ends(channels, arc, moved[arc])
            if giver != NONE:
                leaving[giver] += abs(moved[arc])
        for arc in range(len(moved)):
            giver, taker = _ends(channels, arc, moved[arc])
            if giver != NONE and share[giver] > 0.0:
                back = min(share[giver] / leaving[giver], 1.0) * moved[arc]
                moved[arc] -= back
                known[giver] += abs(back)
                if taker != NONE:
                    known[taker] -= abs(back)
    return False


@compiled
def _ends(channels: Channels, arc: int, flow: float) -> tuple[int, int]:
    """The cell that gives the water, and the one that takes it."""
    source, target, count = arc, arc + 1, len(channels.length)
    if arc >= count:
        source, target = channels.links[arc - count].source, channels.links[arc - count].target
    return (source, target) if flow > 0.0 else (target, source) if flow < 0.0 else (NONE, NONE)
