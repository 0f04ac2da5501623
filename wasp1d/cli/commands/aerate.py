"""`wasp1d aerate`: what each DO target buys and takes."""

from wasp1d.cli import startup
from wasp1d.cli.options import (
    CaseName,
    OutputFolder,
    Scheduler,
    Settings,
    SkipGridCheck,
    WithOffice,
    Workers,
    load_case,
)
from wasp1d.cli.study import Study

RECOMMENDED = "recommended.toml"


def aerate(
    case: CaseName,
    output: OutputFolder = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_grid_check: SkipGridCheck = False,
    office: WithOffice = False,
) -> None:
    """Compare aeration scenarios: what each buys, and what it takes.

    Runs the baseline, each DO target of [aeration] in each season, and each [[scenario]], and recommends one. Writes
    report.html, comparison.csv, scenarios.nc and further tables, and the recommended scenario as the case
    recommended.toml.

    Example:
      wasp1d aerate town-river -o out
      wasp1d aerate town-river --set aeration.limits.do=3
    """
    startup.import_xarray()
    from wasp1d.case import case_text
    from wasp1d.reporting.aeration import files, tables, text

    loaded = load_case(case, settings)
    names = [*files.NAMES, RECOMMENDED]
    study = Study("aerate", loaded, output, workers, scheduler, office=office, names=names, dataset_name="scenarios.nc")
    dataset = study.run()
    if not no_grid_check:
        study.check_grid(dataset)

    from wasp1d.reporting.common.scenarios import with_shown_names
    from wasp1d.studies.aeration.writing import recommended_case

    chosen, shown = recommended_case(loaded, dataset), with_shown_names(dataset)
    study.summarise(shown, text.verdict(shown), tables.in_brief(shown))
    study.write(dataset, files.tables(dataset) | ({RECOMMENDED: case_text(chosen, study.folder)} if chosen else {}))
