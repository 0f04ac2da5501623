"""What commands print: results on standard output, and notes and progress on standard error."""

import codecs
import errno
import io
import logging
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TextIO

from wasp1d.reporting.common.labels import format_rows, width, wrapped
from wasp1d.wording import tr

if TYPE_CHECKING:
    from wasp1d.case import Case
    from wasp1d.messages import Prose
    from wasp1d.reporting.common.blocks import Answer, Table

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")  # In a user's text, these could drive the terminal
_GAP = "  "
_LINE = 79  # letters, in a line of prose
_SPELLED = {"°": "deg", "±": "+/-", "²": "2", "³": "3", "µ": "u", "μ": "u", "…": "..."}
_FALLBACK = "wasp1d-spell"  # the name of _spell among the codecs' error handlers


def say(text: object = "") -> None:
    """Print a line of the result."""
    _write(sys.stdout, f"{text}\n")


def note(text: object) -> None:
    """Print a line that is not part of the result."""
    _write(sys.stderr, f"{text}\n")


def notes(items: Iterable[object]) -> None:
    for item in items:
        note(item)


def warnings(attrs: Mapping[Any, Any], case: "Case") -> None:
    """Print a result's warnings, without those that were printed when its case was loaded."""
    from wasp1d.messages import beyond_notes, read_messages

    notes(tr("warning: {message}", message=message) for message in beyond_notes(read_messages(attrs), case.notes))


def prose(text: "Prose") -> None:
    """Print a paragraph, wrapped, if there is one."""
    from wasp1d.messages import in_words

    if text:
        say(wrapped(in_words(text), _LINE, prose=True))


def opening(answer: "Answer | None", apart: bool = False) -> None:
    """Print a verdict, if there is one, before all else. With `apart`, each of its sentences starts a line."""
    if answer:
        prose(answer.question)
        for sentence in answer.text if apart and isinstance(answer.text, list) else [answer.text]:
            prose(sentence)
        prose(answer.cost)
        details(answer)
        say()


def findings(tables: Iterable["Table | None"], answer: "Answer | None" = None) -> None:
    """Print the tables, and then any answer, so that it stays on the screen."""
    for table in filter(None, tables):
        prose(table.caption)
        print_table(table.headers, table.rows, table.digits)
        if table.note:
            prose(table.note)
            say()
    if answer:
        prose(answer.text)
        details(answer)


def details(answer: "Answer") -> None:
    for paragraph in answer.details():
        prose(paragraph)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 3) -> None:
    """Print aligned columns and an empty line. A "\\n" in a header puts its unit on a second line.

    Nothing is ever cut short. What is too wide for a terminal continues below, with the first column repeated.
    """
    from wasp1d.reporting.common.blocks import column_groups

    cells, numeric = format_rows(rows, len(headers), digits)
    heads = [str(header).split("\n") for header in headers]
    depth = max(map(len, heads), default=0)
    columns = [
        _column(head + [""] * (depth - len(head)), [row[index] for row in cells], numeric[index])
        for index, head in enumerate(heads)
    ]
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    for group in column_groups([width(column[0] + _GAP) for column in columns], room + len(_GAP)):
        block = [columns[index] for index in group]
        say("".join(_GAP.join(line).rstrip() + "\n" for line in zip(*block, strict=True)))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, float], None]]:
    """Yield `progress(done, total)`. It draws a bar on a terminal, and nothing in a pipe or a batch log."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def session() -> Iterator[None]:
    """Make any text printable on any console, and show the package's log messages."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_FALLBACK)
    logger, handler = logging.getLogger("wasp1d"), _NoteHandler()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
        _write(sys.stdout, "")


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        text = record.getMessage()
        note(tr("warning: {message}", message=text) if record.levelno >= logging.WARNING else text)


def _spell(error: UnicodeError) -> tuple[str, int]:
    """What a console's encoding lacks: a unit's sign is spelled out, and anything else becomes its escape."""
    assert isinstance(error, UnicodeEncodeError)
    char = error.object[error.start]
    return _SPELLED.get(char, ascii(char)[1:-1]), error.start + 1


codecs.register_error(_FALLBACK, _spell)


def _write(stream: TextIO, text: str) -> None:
    try:
        text = _CONTROLS.sub(" ", text)
        stream.writelines((text[:-1], text[-1:]))  # an unbuffered stream reports a full disk only at the next write
        stream.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # or it would fail again at exit
        # If the reader has gone, as `head` does, the work goes on, so that its files are still written.
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows reports a closed pipe as EINVAL
            raise OSError(tr("Can't write the printed output: {cause}.", cause=error.strerror)) from error


def _column(head: list[str], cells: list[str], numeric: bool) -> list[str]:
    encoding = sys.stdout.encoding or "utf-8"
    texts = [re.sub(r"[\t\n]", " ", text).encode(encoding, _FALLBACK).decode(encoding) for text in head + cells]
    widest = max(map(width, texts))
    texts.insert(len(head), "-" * widest)
    pads = [" " * (widest - width(text)) for text in texts]
    return [pad + text if numeric else text + pad for pad, text in zip(pads, texts, strict=True)]
