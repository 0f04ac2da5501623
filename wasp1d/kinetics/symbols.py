"""Symbols that record the arithmetic done on them, so that a model written as plain Python can be compiled."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from wasp1d.errors import InputError
from wasp1d.wording import tr

# Everything that a model may use is reduced to these NumPy functions.
CONDITIONS = frozenset({"less", "less_equal", "equal", "not_equal", "bitwise_and", "bitwise_or", "invert"})
OPERATIONS = CONDITIONS | {"add", "subtract", "multiply", "divide", "exp", "log", "sqrt", "minimum", "maximum", "where"}
# A "root" repeats a pass of `roots.root`. Its arguments are four unknowns, their next values and the first bracket.
OPERATIONS |= {"root"}
LAST_CHANGE = 1e-4  # a share of the root. Newton's method is then within about the square of it
MOST_PASSES = 100  # bisections alone take about 30


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(exponent, Real) and exponent in (1, 2, 3, 4):
        return base if exponent == 1 else base * _power(base, float(exponent) - 1)
    return np.exp(exponent * np.log(np.maximum(base, 1e-300)))


REWRITTEN: dict[str, Callable[..., Any]] = {
    "power": _power,
    "square": lambda x: x * x,
    "negative": lambda x: 0 - x,
    "positive": lambda x: x,
    "absolute": lambda x: np.maximum(x, -x),
    "greater": lambda a, b: np.less(b, a),
    "greater_equal": lambda a, b: np.less_equal(b, a),
    "log10": lambda x: np.log(x) / np.log(10),
    "tanh": lambda x: 1 - 2 / (np.exp(2 * x) + 1),
    "clip": lambda x, low, high: np.minimum(np.maximum(x, low), high),
    "logical_and": np.bitwise_and,
    "logical_or": np.bitwise_or,
    "logical_not": np.invert,
}


class Node(NamedTuple):
    """One step of a calculation: a "number", an "input" with a name, or an operation on earlier nodes."""

    operation: str
    arguments: tuple[int, ...] = ()
    value: Any = None


class Graph:
    """The steps of a calculation in order, each distinct one held once."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._places: dict[Node, int] = {}
        self._orders: dict[tuple[int, ...], tuple[list[int], list[int]]] = {}

    def input(self, kind: str, name: str) -> Symbol:
        return Symbol(self, self._add(Node("input", value=(kind, name))))

    def place(self, value: Any) -> int:
        """Where a symbol or a number stands among the nodes."""
        if isinstance(value, Symbol):
            return value.place
        return self._add(Node("number", value=float(value)))

    def apply(self, operation: str, *arguments: Any) -> Any:
        if operation in REWRITTEN:
            return REWRITTEN[operation](*arguments)
        if operation not in OPERATIONS:
            raise InputError(
                tr(
                    "a model's rates cannot use numpy.{operation}; use arithmetic, exp, log, sqrt or where",
                    operation=operation,
                )
            )
        if operation not in CONDITIONS:
            first = operation == "where"
            arguments = (*arguments[:first], *(self._as_number(argument) for argument in arguments[first:]))
        known = _shortcut(operation, arguments)
        if known is not None:
            return known
        return Symbol(self, self._add(Node(operation, tuple(self.place(argument) for argument in arguments))))

    def needed_for(self, places: Iterable[int]) -> list[int]:
        """These nodes and all that they are computed from, in order."""
        needed = set(places)
        for place in range(max(needed, default=-1), -1, -1):
            if place in needed:
                needed.update(self.nodes[place].arguments)
        return sorted(needed)

    def inputs_of(self, places: Iterable[int]) -> set[tuple[str, str]]:
        nodes = (self.nodes[place] for place in self.needed_for(places))
        return {node.value for node in nodes if node.operation == "input"}

    def evaluate(
        self, places: list[int], inputs: Mapping[tuple[str, str], Any], fixed: dict[int, Any] | None = None
    ) -> list[Any]:
        """The values of these nodes, by NumPy. `fixed` keeps those that depend on no state, for the next call."""
        if (wanted := tuple(places)) not in self._orders:
            self._orders[wanted] = self._order(places)
        of_others, of_states = self._orders[wanted]
        values = {} if fixed is None else fixed
        with np.errstate(all="ignore"):
            self._work_out([place for place in of_others if place not in values], inputs, values)
            self._work_out(of_states, inputs, values := dict(values))
        return [values[place] for place in places]

    def _order(self, places: list[int]) -> tuple[list[int], list[int]]:
        """The nodes that these need: those that depend on no state, and those that do."""
        needed, of_states = self.needed_for(places), set[int]()
        for place in needed:
            operation, arguments, value = self.nodes[place]
            if (operation == "input" and value[0] == "state") or not of_states.isdisjoint(arguments):
                of_states.add(place)
        return [place for place in needed if place not in of_states], sorted(of_states)

    def _work_out(self, places: list[int], inputs: Mapping[tuple[str, str], Any], values: dict[int, Any]) -> None:
        for place in places:
            operation, arguments, value = self.nodes[place]
            if operation == "root":
                guess = inputs.get(self.nodes[arguments[0]].value)  # a caller that needs no true root may give one
                values[place] = self._search(place, inputs, dict(values)) if guess is None else guess
            elif arguments:
                values[place] = getattr(np, operation)(*[values[argument] for argument in arguments])
            elif operation == "input":
                values[place] = np.float64("nan") if value[0] == "unknown" else inputs[value]
            else:
                values[place] = value

    def pass_of(self, root: int) -> list[int]:
        """The nodes that change with each pass of the search for this root, but for its unknowns."""
        arguments = self.nodes[root].arguments
        changing = set(arguments[:4])
        for place in self.needed_for(arguments[4:8]):
            changing |= set() if changing.isdisjoint(self.nodes[place].arguments) else {place}
        return sorted(changing.difference(arguments[:4]))

    def _search(self, root: int, inputs: Mapping[tuple[str, str], Any], values: dict[int, Any]) -> Any:
        arguments, steps = self.nodes[root].arguments, self.pass_of(root)
        lowest, highest = (values[place] for place in arguments[8:])
        unknowns = [np.sqrt(lowest * highest), lowest, highest, np.inf]
        for _ in range(MOST_PASSES):
            values.update(zip(arguments[:4], unknowns, strict=True))
            self._work_out(steps, inputs, values)
            unknowns = [values[place] for place in arguments[4:8]]
            if not np.any(unknowns[3] > LAST_CHANGE):
                break
        return unknowns[0]

    def _add(self, node: Node) -> int:
        if node not in self._places:
            self._places[node] = len(self.nodes)
            self.nodes.append(node)
        return self._places[node]

    def _as_number(self, value: Any) -> Any:
        is_condition = isinstance(value, Symbol) and self.nodes[value.place].operation in CONDITIONS
        return self.apply("where", value, 1.0, 0.0) if is_condition else value


def is_zero(value: Any) -> bool:
    return not isinstance(value, Symbol) and value == 0


def _shortcut(operation: str, arguments: tuple[Any, ...]) -> Any:
    """The result where it is known without computing, which is how processes that stay zero drop out."""
    first, last = arguments[0], arguments[-1]
    if operation == "where":
        if not isinstance(first, Symbol):
            return arguments[1] if first else last
        return 0.0 if is_zero(arguments[1]) and is_zero(last) else None
    if (operation in ("multiply", "divide") and is_zero(first)) or (operation == "multiply" and is_zero(last)):
        return 0.0
    if operation in ("add", "subtract") and is_zero(last):
        return first
    if operation == "multiply" and any(not isinstance(each, Symbol) and each == 1 for each in arguments):
        return first if isinstance(first, Symbol) else last
    if operation == "add" and is_zero(first):
        return last
    if operation in ("bitwise_and", "bitwise_or") and not (isinstance(first, Symbol) and isinstance(last, Symbol)):
        symbol, truth = (first, last) if isinstance(first, Symbol) else (last, first)
        return symbol if bool(truth) == (operation == "bitwise_and") else truth
    return None


class Symbol(NDArrayOperatorsMixin):
    """Stands for a value in every cell. Operators and NumPy's functions on it give new symbols."""

    def __init__(self, graph: Graph, place: int) -> None:
        self.graph, self.place = graph, place

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *arguments: Any, **options: Any) -> Any:
        return self.graph.apply(ufunc.__name__, *arguments)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        return self.graph.apply(function.__name__, *arguments, *options.values())

    def __bool__(self) -> bool:
        raise InputError(
            tr("a model's rates cannot use if, min or max; use numpy.where, numpy.minimum or numpy.maximum")
        )

    def __float__(self) -> float:
        raise InputError(tr("a model's rates cannot use the math module; use numpy.exp, numpy.log or numpy.sqrt"))
