"""A workbook becomes sheets, with each cell as the spreadsheet shows it."""

import datetime
import io
import re
from collections.abc import Iterator
from typing import Any

from wasp1d.tables.formats.sheet import Sheet, clock_text, gather, reading_as
from wasp1d.tables.formats.xlsx import Markup, read_markup
from wasp1d.tables.notes import at_rows
from wasp1d.wording import tr

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_EXCEL_EPOCH = datetime.datetime(1899, 12, 30)


def read_workbook(data: bytes) -> dict[str, Sheet]:
    """Every sheet, by name."""
    from python_calamine import CalamineWorkbook

    with reading_as(tr("a workbook"), tr("unpack it if it is an archive, or save it again as xlsx without a password")):
        data, markup = read_markup(data) if data.startswith(b"PK") else (data, {})
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {name: _sheet(book.get_sheet_by_name(name), markup.get(name, Markup())) for name in book.sheet_names}


def _sheet(source: Any, markup: Markup) -> Sheet:
    rows = source.to_python(skip_empty_area=False)
    shown: dict[str, list[int]] = {"percent": [], "month": [], "below": []}
    for row, column, kind in markup.formats:
        if text := _as_shown(rows[row - 1][column], kind) if row <= len(rows) and column < len(rows[0]) else "":
            rows[row - 1][column] = text
            shown[kind].append(row)
    sheet = gather(_numbered(rows))
    for (top, left), (bottom, right) in source.merged_cell_ranges or ():
        sheet.merged.append((top + 1, bottom + 1, left, right))
    for kind, numbers in shown.items():
        if numbers:
            say = sheet.notes.warn if kind == "month" else sheet.notes.add  # the others warn where they are used
            say(f"tables.{kind}_cells", rows=at_rows(sorted(set(numbers)), most=3))
    if markup.stray_rows:
        sheet.notes.add("tables.stray_cells", rows=at_rows(markup.stray_rows))
    return sheet


def _as_shown(cell: Any, kind: str) -> str:
    """The text of a cell whose format changes its meaning. "" if the format does not apply to what it holds."""
    is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
    if kind != "month":
        return "" if not is_number else f"{cell * 100:.13g}%" if kind == "percent" else f"<{cell}"
    if is_number and 1e4 <= cell < 8e4:  # calamine does not know the Chinese built-in formats for dates
        cell = _EXCEL_EPOCH + datetime.timedelta(days=cell)
    return cell.strftime("%Y-%m") if isinstance(cell, datetime.date) else ""


def _numbered(rows: list[list[Any]]) -> Iterator[tuple[int, list[str]]]:
    filled = [(number, row) for number, row in enumerate(rows, 1) if row.count("") < len(row)]
    # A workbook does not tell midnight from a bare date, so the rest of the column decides.
    timed = {
        i
        for _, row in filled
        for i, cell in enumerate(row)
        if isinstance(cell, datetime.datetime) and cell.time() != datetime.time()
    }
    for number, row in filled:
        if not (isinstance(row[0], str) and re.match(r"#( |$)", row[0]) and not any(row[1:])):
            yield number, [_cell_text(cell, i in timed) for i, cell in enumerate(row)]


def _cell_text(cell: Any, timed: bool) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.date):
        return (cell + datetime.timedelta(seconds=0.5)).strftime("%Y-%m-%d %H:%M:%S" if timed else "%Y-%m-%d")
    if isinstance(cell, datetime.timedelta):
        return clock_text(cell.total_seconds())
    return str(cell)
