"""The heat balance of the water and of its bed, as in QUAL2Kw (Pelletier, Chapra and Tao, 2006)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wasp1d.kinetics.model import POSITIVE, SHARE, Model, Parameter, Process, State
from wasp1d.kinetics.system import NO_SUN, processes_of
from wasp1d.oxygen import ZERO_CELSIUS, Values
from wasp1d.times import DAY
from wasp1d.wording import marked

HEAT_CAPACITY = 4.183e6  # J/m3/K, of water at 20 °C
STEFAN_BOLTZMANN = 5.67e-8  # W/m2/K4
WATER_EMISSIVITY = 0.97
BOWEN = 0.6266  # hPa/K at sea level: Bowen's 0.47 mmHg/K
MEAN_REFLECTION = 0.1  # of a whole day's sunlight
NEAR_FREEZING = 0.01  # °C, over which cooling comes to a stop

STATES = (
    State("temperature", "water temperature", "degC", start="headwater", accuracy=0.05),
    State("bed_temperature", "temperature of the bed", "degC", on_bed=True, start="steady", accuracy=0.1),
)

PARAMETERS = (
    Parameter("sky_view", 1.0, "1", "Open share of the sky. The rest radiates as the water does", None, SHARE),
    Parameter("longwave", "brunt", "", "Formula for the emissivity of a clear sky", choices=("brunt", "brutsaert")),
    Parameter("calm_exchange", 6.9, "W/m2/hPa", "Evaporation in still air", (2.0, 15.0)),
    Parameter("wind_exchange", 0.31, "W s2/m4/hPa", "Evaporation for the square of the wind at 10 m", (0.05, 1.5)),
    Parameter("bowen", BOWEN, "hPa/K", "Convection over evaporation. It falls with the air's pressure", (0.3, 0.7)),
    Parameter("bed_conductivity", 1.6, "W/m/K", "Thermal conductivity of the bed", (0.3, 5.0)),
    Parameter("bed_heat_capacity", 2.5e6, "J/m3/K", "Heat capacity of the bed", (1e6, 4.2e6), POSITIVE),
    Parameter("bed_heat_depth", 0.1, "m", "Depth of the bed that exchanges heat", (0.02, 2.0), POSITIVE),
)


def with_heat(model: Model) -> Model:
    def processes(c: Any, p: Any, water: Any) -> Iterator[Process]:
        yield from processes_of(model, c, p, water)
        yield from _heat(c, p, water)

    return model.extended(STATES, PARAMETERS, processes)


def _heat(c: Any, p: Any, water: Any) -> Iterator[Process]:
    warming = DAY / HEAT_CAPACITY  # °C/d that 1 W/m2 gives to 1 m of water
    surface = surface_fluxes(p, water)
    for name, flux in surface.items():
        yield Process(name, flux / water.depth, {"temperature": warming})

    from_bed = 2 * p.bed_conductivity / p.bed_heat_depth * (c.bed_temperature - c.temperature)
    cooling = DAY / (p.bed_heat_capacity * p.bed_heat_depth)
    yield Process("bed conduction", from_bed, {"temperature": warming, "bed_temperature": -cooling})

    # There is no ice. The heat that freezing would give off holds the water at 0 °C.
    loss = np.maximum(-sum(surface.values(), from_bed), 0) * np.maximum(1 - c.temperature / NEAR_FREEZING, 0)
    yield Process("freezing", loss / water.depth, {"temperature": warming})


def surface_fluxes(p: Any, water: Any) -> dict[str, Values]:
    """In W/m2, into the water."""
    air, air_kelvin = water.air_temperature, water.air_temperature + ZERO_CELSIUS
    vapour = np.where(water.humidity < 0, vapour_pressure(water.dew_point), water.humidity * vapour_pressure(air))
    brunt, brutsaert = 0.6 + 0.02685 * np.sqrt(vapour), 1.24 * (vapour / air_kelvin) ** (1 / 7)
    emissivity = np.where(p.longwave == -2, brutsaert, brunt) * (1 + 0.17 * water.cloud**2)
    radiating = p.sky_view * WATER_EMISSIVITY * STEFAN_BOLTZMANN
    exchange = p.calm_exchange + p.wind_exchange * water.wind**2  # Brady, Graves and Geyer (1969)
    return {
        marked("solar"): solar(water),
        marked("sky longwave"): radiating * emissivity * air_kelvin**4,
        marked("water longwave"): -radiating * (water.temperature + ZERO_CELSIUS) ** 4,
        marked("evaporation"): exchange * (vapour - vapour_pressure(water.temperature)),
        marked("convection"): p.bowen * exchange * (air - water.temperature),
    }


def solar(water: Any) -> Values:
    """The sunlight that enters the water, in W/m2. What is reflected follows Anderson (1954)."""
    height, cloud = water.sun_height, water.cloud
    factor = np.where(cloud < 0.1, 1.18, np.where(cloud < 0.5, 2.2, np.where(cloud < 0.9, 0.95, 0.35)))
    power = np.where(cloud < 0.1, -0.77, np.where(cloud < 0.5, -0.97, np.where(cloud < 0.9, -0.75, -0.45)))
    reflected = np.where(height > 0, np.minimum(factor * height**power, 1), 0)
    return water.light * (1 - np.where(height <= NO_SUN, MEAN_REFLECTION, reflected))


def vapour_pressure(temperature: Values) -> Values:
    """Over water, in hPa, by Tetens's formula."""
    return 6.1275 * np.exp(17.27 * temperature / (237.3 + temperature))
