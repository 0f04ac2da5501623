"""One simulation: a case in, a Dataset out."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from wasp1d import netcdf
from wasp1d.case import Case, load
from wasp1d.files import check_file, whole_file
from wasp1d.language import speaking
from wasp1d.results.metadata import described_inputs
from wasp1d.results.reading import final_state, is_result, open_result
from wasp1d.results.recorder import Recorder
from wasp1d.results.restart import continued
from wasp1d.results.stations import calendar_of
from wasp1d.results.store import FileResult, Result
from wasp1d.results.storms.recording import StormRecorder
from wasp1d.river.formula_ranges import outside_ranges
from wasp1d.river.grid import Grid
from wasp1d.river.mean_year import slow_stores
from wasp1d.river.mesh import FineView, Mesh
from wasp1d.river.resolution import coarse_for_dispersion
from wasp1d.river.surroundings import Floor
from wasp1d.river.workload import refuse_excess
from wasp1d.solver.engine import Engine, Progress
from wasp1d.solver.first_bed import completed
from wasp1d.solver.outputs import piece_of
from wasp1d.solver.start import Start, Steps
from wasp1d.solver.warm_up import own_start

if TYPE_CHECKING:
    import xarray as xr

USUAL_THRESHOLDS = (2.0, 3.0, 4.0, 5.0, 6.0)  # mg/L of DO


def simulate(
    case: Case | str | PathLike[str] | dict[str, Any], *, output: str | PathLike[str] | None = None
) -> xr.Dataset:
    """Run a case, and return what `wasp1d run` writes to run.nc.

    With `output`, the result streams to that NetCDF file and is read from it on demand, so it may exceed the memory.
    """
    case = load(case)
    with speaking(case.language):
        return run(case, storms=True, inputs=True).to_dataset() if output is None else _streamed(case, output)


def _streamed(case: Case, output: str | PathLike[str]) -> xr.Dataset:
    check_file(output, case.input_paths)
    with ExitStack() as staged:
        with FileResult(staged.enter_context(whole_file(output, is_result))) as file:
            run(case, into=file, storms=True, inputs=True)
        with netcdf.LOCK:  # so that no other thread puts its own result there before this one is open
            staged.close()
            return open_result(output)


def run(
    case: Case,
    *,
    floor: Floor | None = None,
    start: Start | None = None,
    progress: Progress | None = None,
    into: Result | None = None,
    thresholds: Sequence[float] | None = None,
    switching: bool = True,
    keep_steps: bool = False,
    replay: Steps | None = None,
    fine: bool = False,
    unused: bool = True,
    storms: bool = False,
    inputs: bool = False,
    beside_baseline: bool = False,
    bed: Start | None = None,
) -> Result:
    """The run as plain arrays. `progress(done, total)` is called often, and may raise to stop it.

    Hours are counted below each of `thresholds` (mg/L of DO; by default `aeration.targets`), and always below
    2, 3, 4, 5 and 6 mg/L and the targets of the floor, the scenarios and the design. Without `switching`, an aerator
    that DO switches runs at its mean duty. `keep_steps` sets the result's `steps`, for other runs to `replay`.
    With `fine`, the result is on the solver's cells, which are `mesh_of(...).fine`. With `unused`, it also has
    the values and monthly means of the diagnostics that the case does not use. With `storms`, it has DO after each.
    With `inputs`, it carries the values that it used, for its report.
    A run with a floor that stands `beside_baseline` may leave out what no floor can change: it is then `partial`.
    A run with no `start` may inherit the stores of its `bed` from the start of another case on the same cells.
    """
    mesh = mesh_of(case, floor, start, replay)
    start = start or _starting_state(mesh, None, progress, replay, bed)
    beyond_ranges = start.shared(mesh, "ranges", partial(outside_ranges, mesh.grid))
    if fine:
        places = np.arange(mesh.grid.count + 1.0) if start.places is None else start.places
        mesh, start = FineView(mesh), replace(start, places=places)
    targets = [each.target for each in (*case.scenarios, case.design, floor) if each and each.target]
    targets += [*USUAL_THRESHOLDS, *(case.aeration.targets if thresholds is None else thresholds)]
    others = [name for name in case.diagnostics if unused and name not in case.substances]
    new_engine = partial(
        Engine,
        mesh,
        start,
        floor,
        thresholds=targets,
        switching=switching,
        keep_steps=keep_steps,
        replay=replay,
        diagnostics=[name for name in others if not case.is_plain_sum(name)],  # the rest follow from the results
    )
    result, calendar = Result() if into is None else into, start.shared(mesh, "calendar", partial(calendar_of, case))
    if floor and beside_baseline and not (keep_steps or replay or storms):
        alike = threading.get_ident(), floor.reaches, floor.hours, frozenset(targets), switching, unused
        engine = start.shared(mesh, alike, new_engine)
        engine.rewind(floor)
        result.partial = not engine.work.settings.volumes_vary
        engine.saves_water = not result.partial
    else:
        engine = new_engine()
    recorder = Recorder(result, engine, calendar, floor, others)
    after_storms = StormRecorder.of(mesh.grid, calendar) if storms else None
    for batch in engine.batches(after_storms.calendar if after_storms else calendar, progress):
        piece = piece_of(engine, batch)
        recorder.record(after_storms.record(piece) if after_storms else piece)
    if after_storms:
        after_storms.finish(result)
    if feed := engine.feed:
        beyond_ranges = [*feed.hydraulics.warnings, *outside_ranges(mesh.fine, feed.mean_depth_and_speed)]
    recorder.finish((*start.warnings, *beyond_ranges))
    if inputs:
        result.attrs |= described_inputs(case)
    if engine.taken:
        result.steps = engine.steps(start.warm_up)
    return result


def starting_state(
    case: Case,
    floor: Floor | None = None,
    progress: Progress | None = None,
    replay: Steps | None = None,
) -> Start:
    """Where a case begins, for several runs to share. With a floor, the river's own start is the aerated one."""
    return _starting_state(mesh_of(case, floor, None, replay), floor, progress, replay)


def mesh_of(case: Case, floor: Floor | None = None, start: Start | None = None, replay: Steps | None = None) -> Mesh:
    """A baseline has the cells of the scenarios that it is compared with."""
    aerated = floor.reaches if floor else case.aeration.reaches if case.aeration.targets else ()
    if start and start.mesh and start.mesh.grid.case is case and start.mesh.aerated == tuple(aerated):
        return start.mesh
    grid = Grid(case)
    refuse_excess(grid)
    return Mesh(grid, aerated, replay.subdivision if replay else None)


def _starting_state(
    mesh: Mesh, floor: Floor | None, progress: Progress | None, replay: Steps | None, bed: Start | None = None
) -> Start:
    grid, initial = mesh.grid, mesh.grid.case.initial
    if initial and initial.content is not None:
        start = continued(mesh, final_state(initial.content, f"initial.file: {initial.file}", grid))
    else:
        given = initial.concentrations if initial else {}
        start = Start({name: np.full(mesh.fine.count, value) for name, value in given.items()}, places=mesh.places)
    if bed and (stores := [name for name in slow_stores(grid.case) if name not in start.concentrations]):
        start = replace(start, concentrations=start.concentrations | bed.on(mesh, stores))
    start = completed(mesh, start)
    if not grid.case.starts_as_given:
        start = own_start(mesh, floor, progress, replay, start)
    return replace(start, warnings=(*start.warnings, *coarse_for_dispersion(mesh)), mesh=mesh)
