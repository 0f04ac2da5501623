"""Designs are checked by plain runs of the case that they make, and against exhaustive search."""

import itertools
import json
import math
from datetime import date

import numpy as np
import pytest

import wasp1d
from wasp1d import oxygen
from wasp1d.messages import read_messages
from wasp1d.reporting.design.page import page
from wasp1d.simulation import run
from wasp1d.studies.design import trial
from wasp1d.studies.design.problem import GRID_MARGIN, Group, Problem
from wasp1d.studies.design.tuning import Job, finish

JET = {"name": "jet", "rating": 12, "power": 8, "price": 30000}
BIG = {"name": "big", "rating": 23, "power": 15, "price": 50000}
CHANNEL = {"channel": "fixed", "width": 20, "depth": 2, "dispersion": 1}


def river(changes=None, **design):
    """A made-up, slow stream of eight cells, which its bed and its load take to about 1 mg/L."""
    tree = {
        "time": {"start": date(2020, 7, 1), "end": date(2020, 7, 11)},
        "grid": {"cell_length": 250},
        "kinetics": {"reaeration": 0.4, "sod": 2},
        "environment": {"temperature": 25},
        "reach": [{"name": "upper", "length": 500, **CHANNEL}, {"name": "town", "length": 1500, **CHANNEL}],
        "headwater": {"flow": 0.5, "cod": 20, "do": 5},
        "costs": {"electricity": 0.7},
        "design": {"protect": ["town"], "target": 4, "units": [JET], "effort": 40, **design},
    }
    return wasp1d.load(tree, changes)


def warm_spell(start, warm_from, warm_until, end):
    """The changes for a cold run with one spell at 25 degrees."""
    temperature = {"times": [start, warm_from, warm_until, end], "values": [3, 25, 3, 3], "between": "step"}
    return {"time": {"start": start, "end": end}, "environment.temperature": temperature}


def designed(case, result):
    return case.replace(json.loads(result.attrs["changes"]))


def worst_share(case, months=slice(None), margin=0.0):
    level = case.design.target + margin
    result = run(case, thresholds=[level])
    below = result["hours_below"][list(result["threshold"]).index(level), months].sum(axis=0)
    return 1 - below[np.isin(result["reach"], case.design.protect)].max() / result["month_hours"][months].sum()


def yearly_cost(case, price):
    """Ten years at 5%, by the annuity formula, for a run of ten days."""
    return price * 0.05 / (1 - 1.05**-10) + case.costs.electricity * run(case)["aerator_energy"].sum() * 36.525


def layouts(case, most, **control):
    pairs = list(itertools.product(case.design.sites, case.design.units))
    for numbers in itertools.product(range(most + 1), repeat=len(pairs)):
        chosen = [(site, unit, n) for (site, unit), n in zip(pairs, numbers, strict=True) if n]
        entries = [
            {"name": f"{k}", "at": site.at, "rating": n * unit.rating, "power": n * unit.power, **control}
            for k, (site, unit, n) in enumerate(chosen)
        ]
        if entries:
            yield case.replace({"aerator": entries}), sum(n * unit.price for _, unit, n in chosen)


@pytest.mark.parametrize(
    ("sites", "units", "target", "most"), [([100, 500, 1250], [JET], 4, 3), ([500, 1250], [JET, BIG], 4.5, 2)]
)
def test_finds_the_cheapest_purchase_that_exhaustive_search_finds(sites, units, target, most):
    case = river({"costs.electricity": 0}, sites=sites, units=units, target=target, control="timer", effort=200)
    cheapest = min(price for each, price in layouts(case, most) if worst_share(each, margin=GRID_MARGIN) >= 0.95)
    result = wasp1d.design(case)
    assert result["price"].sum() == cheapest
    assert worst_share(designed(case, result)) >= 0.95


def test_costs_no_more_than_exhaustive_search_over_layouts_and_set_points():
    case = river(sites=[500, 1250], effort=100)
    controls = [{}, *({"on_below": on, "off_above": on + 0.2} for on in np.arange(4.75, 6.1, 0.25))]
    tried = itertools.chain(*(layouts(case, 2, **control) for control in controls))
    cheapest = min(yearly_cost(each, price) for each, price in tried if worst_share(each, margin=GRID_MARGIN) >= 0.95)
    result = wasp1d.design(case)
    assert "Every layout" in result.attrs["assumptions"]
    assert result["yearly_cost"] <= cheapest * (1 + 1e-9)
    assert result["yearly_cost"] == pytest.approx(yearly_cost(designed(case, result), float(result["price"].sum())))
    assert worst_share(designed(case, result)) >= 0.95


def test_set_points_that_fail_with_real_switching_are_raised(monkeypatch):
    def too_hopeful(group):
        return group._replace(on_below=group.on_below + 0.6, off_above=group.off_above + 0.6)

    monkeypatch.setattr(trial, "_averaged", too_hopeful)
    case = river(sites=[500, 1250], effort=4)
    result = wasp1d.design(case, workers=1)
    assert np.isfinite(result["on_below"]).all()
    assert worst_share(designed(case, result)) >= 0.95


def test_a_stirred_tank_gets_the_number_of_units_of_the_closed_form():
    tank = {"name": "town", "length": 250, **CHANNEL}
    changes = {"reach": [tank], "kinetics.reaeration": 0, "kinetics.sod": 0, "headwater": {"flow": 3, "do": 1}}
    result = wasp1d.design(river(changes, compliance=1, control="timer"))
    one = 12 * 0.85 * (0.97 * oxygen.saturation(25.0) - 4) * 1.024**5 / oxygen.saturation(20.0)
    assert result["units"].sum() == math.ceil(3 * (4 - 1) * 3.6 / one)


def test_the_answer_is_the_same_on_any_number_of_workers():
    assert wasp1d.design(river(effort=4), workers=1).identical(wasp1d.design(river(effort=4), workers=3))


def test_a_river_that_meets_the_target_gets_nothing():
    result = wasp1d.design(river({"headwater.cod": 0, "kinetics.sod": 0}))
    assert (result.attrs["status"], result.attrs["changes"], result["yearly_cost"]) == ("already met", "{}", 0)


def test_existing_aerators_stay_and_are_not_paid_for():
    old = {"name": "jet 1", "at": 600, "rating": 4, "power": 3}
    case = river({"aerator": [old]}, effort=4)
    result = wasp1d.design(case)
    after = designed(case, result)
    assert after.rivers[0].aerators[0] == case.rivers[0].aerators[0]
    assert "jet 1" not in result["aerator"]
    assert result["energy"].sum() / 36.525 == pytest.approx(run(after)["aerator_energy"].sum() - 3 * 240)


def test_pure_oxygen_reaches_what_air_cannot():
    case = river(target=8.5, units=[JET, JET | {"name": "cone", "gas": "oxygen", "price": 90000}], effort=4)
    result = wasp1d.design(case)
    assert "oxygen" in result["gas"]
    assert worst_share(designed(case, result)) >= 0.95


@pytest.mark.parametrize(
    ("changes", "design", "words"),
    [
        ({}, {"target": 8.5}, "above what air can reach"),
        ({"headwater.do": 2}, {"sites": [1600]}, "No site is at or above"),
        ({"kinetics.sod": 12}, {"sites": [100]}, "demand is too great"),
        ({"source.drain": {"at": 800, "flow": 2, "do": 0}}, {"sites": [500]}, '"drain" enters'),
        ({"initial": {"do": 1}}, {"compliance": 1}, "starts with DO below"),
    ],
)
def test_an_impossible_target_is_explained(changes, design, words):
    result = wasp1d.design(river(changes | {"time.end": date(2020, 7, 3)}, **design))
    assert (result.attrs["status"], result.attrs["changes"]) == ("impossible", "{}")
    assert "cheaper" not in result.attrs["assumptions"]
    assert words in result.attrs["obstacles"]
    assert 'In "town"' in result.attrs["obstacles"]


def test_a_tributary_is_aerated_where_its_sites_are():
    brook = {"name": "a.b", "at": 100, "reach": [{"name": "ditch", "length": 500, **CHANNEL}]}
    brook["headwater"] = {"flow": 0.2, "cod": 10, "do": 1}
    case = river({"tributary": [brook]}, protect=["ditch"], sites=[600, {"river": "a.b", "at": 0}], effort=4)
    after = designed(case, wasp1d.design(case))
    assert [[aerator.at for aerator in each.aerators] for each in after.rivers] == [[], [0]]
    assert worst_share(after) >= 0.95


def test_a_timer_rests_in_the_cold_months():
    seasons = {"monthly": [3, 3, 3, 3, 15, 25, 25, 25, 15, 3, 3, 3]}
    changes = {"time": {"start": date(2021, 1, 1), "end": date(2022, 1, 1)}, "environment.temperature": seasons}
    case = river(changes, control="timer", sites=[500, 1250], effort=20)
    after = designed(case, wasp1d.design(case))
    assert all(a.on_below is None and not {1, 2, 12} & set(a.months) for a in after.rivers[0].aerators)
    assert worst_share(after) >= 0.95


def test_each_year_can_be_held_to_the_target():
    changes = warm_spell(date(2019, 1, 1), date(2021, 7, 1), date(2021, 8, 10), date(2022, 1, 1))
    assert wasp1d.design(river(changes)).attrs["status"] == "already met"
    case = river(changes, period="year", control="timer", sites=[500, 1250], effort=5)
    result = wasp1d.design(case)
    share = worst_share(designed(case, result), slice(24, 36))
    assert share >= 0.95
    assert result["period_compliance"].sel(stage="after")[2] == pytest.approx(share)


def test_every_member_can_be_held_to_the_target():
    from wasp1d.studies.ensemble import members

    ensemble = {"parameters": {"kinetics.sod": [1, 6], "headwater.flow": [0.2, 0.8]}, "runs": 4}
    case = river({"ensemble": ensemble}, members=4, effort=4)
    plain = designed(case, wasp1d.design(case.replace({"design.members": 0})))
    robust = designed(case, wasp1d.design(case))
    assert min(worst_share(plain.replace(member)) for member in members(case)) < 0.95
    assert min(worst_share(robust.replace(member)) for member in [{}, *members(case)]) >= 0.95


def test_a_member_that_cannot_meet_the_target_is_named():
    ensemble = {"parameters": {"kinetics.sod": [11, 12]}, "runs": 2}
    changes = {"ensemble": ensemble, "kinetics.sod": 0, "headwater.cod": 0, "time.end": date(2020, 7, 3)}
    result = wasp1d.design(river(changes, members=2, sites=[100]))
    [obstacle] = read_messages(result.attrs, "obstacles")
    assert (result.attrs["status"], obstacle.code) == ("impossible", "design.in_member")
    assert obstacle.values["obstacle"].values["reason"].code == "design.demand"
    assert "(kinetics.sod = 11." in str(obstacle)
    assert "members must meet it too" in page(result).html()


def test_without_costs_it_says_what_it_made_least():
    result = wasp1d.design(river({"costs": None}, effort=4))
    assert "least price" in result.attrs["warnings"]
    assert np.isnan(result["yearly_cost"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"design": None}, "design: is missing"),
        ({"design.sites": [2500]}, "beyond the end"),
        ({"design.sites": [{"river": "brook", "at": 5}]}, "brook"),
        ({"design.members": 3}, r"needs an \[ensemble\]"),
    ],
)
def test_mistakes_are_named(changes, words):
    with pytest.raises(wasp1d.InputError, match=words):
        wasp1d.design(river(changes))


def test_a_few_days_of_still_water_get_one_unit_a_tank():
    """No monthly mean shows the spell. Without flow or dispersion each tank is alone, and one unit is ample."""
    days = [date(2020, 7, day) for day in (1, 3, 9, 11)]
    tanks = [{"name": f"tank {k}", "length": 250, **CHANNEL, "dispersion": 0, "cells": 1} for k in range(6)]
    still = {"headwater.flow": {"times": days, "values": [1, 0, 0, 1]}, "reach": tanks}
    result = wasp1d.design(river(still, protect=[tank["name"] for tank in tanks], effort=20))
    assert list(result["units"]) == [1] * 6


def test_each_month_can_be_held_to_the_target():
    changes = warm_spell(date(2021, 1, 1), date(2021, 3, 10), date(2021, 3, 17), date(2021, 9, 1))
    assert wasp1d.design(river(changes)).attrs["status"] == "already met"
    case = river(changes, period="month", control="timer", sites=[500, 1250], effort=5)
    result = wasp1d.design(case)
    march = worst_share(designed(case, result), slice(2, 3))
    assert march >= 0.95
    assert result["period_compliance"].sel(stage="after")[2] == pytest.approx(march)
    assert "95% of each month" in page(result).html()


def test_a_target_class_sets_the_target_and_is_judged_with_the_design():
    changes = {"target_class": "IV", "design.target": None, "headwater.cod": 45, "station.bridge": {"at": 1900}}
    result = wasp1d.design(river(changes, effort=4, control="timer"))
    assert result["target"] == 3
    assert result["station_hours_below"].sel(station="bridge").values.tolist() == [pytest.approx(240), 0]
    assert not result.attrs["target_met"]  # no aerator removes enough COD
    assert result.attrs["target_verdict"].startswith("With the design")


def test_a_group_that_never_runs_is_not_bought():
    problem = Problem.of(river(sites=[100, 500, 1250]))
    working = Group(1, 0, 2), Group(2, 0, 2)
    plan = (Group(0, 0, 1, months=(1,)), *working)
    known = trial.judge(problem, plan, True)
    assert known.meets and known.hours[0] == 0
    nothing = np.zeros(0)
    assert finish((Job(problem, plan, nothing, nothing, nothing, known=known), plan)).best.plan == working


def test_of_equally_cheap_layouts_it_takes_the_one_with_most_in_reserve():
    """Without the price of energy, every layout of so many units costs the same."""
    case = river({"costs.electricity": 0}, sites=[100, 500, 750, 1000, 1250], control="timer", effort=200)
    result = wasp1d.design(case)
    chosen, loaded = designed(case, result), {"headwater.cod": 22}
    rivals = [each for each, price in layouts(case, 1) if price == result["price"].sum()]
    shares = [worst_share(each.replace(loaded)) for each in rivals if worst_share(each, margin=GRID_MARGIN) >= 0.95]
    assert min(shares) < 0.95 <= worst_share(chosen.replace(loaded))


def test_a_reach_that_is_dry_for_a_month_is_judged_while_it_is_wet():
    days = [date(2020, 6, 1), date(2020, 6, 20), date(2020, 8, 5), date(2020, 8, 20)]
    flow = {"times": days, "values": [0.5, 0, 0.5, 0.5], "between": "step"}
    ditch = {"name": "town", "length": 1000, "channel": "manning", "width": 5, "slope": 0.001, "roughness": 0.03}
    changes = {"time": {"start": days[0], "end": days[-1]}, "reach": [ditch], "headwater.flow": flow}
    case = river(changes | {"headwater.do": 3, "kinetics.sod": 0}, period="month", control="timer", effort=4)
    result = wasp1d.design(case)
    assert result.attrs["status"] == "met"
    assert result["period_compliance"].sel(stage="before").values.round(1).tolist() == [0, 1, 0]
    assert "nan" not in page(result).html().split("<body")[1].replace("nance", "")
