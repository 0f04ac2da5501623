"""The files that a case names. Each is read once, and what was read travels with the case."""

import hashlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from wasp1d.errors import InputError
from wasp1d.wording import nearest, suggestion, tr

T = TypeVar("T")


@dataclass
class FileCache:
    """Paths are kept as text, so that a case made on Windows opens on a Linux worker."""

    folder: str
    hashes: dict[str, str] = field(default_factory=dict)  # by the path as written
    contents: dict[tuple[str, Hashable], Any] = field(default_factory=dict)

    def copy(self) -> "FileCache":
        return FileCache(self.folder, dict(self.hashes), dict(self.contents))

    def path(self, written: str) -> Path:
        return locate(written, self.folder)

    def read(self, written: str, how: Hashable, reader: Callable[[Path], T]) -> T:
        """What `reader` makes of a file. `how` tells apart the ways in which one file is read."""
        if (written, how) not in self.contents:
            path = self.path(written)
            try:
                if not path.is_file():
                    raise InputError(_not_found(written, path))
                content = reader(path)
                with path.open("rb") as stream:
                    self.hashes[written] = hashlib.file_digest(stream, "sha256").hexdigest()
            except OSError as error:
                raise InputError(
                    tr("cannot read {path}: {cause}", path=written, cause=error.strerror or error)
                ) from None
            self.contents[written, how] = content
        return self.contents[written, how]


def locate(written: str, folder: str) -> Path:
    """The path that a case in this folder means, with forward slashes or backslashes."""
    text = written.strip().replace("\\", "/")
    return Path(text).expanduser() if text.startswith("~/") else Path(folder, text)


def _not_found(written: str, path: Path) -> str:
    if any(character < " " for character in written):
        return tr(
            "the path {written!r} holds a control character; write its backslashes as / or as \\\\", written=written
        )
    if path.is_dir():
        return tr("{written} is a folder; expected a file", written=written)
    beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
    hint = (
        suggestion(path.name, beside) if nearest(path.name, beside, 0.75) else tr("paths are relative to the case file")
    )
    return tr("there is no file {written} (looked for {path}); {hint}", written=written, path=path, hint=hint)
