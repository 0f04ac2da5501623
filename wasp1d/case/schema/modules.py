"""Reads `[kinetics] modules`, and says to which module a key belongs where that is not on."""

from functools import cache
from typing import Any

from wasp1d.case.inputs.kinds import Choice, ListOf
from wasp1d.case.source.place import Place
from wasp1d.kinetics import MODELS, Model
from wasp1d.kinetics.modules import FOR_ANY_MODEL, MODULES, with_modules
from wasp1d.wording import tr

MODULE_NAMES = ListOf(Choice(*sorted(MODULES)))
_EUTRO = MODELS["eutro"]


def read_modules(table: dict[str, Any], model: Model, place: Place) -> tuple[Model, tuple[str, ...]] | None:
    """The model with the modules that [kinetics] names, and their names. None if they cannot be added."""
    given = () if "modules" in model.defaults else MODULE_NAMES.read(table.get("modules", []), place / "modules")
    for name in given:
        if name not in FOR_ANY_MODEL and model != _EUTRO:
            text = tr('{name:name} adds to the model "eutro", and not to {model:name}', name=name, model=model.name)
            (place / "modules").problem(text)
        elif taken := sorted(_keys_of(name) & {*model.state_names, *model.defaults}):
            text = tr("{name:name} declares {taken:list}, as the model does; rename those", name=name, taken=taken)
            (place / "modules").problem(text)
    if (place / "modules").has_problem:
        return None
    for name in MODULES:
        if name not in given and (model == _EUTRO or name in FOR_ANY_MODEL):
            place.reading.module_of |= dict.fromkeys(_keys_of(name), name)
    return with_modules(model, frozenset(given)), given


@cache
def _keys_of(module: str) -> set[str]:
    extended = with_modules(_EUTRO, frozenset([module]))
    given = [output.name for output in extended.outputs if output.gives]
    return {*extended.state_names, *extended.defaults, *given} - {*_EUTRO.state_names, *_EUTRO.defaults}
