"""What a survey holds, whichever kind of file it came from. Everything is in metres."""

from dataclasses import dataclass

import numpy as np

from wasp1d.messages import Note


@dataclass(frozen=True, eq=False)
class CrossSection:
    """The ground from one bank to the other. `roughness` has a value for each segment between two points."""

    name: str
    at: float
    offsets: np.ndarray
    levels: np.ndarray
    roughness: np.ndarray | None = None  # Manning's n
    divisions: tuple[int, ...] = ()  # the points at which conveyance is divided

    @property
    def bed(self) -> float:
        return float(self.levels.min())

    @property
    def bank(self) -> float:
        """The top of the lower bank. A side that ends at the lowest point is a wall as high as the other."""
        lowest = int(self.levels.argmin())
        tops = [float(side.max()) for side in (self.levels[: lowest + 1], self.levels[lowest:])]
        return min(tops) if min(tops) > self.bed else max(tops)


@dataclass(frozen=True, eq=False)
class Survey:
    """A river's sections, from upstream down."""

    sections: tuple[CrossSection, ...]
    notes: tuple[Note, ...] = ()

    @property
    def at(self) -> np.ndarray:
        return np.array([section.at for section in self.sections])
