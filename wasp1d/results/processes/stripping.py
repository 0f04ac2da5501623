"""Aeration adds oxygen and strips no CO2. This says how far that could leave pH and un-ionised ammonia too low."""

from collections.abc import Iterator
from types import SimpleNamespace

import numpy as np

from wasp1d.kinetics.modules.ph import open_to_air
from wasp1d.kinetics.parcel import as_number
from wasp1d.messages import Message
from wasp1d.results.store import Result
from wasp1d.results.summary import by_month
from wasp1d.river.grid import Grid, Stretch
from wasp1d.times import HOUR

LEAST_RISE = 0.1  # of pH, which is a quarter more un-ionised ammonia


def stripping_warnings(result: Result, grid: Grid) -> Iterator[Message]:
    """For the aerated month and cell with the most un-ionised ammonia to gain."""
    if "ph" not in grid.case.modules or not (aerated := _aerated(result, grid)).any():
        return
    names = ("alkalinity", "nh4", "po4", "ph", "nh3", *(["temperature"] if grid.case.model.has_heat else []))
    means = {name: by_month(result, f"{name}_mean") for name in names if f"{name}_mean" in result}
    ph, nh3 = np.concatenate([_open_to_air(result, grid, stretch, means) for stretch in grid.stretches], axis=-1)
    if (matters := aerated & (ph > means["ph"] + LEAST_RISE)).any():
        worst = np.unravel_index(np.where(matters, nh3 - means["nh3"], -np.inf).argmax(), ph.shape)
        found = {"ph": means["ph"][worst], "nh3": means["nh3"][worst], "most_ph": ph[worst], "most_nh3": nh3[worst]}
        yield Message("run.co2_not_stripped", reach=grid.reach[worst[1]], month=result["month"][worst[0]], **found)


def _aerated(result: Result, grid: Grid) -> np.ndarray:
    """[month, cell]. Pure oxygen makes too little gas to strip much."""
    found = np.zeros((len(result["month"]), grid.count), bool)
    if "oxygen_by_month" in result:
        found |= by_month(result, "oxygen_by_month") > 0
    for index, (aerator, spread) in enumerate(grid.aerators):
        if aerator.gas == "air":
            days = result["day"][result["aerator_oxygen"][:, index] > 0]
            found[np.searchsorted(result["month"], days, "right") - 1, spread.cells] = True
    return found


def _open_to_air(result: Result, grid: Grid, stretch: Stretch, means: dict[str, np.ndarray]) -> np.ndarray:
    """[pH or nh3, month, cell], of the month's mean water."""
    case, around = grid.case, grid.case.environment_of(stretch.water)
    starts = np.maximum(result["month"], case.time.span[0])
    months = list(zip(starts, starts + HOUR * result["month_hours"], strict=True))
    c = {"po4": 0.0} | {name: values[:, stretch.cells] for name, values in means.items()}
    given = {"elevation": around.elevation, "temperature": around.temperature}
    monthly = {name: np.array([[each.mean(*month)] for month in months]) for name, each in given.items() if each}
    parameters = {**case.parameters, **stretch.water.parameters}
    p = SimpleNamespace(**{name: as_number(case.model, name, value) for name, value in parameters.items()})
    water = SimpleNamespace(**monthly | c)
    return np.array(open_to_air(water, p, water))
