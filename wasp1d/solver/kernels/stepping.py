"""The time loop. Steps follow the error alone, and land on the edges of windows and on the switching of aerators."""

import math

from wasp1d.solver.jit.compiling import compiled, inlined
from wasp1d.solver.kernels import accounts, aeration, bed, floors, stages
from wasp1d.solver.kernels.error_control import learn_smoothness, local_error, set_weights
from wasp1d.solver.kernels.extrapolation import can_extrapolate, extrapolate, runs_out
from wasp1d.solver.kernels.recording import record_step
from wasp1d.solver.kernels.repair import close_step
from wasp1d.solver.kernels.stages import Kinetics
from wasp1d.solver.kernels.trbdf2 import GAMMA, SECOND_ORDER, THIRD_ORDER, D, begin_stage
from wasp1d.solver.records import MIDDLE, Log, Row, Samples, Statistics, Work
from wasp1d.times import DAY

# The step size controller of Hairer and Wanner (1996), section IV.8.
SAFETY, MOST_GROWTH, MOST_SHRINKING = 0.85, 5.0, 0.1
AFTER_FAILURE = 0.4  # of a step whose iteration has not converged
STRETCH = 1.1  # a step grows by this much to save a short one before a window's end
ORDER_AT_BEND = 1.5  # the power of the step that a kink's error goes by. That of a jump is 1, and any other 3
SMALL_ERROR = 0.2  # a step that errs by less was cut short by something else, and is no reason for a shorter one
NARROW = 0.85  # an error is that of a narrow feature where the filter leaves less than this share of it
SHORTEST_STEP = 1e-10  # s; a run that needs a shorter one has broken down. A flood onto a dry bed can need 1e-8
SAME_TIME = 1e-5  # s

# These were tuned for the least work on the references.
ITERATION_ERROR = 0.35  # the share of the allowed error that a stage's iteration may leave
UNCANCELLED = 0.5  # of that, where the step's error is taken out afterwards, as the iteration's is not
ACTIVE = 4.0  # where the last bulge was fewer allowed errors than this, that share is smaller, so that a river settles
LEAST_CONTRACTION, MOST_CONTRACTION = 0.1, 0.6
MOST_ITERATIONS = 12
RELAXATION = 0.25  # from the third iteration, this share of a correction is taken back before the next
FAR = 30.0  # allowed errors; while the kinetics change by less, their old derivatives serve
NOT_STIFF = 0.1  # kinetics that change a state by less than this share in a stage need no derivatives
STEPS_BETWEEN_LOOKS = 12  # at the derivatives, to see whether that still holds

REPLAY_SLACK = 5.0  # a replayed step or iteration count is kept unless it errs by this many times what is allowed
SWITCHING_MARGIN = 0.01  # mg/L by which a probe may miss its set point

STEADY = 1e-6  # the correction, over the allowed error, at which a steady state is found
ENDLESS_STEP = 1e13  # s


def advance(kinetics: Kinetics, work: Work, statistics: Statistics, samples: Samples, log: Log) -> bool:
    """Take as many steps as the log has rows, and say whether the batch is done."""
    clock, windows = log.clock[0], work.inputs.windows
    clock.logged = 0
    if clock.searching:
        _search_steady_state(kinetics, work, clock, len(log.steps))
        return True
    while clock.window < len(windows) and clock.logged < len(log.steps) and not clock.failed:
        window = windows[clock.window]
        if not clock.opened:
            clock.opened, clock.restart = True, clock.restart or window.jumps
            clock.step = clock.step if window.unbroken else min(clock.step, clock.step_after_bend)
        jumped = clock.restart
        if clock.restart:
            _restart(kinetics, work, statistics, clock)
            clock.step = min(clock.step, clock.step_after_jump)
        step, error = _take_step(kinetics, work, log)
        if clock.failed:
            break
        next_step = step * min(SAFETY / max(error, 1e-9) ** (1 / 3), MOST_GROWTH)
        if jumped:
            clock.step_after_jump = next_step if error > SMALL_ERROR else max(next_step, clock.step_after_jump)
        elif clock.elapsed == 0.0 and not window.unbroken:
            clock.step_after_bend = next_step if error > SMALL_ERROR else max(next_step, clock.step_after_bend)
            next_step = max(next_step, step)  # the kink's error fades
        clock.step = next_step if error > SMALL_ERROR else max(next_step, clock.step)

        closes = clock.elapsed + step >= window.span * (1.0 - 1e-12)
        time, start, end = window.start + clock.elapsed, clock.start, 2 - clock.start
        weights = THIRD_ORDER if clock.extrapolating else SECOND_ORDER
        if clock.extrapolating:
            extrapolate(work, end, step, clock.stiff)
        accounts.book_masses(
            work.budget, work.substances, work.oxygen.transfer, work.water.volume, start, step, weights
        )
        clock.troubled = clock.ran_out = close_step(work, start, step, weights)
        if clock.troubled:
            clock.look_again = 0
        topped_up = rated = 0.0
        if work.settings.holds_oxygen:
            topped_up, rated = accounts.book_supply(work, end, step, statistics.supplied[window.month])
        if len(work.ledger.sums):
            accounts.book_days(work.ledger, start, time, step, topped_up, rated)
        record_step(
            work, statistics, samples, clock, time, step, window.month, closes and clock.window + 1 == len(windows)
        )
        if work.ledger.share[end] < math.inf:
            clock.last_aerated = time + step

        clock.start, clock.steps, clock.elapsed = end, clock.steps + 1, 0.0 if closes else clock.elapsed + step
        log.steps[clock.logged].end = window.start + (window.span if closes else clock.elapsed)
        clock.logged += 1
        if len(work.oxygen.aerators):
            clock.restart = _switch(work, end)
        if closes:
            clock.window, clock.opened = clock.window + 1, False
    return bool(clock.window == len(windows))


@inlined
def _switch(work: Work, stage: int) -> bool:
    do = work.substances.concentration[stage, max(work.settings.oxygen, 0)]
    return aeration.switch_aerators(work.oxygen, do, work.inputs.values, SWITCHING_MARGIN * work.settings.tolerance)


@inlined
def _restart(kinetics: Kinetics, work: Work, statistics: Statistics, clock: Row) -> None:
    """After a jump, the rates of change that the last step ended with no longer hold."""
    window, stage, water, ledger, s = (
        work.inputs.windows[clock.window],
        clock.start,
        work.water,
        work.ledger,
        work.settings.oxygen,
    )
    concentration, change, iteration = (
        work.substances.concentration[stage],
        work.substances.change[stage],
        work.iteration,
    )
    stages.set_inputs(work.inputs, work.parcels, clock.window, clock.elapsed / window.span)
    _hold_still(work, stage)
    _, reversal = stages.move_water(work, stage, 0.0)
    if work.settings.holds_oxygen:
        kinetics(
            work.parcels,
            water.depth[stage],
            water.speed[stage],
            concentration,
            work.substances.rate[stage],
            True,
            False,
        )
        clock.filled_at = time = window.start + clock.elapsed
        floors.note_before_filling(work.oxygen, concentration[s])
        filled, rated = accounts.book_supply(work, stage, 0.0, statistics.supplied[window.month])
        if filled > 0.0 and time - clock.last_aerated > SAME_TIME:
            ledger.settled[0] = time + ledger.settling
        if filled > 0.0 and time - clock.last_aerated >= DAY:  # a season opens
            ledger.filled[accounts.day_of(ledger, time)] += filled
        elif filled > 0.0:
            accounts.book_refill(ledger, time, filled, rated)
        _hold_still(work, stage)
        for i in range(len(water.known)):
            work.oxygen.pinned[i] = floors.FREE if work.oxygen.pinned[i] == floors.AT_FLOOR else work.oxygen.pinned[i]
    if len(work.oxygen.aerators):
        _switch(work, stage)
    stages.react(kinetics, work, stage, 1.0, True, False, True)
    stages.find_residual(work, stage, 1.0, reversal)  # the residual of one second is the rate of change
    for state in range(len(change)):
        for i in range(len(water.known)):
            change[state, i] = iteration.residual[state, i]
    if work.settings.holds_oxygen:
        floors.hold_start(work.oxygen, stage, concentration[s], change[s], water.filling[stage])
    accounts.note_rates(work, stage)
    clock.restart, clock.look_again = False, 0


@compiled
def _hold_still(work: Work, stage: int) -> None:
    """Make the present volumes and masses the explicit part."""
    volume, concentration = work.water.volume[stage], work.substances.concentration[stage]
    for i in range(len(volume)):
        work.water.known[i] = volume[i]
    for s in range(len(concentration)):
        volume = volume if s < work.bed.first else work.bed.area
        for i in range(len(volume)):
            work.iteration.known[s, i] = volume[i] * concentration[s, i]


@inlined
def _take_step(kinetics: Kinetics, work: Work, log: Log) -> tuple[float, float]:
    """Try until a step is good enough, and return it with its error."""
    clock, taken, substances = log.clock[0], log.steps[log.clock[0].logged], work.substances
    window, start, end, s = work.inputs.windows[clock.window], clock.start, 2 - clock.start, work.settings.oxygen
    time, left = window.start + clock.elapsed, window.span - clock.elapsed
    at_break = clock.elapsed == 0.0 and not window.unbroken
    after_bend = int(at_break and not window.jumps and clock.filtered_share < NARROW)
    longest = min(window.longest_step, work.settings.max_step)
    step = left / math.ceil(left / min(STRETCH * clock.step, longest) - 1e-9)
    while clock.replayed < len(log.to_replay) and log.to_replay[clock.replayed].end <= time + SAME_TIME:
        clock.replayed += 1
    replaying = clock.replayed < len(log.to_replay)
    if replaying:
        step = log.to_replay[clock.replayed].end - time
        step = left if step > left - SAME_TIME else step
    while step >= min(SHORTEST_STEP, left):
        iterations, constrained = 0, work.settings.holds_oxygen or len(work.oxygen.aerators) > 0 or clock.differenced
        clock.extrapolating = not constrained and can_extrapolate(work, clock, step)
        set_weights(work, start, step, after_bend, window.span, clock.extrapolating)
        clock.stiff = constrained or clock.steps >= clock.look_again or D * step * clock.fastest_rate > NOT_STIFF
        for stage in (MIDDLE, end):
            wanted = 0
            if replaying:
                model = log.to_replay[clock.replayed]
                wanted = model.middle_iterations if stage == MIDDLE else model.end_iterations
            share = (clock.elapsed + (GAMMA * step if stage == MIDDLE else step)) / window.span
            stages.set_inputs(work.inputs, work.parcels, clock.window, share)
            begin_stage(
                work.water,
                work.bed,
                substances.concentration,
                substances.change,
                work.iteration.known,
                start,
                stage,
                step,
            )
            taken.middle_iterations, iterations = (
                iterations,
                _solve_stage(kinetics, work, clock, stage, D * step, wanted),
            )
            if not iterations:
                break
        taken.end_iterations = iterations
        error, activity = local_error(work, clock, step) if iterations else (math.nan, 0.0)
        if clock.extrapolating and runs_out(work, start):
            clock.ran_out = True
        elif error <= (REPLAY_SLACK if replaying else 1.0):
            learn_smoothness(work.accuracy, after_bend)
            clock.activity = activity
            if clock.stiff:
                clock.fastest_rate = stages.fastest_rate(work.parcels.derivative)
                clock.look_again = clock.steps + STEPS_BETWEEN_LOOKS
            if not len(work.oxygen.aerators):
                return step, error
            c, margin = substances.concentration, SWITCHING_MARGIN * work.settings.tolerance
            share = aeration.share_before_switch(work.oxygen, c[start, s], c[MIDDLE, s], c[end, s], GAMMA, margin)
            if share == 1.0 or step * share < SHORTEST_STEP:
                return step, error
            step *= share
        else:
            order = 3.0 if not at_break else 1.0 if window.jumps else ORDER_AT_BEND
            step *= max(SAFETY / error ** (1 / order), MOST_SHRINKING) if error < math.inf else AFTER_FAILURE
            clock.step = step
        clock.rejected, clock.look_again, clock.troubled, replaying = clock.rejected + 1, 0, True, False
    clock.failed = True
    return step, math.inf


@inlined
def _solve_stage(kinetics: Kinetics, work: Work, clock: Row, stage: int, step: float, wanted: int) -> int:
    """The number of iterations, or 0 if it failed. A replay takes the number that is `wanted`, if that is enough."""
    possible, reversal = stages.move_water(work, stage, step)
    allowed = ITERATION_ERROR * (REPLAY_SLACK if wanted else min(max(clock.activity / ACTIVE, 0.01), 1.0))
    allowed *= UNCANCELLED if clock.extrapolating else 1.0
    previous = defect = math.inf
    clock.contraction = min(clock.contraction * 1.1, 0.5)  # unless it is measured again, it is slowly distrusted
    for iteration in range(1, MOST_ITERATIONS + 1 if possible else 0):
        # Transport is often corrected again while the kinetics and the matrix still hold.
        anew = False
        if defect > 0.5 * allowed or iteration > 3 or clock.differenced or work.settings.holds_oxygen:
            anew = iteration == 1 or iteration > 4 or defect > FAR or clock.differenced or clock.troubled
            anew, defect = stages.react(kinetics, work, stage, step, iteration == 1, clock.stiff, anew), 0.0
        stages.find_residual(work, stage, step, reversal)
        correction, further = stages.correct(work, stage, step, anew, clock.stiff)
        defect += further if clock.stiff else step * clock.fastest_rate * correction
        defect += work.settings.coupling * correction
        clock.iterations += 1
        if not correction + defect < math.inf:
            break
        if iteration > 1:
            clock.contraction = min(max(correction / (previous + 1e-300), LEAST_CONTRACTION), MOST_CONTRACTION)
        if 2 * iteration >= MOST_ITERATIONS:
            allowed = max(allowed, ITERATION_ERROR)
        left = correction * clock.contraction / (1.0 - clock.contraction)
        if max(left, defect) < allowed and iteration >= wanted:
            stages.conclude(work, stage, step)
            accounts.note_rates(work, stage)
            return iteration
        if iteration > 2:
            stages.take_back(work.iteration, RELAXATION, work.substances.concentration[stage])
        previous = correction
    return 0


@inlined
def _search_steady_state(kinetics: Kinetics, work: Work, clock: Row, most_iterations: int) -> None:
    """Pseudo-transient continuation: backward Euler steps of one iteration each, which grow without limit."""
    stage, step = clock.start, clock.step
    concentration = work.substances.concentration[stage]
    stages.set_inputs(work.inputs, work.parcels, clock.window, 0.0)
    _, reversal = stages.move_water(work, stage, 0.0)
    if len(work.oxygen.aerators):
        _switch(work, stage)
    for iteration in range(most_iterations):
        _hold_still(work, stage)
        set_weights(work, stage, ENDLESS_STEP, 0, math.inf, False)
        stages.react(kinetics, work, stage, step, iteration == 0, True, True)
        stages.find_residual(work, stage, step, reversal)
        bed.hold_water(work.bed, work.iteration.diagonal)
        correction, _ = stages.correct(work, stage, step, True, True)
        stages.take_back(work.iteration, RELAXATION, concentration)
        for s in range(len(concentration)):
            for i in range(concentration.shape[1]):
                concentration[s, i] = min(
                    max(concentration[s, i], work.substances.lowest[s]), work.substances.highest[s]
                )
                work.accuracy.peak[s] = max(work.accuracy.peak[s], concentration[s, i])
        clock.iterations += 1
        clock.change = correction if step >= ENDLESS_STEP else math.inf
        if clock.change < STEADY or not correction < math.inf:
            break
        step = min(2.0 * step, ENDLESS_STEP)
