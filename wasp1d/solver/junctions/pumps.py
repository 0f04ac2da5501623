"""Routing with pumps, on a river without dynamic reaches."""

from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.junctions.records import Pumped
from wasp1d.solver.kernels.hydraulics import route
from wasp1d.solver.records import Work

AGREED = 1e-13  # of what the pumps are asked for
MOST_PASSES = 200


@compiled
def route_with_pumps(work: Work, own: Pumped, stage: int, step: float) -> bool:
    """Routing runs downstream, and a pump may not. So the river is routed until each delivers just what it finds.

    The first guess is all that is asked for, which usually holds. Where water goes round and round, the guesses fall
    only slowly, so their stride doubles for as long as the misfit keeps its sign and does not halve.
    """
    links, values, asked = work.network.links, work.inputs.values, 0.0
    for k in range(len(own.pumps)):
        link = links[own.pumps[k]]
        link.flow = own.guess[k] = link.share * values[link.series]
        asked += link.flow
    stride, before = 1.0, 0.0
    for _ in range(MOST_PASSES):
        if not route(work.network, work.water, values, stage, step, work.settings.steady_flow):
            return False
        misfit = net = 0.0
        for k in range(len(own.pumps)):
            misfit += abs(links[own.pumps[k]].flow - own.guess[k])
            net += links[own.pumps[k]].flow - own.guess[k]
        if misfit <= AGREED * asked:
            return True
        stride, before = 2.0 * stride if before and net / before > 0.5 else 1.0, net
        for k in range(len(own.pumps)):
            link = links[own.pumps[k]]
            guess = link.flow + (stride - 1.0) * (link.flow - own.guess[k])
            link.flow = own.guess[k] = min(max(guess, 0.0), link.share * values[link.series])
    return False
