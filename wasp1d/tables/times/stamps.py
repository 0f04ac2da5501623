"""Written dates and times become fields.

Cells are grouped by shape (every digit as 9). Each shape is matched once, and its digits are then read as arrays.
"""

import re
from collections import defaultdict
from functools import lru_cache

import numpy as np

from wasp1d.tables.formats.sheet import each, positions
from wasp1d.wording import MONTHS, plain

ABSENT = -1
MONTH_NUMBERS = {name: i for i, month in enumerate(map(str.lower, MONTHS), 1) for name in (month, month[:3])}
MONTH_NUMBERS["sept"] = 9
_OTHER_MONTHS = {
    name: number
    for names in (
        "一月 二月 三月 四月 五月 六月 七月 八月 九月 十月 十一月 十二月",
        "januar februar märz april mai juni juli august september oktober november dezember",
        "jän feb mär apr mai jun jul aug sep okt nov dez",
        "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
        "janv févr mrz avr mai juin juil août sept oct nov déc",
    )
    for number, name in enumerate(names.split(), 1)
}
_NAME = rf"(?P<name>{'|'.join(sorted(MONTH_NUMBERS, key=len, reverse=True))})\.?"
_YEAR, _MONTH, _DAY = "(?P<year>9999)", "(?P<month>99?)", "(?P<day>99?)(?:st|nd|rd|th)?"
_ANY_YEAR = "(?:(?P<year>9999)|(?P<short_year>99))"
_DATES = [
    rf"{_YEAR} ?[-/.年_ ] ?{_MONTH} ?[-/.月_ ] ?{_DAY} ?[日号]?",
    rf"(?P<first>99?)[-/.] ?(?P<second>99?)[-/.] ?{_ANY_YEAR}",
    rf"{_DAY}[-/. ]*{_NAME}[-/, ]*{_ANY_YEAR}",
    rf"{_NAME}[-/ ]*{_DAY}[-/, ]+{_ANY_YEAR}",
    rf"{_YEAR}[-/ ]{_NAME}[-/ ]{_DAY}",
    rf"{_YEAR}(?P<month>99)(?P<day>99)",
    rf"{_MONTH}月{_DAY}[日号]?",
    r"(?P<first>99?)[-/](?P<second>99?)",
    rf"{_DAY}[- ]{_NAME}",
    rf"{_NAME}[- ]{_DAY}",
]
_PERIODS = [
    rf"{_YEAR}[-/年] ?{_MONTH}月?份?",
    rf"{_MONTH}[-/]{_YEAR}",
    rf"{_NAME}[-/, ]*{_YEAR}",
    rf"{_YEAR}[-/ ]{_NAME}",
    rf"{_YEAR}(?P<month>99)",
    rf"{_YEAR}年?",
]
_CLOCK = (
    r"(?P<half>上午|下午)? ?(?P<hour>99?)(?:[:时点h.]?(?P<minute>99)(?:[:分]?(?P<seconds>99)"
    r"(?:[.,](?P<tenths>9)9*)?秒?|分)?"
    r"|:(?P<minute_digit>9)(?::(?P<seconds_digit>99?))?|[时点h])? ?(?P<ampm>[ap]\.?m\.?)?"
    r" ?(?P<zone>(?:utc|gmt)? ?[+-]99?(?::?99)?|z|utc|[a-z]{1,3}t)?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_SHAPE = str.maketrans("012345678", "999999999")
_ALIASES = {"minute_digit": "minute", "seconds_digit": "seconds"}


@lru_cache(maxsize=2)
def _patterns(clock_only: bool) -> list[re.Pattern[str]]:
    gap = r"(?:[t_:]|,? |(?<=[日号])|(?<=^9{8}))"
    clock = f"(?: ?(?:星期|周).)?(?:{gap}{_CLOCK})?"
    forms = [_CLOCK] if clock_only else [f"'?{_WEEKDAY}{date}{clock}" for date in _DATES] + _PERIODS
    return [re.compile(form, re.IGNORECASE) for form in forms]


@lru_cache(maxsize=4096)
def _match(shape: str, clock_only: bool = False) -> re.Match[str] | None:
    if "9" not in shape or len(shape) > 60:
        return None
    return next((match for pattern in _patterns(clock_only) if (match := pattern.fullmatch(shape))), None)


def _normalised(cell: str) -> str:
    return cell if cell.isascii() and "  " not in cell else plain(cell).replace("–", "-").replace("−", "-")


def is_date(cell: str) -> bool:
    """Whether a cell is written as a date. Bare digits might be anything, so they are not."""
    return not cell.replace(".", "", 1).isdigit() and _match(_normalised(cell).translate(_SHAPE)) is not None


def month_number(cell: str) -> int:
    """Of a month's name in English, Chinese, German or French, or else 0."""
    name = plain(cell[:20]).lower().rstrip(".份")
    if match := re.fullmatch(r"(0?[1-9]|1[0-2]) ?月", name):
        return int(match[1])
    return MONTH_NUMBERS.get(name) or _OTHER_MONTHS.get(name, 0)


def is_clock(cell: str) -> bool:
    return ":" in _normalised(cell) and _match(_normalised(cell).translate(_SHAPE), True) is not None


class Fields(defaultdict[str, np.ndarray]):
    """Arrays of year, month, day, hour and so on, ABSENT where a cell gives none. `first` and `second` are a day and
    a month in an order not yet known."""

    def __init__(self, count: int) -> None:
        super().__init__(lambda: np.full(count, ABSENT, np.int32))
        self.read = np.zeros(count, bool)
        self.zones = np.full(count, "", object)


def read_fields(cells: np.ndarray, clock_only: bool = False) -> Fields:
    texts = np.array([_normalised(cell) for cell in cells], object)
    shapes: dict[str, int] = {}
    codes = np.fromiter((shapes.setdefault(text.translate(_SHAPE), len(shapes)) for text in texts), int, len(texts))
    fields = Fields(len(cells))
    for shape, at in zip(shapes, positions(codes), strict=True):
        if match := _match(shape, clock_only):
            _fill(fields, at, texts[at].astype(f"U{len(shape)}").view(np.uint32).reshape(len(at), -1), match)
    return fields


def _fill(fields: Fields, at: np.ndarray, letters: np.ndarray, match: re.Match[str]) -> None:
    found = {name: text for name, text in match.groupdict().items() if text}
    fields.read[at] = True
    for name, text in found.items():
        piece = letters[:, slice(*match.span(name))]
        if name == "name":
            fields["month"][at] = MONTH_NUMBERS[text.lower()]
        elif name == "zone":
            fields.zones[at] = each(piece.copy().view(f"U{len(text)}").ravel().astype(object), str.upper)
        elif name not in ("half", "ampm"):
            fields[_ALIASES.get(name, name)][at] = (piece - ord("0")) @ 10 ** np.arange(len(text))[::-1]
    if half := found.get("ampm") or found.get("half"):
        hours = fields["hour"][at]
        fields["hour"][at] = np.where(hours > 12, hours, hours % 12 + 12 * (half[0] in "pP下"))
