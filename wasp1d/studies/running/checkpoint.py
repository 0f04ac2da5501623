"""Finished tasks on disk, found again by what they contain, so that an interrupted study resumes.

Each process appends records to a file of its own. Values are pickled, and unpickling can run code, so a record is
signed with a key in the user's own folder. One that is cut short, damaged or from someone else is never unpickled.
"""

import hashlib
import hmac
import logging
import os
import pickle
import struct
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from wasp1d.errors import InputError
from wasp1d.files import PathLike
from wasp1d.studies.running.fingerprint import Fingerprints
from wasp1d.wording import tr

_HEAD = struct.Struct("<32s32sQ")  # the task's fingerprint, the signature, the length of the value
_SUFFIX = ".runs"


class SharedFolder(os.PathLike[str]):
    """A checkpoint folder that other studies may use too. `study` is any text that tells this one from them."""

    def __init__(self, folder: Path, study: str) -> None:
        self.folder, self.mark = folder, hashlib.sha256(study.encode(errors="replace")).hexdigest()[:12]

    def __fspath__(self) -> str:
        return str(self.folder)

    def own_files(self) -> list[Path]:
        return list(self.folder.glob(f"*-{self.mark}{_SUFFIX}"))

    def discard(self) -> None:
        """Remove this study's records, and the folder if nothing else is in it."""
        with suppress(OSError):
            for path in self.own_files():
                path.unlink()
            self.folder.rmdir()


class Checkpoint:
    def __init__(self, folder: PathLike) -> None:
        self._folder = Path(folder)
        self._mark = f"-{folder.mark}" if isinstance(folder, SharedFolder) else ""
        self._fingerprints = Fingerprints()
        self._found: dict[bytes, tuple[Path, int]] = {}
        self._file: BinaryIO | None = None
        self._lock = threading.Lock()
        self._saving = False
        self._secret = b""

    def open(self) -> None:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                tr("checkpoint: cannot create the folder {folder}: {cause}", folder=self._folder, cause=error.strerror)
            ) from None
        self._secret, self._saving = _secret(), True
        for path in sorted(self._folder.glob(f"*{_SUFFIX}")):
            with suppress(OSError):
                self._index(path)

    def close(self) -> None:
        with self._lock, suppress(OSError):
            self._saving = False
            if self._file:
                self._file.close()

    def key(self, function: Callable[..., Any], task: Any) -> bytes | None:
        """None for a task that cannot be hashed, which is then always run."""
        return self._fingerprints.of((function, task))

    def load(self, key: bytes) -> tuple[Any] | None:
        """The value in a tuple, or None if no valid record has it."""
        if key not in self._found:
            return None
        path, offset = self._found[key]
        with suppress(OSError, struct.error, AttributeError, ImportError), path.open("rb") as file:
            file.seek(offset)
            _, signature, length = _HEAD.unpack(file.read(_HEAD.size))
            payload = file.read(length)
            if hmac.compare_digest(signature, self._sign(key, payload)):
                return (pickle.loads(payload),)
        return None

    def save(self, key: bytes, value: Any) -> None:
        """A failure here, such as a full disk, must not end the study."""
        try:
            payload = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
            head = _HEAD.pack(key, self._sign(key, payload), len(payload))
            with self._lock:
                if self._saving:
                    self._file = self._file or self._new_file()
                    self._file.writelines((head, payload))
                    self._file.flush()
        except (OSError, pickle.PicklingError, AttributeError, TypeError) as error:
            if self._saving:
                self._saving = False
                logging.getLogger("wasp1d").warning(
                    tr("Runs from here on are not kept for resuming: {error}", error=error)
                )

    def _new_file(self) -> BinaryIO:
        """Named to sort last, so that its records replace any damaged ones."""
        self._folder.mkdir(exist_ok=True)  # another study may have ended, and removed it while it was empty
        numbers = [path.name.partition("-")[0] for path in self._folder.glob(f"*{_SUFFIX}")]
        number = 1 + max((int(each) for each in numbers if each.isdecimal()), default=-1)
        return (self._folder / f"{number:06}-{os.urandom(4).hex()}{self._mark}{_SUFFIX}").open("xb")

    def _index(self, path: Path) -> None:
        size, offset = path.stat().st_size, 0
        with path.open("rb") as file:
            while offset + _HEAD.size <= size:
                key, _, length = _HEAD.unpack(file.read(_HEAD.size))
                if not length or offset + _HEAD.size + length > size:
                    break
                self._found[key] = path, offset
                offset = file.seek(length, os.SEEK_CUR)

    def _sign(self, key: bytes, payload: bytes) -> bytes:
        return hmac.digest(self._secret, key + hashlib.sha256(payload).digest(), "sha256")


def _secret() -> bytes:
    """The user's signing key, made on first use."""
    import platformdirs

    from wasp1d.solver.jit.compiling import cache_folder

    # The second place already holds compiled code that this user trusts.
    for find in (lambda: platformdirs.user_state_path("wasp1d", False), cache_folder):
        with suppress(OSError):
            path = find() / "checkpoint.key"
            path.parent.mkdir(parents=True, exist_ok=True)
            if not path.exists() or path.stat().st_size != 32:
                with open(path, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                    file.write(os.urandom(32))
            if len(secret := path.read_bytes()) == 32:
                return secret
    return os.urandom(32)
