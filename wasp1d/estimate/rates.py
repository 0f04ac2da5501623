"""First-order rates of each group: from bottle readings, from two stations, or as a table gives them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from wasp1d.estimate.bottles import as_temperature, factor
from wasp1d.estimate.experiment import Experiment
from wasp1d.estimate.regression import fit_line, mean_margin
from wasp1d.times import DAY
from wasp1d.wording import marked, tr

_SUFFIXES = {"temperature": " °C", "do": " mg/L DO", "velocity": " m/s", "depth": " m deep"}


def groups(frame: pd.DataFrame, factors: Sequence[str]) -> list[tuple[str, pd.DataFrame]]:
    """The rows of each combination of the factors, in the table's order, with a name such as "Mafang, 20 °C"."""
    parts = [part for _, part in frame.groupby(list(factors), sort=False, dropna=False)] if factors else [frame]
    return [(group_name(part.iloc[0], factors), part) for part in parts]


def group_name(row: Any, factors: Sequence[str]) -> str:
    levels = [(name, row[name]) for name in factors if pd.notna(row[name]) and row[name] != ""]
    return ", ".join(f"{v:g}{_SUFFIXES[name]}" if name in _SUFFIXES else str(v) for name, v in levels) or "all"


def bottle_rates(
    source: Experiment, readings: pd.DataFrame, factors: list[str], residual: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Fit ln(C) against time in each group. Returns the rates, and the readings as shares of their fitted start."""
    usable = readings["value"] > residual
    if not usable.all():
        source.notes.warn("estimate.no_logarithm", residual=residual, rows=source.rows(readings["row"][~usable]))
    readings = readings[usable].assign(loss=lambda kept: -np.log(kept["value"] - residual))

    rows, points = [], []
    for name, part in groups(readings, factors) if len(readings) else ():
        line = fit_line(part["day"], part["loss"], part["bottle"])
        if math.isnan(line.slope):
            source.notes.warn("estimate.one_time", group=name)
            continue
        # Bottles may differ more than their readings scatter. The interval is then that of the bottles' own rates.
        margin = np.fmax(line.margin, mean_margin(own_rates(part)))
        levels = {key: part[key].iloc[0] for key in factors}
        if "temperature" in part:
            levels.setdefault("temperature", part["temperature"].mean())
        interval = {"rate": line.slope, "low": line.slope - margin, "high": line.slope + margin}
        test = {"r": line.r, "t": line.t, "p": line.p, "n": len(part), "bottles": part["bottle"].nunique()}
        rows.append({"group": name, **levels, **interval, **test, "flag": _flag(line.slope, line.p)})
        day = part["day"] - part["day"].min()
        start = (part["loss"] - line.slope * day).groupby(part["bottle"]).transform("mean")
        points.append(part.assign(group=name, day=day, share=np.exp(start - part["loss"])))
    if not rows:
        raise source.error(
            tr("no bottle has readings at two times. Check the columns, with --time, --column and --group")
        )
    return pd.DataFrame(rows), pd.concat(points).drop(columns="row")


def own_rates(readings: pd.DataFrame) -> list[float]:
    """The rate of each bottle by itself."""
    slopes = (fit_line(bottle["day"], bottle["loss"]).slope for _, bottle in readings.groupby("bottle"))
    return [slope for slope in slopes if not math.isnan(slope)]


def station_rates(source: Experiment, time: str | None, residual: float) -> tuple[pd.DataFrame, list[str]]:
    """K = ln(upstream / downstream) / travel time, for each row. Nothing may enter between the two stations."""
    ends = [
        source.require(end, tr('the header "{end}"', end=end)) for end in (marked("upstream"), marked("downstream"))
    ]
    upstream, downstream = (source.numbers(name, "mg/L") - residual for name in ends)
    distance, velocity = source.find("distance"), source.find("velocity")
    if not time and distance and velocity:
        if not source.unit(distance):
            source.notes.warn("estimate.assumed_unit", name=distance, unit="m")
        with np.errstate(divide="ignore", invalid="ignore"):
            days = source.numbers(distance, "m") / source.numbers(velocity, "m/s") / DAY
    else:
        time = source.require(marked("time"), tr("--time, or give a distance and a velocity"), time)
        if not source.is_numeric(time):
            raise source.error(
                tr('"{time}" is not a travel time. Use --time, or give a distance and a velocity', time=time)
            )
        days = source.days(time)

    labels = [name for name in source.columns if source.meanings[name] == "temperature" or _is_group(source, name)]
    table = pd.DataFrame(dict(factor(source, name) for name in labels), index=range(len(days)))
    factors = list(table.columns)
    table = table.assign(upstream=upstream + residual, downstream=downstream + residual, days=days)
    usable = source.positive(upstream, downstream, days)
    table = table[usable].assign(rate=np.log(upstream[usable] / downstream[usable]) / days[usable])
    return _labelled(table, factors), factors


def given_rates(source: Experiment) -> tuple[pd.DataFrame, list[str]]:
    """A table of rates already worked out: in one column, or in a column for each temperature."""
    rate = source.find("rate")
    degrees = {name: t for name in source.columns if (t := as_temperature(source.header(name))) is not None}
    known = [name for name in source.columns if name not in ([rate] if rate else degrees)]
    labels = dict(
        factor(source, name) for name in known if source.meanings[name] in _SUFFIXES or _is_group(source, name)
    )
    if rate:
        parts = [pd.DataFrame(labels | {"rate": source.numbers(rate, "1/d")})]
    else:
        parts = [pd.DataFrame(labels | {"temperature": t, "rate": source.numbers(name)}) for name, t in degrees.items()]
    table = pd.concat(parts).sort_index(kind="stable").dropna(subset="rate")
    if table.empty:
        raise source.error(tr("it has no rates"))
    factors = list(table.columns)[:-1]
    return _labelled(table, factors), factors


def _is_group(source: Experiment, name: str) -> bool:
    return source.meanings[name] in ("site", "treatment") or (
        source.meanings[name] != "other" and not source.is_numeric(name)
    )


def _labelled(table: pd.DataFrame, factors: list[str]) -> pd.DataFrame:
    table.insert(0, "group", [group_name(row, factors) if factors else f"{i + 1}" for i, row in table.iterrows()])  # type: ignore[operator]
    return table.assign(flag=np.where(table["rate"] > 0, "", "no decay")).reset_index(drop=True)


def _flag(rate: float, p: float) -> str:
    if rate <= 0:
        return "no decay"
    if math.isnan(p):
        return "too few readings to test"
    return "" if p < 0.01 else "not significant at 1%"
