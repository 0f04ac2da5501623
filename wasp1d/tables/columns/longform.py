"""Long forms: one result a row, with the determinand named in a column."""

from dataclasses import dataclass, replace

import numpy as np

from wasp1d.errors import InputError
from wasp1d.tables.columns.headings import Heading, read_heading, read_unit
from wasp1d.tables.columns.vocabulary import ELEMENT_SHARES, with_role
from wasp1d.tables.formats.sheet import Columns, distinct, positions
from wasp1d.wording import tr


@dataclass
class _Part:
    heading: Heading
    label: str  # the determinand as written
    fraction: str
    at: np.ndarray


@dataclass
class LongForm:
    value: str  # the names of three columns
    determinand: str
    fraction: str
    parts: list[_Part]

    @property
    def headings(self) -> list[Heading]:
        """Each part under its full name, and each determinand under its own."""
        labels = {part.label: replace(part.heading, name=part.label) for part in reversed(self.parts)}
        by_name = {part.heading.name: part.heading for part in self.parts}
        return list((dict(reversed(labels.items())) | by_name).values())

    def select(self, column: str, found: list[Heading]) -> list[tuple[Heading, np.ndarray]]:
        """The parts of one determinand: first those as N or P, then the larger ones."""
        names = {heading.name for heading in found}
        parts = [p for p in self.parts if self.value in names or p.label in names or p.heading.name in names]
        parts = [part for part in parts if part.heading.unit != "%"] or parts
        for key, values in [(self.determinand, [p.label for p in parts]), (self.fraction, [p.fraction for p in parts])]:
            if len(choices := [value for value in dict.fromkeys(values) if value]) > 1:
                raise InputError(
                    tr(
                        "{column:name} holds results for {choices:names|12}; choose one, as in where = {{ {key:name} "
                        "= {first:name} }}",
                        column=column,
                        choices=choices,
                        key=key,
                        first=choices[0],
                    )
                )
        parts.sort(key=lambda part: (part.heading.basis in ELEMENT_SHARES, -len(part.at)))
        return [(part.heading, part.at) for part in parts]


def find_long_form(columns: Columns, headings: dict[str, Heading]) -> LongForm | None:
    roles = ("determinand", "value", "unit", "basis", "fraction", "limit unit")
    names = {role: next(iter(with_role(role, columns)), "") for role in roles}
    if not (names["determinand"] and names["value"]):
        return None
    blank = np.full(len(columns[names["value"]]), "", object)
    label, value, unit, basis, fraction, limit_unit = (columns.get(name, blank) for name in names.values())
    unit = np.where((value == "") & (limit_unit != ""), limit_unit, unit)
    codes = np.zeros(len(label), int)
    for cells in (label, unit, basis, fraction):
        own, kinds = distinct(cells)
        codes, keys = distinct(codes * len(kinds) + own)
        if len(keys) > 2000:
            return None
    parts: dict[str, _Part] = {}
    for at in positions(codes):
        first = at[0]
        if label[first]:
            several = bool(fraction[first]) and len(set(fraction[label == label[first]]) - {""}) > 1
            unit_text = unit[first] or headings[names["value"]].unit or ""
            heading = _heading(label[first], unit_text, basis[first], fraction[first] if several else "", columns)
            if heading.name in parts:
                at = np.union1d(parts[heading.name].at, at)
            parts[heading.name] = _Part(heading, label[first], fraction[first], at)
    return LongForm(names["value"], names["determinand"], names["fraction"], list(parts.values()))


def _heading(label: str, unit_text: str, basis_text: str, fraction: str, taken: Columns) -> Heading:
    heading = read_heading(label, unit_text)
    unit, basis = read_unit(unit_text)
    name = " ".join(filter(None, [label, fraction and f"[{fraction}]", basis_text, unit_text and f"({unit_text})"]))
    unit = unit or (unit_text if unit_text and not heading.unit else heading.unit)
    basis = read_unit(basis_text)[1] or read_unit(f"as {basis_text}")[1] or basis or heading.basis
    return replace(heading, name=f"{name} (result)" if name in taken else name, unit=unit, basis=basis)
