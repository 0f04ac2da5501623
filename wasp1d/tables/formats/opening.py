"""A path becomes sheets. One file often serves many series, so the last few are kept, by content."""

import hashlib
from collections import OrderedDict
from pathlib import Path

from wasp1d.errors import InputError
from wasp1d.tables.formats.delimited import check_text_size, read_delimited
from wasp1d.tables.formats.netcdf import NETCDF_MARKS, read_netcdf
from wasp1d.tables.formats.sheet import MAX_BYTES, MAX_CELLS, Sheet
from wasp1d.tables.formats.workbook import WORKBOOK_MARKS, read_workbook
from wasp1d.tables.options import ReadOptions
from wasp1d.wording import marked, suggestion, tr

_CACHED_FILES = 16
_cache: OrderedDict[tuple, dict[str, Sheet]] = OrderedDict()


def read_sheets(path: Path, options: ReadOptions) -> dict[str, Sheet]:
    """The sheets that could be meant, by name. A file that is no workbook has one, named ""."""
    data = _read_bytes(path)
    if not data.startswith(WORKBOOK_MARKS + NETCDF_MARKS):
        check_text_size(data)
    key = (hashlib.sha256(data).digest(), options.encoding, options.delimiter)
    sheets = _cache[key] = _cache.pop(key, {}) or _parse(data, options)
    while len(_cache) > _CACHED_FILES or (len(_cache) > 1 and _cached_cells() > MAX_CELLS / 5):
        _cache.popitem(last=False)
    if options.sheet is None or "" in sheets:
        return {name: sheet for name, sheet in sheets.items() if len(sheet.rows)} or dict(list(sheets.items())[:1])
    names, wanted = list(sheets), str(options.sheet).strip()
    found = [name for name in names if name.strip().casefold() == wanted.casefold()]
    found = found or [name for number, name in enumerate(names, 1) if str(number) == wanted]
    if not found:
        raise InputError(
            tr(
                "there is no sheet {wanted:name}; {hint}",
                wanted=wanted,
                hint=suggestion(wanted, names, marked("sheets")),
            )
        )
    return {found[0]: sheets[found[0]]}


def _cached_cells() -> int:
    return sum(sheet.cells.size for sheets in list(_cache.values()) for sheet in sheets.values())


def _read_bytes(path: Path) -> bytes:
    try:
        if not path.exists():
            beside = sorted(other.name for other in path.parent.iterdir()) if path.parent.is_dir() else []
            raise InputError(
                tr("there is no such file; {hint}", hint=suggestion(path.name, beside, marked("files in that folder")))
            )
        if not path.is_file():
            raise InputError(tr("this is a folder or a device, not a file"))
        if path.stat().st_size > MAX_BYTES:
            raise InputError(
                tr("the file is over {size} MB; point `file` at the part that you need", size=MAX_BYTES // 10**6)
            )
        return path.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(tr("cannot be opened ({cause})", cause=getattr(error, "strerror", error))) from None


def _parse(data: bytes, options: ReadOptions) -> dict[str, Sheet]:
    if data.startswith(WORKBOOK_MARKS):
        return read_workbook(data)
    if data.startswith(NETCDF_MARKS):
        return {"": read_netcdf(data)}
    if data.startswith((b"\x1f\x8b", b"Rar!", b"7z\xbc\xaf")):
        raise InputError(tr("this is a compressed file; unpack it first"))
    return {"": read_delimited(data, options.encoding, options.delimiter)}
