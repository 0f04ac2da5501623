"""Routing with pumps, on a river without dynamic reaches."""

from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.junctions.records import Pumped
from wasp1d.solver.kernels.hydraulics import route
from wasp1d.solver.records import Work

AGREED = 1e-13  # of what the pumps are asked for
MOST_PASSES = 200  # enough to double a stride from that to the whole, several times over


@compiled
def route_with_pumps(work: Work, own: Pumped, stage: int, step: float) -> bool:
    """Routing runs downstream, and a pump may not. So the river is routed until each delivers just what it finds.

    The first guess is all that is asked for, which usually holds. If that leads nowhere, the next is nothing.
    """
    return _settle(work, own, stage, step, 1.0) or _settle(work, own, stage, step, 0.0)


@compiled
def _settle(work: Work, own: Pumped, stage: int, step: float, share: float) -> bool:
    """Where water goes round and round, a guess moves only slowly. So its stride doubles for as long as its misfit
    keeps its sign and does not halve."""
    links, values, asked = work.network.links, work.inputs.values, 0.0
    for pump in own.pumps:
        link = links[pump.link]
        pump.asked, pump.stride, pump.misfit = link.share * values[link.series], 1.0, 0.0
        link.flow = pump.guess = share * pump.asked
        asked += pump.asked
    for _ in range(MOST_PASSES):
        if not route(work.network, work.water, values, stage, step, work.settings.steady_flow):
            return False
        worst = 0.0
        for pump in own.pumps:
            misfit = links[pump.link].flow - pump.guess
            pump.stride = 2.0 * pump.stride if pump.misfit and misfit / pump.misfit > 0.5 else 1.0
            pump.misfit, worst = misfit, max(worst, abs(misfit))
        if worst <= AGREED * asked:
            return True
        for pump in own.pumps:
            link = links[pump.link]
            link.flow = pump.guess = min(max(link.flow + (pump.stride - 1.0) * pump.misfit, 0.0), pump.asked)
    return False
