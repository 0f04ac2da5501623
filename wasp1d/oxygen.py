"""Oxygen saturation and gas transfer. Every function takes numbers or arrays, with temperatures in °C."""

from typing import Any

import numpy as np

# Anything that NumPy's functions accept. The kinetics pass symbols, so that these same lines are compiled.
Values = Any

ZERO_CELSIUS = 273.15  # K
OXYGEN_IN_AIR = 0.2095
TRANSFER_THETA = 1.024
MAX_REAERATION = 24.0  # 1/d, the cap on a formula's result
REAERATION_FORMULAS = ("covar", "owens", "oconnor-dobbins", "churchill")

WEIR_WATER = {"clean": 1.8, "slightly polluted": 1.6, "moderately polluted": 1.0, "grossly polluted": 0.65}
WEIR_SHAPE = {"broad-crested": 0.8, "sharp-crested": 1.05, "submerged sluice": 0.05}
BEST_DROP = 1 / (2 * 0.11)  # m, where the weir's formula peaks. It then falls, which no weir does


def air_pressure(elevation: Values) -> Values:
    """Atmospheres at an elevation in m, by the standard atmosphere."""
    return (1 - 2.25577e-5 * elevation) ** 5.25588


def saturation(temperature: Values, salinity: Values = 0.0, pressure: Values = 1.0) -> Values:
    """Dissolved oxygen in balance with air, mg/L (Benson and Krause). Salinity is in g/kg, pressure in atmospheres."""
    x = 1 / (temperature + ZERO_CELSIUS)  # 1/K
    fresh = -139.34411 + x * (1.575701e5 + x * (-6.642308e7 + x * (1.2438e10 - 8.621949e11 * x)))
    salt = salinity / 1.80655 * (0.031929 + x * (-19.428 + 3867.3 * x))
    vapour = np.exp(11.8571 - x * (3840.70 + 216961 * x))
    virial = 9.75e-4 + temperature * (-1.426e-5 + 6.436e-8 * temperature)
    return np.exp(fresh - salt) * (pressure - vapour) * (1 - virial * pressure) / ((1 - vapour) * (1 - virial))


def flow_reaeration(formula: Values, velocity: Values, depth: Values) -> Values:
    """Reaeration at 20 °C in 1/d, by the formula of that index in REAERATION_FORMULAS. Units are m/s and m."""
    log_u, log_h = np.log(np.maximum(velocity, 1e-100)), np.log(depth)
    owens = np.log(5.349) + 0.67 * log_u - 1.85 * log_h
    oconnor = np.log(3.93) + 0.5 * log_u - 1.5 * log_h
    churchill = np.log(5.049) + 0.969 * log_u - 1.673 * log_h
    deep_or_slow = (velocity < 0.518) | (log_h > np.log(4.411) + 2.9135 * log_u)
    covar = np.where(depth <= 0.61, owens, np.where(deep_or_slow, oconnor, churchill))
    chosen = np.where(formula < 1, covar, np.where(formula < 2, owens, np.where(formula < 3, oconnor, churchill)))
    return np.minimum(np.exp(chosen), MAX_REAERATION)


def wind_reaeration(wind: Values, depth: Values) -> Values:
    """Reaeration at 20 °C in 1/d from the wind at 10 m, in m/s (Banks and Herrera)."""
    return (0.728 * np.sqrt(wind) - 0.317 * wind + 0.0372 * wind * wind) / depth


def weir_deficit_ratio(drop: Values, water: Values, shape: Values, temperature: Values) -> Values:
    """The oxygen deficit above a weir over that below it (Butts and Evans). The drop is in m."""
    drop = np.minimum(drop, BEST_DROP)
    return 1 + 0.38 * water * shape * drop * (1 - 0.11 * drop) * (1 + 0.046 * temperature)


def transfer_share(
    do: Values, do_saturation: Values, temperature: Values, alpha: float, beta: float, pure_oxygen: bool = False
) -> Values:
    """R / R0: the share of its clean-water rating that an aerator puts into the river. At most 0 where it can't."""
    enrichment = 1 / OXYGEN_IN_AIR if pure_oxygen else 1.0
    driving_force = beta * do_saturation * enrichment - do
    return alpha * driving_force * TRANSFER_THETA ** (temperature - 20) / (saturation(20.0) * enrichment)
