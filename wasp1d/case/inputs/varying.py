"""Reads a value that may vary in time, and holds it to the rules: it covers the run, and has no long gap."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wasp1d import units
from wasp1d.case.inputs import means
from wasp1d.case.inputs.joining import check_repeats, joined, period_of_repeat
from wasp1d.case.inputs.kept_loads import amount
from wasp1d.case.inputs.kinds import NAME, Choice, Duration, Number
from wasp1d.case.inputs.points import FORMS, Points, form_of, read_number, read_points, scale_of
from wasp1d.case.inputs.saturation import from_percent, is_percent
from wasp1d.case.inputs.typed import check_typed
from wasp1d.case.inputs.wet_weather import events
from wasp1d.case.inputs.wet_weather.runoff import read_runoff
from wasp1d.case.series import Cycle, Series, Stated, describe_gaps
from wasp1d.case.source.place import Place
from wasp1d.case.source.python_values import Sampled
from wasp1d.errors import InputError
from wasp1d.messages import Message, Note, later
from wasp1d.times import DAY, YEAR
from wasp1d.wording import marked, tr

OPTIONS = ("unit", "scale", "between", "repeat", "max_gap", "gaps", "start", "end")
_BETWEEN = Choice("linear", "step", "mean")
_GAPS = Choice("bridge", "zero")
_IF_A_LOG = marked('. If it is a log of events, with nothing between them, set gaps = "zero"')
_MOST_PERCENT = 1000  # of saturation; pure oxygen gives about 480


@dataclass(frozen=True)
class Varying(Number):
    """A number or a series. Its limits hold within the run."""

    fallback = Series.of(math.nan)  # type: ignore[assignment]
    lasts = False

    @property
    def expected(self) -> Message:  # type: ignore[override]
        return later("{expected} or a series", expected=super().expected)

    def convert(self, value: Any, place: Place) -> Series:
        if isinstance(value, list):
            raise InputError(tr("found a bare list; expected { monthly = [...] } or { times = [...], values = [...] }"))
        if not isinstance(value, dict):
            if isinstance(value, str) and value.lower().endswith((".csv", ".xlsx", ".xls", ".txt", ".tsv", ".nc")):
                raise InputError(tr('found "{value}"; expected {{ file = "{value}", column = "..." }}', value=value))
            if isinstance(value, str) and self.unit == "mg/L" and is_percent(units.split(value)[1], place):
                series = self._series({"value": units.split(value)[0], "unit": "%"}, place)
                place.reading.series[place.key] = series
                return series
            number = super().convert(value, place)
            check_typed(number, self.unit, place.name, place)
            if isinstance(value, str) and units.split(value)[0] != number:
                code = "case.converted_ratio" if self.unit == "1" else "case.converted"
                given = re.sub(r"^\d{4,15}(?!\d)", lambda whole: f"{int(whole[0]):,}", value)
                place.note(code, given=given, number=number, unit=self.unit)
            return Series.of(number, self.unit)
        known = len(place.reading.problems)
        variant = (self.unit, place.reading.dependencies(place.name))
        series = place.cached(value, variant, lambda: self._series(value, place))
        if len(place.reading.problems) > known:
            return self.fallback
        place.reading.series[place.key] = series
        return series

    def _series(self, spec: dict[str, Any], place: Place) -> Series:
        if self.unit == "m3/s" and not {"rain", "area", "runoff"}.isdisjoint(spec):
            return read_runoff(spec, place) or self.fallback
        form = form_of(spec, FORMS, OPTIONS, place)
        if form is None or math.isnan(scale := scale_of(spec, place)):
            return self.fallback
        if form != "file" and self.unit == "mg/L" and is_percent(spec.get("unit"), place):
            percent = Varying("%", 0, _MOST_PERCENT)._series(spec | {"unit": "%"}, place)
            series = replace(from_percent(percent, place), unit=self.unit)
            check_typed(float(series.values.max()), self.unit, place.name, place)
            return series
        if form == "value":
            own_unit = NAME.convert(spec["unit"], place) if "unit" in spec else None
            number = read_number(spec["value"], self.unit, own_unit, place) * scale
            check_typed(super().convert(number, place), self.unit, place.name, place)
            return Series.of(number, self.unit)
        points = read_points(spec, form, self.unit, place)
        if form != "file":  # a negative value is refused below, if it lies within the run
            check_typed(np.maximum(points.values * scale, self.low), self.unit, place.name, place)
        between = _BETWEEN.read(spec.get("between", "linear"), place / "between")
        period = period_of_repeat(spec.get("repeat", "yearly" if form == "monthly" else None), place)
        if form == "monthly" and period != YEAR:
            raise InputError(tr("monthly values repeat yearly; leave `repeat` out"))
        if _GAPS.read(spec.get("gaps", "bridge"), place / "gaps") == "zero" or "end" in spec:
            if spec.get("between") and between == "linear":
                raise InputError(
                    tr('each row of a log holds for its own time; leave `between` out, or set it to "step"')
                )
            series = events.as_series(events.with_durations(points, place), self.unit, period, place).scaled(scale)
            series = _keeping_means(series, "day", period, place) if between == "mean" else series
        else:
            series = self._record(points._replace(values=points.values * scale), spec, between, period, place)
        if run := place.reading.run:
            self._check_limits(series, run)
        return series

    def _record(self, points: Points, spec: dict[str, Any], between: str, period: float | None, place: Place) -> Series:
        """A series whose gaps are bridged."""
        step, run = between != "linear", place.reading.run
        series = joined(points, step, period, self.unit, place)
        check_repeats(points, period, place)
        name = means.period_name(points)
        if between == "mean":
            if name is None:
                raise InputError(
                    tr(
                        'between = "mean" is for the means of days, months or years, each given once; give dates '
                        'without a time of day (in a file, period = "day"), or set between = "step"'
                    )
                )
            series = _keeping_means(self._steps(points, period, place), name, period, place)
        elif between == "linear" and name and means.mostly_adjoin(points):
            series = replace(series, stated=Stated(self._steps(points, period, place), name))
        elif between == "linear" and period in (None, YEAR) and (months := means.as_months(points)):
            series = replace(series, stated=Stated(self._steps(months, period, place), "sample"))
        if run is None:
            return series
        is_sampled = "file" in spec or isinstance(spec, Sampled)
        is_log = self.unit in events.RATES and "gaps" not in spec and (is_sampled or points.spans.all())
        is_log = is_log and period is None and events.looks_like_a_log(points, place)
        try:
            if period is None and not (self.lasts and between == "step" and not is_sampled):
                _check_cover(points, step, "file" in spec, run, place)
            if is_sampled or "max_gap" in spec:
                series = replace(series, gaps=_gaps(points, spec, period, run, place))
        except InputError as error:
            raise InputError(f"{error}{tr(_IF_A_LOG) if self.unit in events.RATES else ''}") from None
        if is_log:
            self._warn_of_log(points, series, run, place)
        return series

    def _steps(self, points: Points, period: float | None, place: Place) -> Series:
        return joined(means.with_gaps_bridged(points), True, period, self.unit, place)

    def _warn_of_log(self, points: Points, series: Series, run: tuple[float, float], place: Place) -> None:
        spans = np.where(points.spans > 0, points.spans, min(events.usual_step(points), DAY))
        within = np.clip(points.starts + spans, *run) - np.clip(points.starts, *run)
        is_water = self.unit == "m3/s"
        logged, bridged = (
            amount(total / (1 if is_water else DAY), is_water)
            for total in (points.values @ within, series.mean(*run) * (run[1] - run[0]))
        )
        place.warn("case.log_bridged", count=np.count_nonzero(within), logged=logged, bridged=bridged)

    def _check_limits(self, series: Series, run: tuple[float, float]) -> None:
        if self.allows(series.values.min()) and self.allows(series.values.max()):
            return
        end = min(run[1], run[0] + series.period) if isinstance(series, Cycle) else run[1]
        if all(map(self.allows, series.extremes(run[0], end))):
            return
        times = np.concatenate([series.knots(run[0], end), [run[0], end]])
        values = series.at(times)
        first = next((i for i, value in enumerate(values) if not self.allows(value)), None)
        when, value = (times[first], values[first]) if first is not None else (end, series.at(end, "left"))
        reason = tr(" (reverse flow is not modelled)") if self.unit == "m3/s" and value < 0 else ""
        raise InputError(
            tr(
                "is {value:.6g} on {when:date} ({source}); expected {expected}{reason}",
                value=value,
                when=when,
                source=series.source,
                expected=super().expected,
                reason=reason,
            )
        )


class Lasting(Varying):
    """A state of the bed. Typed in steps, as for a dredging, its first and last values hold for any time."""

    lasts = True


class Humidity(Varying):
    """A share, which is as often typed in percent."""

    def convert(self, value: Any, place: Place) -> Series:
        spec = value if isinstance(value, dict) else {"value": value}
        typed = next((spec[form] for form in ("value", "values", "monthly") if form in spec), None)
        numbers: list[Any] = [
            each for each in (typed if isinstance(typed, list) else [typed]) if type(each) in (int, float)
        ]
        if max(numbers, default=0) <= 2 * self.high or "unit" in spec or spec.get("scale") == 0.01:
            return super().convert(value, place)
        place.note("tables.scale_by_values", largest=max(numbers), unit="%")
        return super().convert(spec | {"unit": "%"}, place)


def _keeping_means(steps: Series, name: str, period: float | None, place: Place) -> Series:
    start, end = steps.times[[0, -1]]
    if period is not None:  # written out, since months and years differ in length
        start, end = np.add(place.reading.run or (start, end), (-2 * period, 2 * period))
    curve = means.curve_through(steps, start, end)
    return replace(curve, stated=Stated(steps, name, kept=True), intermittent=steps.intermittent)


def _usual_interval(points: Points) -> float:
    steps = np.diff(points.starts)
    return max(float(np.median(steps)) if len(steps) else 0.0, float(points.spans.max()))


def _check_cover(points: Points, step: bool, sampled: bool, run: tuple[float, float], place: Place) -> None:
    starts, spans = points.starts, points.spans
    first, last = starts[0], starts[-1] + spans[-1]
    if first <= run[0] and last >= run[1]:
        return
    before = after = _usual_interval(points)
    if not sampled and len(starts) > 1:
        before, after = max(before, starts[1] - starts[0]), max(after, starts[-1] - starts[-2])
    inset = 0 if step else 0.5  # on a line, a mean stands at the middle of its span
    if first + inset * spans[0] - before > run[0] or last - inset * spans[-1] + after < run[1]:
        raise InputError(
            tr(
                "does not cover the run: it goes from {first:date} to {last:date} ({source}), and the run from "
                '{start:date} to {end:date}; add values, change the dates under [time], or set repeat = "yearly" or '
                '"1 d"',
                first=first,
                last=starts[-1],
                source=points.source,
                start=run[0],
                end=run[1],
            )
        )
    held = max(first - run[0], 0) + max(run[1] - last, 0)
    if held >= (run[1] - run[0]) * (1 if step else 0.5):
        place.warn("case.mostly_held", first=first, last=starts[-1], share=min(held / (run[1] - run[0]), 1))
    if first > run[0]:
        place.note("case.first_value_held", duration=first - run[0], time=first)
    if last < run[1]:
        place.note("case.last_value_held", duration=run[1] - last, time=last)


def _gaps(
    points: Points, spec: dict[str, Any], period: float | None, run: tuple[float, float], place: Place
) -> tuple[tuple[float, float], ...]:
    """The stretches of the run that have no value, each short enough to bridge."""
    usual = _usual_interval(points)
    longest = math.inf if isinstance(spec, Sampled) and spec.complete else max(7 * DAY, 3 * usual)
    if "max_gap" in spec:
        longest = Duration(0).read(spec["max_gap"], place / "max_gap")
    starts = points.starts if period is None else np.append(points.starts, points.starts[0] + period)
    opens, closes = starts[:-1] + points.spans[: len(starts) - 1], starts[1:]
    found = (np.diff(starts) > 1.5 * usual) & (closes > opens)
    if "max_gap" in spec:
        found |= closes - opens > longest
    if period is None:
        found &= (closes > run[0]) & (opens < run[1])
    gaps = tuple(zip(opens[found].tolist(), closes[found].tolist(), strict=True))
    start, end = max(gaps, key=lambda gap: gap[1] - gap[0], default=(0.0, 0.0))
    if end - start > longest:
        raise InputError(
            tr(
                "has no value for {gap:duration}, from {start:date} to {end:date} ({source}), and max_gap is "
                '{longest:duration}; fill the gap, or bridge it with max_gap = "{days} d"',
                gap=end - start,
                start=start,
                end=end,
                source=points.source,
                longest=longest,
                days=math.ceil((end - start) / DAY),
            )
        )
    if gaps:
        place.add_notes([Note(describe_gaps(gaps))])
    return gaps
