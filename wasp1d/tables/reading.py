"""A table with named columns, whose values are read when they are asked for."""

import os
import re
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from wasp1d.errors import InputError
from wasp1d.messages import Message, Note
from wasp1d.tables.columns import flags, screening
from wasp1d.tables.columns.conversion import convert, converts
from wasp1d.tables.columns.headings import Heading, matching, read_unit
from wasp1d.tables.columns.longform import LongForm, find_long_form
from wasp1d.tables.columns.measures import Measure, measure
from wasp1d.tables.columns.numbers import Kind, Parsed, decimal_marks, is_mark, parse_numbers
from wasp1d.tables.columns.unit_search import to_one_unit, unit_column_of, unit_columns, unit_elsewhere
from wasp1d.tables.columns.vocabulary import with_role
from wasp1d.tables.formats.opening import read_sheets
from wasp1d.tables.formats.sheet import distinct, each
from wasp1d.tables.layout.arrange import Layout, lay_out
from wasp1d.tables.layout.header import is_value
from wasp1d.tables.notes import Notes, about, at_rows
from wasp1d.tables.options import DEFAULTS, ReadOptions
from wasp1d.tables.times.timeline import Stated, Timeline, find_time_columns, read_timeline
from wasp1d.wording import clauses, fold, listed, located, marked, plain, suggestion, tr


class Table:
    """The rows that `where` keeps, in the file's order. Every array has one item a row."""

    def __init__(self, file: str, sheet: str, layout: Layout, options: ReadOptions, utc_offset: float | None) -> None:
        self._file, self._sheet, self.options, self.preamble = file, sheet, options, layout.preamble
        self.source = tr("{file}, sheet {sheet:name}", file=file, sheet=sheet) if sheet else file
        self.headings = {heading.name: heading for heading in layout.headings}
        self.columns = list(self.headings)
        self.rows = layout.rows
        self._cells = dict(zip(self.columns, layout.cells.T, strict=True))
        self._layout, self._utc_offset, self._screened = layout, utc_offset, False
        self._notes = Notes()
        self.note(layout.notes)
        with about(self.source):
            for column, wanted in (options.where or {}).items():
                self._keep(str(column), wanted)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was done to the file, and to the columns and times read so far."""
        return tuple(dict.fromkeys(self._notes))

    @property
    def title_unit(self) -> str | None:
        """The first unit that the lines around the table give for all of it."""
        return next(filter(None, (read_unit(text)[0] for text in self.preamble.units)), None)

    def note(self, notes: list[Note], column: str = "") -> None:
        sheet = self._sheet and Message("tables.sheet", name=self._sheet)
        place = {"file": self._file, "sheet": sheet, "column": column and Message("tables.column", name=column)}
        self._notes += [Note(Message("tables.located", **place, note=note.message), note.warning) for note in notes]

    def place(self, column: str = "") -> str:
        return tr("{source}, column {column:name}", source=self.source, column=column) if column else self.source

    def without_value_options(self) -> "Table":
        """The same rows, without the options that concern one column's values."""
        options = replace(self.options, valid=None, detection_limit=None, qualifier=None)
        table = Table(self._file, self._sheet, self._layout, options, self._utc_offset)
        if self._screened:
            table.screen()
        return table

    def screen(self) -> None:
        """Leave out quality-control samples and rejected rows, before anything is read. A bottle test keeps them."""
        notes, self._screened = Notes(), True
        if not self._time_columns:
            return
        chosen = [self.find(name) for name in self.options.where or {} if self.has(name)]
        if (out := screening.left_out(self._cells, self.rows, chosen, notes)).all():
            raise InputError(clauses(located(self.source, tr("no row is left")), *(note.text for note in notes)))
        self.note(notes)
        if out.any():
            self._take(~out)

    def require_rows(self) -> None:
        if not len(self):
            raise InputError(
                tr(
                    "{source}: there are no rows under the names {columns:names|12}",
                    source=self.source,
                    columns=self.columns,
                )
            )

    def has(self, column: str) -> bool:
        return bool(matching(column, self._all_headings()))

    def find(self, column: str) -> str:
        """A column's name as the file has it."""
        return self._only(column, matching(column, list(self.headings.values()))).name

    def unit(self, column: str) -> str | None:
        return self.headings[self.find(column)].unit

    def text(self, column: str) -> np.ndarray:
        """Stripped strings; "" for an empty cell."""
        return self._cells[self.find(column)].copy()

    def numbers(self, column: str, to: str | None = None) -> np.ndarray:
        """NaN where a row has no value. They are in the column's own unit, or in `to` where both are known."""
        values, parts = np.full(len(self), np.nan), self.measures(column, to)
        for part in reversed(parts):
            own, target = part.heading.unit, to or parts[0].heading.unit
            values[part.at] = part.values
            if own and target and own != target:
                with about(self.place(part.heading.name)):
                    values[part.at] = convert(part.values, own, target, part.heading.quantity, part.heading.basis)
            self.note(part.notes, part.heading.name)
        return values

    @property
    def times(self) -> np.ndarray | None:
        """Local standard time as datetime64[s], NaT in a row with none. None where the table has no times."""
        return self.timeline.times if self.timeline else None

    @cached_property
    def timeline(self) -> Timeline | None:
        if not self._time_columns:
            return None
        first, zone = self.headings[next(iter(self._time_columns.values()))], self._layout.zone
        stated = Stated(
            zone=zone or self.preamble.zone,
            zone_code="tables.format_zone" if zone else "tables.title_zone",
            unread_zone=self.preamble.unread_zone,
            date_format=f"{first.name} {first.under}",
            daily=bool(self.statistic) or any(h.code and h.statistic for h in self.headings.values()),
        )
        with about(self.place(first.name)):
            timeline = read_timeline(self._cells, self._time_columns, self.rows, self.options, stated, self._utc_offset)
        self.note(timeline.notes)
        return timeline

    @cached_property
    def long_form(self) -> LongForm | None:
        return find_long_form(self._cells, self.headings)

    @cached_property
    def sites(self) -> list[str]:
        """The columns that say where a row was measured. A column of measurements named "station" is not one."""
        names = with_role("site", self.columns)
        return [
            n for n in names if not any(re.fullmatch(r"\d+\.\d+", c) for c in self._cells[n][:20]) or self.long_form
        ]

    @cached_property
    def unit_columns(self) -> list[str]:
        return unit_columns(self._cells)

    @cached_property
    def statistic(self) -> str | None:
        return screening.statistic_column(self._cells)

    @cached_property
    def measured(self) -> list[Heading]:
        """The columns of numbers, without those that only place, date or qualify a row."""
        others = {*self._time_columns.values(), *self.sites, *with_role("limit", self.columns)}
        others |= set(flags.shared_flags(self.columns))
        return [heading for name, heading in self.headings.items() if name not in others and self.is_numeric(name)]

    def is_numeric(self, name: str) -> bool:
        cells = self._cells[name]
        sample = [cell for cell in distinct(cells[cells != ""][:5000])[1][:200] if not is_mark(cell)]
        return bool(sample) and sum(is_value(plain(cell).split(" ")[0]) for cell in sample) >= len(sample) / 2

    def measures(self, column: str, unit: str | None = None, key: str = "", stated: bool = False) -> list[Measure]:
        """A column's values, of one statistic. A long form gives one part for each unit and basis, the best first."""
        form, found = self.long_form, matching(column, self._all_headings())
        if form is None or (found and found[0].name in self.headings and found[0].name != form.value):
            parts = [(self._only(column, found), np.arange(len(self)))]
        else:
            with about(self.source):
                parts = form.select(column, found)
        if not parts:
            self._only(column, [])
        if self.statistic:
            every, notes = np.concatenate([at for _, at in parts]), Notes()
            with about(self.place(parts[0][0].name)):
                kept = every[screening.one_statistic(self.statistic, self._cells[self.statistic][every], notes)]
            self.note(notes, parts[0][0].name)
            parts = [(heading, left) for heading, at in parts if len(left := at[np.isin(at, kept)])]
        return [self.read(heading, at, unit, key, stated) for heading, at in parts]

    def read(
        self, heading: Heading, at: np.ndarray, unit: str | None = None, key: str = "", stated: bool = False
    ) -> Measure:
        """The values under a heading, at some positions, for use as `key`.

        `unit` stands in where the file gives none. Unless the user has `stated` it, any unit that converts to it is
        first looked for outside the heading.
        """
        form = self.long_form if heading.name not in self.headings else None
        name, quantity = form.value if form else heading.name, heading.quantity or key
        cells, rows, notes = self._cells[name][at], self.rows[at], Notes()
        with about(self.place(heading.name)):
            parsed = self.parse(name, at)
            if self.preamble.missing:
                self._note_declared(cells, rows, parsed, notes)
            for flag in self._flags(name):
                trust = flags.trust_in(flag, self._cells, quantity, [] if form else self.measured)
                trust = flags.Trust.LETTERS if self.options.qualifier else trust
                notes += flags.apply_flags(parsed, flag, self._cells[flag][at], rows, trust)
            for limit in with_role("limit", self.columns)[:1]:
                unknown = (parsed.kinds == Kind.BELOW) & ~(parsed.values > 0)
                parsed.values[unknown] = self.parse(limit, at[unknown]).values
            written = parsed.units
            if written is None and not form and (beside := self._unit_column(heading)):
                written = self._cells[beside][at]
                notes.add("tables.unit_column", column=beside)
            if written is not None:
                heading = to_one_unit(heading, parsed.values, written, quantity, notes)
            if heading.unit is None and not stated:
                heading = unit_elsewhere(heading, self.preamble.units, unit, quantity, notes)
            if self.times is not None:  # A row with no time is left out, so a standard's "6~9" or "≤30" is no result
                undated = np.isnat(self.times[at])
                parsed.values[undated & np.isin(parsed.kinds, (Kind.INVALID, Kind.MISSING))] = np.nan
                parsed.kinds[undated & ~np.isin(parsed.kinds, (Kind.WORD, Kind.REJECTED))] = Kind.NUMBER
            values, limits, more = measure(parsed, cells, rows, self.options, heading.unit or unit)
        return Measure(heading, at, values, limits, Notes(notes + more))

    def note_undated(self, at: np.ndarray, notes: Notes, values: np.ndarray | None = None) -> None:
        """Of rows with no time, or their `values`. A warning, unless they only sum up the others."""
        is_summary = screening.summaries(self._cells, np.isin(np.arange(len(self)), at))[at]
        if is_summary.any():
            notes.add("tables.footer_rows", rows=at_rows(self.rows[at[is_summary]]))
        if len(lost := np.flatnonzero(~is_summary)):
            code, found = ("tables.undated_rows", None) if values is None else ("tables.undated_values", values[lost])
            notes.warn(code, count=len(lost), rows=at_rows(self.rows[at[lost]], found))

    def parse(self, name: str, at: Any = slice(None)) -> Parsed:
        cells, missing = self._cells[name][at], self.options.missing + self.preamble.missing
        marks, delimiter = self._decimal_marks, self._layout.delimiter
        return parse_numbers(cells, self.rows[at], self.options.decimal, marks, delimiter, missing)

    def _note_declared(self, cells: np.ndarray, rows: np.ndarray, parsed: Parsed, notes: Notes) -> None:
        found = parsed.kinds == Kind.MISSING
        found[found] = each(cells[found], is_value, bool)
        if found.any():
            notes.warn("tables.declared_missing", marks=self.preamble.missing, rows=at_rows(rows[found]))

    @cached_property
    def _decimal_marks(self) -> set[str]:
        return decimal_marks(distinct(self._layout.cells[:: self._layout.cells.size // 20_000 + 1].ravel())[1])

    @cached_property
    def _time_columns(self) -> dict[str, str]:
        given = self.options.time or ()
        names = [given] if isinstance(given, str) else given
        notes = Notes()
        found = find_time_columns(self._cells, [self.find(name) for name in names], notes)
        self.note(notes)
        return found

    def _all_headings(self) -> list[Heading]:
        return [*self.headings.values(), *(self.long_form.headings if self.long_form else [])]

    def _only(self, column: str, found: list[Heading]) -> Heading:
        if len(found) > 1:
            names = listed((heading.name for heading in found), 12, quote=True)
            raise InputError(
                tr(
                    "{source}: {column:name} could be any of {names}; give the full name of one",
                    source=self.source,
                    column=column,
                    names=names,
                )
            )
        if not found:
            known = [heading.name for heading in self.long_form.headings] if self.long_form else []
            hint = suggestion(
                column, known + self.columns, marked("determinands and columns") if known else marked("columns")
            )
            raise InputError(
                tr("{source}: there is no column {column:name}; {hint}", source=self.source, column=column, hint=hint)
            )
        return found[0]

    def _keep(self, column: str, wanted: Any) -> None:
        """`site` stands for whichever columns name the site."""
        any_site = fold(column) in ("site", "station") and not matching(column, list(self.headings.values()))
        names = with_role("site", self.columns) if any_site else []
        names = names or [self.find(column)]
        keep = np.zeros(len(self), bool)
        values = [str(value) for value in (wanted if isinstance(wanted, list | tuple) else [wanted])]
        for value in values:
            found = np.any([self._cells[name] == value for name in names], axis=0)
            if not found.any():
                found = np.any([each(self._cells[name], _comparable) == _comparable(value) for name in names], axis=0)
            if not found.any():
                hint = suggestion(value, filter(None, distinct(self._cells[names[0]])[1]), marked("values"))
                raise InputError(
                    tr(
                        "where: no row has {value:name} in {column:name}; {hint}",
                        value=value,
                        column=names[0],
                        hint=hint,
                    )
                )
            keep |= found
        kept = Message("tables.rows_kept", count=keep.sum(), total=len(self), column=names[0], values=values)
        self.note([Note(kept)])
        self._take(keep)

    def _take(self, keep: np.ndarray) -> None:
        self._cells, self.rows = {name: cells[keep] for name, cells in self._cells.items()}, self.rows[keep]
        for cached in ("long_form", "timeline"):  # these hold positions
            self.__dict__.pop(cached, None)

    def _flags(self, name: str) -> list[str]:
        if self.options.qualifier:
            return [self.find(self.options.qualifier)]
        own, shared = flags.own_flags(self.headings[name], self.columns), flags.shared_flags(self.columns)
        if self.long_form:
            return list(dict.fromkeys(own + shared)) if name == self.long_form.value else own
        return own or (flags.flags_beside(self.headings[name], self._cells, self.measured) if shared else [])

    def _unit_column(self, heading: Heading) -> str | None:
        """One that does not fit the heading's own unit is about something else."""
        found = self.unit_columns
        name = unit_column_of(heading, found, self.columns, self.measured == [heading]) if found else None
        if name and heading.unit:
            written = [read_unit(cell)[0] or "?" for cell in distinct(self._cells[name])[1][:200] if cell]
            return name if all(converts(unit, heading.unit) for unit in written) else None
        return name


def _comparable(cell: str) -> str:
    """Without case, spare spaces, or the leading zeros that spreadsheets lose."""
    return re.sub(r"^0+(?=\d+$)|(?<=\d)\.0$", "", " ".join(cell.casefold().split()))


def read_table(
    path: str | os.PathLike[str],
    options: ReadOptions = DEFAULTS,
    *,
    utc_offset: float | None = None,
    column: str | None = None,
) -> Table:
    """Any table, with or without times. Of several sheets, the one that has `column` is taken."""
    with about(str(path)):
        tables, problems = {}, []
        for name, sheet in read_sheets(Path(path), options).items():
            try:
                tables[name] = Table(str(path), name, lay_out(sheet, options, column), options, utc_offset)
            except InputError as problem:
                problems.append(problem)
        if not tables:
            raise problems[0] if problems else InputError(tr("the workbook has no sheets"))
        fitting = [name for name, table in tables.items() if column is not None and table.has(column)]
        fitting = fitting or [name for name, table in tables.items() if any(map(table.is_numeric, table.columns))]
        if len(fitting) > 1:
            names = listed(fitting, 12, quote=True)
            raise InputError(
                tr(
                    "the sheets {names} all hold tables; choose one, as in sheet = {first:name}",
                    names=names,
                    first=fitting[0],
                )
            )
        return tables[(fitting or list(tables))[0]]
