"""The runs of all scenarios become the comparison."""

from typing import Any

import numpy as np

from wasp1d.case import Case
from wasp1d.messages import Message
from wasp1d.results.metadata import diagnostics, provenance
from wasp1d.results.store import Result
from wasp1d.results.variables import CONCENTRATION, TEXT, Output
from wasp1d.river.grid import Grid
from wasp1d.studies import costs
from wasp1d.studies.aeration import comparison, equipment, siting, sizing
from wasp1d.studies.aeration.idle import idle_scenarios
from wasp1d.studies.aeration.recommendation import recommend
from wasp1d.studies.aeration.scenarios import Option, has_own_start
from wasp1d.studies.aeration.target_class import Assessment
from wasp1d.studies.aeration.warnings import warnings_of
from wasp1d.times import YEAR

EACH, BY_ZONE, BY_AERATOR = "scenario", "scenario threshold zone", "scenario aerator"

# What `aerate` adds to the variables of a run. Money has the unit 1, as CF knows no currency.
OUTPUTS = {
    "target": Output(EACH, "dissolved oxygen that is held as a floor", CONCENTRATION, True),
    "season": Output(EACH, "name of the season in which the target is held", TEXT, True),
    "zone": Output("zone", "the compared reaches, or the river downstream of them", TEXT, True),
    "compared": Output("cell", "1 in the compared reaches, 2 downstream of them, otherwise 0", coordinate=True),
    "named": Output(EACH, "1 for a scenario that the case names, otherwise 0"),
    "does_nothing": Output(EACH, "1 for a scenario that leaves the river as the baseline has it, otherwise 0"),
    "oxygen_supplied": Output(EACH, "oxygen put into the water to hold the target", "kg"),
    "reach_mean": Output("scenario state", "mean by volume over the compared reaches and the run", CONCENTRATION),
    "monthly_mean": Output("scenario state month", "mean by volume over the compared reaches", CONCENTRATION),
    "monthly_removal": Output("scenario state month", "how far monthly_mean is below the baseline's", "percent"),
    "cod_removal": Output(EACH, "how far mean COD is below the baseline's", "percent"),
    "nh4_removal": Output(EACH, "how far mean NH4-N is below the baseline's", "percent"),
    "benefit": Output(EACH, "mean of cod_removal and nh4_removal, or the one that exists", "percent"),
    "cod_removed": Output(EACH, "fall in the COD that leaves the last compared reach over the run", "kg"),
    "nh4_removed": Output(EACH, "fall in the NH4-N that leaves the last compared reach over the run", "kg"),
    "oxygen_added": Output(EACH, "oxygen from the target and from aerators, above the baseline's", "kg"),
    "oxygen_filling": Output(EACH, "part of oxygen_supplied that filled the reaches when a season opened", "kg"),
    "benefit_per_tonne": Output(EACH, "benefit for each tonne of oxygen_added", "percent t-1"),
    "hours_low": Output(BY_ZONE, "hours for which the zone's worst cell is below the threshold", "h"),
    "length_low": Output(BY_ZONE, "length that is below the threshold for longer than compliance allows", "km"),
    "limit_value": Output("limit", "the least dissolved oxygen, or the most of another state", CONCENTRATION),
    "limit_met": Output("scenario limit", "share of the time for which the worst compared cell meets it"),
    "limit_cell": Output("scenario limit", "index of that cell"),
    "limit_month": Output("scenario limit", "index of the month with which that cell's worst period starts"),
    "meets_limits": Output(EACH, "1 where every limit is met for long enough, otherwise 0"),
    "meets_class": Output(EACH, "1 where every month's mean meets the target class wherever it is judged, otherwise 0"),
    "station_fails": Output("scenario limit station", "1 where the station is outside the limit for too long"),
    "out_of_reach": Output(EACH, "share of the aerated time for which air cannot reach the target"),
    "lowest_transfer": Output(EACH, "lowest share of its rating that equipment would deliver at the target"),
    "rating": Output(EACH, "clean-water rating that holds the target, with any added aerators", "kg h-1"),
    "rating_by_cell": Output("scenario cell", "clean-water rating that holds the target in the cell", "kg h-1"),
    "rating_percentile": Output(EACH, "clean-water rating that is enough on the chosen percentile of days", "kg h-1"),
    "power": Output(EACH, "power to install, above the baseline's", "kW"),
    "energy": Output(EACH, "energy used over the run, above the baseline's", "kW h"),
    "energy_cost": Output(EACH, "yearly cost of that energy"),
    "equipment_cost": Output(EACH, "price of that power, spread over the years"),
    "other_cost": Output(EACH, "yearly cost of the scenario's other changes"),
    "yearly_cost": Output(EACH, "sum of energy_cost, equipment_cost and other_cost"),
    "purchase_price": Output(EACH, "purchase price of that power, and of the scenario's other changes"),
    "cost_per_kg_cod": Output(EACH, "cost for each kg of COD removed", "kg-1"),
    "cost_per_kg_nh4": Output(EACH, "cost for each kg of NH4-N removed", "kg-1"),
    "step_benefit": Output(EACH, "benefit above that of the next lower target, or of the baseline", "percent"),
    "step_oxygen": Output(EACH, "oxygen_added above that of the next lower target", "kg"),
    "step_cost": Output(EACH, "yearly_cost above that of the next lower target"),
    "marginal_cost": Output(EACH, "step_cost for each point of step_benefit", "percent-1"),
    "outlay": Output(EACH, "what the recommendation weighs: yearly_cost, or else oxygen_added"),
    "rank": Output(EACH, "place under the rule of the recommendation, among the scenarios that it can judge"),
    "design_temperature": Output(EACH, "water temperature at which the sizing table rates equipment", "degC"),
    "design_factor": Output(EACH, "rating over transfer at that temperature and the target"),
    "demand": Output(EACH, "simulated oxygen demand on the season's mean day", "kg d-1"),
    "box_demand": Output(EACH, "the same from one stirred box in steady state", "kg d-1"),
    "design_rating": Output(EACH, "clean-water rating that delivers the demand in the design hours", "kg h-1"),
    "box_rating": Output(EACH, "clean-water rating that delivers box_demand in the design hours", "kg h-1"),
    "aerator_at": Output(BY_AERATOR, "distance from its river's headwater to the aerator", "m"),
    "aerator_to": Output(BY_AERATOR, "distance to the end of the diffuser line, or the same as aerator_at", "m"),
    "aerator_cell": Output(BY_AERATOR, "index of the aerator's first cell"),
    "aerator_rating": Output(BY_AERATOR, "clean-water rating of the aerator", "kg h-1"),
    "site_kind": Output("site", "head, source or tributary for a point, otherwise line or basin", TEXT, True),
    "site_name": Output("site", "name of that reach, source, tributary or basin", TEXT, True),
    "site_river": Output("site", "river on which the site lies", TEXT, True),
    "site_at": Output("site", "distance from its river's headwater to the site", "m"),
    "site_to": Output("site", "distance to the end of a line", "m"),
    "site_rating": Output("site", "clean-water rating that the recommended target needs at the site", "kg h-1"),
}


def add_comparison(
    result: Result, options: list[Option], of_runs: list[list[Message]], assessment: Assessment | None
) -> None:
    """`result` has the runs, stacked by scenario, and `of_runs` the warnings of each."""
    case, grid = options[0].case, Grid(options[0].case)
    zones = comparison.Zones.of(grid)
    result.put(
        OUTPUTS,
        target=[float(option.floor.target) if option.floor else np.nan for option in options],
        season=[option.season for option in options],
        named=np.array([option.named is not None for option in options], dtype=np.int8),
        compared=(zones.inside + 2 * zones.downstream).astype(np.int8),
        **comparison.removals(result, zones, case.model.on_bed),
        **comparison.low_oxygen(result, zones, case.aeration),
        **comparison.limits_met(result, zones, case.aeration),
    )
    for part in (equipment.sizes, equipment.yearly_costs, equipment.steps, equipment.aerator_places):
        result.put(OUTPUTS, **part(result, options))
    result.put(OUTPUTS, does_nothing=idle_scenarios(result, options), **comparison.failing_stations(result, case))
    if assessment:
        result.put(OUTPUTS, meets_class=assessment.met)
    ranking, choice = recommend(result, options)
    for index in np.flatnonzero(ranking["rank"] == 1).tolist():
        result.put(OUTPUTS, **siting.sites(result, index, options[index].case, options[index].floor, grid))
    result.put(OUTPUTS, **sizing.sizing_table(result, options, grid, zones.inside), **ranking)
    result.variables["outlay"].attrs["units"] = OUTPUTS[choice["measure"]].unit
    result.attrs = provenance(case, "aerate", warnings_of(result, options, of_runs)) | choice | _assumptions(case)
    result.attrs |= assessment.attributes(choice["recommended"]) if assessment else {}


def add_unused(result: Result, options: list[Option]) -> None:
    """The diagnostics that the case does not use, where they are the same sum of states in every scenario and cell."""
    case, *others = {id(option.case): option.case for option in options}.values()
    unused = [name for name in case.diagnostics if name not in case.substances and case.is_plain_sum(name)]
    for name, output in diagnostics(case, unused).items():
        weights = case.weights(name)
        alike = all(name in each.diagnostics and each.is_plain_sum(name) for each in others)
        if not (weights.by_state and alike and all(each.weights(name) == weights for each in others)):
            continue
        first = next(iter(weights.by_state))
        for form in ("{}", "{}_mean", "station_{}", "station_{}_mean"):
            parts = {form.format(state): weight for state, weight in weights.by_state.items()}
            if (like := result.variables.get(form.format(first))) and form.format(name) not in result:
                qualifier = like.attrs["long_name"].removeprefix(result.variables[first].attrs["long_name"])
                own = Output(" ".join(like.dims), output.meaning + qualifier, output.unit)
                result.sums[form.format(name)] = own, weights._replace(by_state=parts)


def _assumptions(case: Case) -> dict[str, Any]:
    """The settings behind the comparison, defaults included, so that the file alone can state them."""
    aeration = case.aeration
    settings = {name: getattr(aeration, name) for name in ("alpha", "beta", "compliance", "period", "percentile")}
    settings["start"] = "own" if has_own_start(case) else "baseline"
    settings |= {"hours": np.array(aeration.hours, dtype=float), "design_hours": sizing.design_hours(case)}
    settings |= {"efficiency": equipment.efficiency_of(case), "years": costs.years_of(case)}
    if case.costs:
        settings |= {name: getattr(case.costs, name) for name in ("price_per_kw", "discount_rate")}
        settings["lifetime"] = case.costs.lifetime / YEAR
    if case.costs and case.design:  # the least and the most in its catalogue, for the reader who compares the two
        powered = [unit for unit in case.design.units if unit.power]
        for name, values in {
            "catalogue_efficiency": [unit.rating / unit.power for unit in powered],
            "catalogue_price_per_kw": [unit.price / unit.power for unit in powered],
        }.items():
            settings |= {name: np.array([min(values), max(values)])} if values else {}
    return settings
