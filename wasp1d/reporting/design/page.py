"""The page of `design`."""

import xarray as xr

from wasp1d.messages import read_messages
from wasp1d.reporting.common.blocks import Block, Bullets, Details, Figure, KeyFigures, Page, Section
from wasp1d.reporting.common.limits import compliance_tile
from wasp1d.reporting.common.money import currency_of
from wasp1d.reporting.common.provenance import origins, warnings_of
from wasp1d.reporting.common.target import target_answer
from wasp1d.reporting.design import plots, tables
from wasp1d.reporting.design.text import verdict
from wasp1d.reporting.processes import page as processes
from wasp1d.times import from_datetime64
from wasp1d.wording import stamp, tr


def page(result: xr.Dataset) -> Page:
    attrs, designed = result.attrs, "aerator" in result.dims
    new = result["aerator"].values.tolist() if designed else []
    obstacles = read_messages(attrs, "obstacles")
    start, end = map(stamp, from_datetime64(result["time"].values[[0, -1]]))
    blocks = [
        verdict(result),
        _key_figures(result) if designed else None,
        *_first_figures(result),
        target_answer(attrs),
        warnings_of(attrs),
        Section(tr("Where and why"), [Bullets(obstacles)]) if obstacles else None,
        _layout(result) if designed else None,
        _costs(result) if designed else None,
        _oxygen(result),
        processes.of_design(result, {style["label"]: style["color"] for _, style in plots.stages(result)}),
        Section(tr("Assumptions"), [Bullets(read_messages(attrs, "assumptions"))]),
        *origins(attrs, {tr("Runs"): attrs["runs"]}, tr("The case, with any new aerators"), new),
    ]
    return Page(attrs["title"], blocks, tr("Aeration design, {start} to {end}", start=start, end=end))


def _key_figures(result: xr.Dataset) -> KeyFigures:
    shares = result["compliance"].values[:, result["protected"].values > 0].min(axis=1)
    figures = [
        (tr("Purchase price"), float(result["price"].sum()), currency_of(result)),
        (tr("Yearly cost"), float(result["yearly_cost"]), currency_of(result)),
        (tr("Units"), int(result["units"].sum()), ""),
        (tr("Installed power"), float(result["power"].sum()), "kW"),
    ]
    return KeyFigures([compliance_tile("do", *shares), *(each for each in figures if each[1] > 0)])


def _first_figures(result: xr.Dataset) -> list[Figure]:
    caption = tr(
        "Above, the time for which each cell meets the target. Below, the DO that it keeps for {percent:g}% of the "
        "time. The protected cells are shaded, and the dashed lines are what they must reach.",
        percent=100 * float(result["required_compliance"]),
    )
    return [Figure(plots.along(result, river), caption) for river in plots.rivers(result)]


def _layout(result: xr.Dataset) -> Section:
    caption = tr("Each mark is one unit, up to ten at a site. The bars show how much of the year each site runs.")
    figures = [Figure(plots.layout(result, river), caption) for river in plots.rivers(result)]
    return Section(tr("Layout"), [tables.aerator_table(result), *figures])


def _oxygen(result: xr.Dataset) -> Section:
    blocks: list[Block] = [
        Figure(plots.in_time(result), tr("The lowest DO among the protected cells, at each saved instant.")),
        tables.station_table(result),
        tables.period_table(result),
        tables.member_table(result),
        Details(tr("Cell by cell"), [tables.cell_table(result)]),
    ]
    return Section(tr("Oxygen before and after"), blocks)


def _costs(result: xr.Dataset) -> Section:
    caption = tr("The energy that the new aerators use in each month.")
    figure = Figure(plots.energy(result), caption) if result.sizes["month"] > 2 else None
    return Section(tr("Costs"), [tables.cost_table(result), figure])
