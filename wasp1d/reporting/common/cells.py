"""For tables: cells whose text is set and which stay numbers or dates in a workbook, and the width of a page."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from wasp1d.reporting.common.blocks import Shown, Table
from wasp1d.times import month_names
from wasp1d.wording import percent, percent_met, tr

MOST_COLUMNS = 10  # on a page


def fixed(values: Iterable[float], decimals: int) -> list[Shown | None]:
    return [None if np.isnan(each) else Shown(f"{each:z,.{decimals}f}", float(each)) for each in values]


def shares_met(shares: Iterable[float]) -> list[Shown]:
    """In percent, and rounded down."""
    return [Shown(percent_met(share), float(percent_met(share))) for share in shares]


def probabilities(shares: Iterable[float]) -> list[Shown]:
    return [Shown(percent(share), float(share)) for share in shares]


def month_cells(starts: np.ndarray) -> list[Shown]:
    return list(map(Shown, month_names(starts), starts.astype("M8[D]").tolist()))


def mass_unit(kilograms: np.ndarray | float) -> tuple[str, float]:
    """The unit that suits these masses, and the kg in one of it."""
    return ("t", 1000.0) if np.abs(kilograms).max(initial=0) >= 10_000 else ("kg", 1.0)


def in_parts(table: Table | None, most: int = MOST_COLUMNS, names: int = 1) -> list[Table]:
    """As tables that fit the width of a page, each with the first columns, which hold the `names`."""
    if table is None:
        return []
    if len(table.headers) <= most:
        return [table]
    parts = np.array_split(np.arange(names, len(table.headers)), -(-(len(table.headers) - names) // (most - names)))
    return [
        replace(
            table,
            headers=[table.headers[k] for k in (*range(names), *columns)],
            rows=[
                [row[k] for k in (*range(names), *columns)] for row in table.rows if any(row[k] != "" for k in columns)
            ],
            caption=tr("{caption}, continued", caption=table.caption) if part else table.caption,
            note=table.note if part == len(parts) - 1 else "",
        )
        for part, columns in enumerate(parts)
    ]
