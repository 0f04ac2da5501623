"""The mass that crosses faces and links: limited third-order upwind advection, and centred dispersion."""

import math

from wasp1d.solver.jit.compiling import compiled, in_loops
from wasp1d.solver.jit.plug_in import call
from wasp1d.solver.records import Array, Faces, Network, Substances, Table, Work

GRAMS_A_SECOND = 1000 / 86400  # in a load of 1 kg/d
# Koren lets a face take the whole value of the cell below. Nothing then restores that cell, and the iteration stalls.
DOWNWIND_LIMIT = 0.8
# What the time loop leaves to `solver/junctions`, on a river with dynamic reaches or pumps.
MOVE_WATER, AERATE, FACTORISE, SOLVE, SOLVE_RESPONSES, WATER_ERROR, SAVE_WATER = range(7)


@compiled
def at_junctions(work: Work, task: int, index: int, step: float) -> float:
    """`index` is a stage, or for FACTORISE and SOLVE whether one matrix serves all states."""
    return call(work.inputs.junctions, work, work.inputs.junction_record, task, index, step)


@compiled
def renew_faces(faces: Faces, outflow: Array, mixing: Array) -> bool:
    """Each face's flow and conductance. It returns whether any water runs up the river."""
    reversed_faces = 0
    for i in range(len(mixing) - 1):
        faces.flow[i + 1] = faces.open[i + 1] * outflow[i]
        faces.conductance[i + 1] = faces.open[i + 1] * mixing[i] * mixing[i + 1] / (mixing[i] + mixing[i + 1] + 1e-300)
    for f in faces.above_inflow:
        if faces.conductance[f] > 0.0:
            faces.conductance[f] = _conductance_above_inflow(faces.flow[f], mixing[f - 1])
    for f in range(len(faces.flow)):
        faces.forward[f] = max(faces.flow[f], 0.0) + faces.conductance[f]
        faces.backward[f] = max(-faces.flow[f], 0.0) + faces.conductance[f]
        reversed_faces += faces.flow[f] < 0.0
    return reversed_faces > 0


@compiled
def _conductance_above_inflow(flow: float, mixing: float) -> float:
    """What makes the upwind flux exact for the exponential tail that an inflow on the face spreads upstream."""
    peclet = 2.0 * flow / mixing
    if peclet < 1e-4:
        return mixing
    mean_of_tail = -math.expm1(-peclet) / peclet
    return flow * mean_of_tail / (1.0 - mean_of_tail)


@compiled
def renew_loads(network: Network, substances: Substances, values: Array, stage: int) -> None:
    """What each inflow brings. Water that enters widens the range within which a tracer must stay."""
    for k in range(len(network.inflows)):
        flow = values[network.inflows[k].flow_series]
        for s in range(len(substances.lowest)):
            concentration, load = values[network.inflow_series[k, s, 0]], values[network.inflow_series[k, s, 1]]
            substances.load[stage, k, s] = flow * concentration + GRAMS_A_SECOND * load
            if flow > 0.0:
                substances.lowest[s] = min(substances.lowest[s], concentration)
                substances.highest[s] = max(substances.highest[s], concentration)


@in_loops
def _to_face(far_behind: float, behind: float, across: float, ahead: float, weights: tuple[float, float]) -> float:
    """From a cell's value to that at its downwind face, given the differences at four faces along the flow.

    The limiter is Koren's (1993). As in Colella and Sekora (2008), it gives way at a smooth peak or trough, by half
    the least second difference there. The third-order value never needs more than a third.
    """
    third_order = weights[0] * behind + weights[1] * across
    rising = min(third_order, min(behind, DOWNWIND_LIMIT * across))
    falling = max(third_order, max(behind, DOWNWIND_LIMIT * across))
    limited = max(rising, 0.0) + min(falling, 0.0)
    first, second, third = far_behind - behind, behind - across, across - ahead
    peak = min(min(first, second), min(third, min(far_behind, -ahead)))
    trough = max(max(first, second), max(third, max(far_behind, -ahead)))
    freedom = 0.5 * max(max(peak, -trough), 0.0)
    return min(max(third_order, limited - freedom), limited + freedom)


@compiled
def find_fluxes(faces: Faces, concentration: Array, flux: Array, reversal: bool) -> None:
    flow, conductance, upwind, downwind = faces.flow, faces.conductance, faces.upwind_weight, faces.downwind_weight
    rise, inner_faces = faces.difference, concentration.shape[1] - 1  # rise[f + 1] is the difference across face f
    for s in range(len(concentration)):
        for i in range(inner_faces):
            rise[i + 2] = concentration[s, i + 1] - concentration[s, i]
        for i in range(inner_faces):
            f = i + 1
            at_face = concentration[s, i] + _to_face(
                rise[i], rise[i + 1], rise[i + 2], rise[i + 3], (upwind[0, f], downwind[0, f])
            )
            flux[s, f] = flow[f] * at_face - conductance[f] * rise[i + 2]
        for f in range(1, inner_faces + 1 if reversal else 0):
            if flow[f] < 0.0:
                at_face = concentration[s, f] - _to_face(
                    rise[f + 3], rise[f + 2], rise[f + 1], rise[f], (upwind[1, f], downwind[1, f])
                )
                flux[s, f] = flow[f] * at_face - conductance[f] * rise[f + 1]


@compiled
def correct_fluxes(faces: Faces, correction: Array, fluxes: Array) -> None:
    """Add what the linear system took a correction to do, so that the fluxes are those that the stage has used."""
    forward, backward = faces.forward, faces.backward
    for s in range(len(correction)):
        change, flux = correction[s], fluxes[s]
        for i in range(len(change) - 1):
            flux[i + 1] += forward[i + 1] * change[i] - backward[i + 1] * change[i + 1]


@compiled
def find_link_fluxes(links: Table, substances: Substances, stage: int, oxygen: int, moving: int) -> None:
    concentration = substances.concentration[stage]
    for k in range(len(links)):
        link = links[k]
        for s in range(moving):
            substances.link_flux[stage, k, s] = link.flow * concentration[s, link.source]
        if oxygen >= 0:
            deficit = link.saturation - concentration[oxygen, link.source]
            substances.weir_gain[stage, k] = link.flow * deficit * (1.0 - 1.0 / link.deficit_ratio)


@compiled
def add_exchanges(network: Network, substances: Substances, stage: int, oxygen: int, step: float, mass: Array) -> None:
    """Add what inflows and links bring and take in this time."""
    for k in range(len(network.inflows)):
        inflow = network.inflows[k]
        shares = network.inflow_shares[inflow.first_share :]
        for s in range(len(mass)):
            cells, brought = mass[s, inflow.first : inflow.stop], step * substances.load[stage, k, s]
            for i in range(len(cells)):
                cells[i] += shares[i] * brought
    for k in range(len(network.links)):
        link = network.links[k]
        for s in range(len(mass)):
            carried = step * substances.link_flux[stage, k, s]
            mass[s, link.source] -= carried
            if link.target >= 0:
                mass[s, link.target] += carried + (step * substances.weir_gain[stage, k] if s == oxygen else 0.0)
