"""The momentum equation between two sections, solved for the flow, with its derivatives by the two levels.

Continuity turns the momentum flux d(Q²/A)/dx into -2 U dA/dt - U² dA/dx. A face then involves its own flow and two
levels alone, so every term is implicit, and no Courant limit holds on the shortest cells.
"""

import math

from wasp1d.river.channels import GRAVITY
from wasp1d.solver.dynamic.kernels.records import Channels, Motion, Tangents, Wetted
from wasp1d.solver.dynamic.kernels.sections import Section, section_of
from wasp1d.solver.jit.compiling import compiled, in_loops, unaliased
from wasp1d.solver.jit.elementary import where
from wasp1d.solver.records import Array

HIGHEST_FROUDE = 0.9  # the momentum flux is held to that at this number, after Fread's local partial inertia
MOST_SQUARED = HIGHEST_FROUDE**2
LAMINAR = 1e-7  # 1/s: 3 nu / h² at a depth of 5 m. It stills water that Manning's friction would leave circling
VISCOSITY = 0.1  # times the waves' speed and the cells' length: a tenth of Godunov's. It damps waves a few cells long
LEAST_SHARE = 0.1  # of the levels' own pull, that the derivatives keep beside the velocity head
LEAST_OPENING = 1e-6  # of the conveyance, so that none is 0

Pair = tuple[float, float]
Tangent = tuple[float, float, float, float]  # as in `Tangents`


@in_loops
def channel_flow(
    a: Section, b: Section, flow: float, known: float, step: float, per_distance: float, gains: Pair, flux: float
) -> Tangent:
    """`flow` is the last iterate, and `gains` are the areas' in this stage. A `flux` of 0 leaves that term out."""
    level_a, area_a, width_a, conveyance_a, growth_a, wet_a, wetting_a = a
    level_b, area_b, width_b, conveyance_b, growth_b, wet_b, wetting_b = b
    area, per_a, per_b = 0.5 * (area_a + area_b), 1.0 / area_a, 1.0 / area_b
    per_area, weight = 1.0 / area, step * GRAVITY * area
    pull = weight * per_distance

    # The change of velocity head keeps energy in a contraction, and momentum in an expansion (Stelling and Duinmeijer).
    squared = flow * flow * (1.0 / GRAVITY)
    froude_a, froude_b = squared * width_a * per_a * per_a * per_a, squared * width_b * per_b * per_b * per_b
    highest = max(froude_a, froude_b)
    damped = highest > MOST_SQUARED
    share = flux * (MOST_SQUARED / max(highest, MOST_SQUARED))
    contracts = flow * (area_a - area_b) > 0.0
    kept = share * where(contracts, 1.0, area_a * area_b * per_area * per_area)
    head_per_square = 0.5 * kept * (per_b * per_b - per_a * per_a)
    head = squared * head_per_square
    by_a = kept * froude_a + where(damped & (froude_a >= froude_b), 3.0 * head * width_a * per_a, 0.0)
    by_b = kept * froude_b - where(damped & (froude_a < froude_b), 3.0 * head * width_b * per_b, 0.0)
    stiffening = where(contracts & (not damped), (2.0 / GRAVITY) * pull * abs(flow * head_per_square), 0.0)

    # dA/dt is taken upwind. It is -dQ/dx too, so its difference gives a viscosity, which steady flow does not feel.
    velocity = share * flow * where(flow > 0.0, per_a, per_b)
    damping = flux * VISCOSITY * math.sqrt(2.0 * GRAVITY * area / (width_a + width_b))
    of_a, of_b = 2.0 * max(velocity, 0.0) + damping, 2.0 * max(-velocity, 0.0) + damping
    drive = known + pull * (level_a - level_b - head) + (of_a * gains[0] - of_b * gains[1]) + stiffening * flow

    # The conveyance is the mean of both, and turns to the upstream one where the level falls by as much as the depth.
    down = drive > 0.0
    upper, lower = where(down, conveyance_a, conveyance_b), where(down, conveyance_b, conveyance_a)
    upper_growth, lower_growth = where(down, growth_a, growth_b), where(down, growth_b, growth_a)
    wet, wetting = where(down, wet_a, wet_b), where(down, wetting_a, wetting_b)
    per_depth = where(down, width_a * per_a, -width_b * per_b)
    fall, per_depth = (level_a - level_b) * per_depth, abs(per_depth)
    mixed = 0.5 / (1.0 + fall * fall)
    turning = 4.0 * mixed * mixed * fall * per_depth * (lower - upper)
    mean = upper + mixed * (lower - upper)
    by_upper, by_lower = (1.0 - mixed) * upper_growth - turning * (1.0 - fall), mixed * lower_growth + turning
    # A film closes the conveyance. Closing the flow itself would brake it anew at each step, however short.
    opening, is_open = max(wet, LEAST_OPENING), where(wet > 0.0, 1.0, 0.0)
    per_conveyance, by_upper, by_lower = 1.0 / (opening * mean), opening * by_upper, opening * by_lower

    # Friction's slope is the secant from the last iterate to this one, with which the iteration does not overshoot.
    friction, inertia = weight * per_conveyance * per_conveyance, 1.0 + LAMINAR * step + stiffening
    new = 2.0 * drive / (inertia + math.sqrt(inertia * inertia + 4.0 * friction * abs(drive)))
    response = 1.0 / (inertia + friction * (abs(new) + abs(flow)))
    by_conveyance = 2.0 * friction * new * new * per_conveyance / (inertia + 2.0 * friction * abs(new))
    forward = response * pull * max(1.0 - by_a, LEAST_SHARE) + by_conveyance * where(down, by_upper, -by_lower)
    backward = response * pull * max(1.0 - by_b, LEAST_SHARE) + by_conveyance * where(down, -by_lower, by_upper)
    forward, backward = max(forward, 0.0) + response * of_a * width_a, max(backward, 0.0) + response * of_b * width_b
    closing = wetting * mean * where(down, by_conveyance, -by_conveyance)
    forward, backward = is_open * forward + max(closing, 0.0), is_open * backward + max(-closing, 0.0)
    return is_open * new, forward, backward, is_open * response


@compiled
def face_flows(channels: Channels, wetted: Wetted, motion: Motion, tangents: Tangents, stage: int, step: float) -> None:
    for i in range(len(motion.gain)):
        motion.gain[i] = wetted.area[i] - motion.known_volume[i] / channels.length[i]
    into = tangents.base, tangents.forward, tangents.backward, tangents.response
    _face_tangents(channels.per_distance, wetted, motion, motion.flow[stage], step, into)


@unaliased
def _face_tangents(
    per_distance: Array, wetted: Wetted, motion: Motion, flow: Array, step: float, into: tuple[Array, ...]
) -> None:
    (base, forward, backward, response), known, gain = into, motion.known_flow, motion.gain
    for i in range(len(per_distance) - 1):
        a, b = section_of(wetted, i), section_of(wetted, i + 1)
        in_use = where(per_distance[i] > 0.0, 1.0, 0.0)
        tangent = channel_flow(a, b, flow[i], known[i], step, per_distance[i], (gain[i], gain[i + 1]), in_use)
        base[i], forward[i], backward[i], response[i] = tangent
