"""The one way to the netCDF4 library, which has three faults to work around.

It crashes if two threads use it at once, even on different files. On Windows it can't open a path that is not ASCII,
so it is given none on any system. And it reports a full disk as an "HDF error", or as a lack of permission.
"""

import mmap
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from wasp1d.errors import InputError
from wasp1d.files import DISK_ERRORS, WriteError, scratch_folder
from wasp1d.wording import tr

READ_WHOLE = 2**25  # bytes; a larger file is mapped into memory, and so is read as it is used
_PROBE = 2**20  # bytes; more than the library writes at once


class _Lock:
    """Re-entrant. It also takes xarray's own lock, so that it excludes the reading of any other lazy Dataset."""

    def __init__(self) -> None:
        self._own = threading.RLock()
        self._held: list[Any] = []  # xarray's lock or None, for each level of entry

    def acquire(self, blocking: bool = True) -> bool:
        if not self._own.acquire(blocking):
            return False
        try:
            # `wasp1d run` never imports xarray.
            theirs = getattr(sys.modules.get("xarray.backends.netCDF4_"), "NETCDF4_PYTHON_LOCK", None)
            theirs = None if self._held else theirs
            if theirs and not theirs.acquire(blocking):
                self._own.release()
                return False
        except BaseException:
            self._own.release()
            raise
        self._held.append(theirs)
        return True

    def release(self) -> None:
        if theirs := self._held.pop():
            theirs.release()
        self._own.release()

    def __enter__(self) -> None:
        self.acquire()

    def __exit__(self, *failure: object) -> None:
        self.release()

    def __reduce__(self) -> str:
        return "LOCK"  # a lazy Dataset pickles with its lock


LOCK: Any = _Lock()


class LockedVariable:
    """A variable of an open file, to read and write by slices while other threads do the same."""

    def __init__(self, variable: Any) -> None:
        self._variable, self.shape = variable, variable.shape

    def __getitem__(self, key: Any) -> Any:
        with LOCK:
            return self._variable[key]

    def __setitem__(self, key: Any, values: Any) -> None:
        with LOCK:
            self._variable[key] = values


def open_file(path: str, mode: str = "r") -> Any:
    """A netCDF4 Dataset, to read and close under the LOCK. `path` is absolute."""
    import netCDF4

    if path.isascii():
        return netCDF4.Dataset(path, mode)  # type: ignore[arg-type]
    with Path(path).open("rb") as file:
        is_small = os.fstat(file.fileno()).st_size <= READ_WHOLE
        return _open_content(file.read() if is_small else mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))


@contextmanager
def reading(source: Path | bytes) -> Iterator[Any]:
    """A file or its content as a netCDF4 Dataset. Other threads wait until the block ends."""
    with LOCK, _open_content(source) if isinstance(source, bytes) else open_file(os.path.realpath(source)) as file:
        yield file


def _open_content(content: Any) -> Any:
    import netCDF4

    return netCDF4.Dataset("in memory", memory=content)


@contextmanager
def creating(path: Path) -> Iterator[Any]:
    """A new netCDF4 Dataset, to use under the LOCK. It is at `path` once the block has ended."""
    import netCDF4

    with _ascii_path(path) as draft:
        file = None
        try:
            with LOCK:
                file = netCDF4.Dataset(draft, "w")
            yield file
            with LOCK:
                if file.isopen():
                    file.close()
        except BaseException as error:
            cause = _disk_error(draft) if isinstance(error, RuntimeError | OSError) else None
            _abandon(file, draft)
            if cause:
                raise cause from error
            raise


def _disk_error(path: Path) -> OSError | None:
    """What the system says to more bytes in this file."""
    try:
        with path.open("ab") as file:
            file.write(os.urandom(_PROBE))
    except OSError as error:
        return error if error.errno in DISK_ERRORS else None
    return None


def _abandon(file: Any, path: Path) -> None:
    """Closing writes, so the file is emptied first: on a full disk it would stay open, and keep its space."""
    with LOCK:
        for is_emptied in (False, True):
            with suppress(RuntimeError, OSError):
                if is_emptied:
                    os.truncate(path, 0)
                if file is not None and file.isopen():
                    file.close()


@contextmanager
def _ascii_path(path: Path) -> Iterator[Path]:
    """The path itself, or else one in a hidden folder elsewhere, whose file is copied to it at the end."""
    path = Path(os.path.realpath(path))
    if str(path).isascii():
        yield path
        return
    with ExitStack() as stack:
        for folder in _ascii_folders(path):
            with suppress(InputError, WriteError):
                draft = stack.enter_context(scratch_folder(folder, 0o700)) / "result.nc"
                break
        else:
            raise InputError(
                tr(
                    "Can't write {name}: NetCDF needs a working folder whose path has only English letters, and none "
                    "can be written. Set the environment variable TEMP to such a folder.",
                    name=path.name,
                )
            )
        try:
            yield draft
        except OSError as error:
            if error.errno not in DISK_ERRORS:
                raise
            raise WriteError(
                tr(
                    "Can't write the working copy of {name} in {folder}: {cause}. Free some space there.",
                    name=path.name,
                    folder=folder,
                    cause=error.strerror,
                )
            ) from error
        shutil.copyfile(draft, path)  # a rename would bring that folder's permissions along


def _ascii_folders(path: Path) -> Iterator[Path]:
    """The nearest one above the path, as it is likely to be on the same disk; then those that any user may write in."""
    above = [parent for parent in path.parents if str(parent).isascii()][:1]
    named = [os.environ.get(name) for name in ("TMPDIR", "TEMP", "PUBLIC", "PROGRAMDATA")]
    for folder in filter(None, [*above, tempfile.gettempdir(), *named, "/var/tmp"]):
        if (real := os.path.realpath(folder)).isascii() and Path(real).is_dir():
            yield Path(real)
