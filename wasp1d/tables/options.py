"""The keys that say how a file is read."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal

from wasp1d import units
from wasp1d.errors import InputError
from wasp1d.wording import tr

_CHOICES = {
    "decimal": (None, ".", ","),
    "day_first": (None, True, False),
    "below_limit": ("half", "limit", "zero", "missing"),
    "period": (None, "day", "month", "year"),
    "bad_dates": (None, "skip", "error"),
    "duplicates": ("mean", "first", "last", "error", "keep"),
}


def _key(meaning: str, default: Any = None) -> Any:
    return field(default=default, metadata={"meaning": meaning})


@dataclass(frozen=True)
class ReadOptions:
    """What a file does not say about itself. An ordinary file needs none of these."""

    time: str | tuple[str, ...] | None = _key("The column of times, or a list such as the date and time columns")
    sheet: str | int | None = _key("The sheet of a workbook, by name or by number from 1")
    where: dict[str, Any] | None = field(
        default=None,
        metadata={"meaning": "Keep only the rows where each named column has this value, or one of a list"},
    )
    valid: tuple[float | str, float | str] | None = _key(
        "Drop values outside [low, high]; bare numbers are in the column's own unit"
    )
    detection_limit: float | str | None = _key(
        "The limit for marks with no number, such as ND; a bare number is in the column's own unit"
    )
    below_limit: Literal["half", "limit", "zero", "missing"] = _key(
        'What a result below the detection limit counts as: "half", "limit", "zero" or "missing"', "half"
    )
    qualifier: str | None = _key("The column whose < or ND marks belong to these values")
    missing: tuple[float | str, ...] = _key("More marks or numbers that mean no value", ())
    duplicates: Literal["mean", "first", "last", "error", "keep"] = _key(
        'How repeated times are merged: "mean", "first", "last" or "error"; a printed table may also "keep" them',
        "mean",
    )
    day_first: bool | None = _key("Whether 03/05/2012 is 3 May (true) or March 5 (false)")
    year: int | None = _key("The year of the earliest row, where dates have none")
    zone: str | None = _key('The zone of stamps that name none: "UTC", "+08:00", "MDT" or "Europe/London"')
    decimal: Literal[".", ","] | None = _key('The decimal mark, "." or ","')
    delimiter: str | None = _key('What parts the columns: one character, "tab" or "space"')
    encoding: str | None = _key('The encoding of a text file, such as "gbk", "big5" or "cp1252"')
    header_row: int | None = _key("The row that holds the column names, from 1")
    period: Literal["day", "month", "year"] | None = _key(
        'Each value is the mean of the "day", "month" or "year" that its date lies in'
    )
    bad_dates: Literal["skip", "error"] | None = _key(
        'Rows with an impossible date: "skip" or "error". By default a single one is skipped, with a warning'
    )

    def __post_init__(self) -> None:
        for name in ("time", "valid", "missing"):
            if isinstance(getattr(self, name), list):
                object.__setattr__(self, name, tuple(getattr(self, name)))
        if not isinstance(self.missing, tuple):
            object.__setattr__(self, "missing", () if self.missing is None else (self.missing,))
        for name, choices in _CHOICES.items():
            shown = ", ".join(f'"{c}"' if isinstance(c, str) else str(c).lower() for c in choices if c is not None)
            self._require(name, getattr(self, name) in choices, tr("one of {choices}", choices=shown))
        for name in ("qualifier", "zone", "encoding", "delimiter"):
            self._require(name, isinstance(getattr(self, name), str), tr("text"))
        names = self.time if isinstance(self.time, tuple) else (self.time,)
        self._require("time", bool(names) and all(isinstance(name, str) for name in names), tr("a column's name"))
        self._require("sheet", isinstance(self.sheet, str | int), tr("a name, or a number from 1"))
        self._require("where", isinstance(self.where, dict), tr('a table such as { site = "A" }'))
        self._require("year", isinstance(self.year, int) and 1700 <= self.year <= 2250, tr("a year such as 2021"))
        self._require("header_row", isinstance(self.header_row, int) and self.header_row > 0, tr("a row number from 1"))
        self._require("delimiter", _is_delimiter(self.delimiter), tr('one character, "tab" or "space"'))
        self._require("detection_limit", 0 < _size(self.detection_limit) < float("inf"), tr("a positive number"))
        self._require("valid", _is_range(self.valid), tr("[low, high]"))

    def _require(self, name: str, holds: bool, wanted: str) -> None:
        if getattr(self, name) is not None and not holds:
            raise InputError(
                tr(
                    "{name}: found {found}; expected {wanted}",
                    name=name,
                    found=str(getattr(self, name))[:60],
                    wanted=wanted,
                )
            )


def _is_delimiter(mark: Any) -> bool:
    return mark in ("tab", "space") or (isinstance(mark, str) and len(mark) == 1 and mark not in '"\r\n\0')


def _size(value: Any) -> float:
    try:
        return units.split(value)[0] if isinstance(value, str) else float(value)
    except (TypeError, ValueError, OverflowError):
        return float("nan")


def _is_range(pair: Any) -> bool:
    if not isinstance(pair, tuple) or len(pair) != 2:
        return False
    low, high = map(_size, pair)
    return low <= high or (low > high and any(isinstance(end, str) for end in pair))


DEFAULTS = ReadOptions()
READING_KEYS = tuple(key.name for key in fields(ReadOptions))
