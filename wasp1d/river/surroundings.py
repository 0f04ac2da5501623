"""What each stretch is exposed to: its weather, and any DO that is prescribed or aimed for."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from wasp1d.case import Case, Series
from wasp1d.kinetics.system import NO_SUN, surroundings_used
from wasp1d.oxygen import air_pressure, saturation
from wasp1d.river.derived import DailyMean, Input, SunHeight, Sunlight, schedule
from wasp1d.river.grid import Grid, Stretch
from wasp1d.times import ALL_MONTHS, hours_between

NOT_GIVEN = Series.of(-1.0)


@dataclass(frozen=True)
class Floor:
    """Oxygen is added in these reaches, months and hours wherever DO would fall below the target."""

    reaches: tuple[str, ...]
    target: float
    months: tuple[int, ...] = ALL_MONTHS
    hours: tuple[float, float] = (0.0, 24.0)

    @property
    def daily_hours(self) -> float:
        return hours_between(*self.hours)

    @property
    def level(self) -> Input:
        return schedule(self.target, self.months, self.hours)


def surroundings(case: Case, stretch: Stretch) -> dict[str, Input]:
    environment = case.environment_of(stretch.water)
    light: Input = environment.light or Series.of(0.0)
    photoperiod = environment.photoperiod
    sun_height: Input = Series.of(NO_SUN)
    if environment.latitude is not None and environment.longitude is not None:
        sun = Sunlight(environment.latitude, environment.longitude, environment.cloud, case.time.utc_offset)
        if environment.light is None:
            light, photoperiod = sun, Series.of(1.0)  # the nights are in the light itself
        if "sun_height" in surroundings_used(case.model, ()) and not environment.has_mean_light(*case.time.span):
            sun_height = SunHeight(sun, light)
    # A reach's own dew point takes the place of the case's humidity.
    humidity = None if "dew_point" in stretch.water.environment else environment.humidity
    return {
        "air_temperature": environment.air_temperature or NOT_GIVEN,
        "dew_point": environment.dew_point or NOT_GIVEN,
        "humidity": humidity or NOT_GIVEN,
        "cloud": environment.cloud,
        "shade": environment.shade,
        "sun_height": sun_height,
        "temperature": environment.temperature or Series.of(20.0),  # left out only where nothing depends on it
        "salinity": environment.salinity,
        "elevation": environment.elevation,
        "wind": environment.wind,
        "light": light,
        "daily_light": light if light.constant is not None else DailyMean(light),
        "photoperiod": photoperiod,
        "do_saturation": environment.do_saturation or NOT_GIVEN,
        "prescribed_do": (environment.prescribed_do if case.model.has_oxygen else None) or NOT_GIVEN,
    }


def bed_of(case: Case, stretch: Stretch, names: Iterable[str]) -> dict[str, Input]:
    """Those parameters as series, whether or not they vary in this stretch."""
    numbers, series = {**case.parameters, **stretch.water.parameters}, case.parameter_series_of(stretch.water)
    return {name: series.get(name) or Series.of(float(numbers[name])) for name in names}


def do_saturation(grid: Grid, times: np.ndarray, modelled: np.ndarray) -> np.ndarray:
    """[time, cell], in mg/L. Where temperature is a state, it is at the `modelled` temperatures."""
    found, above, times = np.empty((len(times), grid.count)), None, times[:, None]
    for stretch in grid.stretches:
        if stretch.water.environment != above or grid.case.model.has_heat:
            around, above = grid.case.environment_of(stretch.water), stretch.water.environment
            temperature = (
                modelled[:, stretch.cells]
                if grid.case.model.has_heat
                else (around.temperature or Series.of(20.0)).at(times)
            )
            level = saturation(temperature, around.salinity.at(times), air_pressure(around.elevation.at(times)))
            level = around.do_saturation.at(times) if around.do_saturation else level
        found[:, stretch.cells] = level
    return found
