"""From a dotted key to what it stands for in a checked case, and back."""

from collections.abc import Iterator, Mapping
from typing import Any

from wasp1d.case.inputs.places import Point
from wasp1d.case.inputs.section import Section, kinds_of, usual_name
from wasp1d.case.inputs.varying import Varying
from wasp1d.case.inputs.wet_weather.runoff import Runoff
from wasp1d.case.schema.case_data import CaseData
from wasp1d.case.schema.network import Basin, Inflow, Reach, headwater_key
from wasp1d.case.series import Series
from wasp1d.case.source.dotted import RIVER_LISTS, steps_to, value_at
from wasp1d.case.source.place import Place, Reading, Steps
from wasp1d.case.source.toml_text import shown
from wasp1d.errors import InputError
from wasp1d.kinetics.model import PER_MG_L
from wasp1d.units import parse
from wasp1d.wording import located, suggestion, tr

_FIELDS = {kind: f"{kind}s" for kind in RIVER_LISTS if kind != "tributary"} | {"reach": "reaches"}  # of a River


def number_at(case: CaseData, key: str) -> float:
    try:
        steps, _ = steps_to(case.document.tree, key)
        if steps[-1] == "scale":
            _find(case, steps[:-1])
            scale = value_at(case.document.tree, steps)
            return 1.0 if scale is None else parse(scale, "1")
        value = _find(case, steps)
    except InputError as error:
        raise InputError(located(key, error)) from None
    if isinstance(value, Series):
        if value.constant is None:
            raise InputError(tr("{key}: varies in time, so it has no single value; {key}.scale has one", key=key))
        return value.constant
    if isinstance(value, int | float):
        return float(value)
    found = (
        tr("is {found}", found=shown(value))
        if isinstance(value, str)
        else tr("is not set")
        if value is None
        else tr("is not one value")
    )
    raise InputError(tr("{key}: {found}; give it a number first", key=key, found=found))


def written(case: CaseData, key: str) -> Any:
    """A key's value as the case file has it, or None."""
    return value_at(case.document.tree, steps_to(case.document.tree, key)[0])


def misspelling(case: CaseData, steps: Steps) -> str | None:
    """What is wrong with a key that the case does not give, if it could never give it."""
    for end, step in enumerate(steps):
        keys = _keys(case, _find(case, steps[:end]))
        if isinstance(step, str) and step not in keys:
            return (
                tr("is not a known key; {hint}", hint=_hint(step, keys))
                if keys and step not in ("model", "modules", "file")
                else None
            )
    return None


def series_of(case: CaseData) -> Iterator[tuple[str, Series]]:
    def below(key: str, node: Any) -> Iterator[tuple[str, Series]]:
        if isinstance(node, Series):
            yield key, node
        elif isinstance(node, Mapping):
            for name, value in node.items():
                yield from below(f"{key}.{name}", value)

    def given(key: str, section: Section) -> Iterator[tuple[str, Series]]:
        own = {name: getattr(section, name) for name in kinds_of(type(section)) if name in section.model_fields_set}
        own |= {**getattr(section, "environment", {}), **getattr(section, "concentrations", {})}
        own |= getattr(section, "parameter_series", {})
        return below(key, own | {"load": getattr(section, "loads", {})})

    yield from below("kinetics", case.parameter_series)
    yield from given("environment", case.environment)
    for river in case.rivers:
        if not river.leaves:
            yield from given(headwater_key(river), river.headwater)
        if river.outlet:
            yield from given(f"tributary.{river.name}.outlet" if river.parent else "outlet", river.outlet)
        for kind in ("reach", "source", "withdrawal", "weir", "gate"):
            for entry in getattr(river, _FIELDS[kind]):
                yield from given(f"{kind}.{entry.name}", entry)
    for basin in case.basins:
        yield from given(f"basin.{basin.name}", basin)


def _find(case: CaseData, steps: Steps) -> Any:
    node: Any = case
    for end, step in enumerate(steps, 1):
        keys = dict(enumerate(node)) if type(node) is tuple else _keys(case, node)
        if step not in keys and step in case.formulas and hasattr(node, "concentrations"):
            keys = {step: _as_stated(case, steps[:end])}
        if step not in keys:
            raise InputError(tr('"{step}" is not a known key here; {hint}', step=step, hint=_hint(str(step), keys)))
        node = keys[step]
    return node


def _as_stated(case: CaseData, steps: Steps) -> Any:
    """An output that some water gives in place of a state, as pH. Only that state is kept, so it is read again."""
    given, unit = value_at(case.document.tree, steps), case.unit_of(str(steps[-1]))
    place = Place(Reading(case.document.files, run=case.time.span, utc_offset=case.time.utc_offset)) / str(steps[-1])
    return None if given is None else Varying(unit).read(given, place)


def _keys(case: CaseData, node: Any) -> Mapping[Any, Any]:
    """What stands below a part of the case, by the names that the file uses."""
    node = node.catchment if isinstance(node, Runoff) else node._asdict() if isinstance(node, Point) else node
    if not isinstance(node, Section):
        return node if isinstance(node, Mapping) else {}
    keys = {name: getattr(node, name) for name in kinds_of(type(node))}
    if isinstance(node, CaseData):
        studies = ("aeration", "costs", "design", "calibration", "ensemble", "capacity")
        keys |= {name: getattr(case, name) for name in ("time", "environment", "initial", *studies)}
        keys["kinetics"] = {**case.parameters, **case.parameter_series}
        keys |= {"grid": {"cell_length": case.cell_length}, "tracer": case.tracers}
        keys |= {"basin": case.basins, "scenario": case.scenarios, "station": case.stations}
        return keys | (_river_keys(case, case.rivers[0]) if case.rivers else {})
    if isinstance(node, Reach | Basin):
        keys |= _keys(case, case.environment_of(node))
        keys |= {**case.parameters, **node.parameters, **case.parameter_series_of(node)}
    if isinstance(node, Inflow | Basin):
        keys["load"] = _amounts(case, node.loads, loads=True)
    if hasattr(node, "concentrations"):
        keys |= _amounts(case, node.concentrations)
    if hasattr(node, "observed"):
        keys["observed"] = node.observed
    return keys | (_river_keys(case, node) if hasattr(node, "headwater") else {})


def _river_keys(case: CaseData, river: Any) -> dict[str, Any]:
    keys = {kind: getattr(river, field) for kind, field in _FIELDS.items()}
    keys["tributary"] = tuple(other for other in case.rivers if other.parent == river.name)
    return keys | {"headwater": river.headwater, "outlet": river.outlet}


def _amounts(case: CaseData, given: Mapping[str, Any], loads: bool = False) -> dict[str, Any]:
    amounts = {state: given.get(state, 0.0) for state in case.state_names}
    for name in (*case.model.totals, *case.diagnostics):
        parts = list(case.weights(name).by_state)
        numbers = [getattr(amounts[part], "constant", amounts[part]) for part in parts]
        if None in numbers:
            amounts[name] = amounts[parts[numbers.index(None)]]
        else:
            amounts[name] = _amount_of(case, name, dict(zip(parts, numbers, strict=True)), loads)
    return amounts


def _amount_of(case: CaseData, name: str, by_state: Mapping[str, float], loads: bool = False) -> float:
    """A substance's concentration from those of the states, or its load from theirs."""
    weights = case.weights(name)
    if loads:
        return float(weights._replace(offset=0.0).of(by_state)) / PER_MG_L[case.unit_of(name)]
    return float(weights.of(by_state))


def _hint(name: str, keys: Mapping[Any, Any]) -> str:
    return suggestion(usual_name(name, keys), map(str, keys))


def pollutants(case: CaseData) -> set[str]:
    """What an inflow may bring that a cut in its load would lessen: no oxygen, and no property of all water."""
    kept = (state.name for state in case.model.states if state.start == "headwater")
    return {*case.substances, *case.diagnostics}.difference(["do", *kept])
