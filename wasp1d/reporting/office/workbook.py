"""A report as a workbook: its findings on the first sheet, and then a sheet for each table."""

import io
import math
import re
from datetime import date, datetime
from numbers import Real
from typing import Any

import xlsxwriter

from wasp1d.reporting.common.blocks import Answer, KeyFigures, Page, Shown, Table, Warnings, walk
from wasp1d.reporting.common.labels import format_rows, typeset, width
from wasp1d.reporting.common.rendering.lettering import printable
from wasp1d.reporting.office.checksum import BLANK, signed_archive
from wasp1d.wording import MISSING, number, tr

KEPT_DIGITS = 6  # significant, behind the fewer that a cell shows
LONGEST_NAME = 31  # of a sheet: Excel's limit
_WIDEST = 48  # letters, beyond which a column's text wraps
_SUMMARY_WIDTHS = 70, 16, 16
_LINE = 15  # points
_NUMBER = re.compile(r"(-?(?:0|[1-9][\d,]{0,14})(?:\.(\d+))?(e[+-]\d\d)?)(%?)")  # 007 is a name
_DATE = re.compile(r"(?:19|2\d)\d\d-\d\d(-\d\d( \d\d:\d\d(:\d\d)?)?)?")
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "bold": {"bold": True},
    "header": {"bold": True, "text_wrap": True, "valign": "bottom", "bottom": 1, "bg_color": "#f4f7f9"},
    "highlight": {"bold": True, "bg_color": "#e9f3fa"},
    "prose": {"text_wrap": True},
    "link": {"font_color": "#0072b2", "underline": 1},
    "right": {"align": "right"},
    "left": {"align": "left", "indent": 1},
}


def workbook(page: Page) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": printable(page.title), "subject": printable(page.subtitle), "comments": BLANK})
        tables = {
            _sheet_name(index, table): table.for_workbook or table for index, table in enumerate(page.tables(), 1)
        }
        _summary(_Sheet(book, tr("Summary")), page, tables)
        for index, (name, table) in enumerate(tables.items(), 1):
            _table(_Sheet(book, name), index, table)
    return signed_archive(content.getvalue())


class _Sheet:
    def __init__(self, book: Any, name: str) -> None:
        self.book, self.cells, self.row = book, book.add_worksheet(name), 0
        self._formats: dict[tuple[str, ...], Any] = {}
        self.cells.set_paper(9)  # A4
        self.cells.fit_to_pages(1, 0)

    def look(self, *names: str, shown_as: str = "General") -> Any:
        if (key := (shown_as, *names)) not in self._formats:
            properties = {name: value for each in names if each for name, value in _LOOKS[each].items()}
            self._formats[key] = self.book.add_format({"valign": "top", "num_format": shown_as} | properties)
        return self._formats[key]

    def put(self, column: int, cell: object, text: str, *looks: str, is_name: bool = False) -> None:
        """Text is written as text, so that nothing becomes a formula or a link."""
        value, shown_as = _typed(cell, text, is_name)
        if isinstance(value, date):
            self.cells.write_datetime(self.row, column, value, self.look(*looks, shown_as=shown_as))
        elif value is not None:
            self.cells.write_number(self.row, column, value, self.look(*looks, shown_as=shown_as))
        elif text in ("", MISSING):
            self.cells.write_blank(self.row, column, None, self.look(*looks))
        else:
            self.cells.write_string(self.row, column, text, self.look(*looks, shown_as="@"[: text[0] in "=+-@"]))

    def paragraph(self, text: str, widths: list[int] | tuple[int, ...], *looks: str) -> None:
        """Across all the columns. Excel does not fit the height of merged cells."""
        if text:
            if len(widths) > 1:
                self.cells.merge_range(self.row, 0, self.row, len(widths) - 1, "", self.look("prose", *looks))
            self.cells.write_string(self.row, 0, text, self.look("prose", *looks))
            lines = math.ceil(1.1 * width(text) / sum(widths))
            self.cells.set_row(self.row, min(lines * _LINE * (1.4 if "title" in looks else 1), 409))
            self.row += 1


def _summary(sheet: _Sheet, page: Page, tables: dict[str, Table]) -> None:
    widths = _SUMMARY_WIDTHS
    for column, letters in enumerate(widths):
        sheet.cells.set_column(column, column, letters)
    sheet.cells.hide_gridlines(2)
    sheet.paragraph(page.title, widths, "title")
    sheet.paragraph(page.subtitle, widths)
    for block in walk(page.blocks):
        if isinstance(block, Answer):
            sheet.row += 1
            for prose, look in ((block.question, ""), (block.text, "bold"), (block.cost, "bold")):
                sheet.paragraph(typeset(prose), widths, look)
            for text in block.details():
                sheet.paragraph(typeset(text), widths)
        elif isinstance(block, KeyFigures):
            sheet.row += 1
            for cells, texts in zip(block.items, format_rows(block.items, 3)[0], strict=True):
                for column, look in enumerate(("prose", "right", "left")):
                    sheet.put(column, cells[column], texts[column], look, is_name=column != 1)
                sheet.row += 1
        elif isinstance(block, Warnings) and block.items:
            sheet.row += 1
            sheet.paragraph(tr("Warnings"), widths, "bold")
            for text in block.texts():
                sheet.paragraph(text, widths)
    sheet.row += 1
    for index, (name, table) in enumerate(tables.items(), 1):
        target = "internal:'{}'!A1".format(name.replace("'", "''"))
        sheet.cells.write_url(sheet.row, 0, target, sheet.look("link"), _title(index, table))
        sheet.row += 1
    sheet.row += 1
    sheet.paragraph(page.colophon(), widths)


def _table(sheet: _Sheet, index: int, table: Table) -> None:
    texts, numeric = format_rows(table.rows, len(table.headers), table.digits)
    headers = [str(header) for header in table.headers]
    widths = [
        min(max(map(width, [*header.split("\n"), *(row[column] for row in texts)])) + 4, _WIDEST)
        for column, header in enumerate(headers)
    ]
    sides = ["right" if is_number else "left" for is_number in numeric]
    sheet.cells.write_string(0, 0, _title(index, table), sheet.look("bold"))
    for column, header in enumerate(headers):
        sheet.cells.set_column(column, column, widths[column])
        sheet.cells.write_string(1, column, header, sheet.look("header", sides[column]))
    sheet.cells.set_row(1, _LINE * max(header.count("\n") + 1 for header in headers) + 3)
    sheet.cells.freeze_panes(2, 1)
    sheet.cells.repeat_rows(1)
    if sum(widths) > sum(_SUMMARY_WIDTHS):
        sheet.cells.set_landscape()
    sheet.row = 2
    for place, (cells, shown) in enumerate(zip(table.rows, texts, strict=True)):
        for column, (cell, text) in enumerate(zip(cells, shown, strict=True)):
            looks = sides[column], "highlight" * (place in table.highlight), "prose" * (width(text) > _WIDEST - 4)
            sheet.put(column, cell, text, *looks, is_name=not (column and numeric[column]))
        sheet.row += 1
    sheet.row += 1
    sheet.paragraph(typeset(table.note), widths)


def _title(index: int, table: Table) -> str:
    return f"{tr('Table {number}.', number=index)} {table.caption}"


def _sheet_name(index: int, table: Table) -> str:
    """The table's number and as many whole words of its caption as Excel allows."""
    name = " ".join([str(index), *re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", table.caption).split()])
    if len(name.encode("utf-16-le", "replace")) > 2 * LONGEST_NAME:
        start = name.encode("utf-16-le", "replace")[: 2 * LONGEST_NAME].decode("utf-16-le", "ignore")
        name = (start.rpartition(" ")[0] if start.count(" ") > 1 else start[:-1]) + "…"
    return name.rstrip("' ")


def _typed(cell: object, text: str, is_name: bool) -> tuple[float | date | None, str]:
    """The number or date that a cell stands for, if any, and the format in which Excel shows it as the report does."""
    value = cell.value if isinstance(cell, Shown) else cell
    if found := _DATE.fullmatch(text):
        try:
            moment = datetime.fromisoformat(text if found[1] else f"{text}-01")
        except ValueError:
            return None, ""
        return moment, "yyyy-mm-dd hh:mm:ss"[: len(text)]
    if isinstance(value, date):
        return value, _date_format(value, text)
    is_number = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    kept = float(number(value, KEPT_DIGITS).replace(",", "")) if is_number else None  # type: ignore[arg-type]
    if not (found := _NUMBER.fullmatch(text)) or (is_name and not is_number):
        return kept, "0.0%" if text.endswith("%") and abs(kept or 0) <= 1 else "General"
    decimals, scale = len(found[2] or ""), 100 if found[4] else 1
    shown = float(found[1].replace(",", "")) / scale
    shown_as = ("#,##0" if "," in text else "0") + f".{'0' * decimals}" * bool(decimals)
    if found[3]:
        return shown if kept is None else kept, f"{shown_as}E+00"
    # A compliance is rounded down, so that a miss never reads as a pass. Excel would round its full value up.
    agrees = kept is not None and abs(kept - shown) * scale < 0.5 * 10**-decimals
    return kept if agrees else shown, shown_as + found[4]


def _date_format(value: date, text: str) -> str:
    is_month = value.day == 1 and len(re.findall(r"\d+|[A-Za-z]+", text)) <= 2
    month, day = ('yyyy"年"m"月"', 'yyyy"年"m"月"d"日"') if "年" in text else ("mmm yyyy", "yyyy-mm-dd")
    return (month if is_month else day) + " hh:mm" * (":" in text)
