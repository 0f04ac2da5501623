"""`wasp1d calibrate`: parameters fitted to observations."""

from typing import Annotated

import typer

from wasp1d.cli import startup, terminal
from wasp1d.cli.options import CaseName, OutputFolder, Scheduler, Settings, WithOffice, Workers, load_case
from wasp1d.cli.study import CASE_FILE, Study

Method = Annotated[
    str,
    typer.Option(
        "--method", metavar="NAME", help="local: least squares. global: differential evolution first, with more runs."
    ),
]
Starts = Annotated[int, typer.Option("--starts", metavar="N", min=1, help="How many starts the local method takes.")]
Seed = Annotated[int, typer.Option("--seed", metavar="N", min=0, help="Seed of the starts and of samples.csv.")]


def calibrate(
    case: CaseName,
    output: OutputFolder = None,
    method: Method = "local",
    starts: Starts = 3,
    seed: Seed = 1,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    office: WithOffice = False,
) -> None:
    """Fit parameters to observations, and say how good the fit is and how well the data determine them.

    Fits the keys of [calibration] to what the stations observed before validate_from, and scores the rest. Writes the
    fitted case.toml, report.html, tables, and samples.csv for `wasp1d ensemble`.

    Example:
      wasp1d calibrate bohai-sea -o fitted
      wasp1d ensemble fitted/case.toml --runs 100
    """
    startup.import_xarray()
    from wasp1d.reporting.calibration import tables, text

    loaded = load_case(case, settings)
    study = Study("calibrate", loaded, output, workers, scheduler, office=office, names=[CASE_FILE, *tables.NAMES])
    fit = study.run(method=method, starts=starts, seed=seed)
    from wasp1d.studies.calibration.fitted import fitted_text

    terminal.opening(text.verdict(fit), apart=True)
    study.summarise(fit, text.answer(fit), [tables.parameter_table(fit), tables.fit_table(fit)])
    study.write(fit, {CASE_FILE: fitted_text(loaded, fit, study.folder), **tables.files(fit)})
