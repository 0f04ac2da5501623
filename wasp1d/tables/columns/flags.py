"""Flags and remarks: which column qualifies which values, and what its marks mean."""

import re
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from wasp1d.errors import InputError
from wasp1d.tables.columns.headings import Heading
from wasp1d.tables.columns.numbers import Kind, Parsed
from wasp1d.tables.columns.vocabulary import BELOW_MARKS, has_role, is_rejected
from wasp1d.tables.formats.sheet import Columns, distinct, each
from wasp1d.tables.notes import Notes, at_rows
from wasp1d.wording import fold, plain, tr

_ENDING = "(?:cd|flags?|qual|qualifiers?|quality|status|remarks?|rmk|code|censored|标记|标识|状态)"
_WITHOUT_LIMIT = ("flow", "temperature", "air temperature", "ph", "stage", "wind", "light", "cloud", "conductance")
_BELOW = re.compile(
    r"lt|lessthan(m?dl|lo[dq]|(detect|report)\w*)?|notdetect\w*|nondetect\w*|undetected|leftcensored"
    r"|(present|detected|result|value)?below(the)?(method|lab\w*)?(detect|quanti|report|limit|lo[dqr]|m?dl|rl|pql)\w*"
    r"|(低于|小于)(方法|最低)?(检出|检测|测定)下?限"
)
_ABOUT_A_LIMIT = re.compile("(?i)未检出|检出限|not detected|detection limit")
_REMARKS = ("remarks", "备注")  # on a whole row
_LETTERS = {"u", "l", "uj"}  # from a laboratory, below the limit; elsewhere unchecked, low or the left bank
_GRADES = set("ghrsmp") | {"good", "ok", "high"}  # marks that show the letters to be of another kind
# Columns whose name says which of their codes mean below the limit: yes or no, and those of the French Sandre.
_CODED = {
    r".*(censored|below(lo[dq]|m?dl|detection\w*)|nondetect)": "true 1 yes y t left",
    "coderemarque|cdrqana": "2 7 10",
}
_SUSPECT = re.compile(r"suspect\w*|doubtful|questionable|poor|可疑|存疑")


class Trust(IntEnum):
    """Which marks of a column may put a value below a limit. Each level takes in those before it."""

    NONE = 0
    SIGNS = 1  # <
    WORDS = 2  # ND, "not detected"
    LETTERS = 3  # U, L


def _codes(cell: str) -> list[str]:
    """The short codes in a cell, as in "A, <". Other text has none."""
    codes = re.findall(r"[<>≤≥]=?|[^\s,;:\[\]'<>≤≥]+", plain(cell).lower())
    is_text = any(len(code) > 3 for code in codes) or (len(codes) > 1 and re.search(r"\d", cell))
    return [] if is_text else codes


def _kind(cell: str, trust: Trust, coded: Sequence[str] = ()) -> Kind:
    word, codes = fold(cell), _codes(cell)
    signed = re.fullmatch(r"(?i)([<>≤≥])=? ?([\d.,]+( ?[mμu]g/l)?|[a-z ]*(limit|range)|检出限)", plain(cell))
    signs = "".join(code[0] for code in codes) + (signed[1] if signed else "")
    says_below = {
        Trust.SIGNS: "<" in signs or "≤" in signs,
        Trust.WORDS: word in BELOW_MARKS or word in coded or _BELOW.fullmatch(word),
        Trust.LETTERS: _LETTERS.intersection(codes),
    }
    if any(said for level, said in says_below.items() if level <= trust):
        return Kind.BELOW
    return Kind.ABOVE if trust and (">" in signs or "≥" in signs) else Kind.FLAGGED if "e" in codes else Kind.NUMBER


def trust_in(flag: str, cells: Columns, quantity: str, numeric: list[Heading]) -> Trust:
    """Remarks on a whole row qualify none of several results, and letters must be a laboratory's."""
    has_limit = quantity not in _WITHOUT_LIMIT
    if fold(flag) in _REMARKS and (not has_limit or sum(h.quantity not in _WITHOUT_LIMIT for h in numeric) > 1):
        return Trust.NONE
    if not has_limit:
        return Trust.SIGNS
    marks = {fold(cell) for cell in distinct(cells[flag])[1]}
    are_grades = marks & (_GRADES if "l" in marks else _GRADES - {"h", "r"})
    return Trust.WORDS if are_grades or quantity in ("do", "do percent") else Trust.LETTERS


def apply_flags(parsed: Parsed, name: str, cells: np.ndarray, rows: np.ndarray, trust: Trust) -> Notes:
    coded = next((marks.split() for pattern, marks in _CODED.items() if re.fullmatch(pattern, fold(name))), [])
    kinds, notes = each(cells, lambda cell: _kind(cell, trust, coded), np.int8), Notes()
    kinds[each(cells, lambda cell: is_rejected(name, cell), bool)] = Kind.REJECTED
    has_value = np.isfinite(parsed.values)
    below = (kinds == Kind.BELOW) & (parsed.kinds != Kind.INVALID)
    marked = below | (has_value & (kinds == Kind.REJECTED)) | (parsed.kinds == Kind.NUMBER)
    parsed.kinds[marked] = kinds[marked]
    if (unused := (parsed.kinds == Kind.NUMBER) & each(cells, _may_mean_below, bool)).any():
        notes.warn("tables.flag_not_used", column=name, rows=at_rows(rows[unused], cells[unused], 3))
    if (suspect := has_value & each(cells, lambda cell: bool(_SUSPECT.fullmatch(fold(cell))), bool)).any():
        notes.warn("tables.suspect", column=name, rows=at_rows(rows[suspect], cells[suspect], 3))
    return notes


def _may_mean_below(cell: str) -> bool:
    return _kind(cell, Trust.LETTERS) == Kind.BELOW or bool(_ABOUT_A_LIMIT.search(cell))


def own_flags(heading: Heading, columns: Sequence[str]) -> list[str]:
    """The columns that are named for this one, as "DO flag" is for "DO"."""
    stems = "|".join({re.escape(fold(heading.name)), re.escape(fold(heading.bare))})
    pattern = re.compile(f"(?:{stems}){_ENDING}|{_ENDING}(?:{stems})|r{heading.code or '-'}")
    return [name for name in columns if pattern.fullmatch(fold(name))]


def shared_flags(columns: Sequence[str]) -> list[str]:
    """The columns with a plain name such as "flag"."""
    return [name for name in columns if has_role("qualifier", re.sub(r" #\d+$", "", name))]


def flags_beside(heading: Heading, cells: Columns, numeric: list[Heading]) -> list[str]:
    """The plain flag columns of a wide table that belong to a column, one of those that are `numeric`."""
    return [flag for flag in shared_flags(list(cells)) if _owner(flag, cells, numeric, heading) == heading.name]


def _owner(flag: str, cells: Columns, numeric: list[Heading], asking: Heading) -> str | None:
    """The nearest column that could have a detection limit."""
    if fold(flag) in _REMARKS:
        return asking.name
    columns, names, repeated = list(cells), [heading.name for heading in numeric], " #" in flag
    limited = names if repeated else [h.name for h in numeric if h.quantity not in _WITHOUT_LIMIT] or names
    at = columns.index(flag)
    beside = [name for name in columns[max(at - 1, 0) : at + 2] if name in limited]
    if repeated and len(beside) == 2:  # flags either all follow their values or all precede them
        last = columns.index(shared_flags(columns)[-1])
        return beside[1 if set(columns[last + 1 : last + 2]) & set(limited) else 0]
    candidates = beside if repeated or len(beside) == 1 else limited
    if len(candidates) > 1 and asking.name in candidates:
        trust = trust_in(flag, cells, asking.quantity, numeric)
        if not each(cells[flag], lambda cell: _kind(cell, trust) == Kind.BELOW, bool).any():
            return asking.name
        raise InputError(
            tr(
                "{flag:name} marks results below a limit, for one of {candidates:names|12}; if for this one, set "
                "qualifier = {flag:name}, or rename it {renamed:name}",
                flag=flag,
                candidates=candidates,
                renamed=candidates[0] + " flag",
            )
        )
    return next(iter(candidates), None)
