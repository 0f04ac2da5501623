"""The page of `wasp1d ensemble`."""

import xarray as xr

from wasp1d.messages import read_messages
from wasp1d.reporting.common.blocks import Block, Figure, Page, Paragraph, Section, Warnings
from wasp1d.reporting.common.course import Course
from wasp1d.reporting.common.provenance import origins
from wasp1d.reporting.ensemble import plots, tables, text
from wasp1d.reporting.processes import page as processes
from wasp1d.results.summary import further

MOST_STATIONS = 6
MOST_FURTHER = 3  # panels of further processes


def page(dataset: xr.Dataset, river: str | None = None) -> Page:
    attrs, course = dataset.attrs, Course.of(dataset, river)
    names = text.present(dataset)[: tables.MOST_STATES]
    caption = "Means in time. Percentiles are computed at each place, so no single member follows a band's edge."
    blocks = [
        text.answer(dataset),
        Warnings(read_messages(attrs)),
        Section("Risk of missing the target class", [misses]) if (misses := tables.class_misses(dataset)) else None,
        _risk(dataset, course),
        _scenarios(dataset),
        Section("Along the river", [tables.means(dataset), Figure(plots.profiles(dataset, names, course), caption)]),
        processes.of_members(dataset),
        _stations(dataset, names + further(dataset, inner=False)[:MOST_FURTHER]),
        Section("What is uncertain", [tables.inputs(dataset), Paragraph(_method(dataset))]),
        *origins(attrs, {"Members": attrs["runs"], "Seed": str(attrs["seed"])}),
    ]
    return Page(attrs["title"], blocks, f"An ensemble of {attrs['runs']} members")


def _risk(dataset: xr.Dataset, course: Course) -> Block:
    if "target" not in dataset.attrs:
        return None
    caption = f"The share of members in which {text.miss(dataset)}, in each cell and month."
    return Section("Risk of low oxygen", [tables.misses(dataset), Figure(plots.risk_map(dataset, course), caption)])


def _scenarios(dataset: xr.Dataset) -> Block:
    if not (table := tables.gains(dataset)):
        return None
    caption = "The members move all scenarios together, so bars can overlap although one scenario always does better."
    figure = Figure(plots.scenario_ranges(dataset), caption)
    return Section("Aeration scenarios", [table, tables.costs(dataset), figure])


def _stations(dataset: xr.Dataset, names: list[str]) -> Block:
    if "station" not in dataset.coords:
        return None
    stations = [str(name) for name in dataset["station"].values]
    blocks: list[Block] = [
        Figure(plots.at_station(dataset, names, name), f"At {name}.") for name in stations[:MOST_STATIONS]
    ]
    if len(stations) > MOST_STATIONS:
        blocks.append(Paragraph("The other stations are in stations.csv."))
    return Section("At the stations", blocks)


def _method(dataset: xr.Dataset) -> str:
    runs = int(dataset.attrs["runs"])
    estimated = dataset.attrs["percentile_method"] != "exact"
    return (
        "The bands hold the uncertainty of these keys alone, and none from other inputs or from the model's structure. "
        f"With {runs} members, a probability near 50% has a standard error of about {50 / runs**0.5:.2g} percentage "
        "points or less." + (" Percentiles are read from a histogram of each value." if estimated else "")
    )
