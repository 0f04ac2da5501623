"""The bed at a run's start, and the properties of the water that a given start leaves out."""

from dataclasses import replace

import numpy as np

from wasp1d.messages import Message
from wasp1d.river.flows import steady_flow
from wasp1d.river.mean_year import MeanYear, slow_stores
from wasp1d.river.mesh import Mesh
from wasp1d.river.past import daily_tide
from wasp1d.solver.engine import Engine
from wasp1d.solver.forcing import Forcing
from wasp1d.solver.start import Start
from wasp1d.solver.steady import MOST_ITERATIONS, mixed, renewal

MOST_DRIFT = 0.05  # of a store over a whole search; one cell's swing moves the river's total by about this


def completed(mesh: Mesh, given: Start) -> Start:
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
    found, warnings = True, list(given.warnings)
    if stores := [name for name in slow_stores(case) if name not in known]:
        bed, found = _of_mean_year(mesh, known)
        known |= {name: bed.get(name, np.zeros(mesh.fine.count)) for name in stores}
        if any(daily_tide(each.level, *case.time.span) for each in case.outlets if each.level.constant is None):
            warnings.append(Message("run.bed_without_tide"))
    if has_water and any(state.on_bed and state.name not in known for state in left_out):
        engine = Engine(mesh, replace(given, concentrations=known), steady=True)
        engine.hold_bed(known)
        found &= _settle(engine, True)
        known = engine.named_concentrations() | known
    warnings += [] if found else [Message("run.bed_not_steady")]
    return replace(given, concentrations=known, warnings=tuple(warnings))


def _of_mean_year(mesh: Mesh, known: dict[str, np.ndarray]) -> tuple[dict[str, np.ndarray], bool]:
    """The steady river without its aerators, and whether it was found. Water that stands still stays as it is given."""
    year, model = MeanYear(mesh.fine.case), mesh.fine.case.model
    hydraulics, volume, guess = None, None, mixed(mesh.fine, year.mean)
    if mesh.fine.case.is_dynamic:
        from wasp1d.solver.dynamic import Hydraulics

        hydraulics = Hydraulics(mesh, None, year.of, (year.start, year.end))
        flowing = renewal(mesh.fine, hydraulics.steady())[0]
    else:
        water = steady_flow(mesh.fine, year.mean)
        flowing, volume = water.flow > 0, water.volume
    for name, values in known.items():  # what the run will carry is kept, so that the same kinetics are compiled
        guess[name] = values if name in model.on_bed else np.where(flowing, guess[name] + 1e-9 * values, values)
    engine = Engine(
        mesh, Start(guess, volume, mesh.places), steady=True, forcing=Forcing(year.of), hydraulics=hydraulics
    )
    engine.work.oxygen.diffusers["rating"] = 0.0
    engine.hold_bed(known)
    guess_rows = engine.concentrations.copy()
    if not (found := _settle(engine, ~flowing)):
        engine.concentrations[:] = guess_rows
        _settle(engine, True)  # under the inflows as they mix
    return engine.named_concentrations(), found


def _settle(engine: Engine, held_water: np.ndarray | bool) -> bool:
    """A cell may swing for ever between two states of its bed. It is enough that the bed as a whole stops drifting."""
    if not engine.has_bed or engine.search_steady_state(MOST_ITERATIONS, held_water, keep=True):
        return True
    before = engine.mass[engine.chemistry.moving :].sum(axis=1)
    if engine.search_steady_state(MOST_ITERATIONS, held_water, keep=True):
        return True
    return bool(before.any() and np.allclose(engine.mass[engine.chemistry.moving :].sum(axis=1), before, MOST_DRIFT))
