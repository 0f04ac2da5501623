"""Copying cells to and from the tile on which generated kinetics work. Its rows are `width` apart."""

import numpy as np

from wasp1d.solver.jit.compiling import compiled


@compiled
def to_tile(rows: np.ndarray, first: int, stop: int, least: float, tile: np.ndarray, width: int) -> None:
    for k in range(len(rows)):
        source, target = rows[k, first:stop], tile[k * width :]
        for i in range(stop - first):
            target[i] = least if source[i] < least else source[i]


@compiled
def from_tile(tile: np.ndarray, width: int, rows: np.ndarray, first: int, stop: int) -> None:
    for k in range(len(rows)):
        source, target = tile[k * width :], rows[k, first:stop]
        for i in range(stop - first):
            target[i] = source[i]
