"""Clock times become local standard time."""

import datetime
import re
import zoneinfo

import numpy as np

from wasp1d.errors import InputError
from wasp1d.tables.formats.sheet import distinct
from wasp1d.tables.notes import Notes, at_rows
from wasp1d.times import HOUR
from wasp1d.wording import tr

# Hours ahead of UTC: in Europe, in Asia and the Pacific, and in North America.
_STANDARD = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "CET": 1, "MEZ": 1, "EET": 2}
_STANDARD |= {"BJT": 8, "北京时间": 8, "HKT": 8, "SGT": 8, "JST": 9, "KST": 9, "AEST": 10, "NZST": 12}
_STANDARD |= {"AST": -4, "EST": -5, "CST": -6, "MST": -7, "PST": -8, "AKST": -9, "HST": -10}
_DAYLIGHT = {"BST": "GMT", "WEST": "WET", "CEST": "CET", "EEST": "EET", "AEDT": "AEST", "NZDT": "NZST", "ADT": "AST"}
_DAYLIGHT |= {"EDT": "EST", "CDT": "CST", "MDT": "MST", "PDT": "PST", "AKDT": "AKST", "MESZ": "MEZ"}
_IN_WORDS = {
    r"BEIJING|CHINA STANDARD|北京时|东八区": "BJT",
    r"世界时|UNIVERSAL TIME|GREENWICH": "UTC",
    r"(?:(E)ASTERN|(C)ENTRAL|(M)OUNTAIN|(P)ACIFIC) (?:(S)TANDARD|(D)AYLIGHT)": "T",  # after its initials
}
_OFFSET = r"(?:UTC|GMT)? ?([+-])(\d\d?)(?::?(\d\d))?"


def zone_in(heading: str) -> str:
    """The zone that a column's name states, as in "Date Time, GMT-05:00"."""
    names = "|".join(name for name in [*_STANDARD, *_DAYLIGHT] if name not in ("Z", "WET", "WEST"))
    match = re.search(rf"(?<![A-Z])(?:(?=UTC|GMT){_OFFSET}|{names})(?![A-Z])", heading.upper())
    if match:
        return match[0]
    found = ((re.search(words, heading.upper()), name) for words, name in _IN_WORDS.items())
    return next(("".join(filter(None, match.groups())) + name for match, name in found if match), "")


def to_standard(
    times: np.ndarray, zones: np.ndarray, rows: np.ndarray, utc_offset: float | None, chinese: bool, notes: Notes
) -> np.ndarray:
    """Without `utc_offset`, local standard time is that of the stamps' own zone."""
    if utc_offset is not None and not -14 <= utc_offset <= 14:
        raise InputError(tr("utc_offset: found {utc_offset}; expected hours from -14 to 14", utc_offset=utc_offset))
    codes, names = distinct(zones)
    if not any(names):
        return times
    ahead, standards = np.full(len(times), np.nan), set()
    for i, name in enumerate(names):
        at = codes == i
        if name:
            ahead[at], standard = _offsets(name, times[at], rows[at], chinese or utc_offset == 8)
            standards.add(standard)
    zoned, named = np.isfinite(ahead), list(filter(None, names))
    if utc_offset is None:
        if max(standards) - min(standards) > 1:
            raise InputError(tr("the times are in several zones ({named:names|4}); set utc_offset", named=named))
        utc_offset = min(standards)
        if set(names) <= {"", "Z", "UTC", "+00:00", "+0000", "+00"}:
            notes.warn("tables.utc")
    shift = np.where(zoned, np.round((utc_offset - ahead) * HOUR), 0).astype("timedelta64[s]")
    notes.add("tables.zones", offset=utc_offset, count=np.count_nonzero(shift), zones=named)
    return times + shift


def _offsets(name: str, times: np.ndarray, rows: np.ndarray, china: bool) -> tuple[float | np.ndarray, float]:
    """Hours ahead of UTC on the clock, and in that zone's standard time."""
    upper = name.upper()
    if upper == "CST" and china:
        return 8, 8
    if upper in _STANDARD or upper in _DAYLIGHT:
        standard = _STANDARD[_DAYLIGHT.get(upper, upper)]
        return standard + (upper in _DAYLIGHT), standard
    if (match := re.fullmatch(_OFFSET, upper)) and int(match[2]) <= 14:
        hours = (int(match[2]) + int(match[3] or 0) / 60) * (-1 if match[1] == "-" else 1)
        return hours, hours
    try:
        zone = zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(
            tr(
                'row {row}: the zone {name:name} is not known; expected one such as "+08:00" or "Asia/Shanghai"',
                row=rows[0],
                name=name,
            )
        ) from None
    return _regional_offsets(zone, times, rows)


def _regional_offsets(zone: zoneinfo.ZoneInfo, times: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, float]:
    import pandas as pd

    # An autumn hour comes twice: it is still summer time until the clock has stepped back.
    summer = np.r_[True, times[1:] > np.maximum.accumulate(times)[:-1]]
    utc = pd.DatetimeIndex(times).tz_localize(zone, ambiguous=summer, nonexistent="NaT").tz_convert(None).to_numpy()
    if np.isnat(utc).any():
        raise InputError(
            tr(
                "{rows}: clocks in {zone} skipped this time, so the file does not follow daylight saving; give a "
                'fixed zone, such as zone = "-05:00"',
                rows=at_rows(rows[np.isnat(utc)]),
                zone=zone.key,
            )
        )
    year = times[0].item().year
    seasons = [zone.utcoffset(datetime.datetime(year, month, 1)) or datetime.timedelta() for month in (1, 7)]
    return (times - utc) / np.timedelta64(1, "h"), min(seasons).total_seconds() / HOUR
