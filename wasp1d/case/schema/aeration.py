"""[aeration], [[scenario]] and [costs]: what `aerate` is asked."""

from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any

from wasp1d.case.inputs.kinds import (
    CONCENTRATION,
    EMPTY,
    NAME,
    SHARE,
    Choice,
    Duration,
    Hours,
    Limit,
    ListOf,
    Measured,
    Months,
    Number,
    Percentile,
    TableOf,
)
from wasp1d.case.inputs.section import Kind, Section, key
from wasp1d.case.source.dotted import flattened, removes
from wasp1d.case.source.place import Place
from wasp1d.times import ALL_MONTHS, DAY, YEAR
from wasp1d.wording import marked

TARGET = Limit(Measured("mg/L", 0, 50, above=True, quantity="do"))  # a loaded case has the number of a class
PERIOD = Choice("run", "year", "month")  # over which compliance is counted
MONEY = Number()
EFFICIENCY = 1.5  # kg/kWh


class Aeration(Section):
    """Every case has one, as its alpha and beta also serve the aerators."""

    reaches: tuple[str, ...] = key(ListOf(NAME), "The reaches that are aerated, and compared", ())
    targets: tuple[float, ...] = key(ListOf(TARGET), "DO floors to compare. Left out: from target_class", ())
    seasons: Mapping[str, tuple[int, ...]] = key(
        TableOf(Months()), "Months of aeration, by a name for the season", {"year": ALL_MONTHS}
    )
    hours: tuple[float, float] = key(Hours(), "Hours of the day between which it runs", (0.0, 24.0))
    alpha: float = key(Number("1", 0, 2, above=True), "Oxygen transfer in the river, over that in clean water", 0.85)
    beta: float = key(Number("1", 0, 1.2, above=True), "Saturation in the river, over that in clean water", 0.97)
    limits: Mapping[str, float] = key(
        TableOf(Limit(CONCENTRATION)),
        "By state: the least DO, or the most of any other. Left out: from target_class",
        {},
    )
    compliance: float = key(SHARE, "Share of the time for which the limits must hold", 0.95)
    period: str = key(PERIOD, "Whether that share holds over the whole run, in each year or in each month", "run")
    start: str | None = key(
        Choice("baseline", "own"),
        'Whether a [[scenario]] starts as the baseline does, or as it would by itself. Left out: "own" with a '
        'target_class or a period, and otherwise "baseline"',
        None,
    )
    percentile: float = key(
        Percentile("1", 1, 100), "Percentage of the days on which a second, smaller rating is enough", 95.0
    )
    design_temperatures: Mapping[str, float] = key(
        TableOf(Measured("degC", -5, 60, quantity="temperature")),
        "For the sizing table, by season. Left out: the season's mean",
        {},
    )
    design_hours: float | None = key(
        Number("h", 0, 24, above=True), "Running hours a day in the sizing table. Left out: from `hours`", None
    )


class Changes(Kind):
    expected = marked('a table such as { "source.plant.cod" = 40 }')
    fallback = EMPTY

    def convert(self, value: Any, place: Place) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise self.invalid(value)
        return {name: None if removes(name, item) else item for name, item in flattened(value).items()}


class Scenario(Section):
    name: str = key(NAME, "Its name in the comparison")
    set: Mapping[str, Any] = key(Changes(), 'Keys to change, as for --set. "none" removes one', {})
    target: float | None = key(TARGET, "A DO floor in the aerated reaches, as well", None)
    season: str | None = key(NAME, "The season of [aeration] in which its target is held. Left out: all year", None)
    cost: float | None = key(MONEY, "Yearly cost of its changes, other than aeration with air", None)
    price: float | None = key(MONEY, "What its changes cost once, such as a sewer or dredging", None)
    lifetime: float | None = key(Duration(DAY), "Time over which that price is spread. Left out: that of [costs]", None)
    include: tuple[str, ...] = key(ListOf(NAME), "Earlier scenarios whose changes, target and costs it has too", ())

    def parts(self, scenarios: Sequence["Scenario"]) -> list["Scenario"]:
        """All that it includes, each once and in the order of the case, and then itself."""
        wanted, found = set(self.include), [self]
        for earlier in reversed(list(takewhile(lambda each: each.name != self.name, scenarios))):
            if earlier.name in wanted:
                wanted.update(earlier.include)
                found.insert(0, earlier)
        return found

    def changes(self, scenarios: Sequence["Scenario"]) -> dict[str, Any]:
        return {name: value for part in self.parts(scenarios) for name, value in part.set.items()}


class Costs(Section):
    electricity: float = key(MONEY, "Price of a kWh, in any currency")
    currency: str | None = key(NAME, "Its name, such as CNY, which is printed with every sum of money", None)
    efficiency: float = key(
        Number("kg/kWh", above=True), "Rated oxygen per kWh, where no equipment is named", EFFICIENCY
    )
    price_per_kw: float = key(MONEY, "Price of equipment per kW, where none is named", 0.0)
    lifetime: float = key(Duration(DAY), "Life of the equipment", 10 * YEAR)
    discount_rate: float = key(Number("1", 0, 1), "Yearly rate at which a price is spread over that life", 0.05)
