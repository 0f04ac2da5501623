"""Eutrophication kinetics: the eight states of the US EPA's WASP EUTRO module."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from wasp1d.kinetics.laboratory import COD_MN, RATIOS
from wasp1d.kinetics.model import POSITIVE, SHARE, Diagnostic, Model, Parameter, Process, State, monod, theta, warmed
from wasp1d.kinetics.reaeration import REAERATION_PARAMETERS, reaeration
from wasp1d.oxygen import Values

STATES = (
    State("cod", "chemical oxygen demand"),
    State("nh4", "ammonium nitrogen"),
    State("no3", "nitrate nitrogen"),
    State("do", "dissolved oxygen"),
    State("org_n", "organic nitrogen"),
    State("po4", "phosphate phosphorus"),
    State("org_p", "organic phosphorus"),
    State("algae", "algae, as carbon"),
)

OXYGEN_PER_AMMONIUM = 64 / 14  # to nitrify it, by mass of nitrogen
COD_PER_NITRATE = 20 / 7  # to denitrify it

PARAMETERS = (
    Parameter("cod_decay", 0.2, "1/d", "Oxidation of COD at 20 °C", (0.01, 3.0)),
    theta("cod_theta", 1.05, "COD oxidation"),
    Parameter("cod_half_do", 0.5, "mg/L", "DO at which oxidation runs at half speed", (0.0, 2.0)),
    Parameter("cod_settling", 0.0, "m/d", "Settling velocity of COD", (0.0, 5.0)),
    Parameter("cod_residual", 0.0, "mg/L", "The part of measured COD that never degrades", (0.0, 40.0)),
    Parameter("bed_activity", 0.0, "1", "Adds this times U/H (m/s over m) to the oxidation rate in 1/d", (0.0, 0.6)),
    Parameter("nitrification", 0.2, "1/d", "Nitrification at 20 °C", (0.0, 3.0)),
    theta("nitrification_theta", 1.07, "nitrification"),
    Parameter("nitrification_half_do", 0.5, "mg/L", "DO at which nitrification runs at half speed", (0.0, 2.0)),
    Parameter("denitrification", 0.045, "1/d", "Denitrification at 20 °C", (0.0, 2.0)),
    theta("denitrification_theta", 1.04, "denitrification"),
    Parameter("denitrification_half_do", 2.0, "mg/L", "DO that halves denitrification", (0.0, 2.0)),
    Parameter("denitrification_half_cod", 0.1, "mg/L", "COD at which denitrification runs at half speed", (0.0, 5.0)),
    Parameter("n_mineralization", 0.05, "1/d", "Organic nitrogen to ammonium at 20 °C", (0.0, 1.0)),
    theta("n_mineralization_theta", 1.08, "nitrogen mineralization"),
    Parameter("p_mineralization", 0.22, "1/d", "Organic phosphorus to phosphate at 20 °C", (0.0, 1.0)),
    theta("p_mineralization_theta", 1.08, "phosphorus mineralization"),
    Parameter("mineralization_half_algae", 0.0, "mg/L", "Algae at which mineralization runs at half speed", (0, 1)),
    Parameter("organic_settling", 0.0, "m/d", "Settling velocity of organic nitrogen and phosphorus", (0.0, 5.0)),
    Parameter("algae_growth", 2.0, "1/d", "Fastest algal growth at 20 °C", (0.0, 4.0)),
    theta("algae_growth_theta", 1.068, "algal growth"),
    Parameter("algae_respiration", 0.125, "1/d", "Algal respiration at 20 °C", (0.0, 0.5)),
    theta("algae_respiration_theta", 1.045, "algal respiration"),
    Parameter("algae_death", 0.02, "1/d", "Algal death", (0.0, 0.5)),
    Parameter("algae_settling", 0.0, "m/d", "Settling velocity of algae", (0.0, 2.0)),
    Parameter("algae_half_n", 0.025, "mg/L", "Inorganic nitrogen at which algae grow at half speed", (0.0, 0.4)),
    Parameter("algae_half_p", 0.001, "mg/L", "Phosphate at which algae grow at half speed", (0.0, 0.08)),
    Parameter("light_saturation", 145.0, "W/m2", "Light at which algae grow fastest", (20.0, 400.0), POSITIVE),
    Parameter("extinction", 1.0, "1/m", "Light extinction of the water without algae", (0.05, 10.0)),
    Parameter("carbon_to_chlorophyll", 30.0, "1", "Algal carbon to chlorophyll a, by mass", (10.0, 100.0), POSITIVE),
    Parameter("nitrogen_to_carbon", 0.25, "1", "Algal nitrogen to carbon, by mass", (0.05, 0.45)),
    Parameter("phosphorus_to_carbon", 0.025, "1", "Algal phosphorus to carbon, by mass", (0.005, 0.05)),
    Parameter("oxygen_to_carbon", 32 / 12, "1", "Oxygen made per algal carbon, by mass", (2.0, 3.5)),
    Parameter("organic_n_fraction", 0.5, "1", "Share of the nitrogen that algae release as organic", None, SHARE),
    Parameter("organic_p_fraction", 0.5, "1", "Share of the phosphorus that algae release as organic", None, SHARE),
    Parameter("sod", 0.0, "g/m2/d", "Sediment oxygen demand at 20 °C", (0.0, 10.0)),
    theta("sod_theta", 1.08, "sediment oxygen demand"),
    Parameter("bed_production", 0.0, "g/m2/d", "Oxygen made by bottom plants, as a daily mean", (0.0, 30.0)),
    Parameter("nh4_flux", 0.0, "g/m2/d", "Ammonium nitrogen released by the bed", (0.0, 1.0)),
    Parameter("po4_flux", 0.0, "g/m2/d", "Phosphate phosphorus released by the bed", (0.0, 0.2)),
    *REAERATION_PARAMETERS,
    *RATIOS,
)


def processes(c: Any, p: Any, water: Any) -> Iterator[Process]:
    yield from _oxygen_demand(c, p, water)
    yield from _organic_nutrients(c, p, water)
    yield from _algae(c, p, water)
    yield from _bed(p, water)
    yield from reaeration(c, p, water)


def _oxygen_demand(c: Any, p: Any, water: Any) -> Iterator[Process]:
    cod = degradable(c.cod, p)
    decay = warmed(p.cod_decay, p.cod_theta, water.temperature) + p.bed_activity * water.velocity / water.depth
    yield Process("oxidation", decay * monod(c.do, p.cod_half_do) * cod, {"cod": -1, "do": -1})
    yield Process("settling", p.cod_settling / water.depth * cod, {"cod": -1})

    nitrifying = warmed(p.nitrification, p.nitrification_theta, water.temperature)
    rate = nitrifying * monod(c.do, p.nitrification_half_do) * (c.nh4 * water.ionised)
    yield Process("nitrification", rate, {"nh4": -1, "no3": 1, "do": -OXYGEN_PER_AMMONIUM})

    denitrifying = warmed(p.denitrification, p.denitrification_theta, water.temperature)
    rate = denitrifying * (1 - monod(c.do, p.denitrification_half_do)) * monod(cod, p.denitrification_half_cod) * c.no3
    yield Process("denitrification", rate, {"no3": -1, "cod": -COD_PER_NITRATE})


def _organic_nutrients(c: Any, p: Any, water: Any) -> Iterator[Process]:
    bacteria = np.where(p.mineralization_half_algae > 0, monod(c.algae, p.mineralization_half_algae), 1)
    nitrogen = warmed(p.n_mineralization, p.n_mineralization_theta, water.temperature)
    phosphorus = warmed(p.p_mineralization, p.p_mineralization_theta, water.temperature)
    yield Process("mineralization", nitrogen * bacteria * c.org_n, {"org_n": -1, "nh4": 1})
    yield Process("mineralization", phosphorus * bacteria * c.org_p, {"org_p": -1, "po4": 1})
    yield Process("settling", p.organic_settling / water.depth * c.org_n, {"org_n": -1})
    yield Process("settling", p.organic_settling / water.depth * c.org_p, {"org_p": -1})


def _algae(c: Any, p: Any, water: Any) -> Iterator[Process]:
    nc, pc, oc = p.nitrogen_to_carbon, p.phosphorus_to_carbon, p.oxygen_to_carbon
    nh4 = c.nh4 * water.ionised
    nutrients = np.minimum(monod(nh4 + c.no3, p.algae_half_n), monod(c.po4, p.algae_half_p))
    if water.usable_carbon is not None:
        nutrients = np.minimum(nutrients, monod(water.usable_carbon, p.algae_half_carbon))
    fastest = warmed(p.algae_growth, p.algae_growth_theta, water.temperature)
    growth = fastest * light_limit(c.algae, p, water) * nutrients * c.algae
    on_nitrate = nitrate_preference(nh4, c.no3, p.algae_half_n)
    yield Process("algal growth", growth * (1 - on_nitrate), {"algae": 1, "nh4": -nc, "po4": -pc, "do": oc})
    yield Process("algal growth", growth * on_nitrate, {"algae": 1, "no3": -nc, "po4": -pc, "do": oc + 48 / 14 * nc})

    released = {
        "algae": -1,
        "org_n": nc * p.organic_n_fraction,
        "nh4": nc * (1 - p.organic_n_fraction),
        "org_p": pc * p.organic_p_fraction,
        "po4": pc * (1 - p.organic_p_fraction),
    }
    respiring = warmed(p.algae_respiration, p.algae_respiration_theta, water.temperature)
    yield Process("algal respiration", respiring * c.algae, {**released, "do": -oc})
    yield Process("algal death", p.algae_death * c.algae, {**released, "cod": oc})
    yield Process("settling", p.algae_settling / water.depth * c.algae, {"algae": -1})


def _bed(p: Any, water: Any) -> Iterator[Process]:
    yield Process("sediment oxygen demand", warmed(p.sod, p.sod_theta, water.temperature) / water.depth, {"do": -1})
    daylight = water.light / np.maximum(water.daily_light, 1e-9)
    yield Process("bed photosynthesis", p.bed_production / water.depth * daylight, {"do": 1})
    yield Process("bed release", p.nh4_flux / water.depth, {"nh4": 1})
    yield Process("bed release", p.po4_flux / water.depth, {"po4": 1})


def degradable(cod: Values, p: Any) -> Values:
    return np.maximum(cod - p.cod_residual, 0)


def extinction(algae: Values, p: Any) -> Values:
    """Of light, in 1/m, with Riley's shading by the algae."""
    chlorophyll = 1000 / p.carbon_to_chlorophyll * algae  # µg/L
    return p.extinction + 0.0088 * chlorophyll + 0.054 * chlorophyll ** (2 / 3)


def light_limit(algae: Values, p: Any, water: Any) -> Values:
    """Di Toro's limit on growth, averaged over the depth and the day."""
    optical_depth = np.maximum(extinction(algae, p) * water.depth, 1e-6)
    at_surface = 0.9 * water.light / (np.maximum(water.photoperiod, 1e-6) * p.light_saturation)
    absorbed = np.maximum(np.exp(-at_surface * np.exp(-optical_depth)) - np.exp(-at_surface), 0)
    return math.e * water.photoperiod * absorbed / optical_depth


def nitrate_preference(nh4: Values, no3: Values, half_saturation: Values) -> Values:
    """The share of their nitrogen that algae take as nitrate: one less WASP's ammonia preference."""
    # Rearranged as a product, so that it is exactly 0 without nitrate.
    mixed = monod(no3, nh4) * (1 - monod(no3, half_saturation))
    return mixed + (1 - monod(nh4, half_saturation)) * monod(no3, half_saturation)


def _bod5(c: Any, p: Any) -> Values:
    return p.bod5_ratio * (c.cod - p.cod_residual)


def _chlorophyll(c: Any, p: Any) -> Values:
    return 1000 / p.carbon_to_chlorophyll * c.algae


def _nitrogen(c: Any, p: Any) -> Values:
    return c.nh4 + c.no3 + c.org_n + p.nitrogen_to_carbon * c.algae


def _phosphorus(c: Any, p: Any) -> Values:
    return c.po4 + c.org_p + p.phosphorus_to_carbon * c.algae


# An inflow's are converted in this order, so that the totals count the algae that its chlorophyll stands for.
OUTPUTS = (
    Diagnostic("bod5", "five-day biochemical oxygen demand", _bod5, shares={"cod": 1}),
    COD_MN,
    Diagnostic("chlorophyll", "chlorophyll a", _chlorophyll, "ug/L", shares={"algae": 1}),
    Diagnostic("tn", "total nitrogen", _nitrogen, shares={"nh4": 0.4, "no3": 0.4, "org_n": 0.2}, total=True),
    Diagnostic("tp", "total phosphorus", _phosphorus, shares={"po4": 0.7, "org_p": 0.3}, total=True),
)

EUTRO = Model("eutro", STATES, PARAMETERS, processes, outputs=OUTPUTS)
