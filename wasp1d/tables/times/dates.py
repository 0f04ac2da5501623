"""Fields become dates. What one cell leaves open, the whole column decides."""

import numpy as np

from wasp1d.errors import InputError
from wasp1d.tables.notes import Notes, at_rows
from wasp1d.tables.options import ReadOptions
from wasp1d.tables.times.stamps import ABSENT, Fields
from wasp1d.times import DAY
from wasp1d.wording import tr

_CENTURY_PIVOT = 69  # as in POSIX: 68 is 2068 and 69 is 1969


def complete_dates(
    fields: Fields, cells: np.ndarray, rows: np.ndarray, options: ReadOptions, chinese: bool, notes: Notes
) -> None:
    """Fill in the year, month and day of every row that was read."""
    if options.day_first is None and _is_year_first(fields):
        at = fields["short_year"] != ABSENT
        fields["day"][at], fields["month"][at] = fields["short_year"][at], fields["second"][at]
        fields["short_year"][at], fields["first"][at] = fields["first"][at], ABSENT
        notes.warn("tables.year_first", cell=cells[at][0])
    if options.year is None and _is_month_and_year(fields, cells):
        fields["short_year"], fields["day"] = fields["day"], fields["short_year"]
        notes.warn("tables.month_and_year", cell=cells[fields.read][0])
    short = fields["short_year"]
    fields["year"] = np.where(short == ABSENT, fields["year"], short + np.where(short < _CENTURY_PIVOT, 2000, 1900))
    yearless = fields.read & (fields["year"] == ABSENT)
    if yearless.any() and options.year is None:
        raise InputError(
            tr(
                "{rows}: the date has no year; give it, as in year = 2021",
                rows=at_rows(rows[yearless], cells[yearless], 1),
            )
        )
    at = fields["first"] != ABSENT
    if at.any():
        first, second = fields["first"][at], fields["second"][at]
        day_first = options.day_first
        if day_first is None:
            day_first = _find_order(first, second, cells[at], rows[at], chinese and yearless.any(), notes)
        fields["day"][at], fields["month"][at] = (first, second) if day_first else (second, first)
    if yearless.any() and options.year is not None:
        fields["year"][yearless] = options.year + _years_passed(fields["month"][yearless])
        notes.add("tables.years_added", first=options.year, last=fields["year"][yearless].max())


def _is_year_first(fields: Fields) -> bool:
    """12/03/05 is year first where the last number changes far more than the first, as days do beside years."""
    at = (fields["short_year"] != ABSENT) & (fields["first"] != ABSENT)
    first, second, last = fields["first"][at], fields["second"][at], fields["short_year"][at]
    if not at.any() or second.max() > 12 or last.max() > 31 or last.min() < 1:
        return False
    return bool(first.max() > 31 or (len(set(last)) > 2 * len(set(first)) and first.min() > 1))


def _is_month_and_year(fields: Fields, cells: np.ndarray) -> bool:
    """Excel shows a month as Mar-12."""
    at = fields.read
    if not at.any() or any((fields[name][at] != ABSENT).any() for name in ("year", "short_year", "hour", "first")):
        return False
    months = np.unique(fields["day"][at] * 12 + fields["month"][at])
    return len(months) > 2 and np.median(np.diff(months)) == 1 and all(c[0].isalpha() and "-" in c for c in cells[at])


def _find_order(
    first: np.ndarray, second: np.ndarray, cells: np.ndarray, rows: np.ndarray, month_first: bool, notes: Notes
) -> bool:
    days, months = (first > 12) & (second <= 12), (second > 12) & (first <= 12)
    if days.any() and months.any():
        raise InputError(
            tr(
                "{days} has the day first, but {months} has the month first; write all dates one way",
                days=at_rows(rows[days], cells[days], 1),
                months=at_rows(rows[months], cells[months], 1),
            )
        )
    dotted = all(cell.count(".") >= 2 for cell in cells[:100])  # nobody writes month.day.year
    if not (days.any() or months.any() or dotted or month_first or (first == second).all()):
        at = int(np.argmax(first != second))
        raise InputError(
            tr(
                "row {row} has {cell:name}, and no row shows whether the day or the month comes first; set day_first "
                "= true or day_first = false",
                row=rows[at],
                cell=cells[at],
            )
        )
    day_first = bool(days.any() or (dotted and not months.any()))
    notes.add("tables.day_first" if day_first else "tables.month_first", cell=cells[0])
    return day_first


def _years_passed(months: np.ndarray) -> np.ndarray:
    """Rows in order, either way round, pass into another year between December and January."""
    steps = np.diff(months, prepend=months[0])
    years = np.cumsum((steps <= -9).astype(int) - (steps >= 9))
    moves = np.diff(years * 12 + months)
    return years - years.min() if (moves >= 0).all() or (moves <= 0).all() else np.zeros(len(months), int)


def compose(fields: Fields) -> np.ndarray:
    """Clock times, NaT where a row was not read or there is no such time. 24:00 is the next day's midnight."""
    year = np.where(fields.read, fields["year"], 2000).astype(np.int64)
    month, day = (np.where(fields[name] == ABSENT, 1, fields[name]) for name in ("month", "day"))
    hour, minute, second = (np.maximum(fields[name], 0).astype(np.int64) for name in ("hour", "minute", "seconds"))
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    clock = hour * 3600 + minute * 60 + second + (fields["tenths"] >= 5)
    wrong = (year < 1700) | (year > 2250) | (month < 1) | (month > 12) | (days.astype("datetime64[M]") != months)
    wrong |= ~fields.read | (minute > 59) | (second > 60) | (clock > DAY)
    return np.where(wrong, np.datetime64("NaT", "s"), days + clock.astype("timedelta64[s]"))
