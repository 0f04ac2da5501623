"""What the standard asks of each place: its target class, whether it is a lake, and the limits that follow."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import accumulate
from typing import Any, TypeVar

from wasp1d.case.diagnostics import SAME_AS_COD
from wasp1d.case.schema.case_data import CaseData
from wasp1d.case.schema.network import Basin, Reach, Station
from wasp1d.case.source.place import Place
from wasp1d.case.standards import Standard, sense, standard_of
from wasp1d.wording import tr

Water = Reach | Basin
_Case = TypeVar("_Case", bound=CaseData)
_ON_REQUEST = ("bod5", "cod_mn", "tn")  # where a model only derives them
_PHOSPHORUS = ("tp", "po4", "org_p", "po4_flux", "file")  # a file of initial values may hold some


def waters_at(case: CaseData, where: Water | Station) -> list[Water]:
    """A station's basins, or its reach. One between two reaches sees the water that leaves the upper."""
    if not isinstance(where, Station):
        return [where]
    for river in case.rivers:
        if where.name in (station.name for station in river.stations):
            ends = accumulate(reach.length for reach in river.reaches)
            reached = [reach for reach, end in zip(river.reaches, ends, strict=True) if (where.at or 0) <= end + 1e-6]
            return [*reached[:1]]
    return [basin for basin in case.basins if basin.name in where.basins]


def is_lake(case: CaseData, where: Water | Station) -> bool:
    return any(water.lake for water in waters_at(case, where))


def target_class_at(case: CaseData, where: Water | Station) -> str | None:
    """Its own, else that of its reach or the strictest of its basins, else the case's."""
    given = [where.target_class or water.target_class or case.target_class for water in waters_at(case, where)]
    if not any(given):
        return None
    standard = standard_of(case)
    return standard.classes[min(standard.index(name) for name in given if name)]


def class_limit(case: CaseData, state: str, given: float | str, where: Water | Station) -> float:
    """In mg/L: a number as it is, or a class's limit at a reach, basin or station."""
    return standard_of(case, lake=is_lake(case, where)).limit(state, given)


def graded_standard(case: CaseData, lake: bool) -> Standard:
    """The standard with only the items that decide a class."""
    standard, tree = standard_of(case, lake=lake), case.document.tree
    asked = tree.get("capacity", {}).get("state", [])
    limited = {*tree.get("aeration", {}).get("limits", {}), *(asked if isinstance(asked, list) else [asked])}
    left_out = {name for name in _ON_REQUEST if name not in case.substances}
    if "tp" in case.diagnostics and "tp" not in limited and not _has_phosphorus(case):
        left_out.add("tp")
    if case.standard == "GB 3838" and not lake:  # China grades no river on total nitrogen
        left_out |= {name for name in standard.limits if name.lower() == "tn" and name not in limited}
    twin = (SAME_AS_COD | {"ultimate": "bod5"}).get(case.cod_basis)
    if twin in case.diagnostics and twin in case.substances and twin in standard.limits:
        left_out.add("cod")
    return replace(standard, limits={name: row for name, row in standard.limits.items() if name not in left_out})


def with_classes(case: _Case, places: Mapping[str, list[tuple[str, Place]]], top: Place) -> _Case:
    """The case with a number for each class that stands for a limit, and with the defaults that target classes set."""
    if not (top / "standard").has_problem:
        _check_target_classes(case, places, top)
    usable = not top.reading.problems
    waters: list[Water] = [*case.reaches, *case.basins]

    def among(names: Iterable[str]) -> list[Water]:
        return [water for water in waters if water.name in names] or waters

    def number(state: str, given: Any, within: list[Water], place: Place) -> Any:
        """One limit serves all these waters, so it is the strictest."""
        if isinstance(given, str) and usable:
            with place.recording_errors():
                return _strictest(state, (class_limit(case, state, given, water) for water in within))
        return float("nan") if isinstance(given, str) else given

    def defaults(within: list[Water]) -> dict[str, float]:
        return _target_limits(case, within) if usable else {}

    aeration, aerated, at = case.aeration, among(case.aeration.reaches), top / "aeration"
    limits = {name: number(name, given, aerated, at / "limits" / name) for name, given in aeration.limits.items()}
    targets = [number("do", given, aerated, at / "targets") for given in aeration.targets]
    by_default = defaults(aerated)
    if "limits" not in aeration.model_fields_set:
        limits = by_default
    if "targets" not in aeration.model_fields_set and aeration.reaches and "do" in by_default:
        targets = [by_default["do"]]
    changes: dict[str, Any] = {"aeration": aeration.copy_with(limits=limits, targets=tuple(dict.fromkeys(targets)))}
    changes["scenarios"] = tuple(
        each.copy_with(target=number("do", each.target, aerated, (top / "scenario").entry(k, each.name) / "target"))
        for k, each in enumerate(case.scenarios)
    )
    if design := case.design:
        protected, at = among(design.protect), top / "design" / "target"
        target = number("do", design.target, protected, at) or defaults(protected).get("do")
        if target is None and not at.has_problem and (usable or not has_target(case)):
            at.problem(tr("is missing; expected a DO in mg/L or a class, or a target_class for the protected reaches"))
        changes["design"] = design.copy_with(target=target)
    if ensemble := case.ensemble:
        target = number("do", ensemble.target, waters, top / "ensemble" / "target")
        from_class = None if design or "do" in limits or targets else defaults(waters).get("do")
        changes["ensemble"] = ensemble.copy_with(target=target or from_class)
    if capacity := case.capacity:
        own = {"do_floor": number("do", capacity.do_floor, aerated, top / "capacity" / "do_floor")}
        if usable and not capacity.limits and not capacity.along:
            for name, judged in (("limits", case.stations), ("along", without_station(case))):
                own[name] = {each.name: given for each in judged if (given := target_class_at(case, each))}
        changes["capacity"] = capacity.copy_with(**own)
    return case.copy_with(**changes)


def without_station(case: CaseData) -> list[Water]:
    """The waters that must be judged by themselves: those with a target and no station, or all if none has one."""
    seen = {water.name for station in case.stations for water in waters_at(case, station)}
    waters: list[Water] = [*case.reaches, *case.basins]
    return [water for water in waters if water.name not in seen and (water.target_class or not seen)]


def has_target(case: CaseData) -> bool:
    places: list[CaseData | Water | Station] = [case, *case.reaches, *case.basins, *case.stations]
    return any(each.target_class for each in places)


def _check_target_classes(case: CaseData, places: Mapping[str, list[tuple[str, Place]]], top: Place) -> None:
    found = [(case.target_class, top)]
    for kind, entries in (("reach", case.reaches), ("basin", case.basins), ("station", case.stations)):
        where = dict(places[kind])
        found += [(each.target_class, where.get(each.name, top / kind)) for each in entries]
    for name, place in found:
        if name:
            with (place / "target_class").recording_errors():
                standard_of(case).index(name)


def _target_limits(case: CaseData, waters: list[Water]) -> dict[str, float]:
    """The strictest that the targets of these waters and their stations set. Without any, those of all stations."""
    if not has_target(case):
        return {}
    names = {water.name for water in waters}
    within = [each for each in case.stations if any(water.name in names for water in waters_at(case, each))]
    places: list[Water | Station] = [*waters, *within]
    if not any(target_class_at(case, each) for each in places):
        places = [*case.stations]
    found: dict[str, list[float]] = {}
    for each in places:
        if target := target_class_at(case, each):
            standard = graded_standard(case, is_lake(case, each))
            for name in standard.limits:
                if name in case.substances:
                    found.setdefault(name, []).append(standard.limit(name, target))
    return {name: _strictest(name, limits) for name, limits in found.items()}


def _strictest(state: str, limits: Iterable[float]) -> float:
    return min(limits, key=lambda limit: sense(state) * limit)


def _has_phosphorus(case: CaseData) -> bool:
    """Without any given, the little that organisms hold would pass for clean water."""
    return not set(_given(case.document.tree)).isdisjoint(_PHOSPHORUS)


def _given(table: Mapping[str, Any]) -> Iterator[str]:
    """The keys of every table that may give a substance."""
    for key in (
        "headwater",
        "source",
        "tributary",
        "basin",
        "load",
        "initial",
        "station",
        "observed",
        "reach",
        "kinetics",
    ):
        value = table.get(key, [])
        for entry in value if isinstance(value, list) else [value]:
            if isinstance(entry, Mapping):
                yield from entry
                yield from _given(entry)
