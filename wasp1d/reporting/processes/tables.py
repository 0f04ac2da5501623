"""The ranges of what further processes work out, and the budgets of heat and of the bed."""

import numpy as np

from wasp1d.reporting.common.blocks import Table
from wasp1d.reporting.common.budgets import budget_rows
from wasp1d.reporting.common.labels import label_with_unit
from wasp1d.results import summary
from wasp1d.results.metadata import of_modules
from wasp1d.results.store import Run
from wasp1d.wording import label, tr


def ranges(run: Run, names: list[str]) -> Table | None:
    volume, rows = summary.over_run(run, "volume"), []
    for name in names:
        mean, lowest, highest = (summary.over_run(run, name, each) for each in ("mean", "min", "max"))
        found = summary.weighted_mean(mean, volume).item(), np.fmin.reduce(lowest), np.fmax.reduce(highest)
        where = np.asarray(run["reach"])[np.nan_to_num(highest, nan=-np.inf).argmax()]
        rows.append([label_with_unit(name, result=run), *found, where])
    headers = [tr("Quantity"), tr("Mean"), tr("Lowest"), tr("Highest"), tr("Highest in")]
    return Table(headers, rows, tr("Further processes over the run")) if rows else None


def by_scenario(dataset: Run, names: list[str], cells: np.ndarray) -> Table:
    volume = summary.over_run(dataset, "volume")[..., cells]
    means = [summary.weighted_mean(summary.over_run(dataset, name)[..., cells], volume) for name in names]
    headers = [tr("Scenario"), *(label_with_unit(name, "\n", dataset) for name in names)]
    rows = list(zip(np.asarray(dataset["scenario"]), *means, strict=True))
    return Table(headers, rows, tr("Further processes by scenario"), note=tr("Means over the compared reaches."))


def highest(ensemble: Run, names: list[str]) -> Table:
    rows = [
        [label_with_unit(name, result=ensemble), *np.fmax.reduce(summary.over_run(ensemble, name, "max"), axis=-1)]
        for name in names
    ]
    headers = [tr("Quantity"), *(f"{each:g}%" for each in np.asarray(ensemble["percentile"]))]
    note = tr(
        "Each percentile over the members of a month's highest value, in the month and cell where it is greatest."
    )
    return Table(headers, rows, tr("Highest values of further processes"), note=note)


def heat_budget(run: Run) -> Table | None:
    if "heat_budget" not in run:
        return None
    rows = budget_rows(np.asarray(run["term"]), np.asarray(run["heat_budget"])[None] / 1000)
    note = tr("A positive term warms the water. What water brings and takes is counted from 0 °C.")
    return Table([tr("Term"), tr("Heat\n(GJ)")], rows, tr("Heat budget over the run"), note=note)


def bed_budget(run: Run) -> Table | None:
    states, budget = np.asarray(run["state"]), np.asarray(run["budget"])
    chosen = np.isin(states, of_modules(run.attrs, "on_bed")) & budget.any(axis=1)
    if not chosen.any():
        return None
    headers = [tr("Term"), *(f"{label(state)}\n(kg)" for state in states[chosen])]
    rows = budget_rows(np.asarray(run["term"]), budget[chosen])
    return Table(headers, rows, tr("Budget of the bed over the run"), note=tr("A positive term adds to the bed."))
