"""Slack water, where rates have corners that a step's error estimate can miss."""

from wasp1d.oxygen import MAX_REAERATION
from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.junctions.records import NONE, Routed
from wasp1d.solver.records import MIDDLE, Work

# Owens's formula, which is the highest in shallows, reaches the cap at a speed of AT_CAP * depth ** DEPTH_POWER.
AT_CAP, DEPTH_POWER = (MAX_REAERATION / 5.349) ** (1 / 0.67), 1.85 / 0.67
BRIEF = 5.0  # s below the cap, in which even anoxic water goes without only 0.005 mg/L
OVERSHOT = 0.01  # of an outlet's short cell, and so about a thousandth of the user's


@compiled
def slack_error(work: Work, start: int, step: float) -> float:
    """Over 1 where the step is longer than a slack that lies within it, unless that is too brief to matter.

    In shallows a formula's reaeration stands at its cap but for that time, and three stages at the cap show no error.
    """
    velocity, depth, worst = work.water.velocity, work.water.depth[MIDDLE], 0.0
    for i in range(len(depth) if work.settings.oxygen >= 0 else 0):
        first, middle, last = velocity[start, i], velocity[MIDDLE, i], velocity[2 - start, i]
        lowest, highest = min(first, middle, last), max(first, middle, last)
        if lowest < 0.0 < highest:
            slack = step * 2.0 * AT_CAP * depth[i] ** DEPTH_POWER / (highest - lowest)
            worst = max(worst, min((step / slack) ** 2, slack / (BRIEF * work.settings.tolerance)))
    return worst


@compiled
def turning_error(work: Work, own: Routed, start: int, step: float) -> float:
    """Over 1 where the flood begins well within the step. Its stages would net the sea's water against the ebb's."""
    flow, worst = work.water.flow, 0.0
    for joint in own.joints:
        if joint.inflow != NONE:
            ebb, flood = flow[start, joint.arc], -flow[2 - start, joint.arc]
            if min(ebb, flood) > 0.0:
                netted = 0.5 * step * min(ebb, flood) ** 2 / (ebb + flood)
                worst = max(worst, netted / (OVERSHOT * work.water.volume[start, joint.arc]))
    return worst
