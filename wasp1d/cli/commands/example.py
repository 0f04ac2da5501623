"""`wasp1d example`: the bundled cases."""

from pathlib import Path
from typing import Annotated

import typer

from wasp1d.cli import terminal
from wasp1d.wording import tr


def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Left out: list them all.")] = None,
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="Default: a folder of its name.")] = None,
) -> None:
    """List the bundled cases, or copy one out to edit.

    Example:
      wasp1d example
      wasp1d example town-river my-river
    """
    from wasp1d.case import bundled

    if name is None:
        terminal.print_table([tr("Name"), tr("What it is")], list(bundled.examples().items()))
        terminal.note(tr("Copy one out with: wasp1d example NAME [DIR]"))
        return
    target = bundled.example(name, folder)
    terminal.say(tr("Copied {name} to {target}. Its README.md says what it shows.", name=name, target=target))
    if (target / "case.toml").is_file():
        terminal.say(
            tr("Edit {path}, then give that path to `wasp1d check` and `wasp1d run`.", path=target / "case.toml")
        )
