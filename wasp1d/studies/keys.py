"""The keys that a study varies: their bounds, present values and units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from wasp1d.case import Aerator, Basin, Case, Environment, Reach, Source, Tracer, Weir
from wasp1d.case.inputs.kinds import Duration
from wasp1d.case.inputs.section import kinds_of
from wasp1d.case.lookup import written
from wasp1d.errors import InputError
from wasp1d.messages import Message
from wasp1d.results.store import Result
from wasp1d.results.variables import TEXT, Output
from wasp1d.times import YEAR
from wasp1d.wording import marked, tr

EXAMPLE = marked('[calibration] with parameters = { "kinetics.cod_decay" = [0.05, 0.6] }')
_DURATIONS = {name for name, kind in kinds_of(Basin).items() if isinstance(kind, Duration)}
OUTPUTS = {
    "parameter": Output("parameter", "key of the case", TEXT, coordinate=True),
    "unit": Output("parameter", "unit of the key's values", TEXT),
    "given": Output("parameter", "value in the case as given, if it is one number"),
    "lower_bound": Output("parameter", "lowest value allowed"),
    "upper_bound": Output("parameter", "highest value allowed"),
}


@dataclass(frozen=True, eq=False)
class Keys:
    """Values are in each key's base unit, and durations in years. `present` is NaN where the case has no number."""

    names: tuple[str, ...]
    units: tuple[str, ...]
    low: np.ndarray
    high: np.ndarray
    present: np.ndarray
    warnings: tuple[Message, ...]

    @classmethod
    def of(cls, case: Case, bounds: Mapping[str, tuple[Any, Any]]) -> "Keys":
        low, high = np.array([_bounds(case, name, pair) for name, pair in bounds.items()]).T
        present = np.array([_present(case, name) for name in bounds])
        varying = {name for name, series in case.series() if series.constant is None}
        varying |= {name for name in bounds if name.rpartition(".")[2] in case.substances and _is_series(case, name)}
        warnings = [Message("calibration.series_replaced", key=name) for name in bounds if name in varying]
        return cls(tuple(bounds), tuple(_unit(case, name) for name in bounds), low, high, present, tuple(warnings))

    def __len__(self) -> int:
        return len(self.names)

    @property
    def width(self) -> np.ndarray:
        return self.high - self.low

    @property
    def first_guess(self) -> np.ndarray:
        """The present values brought within the bounds, and the middle where there is none."""
        return np.where(np.isnan(self.present), (self.low + self.high) / 2, self.clip(self.present))

    def clip(self, values: np.ndarray) -> np.ndarray:
        return np.clip(values, self.low, self.high)

    def linear(self, shares: np.ndarray) -> np.ndarray:
        """Points of the unit cube as values."""
        return self.clip(self.low + self.width * shares)

    def log_or_linear(self, shares: np.ndarray) -> np.ndarray:
        """The same, but logarithmic where the bounds differ by a factor of 100 or more."""
        wide = (self.low > 0) & (self.high >= 100 * self.low)
        ratio = np.divide(self.high, self.low, out=np.ones(len(self)), where=wide)
        return np.where(wide, self.clip(self.low * ratio**shares), self.linear(shares))

    def changes(self, values: np.ndarray) -> dict[str, float | str]:
        return {name: case_value(name, value) for name, value in zip(self.names, values, strict=True)}

    def describe(self, values: np.ndarray) -> str:
        return ", ".join(f"{name} = {value:.4g}" for name, value in zip(self.names, values, strict=True))

    def to_result(self) -> Result:
        result = Result()
        result.put(OUTPUTS, parameter=self.names, unit=self.units, given=self.present)
        result.put(OUTPUTS, lower_bound=self.low, upper_bound=self.high)
        return result


def case_value(name: str, value: float) -> float | str:
    """A value as the case takes it."""
    return f"{float(value)!r} year" if _is_duration(name) else float(value)


def whole_option(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(
            tr(
                "{name}: found {value!r}; expected a whole number of at least {least}",
                name=name,
                value=value,
                least=least,
            )
        )
    return int(value)


def _is_series(case: Case, name: str) -> bool:
    given = written(case, name)
    return isinstance(given, dict) and "value" not in given


def _is_duration(name: str) -> bool:
    return name.rpartition(".")[2] in _DURATIONS


def _present(case: Case, name: str) -> float:
    try:
        return case.value_of(name) / (YEAR if _is_duration(name) else 1)
    except InputError:
        return math.nan


def _bounds(case: Case, name: str, pair: tuple[Any, Any]) -> tuple[float, float]:
    place = f'calibration.parameters."{name}"'
    if name.startswith(("time.", "grid.")) or name.endswith(".cells") or ".observed." in name:
        raise InputError(
            tr("{place}: describes the run or its observations; expected a rate, inflow or channel key", place=place)
        )
    low, high = (_present(case.replace({name: end}), name) if isinstance(end, str) else end for end in pair)
    if not low < high:
        raise InputError(
            tr(
                "{place}: found [{low}, {high}]; expected two numbers, the lower first",
                place=place,
                low=pair[0],
                high=pair[1],
            )
        )
    return low, high


def _unit(case: Case, name: str) -> str:
    *owner, last = name.split(".")
    units = {
        key: kind.unit
        for section in (Basin, Aerator, Weir, Source, Reach, Environment, Tracer)
        for key, kind in kinds_of(section).items()
    }
    units |= {parameter.name: parameter.unit for parameter in case.model.parameters} | dict.fromkeys(_DURATIONS, "year")
    units |= {each: "kg/d" if owner[-1:] == ["load"] else case.unit_of(each) for each in case.substances}
    unit = units.get(last, "")
    return "" if unit == "1" else unit
