"""The tables of `design` as people read them, on its page and in a terminal."""

import numpy as np
import pandas as pd
import xarray as xr

from wasp1d.reporting.common.blocks import Table
from wasp1d.reporting.common.cells import fixed, month_cells, shares_met
from wasp1d.reporting.common.money import currency_note, money_header
from wasp1d.reporting.design.files import aerators, cells
from wasp1d.reporting.design.text import period_of
from wasp1d.wording import in_words, listed, river_name, tr


def after_label(result: xr.Dataset) -> str:
    return tr("At best" if result.attrs["status"] == "impossible" else "Designed")


def aerator_table(result: xr.Dataset) -> Table | None:
    """Columns that would say nothing are left out."""
    if "aerator" not in result.dims:
        return None
    table = aerators(result)
    columns = {tr("Aerator"): list(table["aerator"]), tr("Units"): list(table["units"])}
    if (table["river"] != "main").any():
        columns[tr("River")] = [river_name(name) for name in table["river"]]
    columns[tr("At\n(m)")] = fixed(table["at"], int((table["at"] % 1).any()))
    if table["on_below"].notna().any():
        columns[tr("On below\n(mg/L)")] = fixed(table["on_below"], 2)
        columns[tr("Off above\n(mg/L)")] = fixed(table["off_above"], 2)
    if (table["months"] != "all").any():
        columns[tr("Months")] = [
            tr("all year") if each == "all" else listed(each.split(", ")) for each in table["months"]
        ]
    if (table["hours"] != "0 to 24").any():
        spans = (each.split(" to ") for each in table["hours"])
        columns[tr("Hours")] = [tr("{first} to {last}", first=first, last=last) for first, last in spans]
    columns[tr("Running\n(h a year)")] = fixed(table["running_hours"], 0)
    return Table(list(columns), list(zip(*columns.values(), strict=True)), tr("The aerators to install"))


def cost_table(result: xr.Dataset) -> Table:
    headers = {"units": tr("Number"), "price": money_header(result, tr("Purchase"), "")}
    headers |= {"energy": tr("Energy\n(kWh a year)"), "oxygen": tr("Oxygen\n(kg a year)")}
    headers["capital_cost"] = money_header(result, tr("Capital"))
    headers["energy_cost"] = money_header(result, tr("Electricity"))
    table = aerators(result).groupby("unit", sort=False)[list(headers)].sum(min_count=1)
    table["total"] = table["capital_cost"] + table["energy_cost"]
    table = table.dropna(axis=1).round().astype("int64")
    if "total" in table:  # so that the rounded figures add up
        table["capital_cost"] = table["total"] - table["energy_cost"]
    if len(table) > 1:
        table = pd.concat([table, table.sum().to_frame(tr("All")).T])
    note = [tr("Capital is the purchase price spread over the lifetime.")] if "total" in table else []
    headers = {"unit": tr("Unit", "machine"), **headers, "total": money_header(result, tr("Total"))}
    note += currency_note(result)
    return Table.of(table.reset_index(names="unit"), headers, tr("Costs of the design"), note=in_words(note))


def station_table(result: xr.Dataset) -> Table | None:
    if "station" not in result.dims:
        return None
    hours = result["station_hours_below"].values.round().astype(int).tolist()
    rows = list(zip(result["station"].values, result["station_target"].values, *hours, strict=True))
    headers = [tr("Station"), tr("Target\n(mg/L)"), *_stages(result, tr("h below"))]
    note = tr("Each station against the DO of its target class, or else the design's.")
    return Table(headers, rows, tr("Hours of low DO at the stations"), note=note)


def period_table(result: xr.Dataset) -> Table | None:
    if not (period := period_of(result)):
        return None
    rows = zip(month_cells(result["period"].values), *map(shares_met, result["period_compliance"].values), strict=True)
    headers = [tr("Month" if period == "month" else "Year from"), *_stages(result, tr("% of time"))]
    return Table(headers, list(rows), tr("Compliance of the worst cell"))


def member_table(result: xr.Dataset) -> Table | None:
    if "member" not in result.dims:
        return None
    spread = shares_met(np.quantile(result["member_compliance"].values, [0, 0.5, 1]))
    note = tr("Time at the target in the worst cell, over {count:count|ensemble member}.", count=result.sizes["member"])
    headers = [tr("Worst\n(%)"), tr("Median\n(%)"), tr("Best\n(%)")]
    return Table(headers, [spread], tr("Compliance in the ensemble"), note=note)


def cell_table(result: xr.Dataset) -> Table:
    table = cells(result)
    shares = (shares_met(table[f"compliance_{stage}"]) for stage in ("before", "after"))
    oxygen = (fixed(table[f"do_{name}_after"], 2) for name in ("mean", "min"))
    rows = zip(table["reach"], fixed(table["x"], int((table["x"] % 1).any())), *shares, *oxygen, strict=True)
    headers = [tr("Reach"), tr("At\n(m)"), *_stages(result, tr("% of time"))]
    headers += [tr("Mean DO in time\n(mg/L)"), tr("Lowest DO\n(mg/L)")]
    note = tr("The mean and the lowest DO are those of the column {stage:name}.", stage=after_label(result))
    return Table(headers, list(rows), tr("Compliance by cell"), note=note)


def _stages(result: xr.Dataset, unit: str) -> list[str]:
    return [f"{name}\n({unit})" for name in (tr("Now"), after_label(result))]
