"""Any model's rates in NumPy, for a study that needs them without a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wasp1d.kinetics.model import Model
from wasp1d.kinetics.system import DECAYING, System, trace
from wasp1d.oxygen import Values


@dataclass(frozen=True)
class Parcel:
    """Water that exchanges nothing with its neighbours. Every value is a number, or an array for many parcels."""

    model: Model
    parameters: Mapping[str, Values]  # all of the model's, each through `as_number`
    water: Mapping[str, Values]  # the surroundings that a model can read. A negative do_saturation is computed
    decaying: Values = 1.0  # the share that lies outside every mixing length
    # By the states that are given: their system, and the values in it that depend on none of them.
    _traced: dict[frozenset[str], tuple[System, dict[int, Values]]] = field(default_factory=dict, init=False)

    def rates(self, concentrations: Mapping[str, Values]) -> dict[str, Values]:
        """The net change of every state of the model, in its unit a day. A state that is not given is 0."""
        if (live := frozenset(concentrations)) not in self._traced:
            self._traced[live] = trace(self.model, (), live), {}
        system, fixed = self._traced[live]
        terms = [(state, each.rate, effect) for each in system.reactions for state, effect in each.effects.items()]
        places = [place for _, *factors in terms for place in factors]
        values = dict(zip(places, system.graph.evaluate(places, self._inputs(concentrations), fixed), strict=True))
        rates: dict[str, Values] = dict.fromkeys(self.model.state_names, 0.0)
        for state, rate, effect in terms:
            rates[state] = rates[state] + values[rate] * values[effect]
        return rates | {state: rates[state] * self.water["depth"] for state in self.model.on_bed}

    def outputs(self, concentrations: Mapping[str, Values]) -> dict[str, Values]:
        """The model's outputs that are no sums of states."""
        system = trace(self.model, (), frozenset(concentrations))
        values = system.graph.evaluate(list(system.outputs.values()), self._inputs(concentrations))
        return dict(zip(system.outputs, values, strict=True))

    def saturation(self) -> Values:
        """At the temperature in `water`, even where that is a state."""
        system = trace(self.model, (), frozenset())
        return system.graph.evaluate([system.saturation], self._inputs({}))[0]

    def _inputs(self, concentrations: Mapping[str, Values]) -> dict[tuple[str, str], Values]:
        parameters = {**self.parameters, DECAYING: self.decaying}
        states = {"temperature": self.water["temperature"], **concentrations}
        weather = {"shade": 0.0, **self.water}
        kinds = {"state": states, "parameter": parameters, "weather": weather, "channel": self.water}
        return {(kind, name): value for kind, values in kinds.items() for name, value in values.items()}


def as_number(model: Model, name: str, value: float | str) -> float:
    """A parameter as the model reads it: its named choices are -1, -2, and so on."""
    if not isinstance(value, str):
        return float(value)
    return -1.0 - next(parameter.choices for parameter in model.parameters if parameter.name == name).index(value)
