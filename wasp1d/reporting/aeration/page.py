"""The report of `aerate`."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from wasp1d.messages import Message
from wasp1d.reporting.aeration import costs, plots, sites, tables, text
from wasp1d.reporting.aeration.assumptions import assumptions
from wasp1d.reporting.aeration.plots import Colours
from wasp1d.reporting.common import river_plots, scenarios
from wasp1d.reporting.common.blocks import (
    Block,
    Bullets,
    Details,
    Figure,
    KeyFigures,
    Page,
    Paragraph,
    Section,
)
from wasp1d.reporting.common.cells import mass_unit
from wasp1d.reporting.common.course import rivers_through
from wasp1d.reporting.common.limits import compliance_tile
from wasp1d.reporting.common.money import currency_of
from wasp1d.reporting.common.provenance import origins, warnings_of
from wasp1d.reporting.common.target import target_answer
from wasp1d.reporting.processes import page as processes
from wasp1d.times import from_datetime64
from wasp1d.wording import in_words, stamp, tr

MOST_COLOURS = 1 + len(scenarios.PALETTE)  # with the baseline's
MOST_LINES = 5  # scenarios in one figure, where not all of them can be drawn
MOST_MONTHS = 36  # rows of a table
MOST_TILES = 2  # of limits


def page(dataset: xr.Dataset, river: str | None = None) -> Page:
    attrs, chosen, names = dataset.attrs, _chosen(dataset), dataset["scenario"].values
    holding = _holding(dataset, chosen)
    colours = scenarios.colours(names[list(dict.fromkeys([*chosen, *holding]))])
    start, end = map(stamp, from_datetime64(dataset["time"].values[[0, -1]]))
    blocks = [
        text.verdict(dataset),
        _key_figures(dataset),
        _first_figure(dataset, colours),
        target_answer(attrs),
        warnings_of(attrs),
        Section(
            tr("What each scenario buys"), [tables.limits(dataset), tables.quality(dataset), tables.steps(dataset)]
        ),
        _needs(dataset, chosen[1], holding, colours),
        Section(tr("The river"), _river(dataset, chosen, river, colours)),
        processes.of_scenarios(dataset, chosen, colours),
        _low_oxygen(dataset),
        Section(tr("Assumptions"), [Bullets(list(assumptions(dataset)))]),
        *origins(attrs, {tr("Runs"): len(names)}),
    ]
    subtitle = tr(
        "Aeration study: {count:count|scenario}, {start} to {end}", count=len(names) - 1, start=start, end=end
    )
    return Page(attrs["title"], blocks, subtitle)


def _chosen(dataset: xr.Dataset) -> list[int]:
    """The scenarios to draw: the baseline, the one of most interest, and then the named ones and its season's."""
    focus = text.recommended(dataset)
    if focus is None and "limit_met" in dataset:
        focus = text.nearest_to_limits(dataset)
    focus = focus or 1
    season, named = dataset["season"].values, dataset["named"].values == 1
    if len(named) <= MOST_COLOURS:
        return list(dict.fromkeys([0, focus, *range(len(named))]))
    targets = np.flatnonzero(~named & (season == (season[1] if named[focus] else season[focus])))
    order = map(int, (0, focus, *np.flatnonzero(named)[:2], *targets, *np.flatnonzero(named)))
    return list(dict.fromkeys(order))[:MOST_LINES]


def _holding(dataset: xr.Dataset, chosen: list[int]) -> list[int]:
    """The scenarios whose oxygen is drawn: the one of most interest, and those of the longest season."""
    supplying = dataset["oxygen_supplied"].values > 0
    if not supplying.any() or len(supplying) <= MOST_COLOURS:
        return [index for index in chosen if supplying[index]]
    hours = dataset["hours_aerated"].values.sum(axis=1) * supplying
    longest = np.flatnonzero(supplying & (dataset["season"].values == dataset["season"].values[hours.argmax()]))
    coloured = list(dict.fromkeys([*chosen, *longest.tolist()]))[:MOST_COLOURS]
    return [index for index in coloured if supplying[index] and (index == chosen[1] or index in longest)][:MOST_LINES]


def _not_drawn(dataset: xr.Dataset, drawn: Sequence[int], among: np.ndarray | None = None) -> list[str]:
    names = dataset["scenario"].values
    left = [name for k, name in enumerate(names) if k not in drawn and (among is None or among[k])]
    return [tr("Not drawn, but in the tables: {names:names}.", names=left)] if left else []


def _key_figures(dataset: xr.Dataset) -> Block:
    """What the case asks for, and then what it costs."""
    index = text.recommended(dataset)
    if not index:
        return None

    def value(name: str) -> float:
        return float(dataset[name].values[index]) if name in dataset else np.nan

    unit, size = mass_unit(dataset["oxygen_added"].values[index])
    tiles: list[tuple[str, object, str]] = []
    figures = []
    if "limit_met" in dataset:
        tiles = [compliance_tile(*each) for each in text.lifted(dataset, index)[:MOST_TILES]]
    else:
        figures = [(tr("Cut in mean {state:label}", state=s), value(f"{s}_removal"), "%") for s in tables.REMOVED]
    figures += [
        (tr("Purchase price"), costs.purchase_prices(dataset)[index], currency_of(dataset)),
        (tr("Yearly cost"), value("yearly_cost"), currency_of(dataset)),
        (tr("Rating to install"), value("rating"), "kg/h"),
        (tr("Oxygen added"), value("oxygen_added") / size, unit),
        (tr("Energy"), value("energy") / 1000, "MWh"),
    ]
    tiles += [(title, costs.rounded(amount), unit) for title, amount, unit in figures if abs(amount) > 0]
    return KeyFigures(tiles[:5])  # one row


def _first_figure(dataset: xr.Dataset, colours: Colours) -> Block:
    kept = [tr("A scenario keeps its colour in every figure.")]
    if "limit_met" in dataset:
        caption = [
            tr(
                "The share of {period} within each limit in the worst cell, and what it takes. The dashed line is the "
                "{percent:g}% that is needed.",
                period=text.period_of(dataset, worst=True),
                percent=100 * dataset.attrs["compliance"],
            )
        ]
        caption += [tr("The recommended scenario is shaded.")] if dataset.attrs["recommended"] else []
        if left := [name for k, name in enumerate(dataset["limit"].values) if k not in plots.limits_drawn(dataset)]:
            caption.append(tr("The limits of {states:labels} are only in the tables.", states=left))
        return Figure(plots.compliance(dataset, colours), in_words(caption + kept))
    if not np.isfinite(plots.gain_of(dataset)[0]).any():
        return None
    if np.isfinite(dataset["benefit"].values).any():
        caption = [tr("Benefit, {meaning}, against what it takes.", meaning=text.benefit_meaning(dataset))]
    else:
        caption = [tr("The rise in mean DO against what it takes.")]
    caption.append(
        tr("A number is a target in mg/L. No ranked scenario gives more for less than those on the frontier.")
    )
    return Figure(plots.frontier(dataset, colours), in_words(caption + kept))


def _river(dataset: xr.Dataset, chosen: list[int], river: str | None, colours: Colours) -> list[Block]:
    runs = {str(dataset["scenario"].values[index]): dataset.isel(scenario=index) for index in chosen}
    states = sorted((state for state in tables.shown(dataset) if state != "no3"), key=lambda state: state != "do")
    states, cells = states or tables.shown(dataset), np.flatnonzero(dataset["compared"].values == 1)
    rivers = [river] if river else rivers_through(dataset, dataset["compared"].values == 1)
    levels = (
        dict(zip(dataset["limit"].values, dataset["limit_value"].values, strict=True)) if "limit" in dataset else {}
    )
    ending = [tr("A dashed line is a limit.")] if set(levels) & set(states) else []
    caption = tr(
        "Means by volume over {places} at each saved time. What happens between those times counts in the tables.",
        places=text.compared_reaches(dataset),
    )
    in_time = river_plots.time_series(runs, states, cells=cells, levels=levels, colours=colours)
    blocks: list[Block] = [Figure(in_time, in_words([caption, *ending, *_not_drawn(dataset, chosen)]))]
    if dataset.sizes["cell"] > 1:
        months = _aerated_months(dataset, chosen[1])
        in_season = runs if months.all() else {name: run.isel(month=months) for name, run in runs.items()}
        caption = tr(
            "The same scenarios along the river: means in time over the run."
            if months.all()
            else "The same scenarios along the river: means in time over the months in which {name:name} aerates.",
            name=list(runs)[1],
        )
        for each in rivers:
            profiles = river_plots.profiles(in_season, states, each, levels=levels, colours=colours)
            blocks.append(Figure(profiles, in_words([caption, *ending])))
        if "do" in states:
            pair = {name: runs[name] for name in list(runs)[:2]}
            caption = tr("Where and when DO is low: {names:names}.", names=pair)
            blocks += [Figure(river_plots.distance_time(pair, "do", each), caption) for each in rivers]
    if 1 < dataset.sizes["month"] <= MOST_MONTHS:
        by_month = [tables.monthly(dataset, index) for index in chosen[:2]]
        blocks.append(Details(tr("Means by volume, and cuts, by month"), by_month))
    return blocks


def _aerated_months(dataset: xr.Dataset, index: int) -> np.ndarray:
    """Every month, for a scenario that holds no target."""
    days = dataset["day"].values[dataset["hours_aerated"].values[index] > 0] if "hours_aerated" in dataset else []
    months = np.isin(dataset["month"].values.astype("M8[M]"), np.asarray(days, dtype="M8[M]"))
    return months if months.any() else ~months


def _needs(dataset: xr.Dataset, focus: int, holding: list[int], colours: Colours) -> Block:
    blocks: list[Block] = [tables.money(dataset), tables.equipment(dataset), sites.table(dataset)]
    if holding:
        left = _not_drawn(dataset, holding, dataset["oxygen_supplied"].values > 0)
        if dataset.sizes["month"] > 1:
            caption = tr(
                "The oxygen that each target takes, and its benefit, month by month."
                if text.removed(dataset) and "limit_met" not in dataset
                else "The oxygen that each target takes, month by month."
            )
            caption = in_words([caption, *left])
            blocks.append(Figure(plots.by_month(dataset, holding, colours), caption))
        if dataset["length"].values.any() and (dataset["compared"].values == 1).sum() > 1:
            caption = tr("Where the oxygen is needed. A steep stretch or a jump is a place for equipment.")
            caption = in_words([caption, *left]) if dataset.sizes["month"] == 1 else caption
            rivers = rivers_through(dataset, plots.aerated_cells(dataset, holding))
            blocks += [Figure(plots.along(dataset, holding, river, colours), caption) for river in rivers]
    if "aerator" in dataset.dims:
        blocks += _aerators(dataset, focus, colours)
    if sizing := tables.sizing(dataset):
        sentences = [
            tr(
                "This is the sizing of a desk study: one temperature and one mean day for each season. A mean day "
                "understates the hour that needs most, for which the equipment above is rated."
            ),
            tr(
                "The box estimate treats the aerated water as a single stirred tank with the model's own rates, held "
                "at the target all day, without weirs or aerators."
            )
            if "box_demand" in dataset
            else Message("aeration.no_box_under_tide"),
        ]
        about = in_words(sentences)
        blocks.append(Section(tr("Sizing at a design temperature"), [Paragraph(about), sizing]))
    return Section(tr("What it takes"), blocks) if any(blocks) else None


def _aerators(dataset: xr.Dataset, focus: int, colours: Colours) -> list[Block]:
    """The baseline's aerators, and those of each scenario that has others."""
    layouts = np.hstack([dataset[f"aerator_{name}"].values for name in ("at", "to", "rating")])
    own = [index for index, row in enumerate(layouts) if not index or not np.array_equal(row, layouts[0], True)]
    own = [index for index in own if np.isfinite(layouts[index]).any()]
    caption = tr("Where the aerators stand. A larger mark is a higher rating. Other scenarios have the baseline's.")
    rivers = rivers_through(dataset, plots.equipped_cells(dataset, own))
    figures = [Figure(plots.layout(dataset, own, river, colours), caption) for river in rivers]
    return [*figures, tables.aerators(dataset, list(dict.fromkeys([*own, focus])))]


def _low_oxygen(dataset: xr.Dataset) -> Block:
    blocks = [table for zone in ("aerated", "downstream") for table in tables.low_oxygen(dataset, zone)]
    return Section(tr("Time and length short of oxygen"), blocks) if blocks else None
