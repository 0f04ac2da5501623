"""What hydraulics hands to transport.

Arc i, for each cell i, leaves that cell at its lower end. Then comes an arc into each branch, and then one for each
cell of each withdrawal. An entry is one of the grid's inflows.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Moment:
    """The water at one time."""

    volume: np.ndarray  # [cell] m3, always above 0
    level: np.ndarray  # [cell] m; NaN outside dynamic reaches
    depth: np.ndarray  # [cell] m, area over width; the same
    flow: np.ndarray  # [arc] m3/s
    inflow: np.ndarray  # [entry] m3/s
    drop: np.ndarray  # [weir] m, the fall that aerates, of a weir with a crest
    spill: np.ndarray  # [weir], the share of its arc's flow that passes over that crest

    @staticmethod
    def of(volume: np.ndarray, flow: np.ndarray | None = None) -> "Moment":
        """To start from. Arcs that `flow` leaves out start at rest."""
        none = np.empty(0)
        return Moment(volume, none, none, none if flow is None else flow, none, none, none)


@dataclass(frozen=True)
class Knots(Moment):
    """The ends of steps, on a first axis. At a jump of an input, its time stands twice."""

    time: np.ndarray
    crossed: np.ndarray  # [knot, arc] m3 since the first knot. With `entered`, it gives the volumes exactly
    entered: np.ndarray  # [knot, entry] m3

    def at(self, knot: int) -> Moment:
        return Moment(*(getattr(self, name)[knot].copy() for name in Moment.__dataclass_fields__))

    @property
    def nbytes(self) -> int:
        return sum(each.nbytes for each in vars(self).values())
