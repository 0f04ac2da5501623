"""The sections on further processes. A result without them gets none."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from wasp1d.reporting.common import river_plots
from wasp1d.reporting.common.blocks import Block, Details, Figure, Paragraph, Section
from wasp1d.reporting.common.cells import in_parts
from wasp1d.reporting.common.course import Course
from wasp1d.reporting.processes import tables
from wasp1d.results import summary
from wasp1d.results.goodness import pairs
from wasp1d.wording import in_words, tr

MOST_PANELS = 4  # in one figure


def of_run(run: xr.Dataset, course: Course) -> Block:
    if not (names := summary.further(run, inner=False)):
        return None
    blocks: list[Block] = [_meanings(names), tables.ranges(run, names)]
    stations = [each.station for each in pairs(run) if each.state in names]
    station = next(map(str, [*stations, *(run["station"].values if "station" in run else ())]), None)
    for group in _in_groups(names):
        if len(course.cells) > 1:
            caption = tr("{states:labels}: the mean in time, and the range from lowest to highest.", states=group)
            blocks.append(Figure(river_plots.profiles(run, group, course.river), caption))
        place = tr("at the station {name:name}", name=station) if station else tr("at the outlet")
        caption = tr("{states:labels} in time, {place}.", states=group, place=place)
        blocks.append(Figure(river_plots.time_series(run, group, station), caption))
    blocks.append(tables.heat_budget(run))
    if bed := in_parts(tables.bed_budget(run), 8):
        blocks.append(Details(tr("The budget of the bed"), bed))
    return Section(tr("Further processes"), blocks)


def of_scenarios(dataset: xr.Dataset, chosen: list[int], colours: Mapping[str, str]) -> Block:
    """Only the `chosen` scenarios are drawn."""
    if not (names := [name for name in summary.further(dataset, inner=False) if f"{name}_mean" in dataset]):
        return None
    runs = {str(dataset["scenario"].values[index]): dataset.isel(scenario=index) for index in chosen}
    levels = (
        dict(zip(dataset["limit"].values, dataset["limit_value"].values, strict=True)) if "limit" in dataset else {}
    )
    cells = np.flatnonzero(dataset["compared"].values == 1)
    blocks: list[Block] = [_meanings(names), *in_parts(tables.by_scenario(dataset, names, cells), 8)]
    for group in _in_groups(names):
        caption = tr("{states:labels} in time, {place}.", states=group, place=tr("over the compared reaches"))
        blocks.append(Figure(river_plots.time_series(runs, group, None, cells, levels, colours), caption))
    return Section(tr("Further processes"), blocks)


def of_design(design: xr.Dataset, stages: Mapping[str, str]) -> Block:
    """`stages` are the titles and colours of "before" and, if it differs, of "after"."""
    shown = design.isel(stage=slice(len(stages))).rename(stage="scenario").assign_coords(scenario=list(stages))
    return of_scenarios(shown.assign(compared=shown["protected"].variable), list(range(len(stages))), stages)


def of_members(dataset: xr.Dataset) -> Block:
    if not (names := summary.further(dataset, inner=False)):
        return None
    return Section(tr("Further processes"), [_meanings(names), tables.highest(dataset, names)])


def _in_groups(names: list[str]) -> list[list[str]]:
    """The fluxes of the bed have figures of their own."""
    kinds = ([name for name in names if name.startswith("bed_") == of_bed] for of_bed in (False, True))
    return [kind[first : first + MOST_PANELS] for kind in kinds for first in range(0, len(kind), MOST_PANELS)]


def _meanings(names: list[str]) -> Block:
    sentences = [tr("NH3 is un-ionised ammonia, as nitrogen.")] if "nh3" in names else []
    if "bed_sod" in names:
        sentences.append(
            tr("A flux from the bed is positive into the water. Any given `sod` and fluxes are not counted in these.")
        )
    return Paragraph(in_words(sentences)) if sentences else None
