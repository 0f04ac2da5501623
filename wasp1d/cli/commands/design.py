"""`wasp1d design`: the cheapest aerators for a DO target."""

from dataclasses import replace

import typer

from wasp1d.cli import startup
from wasp1d.cli.options import CaseName, OutputFolder, Scheduler, Settings, WithOffice, Workers, load_case
from wasp1d.cli.study import CASE_FILE, Study


def design(
    case: CaseName,
    output: OutputFolder = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    office: WithOffice = False,
) -> None:
    """Find the cheapest aerators that meet a DO target.

    Chooses the number, places and schedule of the units in [design]. Writes the case with them in it as case.toml,
    report.html and tables. If no design can meet the target, it says where and why, and exits with status 1.

    Example:
      wasp1d design town-river -o design
      wasp1d design town-river --set design.target=3 --set design.effort=200
    """
    startup.import_xarray()
    from wasp1d.messages import in_words, read_messages
    from wasp1d.reporting.design import files, tables, text

    loaded = load_case(case, settings)
    study = Study("design", loaded, output, workers, scheduler, office=office, names=[CASE_FILE, *files.NAMES])
    result = study.run()

    from wasp1d.studies.design.writing import verified_text

    possible = result.attrs["status"] != "impossible"
    designed = {CASE_FILE: verified_text(loaded, result, study.folder)} if possible else {}
    answer = text.verdict(result)
    answer = replace(answer, detail=in_words([answer.detail, *read_messages(result.attrs, "obstacles")]))
    study.summarise(result, answer, [tables.aerator_table(result)])
    study.write(result, {**designed, **files.tables(result)})
    if not possible:
        raise typer.Exit(1)
