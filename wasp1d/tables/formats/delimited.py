"""Delimited text becomes a sheet."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from wasp1d.errors import InputError
from wasp1d.tables.formats.encoding import decode, detect_encoding
from wasp1d.tables.formats.sheet import MAX_ROWS, Sheet, check_size, gather
from wasp1d.wording import tr

# Not comments: a column named "#", an Excel error, and a name such as "#1 outfall".
_COMMENT = re.compile(r"[ ]*(?://|#(?![,;]|\t[A-Za-z]|N/A|[A-Z/0]+[!?]|\d{1,3}(?![\d/.:-])))")
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^()\[\]]*[)\]])?)')
_DATE_AND_TIME = re.compile(r"(?<!\S)(\d+[-/.]\d+[-/.]\d+) +(\d+:\d\d\S*(?: [AP]M)?)")
_QUOTED_LINE = re.compile(r'"((?:[^"]|"")*+)"[,;\t ]*')
_BLOCK = 1 << 24  # bytes
_NAMED = {"tab": "\t", "space": " "}
_ENCODINGS = {"gb18030": "GBK", "cp1252": "Windows-1252", "latin-1": "Latin-1"}


def check_text_size(data: bytes) -> None:
    """Refuse a file that is far too large before it is decoded. Its width is that of its narrowest middle line."""
    if len(data) <= MAX_ROWS:
        return
    middle = data[len(data) // 2 : len(data) // 2 + 1_000_000]
    lines = [re.sub(rb'"[^"]*"', b"", line) for line in middle.splitlines()[1:-1][:100] if line.strip(b"\0 ")]
    width = max(min((line.count(mark) for line in lines), default=0) for mark in (b"\t", b";"))
    width = 1 + (width or min((line.count(b",") for line in lines), default=0))
    end, rows = b"\n" if b"\n" in middle else b"\r", -1000  # for titles and comments
    for start in range(0, len(data), _BLOCK):
        rows += data.count(end, start, start + _BLOCK)
        check_size(rows, width)


def read_delimited(data: bytes, encoding: str | None, delimiter: str | None) -> Sheet:
    chosen = encoding or detect_encoding(data)
    lines = decode(data, chosen).replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if re.match(r"(?i)\s*(<(!doctype|html|\?xml|table|meta)|%PDF|\[?\s*\{)", lines[0][:200]):
        raise InputError(tr("this is a web page, XML, JSON or PDF, not a table; save the table as xlsx or CSV"))
    if declared := re.fullmatch(r'(?i)"?sep=([^"])"?[,;\s]*', lines[0]):
        delimiter, lines[0] = delimiter or declared[1], ""
    quoted_whole = _has_quoted_lines(lines)
    if quoted_whole:
        lines = [match[1].replace('""', '"') if (match := _QUOTED_LINE.fullmatch(line)) else line for line in lines]
    comments = {i + 1: line for i, line in enumerate(lines) if line[:1] in "#/ " and _COMMENT.match(line)}
    for number in comments:
        lines[number - 1] = ""
    delimiter = _NAMED.get(delimiter, delimiter) if delimiter else _find_delimiter(lines)
    fixed = tuple(lines)  # the garbage collector would walk a list again and again, but not a tuple of strings
    lines.clear()
    sheet = gather(_spaced(fixed) if delimiter == " " else _records(fixed, delimiter), delimiter)
    sheet.comments = comments
    if quoted_whole:
        sheet.notes.add("tables.quoted_lines")
    if not encoding and chosen in _ENCODINGS:
        sheet.notes.add("tables.encoding", name=_ENCODINGS[chosen])
    return sheet


def _has_quoted_lines(lines: list[str]) -> bool:
    """A spreadsheet that held each line in one cell saves it in quotes."""
    sample = [line for line in lines[:500] if line.strip()]
    inner = [match[1] for line in sample if (match := _QUOTED_LINE.fullmatch(line))]
    rows = [
        text for text in inner if re.search(r'[,;\t|]["<-]*\d', text) and not re.fullmatch(r"-?[\d.]*,[\d.]*", text)
    ]
    with_own_quotes = any(re.search(r'[,;]""[^"]+""[,;]', text) for text in rows)  # then only those lines are quoted
    return with_own_quotes or len(rows) >= max(len(sample) / 2, 1)


def _find_delimiter(lines: list[str]) -> str:
    sample = [re.sub(r'"[^"]*"', "x", line[:5000]) for line in lines[:500] if line.strip()]
    if dated := [i for i, line in enumerate(sample) if re.match(r"\d+[-/.]\d+[-/.]\d", line)]:
        sample = sample[max(dated[0] - 1, 0) : dated[-1] + 1]  # metadata and footnotes may be parted in any way
    counts = {mark: sum(mark in line for line in sample) for mark in "\t;|,，"}
    # A comma between digits may be a decimal mark, so it does not count against another delimiter.
    plain_commas = sum(bool(re.search(r"(?<!\d),(?! )|,(?![\d ])", line)) for line in sample)
    other = max("\t;|", key=lambda mark: counts[mark])
    if counts[other] > plain_commas and counts[other] >= counts[","] / 2 and counts[other] >= min(2, len(sample)):
        return other
    spaced = sum(len(line.split()) > 1 for line in sample)
    comma = max(",，", key=lambda mark: counts[mark])
    return " " if spaced > 2 * counts[comma] else comma


def _records(lines: Sequence[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            if reader.line_num > start and _swallowed_rows(row, delimiter):
                raise csv.Error
            if row:
                yield start, row
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(
            tr('row {row} has a quote (") that is never closed, or a cell far too long', row=start)
        ) from None


def _swallowed_rows(row: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines is really the rows after a stray quote."""
    inner = [line for cell in row for line in cell.split("\n")[1:]]
    return any(line.count(delimiter) >= max(len(row) - 1, 1) and re.search(r"\d", line) for line in inner)


def _spaced(lines: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
    """Columns separated by spaces. A date and its time are one cell unless the header names both."""
    sample = [line for line in lines[:500] if line.strip()]
    wide = Counter(len(re.split(r"\s{2,}", line.strip())) for line in sample).most_common(1)
    aligned = bool(wide) and wide[0][0] > 1 and wide[0][1] == len(sample)
    split_stamps = any(re.search(r"(?i)(date|日期)\s+(time|时间|时刻)", line) for line in sample)
    for number, line in enumerate(lines, 1):
        if aligned:
            yield number, [cell.strip('"') for cell in re.split(r"\s{2,}", line.strip())]
        else:
            joined = line if split_stamps or '"' in line else _DATE_AND_TIME.sub(r'"\1 \2"', line)
            yield number, [inside or word for inside, word in _WORD.findall(joined)]
