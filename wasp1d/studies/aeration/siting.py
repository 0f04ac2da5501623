"""Where a target's rating is needed, as aerators that a case can hold: points at inflows, and lines between them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from wasp1d.case import Case
from wasp1d.case.schema.network import Inflow
from wasp1d.results.store import Result
from wasp1d.river.grid import Grid
from wasp1d.river.surroundings import Floor

LEAST_POINT = 0.005  # of the rating: an inflow that needs less gets no aerator of its own
ALIKE = 0.02  # neighbouring cells share a line if their needs per metre differ by less than this share
ABOVE_HEAD = 1.0  # m: an aerator stands so far above the reach, so that the water enters it at the target


class Site(NamedTuple):
    """`kind` is "head", "source" or "tributary" for a point, and "line" or "basin". `name` says which, or where."""

    kind: str
    name: str
    river: str
    at: float
    to: float  # NaN unless it is a line
    rating: float


def sites(result: Result, index: int, case: Case, floor: Floor | None, grid: Grid) -> dict[str, list[Any]]:
    """The variables on the dimension `site`, for one scenario. There are none if it needs no rating for a target."""
    if not (floor and (rating := result["rating_by_cell"][index].copy()).sum() > 0):
        return {}
    if case.basins:
        found = [Site("basin", str(grid.reach[k]), "main", np.nan, np.nan, rating[k]) for k in rating.nonzero()[0]]
    else:
        points = list(_points(rating, _inflows(result, index, case, floor, grid), grid))
        found = sorted([*points, *_lines(rating, grid)], key=lambda site: (site.river, site.at))
    return {f"site_{name}": list(values) for name, values in zip(Site._fields, zip(*found, strict=True), strict=True)}


def _points(rating: np.ndarray, inflows: dict[int, list[Site]], grid: Grid) -> Iterator[Site]:
    """What a cell needs beyond the nearest plain cell is for its inflows. That is taken out of `rating`."""
    least, plain = LEAST_POINT * rating.sum(), np.ones(grid.count, dtype=bool)
    plain[list(inflows)] = False
    for cell, entering in inflows.items():
        others = np.flatnonzero(plain & (grid.reach == grid.reach[cell]))
        usual = rating[others[abs(others - cell - 0.1).argmin()]] if len(others) else np.inf
        extra, deficit = rating[cell] - usual, sum(site.rating for site in entering)
        for site in entering if deficit else ():
            if (share := extra * site.rating / deficit) > least:
                rating[cell] = max(rating[cell] - share, usual)
                yield site._replace(rating=share)


def _lines(rating: np.ndarray, grid: Grid) -> Iterator[Site]:
    lines: list[list[int]] = []
    for cell in np.flatnonzero(rating > 1e-9 * rating.sum()).tolist():
        follows = lines and lines[-1][-1] == cell - 1 and grid.reach[cell - 1] == grid.reach[cell]
        if follows and abs(rating[cell] / rating[lines[-1][0]] - 1) < ALIKE:
            lines[-1].append(cell)
        else:
            lines.append([cell])
    for cells in lines:
        first, last = cells[0], cells[-1]
        ends = grid.x[first] - grid.length[first] / 2, grid.x[last] + grid.length[last] / 2
        yield Site("line", str(grid.reach[first]), str(grid.river[first]), *ends, rating[cells].sum())


def _inflows(result: Result, index: int, case: Case, floor: Floor, grid: Grid) -> dict[int, list[Site]]:
    """By cell, where water enters the aerated reaches. Each `rating` is only a weight: its lack of oxygen in g/s."""
    aerated, found = grid.within(floor.reaches), defaultdict(list)

    def of_cell(cell: int, scenario: int) -> float:
        lacking = result["flow_mean"][scenario, :, cell] * (floor.target - result["do_min"][scenario, :, cell])
        return float(np.nanmax(lacking, initial=0.0))

    def of_inflow(inflow: Inflow) -> float:
        lowest = inflow.concentrations["do"].values.min() if "do" in inflow.concentrations else 0.0
        return float(inflow.flow.values.max() * max(floor.target - lowest, 0.0))

    def add(kind: str, name: str, river: str, at: float, deficit: float) -> None:
        if aerated[cell := grid.cell_at(river, at)]:
            found[cell].append(Site(kind, name, river, max(at - ABOVE_HEAD * (kind == "head"), 0.0), np.nan, deficit))

    for river in case.rivers:
        first, edges = grid.first[river.name], grid.edges[river.name]
        last = first + len(edges) - 2
        add("head", river.reaches[0].name, river.name, 0.0, of_inflow(river.headwater))
        for above in (first + np.flatnonzero(aerated[first + 1 : last + 1] & ~aerated[first:last])).tolist():
            deficit = of_cell(above, 0)  # the baseline's, as the scenario's own oxygen disperses into that cell
            add("head", str(grid.reach[above + 1]), river.name, edges[above + 1 - first], deficit)
        for source in river.sources:
            if source.to is None:
                add("source", source.name, river.name, source.at, of_inflow(source))
        if river.joins:
            add("tributary", river.name, *river.joins, of_cell(last, index))
    return found
