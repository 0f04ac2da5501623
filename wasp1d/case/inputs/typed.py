"""Values that are typed in a case, held to the checks on values from a file.

A file's impossible value is refused. A typed one gets a warning, so that every stored case still opens.
"""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from wasp1d import units
from wasp1d.case.source.place import Place
from wasp1d.messages import Message, Note
from wasp1d.tables.columns.conversion import in_grams, molar_mass
from wasp1d.tables.columns.headings import read_unit
from wasp1d.tables.columns.plausible import Bounds, bounds_for, impossible, unusual
from wasp1d.tables.columns.vocabulary import ELEMENT_SHARES

_MOST_SHOWN = 4
_OF_SUBSTANCES = ("mg/L", "kg/d", "g/m2/d")


def parse_typed(text: str, unit: str, place: Place) -> float:
    """Text with its own unit, in the base unit."""
    number, own = units.split(text)
    by_mass, factor = as_mass(own, unit, place)
    if by_mass != own:
        text = f"{number!r} {by_mass}"
    result = units.parse(text, unit) * factor
    warn_once(units.warnings_for(text, unit), place)
    return result


def as_mass(own: str, unit: str, place: Place) -> tuple[str, float]:
    """For a unit such as "µmol/L" or "mg/L as NO3", one of plain mass, and the factor that gives the element's."""
    if own and unit in _OF_SUBSTANCES:
        bare, basis = read_unit(own)
        if bare and (mass := molar_mass(bare, unit, basis, place.name)):
            return in_grams(bare, place.name) or bare, mass
        if bare and basis:
            return bare, ELEMENT_SHARES.get(basis, 1.0)
    return own, 1.0


def warn_once(messages: Iterable[Message | None], place: Place) -> None:
    """The items of a list share one warning of each kind."""
    for message in filter(None, messages):
        recent = (note.message.values for note in place.reading.notes[-2:])
        if not any(said.get("key") == place.key and said["note"].code == message.code for said in recent):
            place.add_notes([Note(message, warning=True)])


def check_typed(values: float | np.ndarray, unit: str, quantity: str, place: Place) -> None:
    """For a number, or the items of a list, in the base unit."""
    if bounds := bounds_for(quantity, unit):
        warn_once([_of_list(values, bounds) if isinstance(values, np.ndarray) else _of_number(values, bounds)], place)


@lru_cache(maxsize=1024)  # a study reads the same numbers for each of its runs
def _of_number(number: float, bounds: Bounds) -> Message | None:
    return _of_list(np.array([number]), bounds)


def _of_list(values: np.ndarray, bounds: Bounds) -> Message | None:
    def locate(items: np.ndarray, found: np.ndarray, most: int = _MOST_SHOWN) -> Message:
        if len(values) == 1:
            return Message("case.typed_number", value=found[0])
        shown = [Message("case.item", item=i, value=value) for i, value in zip(items[:most], found, strict=False)]
        more = [Message("tables.more", count=len(items) - most)] * (len(items) > most)
        return Message("case.items", items=shown + more)

    items = np.arange(1, len(values) + 1)
    return impossible(values, values, items, bounds, locate) or unusual(values, values, items, bounds, locate)
