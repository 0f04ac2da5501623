"""Oxygen that is given in percent of saturation."""

from typing import Any

import numpy as np

from wasp1d import oxygen
from wasp1d.case.series import Series
from wasp1d.case.source.place import Place
from wasp1d.errors import InputError
from wasp1d.tables.columns.headings import read_unit
from wasp1d.wording import tr


def is_percent(unit: Any, place: Place) -> bool:
    """Whether this key is oxygen, and this unit a spelling of percent, such as "% sat"."""
    return place.name in ("do", "prescribed_do") and isinstance(unit, str) and read_unit(unit)[0] in ("%", "percent")


def saturation_at(times: np.ndarray, environment: Any, temperature: np.ndarray | None = None) -> np.ndarray:
    """In mg/L, under the case's environment. `temperature` takes the place of the environment's own."""
    inputs = _inputs(environment, temperature is None)
    if environment.do_saturation is not None:
        return inputs[0].at(times)
    temperature = environment.temperature.at(times) if temperature is None else temperature
    pressure = oxygen.air_pressure(environment.elevation.at(times))
    return np.asarray(oxygen.saturation(temperature, environment.salinity.at(times), pressure))


def from_percent(percent: Series, place: Place) -> Series:
    """A typed series in mg/L. It is exact at each point of the percentage, and of what sets the saturation."""
    environment, (start, end) = place.reading.environment, place.reading.run or (0.0, 0.0)
    inputs = _inputs(environment, True)
    place.note("case.percent_of_saturation")
    if all(series.constant is not None for series in inputs):
        return percent.scaled(float(saturation_at(np.zeros(1), environment)[0]) / 100)
    knots = np.unique(np.concatenate([[start, end], *(series.knots(start, end) for series in (percent, *inputs))]))
    before = percent.at(knots, "left") * saturation_at(np.nextafter(knots, -np.inf), environment)
    after = percent.at(knots) * saturation_at(knots, environment)
    keep = np.column_stack([~np.isclose(before, after), np.ones(len(knots), bool)])  # a jump has its time twice
    times, values = np.column_stack([knots, knots])[keep], np.column_stack([before, after])[keep] / 100
    return Series(times, values, percent.unit, source=tr("percent of saturation"))


def _inputs(environment: Any, with_temperature: bool) -> list[Series]:
    if environment is None:
        raise InputError(tr("cannot be in percent of saturation; give it in mg/L"))
    if environment.do_saturation is not None:
        return [environment.do_saturation]
    if with_temperature and environment.temperature is None:
        raise InputError(tr("percent of saturation needs a temperature, under [environment] or in the same file"))
    return [environment.salinity, environment.elevation, *[environment.temperature] * with_temperature]
