"""Algae that grow on the bed and store nutrients (Droop's quotas), as in QUAL2K (Chapra, Pelletier and Tao, 2008)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wasp1d.kinetics.eutro import extinction, nitrate_preference
from wasp1d.kinetics.model import TRACE, Model, Parameter, Process, State, monod, theta, warmed
from wasp1d.kinetics.modules.heat import solar
from wasp1d.kinetics.system import processes_of
from wasp1d.oxygen import Values

OXYGEN_FROM_NITRATE = 138 / 107 - 1  # more than from ammonium, by Redfield's composition


def _starting_n(c: Any, p: Any) -> Values:
    return p.nitrogen_to_carbon * c.bottom_algae


def _starting_p(c: Any, p: Any) -> Values:
    return p.phosphorus_to_carbon * c.bottom_algae


STATES = (
    State("bottom_algae", "bottom algae, as carbon", on_bed=True, start="given"),
    State("bottom_n", "nitrogen in bottom algae", on_bed=True, start=_starting_n),
    State("bottom_p", "phosphorus in bottom algae", on_bed=True, start=_starting_p),
)

PARAMETERS = (
    Parameter("bottom_growth", 8.0, "g/m2/d", "Fastest growth of bottom algae at 20 °C, as carbon", (0.0, 200.0)),
    Parameter("bottom_respiration", 0.2, "1/d", "Respiration of bottom algae at 20 °C", (0.0, 1.0)),
    Parameter("bottom_excretion", 0.12, "1/d", "Excretion by bottom algae at 20 °C", (0.0, 1.0)),
    Parameter("bottom_death", 0.1, "1/d", "Death of bottom algae at 20 °C", (0.0, 1.0)),
    theta("bottom_theta", 1.07, "the rates of bottom algae"),
    Parameter("bottom_half_do", 0.6, "mg/L", "DO that halves the respiration of bottom algae", (0.0, 2.0)),
    Parameter("bottom_half_light", 103.0, "W/m2", "Sunlight at which bottom algae grow at half speed", (1, 300)),
    Parameter("bottom_half_n", 0.3, "mg/L", "Inorganic N that halves its uptake by bottom algae", (0.0, 1.0)),
    Parameter("bottom_half_p", 0.1, "mg/L", "Phosphate that halves its uptake by bottom algae", (0.0, 0.3)),
    Parameter("bottom_half_carbon", 0.156, "mg/L", "Usable carbon that halves bottom algae's growth", (0.0, 2.0)),
    Parameter("bottom_ammonium_preference", 0.025, "mg/L", "Bottom algae prefer ammonium above this", (0.0, 0.1)),
    Parameter("bottom_min_n", 0.018, "1", "N to C in bottom algae at which growth stops", (0.0, 0.18)),
    Parameter("bottom_min_p", 0.0025, "1", "P to C in bottom algae at which growth stops", (0.0, 0.025)),
    Parameter("bottom_n_uptake", 1.8, "1/d", "Fastest uptake of N by bottom algae, over their C", (0.0, 5.0)),
    Parameter("bottom_p_uptake", 0.125, "1/d", "Fastest uptake of P by bottom algae, over their C", (0.0, 0.5)),
    Parameter("bottom_half_n_quota", 0.0225, "1", "Spare N to C in bottom algae that halves uptake", (0.0, 0.5)),
    Parameter("bottom_half_p_quota", 0.00325, "1", "Spare P to C in bottom algae that halves uptake", (0, 0.1)),
)


def with_bottom_algae(model: Model) -> Model:
    def processes(c: Any, p: Any, water: Any) -> Iterator[Process]:
        yield from (each for each in processes_of(model, c, p, water) if each.name != "bed photosynthesis")
        nh4 = c.nh4 * water.ionised
        on_nitrate = nitrate_preference(nh4, c.no3, p.bottom_ammonium_preference)
        yield from _growth(c, p, water, on_nitrate)
        yield from _uptake(c, p, nh4, on_nitrate)
        yield from _losses(c, p, water)

    return model.extended(STATES, PARAMETERS, processes)


def _growth(c: Any, p: Any, water: Any, on_nitrate: Values) -> Iterator[Process]:
    by_nitrogen = 1 - p.bottom_min_n * c.bottom_algae / np.maximum(c.bottom_n, TRACE**2)
    by_phosphorus = 1 - p.bottom_min_p * c.bottom_algae / np.maximum(c.bottom_p, TRACE**2)
    limit = np.maximum(np.minimum(by_nitrogen, by_phosphorus), 0)
    if water.usable_carbon is not None:
        limit = np.minimum(limit, monod(water.usable_carbon, p.bottom_half_carbon))
    at_bed = solar(water) / np.maximum(water.photoperiod, 1e-6) * np.exp(-extinction(c.algae, p) * water.depth)
    light = water.photoperiod * monod(at_bed, p.bottom_half_light)
    growth = warmed(p.bottom_growth, p.bottom_theta, water.temperature) * light * limit
    yield Process("bottom growth", growth, {"bottom_algae": 1, "do": p.oxygen_to_carbon})
    # This oxygen goes with growth and not with uptake, which goes on in the dark.
    yield Process("bottom growth", growth * on_nitrate / water.depth, {"do": p.oxygen_to_carbon * OXYGEN_FROM_NITRATE})


def _uptake(c: Any, p: Any, nh4: Values, on_nitrate: Values) -> Iterator[Process]:
    def hunger(stored: Values, least: Values, half_saturation: Values) -> Values:
        spare = np.maximum(stored / np.maximum(c.bottom_algae, TRACE**2) - least, 0)
        return monod(half_saturation, spare) * c.bottom_algae

    nitrogen = p.bottom_n_uptake * monod(nh4 + c.no3, p.bottom_half_n)
    nitrogen = nitrogen * hunger(c.bottom_n, p.bottom_min_n, p.bottom_half_n_quota)
    yield Process("bottom uptake", nitrogen * (1 - on_nitrate), {"bottom_n": 1, "nh4": -1})
    yield Process("bottom uptake", nitrogen * on_nitrate, {"bottom_n": 1, "no3": -1})
    phosphorus = p.bottom_p_uptake * monod(c.po4, p.bottom_half_p)
    phosphorus = phosphorus * hunger(c.bottom_p, p.bottom_min_p, p.bottom_half_p_quota)
    yield Process("bottom uptake", phosphorus, {"bottom_p": 1, "po4": -1})


def _losses(c: Any, p: Any, water: Any) -> Iterator[Process]:
    respiring, excreting, dying = (
        warmed(rate, p.bottom_theta, water.temperature)
        for rate in (p.bottom_respiration, p.bottom_excretion, p.bottom_death)
    )
    respired = respiring * monod(c.do, p.bottom_half_do) * c.bottom_algae
    yield Process("bottom respiration", respired, {"bottom_algae": -1, "do": -p.oxygen_to_carbon})
    yield Process("bottom excretion", excreting * c.bottom_n, {"bottom_n": -1, "nh4": 1})
    yield Process("bottom excretion", excreting * c.bottom_p, {"bottom_p": -1, "po4": 1})
    yield Process("bottom death", dying * c.bottom_algae, {"bottom_algae": -1, "cod": p.oxygen_to_carbon})
    yield Process("bottom death", dying * c.bottom_n, {"bottom_n": -1, "org_n": 1})
    yield Process("bottom death", dying * c.bottom_p, {"bottom_p": -1, "org_p": 1})
