"""The sizing table of a desk study: each target in each season, at one temperature and so many hours a day."""

import numpy as np

from wasp1d import oxygen
from wasp1d.case import Case
from wasp1d.results.store import Result
from wasp1d.river.grid import Grid
from wasp1d.river.past import tides_of
from wasp1d.studies.aeration.box import Box, box_demands
from wasp1d.studies.aeration.scenarios import Option
from wasp1d.times import hours_between, month_of


def design_hours(case: Case) -> float:
    return case.aeration.design_hours or hours_between(*case.aeration.hours)


def sizing_table(result: Result, options: list[Option], grid: Grid, inside: np.ndarray) -> dict[str, np.ndarray]:
    aeration, hours = grid.case.aeration, design_hours(grid.case)
    if not aeration.targets:
        return {}
    temperature, factor, demand, box_demand = np.full((4, len(options)), np.nan)
    held: dict[int, tuple[Box, float]] = {}
    wet_months = set(month_of(result["month"])[result["volume_mean"][0][:, inside].any(axis=1)].tolist())
    for season, months in aeration.seasons.items():
        if wet_months.isdisjoint(months):
            continue
        box = Box(result, grid, inside, months, aeration.design_temperatures.get(season))
        saturation = np.sum(box.parcels.saturation() * box.shares)
        for index, option in enumerate(options):
            if option.floor and option.season == season and option.named is None:
                target = option.floor.target
                share = oxygen.transfer_share(target, saturation, box.temperature, aeration.alpha, aeration.beta)
                temperature[index], factor[index] = box.temperature, 1 / share if share > 0 else np.nan
                demand[index] = result["oxygen_by_day"][index].sum() / (box.hours.sum() / 24)
                held[index] = box, target
    rated = np.where(np.isfinite(result["rating"]), factor / hours, np.nan)
    columns = {"design_temperature": temperature, "design_factor": factor}
    columns |= {"demand": demand, "design_rating": demand * rated}
    if tides_of(grid.case):  # one tank knows nothing of the water that a tide exchanges
        return columns
    if held:
        box_demand[list(held)] = box_demands(list(held.values()))
    return columns | {"box_demand": box_demand, "box_rating": box_demand * rated}
