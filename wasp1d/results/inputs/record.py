"""Each value that a run uses, with its unit and its origin. A result carries them as JSON.

They are found from the declarations of the keys and of the model, so a new key or parameter needs nothing here.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from wasp1d.case import Basin, Case, Inflow, Reach, River, Series
from wasp1d.case.inputs.kinds import Degrees, Duration
from wasp1d.case.inputs.section import Section, kinds_of
from wasp1d.case.schema.network import CHANNELS, headwater_key
from wasp1d.case.source.document import file_name, paths_in
from wasp1d.case.source.dotted import river_tables, steps_to, value_at
from wasp1d.case.source.place import Steps
from wasp1d.errors import InputError
from wasp1d.times import DAY

GIVEN, FITTED, DEFAULT, DERIVED = "given", "fitted", "default", "derived"  # the last follows from another input

Address = tuple[str, str, str]  # an Input's kind, name and key


class Input(NamedTuple):
    """`value` is in the base unit. Of a series it is the mean over the run, and `span` the lowest and the highest."""

    kind: str  # of its table in the case, such as "reach" or "kinetics"
    name: str  # of the entry, or for a headwater or an outlet, of its river
    key: str
    value: Any
    unit: str = ""
    origin: str = GIVEN
    meaning: str = ""  # of a parameter of the model
    span: tuple[float, float] | None = None
    file: str = ""


def inputs_attribute(case: Case) -> dict[str, str]:
    return {"inputs": json.dumps(inputs_of(case), ensure_ascii=False, separators=(",", ":"), default=str)}


def read_inputs(attrs: Mapping[Any, Any]) -> list[Input]:
    return [Input(*row[: len(Input._fields)]) for row in json.loads(attrs["inputs"])]


def inputs_of(case: Case) -> list[Input]:
    tree, reader = case.document.tree, _Reader(case)
    modules = tree.get("kinetics", {}).get("modules") if "modules" not in reader.declared else None
    found = [Input("kinetics", "", "modules", modules)] if modules else []
    found += [*reader.parameters("kinetics", "", tree.get("kinetics", {}), case.parameters, case.parameter_series)]
    found += reader.entry("environment", "", case.environment, tree.get("environment", {}))
    if case.initial:
        found += reader.entry("initial", "", case.initial, tree["initial"])
    found += reader.entries("tracer", case.tracers, tree)
    found += reader.entries("basin", case.basins, tree)
    for river, (_, table) in zip(case.rivers, river_tables(tree), strict=False):
        found += reader.river(river, table)
    return found


def address(tree: dict[str, Any], steps: Steps) -> Address:
    """Of the input that these steps lead to or into, as they lead into a series to its `scale`."""
    below = max((index + 1 for index, step in enumerate(steps) if isinstance(step, int)), default=0)
    name = str(value_at(tree, steps[:below]).get("name", "")).strip() if below else ""
    kind, keys = str(steps[below - 2]) if below else "tributary", [str(step) for step in steps[below:]]
    if kind == "tributary" and len(keys) > 1:  # a table of its own, such as [headwater] or [kinetics]
        kind, *keys = keys
        name = name or ("main" if kind in River.model_fields else "")
    return kind, name, ".".join(keys[: 2 if keys[:1] == ["load"] else 1])


class _Reader:
    def __init__(self, case: Case) -> None:
        self.case, self.run, self.fitted = case, case.time.span, set(_fitted(case))
        self.declared = {parameter.name: parameter for parameter in case.model.parameters}
        self.carried = [name for name in case.state_names if name not in case.model.on_bed]

    def river(self, river: River, table: dict[str, Any]) -> Iterator[Input]:
        if river.parent:
            yield Input("tributary", river.name, "joins", river.parent)
            yield from self.entry("tributary", river.name, river, table)
        for field, part in river:
            if isinstance(part, Section) and field in table:
                yield from self.entry(field, river.name, part, table[field])
                yield from self._as_read(
                    field, river.name, part, headwater_key(river).removesuffix("headwater") + field, table[field]
                )
            elif isinstance(part, tuple) and part and isinstance(part[0], Section):
                yield from self.entries(type(part[0]).__name__.lower(), part, table, river)

    def entries(self, kind: str, entries: Any, owner: dict[str, Any], river: River | None = None) -> Iterator[Input]:
        for entry, table in zip(entries, owner.get(kind, ()), strict=True):
            if river and len(self.case.rivers) > 1:
                yield Input(kind, entry.name, "river", river.name)
            yield from self.entry(kind, entry.name, entry, table)
            if hasattr(entry, "concentrations"):
                yield from self._as_read(kind, entry.name, entry, f"{kind}.{entry.name}", table)

    def entry(self, kind: str, name: str, section: Section, table: dict[str, Any]) -> Iterator[Input]:
        unused = _unused_keys(section.channel if isinstance(section, Reach) else None)
        for key, form in kinds_of(type(section)).items():
            value = getattr(section, key)
            if key == "side_slope" and "sections" in table:  # which have their own banks
                continue
            if key not in unused and value is not None and value != ():
                value, unit = (value / DAY, "d") if isinstance(form, Duration) else (value, form.unit)
                unit = "°" if isinstance(form, Degrees) else unit
                yield self._input(kind, name, key, value, unit, table.get(key))
        if isinstance(section, Reach | Basin):
            yield from self.parameters(kind, name, table, section.parameters, section.parameter_series)
            for key, value in section.environment.items():
                yield self._input(kind, name, key, value, getattr(value, "unit", ""), table.get(key), meaning=key)
        if hasattr(section, "concentrations") and ("flow" in table or not isinstance(section, Inflow)):
            yield from self._amounts(kind, name, section.concentrations, table)
        for state, load in getattr(section, "loads", {}).items():
            written = table["load"].get(state)
            yield self._input(kind, name, f"load.{state}", load, "kg/d", written, DERIVED)

    def parameters(
        self, kind: str, name: str, table: dict[str, Any], values: Mapping[str, Any], series: Mapping[str, Series]
    ) -> Iterator[Input]:
        for key, value in values.items():
            if declared := self.declared.get(key):
                value, meaning = series.get(key, value), declared.meaning or key
                yield self._input(kind, name, key, value, declared.unit, table.get(key), meaning=meaning)

    def _amounts(self, kind: str, name: str, amounts: Mapping[str, Any], table: dict[str, Any]) -> Iterator[Input]:
        """What an inflow leaves out is 0. At the start, the model says what it is."""
        for state in dict.fromkeys([*(() if kind == "initial" else self.carried), *amounts]):
            value, otherwise = amounts.get(state, 0.0), DERIVED if state in amounts else DEFAULT
            unit = getattr(value, "unit", "") or self.case.model.state(state).unit
            yield self._input(kind, name, state, value, unit, table.get(state), otherwise)

    def _as_read(self, kind: str, name: str, inflow: Any, prefix: str, table: dict[str, Any]) -> Iterator[Input]:
        """What an inflow gives in place of states, such as total nitrogen."""
        for key in (*self.case.model.totals, *self.case.diagnostics):
            if key in table and key not in inflow.concentrations:
                value = self.case.series_as_read.get(f"{prefix}.{key}", table[key])
                unit = "" if isinstance(value, str) else self.case.unit_of(key)  # text has its own
                yield self._input(kind, name, key, value, unit, table[key])

    def _input(
        self,
        kind: str,
        name: str,
        key: str,
        value: Any,
        unit: str,
        written: Any,
        otherwise: str = DEFAULT,
        meaning: str = "",
    ) -> Input:
        origin = otherwise if written is None else FITTED if (kind, name, key) in self.fitted else GIVEN
        file = ", ".join(map(file_name, paths_in({key: written}))) if isinstance(written, dict | str) else ""
        span = None
        if isinstance(value, Series):
            span = None if value.constant is not None else value.extremes(*self.run)
            value = value.constant if span is None else value.mean(*self.run)
        elif not _is_plain(value):
            value = file or (written if _is_plain(written) else True)
        return Input(kind, name, key, value, "" if unit == "1" else unit, origin, meaning, span, file)


def _fitted(case: Case) -> Iterator[Address]:
    """The keys of [fitted] that still have the value which it records."""
    tree = case.document.tree
    for key, value in case.fitted.items():
        with suppress(InputError):  # its entry has been removed since
            steps, _ = steps_to(tree, key)
            if value_at(tree, steps) == value:
                yield address(tree, steps)


@cache
def _unused_keys(channel: str | None) -> set[str]:
    """Those that no run reads, and for a reach those of the other kinds of channel."""
    keys = {name: {key for group in groups for key in group} for name, groups in CHANNELS.items()}
    return {"name", "every", "lake", "target_class"} | (
        set().union(*keys.values()) - keys[channel] if channel else set()
    )


def _is_plain(value: Any) -> bool:
    """Whether it is a number or a word, or a row of them."""
    return all(isinstance(each, int | float | str) for each in (value if isinstance(value, tuple | list) else [value]))
