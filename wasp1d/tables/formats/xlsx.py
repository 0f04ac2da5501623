"""What calamine does not tell of an xlsx file: how its cells are formatted, and how far they reach."""

import io
import re
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree

from wasp1d.errors import InputError
from wasp1d.tables.formats.sheet import MAX_BYTES, MAX_CELLS, MAX_COLUMNS
from wasp1d.wording import tr

# ECMA-376, 18.8.30. Those from 27 on are "yyyy年m月" in a Chinese Excel.
_BUILT_IN = dict.fromkeys((9, 10), "percent") | dict.fromkeys((17, 27, 36, 50, 52, 57), "month")
_CELL = rb"<(?:\w+:)?c "
_FILLED = re.compile(_CELL + rb'(?:[^<>]* )?r="([A-Z]{1,3})(\d{1,9})"[^<>/]*>(?!</)')
_STRAY_GAP = 10_000  # empty rows
_MOST_STRAYS = 5


@dataclass
class Markup:
    formats: list[tuple[int, int, str]] = field(default_factory=list)  # row number, column index, and kind
    stray_rows: list[int] = field(default_factory=list)


def read_markup(data: bytes) -> tuple[bytes, dict[str, Markup]]:
    """The file without its stray cells, and each sheet's markup by name."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > 2 * MAX_BYTES:
            raise InputError(
                tr("the workbook unpacks to over {size} MB; save the sheet as CSV", size=2 * MAX_BYTES // 10**6)
            )
        styles, names, found, trimmed = _styles(archive), _sheet_names(archive), {}, {}
        for path in filter(re.compile(r"xl/worksheets/[^/]+\.xml").fullmatch, archive.namelist()):
            xml, strays = _without_strays(archive.read(path))
            found[names.get(path.rpartition("/")[2], path)] = Markup(_formats(xml, styles), strays)
            if strays:
                trimmed[path] = xml
        if trimmed:
            with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
                for path in archive.namelist():
                    copy.writestr(path, trimmed.get(path) or archive.read(path))
            data = buffer.getvalue()
    return data, found


def _without_strays(xml: bytes) -> tuple[bytes, list[int]]:
    """A sheet is loaded as a full rectangle, so one cell far away costs as much as a full sheet."""
    last, letters, end = 0, set(), 0
    strays: list[int] = []
    for cell in _FILLED.finditer(xml):
        row = int(cell[2])
        if strays or (last and row > last + _STRAY_GAP):
            strays.append(row)
            if len(strays) <= _MOST_STRAYS:
                end = end if len(strays) > 1 else cell.start()
                continue
            strays = []
        last = row
        if cell[1] not in letters:
            letters.add(cell[1])
            _check_reach(last, _column_index(cell[1]) + 1)
    _check_reach(last, max(map(_column_index, letters), default=0) + 1)
    if strays:
        xml = xml[:end] + re.sub(_CELL + rb"[^<>]*(?<!/)>.*?</(?:\w+:)?c>", b"", xml[end:], flags=re.DOTALL)
    return xml, sorted(set(strays))


def _check_reach(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS or columns > MAX_COLUMNS:
        raise InputError(
            tr(
                "a sheet spans over {columns:,} columns or {cells:,} cells; delete stray cells far from the table",
                columns=MAX_COLUMNS,
                cells=MAX_CELLS,
            )
        )


def _column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _formats(xml: bytes, styles: dict[bytes, str]) -> list[tuple[int, int, str]]:
    if not styles:
        return []
    styled = _CELL + rb'(?=[^<>]*\bs="(' + b"|".join(styles) + rb')")[^<>]*\br="([A-Z]{1,3})(\d{1,9})"[^<>/]*>'
    return [(int(row), _column_index(letters), styles[style]) for style, letters, row in re.findall(styled, xml)]


def _elements(archive: zipfile.ZipFile, path: str, query: str) -> list[dict[str, str]]:
    """The attributes of some elements, without their namespaces."""
    found = ElementTree.fromstring(archive.read(path)).iterfind(query) if path in archive.namelist() else ()
    return [{name.rpartition("}")[2]: value for name, value in element.items()} for element in found]


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the name of the sheet's own file."""
    files = {link["Id"]: link["Target"] for link in _elements(archive, "xl/_rels/workbook.xml.rels", "*")}
    sheets = _elements(archive, "xl/workbook.xml", "{*}sheets/*")
    return {files.get(sheet.get("id", ""), "").rpartition("/")[2]: sheet["name"] for sheet in sheets}


def _styles(archive: zipfile.ZipFile) -> dict[bytes, str]:
    """The kind of each style that changes what a cell means, by its number."""
    own = _elements(archive, "xl/styles.xml", "{*}numFmts/*")
    kinds = _BUILT_IN | {int(entry["numFmtId"]): _kind(entry.get("formatCode", "")) for entry in own}
    used = [kinds.get(int(style.get("numFmtId", 0))) for style in _elements(archive, "xl/styles.xml", "{*}cellXfs/*")]
    return {str(number).encode(): kind for number, kind in enumerate(used) if kind}


def _kind(code: str) -> str:
    """Of a number format such as 0.0%, mmm-yy or "<"0.00. Text in quotes is only shown."""
    active = re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code).split(";")[0].lower()
    if "%" in active:
        return "percent"
    if "y" in active and "m" in active and not re.search("[dhs]", active):
        return "month"
    return "below" if re.match(r'["\\]?[<＜]', code) else ""
