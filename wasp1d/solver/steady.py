"""The steady state under the inputs of a run's first moment."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from wasp1d.case import Series
from wasp1d.messages import Message
from wasp1d.river.flows import starting_flow
from wasp1d.river.grid import Grid
from wasp1d.river.mesh import Mesh
from wasp1d.river.surroundings import Floor
from wasp1d.solver.engine import Engine, Progress
from wasp1d.solver.forcing import Forcing
from wasp1d.solver.kernels.transport import GRAMS_A_SECOND
from wasp1d.solver.start import Start
from wasp1d.times import DAY

if TYPE_CHECKING:
    from wasp1d.solver.dynamic import Moment

MOST_ITERATIONS = 400
# Where that search fails, or some water stands still, the river is run on in rounds of half its travel time.
SETTLED = 1e-6  # the change over a round, as a share of a state's highest value
NEARLY_SETTLED = 2e-3
MOST_ROUNDS = 80
LONGEST_ROUND = 3650 * DAY
STILL, NO_FLOW = 1e-6, 1e-9  # of the highest flow, and in m3/s: the rounding of a dynamic reach's steady flow


def steady_state(
    mesh: Mesh,
    progress: Progress | None = None,
    floor: Floor | None = None,
    forcing: Forcing | None = None,
    bed: dict[str, np.ndarray] | None = None,
) -> Start:
    """`forcing` is left with the inputs that the solver reads. The states in `bed` are held as they are."""
    case, bed = mesh.fine.case, bed or {}
    guess = mixed(mesh.fine, lambda series: float(series.at(case.time.span[0]))) | bed
    if case.is_dynamic:
        engine = Engine(mesh, Start(guess, places=mesh.places), floor, steady=True, forcing=forcing)
        assert engine.feed
        flowing, travel_time, warnings = renewal(mesh.fine, engine.feed.first)
    else:
        water, warnings = starting_flow(mesh.fine)
        flowing, travel_time = water.flow > 0, water.travel_time
        engine = Engine(mesh, Start(guess, water.volume, mesh.places), floor, steady=True, forcing=forcing)
    engine.hold_bed(bed)
    if engine.has_bed:  # still water keeps its guess, as it would never settle over a bed that is held
        found = engine.search_steady_state(MOST_ITERATIONS, ~flowing)
    else:
        found = bool(flowing.all()) and engine.search_steady_state(MOST_ITERATIONS)
    if flowing.any() and not found:
        change = _run_until_settled(engine, flowing, travel_time, progress)
        if change > NEARLY_SETTLED:
            warnings.insert(0, Message("run.not_steady", change=change))
    return Start(engine.named_concentrations() | bed, places=mesh.places, warnings=tuple(warnings))


def renewal(grid: Grid, water: "Moment") -> tuple[np.ndarray, float, list[Message]]:
    """With dynamic reaches: the cells whose water is renewed, the time in s for that, and a warning of the others.

    Dispersion renews a dead end, unless a structure may cut it off.
    """
    flow = abs(water.flow[: grid.count + len(grid.branches)])
    moving = flow > max(STILL * flow.max(), NO_FLOW)
    renewed = moving[: grid.count].copy()
    if moving.any() and moving[[*grid.barriers, *range(grid.count, len(flow))]].all():
        renewed |= grid.within(tuple(each.name for each in grid.case.reaches if each.is_dynamic and each.dispersion))
    still = [] if renewed.all() else [Message("run.still_water", reaches=list(dict.fromkeys(grid.reach[~renewed])))]
    return renewed, float(water.volume[renewed].sum() / max(flow.max(), NO_FLOW)), still


def _run_until_settled(engine: Engine, flowing: np.ndarray, travel_time: float, progress: Progress | None) -> float:
    """It returns the change over the last round."""
    change = np.inf
    for _ in range(MOST_ROUNDS):
        before = engine.concentrations[:, flowing]
        engine.hold_inputs(min(max(travel_time / 2, 60.0), LONGEST_ROUND), progress)
        after = engine.concentrations[:, flowing]
        change = float((abs(after - before) / (after.max(axis=1, keepdims=True) + 1e-6)).max(initial=0.0))
        if change < SETTLED:
            break
    return change


def mixed(grid: Grid, value: Callable[[Series], float]) -> dict[str, np.ndarray]:
    """A first guess: the inflows mixed as they come, with no reactions. Where there are none, all of them mixed."""
    names = grid.case.state_names
    brought = np.zeros((len(names) + 1, grid.count))  # each state's g/s, then the water
    for entry in grid.entries:
        inflow, flow = entry.inflow, value(entry.inflow.flow)
        strengths = [value(inflow.concentrations[name]) if name in inflow.concentrations else 0 for name in names]
        loads = [value(inflow.loads[name]) if name in inflow.loads else 0 for name in names]
        rates = np.append(flow * np.array(strengths) + GRAMS_A_SECOND * np.array(loads), flow)
        brought[:, entry.place.cells] += rates[:, None] * entry.place.shares
    for outlet in () if brought[-1].any() else grid.case.outlets:  # the sea is then all that there is
        given = [value(outlet.concentrations[name]) if name in outlet.concentrations else 0 for name in names]
        return {name: np.full(grid.count, each) for name, each in zip(names, given, strict=True)}
    passing = grid.accumulated(brought)
    passing = np.where(passing[-1] > 0, passing, brought.sum(axis=1, keepdims=True))
    return dict(zip(names, passing[:-1] / np.maximum(passing[-1], 1e-300), strict=True))
