"""Kinds of value that place something in a network: a point on a named river, and the levels of a reach's bed."""

import math
from typing import Any, NamedTuple

from wasp1d.case.inputs.kinds import NAME, POSITION, Number, as_pair
from wasp1d.case.inputs.section import Kind, check_keys
from wasp1d.case.source.place import Place
from wasp1d.wording import marked

LOWEST, HIGHEST = -1000.0, 9000.0  # m, beyond the levels of any river on Earth
LEVEL = Number("m", LOWEST, HIGHEST)


class Point(NamedTuple):
    river: str
    at: float


class OnRiver(Kind):
    unit = "m"
    fallback = Point("", math.nan)
    expected = marked('a position on the main river, or { river = "name", at = ... }')

    def convert(self, value: Any, place: Place) -> Point:
        if not isinstance(value, dict):
            return Point("main", POSITION.convert(value, place))
        check_keys(value, place, Point._fields)
        if "at" not in value:
            raise self.invalid(value)
        return Point(NAME.read(value.get("river", "main"), place / "river"), POSITION.read(value["at"], place / "at"))


class Bed(Kind):
    unit = "m"
    fallback = (math.nan, math.nan)
    expected = marked("the levels at the upper and the lower end, such as [2.5, 1.8]")

    def convert(self, value: Any, place: Place) -> tuple[float, float]:
        upper, lower = as_pair(value, self)
        return LEVEL.convert(upper, place), LEVEL.convert(lower, place)
