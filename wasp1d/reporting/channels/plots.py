"""Long profiles and cross-sections."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from wasp1d.reporting.common.course import Course
from wasp1d.reporting.common.figures import BLUE, GREEN, GREY, INK, SKY, canvas, drawing, legend
from wasp1d.reporting.common.labels import wrapped
from wasp1d.results.features import Feature
from wasp1d.results.stops import STILL, Water
from wasp1d.river.surveyed.outline import Outline, Shape, ceiling
from wasp1d.wording import river_name, tr

EARTH, GROUND = "#8c6d46", "#e9dfd0"
COLUMNS = 4


@drawing
def long_profile(river: str, outline: Outline, features: Sequence[Feature], water: Water) -> Figure:
    """The levels, and below them the flow, if it ever runs upstream."""
    cells = water.of(river)
    course = Course.along(river, cells, np.asarray(water.cells["length"])[cells], features)
    turns = bool((water.flow[0, cells] < -STILL).any())
    figure, panels = canvas(1 + turns, height=3.0 + 1.2 * turns, sharex=True, height_ratios=(2, 1)[: 1 + turns])
    axes, beds = panels[0], [bed for bed in outline.beds if bed.river == river]
    lowest = min(min(bed.bed) for bed in beds)
    crests = [crest for crest in outline.crests if crest.river == river]
    tops = [*water.level[2, cells], *(max(bed.bank or bed.bed) for bed in beds), *(crest.level for crest in crests)]
    highest = np.fmax.reduce([*water.level[2, cells], *(max(bed.bed) for bed in beds)])
    top = min(np.nanmax(tops), ceiling(lowest, highest))
    margin = 0.08 * max(top - lowest, 0.5)
    for bed in beds:
        km = np.array(bed.at) / 1000
        axes.fill_between(km, lowest - margin, bed.bed, color=GROUND, linewidth=0)
        axes.plot(km, bed.bed, "-", color=EARTH, marker="." if bed.bank else "", label=tr("lowest point of the bed"))
        if bed.bank:
            axes.plot(km, bed.bank, "--", color=GREEN, linewidth=1, label=tr("top of the lower bank"))
    for crest in crests:
        bottom = min(np.interp(crest.at, bed.at, bed.bed, np.inf, np.inf) for bed in beds)
        axes.vlines(crest.at / 1000, bottom, crest.level, color=INK, linewidth=3, label=tr("crest"), clip_on=False)
    for panel, (low, mean, high) in zip(panels, (water.level, water.flow), strict=False):
        course.plot(panel, mean, color=BLUE, linestyle="-", label=tr("mean"))
        if (high > low).any():
            course.band(panel, low, high, color=BLUE, label=tr("lowest to highest"))
    axes.set(ylabel=tr("Level (m)"), ylim=(lowest - margin, top + margin))
    if turns:
        panels[1].axhline(0, color=GREY, linewidth=0.8)
        panels[1].set_ylabel(tr("Flow (m3/s),\nnegative upstream"))
    course.mark(panels)
    legend(figure)
    return figure


@drawing
def sections(shapes: Sequence[Shape], water: Water, named_rivers: bool) -> Figure:
    rows = -(-len(shapes) // COLUMNS)
    figure, panels = canvas(rows, min(len(shapes), COLUMNS), 0.5 + (1.35 if len(shapes) > 2 else 2.2) * rows)
    for shape, axes in zip(shapes, panels, strict=False):
        low, mean, high = water.along(shape.river, water.level, shape.at)
        offsets, ground = np.array(shape.near(high)[-2:])
        top = min(np.fmax(ground.max(), high), ceiling(ground.min(), high))
        margin = 0.08 * max(top - ground.min(), 0.5)
        bottom = ground.min() - margin
        if np.isfinite(mean):
            axes.axhspan(bottom, mean, color=SKY, alpha=0.35, linewidth=0, label=tr("water at its mean level"))
            for level in (low, high) if high > low else ():
                axes.axhline(level, color=BLUE, linewidth=0.7, linestyle="--", label=tr("lowest and highest"))
        axes.fill_between(offsets, bottom, ground, color=GROUND, linewidth=0, zorder=3)
        axes.plot(offsets, ground, "-", color=EARTH, linewidth=1, zorder=4)
        title = f"{river_name(shape.river)}, {shape.name}" if named_rivers else shape.name
        axes.set_title(wrapped(title, 24), fontsize=8)
        axes.set(xlim=offsets[[0, -1]], ylim=(bottom, top + margin))
        axes.tick_params(labelsize=7)
        axes.locator_params(nbins=4)
    for axes in panels[len(shapes) :]:
        axes.set_axis_off()
    figure.supxlabel(tr("Offset (m)"))
    figure.supylabel(tr("Level (m)"))
    legend(figure)
    return figure
