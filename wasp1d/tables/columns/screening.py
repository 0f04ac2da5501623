"""Rows that are no measurement of the water, and rows of another statistic."""

import re
from collections.abc import Collection
from functools import partial

import numpy as np

from wasp1d.errors import InputError
from wasp1d.tables.columns.vocabulary import has_role, is_rejected, with_role
from wasp1d.tables.formats.sheet import Columns, distinct, each
from wasp1d.tables.notes import Notes, at_rows
from wasp1d.wording import fold, plain, tr

# A blank is one wherever it is named, but "QC" or "duplicate" counts only in a sample's type or label.
_BLANK = re.compile(
    r"^(qc |sample )?(blank|spike)( sample)?[\d ]*$|^(field|trip|lab\w*|equipment|method|filter|matrix) ?(blank|spike)"
    r"|^(全程序?|现场|实验室|运输|设备|试剂)?(空白|加标(回收)?|质控)(样品?)?[\d ]*$"
    r"|^(feld)?blind(wert|probe)|^blanc de "
)
_CONTROL = re.compile(
    r"quality (control|assurance)\b|\b(blank|blk|spike|duplicate|dup|replicate|control sample|qa|qc|qaqc)\d*\b"
    r"|^([fte]b|fd)[\d ]*$|^(oaq|wsq)$|空白|加标|质控|平行|标样|标准样品"  # OAQ and WSQ are the USGS's
)
_YES = re.compile("^(y|yes|true|1|x|是)$")
_MEAN = re.compile(r"(?i)^0*3$|(?<![a-z])(mean|average|avg|ave?|mittel\w*|moyenne?)(?![a-z])|均")
_STATISTIC = re.compile(
    r"(daily|monthly|hourly|日|月|小时)?(mean|average|avg|median|m(in|ax)(imum)?|(最[大小高低]|平均)值?|均值)"
)
_SUMMARY = re.compile(
    r"(yearly|annual|monthly|全?年|月)?(mean|average|median|total|sum|m(in|ax)(imum)?|(最[大小高低]|平均)值?|均值|[合总小]计)"
    r"|.*(限值|标准值)"
)


def summaries(columns: Columns, undated: np.ndarray) -> np.ndarray:
    """Which of the rows without a time are labelled as a mean, a total or a standard's limits."""
    found = np.zeros(len(undated), bool)
    for cells in list(columns.values())[:3]:
        found[undated] |= each(cells[undated], lambda cell: bool(_SUMMARY.fullmatch(fold(cell))), bool)
    return found


def left_out(columns: Columns, rows: np.ndarray, chosen: Collection[str], notes: Notes) -> np.ndarray:
    """Quality-control samples and rejected rows. Columns by which the user has `chosen` rows are not looked at."""
    out = np.zeros(len(rows), bool)
    names = [name for name in columns if name not in chosen]
    states, labels = with_role("status", names), with_role("sample type", names) + with_role("sample", names)
    tests = [(name, _CONTROL) for name in labels] + [(name, _YES) for name in with_role("is blank", names)]
    tests += [(name, _BLANK) for name in labels + states + with_role("site", names)]
    for name, pattern in [*tests, *((name, None) for name in states)]:
        found = ~out & each(columns[name], partial(_says, pattern, name), bool)
        if pattern and found.all():  # such as replicates 1 and 2 of every sample
            continue
        if found.any():
            code = "tables.control_samples" if pattern else "tables.rejected_rows"
            notes.warn(code, count=found.sum(), column=name, rows=at_rows(rows[found], columns[name][found], 3))
        out |= found
    return out


def _says(pattern: re.Pattern[str] | None, column: str, cell: str) -> bool:
    if pattern is None:
        return is_rejected(column, cell)
    return bool(pattern.search(" ".join(re.findall(r"[^\W_]+", cell.casefold()))))


def statistic_column(columns: Columns) -> str | None:
    """The column that says whether a row is a mean, a minimum and so on, by its name or by what it holds."""
    named = [name for name in columns if has_role("statistic", name) and any(columns[name])]
    worded = [name for name, cells in columns.items() if len(set(cells[:200])) in range(2, 8)]
    worded = [name for name in worded if all(_STATISTIC.fullmatch(fold(cell)) for cell in set(columns[name][:200]))]
    with_mean = [name for name in named if any(_MEAN.search(cell) for cell in set(columns[name][:5000]))]
    return next(iter(with_mean + named + worded), None)


def one_statistic(name: str, cells: np.ndarray, notes: Notes) -> np.ndarray:
    """Which rows to use: single results if there are any, or else the means."""
    kinds = list(distinct(cells)[1])
    if len(kinds) < 2:
        return np.ones(len(cells), bool)
    best = [kind for kind in kinds if not kind] or [
        kind for kind in kinds if _MEAN.search(plain(kind).replace("_", " "))
    ]
    if len(best) != 1:
        raise InputError(
            tr(
                "the values are of several statistics, {kinds:names|12}; choose one, as in where = {{ {name:name} = "
                "{best:name} }}",
                kinds=kinds,
                name=name,
                best=(best or kinds)[0],
            )
        )
    keep = cells == best[0]
    notes.warn("tables.one_statistic", column=name, count=(~keep).sum(), others=[k for k in kinds if k != best[0]])
    return np.asarray(keep)
