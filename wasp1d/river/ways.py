"""Where water can go from cell to cell: down the rivers, into branches, through pumps, and back up dynamic reaches."""

from collections.abc import Iterable

import numpy as np

from wasp1d.case import Gate
from wasp1d.river.grid import Grid


class Ways:
    """Each leads from a `source` cell to a `target`. With `both`, those that water can also take back are there too."""

    def __init__(self, grid: Grid, both: bool = False) -> None:
        self.grid, above = grid, np.flatnonzero(grid.flows_into >= 0)
        self._channels = np.hstack(
            [np.array([above, grid.flows_into[above]]), np.array(grid.branches, int).reshape(-1, 2).T]
        )
        self._pumped = [
            (cell, target, share, withdrawal.flow)
            for (withdrawal, place), target in zip(grid.withdrawals, grid.returns, strict=True)
            for cell, share in enumerate(place.shares, place.first)
            if target >= 0
        ]
        pumps = np.array([each[:2] for each in self._pumped], int).reshape(-1, 2).T
        back = self._channels[::-1, self._is_reversible() if both and grid.case.is_dynamic else slice(0)]
        self.source, self.target = np.hstack([self._channels, pumps, back])

    def _is_reversible(self) -> np.ndarray:
        """Within dynamic reaches, but for a flap, or a weir that is always above the outlets' water."""
        grid, case, (source, target) = self.grid, self.grid.case, self._channels
        highest = max((outlet.level.values.max() for outlet in case.outlets), default=-np.inf)
        lets_back: dict[tuple[int, int], bool] = {}
        for river in case.rivers:
            for thing in river.structures:
                back = (
                    not thing.flap
                    if isinstance(thing, Gate)
                    else bool(thing.crest and min(thing.crest.values) < highest)
                )
                cell = grid.above(river, thing)
                way = cell, grid.first[river.name] if river.is_at_fork(thing) else int(grid.flows_into[cell])
                lets_back[way] = lets_back.get(way, False) or back
        dynamic = grid.within(tuple(reach.name for reach in case.reaches if reach.is_dynamic))
        is_open = [lets_back.get(way, True) for way in zip(source.tolist(), target.tolist(), strict=True)]
        return np.asarray(dynamic[source] & dynamic[target] & np.array(is_open, bool))

    def steps(self, cells: Iterable[int], backwards: bool = False) -> np.ndarray:
        """To each cell from the nearest of these, or `backwards` to them. It is infinite where no way leads."""
        onward: list[list[int]] = [[] for _ in range(self.grid.count)]
        for pair in zip(self.source.tolist(), self.target.tolist(), strict=True):
            onward[pair[backwards]].append(pair[not backwards])
        steps, waiting = np.full(self.grid.count, np.inf), list(cells)
        steps[waiting] = 0
        for cell in waiting:
            for other in onward[cell]:
                if steps[other] == np.inf:
                    steps[other] = steps[cell] + 1
                    waiting.append(other)
        return steps

    def exits(self, inside: np.ndarray) -> list[int]:
        """The cells whose outflow has left these for good. For a branch that leaves them, it is the branch's first."""
        grid = self.grid
        leaving = np.flatnonzero(inside & ((grid.flows_into < 0) | ~inside[grid.flows_into])).tolist()
        leaving += [first for source, first in grid.branches if inside[source] and not inside[first]]

        def comes_back(cell: int) -> bool:
            while (cell := grid.flows_into[cell]) >= 0 and not inside[cell]:
                pass
            return cell >= 0

        return [cell for cell in leaving if not comes_back(cell)]

    def carrying(self, flow: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each way's giver, taker and m3/s, from the cells' mean flows. Pumps take what they ask for on average."""
        source, target = self._channels
        branches = len(source) - len(self.grid.branches)
        carried = np.append(flow[source[:branches]], flow[target[branches:]])
        pumped = [share * asked.mean(*self.grid.case.time.span) for _, _, share, asked in self._pumped]
        carried, count = np.append(carried, pumped), len(source) + len(pumped)
        ends = self.source[:count], self.target[:count]
        return np.where(carried < 0, *ends[::-1]), np.where(carried < 0, *ends), abs(carried)
