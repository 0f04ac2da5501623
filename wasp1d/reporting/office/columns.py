"""How a table's columns fit across a printed page. Widths are in points."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from wasp1d.reporting.common.blocks import column_groups
from wasp1d.reporting.common.rendering.lettering import text_width

SIZES = 9, 7.5  # of the text in a table, and in a wide one
_MARGINS = 9  # of a cell, left and right together, with a little to spare
INDENT = 6  # of text that follows a column of numbers
_MOST_SPARE = 50  # in a column, so that a narrow table is not spread over the page
_ARIAL = 0.95  # the width of its bold letters, as a share of those that `text_width` measures
_LONGEST_WORD = 17  # ems; a longer one, such as a checksum, is broken
_UNBROKEN = 9  # ems; a cell up to this wide, such as a name or a date, stays on one line
_WORD = re.compile(r"[\u2e80-\uffff]{1,4}|[^\s\u2e80-\uffff]+")  # Chinese may break anywhere


class Part(NamedTuple):
    """The columns that stand side by side, counted from 0."""

    columns: list[int]
    widths: list[float]
    size: float


def fitted(headers: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[bool], room: float) -> list[Part]:
    """Text wraps first, and then gets smaller. What is still too wide continues below, with its first column."""
    ems = [_ems(header, [row[index] for row in rows]) for index, header in enumerate(headers)]
    margins = [_MARGINS + INDENT * is_indented(numeric, index) for index in range(len(ems))]
    for size in SIZES:
        least = [size * low + margin for (low, _), margin in zip(ems, margins, strict=True)]
        if sum(least) <= room:
            break
    most = [size * high + margin for (_, high), margin in zip(ems, margins, strict=True)]
    parts = []
    for columns in column_groups(least, room):
        low, high = (sum(widths[index] for index in columns) for widths in (least, most))
        share = min(max((room - low) / (high - low), 0), 1) if high > low else 0
        widths = [least[index] + share * (most[index] - least[index]) for index in columns]
        spare = room - sum(widths)
        widths = [each + min(spare / len(widths), _MOST_SPARE) if low <= room else each * room / low for each in widths]
        parts.append(Part(columns, widths, size))
    return parts


def is_indented(numeric: Sequence[bool], column: int) -> bool:
    return column > 0 and numeric[column - 1] and not numeric[column]


def _ems(header: str, cells: list[str]) -> tuple[float, float]:
    """The width that a column needs, and that at which nothing wraps."""
    word = _widest(_WORD.findall(" ".join([header, *cells])))
    least = max(min(word, _LONGEST_WORD), min(_widest(cells), _UNBROKEN))
    return least, max(least, _widest([*header.split("\n"), *cells]))


def _widest(texts: list[str]) -> float:
    return max((text_width(text, _ARIAL) for text in texts), default=1.0)
