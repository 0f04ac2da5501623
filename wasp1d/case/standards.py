"""Water-quality classes: the built-in standards, a user's own, and the class and headroom of a concentration."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from wasp1d import units
from wasp1d.case.diagnostics import SAME_AS_COD
from wasp1d.case.schema.case_data import CaseData
from wasp1d.case.source.document import standard_name
from wasp1d.case.source.place import Place
from wasp1d.errors import InputError
from wasp1d.messages import Message, Note
from wasp1d.tables import Table, read_table
from wasp1d.wording import plain, tr

Limits = Mapping[str, tuple[float, ...]]
_Case = TypeVar("_Case", bound=CaseData)

# In mg/L, from the cleanest class. "dichromate", "permanganate" and "bod" are the three bases of `cod`.
_SEA_COD = (2, 3, 4, 5)  # sea water has one COD method (alkaline permanganate), so it serves the default basis too
_BUILT_IN: dict[str, tuple[str, Limits]] = {
    "GB 3838": (
        "GB 3838-2002",
        {
            "do": (7.5, 6, 5, 3, 2),
            "dichromate": (15, 15, 20, 30, 40),
            "permanganate": (2, 4, 6, 10, 15),
            "bod": (3, 3, 4, 6, 10),
            "nh4": (0.15, 0.5, 1, 1.5, 2),
            "tp": (0.02, 0.1, 0.2, 0.3, 0.4),  # of rivers
            "tn": (0.2, 0.5, 1, 1.5, 2),
        },
    ),
    "GB 3097": (
        "GB 3097-1997",
        {"do": (6, 5, 4, 3), "dichromate": _SEA_COD, "permanganate": _SEA_COD, "bod": (1, 3, 4, 5)},
    ),
}
_LAKES: dict[str, Limits] = {"GB 3838": {"tp": (0.01, 0.025, 0.05, 0.1, 0.2)}}  # and reservoirs, where they differ
_ROMAN = ("I", "II", "III", "IV", "V")
_TOTALS = {"total phosphorus": "tp", "total nitrogen": "tn"}
_BASES = ("dichromate", "permanganate", "bod")


@dataclass(frozen=True)
class Standard:
    """Each class's limit by state, in mg/L: the least DO, or the most of anything else."""

    name: str
    classes: tuple[str, ...]
    limits: Limits
    cod_basis: str = "dichromate"
    sums: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # of items that a stored result lacks

    def limit(self, state: str, given: float | str) -> float:
        """A number as it is, or the limit of the class of that name."""
        if not isinstance(given, str):
            return given
        if state not in self.limits:
            raise InputError(
                tr(
                    'found the class "{given}", but {name} sets no limit on {state}; give it in mg/L',
                    given=given,
                    name=self.name,
                    state=state,
                )
            )
        return float(self.limits[state][self.index(given)])

    def index(self, given: str) -> int:
        """The rank of a class, however its name is written."""
        names = [_class_key(name) for name in self.classes]
        if _class_key(given) not in names:
            raise InputError(
                tr(
                    '"{given}" is not a class of {name}; the classes are {classes:list}',
                    given=given,
                    name=self.name,
                    classes=self.classes,
                )
            )
        return names.index(_class_key(given))

    def rank(self, state: str, values: ArrayLike) -> np.ndarray:
        """The index of the cleanest class that each value meets, or the number of classes where it meets none."""
        limits = sense(state) * np.array(self.limits[state], dtype=float)
        return np.searchsorted(limits + 1e-9 * abs(limits), sense(state) * np.asarray(values))

    def class_name(self, rank: int) -> str:
        return self.classes[rank] if rank < len(self.classes) else f"worse than {self.classes[-1]}"

    def headroom(self, state: str, value: float) -> float:
        """The share of its class's range that a value leaves free. NaN beyond the last class, and in DO's first."""
        rank, limits = int(self.rank(state, value)), self.limits[state]
        if rank == len(limits) or (rank == 0 and state == "do"):
            return math.nan
        return max((limits[rank] - value) / (limits[rank] - (limits[rank - 1] if rank else 0.0)), 0.0)

    def to_json(self) -> str:
        return json.dumps(vars(self), ensure_ascii=False)

    @classmethod
    def from_json(cls, text: str) -> "Standard":
        return cls(**json.loads(text))


def sense(state: str) -> int:
    """1 where a limit is the most that is allowed, and -1 where it is the least."""
    return -1 if state == "do" else 1


def standard_of(case: CaseData, place: Place | None = None, lake: bool = False) -> Standard:
    """The case's standard, as it applies to its states. `place` is for a case that is still being read."""
    states = tuple(dict.fromkeys((*case.substances, *case.diagnostics)))
    if built_in := standard_name(case.standard):
        name, table = _BUILT_IN[built_in]
        classes = _ROMAN[: len(table["do"])]
    else:
        files = place.reading.files if place else case.document.files
        name = Path(case.standard.replace("\\", "/")).stem
        own = {state: case.unit_of(state) for state in case.substances}
        classes, table, notes = files.read(case.standard, ("standard", *own.items()), partial(_read_file, states=own))
        if place:
            place.add_notes(notes)
    bases = {state: basis for basis, state in SAME_AS_COD.items()}
    table = {**table, **{basis: table[state] for state, basis in bases.items() if state in table}}
    table |= {state: table[basis] for state, basis in (bases | {"cod": case.cod_basis}).items() if basis in table}
    if case.cod_basis == "ultimate" and "bod5" in table and "bod5" in case.diagnostics:
        by_state, offset = case.weights("bod5")
        if [*by_state] == ["cod"]:  # so that a class can limit the ultimate demand too
            table["cod"] = tuple((each - offset) / by_state["cod"] for each in table["bod5"])
    limits = {state: tuple(table[state.lower()]) for state in states if state.lower() in table}
    standard = Standard(name, classes, limits, case.cod_basis)
    return for_lakes(standard) if lake else standard


def for_lakes(standard: Standard) -> Standard:
    """A standard for rivers, with a built-in one's limits for lakes in their place."""
    own = next((_LAKES.get(key, {}) for key, (name, _) in _BUILT_IN.items() if name == standard.name), {})
    return replace(standard, limits={name: own.get(name.lower(), row) for name, row in standard.limits.items()})


def with_standard(case: _Case, place: Place) -> _Case:
    """The case with a built-in standard under its usual name, or with its own file read and checked."""
    if name := standard_name(case.standard):
        return case if name == case.standard else case.copy_with(standard=name)
    if "." in case.standard:
        with place.recording_errors():
            standard_of(case, place)
    elif not place.has_problem:
        place.problem(
            tr('found "{standard}"; expected "GB 3838", "GB 3097" or the path of a table', standard=case.standard)
        )
    return case


def _class_key(name: str) -> str:
    """Ⅲ类, "class iii", 三类 and 3 are all III."""
    text = re.sub(r"^(class|第)|类$|\s", "", plain(name).lower())
    return dict(zip("一二三四五12345", 2 * _ROMAN, strict=True)).get(text, text).upper()


def _read_file(path: Path, states: Mapping[str, str]) -> tuple[tuple[str, ...], Limits, tuple[Note, ...]]:
    """A table with a column of class names, and a column of limits for each state. `states` has their units."""
    table, limits, unused = read_table(path), {}, []
    meanings = {column: _meaning(table.headings[column], states) for column in table.columns}
    others = [column for column, name in meanings.items() if not name]
    if not others:
        raise InputError(
            tr('{source}: has no column of class names; add one with the heading "class"', source=table.source)
        )
    first = next((column for column in others if re.search("(?i)class|grade|类|级", column)), others[0])
    del meanings[first]
    classes = tuple(str(name) for name in table.text(first))
    if not classes or not all(classes) or len(set(map(_class_key, classes))) < len(classes):
        raise InputError(
            tr(
                "{place}: each row needs a class name of its own, and units go in the headings",
                place=table.place(first),
            )
        )
    for column, name in meanings.items():
        heading = table.headings[column]
        if not name:
            unused.append(Note(Message("case.unused_column", file=table.source, column=column), warning=True))
            continue
        if name in limits:
            raise InputError(
                tr("{place}: is a second column for {name}; keep only one", place=table.place(column), name=name)
            )
        if heading.basis not in ("", "N", "P", "O2", "O"):
            raise InputError(
                tr(
                    "{place}: is given as {basis}; expected limits as N or as P",
                    place=table.place(column),
                    basis=heading.basis,
                )
            )
        limits[name] = _column(table, column, name, states.get(name, "mg/L"))
    if not limits:
        raise InputError(
            tr("{source}: has no limits; expected a column for {states:any}", source=table.source, states=states)
        )
    return classes, limits, tuple(unused)


def _meaning(heading: Any, states: Iterable[str]) -> str:
    """The state or COD basis that a column names, or nothing."""
    known = [state.lower() for state in states]
    if heading.bare.lower() in known:
        return str(heading.bare.lower())
    name = heading.cod_basis or _TOTALS.get(heading.quantity, heading.quantity)
    return name if name in (*known, *_BASES, "tp") else ""


def _column(table: Table, column: str, name: str, to: str) -> tuple[float, ...]:
    values = []
    # In a standard, "≤ 20" is the limit itself, where a record would mean a result below detection.
    for row, cell in zip(table.rows, table.text(column), strict=True):
        text = plain(cell).lstrip("<>=≤≥≦≧⩽⩾ ")
        try:
            number = float(text if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text) else text.replace(",", "."))
        except ValueError:
            number = math.nan
        if not 0 < number < math.inf:
            raise InputError(
                tr(
                    '{place}, row {row}: found "{cell}"; expected a positive number',
                    place=table.place(column),
                    row=row,
                    cell=cell,
                )
            )
        unit = table.unit(column) or table.title_unit
        values.append(float(units.convert(number, unit, to)) if unit else number)
    if (sense(name) * np.diff(values) < 0).any():
        raise InputError(
            tr("{place}: a later class is stricter; list the cleanest class first", place=table.place(column))
        )
    return tuple(values)
