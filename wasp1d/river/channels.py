"""Each kind of channel in steady flow."""

from typing import NamedTuple

import numpy as np

from wasp1d.case import Reach
from wasp1d.river.conveyance import least_area

FILM_DEPTH = 0.005  # m; a channel never drains below it
SPILL = 1.7  # m^0.5/s, for a broad crest
GRAVITY = 9.81


class Shape(NamedTuple):
    """A channel's keys as numbers. Its flow is conveyance * area^area_power / wetted perimeter^perimeter_power."""

    width: float = 1.0
    side_slope: float = 0.0
    depth: float = 0.0  # fixed, or at a pool's crest
    conveyance: float = 1.0
    area_power: float = 1.0
    perimeter_power: float = 0.0
    depth_coefficient: float = 1.0  # of a rating
    depth_power: float = 0.0


def shape_of(reach: Reach) -> Shape:
    given = {key: value for key, value in vars(reach).items() if value is not None}
    if reach.sections:  # its cells have tables of their own
        return Shape()
    if reach.channel == "manning":
        conveyance = given["slope"] ** 0.5 / given["roughness"]
        return Shape(given["width"], reach.side_slope, 0.0, conveyance, 5 / 3, 2 / 3)
    if reach.channel == "rating":
        power = 1 / (1 - given["velocity_exponent"])
        conveyance = given["velocity_coefficient"] ** power
        return Shape(1.0, 0.0, 0.0, conveyance, power, 0.0, given["depth_coefficient"], given["depth_exponent"])
    return Shape(given["width"], reach.side_slope, given.get("depth", 0.0))


def film_area(reach: Reach) -> float:
    """The cross-section that stays when nothing flows."""
    if reach.sections:
        return least_area(reach.sections.sections, FILM_DEPTH)
    shape = shape_of(reach)
    if reach.channel == "rating":  # it has no bed of its own: take the section of a trickle
        log_flow = np.log(FILM_DEPTH / shape.depth_coefficient) / max(shape.depth_power, 1e-6)
        return float(
            (np.exp(np.clip(log_flow, np.log(1e-6), np.log(1e-5))) / shape.conveyance) ** (1 / shape.area_power)
        )
    depth = min(FILM_DEPTH, shape.depth / 10) if shape.depth else FILM_DEPTH
    return depth * (shape.width + shape.side_slope * depth)


def steady_section(reach: Reach, flow: np.ndarray, head: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    """The area and mean depth that carry these flows. `head` is a pool's level over its crest."""
    shape = shape_of(reach)
    if reach.channel in ("fixed", "pool"):
        depth = np.full(len(flow), shape.depth + head)
        return shape.width * depth, depth
    film = film_area(reach)
    if reach.channel == "rating":
        area = np.maximum((flow / shape.conveyance) ** (1 / shape.area_power), film)
        carried = shape.conveyance * area**shape.area_power
        return area, np.maximum(shape.depth_coefficient * carried**shape.depth_power, FILM_DEPTH)
    area, banks = np.full(len(flow), film), 2 * np.hypot(1, shape.side_slope)
    for _ in range(100):  # each round takes at least three fifths off the error
        top = np.sqrt(shape.width**2 + 4 * shape.side_slope * area)
        perimeter = shape.width + banks * 2 * area / (shape.width + top)
        previous, area = area, np.maximum((flow / shape.conveyance) ** 0.6 * perimeter**0.4, film)
        if (abs(area - previous) <= 1e-15 * area).all():
            break
    return area, area / top


def fischer_coefficient(reach: Reach) -> float:
    """Fischer's dispersion is this times (U B)² / H^1.5. It is 0 where the reach gives its own dispersion."""
    return 0.011 / (GRAVITY * reach.slope) ** 0.5 if reach.slope and isinstance(reach.dispersion, str) else 0.0


def given_dispersion(reach: Reach) -> float:
    return 0.0 if isinstance(reach.dispersion, str) else reach.dispersion
