"""What each scenario takes: oxygen, equipment, energy and money, all counted above the baseline's."""

import numpy as np

from wasp1d.case import Case
from wasp1d.case.schema.aeration import EFFICIENCY
from wasp1d.results.store import Result
from wasp1d.river.grid import Grid
from wasp1d.studies import costs
from wasp1d.studies.aeration.comparison import ratio
from wasp1d.studies.aeration.rating import floor_ratings
from wasp1d.studies.aeration.scenarios import Option

LEAST_BENEFIT = 0.01  # percent: about what the solver's choice of steps can change


def efficiency_of(case: Case) -> float:
    return case.costs.efficiency if case.costs else EFFICIENCY


def sizes(result: Result, options: list[Option]) -> dict[str, np.ndarray]:
    found = floor_ratings(result, options)
    machines = np.array([_aerators(result, index, option.case) for index, option in enumerate(options)])
    oxygen, rating, power, energy = (machines - machines[0]).T
    efficiency = np.array([efficiency_of(option.case) for option in options])
    supplied = result["oxygen_supplied"] if "oxygen_supplied" in result else np.zeros(len(options))
    per_tonne = ratio(result["benefit"], (supplied + oxygen) / 1000)
    found["power"] = found["rating"] / efficiency + np.maximum(power, 0.0)  # removing a machine refunds nothing
    found["energy"] = found.pop("rated") / efficiency + energy
    found |= {name: found[name] + np.maximum(rating, 0.0) for name in ("rating", "rating_percentile")}
    found["benefit_per_tonne"] = np.where([option.only_aerates for option in options], per_tonne, np.nan)
    return found | {"oxygen_supplied": supplied, "oxygen_added": supplied + oxygen}


def yearly_costs(result: Result, options: list[Option]) -> dict[str, np.ndarray]:
    if options[0].case.costs is None:
        return {}
    years, parts = costs.years_of(options[0].case), np.full((4, len(options)), np.nan)
    for index, option in enumerate(options):
        if prices := option.case.costs:
            energy = costs.yearly_energy(prices, result["energy"][index], years)
            price = prices.price_per_kw * result["power"][index]
            parts[:, index] = energy, costs.yearly_capital(prices, price), option.other_cost, price + option.other_price
    yearly = parts[:3].sum(axis=0)
    found = {"energy_cost": parts[0], "equipment_cost": parts[1], "other_cost": parts[2], "yearly_cost": yearly}
    found["purchase_price"] = parts[3]
    for name in ("cod", "nh4"):
        removed = np.where(np.isfinite(result[f"{name}_removal"]), result[f"{name}_removed"], np.nan)
        found[f"cost_per_kg_{name}"] = ratio(np.where(yearly != 0, yearly, np.nan), removed / years)
    return found


def steps(result: Result, options: list[Option]) -> dict[str, np.ndarray]:
    """What each target adds to the one below it in its season."""
    is_target = np.isfinite(result["target"]) & (result["named"] == 0)
    lower = [index - 1 if index and options[index - 1].season == o.season else 0 for index, o in enumerate(options)]
    totals = {"step_benefit": "benefit", "step_oxygen": "oxygen_added", "step_cost": "yearly_cost"}
    found = {k: np.where(is_target, result[v] - result[v][lower], np.nan) for k, v in totals.items() if v in result}
    if "step_cost" in found:
        found["marginal_cost"] = ratio(found["step_cost"], found["step_benefit"], LEAST_BENEFIT)
    return found


def aerator_places(result: Result, options: list[Option]) -> dict[str, np.ndarray]:
    if "aerator" not in result:
        return {}
    names = result["aerator"].tolist()
    places = np.full((4, len(options), len(names)), np.nan)
    baseline = Grid(options[0].case)
    for index, option in enumerate(options):
        for aerator, place in (baseline if option.case is baseline.case else Grid(option.case)).aerators:
            end = aerator.at if aerator.to is None else aerator.to
            places[:, index, names.index(aerator.name)] = aerator.at, end, place.first, aerator.rating
    return dict(zip(("aerator_at", "aerator_to", "aerator_cell", "aerator_rating"), places, strict=True))


def _aerators(result: Result, index: int, case: Case) -> tuple[float, float, float, float]:
    """The oxygen, rating, power and energy of a run's [[aerator]] entries. The efficiency stands in for a power."""
    aerators = [aerator for river in case.rivers for aerator in river.aerators]
    if not aerators:
        return 0.0, 0.0, 0.0, 0.0
    power = {each.name: each.rating / efficiency_of(case) if each.power is None else each.power for each in aerators}
    hours = dict(zip(result["aerator"], result["aerator_hours"][index].sum(axis=0), strict=True))
    energy = sum(kilowatts * hours[name] for name, kilowatts in power.items())
    return result["aerator_oxygen"][index].sum(), sum(each.rating for each in aerators), sum(power.values()), energy
