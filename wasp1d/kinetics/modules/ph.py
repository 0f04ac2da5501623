"""pH and un-ionised ammonia, from alkalinity and inorganic carbon. Those two mix, and pH does not."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from wasp1d.kinetics.model import Diagnostic, Model, Parameter, Process, State, warmed
from wasp1d.kinetics.reaeration import reaeration_rate
from wasp1d.kinetics.roots import root
from wasp1d.kinetics.system import processes_of
from wasp1d.oxygen import ZERO_CELSIUS, Values, air_pressure

CARBON, NITROGEN, PHOSPHORUS, CALCIUM_CARBONATE = 12_011.0, 14_007.0, 30_974.0, 50_043.5  # mg a mole, or an equivalent
ACIDITY = (1e-13, 1e-2)  # the activity of hydrogen ions at pH 13 and 2
SEA_LEVEL_CO2 = 420.0  # µatm, in the early 2020s
AIR_AMMONIA = 2.8e-8  # 2e-9 atm in clean air, times 14 g of nitrogen a mole
GAS_CONSTANT = 8.206e-5  # atm m3/mol/K

# The share of the organic carbon that a process removes which becomes CO2. Bubbles of methane take half with them.
AS_CO2 = dict.fromkeys(("oxidation", "denitrification", "algal growth", "algal respiration"), 1.0)
AS_CO2 |= dict.fromkeys(("bottom growth", "bottom respiration", "bed denitrification", "methane oxidation"), 1.0)
AS_CO2 |= {"denitrification shortfall": 1.0, "methane gas": 0.5}
CARBON_IN = {"cod": 12 / 32, "bed_cod_1": 12 / 32, "algae": 1.0, "bottom_algae": 1.0}
ALKALINITY_WITH = {"nh4": 1 / NITROGEN, "no3": -1 / NITROGEN, "po4": -1 / PHOSPHORUS}  # equivalents a mg

PARAMETERS = (
    Parameter("conductivity", 0.0, "uS/cm", "Conductivity, for the ionic strength", (0.0, 2000.0), (0.0, 30_000.0)),
    Parameter(
        "air_co2",
        "ambient",
        "uatm",
        'Partial pressure of CO2 in the air. "ambient" is 420 at sea level, and less by the elevation',
        usual=(200.0, 1000.0),
        choices=("ambient",),
    ),
    Parameter("sod_co2", 1.0, "1", "CO2 that comes back for a given `sod`, in moles for a mole of oxygen", (0.0, 1.5)),
    Parameter("algae_half_carbon", 0.156, "mg/L", "CO2 and bicarbonate, as C, that halve algal growth", (0.0, 2.0)),
)


class Constants(NamedTuple):
    """For the activity of hydrogen ions and the concentrations of the rest, in mol/L."""

    carbonic: Values
    bicarbonate: Values
    water: Values
    ammonium: Values
    phosphate: Values
    activity: Values  # the coefficient of an ion with one charge


class Species(NamedTuple):
    """Shares of the inorganic carbon and of `nh4` at some pH, and the alkalinity that is not the carbon's, in eq/L."""

    acidity: Values
    co2: Values
    bicarbonate: Values
    carbonate: Values
    ammonia: Values
    other_alkalinity: Values

    @property
    def charge(self) -> Values:
        return self.bicarbonate + 2 * self.carbonate

    def imbalance(self, c: Any) -> Values:
        """In eq/L, the alkalinity beyond what these species have."""
        return c.alkalinity / CALCIUM_CARBONATE - self.other_alkalinity - self.charge * c.dic / CARBON


def with_ph(model: Model) -> Model:
    def processes(c: Any, p: Any, water: Any) -> Iterator[Process]:
        found = _species(c, p, water)
        usable = (found.co2 + found.bicarbonate) * c.dic
        seen = water.with_values(ionised=1 - found.ammonia, usable_carbon=usable)
        for process in (*processes_of(model, c, p, seen), _ammonia_escape(c, p, water, found)):
            yield Process(process.name, process.rate, {**process.effects, **_side_effects(process, p)})
        # 0.9235 is the fourth root of the ratio of the molar masses of oxygen and CO2.
        yield Process("CO2 exchange", 0.9235 * reaeration_rate(p, water) * _co2_deficit(c, p, water), {"dic": 1})

    return model.extended(STATES, PARAMETERS, processes, OUTPUTS)


def _side_effects(process: Process, p: Any) -> dict[str, Values]:
    def total(weights: Mapping[str, float]) -> Values:
        return sum(weight * process.effects.get(state, 0) for state, weight in weights.items())

    given_sod = process.name == "sediment oxygen demand"
    dic = 12 / 32 * p.sod_co2 if given_sod else -AS_CO2.get(process.name, 0) * total(CARBON_IN)
    return {"alkalinity": CALCIUM_CARBONATE * total(ALKALINITY_WITH), "dic": dic}


def _ammonia_escape(c: Any, p: Any, water: Any, found: Species) -> Process:
    """Through a film of water and one of air, as in QUAL2Kw."""
    henry = warmed(1.36785e-5, 1.052, water.temperature)  # atm m3/mol
    in_water = 1.171 * reaeration_rate(p, water) * water.depth  # m/d
    in_air = henry * (262.9 + 175.3 * water.wind) / (GAS_CONSTANT * (water.temperature + ZERO_CELSIUS))
    velocity = in_water * in_air / (in_water + in_air)
    excess = found.ammonia * c.nh4 - AIR_AMMONIA / henry
    return Process("ammonia escape", velocity / water.depth * excess, {"nh4": -1})


def _co2_deficit(c: Any, p: Any, water: Any) -> Values:
    found = _species(c, p, water)
    # The imbalance is 0. Its term tells the solver that added carbon also lowers the pH, which a root does not.
    spread = found.co2 * (found.bicarbonate + 4 * found.carbonate) + found.bicarbonate * found.carbonate
    co2 = found.co2 * (c.dic - found.charge / spread * CARBON * found.imbalance(c))
    return _co2_saturation(p, water) - co2


def _co2_saturation(p: Any, water: Any) -> Values:
    in_air = np.where(p.air_co2 < 0, SEA_LEVEL_CO2 * air_pressure(water.elevation), p.air_co2)
    return _solubility(water.temperature) * in_air


def open_to_air(c: Any, p: Any, water: Any) -> tuple[Values, Values]:
    """The pH and `nh3` that water would have with its CO2 at equilibrium with the air. It takes arrays."""
    k, co2 = _constants(water.temperature, p.conductivity), _co2_saturation(p, water)
    low, high = map(np.asarray, ACIDITY)
    for _ in range(25):  # bisections, to a millionth of a unit of pH
        found = _species_at(np.sqrt(low * high), k, c)
        alkalinity = found.other_alkalinity + found.charge * co2 / found.co2 / CARBON
        too_basic = alkalinity > c.alkalinity / CALCIUM_CARBONATE
        low, high = np.where(too_basic, found.acidity, low), np.where(too_basic, high, found.acidity)
    return -np.log10(found.acidity), found.ammonia * c.nh4


def _solubility(temperature: Values) -> Values:
    """Of CO2, in mg C/L for a µatm (Edmond and Gieskes, 1970)."""
    kelvin = temperature + ZERO_CELSIUS
    return CARBON * 1e-6 * 10 ** (2385.73 / kelvin + 0.0152642 * kelvin - 14.0184)


def _constants(temperature: Values, conductivity: Values) -> Constants:
    """Carbonic acid's are those of Plummer and Busenberg (1982), and ammonium's that of Emerson and others (1975)."""
    kelvin = temperature + ZERO_CELSIUS
    x, log_kelvin = 1 / kelvin, np.log10(kelvin)
    strength = 1.6e-5 * conductivity  # mol/L
    activity = 10 ** (-0.5 * (np.sqrt(strength) / (1 + np.sqrt(strength)) - 0.3 * strength))  # Davies's equation
    first = -356.3094 - 0.06091964 * kelvin + x * (21834.37 - 1684915 * x) + 126.8339 * log_kelvin
    second = -107.8871 - 0.03252849 * kelvin + x * (5151.79 - 563713.9 * x) + 38.92561 * log_kelvin
    return Constants(
        carbonic=10**first / activity,
        bicarbonate=10**second / activity**3,
        water=10 ** (6.0875 - 0.01706 * kelvin - 4470.99 * x) / activity,
        ammonium=10 ** (-0.09018 - 2729.92 * x) * activity,
        phosphate=10**-7.2 / activity**3,
        activity=activity,
    )


def _species_at(acidity: Values, k: Constants, c: Any) -> Species:
    both = k.carbonic * k.bicarbonate
    per_whole = 1 / (acidity * (acidity + k.carbonic) + both)
    ammonia, phosphate = k.ammonium / (k.ammonium + acidity), k.phosphate / (k.phosphate + acidity)
    other = ammonia * c.nh4 / NITROGEN + phosphate * c.po4 / PHOSPHORUS + k.water / acidity - acidity / k.activity
    return Species(acidity, acidity**2 * per_whole, k.carbonic * acidity * per_whole, both * per_whole, ammonia, other)


def _species(c: Any, p: Any, water: Any) -> Species:
    k = _constants(water.temperature, p.conductivity)
    return _species_at(root(lambda acidity: _species_at(acidity, k, c).imbalance(c), *ACIDITY), k, c)


def _dic_from_ph(c: Any, p: Any, water: Any) -> Values:
    found = _species_at(10**-c.ph, _constants(water.temperature, p.conductivity), c)
    return (c.alkalinity / CALCIUM_CARBONATE - found.other_alkalinity) * CARBON / found.charge


def _ph(c: Any, p: Any, water: Any) -> Values:
    return np.log(_species(c, p, water).acidity) * (-1 / math.log(10))


def _nh3(c: Any, p: Any, water: Any) -> Values:
    return _species(c, p, water).ammonia * c.nh4


def _co2(c: Any, p: Any, water: Any) -> Values:
    return _species(c, p, water).co2 * c.dic


def _pco2(c: Any, p: Any, water: Any) -> Values:
    return _co2(c, p, water) / _solubility(water.temperature)


STATES = (
    State("alkalinity", "total alkalinity, as CaCO3", start="headwater", accuracy=0.1),
    State("dic", "dissolved inorganic carbon", start="headwater", accuracy=0.03, deficit=_co2_deficit),
)

OUTPUTS = (
    Diagnostic("ph", "pH", _ph, "1", gives={"dic": _dic_from_ph}),
    Diagnostic("nh3", "un-ionised ammonia nitrogen", _nh3),
    Diagnostic("co2", "dissolved carbon dioxide, as carbon", _co2),
    Diagnostic("water_pco2", "partial pressure of CO2 in the water", _pco2, "uatm"),
)
