"""One implicit stage, solved by iterated operator splitting (the sequential iteration of Yeh and Tripathi, 1989).

The kinetics give each cell's rates and each state's own derivative. Transport then corrects each state by one
tridiagonal solve. The fluxes are of third order and the matrix of first, so this is also a defect correction.
"""

from collections.abc import Callable

from wasp1d.kinetics.model import TRACE
from wasp1d.solver.jit.compiling import compiled, inlined
from wasp1d.solver.jit.elementary import bits, from_bits
from wasp1d.solver.kernels import aeration, bed, floors, transport, tridiagonal
from wasp1d.solver.kernels.hydraulics import route
from wasp1d.solver.kernels.transport import AERATE, FACTORISE, MOVE_WATER, at_junctions
from wasp1d.solver.records import TEMPERATURE, Array, Inputs, Iteration, Parcels, Work
from wasp1d.times import DAY

RUN_OUT_STRICTNESS = 10.0

Kinetics = Callable[[Parcels, Array, Array, Array, Array, bool, bool], None]


@compiled
def set_inputs(inputs: Inputs, parcels: Parcels, window: int, share: float) -> None:
    """Every series, at this share of the window."""
    for k in range(len(inputs.varying)):
        first, last = inputs.at_start[window, k], inputs.at_end[window, k]
        inputs.values[inputs.varying[k]] = first + share * (last - first) if share < 1.0 else last
    for z in range(len(parcels.zones)):
        for column in range(inputs.zone_series.shape[1]):
            parcels.zones[z, column] = inputs.values[inputs.zone_series[z, column]]


@inlined
def move_water(work: Work, stage: int, step: float) -> tuple[bool, bool]:
    """What does not depend on concentrations. It says whether the stage is possible, and whether any flow reverses."""
    water, parcels, values = work.water, work.parcels, work.inputs.values
    if work.inputs.junctions:
        possible = at_junctions(work, MOVE_WATER, stage, step) > 0.0
    else:
        possible = route(work.network, water, values, stage, step, work.settings.steady_flow)
    for z in range(len(parcels.zones)):
        cells, temperature = (
            water.temperature[stage, parcels.zone_edges[z] : parcels.zone_edges[z + 1]],
            parcels.zones[z, TEMPERATURE],
        )
        for i in range(len(cells)):
            cells[i] = temperature
    transport.renew_loads(work.network, work.substances, values, stage)
    if work.settings.holds_oxygen:
        floors.renew_levels(work.oxygen, parcels)
        floors.release_dry_beds(work.oxygen, water.flow[stage], water.depth[stage])
    outflow = work.faces.flow[1:] if work.settings.routed_ahead else water.flow[stage]
    return possible, transport.renew_faces(work.faces, outflow, water.mixing)


@inlined
def react(kinetics: Kinetics, work: Work, stage: int, step: float, first: bool, stiff: bool, anew: bool) -> bool:
    """The rates at the present concentrations. `first` says that the inputs have changed.

    Unless the kinetics are `stiff`, the matrix leaves them out, and is then the same for all states. It is made `anew`
    if that is asked for or other cells are pinned, and the function says whether it was.
    """
    water, concentration, s = work.water, work.substances.concentration[stage], work.settings.oxygen
    if work.settings.holds_oxygen:
        anew |= floors.pin(work.oxygen, concentration[s], work.iteration.inverse_pivot[s])
    rates = work.substances.rate[stage]
    kinetics(work.parcels, water.depth[stage], water.speed[stage], concentration, rates, first, stiff and anew)
    if first or work.settings.heat >= 0:
        aeration.renew_weirs(work, stage)
        aeration.renew_aerators(work, stage)
        if work.settings.routed_ahead and s >= 0:
            at_junctions(work, AERATE, stage, step)
    _linearise(work, stage, step, stiff, anew)
    return anew


@compiled
def _linearise(work: Work, stage: int, step: float, stiff: bool, anew: bool) -> None:
    """Kinetics see no negative value. Below 0 a state's net rate follows its tangent, which pushes it back."""
    days, forward, backward = step / DAY if stiff else 0.0, work.faces.forward, work.faces.backward
    iteration, links = work.iteration, work.network.links
    bed.over_the_bed(work.bed, work.water.volume[stage], work.parcels.net)
    if stiff and anew:
        bed.over_the_bed(work.bed, work.water.volume[stage], work.parcels.derivative)
    if anew:
        bed.renew_pivots(work.bed, work.parcels.derivative, days, iteration.inverse_pivot)
    for s in range(len(iteration.defect)):
        volume = work.water.volume[stage] if s < work.bed.first else work.bed.area
        derivative, c = work.parcels.derivative[s], work.substances.concentration[stage, s]
        defect, diagonal = iteration.defect[s], iteration.diagonal[s]
        for i in range(len(volume)):
            defect[i] = volume[i] * (days * min(derivative[i], 0.0)) * min(c[i], 0.0) if stiff else 0.0
        if anew and (stiff or s == 0) and s < work.bed.first:
            for i in range(len(volume)):
                diagonal[i] = volume[i] * (1.0 - days * min(derivative[i], 0.0)) + step * (forward[i + 1] + backward[i])
            for k in range(len(links)):
                diagonal[links[k].source] += step * links[k].flow


@compiled
def find_residual(work: Work, stage: int, step: float, reversal: bool) -> None:
    substances, iteration, oxygen = work.substances, work.iteration, work.settings.oxygen
    concentration, flux, days = substances.concentration[stage], substances.flux[stage], step / DAY
    moving = work.bed.first
    transport.find_fluxes(work.faces, concentration[:moving], flux, reversal)
    for s in range(len(concentration)):
        volume = work.water.volume[stage] if s < work.bed.first else work.bed.area
        for i in range(len(volume)):
            held = volume[i] * (concentration[s, i] - days * work.parcels.net[s, i]) - iteration.defect[s, i]
            iteration.residual[s, i] = iteration.known[s, i] - held + step * (flux[s, i] - flux[s, i + 1])
    transport.find_link_fluxes(work.network.links, substances, stage, oxygen, moving)
    transport.add_exchanges(work.network, substances, stage, oxygen, step, iteration.residual[:moving])
    aeration.add_other_gases(work, stage, step)
    if oxygen >= 0:
        aeration.add_transfer(work.oxygen, stage, concentration[oxygen], step, iteration.residual[oxygen])


@inlined
def correct(work: Work, stage: int, step: float, renewed: bool, stiff: bool) -> tuple[float, float]:
    """Solve the linear system and apply it. It returns the largest correction and defect, over the allowed error."""
    faces, iteration, oxygen, s = work.faces, work.iteration, work.oxygen, work.settings.oxygen
    concentration, volume = work.substances.concentration[stage], work.water.volume[stage]
    if renewed:
        if s >= 0:
            aeration.add_damping(oxygen, step, iteration.diagonal[s])
        if work.settings.holds_oxygen:
            floors.fix_pinned(oxygen, iteration.diagonal[s])
        if work.inputs.junctions:
            at_junctions(work, FACTORISE, int(not stiff), step)
        elif stiff:
            tridiagonal.factorise(faces, step, iteration.diagonal[: work.bed.first], iteration.inverse_pivot)
        elif work.bed.first:
            tridiagonal.factorise_shared(faces, step, iteration.diagonal[0], iteration.inverse_pivot[0])
    if len(oxygen.averaged):
        aeration.modulate_aerators(work, stage, concentration[s], step)
    tridiagonal.solve(work, step, not stiff)
    if stiff:
        correction, defect = _apply_along_tangent(work, stage, step)
    else:
        correction, defect = _apply(iteration, concentration), 0.0
    if work.settings.holds_oxygen:
        defect = max(defect, floors.find_supply(oxygen, faces, iteration, stage, s, concentration[s], volume, step))
    return correction, defect


@compiled
def _apply_along_tangent(work: Work, stage: int, step: float) -> tuple[float, float]:
    iteration, concentration = work.iteration, work.substances.concentration[stage]
    net, derivative = work.parcels.net, work.parcels.derivative
    days, largest_correction, largest_defect = step / DAY, 0, 0
    for s in range(len(concentration)):
        volume = work.water.volume[stage] if s < work.bed.first else work.bed.area
        for i in range(len(volume)):
            correction, weight = iteration.correction[s, i], iteration.weight[s, i]
            along_tangent = days * min(derivative[s, i], 0.0) * correction
            iteration.defect[s, i] += volume[i] * along_tangent
            before = concentration[s, i]
            concentration[s, i] = before + correction
            # Where a state runs out, rates change abruptly. They must be right, or the steps cannot grow again.
            overdrawn = max(min(-before - correction, -days * net[s, i]), 0.0)
            defect = RUN_OUT_STRICTNESS * (abs(along_tangent) if before < TRACE else overdrawn)
            largest_correction = max(largest_correction, bits(abs(correction * weight)))
            largest_defect = max(largest_defect, bits(weight * (abs(along_tangent) + defect)))
    return from_bits(largest_correction), from_bits(largest_defect)


@compiled
def _apply(iteration: Iteration, concentration: Array) -> float:
    largest = 0
    for s in range(len(concentration)):
        for i in range(concentration.shape[1]):
            concentration[s, i] += iteration.correction[s, i]
            largest = max(largest, bits(abs(iteration.correction[s, i] * iteration.weight[s, i])))
    return from_bits(largest)


@compiled
def fastest_rate(derivative: Array) -> float:
    """In 1/s."""
    fastest = 0
    for s in range(len(derivative)):
        for i in range(derivative.shape[1]):
            fastest = max(fastest, bits(abs(derivative[s, i])))
    return from_bits(fastest) / DAY


@compiled
def take_back(iteration: Iteration, share: float, concentration: Array) -> None:
    """Under-relaxation, which damps the swing that a limiter can set off. A state that has run out is left there."""
    for s in range(len(concentration)):
        c, correction = concentration[s], iteration.correction[s]
        for i in range(len(c)):
            c[i] -= share * correction[i] if c[i] > TRACE else 0.0


@inlined
def conclude(work: Work, stage: int, step: float) -> None:
    """The stage's rates of change and fluxes, which agree exactly however far the iteration went."""
    substances, iteration, oxygen = work.substances, work.iteration, work.settings.oxygen
    per_step, moving = 1.0 / step, work.bed.first
    for s in range(len(iteration.known)):
        volume = work.water.volume[stage] if s < work.bed.first else work.bed.area
        c, change = substances.concentration[stage, s], substances.change[stage, s]
        known, defect = iteration.known[s], iteration.defect[s]
        for i in range(len(c)):
            change[i] = (volume[i] * c[i] - known[i] - defect[i]) * per_step
    transport.correct_fluxes(work.faces, iteration.correction[:moving], substances.flux[stage])
    transport.find_link_fluxes(work.network.links, substances, stage, oxygen, moving)
    if oxygen >= 0:
        aeration.correct_transfer(work.oxygen.diffusers, iteration.correction[oxygen], work.oxygen.transfer[stage])
