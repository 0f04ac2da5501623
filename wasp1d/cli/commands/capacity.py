"""`wasp1d capacity`: allowable loads."""

import json

from wasp1d.cli import startup, terminal
from wasp1d.cli.options import (
    CaseName,
    OutputFolder,
    Scheduler,
    Settings,
    SkipGridCheck,
    WithOffice,
    Workers,
    read_case,
)
from wasp1d.cli.study import Study

ALLOWED_CASE = "allowed.toml"


def capacity(
    case: CaseName,
    output: OutputFolder = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_grid_check: SkipGridCheck = False,
    office: WithOffice = False,
) -> None:
    """Find the load that each outfall may discharge, and the cut it needs.

    Keeps the limits of [capacity], and verifies the answer by a forward run. Writes capacity.csv, report.html, further
    tables, and the verified case as allowed.toml.

    Example:
      wasp1d capacity luo-river -o loads
      wasp1d capacity luo-river --set capacity.share=largest
    """
    startup.import_xarray()
    from wasp1d.case import case_text
    from wasp1d.reporting.capacity import tables, text
    from wasp1d.studies.capacity.conditions import notes_that_apply

    loaded = read_case(case, settings)
    terminal.notes(note for note in notes_that_apply(loaded) if note.warning)
    study = Study("capacity", loaded, output, workers, scheduler, office=office, names=[*tables.NAMES, ALLOWED_CASE])
    result = study.run(grid_check=not no_grid_check)

    makers = (tables.month_table, tables.outfall_table, tables.unit_table, tables.limit_table)
    shown = tables.with_shown_names(result)
    study.summarise(shown, text.answer(shown), (make(shown) for make in makers))
    verified = loaded.replace(json.loads(result.attrs["changes"]))
    study.write(result, {**tables.files(result), ALLOWED_CASE: case_text(verified, study.folder)})
