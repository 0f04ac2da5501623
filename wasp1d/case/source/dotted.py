"""Dotted keys such as `reach.town.sod`: finding what they name in a case's tables, and changing it."""

import tomllib
from collections.abc import Iterator
from copy import copy
from typing import Any

from wasp1d.case.source.place import Steps
from wasp1d.case.source.toml_text import escape_paths
from wasp1d.errors import InputError
from wasp1d.wording import marked, suggestion, tr

RIVER_LISTS = ("reach", "source", "withdrawal", "weir", "gate", "aerator", "station", "tributary")
LISTS = (*RIVER_LISTS, "tracer", "basin", "scenario")
_FREE_TABLES = ("set", "parameters", "limits", "seasons")  # their keys are the user's, and may hold dots
_SERIES_OPTIONS = ("scale", "unit")
_LEAVES = {"file", "times", "monthly", "value", "distribution"}


def parse_setting(text: str) -> tuple[str, Any]:
    """The key and value of "key=value". The value is TOML, or else plain text; "none" or nothing removes the key."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not key:
        raise InputError(tr('found --set "{text}"; expected key=value, as in --set kinetics.cod_decay=0.3', text=text))
    if not value or removes(key, value):
        return key, None
    try:
        return key, tomllib.loads(escape_paths(f"{'file' if key.endswith('file') else 'v'} = {value}")).popitem()[1]
    except (ValueError, RecursionError):
        if value[0] in "[{":
            raise InputError(
                tr("--set {key}: {value} is not valid TOML; text within it needs its quotes", key=key, value=value)
            ) from None
        return key, value


def removes(key: str, value: Any) -> bool:
    """TOML has no None, so in --set and in scenarios the word "none" stands for it."""
    return isinstance(value, str) and value.lower() == "none" and not key.endswith(("model", "name"))


def flattened(table: dict[str, Any]) -> dict[str, Any]:
    """Keys without their quotes, which TOML reads as nested tables, as the dotted keys that they were meant to be."""

    def pairs(key: str, value: Any) -> Iterator[tuple[str, Any]]:
        if isinstance(value, dict) and value and not _is_leaf(value):
            for name, item in value.items():
                yield from pairs(f"{key}.{name}", item)
        else:
            yield key, value

    return dict(pair for key, value in table.items() for pair in ([(key, value)] if "." in key else pairs(key, value)))


def steps_to(tree: dict[str, Any], key: str, adding: bool = False) -> tuple[Steps, str | None]:
    """The way to what a key names. With `adding`, it may be a new entry, whose name is then returned too."""
    tracers = tracer_names(tree)
    steps: Steps = ()
    node: Any = tree
    rest = key.strip()
    if not rest or rest.endswith(".") or key.count(".") > 100:
        raise InputError(tr("is not a key; expected one such as kinetics.cod_decay"))
    while rest:
        last = steps[-1] if steps else None
        is_river = len(steps) < 2 or (len(steps) > 2 and steps[-3] == "tributary")
        if (last in LISTS and is_river) or (isinstance(node, list) and any(isinstance(item, dict) for item in node)):
            owners = river_tables(tree) if len(steps) == 1 and last in RIVER_LISTS else [(steps[:-1], {last: node})]
            named = {
                _name(entry): ((*at, last, index), entry)
                for at, owner in owners
                for index, entry in enumerate(_list(owner, last))
            }
            name, after = _take(rest, named)
            if name not in named:
                if adding:
                    return (*steps, len(node) if isinstance(node, list) else 0), rest.strip("\"'")
                raise InputError(
                    tr(
                        'there is no {kind} named "{name}"; {hint}',
                        kind=last,
                        name=name,
                        hint=suggestion(name, named, marked("names")),
                    )
                )
            (steps, node), rest = named[name], after  # type: ignore[assignment]
            continue
        table = node if isinstance(node, dict) else {}
        name, rest = (rest.strip("\"'"), "") if last in _FREE_TABLES else _take(rest, [*table, *tracers])
        steps, node = (*steps, name), table.get(name)
    return steps, None


def with_value(tree: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A tree with one key changed. What is untouched is shared with the old tree, which stays as it was."""
    steps, new_name = steps_to(tree, key, adding=isinstance(value, dict) and not _is_leaf(value))
    if isinstance(steps[-1], int) and isinstance(value, dict):
        value = {"name": new_name or _name(value_at(tree, steps)), **value}
    return set_at(tree, steps, value)


def tracer_names(tree: dict[str, Any]) -> list[str]:
    return [_name(entry) for entry in _list(tree, "tracer")]


def value_at(tree: Any, steps: Steps) -> Any:
    """None where there is nothing."""
    for step in steps:
        if isinstance(step, int):
            tree = tree[step] if isinstance(tree, list) and step < len(tree) else None
        else:
            tree = tree.get(step) if isinstance(tree, dict) else None
    return tree


def set_at(node: Any, steps: Steps, value: Any) -> Any:
    """A copy with that value in place, or without the key if it is None."""
    step, below = steps[0], steps[1:]
    if isinstance(step, int):
        node = copy(node) if isinstance(node, list) else []
        changed = set_at(node[step], below, value) if below else value
        node[step : step + 1] = [] if changed is None else [changed]
        return node
    if not isinstance(node, dict):
        if value is None:
            return node
        if step in _SERIES_OPTIONS:
            if node is None:
                raise InputError(
                    tr("has no value to apply to; a {step} goes on a series or constant that the case gives", step=step)
                )
            return {"value": node, step: value}
        if node is not None:
            raise InputError(tr('what comes before ".{step}" is a single value, with no keys of its own', step=step))
    node = {} if node is None else copy(node)
    changed = set_at(node.get(step), below, value) if below else value
    if changed is None:
        node.pop(step, None)
    else:
        node[step] = changed
    return node


def _is_leaf(table: dict[str, Any]) -> bool:
    """Whether a table is one value, such as a series, and not a group of keys."""
    return not _LEAVES.isdisjoint(table) or {"rain", "area"} <= table.keys()


def _take(rest: str, names: Any) -> tuple[str, str]:
    """The first part of a key and the remainder. The longest known name wins, as names may hold dots."""
    if rest[0] in "\"'" and (close := rest.find(rest[0], 1)) > 0:
        return rest[1:close], rest[close + 1 :].removeprefix(".")
    name, _, after = rest.partition(".")
    for known in names:
        if len(known) > len(name) and f"{rest}.".startswith(f"{known}."):
            name, after = known, rest[len(known) + 1 :]
    return name, after


def _name(entry: Any) -> str:
    return str(entry.get("name", "")).strip() if isinstance(entry, dict) else ""


def _list(table: Any, kind: Any) -> list[Any]:
    entries = table.get(kind) if isinstance(table, dict) else None
    return entries if isinstance(entries, list) else []


def river_tables(table: Any, steps: Steps = ()) -> Any:
    """The main river's table and each tributary's, with the steps to it."""
    yield steps, table
    for index, tributary in enumerate(_list(table, "tributary")):
        yield from river_tables(tributary, (*steps, "tributary", index))
