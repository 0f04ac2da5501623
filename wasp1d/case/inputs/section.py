"""How a table of the case file is declared and read.

A field made with `key` is a key of the file: its kind reads the value, and describes it on the reference page.
Any other field is worked out by whoever reads the section. A bad value is recorded and replaced by its kind's
`fallback` (NaN for a number), so that reading goes on and the other mistakes are found too.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from wasp1d.case.source.dotted import LISTS
from wasp1d.case.source.place import Place
from wasp1d.case.source.toml_text import shown
from wasp1d.errors import InputError
from wasp1d.messages import Message
from wasp1d.tables.columns.vocabulary import case_key_for
from wasp1d.wording import marked, nearest, suggestion, tr

_MISSING = object()  # stands for a required key that is not given
_REPORTED = object()  # and for one whose mistake is already recorded


class Kind:
    """What a key takes."""

    unit = ""
    expected: str | Message = ""  # from `marked` or `later`. It ends an error, and is on the reference page
    fallback: Any = None

    def convert(self, value: Any, place: Place) -> Any:
        """The value as the case holds it. Raises InputError."""
        raise NotImplementedError

    def invalid(self, value: Any) -> InputError:
        return InputError(tr("found {found}; expected {expected:tr}", found=shown(value), expected=self.expected))

    def read(self, value: Any, place: Place) -> Any:
        try:
            if value is _MISSING:
                raise InputError(tr("is missing; expected {expected:tr}", expected=self.expected))
            return self.fallback if value is _REPORTED else self.convert(value, place)
        except InputError as error:
            place.problem(str(error))
            return self.fallback


def key(kind: Kind, description: str, default: Any = ...) -> Any:
    """Declares a key. Without a default it is required."""
    declared = Field(default, description=description)
    declared.metadata.append(kind)
    return declared


class Section(BaseModel):
    """A checked table of the case file, in base units."""

    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True, defer_build=True)

    @field_validator("*", mode="plain")
    @classmethod
    def _read_key(cls, value: Any, info: ValidationInfo) -> Any:
        kind = kinds_of(cls).get(info.field_name or "")
        return kind.read(value, info.context / info.field_name) if kind and info.context else value

    @classmethod
    def read(cls, table: Any, place: Place, others: Collection[str] = (), **derived: Any) -> Self:
        """Reads a table. `others` are keys that the caller reads itself, and `derived` what it has worked out."""
        kinds = kinds_of(cls)
        if not isinstance(table, dict):
            as_table(table, place)
            table = dict.fromkeys(_required(cls), _REPORTED)
        given = {name: value for name, value in table.items() if name in kinds}
        meant = check_keys(table, place, kinds, others) if len(given) < len(table) else ()
        misspelt = {name: _REPORTED for name in meant if name in kinds}  # one mistake, and not also a missing key
        return cls.model_validate(dict.fromkeys(_required(cls), _MISSING) | misspelt | given | derived, context=place)

    def copy_with(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


@cache
def kinds_of(section: type[Section]) -> dict[str, Kind]:
    """The keys that a section takes in the file."""
    fields = section.model_fields
    return {name: kind for name in fields for kind in fields[name].metadata if isinstance(kind, Kind)}


@cache
def _required(section: type[Section]) -> tuple[str, ...]:
    return tuple(name for name in kinds_of(section) if section.model_fields[name].is_required())


def check_keys(table: dict[str, Any], place: Place, known: Collection[str], more: Collection[str] = ()) -> list[str]:
    """Reports the keys that are not known. Returns the known ones that were probably meant."""
    options, meant = [*known, *more], []
    for name in (name for name in table if name not in options):
        if isinstance(table[name], dict) and "file" in table[name] and name in LISTS:
            hint = tr("a list read from a file goes above the first [section], or among a tributary's own keys")
        elif module := place.reading.module_of.get(name):
            hint = tr("it belongs to a module that is not on: add {name:name} to [kinetics] modules", name=module)
        else:
            hint = suggestion(usual_name(name, options), options)
            meant.append(nearest(usual_name(name, options), options) or "")
        (place / name).problem(tr("is not a known key; {hint}", hint=hint))
    return meant


def usual_name(name: str, known: Collection[Any]) -> str:
    """The known name for which this is a common synonym, such as nh4 for nh3. Otherwise the name itself."""
    usual = case_key_for(name)
    return usual if usual and usual in known else name


def as_table(value: Any, place: Place) -> dict[str, Any]:
    if isinstance(value, dict):
        return value
    brackets = tr(", written [{name}] with single brackets", name=place.name) if isinstance(value, list) else ""
    place.problem(tr("found {found}; expected a table of keys{brackets}", found=shown(value), brackets=brackets))
    return {}


def entries(value: Any, place: Place) -> Iterator[tuple[dict[str, Any], Place]]:
    """Each table of a list, with its place."""
    if not isinstance(value, list):
        if not place.has_problem:
            place.problem(
                tr(
                    "found {found}; expected entries under [[{name}]], with double brackets",
                    found=shown(value),
                    name=place.name,
                )
            )
        return
    for index, entry in enumerate(value):
        if isinstance(entry, dict):
            yield entry, place.entry(index, entry.get("name"))
        else:
            place.entry(index, None).problem(tr("found {found}; expected a table of keys", found=shown(entry)))


def check_unique_names(named: Iterable[tuple[str, Place]]) -> None:
    seen = set()
    for name, place in named:
        if name and name in seen:
            (place / "name").problem(
                tr('the name "{name}" is used twice; each {kind} needs its own', name=name, kind=place.name)
            )
        seen.add(name)


def check_references(names: Iterable[str], known: Collection[str], what: str, place: Place) -> None:
    """Reports names that stand for nothing in the case. `what` is a `marked` plural, such as "reaches"."""
    for name in names:
        if name and name not in known and "" not in known:  # "" is an entry whose own name is at fault
            place.problem(
                tr(
                    '"{name}" is not one of the {what:tr}; {hint}',
                    name=name,
                    what=what,
                    hint=suggestion(usual_name(name, known), known, what),
                )
            )


@dataclass(frozen=True)
class Entries(Kind):
    """A list of sections, each with its own name."""

    section: type[Section]
    fallback = ()
    expected = marked("a list of tables")

    def convert(self, value: Any, place: Place) -> tuple[Any, ...]:
        found: list[tuple[Any, Place]] = [(self.section.read(table, at), at) for table, at in entries(value, place)]
        check_unique_names((entry.name, at) for entry, at in found)
        return tuple(entry for entry, _ in found)
