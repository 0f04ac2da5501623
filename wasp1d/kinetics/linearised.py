"""What an implicit solver needs of a system: each state's net rate, and its derivative by that same state."""

from typing import Any, NamedTuple

import numpy as np

from wasp1d.kinetics.model import TRACE, State
from wasp1d.kinetics.symbols import CONDITIONS, Graph, Symbol, is_zero
from wasp1d.kinetics.system import System

SAMPLES = 512  # random parcels of water, in which a process is tried without one of its reactants
ROUNDING = 1e-9  # of the terms of a sum, what counts as their cancelling


class Effect(NamedTuple):
    process: int
    state: int
    coefficient: int


class Linearised(NamedTuple):
    """Places in a graph of its own. Rates are a day, and for a m3 of water even where a state is on the bed."""

    graph: Graph
    rates: list[int]
    net: list[int]
    derivatives: list[int]
    effects: list[Effect]
    saturation: int
    transfer: int
    outputs: dict[str, int]
    deficits: dict[str, int]


def linearise(system: System) -> Linearised:
    graph = Graph()
    value = _copy(system.graph, graph)
    states = [graph.input("state", name) for name in system.states]
    rates, effects, net = [], [], [0.0] * len(states)
    guarded = [k for k, state in enumerate(system.declared) if _can_run_out(system, state)]
    for process, reaction in enumerate(system.reactions):
        changes = {
            system.states.index(name): place for name, place in reaction.effects.items() if name in system.states
        }
        rate = value[reaction.rate]
        for state, place in changes.items():
            if state in guarded and _overdraws(system, [(reaction.rate, place)], system.states[state]):
                consuming = value[place] * value[reaction.rate] < 0
                rate = rate * np.where(consuming, np.minimum(states[state] * (1 / TRACE), 1.0), 1.0)
        for state, place in changes.items():
            net[state] = net[state] + value[place] * rate
            effects.append(Effect(process, state, graph.place(value[place])))
        rates.append(graph.place(rate))
    places = [graph.place(each) for each in net]
    derivatives = [graph.place(derivative(graph, place, state)) for place, state in zip(places, states, strict=True)]
    saturation, transfer = (graph.place(value[place]) for place in (system.saturation, system.transfer))
    outputs, deficits = (
        {name: graph.place(value[place]) for name, place in named.items()}
        for named in (system.outputs, system.deficits)
    )
    return Linearised(graph, rates, places, derivatives, effects, saturation, transfer, outputs, deficits)


def _copy(source: Graph, graph: Graph) -> list[Any]:
    """Each node's value in the new graph. Quotients become products, so that those of one divisor share a division."""
    values: list[Any] = []
    for operation, arguments, value in source.nodes:
        operands = [values[place] for place in arguments]
        if operation == "input":
            values.append(graph.input(*value))
        elif operation == "divide":
            values.append(operands[0] * np.divide(1.0, operands[1]))
        else:
            values.append(graph.apply(operation, *operands) if operands else value)
    return values


def _can_run_out(system: System, state: State) -> bool:
    """Whether its processes together would take it below 0. One of them may use what another makes as it goes."""
    terms = [(each.rate, each.effects[state.name]) for each in system.reactions if state.name in each.effects]
    is_substance = not state.on_bed and state.start != "headwater"  # then each process is judged alone
    return is_substance or _overdraws(system, terms, state.name)


def _overdraws(system: System, terms: list[tuple[int, int]], state: str) -> bool:
    """Whether these rates and effects would go on using a state of which nothing is left, as the bed's demand does."""
    places = [place for term in terms for place in term]
    random = np.random.default_rng(0)
    inputs: dict[tuple[str, str], Any] = {}
    for kind, name in sorted(system.graph.inputs_of(places)):
        if kind == "parameter":
            inputs[kind, name] = random.uniform(0.0, 1.0, SAMPLES)
        else:
            inputs[kind, name] = 10 ** random.uniform(-2.0, 2.5, SAMPLES)
    values = system.graph.evaluate(places, inputs | {("state", state): 0.0})
    with np.errstate(all="ignore"):
        changes = [np.nan_to_num(rate * effect) for rate, effect in zip(values[::2], values[1::2], strict=True)]
        return bool(np.any(sum(changes) < -ROUNDING * sum(np.abs(change) for change in changes)))


def derivative(graph: Graph, place: int, state: Symbol) -> Any:
    """By the chain rule, from the inputs forwards. A root counts as fixed."""
    slopes: dict[int, Any] = {}
    for node in graph.needed_for([place]):
        operation, arguments, _ = graph.nodes[node]
        inner = [slopes[argument] for argument in arguments]
        if operation in (*CONDITIONS, "root") or all(is_zero(slope) for slope in inner):
            slopes[node] = float(node == state.place)
        else:
            operands = [Symbol(graph, argument) for argument in arguments]
            slopes[node] = _chain_rule(operation, Symbol(graph, node), operands, inner)
    return slopes[place]


def _chain_rule(operation: str, result: Any, operands: list[Any], slopes: list[Any]) -> Any:
    first, last = operands[0], operands[-1]
    rules = {
        "add": lambda: slopes[0] + slopes[1],
        "subtract": lambda: slopes[0] - slopes[1],
        "multiply": lambda: slopes[0] * last + first * slopes[1],
        "divide": lambda: (slopes[0] - result * slopes[1]) * np.divide(1.0, last),
        "exp": lambda: result * slopes[0],
        "log": lambda: slopes[0] * (1.0 / first),
        "sqrt": lambda: 0.5 * slopes[0] / np.maximum(result, TRACE),
        "minimum": lambda: np.where(first <= last, *slopes),
        "maximum": lambda: np.where(last <= first, *slopes),
        "where": lambda: np.where(first, *slopes[1:]),
    }
    return rules[operation]()
