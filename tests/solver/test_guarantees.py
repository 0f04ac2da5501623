"""What the numerics guarantee: mass, constancy, no negative value, no new extreme, no step to choose, the same bits."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from networks import random_case
from restless import against_a_tight_run
from rivers import DAY, after, allowances, dye, fixed, imbalance, lowest, manning, river, series
from support import reference, shared

import wasp1d
from wasp1d.cli import main
from wasp1d.river.surroundings import Floor
from wasp1d.simulation import run

SEWAGE = {"name": "works", "at": 3000, "flow": 0.5, "cod": 150, "nh4": 20, "no3": 4, "do": 1}
REFERENCES = {
    "eutro": ({}, None),
    "hourly": ({"time.end": "2021-01-06", "time.output_every": "1 h"}, None),
    "daily": ({"time.end": "2021-02-01", "time.output_every": "5 h"}, None),
    "anoxic": ({}, None),
    "town_river": ({}, Floor(("town",), 6, (6, 7, 8))),
    "boulder": ({}, None),
}
TAME, WILD = [f"tame {seed}" for seed in range(8)], [f"wild {seed}" for seed in range(16)]
NETWORKS = [*TAME, *WILD]
RELEASE_1 = Path(__file__).parents[1] / "compatibility" / "formats"


def network(name):
    kind, seed = name.split()
    return random_case(int(seed), wild=kind == "wild")


@cache
def solved(name, tolerance=1):
    """The result of a reference or of a random network."""
    if name in REFERENCES:
        changes, floor = REFERENCES[name]
        case = wasp1d.load(shared("reference/boulder") if name == "boulder" else reference(name), changes)
    else:
        case, floor = wasp1d.load(network(name)), None
    return run(case.replace({"time.tolerance": tolerance}), floor=floor).to_dataset()


def worst_error(found, exact):
    return max((allowances(found[name], exact[name]), name) for name in found.state.values)


@pytest.mark.parametrize("name", [*REFERENCES, *NETWORKS])
def test_budgets_close_by_reach_and_overall(name):
    found = solved(name)
    terms = found.reach_budget.drop_sel(term="residual")
    assert (abs(terms.sum("term")) <= 1e-9 * abs(terms).sum("term") / 2).all()
    assert imbalance(found) < 1e-9
    for state in found.state.values:  # what the budget says was stored is in the saved values
        held = (found[state] * found.volume).groupby("reach").sum("cell").sel(reach=found.budget_reach) / 1000
        stored = terms.sel(state=state, term="storage").values
        assert stored == pytest.approx((held[0] - held[-1]).values, rel=1e-9, abs=1e-9 * float(held.max())), state


@pytest.mark.parametrize("half_saturation", [0.025, 0])
@pytest.mark.parametrize("every", ["50 min", "5 d"])
def test_a_closed_tank_keeps_its_nitrogen_and_phosphorus_at_every_saved_time(every, half_saturation):
    kinetics = dict.fromkeys(("denitrification", "organic_settling", "algae_settling"), 0)
    kinetics |= {"algae_growth": 3, "algae_half_n": half_saturation, "algae_half_p": half_saturation / 25}
    initial = {"cod": 10, "nh4": 0.3, "no3": 0.2, "do": 6, "org_n": 0.4, "po4": 0.08, "org_p": 0.05, "algae": 0.5}
    tank = {"reach": [fixed(length=100, cells=1)], "headwater": {"flow": 0}, "initial": initial}
    sunlit = {"temperature": 25, "latitude": 35, "longitude": 120}
    case = wasp1d.load(river(20, every, kinetics=kinetics, environment=sunlit, **tank))
    found, ratios = wasp1d.simulate(case), case.parameters
    assert float(found.algae.max()) > 1
    assert min(float(found.nh4_min.min()), float(found.po4_min.min())) < 0.005  # the algae exhaust a nutrient
    nitrogen = found.nh4 + found.no3 + found.org_n + ratios["nitrogen_to_carbon"] * found.algae
    phosphorus = found.po4 + found.org_p + ratios["phosphorus_to_carbon"] * found.algae
    for element in (nitrogen, phosphorus):
        assert element.values == pytest.approx(float(element[0, 0]), rel=1e-9)


@pytest.mark.parametrize("name", NETWORKS)
def test_a_uniform_tracer_stays_uniform(name):
    found = solved(name)
    assert max(float(found.one_max.max()) - 1, 1 - float(found.one_min.min())) < 1e-10


@pytest.mark.parametrize("name", [*REFERENCES, *NETWORKS])
def test_nothing_is_negative(name):
    found = solved(name)
    assert lowest(found) >= 0
    assert min(float(found[state].min()) for state in found.state.values) >= 0


@pytest.mark.parametrize("name", NETWORKS)
def test_a_tracer_stays_within_the_range_that_it_was_given(name):
    case, found = wasp1d.load(network(name)), solved(name)
    given = [inflow.concentrations["dye"].constant for inflow in case.inflows]
    given += [case.initial.concentrations["dye"]] if case.initial else []
    assert min(given) - 1e-12 <= float(found.dye_min.min()) <= float(found.dye_max.max()) <= max(given) + 1e-12


def test_months_without_oxygen_leave_nothing_negative_and_keep_the_stoichiometry():
    kinetics = {"cod_decay": 0.5, "cod_half_do": 0, "sod": 6, "reaeration": 0.3, "denitrification": 1}
    found = wasp1d.simulate(river(120, kinetics=kinetics, reach=[fixed(width=60, dispersion=2)], source=[SEWAGE]))
    assert float(found.do_max[:, 100:].max()) < 1e-3
    assert lowest(found) >= 0
    assert imbalance(found) < 1e-9
    budget = found.budget.to_pandas()
    assert budget.at["do", "oxidation"] == pytest.approx(budget.at["cod", "oxidation"])
    assert budget.at["do", "nitrification"] == pytest.approx(64 / 14 * budget.at["nh4", "nitrification"])
    assert -budget.at["do", "sediment oxygen demand"] < 0.6 * 6 * 60 * 20000 * 120 / 1000


@pytest.mark.parametrize("dispersion", [0, 3, 200])
def test_steady_inputs_give_a_steady_river_without_ripples(dispersion):
    case = river(5, "6 h", reach=[manning(dispersion=dispersion)], source=[SEWAGE])
    found = wasp1d.simulate(case)
    for name in ("cod", "nh4", "do"):
        assert float(abs(found[name] - found[name][0]).max()) < 1e-3
    assert (np.diff(found.cod[-1, 31:]) < 0).all()


@pytest.mark.parametrize("name", [*REFERENCES, *NETWORKS, "tame 15"])  # the last is a slow pool in bloom
def test_every_saved_value_is_near_that_at_a_hundredth_of_the_tolerance(name):
    found, exact = solved(name), solved(name, 0.01)
    assert exact.attrs["steps"] >= found.attrs["steps"]
    assert worst_error(found, exact) < (1,)


@pytest.mark.parametrize(("seed", "days"), [(15, 9), (82, 9)], ids=["weeks of bloom", "fronts that travel far"])
def test_errors_that_add_up_over_many_steps_stay_small(seed, days):
    assert against_a_tight_run(seed, "manning", days) < (1,)


@pytest.mark.parametrize("dispersion", [0, 2, 20])
@pytest.mark.parametrize(
    ("extra", "floor"),
    [
        ({"aerator": [{"name": "jet", "at": 1050, "rating": 40}]}, None),
        ({"aerator": [{"name": "line", "at": 1000, "to": 1200, "rating": 40}]}, None),
        ({"source": [{"name": "seep", "at": 950, "to": 1100, "flow": 1, "do": 9, "cod": 20}]}, None),
        ({}, Floor(("b",), 6)),
    ],
)
def test_a_sudden_gain_of_oxygen_sets_off_no_ripples(extra, floor, dispersion):
    reaches = [fixed(name, length, dispersion) for name, length in (("a", 1000), ("b", 300), ("c", 3700))]
    case = wasp1d.load(river(reach=reaches, headwater={"flow": 2, "cod": 20, "do": 2}, **extra))
    found, exact = (run(each, floor=floor)["do"] for each in (case, case.replace({"time.tolerance": 0.01})))
    assert allowances(found, exact) < 1
    assert (np.diff(found[-1, 13:]) > 0).all()


def test_a_short_pulse_is_not_stepped_over():
    spill = series([0, 5 * DAY + 600, 5 * DAY + 610, 5 * DAY + 620, 10 * DAY], [0, 0, 5000, 0, 0])
    found = wasp1d.simulate(dye(days=10, reach=[fixed(width=200)], headwater={"flow": 2, "dye": spill}))
    assert float((found.dye * found.volume)[-1].sum()) == pytest.approx(2 * 5000 * 10)


@pytest.mark.parametrize(
    "changes",
    [
        {"kinetics.reaeration": 24},
        {"kinetics.cod_half_do": 1e-6, "kinetics.nitrification_half_do": 1e-6, "kinetics.cod_decay": 3},
        {"reach.river.dispersion": 500, "grid.cell_length": 10, "reach.river.length": 5000},
        {"reach.river.length": 100000, "grid.cell_length": 250, "time.end": after(7 * DAY)},
    ],
    ids=["quick reaeration", "abrupt anoxia", "stiff dispersion", "a front over 100 km"],
)
def test_hard_starts_need_no_step_to_be_chosen(changes):
    case = wasp1d.load(river(3, "6 h", source=[SEWAGE], initial={"cod": 60, "nh4": 5, "do": 0.5}), changes)
    found, exact = wasp1d.simulate(case), wasp1d.simulate(case.replace({"time.tolerance": 0.01}))
    assert imbalance(found) < 1e-9
    assert lowest(found) >= 0
    assert worst_error(found, exact) < (1,)


def test_statistics_do_not_depend_on_how_often_a_run_is_saved():
    swing = series(np.arange(25) * 3600, 4 + 3 * np.sin(np.arange(25) * np.pi / 12), repeat="1 d")
    case = {"reach": [fixed(length=3000, dispersion=5)], "headwater": {"flow": 2, "cod": 20, "do": swing}}
    often, seldom = (wasp1d.simulate(river(10, every, **case)) for every in ("2 min", "5 d"))
    for name in ("do_mean", "do_min", "do_max", "hours_below"):
        xr.testing.assert_allclose(seldom[name], often[name])
    assert seldom.do_mean[0].values == pytest.approx(often.do.mean("time").values, abs=0.005)
    whole = slice(2, -2)  # the cells at the ends have parts, and their extremes are those of the worst part
    assert seldom.do_min[0, whole].values == pytest.approx(often.do.min("time").values[whole], abs=0.01)
    below = (often.do < 3).mean("time").values * 240
    assert seldom.hours_below.sel(threshold=3)[0, whole].values == pytest.approx(below[whole], abs=0.5)


def test_the_same_bits_on_threads_and_from_the_command_line(tmp_path, monkeypatch):
    case = wasp1d.load("sluice-river", {"time.output_every": "1 d"})
    alone = wasp1d.simulate(case)
    with ThreadPoolExecutor(3) as pool:
        for found in pool.map(wasp1d.simulate, [case] * 3):
            xr.testing.assert_identical(found, alone)
    arguments = ["run", "sluice-river", "--set", "time.output_every=1 d", "-o", str(tmp_path / "run.nc")]
    monkeypatch.setattr("sys.argv", ["wasp1d", *arguments])
    with pytest.raises(SystemExit, match="0"):
        main()
    with xr.open_dataset(tmp_path / "run.nc", decode_timedelta=False) as stored:
        xr.testing.assert_equal(stored[list(alone.variables)], alone)


def assert_continues(rest, whole):
    whole = whole.sel(time=rest.time)
    assert worst_error(rest, whole) < (1,)
    assert rest.volume.values == pytest.approx(whole.volume.values, rel=0.005)


@pytest.mark.parametrize("name", [*TAME[:4], *WILD[:4]])
def test_a_continued_run_matches_an_unbroken_one(name, tmp_path):
    case, middle = wasp1d.load(network(name)), after(2.25 * DAY)
    wasp1d.simulate(case.replace({"time.end": middle})).to_netcdf(tmp_path / "first.nc")
    rest = wasp1d.simulate(case.replace({"time.start": middle, "initial": {"file": str(tmp_path / "first.nc")}}))
    assert_continues(rest, solved(name))


def test_a_continued_run_remembers_that_an_aerator_was_on(tmp_path):
    aerator = {"name": "jet", "at": 50, "rating": 0.5, "on_below": 3, "off_above": 6}
    tank = {"reach": [fixed(length=100, cells=1)], "headwater": {"flow": 0}, "initial": {"do": 2}, "aerator": [aerator]}
    case, middle = wasp1d.load(river(0.5, "1 h", kinetics={"reaeration": 0.3, "sod": 2}, **tank)), after(DAY / 4)
    first = wasp1d.simulate(case.replace({"time.end": middle}))
    assert 3.5 < float(first.do[-1, 0]) < 5.5
    first.to_netcdf(tmp_path / "first.nc")
    rest = wasp1d.simulate(case.replace({"time.start": middle, "initial": {"file": str(tmp_path / "first.nc")}}))
    assert_continues(rest, wasp1d.simulate(case))


def test_a_run_continues_from_a_result_of_release_1():
    """Such a file has only the user's cells, so their finer parts start out alike. Their mass must all be there."""
    stored = xr.load_dataset(RELEASE_1 / "format-1.nc", decode_timedelta=False).isel(time=-1)
    later = {"time.end": "2021-07-04", "headwater.flow": "40 cfs", "weir.gate.release": 1, "calibration": None}
    case = wasp1d.load(RELEASE_1 / "format-1.toml", later | {"aerator": []})
    rest = case.replace({"time.start": "2021-07-02", "initial": {"file": str(RELEASE_1 / "format-1.nc")}})
    found = wasp1d.simulate(rest)
    for name in case.state_names:
        mass = (found[name] * found.volume)[0].values
        assert mass == pytest.approx((stored[name] * stored.volume).values, rel=1e-9), name
    assert imbalance(found) < 1e-9
    assert worst_error(found, wasp1d.simulate(rest.replace({"time.tolerance": 0.01}))) < (1,)
    assert_continues(found.isel(time=[-1]), wasp1d.simulate(case))
