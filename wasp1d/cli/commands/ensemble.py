"""`wasp1d ensemble`: many runs over uncertain inputs."""

from typing import Annotated

import typer

from wasp1d.cli import startup
from wasp1d.cli.options import CaseName, OutputFolder, Scheduler, Settings, WithOffice, Workers, load_case
from wasp1d.cli.study import Study


def ensemble(
    case: CaseName,
    output: OutputFolder = None,
    runs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="How many members. Default: ensemble.runs, or 500.")
    ] = None,
    scenarios: Annotated[
        bool, typer.Option("--scenarios", help="Also compare the aeration scenarios for every member.")
    ] = False,
    keep: Annotated[bool, typer.Option("--keep", help="Keep every member's values in ensemble.nc.")] = False,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    office: WithOffice = False,
) -> None:
    """Run many times over uncertain inputs, for bands and the risk of low DO.

    Samples the keys of [ensemble], and gives percentile bands and the probability of missing the DO target, by place
    and month. Writes report.html, ensemble.nc and tables.

    Example:
      wasp1d ensemble town-river --runs 100
      wasp1d ensemble town-river --runs 20 --scenarios
    """
    startup.import_xarray()
    from wasp1d.reporting.ensemble import files, tables, text

    flags = {"runs": runs, "scenarios": scenarios, "keep": keep}
    flagged = [f"ensemble.{key}={str(value).lower()}" for key, value in flags.items() if value]
    loaded = load_case(case, [*(settings or ()), *flagged])
    study = Study("ensemble", loaded, output, workers, scheduler, office=office, names=files.NAMES)
    dataset = study.run()

    from wasp1d.reporting.reports import as_shown

    shown = as_shown(dataset)
    means = [tables.means(shown, states) for states in text.in_groups(shown)]
    study.summarise(shown, text.answer(shown), [tables.misses(shown), *tables.of_scenarios(shown), *means])
    study.write(dataset, files.tables(dataset))
