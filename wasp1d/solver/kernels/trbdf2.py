"""TR-BDF2 as a Runge-Kutta method, with its embedded error estimate (Hosea and Shampine, 1996)."""

import math

from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.records import MIDDLE, Array, Bed, Water

GAMMA = 2 - math.sqrt(2)  # the middle stage stands at this share of the step
D = GAMMA / 2  # each implicit stage's own weight
W = math.sqrt(2) / 4  # the weight of the start and of the middle in the whole step
ERROR_WEIGHTS = ((4 * W - 1) / 3, -1 / 3, 2 * D / 3)
# What a parabola adds by the step's end, of the rise of its first tangent over the step, and of its rise to the middle.
PARABOLA = (1 - 1 / GAMMA, 1 / GAMMA**2)
SECOND_ORDER = (W, W, D)
THIRD_ORDER = (W - ERROR_WEIGHTS[0], W - ERROR_WEIGHTS[1], D - ERROR_WEIGHTS[2])

Weights = tuple[float, float, float]


@compiled
def weighted(weights: Weights, start: float, middle: float, end: float) -> float:
    return weights[0] * start + weights[1] * middle + weights[2] * end


@compiled
def mean_rate(start: float, middle: float, end: float) -> float:
    return weighted(SECOND_ORDER, start, middle, end)


@compiled
def rate_error(start: float, middle: float, end: float) -> float:
    """The error of `mean_rate`."""
    return weighted(ERROR_WEIGHTS, start, middle, end)


@compiled
def bulge_of(start: float, middle: float, end: float) -> float:
    """B of the parabola through the three stages, start + t (end - start) + B t (1 - t), for t from 0 to 1."""
    return ((middle - start) - GAMMA * (end - start)) * (1 / (GAMMA * (1 - GAMMA)))


@compiled
def explicit_weights(stage: int, step: float) -> tuple[float, float]:
    """Of the rates at the start and at the middle, in the explicit part of a stage."""
    return (D * step, 0.0) if stage == MIDDLE else (W * step, W * step)


@compiled
def _predicting_weights(stage: int, step: float) -> tuple[float, float]:
    """Of the first rate, and of the rise to the middle: the tangent leads to the middle, and a parabola to the end."""
    return (GAMMA * step, 0.0) if stage == MIDDLE else (PARABOLA[0] * step, PARABOLA[1])


@compiled
def predict(value: Array, rate: Array, known: Array, start: int, stage: int, step: float) -> None:
    """The explicit part of a stage, and a guess at its values. Those and their rates are by stage."""
    (of_start, of_middle), (tangent, rise) = explicit_weights(stage, step), _predicting_weights(stage, step)
    before = start if stage == MIDDLE else MIDDLE  # a stage whose values are there to be read
    first, slope, middle, middle_slope, new = value[start], rate[start], value[before], rate[before], value[stage]
    for i in range(len(first)):
        known[i] = first[i] + of_start * slope[i] + of_middle * middle_slope[i]
    for i in range(len(first)):
        new[i] = first[i] + tangent * slope[i] + rise * (middle[i] - first[i])


@compiled
def begin_stage(
    water: Water, bed: Bed, concentration: Array, change: Array, known: Array, start: int, stage: int, step: float
) -> None:
    """As `predict`, for the volumes, and for masses whose concentrations are guessed."""
    volume, filling, new_volume = water.volume[start], water.filling[start], water.volume[stage]
    (of_start, of_middle), (tangent, rise) = explicit_weights(stage, step), _predicting_weights(stage, step)
    before = start if stage == MIDDLE else MIDDLE
    predict(water.volume, water.filling, water.known, start, stage, step)
    for i in range(len(volume)):
        new_volume[i], water.scratch[i] = max(new_volume[i], 0.5 * volume[i]), 1.0 / volume[i]
    for s in range(len(known)):
        held, gain, per_held = (
            (volume, filling, water.scratch) if s < bed.first else (bed.area, bed.still, bed.per_area)
        )
        c, rate, new, explicit = concentration[start, s], change[start, s], concentration[stage, s], known[s]
        middle, middle_rate = concentration[before, s], change[before, s]
        for i in range(len(c)):  # in one loop, the compiler could not rule out enough overlaps to use vectors
            explicit[i] = held[i] * c[i] + of_start * rate[i] + of_middle * middle_rate[i]
        for i in range(len(c)):
            new[i] = max(c[i] + tangent * (rate[i] - c[i] * gain[i]) * per_held[i] + rise * (middle[i] - c[i]), 0.0)
