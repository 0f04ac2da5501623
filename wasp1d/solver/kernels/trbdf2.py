"""TR-BDF2 as a Runge-Kutta method, with its embedded error estimate (Hosea and Shampine, 1996)."""

import math

from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.records import MIDDLE, Array, Bed, Water

GAMMA = 2 - math.sqrt(2)  # the middle stage stands at this share of the step
D = GAMMA / 2  # each implicit stage's own weight
W = math.sqrt(2) / 4  # the weight of the start and of the middle in the whole step
ERROR_WEIGHTS = ((4 * W - 1) / 3, -1 / 3, 2 * D / 3)
SECOND_ORDER = (W, W, D)
THIRD_ORDER = (W - ERROR_WEIGHTS[0], W - ERROR_WEIGHTS[1], D - ERROR_WEIGHTS[2])

Weights = tuple[float, float, float]


@compiled
def weighted(weights: Weights, start: float, middle: float, end: float) -> float:
    return weights[0] * start + weights[1] * middle + weights[2] * end


@compiled
def mean_rate(start: float, middle: float, end: float) -> float:
    return W * (start + middle) + D * end


@compiled
def rate_error(start: float, middle: float, end: float) -> float:
    """The error of `mean_rate`."""
    return ERROR_WEIGHTS[0] * start + ERROR_WEIGHTS[1] * middle + ERROR_WEIGHTS[2] * end


@compiled
def bulge_of(start: float, middle: float, end: float) -> float:
    """B of the parabola through the three stages, start + t (end - start) + B t (1 - t), for t from 0 to 1."""
    return ((middle - start) - GAMMA * (end - start)) * (1 / (GAMMA * (1 - GAMMA)))


@compiled
def begin_stage(
    water: Water, bed: Bed, concentration: Array, change: Array, known: Array, start: int, stage: int, step: float
) -> None:
    """The explicit part of a stage, and a prediction: by the tangent to the middle, and by a parabola to the end."""
    volume, filling, new_volume = water.volume[start], water.filling[start], water.volume[stage]
    for i in range(len(volume)):
        if stage == MIDDLE:
            water.known[i] = volume[i] + D * step * filling[i]
            predicted = volume[i] + GAMMA * step * filling[i]
        else:
            water.known[i] = volume[i] + W * step * (filling[i] + water.filling[MIDDLE, i])
            predicted = _extrapolated(volume[i], step * filling[i], water.volume[MIDDLE, i])
        new_volume[i] = max(predicted, 0.5 * volume[i])
        water.scratch[i] = 1.0 / volume[i]
    per_volume = water.scratch
    for s in range(len(known)):
        if s == bed.first:
            volume, filling, per_volume = bed.area, bed.still, bed.per_area
        c, rate, new, explicit = concentration[start, s], change[start, s], concentration[stage, s], known[s]
        if stage == MIDDLE:
            for i in range(len(c)):
                explicit[i] = volume[i] * c[i] + D * step * rate[i]
                new[i] = max(c[i] + GAMMA * step * (rate[i] - c[i] * filling[i]) * per_volume[i], 0.0)
        else:
            middle, middle_rate = concentration[MIDDLE, s], change[MIDDLE, s]
            for i in range(len(c)):
                explicit[i] = volume[i] * c[i] + W * step * (rate[i] + middle_rate[i])
                new[i] = max(_extrapolated(c[i], step * (rate[i] - c[i] * filling[i]) * per_volume[i], middle[i]), 0.0)


@compiled
def _extrapolated(start: float, tangent_rise: float, middle: float) -> float:
    return start + tangent_rise + ((middle - start) - GAMMA * tangent_rise) * (1 / GAMMA**2)
