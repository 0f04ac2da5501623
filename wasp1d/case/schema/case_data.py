"""The top level of a case, with every section. The checks work on this, and `Case` adds what a user calls."""

from collections.abc import Mapping
from typing import Any

from wasp1d.case.diagnostics import formulas
from wasp1d.case.inputs.kinds import NAME, Choice, Text, Whole
from wasp1d.case.inputs.section import Section, key
from wasp1d.case.schema.aeration import Aeration, Costs, Scenario
from wasp1d.case.schema.calibration import Calibration, Fitted
from wasp1d.case.schema.capacity import Capacity
from wasp1d.case.schema.design import Design
from wasp1d.case.schema.ensemble import Ensemble
from wasp1d.case.schema.initial import Initial
from wasp1d.case.schema.network import Basin, Inflow, Outlet, Reach, River, Source, Station
from wasp1d.case.schema.settings import Environment, Time, Tracer
from wasp1d.case.series import Series
from wasp1d.kinetics import Diagnostic, Model
from wasp1d.kinetics.diagnostics import Weights, parameters_of, weights_of
from wasp1d.language import LANGUAGES
from wasp1d.messages import Note
from wasp1d.version import CASE_FORMAT


class CaseData(Section):
    """Every number is in its base unit, and every duration in seconds."""

    format: int = key(Whole(1, CASE_FORMAT), "Version of the file format", CASE_FORMAT)
    title: str = key(Text(free=True), "Heading of reports and results", "")
    language: str = key(Choice(*LANGUAGES), "Of reports, summaries and messages: English or Chinese", "en")
    standard: str = key(NAME, 'Source of the quality classes: "GB 3838", "GB 3097" or a file', "GB 3838")
    cod_basis: str = key(
        Choice("dichromate", "permanganate", "bod", "ultimate"),
        'What `cod` stands for, and so which limits apply. "bod" is BOD5, and "ultimate" BOD is graded as `bod5`',
        "dichromate",
    )
    target_class: str | None = key(NAME, "The class to meet. It sets the default limits and targets", None)
    fitted: Mapping[str, Any] = key(
        Fitted(), "What `calibrate` found. Reports call a key fitted while it has the value that is recorded here", {}
    )
    time: Time
    cell_length: float | None  # None among basins
    model: Model  # with its modules
    modules: tuple[str, ...]
    parameters: Mapping[str, float | str]  # of one that varies in time, the mean over the run
    parameter_series: Mapping[str, Series]  # those that vary
    tracers: tuple[Tracer, ...]
    state_names: tuple[str, ...]
    substances: tuple[str, ...]  # the states, the totals of them, and the diagnostics that the case uses
    diagnostics: Mapping[str, Diagnostic]  # all that are output
    environment: Environment
    rivers: tuple[River, ...]  # "main" first, and each before its tributaries
    basins: tuple[Basin, ...]
    stations: tuple[Station, ...]  # of every river, or of the basins
    initial: Initial | None  # None: the river's own state
    aeration: Aeration
    scenarios: tuple[Scenario, ...]
    costs: Costs | None
    design: Design | None
    calibration: Calibration | None
    ensemble: Ensemble | None
    capacity: Capacity | None
    notes: tuple[Note, ...] = ()
    series_as_read: Mapping[str, Series] = {}  # by key, before any total is shared among its parts
    document: Any = None  # the Document that it was read from

    @property
    def reaches(self) -> tuple[Reach, ...]:
        return tuple(reach for river in self.rivers for reach in river.reaches)

    @property
    def sources(self) -> tuple[Source, ...]:
        return tuple(source for river in self.rivers for source in river.sources)

    @property
    def inflows(self) -> tuple[Inflow, ...]:
        return (*(river.headwater for river in self.rivers), *self.sources)

    @property
    def outlets(self) -> tuple[Outlet, ...]:
        return tuple(river.outlet for river in self.rivers if river.outlet)

    @property
    def has_level(self) -> bool:
        """Whether `level` is an output. A tracer of that name keeps it."""
        return any(reach.has_datum for reach in self.reaches) and {"level", "level_mean"}.isdisjoint(self.substances)

    @property
    def is_dynamic(self) -> bool:
        """Whether any reach is."""
        return any(reach.is_dynamic for reach in self.reaches)

    @property
    def has_pumps(self) -> bool:
        """Whether any withdrawal's water comes back."""
        return any(each.into for river in self.rivers for each in river.withdrawals)

    @property
    def reach_names(self) -> tuple[str, ...]:
        """The names in the output's `reach`: those of the reaches, or of the basins."""
        return tuple(reach.name for reach in self.reaches) + tuple(basin.name for basin in self.basins)

    def unit_of(self, substance: str) -> str:
        return (self.diagnostics.get(substance) or self.formulas.get(substance) or self.model.state(substance)).unit

    @property
    def formulas(self) -> dict[str, Diagnostic]:
        """The model's outputs that are no sums of states, but for those that give way to a tracer."""
        return formulas(self.model, self.state_names)

    def weights(self, substance: str, water: Reach | Basin | None = None) -> Weights:
        """A state, total or diagnostic as a sum of states: in that reach, or by the parameters of [kinetics]."""
        if substance not in self.diagnostics:
            return Weights(dict.fromkeys(self.model.totals.get(substance, (substance,)), 1.0))
        parameters = {**self.parameters, **water.parameters} if water else self.parameters
        return weights_of(self.model, self.diagnostics[substance], parameters)

    def is_plain_sum(self, substance: str) -> bool:
        """Whether it has the same weights everywhere and no offset, so that it mixes as its states do."""
        if substance not in self.diagnostics:
            return substance not in self.formulas
        weights, read = self.weights(substance), parameters_of(self.model, self.diagnostics[substance])
        waters: list[Reach | Basin] = [*self.reaches, *self.basins]
        own = (water for water in waters if not water.parameters.keys().isdisjoint(read))
        return not weights.offset and all(self.weights(substance, water) == weights for water in own)

    @property
    def has_temperature(self) -> bool:
        """Whether it is worked out, or given for all the water."""
        waters: list[Reach | Basin] = [*self.reaches, *self.basins]
        return self.model.has_heat or all(self.environment_of(water).temperature for water in waters)

    @property
    def starts_as_given(self) -> bool:
        """Whether [initial] sets the water, which otherwise finds its own start."""
        return self.initial is not None and self.initial.has_water

    def environment_of(self, water: Reach | Basin) -> Environment:
        """The environment with that reach's own keys in place."""
        return self.environment.copy_with(**water.environment) if water.environment else self.environment

    def parameter_series_of(self, water: Reach | Basin) -> dict[str, Series]:
        """The parameters that vary in time in that reach."""
        inherited = {name: series for name, series in self.parameter_series.items() if name not in water.parameters}
        return inherited | dict(water.parameter_series)
