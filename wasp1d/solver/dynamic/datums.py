"""Levels of a case that do not suit its beds: most often they are on another datum, or in another unit."""

from collections.abc import Iterator

import numpy as np

from wasp1d.errors import InputError
from wasp1d.messages import Message
from wasp1d.solver.dynamic.graph import Graph
from wasp1d.solver.dynamic.kernels import records as kinds
from wasp1d.solver.dynamic.kernels.records import NONE
from wasp1d.wording import tr

DOUBTFUL_DEPTH = 30.0  # m; only the largest rivers are deeper
IMPOSSIBLE = 200.0  # m between a level and the bed, either way; no river is as deep
DOUBTFUL_STEP = 3.0  # m, from one bed to the next, where the lower has no surveyed banks to go by
BURIED = 1.0  # m, of a crest under the bed
SURGE = 0.5  # m, between still water and the level at an open outlet


def check_datums(graph: Graph) -> list[Message]:
    """What cannot be is an error, and what is doubtful a warning."""
    return [*_outlets(graph), *_crests(graph), *_initial_level(graph), *_steps(graph)]


def _outlets(graph: Graph) -> Iterator[Message]:
    grid, case = graph.grid, graph.grid.case
    for river, cell in zip(case.rivers, (each.stop - 1 for each in grid.stretches if each.mouth), strict=True):
        if river.outlet:
            place = f"tributary.{river.name}.outlet.level" if river.parent else "outlet.level"
            low, high = river.outlet.level.extremes(*case.time.span)
            yield from _against_bed(graph, place, cell, low, high, 0.0)
            is_open = (graph.links["kind"][graph.links["column"] == cell] == kinds.MOUTH).any()
            if is_open and case.initial and case.initial.level is not None:
                first, bed = float(river.outlet.level.at(case.time.span[0])), graph.geometry.bed[cell]
                if abs(max(first, bed) - max(case.initial.level, bed)) > SURGE:
                    yield Message("dynamic.surge", level=case.initial.level, place=place, outlet=first)


def _crests(graph: Graph) -> Iterator[Message]:
    for weir, cell in graph.grid.weirs:
        if weir.crest and graph.dynamic[cell]:
            low, high = weir.crest.extremes(*graph.grid.case.time.span)
            yield from _against_bed(graph, f"weir.{weir.name}.crest", cell, low, high, BURIED)


def _initial_level(graph: Graph) -> Iterator[Message]:
    if (initial := graph.grid.case.initial) and initial.level is not None:
        lowest = int(np.argmin(np.where(graph.dynamic, graph.geometry.bed, np.inf)))
        yield from _against_bed(graph, "initial.level", lowest, initial.level, initial.level, BURIED)


def _against_bed(graph: Graph, place: str, cell: int, low: float, high: float, leeway: float) -> Iterator[Message]:
    bed, bank, reach = graph.geometry.bed[cell], graph.geometry.bank[cell], graph.reach_name(cell)
    furthest = high if high - bed > bed - low else low
    if abs(furthest - bed) > IMPOSSIBLE:
        raise InputError(
            tr(
                "{place}: {level:g} m is {apart:.0f} m from the bed of {reach:name}, which is at {bed:.2f} m; give all "
                "levels in metres on one datum, and leave out codes for missing values",
                place=place,
                level=furthest,
                apart=abs(furthest - bed),
                reach=reach,
                bed=bed,
            )
        )
    if high < bed - leeway:
        yield Message("dynamic.under_bed", place=place, level=high, bed=bed, reach=reach)
    elif low > bank:
        yield Message("dynamic.over_bank", place=place, level=low, bank=bank, reach=reach)
    elif high - bed > DOUBTFUL_DEPTH and np.isinf(bank):
        yield Message("dynamic.far_over_bed", place=place, level=high, depth=high - bed, reach=reach)


def _steps(graph: Graph) -> Iterator[Message]:
    """Where two dynamic reaches meet with no weir between."""
    bed, bank, links = graph.geometry.bed, graph.geometry.bank, graph.links
    meeting = links[(links["kind"] != kinds.WEIR) & (links["kind"] <= kinds.FLAP) & (links["target"] != NONE)]
    for source, target in dict.fromkeys(meeting[["source", "target"]].tolist()):
        lower, higher = sorted((source, target), key=lambda cell: bed[cell])
        limit = bank[lower] if np.isfinite(bank[lower]) else bed[lower] + DOUBTFUL_STEP
        if graph.dynamic[target] and graph.reach_of[source] != graph.reach_of[target] and bed[higher] > limit:
            names = {"lower": graph.reach_name(lower), "higher": graph.reach_name(higher)}
            yield Message("dynamic.bed_step", **names, step=bed[higher] - bed[lower], bed=bed[higher])
