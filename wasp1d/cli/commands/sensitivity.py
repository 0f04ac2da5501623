"""`wasp1d sensitivity`: parameters, ranked by their effect."""

from typing import Annotated

import typer

from wasp1d.cli import startup
from wasp1d.cli.options import CaseName, OutputFolder, Scheduler, Settings, WithOffice, Workers, load_case
from wasp1d.cli.study import Study

TABLE = "sensitivity.csv"

Method = Annotated[
    str, typer.Option("--method", metavar="NAME", help="local (the +10% index), or morris or sobol over the bounds.")
]
Outputs = Annotated[
    list[str] | None,
    typer.Option(
        "--of",
        metavar="STATE[:STATISTIC][@PLACE]",
        help="A result to rank by: mean, min, max, end, load, rmse or below4, at a station or in a reach. Repeatable.",
    ),
]
Samples = Annotated[
    int | None,
    typer.Option("--samples", metavar="N", min=2, help="Trajectories of morris (20), or samples of sobol (256)."),
]
Seed = Annotated[int, typer.Option("--seed", metavar="N", min=0, help="Seed of the samples.")]


def sensitivity(
    case: CaseName,
    output: OutputFolder = None,
    method: Method = "local",
    outputs: Outputs = None,
    samples: Samples = None,
    seed: Seed = 1,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    office: WithOffice = False,
) -> None:
    """Rank parameters by how much they move the results.

    Varies the keys of [calibration], or without that section the case's rates. Writes report.html, sensitivity.csv
    and sensitivity.nc.

    Example:
      wasp1d sensitivity town-river
      wasp1d sensitivity town-river --method morris --of do:min --of cod:load
    """
    startup.import_xarray()
    study = Study("sensitivity", load_case(case, settings), output, workers, scheduler, office=office, names=[TABLE])
    ranked = study.run(method=method, outputs=outputs, samples=samples, seed=seed)

    from wasp1d.reporting.sensitivity import tables, text

    study.summarise(ranked, text.answer(ranked), [tables.overview(ranked)])
    study.write(ranked, {TABLE: tables.frame(ranked)})
