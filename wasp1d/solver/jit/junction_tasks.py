"""What the time loop leaves to `solver/junctions`, on a river with dynamic reaches or pumps."""

from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.jit.plug_in import call
from wasp1d.solver.records import Work

MOVE_WATER, AERATE, FACTORISE, SOLVE, SOLVE_RESPONSES, WATER_ERROR = range(6)


@compiled
def at_junctions(work: Work, task: int, index: int, step: float) -> float:
    """`index` is a stage, or for FACTORISE and SOLVE whether one matrix serves all states."""
    return call(work.inputs.junctions, work, work.inputs.junction_record, task, index, step)
