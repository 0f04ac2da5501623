"""Oxygen from weirs and aerators, and the other gases that a weir exchanges."""

import math

from wasp1d.oxygen import weir_deficit_ratio
from wasp1d.solver.jit.compiling import compiled
from wasp1d.solver.kernels.transport import SOLVE_RESPONSES, at_junctions
from wasp1d.solver.kernels.tridiagonal import pass_on, sweep_shared
from wasp1d.solver.records import (
    SATURATION,
    TEMPERATURE,
    TRANSFER,
    Array,
    Oxygen,
    Row,
    Table,
    Work,
)

SWEEPS = 30  # of Gauss and Seidel over the duties; an aerator hardly affects those above it, so few are needed

_deficit_ratio = compiled(weir_deficit_ratio)


@compiled
def surface(work: Work, stage: int, zone: int, cell: int) -> tuple[float, float, float]:
    """The temperature, the saturation and an aerator's transfer: the zone's, unless temperature is a state."""
    settings, substances, shared = work.settings, work.substances, work.parcels.zones[zone]
    if settings.heat < 0:
        return shared[TEMPERATURE], shared[SATURATION], shared[TRANSFER]
    own = substances.rate[stage, settings.first_of_surface :]
    return substances.concentration[stage, settings.heat, cell], own[0, cell], own[1, cell]


@compiled
def renew_weirs(work: Work, stage: int) -> None:
    network, values = work.network, work.inputs.values
    for weir in network.weirs:
        network.links[weir.link].deficit_ratio = 1.0
    for weir in network.weirs:
        link = network.links[weir.link]
        temperature, link.saturation, _ = surface(work, stage, weir.zone, link.source)
        link.deficit_ratio *= _deficit_ratio(values[weir.drop_series], weir.coefficient, 1.0, temperature)


@compiled
def add_other_gases(work: Work, stage: int, step: float) -> None:
    substances, links = work.substances, work.network.links
    for gas in range(len(substances.gases)):
        deficit = substances.rate[stage, work.settings.first_deficit + gas]
        for k in range(len(links)):
            gain = links[k].flow * deficit[links[k].source] * (1.0 - 1.0 / links[k].deficit_ratio)
            substances.gas_gain[stage, gas, k] = gain
            if links[k].target >= 0:
                work.iteration.residual[substances.gases[gas], links[k].target] += step * gain


@compiled
def renew_aerators(work: Work, stage: int) -> None:
    """Transfer fades out as a channel drains from three times its film to twice."""
    oxygen, settings, volume = work.oxygen, work.settings, work.water.volume[stage]
    for aerator in oxygen.aerators:
        for diffuser in oxygen.diffusers[aerator.first : aerator.stop]:
            _, saturation, transfer = surface(work, stage, diffuser.zone, diffuser.cell)
            wet = min(max(volume[diffuser.cell] / diffuser.film - 2.0, 0.0), 1.0)
            diffuser.exchange = wet * settings.alpha * transfer * diffuser.rating / aerator.enrichment
            diffuser.saturation = settings.beta * aerator.enrichment * saturation


@compiled
def add_transfer(oxygen: Oxygen, stage: int, do: Array, step: float, mass: Array) -> None:
    for aerator in oxygen.aerators:
        for k in range(aerator.first, aerator.stop):
            diffuser = oxygen.diffusers[k]
            oxygen.transfer[stage, k] = aerator.duty * diffuser.exchange * (diffuser.saturation - do[diffuser.cell])
            mass[diffuser.cell] += step * oxygen.transfer[stage, k]


@compiled
def add_damping(oxygen: Oxygen, step: float, diagonal: Array) -> None:
    for aerator in oxygen.aerators:
        for k in range(aerator.first, aerator.stop):
            diffuser = oxygen.diffusers[k]
            diffuser.damping = aerator.duty * diffuser.exchange
            diagonal[diffuser.cell] += step * diffuser.damping


@compiled
def correct_transfer(diffusers: Table, correction: Array, transfer: Array) -> None:
    for k in range(len(diffusers)):
        transfer[k] -= diffusers[k].damping * correction[diffusers[k].cell]


@compiled
def probe(aerator: Row, diffusers: Table, do: Array) -> float:
    """The mean along the aerator's stretch."""
    reading = 0.0
    for diffuser in diffusers[aerator.first : aerator.stop]:
        reading += diffuser.share * do[diffuser.cell]
    return reading


@compiled
def switch_aerators(oxygen: Oxygen, do: Array, values: Array, margin: float) -> bool:
    """Follow the schedules, and the probes that are within `margin` of a set point. It says whether any switched."""
    switched = False
    for aerator in oxygen.aerators:
        duty, aerator.scheduled = aerator.duty, values[aerator.schedule_series] > 0.0
        if not aerator.scheduled:
            duty = 0.0
        elif not aerator.averaged:
            reading, near = probe(aerator, oxygen.diffusers, do), min(margin, 0.1 * aerator.band)
            if reading < aerator.on_below + near:
                duty = 1.0
            elif reading > aerator.on_below + aerator.band - near:
                duty = 0.0
        switched |= duty != aerator.duty
        aerator.duty = duty
    return switched


@compiled
def share_before_switch(oxygen: Oxygen, start: Array, middle: Array, end: Array, at: float, margin: float) -> float:
    """How much of the step passes before a probe meets its set point, or 1 if none overruns it by `margin`.

    `middle` is the DO at the share `at` of the step.
    """
    earliest = 1.0
    for aerator in oxygen.aerators:
        if aerator.scheduled and not aerator.averaged and aerator.on_below < math.inf:
            side, set_point = (1.0, aerator.on_below + aerator.band) if aerator.duty > 0.0 else (-1.0, aerator.on_below)
            first = side * (probe(aerator, oxygen.diffusers, start) - set_point)
            rise = side * (probe(aerator, oxygen.diffusers, end) - set_point) - first
            bulge = (side * (probe(aerator, oxygen.diffusers, middle) - set_point) - first - at * rise) / (
                at * (1 - at)
            )
            top = min(max(0.5 + 0.5 * rise / bulge, 0.0), 1.0) if bulge > 0.0 else 1.0
            if first + top * (rise + (1.0 - top) * bulge) > min(margin, 0.1 * aerator.band):
                slope = rise + bulge
                root = -2.0 * first / (slope + math.sqrt(max(slope * slope + 4.0 * bulge * first, 0.0)))
                earliest = min(earliest, root if 0.0 < root < 1.0 else 0.5)
    return earliest


@compiled
def modulate_aerators(work: Work, stage: int, do: Array, step: float) -> None:
    """Choose the duty of each averaged aerator, from 1 at `on_below` to 0 at the top of its band, for the corrected DO.

    The linear system gives each probe's answer to each duty. Those few equations are solved within the duties' bounds.
    """
    network, faces, oxygen, iteration, s = work.network, work.faces, work.oxygen, work.iteration, work.settings.oxygen
    aerators, diffusers, probes, count = oxygen.aerators, oxygen.diffusers, oxygen.probes, len(oxygen.probes)
    for i in range(len(do)):
        oxygen.sources[count, i] = iteration.residual[s, i]
    for k in range(count):
        for i in range(len(do)):
            oxygen.sources[k, i] = 0.0
        for diffuser in diffusers[aerators[oxygen.averaged[k]].first : aerators[oxygen.averaged[k]].stop]:
            oxygen.sources[k, diffuser.cell] = step * diffuser.exchange * (diffuser.saturation - do[diffuser.cell])
    if work.inputs.junctions:
        at_junctions(work, SOLVE_RESPONSES, stage, step)
    for k in range(0 if work.inputs.junctions else len(network.chains)):
        chain, pivots = network.chains[k], iteration.inverse_pivot[s]
        sweep_shared(faces, step, pivots, oxygen.sources, oxygen.responses, chain.first, chain.stop)
        pass_on(network.links[chain.stop_link - 1], step, oxygen.responses, oxygen.sources, min(s, 0), count)
    reading, change = count, count + 1  # the last two columns
    for k in range(count):
        aerator = aerators[oxygen.averaged[k]]
        for row in range(count + 1):
            probes[k, row] = probe(aerator, diffusers, oxygen.responses[row])
        probes[k, reading] += probe(aerator, diffusers, do)
        probes[k, change] = 0.0
    for _ in range(SWEEPS):
        largest = 0.0
        for k in range(count):
            aerator = aerators[oxygen.averaged[k]]
            duty = aerator.duty + probes[k, change]
            shortfall = aerator.on_below + aerator.band * (1.0 - duty) - probes[k, reading]
            wanted = duty + shortfall / (max(probes[k, k], 0.0) + aerator.band + 1e-12)
            more = (min(max(wanted, 0.0), 1.0) if aerator.scheduled else 0.0) - duty
            probes[k, change], largest = probes[k, change] + more, max(largest, abs(more))
            for other in range(count):
                probes[other, reading] += probes[other, k] * more
        if largest < 1e-9:
            break
    for k in range(count):
        aerator = aerators[oxygen.averaged[k]]
        aerator.duty = min(max(aerator.duty + probes[k, change], 0.0), 1.0)
        for j in range(aerator.first, aerator.stop):
            more = probes[k, change] * diffusers[j].exchange * (diffusers[j].saturation - do[diffusers[j].cell])
            oxygen.transfer[stage, j] += more
            iteration.residual[s, diffusers[j].cell] += step * more
