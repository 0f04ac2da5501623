"""What all water has and no default can stand for, such as temperature, and what a case may state in its place."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from wasp1d.case.inputs.totals import combined
from wasp1d.case.series import Series
from wasp1d.case.source.place import Place
from wasp1d.kinetics import Diagnostic, Model
from wasp1d.kinetics.parcel import as_number
from wasp1d.kinetics.system import Inputs
from wasp1d.wording import marked, stamp, tr

AGREEMENT = 0.02  # of a state that is given twice over: an analysis is no better
_LIMITS = {("temperature", "degC"): (-5.0, 100.0), ("ph", "1"): (2.0, 13.0)}


def limits_of(name: str, unit: str) -> dict[str, Any]:
    """Those of a value that is given for some water, as the arguments of its kind."""
    return dict(zip(("low", "high"), _LIMITS.get((name, unit), ()), strict=False))


def require_properties(model: Model, given: Collection[str], table: Mapping[str, Any], place: Place) -> None:
    for state in model.states:
        keys = [state.name, *(output.name for output in model.outputs if state.name in output.gives)]
        if state.start == "headwater" and state.name not in given and table.keys().isdisjoint(keys):
            values = {"meaning": state.meaning or state.name, "unit": state.unit, "other": keys[-1]}
            if len(keys) > 1:
                text = tr("is missing; every inflow needs its {other}, or its {meaning:tr} ({unit})", **values)
            else:
                text = tr("is missing; every inflow needs its {meaning:tr} ({unit})", **values)
            (place / state.name).problem(text)


def not_below_freezing(temperature: Series, place: Place) -> Series:
    """A thermometer in an icy river reads a little below 0 °C."""
    if not temperature.values.min() < 0:
        return temperature
    place.warn("modules.below_freezing", value=temperature.values.min())
    return replace(temperature, values=temperature.values.clip(min=0), stated=None)


def state_from(
    output: Diagnostic, known: Mapping[str, Series], model: Model, parameters: Mapping[str, float | str], place: Place
) -> dict[str, Series]:
    """The state that a stated output stands for. `known` has that output, the temperature and the states given."""
    ((name, formula),) = output.gives.items()
    p = _numbers(model, parameters)
    read: dict[str, Series] = {}

    class Reading(dict[str, Any]):
        def __getattr__(self, key: str) -> Any:
            read[key] = known.get(key, Series.of(0.0))
            return self.get(key, read[key].values[0])

    def of(*values: Any) -> Any:
        water = Reading(zip(list(read), values, strict=False))
        return formula(water, p, water)

    of()
    series = combined(of, list(read.values()), model.state(name).unit, place.reading.run)
    if name in known:
        _compare(name, series, known[name], place)
        return {}
    if series.values.min() < 0:
        time = series.times[np.argmin(series.values)]
        stated = {key: f"{key} = {each.at(time):.4g}" for key, each in read.items() if key in known}
        values = {"stated": list(stated.values()), "name": name, "value": series.values.min(), "unit": series.unit}
        text = tr("{stated:list} make {name} {value:number} {unit}, which no water has; correct them", **values)
        place.problem(text if series.constant is not None else tr("on {time}: {text}", time=stamp(time), text=text))
    place.note("laboratory.sets", states=[name])
    return {name: series if series.source == "constant" else replace(series, source=f"from {output.name}")}


def _compare(name: str, implied: Series, stated: Series, place: Place) -> None:
    found, given = (each.mean(*place.reading.run or (0.0, 0.0)) for each in (implied, stated))
    say = place.warn if abs(found - given) > AGREEMENT * given else place.note
    say("modules.given_twice", state=name, implied=found, stated=given, unit=stated.unit)


def derived_start(model: Model, given: Mapping[str, float], parameters: Mapping[str, float | str]) -> dict[str, float]:
    """The starting values that the model works out from those given."""
    c = Inputs(marked("states"), dict.fromkeys(model.state_names, 0.0) | dict(given))
    left_out = (state for state in model.states if state.name not in given)
    return {
        state.name: float(state.start(c, _numbers(model, parameters))) for state in left_out if callable(state.start)
    }


def _numbers(model: Model, parameters: Mapping[str, float | str]) -> Inputs:
    """A choice that could not be read is empty."""
    return Inputs(marked("parameters"), {key: as_number(model, key, value or 0.0) for key, value in parameters.items()})
