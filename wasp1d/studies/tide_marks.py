"""The lowest and highest water of a dynamic river, and the timing of its tide, from the water alone."""

import math
from typing import NamedTuple

import numpy as np

from wasp1d.case import Series
from wasp1d.river.mesh import Mesh
from wasp1d.river.past import LUNAR_DAY, tides_of
from wasp1d.studies.inspection.water import water_alone
from wasp1d.times import HOUR

PERIODS = (LUNAR_DAY / 2, 23.93 * HOUR)  # of M2 and K1, one of which is the largest part of any tide


class TideMarks(NamedTuple):
    """By solver's cell."""

    lowest: np.ndarray  # m
    highest: np.ndarray
    wave: np.ndarray  # m, the tide's largest part as a complex amplitude, whose angle is its lag behind the outlet's
    period: float  # s; with no tide, or a run that is shorter than one, `wave` is 0


def tide_marks(mesh: Mesh) -> TideMarks:
    case, count = mesh.fine.case, mesh.fine.count
    (start, end), tide = case.time.span, next(iter(tides_of(case)), None)
    periods = [each for each in PERIODS if tide is not None and each <= end - start]
    at_outlet = {each: _wave_of(tide, start, end, each) for each in periods if tide is not None}
    period = max(at_outlet, key=lambda each: abs(at_outlet[each]), default=math.inf)
    lowest, highest, sums = np.full(count, math.inf), np.full(count, -math.inf), np.zeros((3, 3 + count))
    for knots in water_alone(mesh).chunks():
        lowest, highest = np.minimum(lowest, knots.level.min(axis=0)), np.maximum(highest, knots.level.max(axis=0))
        sums += _normal_equations(knots.time - start, np.nan_to_num(knots.level), period)
    if not at_outlet:
        return TideMarks(lowest, highest, np.zeros(count, complex), period)
    return TideMarks(lowest, highest, _fitted(sums) * np.exp(-1j * np.angle(at_outlet[period])), period)


def _wave_of(level: Series, start: float, end: float, period: float) -> complex:
    times = np.linspace(start, end, math.ceil(10 * (end - start) / HOUR))
    return complex(_fitted(_normal_equations(times - start, level.at(times)[:, None], period))[0])


def _normal_equations(times: np.ndarray, levels: np.ndarray, period: float) -> np.ndarray:
    """Of a mean, a cosine and a sine, by the trapezoidal rule. Their first three columns are the matrix."""
    angle, spans = 2 * np.pi * times / period, np.diff(times, prepend=times[0], append=times[-1])
    basis = np.array([np.ones_like(angle), np.cos(angle), np.sin(angle)])
    return np.asarray(np.einsum("bk,kc->bc", basis * (spans[:-1] + spans[1:]), np.hstack([basis.T, levels])))


def _fitted(sums: np.ndarray) -> np.ndarray:
    _, cosine, sine = np.linalg.solve(sums[:, :3], sums[:, 3:])
    return np.asarray(cosine + 1j * sine)
