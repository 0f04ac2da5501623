"""Which columns hold the time, and the time of each row."""

import re
from dataclasses import dataclass, replace

import numpy as np

from wasp1d.errors import InputError
from wasp1d.tables.columns.numbers import is_mark
from wasp1d.tables.columns.vocabulary import names_time, with_role
from wasp1d.tables.formats.sheet import Columns, clock_text, each, last_filled
from wasp1d.tables.notes import Notes, at_rows
from wasp1d.tables.options import ReadOptions
from wasp1d.tables.times.choosing import choose_dates, date_order, find_period
from wasp1d.tables.times.dates import complete_dates, compose
from wasp1d.tables.times.stamps import ABSENT, Fields, is_clock, is_date, month_number, read_fields
from wasp1d.tables.times.timezones import to_standard, zone_in
from wasp1d.times import DAY
from wasp1d.wording import located, plain, tr

_EXCEL_EPOCH = np.datetime64("1899-12-30", "s")
_PERIODS = {"day": "datetime64[D]", "month": "datetime64[M]", "year": "datetime64[Y]"}
_SERIAL_SECONDS = {"excel_dates": DAY, "unix_seconds": 1, "unix_milliseconds": 1e-3}  # in one unit of each


@dataclass
class Timeline:
    times: np.ndarray  # datetime64[s], NaT in a row with none
    resolution: str
    columns: list[str]
    notes: Notes
    undated: np.ndarray  # the rows that give no time at all


@dataclass
class Stated:
    """What the file says of its times outside their cells."""

    zone: str = ""
    zone_code: str = ""  # of the message that says where it comes from
    unread_zone: str = ""
    date_format: str = ""
    daily: bool = False  # the values are daily statistics


def _mostly(cells: np.ndarray, test: object) -> bool:
    spaced = cells[:: len(cells) // 5000 + 1]
    filled = spaced[spaced != ""] if any(spaced) else cells[cells != ""]
    sample = [cell for cell in filled[:: len(filled) // 50 + 1] if not is_mark(cell)]
    return bool(sample) and each(np.array(sample, object), test, bool).mean() >= 0.5


def _numeric_form(cell: str) -> str:
    """How a bare number could be a time: as digits (20120305), an Excel serial, or Unix seconds or milliseconds."""
    if re.fullmatch(r"(1[89]|2[01])\d\d((0[1-9]|1[0-2])([0-3]\d([0-2]\d(\d\d){0,2})?)?)?", cell, re.ASCII):
        return "digits"
    if not re.fullmatch(r"\d{5,13}([.,]\d*)?|\d\.\d+[eE]\+?\d\d?", cell, re.ASCII):
        return ""
    number = float(cell.replace(",", "."))
    if 1e4 <= number < 8e4:
        return "excel_dates"
    return "unix_seconds" if 1e8 <= number < 5e9 else "unix_milliseconds" if 1e11 <= number < 5e12 else ""


def find_time_columns(columns: Columns, given: list[str], notes: Notes) -> dict[str, str]:
    """Names by role: "date" with perhaps "clock", or "year", "month" and so on. Empty where the table has no times."""
    pool = {name: columns[name] for name in given} or columns
    parts = {role: found[0] for role in ("year", "month", "day", "day of year") if (found := with_role(role, pool))}
    dates = [name for name, cells in pool.items() if _mostly(cells, is_date)]
    if not given:  # 3-5 may be a range of depths
        dates = [n for n in dates if names_time(n) or _mostly(pool[n], lambda cell: len(cell) > 5)]
    dates = [name for name in dates if len(parts) < 2 or name not in parts.values()]
    named = [name for name in pool if given or names_time(name) or name == "column 1"]
    named = [name for name in named if len(parts) < 2 or name not in parts.values()]
    dates = dates or [name for name in named if _mostly(pool[name], _numeric_form)]
    if dates:
        roles = {"date": (with_role("date", dates) or dates)[0] if given else choose_dates(dates, columns, notes)}
    elif len(parts) > 1 or "month" in parts:
        roles = parts
    elif len(given) > 2:
        return dict(zip(("year", "month", "day", "clock", "minute"), given, strict=False))
    elif given:
        roles = {"date": given[0]}
    else:
        return {}
    rest = {name: cells for name, cells in pool.items() if name not in roles.values()}
    clocks = [n for n in with_role("clock", rest) if _mostly(rest[n], is_clock) or _is_clock_name(n, rest[n])]
    beside = list(columns)[list(columns).index(next(iter(roles.values()))) + 1 :][:1]
    clocks += list(rest) if given else [name for name in beside if name in rest and _mostly(rest[name], is_clock)]
    if clocks:
        roles["clock"] = clocks[0]
        if minutes := with_role("minute", rest):
            roles["minute"] = minutes[0]
    return roles


def _is_clock_name(name: str, cells: np.ndarray) -> bool:
    """A column "Time (d)" beside a date counts elapsed time."""
    elapsed = re.search(r"(?i)[(\[] ?(d|days?|h|hours?|min|s|天|小时) ?[)\]]", plain(name))
    return not elapsed and _mostly(
        cells, lambda cell: bool(re.fullmatch(r"\d{1,6}|0[.,]\d+|\d.*[时点分hmM]|[上下]午.*", cell))
    )


def read_timeline(
    columns: Columns,
    roles: dict[str, str],
    rows: np.ndarray,
    options: ReadOptions,
    stated: Stated,
    utc_offset: float | None,
) -> Timeline:
    notes, used = Notes(), list(roles.values())
    chinese = any(re.search("[\u4e00-\u9fff]", name) for name in columns)
    cells = _date_cells(columns, roles, rows, notes)
    fields = read_fields(cells)
    # A word in the time column is a footnote or a total, but a cell that starts with a digit was meant as a time.
    if (unread := ~fields.read).any():
        unread[unread] = each(cells[unread], lambda cell: cell[:1].isdigit(), bool) | (not fields.read.any())
    if options.day_first is None and (order := date_order(stated.date_format, fields)) is not None:
        options = replace(options, day_first=order)
        notes.add("tables.day_first" if order else "tables.month_first", cell=cells[fields["first"] != ABSENT][0])
    complete_dates(fields, cells, rows, options, chinese, notes)
    if "clock" in roles and (fields["hour"] <= 0).all():
        _add_clock(fields, columns, roles, rows)
    elif "clock" in roles:
        used.remove(roles["clock"])
    times, undated = compose(fields), ~fields.read & ~unread
    _skip_bad_dates(np.isnat(times) & ~undated, fields, cells, rows, options.bad_dates, notes)
    if "day of year" in roles and "month" not in roles:
        times = times + _days_into_year(columns[roles["day of year"]], rows, fields)
    written = _resolution(fields, cells, rows)
    resolution = options.period or find_period(times[fields.read], written, used[0], stated.daily, notes)
    if resolution != "instant":
        return Timeline(times.astype(_PERIODS[resolution]).astype(times.dtype), resolution, used, notes, undated)
    times = _place_bare_dates(times, fields, rows, notes)
    zones = _zones(fields, columns, used, options.zone, stated, notes)
    times = to_standard(times, np.where(fields.read, zones, ""), rows, utc_offset, chinese, notes)
    return Timeline(times, resolution, used, notes, undated)


def _skip_bad_dates(
    bad: np.ndarray, fields: Fields, cells: np.ndarray, rows: np.ndarray, how: str | None, notes: Notes
) -> None:
    """One is a slip of the hand. Several may show that all the dates are misread."""
    if not bad.any():
        return
    good, where = (fields.read & ~bad).sum(), at_rows(rows[bad], cells[bad])
    if not (good if how == "skip" else how is None and bad.sum() == 1 and good > 1):
        problem = tr("no such date or time; correct it, or see `day_first`")
        if not fields.read[bad].any():
            problem = tr("not a date; expected a form such as 2012-03-05 or 2012-03-05 14:30 (see `time`)")
        raise InputError(located(where, problem) + (tr('. bad_dates = "skip" leaves such rows out') if good else ""))
    notes.warn("tables.bad_dates", rows=where)
    fields.read &= ~bad


def _zones(
    fields: Fields, columns: Columns, used: list[str], given: str | None, stated: Stated, notes: Notes
) -> np.ndarray:
    """Each row's zone: the stamp's own, a zone column's, the user's, the heading's, or else the whole file's."""
    zones, general = fields.zones, given or zone_in(" ".join([*used, stated.date_format]))
    for name in with_role("zone", columns)[:1]:
        if _mostly(columns[name], lambda cell: bool(zone_in(cell) or re.match(r"[+-]\d|[A-Z]\w+/", cell))):
            zones = np.where(zones == "", columns[name], zones)
            used.append(name)
    if not general and (zones[fields.read] == "").any():
        general = stated.zone
        if stated.zone:
            notes.warn(stated.zone_code, zone=stated.zone)
        elif stated.unread_zone:
            notes.warn("tables.unread_zone", text=stated.unread_zone)
    return np.where(zones == "", general, zones)


def _date_cells(columns: Columns, roles: dict[str, str], rows: np.ndarray, notes: Notes) -> np.ndarray:
    """The dates as text, whether they came as text, as serial numbers or in parts."""
    if "date" not in roles:
        return _joined_parts(columns, roles)
    cells = columns[roles["date"]]
    if "clock" in roles and (bare := (cells == "") & each(columns[roles["clock"]], is_clock, bool)).any():
        cells = cells[last_filled(~bare)]
        notes.add("tables.date_above", rows=at_rows(rows[bare]))
    sample = cells[:: len(cells) // 200 + 1]
    if not any(_numeric_form(cell) not in ("", "digits") for cell in sample):
        return cells
    forms, cells = each(cells, _numeric_form), cells.copy()
    for form, scale in _SERIAL_SECONDS.items():
        if (at := forms == form).any():
            seconds = np.round(each(cells[at], lambda cell: float(cell.replace(",", ".")), float) * scale)
            excel = form == "excel_dates"
            times = (_EXCEL_EPOCH if excel else np.datetime64(0, "s")) + seconds.astype("timedelta64[s]")
            whole_days = excel and not (seconds % DAY).any()
            cells[at] = np.datetime_as_string(times, "D" if whole_days else "s", "naive" if excel else "UTC")
            notes.add(f"tables.{form}", column=roles["date"])
    return cells


def _joined_parts(columns: Columns, roles: dict[str, str]) -> np.ndarray:
    def number(cell: str) -> str:
        return str(month_number(cell) or cell).rstrip("年月日份").removesuffix(".0")

    parts = {role: each(columns[roles[role]], number) for role in ("year", "month", "day") if role in roles}
    marks = {"year": "年", "month": "月", "day": "日"}
    if "year" not in parts and "day" not in parts:
        raise InputError(
            tr(
                "{month:name} gives months with no year; add a year column, or use monthly = [...]",
                month=roles["month"],
            )
        )
    if "year" in parts:  # merged cells give a year once
        filled = (parts["year"] != "") | (parts.get("month", parts["year"]) == "")
        parts["year"] = parts["year"][last_filled(filled)]
    joined = sum((cells + marks[role] for role, cells in parts.items()), np.array("", object))
    dated = np.all([each(cells, lambda cell: cell[:1].isdigit(), bool) for cells in parts.values()], axis=0)
    return np.where(dated, joined, "")


def _days_into_year(cells: np.ndarray, rows: np.ndarray, fields: Fields) -> np.ndarray:
    days = each(cells, lambda cell: int(cell) if re.fullmatch(r"[0-9]{1,3}", cell) else 0, int)
    wrong = fields.read & ((days < 1) | (days > 365 + (fields["year"] % 4 == 0)))
    if wrong.any():
        raise InputError(
            tr("{rows}: expected a day of the year, from 1 to 366", rows=at_rows(rows[wrong], cells[wrong]))
        )
    fields["month"][:] = fields["day"][:] = 1
    return (days - 1).astype("timedelta64[D]")


def _add_clock(fields: Fields, columns: Columns, roles: dict[str, str], rows: np.ndarray) -> None:
    cells = np.where(fields.read, columns[roles["clock"]], "")
    if "minute" in roles:
        cells = np.where(cells == "", "", cells + ":" + each(columns[roles["minute"]], lambda cell: cell.zfill(2)))
    hhmm = any(re.fullmatch(r"\d{3,4}", cell) for cell in set(cells))

    def written(cell: str) -> str:
        if re.fullmatch(r"0[.,]\d{3,}|0[.,](5|25|75)", cell):  # Excel's fraction of a day
            return clock_text(float(cell.replace(",", ".")) * DAY)
        return cell.zfill(4) if hhmm and cell.isdigit() else re.sub(r"^(1899-12-3\d|1900-01-0\d)[ T]", "", cell)

    clock = read_fields(each(cells, written), clock_only=True)
    unread = ~clock.read & ~each(cells, is_mark, bool)
    if unread.any():
        where = at_rows(rows[unread], cells[unread], 3)
        raise InputError(tr("{where}: not a time of day; expected a form such as 14:30 (see `time`)", where=where))
    fields.update({name: clock[name] for name in ("hour", "minute", "seconds", "tenths")})
    fields.zones = np.where(clock.zones != "", clock.zones, fields.zones)


def _resolution(fields: Fields, cells: np.ndarray, rows: np.ndarray) -> str:
    for name in ("day", "month"):
        given = fields[name] != ABSENT
        if given.any():
            if (vague := fields.read & ~given).any():
                raise InputError(
                    tr(
                        "{rows}: no {name}, though other rows give one",
                        rows=at_rows(rows[vague], cells[vague]),
                        name=name,
                    )
                )
            return "instant" if (fields["hour"] != ABSENT).any() else name
    return "year"


def _place_bare_dates(times: np.ndarray, fields: Fields, rows: np.ndarray, notes: Notes) -> np.ndarray:
    """Among a logger's rows a bare date is midnight, which spreadsheets leave out. Among samples it stands at noon."""
    bare = fields.read & (fields["hour"] == ABSENT)
    if not bare.any():
        if len(times) > 1 and not (times[fields.read].astype(np.int64) % DAY).any():
            notes.add("tables.midnight")
        return times
    steps = np.diff(np.unique(times[fields.read]))
    if len(steps) and np.median(steps.astype(np.int64)) <= DAY / 2:
        return times
    notes.add("tables.noon", rows=at_rows(rows[bare]))
    return np.where(bare, times + np.timedelta64(12, "h"), times)
