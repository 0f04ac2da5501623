"""What a run is given to begin with: a state, and perhaps another run's steps."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import numpy as np

from wasp1d.messages import Message
from wasp1d.river.mesh import Mesh

Value = TypeVar("Value")


@dataclass(frozen=True)
class Start:
    """A state to run from, on the cells that `places` marks as Mesh does, or else on the user's.

    Without volumes or fullness, the water is in steady flow.
    A run of the very case that `mesh` was made for uses it again.
    """

    concentrations: dict[str, np.ndarray]
    volume: np.ndarray | None = None
    places: np.ndarray | None = None
    duties: np.ndarray | None = None  # of the aerators
    warnings: tuple[Message, ...] = ()
    mesh: Mesh | None = field(default=None, repr=False, compare=False)
    fullness: np.ndarray | None = None  # each volume over that in steady flow, which suits a changed channel too
    warm_up: "Steps | None" = None  # those that led to it
    flow: np.ndarray | None = None  # of dynamic reaches: out of each of the solver's cells, then into each branch
    _made: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def shared(self, mesh: Mesh, key: Hashable, make: Callable[[], Value]) -> Value:
        """What is made once for all runs from this start on its own mesh."""
        if mesh is not self.mesh:
            return make()
        return cast(Value, self._made[key] if key in self._made else self._made.setdefault(key, make()))

    def on(self, mesh: Mesh, names: Sequence[str]) -> dict[str, np.ndarray]:
        """These states on that mesh's cells."""
        places = np.arange(mesh.grid.count + 1.0) if self.places is None else self.places
        rows = np.array([self.concentrations.get(name, np.zeros(len(places) - 1)) for name in names])
        return dict(zip(names, mesh.remap(places, np.diff(places), rows)[1], strict=True))

    def __getstate__(self) -> dict[str, object]:
        """Another process has another copy of the case, and so makes its own mesh."""
        return vars(self) | {"mesh": None, "_made": {}}


@dataclass(frozen=True)
class WaterSteps:
    """Those of the water in dynamic reaches."""

    key: bytes  # a hash of all that the water depends on
    times: np.ndarray  # of its knots


@dataclass(frozen=True)
class Steps:
    """How a run cut up the river and the time. A run that replays them differs from it smoothly in any parameter."""

    subdivision: tuple[int, ...]
    taken: np.ndarray  # as records.STEP
    water: WaterSteps | None = None
    warm_up: "Steps | None" = None  # those before the start
