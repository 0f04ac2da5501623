"""What a column's name says: its quantity, its unit, and what its mass is counted as."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from wasp1d.tables.columns.conversion import is_unit
from wasp1d.tables.columns.vocabulary import UNIT_SPELLINGS, USGS_CODES, USGS_STATISTICS, quantity_of
from wasp1d.wording import fold, plain

# A parameter code, with perhaps a series or a site before it, and a sensor's place or a statistic after it.
_USGS = re.compile(
    r"(?i)(?:x|p|(?:.*[_:.])?)(?!0000)(\d{5})(?:[_:](?!.*(?:cd|code|flag|qualifiers?)$)(?:.*_)?(?:(0000\d)|([^_]*)))?"
)
_SPECIES = r"(NO3|NO2|NH4|NH3|PO4|CaCO3|O2|N|P|C)"
_SPECIES += r"(?:[-_ ]?([NP])(?![a-z\d])|(?<=[NP])-(?:NO3|NH4|PO4)|(?:[ ^]?3?[-+−])?(?![a-z\d]))"
_BASIS = re.compile(
    rf"(?i)(?<![a-z])(?:as|als|en)[ _]{_SPECIES}|(?<![a-z])as{_SPECIES}|以{_SPECIES}计|以([氮磷])计"
    r"|(?<![a-z])as[ _](nitrogen|phosphorus|nitrate|ammonium|phosphate)"
)
_IN_WORDS = {
    "氮": "N",
    "NITROGEN": "N",
    "磷": "P",
    "PHOSPHORUS": "P",
    "NITRATE": "NO3",
    "AMMONIUM": "NH4",
    "PHOSPHATE": "PO4",
}
_BASIS_IN_UNIT = re.compile(
    rf"(?i)(?:(?<=g)|(?<=mol))[ -]?[({{]?{_SPECIES}[)}}]?(?= ?/|[ .·]l-1)"
    rf"|(?:(?<=/l)|(?<=l-1)|(?<=/m3))[ ,_-]*\(?{_SPECIES}\)?$"
)
_TENTHS = re.compile(r"(?i)^(?:[x×*] ?0[.,]1|0,1|1/10|tenths? of(?: an?)?) ?(?=[^\d])")
BRACKETS = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
_OTHER_UNITS = {"ntu", "fnu", "volt", "volts", "mmhg", "hpa", "kpa", "coded", "um", "mm"}


@dataclass(frozen=True)
class Heading:
    name: str  # unique in its table
    bare: str  # without the unit
    unit: str | None = None
    basis: str = ""  # "N", "NO3", ...
    quantity: str = ""  # a key of QUANTITIES
    code: str = ""  # USGS
    statistic: str = ""
    aliases: tuple[str, ...] = ()  # other names that it answers to
    under: str = ""  # its cell in the row of units
    unread: str = ""  # text that may state a unit, but was not understood
    hints: tuple[str, ...] = ()  # units that the lines around the table give beside its name

    @property
    def cod_basis(self) -> str | None:
        """The method that the name states. A plain "COD" states none."""
        name = fold(self.bare)
        if self.quantity == "permanganate index" or re.search("codmn|高锰酸|permanganate", name):
            return "permanganate"
        if self.quantity == "bod" or re.search(r"^c?bod(?!y)|生化需氧", name):
            return "bod"
        return "dichromate" if re.search("codcr|重铬酸|dichromate", name) else None


def read_unit(text: str) -> tuple[str | None, str]:
    """The unit in a piece of text, if it is one, and its basis: "mg/l as NO3" gives mg/l and NO3."""
    text, basis = take_basis(plain(text[:200]))
    if inside := _BASIS_IN_UNIT.search(text):
        basis = _species(inside)
        text = _BASIS_IN_UNIT.sub("", text)
    text = re.sub(r"(?i)^(单位|units?)\s*:|^(in|en) ", "", text).strip(" ,;")
    text = re.sub(r"^[x×*] ?(?=10{3,} )", "", _TENTHS.sub("0.1 ", text))
    if "%" in text and re.fullmatch("(air)?(sat[a-z]*|饱和度)?|local|rh", fold(text)):
        return "%", basis
    if is_unit(text) and text.lower() not in ("1", "a", "y", "j"):
        return text, basis
    if fold(text) in UNIT_SPELLINGS and fold(text) not in ("sat", "saturation"):
        return UNIT_SPELLINGS[fold(text)], basis
    # An unknown unit is kept, so that using the column fails and does not assume the base unit.
    unknown = re.fullmatch(r"[^:/]{1,20}/[^:]{1,30}|\S+ \S+-\d|[?\ufffd]+[CF]?|[x×*] ?10.*", text)
    is_format = re.search(r"(?i)yy|dd|n/a|^[^/]*[(\[]", text)  # or a name with its own unit in brackets
    return (text if (unknown and not is_format) or text.lower() in _OTHER_UNITS else None), basis


def read_heading(text: str, unit_text: str = "") -> Heading:
    """A header cell, with the cell of the unit row under it."""
    usgs = _USGS.fullmatch(text[:100])
    if usgs and usgs[1] in USGS_CODES:
        quantity, known, basis = USGS_CODES[usgs[1]]
        statistic = usgs[2] or USGS_STATISTICS.get((usgs[3] or "").lower(), "")
        return Heading(text, text, read_unit(unit_text)[0] or known or None, basis, quantity, usgs[1], statistic)
    bare, unit, basis = _split(plain(text[:300]))
    below, below_basis = read_unit(unbracketed(unit_text))
    quantity = quantity_of(bare) or quantity_of(BRACKETS.sub("", bare))
    if (unit or below) == "%" and quantity == "do":
        quantity = "do percent"
    name = f"{text} ({unit_text.strip('()[]')})" if below and not unit else text
    unread = usgs[1] if usgs else next(iter(BRACKETS.findall(bare) + re.findall(r"(?<= )\S+/\S+$", bare)), "")
    return Heading(name, bare, unit or below, basis or below_basis, quantity, unread=unread)


def join_headings(names: list[str], unit_text: str) -> Heading:
    """One heading from a column's cells in several header rows, top first. The lowest unit counts."""
    parts = [read_heading(name) for name in names]
    bares = [part.bare for part in parts]
    unit, basis = read_unit(unbracketed(unit_text))
    unit = unit or next((part.unit for part in reversed(parts) if part.unit), None)
    joined = read_heading(" ".join(bares), unit or "")
    quantity = joined.quantity or next((part.quantity for part in parts if part.quantity), "")
    return replace(
        joined,
        basis=basis or next((part.basis for part in parts if part.basis), ""),
        quantity="do percent" if (quantity, unit) == ("do", "%") else quantity,
        statistic=USGS_STATISTICS.get(fold(bares[-1]), ""),
        aliases=(" ".join(reversed(bares)), " ".join(names), *bares, *names),
    )


def unbracketed(cell: str) -> str:
    return cell.strip("()[]（）") if cell[:1] in "([（" else cell


def take_basis(text: str) -> tuple[str, str]:
    match = _BASIS.search(text)
    return (_BASIS.sub("", text).strip(" ,_"), _species(match)) if match else (text, "")


def _species(match: re.Match[str]) -> str:
    """In NO3-N the element counts."""
    found = next(group for group in reversed(match.groups()) if group).upper()
    return _IN_WORDS.get(found, found)


def _split(text: str) -> tuple[str, str | None, str]:
    text, basis = take_basis(re.sub(r"\((LGR|SEN) S/N.*|(?<=\)) \(\d{5,}\)$", "", text).strip())
    text = re.sub(r"\(\s*\)", "", text).strip()
    for match in reversed(list(BRACKETS.finditer(text))):
        unit, own = read_unit(match[1])
        if unit:
            return (text[: match.start()] + text[match.end() :]).strip(" /,_"), unit, basis or own
    for match in re.finditer(r"[ ,_/.]+|(?=[%°])|(?<=[\u4e00-\u9fff])(?=[a-zμ])", text):
        head, tail = text[: match.start()], text[match.end() :]
        unit, own = _trailing_unit(head, tail, match[0])
        if head and unit:
            return head, unit, basis or own
    return text, None, basis


def _trailing_unit(head: str, tail: str, gap: str) -> tuple[str | None, str]:
    """Without brackets, only what could hardly be part of a name is a unit."""
    unit, basis = read_unit(tail)
    if unit and is_unit(unit) and (re.search(r"[/%°]|-\d", tail) or gap.strip() == ","):
        return unit, basis
    short, quantity = fold(tail), quantity_of(head)
    if short in ("c", "f", "k"):
        return ({"c": "degC", "f": "degF", "k": "K"}[short] if "temperature" in quantity else None), ""
    if short == "ms":
        return ("m/s" if quantity == "wind" or "velocity" in fold(head) else None), ""
    return (None if short.startswith("sat") else UNIT_SPELLINGS.get(short)), ""


def matching(wanted: str, headings: Sequence[Heading]) -> list[Heading]:
    """The headings that a user's name fits best: as written, then without case or unit, then by meaning."""
    asked, name = read_heading(wanted.strip()), fold(wanted)
    tests = [
        lambda h: h.name == wanted,
        lambda h: comparable(h.name) == comparable(wanted),
        lambda h: name and name in (fold(h.bare), h.code) and ("%" not in wanted or h.unit == "%"),
        lambda h: name and fold(h.name) == name and (h.unit == "%") == (asked.unit == "%"),
        lambda h: name and fold(h.bare) == fold(asked.bare) and _agrees(asked, h),
        lambda h: name and name in map(fold, h.aliases),
        lambda h: asked.quantity and h.quantity == asked.quantity and _agrees(asked, h) and asked.code in ("", h.code),
    ]
    found = next((hits for test in tests if (hits := [h for h in headings if test(h)])), [])
    found = [h for h in found if h.unit != "%"] or found
    return [h for h in found if h.statistic == "00003"] or found  # the daily mean, beside a minimum and maximum


def comparable(name: str) -> str:
    """Without case or spaces. Unlike `fold`, it keeps signs, which tell "DO %" from "DO"."""
    return plain(name).casefold().replace(" ", "")


def _agrees(asked: Heading, found: Heading) -> bool:
    same_unit = asked.unit is None or fold(asked.unit) == fold(found.unit or "?")
    return same_unit and asked.basis in ("", found.basis) and asked.statistic in ("", found.statistic)
