"""The solver's own cells at the end of a run, kept in `restart_memory` for a run that continues it."""

import numpy as np

from wasp1d.results.reading import FinalState
from wasp1d.river.flows import free_volumes
from wasp1d.river.mesh import Mesh
from wasp1d.solver.engine import Engine
from wasp1d.solver.start import Start

LAYOUT = -2.0  # the first value; release 1 kept something else here, which starts with a number from 0 up
WITH_FLOWS = -3.0  # on a river with dynamic reaches: the number of flows, and the flows, come before the usual layout


def memory_of(engine: Engine) -> np.ndarray:
    """The layout, the numbers of cells and of states, the cells' places, volumes and concentrations, and the duties.

    With states on the bed, its areas follow the concentrations, as one more state.
    """
    values = np.append(engine.concentrations, engine.work.bed.area)
    counts = [LAYOUT, engine.mesh.fine.count, len(values) // engine.mesh.fine.count]
    rows = [engine.mesh.places, engine.volume, values, engine.work.oxygen.aerators["duty"]]
    flows = engine.feed.flow[: engine.mesh.fine.count + len(engine.mesh.fine.branches)] if engine.feed else None
    return np.concatenate([[] if flows is None else [WITH_FLOWS, len(flows), *flows], counts, *rows])


def continued(mesh: Mesh, final: FinalState) -> Start:
    """From a file's last values on the user's cells. The memory adds their detail, where it agrees with them."""
    concentrations, volume, memory = final.concentrations, final.volume, final.memory
    places, duties, flows, stored_flows = np.arange(len(volume) + 1.0), None, None, None
    if memory is not None and len(memory) > 3 and memory[0] == WITH_FLOWS:
        stored_flows, memory = np.split(memory[2:], [int(memory[1])])
    values = np.array(list(concentrations.values())).reshape(len(concentrations), len(volume))
    if memory is not None and len(memory) > 3 and memory[0] == LAYOUT:
        count, states = int(memory[1]), int(memory[2])
        fine_places, fine_volume, rows, fine_duties = np.split(
            memory[3:], np.cumsum([count + 1, count, count * states])
        )
        firsts = np.searchsorted(fine_places, places[:-1])
        if fine_places[-1] == places[-1] and _agree(np.add.reduceat(fine_volume, firsts), volume):
            rows = rows.reshape(states, count)
            on_bed, parents = mesh.grid.case.model.on_bed, fine_places[:-1].astype(int)
            detailed = [
                _detail(own, rows, rows[-1] if name in on_bed else fine_volume, firsts, parents)
                for name, own in concentrations.items()
            ]
            places, volume, values, duties = fine_places, fine_volume, np.reshape(detailed, (-1, count)), fine_duties
            flows = stored_flows
    theirs, ours = [*final.firsts, places[-1]], [*(each.first for each in mesh.grid.stretches), mesh.grid.count]
    if theirs != ours:
        places = np.interp(places, theirs, ours)
    if flows is not None:
        flows = _flows_on(mesh, places, flows)
    volume, values = mesh.remap(places, volume, values)
    by_name = dict(zip(concentrations, values, strict=True))
    return Start(by_name, free_volumes(mesh.fine, volume), mesh.places, duties, tuple(final.warnings), flow=flows)


def _flows_on(mesh: Mesh, places: np.ndarray, flows: np.ndarray) -> np.ndarray:
    """Out of each cell and into each branch, from those on the cells of other `places`."""
    out_of_cells, into_branches = np.split(flows, [len(places) - 1])
    found = np.interp(mesh.places[1:], places[1:], out_of_cells)
    for first in mesh.fine.first.values():  # a river's first cells owe nothing to the river that is listed before it
        theirs = np.searchsorted(places[1:], mesh.places[first], "right")
        found[first : np.searchsorted(mesh.places[1:], places[theirs + 1])] = out_of_cells[theirs]
    same_branches = len(into_branches) == len(mesh.fine.branches)
    return np.append(found, into_branches if same_branches else found[[head for _, head in mesh.fine.branches]])


def _detail(
    own: np.ndarray, rows: np.ndarray, weights: np.ndarray, firsts: np.ndarray, parents: np.ndarray
) -> np.ndarray:
    """The row whose means are a state's `own` values, or else those values."""
    with np.errstate(all="ignore"):
        means = np.add.reduceat(rows * weights, firsts, axis=1) / np.add.reduceat(weights, firsts)
    return next((row for row, mean in zip(rows, means, strict=True) if _agree(mean, own)), own[parents])


def _agree(first: np.ndarray, second: np.ndarray) -> bool:
    return np.allclose(first, second, rtol=1e-9, atol=1e-30)
