"""`wasp1d run`: one simulation, streamed to a file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wasp1d import files
from wasp1d.cli import ownership, startup, terminal
from wasp1d.cli.options import CaseName, OutputFile, Settings, SkipGridCheck, WithOffice, load_case
from wasp1d.cli.study import REPORT, finish_folder
from wasp1d.errors import InputError
from wasp1d.wording import tr

if TYPE_CHECKING:
    from wasp1d.reporting.office.files import Office

TABLES = ("stations.csv", "monthly.csv", "budget.csv", "classes.csv")


def run(
    case: CaseName,
    output: OutputFile = None,
    settings: Settings = None,
    no_grid_check: SkipGridCheck = False,
    folder: Annotated[
        Path | None, typer.Option("--tables", metavar="DIR", help="Also write the report and tables in this folder.")
    ] = None,
    office: WithOffice = False,
) -> None:
    """Simulate a case once, and write run.nc.

    It prints a summary by reach, the mass budget, the classes and the fit to any observations. --office writes in the
    folder of --tables, which is then by default that of the result.

    Example:
      wasp1d run streeter-phelps -o run.nc
      wasp1d report run.nc
      wasp1d run streeter-phelps --tables out
    """
    from wasp1d.reporting.office.files import Office

    loaded, output = load_case(case, settings), output or Path("run.nc")
    if output.suffix.lower() in (".csv", ".html", ".xlsx", ".xls", ".toml", ".txt"):
        raise InputError(tr("-o {output}: a run is saved as NetCDF. Give a name that ends in .nc.", output=output))
    files.check_file(output, loaded.input_paths)
    folder = folder or (output.parent if office else None)
    documents = Office.inside(folder) if folder and office else Office()
    if folder:
        files.check_folder(folder, (REPORT, *TABLES), loaded.input_paths, ownership.is_from_study)
        documents.check(loaded.input_paths)

    from wasp1d import simulation
    from wasp1d.reporting.run import tables, text
    from wasp1d.results.reading import is_result
    from wasp1d.results.store import FileResult
    from wasp1d.studies import grid_check

    with files.whole_file(output, is_result) as path, FileResult(path) as result:
        with terminal.progress_bar(tr("run", "of a progress bar")) as progress:
            simulation.run(loaded, progress=progress, into=result, storms=True, inputs=True)
        if not no_grid_check:
            with terminal.progress_bar(tr("grid check")) as progress:
                grid_check.check_run(loaded, result, progress)
        found, opening, worst = tables.all_tables(result), text.opening(result), text.beside_opening(result)

    if loaded.title:
        terminal.say(f"{loaded.title}\n")
    terminal.opening(opening)
    terminal.findings(found, worst)
    terminal.warnings(result.attrs, loaded)
    if folder:
        terminal.note(tr("Wrote {path}", path=output))
        _write_tables(output, folder, documents)
    else:
        terminal.note(tr("Wrote {path}. `wasp1d report` draws it.", path=output))


def _write_tables(result: Path, folder: Path, office: "Office") -> None:
    startup.import_xarray()
    from wasp1d.reporting.common.spreadsheet import write_csv
    from wasp1d.reporting.reports import page_of
    from wasp1d.reporting.run.files import tables
    from wasp1d.results.reading import open_result

    with open_result(result) as dataset:
        page = page_of(dataset)
        with files.whole_folder(folder, ownership.is_from_study) as staging:
            page.write(staging / REPORT)
            for name, frame in tables(dataset).items():
                write_csv(frame, staging / name)
        finish_folder(folder, page, TABLES, office)
