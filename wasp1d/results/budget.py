"""The mass budget of a run: by reach, and overall."""

import numpy as np

from wasp1d.case import Case
from wasp1d.kinetics import State
from wasp1d.kinetics.modules.heat import HEAT_CAPACITY
from wasp1d.results.metadata import OUTPUTS, once_a_case, substances
from wasp1d.results.store import Result
from wasp1d.results.variables import Output, cf_unit
from wasp1d.solver.engine import Engine
from wasp1d.solver.outputs import NEIGHBOURS, balance, passed

ROUNDING = 1e-13
FREEZING = "freezing"  # the process that holds water at 0 °C


@once_a_case
def masses(case: Case) -> tuple[str, ...]:
    """The states and sums of states whose budgets are in kg."""
    on_bed, names = case.model.on_bed, (name for name in substances(case) if name not in case.formulas)
    return tuple(name for name in names if case.unit_of(name) == ("g/m2" if name in on_bed else "mg/L"))


@once_a_case
def _rows(case: Case) -> tuple[list[State], np.ndarray]:
    """The states that are no masses, and how much of each state is in each of the masses and then of those."""
    others = [state for state in case.model.states if state.name not in masses(case)]
    names = [*masses(case), *(state.name for state in others)]
    return others, np.array([_weights(case, name) for name in names]).reshape(len(names), len(case.state_names))


def add_budget(result: Result, engine: Engine, supplied: np.ndarray) -> None:
    """Of the solver's states, those that stay zero, and the sums of states."""
    grid, terms = engine.mesh.grid, balance(engine, supplied)
    others, rows = _rows(grid.case)
    rows = rows[:, [grid.case.state_names.index(name) for name in engine.states]]
    by_state = np.array(list(terms.values()))
    by_reach, gross = ((rows @ kg).swapaxes(0, 1) + 0.0 for kg in (by_state, abs(by_state)))
    by_reach[abs(by_reach) < ROUNDING * gross] = 0.0  # a process that only turns one part of a total into another
    overall = by_reach.sum(axis=2)
    overall[:, [name in NEIGHBOURS for name in terms]] = 0.0  # the whole river has none
    budget, reach_budget = (np.concatenate([kg, kg.sum(axis=1, keepdims=True)], axis=1) for kg in (overall, by_reach))
    count = len(rows) - len(others)
    result.put(OUTPUTS, term=[*terms, "residual"], budget=budget[:count], passed=rows[:count] @ passed(engine))
    result.put(OUTPUTS, budget_reach=[each.water.name for each in grid.stretches], reach_budget=reach_budget[:count])
    for state, whole, of_reaches in zip(others, 1000 * budget[count:], 1000 * reach_budget[count:], strict=True):
        _add_own_budget(result, state, whole, of_reaches)


def held_at_zero(result: Result) -> float:
    """The MJ that kept the water from freezing."""
    return float(result["heat_budget"][result["term"] == FREEZING].sum())


def _add_own_budget(result: Result, state: State, whole: np.ndarray, of_reaches: np.ndarray) -> None:
    """Of a state that is no mass in grams: in its own unit, times the m3 of water or the m2 of bed that hold it."""
    if state.name == "temperature":
        result.put(OUTPUTS, heat_budget=whole * HEAT_CAPACITY / 1e6, heat_reach_budget=of_reaches * HEAT_CAPACITY / 1e6)
        return
    unit = f"{'K' if state.unit == 'degC' else cf_unit(state.unit)} {'m2' if state.on_bed else 'm3'}".removeprefix("1 ")
    output = Output("term", f"budget of {state.meaning or state.name} over the run", unit)
    outputs = {f"{state.name}_budget": output}
    outputs[f"{state.name}_reach_budget"] = output.derived("term budget_reach", "by reach")
    result.put(outputs, **dict(zip(outputs, (whole, of_reaches), strict=True)))


def _weights(case: Case, name: str) -> np.ndarray:
    """Its mass in a unit of each state. A diagnostic that does not mix as its states do has no budget."""
    by_state = case.weights(name).by_state
    weights = np.array([by_state.get(state, 0.0) for state in case.state_names])
    return weights if case.is_plain_sum(name) else weights * np.nan
