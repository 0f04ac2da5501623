"""The sections that hold for the whole case: time, grid, kinetics, tracers and environment."""

from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from wasp1d.case import diagnostics as of_model
from wasp1d.case.inputs.kinds import (
    LENGTH,
    NAME,
    Choice,
    Degrees,
    Duration,
    Flag,
    Moment,
    Number,
    UtcOffset,
)
from wasp1d.case.inputs.section import Kind, Section, as_table, check_keys, check_unique_names, entries, key, kinds_of
from wasp1d.case.inputs.totals import Split
from wasp1d.case.inputs.varying import Humidity, Lasting, Varying
from wasp1d.case.schema.modules import read_modules
from wasp1d.case.schema.names import name_error
from wasp1d.case.schema.network import NEWER_KEYS, Basin, Reach
from wasp1d.case.schema.properties import not_below_freezing, state_from
from wasp1d.case.series import Series
from wasp1d.case.source.place import Place
from wasp1d.kinetics import MODELS, Diagnostic, Model, Parameter
from wasp1d.kinetics.diagnostics import parameters_of, weights_of
from wasp1d.kinetics.system import BED
from wasp1d.times import DAY, seconds
from wasp1d.wording import tr

ParameterKinds = dict[str, tuple[Parameter, Kind]]
_NONE = Series.of(0, "1")
_SUPERSATURATED = 1.05  # as a hygrometer may read in fog


class Time(Section):
    start: datetime = key(Moment(), "When the run starts. A bare date means its midnight")
    end: datetime = key(Moment(), "When the run ends")
    output_every: float = key(Duration(1), "Time between saved results", DAY)
    max_step: float | None = key(Duration(), "A cap on the step, which the solver otherwise chooses", None)
    tolerance: float = key(Number(above=True), "Factor on the solver's error tolerance. Smaller is more accurate", 1.0)
    utc_offset: float | None = key(UtcOffset(), "Local standard time, to which times with a zone are converted", None)

    @property
    def span(self) -> tuple[float, float]:
        """Start and end, in the seconds that series use."""
        return seconds(self.start), seconds(self.end)


class Grid(Section):
    cell_length: float | None = key(LENGTH, "Length of a cell. Left out: the main river's length / 200", None)


class Tracer(Section):
    name: str = key(NAME, "Its name in inflows and in the output")
    decay: float = key(Number("1/d"), "First-order decay at 20 °C", 0.0)
    theta: float = key(Number("1", 0.5, 2), "Temperature coefficient of the decay", 1.0)
    bed_activity: float = key(Number(), "Adds this times U/H (m/s over m) to the decay in 1/d", 0.0)
    settling: float = key(Number("m/d"), "Settling velocity", 0.0)


class Environment(Section):
    temperature: Series | None = key(Varying("degC", -5, 60), "Water temperature. Required if a rate uses it", None)
    elevation: Series = key(Varying("m", -500, 7000), "Height above sea level, for saturation", Series.of(0, "m"))
    salinity: Series = key(Varying("g/kg", 0, 300), "Salinity, for saturation", Series.of(0, "g/kg"))
    wind: Series = key(Varying("m/s", 0, 100), "Wind speed at 10 m, for a reaeration formula", Series.of(0, "m/s"))
    light: Series | None = key(Varying("W/m2", 0, 2000), "Solar radiation at the surface", None)
    photoperiod: Series = key(Varying("1", 0, 1), "Lit share of the day, for daily mean light", Series.of(1, "1"))
    do_saturation: Series | None = key(Varying("mg/L", 0, 100), "Oxygen saturation, in place of the formula", None)
    prescribed_do: Series | None = key(Varying("mg/L", 0, 100), "Sets DO outright, up or down", None)
    latitude: float | None = key(Degrees("1", -90, 90), "Degrees north, to compute light where none is given", None)
    longitude: float | None = key(
        Degrees("1", -180, 180, sides=("e east 东经", "w west 西经")),
        "Degrees east, to compute light where none is given",
        None,
    )
    cloud: Series = key(Varying("1", 0, 1), "Share of the sky under cloud, for computed light and for heat", _NONE)
    shade: Series = key(Varying("1", 0, 1), "Share of the light that banks and trees block", _NONE)
    air_temperature: Series | None = key(Varying("degC", -70, 60), "Temperature of the air. Required for heat", None)
    dew_point: Series | None = key(Varying("degC", -80, 40), "Dew point of the air. Heat needs it, or humidity", None)
    humidity: Series | None = key(Humidity("1", 0, _SUPERSATURATED), "Relative humidity, in place of dew_point", None)

    @property
    def has_light(self) -> bool:
        return self.light is not None or (self.latitude is not None and self.longitude is not None)

    def has_mean_light(self, start: float, end: float) -> bool:
        """Whether the light that is given for this span is a mean over day and night."""
        return self.light is not None and (self.photoperiod.constant != 1 or _is_daily(self.light, start, end))


@lru_cache(maxsize=16)  # each reach asks it of the same long record
def _is_daily(series: Series, start: float, end: float) -> bool:
    times = np.union1d([start, end], series.knots(start, end))
    return bool(end - start >= DAY and np.median(np.diff(times)) > DAY / 2)


class Chemistry(NamedTuple):
    """The model, its parameters and the tracers: what the other sections need to know their own keys."""

    model: Model
    modules: tuple[str, ...]
    kinds: ParameterKinds
    parameters: dict[str, float | str]
    parameter_series: dict[str, Series]
    tracers: tuple[Tracer, ...]
    states: tuple[str, ...]
    declared: Mapping[str, Diagnostic]  # the model's, but for those that give way to another name
    diagnostics: Mapping[str, Diagnostic]  # those of them that the parameters leave on
    used: Mapping[str, bool]  # and those that the case names, with whether it gives them for some water

    @property
    def formulas(self) -> dict[str, Diagnostic]:
        return of_model.formulas(self.model, self.states)

    @property
    def substances(self) -> tuple[str, ...]:
        """What a run follows: states, totals of them, and the diagnostics that the case uses."""
        return (*self.states, *self.model.totals, *self.used)

    @property
    def units(self) -> dict[str, str]:
        """Of all that may be observed."""
        own = {name: each.unit for name, each in {**self.declared, **self.formulas}.items()}
        return {name: self.model.state(name).unit for name in (*self.states, *self.model.totals)} | own

    @property
    def carried(self) -> dict[str, str]:
        """And of each that an inflow may give."""
        outputs = {**self.declared, **self.formulas}
        left_out = {*self.model.on_bed, *(name for name, each in outputs.items() if not (each.shares or each.gives))}
        return {name: unit for name, unit in self.units.items() if name not in left_out}

    def from_outputs(
        self, given: Mapping[str, Series], around: Mapping[str, Series], place: Place
    ) -> dict[str, Series]:
        """With a state in place of each output that stands for one, as pH does. `around` has what is not given."""
        states = {name: series for name, series in given.items() if name not in self.formulas}
        for name in given.keys() - states.keys() if not place.has_problem else ():
            output = self.formulas[name]
            known = {key: each for key, each in around.items() if key not in output.gives} | dict(given)
            states |= state_from(output, known, self.model, self.parameters, place / name)
        return states

    def to_states(self, given: dict[str, Series], unit: str, table: dict[str, Any], place: Place) -> dict[str, Series]:
        """Concentrations or loads by state, with each total or diagnostic replaced by the states that it stands for."""
        if "temperature" in given:
            given["temperature"] = not_below_freezing(given["temperature"], place / "temperature")
        for total, parts in self.model.totals.items():
            if total not in given:
                continue
            if both := [part for part in parts if part in given]:
                (place / total).problem(
                    tr("is the sum of {parts:list}; give it or {part}, not both", parts=parts, part=both[0])
                )
            amount = given.pop(total)
            given |= {part: amount.scaled(share) for part, share in self._shares(total).items()}
        for name, amount in [(name, given.pop(name)) for name in self.declared if name in given]:
            if name in self.diagnostics and not place.has_problem:
                diagnostic = self.diagnostics[name]
                weights = weights_of(self.model, diagnostic, self.parameters)
                receivers = {receiver: self._shares(receiver) for receiver in diagnostic.shares}
                with (place / name).recording_errors():
                    given |= Split(diagnostic, weights, receivers, unit, table, place / name).states(amount, given)
        return given

    def _shares(self, name: str) -> dict[str, float]:
        """The states in one unit of a state or a total."""
        shares = {part: float(self.parameters[key]) for part, key in self.model.totals.get(name, {}).items()}
        return {part: share / (sum(shares.values()) or 1.0) for part, share in shares.items()} or {name: 1.0}

    def note_absent(self, given: Collection[str], table: dict[str, Any], place: Place) -> None:
        """Water needs its oxygen stated. Other states may be left at 0."""
        left_out = (self.model.state(name) for name in self.states if name not in given)
        absent = [state.name for state in left_out if state.start != "headwater" and not state.on_bed]
        if "do" in absent and self.model.has_oxygen:
            absent.remove("do")
            if not any(name.lower().strip() == "do" for name in table):
                (place / "do").problem(
                    tr("is missing; give the dissolved oxygen in mg/L, since 0 is never a safe guess")
                )
        if absent:
            place.note("case.left_at_zero", states=absent)


def read_time(table: Any, place: Place) -> Time:
    if isinstance(table, dict) and "utc_offset" in table:
        place.reading.utc_offset = UtcOffset().read(table["utc_offset"], place / "utc_offset")
    time = Time.read(table, place)
    if time.start and time.end:
        if time.end > time.start:
            place.reading.run = time.span
        else:
            (place / "end").problem(
                tr("found {end}; expected a time after the start, {start}", end=time.end, start=time.start)
            )
    return time


def read_environment(table: Any, place: Place) -> Environment:
    """prescribed_do comes last, since in percent of saturation it depends on the rest."""
    table = dict(as_table(table, place))
    prescribed = table.pop("prescribed_do", None)
    environment = place.reading.environment = Environment.read(table, place)
    if prescribed is None:
        return environment
    kind = kinds_of(Environment)["prescribed_do"]
    return environment.copy_with(prescribed_do=kind.read(prescribed, place / "prescribed_do"))


def read_chemistry(tree: dict[str, Any], top: Place) -> Chemistry | None:
    """None if the model is unknown, since then nothing can be said of most other keys."""
    place = top / "kinetics"
    table = as_table(tree.get("kinetics", {}), place)
    model = table.get("model", "eutro")
    if not isinstance(model, Model):
        model = MODELS.get(Choice(*MODELS).read(model, place / "model"))
    elif errors := list(_name_errors(model)):
        for error in errors:
            (place / "model").problem(error)
        return None
    if model is None or (extended := read_modules(table, model, place)) is None:
        return None
    model, modules = extended
    kinds = _parameter_kinds(model)
    check_keys(table, place, kinds, ("model", "modules"))
    given, series = _read_parameters(table, kinds, place)
    parameters = model.defaults | given
    for total, parts in model.totals.items():
        whole = sum(float(parameters[name]) for name in parts.values())
        if whole == 0:
            place.problem(
                tr(
                    "{shares:list} are all 0; expected shares of {total} that add up to 1",
                    shares=parts.values(),
                    total=total,
                )
            )
        elif abs(whole - 1) > 1e-9:
            place.warn("case.shares_scaled", shares=parts.values(), total=whole)
    tracers = _read_tracers(tree.get("tracer", []), model, top / "tracer")
    states = (*model.state_names, *(tracer.name for tracer in tracers))
    declared = of_model.declared(model, states, top.reading.cod_basis)
    used = of_model.in_use(tree, declared, top.reading.cod_basis)
    diagnostics = of_model.available(model, declared, used, parameters, place)
    of_model.check_basis(declared, states, used if "bod5_ratio" in kinds else (), table, top)
    return Chemistry(model, modules, kinds, parameters, series, tracers, states, declared, diagnostics, used)


def _name_errors(model: Model) -> Iterator[str]:
    """A user's model shares its tables with other keys, and one number must not be read as two things."""
    substances, parameters = [*model.state_names, *model.totals], [parameter.name for parameter in model.parameters]
    named = [name for name in substances if not (name == "temperature" and model.has_heat)]
    yield from (
        tr("among the states, {error}", error=error) for name in named if (error := name_error(name, substances))
    )
    outputs = [each.name for each in model.outputs]
    yield from (
        tr("among the outputs, {error}", error=error)
        for name in outputs
        if (error := name_error(name, substances + outputs))
    )
    keys = {"model", "load", *kinds_of(Reach), *kinds_of(Basin), *kinds_of(Environment)} - set(NEWER_KEYS)
    for name in sorted(keys.intersection(parameters)):
        yield tr(
            'among the parameters, "{name}" is taken by a key of a reach, a basin or [kinetics]; choose another name',
            name=name,
        )


@lru_cache(maxsize=16)
def _parameter_kinds(model: Model) -> ParameterKinds:
    return {parameter.name: (parameter, _kind_of(parameter)) for parameter in model.parameters}


def _kind_of(parameter: Parameter) -> Kind:
    if isinstance(parameter.default, bool):
        return Flag(parameter.unit, *parameter.bounds)
    if not parameter.choices:
        return (Lasting if parameter.name in BED else Number)(parameter.unit, *parameter.bounds)
    if not parameter.unit:
        return Choice(*parameter.choices)
    return Number(parameter.unit, *parameter.bounds, names={choice: choice for choice in parameter.choices})


def require_oxygen(model: Model, place: Place) -> None:
    if not model.has_oxygen:
        place.problem(tr('needs a model with oxygen, and "{name}" has none', name=model.name))


def _read_parameters(
    table: dict[str, Any], kinds: ParameterKinds, place: Place
) -> tuple[dict[str, float | str], dict[str, Series]]:
    """The model's parameters that a table sets, and the series of those that vary. Their number is the run's mean."""
    varying: dict[str, Series] = {}
    found, run = {}, place.reading.run or (0.0, 0.0)
    for name in table:
        if name in kinds:
            parameter, kind = kinds[name]
            value = found[name] = kind.read(table[name], place / name)
            if isinstance(value, Series):
                varying |= {name: value} if len(value.values) > 1 and value.constant is None else {}
                found[name], value = value.mean(*run), value.extremes(*run)[1]
            if parameter.usual and isinstance(value, float) and value != 0:  # 0 turns a process off
                low, high = parameter.usual
                if value < low or value > high:
                    (place / name).warn("case.unusual_value", value=value, low=low, high=high)
    return found, varying


def read_overrides(table: dict[str, Any], chemistry: Chemistry, place: Place) -> dict[str, Any]:
    """The parameters and environment that a reach or basin sets for itself."""
    kinds = {name: kind for name, kind in kinds_of(Environment).items() if name not in chemistry.kinds}
    environment = {name: kinds[name].read(value, place / name) for name, value in table.items() if name in kinds}
    for total, parts in chemistry.model.totals.items():
        for name in set(parts.values()).intersection(table):
            (place / name).problem(tr("splits the {total} of every inflow; set it under [kinetics]", total=total))
    parameters, series = _read_parameters(table, chemistry.kinds, place)
    for name in (name for name in chemistry.diagnostics if chemistry.used.get(name)):
        for read in parameters_of(chemistry.model, chemistry.diagnostics[name]):
            if parameters.get(read, chemistry.parameters[read]) != chemistry.parameters[read]:
                (place / read).warn("laboratory.set_by_reach", name=name, value=chemistry.parameters[read])
    return {"parameters": parameters, "parameter_series": series, "environment": environment}


def _read_tracers(tables: Any, model: Model, place: Place) -> tuple[Tracer, ...]:
    found = [(Tracer.read(table, at), at) for table, at in entries(tables, place)]
    check_unique_names((tracer.name, at) for tracer, at in found)
    own = {*model.state_names, *model.totals}
    names = own | {tracer.name for tracer, _ in found}
    for tracer, at in found:
        if tracer.name in own:
            (at / "name").problem(
                tr('is a state of the {name} model; choose another name, or model = "none"', name=model.name)
            )
        elif tracer.name == "do":
            (at / "name").problem(tr('"do" is taken by the dissolved oxygen of a model; choose another name'))
        elif tracer.name and (error := name_error(tracer.name, names)):
            (at / "name").problem(error)
    return tuple(tracer for tracer, _ in found if tracer.name)
