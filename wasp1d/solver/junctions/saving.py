"""The water at saved instants and at stations, from hydraulics' own course.

A step's parabolas would do only if transport followed every small wave, in twice the steps.
"""

import math

from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.junctions.course import find_filling
from wasp1d.solver.junctions.records import Routed
from wasp1d.solver.junctions.stage_flows import describe, follow_course
from wasp1d.solver.kernels.recording import FLOW, TEMPERATURE, restrict
from wasp1d.solver.records import MIDDLE, WATER, Work


@compiled
def save_water(work: Work, own: Routed, step: float) -> None:
    """In place of what a step has just recorded. Its middle stage is done with, and is scratch."""
    clock, samples, water = own.clock[0], own.samples, work.water
    time, first_row = work.inputs.windows[clock.window].start + clock.elapsed, len(samples.at_stations) - len(WATER)
    of_water = (water.flow, water.depth, water.velocity, water.temperature, water.volume, water.level)
    saved, sampled = clock.saved, clock.sampled
    while True:
        to_save = samples.save_times[saved] if saved < len(samples.save_times) else math.inf
        to_read = samples.station_times[sampled] if sampled < len(samples.station_times) else math.inf
        due = min(to_save, to_read)
        if due >= time + step:
            return
        _find_water(work, own, max(due - time, 0.0))
        for kind in range(len(WATER)):
            values, row = of_water[kind][MIDDLE], first_row + kind
            if kind != TEMPERATURE and to_save == due and row < len(samples.saved):
                restrict(samples.groups, values, work.network.length, kind, samples.saved[row, saved])
            if kind != TEMPERATURE and to_read == due:
                readings = samples.at_stations[row, sampled]
                for k in range(len(readings)):
                    readings[k] = 0.0
                for part in samples.stations:
                    readings[part.station] += (part.flow_share if kind == FLOW else part.share) * values[part.cell]
        saved, sampled = saved + (to_save == due), sampled + (to_read == due)


@compiled
def _find_water(work: Work, own: Routed, since: float) -> None:
    """Into the middle stage. The next step reads `mixing`, so that is put back, and saving changes no step."""
    water, filling, start = work.water, own.filling[0], own.clock[0].start
    follow_course(work, own, MIDDLE, since)
    find_filling(own, work.network, own.flow[MIDDLE], own.inflow[MIDDLE], filling)
    for i in range(len(filling)):
        water.volume[MIDDLE, i] = water.volume[start, i] + since * filling[i]
        filling[i] = water.mixing[i]
    describe(work, own, MIDDLE)
    for i in range(len(filling)):
        water.mixing[i] = filling[i]
