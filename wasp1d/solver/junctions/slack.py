"""Slack water in shallows, which a step must not pass over.

There a formula's reaeration stands at its cap, but for the short time in which the flow turns. Three stages at the cap
would show no error.
"""

from wasp1d.oxygen import MAX_REAERATION
from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.records import MIDDLE, Work

# Owens's formula, which is the highest in shallows, reaches the cap at a speed of AT_CAP * depth ** DEPTH_POWER.
AT_CAP, DEPTH_POWER = (MAX_REAERATION / 5.349) ** (1 / 0.67), 1.85 / 0.67
BRIEF = 5.0  # s below the cap, in which even anoxic water goes without only 0.005 mg/L


@compiled
def slack_error(work: Work, start: int, step: float) -> float:
    """Over 1 where the step is longer than a slack that lies within it, unless that is too brief to matter."""
    velocity, depth, worst = work.water.velocity, work.water.depth[MIDDLE], 0.0
    for i in range(len(depth) if work.settings.oxygen >= 0 else 0):
        first, middle, last = velocity[start, i], velocity[MIDDLE, i], velocity[2 - start, i]
        lowest, highest = min(first, middle, last), max(first, middle, last)
        if lowest < 0.0 < highest:
            slack = step * 2.0 * AT_CAP * depth[i] ** DEPTH_POWER / (highest - lowest)
            worst = max(worst, min((step / slack) ** 2, slack / (BRIEF * work.settings.tolerance)))
    return worst
