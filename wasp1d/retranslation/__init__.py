"""English that was stored as text, with no code, is recognised by the catalogue's sentences and said again.

That is so of release 1's results, and of an error that a warning quotes. What is not recognised stays as it is.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from functools import cache, lru_cache
from string import Formatter
from typing import NamedTuple

from wasp1d.language import catalogue, current_language
from wasp1d.wording import (
    EPOCH,
    FORMATS,
    MONTHS,
    clauses,
    control_name,
    in_words,
    listed,
    located,
    month_name,
    quoted,
    stamp,
    tr,
)

# The letters that a sentence needs beside its values, to be told from other text. It needs more where none of its
# values has a form to be known by: "{a} of {b}" would fit nearly anything.
_FEWEST_LETTERS, _FEWEST_WITHOUT_FORMS = 2, 12
_LONGEST = 2000  # characters; longer text is no message of ours
_NUMBER = r"[-+<>]?(?:\d[\d,]*\.?\d*(?:e[-+]?\d+)?|inf|nan)%?"
_MONTH = f"(?:{'|'.join(MONTHS)})"
_FORMS = {
    "name": '"[^"]*"',
    "names": '".*?',
    "any_name": '".*?',
    "date": r"\d{4}-\d\d-\d\d(?: [\d:]{5,8})?",
    "month": _MONTH,
    "months": rf"{_MONTH}(?:(?:,| and) {_MONTH})*",
    "month_year": rf"{_MONTH} \d+",
    "duration": rf"{_NUMBER} \w+",
    "currency": r"(?: \w{1,8})??",
}
_JOINS = ((": ", located), (". ", lambda *parts: in_words(parts)), ("; ", clauses))


class _Pattern(NamedTuple):
    words: list[str]
    fields: list[tuple[str, str]]  # name and format
    translation: str


def retranslated(text: str) -> str:
    """In the current language, as far as it is recognised."""
    language = current_language()
    return text if language == "en" or len(text) > _LONGEST else _best_reading(text, language)


@lru_cache(maxsize=4096)
def _best_reading(text: str, language: str) -> str:
    """Of the text as one sentence, or as two parts, the one that leaves the least English."""
    readings = [text]
    for pattern in _patterns(language):
        if all(words in text for words in pattern.words) and (match := re.fullmatch(_expression(pattern), text)):
            found = zip(pattern.fields, match.groups(), strict=True)
            readings.insert(
                0, _filled(pattern.translation, {name: value for (name, form), value in found if "plural" not in form})
            )
            break
    for mark, join in _JOINS:
        first, _, rest = text.partition(mark)
        if rest:
            readings.append(join(_part(first + "." * (mark == ". ")), _part(rest)))
    return min(readings, key=lambda reading: len(re.findall("[a-z]", reading)))


@cache
def _patterns(language: str) -> list[_Pattern]:
    """Those with the most words first, since a short one may match part of a long one as a value."""
    found = []
    for (_, english), translation in catalogue(language).items():
        with suppress(ValueError):  # braces that are only text
            parsed = list(Formatter().parse(english))
            words, fields = [""], []
            for text, name, form, _ in parsed:
                words[-1] += text
                if name is not None:
                    words.append("")
                    fields.append((name, form or ""))
            nouns = "".join(form.partition("|")[2] for _, form in fields)
            is_formless = fields and all(form in ("", "tr", "label", "control") for _, form in fields)
            fewest = _FEWEST_WITHOUT_FORMS if is_formless else _FEWEST_LETTERS
            if len(re.findall("[A-Za-z]", "".join(words) + nouns)) >= fewest:
                found.append(_Pattern(words, fields, translation))
    return sorted(found, key=lambda pattern: -len("".join(pattern.words)))


def _expression(pattern: _Pattern) -> str:
    values = [f"({_value_expression(*form.split('|'))})" for _, form in pattern.fields]
    return "".join(re.escape(words) + value for words, value in zip(pattern.words, [*values, ""], strict=True))


def _value_expression(form: str, *arguments: str) -> str:
    if form in ("count", "plural"):
        nouns = "|".join(map(re.escape, [f"{arguments[0]}s", *arguments]))
        return f"{_NUMBER} (?:{nouns})" if form == "count" else nouns
    if form in ("number", "percent", "percent_met") or (form and form not in FORMATS):
        return _NUMBER
    return _FORMS.get(form, "(?:(?![:.;] ).)*?" if form else "(?:(?![:.] ).)*?")


def _filled(translation: str, values: dict[str, str]) -> str:
    def pieces() -> Iterator[str]:
        for text, name, form, _ in Formatter().parse(translation):
            yield text
            if name in values:
                yield _value(values[name], *(form or "").split("|"))

    return "".join(pieces())


def _value(text: str, form: str, *arguments: str) -> str:
    match form:
        case "count":
            return text.partition(" ")[0] + arguments[0]
        case "name":
            return quoted(text[1:-1])
        case "date":
            return stamp((datetime.fromisoformat(text) - EPOCH).total_seconds())
        case "label" | "tr":
            return tr(text)
        case "month" | "month_year":
            month, _, year = text.partition(" ")
            return month_name(MONTHS.index(month) + 1, int(year) if year else None)
        case "months":
            return listed(month_name(MONTHS.index(month) + 1) for month in re.findall(_MONTH, text))
        case "list" | "labels" | "names" | "any_name":
            items = re.split(r"""(?:, | and | or )(?![^(]*\))(?=(?:[^"]*"[^"]*")*[^"]*$)""", text)
            items = [quoted(item[1:-1]) if re.fullmatch('".*"', item) else _part(item) for item in items]
            return listed(items, last="or" if form == "any_name" else "and")
        case "river":
            return FORMATS[form](text)
    return _part(text) if form in ("", "control") else text


def _part(text: str) -> str:
    """A single word may be a user's name, which stays."""
    return retranslated(control_name(text)) if " " in text else text
