"""The refusal of a run that would never end, before any of it is done.

The solver's step follows its error alone, so only `max_step` forces a number of steps. Outputs and stations are
interpolated within a step, and the checks of the case limit their number.
"""

from wasp1d.errors import InputError
from wasp1d.river.grid import Grid
from wasp1d.wording import tr

MOST_WORK = 1e12  # cells times steps: days on one core, and 500 times a century on 200 cells at 5 min
STEP_OVERHEAD = 30  # what a step costs besides its cells, in cells


def refuse_excess(grid: Grid) -> None:
    """Raise InputError if the work is far beyond real use."""
    time = grid.case.time
    if not time.max_step:
        return
    steps = (time.span[1] - time.span[0]) / time.max_step
    if (work := (grid.count + STEP_OVERHEAD) * steps) > MOST_WORK:
        raise InputError(
            tr(
                "time.max_step: {max_step:duration} takes {steps:.1e} steps on {count:,} cells, which is "
                "{factor:,.3g} times the limit of {limit:.0e} cells times steps; use a longer max_step, fewer cells "
                "or a shorter run",
                max_step=time.max_step,
                steps=steps,
                count=grid.count,
                factor=work / MOST_WORK,
                limit=MOST_WORK,
            )
        )
