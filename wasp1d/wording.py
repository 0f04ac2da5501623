"""The one way to say a sentence in the current language, with its names, lists, counts, numbers and dates.

A sentence is a format string. Beside Python's own formats it may use those in FORMATS, whose arguments follow bars:
`{runs:count|run}`.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime, timedelta
from numbers import Integral
from string import Formatter
from typing import Any

from wasp1d.language import is_chinese, translated

LONGEST_QUOTE = 200  # characters: room for any name, but not for a file that was pasted in its place
MISSING = "-"  # in place of a number
MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
EPOCH = datetime(1970, 1, 1)  # of times in seconds


def tr(sentence: str, context: str | None = None, /, **values: Any) -> str:
    """A sentence in the current language, with its values filled in. Without values, braces are only text.

    `context` tells apart two senses of the same English words.
    """
    return filled(translated(sentence, context), values) if values else translated(sentence, context)


def marked(sentence: str, context: str | None = None, /) -> str:
    """Puts the words of a constant in the catalogue, and leaves them English. Pass them to `tr` to show them."""
    return sentence


_LABELS = {
    "cod": "COD",
    "nh4": marked("NH4-N"),
    "no2": marked("NO2-N"),
    "no3": marked("NO3-N"),
    "do": marked("DO"),
    "org_n": marked("Organic N"),
    "po4": marked("PO4-P"),
    "org_p": marked("Organic P"),
    "algae": marked("Algae as C"),
    "bod5": "BOD5",
    "cod_mn": marked("COD (permanganate)"),
    "chlorophyll": marked("Chlorophyll a"),
    "tn": marked("Total N"),
    "tp": marked("Total P"),
    "substrate": marked("Substrate"),
    "heterotrophs": marked("Heterotrophs"),
    "inert": marked("Inert COD"),
    "do_saturation": marked("DO saturation"),
    "flow": marked("Flow"),
    "depth": marked("Depth"),
    "level": marked("Level"),
    "velocity": marked("Velocity"),
    "volume": marked("Volume"),
    "temperature": marked("Temperature"),
    "bed_temperature": marked("Bed temperature"),
    "ph": "pH",
    "nh3": "NH3",
    "alkalinity": marked("Alkalinity"),
    "dic": marked("Inorganic C"),
    "co2": "CO2",
    "bed_sod": marked("Bed oxygen demand"),
    "bed_nh4_flux": marked("NH4-N from the bed"),
    "bed_no3_flux": marked("NO3-N from the bed"),
    "bed_po4_flux": marked("PO4-P from the bed"),
    "bed_methane_flux": marked("Methane from the bed"),
    "bed_cod_1": marked("Fast COD"),
    "bed_cod_2": marked("Slow COD"),
    "bed_n_1": marked("Fast organic N"),
    "bed_n_2": marked("Slow organic N"),
    "bed_p_1": marked("Fast organic P"),
    "bed_p_2": marked("Slow organic P"),
    "bed_nh4": marked("NH4-N in the bed"),
    "bed_no3": marked("NO3-N in the bed"),
    "bed_po4": marked("PO4-P in the bed"),
    "bottom_algae": marked("Bottom algae as C"),
    "bottom_n": marked("N in bottom algae"),
    "bottom_p": marked("P in bottom algae"),
}


def plain(text: str) -> str:
    """Text as a keyboard would have typed it: full-width forms as ASCII, and single spaces. 10⁴ becomes 10^4."""
    text = re.sub("10([⁰¹²³⁴⁵⁶⁷⁸⁹]+)", r"10^\1", text.replace("º", "°"))
    return " ".join(unicodedata.normalize("NFKC", text).replace("【", "[").replace("】", "]").split())


def fold(name: str) -> str:
    """The form in which names are compared: lower case, with letters and digits only."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def quoted(text: object) -> str:
    """A user's text in quotes: short, on one line, and with nothing that a terminal would act on."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text)[:LONGEST_QUOTE])
    shown += "..." if len(str(text)) > LONGEST_QUOTE else ""
    return f"“{shown}”" if is_chinese() else f'"{shown}"'


def listed(items: Iterable[object], most: int | None = None, *, quote: bool = False, last: str = "and") -> str:
    """Such as "a, b and c", or with `most` = 2 "a, b and 5 more"."""
    items = list(items)
    words = [quoted(item) if quote else str(item) for item in items[:most]]
    if is_chinese():
        return _listed_in_chinese(words, len(items), last)
    if len(words) < len(items):
        words.append(f"{len(items) - len(words):,} more")
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def _listed_in_chinese(words: list[str], count: int, last: str) -> str:
    """和 joins names, but not figures or clauses, and items that are lists themselves take a stronger mark."""
    bare = re.sub("“.*?”|（.*?）", "", "".join(words))
    mark = "；" if re.search("[和、，]", bare) else "、"
    if len(words) < count:
        return f"{mark.join(words)}等{count:,}项"
    final = "或" if last == "or" else mark if mark == "；" or re.search(r"(?<![A-Za-z])\d", bare) else "和"
    return f"{mark.join(words[:-1])}{final}{words[-1]}" if len(words) > 1 else "".join(words)


def in_words(prose: object) -> str:
    """One sentence, or a list of them as a paragraph."""
    return ("" if is_chinese() else " ").join(map(in_words, prose)) if isinstance(prose, list | tuple) else str(prose)


def located(*parts: object) -> str:
    """A text after the places that it is about, such as "case.toml: time.end: is missing"."""
    return ("：" if is_chinese() else ": ").join(map(str, parts))


def clauses(*parts: object) -> str:
    return ("；" if is_chinese() else "; ").join(map(str, parts))


def plural(count: float, one: str, many: str | None = None) -> str:
    """The form of a word that goes with a number."""
    return one if count == 1 or is_chinese() else many or f"{one}s"


def counted(count: int, one: str, many: str | None = None) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{count:,}{'' if is_chinese() else ' '}{plural(count, one, many)}"


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that was probably meant. A unit in brackets need not have been typed."""
    from difflib import get_close_matches
    from itertools import islice

    options = {option[:100].casefold(): option for option in islice(known, 5000)}
    options = {short.split("(")[0].strip(): option for short, option in options.items()} | options
    wanted = name.strip()[:100].casefold()
    close = get_close_matches(wanted, options, 1, cutoff) or [
        key for key in options if len(wanted) > 2 and wanted in key
    ]
    return options[close[0]] if close else None


def suggestion(name: str, known: Iterable[str], what: str = marked("keys")) -> str:
    """The end of an error about an unknown name: the nearest known one, or else a list of them."""
    known = list(known)
    if meant := nearest(name, known):
        return tr("did you mean {name:name}?", name=meant)
    return tr("the {what} are {known:list|24}" if known else "there are no {what}", what=tr(what), known=known)


def label(state: str) -> str:
    """A result variable's name as an engineer writes it: "NH4-N" for nh4. A tracer keeps its own."""
    return tr(_LABELS[state]) if state in _LABELS else state


def river_name(name: str) -> str:
    """The main river has no name of the user's."""
    return tr("main river") if name == "main" else name


def control_name(name: str) -> str:
    """Of a station, or of a limit along a reach, which a capacity stores as "along NAME"."""
    return tr("along {reach}", reach=name.removeprefix("along ")) if name.startswith("along ") else name


def number(value: float | None, digits: int = 3) -> str:
    """A number to so many significant digits, with its whole part never rounded away: 0.0446, 48.1, 12,345."""
    if value is None or math.isnan(value):
        return MISSING
    if value == 0 or math.isinf(value):
        return f"{value + 0:g}"
    scientific = f"{value:.{digits - 1}e}"
    exponent = int(scientific.partition("e")[2])
    if not -4 <= exponent < 12:
        return scientific
    decimals = 0 if isinstance(value, Integral) else max(digits - 1 - exponent, 0)
    return f"{value:{',' if abs(value) >= 999.5 else ''}.{decimals}f}"


def percent(share: float) -> str:
    """A whole percentage, never rounded to none or to all: "<1%", "61%"."""
    if 0 < share < 0.01 or 0.99 < share < 1:
        return "<1%" if share < 0.5 else ">99%"
    return f"{share:.0%}"


def percent_met(share: float) -> str:
    """The time within a limit, rounded down so that a miss never reads as a pass: "94.9"."""
    return f"{math.floor(1000 * share + 1e-6) / 10:.1f}"


def stamp(time: float) -> str:
    """A time in seconds: its date, and its time of day unless that is midnight."""
    moment = EPOCH + timedelta(seconds=round(time))
    day = f"{moment.year}年{moment.month}月{moment.day}日" if is_chinese() else str(moment.date())
    return f"{day} {moment.time()}".removesuffix(":00").removesuffix(" 00:00")


def month_name(month: int, year: int | None = None, *, short: bool = False) -> str:
    """Such as "June", "June 2012" or, if short, "Jun 2012"."""
    if is_chinese():
        return f"{month}月" if year is None else f"{year}年{month}月"
    return MONTHS[month - 1][: 3 if short else None] + ("" if year is None else f" {year}")


def month_and_year(time: float) -> str:
    moment = EPOCH + timedelta(seconds=float(time))
    return month_name(moment.month, moment.year)


def duration_text(duration: float) -> str:
    """A duration in seconds, in the largest unit that it fills."""
    size, unit = next((pair for pair in ((86400, "d"), (3600, "h"), (60, "min")) if duration >= pair[0]), (1, "s"))
    return f"{duration / size:.4g} {unit}"


def _after_sum(currency: str) -> str:
    """A currency, straight after its sum of money: 5 CNY, but in Chinese 5元."""
    return f" {currency}" if currency and (currency.isascii() or not is_chinese()) else currency or ""


FORMATS: dict[str, Callable[..., str]] = {
    "name": quoted,
    "names": lambda names, most=None: listed(names, most and int(most), quote=True),
    "any_name": lambda names: listed(names, quote=True, last="or"),
    "list": lambda items, most=None: listed(items, most and int(most)),
    "any": lambda items: listed(items, last="or"),
    "tr": lambda words: tr(str(words)),  # a `marked` constant, or a message
    "prose": in_words,
    "count": counted,
    "plural": plural,
    "label": label,  # of a state
    "labels": lambda states: listed(map(label, states)),
    "control": control_name,
    "river": lambda name: tr("the main river") if name == "main" else name,
    "number": lambda value, digits=3: number(value, int(digits)),
    "currency": _after_sum,
    "percent": percent,  # from a share of 1
    "percent_met": percent_met,
    "month": month_name,
    "months": lambda months: listed(map(month_name, months)),
    "date": stamp,  # from seconds, as are the next
    "month_year": month_and_year,
    "months_years": lambda times: listed(map(month_and_year, times)),
    "duration": duration_text,
}


def filled(sentence: str, values: Mapping[str, Any]) -> str:
    return _Sentence().vformat(sentence, (), values)


class _Sentence(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        name, *arguments = format_spec.split("|")
        return FORMATS[name](value, *arguments) if name in FORMATS else format(value, format_spec)
