"""The time loop of the water: TR-BDF2, with a step that follows its error estimate."""

import math

from wasp1d.river.channels import FILM_DEPTH, GRAVITY
from wasp1d.solver.dynamic.kernels import records as kinds
from wasp1d.solver.dynamic.kernels.inputs import last_window, replayed_step, set_inputs
from wasp1d.solver.dynamic.kernels.linear import solve
from wasp1d.solver.dynamic.kernels.links import fall_over, time_from_flaps
from wasp1d.solver.dynamic.kernels.records import END, MIDDLE, START, Routing, Trace, Wetted
from wasp1d.solver.dynamic.kernels.sections import find_levels
from wasp1d.solver.dynamic.kernels.stages import add_net_inflow, keep_films, solve_stage
from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.jit.elementary import bits, from_bits, where
from wasp1d.solver.kernels.stepping import REPLAY_SLACK
from wasp1d.solver.kernels.trbdf2 import GAMMA, D, explicit_weights, mean_rate, predict, rate_error
from wasp1d.solver.records import Array

# The error that a step may make. Tidal levels then differ from a run at a hundredth of these by under 1 mm on average.
LEVEL_ERROR = 5e-4  # m
VELOCITY_ERROR = 2e-3  # m/s
# In less than DEEP both shrink in proportion, as DO then follows the depth and the speed closely.
# The level's does so down to the film, whose concentrations turn on its volume, and the velocity's down to SHALLOW.
DEEP, SHALLOW = 1.0, 0.02  # m
# Slow water may err by this share of the velocity's error, and in shallows by less. No friction damps its seiches,
# whose errors add up, and reaeration goes by the root of its speed. The share grows by SLOW_GROWTH for each m/s.
# Both were tuned on random canals, against runs at a hundredth of the tolerance. A wide tolerance lifts the share.
SLOW_SHARE, SLOW_GROWTH = 0.05, 1.5
SAFETY, MOST_GROWTH, MOST_CUT = 0.9, 4.0, 0.2  # the usual ones (Hairer and Wanner, 1996)
MOST_ITERATIONS = 15
INSTANT = 0.01  # s, of the stage that finds the flows after a jump
SHORT_STEP = 1.0  # s; a step this short is taken whatever its error, as a bore needs
LEAST_STEP = 1e-5  # s
MOST_STRAIN = 20_000  # short steps, of which one is forgiven in each ten seconds
# Until there have been so many, a short step is a tenth as long. That outlasts the onset of a bore.
FRESH = 2000
# The search for steady flow takes ever longer implicit steps, up to this.
FOR_EVER = 1e13  # s
MOST_SEARCH_STEPS = 3000


def advance(work: Routing) -> None:
    """Until the windows end, the knots are full, or it fails."""
    watch, windows = work.watch[0], work.drivers.windows
    watch.last = watch.window
    if work.steady:
        watch.failed = not _settle(work)
        watch.window = len(windows)
    elif watch.restart:
        _restart(work)
    set_inputs(work, START, watch.elapsed)
    watch.knots = 0
    _record(work, 0.0)
    while watch.window < len(windows) and watch.knots < len(work.trace.time) and not watch.failed:
        window = windows[watch.window]
        if window.jumps and not watch.opened:
            _restart(work)
            _record(work, 0.0)
            continue
        replayed = 0.0 if watch.troubled else replayed_step(work.drivers.to_replay, window.start + watch.elapsed)
        longest = replayed if replayed > 0.0 else min(watch.step, work.max_step)
        reach = longest if replayed > 0.0 else min(watch.passing_step, longest)
        if replayed == 0.0 and not watch.troubled:  # a flap's flow is the root of its head, which no long step follows
            reach = min(reach, time_from_flaps(work))
        watch.last = last_window(work, reach, work.drivers.most_missed)
        left = windows[watch.last].start - window.start + windows[watch.last].span - watch.elapsed
        watch.opened, parts = True, math.ceil(left / longest - 1e-9)
        step = left / max(parts, 1)
        usual, slow = _try_step(work, step)
        error, passing_error = max(usual, slow), max(usual / work.drivers.passing_share**3, slow)
        factor = min(max(SAFETY * (error + 1e-9) ** (-1 / 3), MOST_CUT), MOST_GROWTH)
        watch.passing_step = step * min(SAFETY * (passing_error + 1e-9) ** (-1 / 3), MOST_GROWTH)
        watch.strain = max(watch.strain + (watch.step <= SHORT_STEP) - 0.1 * step, 0.0)
        short = SHORT_STEP * (0.1 if watch.strain < FRESH else 1.0)
        judged = error / REPLAY_SLACK if replayed > 0.0 else passing_error if watch.last > watch.window else error
        is_good = judged <= 1.0 or (error < math.inf and step <= short)
        watch.troubled = not is_good
        if is_good:
            watch.step = max(step * factor, watch.step if factor > 1.0 else 0.0, min(short, 2.0 * watch.step))
            if watch.elapsed == 0.0:  # each bend starts a small wave, much as the last one did
                watch.step_after_bend = max(step * factor, watch.step_after_bend * (factor > 1.0), short)
            watch.elapsed += step
            if parts <= 1:
                watch.window, watch.elapsed, watch.opened = watch.last + 1, 0.0, False
                watch.step = min(watch.step, watch.step_after_bend)
            _accept(work, step)
        else:
            watch.rejected += 1
            watch.step = step * factor if error == math.inf else max(step * factor, short)
        watch.last = watch.window
        watch.failed = watch.step < LEAST_STEP or watch.strain > MOST_STRAIN


@compiled
def _copy(source: Array, target: Array) -> None:
    for i in range(len(target)):
        target[i] = source[i]


@compiled
def _backward_euler(work: Routing, step: float, looseness: float) -> bool:
    motion = work.motion
    _copy(motion.volume[START], motion.known_volume)
    _copy(motion.volume[START], motion.volume[END])
    _copy(motion.flow[START], motion.known_flow)
    _copy(motion.flow[START], motion.flow[END])
    return solve_stage(work, END, step, 4 * MOST_ITERATIONS, looseness)


@compiled
def _restart(work: Routing) -> None:
    """The flows and rates of change that suit the inputs of this moment. No water moves."""
    motion, watch, step = work.motion, work.watch[0], INSTANT
    set_inputs(work, START, watch.elapsed)
    while not _backward_euler(work, step, 1.0) and not watch.failed:
        step *= MOST_CUT
        watch.failed = step < 1e-3 * LEAST_STEP
    _copy(motion.flow[END], motion.flow[START])
    _copy(motion.filling[END], motion.filling[START])
    _copy(motion.acceleration[END], motion.acceleration[START])
    watch.restart, watch.opened = False, True


@compiled
def _settle(work: Routing) -> bool:
    """Whether steady flow was found."""
    motion, step, calm = work.motion, 60.0, 0
    set_inputs(work, START, 0.0)
    for _ in range(MOST_SEARCH_STEPS):
        if not _backward_euler(work, step, 1.0 if calm == 0 else 1e-2):
            step, calm = MOST_CUT * MOST_CUT * step, 0
            if step < LEAST_STEP:
                return False
            continue
        _copy(motion.volume[END], motion.volume[START])
        _copy(motion.flow[END], motion.flow[START])
        calm += step == FOR_EVER
        if calm == 3:
            return True
        step = min(MOST_GROWTH * step, FOR_EVER)
    return False


@compiled
def _try_step(work: Routing, step: float) -> tuple[float, float]:
    """Returns its errors as `_errors` does. They are infinite if a stage did not converge."""
    for stage in (MIDDLE, END):
        set_inputs(work, stage, work.watch[0].elapsed + (GAMMA if stage == MIDDLE else 1.0) * step)
        _begin_stage(work, stage, step)
        if not (keep_films(work) and solve_stage(work, stage, D * step, MOST_ITERATIONS, work.looseness)):
            return math.inf, math.inf
    return _errors(work, step)


@compiled
def _begin_stage(work: Routing, stage: int, step: float) -> None:
    motion, channels = work.motion, work.channels
    predict(motion.volume, motion.filling, motion.known_volume, START, stage, step)
    predict(motion.flow, motion.acceleration, motion.known_flow, START, stage, step)
    volume, last, flow = motion.volume[stage], motion.volume[stage - 1], motion.flow
    for i in range(len(volume)):
        guess, before = volume[i], last[i]
        near_film = min(guess, 0.5 * before) < channels.film[i] + channels.margin[i]
        volume[i] = where(near_film | (channels.stores[i] == 0.0), before, max(guess, 0.5 * before))
    first, second = explicit_weights(stage, step)
    for k in range(len(motion.moved)):
        motion.moved[k] = first * flow[START, k] + second * flow[MIDDLE, k]


@compiled
def _errors(work: Routing, step: float) -> tuple[float, float]:
    """The error over what is allowed to any water, and over what is allowed to slow water.

    The estimate passes through the stage's matrix, which takes out what the next step would damp.
    """
    motion, channels, tangents, wetted, rise = work.motion, work.channels, work.tangents, work.wetted, work.matrix.rise
    filling, change, flow_error = motion.filling, motion.acceleration, tangents.base
    for k in range(len(flow_error)):
        flow_error[k] = tangents.response[k] * step * rate_error(change[START, k], change[MIDDLE, k], change[END, k])
    for i in range(len(rise)):
        rise[i] = rate_error(filling[START, i], filling[MIDDLE, i], filling[END, i]) * (1.0 / D)
    add_net_inflow(channels, flow_error, rise)
    solve(work.matrix)
    worst, area, width = 0, wetted.area, wetted.width
    for i in range(len(rise)):
        depth = area[i] / width[i]
        counted = max(depth, FILM_DEPTH)
        allowed = LEVEL_ERROR * counted * min(counted / DEEP, 1.0) + channels.relative_error[i] * depth * depth
        worst = max(worst, bits(channels.stores[i] * abs(rise[i]) * depth / allowed))
    worst_slow, slow_share = 0, SLOW_SHARE * max(work.tolerance, 1.0)
    for i in range(len(rise) - 1):
        error = flow_error[i] + tangents.forward[i] * rise[i] - tangents.backward[i] * rise[i + 1]
        section = max(area[i], area[i + 1], SHALLOW * width[i])
        flow = max(abs(motion.flow[START, i]), abs(motion.flow[END, i]))
        share = min(max(area[i] / width[i], SHALLOW) / DEEP, 1.0)
        error = abs(error) / (VELOCITY_ERROR * share)
        worst = max(worst, bits(error / (section + flow)))
        worst_slow = max(worst_slow, bits(error / (slow_share * share * section + SLOW_GROWTH * flow)))
    return from_bits(min(worst, bits(1e30))) / work.tolerance, from_bits(min(worst_slow, bits(1e30))) / work.tolerance


@compiled
def _accept(work: Routing, step: float) -> None:
    motion, inflow = work.motion, work.drivers.inflow
    work.watch[0].steps += 1
    for k in range(len(motion.moved)):
        motion.moved[k] += D * step * motion.flow[END, k]
    for k in range(inflow.shape[1]):
        inflow[MIDDLE, k] = mean_rate(inflow[START, k], inflow[MIDDLE, k], inflow[END, k])
    _copy(motion.volume[END], motion.volume[START])
    _copy(motion.filling[END], motion.filling[START])
    _copy(motion.flow[END], motion.flow[START])
    _copy(motion.acceleration[END], motion.acceleration[START])
    _copy(inflow[END], inflow[START])
    _record(work, step)


@compiled
def _record(work: Routing, step: float) -> None:
    """A knot for the present state, which a step of this length has led to."""
    trace, watch, motion, wetted, channels = work.trace, work.watch[0], work.motion, work.wetted, work.channels
    k, count, windows = watch.knots, len(channels.length), work.drivers.windows
    window = windows[min(watch.window, len(windows) - 1)]
    trace.time[k] = window.start + (watch.elapsed if watch.window < len(windows) else window.span)
    find_levels(channels, wetted, motion.volume[START])
    flow, crossed, level, depth = trace.flow[k], trace.crossed[k], trace.level[k], trace.depth[k]
    _copy(motion.volume[START], trace.volume[k])
    for i in range(len(level)):
        level[i], depth[i] = wetted.level[i], wetted.area[i] / wetted.width[i]
    for i in range(len(flow)):
        flow[i], crossed[i] = 0.0, trace.crossed[k - 1, i] if k else 0.0
    moving = 1.0 * (step > 0.0)
    for i in range(len(level)):
        flow[i], crossed[i] = motion.flow[START, i], crossed[i] + moving * motion.moved[i]
    _note_peaks(trace, wetted, motion.flow[START])
    for j in range(len(channels.links)):
        flow[channels.links[j].column] += motion.flow[START, count + j]
        crossed[channels.links[j].column] += moving * motion.moved[count + j]
    for j in range(len(channels.links)):
        link = channels.links[j]
        if link.weir != kinds.NONE:
            trace.drop[k, link.weir] = fall_over(link, wetted, work.drivers.values)
            over, all_ways = abs(motion.flow[START, count + j]), abs(flow[link.column])
            trace.spill[k, link.weir] = over / all_ways if over < all_ways else 1.0
    for j in range(len(channels.entries)):
        trace.inflow[k, j] = work.drivers.inflow[START, j]
        trace.entered[k, j] = trace.entered[k - 1, j] + step * work.drivers.inflow[MIDDLE, j] if k else 0.0
    watch.knots += 1


@compiled
def _note_peaks(trace: Trace, wetted: Wetted, flow: Array) -> None:
    for i in range(len(wetted.area)):
        trace.highest[i] = max(trace.highest[i], wetted.level[i])
    for i in range(len(wetted.area)):
        area = wetted.area[i]
        trace.fastest[i] = max(trace.fastest[i], flow[i] * flow[i] * wetted.width[i] / (GRAVITY * area * area * area))
