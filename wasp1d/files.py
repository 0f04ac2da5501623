"""Outputs that appear whole or not at all, and never in the place of a file of the user's."""

import errno
import os
import platform
import re
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from wasp1d.errors import InputError
from wasp1d.wording import tr

PathLike = str | os.PathLike[str]
IsOwn = Callable[[Path], bool]  # whether wasp1d wrote the file that is there

DISK_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_SCRATCH = re.compile(r"\.wasp1d-[0-9a-f]{8}")
_ABANDONED_AFTER = 7 * 86400  # s; for a run on another machine, whose lock may not be visible from this one
_PUBLISHING = threading.Lock()  # so that two outputs to one folder are never mixed


class WriteError(OSError):
    """The disk did not take an output. The message names the path and the cause."""


def check_file(path: PathLike, inputs: Iterable[PathLike] = (), is_own: IsOwn | None = None) -> None:
    """Raise if an output file can't be written, or would replace an input or a file that is not our own.

    Missing folders are made.
    """
    path = Path(path)
    _check_replaceable(path, inputs, is_own)
    with scratch_folder(_real(path).parent):
        pass


def check_folder(
    folder: PathLike, names: Iterable[str] = (), inputs: Iterable[PathLike] = (), is_own: IsOwn | None = None
) -> None:
    """As `check_file`, for the files of these names in an output folder."""
    folder, inputs = Path(folder), list(inputs)
    with scratch_folder(folder):
        for name in names:
            _check_replaceable(folder / name, inputs, is_own)


@contextmanager
def whole_file(path: PathLike, is_own: IsOwn | None = None) -> Iterator[Path]:
    """Yield a temporary path to write. It takes the place of `path` if the block ends without an error."""
    _check_replaceable(Path(path), (), is_own)
    target = _real(Path(path))
    with whole_folder(target.parent, is_own) as staging, writing(target):
        yield staging / target.name


@contextmanager
def whole_folder(folder: PathLike, is_own: IsOwn | None = None) -> Iterator[Path]:
    """Yield an empty folder to write in. Its files move into `folder` together if the block ends without an error.

    Files of other names in `folder` are left alone.
    """
    folder = Path(folder)
    with scratch_folder(folder) as staging:
        with writing(folder):
            yield staging
        try:
            moves = [(new, folder / new.relative_to(staging)) for new in sorted(staging.rglob("*")) if new.is_file()]
            for _, target in moves:  # again, since a long run leaves time to save a file there
                _check_replaceable(target, (), is_own)
            with _PUBLISHING:
                _publish(moves, staging)
        except InputError as error:
            with writing(folder):
                kept = staging.rename(staging.with_name(staging.name.replace(".wasp1d", "wasp1d-new")))
            raise InputError(tr("{error} The new output is kept in {kept}.", error=error, kept=kept)) from error


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Say in one line that the disk is full, with the path that the user gave in place of a temporary one."""
    try:
        yield
    except OSError as error:
        if error.errno not in DISK_ERRORS:
            raise
        raise _write_error(path, error) from error


@contextmanager
def scratch_folder(folder: Path, mode: int = 0o777) -> Iterator[Path]:
    """A hidden folder inside `folder` for the length of the block. Those that killed runs left there are cleared.

    A locked file beside it says that it is in use. The system lifts the lock however the process ends.
    """
    scratch = folder / f".wasp1d-{os.urandom(4).hex()}"
    with ExitStack() as cleanup:
        try:
            for parent in (folder, *folder.parents):
                if parent.exists() and not parent.is_dir():
                    raise InputError(
                        tr(
                            "{parent} is a file, and the output needs a folder there. Choose another path with -o.",
                            parent=parent,
                        )
                    )
            folder.mkdir(parents=True, exist_ok=True)
            _clear_abandoned(folder)
            lock = cleanup.enter_context(_lock_file(scratch, "xb"))
            cleanup.callback(_remove, scratch, lock)
            _try_to_lock(lock)
            lock.write(platform.node().encode())
            scratch.mkdir(mode)  # mkdtemp's private permissions would pass to the files on Windows
        except OSError as error:
            kind = WriteError if error.errno in DISK_ERRORS else InputError
            raise kind(tr("Can't write in {folder}: {cause}", folder=_shown(folder), cause=_cause(error))) from error
        yield scratch


def _lock_file(scratch: Path, mode: str) -> BinaryIO:
    return scratch.with_name(f"{scratch.name}.lock").open(mode, buffering=0)  # type: ignore[return-value]


def _try_to_lock(file: BinaryIO) -> bool:
    """False if another holds the lock, or if the file system has no locks."""
    file.seek(0)
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


def _clear_abandoned(folder: Path) -> None:
    for scratch in folder.glob(".wasp1d-????????"):
        if _SCRATCH.fullmatch(scratch.name) and scratch.is_dir() and not scratch.is_symlink():
            with suppress(OSError), _lock_file(scratch, "a+b") as lock:
                if _try_to_lock(lock) and (lock.read() in (b"", platform.node().encode()) or _is_old(scratch)):
                    _remove(scratch, lock)


def _is_old(scratch: Path) -> bool:
    return all(time.time() - path.stat().st_mtime > _ABANDONED_AFTER for path in (scratch, *scratch.iterdir()))


def _remove(scratch: Path, lock: BinaryIO) -> None:
    shutil.rmtree(scratch, ignore_errors=True)
    with suppress(OSError):
        lock.close()  # Windows deletes no open file
        Path(lock.name).unlink()


def _real(path: Path) -> Path:
    """What a path will mean once its missing folders are made, as `new/../case.toml` means `case.toml`."""
    return Path(os.path.realpath(path))


def _check_replaceable(path: Path, inputs: Iterable[PathLike], is_own: IsOwn | None) -> None:
    real = _real(path)
    try:
        if real.is_dir():
            raise InputError(tr("{path} is a folder, and this output is a file. Give a file name with -o.", path=path))
        if not (real.exists() or path.exists()):  # such as /dev/stdout, a link to no real path
            return
        if not real.is_file():
            raise InputError(tr("{path} is not an ordinary file. Give a file name with -o.", path=path))
        if any(Path(source).exists() and real.samefile(source) for source in inputs):
            raise InputError(
                tr(
                    "{path} is one of the inputs, and the output would replace it. Choose another path with -o.",
                    path=path,
                )
            )
        real.open("r+b").close()
        if is_own and real.stat().st_size and not is_own(real):
            raise InputError(
                tr(
                    "{path} already exists, and the output would replace it. It is not an earlier output of this "
                    "kind, or it has been edited since. Move or delete it, or choose another path with -o.",
                    path=path,
                )
            )
    except OSError as error:
        raise _write_error(path, error) from error


def _publish(moves: list[tuple[Path, Path]], staging: Path) -> None:
    """Move every staged file into place. If one can't be moved, the earlier files are put back."""
    aside, target = None, staging
    done: list[tuple[Path, Path]] = []
    try:
        for index, (new, target) in enumerate(moves):
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.exists():
                shutil.copymode(target, new)
                if len(moves) > 1:  # A single rename needs no way back
                    aside = aside or Path(tempfile.mkdtemp(dir=staging))
                    done.append((target, target.replace(aside / str(index))))
            done.append((new, new.replace(target)))
    except BaseException as error:
        for origin, moved in reversed(done):
            moved.replace(origin)
        if aside:
            aside.rmdir()
        if isinstance(error, OSError):
            raise _write_error(target, error) from error
        raise


def _write_error(path: Path, error: OSError) -> Exception:
    if isinstance(error, PermissionError):
        return InputError(
            tr(
                "Can't write {path}: it is read-only, or open in another program such as Excel. Close it, or choose "
                "another path with -o.",
                path=_shown(path),
            )
        )
    return (WriteError if error.errno in DISK_ERRORS else InputError)(
        tr("Can't write {path}: {cause}", path=_shown(path), cause=_cause(error))
    )


def _cause(error: OSError) -> str:
    if error.errno == errno.ENOSPC:
        return tr("{cause}. The disk is full: free some space, or choose another path with -o.", cause=error.strerror)
    return tr("{cause}. Choose another path with -o.", cause=error.strerror)


def _shown(path: Path) -> Path:
    return Path(*(part for part in path.parts if not _SCRATCH.fullmatch(part)))
