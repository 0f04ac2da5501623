"""Warnings, notes, findings and verdicts: a code with values, which is put into words last, here.

The code `run.empty_pool` has its sentence in `SENTENCES["empty_pool"]` of `messages/run.py`. Its formats are those of
`wording.FORMATS`. A message can be stored in a result, and said afterwards in any language.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from wasp1d.language import speaking, translated
from wasp1d.retranslation import retranslated
from wasp1d.wording import filled, tr
from wasp1d.wording import in_words as in_words


class Message:
    """Its values are numbers, names, other messages, or lists of these. `str` gives its sentence."""

    __slots__ = ("_stored", "code", "values")

    def __init__(self, code: str, /, **values: Any) -> None:
        self.code, self.values = code, {name: _plain(value) for name, value in values.items()}
        self._stored: tuple[str, str] | None = None

    @property
    def stored(self) -> tuple[str, str]:
        """As a result keeps it: one line of English, and its code and values as JSON."""
        if self._stored is None:
            with speaking("en"):
                line = " ".join(str(self).splitlines())
            self._stored = (
                line,
                json.dumps(self, ensure_ascii=False, default=lambda m: {"code": m.code, "values": m.values}),
            )
        return self._stored

    def __str__(self) -> str:
        if self.code == "verbatim":
            return retranslated(self.values["text"])
        if self.code == "later":
            return filled(translated(self.values["_sentence"]), self.values)
        return filled(translated(sentence_of(self.code), self.code), self.values)

    def __repr__(self) -> str:
        return f"Message({self.code!r}, **{self.values!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))


Prose = str | Message | Sequence[Message]


@dataclass(frozen=True)
class Note:
    """Something done to the user's input, or doubtful in it, that does not stop the work."""

    message: Message
    warning: bool = False

    @property
    def text(self) -> str:
        return str(self.message)

    def __str__(self) -> str:
        return tr("warning: {message}", message=self.text) if self.warning else self.text


def verbatim(text: str) -> Message:
    """Words that have no code: a user's own, an error's, or those of an older result. Known ones are translated."""
    return Message("verbatim", text=text)


def later(sentence: str, /, **values: Any) -> Message:
    """As `tr`, for a phrase that is kept, or is a value of another message, and is put into words when it is shown."""
    return Message("later", _sentence=sentence, **values)


def sentence_of(code: str) -> str:
    topic, name = code.split(".")
    return str(import_module(f"wasp1d.messages.{topic}").SENTENCES[name])


def as_attributes(name: str, messages: Iterable[Message]) -> dict[str, str]:
    """Two attributes of a result: `name` has each distinct message on a line, in English, and `name_codes` as JSON."""
    lines = dict(message.stored for message in messages)
    return {name: "\n".join(lines), f"{name}_codes": f"[{', '.join(lines.values())}]"}


def read_messages(attrs: Mapping[Any, Any], name: str = "warnings") -> list[Message]:
    """What `as_attributes` stored. Where this version has no sentence for a code, the stored line stands for it."""
    lines = str(attrs.get(name, "")).splitlines()
    stored = json.loads(attrs.get(f"{name}_codes", "[]"))
    if len(stored) != len(lines):
        return [verbatim(line) for line in lines]
    return [_known(entry) or verbatim(line) for entry, line in zip(stored, lines, strict=True)]


def beyond_notes(messages: Iterable[Message], notes: Iterable[Note]) -> list[Message]:
    """The messages of a result, without those that it repeats from the notes of its case."""
    noted = {note.message.stored for note in notes}
    return [message for message in messages if message.stored not in noted]


def _known(entry: dict[str, Any]) -> Message | None:
    try:
        message: Message = _plain(entry)
        str(message)
    except (ImportError, AttributeError, LookupError, TypeError, ValueError):
        return None
    return message


def _plain(value: Any) -> Any:
    """A value as JSON can hold it, so that a message equals itself after it was stored."""
    if isinstance(value, dict):
        return Message(value["code"], **value["values"])
    if hasattr(value, "tolist"):
        value = value.tolist()
    return tuple(map(_plain, value)) if isinstance(value, Iterable) and not isinstance(value, str) else value
