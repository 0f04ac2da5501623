"""The kinds of value that keys take, series apart."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from types import MappingProxyType
from typing import Any

from wasp1d import units
from wasp1d.case.inputs.section import Kind
from wasp1d.case.inputs.typed import check_typed, parse_typed
from wasp1d.case.source.dotted import flattened
from wasp1d.case.source.place import Place
from wasp1d.case.source.toml_text import shown
from wasp1d.errors import InputError
from wasp1d.messages import Message, later
from wasp1d.times import read_moment
from wasp1d.wording import MONTHS, clauses, fold, marked, nearest, plain, suggestion, tr

LARGEST = 1e30  # beyond any real quantity, and far from overflow
EMPTY: Mapping[str, Any] = MappingProxyType({})


def _options(words: Iterable[str]) -> Message:
    """In the quotes of a case file, whatever the language."""
    return later("{words:any}", words=[f'"{word}"' for word in words])


@dataclass(frozen=True)
class Number(Kind):
    """A number in `unit`, or text with its own unit. `names` are words that may stand in its place."""

    unit: str = "1"
    low: float = 0.0
    high: float = math.inf
    above: bool = False  # `low` itself is not allowed
    below: bool = False  # `high` itself is not allowed
    names: Mapping[str, float | str] | None = None
    fallback = math.nan

    @property
    def expected(self) -> Message:  # type: ignore[override]
        text = self._range()
        if self.unit != "1":
            text = later("{number} (in {unit})", number=text, unit=self.unit)
        return later("{number} or one of {names}", number=text, names=_options(self.names)) if self.names else text

    def _range(self) -> Message:
        low = later("above {low:g}" if self.above else "of {low:g} or more", low=self.low)
        high = later("below {high:g}" if self.below else "at most {high:g}", high=self.high)
        limits = [low] * (self.low > -math.inf) + [high] * (self.high < math.inf)
        if len(limits) == 2 and not (self.above or self.below):
            return later("a number from {low:g} to {high:g}", low=self.low, high=self.high)
        if len(limits) == 2:
            return later("a number {low} and {high}", low=low, high=high)
        if self.above and self.low == 0:
            return later("a positive number")
        return later("a number {limit}", limit=limits[0]) if limits else later("a number")

    def allows(self, number: float) -> bool:
        high_enough = number > self.low if self.above else number >= self.low
        return high_enough and (number < self.high if self.below else number <= self.high) and abs(number) < LARGEST

    def convert(self, value: Any, place: Place) -> Any:
        if type(value) is float or (type(value) is int and abs(value) < LARGEST):
            number = float(value)
        elif not isinstance(value, str):
            raise self.invalid(value)
        elif self.names and value.strip()[:1].isalpha():
            by_name = {fold(name): meaning for name, meaning in self.names.items()}
            if fold(value) not in by_name:
                raise self.invalid(value)
            return by_name[fold(value)]
        else:
            number = parse_typed(value, self.unit, place)
        if not self.allows(number):
            raise self.invalid(value)
        return number


class Flag(Number):
    """A switch that a model reads as 1 or 0."""

    expected = later("true or false")

    def convert(self, value: Any, place: Place) -> Any:
        return super().convert(value, place) if type(value) in (int, float) else float(Switch().convert(value, place))


@dataclass(frozen=True)
class Measured(Number):
    """A number that must be plausible for its `quantity`, which is by default the name of its key."""

    quantity: str = ""

    def convert(self, value: Any, place: Place) -> Any:
        number = super().convert(value, place)
        check_typed(number, self.unit, self.quantity or place.name, place)
        return number


@dataclass(frozen=True)
class Degrees(Number):
    """A latitude or a longitude, also as "35.5°N" or "35°30'N". The first of each pair of sides is positive."""

    sides: tuple[str, str] = ("n north 北纬", "s south 南纬")

    def convert(self, value: Any, place: Place) -> Any:
        if not isinstance(value, str):
            return super().convert(value, place)
        text, sign = plain(value).lower(), 0
        for side, names in zip((1, -1), self.sides, strict=True):
            words = "|".join(names.split())
            text, found = re.subn(rf"^({words})(?![a-z])|(?<![a-z])({words})$", "", text)
            sign = side if found else sign
        if sign and "-" in text:
            raise InputError(tr("found {found}; give either a minus sign or a side of the compass", found=shown(value)))
        degrees = units.angle(text) * (sign or 1)
        if not self.allows(degrees):
            raise self.invalid(value)
        return degrees


@dataclass(frozen=True)
class Percentile(Number):
    """From 0 to 100, so that "95 %" is 95."""

    def convert(self, value: Any, place: Place) -> Any:
        number = super().convert(plain(value).removesuffix("%") if isinstance(value, str) else value, place)
        if 0.5 < number < 1:
            place.warn("case.share_as_percentile", value=number, percent=100 * number)
        return number


class Distance(Number):
    """A position in metres, or a chainage."""

    def convert(self, value: Any, place: Place) -> Any:
        metres = units.chainage(value) if isinstance(value, str) else None
        return super().convert(value if metres is None else metres, place)


class Whole(Kind):
    fallback = 1

    def __init__(self, low: int, high: int) -> None:
        self.low, self.high = low, high
        self.expected = later("a whole number from {low:,} to {high:,}", low=low, high=high)

    def convert(self, value: Any, place: Place) -> int:
        number = int(value) if isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,19}\s*", value) else value
        if type(number) not in (int, float) or not self.low <= number <= self.high or number % 1:
            raise self.invalid(value)
        return int(number)


class Text(Kind):
    """One line of text, such as a name. `free` text may be empty, or long."""

    fallback = ""

    def __init__(self, free: bool = False) -> None:
        self.free = free
        self.expected = marked("text in quotes" if free else "a name in quotes, on one line")

    def convert(self, value: Any, place: Place) -> str:
        text = str(value).strip() if type(value) in (str, int) else None
        if text is None or re.search("[\0\ud800-\udfff]", text):
            raise self.invalid(value)
        if not self.free and not re.fullmatch("[^\0-\x1f]{1,1000}", text):
            raise self.invalid(value)
        return text


class Choice(Kind):
    """One of some words, in any letter case."""

    fallback = ""

    def __init__(self, *options: str) -> None:
        self.options = options
        self.expected = _options(options)

    def convert(self, value: Any, place: Place) -> str:
        for option in self.options:
            if isinstance(value, str) and fold(value) == fold(option):
                return option
        if isinstance(value, str) and nearest(value, self.options):
            raise InputError(clauses(self.invalid(value), suggestion(value, self.options)))
        raise self.invalid(value)


class Switch(Kind):
    fallback = False
    expected = marked("true or false")

    def convert(self, value: Any, place: Place) -> bool:
        word = str(value).strip().lower()
        if word not in ("true", "yes", "是", "false", "no", "否"):  # as a table of reaches may have it
            raise self.invalid(value)
        return word in ("true", "yes", "是")


class Limit(Kind):
    """A concentration, or the name of a class in the case's standard."""

    fallback = math.nan
    unit = "mg/L"

    def __init__(self, number: Number | None = None) -> None:
        self.number = number or Number("mg/L", above=True)
        expected = number.expected if number else later("a concentration in mg/L")
        self.expected = later('{number} or a class such as "III"', number=expected)

    def convert(self, value: Any, place: Place) -> float | str:
        if isinstance(value, str) and value.strip()[:1].isalnum() and not value.strip()[0].isdecimal():
            return value.strip()
        unit = place.reading.units.get(place.name)
        try:
            return float((replace(self.number, unit=unit) if unit else self.number).convert(value, place))
        except InputError as error:
            raise (error if isinstance(value, str) else self.invalid(value)) from None


class Duration(Kind):
    """Held in seconds. A bare number is an error, as nobody could tell its unit."""

    fallback = math.nan

    def __init__(self, shortest: float = 1e-3) -> None:
        self.shortest = shortest
        self.expected = later('a duration of {least:g} s or more with its unit, such as "1 h" or "7 d"', least=shortest)

    def convert(self, value: Any, place: Place) -> float:
        if not isinstance(value, str) or not units.split(value)[1]:
            raise self.invalid(value)
        duration = round(parse_typed(value, "s", place), 6)
        if not self.shortest <= duration < 1e12:
            raise self.invalid(value)
        return duration


class Moment(Kind):
    expected = marked("a date or date-time")

    def convert(self, value: Any, place: Place) -> datetime:
        return read_moment(value, place.reading.utc_offset)[0]


class UtcOffset(Kind):
    """Held in seconds east of Greenwich."""

    fallback = 0.0
    expected = marked('the hours east of UTC, such as "8 h" or "-05:00"')

    def convert(self, value: Any, place: Place) -> float:
        match = re.fullmatch(r"(?:UTC|GMT)? *([-+]?)(\d\d?)(?::?([0-5]\d))?", str(value).strip().upper())
        if match:
            value = (int(match[2]) + int(match[3] or 0) / 60) * (-1 if match[1] == "-" else 1)
        try:
            return float(round(Number("h", -12, 14).convert(0 if value == "UTC" else value, place) * 3600))
        except InputError:
            raise self.invalid(value) from None


class ListOf(Kind):
    """Different values of one kind. A single one needs no brackets."""

    fallback = ()

    def __init__(self, item: Kind) -> None:
        self.item = item
        self.expected = later("a list, each item {item:tr}", item=item.expected)

    def convert(self, value: Any, place: Place) -> tuple[Any, ...]:
        items = tuple(self.item.convert(item, place) for item in (value if isinstance(value, list) else [value]))
        if len(set(items)) < len(items):
            raise InputError(tr("found {found}, which repeats an item; give each only once", found=shown(value)))
        return items


class TableOf(Kind):
    """Values of one kind, under names that the user chooses."""

    fallback = EMPTY

    def __init__(self, item: Kind) -> None:
        self.item = item
        self.expected = later("a table {{ name = ... }}, each value {item:tr}", item=item.expected)

    def convert(self, value: Any, place: Place) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise self.invalid(value)
        return {name: self.item.read(item, place / name) for name, item in value.items()}


class ByKey(Kind):
    """Values of one kind, under keys as for --set. `empty` says whether there may be none."""

    expected = marked('a table such as { "kinetics.cod_decay" = [0.1, 0.3] }')
    fallback = EMPTY

    def __init__(self, item: Kind, empty: bool = True) -> None:
        self.item, self.empty = item, empty

    def convert(self, value: Any, place: Place) -> dict[str, Any]:
        if not isinstance(value, dict) or not (value or self.empty):
            raise self.invalid(value)
        found = {name: self.item.read(given, place / name) for name, given in flattened(value).items()}
        return {name: item for name, item in found.items() if item}


class Months(Kind):
    """A list, or text with numbers, names and ranges, such as "11-3" or "Jun to Aug, Oct"."""

    fallback = ()
    expected = marked('a list of months from 1 to 12, or a range such as "11-3"')

    def convert(self, value: Any, place: Place) -> tuple[int, ...]:
        items = value if isinstance(value, list) else [value]
        listing = [month for item in items for month in (self._spelled(item) if isinstance(item, str) else [item])]
        months = ListOf(Whole(1, 12)).convert(listing, place)
        if not months:
            raise self.invalid(value)
        if isinstance(self.written(months), str) and not re.search("and|和", str(value)):
            place.warn("case.two_months", first=months[0], last=months[1])
        return months

    @staticmethod
    def written(months: tuple[int, ...]) -> list[int] | str:
        """For a case file. A list of two months that are apart would look like a range."""
        is_pair = len(months) == 2 and (months[1] - months[0]) % 12 not in (1, 11)
        return f"{months[0]} and {months[1]}" if is_pair else list(months)

    def _spelled(self, text: str) -> list[int]:
        months = []
        for part in as_list(
            re.sub(r"\s*(-|–|~|\bto\b|至|到)\s*", "-", re.sub(r"\band\b|和", ",", plain(text).lower()))
        ):
            ends = [self._month(word.removesuffix("月")) for word in part.split("-")]
            if len(ends) > 2 or not all(ends):
                raise self.invalid(text)
            months += [(ends[0] - 1 + step) % 12 + 1 for step in range((ends[-1] - ends[0]) % 12 + 1)]
        return months

    @staticmethod
    def _month(word: str) -> int:
        """0 for a word that is no month."""
        for number, name in enumerate(MONTHS, 1):
            if word.lstrip("0") == str(number) or (len(word) > 2 and name.lower().startswith(word)):
                return number
        return 0


class Hours(Kind):
    """From one hour of the day to another. [18, 6] runs through the night."""

    unit = "h"
    fallback = (0.0, 24.0)
    expected = marked("two different hours from 0 to 24, such as [18, 6]")

    def convert(self, value: Any, place: Place) -> tuple[float, float]:
        on, off = (Number("h", 0, 24).convert(hour, place) for hour in as_pair(value, self))
        if on % 24 == off % 24 and (on, off) != (0, 24):
            raise self.invalid(value)
        return on % 24, off or 24.0


def as_pair(value: Any, kind: Kind) -> list[Any]:
    pair = as_list(value)
    if not isinstance(pair, list) or len(pair) != 2:
        raise kind.invalid(value)
    return pair


def as_list(value: Any) -> Any:
    """A cell of a table holds a list as text, such as "6, 7, 8"."""
    return re.split(r"[\s,;，、]+", value.strip("[] ")) if isinstance(value, str) else value


NAME = Text()
POSITION = Distance("m")
LENGTH = Number("m", above=True)
CONCENTRATION = Measured("mg/L")
OXYGEN = Measured("mg/L", quantity="do")
SHARE = Number("1", 0, 1, above=True)
