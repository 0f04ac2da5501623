"""Reads rivers and basins, and checks that their parts fit together."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any, TypeVar

from wasp1d.case.inputs.kept_loads import check_loads, keeping_loads
from wasp1d.case.inputs.section import as_table, check_keys, check_references, entries, kinds_of
from wasp1d.case.inputs.varying import Varying
from wasp1d.case.observations import read_observed
from wasp1d.case.schema.datums import with_surveys_fitted
from wasp1d.case.schema.network import (
    CHANNELS,
    MOST_CELLS,
    NEWER_KEYS,
    ROUNDING,
    SURVEYED,
    Aerator,
    Basin,
    Gate,
    Inflow,
    Outlet,
    Reach,
    River,
    Source,
    Station,
    Weir,
    Withdrawal,
)
from wasp1d.case.schema.properties import limits_of, require_properties
from wasp1d.case.schema.settings import Chemistry, Environment, read_overrides, require_oxygen
from wasp1d.case.series import Series
from wasp1d.case.source.dotted import RIVER_LISTS
from wasp1d.case.source.place import Place
from wasp1d.kinetics.model import PER_MG_L
from wasp1d.wording import marked, tr

RIVER_KEYS = ("headwater", "outlet", *RIVER_LISTS)
_CHANNEL_KEYS = {name for needed, optional in CHANNELS.values() for name in needed + optional} | {"sections"}
_Placed = TypeVar("_Placed", Source, Withdrawal, Weir, Gate, Aerator, Station, River)


class NetworkReader:
    """Reads the network of one case. `places` then says where each named entry stands, by its kind."""

    def __init__(self, chemistry: Chemistry, cell_length: float | None, output_every: float) -> None:
        self.chemistry, self.cell_length, self.output_every = chemistry, cell_length, output_every
        self.places: dict[str, list[tuple[str, Place]]] = defaultdict(list)
        self._overrides = {*chemistry.kinds, *kinds_of(Environment)}
        self._units = chemistry.carried
        self._inflow_keys = (*self._units, "load")
        self._masses = [name for name, unit in self._units.items() if unit in PER_MG_L]  # which may have a load
        self._reaches: list[Reach] = []  # of the river that is being read

    def basins(self, tree: dict[str, Any], top: Place) -> tuple[tuple[Basin, ...], tuple[Station, ...]]:
        for name in RIVER_KEYS:
            if name in tree and name != "station":
                (top / name).problem(tr("belongs to a river; a case has either basins or a river"))
        basins = [(self._basin(table, at), at) for table, at in self._entries(tree, "basin", top)]
        stations = [(self._station(table, at), at) for table, at in self._entries(tree, "station", top)]
        names = [basin.name for basin, _ in basins]
        for basin, at in basins:
            check_references([basin.into or ""], names, marked("basins"), at / "into")
            if basin.into and basin.into == basin.name:
                (at / "into").problem(
                    tr("names the basin itself; name another basin, or leave it out for the open sea")
                )
        for station, at in stations:
            check_references(station.basins, names, marked("basins"), at / "basins")
            if station.at is not None or not (station.basins or at.has_problem):
                (at / "basins").problem(tr('a station among basins has basins = ["name", ...] in place of `at`'))
        return tuple(basin for basin, _ in basins), tuple(station for station, _ in stations)

    def _entries(self, table: dict[str, Any], kind: str, place: Place) -> Iterator[tuple[dict[str, Any], Place]]:
        for entry, at in entries(table.get(kind, []), place / kind):
            self.places[kind].append((str(entry.get("name", "")).strip(), at))
            yield entry, at

    def rivers(self, table: dict[str, Any], place: Place, parent: River | None = None) -> Iterator[River]:
        """A river, and then its tributaries."""
        found = with_surveys_fitted(
            [(self._reach(entry, at), at) for entry, at in self._entries(table, "reach", place)]
        )
        if not found and not (place / "reach").has_problem:
            (place / "reach").problem(tr("is missing; a river needs at least one [[reach]]"))
        length = math.fsum(reach.length for reach, _ in found) if found else math.nan
        self.cell_length, self._reaches = self.cell_length or length / 200, [reach for reach, _ in found]

        def placed(kind: str, read: Any) -> tuple[Any, ...]:
            return tuple(_on_river(read(entry, at), length, at) for entry, at in self._entries(table, kind, place))

        parts: dict[str, Any] = {
            "length": length,
            "reaches": tuple(_with_cells(reach, self.cell_length) for reach, _ in found),
            "headwater": self._headwater(
                table, place / "headwater", is_branch=parent is not None and "leaves" in table
            ),
            "outlet": self._outlet(table["outlet"], place / "outlet") if "outlet" in table else None,
            "sources": placed("source", self._source),
            "withdrawals": placed("withdrawal", Withdrawal.read),
            "weirs": _weirs(list(self._entries(table, "weir", place)), found, length),
            "gates": placed("gate", Gate.read),
            "aerators": placed("aerator", self._aerator),
            "stations": placed("station", self._river_station),
        }
        if parent is None:
            river = River.model_validate({"name": "main", "at": None, "parent": None, **parts})
        else:
            river = _on_river(River.read(table, place, RIVER_KEYS, parent=parent.name, **parts), parent.length, place)
            if river.name == "main":
                (place / "name").problem(tr('"main" is the name of the main river; choose another'))
        yield _with_crest_lengths(river)
        for entry, at in self._entries(table, "tributary", place):
            yield from self.rivers(entry, at, river)

    def _own_keys(self, table: dict[str, Any]) -> dict[str, Any]:
        return {name: item for name, item in table.items() if not (name in NEWER_KEYS and name in self.chemistry.kinds)}

    def _reach(self, table: dict[str, Any], place: Place) -> Reach:
        reach = Reach.read(
            self._own_keys(table), place, self._overrides, **read_overrides(table, self.chemistry, place)
        )
        if reach.channel in SURVEYED and "sections" in self._own_keys(table):
            for name in _CHANNEL_KEYS.intersection(self._own_keys(table)) - {"sections", *SURVEYED[reach.channel]}:
                (place / name).problem(tr("is not used with `sections`, which give the shape and the bed; remove it"))
        elif reach.channel:
            needed, optional = CHANNELS[reach.channel]
            for name in needed:
                if getattr(reach, name) is None:
                    (place / name).problem(
                        tr("is missing; a {channel} channel needs {needed:list}", channel=reach.channel, needed=needed)
                    )
            for name in self._own_keys(table):
                if name in _CHANNEL_KEYS and name not in needed and name not in optional:
                    (place / name).problem(
                        tr(
                            "is not used by a {channel} channel, which takes {needed:list}",
                            channel=reach.channel,
                            needed=needed,
                        )
                    )
        if reach.width == 0 and not reach.side_slope:
            (place / "width").problem(tr("found 0; expected a positive width"))
        if reach.dispersion == "fischer" and reach.is_dynamic:
            (place / "dispersion").problem(tr("give a number in m2/s; Fischer's formula does not hold in a backwater"))
        elif reach.dispersion == "fischer" and reach.slope is None and reach.channel not in ("manning", ""):
            (place / "dispersion").problem(
                tr("give a number in m2/s, or a slope from which Fischer's formula finds one")
            )
        if (reach.velocity_exponent or 0) + (reach.depth_exponent or 0) > 1 + 1e-9:
            place.warn("case.river_narrows")
        return reach

    def _carried(
        self, table: dict[str, Any], flow: Series | None, place: Place, at: float = 0.0
    ) -> tuple[Series | None, dict[str, Series]]:
        """The flow as it is run and its concentrations by state or, without a flow, the loads. It enters `at`."""
        unit, reading = "mg/L" if flow else "kg/d", place.reading
        units = self._units if flow else dict.fromkeys(self._masses, unit)
        environment, given = reading.environment, {}
        for name in sorted((name for name in units if name in table), key=lambda name: name != "temperature"):
            given[name] = Varying(units[name], **limits_of(name, units[name])).read(table[name], place / name)
            if name == "temperature":  # for its oxygen in percent of saturation
                reading.environment = environment.copy_with(temperature=given[name])
        reading.environment = environment
        masses = {name: series for name, series in given.items() if name in self._masses}
        flow, masses = keeping_loads(flow, masses, not masses.keys().isdisjoint(self.chemistry.diagnostics))
        check_loads(flow, masses, place)
        given = self.chemistry.to_states(given | masses, unit, table, place)
        return flow, self.chemistry.from_outputs(given, temperature_at(at, self._reaches, environment), place)

    def _loads(self, table: dict[str, Any], place: Place) -> dict[str, Series]:
        if "load" not in table:
            return {}
        loads = as_table(table["load"], place / "load")
        check_keys(loads, place / "load", self._masses)
        return self._carried(loads, None, place / "load")[1]

    def _inflow(self, section: type[Inflow], table: dict[str, Any], place: Place) -> Any:
        inflow = section.read(table, place, self._inflow_keys, concentrations={}, loads={})
        flow, concentrations = self._carried(table, inflow.flow, place, getattr(inflow, "at", 0.0))
        changed = {} if flow is inflow.flow else {"flow": flow}
        inflow = inflow.copy_with(concentrations=concentrations, loads=self._loads(table, place), **changed)
        if inflow.flow.constant != 0 and "flow" in table:
            given = inflow.concentrations.keys() | (inflow.loads.keys() - {"do"})
            self.chemistry.note_absent(given, table, place)
            require_properties(self.chemistry.model, inflow.concentrations, table, place)
        return inflow

    def _headwater(self, table: dict[str, Any], place: Place, is_branch: bool) -> Inflow:
        if is_branch:
            if "headwater" in table:
                place.problem(
                    tr("a branch gets its water where it `leaves`; give more water as a [[tributary.source]]")
                )
            return Inflow(flow=Series.of(0.0), concentrations={}, loads={})
        if isinstance(table.get("headwater"), dict):
            return self._inflow(Inflow, table["headwater"], place)
        if "headwater" in table:
            as_table(table["headwater"], place)
        elif not place.has_problem:
            place.problem(tr("is missing; a river needs a [headwater] with its flow, which may be 0"))
        return Inflow(flow=Series.of(math.nan), concentrations={}, loads={})

    def _outlet(self, table: Any, place: Place) -> Outlet:
        outlet = Outlet.read(table, place, self._units, concentrations={})
        if not isinstance(table, dict):
            return outlet
        if "level" in self._units:
            (place / "level").problem(
                tr('is also the name of a tracer or a state; give that another name than "level"')
            )
            return outlet
        concentrations = self._carried(table, Series.of(1.0, "m3/s"), place, math.inf)[1]
        require_properties(self.chemistry.model, concentrations, table, place)
        self.chemistry.note_absent(concentrations, table, place)
        return outlet.copy_with(concentrations=concentrations)

    def _source(self, table: dict[str, Any], place: Place) -> Source:
        source = self._inflow(Source, table, place)
        if "flow" not in table and source.flow.constant == 0:
            if source.concentrations:
                (place / "flow").problem(
                    tr("is missing; concentrations need a flow, and mass alone goes in load = {...}")
                )
            elif not source.loads and not place.has_problem:
                place.problem(tr("adds nothing to the river; give it a flow or a load"))
        return source

    def _aerator(self, table: dict[str, Any], place: Place) -> Aerator:
        aerator = Aerator.read(table, place)
        require_oxygen(self.chemistry.model, place)
        if aerator.on_below is None:
            if aerator.off_above is not None:
                (place / "on_below").problem(tr("is missing; with off_above, give the DO at which it starts again"))
        elif aerator.off_above is None:
            return aerator.copy_with(off_above=aerator.on_below)
        elif aerator.off_above < aerator.on_below:
            (place / "off_above").problem(
                tr("found {off_above:g}; expected on_below or more", off_above=aerator.off_above)
            )
        return aerator

    def _station(self, table: dict[str, Any], place: Place) -> Station:
        observed = read_observed(table.get("observed", {}), self.chemistry.units, place / "observed")
        station = Station.read(table, place, ("observed",), observed=observed)
        return station if "every" in table else station.copy_with(every=self.output_every)

    def _river_station(self, table: dict[str, Any], place: Place) -> Station:
        station = self._station(table, place)
        if station.at is None or station.basins:
            (place / "at").problem(
                tr("a station on a river has `at`, its distance from the headwater, and no `basins`")
            )
        return station

    def _basin(self, table: dict[str, Any], place: Place) -> Basin:
        overrides = read_overrides(table, self.chemistry, place)
        return Basin.read(
            self._own_keys(table), place, {*self._overrides, "load"}, loads=self._loads(table, place), **overrides
        )


def temperature_at(at: float, reaches: Sequence[Reach], environment: Environment) -> dict[str, Series]:
    """The temperature that is given for that place on a river, by its name. Nothing if there is none."""
    ends = accumulate(reach.length for reach in reaches)
    here = [reach for reach, end in zip(reaches, ends, strict=True) if end > at] or reaches[-1:]
    temperature = (here[0].environment.get("temperature") if here else None) or environment.temperature
    return {"temperature": temperature} if temperature else {}


def _with_cells(reach: Reach, cell_length: float) -> Reach:
    if reach.cells is not None:
        return reach
    count = reach.length / cell_length
    return reach.copy_with(cells=1 if math.isnan(count) else max(1, round(min(count, 1e6 * MOST_CELLS))))


def _with_crest_lengths(river: River) -> River:
    def complete(weir: Weir) -> Weir:
        if weir.crest is None or weir.crest_length or not river.reaches:
            return weir
        return weir.copy_with(crest_length=river.reach_at(weir.at, above=True).width or None)

    return river.copy_with(weirs=tuple(map(complete, river.weirs))) if river.weirs else river


def _on_river(entry: _Placed, length: float, place: Place) -> _Placed:
    """Checks an entry's position. One that misses the end only by rounding is moved onto it."""
    at, to = entry.at, entry.__dict__.get("to")
    if at is not None and to is not None and to <= at:
        (place / "to").problem(
            tr("found {to:.10g} m; expected a position downstream of `at`, {at:.10g} m", to=to, at=at)
        )
    for name, position in (("at", at), ("to", to)):
        if position is not None and position > length:
            if position > length * (1 + ROUNDING):
                (place / name).problem(
                    tr(
                        "{position:.10g} m is beyond the river's end; expected 0 to {length:.10g} m, which is the sum "
                        "of each reach's `length`",
                        position=position,
                        length=length,
                    )
                )
            entry = entry.copy_with(**{name: length})
    return entry


def _weirs(tables: list[tuple[dict[str, Any], Place]], reaches: list[tuple[Reach, Place]], length: float) -> Any:
    """Reads a river's weirs, and pairs each pool with the one at its end."""
    weirs = [_on_river(Weir.read(table, place), length, place) for table, place in tables]
    ends = accumulate(reach.length for reach, _ in reaches)
    for (reach, place), end in zip(reaches, ends, strict=True):
        if reach.channel != "pool":
            continue
        here = [index for index, weir in enumerate(weirs) if abs(weir.at - end) <= ROUNDING * length]
        for index in here:
            crest = weirs[index].crest_length or reach.width
            weirs[index] = weirs[index].copy_with(at=min(end, length), pool=reach.name, crest_length=crest)
        if not here and not math.isnan(length + sum(weir.at for weir in weirs)):
            (place / "channel").problem(tr("a pool must end at a weir; add a [[weir]] with at = {end:.10g}", end=end))
    for index, (weir, (table, place)) in enumerate(zip(weirs, tables, strict=True)):
        if earlier := next((other for other in weirs[:index] if other.at == weir.at), None):
            (place / "at").problem(
                tr('the weir "{name}" is already there; each weir needs its own position', name=earlier.name)
            )
        for name in ("release",) if weir.crest else ("crest_length", "release"):
            if name in table and weir.pool is None and not math.isnan(length + weir.at):
                (place / name).problem(tr('works only on a weir at the end of a reach with channel = "pool"'))
        if "water" not in table or "shape" not in table:
            place.note("case.weir_factors", water=weir.water, shape=weir.shape)
    return tuple(weirs)
