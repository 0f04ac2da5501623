"""[calibration]: the keys to vary, and how far."""

import math
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from wasp1d.case.inputs.kinds import EMPTY, ByKey, Moment, Number
from wasp1d.case.inputs.section import Kind, Section, key
from wasp1d.case.source.dotted import flattened
from wasp1d.case.source.place import Place
from wasp1d.wording import marked

Bounds = tuple[float | str, float | str]  # text has its own unit, which only the key can convert


class _Range(Kind):
    expected = marked("[low, high], two numbers with the lower first")

    def convert(self, value: Any, place: Place) -> Bounds:
        if not isinstance(value, list) or len(value) != 2:
            raise self.invalid(value)
        if any(isinstance(bound, str) for bound in value):
            return value[0], value[1]
        low, high = (Number(low=-math.inf).convert(bound, place) for bound in value)
        if low >= high:
            raise self.invalid(value)
        return low, high


class Fitted(Kind):
    """A record of what was fitted, which changes no run."""

    expected = 'a table such as { "kinetics.cod_decay" = 0.31 }'
    fallback = EMPTY

    def convert(self, value: Any, place: Place) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise self.invalid(value)
        return flattened(value)


class Calibration(Section):
    parameters: Mapping[str, Bounds] = key(
        ByKey(_Range(), empty=False), "The keys to fit, or to rank by sensitivity, with their bounds"
    )
    validate_from: datetime | None = key(Moment(), "Observations from then on are scored and not fitted", None)
