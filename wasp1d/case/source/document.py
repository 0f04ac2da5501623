"""A case as the user wrote it: the text, its tables, and where each mistake stands in it."""

import os
import re
import tomllib
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wasp1d.case.source.file_cache import FileCache
from wasp1d.case.source.lines import line_numbers
from wasp1d.case.source.place import Memo, Problem, Steps
from wasp1d.case.source.toml_text import escape_paths, without_paste_marks
from wasp1d.errors import InputError
from wasp1d.language import adopt, speaking
from wasp1d.tables import decode
from wasp1d.wording import clauses, fold, located, tr

STANDARDS = {"gb3838": "GB 3838", "gb3097": "GB 3097"}
_LARGEST_FILE = 200e6  # bytes
_MOST_SHOWN = 40


class Row(dict):
    origin = ""  # its file and row, for messages


class Rows(list):
    spec: dict[str, Any]  # what the case said in their place


@dataclass
class Document:
    path: str | None  # None for a dict
    text: str
    original: dict[str, Any]  # the tables as loaded
    tree: dict[str, Any]  # and with every change since
    files: FileCache
    memo: Memo = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"memo": {}}  # it goes by the identity of objects

    def error(self, problems: list[Problem]) -> InputError:
        """One error for all the mistakes, in the order of the file."""
        lines = line_numbers(self.text)
        found = [(*self._locate(problem.steps, lines), problem) for problem in dict.fromkeys(problems)]
        found.sort(key=lambda item: item[0])
        messages = [located(*filter(None, (where, problem.key, problem.text))) for _, where, problem in found]
        if len(messages) == 1:
            return InputError(messages[0])
        more = [tr("and {count} more", count=len(messages) - _MOST_SHOWN)] * (len(messages) > _MOST_SHOWN)
        return InputError(
            "\n  ".join([tr("the case has {count} mistakes:", count=len(messages)), *messages[:_MOST_SHOWN], *more])
        )

    def _locate(self, steps: Steps, lines: dict[Steps, int]) -> tuple[int, str]:
        """The line and a description of the place. A key that is missing has the line of its table."""
        name = _short(self.path) if self.path else ""
        now: Any = self.tree
        then: Any = self.original
        trail: Steps = ()
        line, row = 0, ""
        for step in steps:
            if isinstance(step, int) and isinstance(now, list):
                now = now[step]
                step = _original_index(now, step, then)
                then = then[step] if isinstance(then, list) and step < len(then) else None
            else:
                now, then = (table.get(step) if isinstance(table, dict) else None for table in (now, then))
            trail = (*trail, step)
            line = lines.get(trail, line)
            row = now.origin if isinstance(now, Row) else row
        if not row and now is not then and not (isinstance(now, dict | list) and isinstance(then, dict | list)):
            return 0, tr("{name}, as changed", name=name) if name else ""
        return line, row or (tr("{name}, line {line}", name=name, line=line) if line else name)


def read_document(path: Path) -> Document:
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise InputError(
                tr(
                    "{path} is over {size:.0f} MB; long series belong in separate table files",
                    path=path,
                    size=_LARGEST_FILE / 1000000.0,
                )
            )
        text = without_paste_marks(escape_paths(_decode(path.read_bytes(), path)))
    except OSError as error:
        raise InputError(tr("cannot read {path}: {cause}", path=path, cause=error.strerror or error)) from None
    try:
        tree = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        stated = re.search(r"""(?m)^ *language *= *["'](\w+)""", text)
        with speaking(None):
            adopt(stated and stated[1])
            raise InputError(_syntax_message(str(error), text, path)) from None
    absolute = Path(os.path.abspath(path))  # noqa: PTH100 - a link to a case keeps its own folder
    return Document(str(absolute), text, tree, tree, FileCache(str(absolute.parent)))


def standard_name(written: str) -> str | None:
    """The built-in standard that this names, with or without its year. None for a file."""
    return None if "." in written else STANDARDS.get(re.sub("(2002|1997)$", "", fold(written)))


def with_paths(node: Any, change: Callable[[str], str], key: str = "") -> Any:
    """A tree with every path in it changed."""
    if isinstance(node, str):
        is_path = key.rpartition(".")[2] == "file" or (key == "standard" and not standard_name(node))
        return change(node) if is_path else node
    if isinstance(node, dict) and key != "where":
        node = copy(node)
        node.update({name: with_paths(value, change, name) for name, value in node.items()})
    elif isinstance(node, list) and node and isinstance(node[0], dict):
        node = copy(node)
        node[:] = [with_paths(item, change) for item in node]
        if isinstance(node, Rows):
            node.spec = with_paths(node.spec, change)
    return node


def paths_in(node: Any) -> list[str]:
    """Each path in a tree once, as it is written."""
    named: dict[str, str] = {}
    with_paths(node, lambda written: named.setdefault(written.strip(), written))
    return list(named)


def file_name(path: str) -> str:
    """Without its folders, whichever system wrote it."""
    return re.split(r"[/\\]", path.strip())[-1]


def _decode(content: bytes, path: Path) -> str:
    if content[:4] in (b"PK\x03\x04", b"\x89HDF", b"\xd0\xcf\x11\xe0", b"CDF\x01", b"CDF\x02"):
        raise InputError(tr("{path} is a workbook or a result, not a case; a case is a text file in TOML", path=path))
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        try:
            text = decode(content)
        except InputError as error:
            raise InputError(located(path, error)) from None
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _syntax_message(error: str, text: str, path: Path) -> str:
    match = re.search(r"\s*\(at line (\d+), column \d+\)", error)
    if not match:
        return tr(
            "{path}: not valid TOML: {error}; look for a bracket or quote that is not closed",
            path=path,
            error=error[:200],
        )
    line = text.split("\n")[int(match[1]) - 1].strip()
    hints = (
        ("[“”‘’，＝【】：]", tr("quotes, commas and brackets must be the plain ones of an English keyboard")),
        (r"\\", tr("write a backslash as / or put the text in single quotes")),
        (r"= *\d{4}[-/]\d\d?[-/]\d", tr("a date is written 2012-03-05, and a time 2012-03-05T14:30:00")),
        (r"= *-?[\d.]+ *[^\W\d]", tr('a number with a unit needs quotes, as in "3.39 km"')),
        (
            r"= *-?(\.\d|\d+,\d|\d+\.(?!\d))",
            tr("a number is written 0.5 or 1500, with digits on both sides of any point"),
        ),
        (r"= *[^\W\d]", tr("text needs quotes")),
        (r"(^|[{,]) *\w*[^\x00-\x7f]\w* *=", tr("a key in Chinese or with accents needs quotes")),
    )
    if re.search("overwrite|twice", error):
        hint = tr("; each key and [section] may appear only once, and a list's entries have [[double brackets]]")
    else:
        hint = next(
            (clauses("", advice) for pattern, advice in hints if re.search(pattern, line.partition("#")[0])), ""
        )
    return tr(
        "{path}, line {number}: not valid TOML ({error}): {line}{hint}",
        path=path,
        number=match[1],
        error=error[: match.start()],
        line=line[:120],
        hint=hint,
    )


def _original_index(entry: Any, index: int, entries: Any) -> int:
    """Where an entry stood before others were removed."""
    if not isinstance(entries, list) or not isinstance(entry, dict):
        return index
    same = [i for i, old in enumerate(entries) if isinstance(old, dict) and old.get("name") == entry.get("name")]
    return index if index in same or not same else same[0]


def _short(path: str) -> str:
    return str(Path(path).relative_to(Path.cwd())) if Path(path).is_relative_to(Path.cwd()) else path
