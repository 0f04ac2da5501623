"""A model and its tracers, traced into one system of reactions from which all that stays zero is left out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from wasp1d import oxygen
from wasp1d.errors import InputError
from wasp1d.kinetics.model import Model, Process, State, warmed
from wasp1d.kinetics.symbols import Graph, is_zero
from wasp1d.wording import marked, tr

# What a model can read from `water`, beside do_saturation: the weather, and the channel's own state.
AIR = ("air_temperature", "dew_point", "humidity", "cloud", "shade", "sun_height")
WEATHER = ("temperature", "salinity", "elevation", "wind", "light", "daily_light", "photoperiod", *AIR)
NO_SUN = -100.0  # as sun_height, in degrees: the light is a daily mean, or the place is not known
BED = ("sod", "nh4_flux", "po4_flux")  # parameters that may be series, and then arrive as the weather does
CHANNEL = ("depth", "velocity")
TRACER_PARAMETERS = ("decay", "theta", "bed_activity", "settling")
BUDGET_TERMS = ("headwater", "outflow", "aeration", "prescribed_do", "storage", "residual")
DECAYING = "decaying share"  # the parameter that holds how much of a cell lies outside every mixing length


@dataclass(frozen=True)
class Reaction:
    """A traced process. Its rate and effects are places in the system's graph.

    The rate is for a m3 of water, whatever the process. So an effect times the rate and a cell's volume is the amount
    that the cell gains, in the water or on the bed, and a state on the bed changes by effect * rate * depth.
    """

    name: str
    rate: int
    effects: dict[str, int]


@dataclass(frozen=True, eq=False)
class System:
    """The reactions among `states`, the ones that can be other than zero. Those on the bed come last."""

    graph: Graph
    states: tuple[str, ...]
    declared: tuple[State, ...]  # the same, as the model declares them
    reactions: tuple[Reaction, ...]
    saturation: int
    transfer: int  # an aerator's share of its rating, per mg/L of driving force and unit of alpha
    outputs: dict[str, int]  # the model's that are no sums of states
    deficits: dict[str, int]  # of the states that declare one


class Inputs:
    """The `c`, `p` or `water` that a model reads."""

    def __init__(self, what: str, values: dict[str, Any]) -> None:
        self.__dict__.update(values)
        self._what, self._known = what, tuple(values)

    def with_values(self, **values: Any) -> Inputs:
        """A copy in which these take the place of its own."""
        changed = Inputs("", {})
        changed.__dict__.update(self.__dict__ | values)
        return changed

    def __getattr__(self, name: str) -> Any:
        raise InputError(
            tr(
                "a model reads {name!r}, which is not among its {what:tr}: {known}",
                name=name,
                what=self._what,
                known=", ".join(self._known) or tr("it has none"),
            )
        )

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)


def tracer_parameter(tracer: int, name: str) -> str:
    return f"tracer {tracer} {name}"


@lru_cache(maxsize=256)
def prune(
    model: Model,
    tracers: tuple[str, ...],
    supplied: frozenset[str],
    zero: frozenset[str],
    varying: frozenset[str] = frozenset(),
) -> tuple[System, frozenset[str]]:
    """The system to run, and the weather that it depends on.

    `supplied` are the states that enter the river or start in it, and `zero` the parameters that are 0 in every cell.
    Those that are `varying` are series somewhere.
    The system is traced with all parameters free, so that changing one seldom calls for compiling again.
    """
    live = supplied | {state.name for state in model.states if state.start == "headwater"}
    while True:
        system = trace(model, tracers, live, zero)
        touched = live.union(*(reaction.effects for reaction in system.reactions))
        if touched == live:
            break
        live = touched
    inputs = _inputs_read(system)
    return trace(model, tracers, live, varying=varying), frozenset(name for kind, name in inputs if kind == "weather")


@lru_cache(maxsize=256)
def trace(
    model: Model,
    tracers: tuple[str, ...],
    live: frozenset[str],
    zero: frozenset[str] = frozenset(),
    varying: frozenset[str] = frozenset(),
) -> System:
    """Run the model on symbols, with states outside `live` and parameters in `zero` taken as 0."""
    graph = Graph()
    states = (*model.state_names, *tracers)

    def parameter(name: str) -> Any:
        return 0.0 if name in zero else graph.input("weather" if name in varying else "parameter", name)

    concentrations = {name: graph.input("state", name) if name in live else 0.0 for name in states}
    water = _water(graph, graph.input("state" if model.has_heat else "weather", "temperature"))
    c = Inputs(marked("states"), {name: concentrations[name] for name in model.state_names})
    p = Inputs(marked("parameters"), {name: parameter(name) for name in model.defaults})
    processes = processes_of(model, c, p, water)
    outputs = {each.name: graph.place(each.formula(c, p, water)) for each in model.outputs if not each.is_sum}
    deficits = {state.name: graph.place(state.deficit(c, p, water)) for state in model.states if state.deficit}
    for index, name in enumerate(tracers):
        p = Inputs(marked("parameters"), {key: parameter(tracer_parameter(index, key)) for key in TRACER_PARAMETERS})
        processes += _tracer(name, concentrations[name], p, water)

    taken = [process.name for process in processes if process.name in BUDGET_TERMS or ": " in process.name]
    if taken:
        raise InputError(
            tr(
                'model "{name}": the budget has a term {taken!r} already; rename the process',
                name=model.name,
                taken=taken[0],
            )
        )
    declared = {name: model.state(name) for name in states}
    reactions = [_reaction(graph, process, declared) for process in processes if not is_zero(process.rate)]
    transfer = oxygen.transfer_share(0.0, 1.0, water.temperature, 1.0, 1.0)
    carried = tuple(sorted((name for name in states if name in live), key=model.on_bed.__contains__))
    return System(
        graph=graph,
        states=carried,
        declared=tuple(declared[name] for name in carried),
        reactions=tuple(reactions),
        saturation=graph.place(water.do_saturation),
        transfer=graph.place(transfer),
        outputs=outputs,
        deficits=deficits,
    )


def processes_of(model: Model, c: Any, p: Any, water: Any) -> list[Process]:
    declared = model.processes(c, p, water)
    processes = list(declared) if isinstance(declared, Iterable) else [declared]
    if not all(isinstance(process, Process) for process in processes):
        raise InputError(
            tr('model "{name}": processes must yield each wasp1d.Process, or return a list of them', name=model.name)
        )
    return processes


@lru_cache(maxsize=64)
def process_names(model: Model, tracers: tuple[str, ...]) -> tuple[str, ...]:
    """Every budget term of the reactions, whether or not it acts in a given case."""
    whole = trace(model, tracers, frozenset((*model.state_names, *tracers)))
    return tuple(dict.fromkeys(reaction.name for reaction in whole.reactions))


@lru_cache(maxsize=64)
def surroundings_used(model: Model, tracers: tuple[str, ...]) -> frozenset[str]:
    """The weather and channel values on which the model's own rates depend."""
    try:
        system = trace(model, tracers, frozenset(model.state_names))
    except Exception:  # a fault in a user's model is reported when it is run
        return frozenset()
    return frozenset(name for kind, name in _inputs_read(system) if kind in ("weather", "channel"))


def _inputs_read(system: System) -> set[tuple[str, str]]:
    rates = (reaction.rate for reaction in system.reactions)
    return system.graph.inputs_of([*rates, *system.outputs.values(), *system.deficits.values()])


def _water(graph: Graph, temperature: Any) -> Inputs:
    water = {name: temperature if name == "temperature" else graph.input("weather", name) for name in WEATHER}
    given: Any = graph.input("weather", "do_saturation")  # negative where the case gives none
    computed = oxygen.saturation(water["temperature"], water["salinity"], oxygen.air_pressure(water["elevation"]))
    channel = {name: graph.input("channel", name) for name in CHANNEL}
    water |= {name: water[name] * (1 - water["shade"]) for name in ("light", "daily_light")}
    # A model with pH sets the share of nh4 that is the ion, and the mg/L of carbon that algae can use.
    without_ph = {"ionised": 1.0, "usable_carbon": None}
    return Inputs(
        marked("surroundings"),
        {**water, **channel, **without_ph, "do_saturation": np.where(given < 0, computed, given)},
    )


def _tracer(name: str, concentration: Any, p: Any, water: Any) -> Iterator[Process]:
    decay = warmed(p.decay, p.theta, water.temperature) + p.bed_activity * water.velocity / water.depth
    yield Process("decay", decay * concentration, {name: -1})
    yield Process("settling", p.settling / water.depth * concentration, {name: -1})


def _reaction(graph: Graph, process: Process, states: dict[str, State]) -> Reaction:
    effects = {name: graph.place(effect) for name, effect in process.effects.items() if not is_zero(effect)}
    for name, place in effects.items():
        if name not in states:
            raise InputError(
                tr(
                    "process {process!r} changes {name!r}, which is not one of {states}",
                    process=process.name,
                    name=name,
                    states=", ".join(states),
                )
            )
        if any(kind != "parameter" for kind, _ in graph.inputs_of([place])):
            raise InputError(
                tr(
                    "the effect of process {process!r} on {name!r} may depend on parameters alone; put what varies "
                    "into the rate, as a second process if need be",
                    process=process.name,
                    name=name,
                )
            )
    rate = process.rate
    if any(states[name].on_bed for name in process.effects if name in states):
        rate = rate / graph.input("channel", "depth")
    read = [states[name] for kind, name in graph.inputs_of([graph.place(rate)]) if kind == "state"]
    if _stops_while_mixing(read, [states[name] for name in effects]):
        rate = rate * graph.input("parameter", DECAYING)
    return Reaction(process.name, graph.place(rate), effects)


def _stops_while_mixing(read: list[State], changed: list[State]) -> bool:
    """A mixing length stops what feeds on a substance in the water, and leaves the air and the bed at work."""
    if any(state.on_bed for state in read) or all(state.start == "headwater" for state in changed):
        return False
    return any(state.name != "do" and state.start != "headwater" for state in read)
