"""The page of `wasp1d ensemble`."""

import xarray as xr

from wasp1d.reporting.common.blocks import Block, Figure, Page, Paragraph, Section
from wasp1d.reporting.common.cells import in_parts
from wasp1d.reporting.common.course import Course
from wasp1d.reporting.common.provenance import origins, warnings_of
from wasp1d.reporting.ensemble import plots, tables, text
from wasp1d.reporting.processes import page as processes
from wasp1d.results.summary import further
from wasp1d.wording import in_words, tr

MOST_STATIONS = 6
MOST_FURTHER = 3  # panels of further processes


def page(dataset: xr.Dataset, river: str | None = None) -> Page:
    attrs, course, groups = dataset.attrs, Course.of(dataset, river), text.in_groups(dataset)
    profiles = [Figure(plots.profiles(dataset, group, course), _along(group)) for group in groups]
    means = [tables.means(dataset, group) for group in groups]
    misses = in_parts(tables.class_misses(dataset))
    blocks = [
        text.answer(dataset),
        warnings_of(attrs),
        _risk(dataset, course),
        Section(tr("Risk of missing the target class"), misses) if misses else None,
        _scenarios(dataset),
        Section(tr("By basin") if course.basins else tr("Along the river"), [*profiles, *means]),
        processes.of_members(dataset),
        _stations(dataset, groups[0] + further(dataset, inner=False)[:MOST_FURTHER]),
        Section(tr("What is uncertain"), [tables.inputs(dataset), Paragraph(_method(dataset))]),
        *origins(attrs, {tr("Members"): attrs["runs"], tr("Seed"): str(attrs["seed"])}),
    ]
    return Page(attrs["title"], blocks, tr("An ensemble of {runs:count|member}", runs=int(attrs["runs"])))


def _along(states: list[str]) -> str:
    shown = tr(
        "The lowest DO, and the means in time of {states:labels}."
        if "do" in states
        else "Means in time of {states:labels}.",
        states=states,
    )
    return in_words([shown, tr("Percentiles are computed at each place, so no member follows a band's edge.")])


def _risk(dataset: xr.Dataset, course: Course) -> Block:
    if "target" not in dataset.attrs:
        return None
    caption = tr("The share of members in which {event}, in each cell and month.", event=text.miss(dataset))
    return Section(tr("Risk of low oxygen"), [Figure(plots.risk_map(dataset, course), caption), tables.misses(dataset)])


def _scenarios(dataset: xr.Dataset) -> Block:
    if "best_probability" not in dataset:
        return None
    caption = tr(
        "The members move all scenarios together, so bars can overlap although one scenario always does better."
    )
    figure = Figure(plots.scenario_ranges(dataset), caption)
    return Section(tr("Aeration scenarios"), [figure, *tables.of_scenarios(dataset)])


def _stations(dataset: xr.Dataset, names: list[str]) -> Block:
    if "station" not in dataset.coords:
        return None
    stations = [str(name) for name in dataset["station"].values]
    blocks: list[Block] = [
        Figure(plots.at_station(dataset, names, name), _at_station(names, name)) for name in stations[:MOST_STATIONS]
    ]
    if len(stations) > MOST_STATIONS or set(text.present(dataset)) - set(names):
        blocks.append(Paragraph(tr("The file stations.csv holds every station and state.")))
    return Section(tr("At the stations"), blocks)


def _at_station(states: list[str], name: str) -> str:
    return tr("{states:labels} in time, {place}.", states=states, place=tr("at the station {name:name}", name=name))


def _method(dataset: xr.Dataset) -> str:
    runs = int(dataset.attrs["runs"])
    sentence = tr(
        "The bands hold the uncertainty of these parameters alone, and none from other inputs or from the model's "
        "structure. With {runs:count|member}, a probability near 50% has a standard error of about {error:.2g} "
        "percentage points or less.",
        runs=runs,
        error=50 / runs**0.5,
    )
    is_exact = dataset.attrs["percentile_method"] == "exact"
    return sentence if is_exact else in_words([sentence, tr("Percentiles are read from a histogram of each value.")])
