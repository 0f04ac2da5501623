"""How the solver is compiled, and where the machine code is kept between runs."""

import atexit
import gc
import hashlib
import json
import logging
import os
import shutil
import tempfile
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba

from wasp1d.wording import tr

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they do without reference counts. No sum is reordered: results keep their bits.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
CHECKSUMS = "checksums.json"
LOCK = threading.RLock()
settings: Any = numba.config
njit: Any = numba.njit
# Under a numba that `parts` has not been tried on, not even its imports are sure to work.
IN_PARTS = (0, 61) <= numba.version_info.short <= (0, 68) and not settings.DISABLE_JIT
if IN_PARTS:
    from wasp1d.solver.jit import parts
ENTRY_OPTIONS: dict[str, Any] = OPTIONS | ({"pipeline_class": parts.EntryCompiler} if IN_PARTS else {})


def compiled(function: Function, **options: Any) -> Function:
    """A kernel that only other kernels call."""
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **OPTIONS}
    return cast(Function, parts.part(function, **options) if IN_PARTS else njit(**options)(function))


def in_loops(function: Function) -> Function:
    """A function of numbers that is too long for the compiler to merge into a loop unasked, as vector code needs."""
    return compiled(function, forceinline=True)


def unaliased(function: Function) -> Function:
    """A kernel that writes only to arrays that it is passed, and reaches in no other way. Its loop then tests no pair
    of arrays for overlap, which on a short river takes nearly as long as the loop."""
    return compiled(function, noalias=True) if IN_PARTS else compiled(function)


def inlined(function: Function) -> Function:
    """A kernel that mostly calls others. Compiled in numba's usual way, it would have all of them optimised again."""
    return compiled(function) if IN_PARTS else compiled(function, inline="always")


def entry_point(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """A kernel that Python calls with arguments like these, from the cache if it is there."""
    if settings.DISABLE_JIT:
        return function
    signature = tuple(numba.typeof(argument) for argument in arguments)
    notice = tr("Compiling the solver. This happens once.")
    return _cached("solver", partial(make_entry, function, signature), notice)


def callback(function: Callable[..., Any], name: str, arguments: tuple[Any, ...]) -> Any:
    """A function that is passed to a kernel, so that the kernel is compiled once for all such functions."""
    if settings.DISABLE_JIT:
        return function
    signature = numba.void(*(numba.typeof(argument) for argument in arguments))
    notice = tr("Compiling the kinetics. This happens once for each model and set of states.")
    made = _cached(name, partial(make_callback, function, signature), notice)
    made._numba_type_ = numba.typeof(made)  # or else numba works it out at every call
    return made


def make_entry(function: Callable[..., Any], signature: Any, keep: bool) -> Any:
    """For Python to call. With `keep` it comes from the cache, or goes into it."""
    options = {"nogil": True, "no_cfunc_wrapper": True, **ENTRY_OPTIONS}
    if keep and IN_PARTS:
        return parts.cached_entry(function, signature, **options)
    return njit([signature], cache=keep, **options)(function)


def make_callback(function: Callable[..., Any], signature: Any, keep: bool) -> Any:
    """For a kernel to call by its address."""
    if keep and IN_PARTS:
        return parts.cached_callback(function, signature, **ENTRY_OPTIONS)
    return numba.cfunc(signature, cache=keep, **ENTRY_OPTIONS)(function)


def cached_apart(function: Callable[..., Any], compile_function: Callable[[bool], Any], notice: str) -> Any:
    """For a function in another folder of the solver, such as `junctions`. An edit there compiles only that again."""
    folder = Path(function.__code__.co_filename).parent
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py"))))
    return _cached(f"{folder.name}-{function.__name__}-{digest.hexdigest()[:12]}", compile_function, notice)


@cache
def source_digest() -> str:
    """Changes with anything that goes into the machine code. numba alone would miss a change in another file."""
    solver = Path(__file__).parents[1]
    digest = hashlib.sha256(numba.__version__.encode())
    shared = [solver.parent / name for name in ("oxygen.py", "times.py", "river/channels.py", "kinetics/model.py")]
    for path in [*sorted([*solver.glob("jit/*.py"), *solver.glob("kernels/*.py")]), solver / "records.py", *shared]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


@cache
def cache_folder() -> Path:
    """A folder that can be written, named for the source and for this kind of processor."""
    import platformdirs

    name = settings.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    features = settings.CPU_FEATURES or llvmlite.binding.get_host_cpu_features().flatten()
    processor = f"{zlib.crc32(f'{name} {features}'.encode()):08x}"
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    for base in ([Path(chosen) / "wasp1d"] if chosen else []) + [platformdirs.user_cache_path("wasp1d", False)]:
        folder = base / f"{source_digest()}-{processor}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=folder, buffering=0) as trial:
                trial.write(b"room")
            return folder
    logging.getLogger("wasp1d").warning(tr("No cache folder can be written; set NUMBA_CACHE_DIR to compile only once."))
    passing = tempfile.mkdtemp(prefix="wasp1d-")
    atexit.register(shutil.rmtree, passing, ignore_errors=True)
    return Path(passing)


def _cached(name: str, compile_function: Callable[[bool], Any], notice: str) -> Any:
    """Files that do not match the checksums written after them are damaged or unfinished, and are made again."""
    folder = cache_folder() / name
    with LOCK:
        before = _checksums(folder)
        if not before or before != _recorded(folder):
            logging.getLogger("wasp1d").info(notice)
            shutil.rmtree(folder, ignore_errors=True)
        settings.reload_config()
        previous, settings.CACHE_DIR = settings.CACHE_DIR, str(folder)  # the user's own numba code is left as it is
        collecting = gc.isenabled()
        gc.disable()  # numba makes millions of small objects, and searching them for cycles takes a fifth of the time
        try:
            function = compile_function(True)
        except OSError:  # a full disk, or another process that is mending the same files
            return compile_function(False)
        finally:
            settings.CACHE_DIR = previous
            if collecting:
                _collect_again()
        with suppress(OSError):
            if (after := _checksums(folder)) != _recorded(folder):
                write_whole(folder / CHECKSUMS, json.dumps(after))
        return function


def _collect_again() -> None:
    """Thawed objects count as old, so the collector does not go through numba's at once, and twice more soon after."""
    if not gc.get_freeze_count():
        gc.freeze()
        gc.unfreeze()
    gc.enable()


def write_whole(path: Path, text: str) -> None:
    """Other processes see the old file or the new one, and never a part."""
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", dir=path.parent, suffix=".tmp", delete=False) as draft:
        draft.write(text)
    Path(draft.name).chmod(0o644)
    os.utime(draft.name, (1e9, 1e9))  # numba keys on a source's date, which must not depend on who wrote it last
    try:
        Path(draft.name).replace(path)
    except PermissionError:  # Windows, while another process reads the same text
        Path(draft.name).unlink()


def _checksums(folder: Path) -> dict[str, int]:
    try:
        return {path.relative_to(folder).as_posix(): zlib.crc32(path.read_bytes()) for path in folder.rglob("*.nb[ic]")}
    except OSError:
        return {}


def _recorded(folder: Path) -> Any:
    try:
        return json.loads((folder / CHECKSUMS).read_bytes())
    except (OSError, ValueError):
        return None
