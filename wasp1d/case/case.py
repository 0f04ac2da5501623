"""The checked, immutable description of a river and of what is asked about it, and how to load one."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from wasp1d.case.building import build
from wasp1d.case.bundled import case_file
from wasp1d.case.inputs.entry_tables import with_rows
from wasp1d.case.lookup import number_at, series_of
from wasp1d.case.schema.case_data import CaseData
from wasp1d.case.series import Series
from wasp1d.case.source.document import Document, paths_in, read_document, with_paths
from wasp1d.case.source.file_cache import FileCache
from wasp1d.case.source.place import Place, Reading
from wasp1d.case.source.python_values import to_toml_value
from wasp1d.case.source.toml_text import document_text
from wasp1d.errors import InputError
from wasp1d.messages import Message, beyond_notes
from wasp1d.version import CASE_FORMAT
from wasp1d.wording import located, tr


class Case(CaseData):
    """Made by `load`. Every number is in its base unit, and every duration in seconds."""

    def replace(self, changes: Mapping[str, Any]) -> "Case":
        """A new, checked case with some keys changed, as in {"reach.town.sod": 2}. None removes a key."""
        return build(Case, self.document, changes)

    def value_of(self, key: str) -> float:
        """The number that a key has now, be it given or a default."""
        return number_at(self, key)

    def resolved(self) -> str:
        """The case as TOML, with its changes applied, its tables of entries written out and its paths absolute."""
        tree = with_paths(self.document.tree, lambda written: self.document.files.path(written).as_posix())
        return document_text({"format": CASE_FORMAT} | tree)

    @property
    def files(self) -> dict[str, str]:
        """The SHA-256 of each file that the case names, by its path as written."""
        hashes = self.document.files.hashes
        return {written: hashes[written] for written in paths_in(self.document.tree) if written in hashes}

    @property
    def input_paths(self) -> tuple[Path, ...]:
        """The case file and every file that it reads, none of which an output may replace."""
        paths, files = [Path(self.document.path)] if self.document.path else [], self.document.files
        return tuple(dict.fromkeys(paths + [_tidied(files.path(written)) for written in files.hashes]))

    def series(self) -> Iterator[tuple[str, Series]]:
        """Every input that may vary in time, constants included, by its key."""
        return series_of(self)

    def __reduce__(self) -> Any:
        return build, (Case, self.document, {})  # opens no file: the document holds what was read

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Case):
            return NotImplemented
        return (self.resolved(), self.files, self.model) == (other.resolved(), other.files, other.model)

    def __repr_args__(self) -> Any:
        return [("title", self.title), ("model", self.model.name), ("reaches", self.reach_names)]


def _tidied(path: Path) -> Path:
    """Without its "..", which after a link leads to the parent of the link's target."""
    short = Path(os.path.normpath(path))
    return short if short.resolve() == path.resolve() else path.resolve()


def load(
    source: "str | os.PathLike[str] | Mapping[str, Any] | Case", overrides: Mapping[str, Any] | None = None
) -> Case:
    """Reads and checks a case: a file, a folder with a case.toml, the name of a bundled case, or a dict.

    `overrides` are changes as for `Case.replace`, made before the check. Raises InputError, listing every mistake.
    """
    if isinstance(source, Case):
        return build(Case, source.document, overrides, thorough=True) if overrides else source
    if isinstance(source, Mapping):
        tree = to_toml_value(source)
        document = Document(None, "", tree, tree, FileCache(str(Path.cwd())))
    elif isinstance(source, str | os.PathLike):
        document = read_document(case_file(source))
    else:
        raise InputError(
            tr("found a {kind}; expected a path, the name of a bundled case or a dict", kind=type(source).__name__)
        )
    tree = with_rows(document.tree, Place(Reading(document.files)))
    return build(Case, replace(document, original=tree, tree=tree), overrides or {}, thorough=True)


def scenario_warnings(case: Case) -> Iterator[Message]:
    """What is doubtful in each scenario's changes."""
    for scenario in case.scenarios:
        warnings = [note.message for note in case.replace(scenario.changes(case.scenarios)).notes if note.warning]
        for warning in beyond_notes(warnings, case.notes):
            yield Message("case.at_key", key=f"scenario.{scenario.name}", note=warning)


def in_file(case: Case, key: str) -> str:
    """How a message about a key of a loaded case starts: with its file, where it has one."""
    return located(case.document.path, key) if case.document.path else key
