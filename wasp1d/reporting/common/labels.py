"""Units, headings and the cells of tables, the same on a page and in a terminal."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import TYPE_CHECKING

from wasp1d.language import is_chinese
from wasp1d.wording import in_words, label, number, tr

if TYPE_CHECKING:
    from wasp1d.results.store import Run

_UNITS = {"flow": "m3/s", "depth": "m", "velocity": "m/s", "volume": "m3", "temperature": "°C"}
NOISE = 1e-9  # in any unit of ours, what is smaller is the rounding error of a 0
# A line may break after a space or a Chinese character, but not before a closing mark.
_WORD = re.compile(r"[（“《]*(?:[^\s\u2e80-\u9fff（“《，。、；：？）”》]+|.)[，。、；：？）”》,.;:)]*\s*", re.DOTALL)
_NUMBER_OR_WORD = re.compile(rf"[（“《]*[\d.,]+ [!-~°µ]+[，。、；：？）”》]*\s*|{_WORD.pattern}", re.DOTALL)

# Quoted words are the user's own, or are to be typed. A bare "m2" may be a name, so it needs a sign of being a unit.
_POWER = re.compile(
    r'"[^"]*"|“[^”]*”'
    r"|(?:(?<=[/(（万])|(?<=\d ))k?m[23](?![A-Za-z\d_]|\.\w)"
    r"|(?<![A-Za-z\d_])m[23](?=/[a-zA-Z])"
)


def unit(state: str, result: Run | None = None) -> str:
    """Any name that is not among a result's `state` needs the result: chlorophyll is in µg/L, unless it is a tracer."""
    from wasp1d.results.metadata import is_level, other_units  # it needs NumPy, which `wasp1d --help` does without

    if result is not None and is_level(result.attrs, state):
        return "m"
    own = {} if result is None else other_units(result.attrs)
    return unit_sign(own[state]) if state in own else _UNITS.get(state, "mg/L")


def unit_sign(written: str) -> str:
    """A unit of the case file, as it is printed."""
    return written.replace("ug", "µg").replace("uatm", "µatm").replace("degC", "°C")


def typeset(prose: object) -> str:
    """For a report. The `backticks` that set off a key or a command in a terminal become quotation marks."""
    return re.sub(r"`([a-z\[-][ -_a-z]*)`", r'"\1"', in_words(prose))


def with_powers(text: str) -> str:
    """For a page, a document or a figure: m³/s for m3/s."""
    if "m2" not in text and "m3" not in text:
        return text
    return _POWER.sub(lambda found: found[0][:-1] + {"2": "²", "3": "³"}.get(found[0][-1], found[0][-1]), text)


def label_with_unit(state: str, between: str = " ", result: Run | None = None) -> str:
    """For an axis or a header: "NH4-N (mg/L)"."""
    return _beside(label(state), between, unit(state, result))


def axis_label(state: str, result: Run | None = None) -> str:
    """On lines that are short enough to stand beside one panel."""
    return _beside(wrapped(label(state), 20), "\n", unit(state, result))


def _beside(name: str, between: str, its_unit: str) -> str:
    return name if its_unit == "1" else f"{name}{between}({its_unit})"


def wrapped(text: str, room: int, *, prose: bool = False) -> str:
    """Whole, on lines of so many narrow letters.

    A word that is longer than a line is broken, but not in `prose`. In Chinese prose, a number stays with its unit.
    """
    lines = [""]
    for word in (_NUMBER_OR_WORD if prose and is_chinese() else _WORD).findall(text):
        for piece in [word] if prose or width(word.rstrip()) <= room else word:
            if lines[-1] and width(lines[-1] + piece.rstrip()) > room:
                lines.append("")
            lines[-1] += piece
    return "\n".join(line.strip() for line in lines)


def words_of(text: str) -> list[str]:
    """The parts between which a line may break."""
    return [word.strip() for word in _WORD.findall(text)]


def width(text: str) -> int:
    """In narrow letters: two for a Chinese character, none for a combining accent."""
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in text if not unicodedata.combining(char))


def format_rows(rows: Iterable[Sequence[object]], columns: int, digits: int = 3) -> tuple[list[list[str]], list[bool]]:
    """Each cell as text, and for each column whether it holds numbers, which align on the right."""
    cells = [[_cell(value, digits) for value in row] for row in rows]
    return cells, [_are_numbers(row[index] for row in cells) for index in range(columns)]


def _cell(value: object, digits: int) -> str:
    if isinstance(value, bool) or type(value).__name__ == "bool":  # NumPy's is no subclass of Python's
        return tr("yes" if value else "no")
    if value is not None and not isinstance(value, Real):
        return str(value)
    text = number(value, digits)  # type: ignore[arg-type]
    if "e-" not in text:
        return text
    return "0" if abs(float(text)) < NOISE else f"{float(text):.{digits - 1 - int(text.partition('e')[2])}f}"


def _are_numbers(cells: Iterable[str]) -> bool:
    for cell in cells:
        try:
            float(cell.replace(",", "").strip("%<> -") or 0)
        except ValueError:
            return False
    return True
