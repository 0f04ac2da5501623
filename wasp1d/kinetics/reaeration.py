"""Exchange of oxygen with the air, shared by every model that has oxygen."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wasp1d import oxygen
from wasp1d.kinetics.model import Parameter, Process, theta, warmed

REAERATION_PARAMETERS = (
    Parameter(
        "reaeration",
        "covar",
        "1/d",
        "Reaeration at 20 °C, as a number or a formula's name",
        usual=(0.0, 50.0),
        choices=oxygen.REAERATION_FORMULAS,
    ),
    theta("reaeration_theta", 1.024, "reaeration"),
    Parameter("reaeration_scale", 1.0, "1", "Factor on the rate that a formula and the wind give", (0.2, 5.0)),
    Parameter(
        "wind_reaeration",
        "larger",
        "",  # no unit, as it takes no number
        "Whether the wind's rate is added to the formula's, or the larger of the two is used",
        choices=("larger", "added"),
    ),
)


def reaeration_rate(p: Any, water: Any) -> Any:
    """In 1/d, at the water's temperature. A parameter's choices arrive as -1, -2, and so on."""
    by_flow = oxygen.flow_reaeration(-1 - p.reaeration, water.velocity, water.depth)
    by_wind = oxygen.wind_reaeration(water.wind, water.depth)
    by_formula = p.reaeration_scale * np.where(p.wind_reaeration == -2, by_flow + by_wind, np.maximum(by_flow, by_wind))
    return warmed(np.where(p.reaeration < 0, by_formula, p.reaeration), p.reaeration_theta, water.temperature)


def reaeration(c: Any, p: Any, water: Any) -> Iterator[Process]:
    """Oxygen entering and leaving through the surface."""
    exchange = reaeration_rate(p, water)
    # Two one-way processes, so that the solver sees the loss that makes fast exchange stiff.
    yield Process("reaeration", exchange * water.do_saturation, {"do": 1})
    yield Process("reaeration", exchange * c.do, {"do": -1})
