"""A steady start is run on through day and night until it repeats, or through what its sluices have done."""

import math
from dataclasses import replace

import numpy as np

from wasp1d.messages import Message
from wasp1d.river.flows import steady_flow
from wasp1d.river.mesh import Mesh
from wasp1d.river.past import FLUSHES, Past, has_daily_cycle
from wasp1d.river.surroundings import Floor
from wasp1d.solver.engine import Engine, Progress
from wasp1d.solver.forcing import Forcing
from wasp1d.solver.setup import residence_time
from wasp1d.solver.start import Start, Steps
from wasp1d.solver.steady import steady_state
from wasp1d.times import DAY

# What may be left to change: a quarter of the error that a saved value is allowed.
ABSOLUTE, RELATIVE = 0.005, 0.00125
MOST_DAYS = 365
WORTH_A_WARNING = 20  # times that


def own_start(mesh: Mesh, floor: Floor | None, progress: Progress | None, replay: Steps | None, bed: Start) -> Start:
    """With `replay`, it takes as many days and steps as that run's start did. The states in `bed` stay as they are."""
    forcing, water = Forcing(), mesh.starting_flow
    steady, is_dynamic = steady_state(mesh, progress, floor, forcing, bed.concentrations), mesh.grid.case.is_dynamic
    flowing, travel_time = (water.flow > 0) | is_dynamic, residence_time(mesh) if is_dynamic else water.travel_time
    past = Past(mesh.grid, travel_time)
    warnings = [each for each in steady.warnings if not past.tides] + list(past.warnings())  # a tide renews the water
    warnings += bed.warnings
    levers = [gate.area for gate, _ in mesh.grid.gates] + [weir.crest for weir, _ in mesh.grid.weirs if weir.crest]
    if not (past.sluice_days or past.tides or has_daily_cycle([*forcing.series, *levers], past.start)):
        return replace(steady, warnings=tuple(warnings))

    taken = replay.warm_up if replay else None
    days = None if taken is None else round((taken.taken["end"][-1] - past.start) / DAY)
    span = (days or past.sluice_days) * DAY if past.sluice_days else DAY
    volume = steady_flow(mesh.fine, lambda series: float(past.of(series).at(past.start - span))).volume
    hydraulics = None
    if is_dynamic:
        from wasp1d.solver.dynamic import Hydraulics

        lasting = span if past.sluice_days else MOST_DAYS * DAY
        hydraulics = Hydraulics(
            mesh, None, past.of, (past.start - span, past.start - span + lasting), taken.water if taken else None
        )
    engine = Engine(
        mesh,
        replace(steady, volume=volume),
        floor,
        switching=False,
        keep_steps=True,
        replay=taken,
        forcing=Forcing(past.of),
        hydraulics=hydraulics,
    )
    engine.hold_bed(bed.concentrations)
    windows, at_start, at_end = engine.forcing.windows(np.array([past.start - span, past.start]))
    windows["jumps"][0] = True

    def run_round() -> None:
        """The solver's clock runs on from the start, as its daily sums have no days before that."""
        windows["start"] += span
        engine.run_through(windows, at_start, at_end, progress)

    if past.sluice_days or days:
        for _ in range(round(days * DAY / span) if days else 1):
            run_round()
    else:
        flushed, change, left = math.ceil((FLUSHES + 1) * travel_time / DAY) + 2, math.inf, math.inf
        for day in range(1, min(flushed, MOST_DAYS) + 1):
            before, earlier = engine.concentrations[:, flowing], change
            run_round()
            after = engine.concentrations[:, flowing]
            change = float((abs(after - before) / (ABSOLUTE + RELATIVE * after)).max(initial=0.0))
            # The changes to come are taken to shrink as this one did, and to end once the water is renewed.
            shrinking = earlier / (earlier - change) if change < earlier < math.inf else math.inf
            if (left := change * min(shrinking, max(travel_time / DAY, 1.0))) < 1 and day > 1:
                break
        if flushed > MOST_DAYS and left > WORTH_A_WARNING:
            warnings.insert(0, Message("run.no_daily_cycle", days=MOST_DAYS))
    found = engine.named_concentrations() | bed.concentrations
    start = Start(found, places=mesh.places, warnings=tuple(warnings), warm_up=engine.steps())
    if not engine.feed:
        return replace(start, fullness=engine.volume / water.volume)
    return replace(start, volume=engine.volume.copy(), flow=engine.feed.flow.copy()) if past.sluice_days else start
