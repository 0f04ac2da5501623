"""What the water did that the method, or the survey, does not cover."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wasp1d.messages import Message
from wasp1d.river.channels import GRAVITY
from wasp1d.river.dry_beds import SHALLOW
from wasp1d.solver.dynamic.datums import DOUBTFUL_DEPTH
from wasp1d.solver.dynamic.graph import Graph
from wasp1d.solver.dynamic.knots import Knots
from wasp1d.solver.dynamic.starts import spill_levels
from wasp1d.solver.dynamic.stepper import Peaks

SUPERCRITICAL = 1.1  # a Froude number that the last cell above a free fall does not reach
LASTING = 600.0  # s; the front that wets a dry bed passes in less
OVERTOPPED = 0.01  # m
RISING = 1.0  # m, in water that has no way out


@dataclass(frozen=True)
class Extremes:
    """By cell, since the start."""

    first: np.ndarray  # m, the level
    highest: np.ndarray
    highest_at: np.ndarray  # its time
    froude: np.ndarray  # the highest that is supercritical
    supercritical: np.ndarray  # s

    @staticmethod
    def none(count: int) -> "Extremes":
        return Extremes(np.empty(0), np.full(count, -np.inf), *np.zeros((3, count)))

    def after(self, graph: Graph, knots: Knots, peaks: Peaks) -> "Extremes":
        count, length, top = graph.grid.count, graph.grid.length, peaks.level
        higher = top > self.highest
        when = self.highest_at.copy()
        if len(cells := np.flatnonzero(higher & (top > graph.geometry.bank))):
            when[cells] = knots.time[knots.level[:, cells].argmax(axis=0)]
        flow, froude, seconds = knots.flow[:, :count], self.froude.copy(), self.supercritical.copy()
        suspect = (peaks.froude > 1.0) & (graph.channels.per_distance > 0)
        if len(cells := np.flatnonzero(suspect)):
            both = np.array([cells, cells + 1])  # a face counts if the flow is supercritical on both sides of it
            depth, area = knots.depth[:, both], knots.volume[:, both] / length[both]
            numbers = abs(flow[:, cells]) / (area * np.sqrt(GRAVITY * depth)).max(axis=1)
            numbers *= (numbers > SUPERCRITICAL) & (depth.min(axis=1) > SHALLOW)
            froude[cells] = np.maximum(froude[cells], numbers.max(axis=0))
            seconds[cells] += np.diff(knots.time) @ (numbers[1:] > 0)
        first = self.first if len(self.first) else knots.level[0].copy()
        return Extremes(first, np.where(higher, top, self.highest), when, froude, seconds)

    def warnings(self, graph: Graph) -> Iterator[Message]:
        grid, shape = graph.grid, graph.geometry
        for stretch in (each for each in grid.stretches if graph.dynamic[each.first]):
            cells, reach = np.arange(stretch.first, stretch.stop), stretch.water.name
            if len(over := cells[self.highest[cells] > shape.bank[cells] + OVERTOPPED]):
                worst = over[np.argmax(self.highest[over] - shape.bank[over])]
                yield Message(
                    "dynamic.overtopped",
                    reach=reach,
                    length=grid.length[over].sum(),
                    at=grid.x[worst],
                    level=self.highest[worst],
                    over=self.highest[worst] - shape.bank[worst],
                    time=self.highest_at[worst],
                )
            elif (depth := (self.highest - shape.bed)[cells].max()) > DOUBTFUL_DEPTH and np.isinf(shape.bank[cells[0]]):
                yield Message("dynamic.deep", reach=reach, depth=depth)
            if len(steep := cells[self.supercritical[cells] > LASTING]):
                yield Message(
                    "dynamic.too_steep",
                    reach=reach,
                    start=grid.x[steep[0]] - grid.length[steep[0]] / 2,
                    end=grid.x[steep[-1]] + grid.length[steep[-1]] / 2,
                    froude=self.froude[steep].max(),
                    seconds=round(self.supercritical[steep].max() / 60) * 60,
                )
        rise = self.highest - self.first
        if (rising := rise > RISING).any() and grid.gates:
            widest = np.array([series.values.max() for series in graph.forcing.series])  # type: ignore[union-attr]
            if (shut_in := rising & np.isinf(spill_levels(graph, widest))).any():
                reaches = list(dict.fromkeys(grid.reach[shut_in]))
                yield Message("dynamic.no_way_out", reaches=reaches, rise=rise[shut_in].max())
