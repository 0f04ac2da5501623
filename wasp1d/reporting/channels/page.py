"""The blocks that show a river's network and its channels, and the page of `check`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from wasp1d.reporting.channels import plots, schematic
from wasp1d.reporting.common import traces
from wasp1d.reporting.common.blocks import Appendix, Block, Bullets, Details, Figure, Page, Preformatted, Section
from wasp1d.results.features import Feature, read_layout
from wasp1d.results.inputs.record import read_inputs
from wasp1d.results.metadata import is_level
from wasp1d.results.stops import STILL, Water, as_text, stops
from wasp1d.results.summary import over_run
from wasp1d.river.surveyed.outline import Outline
from wasp1d.wording import river_name, tr

if TYPE_CHECKING:
    import xarray as xr

MOST_STOPS, MOST_LEVELS = 45, 5  # in a drawing of the network
MOST_RIVERS = 12  # on a plan
OPEN_PROFILES = 3  # the others are folded
SECTIONS_A_FIGURE = 12


def water_of(run: xr.Dataset) -> Water:
    """The ranges are those of the saved values, and are read only where a reach has a datum."""

    def rows(name: str) -> np.ndarray:
        mean = over_run(run, name)
        if "outline" not in run.attrs:
            return np.array([mean] * 3)
        trace = traces.in_cells(run, name, np.arange(len(mean)))
        return np.array([np.fmin(np.fmin.reduce(trace.low), mean), mean, np.fmax(np.fmax.reduce(trace.high), mean)])

    flow = rows("flow")
    level = rows("level") if is_level(run.attrs) else np.nan * flow
    inputs = read_inputs(run.attrs) if "inputs" in run.attrs else []
    inflows = {each.name: each.value for each in inputs if (each.kind, each.key) == ("headwater", "flow")}
    return Water(run, over_run(run, "volume"), flow, level, inflows if inputs else None)


def of_run(run: xr.Dataset) -> list[Block]:
    return blocks(read_layout(run.attrs), Outline.read(run.attrs), water_of(run))


def blocks(features: Sequence[Feature], outline: Outline, water: Water) -> list[Block]:
    """Of a river, and not of basins."""
    profiles: list[Block] = [
        Figure(
            plots.long_profile(river, outline, features, water),
            tr("The long profile of {river:name}. A dot on the bed is a surveyed section.", river=river_name(river))
            if any(bed.bank for bed in outline.beds if bed.river == river)
            else tr("The long profile of {river:name}.", river=river_name(river)),
        )
        for river in outline.rivers
    ]
    caption = tr(
        "Surveyed sections, from upstream down: {shown} of {all}.", shown=len(outline.sections), all=outline.surveyed
    )
    named = len({shape.river for shape in outline.sections}) > 1
    sections: list[Block] = [
        Figure(plots.sections(outline.sections[first : first + SECTIONS_A_FIGURE], water, named), caption)
        for first in range(0, len(outline.sections), SECTIONS_A_FIGURE)
    ]
    folded = profiles[OPEN_PROFILES:] + sections[1:]
    more = Details(tr("More profiles and sections"), folded) if folded else None
    return [_plan(features, water), _stops(features, water), *profiles[:OPEN_PROFILES], *sections[:1], more]


def _plan(features: Sequence[Feature], water: Water) -> Block:
    """Only for a network that a list cannot show."""
    linked = any(each.kind in ("branch", "pump", "gate") for each in features) or (water.flow[0] < -STILL).any()
    if not linked or len(set(np.asarray(water.cells["river"]))) > MOST_RIVERS:
        return None
    caption = tr(
        "The network, not to scale. A black arrow has the direction and size of the mean flow, in m3/s. A grey one "
        "points the other way where the flow turns at times."
    )
    return Figure(schematic.plan(features, water), caption)


def _stops(features: Sequence[Feature], water: Water) -> Block:
    """A drawing, or text for a network too large to draw."""
    found = stops(features, water)
    if len(found) > MOST_STOPS or max(stop.level for stop in found) > MOST_LEVELS:
        return Details(tr("The network, with mean flows and travel times"), [Preformatted(as_text(found))])
    caption = tr("From upstream down, not to scale. Distances and travel times count from each river's own headwater.")
    return Figure(schematic.stop_list(found), caption)


def page(title: str, description: str, notes: Sequence[str], warnings: Sequence[str], drawn: list[Block]) -> Page:
    return Page(
        title or tr("How the case was read"),
        [
            Section(tr("Warnings"), [Bullets(warnings)]) if warnings else None,
            Section(tr("The river"), drawn) if drawn else None,
            Section(tr("Notes"), [Bullets(notes)]) if notes else None,
            Appendix(tr("How the case was read"), [Preformatted(description)]),
        ],
        tr("Before any run"),
    )
