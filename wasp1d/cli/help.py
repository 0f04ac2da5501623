"""`--help` in the language that `--language` names. Its sentences are the commands' docstrings and options' help."""

import contextlib
import io
import re
from collections.abc import Iterator
from typing import Any

import typer

from wasp1d.cli import terminal
from wasp1d.language import adopt, is_chinese
from wasp1d.reporting.common.labels import wrapped
from wasp1d.wording import marked, tr

_VERBATIM = "\b\n"  # starts a paragraph that keeps its lines
_LINE = 76  # letters
# What the library writes around them.
_FRAME = (
    marked("Usage:"),
    marked("Arguments:"),
    marked("Options:"),
    marked("Commands:"),
    marked("Example:"),
    marked("[required]"),
    marked("Show this message and exit."),
)


def show_help(app: typer.Typer, arguments: list[str]) -> None:
    """Print it and exit. The language may be named anywhere in the line, and with no command."""
    words = [part for each in arguments for part in (each.split("=", 1) if each.startswith("--language=") else [each])]
    at = words.index("--language") if "--language" in words else len(words)
    adopt(next(iter(words[at + 1 :]), None))
    top = typer.main.get_command(app)
    for command in _commands(top) if is_chinese() else ():
        command.help = "\n\n".join(map(_translated, _paragraphs(command)))
        command.short_help = command.short_help and tr(_on_one_line(command.short_help))
        for parameter in command.params:
            parameter.help = parameter.help and tr(parameter.help)
    printed = io.StringIO()
    try:
        with contextlib.redirect_stdout(printed):
            top.main([*words[:at], *words[at + 2 :]], prog_name="wasp1d")
    finally:
        terminal.say(re.sub("|".join(map(re.escape, _FRAME)), lambda found: tr(found[0]), printed.getvalue()).rstrip())


def sentences(app: typer.Typer) -> Iterator[str]:
    """For the catalogue."""
    for command in _commands(typer.main.get_command(app)):
        yield from (each.removeprefix(_VERBATIM) for each in _paragraphs(command) if "Example:" not in each)
        yield from (parameter.help for parameter in command.params if parameter.help)


def _commands(command: Any) -> Iterator[Any]:
    yield command
    for each in getattr(command, "commands", {}).values():
        yield from _commands(each)


def _paragraphs(command: Any) -> list[str]:
    return [each if each.startswith(_VERBATIM) else _on_one_line(each) for each in command.help.strip().split("\n\n")]


def _on_one_line(text: str) -> str:
    return " ".join(text.split())


def _translated(paragraph: str) -> str:
    """The library would wrap it by counting a Chinese character as one letter."""
    text = tr(paragraph.removeprefix(_VERBATIM))
    return _VERBATIM + (text if paragraph.startswith(_VERBATIM) else wrapped(text, _LINE, prose=True))
