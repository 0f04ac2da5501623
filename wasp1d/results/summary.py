"""A run in a few numbers. It comes from the monthly statistics, which every solver step has gone into."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from wasp1d.results.dry import wet_hours
from wasp1d.results.metadata import OF_WATER, is_level, of_modules
from wasp1d.results.store import BLOCK, Result
from wasp1d.results.store import Run as Run
from wasp1d.times import from_datetime64, to_datetime64

# Of what the modules work out, these are in the result file, and a summary does without them.
_INNER = {"alkalinity", "dic", "co2", "water_pco2", "bed_temperature", "bed_stress", "bed_gas_flux", "bed_no3_flux"}
_INNER |= {"bed_n_1", "bed_n_2", "bed_p_1", "bed_p_2", "bed_nh4", "bed_no3", "bed_po4", "bottom_n", "bottom_p"}
_INNER |= {"bed_cod_1", "bed_cod_2"}

LOW_OXYGEN = 2.0  # mg/L; the usual limit for hypoxia

NOISE = 5e-4  # of an output. Other time steps alone move a station's highest value by up to a third of this


def is_of_water(run: Run, name: str) -> bool:
    """Whether it describes the water itself, and so has a value on a dry bed too."""
    return (name in OF_WATER and f"{name}_max" not in run) or is_level(run.attrs, name)  # not a modelled temperature


def over_run(run: Run, name: str, statistic: str = "mean") -> np.ndarray:
    """Each cell's "mean" in time, "min" or "max" over the run. A concentration is NaN where the bed is always dry."""
    if statistic == "mean":
        return (_mean if "hours_dry" not in run or is_of_water(run, name) else _wet_mean)(run, f"{name}_mean")
    extreme = {"min": np.fmin, "max": np.fmax}[statistic].reduce
    return np.asarray(extreme([extreme(block, axis=-2) for _, block in _months(run, f"{name}_{statistic}")], axis=0))


class Extreme(NamedTuple):
    value: float
    cell: int
    month: float  # its start, in seconds


def extreme(run: Run, name: str, statistic: str) -> Extreme:
    """Where and when a state had its "min" or "max". It is NaN if all the beds are always dry."""
    sign = {"min": 1, "max": -1}[statistic]
    found = []
    for months, block in _months(run, f"{name}_{statistic}"):
        month, cell = np.unravel_index(np.argmin(np.nan_to_num(sign * block, nan=np.inf)), block.shape)
        found.append((sign * float(block[month, cell]), months.start + int(month), int(cell)))
    value, first, where = min(found, key=lambda each: (np.isnan(each[0]), each))
    return Extreme(sign * value + 0.0, where, from_datetime64(to_datetime64(np.asarray(run["month"])))[first])


def present(run: Run) -> list[str]:
    """The water's states and tracers, but for those that are 0 throughout. No oxygen is a finding, so `do` stays."""
    return [name for name in in_water(run) if name == "do" or (over_run(run, name, "max") > 0).any()]


def in_water(run: Run) -> list[str]:
    """Those of `state` that are concentrations in mg/L."""
    on_bed = of_modules(run.attrs, "on_bed")
    return [name for name in np.asarray(run["state"]).tolist() if name not in on_bed]


def further(run: Run, inner: bool = True) -> list[str]:
    """What is no concentration in the water and no sum of those: a modelled temperature, the bed's states, pH..."""
    names = [name for kind in ("properties", "worked_out", "on_bed") for name in of_modules(run.attrs, kind)]
    return [name for name in names if inner or name not in _INNER]


def by_month(run: Run, name: str) -> np.ndarray:
    """A monthly statistic, whole, as (month, cell)."""
    return np.concatenate([block for _, block in _months(run, name)], axis=-2)


def has_basins(run: Run) -> bool:
    return not np.asarray(run["length"]).any()


def reach_cells(run: Run) -> dict[str, np.ndarray]:
    names = np.asarray(run["reach"])
    firsts = np.flatnonzero(np.append(True, names[1:] != names[:-1]))
    return {str(names[cells[0]]): cells for cells in np.split(np.arange(len(names)), firsts[1:])}


def reach_means(run: Run) -> dict[str, np.ndarray]:
    """Each state's mean in each reach over the run, weighted by volume, in mg/L."""
    firsts = [cells[0] for cells in reach_cells(run).values()]
    volumes = np.add.reduceat(over_run(run, "volume"), firsts)
    volumes = np.where(volumes > 0, volumes, np.nan)
    states = np.asarray(run["state"])
    masses = np.add.reduceat(_mean(run, "mass_mean"), firsts, axis=1) if len(states) else ()
    by_name = dict(zip(states, masses, strict=True))
    return {name: 1000 * by_name[name] / volumes for name in in_water(run)}


def share_below(run: Run) -> dict[float, np.ndarray]:
    """For each DO threshold, the share of its time with water that each cell spent below it."""
    hours = sum(block.sum(axis=1) for _, block in _months(run, "hours_below"))
    shares = hours / np.maximum(wet_hours(run).sum(axis=0), 1e-30)
    return dict(zip(np.asarray(run["threshold"]).tolist(), shares, strict=True))


def station_means(run: Run, name: str) -> np.ndarray:
    """Each station's mean in time."""
    means = np.asarray(run[f"station_{name}_mean"])
    dry = np.asarray(run["station_hours_dry"]) if "station_hours_dry" in run else np.zeros_like(means)
    return weighted_mean(means, np.asarray(run["month_hours"])[:, None] - dry, axis=-2)


def weighted_mean(values: np.ndarray, weights: np.ndarray, axis: int = -1) -> np.ndarray:
    """Of the values that are not NaN. It is NaN where those have no weight."""
    missing = np.isnan(values)
    weights = np.where(missing, 0.0, weights)
    total = weights.sum(axis=axis)
    return np.asarray((np.where(missing, 0.0, values) * weights).sum(axis=axis) / np.where(total > 0, total, np.nan))


def _wet_mean(run: Run, name: str) -> np.ndarray:
    return weighted_mean(by_month(run, name), wet_hours(run), axis=-2)


def _mean(run: Run, name: str) -> np.ndarray:
    hours = np.asarray(run["month_hours"])
    return np.asarray(sum(hours[months] @ block for months, block in _months(run, name)) / hours.sum())


def _months(run: Run, name: str) -> Iterator[tuple[slice, np.ndarray]]:
    """A variable that ends in (month, cell), some months at a time."""
    stored: Any = run.variables[name]
    stored = stored.data if isinstance(run, Result) else stored.transpose(..., "month", "cell")
    count = stored.shape[-2]
    step = max(BLOCK * count // int(np.prod(stored.shape)), 1)
    for first in range(0, count, step):
        months = slice(first, min(first + step, count))
        yield months, np.asarray(stored[..., months, :])


def noise(name: str, unit: str, value: float) -> float:
    """The change of an output that may be only the solver's error. The size of a level is that of its datum."""
    return NOISE * (1.0 if unit == "m" and name.startswith("level") else abs(value))
