"""A short command spends most of its time in starting and ending Python. These trim that."""

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

_owns_process = False
_modules_seen = 0


@contextmanager
def trimmed(owns_process: bool) -> Iterator[None]:
    """Imports make many objects and little garbage, and at exit there is no need to look for any."""
    global _owns_process
    _owns_process = owns_process
    thresholds = gc.get_threshold()
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    if owns_process:
        gc.callbacks.append(_spare_new_modules)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _spare_new_modules(phase: str, details: object) -> None:
    """What imports have made lasts as long as the process, so a collection that follows them need not search it."""
    global _modules_seen
    if phase == "start" and len(sys.modules) > _modules_seen:
        _modules_seen = len(sys.modules)
        gc.freeze()
        gc.unfreeze()  # they now count as old


def import_xarray() -> None:
    """xarray would import Dask and pint, to ask once whether an array is theirs. Only a program has such arrays."""
    if _owns_process:
        with _hidden("dask.array" if "xarray" in sys.modules else "dask"), _hidden("pint"):
            import_module("xarray").DataArray([0.0], {"x": [0]}).sel(x=0).to_numpy()


@contextmanager
def _hidden(name: str) -> Iterator[None]:
    """Make a module's import fail in the standard way, unless it is there already."""
    is_new = name not in sys.modules
    sys.modules.setdefault(name, None)  # type: ignore[arg-type]
    try:
        yield
    finally:
        if is_new:
            del sys.modules[name]
