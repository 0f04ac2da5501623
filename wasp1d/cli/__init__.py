"""The command line: parse, call, print.

A command is a module here with a function of the same name (or a Typer, for a group), and a docstring with an example.
Every one is imported for `--help`, so each imports what is heavy inside its function.
"""

import signal
import sys
import threading
import traceback
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from wasp1d.cli import startup, terminal
from wasp1d.cli.options import add_command
from wasp1d.errors import InputError
from wasp1d.language import adopt, speaking
from wasp1d.version import VERSION
from wasp1d.wording import tr

COMMANDS = (
    "example",
    "check",
    "table",
    "run",
    "aerate",
    "design",
    "calibrate",
    "sensitivity",
    "ensemble",
    "capacity",
    "fit",
    "report",
)

ABOUT = """Simulate a river's COD, nitrogen and oxygen, and find what aeration buys.

\b
Start here:
  wasp1d aerate town-river -o out     then open out/report.html
  wasp1d example town-river my-river  a copy to edit
  wasp1d COMMAND --help               in Chinese with --language zh
"""

INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command, and exit with 0 if it is done, 2 for bad input and 1 for anything else."""
    owns_process = arguments is None
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if threading.current_thread() is threading.main_thread():
        # A batch system stops a job with SIGTERM: unwind as for Ctrl-C, so that no temporary file stays.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    with terminal.session(), startup.trimmed(owns_process), speaking(None):
        status = _status(arguments or ["--help"])
        if status == INTERRUPTED:
            terminal.note(tr("Stopped."))
    sys.exit(status)


def _status(arguments: list[str]) -> int | str | None:
    try:
        if {"-h", "--help"} & {*arguments} and any(each.startswith("--language") for each in arguments):
            from wasp1d.cli.help import show_help

            show_help(_app(), arguments)
        _app()(arguments, prog_name="wasp1d")
    except SystemExit as stop:
        return stop.code
    except InputError as error:
        adopt(error.language)
        terminal.note(tr("error: {error}", error=error))
        return 2
    except KeyboardInterrupt:
        return INTERRUPTED
    except MemoryError:
        terminal.note(tr("error: out of memory. Use a longer output_every or cell_length, or fewer --workers."))
        return 1
    except OSError as error:
        terminal.note(tr("error: {error}", error=error))
        return 1
    except Exception:
        terminal.note(traceback.format_exc())
        terminal.note(tr("error: this is a bug in wasp1d {version}. Please report it.", version=VERSION))
        return 1
    return 0


class _InOrder(typer.core.TyperGroup):
    """Lists commands in the order of a study's work. Typer would put the groups last."""

    def list_commands(self, ctx: object) -> list[str]:
        return sorted(self.commands, key=COMMANDS.index)


def _app() -> typer.Typer:
    app = typer.Typer(
        cls=_InOrder,
        help=ABOUT,
        add_completion=False,
        rich_markup_mode=None,  # Importing rich would double the time that --help takes
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_top_level)
    for name in COMMANDS:
        add_command(app, name, getattr(import_module(f"wasp1d.cli.commands.{name}"), name))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        terminal.say(f"wasp1d {VERSION}")
        raise typer.Exit


def _top_level(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Holds the options that come before a command."""
