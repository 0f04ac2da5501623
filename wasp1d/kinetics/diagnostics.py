"""Values that are worked out from a model's states and not carried, as weighted sums of those states."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from wasp1d.errors import InputError
from wasp1d.kinetics.model import Diagnostic, Model
from wasp1d.kinetics.system import Inputs
from wasp1d.wording import marked, tr


class Weights(NamedTuple):
    """A value is the sum of each state times its weight, plus the offset, and never less than 0."""

    by_state: Mapping[str, float]  # those that are not 0
    offset: float = 0.0

    def of(self, amounts: Mapping[str, Any]) -> Any:
        """A state that is not among the amounts is 0."""
        parts = (weight * amounts[state] for state, weight in self.by_state.items() if state in amounts)
        return np.maximum(sum(parts, self.offset), 0.0)


def weights_of(model: Model, diagnostic: Diagnostic, parameters: Mapping[str, float | str]) -> Weights:
    return _weights(model, diagnostic, tuple((name, parameters[name]) for name in parameters_of(model, diagnostic)))


@lru_cache(maxsize=256)
def parameters_of(model: Model, diagnostic: Diagnostic) -> tuple[str, ...]:
    """Those that its formula reads."""
    read: dict[str, None] = {}

    class Recording:
        def __getattr__(self, name: str) -> Any:
            read[name] = None
            return Inputs(marked("parameters"), model.defaults)[name]

        __getitem__ = __getattr__

    _evaluate(model, diagnostic, np.zeros((len(model.states), 1)), Recording())
    return tuple(read)


@lru_cache(maxsize=1024)
def _weights(model: Model, diagnostic: Diagnostic, parameters: tuple[tuple[str, float | str], ...]) -> Weights:
    count = len(model.states)
    if unknown := diagnostic.shares.keys() - {*model.state_names, *model.totals}:
        raise InputError(
            tr(
                'model "{model}": "{name}" has a share for "{state}", which is no state',
                model=model.name,
                name=diagnostic.name,
                state=min(unknown),
            )
        )
    mixtures = np.sqrt(np.arange(2, count + 2))[:, None] * [1e-3, 1e3]  # to find a formula that is not linear
    waters = np.hstack([np.zeros((count, 1)), np.eye(count), mixtures])
    values = _evaluate(model, diagnostic, waters, Inputs(marked("parameters"), dict(parameters)))
    offset, weights = float(values[0]), values[1 : count + 1] - values[0]
    if not np.allclose(offset + weights @ mixtures, values[-2:], rtol=1e-6) or (weights < 0).any():
        raise InputError(
            tr(
                'model "{model}": the formula of "{name}" must add up states, each times a factor of 0 or more, and a '
                "constant; any other formula is a function of (c, p, water)",
                model=model.name,
                name=diagnostic.name,
            )
        )
    return Weights({name: float(w) for name, w in zip(model.state_names, weights, strict=True) if w}, offset)


def _evaluate(model: Model, diagnostic: Diagnostic, waters: np.ndarray, p: Any) -> np.ndarray:
    c = dict(zip(model.state_names, waters, strict=True))
    c |= {total: sum(c[part] for part in parts) for total, parts in model.totals.items()}
    with np.errstate(all="ignore"):
        return np.zeros(waters.shape[1]) + diagnostic.formula(Inputs(marked("states"), c), p)
