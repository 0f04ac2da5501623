"""The root of an equation within a rate, such as the pH at which the charges balance."""

import math
from collections.abc import Callable

import numpy as np

from wasp1d.errors import InputError
from wasp1d.kinetics.linearised import derivative
from wasp1d.kinetics.symbols import LAST_CHANGE, Graph, Symbol
from wasp1d.oxygen import Values
from wasp1d.wording import tr


def root(function: Callable[[Values], Values], lowest: float, highest: float) -> Values:
    """Where `function` rises through 0 between two positive numbers. If it does not, the nearer of them.

    This is Newton's method, with a bisection of the logarithm whenever a step leaves the bracket or does not halve
    (Press and others, Numerical Recipes, 9.4). One pass is traced, and whoever works it out repeats that.
    """
    if not 0 < lowest < highest < math.inf:
        raise InputError(tr("a root needs two positive numbers to lie between, the lower one first"))
    trial = function(lowest + (highest - lowest) / math.pi)
    graph = trial.graph if isinstance(trial, Symbol) else Graph()
    # Named after the trial's place, so that a root which is asked for twice is found once.
    names = [f"{name} {graph.place(trial)}" for name in ("x", "low", "high", "change")]
    variables: list[Values] = [graph.input("unknown", name) for name in names]
    x, last_low, last_high, last_change = variables
    residual: Values = function(x)
    if {name for kind, name in graph.inputs_of([graph.place(residual)]) if kind == "unknown"} != {names[0]}:
        raise InputError(tr("the function of a root must depend on its argument, and on no other root"))

    low: Values = np.where(residual < 0, x, last_low)
    high: Values = np.where(residual < 0, last_high, x)
    newton = x - residual / derivative(graph, residual.place, x)
    change = abs(newton - x) / x
    sound = (newton >= low) & (newton <= high) & ((change < last_change / 2) | (change < LAST_CHANGE))
    # Newton's last step squares the error, so a bisection has to go on to the square of that change.
    change = np.where(sound, change, (high - low) / (low * LAST_CHANGE))
    following = np.where(sound, newton, np.sqrt(low * high)), low, high, change
    found = graph.apply("root", *variables, *following, lowest, highest)
    return found if isinstance(trial, Symbol) else graph.evaluate([found.place], {})[0]
