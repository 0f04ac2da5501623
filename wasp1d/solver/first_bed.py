"""The bed at a run's start, and the properties of the water that a given start leaves out."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from wasp1d.messages import Message
from wasp1d.river.flows import steady_flow
from wasp1d.river.mean_year import MeanYear, slow_stores
from wasp1d.river.mesh import Mesh
from wasp1d.solver.engine import Engine, Progress
from wasp1d.solver.forcing import Forcing
from wasp1d.solver.start import Start
from wasp1d.solver.steady import MOST_ITERATIONS, mixed, renewal, run_until_settled

MOST_TURNS = 12  # of the bed and the water, each settling under the other
SETTLED = 1e-4  # the bed's change over a turn, as a share of a state's highest value


def completed(mesh: Mesh, given: Start, progress: Progress | None) -> Start:
    """`given` is on the solver's cells. If it has any of the water's states, it gains all that it leaves out.

    Otherwise it gains only the bed's stores, which are held while the water finds its own start.
    """
    case, known = mesh.fine.case, dict(given.concentrations)
    has_water = case.starts_as_given
    left_out = [state for state in case.model.states if state.name not in known]
    for state in left_out:
        if state.start == "headwater" and has_water:
            value = case.inflows[0].concentrations[state.name].at(case.time.span[0])
            known[state.name] = np.full(mesh.fine.count, value)
        elif state.on_bed and state.start != "steady":
            known[state.name] = np.zeros(mesh.fine.count)
    found = True
    if stores := [name for name in slow_stores(case) if name not in known]:
        bed, found = _of_mean_year(mesh, known, progress)
        known |= {name: bed.get(name, np.zeros(mesh.fine.count)) for name in stores}
    if has_water and any(state.on_bed and state.name not in known for state in left_out):
        engine = Engine(mesh, replace(given, concentrations=known), steady=True)
        engine.hold_bed(known)
        found &= engine.search_steady_state(MOST_ITERATIONS, bed_alone=True)
        known = engine.named_concentrations() | known
    warnings = () if found else (Message("run.bed_not_steady"),)
    return replace(given, concentrations=known, warnings=(*given.warnings, *warnings))


def _of_mean_year(
    mesh: Mesh, known: dict[str, np.ndarray], progress: Progress | None
) -> tuple[dict[str, np.ndarray], bool]:
    """The steady river without its aerators, and whether it was found. Water that stands still stays as it is given."""
    year, model = MeanYear(mesh.fine.case), mesh.fine.case.model
    hydraulics, volume, guess = None, None, mixed(mesh.fine, year.mean)
    if mesh.fine.case.is_dynamic:
        from wasp1d.solver.dynamic import Hydraulics

        hydraulics = Hydraulics(mesh, None, year.of, (year.start, year.end))
        flowing, travel_time, _ = renewal(mesh.fine, hydraulics.steady())
    else:
        water = steady_flow(mesh.fine, year.mean)
        flowing, travel_time, volume = water.flow > 0, water.travel_time, water.volume
    for name, values in known.items():  # what the run will carry is kept, so that the same kinetics are compiled
        guess[name] = values if name in model.on_bed else np.where(flowing, guess[name] + 1e-9 * values, values)
    engine = Engine(
        mesh, Start(guess, volume, mesh.places), steady=True, forcing=Forcing(year.of), hydraulics=hydraulics
    )
    engine.work.oxygen.diffusers["rating"] = 0.0
    engine.hold_bed(known)
    found = bool(flowing.all() and engine.search_steady_state(MOST_ITERATIONS))
    if not found:
        found = _in_turns(engine, known, flowing, travel_time, progress)
    return engine.named_concentrations(), found


def _in_turns(
    engine: Engine, held: Collection[str], flowing: np.ndarray, travel_time: float, progress: Progress | None
) -> bool:
    moving = engine.chemistry.moving
    still = engine.concentrations[:moving, ~flowing]
    for _ in range(MOST_TURNS):
        if flowing.any():
            engine.hold_bed([*held, *slow_stores(engine.mesh.fine.case)])
            run_until_settled(engine, flowing, travel_time, progress)
            engine.concentrations[:moving, ~flowing] = still
        engine.hold_bed(held)
        before = engine.concentrations[moving:].copy()
        found = engine.search_steady_state(MOST_ITERATIONS, bed_alone=True)
        after = engine.concentrations[moving:]
        if not (found and flowing.any()) or (abs(after - before) <= SETTLED * after.max(axis=1, keepdims=True)).all():
            return found
    return False
