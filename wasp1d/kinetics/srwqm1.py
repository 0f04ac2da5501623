"""The simplified River Water Quality Model No. 1: bacteria that grow on organic substrate and respire."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from wasp1d.kinetics.laboratory import COD_MN, RATIOS
from wasp1d.kinetics.model import Diagnostic, Model, Parameter, Process, State, monod, theta, warmed
from wasp1d.kinetics.reaeration import REAERATION_PARAMETERS, reaeration
from wasp1d.wording import marked

STATES = (
    State("substrate", "degradable substrate, as COD"),
    State("heterotrophs", "heterotrophic bacteria, as COD"),
    State("inert", "inert organic matter, as COD"),
    State("nh4", "ammonium nitrogen"),
    State("no2", "nitrite nitrogen"),
    State("no3", "nitrate nitrogen"),
    State("po4", "phosphate phosphorus"),
    State("do", "dissolved oxygen"),
)

SHARE = (0.0, 1.0)

PARAMETERS = (
    Parameter("aerobic_growth", 2.0, "1/d", "Fastest growth of bacteria on oxygen at 20 °C", (0.1, 6.0)),
    Parameter("aerobic_respiration", 0.2, "1/d", "Respiration of bacteria on oxygen at 20 °C", (0.0, 2.0)),
    Parameter("anoxic_growth", 1.6, "1/d", "Fastest growth of bacteria on nitrate or nitrite at 20 °C", (0.0, 5.0)),
    Parameter("anoxic_respiration", 0.1, "1/d", "Respiration of bacteria on nitrate at 20 °C", (0.0, 1.0)),
    theta("heterotrophs_theta", math.exp(0.07), "bacterial growth and respiration"),
    Parameter("heterotrophs_half_substrate", 2.0, "mg/L", "Substrate at which bacteria grow at half speed", (0, 20)),
    Parameter("heterotrophs_half_do", 0.2, "mg/L", "DO that halves both aerobic and anoxic processes", (0.0, 2.0)),
    Parameter("heterotrophs_half_n", 0.2, "mg/L", "Nitrogen at which aerobic growth runs at half speed", (0.0, 1.0)),
    Parameter("heterotrophs_half_p", 0.02, "mg/L", "Phosphate at which bacteria grow at half speed", (0.0, 0.2)),
    Parameter("anoxic_half_no3", 0.5, "mg/L", "Nitrate at which its reduction runs at half speed", (0.0, 2.0)),
    Parameter("anoxic_half_no2", 0.2, "mg/L", "Nitrite at which its reduction runs at half speed", (0.0, 2.0)),
    Parameter("substrate_fraction", 0.84, "1", "Share of an inflow's cod that is substrate", None, SHARE),
    Parameter("heterotrophs_fraction", 0.10, "1", "Share of an inflow's cod that is bacteria", None, SHARE),
    Parameter("inert_fraction", 0.06, "1", "Share of an inflow's cod that is inert", None, SHARE),
    *REAERATION_PARAMETERS,
    *RATIOS,
)


class Matter(NamedTuple):
    """Organic matter, as the mass fraction of each element."""

    carbon: float
    hydrogen: float
    oxygen: float
    nitrogen: float
    phosphorus: float

    @property
    def cod(self) -> float:
        """Grams of oxygen that turn a gram into carbon dioxide, water, ammonium and phosphate."""
        electrons = self.carbon / 3 + self.hydrogen - self.oxygen / 8 - 3 * self.nitrogen / 14
        return 8 * (electrons + 5 * self.phosphorus / 31)


MATTER = {
    "substrate": Matter(0.57, 0.08, 0.28, 0.06, 0.01),
    "heterotrophs": Matter(0.52, 0.08, 0.25, 0.12, 0.03),
    "inert": Matter(0.61, 0.07, 0.28, 0.03, 0.01),
}

# The oxygen demand of a gram of nitrogen in each form, counted from ammonium.
NITROGEN_COD = {"nh4": 0.0, "n2": -24 / 14, "no2": -48 / 14, "no3": -64 / 14}


def _effects(grams: dict[str, float], nitrogen: str, oxidant: str = "do", reduced_to: str = "") -> dict[str, float]:
    """Close the balances of P, N and COD for a conversion of organic matter, per unit of the bacteria's COD.

    `nitrogen` is the form that is taken up or given off. The oxidant takes the electrons that are left.
    """
    bacteria = abs(grams["heterotrophs"]) * MATTER["heterotrophs"].cod
    matter = {name: mass / bacteria for name, mass in grams.items()}
    effects = dict.fromkeys((*NITROGEN_COD, "do"), 0.0) | {name: m * MATTER[name].cod for name, m in matter.items()}
    effects["po4"] = -sum(mass * MATTER[name].phosphorus for name, mass in matter.items())
    effects[nitrogen] = -sum(mass * MATTER[name].nitrogen for name, mass in matter.items())

    oxidised = -sum(effects[name] for name in matter) - effects[nitrogen] * NITROGEN_COD[nitrogen]
    if oxidant == "do":
        effects["do"] = -oxidised
    else:
        reduced = oxidised / (NITROGEN_COD[reduced_to] - NITROGEN_COD[oxidant])
        effects[oxidant] -= reduced
        effects[reduced_to] += reduced
    return {name: effect for name, effect in effects.items() if name != "n2" and abs(effect) > 1e-12}


def _growth(mass_yield: float) -> dict[str, float]:
    return {"substrate": -1 / mass_yield, "heterotrophs": 1.0}


_RESPIRED = {"heterotrophs": -1.0, "inert": 0.20}

GROWTH_ON_NH4 = _effects(_growth(0.60), "nh4")
GROWTH_ON_NO3 = _effects(_growth(0.60), "no3")
RESPIRATION = _effects(_RESPIRED, "nh4")
ANOXIC_GROWTH_ON_NO3 = _effects(_growth(0.50), "no3", "no3", "no2")
ANOXIC_GROWTH_ON_NO2 = _effects(_growth(0.30), "no2", "no2", "n2")
ANOXIC_RESPIRATION = _effects(_RESPIRED, "nh4", "no3", "n2")


def processes(c: Any, p: Any, water: Any) -> Iterator[Process]:
    bacteria = warmed(c.heterotrophs, p.heterotrophs_theta, water.temperature)
    oxygen = monod(c.do, p.heterotrophs_half_do)
    aerobic, anoxic = bacteria * oxygen, bacteria * (1 - oxygen)
    fed = monod(c.substrate, p.heterotrophs_half_substrate) * monod(c.po4, p.heterotrophs_half_p)

    growth = p.aerobic_growth * aerobic * fed
    ammonium = monod(c.nh4, p.heterotrophs_half_n)
    yield Process("aerobic growth", growth * ammonium, GROWTH_ON_NH4)
    yield Process("aerobic growth", growth * (1 - ammonium) * monod(c.no3, p.heterotrophs_half_n), GROWTH_ON_NO3)
    yield Process("aerobic respiration", p.aerobic_respiration * aerobic, RESPIRATION)

    growth = p.anoxic_growth * anoxic * fed
    nitrate = monod(c.no3, p.anoxic_half_no3)
    yield Process("anoxic growth", growth * nitrate, ANOXIC_GROWTH_ON_NO3)
    yield Process("anoxic growth", growth * monod(c.no2, p.anoxic_half_no2), ANOXIC_GROWTH_ON_NO2)
    yield Process("anoxic respiration", p.anoxic_respiration * anoxic * nitrate, ANOXIC_RESPIRATION)
    yield from reaeration(c, p, water)


def _bod5(c: Any, p: Any) -> Any:
    return p.bod5_ratio * (c.substrate + c.heterotrophs)


def _nitrogen(c: Any, p: Any) -> Any:
    return c.nh4 + c.no2 + c.no3 + sum(c[name] * each.nitrogen / each.cod for name, each in MATTER.items())


def _phosphorus(c: Any, p: Any) -> Any:
    return c.po4 + sum(c[name] * each.phosphorus / each.cod for name, each in MATTER.items())


OUTPUTS = (
    Diagnostic("bod5", "five-day biochemical oxygen demand", _bod5, shares={"cod": 1}),
    COD_MN,
    Diagnostic("tn", "total nitrogen", _nitrogen, shares={"nh4": 0.5, "no3": 0.5}, total=True),
    Diagnostic("tp", "total phosphorus", _phosphorus, shares={"po4": 1}, total=True),
)

SRWQM1 = Model(
    "srwqm1",
    STATES,
    PARAMETERS,
    processes,
    totals={"cod": {part: f"{part}_fraction" for part in MATTER}},
    caution=marked(
        "srwqm1 has no nitrification and no sediment oxygen demand, so its NH4-N says little about aeration."
    ),
    outputs=OUTPUTS,
)
