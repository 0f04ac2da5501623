"""Where in a case a value stands, and what has been found so far while reading that case."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from wasp1d.case.source.file_cache import FileCache
from wasp1d.errors import InputError
from wasp1d.language import current_language
from wasp1d.messages import Message, Note
from wasp1d.wording import tr

T = TypeVar("T")
Steps = tuple[str | int, ...]  # keys and list indices, from the top of the case
Memo = dict[tuple[Any, ...], "Cached"]


class Cached(NamedTuple):
    """Something costly to read, with the notes and the cached parts that came with it."""

    source: Any  # held so that no other object takes its id
    value: Any
    notes: list[Note]
    inner: Memo


class Problem(NamedTuple):
    steps: Steps
    key: str
    text: str


@dataclass
class Reading:
    """One pass over a case. Mistakes are gathered, not raised, so that they can be reported together."""

    files: FileCache
    earlier: Memo = field(default_factory=dict)  # from the case that this one is a change of
    memo: Memo = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    series: dict[str, Any] = field(default_factory=dict)  # each one as it was read, by its key
    run: tuple[float, float] | None = None  # start and end, once they are known to be good
    utc_offset: float | None = None
    cod_basis: str = ""
    units: dict[str, str] = field(default_factory=dict)  # of the substances that are not in mg/L
    module_of: dict[str, str] = field(default_factory=dict)  # for the keys of each module that is not on
    environment: Any = None  # once it is known, for oxygen given in percent of saturation

    def dependencies(self, name: str) -> tuple[Any, ...]:
        """All else in the case that a series of this name depends on."""
        is_oxygen = name in ("do", "prescribed_do") and self.environment is not None
        keys = ("temperature", "salinity", "elevation", "do_saturation") if is_oxygen else ()
        return self.run, self.cod_basis, *(getattr(self.environment, key) for key in keys)


class Place(NamedTuple):
    """A key of the case being read. `place / "width"` is a key below it."""

    reading: Reading
    steps: Steps = ()
    key: str = ""
    name: str = ""  # the last part of the key

    def __truediv__(self, name: str) -> "Place":
        return Place(self.reading, (*self.steps, name), f"{self.key}.{name}" if self.key else name, name)

    def entry(self, index: int, name: Any) -> "Place":
        """An entry of this list. It goes by its name, which is enough to find it on any tributary."""
        kind = self.name if self.steps[0] == "tributary" else self.key
        key = (
            f"{kind}.{name}"
            if isinstance(name, str | int) and name != ""
            else tr("{key} number {number}", key=self.key, number=index + 1)
        )
        return Place(self.reading, (*self.steps, index), key, self.name)

    def problem(self, text: str) -> None:
        self.reading.problems.append(Problem(self.steps, self.key, text))

    @contextmanager
    def recording_errors(self) -> Iterator[None]:
        """An InputError in the block becomes a problem here, and reading goes on after the block."""
        try:
            yield
        except InputError as error:
            self.problem(str(error))

    def note(self, code: str, /, **values: Any) -> None:
        self.add_notes([Note(Message(code, **values))])

    def warn(self, code: str, /, **values: Any) -> None:
        self.add_notes([Note(Message(code, **values), warning=True)])

    def add_notes(self, notes: Iterable[Note]) -> None:
        self.reading.notes += [Note(Message("case.at_key", key=self.key, note=n.message), n.warning) for n in notes]

    @property
    def has_problem(self) -> bool:
        """Whether a mistake is known here or below, so that what follows from it need not be said."""
        return any(problem.steps[: len(self.steps)] == self.steps for problem in self.reading.problems)

    def cached(self, source: Any, variant: Any, build: Callable[[], T]) -> T:
        """What `build` makes of `source`, reused if the case that this one is a change of had that very object."""
        reading = self.reading
        key = (id(source), variant, self.key, reading.utc_offset, current_language())  # a series says its source
        if cached := reading.earlier.get(key):
            reading.memo |= cached.inner | {key: cached}
            reading.notes += cached.notes
            return cached.value
        noted, outer = len(reading.notes), reading.memo
        reading.memo = {}
        try:
            value = build()
            outer[key] = Cached(source, value, reading.notes[noted:], reading.memo)
        finally:
            outer |= reading.memo
            reading.memo = outer
        return value
