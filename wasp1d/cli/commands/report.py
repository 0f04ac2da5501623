"""`wasp1d report`: the report of a stored result."""

from pathlib import Path
from typing import Annotated

import typer

from wasp1d.cli import startup, terminal
from wasp1d.cli.options import OutputFile
from wasp1d.language import adopt
from wasp1d.wording import tr


def report(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A .nc file written by `run` or by a study.")],
    output: OutputFile = None,
    river: Annotated[
        str | None, typer.Option(metavar="NAME", help="Follow the water from this tributary's headwater.")
    ] = None,
    figures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write each figure in this folder, as PNG at 300 dpi and as SVG.")
    ] = None,
) -> None:
    """Report a result as a web page, a Word document, a workbook or figures.

    The suffix of -o decides: .html (the default, report.html), .docx or .xlsx. With --figures alone, it writes only
    the figures.

    Example:
      wasp1d run sluice-river
      wasp1d report run.nc -o report.html
      wasp1d report run.nc -o report.docx --figures figures --language zh
      wasp1d report run.nc --river "east brook"
    """
    startup.import_xarray()
    from wasp1d.reporting import reports

    adopt(reports.language_of(file))
    output = output or (None if figures else Path("report.html"))
    reports.write_report(file, output, figures, river)
    terminal.note(tr("Wrote {paths:list}", paths=filter(None, (output, figures))))
