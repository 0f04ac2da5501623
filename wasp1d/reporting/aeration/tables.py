"""The tables of `aerate` as people read them, on its page and in a terminal."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from wasp1d.reporting.aeration.costs import purchase_prices
from wasp1d.reporting.aeration.files import STATES, of_state
from wasp1d.reporting.aeration.text import SLIGHT, benefit_meaning, compared_reaches, idle, period_of
from wasp1d.reporting.common.blocks import Shown, Table
from wasp1d.reporting.common.cells import fixed, in_parts, mass_unit, month_cells, shares_met
from wasp1d.reporting.common.labels import label_with_unit
from wasp1d.reporting.common.money import currency_note, money_header
from wasp1d.wording import in_words, label, marked, percent, tr

REMOVED = ("cod", "nh4")


def in_brief(dataset: xr.Dataset) -> list[Table]:
    """What fits a screen or two, with what the case asks for first. A star takes the place of the page's highlight."""
    first, last = (limits(dataset), quality(dataset)) if "limit_met" in dataset else (quality(dataset), None)
    return [_starred(table) for table in (first, _outlay(dataset), last) if table]


def quality(dataset: xr.Dataset) -> Table:
    columns: dict[str, Any] = {label_with_unit(s, "\n"): of_state(dataset, "reach_mean", s) for s in shown(dataset)}
    columns |= {_cut_header(state): fixed(dataset[f"{state}_removal"].values, 2) for state in REMOVED}
    unit, size = mass_unit(dataset["oxygen_added"].values)
    columns[tr("Oxygen\n({unit})", unit=unit)] = dataset["oxygen_added"].values / size
    note = tr("Means by volume in {places}, and the oxygen added to the baseline.", places=compared_reaches(dataset))
    return _table(dataset, columns, tr("Water quality by scenario"), note)


def equipment(dataset: xr.Dataset) -> Table | None:
    if not (dataset["energy"].values != 0).any():
        return None
    usual = tr("For {percent:g}% of days\n(kg/h)", percent=dataset.attrs["percentile"])
    beyond = [Shown(percent(each)[:-1], 100 * each) if each else None for each in dataset["out_of_reach"].values]
    columns: dict[str, Any] = {
        tr("Rating\n(kg/h)"): dataset["rating"].values,
        usual: dataset["rating_percentile"].values,
    }
    columns |= _power(dataset) | {tr("Air cannot reach it\n(% of time)"): beyond}
    return _table(dataset, columns, tr("Equipment to install"), _how_rated(), 1)


def money(dataset: xr.Dataset) -> Table | None:
    if "yearly_cost" not in dataset:
        return None
    parts = {tr("Electricity"): "energy_cost", tr("Equipment"): "equipment_cost", tr("Other"): "other_cost"}
    parts = {title: name for title, name in parts.items() if np.nan_to_num(dataset[name].values).any()}
    price, cost = _sums(dataset).items()
    columns = dict([price])
    columns |= {
        money_header(dataset, title): fixed(dataset[parts[title]].values, 0) for title in parts if len(parts) > 1
    }
    columns |= dict([cost])
    for state in REMOVED:
        title = tr("{state:label} removed", state=state)
        columns[money_header(dataset, title, marked("{currency} a kg"))] = dataset[f"cost_per_kg_{state}"].values
    note = [tr("The yearly cost has the purchase price spread over the lifetime.")] if any(price[1]) else []
    if (dataset["power"].values > 0).any() and "equipment_cost" not in parts.values():
        note.append(tr("The purchase of aeration equipment is left out, as the case gives no price_per_kw."))
    return _table(dataset, columns, tr("Costs by scenario"), in_words([*note, *currency_note(dataset)]), 1)


def steps(dataset: xr.Dataset) -> Table | None:
    """Where limits decide, a slight benefit is beside the point."""
    benefit = dataset["benefit"].values
    if np.isnan(benefit).all() or ("limit_met" in dataset and np.nanmax(benefit) < SLIGHT):
        return None
    unit, size = mass_unit(dataset["oxygen_added"].values)
    columns = {
        tr("Benefit\n(%)"): fixed(dataset["benefit"].values, 2),
        tr("For its oxygen\n(% per t)"): dataset["benefit_per_tonne"].values,
        tr("Step gains\n(points)"): fixed(dataset["step_benefit"].values, 2),
        tr("Step takes\n({unit})", unit=unit): dataset["step_oxygen"].values / size,
    }
    if "marginal_cost" in dataset:
        header = money_header(dataset, tr("Step costs"), marked("{currency} a year per point"))
        columns[header] = fixed(dataset["marginal_cost"].values, 0)
    note = tr(
        "Benefit is {meaning}. A step is up from the next lower target of the season.", meaning=benefit_meaning(dataset)
    )
    return _table(dataset, columns, tr("Benefit, step by step"), note, 1)


def limits(dataset: xr.Dataset) -> Table | None:
    if "limit_met" not in dataset:
        return None
    columns: dict[str, Any] = {
        f"{header}\n(%)": shares_met(met)
        for header, met in zip(limit_names(dataset), dataset["limit_met"].values.T, strict=True)
    }
    columns[tr("Meets them")] = list(dataset["meets_limits"].values == 1)
    if "meets_class" in dataset:
        columns[tr("Target class")] = [tr("met" if meets else "missed") for meets in dataset["meets_class"].values]
    note = tr(
        "The share of {period} within each limit, in the worst cell; {percent:g}% is needed.",
        period=period_of(dataset, worst=True),
        percent=100 * dataset.attrs["compliance"],
    )
    return _table(dataset, columns, tr("Compliance by scenario"), note)


def limit_names(dataset: xr.Dataset) -> list[str]:
    each = zip(dataset["limit"].values, dataset["limit_value"].values, strict=True)
    return [f"{label(state)} {'≥' if state == 'do' else '≤'} {value:g}" for state, value in each]


def low_oxygen(dataset: xr.Dataset, zone: str) -> list[Table]:
    """The hours, and for a river the length, below each level of DO."""
    if "hours_low" not in dataset or zone not in dataset["zone"].values:
        return []
    index, levels = dataset["zone"].values.tolist().index(zone), dataset["threshold"].values
    hours, lengths = (dataset[name].values[..., index].T for name in ("hours_low", "length_low"))
    where = tr("in {places}", places=compared_reaches(dataset)) if zone == "aerated" else tr("downstream")
    by_hours = {tr("Below {level:g}\n(h)", level=at): fixed(row, 0) for at, row in zip(levels, hours, strict=True)}
    by_length = {tr("Below {level:g}\n(km)", level=at): fixed(row, 1) for at, row in zip(levels, lengths, strict=True)}
    note = tr(
        "The length that is below each level of DO, in mg/L, for more than {percent:.3g}% of {period}.",
        percent=100 * (1 - dataset.attrs["compliance"]),
        period=period_of(dataset),
    )
    found = [
        _table(
            dataset, by_hours, tr("Hours of low DO {where}", where=where), tr("In the worst cell. Levels are in mg/L.")
        ),
        _table(dataset, by_length, tr("Length of low DO {where}", where=where), note),
    ]
    return [part for table in found if len(table.headers) > 1 for part in in_parts(table)]


def sizing(dataset: xr.Dataset) -> Table | None:
    if "demand" not in dataset or np.isnan(dataset["demand"].values).all():
        return None
    headers = {
        "design_temperature": tr("Water\n(°C)"),
        "design_factor": tr("Rating over transfer"),
        "demand": tr("Demand\n(kg/d)"),
        "box_demand": tr("Box estimate\n(kg/d)"),
        "design_rating": tr("Rating\n(kg/h)"),
        "box_rating": tr("From the box\n(kg/h)"),
    }
    headers = {name: header for name, header in headers.items() if name in dataset}
    rows = dataset[list(headers)].isel(scenario=np.isfinite(dataset["demand"].values))
    rows["design_factor"] = rows["design_factor"].where(rows["design_rating"].notnull())  # beyond the reach of air
    note = tr(
        "The mean day's oxygen demand, and the rating that delivers it in {hours:g} hours.",
        hours=dataset.attrs["design_hours"],
    )
    return _table(rows, {header: rows[name].values for name, header in headers.items()}, tr("Desk sizing"), note)


def monthly(dataset: xr.Dataset, index: int) -> Table:
    columns: dict[str, Any] = {tr("Month"): month_cells(dataset["month"].values)}
    columns |= {label_with_unit(s, "\n"): of_state(dataset, "monthly_mean", s)[index] for s in shown(dataset)}
    for state in REMOVED if index else ():
        columns[_cut_header(state)] = fixed(of_state(dataset, "monthly_removal", state)[index], 2)
    if "oxygen_by_month" in dataset and (supplied := dataset["oxygen_by_month"].values[index].sum(axis=1)).any():
        unit, size = mass_unit(supplied)
        columns[tr("Oxygen\n({unit})", unit=unit)] = supplied / size
    return _of_columns(columns, tr("By month: {scenario}", scenario=dataset["scenario"].values[index]))


def aerators(dataset: xr.Dataset, chosen: Sequence[int]) -> Table:
    """Those of each of these scenarios."""
    order, own = np.nonzero(np.isfinite(dataset["aerator_at"].values[chosen]))
    scenario = np.array(chosen)[order]
    at, to, rating = (dataset[f"aerator_{name}"].values[scenario, own] for name in ("at", "to", "rating"))
    sums = {"hours": tr("Running\n(h)"), "oxygen": tr("Oxygen\n(kg)"), "energy": tr("Energy\n(kWh)")}
    columns = {
        tr("Scenario"): dataset["scenario"].values[scenario],
        tr("Aerator"): dataset["aerator"].values[own],
        tr("At\n(m)"): fixed(at, 0),
        tr("To\n(m)"): fixed(np.where(to > at, to, np.nan), 0),
        tr("Rating\n(kg/h)"): rating,
        **{header: dataset[f"aerator_{name}"].values.sum(axis=1)[scenario, own] for name, header in sums.items()},
    }
    return _of_columns(columns, tr("Aerators over the run"))


def shown(dataset: xr.Dataset) -> list[str]:
    """The usual states that the river has, or else its first few."""
    present = dataset["state"].values[(dataset["reach_mean"].values > 0).any(axis=0)].tolist()
    return [state for state in STATES if state in present] or present[:4] or dataset["state"].values.tolist()[:1]


def _outlay(dataset: xr.Dataset) -> Table | None:
    columns: dict[str, Any] = {}
    if "limit_met" not in dataset:
        columns[tr("Benefit\n(%)")] = fixed(dataset["benefit"].values, 2)
    if equipped := (dataset["energy"].values != 0).any():
        columns |= {tr("Rating\n(kg/h)"): dataset["rating"].values} | _power(dataset)
    if "yearly_cost" in dataset:
        columns |= _sums(dataset)
    notes = np.select([dataset["out_of_reach"].values > 0, idle(dataset)], [tr("pure O2"), tr("no effect")], "")
    if any(notes):
        columns[tr("Note")] = notes.tolist()
    table = _table(dataset, columns, tr("What each takes"), _how_rated() if equipped else "", 1)
    return table if len(table.headers) > 1 else None


def _power(dataset: xr.Dataset) -> dict[str, Any]:
    return {tr("Power\n(kW)"): dataset["power"].values, tr("Energy\n(MWh)"): dataset["energy"].values / 1000}


def _sums(dataset: xr.Dataset) -> dict[str, Any]:
    return {
        money_header(dataset, tr("Purchase"), ""): fixed(purchase_prices(dataset), 0),
        money_header(dataset, tr("Cost")): fixed(dataset["yearly_cost"].values, 0),
    }


def _how_rated() -> str:
    return tr("Equipment is rated in clean water. Energy is over the run.")


def _cut_header(state: str) -> str:
    return tr("{state:label} cut\n(%)", state=state)


def _starred(table: Table) -> Table:
    rows = [(f"{name} *" if row in table.highlight else name, *cells) for row, (name, *cells) in enumerate(table.rows)]
    first = tr("Scenario\n(* recommended)") if table.highlight else table.headers[0]
    return replace(table, rows=rows, headers=[first, *table.headers[1:]])


def _table(dataset: xr.Dataset, columns: Mapping[str, Any], caption: str, note: str = "", first: int = 0) -> Table:
    """A row for each scenario from the `first` on, with the recommended one marked."""
    names = dataset["scenario"].values[first:].tolist()
    kept = {tr("Scenario"): names} | {header: list(values)[first:] for header, values in columns.items()}
    marked_rows = [row for row, name in enumerate(names) if name == dataset.attrs["recommended"]]
    return _of_columns(kept, caption, marked_rows, note)


def _of_columns(columns: Mapping[str, Any], caption: str, highlight: Sequence[int] = (), note: str = "") -> Table:
    """The first column names the rows. Any other is left out if it is blank."""

    def blank(cell: Any) -> bool:
        return cell is None or (not isinstance(cell, str) and bool(np.isnan(cell)))

    headers = [header for k, (header, cells) in enumerate(columns.items()) if not k or not all(map(blank, cells))]
    rows = list(zip(*(columns[header] for header in headers), strict=True))
    return Table(headers, rows, caption, highlight=highlight, note=note)
