"""Numbers with units. Those on our list are read as engineers mean them; pint, slow to import, knows the rest."""

import math
import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

from wasp1d.errors import InputError
from wasp1d.messages import Message
from wasp1d.units import spellings
from wasp1d.wording import plain, quoted, tr

_MAX_LENGTH = 80
_MEGA = ("Mg", "Mm")


class _Unit(NamedTuple):
    scale: float  # SI value = number * scale + offset
    powers: tuple[float, ...]  # of length, mass, time and temperature
    offset: float = 0.0


def _by_name(sizes: dict[tuple[int, ...], dict[str, float]]) -> dict[str, _Unit]:
    return {
        name: _Unit(size, powers)
        for powers, groups in sizes.items()
        for names, size in groups.items()
        for name in names.split()
    }


_NAMES, _EXACT = _by_name(spellings.SIZES), _by_name(spellings.EXACT)
_TEMPERATURES = {
    name: _Unit(scale, spellings.TEMPERATURE, offset)
    for names, (scale, offset) in spellings.TEMPERATURES.items()
    for name in names.split()
}
_NUMBER = re.compile(r"[+-]?(?:[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?|\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_SIXTIETHS = r"([0-5]?\d(?:\.\d+)?)"
_SEXAGESIMAL = re.compile(
    rf"([+-]?)(\d{{1,3}}) ?[°度] ?{_SIXTIETHS} ?['′’分](?: ?{_SIXTIETHS} ?(?:[\"”秒]|['′’]{{2}})?)?"
)
_MULTIPLIER = r"10\^-?\d\d?(?!\d)|1(?![\d.])|[万亿%‰](?!\d)"  # takes no power: 1万5 is not 万 to the fifth
_FACTOR = re.compile(rf"\s*([/*.]?)\s*(?:({_MULTIPLIER})|([^\W\d万亿]+)(?:\^?([+-]?\d)(?!\d))?)\s*")


def parse(value: float | str, unit: str) -> float:
    """A number, or a string such as "3.39 km", in the given unit. A bare number is already in it."""
    if isinstance(value, str):
        number, own = split(value)
    else:
        number, own = _as_number(value, unit), ""
    result = float(convert(number, own, unit)) if own and math.isfinite(number) else number
    if not math.isfinite(result):
        raise InputError(tr("found {found}; expected a finite number", found=_shown(value)))
    return result


def split(text: str) -> tuple[float, str]:
    """The number that starts a string, and the unit after it ("" where there is none)."""
    written = _normalised(text)
    match = _NUMBER.match(written)
    if not match or re.match(r",\d", written[match.end() :]):
        raise InputError(
            tr('found {found}; expected a number with a decimal point and a unit, as in "3.39 km"', found=_shown(text))
        )
    unit = written[match.end() :].strip()
    if re.match(r"[万亿千百] ?\d|0\d|\d{3}\b", unit):
        raise InputError(
            tr(
                'found {found}; expected one number without gaps, as in "15000 m3/d" or "1.5万 m3/d"',
                found=_shown(text),
            )
        )
    return float(match[0].replace(",", "")), unit


def convert(values: Any, from_unit: str, to_unit: str) -> Any:
    """A number or an array, from one unit to another."""
    scale, offset = _conversion(from_unit, to_unit)
    return values * scale + offset if offset else values * scale


def angle(text: str) -> float:
    """Degrees, from text such as "35 deg" or "35°30'15"."""
    written = _normalised(text)
    if parts := _SEXAGESIMAL.fullmatch(written):
        return (-1 if parts[1] == "-" else 1) * (int(parts[2]) + float(parts[3]) / 60 + float(parts[4] or 0) / 3600)
    number, unit = split(written)
    for names, size in spellings.ANGLES.items():
        if not unit or unit.lower() in names.split():
            return number * size
    raise InputError(tr('found {found}; expected degrees, as in 35.5, "35.5°N" or "35°30\'N"', found=_shown(text)))


def chainage(text: str) -> float | None:
    """Metres, if the text is a chainage: "K1+800" is 1,800 m. A survey's prefix, as in "ZK1+800", is ignored."""
    written = plain(text).replace(" ", "").upper()
    if not (match := re.fullmatch(r"(?:桩号)?([A-Z]{0,2}K|KM)?([0-9]{1,5})\+([0-9]+)(\.[0-9]*)?M?", written)):
        return None
    # Without its K, "18+50" may be a station in hundreds of feet.
    if len(match[3]) > 3 or (len(match[3]) < 3 and not match[1]):
        raise InputError(
            tr('found {text:name}; a chainage has kilometres and three digits of metres, as "K1+050"', text=text)
        )
    return 1000 * int(match[2]) + float(match[3] + (match[4] or ""))


def is_common(unit: str) -> bool:
    """Whether the unit is on our list. Unlike pint, the list takes few ordinary words for units."""
    return _from_list(_normalised(unit)) is not None


def unit_warning(unit: str, to_unit: str) -> Message | None:
    """How a unit was read, if it is not on our list. Pint takes any prefix on any name, so it may be wrong."""
    if is_common(unit) or _normalised(unit) == _normalised(to_unit):
        return None
    code = "case.unlisted_ratio" if to_unit == "1" else "case.unlisted_unit"
    return Message(code, given=unit, factor=convert(1.0, unit, to_unit), unit=to_unit)


def warnings_for(value: Any, unit: str) -> list[Message]:
    """What is doubtful in a value that `parse` has taken."""
    if not isinstance(value, str):
        return []
    number, own = split(value)
    found = [unit_warning(own, unit)] if own else []
    if re.match(r"[+-]?\d{1,3},(?!000)\d{3}(?![.,\d])", _normalised(value)):
        found.append(Message("case.thousands_comma", given=value, number=number, decimal=number / 1000))
    if re.fullmatch(
        r"[1-9]\d{0,2}\.\d{3} ?(m3(/[dha])?|kg/[da])", _normalised(value)
    ):  # as much of Europe groups digits
        found.append(Message("case.thousands_point", given=value, number=number, whole=number * 1000))
    return [message for message in found if message]


def _as_number(value: Any, unit: str) -> float:
    try:
        if not isinstance(value, bool | bytes):
            return float(value)
    except OverflowError:
        raise InputError(tr("found a number too large to hold; expected a finite number")) from None
    except (TypeError, ValueError):
        pass
    raise InputError(
        tr("found {found}; expected a number in {unit}, or a string with its unit", found=_shown(value), unit=unit)
    )


def _shown(value: Any) -> str:
    return quoted(value) if isinstance(value, str) else str(value)[:60]


def _normalised(text: str) -> str:
    """As `plain`, with the look-alikes of the signs in units too."""
    return plain(text.replace("˚", "°")).translate(str.maketrans("μ−·⋅∙×∕⁄", "u-****//")).replace("**", "^")


@lru_cache(maxsize=1024)
def _conversion(from_unit: str, to_unit: str) -> tuple[float, float]:
    written, target = _normalised(from_unit), _lookup(_normalised(to_unit))
    if written == _normalised(to_unit):
        return 1.0, 0.0
    for pattern, advice in spellings.AMBIGUOUS.items():
        if re.fullmatch(pattern, written):
            raise InputError(
                tr("the unit {from_unit:name} is ambiguous: {advice}", from_unit=from_unit, advice=tr(advice))
            )
    source = _lookup(_as_meant(written, target)) if target else None
    if source and target and source.powers == target.powers:
        # Rounding removes the noise of the trip through SI, so that mg/L to g/m3 is exactly 1.
        return float(f"{source.scale / target.scale:.15g}"), (source.offset - target.offset) / target.scale
    for (pattern, base), advice in spellings.ADVICE.items():
        if base == to_unit and re.fullmatch(pattern, written):
            raise InputError(
                tr(
                    "the unit {from_unit:name} cannot be converted to {to_unit}; {advice}",
                    from_unit=from_unit,
                    to_unit=to_unit,
                    advice=tr(advice),
                )
            )
    if source and target:
        raise InputError(
            tr(
                "the unit {from_unit:name} has the wrong dimension: it cannot be converted to {to_unit}",
                from_unit=from_unit,
                to_unit=to_unit,
            )
        )
    unknown = from_unit if target else to_unit
    raise InputError(
        tr("{unknown:name} is not a known unit; units are written like km, m3/s, mg/L, 1/d or degC", unknown=unknown)
    )


def _as_meant(text: str, target: _Unit) -> str:
    """The unit with each name replaced that has a meaning of its own for this dimension, as t has in a flow."""
    for powers, meanings in spellings.BY_DIMENSION.items():
        for names, meaning in meanings.items() if powers == target.powers else ():
            text = re.sub(rf"(?<![a-zA-Z/])({'|'.join(names.split())})(?![a-zA-Z\d])", f" {meaning}", text).strip()
    return text


def _lookup(text: str) -> _Unit | None:
    found = _from_list(text) or _from_pint(text)
    return found if found and 0 < found.scale < math.inf else None


def _factors(text: str) -> list[tuple[str, int]] | None:
    """Each name in a unit with its power. All that follows a slash divides, so g/m2·d is g/(m2·d)."""
    if len(text) > _MAX_LENGTH:
        return None
    for pattern, replacement in spellings.REWRITES:
        text = re.sub(pattern, replacement, text)
    factors, position, sign = [], 0, 1
    while position < len(text):
        match = _FACTOR.match(text, position)
        if not match:
            return None
        sign = -1 if match[1] == "/" else sign
        factors.append((match[2] or match[3], sign * int(match[4] or 1)))
        position = match.end()
    return factors or None


def _named(name: str) -> _Unit | None:
    if name.startswith("10^"):
        return _Unit(10.0 ** int(name[3:]), spellings.RATIO)
    lower = name.lower()
    singular = lower.removesuffix("s") if len(lower) > 3 else lower
    return _EXACT.get(name) or _NAMES.get(lower) or _NAMES.get(singular)


def _product(parts: list[tuple[_Unit | None, int]]) -> _Unit | None:
    scale = 1.0
    powers: tuple[float, ...] = (0, 0, 0, 0)
    for unit, power in parts:
        if unit is None:
            return None
        try:
            scale *= unit.scale**power
        except OverflowError:
            return None
        powers = tuple(a + b * power for a, b in zip(powers, unit.powers, strict=True))
    return _Unit(scale, powers)


@lru_cache(maxsize=1024)
def _from_list(text: str) -> _Unit | None:
    tenths, name = ("0.1", text[3:].strip()) if text.startswith("0.1") else ("1", text)
    if degrees := _TEMPERATURES.get(re.sub(r"^(°|degrees?|deg\.?|o(?=[cf]$))[ _]*", "", name.lower())):
        return degrees._replace(scale=degrees.scale * float(tenths))
    factors = _factors(text)
    if factors is None:
        return None
    parts = [(_named(name), power) for name, power in factors]
    per_time = any(unit and unit.powers == spellings.TIME for unit, _ in parts)
    # Mg/L is a slip for mg/L, but in Mg/h the capital may be meant.
    return None if per_time and any(name in _MEGA for name, _ in factors) else _product(parts)


def _from_pint(text: str) -> _Unit | None:
    """Pint sees single names only: it evaluates whatever it is given, and 9**9**9 would never end."""
    factors = _factors(text)
    if factors is None:
        return None
    return _product([((None if name in _MEGA else _named(name)) or _ask_pint(name), n) for name, n in factors])


def _ask_pint(name: str) -> _Unit | None:
    try:
        quantity = _registry().Quantity(1.0, name).to_base_units()
    except Exception:  # pint raises many unrelated types for a name that it does not know
        return None
    powers = dict(quantity.dimensionality)
    known = tuple(float(powers.pop(f"[{base}]", 0)) for base in ("length", "mass", "time", "temperature"))
    return None if powers or known[3] else _Unit(float(quantity.magnitude), known)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
