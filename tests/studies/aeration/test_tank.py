"""A target held in a stirred tank, against closed forms."""

from datetime import datetime

import numpy as np
import pytest
from pytest import approx

import wasp1d
from wasp1d.oxygen import saturation, transfer_share

FACTORS = {4: (1.820, 2.083, 2.366), 6: (2.390, 3.185, 4.714), 8: (3.479, 6.761, 600)}  # R0/R at 5, 15 and 25 °C


def held(tank, changes=None, costs=None, **aeration):
    sections = {"aeration": {"reaches": ["tank"], "targets": [6]} | aeration} | ({"costs": costs} if costs else {})
    return wasp1d.aerate(tank.case(changes, **sections))


def test_oxygen_rating_and_energy_of_a_season(tank):
    june = held(tank, seasons={"june": [6]}).isel(scenario=1)
    filling, daily = tank.volume * (6 - tank.settled) / 1000, tank.demand(6)
    assert june.oxygen_filling == approx(filling, rel=1e-3)
    assert june.oxygen_supplied == approx(filling + 10 * daily, rel=1e-3)
    assert june.budget.sel(state="do", term="aeration") == approx(float(june.oxygen_supplied))
    assert june.rating == approx(daily / 24 * tank.factor(6), rel=3e-3)  # the filling sizes nothing
    assert june.energy == approx((filling + 10 * daily) * tank.factor(6) / 1.5, rel=2e-3)
    assert june.power == approx(float(june.rating) / 1.5)


def test_running_at_night_refills_the_tank_each_evening(tank):
    night = held(tank, hours=[18, 6], percentile=50).isel(scenario=1)
    daily = tank.demand(6) / 2 + tank.volume * (6 - tank.sagged(6, 0.5)) / 1000
    assert night.rating_percentile == approx(daily / 12 * tank.factor(6), rel=5e-3)
    assert night.hours_aerated.sum() == approx(20 * 12)


def test_the_percentile_leaves_out_the_worst_days(tank):
    times = [datetime(2013, 5, 22), datetime(2013, 6, 1), datetime(2013, 6, 2), datetime(2013, 6, 11)]
    flood = {"times": times, "values": [0.01, 0.05, 0.01, 0.01], "between": "step"}
    run = held(tank, {"headwater.flow": flood, "time.max_step": "10 min"}, percentile=90).isel(scenario=1)
    assert run.rating_percentile == approx(tank.demand(6) / 24 * tank.factor(6), rel=5e-3)
    assert run.rating == approx((tank.demand(6) + 4 * 0.864 * 5) / 24 * tank.factor(6), rel=5e-3)


def test_a_target_below_the_river_takes_nothing(tank):
    run = held(tank, targets=[2]).isel(scenario=1)
    assert (run.oxygen_supplied, run.rating, run.energy) == (0, 0, 0)


def test_air_cannot_reach_beta_times_saturation(tank):
    edge = 0.97 * tank.saturation
    result = held(tank, costs={"electricity": 1}, targets=[edge - 0.1, edge + 0.01])
    near, beyond = result.isel(scenario=1), result.isel(scenario=2)
    assert beyond.out_of_reach == approx(1)
    assert beyond.do[-1] == approx(edge + 0.01)  # pure oxygen could hold it
    assert np.isnan([beyond.rating, beyond.power, beyond.energy, beyond.yearly_cost, beyond.design_rating]).all()
    assert near.out_of_reach == 0
    assert near.rating == approx(tank.demand(edge - 0.1) / 24 * tank.factor(edge - 0.1), rel=0.02)
    assert "cannot reach" in result.warnings
    assert "barely reaches" in result.warnings


@pytest.mark.parametrize(("end", "years"), [(datetime(2013, 6, 11), 20 / 365.25), (datetime(2015, 5, 22), 2)])
def test_costs_are_yearly_however_long_the_run(tank, end, years):
    costs = {"electricity": 0.7, "efficiency": 2, "price_per_kw": 4000, "lifetime": "8 year", "discount_rate": 0.06}
    result = held(tank, {"time.end": end}, costs)
    run = result.isel(scenario=1)
    instalment = 1 / sum(1.06**-year for year in range(1, 9))
    assert run.equipment_cost == approx(4000 * float(run.rating) / 2 * instalment)
    assert run.energy_cost == approx(0.7 * float(run.oxygen_supplied) * tank.factor(6) / 2 / years, rel=1e-3)
    assert run.yearly_cost == approx(float(run.energy_cost + run.equipment_cost))
    assert ("scaled up" in result.warnings) == (years < 1)


def test_a_season_outside_the_run_is_said_and_never_chosen(tank):
    result = held(tank, {"headwater.cod": 20}, seasons={"winter": [1], "june": [6]})
    assert result.oxygen_supplied.sel(scenario="6 mg/L winter") == 0
    assert 'Nothing is aerated in "6 mg/L winter"' in result.warnings
    assert result.recommended == "6 mg/L june"


def test_the_box_estimate_is_exact_for_a_tank_with_first_order_rates(tank):
    rates = {"cod_half_do": 0, "nitrification_half_do": 0, "denitrification": 0, "cod_residual": 5}
    changes = {f"kinetics.{name}": value for name, value in rates.items()}
    changes |= {"headwater.cod": 30, "headwater.nh4": 4, "time.start": datetime(2013, 3, 1)}
    run = held(tank, changes | {"environment.elevation": 1500}, seasons={"may": [5]}, design_hours=8).isel(scenario=1)
    assert run.box_demand > 1.5 * tank.demand(6)
    assert run.box_demand == approx(float(run.oxygen_by_day.sel(day="2013-05-31")), rel=1e-3)
    assert run.box_rating == approx(float(run.rated_by_day.sel(day="2013-05-31")) / 8, rel=1e-3)


@pytest.mark.parametrize(
    ("kinetics", "inflow"),
    [
        ({"bed_activity": 0.5, "cod_half_do": 2, "cod_settling": 0.3}, {"no3": 5, "org_n": 3, "algae": 1}),
        ({"model": "srwqm1"}, {}),
    ],
)
def test_the_box_estimate_is_the_steady_state_of_the_models_own_run(tank, kinetics, inflow):
    headwater = {"flow": 0.01, "cod": 60, "nh4": 3, "po4": 0.5, "do": 1} | inflow
    changes = {"kinetics": kinetics, "headwater": headwater, "environment.light": 150, "time.end": datetime(2013, 8, 1)}
    run = held(tank, changes).isel(scenario=1)
    assert run.box_demand > 10
    assert run.box_demand == approx(float(run.oxygen_by_day[-1]), rel=2e-3)


def test_the_box_estimate_follows_a_users_model(tank):
    def processes(c, p, water):
        yield wasp1d.Process("decay", p.rate * c.waste**2, {"waste": -1, "do": -3})

    states, parameters = [wasp1d.State("waste"), wasp1d.State("do")], [wasp1d.Parameter("rate", 0.05)]
    model = wasp1d.Model("second_order", states, parameters, processes)
    run = held(tank, {"kinetics": {"model": model}, "headwater.waste": 20}).isel(scenario=1)
    waste = np.roots([0.05 * tank.volume, tank.flow, -20 * tank.flow]).max()
    assert run.box_demand == approx(tank.flow * (3 * (20 - waste) + 6 - tank.inflow_do) / 1000, rel=1e-6)


def test_a_box_that_oscillates_around_its_steady_state_has_no_estimate(tank):
    def processes(c, p, water):  # the Brusselator, whose steady state (1, 3) is unstable
        yield wasp1d.Process("supply", p.rate * (1 - c.x1), {"x1": 1})
        yield wasp1d.Process("forward", p.rate * 3 * c.x1, {"x1": -1, "x2": 1, "do": -100})
        yield wasp1d.Process("back", p.rate * c.x1**2 * c.x2, {"x1": 1, "x2": -1})

    states = [wasp1d.State(name) for name in ("x1", "x2", "do")]
    model = wasp1d.Model("cycle", states, [wasp1d.Parameter("rate", 0.004)], processes)
    changes = {"kinetics": {"model": model}, "headwater.flow": 0, "initial": {"x1": 1.01, "x2": 3, "do": 6}}
    run = held(tank, changes).isel(scenario=1)
    assert run.demand > 0
    assert np.isnan(run.box_demand)
    assert "one stirred tank comes to no steady state" in run.attrs["warnings"]


def test_the_box_estimate_of_still_water_is_what_its_load_and_its_bed_use(tank):
    changes = {"headwater.flow": 0, "initial": {"do": 6}, "kinetics.denitrification": 0}
    run = held(tank, changes | {"source.drain": {"at": 50, "load": {"nh4": 7}}}).isel(scenario=1)
    from_air = tank.reaeration * tank.volume * (tank.saturation - 6) / 1000
    assert run.box_demand == approx(7 * 64 / 14 + tank.sod - from_air, rel=1e-3)


@pytest.mark.parametrize(("column", "temperature"), list(enumerate((5, 15, 25))))
def test_the_published_rating_factors(tank, column, temperature):
    table = held(tank, targets=list(FACTORS), design_temperatures={"year": temperature})
    for row, (target, factors) in enumerate(FACTORS.items(), 1):
        expected = approx(factors[column], abs=5e-4) if factors[column] < 100 else approx(600, rel=0.05)
        assert table.design_factor[row] == expected
        assert 1 / transfer_share(target, saturation(temperature), temperature, 0.85, 0.97) == expected


def test_a_prescribed_do_is_raised_to_a_higher_target_only(tank):
    result = held(tank, {"environment.prescribed_do": 4}, targets=[3, 6])
    assert result.reach_mean.sel(state="do").values == approx([4, 4, 6], abs=5e-3)
    assert result.oxygen_supplied[1] == 0
    assert "prescribed" in result.warnings
