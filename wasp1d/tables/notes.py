"""Notes on a file, and the places in it that notes and errors name."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from wasp1d.errors import InputError
from wasp1d.messages import Message, Note
from wasp1d.wording import located, quoted


class Notes(list[Note]):
    def add(self, code: str, /, **values: Any) -> None:
        self.append(Note(Message(code, **values)))

    def warn(self, code: str, /, **values: Any) -> None:
        self.append(Note(Message(code, **values), warning=True))


def at_rows(rows: Any, found: Any = None, most: int = 5) -> Message:
    """Such as: rows 7 (-3.2), 9 (-4) and 12 more."""
    items = list(rows[:most])
    if found is not None:
        shown = [quoted(value) if isinstance(value, str) else f"{value:g}" for value in found[:most]]
        items = [f"{row} ({value})" for row, value in zip(items, shown, strict=True)]
    more = [Message("tables.more", count=len(rows) - most)] if len(rows) > most else []
    return Message("tables.rows", count=len(rows), rows=items + more)


@contextmanager
def about(place: str) -> Iterator[None]:
    """Start any error raised inside with the place, once."""
    try:
        yield
    except InputError as error:
        raise type(error)(str(error) if str(error).startswith(place) else located(place, error)) from None
