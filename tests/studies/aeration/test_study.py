"""`aerate` on rivers: its scenarios, its comparison and its recommendation."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import wasp1d
from wasp1d.reporting.aeration.page import page
from wasp1d.reporting.aeration.text import verdict
from wasp1d.results.metadata import OF_WATER
from wasp1d.simulation import run, starting_state
from wasp1d.studies.aeration.scenarios import options_of

WORKS = {"name": "better works", "set": {"source.sewage works.cod": 20, "source.sewage works.nh4": 1}}
BROOK = {
    "name": "brook",
    "at": 2000,
    "headwater": {"flow": 0.2, "cod": 60, "nh4": 3, "do": 1},
    "reach": [{"name": "ditch", "length": 1500, "channel": "manning", "width": 3, "slope": 1e-4, "roughness": 0.04}],
}


@pytest.fixture(scope="module")
def result(coarse):
    return wasp1d.aerate(coarse.replace({"scenario": [WORKS, WORKS | {"name": "both", "target": 4}]}), workers=2)


def test_the_order_and_labels_of_scenarios(result):
    assert result.season.values.tolist() == ["", "year", "year", "summer", "summer", "", "year"]
    np.testing.assert_array_equal(result.target, [np.nan, 4, 8, 4, 8, np.nan, 4])
    assert result.scenario.values[[0, -2, -1]].tolist() == ["baseline", "better works", "both"]


def test_the_baseline_has_the_bits_of_simulate_and_all_start_from_it(coarse, result):
    alone = wasp1d.simulate(coarse)
    for name in set(alone.data_vars) - {"restart_memory"}:
        np.testing.assert_array_equal(result[name].isel(scenario=0), alone[name], name)
        assert result[name].attrs == alone[name].attrs
    assert (result.cod.isel(time=0) == alone.cod.isel(time=0)).all()


@pytest.mark.parametrize("changes", [{}, {"station": [{"name": "bridge", "at": 3000}]}, {"tributary": [BROOK]}])
def test_scenarios_that_share_a_set_up_give_what_they_give_alone(coarse, changes):
    """The water is the baseline's, which took other steps."""
    case = coarse.replace(changes)
    together, start = wasp1d.aerate(case, workers=2), starting_state(case)
    for option in options_of(case)[1:]:
        alone = run(case, floor=option.floor, start=start).to_dataset().drop_vars("restart_memory")
        for name in alone.data_vars:
            found = together[name].sel(scenario=option.name)
            rtol = 1e-3 if name.removesuffix("_mean") in (*OF_WATER, "do_saturation") else 0
            np.testing.assert_allclose(found, alone[name], rtol=rtol, err_msg=name)


def test_changing_one_scenarios_water_changes_no_others(coarse):
    result = wasp1d.aerate(coarse)
    for name in ("flow", "flow_mean", "algae"):
        before = result[name].isel(scenario=2).copy().load()
        result[name].values[1] += 1
        xr.testing.assert_identical(result[name].isel(scenario=2), before)
        np.testing.assert_array_equal(result[name].isel(scenario=1), before + 1)


def test_one_thread_gives_the_same_bits_as_two(coarse, result):
    case = coarse.replace({"scenario": [WORKS, WORKS | {"name": "both", "target": 4}]})
    xr.testing.assert_identical(wasp1d.aerate(case, workers=1), result)


def test_steps_add_up_and_removed_mass_is_what_no_longer_leaves(result):
    assert result.step_benefit[1:3].sum() == approx(float(result.benefit[2]))
    assert result.step_oxygen[3:5].sum() == approx(float(result.oxygen_supplied[4]))
    assert np.isnan(result.step_benefit[[0, 5, 6]]).all()
    last = int(np.flatnonzero(result.reach == "town")[-1])
    edge = result.cod.isel(cell=[last, last + 1])
    area, gap = 25 * 2.5, float(result.x[last + 1] - result.x[last])
    load = edge.mean("cell") * result.flow.isel(cell=last) - 2 * area * edge.diff("cell").squeeze() / gap
    leaving = load.integrate("time", "s").values / 1000
    assert result.cod_removed.values[1:] == approx(leaving[0] - leaving[1:], rel=0.06)
    assert result.cost_per_kg_cod[1] == approx(float(result.yearly_cost[1] / result.cod_removed[1]))


def test_what_has_no_cost_is_not_recommended(result):
    assert result.benefit.sel(scenario="better works") > 5 * result.benefit[1:5].max()
    assert np.isnan(result["rank"].sel(scenario=["8 mg/L year", "8 mg/L summer", "better works", "both"])).all()
    assert result.recommended == (result.benefit / result.yearly_cost).idxmax()
    assert '"better works" and "both" have no `cost` or `price`' in result.warnings


@pytest.mark.parametrize(("cost", "chosen"), [(1e5, "better works"), (1e8, "4 mg/L summer")])
def test_an_alternative_competes_on_its_cost(coarse, cost, chosen):
    assert wasp1d.aerate(coarse.replace({"scenario": [WORKS | {"cost": cost}]})).recommended == chosen


def test_without_costs_oxygen_decides(coarse):
    result = wasp1d.aerate(coarse.replace({"costs": None, "design": None, "scenario": [WORKS | {"target": 4}]}))
    assert result.recommended == (result.benefit / result.oxygen_supplied)[1:5].idxmax()
    assert "per kilogram of oxygen" in result.rule


@pytest.mark.parametrize(
    ("limits", "compliance", "chosen", "words"),
    [
        ({"do": 4}, 0.95, "4 mg/L year", "Hold DO at 4 mg/L"),
        ({"do": 3.5}, 0.2, "4 mg/L summer", "from June to August"),
        ({"do": 0.01, "cod": 100}, 0.95, "baseline", "No aeration is needed"),
        ({"do": 7}, 0.95, "", 'only by "8 mg/L year"'),
        ({"do": 3, "nh4": 1}, 0.95, "", "No scenario meets the limits"),
    ],
)
def test_with_limits_the_cheapest_that_meets_them_is_chosen(coarse, limits, compliance, chosen, words):
    result = wasp1d.aerate(coarse.replace({"aeration.limits": limits, "aeration.compliance": compliance}))
    assert result.recommended == chosen
    assert words in str(verdict(result).text)


def test_limits_are_judged_between_the_saved_instants(tank):
    aeration = {"reaches": ["tank"], "targets": [6], "hours": [18, 6], "limits": {"do": 5.5}}
    result = wasp1d.aerate(tank.case(aeration=aeration))
    assert (result.do[1, 1:] >= 5.5).all()  # each midnight
    grace = np.log((6 - tank.settled) / (5.5 - tank.settled)) / tank.rate
    assert result.limit_met[1, 0] == approx(0.5 + grace, abs=0.01)
    assert result.hours_low.sel(threshold=6)[1, 0] == approx(20 * 12, rel=0.02)
    assert result.length_low.sel(threshold=[2, 6])[1, :, 0].values == approx([0, 0.1])
    assert not result.meets_limits.any()


def test_a_tributary_with_unsteady_flow(coarse):
    changes = {"tributary": [BROOK], "aeration.reaches": ["ditch"], "aeration.targets": [6], "time.end": "2012-03-01"}
    flow = {"monthly": [0.1, 0.5, *[0.2] * 10]}
    result = wasp1d.aerate(coarse.replace(changes | {"tributary.brook.headwater.flow": flow}))
    ditch, run = (result.reach == "ditch").values, result.isel(scenario=1)
    assert run.oxygen_by_month[:, ~ditch].sum() == 0
    assert run.do_min[:, ditch].min() == approx(6)
    volume = run.volume[:, ditch]
    weighted = (run.cod[:, ditch] * volume).sum("cell").integrate("time") / volume.sum("cell").integrate("time")
    assert run.reach_mean.sel(state="cod") == approx(float(weighted), rel=1e-3)
    downstream = result.x[result.compared == 2]
    assert (downstream.min(), downstream.max()) == approx((2000, 15_570), abs=400)
    assert "of brook" in page(result).html()


def test_srwqm1_repeats_its_caution(tank):
    inflow = {"flow": 0.01, "cod": 50, "nh4": 1, "po4": 0.5, "do": 1}
    aeration = {"reaches": ["tank"], "targets": [6]}
    result = wasp1d.aerate(tank.case(kinetics={"model": "srwqm1"}, headwater=inflow, aeration=aeration))
    assert "no nitrification" in result.warnings
    assert result.cod_removal[1] > 1


def test_a_scenario_keeps_its_own_warnings(coarse):
    thirsty = {"name": "thirsty", "set": {"withdrawal.farm": {"at": 9000, "flow": 5}}}
    result = wasp1d.aerate(coarse.replace({"aeration.targets": [], "scenario": [thirsty], "time.end": "2012-01-05"}))
    assert 'In "thirsty": Withdrawal "farm" fell short' in result.warnings
    assert result.shortfall.sum(["day", "withdrawal"]).values.astype(bool).tolist() == [False, True]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"scenario": [{"name": "x", "set": {"reach.town.length": 3000}}]}, "scenario.x.set: changes the cells"),
        ({"scenario": [{"name": "x", "set": {"time.end": "2012-06-01"}}]}, "changes the times"),
        ({"scenario": [{"name": "x", "set": {"tracer.dye": {"decay": 1}}}]}, "changes the model or its states"),
        ({"scenario": [{"name": "x", "set": {"initial.do": 5}}]}, "changes the initial state"),
        ({"scenario": [{"name": "x", "set": {"station.bridge.at": 5}}]}, "changes the stations"),
        ({"scenario": [{"name": "4 mg/L year"}]}, "choose another"),
        ({"scenario": [{"name": "x", "target": 4, "season": "sumer"}]}, "summer"),
        ({"scenario": [{"name": "x", "season": "summer"}]}, "add `target`"),
        ({"aeration.design_temperatures": {"winter": 5}}, "not one of the seasons"),
        ({"tracer": [{"name": "energy"}]}, "tracer.energy"),
        ({"aeration.targets": []}, "nothing to compare"),
    ],
)
def test_what_cannot_be_compared_is_refused(coarse, changes, words):
    with pytest.raises(wasp1d.InputError, match=words):
        wasp1d.aerate(coarse.replace(changes))
