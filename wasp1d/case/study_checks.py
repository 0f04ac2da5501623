"""Whether the sections of the studies fit the rest of the case."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

from wasp1d.case.inputs.section import check_references
from wasp1d.case.schema.aeration import Scenario
from wasp1d.case.schema.capacity import LOW_FLOW, Capacity
from wasp1d.case.schema.case_data import CaseData
from wasp1d.case.schema.design import Design
from wasp1d.case.schema.ensemble import Ensemble
from wasp1d.case.schema.settings import require_oxygen
from wasp1d.case.source.place import Place
from wasp1d.case.standards import Standard, standard_of
from wasp1d.times import seconds
from wasp1d.wording import marked, tr


def check_studies(case: CaseData, top: Place) -> None:
    _check_aeration(case, top / "aeration")
    _check_scenarios(case, top / "scenario")
    if case.design:
        _check_design(case, case.design, top / "design")
    split = case.calibration and case.calibration.validate_from
    if split and top.reading.run and not case.time.start < split < case.time.end:
        # Only a warning, so that a shortened run of the same case stays possible.
        (top / "calibration" / "validate_from").warn("case.outside_run", time=seconds(split))
    if case.ensemble and not (top / "ensemble").has_problem:
        _check_ensemble(case, case.ensemble, top / "ensemble")
    if case.capacity:
        _check_capacity(case, case.capacity, top)


def trial_changes(case: CaseData, top: Place) -> Iterator[tuple[Mapping[str, Any], Place]]:
    """Changes that must give a valid case, each with the place to report if it does not."""
    for index, scenario in enumerate(case.scenarios):
        yield scenario.changes(case.scenarios), (top / "scenario").entry(index, scenario.name) / "set"
    for name, bounds in case.calibration.parameters.items() if case.calibration else ():
        yield from (({name: bound}, top / "calibration" / "parameters" / name) for bound in bounds)
    if case.ensemble:
        for name, given in case.ensemble.parameters.items():
            values = [value for value in (given.low, given.high) if math.isfinite(value)] or [given.centre]
            yield from (({name: value}, top / "ensemble" / "parameters" / name) for value in values)
        for name, column in case.ensemble.samples.items():
            yield from (({name: float(value)}, top / "ensemble" / "file") for value in (column.min(), column.max()))


def _check_aeration(case: CaseData, place: Place) -> None:
    aeration = case.aeration
    check_references(aeration.reaches, case.reach_names, marked("reaches"), place / "reaches")
    check_references(aeration.limits, (*case.substances, *case.formulas), marked("states"), place / "limits")
    check_references(aeration.design_temperatures, aeration.seasons, marked("seasons"), place / "design_temperatures")
    if not aeration.seasons and not (place / "seasons").has_problem:
        (place / "seasons").problem(tr("is empty; leave it out for the whole year"))
    if aeration.targets or any(scenario.target is not None for scenario in case.scenarios):
        require_oxygen(case.model, place / "targets")
        if not aeration.reaches and not place.has_problem:
            (place / "reaches").problem(
                tr("is missing; choose the reaches to aerate from {reaches:list|9}", reaches=case.reach_names)
            )


def _check_scenarios(case: CaseData, scenarios: Place) -> None:
    for index, scenario in enumerate(case.scenarios):
        place = scenarios.entry(index, scenario.name)
        if scenario.name == "baseline":
            place.problem(tr("is the name of the unchanged case; choose another name"))
        if scenario.season is not None:
            check_references([scenario.season], case.aeration.seasons, marked("seasons"), place / "season")
            if scenario.target is None and not place.has_problem:
                (place / "season").problem(tr("applies only to a target, and this scenario has none; add `target`"))
        if scenario.lifetime is not None and scenario.price is None and not place.has_problem:
            (place / "lifetime").problem(tr("applies only to a price, and this scenario has none; add `price`"))
        earlier = [each.name for each in case.scenarios[:index]]
        check_references(scenario.include, earlier, marked("earlier scenarios"), place / "include")
        _check_overlap(scenario, scenario.parts(case.scenarios), place / "include")


def _check_overlap(scenario: Scenario, parts: list[Scenario], place: Place) -> None:
    """Two included scenarios would both be paid for, and only one of them take effect."""
    for first, second in combinations(parts[:-1], 2):
        differing = [name for name in first.set if first.set[name] != second.set.get(name, first.set[name])]
        differing = [name for name in differing if name not in scenario.set]
        if differing and first not in second.parts(parts):
            place.problem(
                tr(
                    "{first:name} and {second:name} both set {differing:list|3}; give the value for both together in "
                    "this scenario's `set`",
                    first=first.name,
                    second=second.name,
                    differing=differing,
                )
            )


def _check_design(case: CaseData, design: Design, place: Place) -> None:
    require_oxygen(case.model, place)
    for name in ("protect", "units"):
        if not getattr(design, name) and not place.has_problem:
            (place / name).problem(tr("is empty; expected at least one item"))
    check_references(design.protect, case.reach_names, marked("reaches"), place / "protect")
    lengths = {river.name: river.length for river in case.rivers}
    if case.rivers:
        check_references([site.river for site in design.sites], lengths, marked("rivers"), place / "sites")
    for river, at in design.sites:
        if lengths.get(river) and at > lengths[river] * (1 + 1e-9):
            (place / "sites").problem(
                tr(
                    '{at:g} m is beyond the end of "{river}"; expected 0 to {length:g} m',
                    at=at,
                    river=river,
                    length=lengths[river],
                )
            )
    if design.members and case.ensemble is None:
        (place / "members").problem(tr("needs an [ensemble] section to draw them from"))


def _check_ensemble(case: CaseData, ensemble: Ensemble, place: Place) -> None:
    if not ensemble.parameters and not ensemble.samples:
        (place / "parameters").problem(tr('is missing; give a table such as { "kinetics.sod" = [1, 3] }, or a `file`'))
    if ensemble.target is not None:
        require_oxygen(case.model, place / "target")


def _check_capacity(case: CaseData, capacity: Capacity, top: Place) -> None:
    place, states = top / "capacity", (*case.substances, *case.formulas)
    if not capacity.limits and not capacity.along and not place.has_problem:
        (place / "limits").problem(tr("is missing or empty; give a limit at a station, or one `along` the river"))
    check_references(capacity.pollutants, states, marked("states"), place / "state")
    check_references(
        capacity.loads, [state for state in case.substances if state != "do"], marked("pollutants"), place / "loads"
    )
    check_references(capacity.limits, [station.name for station in case.stations], marked("stations"), place / "limits")
    check_references(capacity.by_reach(case.reach_names), case.reach_names, marked("reaches"), place / "along")
    if set(capacity.pollutants) <= set(states) and not (top / "standard").has_problem:
        _check_limits(case, capacity, standard_of(case, top / "standard"), place)
    outfalls = [source.name for source in case.sources] + [basin.name for basin in case.basins if basin.loads]
    check_references(capacity.fixed, outfalls, marked("outfalls"), place / "fixed")
    check_references(capacity.bounds, outfalls, marked("outfalls"), place / "bounds")
    for name in set(capacity.fixed).intersection(capacity.bounds):
        (place / "bounds" / name).problem(tr("is also in `fixed`; remove it from one of the two"))
    if capacity.do_floor and not (case.model.has_oxygen and case.aeration.reaches):
        (place / "do_floor").problem(tr("needs a model with oxygen, and the reaches to aerate under [aeration]"))
    _check_condition(case, capacity, place)


def _check_limits(case: CaseData, capacity: Capacity, standard: Standard, place: Place) -> None:
    pollutants, several = capacity.pollutants, len(capacity.pollutants) > 1
    tables = {"limits": capacity.limits, "bounds": capacity.bounds}
    tables |= {"along": capacity.along} if capacity.by_reach(case.reach_names) is capacity.along else {}
    given = [(each, place / key / name) for key, table in tables.items() for name, each in table.items()]
    given += [(capacity.along, place / "along")] if "along" not in tables and capacity.along is not None else []
    for each, at in given:
        if isinstance(each, Mapping):
            check_references(each, pollutants, marked("pollutants in `state`"), at)
        elif several and not isinstance(each, str) and not at.has_problem:
            at.problem(
                tr(
                    "cannot serve {pollutants:list} alike; give it by pollutant, as {{ {first} = ... }}",
                    pollutants=pollutants,
                    first=pollutants[0],
                )
            )
        for state, limit in each.items() if isinstance(each, Mapping) else dict.fromkeys(pollutants, each).items():
            with at.recording_errors():
                standard.limit(state, limit)
    if several and "do" in pollutants:
        (place / "state").problem(
            tr('a limit on do scales other loads than its own; study it alone, with state = "do"')
        )
    if several and capacity.loads:
        (place / "loads").problem(
            tr("applies to one limited state; with several, each is scaled against its own limit")
        )
    for state in pollutants if not place.has_problem else ():
        own = capacity.of(state, case.reach_names)
        if not (own.limits or own.along):
            (place / "limits").problem(tr("has no limit on {state}; give one, or take it out of `state`", state=state))


def _check_condition(case: CaseData, capacity: Capacity, place: Place) -> None:
    flow, over_time = capacity.flow, [name for name in ("statistic", "compliance") if getattr(capacity, name)]
    if flow is not None and (case.basins or capacity.condition in ("monthly", "dynamic")):
        (place / "flow").problem(tr('applies only to a river with condition = "steady"; remove it'))
    elif isinstance(flow, Mapping):
        check_references(flow, [river.name for river in case.rivers], marked("rivers"), place / "flow")
    main = flow.get("main") if isinstance(flow, Mapping) else flow
    if capacity.gauge is not None and not isinstance(main, str) and not place.has_problem:
        (place / "gauge").problem(
            tr("needs a design flow to compute; set flow = {expected}", expected=LOW_FLOW.expected)
        )
    if len(over_time) == 2:
        (place / "compliance").problem(tr("cannot be used together with `statistic`; keep one of them"))
    elif over_time and (flow is not None or capacity.condition in ("steady", "monthly")):
        (place / over_time[0]).problem(tr('does not apply to a steady river; remove it, or set condition = "dynamic"'))
    if capacity.statistic == ("maximum" if capacity.state == "do" else "minimum"):
        (place / "statistic").problem(
            tr("found the best value of {state}; leave it out to limit the worst", state=capacity.state)
        )
