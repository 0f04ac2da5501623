"""A run's tables. The terminal and the page show the same, and neither needs xarray for them."""

import numpy as np

from wasp1d.assessment.classes import grades
from wasp1d.reporting.common.blocks import Shown, Table
from wasp1d.reporting.common.budgets import budget_rows
from wasp1d.reporting.common.labels import label_with_unit
from wasp1d.reporting.processes import tables as processes
from wasp1d.reporting.run import classes, storms
from wasp1d.results import summary
from wasp1d.results.goodness import pairs
from wasp1d.results.summary import Run
from wasp1d.times import DAY
from wasp1d.wording import label, tr


def all_tables(run: Run) -> list[Table]:
    tables = [reach_table(run), oxygen_table(run), processes.ranges(run, summary.further(run, inner=False))]
    tables += [budget_table(run), aerator_table(run), fit_table(run)]
    tables += [storms.storm_table(run, storms.PRINTED), classes.overview(grades(run))]
    return [table for table in tables if table]


def reach_table(run: Run) -> Table:
    states, means = summary.present(run), summary.reach_means(run)
    flow, volume, depth = (summary.over_run(run, name) for name in ("flow", "volume", "depth"))
    days = np.divide(volume, flow * DAY, out=np.full(len(flow), np.nan), where=flow > 1e-9)
    in_rivers = not summary.has_basins(run)
    rows = []
    for index, (name, cells) in enumerate(summary.reach_cells(run).items()):
        water = [flow[cells[-1]], depth[cells].mean()] if in_rivers else []
        rows.append([name, *water, days[cells].sum(), *(means[state][index] for state in states)])
    if in_rivers:
        headers = [tr("Reach"), tr("Outflow\n(m3/s)"), tr("Depth\n(m)"), tr("Travel\n(d)")]
    else:
        headers = [tr("Basin"), tr("Residence\n(d)")]
    headers += [f"{label(state)}\n(mg/L)" for state in states]
    note = tr("Concentrations are weighted by volume, so floods count most.")
    if "hours_dry" in run:
        dry = summary.by_month(run, "hours_dry").sum(axis=0)
        rows = [[*row, dry[cells].max()] for row, cells in zip(rows, summary.reach_cells(run).values(), strict=True)]
        headers.append(tr("Dry\n(h)"))
    return Table(headers, rows, tr("Means over the run"), note=note)


def oxygen_table(run: Run) -> Table | None:
    if "hours_below" not in run:
        return None
    lowest, shares = summary.over_run(run, "do", "min"), summary.share_below(run)
    rows = [
        [
            name,
            storms.oxygen_cell(np.fmin.reduce(lowest[cells])),
            *(_percent(share[cells].max()) for share in shares.values()),
        ]
        for name, cells in summary.reach_cells(run).items()
    ]
    headers = [_place_header(run), tr("Lowest\n(mg/L)"), *(tr("Below {level:g}\n(%)", level=each) for each in shares)]
    note = tr(
        "Each share is of the time with water, below that level in mg/L."
        if "hours_dry" in run
        else "Each share is of the time below that level in mg/L."
    )
    return Table(headers, rows, tr("DO in the worst cell"), note=note)


def budget_table(run: Run) -> Table | None:
    budget, terms = np.asarray(run["budget"]), np.asarray(run["term"])
    moved = np.nan_to_num(budget).any(axis=1) & np.isin(run["state"], summary.in_water(run))
    if not moved.any():
        return None
    rows = budget_rows(terms, budget[moved])
    headers = [tr("Term"), *(f"{label(state)}\n(kg)" for state in np.asarray(run["state"])[moved])]
    note = tr("A positive term adds to the water. Less than a billionth of the largest term counts as 0.")
    return Table(headers, rows, tr("Mass budget over the run"), note=note)


def aerator_table(run: Run) -> Table | None:
    if "aerator_hours" not in run:
        return None
    totals = [np.asarray(run[f"aerator_{name}"]).sum(axis=0) for name in ("hours", "oxygen", "energy")]
    rows = list(zip(np.asarray(run["aerator"]), *totals, strict=True))
    return Table(
        [tr("Aerator"), tr("Running\n(h)"), tr("Oxygen\n(kg)"), tr("Energy\n(kWh)")], rows, tr("Aerators over the run")
    )


def fit_table(run: Run) -> Table | None:
    found = pairs(run)
    rows = [[each.station, label_with_unit(each.state, result=run), *each.goodness] for each in found]
    headers = [tr("Station"), tr("State"), "n", tr("Bias"), "RMSE", tr("Relative error\n(%)"), tr("Within 20%\n(%)")]
    note = tr("Bias is simulated less observed.")
    return Table([*headers, "NSE", "KGE"], rows, tr("Fit to observations"), note=note) if rows else None


def _place_header(run: Run) -> str:
    return tr("Basin" if summary.has_basins(run) else "Reach")


def _percent(share: float) -> Shown:
    return Shown("<0.1" if 0 < share < 0.0005 else f"{100 * share:.1f}", 100 * share)
