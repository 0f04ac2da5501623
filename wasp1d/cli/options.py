"""The arguments and options that commands share."""

import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wasp1d.cli import terminal
from wasp1d.errors import InputError
from wasp1d.language import LANGUAGES, adopt, chosen_language
from wasp1d.wording import tr

if TYPE_CHECKING:
    from wasp1d.case import Case

CaseName = Annotated[str, typer.Argument(metavar="CASE", help="A case file, its folder, or a bundled case's name.")]
OutputFile = Annotated[Path | None, typer.Option("-o", "--output", metavar="FILE", help="The file to write.")]
OutputFolder = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="DIR", help="The folder to write in. Default: the command's name."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a key, as in kinetics.cod_decay=0.3; none removes it. Repeatable."
    ),
]
Workers = Annotated[
    int | None, typer.Option("--workers", metavar="N", min=1, help="How many runs at once. Default: one a core.")
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]
SkipGridCheck = Annotated[
    bool, typer.Option("--no-grid-check", help="Leave out the second run, on shorter cells, that checks the figures.")
]
WithOffice = Annotated[
    bool, typer.Option("--office", help="Also write report.docx, results.xlsx, and the figures in figures/.")
]
Language = Annotated[
    str | None, typer.Option("--language", metavar="en|zh", help="English or Chinese. Default: the case's, or en.")
]
TableFile = Annotated[Path, typer.Argument(metavar="FILE", help="CSV, text, Excel or NetCDF.", readable=False)]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="A workbook's sheet, by name or number.")]
Where = Annotated[list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Keep only these rows. Repeatable.")]


def flag(metavar: str, meaning: str) -> Any:
    """An option that is named for its parameter."""
    return typer.Option(metavar=metavar, help=meaning, show_default=False)


def add_command(app: typer.Typer, name: str, command: Callable[..., None]) -> None:
    """Add a function or a group. A paragraph of its docstring with an indented line keeps its layout in the help."""
    if isinstance(command, typer.Typer):
        app.add_typer(command, name=name, short_help=(command.info.help or "").split("\n")[0])
        return
    paragraphs = (inspect.getdoc(command) or "").split("\n\n")
    text = "\n\n".join(f"\b\n{part}" if "\n " in f"\n{part}" else part for part in paragraphs)
    app.command(name, help=text, short_help=paragraphs[0])(_with_language(command))


def _with_language(command: Callable[..., None]) -> Callable[..., None]:
    """Every command takes --language. It holds until `main` returns, so that errors are in it too."""

    @wraps(command)
    def spoken(language: str | None, **arguments: Any) -> None:
        if language is not None and language not in LANGUAGES:
            raise InputError(f"--language {language}: expected en (English) or zh (中文)")
        adopt(language)
        command(**arguments)

    signature = inspect.signature(command)
    option = inspect.Parameter("language", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Language)
    spoken.__signature__ = signature.replace(parameters=[*signature.parameters.values(), option])  # type: ignore[attr-defined]
    return spoken


def load_case(name: str, settings: list[str] | None = None) -> "Case":
    """The case with each `--set` applied. Its warnings go to standard error."""
    case = read_case(name, settings)
    terminal.notes(note for note in case.notes if note.warning)
    return case


def read_case(name: str, settings: list[str] | None) -> "Case":
    """From here on the command speaks the case's language, which --language replaces."""
    from wasp1d.case import load

    language = chosen_language()
    case = load(name, parse_settings(settings) | ({"language": language} if language else {}))
    adopt(case.language)
    return case


def parse_settings(settings: list[str] | None, option: str = "--set") -> dict[str, Any]:
    """Each KEY=VALUE, with the value read as in a case file."""
    from wasp1d.case import parse_setting

    return dict(parse_setting("=".join(_halves(each, option, "KEY"))) for each in settings or ())


@contextmanager
def advising_flags() -> Iterator[None]:
    """The errors of a table advise keys of a case file. These commands take them as flags."""
    try:
        yield
    except InputError as error:
        advice = re.sub(r'\bsheet = ["“](.*?)["”]', r'--sheet "\1"', str(error))
        error.args = (re.sub(r'\bwhere = \{ ["“](.*?)["”] = ["“](.*?)["”] \}', r'--where "\1=\2"', advice),)
        raise


def parse_where(conditions: list[str] | None) -> dict[str, list[str]]:
    """The values to keep, by column."""
    found: dict[str, list[str]] = {}
    for column, value in (_halves(each, "--where", "COLUMN") for each in conditions or ()):
        found.setdefault(column, []).append(value)
    return found


def _halves(text: str, option: str, left: str) -> tuple[str, str]:
    """An empty value is refused: it is what a shell makes of a variable that was never set."""
    name, _, value = (part.strip() for part in text.partition("="))
    if not (name and value):
        raise InputError(
            tr(
                "{option} {text}: expected {left}=VALUE. Put it in quotes if it holds a space.",
                option=option,
                text=text,
                left=left,
            )
        )
    return name, value
