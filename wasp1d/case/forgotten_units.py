"""Warnings for numbers that make the river absurd. The usual cause is a unit that was left out.

Most are only for a bare number, so writing the unit confirms a value that is unusual but right.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from wasp1d.case.inputs.section import Section, kinds_of
from wasp1d.case.schema.aeration import Costs
from wasp1d.case.schema.case_data import CaseData
from wasp1d.case.schema.design import Unit
from wasp1d.case.schema.network import Aerator, Basin, Inflow, Reach, River, Source
from wasp1d.case.series import Series
from wasp1d.case.source.dotted import value_at
from wasp1d.case.source.place import Place
from wasp1d.times import DAY

FASTEST = 6.0  # m/s as the mean of a reach; a mountain river in flood reaches 4 or 5
DEEPEST = 20.0  # m, in a channel that is less than ten times as wide
LARGEST_OUTFALL = 20.0  # m3/s; few sewage works treat more
MANY_TIMES = 20  # the river's own flow
SHORTEST_REACH = 20.0  # m
NEAR_THE_HEAD = 50.0  # m
WINDIEST = 25.0  # m/s as a mean, which is a storm
DIMMEST = 35.0  # W/m2; a day's sum in MJ/m2 or kWh/m2 is always less

# The range of a bare number, in the base unit.
_EQUIPMENT = {"rating": (0, 2000), "power": (0, 1000)}
_USUAL: dict[type[Section], Mapping[str, tuple[float, float]]] = {
    Reach: {"width": (0.2, 20_000), "depth": (0, 60), "slope": (0, 0.1), "roughness": (0.008, 0.3)}
    | {"dispersion": (0, 5000)},
    Source: {"mixing_length": (5, math.inf)},
    Aerator: _EQUIPMENT,
    Unit: _EQUIPMENT,
    Costs: {"efficiency": (0, 20)},
}
# In mg/L, a few times raw sewage. For algae it is a heavy bloom, of 700 µg/L of chlorophyll a.
_STRONGEST = {"cod": 3000, "nh4": 200, "no3": 200, "org_n": 200, "po4": 25, "org_p": 25, "algae": 20}

Places = Mapping[str, list[tuple[str, Place]]]


class _Water(NamedTuple):
    """An inflow, with its mean flow and the place of its table."""

    inflow: Inflow
    flow: float
    place: Place


def check_units(case: CaseData, tree: dict[str, Any], places: Places, top: Place) -> None:
    """For a case without mistakes. `places` says where each named entry stands, by its kind."""
    check = _Check(case, tree, {kind: dict(named) for kind, named in places.items()}, top)
    check.flows()
    check.concentrations()
    check.sizes()
    check.distances()
    check.weather()


class _Check:
    def __init__(self, case: CaseData, tree: dict[str, Any], where: dict[str, dict[str, Place]], top: Place) -> None:
        self.case, self.tree, self.where, self.top = case, tree, where, top
        self.entering: dict[str, list[tuple[float, _Water]]] = {}  # by river: all that reaches it, and at what place
        for river in reversed(case.rivers):
            head = (where["tributary"][river.name] if river.parent else top) / "headwater"
            own = [(0.0, river.headwater, head), *((s.at, s, where["source"][s.name]) for s in river.sources)]
            self.entering[river.name] = [(at, _Water(each, _mean(each.flow), place)) for at, each, place in own] + [
                (branch.at or 0.0, water)
                for branch in case.rivers
                if branch.joins and branch.parent == river.name
                for _, water in self.entering[branch.name]
            ]
        self.waters = [water for river in case.rivers if not river.joins for _, water in self.entering[river.name]]
        self.total = sum(water.flow for water in self.waters)

    def is_bare(self, place: Place) -> bool:
        return _is_bare(value_at(self.tree, place.steps))

    def flows(self) -> None:
        blamed: set[str] = set()
        for river in reversed(self.case.rivers):
            self._channels(river, blamed)
        natural = sum(water.flow for water in self.waters if not isinstance(water.inflow, Source))
        for water in self.waters:
            is_large = isinstance(water.inflow, Source) and water.flow > LARGEST_OUTFALL
            if is_large and water.place.key not in blamed:
                self._compare(water.flow, natural, water.place / "flow")
        for river in () if self.case.outlets else self.case.rivers:  # an outlet can supply any flow
            for withdrawal in river.withdrawals:
                self._compare(_mean(withdrawal.flow), self.total, self.where["withdrawal"][withdrawal.name] / "flow")
            for weir in (weir for weir in river.weirs if weir.release):
                self._compare(_mean(weir.release), self.total, self.where["weir"][weir.name] / "release")
        given, place = self.case.capacity and self.case.capacity.flow, self.top / "capacity" / "flow"
        for name, flow in given.items() if isinstance(given, Mapping) else [("", given)]:
            if isinstance(flow, float):
                self._compare(flow, self.total, place / name if name else place)

    def _compare(self, flow: float, river: float, place: Place) -> None:
        if flow > MANY_TIMES * river > 0 and self.is_bare(place):
            place.warn("case.larger_than_river", flow=flow, river=river)

    def _channels(self, river: River, blamed: set[str]) -> None:
        """Each inflow that a reach below it cannot carry. If it takes several together, the largest."""
        end = 0.0
        for reach in river.reaches:
            end += reach.length
            above = [water for at, water in self.entering[river.name] if at < end]
            taken = sum(_mean(each.flow) for each in river.withdrawals if each.at < end - reach.length)
            flow = max(sum(water.flow for water in above) - taken, 0.0)
            if not _is_absurd(reach, flow):
                continue
            alone = [water for water in above if _is_absurd(reach, water.flow)]
            for water in alone or [max(above, key=lambda water: water.flow)]:
                if water.place.key not in blamed:
                    blamed.add(water.place.key)
                    velocity, depth, _ = _section(reach, flow)
                    code = "case.too_fast" if velocity > FASTEST else "case.too_deep"
                    (water.place / "flow").warn(code, flow=water.flow, reach=reach.name, velocity=velocity, depth=depth)

    def concentrations(self) -> None:
        for inflow, flow, place in self.waters:
            share = 1.0 if not isinstance(inflow, Source) else flow / self.total if flow else 0.0
            for state, series in inflow.concentrations.items():
                self._strength(state, _mean(series) * share, place / state)
            for state, series in inflow.loads.items() if self.total else ():
                self._strength(state, _mean(series) * 1000 / DAY / self.total, place / "load" / state)
        for state, value in self.case.initial.concentrations.items() if self.case.initial else ():
            self._strength(state, value, self.top / "initial" / state)
        for basin in self.case.basins:
            self._basin(basin, self.where["basin"][basin.name])

    def _strength(self, state: str, value: float, place: Place) -> None:
        if value > _STRONGEST.get(state, math.inf) and self.is_bare(place):
            unit = "kg/d" if place.steps[-2] == "load" else "mg/L"
            place.warn("case.too_strong", state=state, value=value, unit=unit)

    def _basin(self, basin: Basin, place: Place) -> None:
        flushing = basin.volume * math.log(2) / basin.half_exchange  # m3/s
        steady = {state: _mean(series) * 1000 / DAY / flushing for state, series in basin.loads.items()}
        too_strong = any(value > _STRONGEST.get(state, math.inf) for state, value in steady.items())
        if (too_strong or basin.volume < (basin.depth or 0) ** 3) and self.is_bare(place / "volume"):
            (place / "volume").warn("case.bare_number", value=basin.volume, unit="m3")
        for state, value in steady.items():
            self._strength(state, value, place / "load" / state)

    def sizes(self) -> None:
        for entry, place in self._sized():
            for name, (low, high) in _USUAL[type(entry)].items():
                value = getattr(entry, name)
                if isinstance(value, float) and value and not low <= value <= high and self.is_bare(place / name):
                    if (unit := kinds_of(type(entry))[name].unit) == "1":
                        (place / name).warn("case.unusual_value", value=value, low=low, high=high)
                    else:
                        (place / name).warn("case.bare_number", value=value, unit=unit)

    def _sized(self) -> Iterator[tuple[Section, Place]]:
        for river in self.case.rivers:
            for kind, entries in (("reach", river.reaches), ("source", river.sources), ("aerator", river.aerators)):
                yield from ((entry, self.where[kind][entry.name]) for entry in entries)
        for index, unit in enumerate(self.case.design.units if self.case.design else ()):
            yield unit, (self.top / "design" / "units").entry(index, unit.name)
        if self.case.costs:
            yield self.case.costs, self.top / "costs"

    def distances(self) -> None:
        """Kilometres or miles, taken for metres."""
        for river in self.case.rivers:
            for reach in river.reaches:
                place, width = self.where["reach"][reach.name], reach.width or 0.0
                is_tank = value_at(self.tree, (place / "cells").steps) == 1
                if not is_tank and (reach.length < SHORTEST_REACH or river.length < max(2 * width, 100)):
                    self._in_metres(reach.length, place / "length")
            for position, place in self._positions(river):
                if 0 < position <= min(river.length / 1000, NEAR_THE_HEAD):
                    self._in_metres(position, place)
        if self.case.cell_length and self.case.cell_length < min(1.0, self.case.rivers[0].length / 2000):
            self._in_metres(self.case.cell_length, self.top / "grid" / "cell_length")

    def _positions(self, river: River) -> Iterator[tuple[float, Place]]:
        branches = tuple(branch for branch in self.case.rivers if branch.joins and branch.parent == river.name)
        kinds: dict[str, tuple[Any, ...]] = {"source": river.sources, "withdrawal": river.withdrawals}
        kinds |= {"weir": river.weirs, "aerator": river.aerators, "station": river.stations, "tributary": branches}
        kinds["gate"] = river.gates
        for kind, entries in kinds.items():
            for entry in entries:
                name = "to" if getattr(entry, "to", None) else "at"
                yield getattr(entry, name), self.where[kind][entry.name] / name
        if self.case.design and (sites := [site.at for site in self.case.design.sites if site.river == river.name]):
            yield max(sites), self.top / "design" / "sites"

    def _in_metres(self, value: float, place: Place) -> None:
        if self.is_bare(place):
            place.warn("case.bare_distance", value=value)

    def weather(self) -> None:
        tables: list[tuple[Mapping[str, Any], Place]] = [(vars(self.case.environment), self.top / "environment")]
        tables += [(reach.environment, self.where["reach"][reach.name]) for reach in self.case.reaches]
        for table, place in tables:
            light, wind = table.get("light"), _mean(table.get("wind"))
            if light and 0 < light.values.max() < DIMMEST and self.is_bare(place / "light"):
                (place / "light").warn("case.bare_number", value=light.values.max(), unit="W/m2")
            if wind > WINDIEST and self.is_bare(place / "wind"):
                (place / "wind").warn("case.bare_number", value=wind, unit="m/s")
        longitude, offset = self.case.environment.longitude, self.case.time.utc_offset
        # No zone is more than about three hours from its sun.
        if longitude is not None and offset is not None and abs((longitude / 15 - offset / 3600 + 12) % 24 - 12) > 4:
            (self.top / "environment" / "longitude").warn("case.far_from_zone", value=longitude, hours=offset / 3600)


def _is_bare(written: Any) -> bool:
    """Whether a number or a typed series names no unit."""
    if isinstance(written, dict):
        numbers = [written[form] for form in ("value", "values", "monthly", "at") if form in written]
        return "unit" not in written and _is_bare(numbers)
    if isinstance(written, list):
        return bool(written) and _is_bare(written[0])
    if isinstance(written, str):
        return written.replace(",", "").replace(".", "", 1).strip().isdigit()
    return isinstance(written, int | float)


def _mean(series: Series | None) -> float:
    """Of the points, which is near enough here, and quick for a long record."""
    return 0.0 if series is None else float(series.values.mean()) if series.constant is None else series.constant


def _is_absurd(reach: Reach, flow: float) -> bool:
    if flow <= 0 or reach.has_datum:
        return False
    velocity, depth, width = _section(reach, flow)
    return velocity > FASTEST or (reach.channel in ("manning", "rating") and depth > max(DEEPEST, width / 10))


def _section(reach: Reach, flow: float) -> tuple[float, float, float]:
    """Velocity, depth and width. For Manning's formula, roughly: the channel is taken as wide, or as a triangle."""
    keys = vars(reach)
    if reach.channel == "rating":
        velocity = keys["velocity_coefficient"] * flow ** keys["velocity_exponent"]
        depth = keys["depth_coefficient"] * flow ** keys["depth_exponent"]
        return velocity, depth, flow / max(velocity * depth, 1e-30)
    width, depth = keys["width"], keys["depth"]
    if reach.channel == "manning":
        section_factor = flow * keys["roughness"] / keys["slope"] ** 0.5  # A R^(2/3)
        as_wide = (section_factor / width) ** 0.6 if width else math.inf
        as_triangle = (section_factor * 2 ** (2 / 3) / reach.side_slope) ** 0.375 if reach.side_slope else math.inf
        depth = min(as_wide, as_triangle)
        width += reach.side_slope * depth
    return flow / max(width * depth, 1e-30), depth, width
