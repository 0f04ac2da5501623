"""Writes docs/reference.md from the declarations. Run it after changing a key or a parameter."""

from collections.abc import Iterable
from dataclasses import fields, replace
from pathlib import Path

from wasp1d.case.inputs.kinds import Duration
from wasp1d.case.inputs.section import Section, kinds_of
from wasp1d.case.inputs.wet_weather.runoff import Catchment
from wasp1d.case.schema import aeration, calibration, capacity, design, ensemble, network, settings
from wasp1d.case.schema.case_data import CaseData
from wasp1d.case.schema.initial import Initial
from wasp1d.case.source.toml_text import value_text
from wasp1d.kinetics import MODELS, Model
from wasp1d.kinetics.modules import MODULES
from wasp1d.tables import ReadOptions
from wasp1d.times import YEAR
from wasp1d.wording import duration_text

INTRODUCTION = """\
# Reference: keys and parameters

Every key of the case file, with its base unit and default. [The case file](case-file.md) explains how they fit
together, and how a series is written. `python docs/make_reference.py` writes this page from the declarations.
"""
CARRIED = (
    "Also a concentration (mg/L) under each state's name, and `load = { state = ... }` (kg/d). Each may be a series."
)
OVERRIDES = "Also any kinetic parameter or `[environment]` key, for this one alone."
SECTIONS: list[tuple[str, type[Section], str]] = [
    ("Top level", CaseData, ""),
    ("[time]", settings.Time, ""),
    ("[grid]", settings.Grid, ""),
    ("[[tracer]]", settings.Tracer, ""),
    ("[environment]", settings.Environment, ""),
    ("[initial]", Initial, "Or a value under each state's name: in mg/L, or in g/m2 on the bed."),
    ("[[reach]]", network.Reach, OVERRIDES),
    ("[headwater]", network.Inflow, CARRIED),
    ("[outlet]", network.Outlet, "Also the concentration (mg/L) of water that comes in, under each state's name."),
    ("[[source]]", network.Source, CARRIED),
    ("A flow from rain", Catchment, "These are the keys of `flow = { rain = ... }`, which also takes `scale`."),
    ("[[withdrawal]]", network.Withdrawal, ""),
    ("[[weir]]", network.Weir, ""),
    ("[[gate]]", network.Gate, ""),
    ("[[aerator]]", network.Aerator, ""),
    ("[[station]]", network.Station, "Also `observed = { ... }`: states, `flow`, `depth`, `velocity`, `temperature`."),
    ("[[tributary]]", network.River, "Also its own `headwater` and `outlet`, and each list that the main river has."),
    ("[[basin]]", network.Basin, f"{OVERRIDES} Mass enters as `load = {{ state = ... }}` (kg/d)."),
    ("[aeration]", aeration.Aeration, ""),
    ("[[scenario]]", aeration.Scenario, ""),
    ("[costs]", aeration.Costs, ""),
    ("[design]", design.Design, ""),
    ("[[design.units]]", design.Unit, ""),
    ("[calibration]", calibration.Calibration, ""),
    ("[ensemble]", ensemble.Ensemble, ""),
    ("[capacity]", capacity.Capacity, ""),
]


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    header = list(header)
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def default_of(section: type[Section], name: str) -> str:
    field = section.model_fields[name]
    if field.is_required():
        return "required"
    value = getattr(field.default, "constant", field.default)
    if value in (None, "", (), {}):
        return ""
    if isinstance(kinds_of(section)[name], Duration):
        years = value / YEAR
        value = f"{years:g} year" if years >= 1 else duration_text(value)
    return f"`{value_text(value)}`"


def section_text(title: str, section: type[Section], remark: str) -> str:
    rows = [
        (f"`{name}`", section.model_fields[name].description or "", str(kind.expected), default_of(section, name))
        for name, kind in kinds_of(section).items()
    ]
    heading = f"`{title}`" if title.startswith("[") else title
    return f"## {heading}\n\n{table(('key', 'meaning', 'takes', 'default'), rows)}" + (remark and f"\n{remark}\n")


def module_text(name: str) -> str:
    eutro = MODELS["eutro"]
    whole = MODULES[name](eutro)
    own = {part: getattr(whole, part)[len(getattr(eutro, part)) :] for part in ("states", "parameters", "outputs")}
    return model_text(replace(whole, **own), f'modules = ["{name}"]')


def model_text(model: Model, setting: str) -> str:
    states = ", ".join(f"`{state.name}` ({state.meaning})" for state in model.states)
    totals = "".join(f" `{total}` is the sum of {', '.join(parts)}." for total, parts in model.totals.items())
    if model.outputs:
        totals += f" Worked out from them: {', '.join(f'`{each.name}` ({each.meaning})' for each in model.outputs)}."
    rows = [
        (
            f"`{each.name}`",
            each.meaning + (f": {', '.join(map(value_text, each.choices))}" if each.choices else ""),
            "" if each.unit == "1" else each.unit,
            value_text(each.default) if isinstance(each.default, str | bool) else f"{each.default:.5g}",
            "{:g} to {:g}".format(*each.usual) if each.usual else "",
        )
        for each in model.parameters
    ]
    header = ("parameter", "meaning", "unit", "default", "usual range")
    return f"## `[kinetics]` with `{setting}`\n\nStates: {states}.{totals}\n\n{table(header, rows)}"


def reading_text() -> str:
    rows = [(f"`{field.name}`", field.metadata["meaning"]) for field in fields(ReadOptions)]
    return f"## Beside any `file` that is a table\n\n{table(('key', 'meaning'), rows)}"


def reference() -> str:
    models = [model_text(model, f'model = "{model.name}"') for model in MODELS.values() if model.states]
    models += [module_text(name) for name in sorted(MODULES)]
    return "\n".join([INTRODUCTION, *(section_text(*each) for each in SECTIONS), reading_text(), *models])


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference(), encoding="utf-8", newline="\n")
