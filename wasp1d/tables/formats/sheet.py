"""A sheet of text cells, whichever kind of file it came from, and the limits on its size."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from wasp1d.errors import InputError
from wasp1d.tables.notes import Notes
from wasp1d.wording import tr

MAX_BYTES = 500_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 50_000_000
_CHUNK = 2_000

Columns = dict[str, np.ndarray]  # of cells, by name


@dataclass
class Sheet:
    """The rows that hold anything. Cells are stripped strings."""

    cells: np.ndarray  # object, (row, column)
    rows: np.ndarray  # as an editor or a spreadsheet numbers them
    widths: np.ndarray  # cells written in each row, empty ones included
    delimiter: str = ""  # "" where the file stores numbers as numbers
    comments: dict[int, str] = field(default_factory=dict)
    notes: Notes = field(default_factory=Notes)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # first and last row number, and column index
    zone: str = ""  # that the format gives to times which name none


@contextmanager
def reading_as(kind: str, advice: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file raises anything, and a Rust panic is no Exception
        raise InputError(
            tr("cannot be read as {kind} ({error}); {advice}", kind=kind, error=str(error)[:100], advice=advice)
        ) from None


def distinct(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Codes and the distinct cells that they index, in order of appearance."""
    import pandas as pd

    return pd.factorize(cells)


def each(cells: np.ndarray, function: Any, dtype: Any = object) -> np.ndarray:
    """A function of every cell, called once for each distinct one."""
    codes, values = distinct(cells)
    return np.array([function(value) for value in values], dtype=dtype)[codes]


def positions(codes: np.ndarray) -> list[np.ndarray]:
    """Where each of the codes from `distinct` occurs."""
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes)))[:-1]


def last_filled(filled: np.ndarray) -> np.ndarray:
    """The index that carries each filled cell down through those below it, as a merged cell means."""
    return np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))


def clock_text(seconds: float) -> str:
    """A time of day, as a cell would have it."""
    whole = round(seconds)
    return f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"


def offset_text(hours: float) -> str:
    """A zone, as a cell would have it."""
    minutes = round(abs(hours) * 60)
    return f"{'-' if hours < 0 else '+'}{minutes // 60:02}:{minutes % 60:02}"


def check_size(rows: int, columns: int) -> None:
    limits = {
        tr("rows"): (rows, MAX_ROWS),
        tr("columns"): (columns, MAX_COLUMNS),
        tr("cells", "of a table"): (rows * columns, MAX_CELLS),
    }
    for what, (count, limit) in limits.items():
        if count > limit:
            raise InputError(
                tr(
                    "the table has over {limit:,} {what}; save the part that you need as a file of its own",
                    limit=limit,
                    what=what,
                )
            )


def gather(records: Iterable[tuple[int, list[str]]], delimiter: str = "") -> Sheet:
    """Numbered rows become a sheet, a chunk at a time so that equal cells share their memory."""
    records, blocks, numbers, widths, count, width = iter(records), [], [], [], 0, 0
    while chunk := list(islice(records, _CHUNK)):
        lengths = np.array([len(row) for _, row in chunk])
        count, width = count + len(chunk), max(width, int(lengths.max()))
        check_size(count, width)
        flat = np.array([cell for _, row in chunk for cell in row + [""] * (width - len(row))], dtype=object)
        block = each(flat, _clean).reshape(len(chunk), width)
        used = (block != "").any(axis=1)
        blocks.append(block[used])
        numbers.append(np.array([number for number, _ in chunk])[used])
        widths.append(lengths[used])
    if not blocks:
        return Sheet(np.empty((0, 0), object), np.empty(0, int), np.empty(0, int), delimiter)
    padded = [np.pad(block, [(0, 0), (0, width - block.shape[1])], constant_values="") for block in blocks]
    return Sheet(np.concatenate(padded), np.concatenate(numbers), np.concatenate(widths), delimiter)


def _clean(cell: str) -> str:
    cell = cell.strip()
    if not cell.isascii():
        cell = cell.strip("\ufeff\u200b\u200e\u200f").strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell  # Excel's way to keep leading zeros
