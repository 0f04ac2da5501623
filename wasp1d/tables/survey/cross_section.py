"""What a survey holds, whichever kind of file it came from. Everything is in metres."""

from dataclasses import dataclass, replace
from functools import cached_property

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

    @cached_property
    def bed(self) -> float:
        return float(self.levels.min())

    @cached_property
    def bank(self) -> float:
        """The top of the lower bank. A side that ends at the lowest point is a wall as high as the other."""
        lowest = int(self.levels.argmin())
        tops = [float(side.max()) for side in (self.levels[: lowest + 1], self.levels[lowest:])]
        return min(tops) if min(tops) > self.bed else max(tops)

    def within_banks(self) -> "CrossSection":
        """Without the ground beyond the highest point on either side of the lowest, which the river cannot reach."""
        lowest = int(self.levels.argmin())
        first, last = lowest - int(self.levels[lowest::-1].argmax()), lowest + int(self.levels[lowest:].argmax())
        # A side that never rises is a flat bed, which ends at a wall.
        kept = slice(0 if first == lowest else first, None if last == lowest else last + 1)
        return CrossSection(self.name, self.at, self.offsets[kept], self.levels[kept])


@dataclass(frozen=True, eq=False)
class Survey:
    """A river's sections, from upstream down."""

    sections: tuple[CrossSection, ...]
    notes: tuple[Note, ...] = ()
    has_chainages: bool = True  # or else only the distances between the sections are known
    shift: float = 0.0  # from the sections' own positions to the river's
    direction: int = 1  # -1 where those run upstream

    @cached_property
    def at(self) -> np.ndarray:
        """From the river's headwater."""
        return self.shift + self.direction * np.array([section.at for section in self.sections])

    @cached_property
    def beds(self) -> np.ndarray:
        return np.array([section.bed for section in self.sections])

    @cached_property
    def banks(self) -> np.ndarray:
        return np.array([section.bank for section in self.sections])

    def spanning(self, start: float, end: float) -> slice:
        """The sections that give a stretch its shape."""
        first = max(int(np.searchsorted(self.at, start, "right")) - 1, 0)
        return slice(first, int(np.searchsorted(self.at, end)) + 1)

    def starting_at(self, position: float) -> "Survey":
        return replace(self, shift=position - self.direction * self.sections[0].at, has_chainages=True)

    def reversed(self) -> "Survey":
        return replace(self, sections=self.sections[::-1], direction=-self.direction, has_chainages=False)
