"""The order in which the linear system's cells are eliminated. It is found once for a network."""

import heapq
from collections.abc import Iterable, Sequence
from itertools import pairwise, permutations

import numpy as np


class Elimination:
    """A key is a cell at the end of a river, or one that a link joins to any cell but its next.

    The runs of cells between keys go first, which joins each run's two keys. Then goes always the key with the fewest
    neighbours (Tinney and Walker, 1967). A tree fills in nothing, and a loop one entry a key.
    """

    def __init__(self, rivers: Sequence[range], joined: Iterable[tuple[int, int]]) -> None:
        self._places: dict[tuple[int, int], int] = {}
        self._neighbours: dict[int, set[int]] = {end: set() for cells in rivers for end in (cells[0], cells[-1])}
        for pair in joined:
            self.places(*pair)
        firsts = {cells[0] for cells in rivers}
        runs = [(a, b, *self.places(a, b)) for a, b in pairwise(sorted(self._neighbours)) if b not in firsts]
        self.runs = _array(runs, 4)

        left = {key: set(others) for key, others in self._neighbours.items()}
        waiting = sorted((len(others), key) for key, others in left.items())
        pivots, neighbours, fills = [], [], []
        while waiting:
            degree, key = heapq.heappop(waiting)
            if key not in left or degree != len(left[key]):
                continue
            others = sorted(left.pop(key))
            neighbours += [(other, *self.places(key, other)) for other in others]
            for a, b in permutations(others, 2):
                fills.append((self.places(a, b)[0], self.places(a, key)[0], self.places(key, b)[0]))
                left[a].add(b)
            for other in others:
                left[other].remove(key)
                heapq.heappush(waiting, (len(left[other]), other))
            pivots.append((key, len(neighbours), len(fills)))
        self.pivots, self.neighbours, self.fills = (_array(rows, 3) for rows in (pivots, neighbours, fills))
        self.size = len(self._places)

    def places(self, a: int, b: int) -> tuple[int, int]:
        """Where the rates from one key to the other, and back, stand."""
        if (a, b) not in self._places:
            for one, other in ((a, b), (b, a)):
                self._places[one, other] = len(self._places)
                self._neighbours.setdefault(one, set()).add(other)
        return self._places[a, b], self._places[b, a]


def _array(rows: Sequence[tuple[int, ...]], columns: int) -> np.ndarray:
    return np.array(rows, dtype=np.int64).reshape(len(rows), columns)
