"""[design]: the target that a set of aerators must meet, and the catalogue to choose them from."""

from typing import Any, NamedTuple

from wasp1d.case.inputs.kinds import NAME, POSITION, SHARE, Choice, ListOf, Number, Whole
from wasp1d.case.inputs.section import Entries, Kind, Section, key
from wasp1d.case.schema.aeration import PERIOD, TARGET
from wasp1d.case.source.place import Place
from wasp1d.wording import marked


class Site(NamedTuple):
    river: str
    at: float  # m from that river's headwater


class Position(Kind):
    expected = marked('a position on the main river, or on a tributary as { river = "brook", at = 300 }')

    def convert(self, value: Any, place: Place) -> Site:
        if not isinstance(value, dict):
            return Site("main", POSITION.convert(value, place))
        if set(value) != {"river", "at"}:
            raise self.invalid(value)
        return Site(NAME.convert(value["river"], place), POSITION.convert(value["at"], place))


class Unit(Section):
    name: str = key(NAME, "Its name")
    rating: float = key(Number("kg/h", above=True), "Oxygen transferred to clean water at 20 °C with none in it")
    power: float = key(Number("kW"), "Power drawn while it runs")
    price: float = key(Number(), "Price of one", 0.0)
    gas: str = key(Choice("air", "oxygen"), "What it blows", "air")


class Design(Section):
    protect: tuple[str, ...] = key(ListOf(NAME), "The reaches that must meet the target")
    target: float = key(TARGET, "The DO to meet. Left out: from target_class", None)
    compliance: float = key(SHARE, "Share of the time for which each protected cell must meet it", 0.95)
    units: tuple[Unit, ...] = key(Entries(Unit), "The catalogue of aerators to choose from")
    sites: tuple[Site, ...] = key(ListOf(Position()), "Where they may stand. Left out: anywhere", ())
    control: str = key(Choice("do", "timer"), "Whether DO probes may switch them, or only months and hours", "do")
    band: float = key(Number("mg/L", 0.01, 10), "Least gap between the DO that starts one and that stops it", 0.2)
    period: str = key(PERIOD, "Whether compliance holds over the whole run, in each year or in each month", "run")
    members: int = key(Whole(0, 10_000), "Number of draws from [ensemble] that must meet the target too", 0)
    effort: int = key(Whole(1, 10_000_000), "Work after which the search stops improving, in single runs", 900)
