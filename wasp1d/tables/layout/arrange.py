"""A sheet becomes headings over a body of cells."""

import re
from dataclasses import dataclass, replace

import numpy as np

from wasp1d.errors import InputError
from wasp1d.tables.columns.headings import Heading
from wasp1d.tables.columns.vocabulary import has_role, names_time
from wasp1d.tables.formats.sheet import Sheet, each, last_filled
from wasp1d.tables.layout.crosstab import date_days, find_across, unpivot
from wasp1d.tables.layout.header import date_column, find_header, is_group_row, is_value, read_header, second_header
from wasp1d.tables.layout.preamble import Preamble, read_preamble, with_legend
from wasp1d.tables.notes import Notes, at_rows
from wasp1d.tables.options import ReadOptions
from wasp1d.wording import tr

_HEAD = 300  # rows searched for the header
_KEY = re.compile("(?i)[:：]$|^(units?|einheit|parameter|variable|station|site|单位|要素|站名)")
_FOOT = 10  # rows searched for footnotes


@dataclass
class Layout:
    headings: list[Heading]
    cells: np.ndarray
    rows: np.ndarray
    delimiter: str
    preamble: Preamble
    zone: str  # that the file's format gives
    notes: Notes


@dataclass
class _Header:
    """Positions in the sheet. Titles end at `top`, and the body begins at `start`."""

    top: int
    start: int
    levels: list[np.ndarray]  # the rows of names
    under: np.ndarray  # the row of units
    width: int


def lay_out(sheet: Sheet, options: ReadOptions, column: str | None = None) -> Layout:
    """A table with times across the top is left as it is if `column` names one of them."""
    if not len(sheet.rows):
        raise InputError(tr("the file is empty; expected a row of column names, then rows of values"))
    notes, head = Notes(sheet.notes), sheet.cells[:_HEAD]
    dated = date_column(head)
    given = None if options.header_row is None else _given_header(sheet, options.header_row)
    across = find_across(head, dated)
    if across and given in (None, across.row) and column not in head[across.row, list(across.labels)]:
        header = _one_row(sheet, across.row)
    else:
        across, header = None, _header(sheet, dated, given, notes)
    if header.top > 0 and header.top < header.start:
        notes.add("tables.titles", row=sheet.rows[header.top])
    preamble = _preamble(sheet, header.top)
    cells, rows = _body(sheet, header, notes)
    if dated is not None or across:
        cells = _fill_groups(cells, rows, header.levels[-1], dated, notes)
    if across:
        columns, rows = unpivot(across, head[: header.start], cells, rows, preamble, options.year, notes)
        cells, names = np.column_stack(list(columns.values())), np.array(list(columns), object)
        header = replace(header, levels=[names], under=np.full(len(names), "", object))
    elif dated is None and not any(has_role("month", name) for name in header.levels[-1]):
        cells = date_days(cells, header.levels[0][0], preamble, notes)
    used = [i for i, name in enumerate(header.levels[-1]) if name or (cells[:, i] != "").any()]
    headings = with_legend(read_header(header.levels, header.under, used), preamble)
    if len(header.levels) > 1:  # release 1 knew such columns by the lowest row alone
        lowest = read_header(header.levels[-1:], header.under, used)
        headings = [replace(h, aliases=(*h.aliases, low.name)) for h, low in zip(headings, lowest, strict=True)]
    cells = cells if len(used) == cells.shape[1] else cells[:, used]
    return Layout(headings, cells, rows, sheet.delimiter, preamble, sheet.zone, notes)


def _one_row(sheet: Sheet, at: int) -> _Header:
    return _Header(at, at + 1, [sheet.cells[at]], np.full(sheet.cells.shape[1], "", object), sheet.widths[at])


def _header(sheet: Sheet, dated: int | None, given: int | None, notes: Notes) -> _Header:
    head, blank = sheet.cells[:_HEAD], np.full(sheet.cells.shape[1], "", object)
    at, first_data = find_header(head, dated) if given is None else (given, 0)
    if given is None and dated is not None and (names := _names_from_metadata(sheet, dated, first_data)) is not None:
        notes.add("tables.metadata", row=sheet.rows[first_data], name=names[dated + 1])
        return _Header(first_data, first_data, [names], blank, 2)  # a flag is optional
    if at < 0:
        return _Header(0, 0, [_missing_header(sheet, notes)], blank, len(blank))
    header, used = _one_row(sheet, at), (sheet.cells[at + 1 : at + _HEAD] != "").any(axis=0)
    for count in (2, 1) if given is None else ():
        upper = list(head[at - count : at]) if at >= count else []
        if upper and all(any(row[1:]) for row in upper) and is_group_row(upper[0], [*upper[1:], head[at]], used):
            header.top, header.levels = at - count, [*upper, head[at]]
            break
    while header.start < min(at + 4, len(sheet.rows)):
        row = sheet.cells[header.start]
        kind, names = second_header(row), header.levels[-1]
        is_partial = len(set(names[used]) - {""}) < used.sum() and header.start < len(sheet.rows) - 1
        if is_partial and (not kind or not all(names[used])) and is_group_row(names, [row], used):
            header.levels.append(row)
        elif not kind:
            break
        elif kind == "units" and not any(header.under):
            header.under = _spread_merged(sheet, header.start)
        header.start += 1
    header.width = max(sheet.widths[header.top : header.top + len(header.levels)])
    if len(header.levels) > 1:
        notes.add("tables.header_rows", rows=at_rows(sheet.rows[header.top : header.top + len(header.levels)]))
    return header


def _spread_merged(sheet: Sheet, at: int) -> np.ndarray:
    row = sheet.cells[at].copy()
    for top, _, left, right in sheet.merged:
        if top == sheet.rows[at] and left < len(row):
            row[left : right + 1] = row[left]
    return row


def _names_from_metadata(sheet: Sheet, dated: int, first_data: int) -> np.ndarray | None:
    """Dates and values may follow a block of keys and their values, with no row of names."""
    above = sheet.cells[:first_data]
    if len(above) < 3 or dated > 0 or not 2 <= sheet.cells.shape[1] <= 4 or any(map(is_value, above[:, 0])):
        return None
    if not (any(map(is_value, above[-1])) or _KEY.search(above[-1, 0])) or not above[-1, 0]:
        return None
    preamble = _preamble(sheet, first_data)
    if not (preamble.subject or preamble.units) or any(map(names_time, above[:, 0])):
        return None
    return np.array(["date", preamble.subject or "value", "flag", ""][: sheet.cells.shape[1]], object)


def _preamble(sheet: Sheet, top: int) -> Preamble:
    last = sheet.cells[max(top + 1, len(sheet.cells) - _FOOT) :]
    footnotes = [" ".join(row) for row in last if len(row[0]) > 5 and not any(map(is_value, row))]
    return read_preamble(sheet.cells[:top][:_HEAD], [*list(sheet.comments.values())[:_HEAD], *footnotes])


def _body(sheet: Sheet, header: _Header, notes: Notes) -> tuple[np.ndarray, np.ndarray]:
    cells, rows = sheet.cells[header.start :], sheet.rows[header.start :]
    if _has_row_names(cells, header.width):
        header.levels, header.under = [np.roll(row, 1) for row in header.levels], np.roll(header.under, 1)
        header.width += 1
    body = ~_repeated_headers(cells, sheet.cells[header.top : header.start])
    if sheet.merged:
        cells = _fill_merged(cells, rows, sheet.merged, notes)
    if not body.all():
        cells, rows = cells[body], rows[body]
    _check_widths(cells, rows, sheet.widths[header.start :][body], header.width, sheet.delimiter, notes)
    return cells, rows


def _fill_merged(
    cells: np.ndarray, rows: np.ndarray, merged: list[tuple[int, int, int, int]], notes: Notes
) -> np.ndarray:
    """A cell that is merged over several rows belongs to each of them."""
    cells, filled = cells.copy(), np.zeros(len(rows), bool)
    for top, bottom, left, _ in merged:
        first, end = np.searchsorted(rows, [top, bottom + 1])
        if end > first + 1 and rows[first] == top and left < cells.shape[1]:
            cells[first + 1 : end, left], filled[first + 1 : end] = cells[first, left], True
    if filled.any():
        notes.add("tables.merged_cells", rows=at_rows(rows[filled], most=3))
    return cells


def _fill_groups(cells: np.ndarray, rows: np.ndarray, names: np.ndarray, dated: int | None, notes: Notes) -> np.ndarray:
    """Saved as text, merged cells leave a site, a determinand or a date in the first row of its group only."""
    keys = [i for i, name in enumerate(names) if has_role("site", name) or has_role("determinand", name)]
    for i in [*keys, dated] if keys and dated is not None else keys:
        given = cells[:, i] != ""
        if given.all() or not given[0]:
            continue
        blank, written = ~given & ((cells != "").sum(axis=1) > 1), cells[given, i]
        is_sparse = blank.sum() >= len(written) or (i != dated and len(set(written)) == len(written))
        if blank.any() and is_sparse and (written[1:] != written[:-1]).all():
            cells = cells.copy()
            cells[blank, i] = cells[last_filled(given), i][blank]
            notes.warn("tables.filled_down", column=names[i], rows=at_rows(rows[blank], most=3))
    return cells


def _given_header(sheet: Sheet, row: int) -> int:
    if row not in sheet.rows[:100_000].tolist():
        raise InputError(
            tr(
                "header_row = {row}, but that row is empty or a comment; the first filled row is {first}",
                row=row,
                first=sheet.rows[0],
            )
        )
    return int(np.searchsorted(sheet.rows, row))


def _missing_header(sheet: Sheet, notes: Notes) -> np.ndarray:
    """Names from a comment just above the values, or none."""
    above = [text for row, text in sheet.comments.items() if row < sheet.rows[0]]
    names = above[-1].lstrip("#/ ").split(sheet.delimiter.strip(" ") or None) if above else []
    if len(names) == sheet.cells.shape[1]:
        return np.array([name.strip(' "') for name in names], object)
    notes.warn("tables.no_header")
    return np.full(sheet.cells.shape[1], "", object)


def _has_row_names(cells: np.ndarray, width: int) -> bool:
    """R writes a first column of row numbers with no name above it."""
    first = cells[:20, 0].tolist()
    return (
        cells.shape[1] == width + 1
        and len(first) > 1
        and first == [str(i + 1) for i in range(len(first))]
        and all(cells[:20, -1])
    )


def _repeated_headers(cells: np.ndarray, header: np.ndarray) -> np.ndarray:
    """Files joined end to end repeat their header."""
    repeated = np.zeros(len(cells), bool)
    for row in header:
        column = int(np.argmax(row != ""))
        suspects = np.flatnonzero(cells[:, column] == row[column])
        repeated[suspects[(cells[suspects] == row).all(axis=1)]] = True
    return repeated


def _check_widths(
    cells: np.ndarray, rows: np.ndarray, widths: np.ndarray, width: int, delimiter: str, notes: Notes
) -> None:
    """A row with a cell too many or too few may have its values under the wrong names."""
    if not delimiter:
        return
    uneven = np.flatnonzero(widths != width)
    uneven = uneven[each(cells[uneven, :3].ravel(), is_value, bool).reshape(-1, min(3, cells.shape[1])).any(axis=1)]
    long = uneven[each(cells[uneven, width], is_value, bool)] if cells.shape[1] > width else uneven[:0]
    if len(long):
        raise InputError(
            tr(
                "{rows}: more values than the header's {width} names, as in {cells:name}; name every column, and "
                "quote any number that holds a comma (`delimiter` and `header_row` set the layout)",
                rows=at_rows(rows[long]),
                width=width,
                cells=delimiter.join(cells[long[0]]),
            )
        )
    short = uneven[widths[uneven] < width]
    if len(short) and delimiter == " ":
        raise InputError(
            tr(
                "{rows}: fewer values than the header's {width} names; write NA for a missing one",
                rows=at_rows(rows[short]),
                width=width,
            )
        )
    if len(short):
        notes.warn("tables.short_rows", rows=at_rows(rows[short]))
