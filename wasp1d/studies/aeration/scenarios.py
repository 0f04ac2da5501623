"""The runs that are compared: the baseline, each target in each season, and the named scenarios."""

import math
from dataclasses import dataclass
from typing import Any

from wasp1d.case import Case, in_file
from wasp1d.case.lookup import written
from wasp1d.case.schema.aeration import Aeration, Scenario
from wasp1d.case.targets import has_target
from wasp1d.errors import InputError
from wasp1d.river.surroundings import Floor
from wasp1d.studies.costs import yearly_capital
from wasp1d.times import ALL_MONTHS
from wasp1d.wording import tr

BASELINE = "baseline"


@dataclass(frozen=True)
class Option:
    """One row of the comparison. `named` is its [[scenario]], if it comes from one."""

    name: str
    case: Case
    floor: Floor | None = None
    season: str = ""
    named: Scenario | None = None
    only_aerates: bool = True
    other_cost: float = 0.0  # a year, of all but energy and equipment; NaN where the case does not say
    other_price: float = 0.0  # paid once, for those changes


def with_default_reaches(case: Case) -> Case:
    """A case that has only a target class is aerated everywhere."""
    if has_target(case) and case.model.has_oxygen and not (case.aeration.reaches or case.scenarios):
        return case.replace({"aeration.reaches": list(case.reach_names)})
    return case


def has_class_limits(case: Case) -> bool:
    """Whether the limits are those that the target class sets."""
    return has_target(case) and written(case, "aeration.limits") is None


def options_of(case: Case) -> list[Option]:
    aeration = case.aeration
    if not aeration.targets and not case.scenarios:
        reach = case.reach_names[0]
        raise InputError(
            tr(
                "{key}: is missing, and with no [[scenario]] there is nothing to compare; add an [aeration] section, "
                'such as reaches = ["{reach}"] and targets = [4, 6]',
                key=in_file(case, "aeration.targets"),
                reach=reach,
            )
        )
    options = [Option(BASELINE, case)]
    for season, months in aeration.seasons.items():
        for target in sorted(set(aeration.targets)):
            floor = Floor(aeration.reaches, target, months, aeration.hours)
            options.append(Option(f"{target:.10g} mg/L {season}", case, floor, season))
    for scenario in case.scenarios:
        if scenario.name in (option.name for option in options):
            key = in_file(case, f"scenario.{scenario.name}")
            raise InputError(tr("{key}: is the name of a target's run; choose another", key=key))
        options.append(_named(case, scenario))
    return options


def _named(case: Case, scenario: Scenario) -> Option:
    parts, changes = scenario.parts(case.scenarios), scenario.changes(case.scenarios)
    changed = case.replace(changes)
    before, after = _shared_settings(case), _shared_settings(changed)
    if differing := [what for what in before if before[what] != after[what]]:
        raise InputError(
            tr(
                "{key}.{name}.set: changes {differing:list}, which all scenarios share so that they can be compared; "
                "make that change in the case, or with --set, and run aerate again",
                key=in_file(case, "scenario"),
                name=scenario.name,
                differing=differing,
            )
        )
    holding = next((part for part in reversed(parts) if part.target is not None), scenario)
    cost = sum(_yearly_cost(case, part, changed) for part in parts)
    only_aerates = all(map(_is_about_aeration, changes))
    price = sum(part.price or 0.0 for part in parts)
    return Option(scenario.name, changed, *_floor(changed.aeration, holding), scenario, only_aerates, cost, price)


def _yearly_cost(case: Case, part: Scenario, changed: Case) -> float:
    """Of a scenario's own changes, without those that it includes. NaN where the case does not say."""
    if part.cost is None and part.price is None:  # pure oxygen has to be bought, at a price that [costs] does not have
        adds_gas = _on_pure_oxygen(changed) != _on_pure_oxygen(case) and any("aerator" in key for key in part.set)
        return 0.0 if all(map(_is_about_aeration, part.set)) and not adds_gas else math.nan
    if not (part.price and changed.costs):
        return part.cost or 0.0
    terms = changed.costs.copy_with(lifetime=part.lifetime or changed.costs.lifetime)
    return (part.cost or 0.0) + yearly_capital(terms, part.price)


def has_own_start(case: Case) -> bool:
    """Whether each named scenario starts as a plain run of it would. Month by month, a shared start would fail it."""
    aeration = case.aeration
    return aeration.start == "own" if aeration.start else aeration.period != "run" or has_target(case)


def _floor(aeration: Aeration, scenario: Scenario) -> tuple[Floor | None, str]:
    if scenario.target is None:
        return None, ""
    if scenario.season is not None:
        season, months = scenario.season, aeration.seasons[scenario.season]
    else:
        season, months = "year" if len(set(aeration.seasons.get("year", ALL_MONTHS))) == 12 else "all", ALL_MONTHS
    return Floor(aeration.reaches, scenario.target, months, aeration.hours), season


def _on_pure_oxygen(case: Case) -> list[dict[str, Any]]:
    return [dict(aerator) for river in case.rivers for aerator in river.aerators if aerator.gas == "oxygen"]


def _shared_settings(case: Case) -> dict[str, Any]:
    cells = [(river.name, river.at, [(r.name, r.length, r.cells) for r in river.reaches]) for river in case.rivers]
    stations = [
        (s.name, s.at, s.basins, s.every, {n: (o.times.tobytes(), o.values.tobytes()) for n, o in s.observed.items()})
        for s in case.stations
    ]
    return {
        tr("the cells"): (cells, [(basin.name, basin.into) for basin in case.basins]),
        tr("the times"): (case.time.span, case.time.output_every),
        tr("the model or its states"): (case.model.name, case.substances),
        tr("the stations"): stations,
        tr("the initial state"): case.initial and (dict(case.initial.concentrations), case.initial.content),
        tr("the limits"): (dict(case.aeration.limits), case.aeration.compliance, case.aeration.period),
    }


def _is_about_aeration(key: str) -> bool:
    parts = key.split(".")
    return parts[0] in ("aerator", "aeration", "costs") or (parts[0] == "tributary" and "aerator" in parts)
