"""The language in which things are being said, and the gettext catalogue of each language but English."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from wasp1d.errors import InputError

LANGUAGES = ("en", "zh")
CATALOGUES = Path(__file__).with_name("locale")  # a folder for each language, with a .po file for each part

Entry = tuple[str | None, str]  # the context, which tells apart two senses of the same words, and the English

_chosen: ContextVar[str | None] = ContextVar("language", default=None)


def current_language() -> str:
    return _chosen.get() or "en"


def chosen_language() -> str | None:
    """None where English is only the default."""
    return _chosen.get()


def is_chinese() -> bool:
    return _chosen.get() == "zh"


@contextmanager
def speaking(language: str | None) -> Iterator[None]:
    """Use a language in this block and this thread alone. None leaves it as it is, for `adopt` to choose."""
    if language is not None and language not in LANGUAGES:
        raise InputError(f'language: found {language!r}; expected "en" or "zh"')
    token = _chosen.set(language or _chosen.get())
    try:
        yield
    except InputError as error:
        error.language = error.language or _chosen.get()
        raise
    finally:
        _chosen.reset(token)


def adopt(language: object) -> None:
    """Unless a language has been chosen, use this one until the `speaking` block around the call ends."""
    if _chosen.get() is None and isinstance(language, str) and language in LANGUAGES:
        _chosen.set(language)


def translated(english: str, context: str | None = None) -> str:
    """In the current language, or as it is if the catalogue lacks it, as it lacks a user's own words."""
    language = _chosen.get()
    return english if language in (None, "en") else catalogue(language).get((context, english), english)


@cache
def catalogue(language: str) -> dict[Entry, str]:
    from babel.messages.pofile import read_po

    found: dict[Entry, str] = {}
    for path in sorted((CATALOGUES / language).glob("*.po")):
        with path.open("rb") as file:
            found |= {
                (each.context, str(each.id)): str(each.string) for each in read_po(file) if each.id and each.string
            }
    return found
