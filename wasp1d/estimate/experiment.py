"""A user's table as the fits see it: columns found by their meaning, and numbers in the unit asked for."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from wasp1d import units
from wasp1d.errors import InputError
from wasp1d.estimate.meanings import meanings_of
from wasp1d.files import PathLike
from wasp1d.messages import Message, Note
from wasp1d.tables import ReadOptions, read_series, read_table
from wasp1d.tables.columns.headings import comparable
from wasp1d.tables.columns.vocabulary import TIME_UNIT
from wasp1d.tables.formats.sheet import last_filled
from wasp1d.tables.notes import Notes, at_rows
from wasp1d.wording import located, marked, plain, suggestion, tr

_DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}|\d+[年月]|\d\d? [A-Z][a-z]{2,8} \d{4}|[A-Z][a-z]{2,8} \d\d?, ")

Quantity = float | str  # a number in the base unit, or a string with its own


def quantity(value: Quantity, unit: str, flag: str, low: float, high: float = math.inf) -> float:
    """An option's value in that unit."""
    try:
        number = units.parse(value, unit)
    except InputError as error:
        raise InputError(located(flag, error)) from None
    if not low <= number <= high:
        limits = tr("{low:g} to {high:g}" if math.isfinite(high) else "at least {low:g}", low=low, high=high)
        limits += "" if unit == "1" else f" {unit}"
        raise InputError(tr("{flag} is {value}; expected {limits}", flag=flag, value=value, limits=limits))
    return number


class Experiment:
    """Columns go by their headers without the unit. It collects the notes of one fit."""

    def __init__(self, file: PathLike, options: ReadOptions) -> None:
        self.path, self.options = Path(file), options
        self._table = read_table(file, options)
        self.notes = Notes()
        self._names: dict[str, str] = {}  # each column's name here, and in the file
        bare = [heading.bare for heading in self._table.headings.values()]
        for name, heading in self._table.headings.items():
            self._names[heading.bare if heading.bare and bare.count(heading.bare) == 1 else name] = name
        self.columns = list(self._names)
        self.meanings = meanings_of(self.columns)

    def all_notes(self) -> tuple[Note, ...]:
        return tuple(dict.fromkeys([*self._table.notes, *self.notes]))

    def own_unit(self, column: str) -> str | None:
        """Of a column by any name that the reader knows for it."""
        return self._table.measures(column)[0].heading.unit

    def error(self, text: str) -> InputError:
        return InputError(located(self.path, text))

    def rows(self, indices: Any) -> Message:
        """As the file numbers them."""
        return at_rows(np.unique(self._table.rows[indices]))

    def unit(self, name: str) -> str | None:
        return self._table.unit(self._names[name])

    def header(self, name: str) -> str:
        """As the file has it, with its unit."""
        return self._names[name]

    def named(self, name: str) -> str:
        """The column that a user's flag names, in any letter case, with or without its unit."""
        if name in self.columns:
            return name
        for column in self.columns:
            if comparable(name) in (comparable(column), comparable(self.header(column))):
                return column
        raise self.error(
            tr(
                "it has no column {name:name}; {hint}",
                name=name,
                hint=suggestion(name, self.columns, marked("columns")),
            )
        )

    def find(self, meaning: str) -> str | None:
        return next(iter(self._meaning(meaning)), None)

    def require(self, meaning: str, flag: str, name: str | None = None) -> str:
        """The column named, or else the only one of that meaning."""
        found = [self.named(name)] if name else self._meaning(meaning)
        found = [column for column in found if self.is_numeric(column)] or found
        if not found:
            raise self.error(
                tr(
                    "none of its columns ({columns:list}) gives the {meaning}. Use {flag}",
                    columns=self.columns,
                    meaning=tr(meaning),
                    flag=flag,
                )
            )
        if len(found) > 1:
            raise self.error(
                tr("{found:list} could each be the {meaning}. Use {flag}", found=found, meaning=tr(meaning), flag=flag)
            )
        return found[0]

    def is_numeric(self, name: str) -> bool:
        return self._table.is_numeric(self._names[name]) and not self._holds_dates(name)

    def numbers(self, name: str, unit: str | None = None, fill: bool = False) -> np.ndarray:
        """In `unit`, or else the column's own. `fill` carries a value down through empty cells, as merged ones are."""
        values = self._table.numbers(self._names[name], unit)
        return values[last_filled(self.texts(name) != "")] if fill else values

    def texts(self, name: str, fill: bool = False) -> np.ndarray:
        cells = self._table.text(self._names[name]).astype(object)
        return cells[last_filled(cells != "")] if fill else cells

    def days(self, name: str) -> np.ndarray:
        """A column of durations or of dates, in days."""
        if self._holds_dates(name):
            timed = read_table(self.path, replace(self.options, time=self._names[name]))
            times = pd.Series(timed.times)
            self.notes += timed.notes
            return ((times - times.min()) / pd.Timedelta(days=1)).to_numpy()
        if self.unit(name):
            return self.numbers(name, "d")
        unit = re.search(rf"(?:^|[\W_])({TIME_UNIT})数?$", plain(name).lower())  # as in "hours" or "time_h"
        if not unit:
            self.notes.warn("estimate.taken_as_days", name=name)
        return units.convert(self.numbers(name), unit[1] if unit else "d", "d")

    def positive(self, *columns: np.ndarray) -> np.ndarray:
        """The rows in which all these are positive. The others are reported."""
        usable = np.all([np.isfinite(column) & (column > 0) for column in columns], axis=0)
        if not usable.any():
            raise self.error(tr("no row has all the values that the fit needs, each of them positive"))
        if not usable.all():
            self.notes.warn("estimate.not_positive", rows=self.rows(~usable))
        return usable

    def _meaning(self, meaning: str) -> list[str]:
        return [name for name in self.columns if self.meanings[name] == meaning]

    def _holds_dates(self, name: str) -> bool:
        return any(_DATE.match(cell) for cell in self.texts(name)[:50])

    def series(self, column: str, key: str, unit: str, valid: tuple, time: str | None, **how: Any) -> pd.Series:
        """A column through time. Values outside `valid`, as a logger out of the water gives, are dropped."""
        options = replace(self.options, time=time, valid=valid)
        record = read_series(self.path, column, to=unit, key=key, options=options, **how)
        self.notes += record.notes
        return pd.Series(record.values, pd.DatetimeIndex(record.times))
