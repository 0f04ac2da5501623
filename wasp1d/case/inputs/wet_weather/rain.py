"""Rain, read as a depth for each interval, becomes an intensity in steps."""

from typing import Any

import numpy as np

from wasp1d import units
from wasp1d.case.inputs.joining import period_of_repeat
from wasp1d.case.inputs.kinds import Choice, Number
from wasp1d.case.inputs.points import Points, form_of, read_points, scale_of
from wasp1d.case.inputs.section import Kind
from wasp1d.case.inputs.wet_weather.events import as_series, usual_step, with_durations
from wasp1d.case.series import Series, Yearly
from wasp1d.case.source.place import Place
from wasp1d.case.source.python_values import Sampled
from wasp1d.errors import InputError
from wasp1d.tables.columns.conversion import converts
from wasp1d.times import DAY, HOUR
from wasp1d.wording import marked, tr

UNIT = "mm/h"
_OPTIONS = ("unit", "scale", "between", "repeat", "gaps", "start", "end")
_RECORD = 420.0  # mm; about the most that has fallen in an hour. It grows with the square root of the duration
_FAR_APART = 6  # times the usual interval; a typed row that would last longer is more likely followed by dry weather


class Rain(Kind):
    fallback = Series.of(0.0, UNIT)
    expected = marked('a series of depths in mm, one for each interval, or a steady intensity such as "5 mm/h"')

    def convert(self, value: Any, place: Place) -> Series:
        if isinstance(value, str) and converts(units.split(value)[1] or "mm", UNIT):
            value = {"value": value}
        if not isinstance(value, dict):
            raise self.invalid(value)
        form = form_of(value, ("file", "times", "monthly", "value"), _OPTIONS, place)
        if form is None:
            return self.fallback
        scale = Number().convert(scale_of(value, place), place)
        if form == "value":
            if not isinstance(value["value"], str) or not units.split(value["value"])[1]:
                raise self.invalid(value["value"])
            return Series.of(Number(UNIT).convert(value["value"], place) * scale, UNIT)
        return place.cached(value, place.reading.run, lambda: _intensity(value, form, place)).scaled(scale)


def _intensity(spec: dict[str, Any], form: str, place: Place) -> Series:
    try:
        points, is_depth = read_points(spec, form, "mm", place), True
    except InputError as error:
        try:
            points, is_depth = read_points(spec, form, UNIT, place), False
        except InputError:
            raise error from None
    Choice("step").convert(spec.get("between", "step"), place)
    period = period_of_repeat(spec.get("repeat"), place)
    if "end" not in spec:
        if (np.diff(points.starts) < 0).any() or (np.diff(points.starts) == 0)[points.spans[1:] == 0].any():
            raise InputError(tr("expected times in increasing order, each given once"))
        if Choice("zero", "bridge").convert(spec.get("gaps", "bridge"), place) == "zero":
            points = with_durations(points, place)
        elif form != "monthly":
            points = _record(
                points, form == "file" or isinstance(spec, Sampled), None if period else place.reading.run, place
            )
    hours = points.spans / HOUR
    depths = points.values if is_depth else points.values * hours
    if (wrong := (depths < 0) | (depths > _RECORD * np.sqrt(hours))).any():
        k = np.argmax(wrong)
        raise InputError(
            tr(
                "is {depth:g} mm in {hours:g} h on {time:date}, which no rain gives; correct it, check the unit, or "
                "list it in missing = [...]",
                depth=depths[k],
                hours=hours[k],
                time=points.starts[k],
            )
        )
    if form == "monthly":
        return Yearly(points.starts, depths / hours, UNIT, True, points.source)
    return as_series(points._replace(values=depths / hours), UNIT, period, place)


def _record(points: Points, is_logged: bool, run: tuple[float, float] | None, place: Place) -> Points:
    """Each row lasts until the next, but not across a gap. A time without a row is dry.

    That is said, unless it lies before or after a typed storm.
    """
    steps, usual = np.diff(points.starts, append=np.inf), usual_step(points)
    if not points.spans.all():
        if usual > DAY:
            points = with_durations(points, place)
        else:
            spans = np.where(steps < (1.5 if is_logged else _FAR_APART) * usual, steps, usual)
            spans = np.where((points.values == 0) & (not is_logged), steps, spans)
            points = points._replace(spans=np.where(points.spans > 0, points.spans, np.minimum(spans, steps)))
            points.spans[-1] = usual if np.isinf(points.spans[-1]) else points.spans[-1]
    if run:
        opens = np.clip(np.append(run[0], points.starts + points.spans), *run)
        missing = np.maximum(np.clip(np.append(points.starts, run[1]), *run) - opens, 0)
        missing[[0, -1]] *= is_logged
        if missing.sum() > points.spans.min():
            place.warn("case.rain_missing", duration=missing.sum(), start=opens[np.argmax(missing > 0)])
    return points
