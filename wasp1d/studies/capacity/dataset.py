"""The allowances as a Dataset."""

from __future__ import annotations

import json
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from wasp1d.case import Case
from wasp1d.messages import Message, as_attributes, beyond_notes, read_messages
from wasp1d.results import metadata
from wasp1d.results.store import Result
from wasp1d.results.variables import CONCENTRATION, TEXT, Output, cf_unit
from wasp1d.studies.capacity.allowance import UNLIMITED, Allowance
from wasp1d.studies.capacity.controls import worst
from wasp1d.studies.capacity.restating import parts_of
from wasp1d.studies.capacity.warnings import warnings_of

if TYPE_CHECKING:
    import xarray as xr

LOAD = "kg d-1"
# In a meaning, {first} is the first of the scaled states, {state} the limited one and {profile} the profile's kind.
OUTPUTS = {
    "source": Output("source", "name of the outfall", TEXT, coordinate=True),
    "state": Output("state", "state whose loads are scaled", TEXT, coordinate=True),
    "unit": Output("source", "control unit, by the next limit downstream", TEXT, coordinate=True),
    "load": Output("source", "present load of {first}", LOAD),
    "allowed": Output("source", "allowed load of {first}", LOAD),
    "cut": Output("source", "cut needed in the load of {first}", LOAD),
    "spare": Output("source", "room for more load of {first}", LOAD),
    "reserve": Output("source", "safety margin held back from the load of {first}", LOAD),
    "allowed_unaerated": Output("source", "load that would be allowed without aeration", LOAD),
    "load_by_state": Output("source state", "present load", LOAD),
    "allowed_by_state": Output("source state", "allowed load", LOAD),
    "cut_by_state": Output("source state", "cut needed in the load", LOAD),
    "source_flow": Output("source", "mean flow of the outfall", "m3 s-1"),
    "status": Output("source", "what set the allowed load", TEXT),
    "control": Output("control", "station or reach with a limit", TEXT, coordinate=True),
    "limit": Output("control", "limit on {state}", CONCENTRATION),
    "limit_class": Output("control", "class that gave the limit", TEXT),
    "control_x": Output("control", "where the value with the allowed loads is worst", "m"),
    "control_cell": Output("control", "index of the cell at control_x"),
    "verdict": Output("control", "met, binding, dry, or over even with the least loads", TEXT),
    "cell_limit": Output("cell", "limit on {state} in the cell", CONCENTRATION),
    "month": Output("month", "month of the year", coordinate=True),
    "load_by_month": Output("month source state", "present load", LOAD),
    "allowed_by_month": Output("month source state", "allowed load", LOAD),
    "status_by_month": Output("month source", "what set the allowed load", TEXT),
} | {
    f"{name}_{loads}": Output(dims, f"{meaning} with the {loads} loads", CONCENTRATION)
    for loads in ("least", "present", "allowed")
    for name, dims, meaning in (
        ("with", "control", "{state}"),
        ("profile", "cell", "{profile} {state}"),
        ("history", "control time", "{state}"),
    )
}


def to_result(case: Case, found: list[Allowance], unaerated: list[Allowance]) -> Result:
    """Month by month, the variables without a month are those of the tightest one."""
    result, index = Result(), min(range(len(found)), key=lambda each: _tightness(found[each]))
    chosen, controls = found[index], found[index].controls
    asked = controls.asked
    condition, reading = chosen.condition.description, chosen.readings["allowed"]
    values = _outfalls(chosen) | _controls(chosen)
    if unaerated:
        values["allowed_unaerated"] = unaerated[index].allowed[:, 0]
    if chosen.condition.month:
        condition = Message("capacity.tightest_month", condition=condition)
        values["month"] = np.array([each.condition.month for each in found], dtype=np.int32)
        for name in ("load", "allowed", "status"):
            values[f"{name}_by_month"] = [getattr(each, name) for each in found]
    names = {"first": chosen.states[0], "state": controls.state, "profile": reading.profile_kind}
    outputs = {name: each._replace(meaning=each.meaning.format(**names)) for name, each in OUTPUTS.items()}
    own_unit = {name: each._replace(unit=cf_unit(controls.unit)) for name, each in outputs.items()}
    result.put(
        {name: own_unit[name] if each.unit == CONCENTRATION else each for name, each in outputs.items()}, **values
    )
    cells = {name: getattr(controls.mesh.grid, name) for name in ("x", "length", "reach", "river", "flows_into")}
    result.put(metadata.OUTPUTS, **cells, **({"time": reading.times} if len(reading.times) else {}))
    result.attrs = metadata.provenance(case, "capacity", warnings_of(found, unaerated)) | {
        "limited_state": controls.state,
        "share": asked.share,
        "margin": asked.margin,
        "do_floor": asked.do_floor or 0.0,
        "profile": reading.profile_kind,
        **as_attributes("condition", [condition]),
        "changes": json.dumps(chosen.changes, ensure_ascii=False),
    }
    result.attrs |= {"tightest_month": chosen.condition.month} if chosen.condition.month else {}
    return result


def by_pollutant(case: Case, results: list[Result]) -> xr.Dataset:
    """The results along `state`. A place that has no limit on a pollutant has NaN and empty text there."""
    import xarray as xr

    states = [result.attrs["limited_state"] for result in results]
    datasets = [result.to_dataset() for result in results]
    controls = list(dict.fromkeys(name for result in results for name in result["control"]))
    absent: Any = {"verdict": "", "limit_class": "", "control_cell": -1}
    datasets = [each.reindex(control=np.array(controls, dtype=object), fill_value=absent) for each in datasets]
    whole = xr.concat(datasets, "state", data_vars="all", coords=["unit"], join="outer", compat="override")
    words = {"first": "the pollutant", "state": "the pollutant", "profile": results[0].attrs["profile"]}
    for name in OUTPUTS.keys() & whole.variables.keys():
        whole[name].attrs["long_name"] = OUTPUTS[name].meaning.format(**words)
        if len({each[name].attrs.get("units") for each in datasets}) > 1:
            del whole[name].attrs["units"]

    warnings = [beyond_notes(read_messages(result.attrs), case.notes) for result in results]
    common = [warning for warning in warnings[0] if all(warning in own for own in warnings)]
    named = [
        Message("capacity.of_state", state=state, text=warning)
        for state, own in zip(states, warnings, strict=True)
        for warning in own
        if warning not in common
    ]
    shares = [result["allowed"].sum() / max(result["load"].sum(), 1e-300) for result in results]
    whole.attrs = results[int(np.argmin(shares))].attrs | metadata.provenance(case, "capacity", common + named)
    whole.attrs["limited_state"] = ", ".join(states)
    for index, result in enumerate(results):
        whole.attrs |= as_attributes(f"condition_{index}", read_messages(result.attrs, "condition"))
    parts = {state: set(parts_of(case, state)) for state in states}
    pairs = [(a, b) for a, b in combinations(states, 2) if parts[a] <= parts[b] or parts[b] <= parts[a]]
    whole.attrs |= as_attributes("overlaps", [Message("capacity.overlapping", states=pair) for pair in pairs])
    return whole


def _tightness(found: Allowance) -> tuple[float, float]:
    """The allowed share of the present load, among the outfalls that a limit constrains."""
    limited = ~np.isin(found.status, UNLIMITED)
    allowed, present = found.allowed[limited].sum(), found.load[limited].sum()
    return (allowed / present if present else np.inf), (allowed if limited.any() else np.inf)


def _outfalls(found: Allowance) -> dict[str, object]:
    outfalls, excess = found.outfalls, found.load - found.allowed
    loads = {"load": found.load, "allowed": found.allowed, "cut": excess.clip(min=0)}
    others = {"spare": (found.allowed - found.load).clip(min=0), "reserve": outfalls.loads(found.reserve)}
    return (
        {"source": outfalls.names, "state": found.states, "unit": found.controls.units}
        | {name: by_state[:, 0] for name, by_state in (loads | others).items()}
        | {f"{name}_by_state": by_state for name, by_state in loads.items()}
        | {"source_flow": outfalls.flow, "status": found.status}
    )


def _controls(found: Allowance) -> dict[str, object]:
    controls, parent = found.controls, found.controls.mesh.parent.astype(np.int32)
    values: dict[str, object] = {"control": controls.names, "limit": controls.limits, "limit_class": controls.classes}
    for loads, reading in found.readings.items():
        by_point = worst(reading.values, controls.state)
        values |= {f"with_{loads}": by_point[controls.worst_points(by_point)], f"profile_{loads}": reading.profile}
        if len(reading.times):
            values[f"history_{loads}"] = reading.history.T
    points = controls.worst_points(worst(found.readings["allowed"].values, controls.state))
    cells = parent[[*(max(seen, key=seen.__getitem__) for seen in controls.seen), *controls.cells]]
    over, binding = (np.bincount(controls.control_of, each) > 0 for each in (found.over, found.binding))
    dry = np.isnan(worst(found.readings["allowed"].values, controls.state)[points])
    verdicts = np.select([over, binding, dry], ["over", "binding", "dry"], "met")
    limits = np.full(controls.mesh.grid.count, np.nan)
    limits[parent[controls.cells]] = controls.point_limits[len(controls.stations) :]
    values |= {"control_x": controls.x[points], "control_cell": cells[points]}
    return values | {"verdict": verdicts, "cell_limit": limits}
