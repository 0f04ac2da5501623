"""Which tables and cases in a folder wasp1d wrote, and may therefore replace.

A study's result records the hash of each file that was written beside it. A table without such a record, from
release 1 or from `table` or `fit`, is known by its form, and a case by the result that it came with.
"""

import codecs
import csv
import hashlib
import json
import re
import tomllib
from collections.abc import Iterable
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

RECORD = "output_sha256"  # the attribute of a study's result
_RESULTS = ("scenarios.nc", "design.nc", "calibrate.nc", "sensitivity.nc", "ensemble.nc", "capacity.nc")
_ROWS_SEEN = 200
# How the first line of each table starts that may have no such record.
_HEADERS = {
    "comparison.csv": "scenario,target,season,cod,nh4,no3,do,",
    "monthly.csv": "scenario,target,season,month,cod,|station,month,.*hours,hours_dry,kind$",
    "along.csv": "scenario,target,season,river,reach,x,",
    "sizing.csv": "scenario,target,season,design_temperature,",
    "low_oxygen.csv": "scenario,target,season,threshold,zone,",
    "aerators.csv": "aerator,unit,units,river,at,gas,",
    "compliance.csv": "river,reach,x,compliance_before,",
    "parameters.csv": "parameter,value,low,high,unit,verdict,",
    "fit.csv": "period,station,state,n,bias,rmse,",
    "correlations.csv": r"parameter,\"?\w+\.",
    "observations.csv": "station,state,time,period,observed,limit,simulated,",
    "sensitivity.csv": "output,rank,parameter,",
    "bands.csv": r"reach,state,month,p\d",
    "misses.csv": "threshold,reach,month,probability",
    "misses_by_cell.csv": "river,reach,x,month,target,probability,",
    "stations.csv": r"station,state,time,p\d|station,time,.*,dry,kind$",
    "budget.csv": "state,term,kg$",
    "classes.csv": "station,month,state,mean,class,kind,",
    "scenarios.csv": "scenario,best_probability",
    "capacity.csv": "source,load,allowed,cut,spare,",
    "units.csv": "unit,load,allowed,cut,spare,",
    "limits.csv": "control,limit,limit_class,with_least,",
    "months.csv": "month,source,state,load,allowed,",
}
# A user's table of members has the same form as these two, so they count only beside their result.
_MEMBERS = {"samples.csv": "calibrate.nc", "members.csv": "ensemble.nc"}
_CASES = {"case.toml": ("design.nc", "calibrate.nc"), "allowed.toml": ("capacity.nc",)}


def record(paths: Iterable[Path]) -> dict[str, str]:
    """The attribute by which a later study knows these files."""
    return {RECORD: json.dumps({path.name: _hash(path) for path in paths})}


def is_from_study(path: Path) -> bool:
    from wasp1d.reporting.common.blocks import is_page
    from wasp1d.results.reading import is_result

    if path.suffix in (".nc", ".html"):
        return is_result(path) if path.suffix == ".nc" else is_page(path)
    beside = {name: result.stat() for name in _RESULTS if (result := path.absolute().with_name(name)).is_file()}
    results = {
        name: attrs
        for name, state in beside.items()
        if (attrs := _attributes(path.absolute().with_name(name), (state.st_ino, state.st_size, state.st_mtime_ns)))
    }
    records = [json.loads(attrs[RECORD]) for attrs in results.values() if RECORD in attrs]
    if hashes := [each[path.name] for each in records if path.name in each]:
        return _hash(path) in hashes
    if path.name in _CASES:
        return any(_is_case_of(path, path.with_name(name)) for name in _CASES[path.name] if name in results)
    rows = _first_rows(path)
    if rows and _MEMBERS.get(path.name) in results:
        return [key for key in rows[0] if key != "member"] == _keys(path.with_name(_MEMBERS[path.name]))
    return bool(rows and path.name in _HEADERS and re.match(_HEADERS[path.name], ",".join(rows[0])))


def is_from_table(path: Path, columns: Iterable[object]) -> bool:
    """Whether `wasp1d table` wrote it: it has these same columns, or starts with times in the form that it prints."""
    rows = _first_rows(path)
    return _has_floats(rows) and (
        _has_columns(rows, columns)
        or (rows[0][0] == "time" and all(re.fullmatch(r"[\d-]+(T[\d:.]+)?", row[0]) for row in rows[1:]))
    )


def is_from_fit(path: Path, page: Path, columns: Iterable[object]) -> bool:
    """Whether `wasp1d fit` wrote it: it has these same columns, or was written with the page."""
    from wasp1d.reporting.common.blocks import is_page

    rows = _first_rows(path)
    return _has_floats(rows) and (_has_columns(rows, columns) or (page.is_file() and is_page(page)))


@lru_cache(len(_RESULTS))
def _attributes(result: Path, version: object) -> dict[str, Any]:
    """A result is opened once for all the files beside it, unless it changes."""
    from wasp1d.results.reading import stored_attributes

    return stored_attributes(result)


def _hash(path: Path) -> str:
    """Whatever its line ends, which Git changes on Windows."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def _first_rows(path: Path) -> list[list[str]]:
    """No rows, unless the file has a byte-order mark and bare line feeds. Spreadsheets never save that pair."""
    with path.open("rb") as file:
        start = file.readline(2**20)
    if not start.startswith(codecs.BOM_UTF8) or not start.endswith(b"\n") or start.endswith(b"\r\n"):
        return []
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as text:
        try:
            rows = list(islice(csv.reader(text), _ROWS_SEEN))
        except csv.Error:
            return []
    return rows if all(row and len(row) == len(rows[0]) for row in rows) else []


def _has_floats(rows: list[list[str]]) -> bool:
    """Whether some column is written as Python writes floats: 10.0 and 7.5, never 10 or 7.50."""

    def is_float(cell: str) -> bool:
        try:
            return not cell or repr(float(cell)) == cell
        except ValueError:
            return False

    return any(all(map(is_float, column[1:])) for column in zip(*rows, strict=True))


def _has_columns(rows: list[list[str]], columns: Iterable[object]) -> bool:
    from wasp1d.reporting.common.spreadsheet import harmless

    return rows[0] == [harmless(str(column)) for column in columns]


def _keys(result: Path) -> list[str]:
    from wasp1d.results.reading import open_result

    with open_result(result) as stored:
        return [key for name in ("parameter", "key") if name in stored for key in stored[name].values.tolist()]


def _is_case_of(path: Path, result: Path) -> bool:
    """Whether the file says what the result's case says, with the study's changes made."""
    from wasp1d.case.source.dotted import with_value
    from wasp1d.results.reading import open_result
    from wasp1d.studies.keys import case_value

    try:
        written = tomllib.loads(path.read_text(encoding="utf-8"))
        with open_result(result) as stored:
            expected, kind = tomllib.loads(stored.attrs["case"]), stored.attrs["kind"]
            changes = json.loads(stored.attrs["changes"]) if kind == "capacity" else {}  # a design's are in its case
            if kind == "calibrate":
                changes = {str(key): case_value(str(key), value) for key, value in stored["value"].to_series().items()}
            if stored.attrs.get("status") == "impossible":  # which has no case file
                return False
        for key, value in changes.items():
            expected = with_value(expected, key, value)
    except (ValueError, KeyError):
        return False
    unlike = {"format": None} | ({"ensemble": None, "fitted": None} if kind == "calibrate" else {})  # a fit adds both
    return _is_alike(written | unlike, expected | unlike)


def _is_alike(written: Any, stored: Any) -> bool:
    """In a result's case, the paths are absolute and the tables of entries are written out."""
    if isinstance(written, dict) and isinstance(stored, dict):
        names = written.keys() - {"file"}
        return written.keys() == stored.keys() and all(_is_alike(written[name], stored[name]) for name in names)
    if isinstance(written, list) and isinstance(stored, list):
        return len(written) == len(stored) and all(map(_is_alike, written, stored))
    if isinstance(written, dict) and isinstance(stored, list):
        return "file" in written
    return bool(written == stored)
