"""`wasp1d report`: the page for a stored result."""

from pathlib import Path
from typing import Annotated

import typer

from wasp1d.cli import terminal
from wasp1d.cli.options import OutputFile
from wasp1d.language import adopt
from wasp1d.wording import tr


def report(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A .nc file written by `run` or by a study.")],
    output: OutputFile = None,
    river: Annotated[
        str | None, typer.Option(metavar="NAME", help="Follow the water from this tributary's headwater.")
    ] = None,
) -> None:
    """Draw a result as one HTML page that works offline.

    Example:
      wasp1d run sluice-river
      wasp1d report run.nc -o report.html
      wasp1d report run.nc --river "east brook"
    """
    from wasp1d.reporting import reports

    adopt(reports.language_of(file))
    terminal.note(tr("Wrote {path}", path=reports.report(file, output or "report.html", river=river)))
