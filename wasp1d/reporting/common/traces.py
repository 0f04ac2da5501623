"""As much of a result as a figure can show, read a block at a time so that a long run never fills the memory."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr

from wasp1d.results.dry import is_dry
from wasp1d.results.summary import is_of_water, weighted_mean

MOST_POINTS = 2400  # along a line
MOST_ROWS = 370  # of a map, which has about as many pixels
MOST_READ = 30_000_000  # values of one variable, beyond which its monthly statistics are drawn
BLOCK = 1_000_000

Pick = Callable[[np.ndarray, slice], np.ndarray]


class Trace(NamedTuple):
    """Values in time. Where `binned`, each stands for many, and `low` and `high` are their range."""

    times: np.ndarray
    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray
    binned: bool = False


def at_station(run: xr.Dataset, name: str, station: str) -> Trace:
    column = list(run["station"].values).index(station)
    pick = _without_dry(run, name, lambda values, _: values[:, column], at_stations=True)
    return _binned(run, f"station_{name}", "station_time", pick)


def in_cells(run: xr.Dataset, name: str, cells: np.ndarray) -> Trace:
    """A column for each of these cells."""
    if _too_long(run, name):
        return _monthly(run, name, lambda values, _: values[:, cells])
    return _binned(run, name, "time", _without_dry(run, name, lambda values, _: values[:, cells]), MOST_ROWS)


def over_cells(run: xr.Dataset, name: str, cells: np.ndarray) -> Trace:
    """The mean of these cells by volume."""
    monthly = _too_long(run, name)
    volume = run.variables["volume_mean" if monthly else "volume"].transpose("month" if monthly else "time", ...)

    def mean(values: np.ndarray, rows: slice) -> np.ndarray:
        return weighted_mean(values[:, cells], volume[rows].values[:, cells]) if len(cells) > 1 else values[:, cells[0]]

    return _monthly(run, name, mean) if monthly else _binned(run, name, "time", _without_dry(run, name, mean))


def _without_dry(run: xr.Dataset, name: str, pick: Pick, at_stations: bool = False) -> Pick:
    """A dry bed has no concentration to draw."""
    if is_of_water(run, name) or "hours_dry" not in run:
        return pick
    return lambda values, rows: pick(np.where(is_dry(run, at_stations, rows), np.nan, values), rows)


def _too_long(run: xr.Dataset, name: str) -> bool:
    return f"{name}_mean" in run and (name not in run or (run[name].size > MOST_READ and run.sizes["month"] >= 24))


def _monthly(run: xr.Dataset, name: str, pick: Pick) -> Trace:
    names = [f"{name}_{key}" if f"{name}_{key}" in run else f"{name}_mean" for key in ("mean", "min", "max")]
    mean, low, high = (pick(run[each].transpose("month", ...).values, slice(None)) for each in names)
    return Trace(run["month"].values + np.timedelta64(15, "D"), mean, low, high, True)


def _binned(run: xr.Dataset, name: str, dim: str, pick: Pick, most: int = MOST_POINTS) -> Trace:
    variable, times = run.variables[name].transpose(dim, ...), run.variables[dim].values
    size = _bin_size(times, most)
    step = size * max(BLOCK // (size * variable.shape[1]), 1)
    parts = []
    for start in range(0, len(times), step):
        rows = slice(start, start + step)
        values = pick(variable[rows].values, rows)
        firsts = np.arange(0, len(values), size)
        count = np.add.reduceat(np.isfinite(values), firsts, dtype=float)
        mean = np.add.reduceat(np.nan_to_num(values), firsts) / np.where(count > 0, count, np.nan)
        parts.append((mean, np.fmin.reduceat(values, firsts), np.fmax.reduceat(values, firsts)))
    firsts = np.arange(0, len(times), size)
    middles = times[firsts] + (times[np.minimum(firsts + size, len(times)) - 1] - times[firsts]) / 2
    mean, low, high = (np.concatenate(each) for each in zip(*parts, strict=True))
    return Trace(middles, mean, low, high, size > 1)


def _bin_size(times: np.ndarray, most: int) -> int:
    """Whole days where that leaves enough points, since other bins would beat against a daily swing."""
    size = -(-len(times) // most)
    in_a_day = int(np.timedelta64(1, "D") / (times[1] - times[0])) if size > 1 else 0
    return -(-size // in_a_day) * in_a_day if in_a_day and len(times) >= 50 * in_a_day else size
