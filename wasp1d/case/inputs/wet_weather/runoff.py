"""A flow that comes from rain: runoff through a linear reservoir, less what an intercepting sewer takes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wasp1d.case.inputs.kinds import Duration, Number
from wasp1d.case.inputs.points import scale_of
from wasp1d.case.inputs.section import Section, key
from wasp1d.case.inputs.wet_weather.rain import Rain
from wasp1d.case.series import Series
from wasp1d.case.source.place import Place
from wasp1d.times import DAY, HOUR
from wasp1d.wording import tr

# In lags since the rain last changed: where the exponential is cut into lines. After the last, it has died away.
_CUTS = np.array([0, 0.3, 0.6, 1, 1.4, 2, 2.7, 3.5, 4.5, 6, 8, 10])
_SMALLEST_AREA = 1000.0  # m2; a bare number below it is more likely in hectares or km2
_ALL_TAKEN = 500.0  # mm/h; a sewer that takes more than this from its catchment never spills


class Catchment(Section):
    rain: Series = key(Rain(), "The rain on it")
    area: float = key(Number("m2", above=True), "The area that drains to the outfall")
    runoff: float = key(Number("1", 0, 1), "Share of the rain that runs off")
    lag: float = key(Duration(0), "Time constant of the linear reservoir. Left out: it runs off at once", 0.0)
    intercepted: float = key(Number("m3/s"), "Runoff that the sewer takes, beyond its flow in dry weather", 0.0)


@dataclass(frozen=True, eq=False, repr=False)
class Runoff(Series):
    catchment: Catchment | None = None


def read_runoff(spec: dict[str, Any], place: Place) -> Series | None:
    """None if it has a mistake, which is then recorded."""
    catchment, run = Catchment.read(spec, place, ("scale",)), place.reading.run
    scale = Number().read(scale_of(spec, place), place / "scale")
    if place.has_problem or run is None:
        return None
    to_flow = catchment.area / 1000 / HOUR
    if catchment.area < _SMALLEST_AREA and not isinstance(spec["area"], str):
        (place / "area").warn("case.bare_number", value=catchment.area, unit="m2")
    elif catchment.intercepted > _ALL_TAKEN * to_flow and not isinstance(spec["intercepted"], str):
        (place / "intercepted").warn("case.bare_number", value=catchment.intercepted, unit="m3/s")
    rain, start, end = catchment.rain, run[0] - DAY - _CUTS[-1] * catchment.lag, run[1] + DAY
    edges = np.union1d([start, end], rain.knots(start, end))
    wet = np.diff(rain.times)[rain.values[:-1] > 0]
    if catchment.intercepted and len(wet) and wet.min() >= max(DAY, catchment.lag):
        (place / "rain").warn("case.coarse_rain", duration=wet.min())
    inflow = catchment.runoff * to_flow * rain.at(edges[:-1])
    changed = np.append(True, np.diff(inflow) != 0)
    times, flows = overflow(np.append(edges[:-1][changed], end), inflow[changed], catchment.lag, catchment.intercepted)
    source = tr("runoff from {source}", source=rain.source)
    return Runoff(times, flows * scale, "m3/s", source=source, intermittent=True, catchment=catchment)


def overflow(edges: np.ndarray, inflow: np.ndarray, lag: float, intercepted: float) -> tuple[np.ndarray, np.ndarray]:
    """The points of max(Q - intercepted, 0), where lag dQ/dt = inflow - Q, and the inflow is constant between edges."""
    if lag:
        times, flows = _routed(edges, inflow - intercepted, lag)
    else:
        times, flows = edges.repeat(2)[1:-1], np.maximum(inflow - intercepted, 0).repeat(2)
    needed = np.ones(len(times), bool)
    needed[1:-1] = (flows[1:-1] != flows[:-2]) | (flows[1:-1] != flows[2:])
    return times[needed], flows[needed]


def _routed(edges: np.ndarray, target: np.ndarray, lag: float) -> tuple[np.ndarray, np.ndarray]:
    """Within each interval the excess is target + distance exp(-u), after u lags. It crosses 0 at most once.

    The lines meet that curve at each cut and each crossing. Midway between two, a point gives them its exact volume.
    """
    lengths = np.diff(edges) / lag
    excess = [float(target[0])]
    for level, left in zip(target.tolist(), np.exp(-lengths).tolist(), strict=True):
        excess.append(level + (excess[-1] - level) * left)
    distance = np.array(excess[:-1]) - target
    with np.errstate(all="ignore"):
        crossing = np.where(-distance / target > 1, np.log(-distance / target), 0.0)
    crossing = np.where(crossing < _CUTS[-1], crossing, 0.0)
    cuts = np.sort(np.column_stack([np.tile(_CUTS, (len(target), 1)), crossing, lengths]).clip(max=lengths[:, None]))
    interval, column = np.nonzero(np.diff(cuts) > 1e-9)
    first, last, target, distance = (
        cuts[interval, column],
        cuts[interval, column + 1],
        target[interval],
        distance[interval],
    )

    def excess_at(lags: np.ndarray) -> np.ndarray:
        found = target + distance * np.exp(-lags) * (lags < _CUTS[-1])
        return np.where(found > 1e-9 * abs(distance), found, 0.0)

    mean = target + distance * (np.exp(-first) - np.exp(-last)) / (last - first) * (first < _CUTS[-1])
    ends = excess_at(first) + excess_at(last)
    middle = np.where(ends > 0, np.maximum(2 * mean - ends / 2, 0), 0.0)
    times = edges[interval, None] + lag * np.column_stack([first, (first + last) / 2])
    return np.append(times, edges[-1]), np.append(np.column_stack([excess_at(first), middle]), excess_at(last)[-1])
