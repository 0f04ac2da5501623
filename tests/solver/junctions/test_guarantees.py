"""The guarantees on random networks: tidal canals, and rivers of other channels with pumps between any two points."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest
import xarray as xr
from networks import random_case
from rivers import DAY, after, allowances, imbalance, lowest
from tidal_networks import random_canals

import wasp1d
from wasp1d.messages import read_messages
from wasp1d.simulation import run
from wasp1d.studies import grid_check

CANALS = [f"canals {seed}" for seed in (1, 2, 3, 5, 7, 8, 9, 13)]
PUMPED = [f"pumped {seed}" for seed in (0, 1, 2, 11)]  # in the last, a ring of pumped water suddenly runs short
NETWORKS = [*CANALS, *PUMPED]


def with_pumps(case, seed):
    """Every withdrawal's water comes back somewhere, and one more goes upstream."""
    rng, rivers = np.random.default_rng(seed), wasp1d.load(case).rivers
    case["withdrawal"].append({"name": "back", "at": 0.9 * rivers[0].length, "flow": 1})
    for table in (case, *case["tributary"]):
        for withdrawal in table["withdrawal"]:
            into = rivers[rng.integers(len(rivers))]
            withdrawal["into"] = {"river": into.name, "at": rng.uniform(0, 0.9 * into.length)}
    return case


@cache
def network(name):
    kind, seed = name.split()[0], int(name.split()[1])
    return wasp1d.load(random_canals(seed) if kind == "canals" else with_pumps(random_case(seed, seed % 2), seed))


@cache
def solved(name, tolerance=1):
    return wasp1d.simulate(network(name).replace({"time.tolerance": tolerance}))


def worst_error(found, exact):
    return max((allowances(found[name].values, exact[name].values), name) for name in found.state.values)


def test_the_networks_have_all_that_they_should():
    cases = [network(name) for name in CANALS]
    rivers = [river for case in cases for river in case.rivers]
    assert {(bool(river.leaves), bool(river.outlet)) for river in rivers} == {(a, b) for a in (0, 1) for b in (0, 1)}
    assert {gate.flap for river in rivers for gate in river.gates} == {True, False}
    assert any(weir.crest for river in rivers for weir in river.weirs)
    assert any(case.has_pumps for case in cases)
    assert any(not reach.is_dynamic for case in cases for reach in case.reaches)
    assert sum("hours_dry" in solved(name) for name in CANALS) >= 3


@pytest.mark.parametrize("name", NETWORKS)
def test_budgets_close_by_reach_and_overall(name):
    found = solved(name)
    terms = found.reach_budget.drop_sel(term="residual")
    assert (abs(terms.sum("term")) <= 1e-9 * abs(terms).sum("term") / 2).all()
    assert imbalance(found) < 1e-9


@pytest.mark.parametrize("name", NETWORKS)
def test_a_uniform_tracer_stays_uniform_so_that_its_budget_is_the_waters(name):
    found = solved(name)
    assert max(float(found.one_max.max()) - 1, 1 - float(found.one_min.min())) < 1e-10
    through = found.budget.sel(state="one").drop_sel(term=["storage", "residual"]) * 1000
    gained = float(found.volume[-1].sum() - found.volume[0].sum())
    assert float(through.sum()) == pytest.approx(gained, abs=1e-9 * float(abs(through).sum()) / 2)


@pytest.mark.parametrize("name", NETWORKS)
def test_nothing_is_negative_and_a_tracer_keeps_its_range(name):
    case, found = network(name), solved(name)
    assert min(lowest(found), *(float(found[state].min()) for state in found.state.values)) >= 0
    given = [each.concentrations["dye"].constant for each in (*case.inflows, *case.outlets) if each.concentrations]
    given += [case.initial.concentrations["dye"]] if case.initial else []
    assert min(given) - 1e-12 <= float(found.dye_min.min()) <= float(found.dye_max.max()) <= max(given) + 1e-12


@pytest.mark.parametrize("name", [*CANALS[2:5], *PUMPED[1::2]])
def test_every_saved_value_is_near_that_at_a_hundredth_of_the_tolerance(name):
    assert worst_error(solved(name), solved(name, 0.01)) < (1,)


@pytest.mark.parametrize(("seed", "days"), [(21, 1), (79, 1), (187, 1.25), (253, 0.125)])
def test_so_is_every_value_of_ten_minute_saves(seed, days):
    """In turn: slack water beside a dry bed, a seiche that moves a front, a cell that is pumped dry, and a bore."""
    case = wasp1d.load(random_canals(seed), {"time.output_every": "10 min", "time.end": after(days * DAY)})
    assert worst_error(*(wasp1d.simulate(case.replace({"time.tolerance": each})) for each in (1, 0.01))) < (1,)


def test_saved_water_does_not_depend_on_transports_steps_and_saving_changes_none():
    case = network("canals 5").replace({"station": [{"name": "quay", "at": 2000, "every": "7 min"}]})
    found, other = (wasp1d.simulate(case.replace({"kinetics.cod_decay": rate})) for rate in (0.1, 20))
    assert found.attrs["steps"] != other.attrs["steps"]
    for name in ("level", "flow", "velocity", "station_level", "station_flow"):
        assert found[name].values == pytest.approx(other[name].values, abs=1e-8), name
    seldom = wasp1d.simulate(case.replace({"kinetics.cod_decay": 0.1, "station.quay.every": "6 h"}))
    xr.testing.assert_equal(seldom.do, found.do)


def test_the_same_bits_on_threads():
    names = [CANALS[0], CANALS[0], PUMPED[1], PUMPED[1]]
    with ThreadPoolExecutor(4) as pool:
        for name, found in zip(names, pool.map(lambda name: wasp1d.simulate(network(name)), names), strict=True):
            xr.testing.assert_equal(found, solved(name))


@pytest.mark.parametrize("name", [*CANALS[:4], PUMPED[1]])
def test_a_continued_run_matches_an_unbroken_one(name, tmp_path):
    case, middle = network(name), after(1.25 * DAY)
    wasp1d.simulate(case.replace({"time.end": middle})).to_netcdf(tmp_path / "first.nc")
    rest = wasp1d.simulate(case.replace({"time.start": middle, "initial": {"file": str(tmp_path / "first.nc")}}))
    whole = solved(name).sel(time=rest.time)
    assert worst_error(rest, whole) < (1,)
    assert rest.volume.values == pytest.approx(whole.volume.values, rel=0.005, abs=1)


@pytest.mark.parametrize(("seed", "cell_length", "is_doubtful"), [(13, 400, True), (25, 400, True), (13, 60, False)])
def test_a_headline_figure_is_near_that_on_cells_eight_times_finer_or_is_doubted(seed, cell_length, is_doubtful):
    case = wasp1d.load(
        random_canals(seed), {"grid.cell_length": cell_length, "station": [{"name": "quay", "at": 2000}]}
    )
    result = run(case)
    finer = run(case.replace({f"reach.{reach.name}.cells": 8 * reach.cells for reach in case.reaches}))
    found, exact = grid_check.run_figures(result), grid_check.run_figures(finer)
    grid_check.check_run(case, result)
    assert any(abs(found[name].value - exact[name].value) > found[name].bound for name in found) == is_doubtful
    assert any(each.code == "run.coarse_cells" for each in read_messages(result.attrs)) == is_doubtful
