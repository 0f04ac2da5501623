"""Whole tables: as a clean DataFrame, or as a list of case entries."""

import contextlib
import os
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from wasp1d import units
from wasp1d.errors import InputError
from wasp1d.messages import Message, Note, verbatim
from wasp1d.tables.columns.headings import Heading
from wasp1d.tables.columns.measures import Measure, merge_repeats
from wasp1d.tables.columns.numbers import DecimalMarkError, Kind, is_mark
from wasp1d.tables.columns.plausible import bounds_for, impossible, like_a_mark, unusual
from wasp1d.tables.columns.vocabulary import as_key
from wasp1d.tables.formats.sheet import distinct, each
from wasp1d.tables.notes import Notes, about
from wasp1d.tables.options import DEFAULTS, READING_KEYS, ReadOptions
from wasp1d.tables.reading import Table, read_table
from wasp1d.wording import located, marked, suggestion, tr

if TYPE_CHECKING:
    import pandas as pd

_ISO_UNITS: dict[str | None, Any] = {"instant": "s", "day": "D", "month": "M", "year": "Y"}
_TEXT_KEYS = ("name", "into", "river", "reach")


def table(
    path: str | os.PathLike[str],
    *,
    column: str | list[str] | None = None,
    utc_offset: float | None = None,
    **options: Any,
) -> "pd.DataFrame":
    """A file as it is understood, in its own units, sorted by `time`. Long forms get a column for each determinand.

    `column` keeps only those columns, and the other keywords are the keys of a series' file. `attrs["notes"]` says
    what was done, and `attrs["resolution"]` whether a time is an "instant" or starts a "day", "month" or "year".
    """
    import pandas as pd

    for name in options.keys() - set(READING_KEYS):
        raise InputError(
            tr(
                "there is no option {name:name}; {hint}",
                name=name,
                hint=suggestion(name, READING_KEYS, marked("options")),
            )
        )
    wanted = [column] if isinstance(column, str) else list(column or [])
    source = read_table(path, ReadOptions(**options), utc_offset=utc_offset, column=next(iter(wanted), None))
    source.require_rows()
    source.screen()
    parts = _parts(source, wanted)
    if source.options.valid and not wanted and sum(isinstance(part, Measure) for part in parts.values()) > 1:
        raise InputError(
            tr("{source}: `valid` is for one quantity; name its column with `column`", source=source.source)
        )
    slots, firsts, notes = _output_rows(source)
    if source.preamble.units:
        notes.add("tables.title_units", units=list(dict.fromkeys(source.preamble.units)))
    source.note(notes)
    columns: dict[str, Any] = {} if source.times is None else {"time": source.times[firsts]}
    for name, part in parts.items():
        name = f"{name} (as written)" if name in columns else name
        columns[name] = _placed(source, part, slots, len(firsts)) if isinstance(part, Measure) else part[firsts]
    frame = pd.DataFrame(columns)
    frame.attrs.update(notes=source.notes, resolution=source.timeline.resolution if source.timeline else None)
    return frame


def iso_times(frame: "pd.DataFrame") -> np.ndarray:
    """The time column as text, no finer than the file gave it."""
    return np.datetime_as_string(frame["time"].to_numpy(), _ISO_UNITS[frame.attrs["resolution"]])


def _parts(source: Table, wanted: list[str]) -> dict[str, Measure | np.ndarray]:
    """What to show under each name: numbers, or text."""
    form = source.long_form if source.timeline else None
    sites: dict[str, Measure | np.ndarray] = {name: source.text(name) for name in _row_labels(source)}
    if wanted:
        return sites | {part.heading.name: part for name in wanted for part in source.measures(name)}
    if form:
        source.note([Note(Message("tables.long_form", count=len(source), determinand=form.determinand))])
        found = {part.heading.name: _read_or_warn(source, part.heading, part.at) for part in form.parts}
        return sites | {name: part for name, part in found.items() if part is not None}
    parts: dict[str, Measure | np.ndarray] = {}
    for name, heading in source.headings.items():
        if source.timeline and name in source.timeline.columns:
            continue
        part = _read_or_warn(source, heading, np.arange(len(source))) if _holds_values(source, heading) else None
        parts[name] = source.text(name) if part is None else part
    return parts


def _row_labels(source: Table) -> list[str]:
    """Rows that differ in these columns are never merged."""
    mixed = source.statistic and len(distinct(source.text(source.statistic))[1]) > 1
    return source.sites[:1] + ([source.statistic] if source.statistic and mixed else [])


def _holds_values(source: Table, heading: Heading) -> bool:
    """Site numbers and codes with leading zeros are text."""
    cells = source.text(heading.name)[:1000]
    if heading.name in (*source.sites, source.statistic) or any(
        re.fullmatch(r"0\d+|.*\d[:/-]\d.*", cell) for cell in cells[:3]
    ):
        return False
    return source.is_numeric(heading.name) or (bool(heading.unit) and all(map(is_mark, cells)))


def _read_or_warn(source: Table, heading: Heading, at: np.ndarray) -> Measure | None:
    """One bad column should not hide the rest, but an ambiguous decimal mark concerns them all."""
    try:
        bounds = bounds_for(heading.quantity)
        return source.read(heading, at, bounds.unit if bounds else None)
    except InputError as error:
        if isinstance(error, DecimalMarkError) or heading.quantity or heading.unit:
            raise
        reason = verbatim(str(error).removeprefix(located(source.place(heading.name), "")))
        source.note([Note(Message("tables.not_numbers", error=reason), warning=True)], heading.name)
        return None


def _output_rows(source: Table) -> tuple[np.ndarray, np.ndarray, Notes]:
    """The output row of each row of the file (-1 for none), and the first row of the file in each output row."""
    notes = Notes()
    if source.timeline is None or source.times is None:
        notes.add("tables.no_dates")
        return np.arange(len(source)), np.arange(len(source)), notes
    timed = np.flatnonzero(~np.isnat(source.times))
    if source.timeline.undated.any():
        source.note_undated(np.flatnonzero(source.timeline.undated), notes)
    keys = [source.times.astype(np.int64), *(distinct(source.text(name))[0] for name in _row_labels(source))]
    if (np.diff(keys[0][timed]) < 0).any():
        notes.add("tables.sorted")
    if source.options.duplicates == "keep":
        keys.append(_occurrences(source, keys))
    order = timed[np.lexsort([key[timed] for key in reversed(keys)])]
    new = np.r_[True, np.any([np.diff(key[order]) != 0 for key in keys], axis=0)]
    slots = np.full(len(source), -1)
    slots[order] = np.cumsum(new) - 1
    if not source.long_form and not new.all():
        notes.add("tables.merged", count=(~new).sum())
    return slots, order[new], notes


def _occurrences(source: Table, keys: list[np.ndarray]) -> np.ndarray:
    """How many earlier rows have the same time, site and determinand."""
    import pandas as pd

    determinand = np.zeros(len(source), int)
    for number, part in enumerate(source.long_form.parts if source.long_form else [], 1):
        determinand[part.at] = number
    return pd.Series(determinand).groupby([*keys, determinand]).cumcount().to_numpy()


def _placed(source: Table, part: Measure, slots: np.ndarray, count: int) -> np.ndarray:
    keep = np.flatnonzero(np.isfinite(part.values) & (slots[part.at] >= 0))
    keep = keep[np.argsort(slots[part.at[keep]], kind="stable")]
    at, values = part.at[keep], part.values[keep]
    notes = _described(part.heading, values, source.rows[at]) + part.notes
    with about(source.place(part.heading.name)):
        chosen, merged, repeats = merge_repeats(slots[at], values, source.rows[at], source.options.duplicates)
    source.note(notes + [note for note in repeats if note.warning or source.long_form], part.heading.name)
    column = np.full(count, np.nan)
    column[slots[at[chosen]]] = merged
    return column


def _described(heading: Heading, values: np.ndarray, rows: np.ndarray) -> Notes:
    """What a code stands for, and the values that a case would refuse."""
    notes = Notes()
    if heading.code:
        code = "tables.usgs_code_and_unit" if heading.unit else "tables.usgs_code"
        notes.add(code, code=heading.code, quantity=heading.quantity, unit=heading.unit)
    if mark := like_a_mark(values, rows):
        notes.append(Note(mark, warning=True))
    if (bounds := bounds_for(heading.quantity)) and len(values):
        with contextlib.suppress(InputError):  # a load, say, under a concentration's name
            base = units.convert(values, heading.unit or bounds.unit, bounds.unit)
            if problem := impossible(base, values, rows, bounds) or unusual(base, values, rows, bounds):
                notes.warn("tables.use_valid", problem=problem)
    return notes


def read_entries(path: str | os.PathLike[str], options: ReadOptions = DEFAULTS) -> list[tuple[int, dict[str, Any]]]:
    """Each row's number, and its keys as a case file would give them. Empty cells are left out."""
    source = read_table(path, options)
    entries: list[dict[str, Any]] = [{} for _ in range(len(source))]
    seen = set()
    for name, heading in source.headings.items():
        key = as_key(heading.bare)
        if key in seen:
            raise InputError(tr("{source}: two columns give {key:name}; keep one", source=source.source, key=key))
        seen.add(key)
        with about(source.place(name)):
            for entry, value in zip(entries, _entry_values(source, heading, key), strict=True):
                if value is not None:
                    entry[key] = value
    return [(int(row), entry) for row, entry in zip(source.rows, entries, strict=True) if entry]


def _entry_values(source: Table, heading: Heading, key: str) -> list[Any]:
    cells = source.text(heading.name)
    if key in _TEXT_KEYS:
        return [cell or None for cell in cells]
    parsed = source.parse(heading.name)
    own = np.full(len(cells), "", object) if parsed.units is None else parsed.units
    blank = each(cells, lambda cell: cell.casefold() in ("", "-", "--", "—", "/", "na", "n/a"), bool)
    values: list[Any] = []
    for cell, number, kind, unit, empty in zip(cells, parsed.values.tolist(), parsed.kinds, own, blank, strict=True):
        if kind != Kind.NUMBER:
            values.append(None if empty else {"true": True, "false": False}.get(cell.lower(), cell))
        else:
            number = int(number) if number.is_integer() and abs(number) < 1e15 else number
            values.append(f"{number} {unit or heading.unit}" if unit or heading.unit else number)
    return values
