"""The rivers that a design is tried on beside the user's: one on finer cells, and two that are harder to aerate."""

import numpy as np

from wasp1d.case import Case
from wasp1d.case.lookup import pollutants, written
from wasp1d.case.schema.network import headwater_key
from wasp1d.results.store import Result
from wasp1d.river.grid import Grid
from wasp1d.river.ways import Ways
from wasp1d.studies.grid_check import divisible

FINER = 8  # times
SETBACK = 0.1  # of the transfer, or of the loads
SETBACKS = ("transfer", "load")
# How the cells of a finer run make up one of the user's, which is judged by its worst part.
_WORST_PART = {
    "hours_below": np.maximum,
    "hours_dry": np.maximum,
    "do_max": np.fmax,
    **dict.fromkeys(("do_min", "do", "do_saturation", "x"), np.fmin),
}


def is_one_tank(case: Case) -> bool:
    """A river of a single fixed cell is meant as a stirred tank, even if `cell_length` made it so."""
    return [(reach.channel, reach.cells) for reach in case.reaches] == [("fixed", 1)]


def can_be_finer(case: Case) -> bool:
    return bool(divisible(case)) and not is_one_tank(case)


def on_finer_cells(case: Case, protected: np.ndarray) -> Case:
    """Only the reaches whose water comes to the protected cells, and the next below, are cut finer."""
    grid = Grid(case)
    near = np.isin(np.arange(grid.count), [*protected, *grid.flows_into[protected]])
    whole = np.flatnonzero(grid.within(tuple(grid.reach[near])))
    wanted = np.isfinite(Ways(grid, both=True).steps(whole, backwards=True))
    changes: dict[str, object] = {
        f"reach.{reach.name}.cells": FINER * reach.cells
        for reach in divisible(case)
        if reach.name in grid.reach[wanted]
    }
    start, end = case.time.span
    return case.replace(changes | {"time.output_every": f"{max(end - start, 1.0)} s"})


def on_users_cells(run: Result, case: Case) -> Result:
    """What is judged of a run on finer cells, as if it were on those of `case`."""
    grid, names = Grid(case), run["reach"]
    parts = [np.count_nonzero(names == each.water.name) // (each.stop - each.first) for each in grid.stretches]
    counts = np.repeat(parts, [each.stop - each.first for each in grid.stretches])
    found = Result({name: each for name, each in run.variables.items() if "cell" not in each.dims}, run.attrs)
    for name, how in _WORST_PART.items():
        if name in run:
            data = how.reduceat(run[name], np.cumsum(counts) - counts, axis=-1)
            found.variables[name] = run.variables[name]._replace(data=data)
    return found


def with_setback(case: Case, setback: str) -> Case:
    """With less transfer from every aerator, or with more of each pollutant in every inflow."""
    if setback == "transfer":
        return case.replace({"aeration.alpha": (1 - SETBACK) * case.aeration.alpha})
    inflows = [headwater_key(river) for river in case.rivers]
    inflows += [f"source.{source.name}" for source in case.sources]
    carried = pollutants(case)
    scales = [
        f"{key}.{name}.scale"
        for key in (*inflows, *(f"{inflow}.load" for inflow in inflows))
        for name in written(case, key) or ()
        if name in carried
    ]
    return case.replace({key: (1 + SETBACK) * case.value_of(key) for key in scales})
