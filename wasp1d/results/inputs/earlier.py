"""The inputs of a result that was stored without them, from the text of its case. No file is opened."""

import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

from wasp1d.case import load
from wasp1d.case.source.document import file_name, paths_in
from wasp1d.case.source.dotted import RIVER_LISTS, set_at
from wasp1d.case.source.place import Steps
from wasp1d.errors import InputError
from wasp1d.results.inputs.record import DERIVED, Input, address, inputs_of

_NEEDED = ("cod_basis", "time", "grid", "kinetics", "environment", "headwater", "initial", "tracer", "basin")
_STAND_INS = (1.0, 0.5)  # for a series in a file: within the bounds of every key that may vary


def inputs_from_text(attrs: Mapping[Any, Any]) -> list[Input]:
    """It is empty if the case cannot be read, as with a user's own model.

    The case is read twice, with other numbers in place of its files. What differs rests on a file, and has no value.
    """
    try:
        tree = {key: part for key, part in tomllib.loads(attrs["case"]).items() if key in (*_NEEDED, *RIVER_LISTS)}
        unread = dict(_unread(tree, ()))
        one, other = (_with_stand_in(tree, unread, value) for value in _STAND_INS)
    except (InputError, tomllib.TOMLDecodeError):
        return []
    files = {address(tree, steps): ", ".join(map(file_name, paths_in(spec))) for steps, spec in unread.items()}
    entries = {place[:2] for place in files}
    return [
        each._replace(value=None, span=None, file=files.get(each[:3], ""))
        if each != again or (each.origin == DERIVED and each[:2] in entries)
        else each
        for each, again in zip(one, other, strict=True)
    ]


def _with_stand_in(tree: dict[str, Any], unread: Mapping[Steps, Any], value: float) -> list[Input]:
    for steps in unread:
        tree = set_at(tree, steps, None if steps[-1] in ("observed", "initial") else value)
    return inputs_of(load(tree))


def _unread(node: Any, steps: Steps) -> Iterator[tuple[Steps, Any]]:
    """Each table that names a file, and each station's observations."""
    if isinstance(node, dict) and ("file" in node or "rain" in node or steps[-1:] == ("observed",)):
        yield steps, node
    elif isinstance(node, dict | list):
        for step, item in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _unread(item, (*steps, step))
