"""What each output variable means, and how a result says how it was made."""

import json
import weakref
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, TypeVar

from wasp1d.case import Case, in_file
from wasp1d.case.grading import Grading
from wasp1d.errors import InputError
from wasp1d.messages import Message, as_attributes
from wasp1d.results.features import layout
from wasp1d.results.inputs.record import inputs_attribute
from wasp1d.results.variables import CONCENTRATION, TEXT, TIME, Output, cf_unit
from wasp1d.river.mean_year import start_notes
from wasp1d.river.surveyed.outline import Outline
from wasp1d.times import HOUR
from wasp1d.version import OUTPUT_FORMAT, VERSION
from wasp1d.wording import tr

Found = TypeVar("Found")

UNTITLED = "wasp1d result"

# What describes the water itself, and not what it carries.
WATER_AT_STATIONS = ("flow", "depth", "velocity", "temperature")
OF_WATER = ("volume", *WATER_AT_STATIONS)

OUTPUTS = {
    "time": Output("time", "local standard time", TIME, True),
    "station_time": Output("station_time", "local standard time of the stations' values", TIME, True),
    "day": Output("day", "start of the calendar day", TIME, True),
    "month": Output("month", "start of the calendar month", TIME, True),
    "month_hours": Output("month", "hours of the month that lie within the run", "h", True),
    "x": Output("cell", "distance from the river's headwater to the cell's centre", "m", True),
    "length": Output("cell", "length of the cell", "m", True),
    "reach": Output("cell", "name of the reach or basin", TEXT, True),
    "river": Output("cell", "name of the river", TEXT, True),
    "flows_into": Output("cell", "index of the cell that takes this one's outflow, or -1", "1", True),
    "flow": Output("time cell", "flow that leaves the cell", "m3 s-1"),
    "depth": Output("time cell", "mean depth", "m"),
    "level": Output("time cell", "water level, on the datum of the bed", "m"),
    "velocity": Output("time cell", "mean velocity", "m s-1"),
    "temperature": Output("time cell", "water temperature", "degC"),
    "volume": Output("time cell", "volume of water in the cell", "m3"),
    "do_saturation": Output("time cell", "dissolved oxygen in balance with the air", CONCENTRATION),
    "mass_mean": Output("state month cell", "monthly mean of the mass in the cell", "kg"),
    "threshold": Output("threshold", "dissolved oxygen threshold", CONCENTRATION, True),
    "hours_below": Output("threshold month cell", "hours with dissolved oxygen below the threshold", "h"),
    "limit": Output("limit", "state that has a limit under [aeration]", TEXT, True),
    "hours_outside": Output("limit month cell", "hours for which the limit was broken", "h"),
    "dry": Output("time cell", "1 where the bed is dry, so that its concentrations are those of no water"),
    "hours_dry": Output("month cell", "hours for which the bed was dry, which count in no statistic", "h"),
    "station_dry": Output("station_time station", "1 where the bed is dry at the station"),
    "station_hours_dry": Output("month station", "hours for which the bed was dry at the station", "h"),
    "station_hours_outside": Output("limit month station", "hours for which it was broken at the station", "h"),
    "state": Output("state", "name of the state or tracer", TEXT, True),
    "term": Output("term", "name of the budget term", TEXT, True),
    "budget": Output(
        "state term",
        "mass over the run, positive where it adds to the state; the terms before residual add up to it",
        "kg",
    ),
    "budget_reach": Output("budget_reach", "name of the reach or basin", TEXT, True),
    "reach_budget": Output("state term budget_reach", "the budget of each reach, with its neighbours' terms", "kg"),
    "heat_budget": Output("term", "heat over the run, positive where it warms the water, counted from 0 degC", "MJ"),
    "heat_reach_budget": Output("term budget_reach", "the heat budget of each reach, with its neighbours' terms", "MJ"),
    "passed": Output("state cell", "mass that left the cell downstream over the run", "kg"),
    "station": Output("station", "name of the station", TEXT, True),
    "station_x": Output("station", "distance from the river's headwater to the station", "m", True),
    "station_river": Output("station", "river on which the station stands", TEXT, True),
    "observation_time": Output(
        "observation", "local standard time of the observation, or the middle of its span", TIME, True
    ),
    "observation_span": Output("observation", "time over which the observation is a mean, or 0", "h", True),
    "observation_station": Output("observation", "station of the observation", TEXT, True),
    "observation_state": Output("observation", "what was observed", TEXT, True),
    "observation_limit": Output(
        "observation", "detection limit, where the result was below it; in the unit of its state"
    ),
    "observed": Output("observation", "observed value, in the unit of its state"),
    "simulated": Output("observation", "simulated value to compare with the observed one, in the unit of its state"),
    "withdrawal": Output("withdrawal", "name of the withdrawal", TEXT, True),
    "shortfall": Output("day withdrawal", "water asked for and not there", "m3"),
    "aerator": Output("aerator", "name of the aerator", TEXT, True),
    "aerator_hours": Output("day aerator", "hours for which the aerator ran", "h"),
    "aerator_oxygen": Output("day aerator", "oxygen that the aerator put into the water", "kg"),
    "aerator_energy": Output("day aerator", "energy that the aerator used", "kW h"),
    "oxygen_supplied": Output("", "oxygen put into the water to hold the target", "kg"),
    "oxygen_by_month": Output("month cell", "oxygen put into the cell to hold the target", "kg"),
    "oxygen_by_day": Output("day", "oxygen put in to hold the target, without the filling when a season opens", "kg"),
    "oxygen_to_fill": Output("day", "oxygen that filled the reaches up to the target when a season opened", "kg"),
    "rated_by_day": Output(
        "day", "clean-water oxygen that delivers oxygen_by_day, where air can reach the target", "kg"
    ),
    "oxygen_rated_peak_by_day": Output("day", "most clean-water oxygen that the target took at one time", "kg h-1"),
    "oxygen_rated_peak": Output(
        "cell", "most clean-water oxygen that the target took in the cell at one time", "kg h-1"
    ),
    "oxygen_rated_refill": Output("cell", "most clean-water oxygen that brought DO back after a daily pause", "kg"),
    "hours_aerated": Output("day", "hours for which the target was held", "h"),
    "hours_out_of_reach": Output("day", "hours for which the target was at or above what air can reach", "h"),
    "least_transfer": Output("day", "lowest share of its rating that equipment would deliver at the target"),
    "restart_memory": Output("memory", "the solver's own cells at the end, for a run that continues this one"),
}


_LIMIT_KEYS = ("limits", "reaches", "compliance", "period")  # of [aeration], by which a single run is judged too


def once_a_case(describe: Callable[[Case], Found]) -> Callable[[Case], Found]:
    """A case never changes, however many runs are made of it."""
    known: dict[int, Found] = {}  # by the id of each living case, since a case has no hash

    def described(case: Case) -> Found:
        if id(case) not in known:
            weakref.finalize(case, known.pop, id(case), None)
            known[id(case)] = describe(case)
        return known[id(case)]

    return described


@once_a_case
def substances(case: Case) -> Mapping[str, Output]:
    """Each state, tracer and named sum of states, each diagnostic that the case uses, and each other output."""
    meanings = {state.name: state.meaning or state.name for state in case.model.states}
    meanings |= {tracer.name: f"tracer {tracer.name}" for tracer in case.tracers}
    meanings |= {name: f"sum of {', '.join(parts)}" for name, parts in case.model.totals.items()}
    outputs = {name: Output("time cell", meaning, cf_unit(case.unit_of(name))) for name, meaning in meanings.items()}
    return outputs | diagnostics(case, (*case.substances, *case.formulas))


def diagnostics(case: Case, names: Collection[str]) -> dict[str, Output]:
    chosen = (each for each in (*case.diagnostics.values(), *case.formulas.values()) if each.name in names)
    return {each.name: Output("time cell", each.meaning or each.name, cf_unit(each.unit)) for each in chosen}


def other_units(attrs: Mapping[Any, Any]) -> dict[str, str]:
    """By a result's attributes, the substances that are not in mg/L. Only masses on the bed are among its `state`."""
    return dict(json.loads(attrs.get("other_units", "{}")))


def of_modules(attrs: Mapping[Any, Any], kind: str) -> list[str]:
    """By a result's attributes, the names of one kind.

    "on_bed" are the states on the bed, "properties" those in the water that are not in mg/L, and "worked_out" the
    outputs that are no sums of states.
    """
    return str(attrs.get(kind, "")).split()


def is_level(attrs: Mapping[Any, Any], name: str = "level") -> bool:
    """By a result's attributes, whether this name stands for the water level, and not for a tracer."""
    return name == "level" and "levels" in attrs


def refuse_clashes(case: Case, taken: Collection[str], study: str) -> None:
    """A state's own variables would overwrite one of the study's."""
    for state in case.state_names:
        if state in taken or f"{state}_mean" in taken:
            key = in_file(case, "kinetics.model" if state in case.model.state_names else f"tracer.{state}")
            raise InputError(
                tr(
                    '{key}: {study} has a variable of this name; use another, such as "{state}_tracer"',
                    key=key,
                    study=study,
                    state=state,
                )
            )


def provenance(case: Case, kind: str, warnings: Iterable[Message] = ()) -> dict[str, Any]:
    """A result's global attributes. `kind` is the command that makes such a file."""
    return {
        "Conventions": "CF-1.11",
        "title": case.title or UNTITLED,
        "source": f"wasp1d {VERSION}",
        "history": f"wasp1d {kind}",
        "kind": kind,
        "wasp1d_version": VERSION,
        "format": OUTPUT_FORMAT,
        "model": case.model.name,
        **({} if case.language == "en" else {"language": case.language}),
        **({} if case.time.utc_offset is None else {"utc_offset_hours": case.time.utc_offset / HOUR}),
        **({"currency": case.costs.currency} if case.costs and case.costs.currency else {}),
        **({"electricity": case.costs.electricity} if case.costs else {}),
        **_description(case),
        **({} if kind == "run" else described_inputs(case)),  # a study's many runs do without
        **as_attributes("notes", [*(note.message for note in case.notes if not note.warning), *start_notes(case)]),
        **as_attributes("warnings", [*(note.message for note in case.notes if note.warning), *warnings]),
    }


described_inputs = once_a_case(inputs_attribute)


@once_a_case
def _description(case: Case) -> dict[str, str]:
    units = {name: case.unit_of(name) for name in (*case.model.state_names, *case.diagnostics, *case.formulas)}
    others = [state.name for state in case.model.states if state.unit != "mg/L" and not state.on_bed]
    kinds = {"properties": others, "on_bed": case.model.on_bed, "worked_out": case.formulas}
    return {
        **Grading.of_case(case).attributes,
        "other_units": json.dumps({name: unit for name, unit in units.items() if unit != "mg/L"}),
        **{kind: " ".join(names) for kind, names in kinds.items() if names},
        **({"levels": "in m, on the datum of the bed"} if case.has_level else {}),
        **Outline.of(case).attributes,
        "case": case.resolved(),
        "layout": layout(case),
        "limits": json.dumps({key: getattr(case.aeration, key) for key in _LIMIT_KEYS}, default=dict),
        "input_sha256": json.dumps(dict(case.files), ensure_ascii=False),
    }
