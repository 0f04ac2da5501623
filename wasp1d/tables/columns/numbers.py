"""Cells become numbers: decimal marks, marks for missing, and results beyond a limit."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from wasp1d.errors import InputError
from wasp1d.tables.columns.conversion import is_unit
from wasp1d.tables.columns.vocabulary import BELOW_MARKS, MISSING_MARKS, MISSING_NUMBERS
from wasp1d.tables.formats.sheet import distinct
from wasp1d.wording import fold, plain, tr

_SIMPLE = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_ANNOTATED = re.compile(
    r"(?i)'?(?P<sign><=?|≤|>=?|≥|nd ?[(<]|未检出 ?[(<]|e |~)? ?"
    r"(?P<digits>[+-]?[.,]?\d(?:[\d.,]|[ '’_](?=\d{3}))*)(?P<power>e[+-]?\d+)?\)? ?(?P<tail>.*)",
    re.ASCII,
)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    ".": re.compile(r"[+-]?(?:\d*|[1-9]\d{0,2}(?:[, '’_]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?"),
    ",": re.compile(r"[+-]?(?:\d*|[1-9]\d{0,2}(?:[. '’_]\d{3})+)(?:,\d*)?"),
}


class Kind(IntEnum):
    NUMBER = 0
    MISSING = 1
    BELOW = 2  # the value is the limit, or NaN where the cell gives none
    ABOVE = 3
    WORD = 4  # text with no digit
    INVALID = 5
    FLAGGED = 6  # a number with a footnote or an estimate's mark
    REJECTED = 7  # by a flag


_SIGNS = {"": Kind.NUMBER, ">": Kind.ABOVE, "≥": Kind.ABOVE, "e": Kind.FLAGGED, "~": Kind.FLAGGED}


@dataclass
class Parsed:
    values: np.ndarray
    kinds: np.ndarray
    units: np.ndarray | None  # where cells carry their own
    comma_with: str  # the decimal mark, if any number holds a comma
    doubtful_point: str = ""  # a cell such as 5.800, where semicolons suggest that the point may be for thousands


class DecimalMarkError(InputError):
    """The file does not show which mark is the decimal one."""


def is_mark(cell: str) -> bool:
    """Whether a cell is one of the usual ways to write no value, or none detected."""
    return cell.casefold() in MISSING_MARKS or not cell.strip("-—–－*_ ") or fold(cell) in BELOW_MARKS


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that cells prove. 1,234 proves neither."""
    marks = set()
    for cell in cells:
        if len(cell) > 60 or not ("," in cell or ("." in cell and "." not in marks)):
            continue
        match = _ANNOTATED.fullmatch(cell if cell.isascii() else plain(cell))
        if match and len(match["tail"]) < 8 and not re.match(r"[\d:/-]", match["tail"]):
            fits = [mark for mark, form in _FORMS.items() if form.fullmatch(match["digits"])]
            marks.update(fits if len(fits) == 1 else [])
    return marks


def parse_numbers(
    cells: np.ndarray, rows: np.ndarray, decimal: str | None, elsewhere: set[str], delimiter: str, missing: tuple = ()
) -> Parsed:
    """`elsewhere` holds the decimal marks proved by the whole file, for a column that proves none."""
    codes, texts = distinct(cells)
    mark = decimal or _find_decimal(texts, codes, rows, elsewhere, delimiter)
    extra = {str(item).strip().casefold() for item in missing}
    values, kinds = np.full(len(texts), np.nan), np.zeros(len(texts), np.int8)
    own = np.full(len(texts), "", object)
    for i, text in enumerate(texts):
        if extra and text.casefold() in extra:
            kinds[i] = Kind.MISSING
        elif mark == "." and _SIMPLE.fullmatch(text):
            values[i] = float(text)
        else:
            values[i], kinds[i], own[i] = _read_cell(text, mark, strict=decimal is not None)
    sentinels = [*MISSING_NUMBERS, *(float(item) for item in extra if _SIMPLE.fullmatch(item))]
    kinds[np.isin(values, sentinels) | (np.abs(values) > 1e30)] = Kind.MISSING  # the latter are fill values
    kinds[np.isinf(values)] = Kind.INVALID
    values[(kinds == Kind.MISSING) | (kinds == Kind.INVALID)] = np.nan
    commas = any("," in text for text in texts[np.isfinite(values)])
    unproved = delimiter == ";" and mark == "." and not (decimal or elsewhere or decimal_marks(texts))
    doubtful = next(filter(_AMBIGUOUS.fullmatch, texts), "") if unproved else ""
    return Parsed(values[codes], kinds[codes], own[codes] if any(own) else None, mark if commas else "", str(doubtful))


def _find_decimal(texts: np.ndarray, codes: np.ndarray, rows: np.ndarray, elsewhere: set[str], delimiter: str) -> str:
    if delimiter in ("", ",") and not any("," in text for text in texts):
        return "."
    marks = decimal_marks(texts) or elsewhere
    if len(marks) == 1 and (delimiter or marks == {"."}):
        return next(iter(marks))
    doubtful = [i for i, text in enumerate(texts) if _AMBIGUOUS.fullmatch(text.strip("<>L "))]
    if not delimiter:  # a workbook's own numbers always have points
        doubtful = [i for i in doubtful if "," in texts[i] and marks != {","}]
        if not doubtful and not any(_AMBIGUOUS.fullmatch(text) and "." in text for text in texts):
            return ","
    commas = [i for i in doubtful if "," in texts[i]]
    whole = any(re.fullmatch(r"[1-9]\d{1,2}", text) for text in texts[:10_000])
    if commas and not marks and delimiter == "," and len(commas) == len(doubtful) and whole:
        return "."  # "1,234" beside 987
    if not commas and not (doubtful and delimiter and ("," in marks or (delimiter == ";" and whole))):
        return "."
    first = (commas or doubtful)[0]
    raise DecimalMarkError(
        tr(
            "row {row} has {text:name}, and nothing shows whether that mark is for decimals or thousands; set decimal "
            '= "." or decimal = ","',
            row=rows[np.argmax(codes == first)],
            text=texts[first],
        )
    )


def _read_cell(text: str, mark: str, strict: bool) -> tuple[float, Kind, str]:
    if len(text) > 60:
        return math.nan, Kind.WORD, ""
    text = plain(text).replace("−", "-").replace("–", "-")
    if is_mark(text):
        return math.nan, Kind.BELOW if fold(text) in BELOW_MARKS else Kind.MISSING, ""
    match = _ANNOTATED.fullmatch(text)
    if not match:
        invalid = re.search(r"\d|∞", text) or fold(text) in ("inf", "infinity")
        return math.nan, Kind.INVALID if invalid else Kind.BELOW if text[0] == "<" else Kind.WORD, ""
    sign, tail, digits = (match["sign"] or "").lower(), match["tail"], match["digits"]
    marks = [m for m in (mark if strict else mark + ".,") if _FORMS[m].fullmatch(digits)]
    kind = _SIGNS.get(sign[:1], Kind.BELOW)
    if tail.upper() in ("L", "(L)", "U", "ND"):
        kind, tail = Kind.BELOW, ""
    elif tail in ("*", "**", "E", "e", "J"):
        kind, tail = kind or Kind.FLAGGED, ""
    if not marks or (tail and (tail[0] in "/.1" or not is_unit(tail))):
        return math.nan, Kind.INVALID, ""
    number = re.sub(rf"[^\d+\-{marks[0]}]", "", digits).replace(",", ".")
    return float(number + (match["power"] or "")), kind, tail
