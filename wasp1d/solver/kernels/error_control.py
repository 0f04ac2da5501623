"""The error that a step may make, and the error that it has made.

A saved value is promised to within its allowance, 0.02 mg/L + 0.5%. A step's own error must be a share of that, since
the errors of many steps add up in the water that lives through them. The shares below were tuned on the references and
on random networks, against runs at a hundredth of the tolerance.
"""

from wasp1d.solver.jit.compiling import compiled, inlined
from wasp1d.solver.jit.elementary import bits, from_bits
from wasp1d.solver.kernels import tridiagonal
from wasp1d.solver.kernels.transport import WATER_ERROR, at_junctions
from wasp1d.solver.kernels.trbdf2 import D, bulge_of, rate_error
from wasp1d.solver.records import (
    KINEMATIC,
    MIDDLE,
    POOL,
    RATED,
    Accuracy,
    Ledger,
    Row,
    Work,
)
from wasp1d.times import DAY

ABSOLUTE, RELATIVE = 0.02, 0.005  # mg/L, and a share of the value
LEAST_DIVISOR = 2.0  # a step may err by the allowance over this
DIVISOR_A_STEP = 0.7  # and this much is added for each further step that its error outlives
EXTRAPOLATED = (1.0, 0.12)  # those two where the error is taken out, and only what its estimate missed is left
MOST_STEPS_OUTLIVED = 400.0
STEPS_OUTLIVED_WHEN_STILL = 16.0  # nothing flushes an error from still water or a film, and growth can enlarge it
STILL_VELOCITY, STILL_DEPTH = 1e-3, 0.02  # m/s, m
LASTING_SHARE = 0.1  # of an error that comes in every window; the rest cancels between day and night
LASTING_UNCOUNTED, MOST_LASTING = 3.0, 40.0  # steps: those that the least divisor has room for, and the most
LEAST_CELL_SHARE = 0.25  # a graded cell's error counts by its length, down to this share
# In the time that dispersion takes to spread it, how long the error of a wave or a front lasts, and that of a pulse,
# whose smoothness is over 12.
WAVE_LIFETIME, PULSE_LIFETIME, PULSE_SMOOTHNESS = 0.7, 1.5, 12.0
NARROWER_LIFETIME = 0.37  # of what is left of a wave's error once its estimate is taken out
SMOOTHNESS_MEMORY = 5.0  # steps
ERROR_CONSTANT = 0.04  # a step errs by this times the third derivative times the step cubed
INTERPOLATION = 0.25  # the parabola between the stages errs by this share of the unfiltered estimate
WORTH_FILTERING, FEW_STEPS = 0.5, 3.5  # the share of the estimate that the filter leaves; steps in a window
CHANNEL_TOLERANCE = 1e-3  # of a cell's volume, where flows vary as much as they can
POOL_TOLERANCE = 1e-4  # m
EMPTY_POOL_TOLERANCE = 5e-4  # of the volume: the bed's demand on a film goes by its depth
# A worked-out output has no error estimate. Its parabola is trusted while it bulges by less than so many allowances,
# and in any step that is shorter than so many s, since a formula may jump.
OUTPUT_BULGE, SHORT_FOR_OUTPUTS = 12.0, 300.0
LEDGER_TOLERANCE = 2e-3  # of the oxygen supplied, or of the water that a withdrawal goes without
LEAST_SHARE_RATED = 0.02  # where equipment delivers less of its rating, the rated oxygen grows without bound


@compiled
def set_weights(work: Work, start: int, step: float, after_bend: int, span: float, extrapolating: bool) -> None:
    """An error lives until it leaves the river, or until dispersion has spread out the feature that it belongs to.

    One that the weather renews all along the river, in each window of this `span`, is not dispersed at all.
    """
    water, accuracy, travel_time = work.water, work.accuracy, work.settings.residence_time
    volume, flow, strictness, undispersed = water.volume[start], water.flow[start], accuracy.strictness, water.scratch
    for reach in work.network.reaches:
        middle = (reach.first + reach.stop) // 2
        travel_time += reach.length / work.network.length[middle] * volume[middle] / (abs(flow[middle]) + 1e-30)
    in_river, per_tolerance = min(travel_time / step, MOST_STEPS_OUTLIVED), 1.0 / work.settings.tolerance
    renewed = min(LASTING_SHARE * travel_time / span - LASTING_UNCOUNTED, MOST_LASTING)
    for i in range(len(volume)):
        film = water.depth[start, i] < STILL_DEPTH
        flushed = film & (step * abs(flow[i]) > volume[i])  # the little that it holds is lost in the water below
        undispersed[i] = 2.0 * step * flow[i] * flow[i] / (volume[i] * water.mixing[i] + 1e-300)  # U² step / E
        undispersed[i] = 0.0 if flushed else undispersed[i]
        strictness[i] = per_tolerance * max(accuracy.cell_share[i], LEAST_CELL_SHARE)
        still = (water.speed[start, i] < STILL_VELOCITY) | (film ^ flushed)
        strictness[i] *= 1.0 + DIVISOR_A_STEP * STEPS_OUTLIVED_WHEN_STILL / LEAST_DIVISOR if still else 1.0
    least, a_step = EXTRAPOLATED if extrapolating else (LEAST_DIVISOR, DIVISOR_A_STEP)
    of_wave = NARROWER_LIFETIME if extrapolating else WAVE_LIFETIME
    for s in range(len(accuracy.peak)):
        absolute = min(
            max(accuracy.share_of_peak[s] * accuracy.peak[s], accuracy.least_absolute[s]), accuracy.most_absolute[s]
        )
        relative, smoothness = accuracy.relative[s], accuracy.smoothness[after_bend, s]
        lifetime = smoothness * max(PULSE_LIFETIME * min(smoothness / PULSE_SMOOTHNESS, 1.0), of_wave)
        for i in range(len(volume) if s >= work.bed.first else 0):  # on the bed, only its own decay ends an error
            outlived = 1.0 / max(-work.parcels.derivative[s, i] * (step / DAY), 1.0 / STEPS_OUTLIVED_WHEN_STILL)
            allowance = absolute + relative * work.substances.concentration[start, s, i]
            divisor = (LEAST_DIVISOR + DIVISOR_A_STEP * outlived) * max(accuracy.cell_share[i], LEAST_CELL_SHARE)
            work.iteration.weight[s, i] = per_tolerance * divisor / allowance
        for i in range(len(volume) if s < work.bed.first else 0):
            divisor = least + a_step * min(in_river, max(lifetime * undispersed[i], renewed))
            allowance = absolute + relative * work.substances.concentration[start, s, i]
            work.iteration.weight[s, i] = strictness[i] * divisor / allowance


@inlined
def local_error(work: Work, clock: Row, step: float) -> tuple[float, float]:
    """The step's worst error, and its largest bulge, each over the error that is allowed.

    The estimate is passed through the stage's matrix, which takes out what a stiff cell has already forgotten.
    That is left out where it has lately taken out little, the step is good without it, and the window sets the step.
    """
    start = clock.start
    unfiltered = from_bits(_estimate(work, start, step))
    few_steps = work.inputs.windows[clock.window].span < FEW_STEPS * step
    filtering = (
        clock.stiff
        or clock.extrapolating
        or clock.filtered_share < WORTH_FILTERING
        or unfiltered > 1.0
        or not few_steps
    )
    if filtering:
        tridiagonal.solve(work, D * step, not clock.stiff)
    filtered, bulge = _measure(work, start, 1.0 if filtering else clock.filtered_share)
    if filtering:
        share = min(from_bits(filtered) / (unfiltered + 1e-300), 1.0)
        clock.filtered_share = max(share, 0.5 * (share + clock.filtered_share))
    interpolation = bits(INTERPOLATION * unfiltered)
    ahead = work.settings.routed_ahead
    volumes = at_junctions(work, WATER_ERROR, start, step) if ahead else _volume_error(work, 2 - start)
    others = max(volumes, _ledger_error(work.ledger, start, step), _output_error(work, start, step))
    others /= work.settings.tolerance
    return from_bits(max(max(interpolation, filtered), bits(others))), bulge


@compiled
def _estimate(work: Work, start: int, step: float) -> int:
    """Leave the error of each mass in `residual`, and of each volume in `known`. It returns the worst, as bits."""
    water, change, iteration, end, worst = work.water, work.substances.change, work.iteration, 2 - start, 0
    for i in range(len(water.known)):
        water.known[i] = step * rate_error(water.filling[start, i], water.filling[MIDDLE, i], water.filling[end, i])
        water.scratch[i] = 1.0 / water.volume[end, i]
    of_volume, per_volume = water.known, water.scratch
    for s in range(len(iteration.known)):
        if s == work.bed.first:
            of_volume, per_volume = work.bed.still, work.bed.per_area
        for i in range(len(water.known)):
            error = step * rate_error(change[start, s, i], change[MIDDLE, s, i], change[end, s, i])
            iteration.residual[s, i] = error = error - work.substances.concentration[end, s, i] * of_volume[i]
            iteration.correction[s, i] = error = error * per_volume[i]
            worst = max(worst, bits(abs(error * iteration.weight[s, i])))
    return worst


@compiled
def _measure(work: Work, start: int, share: float) -> tuple[int, float]:
    """The filtered error, as bits, and the bulge. The second derivative over the third is a feature's duration."""
    c, iteration, worst, largest_bulge = work.substances.concentration, work.iteration, 0, 0
    for s in range(len(iteration.known)):
        error = bulge = 0
        for i in range(c.shape[2]):
            weight = iteration.weight[s, i]
            error = max(error, bits(abs(iteration.correction[s, i] * weight)))
            bulge = max(bulge, bits(abs(bulge_of(c[start, s, i], c[MIDDLE, s, i], c[2 - start, s, i]) * weight)))
        error = bits(share * from_bits(error))
        steps = 2.0 * ERROR_CONSTANT * from_bits(bulge) / (from_bits(error) + 0.02)  # a smaller error is noise
        work.accuracy.step_smoothness[s] = steps * steps
        worst, largest_bulge = max(worst, error), max(largest_bulge, bulge)
    return worst, from_bits(largest_bulge)


@compiled
def learn_smoothness(accuracy: Accuracy, after_bend: int) -> None:
    """The step after a bend in the inputs is remembered apart: its error is that of a kink, which soon disperses."""
    smoothness = accuracy.smoothness[after_bend]
    for s in range(len(smoothness)):
        smoothness[s] += (min(accuracy.step_smoothness[s], 1e3) - smoothness[s]) / SMOOTHNESS_MEMORY


@compiled
def _volume_error(work: Work, end: int) -> float:
    network, water, tolerance, worst = work.network, work.water, CHANNEL_TOLERANCE * work.settings.flow_range, 0
    for reach in network.reaches:
        cells, film_area = slice(reach.first, reach.stop), reach.film_area
        share = work.accuracy.cell_share[cells]
        error, volume, length = water.known[cells], water.volume[end, cells], network.length[cells]
        for i in range(0 if reach.kind != POOL else len(error) if reach.has_datum else 1):
            allowed = min(POOL_TOLERANCE * reach.width * length[i], EMPTY_POOL_TOLERANCE * volume[i])
            worst = max(worst, bits(abs(error[i]) / allowed))
        for i in range(len(error) if reach.kind == KINEMATIC else 0):
            allowed = tolerance * (volume[i] + 4.0 * film_area * length[i]) / max(share[i], LEAST_CELL_SHARE)
            worst = max(worst, bits(abs(error[i]) / allowed))
    return from_bits(worst)


@compiled
def _output_error(work: Work, start: int, step: float) -> float:
    rate, worst = work.substances.rate, 0
    for row in range(work.settings.first_output, rate.shape[1] if step > SHORT_FOR_OUTPUTS else 0):
        first, middle, last = rate[start, row], rate[MIDDLE, row], rate[2 - start, row]
        for i in range(len(first)):
            bulge = bulge_of(first[i], middle[i], last[i]) * work.accuracy.cell_share[i]
            worst = max(worst, bits(abs(bulge) / (ABSOLUTE + RELATIVE * abs(first[i]))))
    return from_bits(worst) / OUTPUT_BULGE


@compiled
def _ledger_error(ledger: Ledger, start: int, step: float) -> float:
    """A supply or a shortfall can change while every concentration stands still."""
    worst = 0.0
    for column in range(ledger.rates.shape[1]):
        if ledger.negligible[column] > 0.0 and (
            column != RATED or min(ledger.share[0], ledger.share[2]) > LEAST_SHARE_RATED
        ):
            first, middle, last = (
                ledger.rates[start, column],
                ledger.rates[MIDDLE, column],
                ledger.rates[2 - start, column],
            )
            allowed = LEDGER_TOLERANCE * max(first, middle, last) + ledger.negligible[column] / step
            worst = max(worst, abs(rate_error(first, middle, last)) / allowed)
    return worst
