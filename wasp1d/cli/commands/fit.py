"""`wasp1d fit`: rates from bottle tests and field records."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wasp1d import files
from wasp1d.cli import ownership, terminal
from wasp1d.cli.options import (
    Sheet,
    TableFile,
    Where,
    WithOffice,
    add_command,
    advising_flags,
    flag,
    parse_settings,
    parse_where,
)
from wasp1d.cli.study import REPORT
from wasp1d.errors import InputError
from wasp1d.wording import tr

if TYPE_CHECKING:
    from wasp1d.estimate import Fit
    from wasp1d.reporting.common.blocks import Page
    from wasp1d.reporting.office.files import Office

fit = typer.Typer(
    help="Rates from bottle tests and field records.\n\n\b\nExample:\n  wasp1d fit decay bottles.csv -o fit.csv",
    no_args_is_help=True,
)

Output = Annotated[
    Path | None,
    typer.Option(
        "-o", "--output", metavar="PATH", help="A .csv file, with the drawn fit beside it as .html; or a folder."
    ),
]
Read = Annotated[list[str] | None, flag("KEY=VALUE", "A key that says how to read it, such as day_first=true.")]
Time = Annotated[str | None, flag("COLUMN", "The column of times.")]


def decay(
    file: TableFile,
    output: Output = None,
    column: Annotated[str | None, flag("COLUMN", "The column of concentrations.")] = None,
    time: Time = None,
    group: Annotated[list[str] | None, flag("COLUMN", "A column that defines groups. Repeatable.")] = None,
    temperature: Annotated[str | None, flag("DEGREES", "Of the bottles, where the table has none.")] = None,
    residual: Annotated[str | None, flag("MG/L", "The part that never degrades. Default: 0.")] = None,
    river_temperature: Annotated[str | None, flag("DEGREES", "Correct each rate to a river this warm.")] = None,
    river_velocity: Annotated[str | None, flag("M/S", "With --river-depth, adds the bed's term.")] = None,
    river_depth: Annotated[str | None, flag("M", "The river's mean depth.")] = None,
    river_theta: Annotated[float | None, flag("NUMBER", "Of that correction. Default: 1.017.")] = None,
    bed_activity: Annotated[float | None, flag("NUMBER", "Of that correction. Default: 0.03.")] = None,
    sheet: Sheet = None,
    where: Where = None,
    read: Read = None,
    office: WithOffice = False,
) -> None:
    """First-order decay rates, and their temperature coefficient.

    FILE holds bottle readings (such as site, temperature, replicate, day, COD; or a column a bottle; or a column a
    day), or pairs of stations (upstream, downstream, travel time), or rates already worked out (site, temperature, K).

    Example:
      wasp1d example beiyun-rates rates
      wasp1d fit decay rates/bottles.csv -o fit.csv
    """
    _run("decay", **locals())


def reaeration(
    file: TableFile,
    output: Output = None,
    elevation: Annotated[str | None, flag("M", "Of the site. Default: sea level.")] = None,
    pressure: Annotated[str | None, flag("VALUE", 'Of the air, such as "523 mmHg", in place of that.')] = None,
    salinity: Annotated[str | None, flag("G/KG", "Default: 0.")] = None,
    window: Annotated[str | None, flag("FROM-TO", "The dark hours. Default: 20:00-05:00.")] = None,
    start: Annotated[str | None, flag("DATE", "The evening of the first night.")] = None,
    end: Annotated[str | None, flag("DATE", "The evening of the last night.")] = None,
    column: Annotated[str | None, flag("COLUMN", "The column of dissolved oxygen.")] = None,
    temperature: Annotated[str | None, flag("COLUMN", "The column of water temperature, or a number.")] = None,
    time: Time = None,
    utc_offset: Annotated[float | None, flag("HOURS", "Of local time, where the stamps carry a zone.")] = None,
    sheet: Sheet = None,
    where: Where = None,
    read: Read = None,
    office: WithOffice = False,
) -> None:
    """The reaeration rate, night by night, from a record of DO and temperature.

    Example:
      wasp1d example beiyun-rates rates
      wasp1d fit reaeration rates/logger.csv --elevation 0 --window 19:30-05:30 -o fit.csv
    """
    _run("reaeration", **locals())


def settling(
    file: TableFile,
    output: Output = None,
    area: Annotated[str | None, flag("M2", "Of a trap's mouth, where the table has none.")] = None,
    time: Annotated[str | None, flag("COLUMN", "The column of how long each trap was out.")] = None,
    concentration: Annotated[str | None, flag("COLUMN", "The column of suspended matter in the water.")] = None,
    mass: Annotated[str | None, flag("COLUMN", "The column of the mass caught.")] = None,
    sheet: Sheet = None,
    where: Where = None,
    read: Read = None,
    office: WithOffice = False,
) -> None:
    """Settling velocities from sediment traps.

    Example:
      wasp1d example beiyun-rates rates
      wasp1d fit settling rates/traps.csv
    """
    _run("settling", **locals())


def factors(
    file: TableFile,
    output: Output = None,
    response: Annotated[str | None, flag("COLUMN", "The column to explain. Default: the rate.")] = None,
    factor: Annotated[list[str] | None, flag("COLUMN", "Repeatable. Default: every other number.")] = None,
    components: Annotated[int | None, flag("N", "Default: as many as predict best, up to 3.")] = None,
    sheet: Sheet = None,
    where: Where = None,
    read: Read = None,
    office: WithOffice = False,
) -> None:
    """The factors behind a rate: correlations, and partial least squares with VIP scores.

    Example:
      wasp1d fit factors sites.csv --response K -o factors
    """
    _run("factors", **locals())


def conversion(
    file: TableFile,
    output: Output = None,
    measured: Annotated[str | None, flag("COLUMN", "What you have, such as TOC.")] = None,
    wanted: Annotated[str | None, flag("COLUMN", "What you need. Default: COD.")] = None,
    value: Annotated[list[float] | None, flag("NUMBER", "A measurement to convert. Repeatable.")] = None,
    sheet: Sheet = None,
    where: Where = None,
    read: Read = None,
    office: WithOffice = False,
) -> None:
    """A straight line from one measurement to another, such as TOC to COD.

    Rows with both fit the line, and rows with only the first are converted.

    Example:
      wasp1d fit conversion toc.csv --value 21.5
    """
    _run("conversion", **locals())


for _command in (decay, reaeration, settling, factors, conversion):
    add_command(fit, _command.__name__, _command)


def _run(
    kind: str,
    file: Path,
    output: Path | None,
    where: list[str] | None,
    read: list[str] | None,
    office: bool,
    **options: Any,
) -> None:
    from wasp1d import estimate
    from wasp1d.reporting.fit.page import answer, fit_page
    from wasp1d.reporting.fit.tables import tables
    from wasp1d.reporting.office.files import Office

    given = {name: value for name, value in options.items() if value is not None}
    given |= ({"where": parse_where(where)} if where else {}) | parse_settings(read, "--read")
    output = output or (Path("fit") if office else None)
    if output:
        folder, *names = _places(output)
        files.check_folder(folder, names, [file])
        documents = _office(folder, names[1]) if office else Office()
        documents.check([file])
    with advising_flags():
        result = estimate.fit(kind, file, **given)

    terminal.notes(result.notes)
    terminal.opening(answer(result))
    terminal.findings(tables(result).values())
    if result.case_lines:
        terminal.say(f"{tr('For the case file:')}\n\n{result.case_lines}")
    if output:
        _write(result, fit_page(result, file, given), file, output, documents)
    else:
        terminal.note("\n" + tr("Add -o fit.csv to save the table and draw the fit."))


def _write(result: "Fit", page: "Page", source: Path, output: Path, office: "Office") -> None:
    from wasp1d.reporting.common.blocks import is_page
    from wasp1d.reporting.common.spreadsheet import write_csv

    folder, table_name, page_name = _places(output)
    details = result.details if page_name == REPORT else {}
    frames = {table_name: result.table} | {f"fit_{name}.csv": table for name, table in details.items()}
    for name, frame in frames.items():
        is_own = partial(ownership.is_from_fit, page=folder / page_name, columns=frame.columns)
        files.check_file(folder / name, [source], is_own)
    files.check_file(folder / page_name, [source], is_page)
    with files.whole_folder(folder) as staging:
        for name, frame in frames.items():
            write_csv(frame, staging / name)
        page.write(staging / page_name)
    office.write(page)
    terminal.note("\n" + tr("Wrote {paths:list}", paths=[folder / table_name, folder / page_name, *office.paths]))


def _office(folder: Path, page_name: str) -> "Office":
    """Named like the page, where the user named that."""
    from wasp1d.reporting.office.files import Office

    stem = Path(page_name).stem
    own = Office(folder / f"{stem}.docx", folder / f"{stem}.xlsx", folder / f"{stem}-figures")
    return Office.inside(folder) if page_name == REPORT else own


def _places(output: Path) -> tuple[Path, str, str]:
    """The folder, and the names of the table and the page in it."""
    suffix = "" if output.is_dir() else output.suffix.lower()
    if suffix == ".csv":
        return output.parent, output.name, f"{output.stem}.html"
    if suffix == ".html":
        return output.parent, f"{output.stem}.csv", output.name
    if suffix in (".xlsx", ".xls", ".txt", ".tsv", ".png", ".svg", ".pdf", ".nc", ".json", ".toml"):
        raise InputError(
            tr(
                "-o {path}: a fit is saved as CSV and HTML. Give a name that ends in .csv, or a folder. "
                "--office adds a Word document, "
                "a workbook and the figures.",
                path=output,
            )
        )
    return output, "fit.csv", REPORT
