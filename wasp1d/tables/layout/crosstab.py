"""Tables with time across the top, such as a yearbook's days by months, become one value a row."""

import re
from dataclasses import dataclass

import numpy as np

from wasp1d.errors import InputError
from wasp1d.tables.columns.numbers import is_mark
from wasp1d.tables.columns.vocabulary import has_role, names_time
from wasp1d.tables.formats.sheet import Columns, each
from wasp1d.tables.layout.header import grid_of, is_long_date, is_value
from wasp1d.tables.layout.preamble import Preamble
from wasp1d.tables.notes import Notes, at_rows
from wasp1d.tables.times.stamps import month_number
from wasp1d.wording import plain, tr

_SEARCHED = 40  # rows
_YEAR = re.compile(r"(?<![\d.])(?:19|20)\d\d(?![\d.])")


@dataclass
class Across:
    row: int
    part: str  # "date", "month" or "day"
    labels: dict[int, str]  # by column


def find_across(head: np.ndarray, dated: int | None) -> Across | None:
    """The row that holds dates, months or days of the month over columns of values."""
    for at, row in enumerate(head[: min(_SEARCHED, len(head) - 1)]):
        if dated is None or has_role("determinand", row[0]):
            for part, labels in _times_in(row, dated is None):
                under = head[at + 1 :, list(labels)]
                numbers = grid_of(under, lambda cell: is_value(cell) and not is_long_date(cell)).sum()
                names = {cell for cell in under[0] if not (is_value(cell) or is_mark(cell))}
                is_header = names and not any(map(is_value, head[at + 1])) and not _labels_samples(head[at + 1, 0])
                if min(labels) > 0 and not is_header and numbers > (~grid_of(under, is_mark)).sum() / 2:
                    return Across(at, part, labels)
    return None


def _labels_samples(name: str) -> bool:
    return has_role("site", name) or has_role("sample", name)


def _times_in(row: np.ndarray, undated: bool) -> list[tuple[str, dict[int, str]]]:
    counts = {i: str(n) for i, cell in enumerate(row) if (n := _day_number(cell))}
    counted = list(counts.values()) == [str(n + 1) for n in range(len(counts))]
    months = {i: str(n) for i, cell in enumerate(row) if (n := month_number(cell))}
    if counted and len(counts) == 12 and re.search(r"(?i)[日月年]|month|year|^day", row[0]):
        months = counts
    steps = np.diff([int(month) for month in months.values()]) % 12
    dates = {i: cell for i, cell in enumerate(row) if is_long_date(cell)}
    has_numbers = any(is_value(cell) for i, cell in enumerate(row) if i not in dates)
    found = {
        "month": months if len(months) > 2 and (steps == 1).all() else {},
        "day": counts if counted and len(counts) >= 28 else {},
        "date": dates if undated and not has_numbers and len(dates) >= max(2, (len(row) - 3) / 2) else {},
    }
    return [(part, labels) for part, labels in found.items() if labels]


def _day_number(cell: str) -> int:
    match = re.fullmatch(r"(?i)(?:d|day ?)?([0-3]?\d)[日号.]?", plain(cell[:20]), re.ASCII)
    return int(match[1]) if match and int(match[1]) <= 31 else 0


def unpivot(
    across: Across,
    above: np.ndarray,
    cells: np.ndarray,
    rows: np.ndarray,
    preamble: Preamble,
    year: int | None,
    notes: Notes,
) -> tuple[Columns, np.ndarray]:
    """Columns by name, and the row that each value came from. `above` ends with the row of times."""
    at, header = list(across.labels), above[-1]
    keys = _row_keys(across, header, cells)
    keep = np.ones(len(cells), bool)
    for part in {"year", "month", "day"} & set(keys):
        keep &= keys[part] != ""
    if not keep.all():
        notes.add("tables.summary_rows", rows=at_rows(rows[~keep]))
    if list(keys) == ["day"] and len(set(keys["day"][keep])) < keep.sum():
        raise InputError(
            tr("there are several tables of days by months; give each its own sheet, or add a year column")
        )
    tops = {across.part: np.array(list(across.labels.values()), object)}
    for i, row in enumerate([*above[:-1], *cells[:10]], 1 - len(above)):  # a laboratory's sheet has one sample a column
        if (_labels_samples(row[0]) or has_role("clock", row[0])) and all(row[at]) and len(at) > 1:
            tops[row[0]] = row[at]
            keep[max(i, 0) : i + 1] = False
    values = cells[:, at]
    filled = (values != "") if across.part == "date" else ~grid_of(values, lambda cell: not re.search(r"\w", cell))
    column, row = np.nonzero((filled & keep[:, None]).T)
    columns = {name: key[row] for name, key in keys.items()} | {name: top[column] for name, top in tops.items()}
    notes.add(f"tables.{across.part}s_across")
    if across.part != "date":
        _add_title_date(columns, across, column, preamble, year, notes)
    long_form = any(has_role("determinand", name) for name in keys)
    return columns | {"value" if long_form else preamble.subject or "value": values[row, column]}, rows[row]


def _row_keys(across: Across, header: np.ndarray, cells: np.ndarray) -> Columns:
    """The columns left of the values. Those that hold a part of the date go by its name."""
    readers = {
        "year": lambda cell: "".join(_YEAR.findall(cell)[:1]) if len(cell) < 7 else "",
        "day": lambda cell: str(_day_number(cell) or ""),
        "month": lambda cell: str(month_number(cell) or _day_number(cell) or ""),
    }
    keys: Columns = {}
    for i in range(min(across.labels)):
        name, column = header[i], cells[:, i]
        for part, reader in readers.items() if across.part != "date" else ():
            read = each(column, reader)
            is_named = not name or names_time(name) or re.search(r"(?i)[日月年]|day|month|tag|jour|jahr", name)
            if part != across.part and part not in keys and is_named and (read != "").mean() > 0.4:
                keys[part] = read
                break
        else:
            is_label = not name or names_time(name) or (i == 0 and not any(has_role("determinand", n) for n in header))
            is_label = is_label and not has_role("site", name) and not any(map(is_value, column[:3]))
            if any(column):
                keys["parameter" if is_label and "parameter" not in keys else name or f"column {i + 1}"] = column
    return keys


def _add_title_date(
    columns: Columns, across: Across, column: np.ndarray, preamble: Preamble, year: int | None, notes: Notes
) -> None:
    """The year, and perhaps the month, that only the title gives."""
    title = " ".join(preamble.lines)
    if "month" not in columns:
        named = _months_in(title)
        if len(named) != 1:
            raise InputError(
                tr("the days run across the top, but no column or title gives the month; add a month column")
            )
        columns["month"] = np.full(len(column), str(named.pop()), object)
    if "year" in columns:
        return
    months = np.array([int(label) for label in across.labels.values()])
    passed = np.cumsum(np.diff(months, prepend=months[0]) < 0)  # a water year passes a December
    stated = sorted({int(found) for found in _YEAR.findall(title)})
    if year is None:
        if not stated or stated != list(range(stated[0], stated[0] + passed[-1] + 1)):
            raise InputError(tr("the table does not say in which year it starts; give it, as in year = 2021"))
        year = stated[0]
        notes.add("tables.title_year", year=year)
    columns["year"] = (year + passed[column]).astype(str).astype(object)


def date_days(cells: np.ndarray, name: str, preamble: Preamble, notes: Notes) -> np.ndarray:
    """A monthly report numbers its days in the first column, and gives the month in its title."""
    title = " ".join(preamble.lines)
    years, months = set(_YEAR.findall(title)), _months_in(title)
    if (
        len(years) != 1
        or len(months) != 1
        or not re.fullmatch("(?i)日期?|day|date|tag", name)
        or len(cells) > _SEARCHED
    ):
        return cells
    days = each(cells[:, 0], _day_number, int)
    if not days.any() or days[days > 0].tolist() != list(range(1, np.count_nonzero(days) + 1)):
        return cells
    month, cells = f"{years.pop()}-{months.pop():02}", cells.copy()
    cells[days > 0, 0] = [f"{month}-{day:02}" for day in days[days > 0]]
    notes.add("tables.title_month", month=month)
    return cells


def _months_in(title: str) -> set[int]:
    return {month_number(word) for word in re.findall(r"\d\d?月|[A-Z][A-Za-z]{2,}", title)} - {0}
