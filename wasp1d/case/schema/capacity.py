"""[capacity]: the limits that the allowable loads must keep, how they are shared, and under what condition."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from wasp1d.case.inputs.kinds import NAME, SHARE, Choice, Limit, ListOf, Moment, Number, TableOf
from wasp1d.case.inputs.section import Kind, Section, key
from wasp1d.case.schema.aeration import TARGET
from wasp1d.case.schema.network import FLOW
from wasp1d.case.series import Series
from wasp1d.case.source.place import Place
from wasp1d.messages import later
from wasp1d.wording import marked

LOW_FLOW = Choice("lowest", "driest month", "7Q10")


class LowFlow(Kind):
    expected = later("a flow in m3/s, {methods}", methods=LOW_FLOW.expected)

    def convert(self, value: Any, place: Place) -> float | str:
        if isinstance(value, str) and (value.strip()[:1].isalpha() or value.strip().lower().startswith("7q")):
            return LOW_FLOW.convert(value, place)
        return Number("m3/s").convert(value, place)


class OneOrTable(Kind):
    """One value for all, or a table of them by name."""

    def __init__(self, item: Kind) -> None:
        self.item = item
        self.expected = later("{item:tr}, or a table of them by name", item=item.expected)

    def convert(self, value: Any, place: Place) -> Any:
        return (TableOf(self.item) if isinstance(value, dict) else self.item).convert(value, place)


class Gauge(Kind):
    """A record of flow, which need not cover the run and may have gaps."""

    expected = marked('a series such as { file = "gauge.csv", column = "Q" }')

    def convert(self, value: Any, place: Place) -> Series:
        if not isinstance(value, dict):
            raise self.invalid(value)
        return FLOW.convert(value, place._replace(reading=replace(place.reading, run=None), name="flow"))


class Bounds(Kind):
    fallback = (0.0, math.inf)
    expected = marked("[minimum, maximum] in kg/d")

    def convert(self, value: Any, place: Place) -> tuple[float, float]:
        if not isinstance(value, list) or len(value) != 2:
            raise self.invalid(value)
        low = Number("kg/d").convert(value[0], place)
        high = math.inf if value[1] == math.inf else Number("kg/d").convert(value[1], place)
        if low > high:
            raise self.invalid(value)
        return low, high


class OneOrList(Kind):
    fallback = ""
    expected = marked("a name, or a list of names")

    def convert(self, value: Any, place: Place) -> str | tuple[str, ...]:
        names = ListOf(NAME).convert(value, place)
        if not names:
            raise self.invalid(value)
        return names if len(names) > 1 else str(names[0])


class ByPollutant(OneOrTable):
    def __init__(self, item: Kind) -> None:
        self.item, self.fallback = item, item.fallback
        self.expected = later("{item:tr}, perhaps by pollutant", item=item.expected)


_LIMIT = ByPollutant(Limit())


class Capacity(Section):
    """Where several pollutants are limited, a limit or a bound may be a table by pollutant. `of` has only numbers."""

    state: str | tuple[str, ...] = key(OneOrList(), "The state that is limited, or a list of pollutants")
    limits: Mapping[str, Any] = key(TableOf(_LIMIT), "The limit at each station. Left out: from target_class", {})
    along: Any = key(
        OneOrTable(_LIMIT), "A limit for every cell: of the whole river, or of each named reach or basin", None
    )
    share: str = key(
        Choice("proportional", "concentration", "largest", "downstream first"),
        "How the outfalls share the capacity",
        "proportional",
    )
    loads: tuple[str, ...] = key(ListOf(NAME), "What is scaled. Left out: the state, or for `do` COD and NH4-N", ())
    fixed: tuple[str, ...] = key(ListOf(NAME), "Outfalls that keep their present load", ())
    bounds: Mapping[str, Any] = key(TableOf(ByPollutant(Bounds())), "The range of an outfall's allowed load", {})
    margin: float = key(Number("1", 0, 1, below=True), "Share of each allowed load that is held back for safety", 0.0)
    condition: str | None = key(
        Choice("steady", "monthly", "dynamic"), "Left out: steady if `flow` is given or no input varies", None
    )
    flow: float | str | Mapping[str, float | str] | None = key(
        OneOrTable(LowFlow()), "The headwater's design flow (steady), or each river's. Left out: its mean", None
    )
    gauge: Series | None = key(Gauge(), "The record for the main river's `flow`. Left out: the headwater's own", None)
    start: datetime | None = key(Moment(), "Start of the period that counts. Left out: that of the run", None)
    end: datetime | None = key(Moment(), "End of the period that counts. Left out: that of the run", None)
    statistic: str | None = key(
        Choice("maximum", "minimum", "mean", "nemerow"),
        "What must keep the limit (dynamic). Left out: the maximum, or for `do` the minimum",
        None,
    )
    compliance: float | None = key(SHARE, "In place of `statistic`: share of the time within the limit", None)
    do_floor: float | None = key(TARGET, "A DO floor, held in the reaches and hours of [aeration]", None)

    @classmethod
    def read_with_units(cls, table: Any, place: Place) -> "Capacity":
        """A limit on one state that is not in mg/L is read as if it were given by pollutant."""
        state = table.get("state") if isinstance(table, dict) else None
        state = state[0] if isinstance(state, list) and len(state) == 1 else state
        if isinstance(state, str) and state in place.reading.units:

            def named(limits: Any) -> Any:
                if not isinstance(limits, dict):
                    return {state: limits}
                return {name: each if name == state else named(each) for name, each in limits.items()}

            table = table | {name: named(table[name]) for name in ("limits", "along") if name in table}
        return cls.read(table, place)

    @property
    def pollutants(self) -> tuple[str, ...]:
        return (self.state,) if isinstance(self.state, str) else self.state

    def of(self, state: str, reaches: Collection[str]) -> "Capacity":
        """What is asked about one of its pollutants. `along` is then by reach."""

        def own(table: Mapping[str, Any]) -> dict[str, Any]:
            found = {name: each.get(state) if isinstance(each, Mapping) else each for name, each in table.items()}
            return {name: each for name, each in found.items() if each is not None}

        return self.copy_with(
            state=state, limits=own(self.limits), along=own(self.by_reach(reaches)), bounds=own(self.bounds)
        )

    def by_reach(self, reaches: Collection[str]) -> Mapping[str, Any]:
        """`along`, which for the whole river may be one limit or a table by pollutant."""
        named = isinstance(self.along, Mapping) and not (
            self.along and set(self.along) <= {*self.pollutants} - {*reaches}
        )
        return self.along if named else dict.fromkeys(reaches if self.along is not None else (), self.along)
