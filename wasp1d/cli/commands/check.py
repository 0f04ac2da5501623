"""`wasp1d check`: how a case was read."""

from pathlib import Path
from typing import Annotated

import typer

from wasp1d import files
from wasp1d.cli import terminal
from wasp1d.cli.options import CaseName, Settings, read_case
from wasp1d.errors import InputError
from wasp1d.wording import tr

PageFile = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="FILE", help="Also write a web page that draws the river.")
]


def check(case: CaseName, settings: Settings = None, output: PageFile = None) -> None:
    """Show how a case was read, without running it.

    It prints the cells, flows and travel times, each input's unit, range and gaps, what was converted or dropped, and
    what looks doubtful. Where the bed has levels, it sketches the long profile and the sections.

    Example:
      wasp1d check sluice-river --set grid.cell_length=100
      wasp1d check tidal-canals -o check.html
    """
    from wasp1d.studies import inspection

    loaded = read_case(case, settings)
    if output and output.suffix.lower() not in (".html", ".htm"):
        raise InputError(tr("-o {output}: this is a web page. Give a name that ends in .html.", output=output))
    found = inspection.check(loaded)
    terminal.say(found)
    terminal.say()
    if output:
        from wasp1d.reporting.channels.page import blocks, page
        from wasp1d.reporting.common.blocks import is_page

        files.check_file(output, loaded.input_paths, is_page)
        drawn = blocks(*found.river) if found.river and loaded.rivers else []
        page(loaded.title, found.description, found.notes, found.warnings, drawn).write(output)
        terminal.note(tr("Wrote {path}", path=output))
    elif any(reach.has_datum for reach in loaded.reaches):
        terminal.note(tr("Add -o check.html for a page that draws the network, the long profiles and the sections."))
    terminal.say(tr("The case can run, but read the warnings above." if found.warnings else "The case can run."))
