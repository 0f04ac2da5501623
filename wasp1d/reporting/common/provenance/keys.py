"""The keys that a study varies, in an engineer's words: "COD decay rate" for kinetics.cod_decay."""

import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from wasp1d.case.source.dotted import steps_to
from wasp1d.errors import InputError
from wasp1d.kinetics import MODELS
from wasp1d.reporting.common.provenance.inputs import place_of, title_of
from wasp1d.results.inputs.record import address, read_inputs
from wasp1d.wording import label, marked, tr

# Any other parameter goes by its model's description of it.
_RATES = {
    "cod_decay": marked("COD decay rate"),
    "nitrification": marked("Nitrification rate"),
    "denitrification": marked("Denitrification rate"),
    "n_mineralization": marked("N mineralization rate"),
    "p_mineralization": marked("P mineralization rate"),
    "algae_growth": marked("Algal growth rate"),
    "algae_respiration": marked("Algal respiration rate"),
    "algae_death": marked("Algal death rate"),
    "sod": marked("Sediment oxygen demand"),
    "nh4_flux": marked("NH4-N release from the bed"),
    "po4_flux": marked("PO4-P release from the bed"),
    "bed_activity": marked("Bed activity"),
    "bed_production": marked("Oxygen from bottom plants"),
    "reaeration": marked("Reaeration rate"),
    "reaeration_scale": marked("Factor on reaeration"),
    "aerobic_growth": marked("Aerobic growth rate"),
    "aerobic_respiration": marked("Aerobic respiration rate"),
    "anoxic_growth": marked("Anoxic growth rate"),
    "anoxic_respiration": marked("Anoxic respiration rate"),
}
_OTHERS = {"electricity": marked("Price of electricity"), "efficiency": marked("Aeration efficiency")}


def key_names(attrs: Mapping[Any, Any], keys: Iterable[object]) -> dict[str, str]:
    """By key, from a result's global attributes. One for which there are no words stands as it is."""
    tree = tomllib.loads(attrs["case"])
    bundled = MODELS[attrs["model"]].parameters if attrs["model"] in MODELS else ()
    meanings = {each.key: each.meaning for each in (read_inputs(attrs) if "inputs" in attrs else ()) if each.meaning}
    meanings |= {each.name: _RATES.get(each.name, each.meaning) for each in bundled}
    return {key: _name(tree, key, meanings | _OTHERS) for key in map(str, keys)}


def with_key(name: str, key: str) -> str:
    return name if name == key else tr("{name} ({key})", name=name, key=key)


def _name(tree: dict[str, Any], key: str, meanings: Mapping[str, str]) -> str:
    try:
        kind, entry, own = address(tree, steps_to(tree, key)[0])
    except InputError:
        return key
    words = tr(meanings[own]) if own in meanings else title_of(own)
    if words == own and not entry:
        return key
    if own.startswith("load."):
        words = tr("Load of {state}", state=words)
    if (kind, own) == ("tracer", "decay"):
        words = tr("{tracer} decay rate", tracer=label(entry))
    elif entry or kind == "initial":
        place = tr("at the start") if kind == "initial" else place_of(kind, label(entry) if kind == "tracer" else entry)
        words = tr("{quantity}, {place}", quantity=words, place=place)
    return tr("{quantity} (factor)", quantity=words) if key.endswith(".scale") else words
