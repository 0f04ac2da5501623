"""Which of its model's diagnostics a case has, and which of them it uses."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

from wasp1d.case.source.place import Place
from wasp1d.kinetics import Diagnostic, Model
from wasp1d.kinetics.diagnostics import parameters_of, weights_of
from wasp1d.wording import listed, tr

SAME_AS_COD = {"bod": "bod5", "permanganate": "cod_mn"}  # by cod_basis
_SUFFIXES = ("", "_mean", "_min", "_max")  # of the variables of one output


def declared(model: Model, tracers: Collection[str], cod_basis: str) -> dict[str, Diagnostic]:
    """One gives way to a state, a total or a tracer that has its name, or that of one of its variables."""
    taken = {*model.state_names, *model.totals, *tracers}
    same = SAME_AS_COD.get(cod_basis) if "cod" in (*model.state_names, *model.totals) else None
    return {
        each.name: replace(each, formula=_cod) if each.name == same else each
        for each in model.outputs
        if each.is_sum and taken.isdisjoint(each.name + suffix for suffix in _SUFFIXES)
    }


def formulas(model: Model, states: Collection[str]) -> dict[str, Diagnostic]:
    """The model's outputs that are no sums of states, but for those that give way to a tracer."""
    outputs = [each for each in model.outputs if not each.is_sum]
    taken = {name + suffix for name in states for suffix in _SUFFIXES} if outputs else set()
    return {each.name: each for each in outputs if taken.isdisjoint(each.name + suffix for suffix in _SUFFIXES)}


def _cod(c: Any, p: Any) -> Any:
    return c.cod


def in_use(tree: Mapping[str, Any], names: Collection[str], cod_basis: str) -> dict[str, bool]:
    """Those that the case or its studies give, observe or limit anywhere, and for each whether it is given."""
    found = set(_named(tree, ())) if names else set()
    found |= {("bod5", False)} if cod_basis == "ultimate" else set()
    return {name: (name, True) in found for name in names if found & {(name, True), (name, False)}}


def _named(node: Any, path: tuple[str, ...]) -> Iterator[tuple[str, bool]]:
    """The keys that stand where a substance may. An entry of a list counts as a part of a dotted key."""
    if isinstance(node, Mapping):
        for key, value in node.items():
            below = path
            for name in str(key).split("."):
                parent = below[-1] if below else ""
                if parent in ("headwater", "initial", "load") or "source" in below[:-1]:
                    yield name, True
                elif parent == "observed" or below[-2:] == ("aeration", "limits"):
                    yield name, False
                elif name == "target_class":
                    yield "tp", False
                below = (*below, name)
            if below[-2:] in (("capacity", "state"), ("capacity", "loads")):
                yield from ((str(item).strip(), False) for item in (value if isinstance(value, list) else [value]))
            elif isinstance(value, dict | list):
                yield from _named(value, below)
    elif node and isinstance(node[0], dict):
        for entry in node:
            yield from _named(entry, (*path, "")) if isinstance(entry, dict) else ()


def available(
    model: Model,
    diagnostics: Mapping[str, Diagnostic],
    used: Collection[str],
    parameters: Mapping[str, float | str],
    place: Place,
) -> dict[str, Diagnostic]:
    """Without those that a parameter at 0 turns off. To use one of these is a mistake in [kinetics], at `place`."""
    found = {}
    for name, diagnostic in diagnostics.items() if not place.has_problem else ():
        with (place / "model").recording_errors():
            if weights_of(model, diagnostic, parameters).by_state:
                found[name] = diagnostic
            elif name in used:
                unset = [each for each in parameters_of(model, diagnostic) if not parameters[each]]
                place.problem(
                    tr(
                        "{unset} is missing or 0, and {name} is worked out from it; give it",
                        unset=listed(unset) or tr("a state"),
                        name=name,
                    )
                )
    return found


def check_basis(
    diagnostics: Collection[str], states: Collection[str], used: Collection[str], table: Mapping[str, Any], top: Place
) -> None:
    """`table` is [kinetics] as it is written."""
    basis, ratio = top.reading.cod_basis, top / "kinetics" / "bod5_ratio"
    if basis == "ultimate" and "bod5" not in (*diagnostics, *states):
        (top / "cod_basis").warn("laboratory.no_bod5")
    if "bod5" in used and basis in ("dichromate", "permanganate") and "bod5_ratio" not in table:
        ratio.warn("laboratory.default_ratio", basis=basis)
    if (same := SAME_AS_COD.get(basis, "")) in diagnostics and f"{same}_ratio" in table:
        (top / "kinetics" / f"{same}_ratio").warn("laboratory.unused_ratio", basis=basis, name=same)
