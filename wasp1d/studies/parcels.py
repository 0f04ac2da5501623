"""A river's cells as parcels of water, whose rates a study can ask of the model."""

import numpy as np

from wasp1d.kinetics.parcel import Parcel, as_number
from wasp1d.kinetics.system import NO_SUN, WEATHER
from wasp1d.oxygen import Values
from wasp1d.river.derived import Input
from wasp1d.river.grid import Grid
from wasp1d.river.surroundings import surroundings

LIGHT_LEVELS = 12  # growth saturates in bright light, so a mean of day and night would overstate it


def parcels_of(grid: Grid, cells: np.ndarray, times: np.ndarray, **water: Values) -> Parcel:
    """The cells in the mean weather of those times. `water` gives their depth, velocity and temperature.

    Light is by [level, cell], for levels that last equally long. So is any rate that depends on it.
    """
    case, parameters, weather = grid.case, [], []
    stops = [stretch.stop for stretch in grid.stretches]
    used, own = np.unique(np.searchsorted(stops, cells, "right"), return_inverse=True)
    own = own if len(used) > 1 else own[:1]  # one value then stands for all the cells
    for stretch in (grid.stretches[index] for index in used):
        given = {**case.parameters, **stretch.water.parameters}
        given |= {name: _mean(each, times) for name, each in case.parameter_series_of(stretch.water).items()}
        parameters.append({name: as_number(case.model, name, value) for name, value in given.items()})
        series = surroundings(case, stretch)
        light = np.sort(series["light"].at(times)).repeat(LIGHT_LEVELS).reshape(LIGHT_LEVELS, -1).mean(axis=1)
        unknown = (name for name in (*WEATHER, "do_saturation") if name not in (*water, "light", "sun_height"))
        weather.append({name: _mean(series[name], times) for name in unknown} | {"light": light, "sun_height": NO_SUN})

    def by_cell(rows: list[dict[str, Values]]) -> dict[str, Values]:
        return {name: np.array([row[name] for row in rows])[own].T for name in rows[0]}

    return Parcel(case.model, by_cell(parameters), by_cell(weather) | water, grid.decaying_share()[cells])


def _mean(series: Input, times: np.ndarray) -> float:
    return float(series.at(times).mean()) if series.constant is None else series.constant
