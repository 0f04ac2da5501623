"""The two functions that the time loop may be given. Each is compiled only when a river first needs it."""

from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.junctions import linear, stage_flows
from wasp1d.solver.junctions.course import misfit
from wasp1d.solver.junctions.pumps import route_with_pumps
from wasp1d.solver.junctions.records import JunctionMatrix, Pumped, Routed
from wasp1d.solver.junctions.saving import save_water
from wasp1d.solver.junctions.slack import slack_error, turning_error
from wasp1d.solver.kernels.transport import AERATE, FACTORISE, MOVE_WATER, SAVE_WATER, SOLVE, WATER_ERROR
from wasp1d.solver.records import Work

LOOSEST_FIT = 4.0  # however wide the tolerance, so that no tide is stepped over


def pumped(work: Work, own: Pumped, task: int, index: int, step: float) -> float:
    if task == MOVE_WATER:
        return 1.0 if route_with_pumps(work, own, index, step) else 0.0
    _linear(work, own.matrix, task, index > 0, step)
    return 0.0


def routed(work: Work, own: Routed, task: int, index: int, step: float) -> float:
    if task == MOVE_WATER:
        return 1.0 if stage_flows.read_water(work, own, index, step) else 0.0
    if task == WATER_ERROR:
        stage_flows.note_reversals(work)
        missed = misfit(own.course, work.water, index, stage_flows.step_begins(work, own), step)
        tolerance = work.settings.tolerance  # by which the time loop divides this
        at_slack = max(slack_error(work, index, step) * tolerance, turning_error(work, own, index, step))
        return max(missed * max(tolerance / LOOSEST_FIT, 1.0), at_slack)
    if task == SAVE_WATER:
        save_water(work, own, step)
    elif task == AERATE:
        stage_flows.aerate(work, own, index)
    else:
        _linear(work, own.matrix, task, index > 0, step)
    return 0.0


@compiled
def _linear(work: Work, matrix: JunctionMatrix, task: int, shared: bool, step: float) -> None:
    if task == FACTORISE:
        linear.factorise(work, matrix, shared, step)
    elif task == SOLVE:
        linear.solve(work, matrix, shared, step)
    else:
        linear.substitute(work, matrix, step, work.oxygen.sources, work.oxygen.responses, work.settings.oxygen)
