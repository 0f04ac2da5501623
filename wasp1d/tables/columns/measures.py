"""One quantity's values in one unit, with qualifiers, detection limits and `valid` applied."""

from dataclasses import dataclass

import numpy as np

from wasp1d import units
from wasp1d.errors import InputError
from wasp1d.messages import Message
from wasp1d.tables.columns.headings import Heading
from wasp1d.tables.columns.numbers import Kind, Parsed
from wasp1d.tables.notes import Notes, about, at_rows
from wasp1d.tables.options import ReadOptions
from wasp1d.wording import quoted, tr

_LIMIT_SHARES = {"half": 0.5, "limit": 1.0, "zero": 0.0, "missing": np.nan}
_COMMAS = {",": "tables.decimal_commas", ".": "tables.thousands_commas"}


@dataclass
class Measure:
    heading: Heading
    at: np.ndarray  # positions in the table
    values: np.ndarray  # NaN where missing
    limits: np.ndarray  # NaN unless the result was below it
    notes: Notes


def in_own_unit(value: float | str, unit: str | None, key: str) -> float:
    if not isinstance(value, str):
        return float(value)
    with about(key):
        number, own = units.split(value)
        if own and unit is None:
            raise InputError(tr("the column has no unit to convert this to; give a bare number"))
        return units.parse(value, unit) if own and unit else number


def measure(
    parsed: Parsed, cells: np.ndarray, rows: np.ndarray, options: ReadOptions, unit: str | None
) -> tuple[np.ndarray, np.ndarray, Notes]:
    """Values and limits. `unit` is the one that the numbers are taken to be in, for options that carry their own."""
    values, kinds, notes = parsed.values.copy(), parsed.kinds, Notes()
    if (invalid := kinds == Kind.INVALID).any():
        where = at_rows(rows[invalid], cells[invalid])
        raise InputError(tr("{where}: not a finite number; correct it, or list it in missing = [...]", where=where))
    if parsed.comma_with:
        notes.add(_COMMAS[parsed.comma_with])
    if parsed.doubtful_point:
        notes.warn("tables.doubtful_point", given=parsed.doubtful_point, read=float(parsed.doubtful_point))
    if (absent := kinds == Kind.MISSING).any():
        marks = [quoted(mark) if mark else Message("tables.empty") for mark in dict.fromkeys(cells[absent])]
        notes.add("tables.missing", count=absent.sum(), marks=marks)
    for kind, say, code in [
        (Kind.WORD, notes.warn, "tables.text"),
        (Kind.ABOVE, notes.warn, "tables.above_range"),
        (Kind.FLAGGED, notes.add, "tables.flagged"),
        (Kind.REJECTED, notes.warn, "tables.rejected"),
    ]:
        if (found := kinds == kind).any():
            say(code, count=found.sum(), rows=at_rows(rows[found], cells[found], 3))

    values[kinds == Kind.REJECTED] = np.nan
    below, share = kinds == Kind.BELOW, _LIMIT_SHARES[options.below_limit]
    limits = np.where(below & (values > 0), values, np.nan)
    if options.detection_limit is not None:
        limits[below & np.isnan(limits)] = in_own_unit(options.detection_limit, unit, "detection_limit")
    values[below] = limits[below] * share if share else 0.0
    if (unknown := below & np.isnan(limits) & (share > 0)).any():
        notes.warn("tables.no_limit", count=unknown.sum(), rows=at_rows(rows[unknown]))
    if (known := below & ~unknown).any():
        notes.warn(f"tables.below_as_{options.below_limit}", count=known.sum())

    if options.valid is not None:
        low, high = (in_own_unit(end, unit, "valid") for end in options.valid)
        if (outside := (values < low) | (values > high)).any():
            say = notes.warn if outside.sum() > np.isfinite(values).sum() / 4 else notes.add
            where, upper = at_rows(rows[outside], values[outside]), f"{high:g} {unit or ''}".strip()
            say("tables.not_valid", count=outside.sum(), low=low, high=upper, rows=where)
            values[outside] = limits[outside] = np.nan
    return values, limits, notes


def merge_repeats(
    keys: np.ndarray, values: np.ndarray, rows: np.ndarray, how: str
) -> tuple[np.ndarray, np.ndarray, Notes]:
    """For sorted keys and finite values: the position that stands for each key, and its value."""
    starts, notes = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]]), Notes()
    if len(starts) >= len(keys):
        return np.arange(len(keys)), values, notes
    counts = np.diff(np.r_[starts, len(keys)])
    differ = np.minimum.reduceat(values, starts) != np.maximum.reduceat(values, starts)
    notes.add("tables.merged", count=len(keys) - len(starts))
    if differ.any():
        among = np.repeat(differ, counts)
        where = at_rows(rows[among], values[among], 4)
        if how == "error":
            advice = tr('keep one, choose rows with `where`, or set duplicates = "mean"')
            raise InputError(
                tr(
                    "values disagree at {count:count|repeated time}: {where}; {advice}",
                    count=differ.sum(),
                    where=where,
                    advice=advice,
                )
            )
        notes.warn("tables.disagree", count=differ.sum(), rows=where, how=how)
    chosen = starts + counts - 1 if how == "last" else starts
    return chosen, np.where(differ & (how == "mean"), np.add.reduceat(values, starts) / counts, values[chosen]), notes
