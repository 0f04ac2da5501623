"""Measurements that a run is compared with."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from wasp1d.case.inputs.points import form_of, read_points, scale_of
from wasp1d.case.inputs.saturation import is_percent, saturation_at
from wasp1d.case.inputs.section import as_table, check_keys
from wasp1d.case.inputs.typed import check_typed
from wasp1d.case.source.place import Place
from wasp1d.case.source.toml_text import shown
from wasp1d.errors import InputError
from wasp1d.kinetics.model import PER_MG_L
from wasp1d.wording import stamp, tr

OBSERVABLE = {"flow": "m3/s", "depth": "m", "velocity": "m/s", "temperature": "degC"}  # besides the states


@dataclass(frozen=True, eq=False, repr=False)
class Observations:
    """Each value is the mean from times - spans / 2 to times + spans / 2, in the seconds that series use.

    A span is 0 for an instant. `limits` is the detection limit where a result was below it, and NaN elsewhere.
    Values outside the run are kept.
    """

    times: np.ndarray
    values: np.ndarray
    spans: np.ndarray
    limits: np.ndarray
    unit: str
    source: str

    def __post_init__(self) -> None:
        for array in (self.times, self.values, self.spans, self.limits):
            array.flags.writeable = False

    def __len__(self) -> int:
        return len(self.times)

    def within(self, t0: float, t1: float) -> "Observations":
        """Those whose whole span lies from t0 to t1."""
        keep = (self.times - self.spans / 2 >= t0) & (self.times + self.spans / 2 <= t1)
        times, values, spans, limits = (array[keep] for array in (self.times, self.values, self.spans, self.limits))
        return Observations(times, values, spans, limits, self.unit, self.source)

    def describe(self) -> str:
        """Their number, dates, range and source, in a line."""
        if not len(self):
            return tr("no values ({source})", source=self.source)
        first, last = (stamp(self.times[i] - self.spans[i] / 2) for i in (0, -1))
        amounts = tr("{low:.4g} to {high:.4g} {unit}", low=self.values.min(), high=self.values.max(), unit=self.unit)
        return tr(
            "{count} values from {first} to {last}, {amounts} ({source})",
            count=len(self),
            first=first,
            last=last,
            amounts=amounts,
            source=self.source,
        )

    def __repr__(self) -> str:
        return f"<Observations {self.describe()}>"


def read_observed(table: Any, substances: dict[str, str], place: Place) -> dict[str, Observations]:
    """A station's observations, by what was measured. `substances` has the unit of each."""
    units = {"level": "m"} | substances | OBSERVABLE  # a tracer called level keeps the name
    table = as_table(table, place)
    check_keys(table, place, units)
    observed = {}
    for name in (name for name in table if name in units):
        spec, at = table[name], place / name
        with at.recording_errors():
            found = at.cached(spec, place.reading.dependencies(name), partial(_read, spec, units[name], at))
            if found is not None:
                observed[name] = found
    return observed


def _read(spec: Any, unit: str, place: Place) -> Observations | None:
    if not isinstance(spec, dict):
        raise InputError(
            tr('found {found}; expected {{ file = "...", column = "..." }}, or times and values', found=shown(spec))
        )
    form = form_of(spec, ("file", "times"), ("unit", "scale"), place)
    if form is None:
        return None
    in_percent = form != "file" and is_percent(spec.get("unit"), place)
    points = read_points(spec | {"unit": "%"}, form, "%", place) if in_percent else read_points(spec, form, unit, place)
    times, scale = points.starts + points.spans / 2, scale_of(spec, place)
    if in_percent:
        points = points._replace(values=points.values / 100 * saturation_at(times, place.reading.environment))
        place.note("case.percent_of_saturation")
    if form != "file":  # a negative concentration has its own warning below
        check_typed(np.maximum(points.values * scale, 0 if unit in PER_MG_L else -np.inf), unit, place.name, place)
    limits = np.full(len(times), np.nan) if points.limits is None else points.limits
    order = np.argsort(times, kind="stable")
    found = Observations(
        times[order], points.values[order] * scale, points.spans[order], limits[order] * scale, unit, points.source
    )
    if unit in PER_MG_L and found.values.min() < 0:
        place.warn("case.negative_observation", time=found.times[np.argmin(found.values)])
    if place.reading.run and not len(found.within(*place.reading.run)):
        place.warn("case.observed_outside_run", first=points.starts.min(), last=points.starts.max())
    return found
