"""The bed in two layers (Di Toro, Sediment Flux Modeling, 2001), for fresh water.

A thin oxic skin stores nothing, and lies on an anoxic layer. Organic carbon and methane count as oxygen demand.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from wasp1d.kinetics.eutro import COD_PER_NITRATE, OXYGEN_PER_AMMONIUM, degradable
from wasp1d.kinetics.model import (
    POSITIVE,
    SHARE,
    TRACE,
    Diagnostic,
    Model,
    Parameter,
    Process,
    State,
    monod,
    theta,
    warmed,
)
from wasp1d.kinetics.roots import root
from wasp1d.kinetics.system import processes_of
from wasp1d.oxygen import Values

LEAST_DO = 0.001  # mg/L, as in QUAL2Kw: without oxygen the skin would have no thickness
TRANSFER = (1e-8, 1e4)  # m/d: from a bed that uses no oxygen to one that has none
RIVALRY = 0.35  # above the greatest x³ / (1 + x²)², which says how fast denitrification can fall as the skin thins
FAUNA_FOOD = 266.7  # g/m3 for each kg/L of solids: Di Toro's 0.1 mg of fast carbon to a gram, as oxygen demand
FAUNA_HALF_DO, FAUNA_RECOVERY = 4.0, 0.03  # mg/L and 1/d

STATES = (
    State("bed_cod_1", "fast COD in the bed", on_bed=True, start="steady"),
    State("bed_cod_2", "slow COD in the bed", on_bed=True, start="steady"),
    State("bed_n_1", "fast organic nitrogen in the bed", on_bed=True, start="steady"),
    State("bed_n_2", "slow organic nitrogen in the bed", on_bed=True, start="steady"),
    State("bed_p_1", "fast organic phosphorus in the bed", on_bed=True, start="steady"),
    State("bed_p_2", "slow organic phosphorus in the bed", on_bed=True, start="steady"),
    State("bed_nh4", "ammonium nitrogen in the bed", on_bed=True, start="steady"),
    State("bed_no3", "nitrate nitrogen in the bed", on_bed=True, start="steady"),
    State("bed_po4", "phosphate phosphorus in the bed", on_bed=True, start="steady"),
    State("bed_stress", "stress of the bed's animals", "1", on_bed=True, start="steady"),
)

PARAMETERS = (
    Parameter("bed_thickness", 0.1, "m", "Thickness of the bed's active layer", (0.02, 0.5), POSITIVE),
    Parameter("bed_burial", 5e-6, "m/d", "Burial below the active layer", (0.0, 1e-3)),
    Parameter("bed_solids", 0.5, "kg/L", "Solids in the bed", (0.1, 1.5), POSITIVE),
    Parameter("bed_fast_share", 0.65, "1", "Share of what settles that decays fast", None, SHARE),
    Parameter("bed_slow_share", 0.2, "1", "Share of the settling COD and phosphorus that decays slowly", None, SHARE),
    Parameter("bed_slow_share_n", 0.25, "1", "Share of the settling nitrogen that decays slowly", None, SHARE),
    Parameter("bed_fast_decay", 0.035, "1/d", "Decay of the fast stores at 20 °C", (0.005, 0.2), POSITIVE),
    theta("bed_fast_theta", 1.1, "fast decay in the bed"),
    Parameter("bed_slow_decay", 0.0018, "1/d", "Decay of the slow stores at 20 °C", (0.0002, 0.01), POSITIVE),
    theta("bed_slow_theta", 1.15, "slow decay in the bed"),
    Parameter("bed_diffusion", 0.001, "m2/d", "Diffusion in pore water at 20 °C", (1e-4, 0.01), POSITIVE),
    theta("bed_diffusion_theta", 1.08, "diffusion in the bed"),
    Parameter("bed_mixing", 0.00012, "m2/d", "Mixing of the bed's particles at 20 °C", (0.0, 0.001)),
    theta("bed_mixing_theta", 1.117, "mixing in the bed"),
    Parameter("bed_fauna", False, "1", "Whether mixing follows the food and the oxygen of the bed's animals"),
    Parameter("bed_nitrification", 0.131, "m/d", "Velocity of nitrification in the bed at 20 °C", (0.0, 0.5)),
    theta("bed_nitrification_theta", 1.123, "nitrification in the bed"),
    Parameter("bed_half_nh4", 0.728, "mg/L", "Ammonium that halves nitrification in the skin", (0.1, 3.0), POSITIVE),
    Parameter("bed_half_do", 0.74, "mg/L", "DO that halves nitrification in the skin", (0.0, 4.0)),
    Parameter("bed_top_denitrification", 0.1, "m/d", "Velocity of denitrification in the skin at 20 °C", (0.0, 1.5)),
    Parameter("bed_denitrification", 0.25, "m/d", "Velocity of denitrification below the skin at 20 °C", (0.0, 1.5)),
    theta("bed_denitrification_theta", 1.08, "denitrification in the bed"),
    Parameter("bed_methane_oxidation", 0.7, "m/d", "Velocity of methane's oxidation in the skin at 20 °C", (0.1, 2.0)),
    theta("bed_methane_theta", 1.079, "methane's oxidation"),
    Parameter("bed_nh4_sorption", 1.0, "L/kg", "Partition coefficient of ammonium", (0.0, 10.0)),
    Parameter("bed_po4_sorption", 20.0, "L/kg", "Partition coefficient of phosphate below the skin", (0.0, 1000.0)),
    Parameter("bed_po4_trap", 20.0, "1", "Factor on phosphate's sorption in an oxic skin", (1.0, 3000.0), POSITIVE),
    Parameter("bed_trap_do", 2.0, "mg/L", "DO above which bed_po4_trap holds in full", (0.5, 4.0), POSITIVE),
    Parameter("bed_cod_share", 0.0, "1", "Share of the water's degradable COD that acts as methane", None, SHARE),
)


class Solute(NamedTuple):
    """The skin gains `supply` from the water and from below, and loses `loss` times its own concentration to them."""

    above: Values  # mg/L in the water
    rising: Values  # g/m2/d from the lower layer
    sinking: Values  # m/d to the lower layer

    def supply(self, transfer: Values) -> Values:
        return transfer * self.above + self.rising

    def loss(self, transfer: Values) -> Values:
        return transfer + self.sinking


class Fluxes(NamedTuple):
    """In g/m2/d. Those named for a substance go into the water."""

    nitrified: Values
    denitrified: Values
    oxidised: Values
    gas: Values
    unpaid: Values  # the COD that denitrification needs beyond all that decays
    nh4: Values
    no3: Values
    po4: Values
    methane: Values

    @property
    def sod(self) -> Values:
        return self.oxidised + OXYGEN_PER_AMMONIUM * self.nitrified


def with_bed(model: Model) -> Model:
    def processes(c: Any, p: Any, water: Any) -> Iterator[Process]:
        for process in processes_of(model, c, p, water):
            yield from _deposition(process, p, water) if process.name == "settling" else (process,)
        yield from _stores(c, p, water)
        yield from _exchange(c, p, water)

    return model.extended(STATES, PARAMETERS, processes, OUTPUTS)


def _deposition(settling: Process, p: Any, water: Any) -> Iterator[Process]:
    """The same process with the bed's side of it. What is inert passes through the fast store, and is buried."""
    left = settling.effects.get
    landing = {
        "cod": -left("cod", 0) - left("algae", 0) * p.oxygen_to_carbon,
        "n": -left("org_n", 0) - left("algae", 0) * p.nitrogen_to_carbon,
        "p": -left("org_p", 0) - left("algae", 0) * p.phosphorus_to_carbon,
    }
    stored: dict[str, Values] = {}
    inert = {}
    for name, amount in landing.items():
        slow = p.bed_slow_share_n if name == "n" else p.bed_slow_share
        stored |= {f"bed_{name}_1": (1 - slow) * amount, f"bed_{name}_2": slow * amount}
        inert[f"bed_{name}_1"] = (p.bed_fast_share + slow - 1) * amount
    yield Process("settling", settling.rate * water.depth, {**settling.effects, **stored})
    yield Process("burial", settling.rate * water.depth, inert)


def _stores(c: Any, p: Any, water: Any) -> Iterator[Process]:
    fast, slow = _decay(p, water)
    yield Process("bed decay", fast * c.bed_n_1, {"bed_n_1": -1, "bed_nh4": 1})
    yield Process("bed decay", slow * c.bed_n_2, {"bed_n_2": -1, "bed_nh4": 1})
    yield Process("bed decay", fast * c.bed_p_1, {"bed_p_1": -1, "bed_po4": 1})
    yield Process("bed decay", slow * c.bed_p_2, {"bed_p_2": -1, "bed_po4": 1})
    # The COD that decays is stored nowhere. The fast store passes it on, and its budget shows what becomes of it.
    yield Process("bed decay", slow * c.bed_cod_2, {"bed_cod_2": -1, "bed_cod_1": 1})
    for store in (state.name for state in STATES if state.unit == "g/m2"):
        yield Process("burial", c[store], {store: -p.bed_burial / p.bed_thickness})
    stress = monod(FAUNA_HALF_DO, np.maximum(c.do, LEAST_DO))
    yield Process("stress", p.bed_fauna * FAUNA_RECOVERY * (stress - c.bed_stress), {"bed_stress": 1})


def _decay(p: Any, water: Any) -> tuple[Values, Values]:
    fast = warmed(p.bed_fast_decay, p.bed_fast_theta, water.temperature)
    return fast, warmed(p.bed_slow_decay, p.bed_slow_theta, water.temperature)


def _exchange(c: Any, p: Any, water: Any) -> Iterator[Process]:
    demand, flux = skin(c, p, water)
    yield Process("bed oxygen demand", demand / water.depth, {"do": -1})
    yield Process("bed nitrification", flux.nitrified, {"bed_nh4": -1, "bed_no3": 1})
    yield Process("bed denitrification", flux.denitrified, {"bed_no3": -1, "bed_cod_1": -COD_PER_NITRATE})
    yield Process("denitrification shortfall", flux.unpaid, {"bed_cod_1": 1})
    yield Process("methane oxidation", flux.oxidised, {"bed_cod_1": -1})
    yield Process("methane gas", flux.gas, {"bed_cod_1": -1})
    yield Process("bed exchange", flux.methane, {"bed_cod_1": -1, "cod": 1})
    yield Process("bed exchange", flux.nh4, {"bed_nh4": -1, "nh4": 1})
    yield Process("bed exchange", flux.no3, {"bed_no3": -1, "no3": 1})
    yield Process("bed exchange", flux.po4, {"bed_po4": -1, "po4": 1})


def skin(c: Any, p: Any, water: Any) -> tuple[Values, Fluxes]:
    """The oxygen that enters the skin, and its fluxes, at the transfer velocity at which it uses just that oxygen."""
    temperature, do, per_thickness = water.temperature, np.maximum(c.do, LEAST_DO), 1 / p.bed_thickness
    diffusion = warmed(2 * p.bed_diffusion * per_thickness, p.bed_diffusion_theta, temperature)
    animals = (1 - c.bed_stress) * c.bed_cod_1 * (per_thickness / (FAUNA_FOOD * p.bed_solids))
    mixing = warmed(2 * p.bed_mixing * per_thickness, p.bed_mixing_theta, temperature)
    mixing = mixing * np.where(p.bed_fauna > 0, animals, 1)

    def solute(above: Values, store: Values, sorbed_in_skin: Values, sorbed_below: Values) -> Solute:
        """What is sorbed is counted over what is dissolved."""
        rising = (diffusion + mixing * sorbed_below) * (per_thickness / (1 + sorbed_below)) * store
        return Solute(above, rising, diffusion + mixing * sorbed_in_skin + p.bed_burial * (1 + sorbed_in_skin))

    sorbed_n, sorbed_p = p.bed_solids * p.bed_nh4_sorption, p.bed_solids * p.bed_po4_sorption
    nh4, no3 = solute(c.nh4, c.bed_nh4, sorbed_n, sorbed_n), solute(c.no3, c.bed_no3, 0, 0)
    po4 = solute(c.po4, c.bed_po4, sorbed_p * p.bed_po4_trap ** np.minimum(do / p.bed_trap_do, 1), sorbed_p)

    # A reaction in the skin has a velocity squared over the transfer velocity, as the skin thins when that rises.
    nitrifying = warmed(p.bed_nitrification**2, p.bed_nitrification_theta, temperature) * monod(do, p.bed_half_do)
    denitrifying = warmed(p.bed_top_denitrification**2, p.bed_denitrification_theta, temperature)
    oxidising = warmed(p.bed_methane_oxidation**2, p.bed_methane_theta, temperature)
    below = warmed(p.bed_denitrification * per_thickness, p.bed_denitrification_theta, temperature) * c.bed_no3
    fast, slow = _decay(p, water)
    decayed, methane = fast * c.bed_cod_1 + slow * c.bed_cod_2, p.bed_cod_share * degradable(c.cod, p)
    solubility = 100 * (1 + water.depth / 10) * 1.024 ** (20 - temperature)  # mg/L, of methane

    def fluxes(transfer: Values) -> Fluxes:
        slowness, half = 1 / transfer, p.bed_half_nh4
        supply, loss = nh4.supply(transfer), nh4.loss(transfer)
        excess = (loss + nitrifying * slowness) * half - supply  # the balance of ammonium is a quadratic
        in_skin = 2 * supply * half / (excess + np.sqrt(excess**2 + 4 * loss * supply * half))
        nitrified = nitrifying * slowness * half * in_skin / (half + in_skin)
        nitrate = (no3.supply(transfer) + nitrified) / (no3.loss(transfer) + denitrifying * slowness)
        denitrified = denitrifying * slowness * nitrate + below
        made = np.maximum(decayed - COD_PER_NITRATE * denitrified, 0)
        dissolved = np.minimum(made, np.sqrt(2 * diffusion * solubility * made))
        oxidised = oxidising * (dissolved + transfer * methane) / (transfer**2 + oxidising)
        return Fluxes(
            nitrified=nitrified,
            denitrified=denitrified,
            oxidised=oxidised,
            gas=made - dissolved,
            unpaid=made - (decayed - COD_PER_NITRATE * denitrified),
            nh4=transfer * (in_skin - c.nh4),
            no3=transfer * (nitrate - c.no3),
            po4=transfer * (po4.supply(transfer) / po4.loss(transfer) - c.po4),
            methane=dissolved - oxidised,
        )

    def surplus(transfer: Values) -> Values:
        return (transfer * do - fluxes(transfer).sod) * (transfer**2 + oxidising)  # the factor makes it convex

    # Where nitrate could take most of what decays, a thick skin that denitrifies it all may balance too. The thinnest
    # skin is the one that QUAL2Kw finds, so the search then starts beyond any that could balance.
    spare = np.maximum(decayed - COD_PER_NITRATE * (below + no3.rising), TRACE)
    rival = 2 * COD_PER_NITRATE * denitrifying * c.no3
    beyond_rival = np.where(denitrifying * spare**2 < (RIVALRY * rival) ** 2, rival / spare, 0)
    demands = OXYGEN_PER_AMMONIUM * nitrifying * p.bed_half_nh4 + oxidising * methane
    transfer = root(surplus, *TRANSFER, np.minimum(beyond_rival, decayed / do + np.sqrt(demands / do)))
    return transfer * do, fluxes(transfer)


def _output(name: str, meaning: str, flux: str) -> Diagnostic:
    return Diagnostic(name, meaning, lambda c, p, water: getattr(skin(c, p, water)[1], flux), "g/m2/d")


OUTPUTS = (
    _output("bed_sod", "oxygen demand of the bed", "sod"),
    _output("bed_nh4_flux", "ammonium nitrogen from the bed", "nh4"),
    _output("bed_no3_flux", "nitrate nitrogen from the bed", "no3"),
    _output("bed_po4_flux", "phosphate phosphorus from the bed", "po4"),
    _output("bed_methane_flux", "dissolved methane from the bed, as COD", "methane"),
    _output("bed_gas_flux", "methane bubbles from the bed, as COD", "gas"),
)
