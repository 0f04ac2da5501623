"""A bottle table in any of its usual layouts becomes one reading a row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from wasp1d import units
from wasp1d.estimate.experiment import Experiment
from wasp1d.estimate.meanings import meanings_of, substance_in
from wasp1d.tables.columns.vocabulary import SUBSTANCES, TIME_UNIT, meaning_of
from wasp1d.wording import marked, plain, tr

CONDITIONS = {"temperature": "degC", "do": "mg/L", "velocity": "m/s", "depth": "m"}
_MIN_TIMES = 3
_RESERVED = ("group", "bottle", "day", "value", "rate", "low", "high", "r", "t", "p", "n", "bottles", "theta", "flag")


@dataclass(frozen=True)
class Bottles:
    """`readings` has `day`, `value` and `bottle`, and a column for each of the `factors` that tell groups apart."""

    readings: pd.DataFrame
    factors: list[str]
    substance: str | None


def read_bottles(source: Experiment, column: str | None, time: str | None, group: Sequence[str]) -> Bottles:
    """Long, or wide with a column for each bottle or for each day."""
    replicate = source.find("replicate")
    days = {} if time else {name: day for name in source.columns if (day := as_day(source.header(name))) is not None}
    from_headers: list[str] = []
    if len(days) >= 2:
        used, readings = list(days), _column_per_day(source, days)
    else:
        time = source.require(marked("time"), "--time", time)
        values = _value_columns(source, column, [time, replicate, *map(source.named, group)])
        used, (readings, from_headers) = [time, *values], _column_per_bottle(source, time, values)

    if replicate:
        readings["bottle"] = readings["bottle"] + source.texts(replicate, fill=True)[readings["row"]]
    readings = readings.dropna(subset=["day", "value"])
    if readings.empty:
        raise source.error(tr("no row has both a time and a concentration"))
    others = [source.named(name) for name in group] or [
        name for name in source.columns if name not in (*used, replicate)
    ]
    factors = _add_factors(source, readings, from_headers, others, chosen=bool(group))
    _number_bottles(source, readings, factors)
    substance = substance_in(_as_replicate(name)[0] for name in used)
    return Bottles(readings.reset_index(drop=True), factors, substance)


def factor(source: Experiment, name: str) -> tuple[str, np.ndarray]:
    """A grouping column's name in the results, and its values: numbers in base units for a known condition."""
    meaning = source.meanings[name]
    if meaning in CONDITIONS and source.is_numeric(name):
        return meaning, source.numbers(name, CONDITIONS[meaning], fill=True)
    return (f"{name} (given)" if name in (*_RESERVED, *CONDITIONS, "row") else name), source.texts(name, fill=True)


def as_day(header: str) -> float | None:
    """The days in a header such as "day 3", "COD_d3", "72 h", "第3天" or "3"."""
    text = re.sub(r"^(cod|bod|nh4)[\W_]+|\(?mg/l\)?|[()]", "", plain(header).lower()).strip()
    match = re.fullmatch(rf"(?:第|t|({TIME_UNIT}))?[ _=]*(\d+(?:\.\d+)?)[ _]*({TIME_UNIT})?", text)
    return float(units.convert(float(match[2]), match[1] or match[3] or "d", "d")) if match else None


def as_temperature(header: str) -> float | None:
    """The degrees in a header such as "14 °C"."""
    match = re.fullmatch(r"(?:k|cod)?[ _]*(\d+(?:\.\d+)?)[ _(]*(?:°|deg)? ?[c度]\)?", plain(header).lower())
    return float(match[1]) if match else None


def _as_replicate(header: str) -> tuple[str, str]:
    """A header such as "Mafang 2" or "COD_rep2" as its group and its bottle. "Site 2" is a group of its own."""
    word = r"(?:rep(?:licate)?|bottle|flask|重复|平行样?|瓶)"
    match = re.fullmatch(rf"(?i)(.*?)[ _.#-]*(?:{word}[ _#-]*(\w{{1,2}})|(\d{{1,2}})|(?<![a-z°])([a-f]))", header)
    if not match or meaning_of(header) in SUBSTANCES or as_temperature(header) is not None:
        return header, ""
    if meaning_of(match[1]) in ("site", "treatment") or match[1].lower() == "s":
        return header, ""
    return match[1], match[2] or match[3] or match[4]


def _long(day: np.ndarray | float, value: np.ndarray, **labels: object) -> pd.DataFrame:
    return pd.DataFrame({"row": np.arange(len(value)), "day": day, "value": value, "bottle": "", **labels})


def _column_per_day(source: Experiment, days: dict[str, float]) -> pd.DataFrame:
    if all(re.fullmatch(r"[\d.]+", source.header(name)) for name in days):
        source.notes.add("estimate.headers_as_days")
    return pd.concat([_long(day, source.numbers(name)) for name, day in days.items()], ignore_index=True)


def _value_columns(source: Experiment, column: str | None, taken: list[str | None]) -> list[str]:
    numeric = [name for name in source.columns if name not in taken and source.is_numeric(name)]
    stems = {name: _as_replicate(name)[0] for name in numeric}
    if column:
        return [name for name in numeric if stems[name].lower() == column.lower()] or [source.named(column)]
    measured = [name for name in numeric if meaning_of(stems[name]) in SUBSTANCES]
    if len({stems[name].lower() for name in measured}) > 1:
        raise source.error(
            tr("it has several substances ({measured:list}). Say which to fit with --column", measured=measured)
        )
    unknown = [name for name in numeric if not meaning_of(name)]
    known = meanings_of(stems.values())
    values = (
        measured
        or [name for name in unknown if known[stems[name]] in SUBSTANCES]
        or [name for name in unknown if not source.meanings[name]]
        or unknown
    )
    if not values:
        raise source.error(
            tr("none of its columns ({columns:list}) looks like a concentration. Use --column", columns=source.columns)
        )
    return values


def _column_per_bottle(source: Experiment, time: str, values: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """A header such as "Mafang 2" or "20 °C" gives the group of its column, and the bottle within it."""
    day = source.days(time)
    headers = [source.header(name) if as_temperature(source.header(name)) is not None else name for name in values]
    stems, bottles = zip(*map(_as_replicate, headers), strict=True)
    temperatures = [as_temperature(stem) for stem in stems]
    name, levels = ("series", stems) if None in temperatures else ("temperature", temperatures)
    parts = []
    for column, bottle, level in zip(values, bottles, levels, strict=True):
        numbers = source.numbers(column, "mg/L" if "/" in (source.unit(column) or "") else None)
        parts.append(_long(day, numbers, bottle=f"{bottle} ", **{name: level}))
    if len(values) > 1:
        source.notes.add("estimate.column_per_bottle", names=values)
    return pd.concat(parts, ignore_index=True), [name] if len(set(levels)) > 1 or name == "temperature" else []


def _add_factors(
    source: Experiment, readings: pd.DataFrame, factors: list[str], others: list[str], chosen: bool
) -> list[str]:
    """Add the columns that define groups. One that was only read along the way, such as a remark, does not."""
    factors = list(factors)
    for column in sorted(others, key=lambda name: meaning_of(name) not in ("site", "treatment")):
        name, values = factor(source, column)
        if name in factors:
            raise source.error(
                tr("two columns give the {name}. Name the columns that define groups with --group", name=name)
            )
        readings[name] = values[readings["row"]]
        if chosen or _defines_groups(readings, factors, name, source.meanings[column]):
            factors.append(name)
        elif name == "temperature":
            source.notes.add("estimate.mean_temperature", name=column)
        else:
            del readings[name]
            source.notes.add("estimate.unused_column", name=column)
    return factors


def _defines_groups(readings: pd.DataFrame, factors: list[str], name: str, meaning: str) -> bool:
    if meaning in ("site", "treatment"):
        return True
    if meaning in (*SUBSTANCES, "time", "other", "rate") or (readings[name].isna() | (readings[name] == "")).all():
        return False
    keys = [*factors, "bottle"]
    if readings.groupby(keys, dropna=False)[name].nunique(dropna=False).max() == 1:
        return True
    times = readings.groupby([*factors, name], dropna=False)["day"].nunique()
    at_one_time = readings.groupby([*keys, "day"], dropna=False)[name].nunique()
    return at_one_time.max() > 1 and times.median() >= min(_MIN_TIMES, readings["day"].nunique())


def _number_bottles(source: Experiment, readings: pd.DataFrame, factors: list[str]) -> None:
    """Readings of one group at one time, with nothing to tell them apart, are replicates in the order of their rows."""
    repeat = readings.groupby([*factors, "bottle", "day"], dropna=False).cumcount()
    if repeat.any():
        source.notes.warn("estimate.replicates", count=(repeat > 0).sum())
        readings["bottle"] = readings["bottle"] + "#" + repeat.astype(str)
