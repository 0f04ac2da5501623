"""A hash of all that a task's value depends on, which is the same in every process."""

import hashlib
import io
import os
import pickle
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from wasp1d.case import Case
from wasp1d.version import VERSION


class Fingerprints:
    def __init__(self) -> None:
        self._last: tuple[Case, bytes] | None = None  # most studies send one case with every task

    def of(self, thing: Any) -> bytes | None:
        """None for what does not pickle, or refers to itself."""
        try:
            return self._hash((VERSION, _source_hash(), thing))
        except (pickle.PicklingError, TypeError, AttributeError, ValueError, RecursionError):
            return None

    def _hash(self, thing: Any) -> bytes:
        buffer = io.BytesIO()
        pickler = _Pickler(buffer, self)
        pickler.fast = True  # without its memo, a pickle does not depend on which equal objects are the same one
        pickler.dump(thing)
        return hashlib.sha256(buffer.getbuffer()).digest()

    def substitute(self, thing: Any) -> Any:
        """What to hash in place of something whose own pickle says too little, or varies. None for the rest."""
        if isinstance(thing, Case):
            if self._last is None or self._last[0] is not thing:
                contents = thing.resolved(), sorted(thing.document.files.hashes.items()), thing.model
                self._last = thing, self._hash(contents)
            return self._last[1]
        if isinstance(thing, set | frozenset):
            return sorted(map(self._hash, thing))
        if isinstance(thing, FunctionType) and not (thing.__module__ or "").startswith(("numpy", "copyreg")):
            return self._hash(_behaviour(thing))
        if isinstance(thing, CodeType):
            return self._hash((thing.co_code, thing.co_names, thing.co_consts))
        return thing.__name__ if isinstance(thing, ModuleType) else None


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO, fingerprints: Fingerprints) -> None:
        super().__init__(file, protocol=4)
        self._fingerprints = fingerprints

    def persistent_id(self, thing: Any) -> Any:
        return self._fingerprints.substitute(thing)


@cache
def _source_hash() -> bytes:
    """The code that works the values out. Between two releases it changes while the version stays."""
    package, digest = Path(__file__).parents[2], hashlib.sha256()
    for folder, inner, names in os.walk(package):
        inner[:] = sorted(set(inner) - {"cli", "reporting", "cases", "__pycache__"})
        for name in sorted(name for name in names if name.endswith(".py")):
            digest.update(Path(folder, name).read_bytes())
    return digest.digest()


def _behaviour(function: FunctionType) -> tuple[Any, ...]:
    """Our own functions go by `_source_hash`. A user's kinetic model can be edited, so its code and constants count."""
    name = function.__module__, function.__qualname__
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    if (function.__module__ or "").partition(".")[0] == "wasp1d":
        return name, enclosed
    used = {key: function.__globals__[key] for key in _names(function.__code__) if key in function.__globals__}
    return name, enclosed, function.__code__, function.__defaults__, function.__kwdefaults__, used


def _names(code: CodeType) -> list[str]:
    inner = [name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant)]
    return [*code.co_names, *inner]
