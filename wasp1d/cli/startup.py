"""A short command spends most of its time in starting and ending Python. These trim that."""

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

_owns_process = False


@contextmanager
def trimmed(owns_process: bool) -> Iterator[None]:
    """Imports make many objects and little garbage, and at exit there is no need to look for any."""
    global _owns_process
    _owns_process = owns_process
    thresholds = gc.get_threshold()
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def import_numba() -> None:
    """numba would import all of scipy.linalg, only to learn how to compile np.convolve, which no kernel calls."""
    with _hidden("scipy.linalg.cython_blas"), suppress(ImportError):  # another version may have no such module
        import_module("numba.np.arraymath")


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
