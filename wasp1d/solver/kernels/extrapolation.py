"""Local extrapolation: a step's estimated error is taken out of its result, which is then of third order.

The estimate is passed twice through the stage's matrix. Once would leave a growth factor of 1.6 in a stiff cell, and
twice leaves 0. What is taken out is booked as fluxes and as amounts of processes, so that the budgets stay exact.
"""

from wasp1d.kinetics.model import TRACE
from wasp1d.solver.jit.compiling import compiled, inlined
from wasp1d.solver.kernels import transport, tridiagonal
from wasp1d.solver.kernels.trbdf2 import GAMMA, D
from wasp1d.solver.records import MIDDLE, Array, Row, Work
from wasp1d.times import DAY

# Kinetics are booked by their unfiltered estimate. That is stable while they change a state by less than this in a
# stage, with a margin of two.
MILD_KINETICS = 0.5
NOTICEABLE = 0.1  # of the allowed error
MIDDLE_SHARE = (GAMMA**3 / 12) / (D - D * D - 1 / 6)  # the trapezoidal stage's error over the whole step's


@compiled
def can_extrapolate(work: Work, clock: Row, step: float) -> bool:
    """Not where the volumes would need it too, or the rates are not smooth."""
    plain = not (work.settings.volumes_vary or work.inputs.junctions or clock.ran_out)
    return bool(plain and clock.steps > 0 and D * step * clock.fastest_rate < MILD_KINETICS)


@compiled
def runs_out(work: Work, start: int) -> bool:
    """Whether some state has fallen to nothing within the step. The estimate does not hold across that kink."""
    c, weight, count = work.substances.concentration, work.iteration.weight, 0
    for s in range(len(weight)):
        for i in range(weight.shape[1]):
            count += (c[2 - start, s, i] < TRACE) & (c[start, s, i] * weight[s, i] > NOTICEABLE)
    return count > 0


@inlined
def extrapolate(work: Work, end: int, step: float, stiff: bool) -> None:
    """`iteration.correction` has the estimate, filtered once."""
    iteration, budget, oxygen, moving = work.iteration, work.budget, work.settings.oxygen, work.bed.first
    once, moved = iteration.known, iteration.correction
    for s in range(len(once)):
        volume = work.water.volume[end] if s < moving else work.bed.area
        for i in range(len(volume)):
            once[s, i], iteration.residual[s, i] = moved[s, i], volume[i] * moved[s, i]
    tridiagonal.solve(work, D * step, not stiff)
    _subtract(work.substances.concentration, end, once, moved, D * step)
    transport.correct_fluxes(work.faces, moved[:moving], budget.crossed)
    for k in range(len(work.network.links)):
        link = work.network.links[k]
        for s in range(moving):
            budget.carried[k, s] += link.flow * moved[s, link.source]
        if oxygen >= 0:
            budget.weir_gain[k] -= link.flow * moved[oxygen, link.source] * (1.0 - 1.0 / link.deficit_ratio)
    for s in range(len(moved) if stiff else 0):
        volume = work.water.volume[end] if s < moving else work.bed.area
        for i in range(len(volume)):
            iteration.defect[s, i] += volume[i] * min(work.parcels.derivative[s, i], 0.0) * moved[s, i] * (1 / DAY)


@compiled
def _subtract(concentration: Array, end: int, once: Array, twice: Array, step: float) -> None:
    """It leaves in `twice` the g s/m3 on which the two filters' transport has acted."""
    for s in range(len(once)):
        for i in range(once.shape[1]):
            concentration[end, s, i] -= twice[s, i]
            concentration[MIDDLE, s, i] -= MIDDLE_SHARE * twice[s, i]
            twice[s, i] = -step * (once[s, i] + twice[s, i])
