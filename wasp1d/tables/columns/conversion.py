"""Conversions that need more than the two units: the substance for moles, and the interval for sums."""

import re
from contextlib import suppress
from typing import Any

from wasp1d import units
from wasp1d.errors import InputError
from wasp1d.wording import tr

# Grams in a mole of what each quantity is counted as.
_MOLAR_MASSES = {
    name: mass
    for names, mass in {
        "O2,do,prescribed_do,do_saturation,cod,bod,bod5,cod_mn,permanganate index": 31.999,
        "N,NH3,NH4,NO2,NO3,nh3,nh4,no2,no3,org_n,tn,total nitrogen": 14.007,
        "P,PO4,po4,org_p,tp,total phosphorus": 30.974,
        "C,algae,dic,co2": 12.011,
    }.items()
    for name in names.split(",")
}
_MOLES = re.compile(r"(?i:(?P<prefix>[kmunμµ]?|micro|milli)mol(?:es?)?)(?P<per>[ /.*·].+)|(?P<molar>[munμµ])M")
_CALCIUM_CARBONATE = 50.0435  # g an equivalent
_OF_SUMS = ("W/m2", "m3/s", "kg/d")
OXYGEN = ("do", "prescribed_do")


def in_grams(unit: str, *names: str) -> str | None:
    """A molar unit with grams in place of moles, or of alkalinity's equivalents. A kilogram of water is a litre."""
    if not (match := _MOLES.fullmatch(re.sub("(?i)eq", "mol", unit) if "alkalinity" in names else unit)):
        return None
    if match["molar"]:
        return f"{match['molar']}g/L"
    return match["prefix"].lower() + ("gram" if len(match["prefix"]) > 1 else "g") + re.sub("(?i)kg", "L", match["per"])


def is_unit(text: str) -> bool:
    return bool(text) and units.is_common(in_grams(text) or text)


def molar_mass(unit: str, to: str, *names: str) -> float | None:
    """For a molar unit, the mass of the first of these quantities or bases that has one."""
    if not (grams := in_grams(unit, *names)) or not converts(grams, to):
        return None
    if "alkalinity" in names:
        if "eq" not in unit.lower():  # a mole of CaCO3 is two of bicarbonate
            raise InputError(tr("moles of alkalinity are ambiguous; give it in meq/L, or in mg/L as CaCO3"))
        return _CALCIUM_CARBONATE
    if mass := next((_MOLAR_MASSES[name] for name in names if name in _MOLAR_MASSES), None):
        return mass
    raise InputError(
        tr('{unit:name} counts moles of a substance that is not known; add "as N", "as P" or "as C"', unit=unit)
    )


def convert(values: Any, own: str, to: str, *names: str) -> Any:
    """As `units.convert`, with molar units too. `names` say what the substance may be."""
    if (grams := in_grams(own)) and (other := in_grams(to)):
        return units.convert(values, grams, other)
    if mass := molar_mass(own, to, *names):
        return units.convert(values * mass, in_grams(own, *names) or own, to)
    return units.convert(values, own, to)


def converts(own: str, to: str) -> bool:
    with suppress(InputError):
        return bool(units.convert(1.0, own, to))
    return False


def is_sum(own: str, to: str) -> bool:
    """Whether values are totals over their interval, such as MJ/m2 for W/m2 or m3 for m3/s."""
    return to in _OF_SUMS and units.is_common(own) and converts(f"{own}/s", to)


def fits(own: str, to: str, quantity: str = "") -> bool:
    """Whether a column in this unit could give values in `to`."""
    if own == "%" and to == "mg/L":
        return quantity in (*OXYGEN, "do percent")
    return is_unit(own) and (converts(own, to) or converts(in_grams(own) or own, to) or is_sum(own, to))
