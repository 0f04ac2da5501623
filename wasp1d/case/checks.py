"""Checks on the case as a whole: what its rates need, how it can start, and how large it may be."""

import math
from collections.abc import Mapping
from typing import Any

from wasp1d.case.forgotten_units import check_units
from wasp1d.case.inputs.section import check_unique_names
from wasp1d.case.schema.case_data import CaseData
from wasp1d.case.schema.connections import check_connections
from wasp1d.case.schema.datums import check_levels
from wasp1d.case.schema.module_checks import check_modules
from wasp1d.case.schema.network import MOST_CELLS, Basin, Reach
from wasp1d.case.schema.settings import Environment
from wasp1d.case.source.place import Place
from wasp1d.kinetics.system import surroundings_used
from wasp1d.wording import tr

MOST_OUTPUT_TIMES = 10_000_000
MOST_OUTPUT_VALUES = 2_000_000_000  # of one variable; a century of hours on 200 cells is a tenth of it
MOST_STEPS = 1_000_000_000


def check_case(case: CaseData, tree: dict[str, Any], places: Mapping[str, list[tuple[str, Place]]], top: Place) -> None:
    """`places` says where each named entry stands, by its kind."""
    for named in places.values():
        check_unique_names(named)
    check_connections(case, places, top)
    waters: list[Reach | Basin] = [*case.reaches, *case.basins]
    used = surroundings_used(case.model, tuple(tracer.name for tracer in case.tracers))
    _check_environment(case, waters, used, top / "environment")
    where = dict(places["basin" if case.basins else "reach"])
    if waters:
        check_modules(case, used, [(water, where.get(water.name, top)) for water in waters], tree, top)
    _note_unused(case, case.environment, used, top / "environment")
    _note_overridden(case, waters, tree, top)
    _note_unscaled(case, waters, places, top)
    if "depth" in used or any(tracer.settling > 0 for tracer in case.tracers):
        _check_depths(case, dict(places["basin"]))
    if top.reading.run:
        _check_start(case, top.reading.run[0], top)
    _check_size(case, places, top)
    if not top.reading.problems:
        check_units(case, tree, places, top)
        for river in case.rivers:
            check_levels(river, places, case.substances)


def _check_environment(case: CaseData, waters: list[Reach | Basin], used: frozenset[str], place: Place) -> None:
    if case.environment.temperature is None and not case.model.has_heat and _needs_temperature(case, used):
        lacking = [water.name for water in waters if "temperature" not in water.environment]
        if lacking:
            (place / "temperature").problem(
                tr("is missing{only}; give the water temperature in °C", only=_only(lacking, waters))
            )
    if not case.environment.has_light and used & {"light", "daily_light"} and "sun_height" not in used:
        everywhere = "algae" not in case.model.state_names or _has_algae(case)
        dark = [
            water.name
            for water in waters
            if (everywhere or {**case.parameters, **water.parameters}.get("bed_production"))
            and not case.environment_of(water).has_light
        ]
        if dark:
            (place / "light").problem(
                tr(
                    "is missing{only}, and algae and bed_production need it; give light in W/m2, or latitude and "
                    "longitude",
                    only=_only(dark, waters),
                )
            )


def _needs_temperature(case: CaseData, used: frozenset[str]) -> bool:
    by_tracer = any(tracer.theta != 1 and tracer.decay > 0 for tracer in case.tracers)
    aerated = case.aeration.targets or any(river.weirs or river.aerators for river in case.rivers)
    return "temperature" in used or by_tracer or (case.model.has_oxygen and bool(aerated))


def _only(names: list[str], waters: list[Reach | Basin]) -> str:
    return "" if len(names) == len(waters) else tr(" for {names:list|5}", names=names)


def _has_algae(case: CaseData) -> bool:
    given = [series for inflow in case.inflows for series in (inflow.concentrations, inflow.loads)]
    given += [basin.loads for basin in case.basins] + [outlet.concentrations for outlet in case.outlets]
    at_start = case.initial.concentrations.get("algae", 0) if case.initial else 0
    return at_start > 0 or any("algae" in series and series["algae"].values.max() > 0 for series in given)


def _note_unused(case: CaseData, environment: Environment, used: frozenset[str], place: Place) -> None:
    if environment.light is not None and "cloud" not in used and environment.cloud.constant != 0:
        (place / "cloud").warn("case.unused_cloud")
    if environment.prescribed_do is not None and not case.model.has_oxygen:
        (place / "prescribed_do").warn("case.unused_prescribed_do")
    is_number = isinstance(case.parameters.get("reaeration"), float)
    if environment.wind.constant != 0 and is_number and {"heat", "ph"}.isdisjoint(case.modules):
        (place / "wind").warn("case.unused_wind")


def _note_overridden(case: CaseData, waters: list[Reach | Basin], tree: Mapping[str, Any], top: Place) -> None:
    """A change to such a key, by --set, a scenario or an ensemble, would silently do nothing."""
    for section in ("kinetics", "environment"):
        for name in tree[section] if waters and isinstance(tree.get(section), dict) else ():
            if all(name in water.parameters or name in water.environment for water in waters):
                code = "case.overridden_in_basins" if case.basins else "case.overridden_in_reaches"
                (top / section / name).warn(code, entry=waters[0].name, key=name)


def _note_unscaled(
    case: CaseData, waters: list[Reach | Basin], places: Mapping[str, list[tuple[str, Place]]], top: Place
) -> None:
    if "wind_reaeration" not in case.parameters or "reaeration" not in case.parameters:
        return
    typed = [w for w in waters if not isinstance(w.parameters.get("reaeration", case.parameters["reaeration"]), str)]
    if len(typed) == len(waters) and case.parameters.get("reaeration_scale", 1) != 1:
        (top / "kinetics" / "reaeration_scale").warn("case.unused_wind")
    for water in typed:
        if "reaeration_scale" in water.parameters:
            place = dict(places["basin" if case.basins else "reach"]).get(water.name, top)
            (place / "reaeration_scale").warn("case.unused_wind")


def _check_depths(case: CaseData, where: dict[str, Place]) -> None:
    for basin in case.basins:
        if basin.depth is None and basin.name in where:
            (where[basin.name] / "depth").problem(
                tr("is missing; the model or a settling tracer needs the mean depth in m")
            )


def _check_start(case: CaseData, start: float, top: Place) -> None:
    is_still = not case.outlets and all(inflow.flow.at(start) == 0 for inflow in case.inflows)
    if not (case.initial and case.initial.has_water) and case.rivers and is_still:
        (top / "initial").problem(
            tr(
                "is missing; no water flows at the start, so there is no steady state: give concentrations under "
                "[initial]"
            )
        )


def _check_size(case: CaseData, places: Mapping[str, list[tuple[str, Place]]], top: Place) -> None:
    cells = sum(reach.cells for reach in case.reaches) + len(case.basins)
    if cells > MOST_CELLS:
        (top / "grid" / "cell_length").problem(
            tr(
                "gives {cells:,} cells, and the limit is {limit:,}; use a longer cell_length or fewer `cells`",
                cells=cells,
                limit=MOST_CELLS,
            )
        )
        return
    duration = top.reading.run[1] - top.reading.run[0] if top.reading.run else math.nan
    times, place = duration / case.time.output_every, top / "time"
    if times > MOST_OUTPUT_TIMES:
        (place / "output_every").problem(_too_many(times, tr("output times"), MOST_OUTPUT_TIMES))
    elif times * cells > MOST_OUTPUT_VALUES:
        (place / "output_every").problem(_too_many(times * cells, tr("values of each state"), MOST_OUTPUT_VALUES))
    if case.time.max_step and duration / case.time.max_step > MOST_STEPS:
        (place / "max_step").problem(_too_many(duration / case.time.max_step, "steps", MOST_STEPS))
    where = dict(places["station"])
    for station in case.stations:
        if station.every != case.time.output_every and duration / station.every > MOST_OUTPUT_TIMES:
            at = where.get(station.name, top / "station") / "every"
            at.problem(_too_many(duration / station.every, tr("output times"), MOST_OUTPUT_TIMES))


def _too_many(count: float, what: str, limit: int) -> str:
    return tr(
        "gives {count:,.0f} {what}, and the limit is {limit:,}; use a longer interval or a shorter run",
        count=count,
        what=what,
        limit=limit,
    )
