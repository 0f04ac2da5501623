"""Units that are not in a column's heading: in its cells, in a unit column, in the lines above, or in its name."""

import re
from dataclasses import replace

import numpy as np

from wasp1d.errors import InputError
from wasp1d.tables.columns.conversion import convert, fits, in_grams
from wasp1d.tables.columns.headings import Heading, read_unit
from wasp1d.tables.columns.vocabulary import ELEMENT_SHARES, has_role
from wasp1d.tables.formats.sheet import Columns, distinct
from wasp1d.tables.notes import Notes
from wasp1d.wording import fold, listed, plain, tr

_UNIT_WORD = re.compile(r"(?:units?|uom|einheit|unités?|单位)(?:desc|code|name|label)?$|^units?")
_GAP = re.compile(r"[ _.-]+|(?<=[a-z]{3})(?=[A-Z])|(?<=[\u4e00-\u9fff])(?=[a-zA-Z万])")
_MEASURE_WORD = "(value|result|measure).*"


def unit_columns(columns: Columns) -> list[str]:
    """单位 is also an organisation, so most of what such a column holds must look like units."""
    named = [name for name in columns if has_role("unit", name) or _UNIT_WORD.search(fold(name))]
    texts = {name: [cell for cell in distinct(columns[name])[1][:200] if cell] for name in named}
    found = {name: [read_unit(cell)[0] for cell in cells] for name, cells in texts.items()}
    is_plain = {name: has_role("unit", name) and all(map(str.isascii, texts[name])) for name in named}
    return [name for name in named if any(found[name]) or (texts[name] and is_plain[name])]


def unit_column_of(heading: Heading, found: list[str], names: list[str], is_lone: bool) -> str | None:
    """The unit column that is named for these values or follows them. That of a lone column may stand anywhere."""
    stem = re.sub(f"(?<=.){_MEASURE_WORD}", "", fold(heading.bare))
    own = [name for name in found if _UNIT_WORD.sub("", fold(name)) in (stem, fold(heading.bare))]
    after = [name for name in names[names.index(heading.name) + 1 :][:1] if name in found]
    plain_ones = [name for name in found if has_role("unit", name) and (is_lone or has_role("value", heading.name))]
    return next(iter(own + after + plain_ones), None)


def to_one_unit(heading: Heading, values: np.ndarray, written: np.ndarray, quantity: str, notes: Notes) -> Heading:
    """Bring values that each have their own unit to that of the heading, or else to the first one by mass."""
    texts = [text for text in distinct(written[np.isfinite(values)])[1] if text]
    read = {text: (read_unit(text)[0] or text, read_unit(text)[1] or heading.basis) for text in texts}
    if not read:
        return heading
    unit, basis = min(read.values(), key=lambda pair: (bool(in_grams(pair[0])), pair[1] in ELEMENT_SHARES))
    unit, basis = (heading.unit, heading.basis or basis) if heading.unit else (unit, basis)
    for text, (own, own_basis) in read.items():
        share = (1 if in_grams(own) else ELEMENT_SHARES.get(own_basis, 1)) / ELEMENT_SHARES.get(basis, 1)
        if (own, own_basis) != (unit, basis):
            at = written == text
            before, values[at] = values[at], convert(values[at], own, unit, quantity, own_basis) * share
            if not np.allclose(before, values[at], atol=0, equal_nan=True):
                notes.warn("tables.converted", count=at.sum(), own=text, unit=unit)
    return replace(heading, unit=unit, basis=basis)


def unit_elsewhere(heading: Heading, general: list[str], to: str | None, quantity: str, notes: Notes) -> Heading:
    """The heading with a unit that ends its name, or that the lines around the table give, if it could give `to`."""
    places = {"tables.name_unit": _endings(heading.bare), "tables.title_unit": heading.hints, "": general}
    for code, texts in places.items():
        read = [(unit, basis) for unit, basis in map(read_unit, texts) if unit]
        found = [pair for pair in read if (fits(pair[0], to, quantity) if to else texts is heading.hints)]
        if len({fold(unit) for unit, _ in found}) > 1 and texts is general:
            names = listed(dict.fromkeys(unit for unit, _ in found), quote=True)
            raise InputError(
                tr("the lines around the table give the units {names}; state this column's with `unit`", names=names)
            )
        if found:
            notes.add(code or "tables.title_unit", unit=found[0][0])
            return replace(heading, unit=found[0][0], basis=heading.basis or found[0][1])
    return heading


def _endings(name: str) -> list[str]:
    """What may be a unit at the end of a name such as wind_km_h or FlowCFS, the longest first."""
    name = plain(name).rstrip("._")
    tails = [name[gap.end() :] for gap in _GAP.finditer(name)]
    endings = [re.sub("[ _.]+", mark, tail) for tail in tails for mark in ("/", " ")]
    is_temperature = re.search("(?i)(temp(erature)?|温度?)[ _.-]?[cfk]$", name)
    return [
        ending for ending in endings if (len(ending) > 1 or is_temperature) and not re.match(r"(?i)(in|per)\b", ending)
    ]
