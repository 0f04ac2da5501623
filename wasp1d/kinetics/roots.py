"""The root of an equation within a rate, such as the pH at which the charges balance."""

import math
from collections.abc import Callable

import numpy as np

from wasp1d.errors import InputError
from wasp1d.kinetics.linearised import derivative
from wasp1d.kinetics.symbols import LAST_CHANGE, Graph, Symbol, is_zero
from wasp1d.oxygen import Values
from wasp1d.wording import tr


def root(function: Callable[[Values], Values], lowest: float, highest: float, start: Values = 0.0) -> Values:
    """Where `function` rises through 0 between two positive numbers. If it does not, the nearer of them.

    The search begins at the last root, or at `start` if that is higher. Of several roots it finds the largest below
    there, where the function is convex above that root.

    This is Newton's method, with a bisection of the logarithm whenever a step leaves the bracket or does not halve
    (Press and others, Numerical Recipes, 9.4). One pass is traced, and whoever works it out repeats that.
    """
    if not 0 < lowest < highest < math.inf:
        raise InputError(tr("a root needs two positive numbers to lie between, the lower one first"))
    trial = function(lowest + (highest - lowest) / math.pi)
    graph = next((each.graph for each in (trial, start) if isinstance(each, Symbol)), None) or Graph()
    # Named after the trial's place, so that a root which is asked for twice is found once.
    names = [f"{name} {graph.place(trial)}" for name in ("x", "low", "high", "change")]
    unknowns: list[Values] = [graph.input("unknown", name) for name in names]
    x, last_low, last_high, last_change = unknowns
    if not is_zero(start):
        x = np.where(last_change == math.inf, np.clip(start, x, highest), x)
    residual: Values = function(x)
    read = {name for kind, name in graph.inputs_of([graph.place(residual)]) if kind == "unknown"}
    if not read or not read <= set(names):
        raise InputError(tr("the function of a root must depend on its argument, and on no other root"))

    low: Values = np.where(residual < 0, x, last_low)
    high: Values = np.where(residual < 0, last_high, x)
    newton = x - residual / derivative(graph, residual.place, x)
    change = abs(newton - x) / x
    is_closing = (change < np.maximum(last_change / 2, LAST_CHANGE)) | (low == lowest)  # or still coming down
    is_sound = (newton >= low) & (newton <= high) & is_closing
    # Newton's last step squares the error, so a bisection has to go on to the square of that change.
    change = np.where(is_sound, change, (high - low) / LAST_CHANGE / x)
    found = graph.apply(
        "root", *unknowns, np.where(is_sound, newton, np.sqrt(low * high)), low, high, change, lowest, highest
    )
    return found if isinstance(trial, Symbol) or isinstance(start, Symbol) else graph.evaluate([found.place], {})[0]
