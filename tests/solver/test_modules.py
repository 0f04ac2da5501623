"""The solver's guarantees with the bed, heat, pH and bottom algae all on."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest
from rivers import DAY, after, allowances, fixed, lowest, manning, series
from with_modules import CLEAN, SEWAGE, living_river

import wasp1d
from wasp1d.messages import read_messages

TANK = {"reach": [fixed(length=100, cells=1)], "headwater": {"flow": 0, **CLEAN}, "source": [], "station": []}
FLOOD_AND_DROUGHT = series(np.array([0, 0.5, 1, 1.5, 1.6, 4, 4.1, 5]) * DAY, [1, 1, 20, 1, 0, 0, 1, 1])
CASES = {
    "river": living_river(3, "1 h", weir=[{"name": "weir", "at": 2000, "drop": 1}]),
    "anoxic": living_river(3, "1 h", kinetics={"reaeration": 0.2, "cod_decay": 1.5, "cod_settling": 1, "sod": 3}),
    "film": living_river(
        5,
        "1 h",
        kinetics={"reaeration": "covar"},
        reach=[manning("town", 2000, 2, width=4, side_slope=2)],
        headwater=CLEAN | SEWAGE | {"flow": FLOOD_AND_DROUGHT},
        source=[],
        station=[],
    ),
    "frost": living_river(
        3,
        "1 h",
        environment={"air_temperature": -15, "dew_point": -20, "shade": 0.7},
        headwater=CLEAN | {"flow": 0.3, "temperature": 1},
        source=[],
    ),
}


@cache
def solved(name, tolerance=1):
    return wasp1d.simulate(wasp1d.load(CASES[name], {"time.tolerance": tolerance}))


@pytest.mark.parametrize(("depth", "every"), [(1, "5 d"), (1, "7 h"), (0.005, "7 h")])
def test_a_closed_tank_keeps_its_nitrogen_and_phosphorus(depth, every):
    tank = TANK | {"reach": [fixed(length=100, depth=depth, cells=1)], "initial": CLEAN | SEWAGE | {"bottom_algae": 5}}
    case = wasp1d.load(living_river(20, every, **tank))
    found, area = wasp1d.simulate(case).isel(cell=0), 1000
    for letter, total, on_bed, gases in (
        ("n", "tn", ["bed_nh4", "bed_no3"], ["denitrification", "bed denitrification", "ammonia escape"]),
        ("p", "tp", ["bed_po4"], []),
    ):
        on_bed = [*on_bed, f"bed_{letter}_1", f"bed_{letter}_2", f"bottom_{letter}"]
        held = (found[total] * found.volume + area * sum(found[name] for name in on_bed)).values / 1000
        states = [*on_bed, *(["nh4", "no3"] if gases else [])]
        gone = -found.budget.sel(state=states, term=["burial", *gases]).sum("state").values
        assert (gone > 1e-6 * held[0]).all()
        assert held[-1] + gone.sum() == pytest.approx(held[0], rel=1e-9, abs=0)


@pytest.mark.parametrize("name", CASES)
def test_budgets_close_and_nothing_is_negative(name):
    found = solved(name)
    for budget in (found.reach_budget, found.heat_reach_budget):
        terms = budget.drop_sel(term="residual")
        assert (abs(terms.sum("term")) <= 1e-9 * abs(terms).sum("term") / 2).all()
    assert min(lowest(found), float(found.temperature.min()), float(found.nh3.min())) >= 0


@pytest.mark.parametrize("name", CASES)
def test_saved_values_are_those_of_a_run_at_a_hundredth_of_the_tolerance(name):
    found, exact = solved(name), solved(name, 0.01)
    names = [*found.state.values, "temperature", "ph", "nh3", "bed_sod", "bed_po4_flux"]
    assert max((allowances(found[each], exact[each]), each) for each in names)[0] < 1
    assert float(abs(found.temperature - exact.temperature).max()) < 0.05


@pytest.mark.parametrize("name", ["river", "film"])
def test_a_uniform_tracer_stays_so_and_a_pulse_makes_no_new_extreme(name):
    case, pulse = CASES[name], series(np.array([0, 0.5, 0.51, 1.7, 1.71, 5]) * DAY, [1, 1, 3, 3, 1, 1])
    traced = {
        "tracer": [{"name": "one"}, {"name": "pulse"}],
        "headwater": case["headwater"] | {"one": 1, "pulse": pulse},
        "source": [source | {"one": 1, "pulse": 1} for source in case["source"]],
    }
    found = wasp1d.simulate(case | traced)
    assert [found.one_min.min(), found.one_max.max(), found.pulse_min.min()] == pytest.approx([1, 1, 1], abs=1e-9)
    assert 2.9 < found.pulse_max.max() <= 3 + 1e-9


@pytest.mark.parametrize("name", ["river", "anoxic"])
def test_headline_figures_are_those_of_cells_eight_times_finer(name):
    found, finer = solved(name), wasp1d.simulate(wasp1d.load(CASES[name], {"grid.cell_length": 500 / 8}))
    assert finer.sizes["cell"] == 8 * found.sizes["cell"]
    assert float(found.do_min.min()) == pytest.approx(float(finer.do_min.min()), abs=0.1)
    for each in ("do", "nh4", "nh3", "bed_sod", "bottom_algae"):
        assert found[f"station_{each}_mean"].values == pytest.approx(finer[f"station_{each}_mean"].values, rel=0.03)
    for each in ("ph", "temperature"):
        assert found[f"station_{each}_mean"].values == pytest.approx(finer[f"station_{each}_mean"].values, abs=0.02)


def test_runs_on_threads_give_the_same_bits():
    with ThreadPoolExecutor(3) as threads:
        names = ["river", "anoxic", "river"]
        for name, found in zip(names, threads.map(wasp1d.simulate, map(CASES.get, names)), strict=True):
            assert found.equals(solved(name))


def test_the_cases_are_as_hard_as_their_names_say():
    assert float(solved("film").depth.min()) < 0.01
    assert float(solved("anoxic").do.min()) < 0.01


def test_water_that_would_freeze_is_held_at_zero_with_a_warning():
    found = solved("frost")
    assert float(found.temperature[:, -1].min()) < 1e-3
    [warning] = [each for each in read_messages(found.attrs) if each.code == "run.frozen"]
    assert warning.values["heat"] == pytest.approx(float(found.heat_budget.sel(term="freezing")))
    assert "run.frozen" not in solved("river").attrs["warnings_codes"]


def test_the_demand_of_the_bed_is_what_the_budget_took():
    found = solved("river")
    kilograms = float((found.bed_sod_mean[0] * found.length).sum()) * 20 * 3 / 1000
    assert kilograms == pytest.approx(-float(found.budget.sel(state="do", term="bed oxygen demand")), rel=2e-3)


def test_a_weir_lets_out_carbon_dioxide_and_raises_the_ph():
    found = solved("river")
    assert float(found.budget.sel(state="dic", term="weir: weir")) < 0
    without = wasp1d.simulate(CASES["river"] | {"weir": []})
    assert float(found.ph[:, 4].mean()) > float(without.ph[:, 4].mean()) + 0.03


def test_a_restart_carries_every_state(tmp_path):
    case, unbroken = wasp1d.load(CASES["river"]), solved("river")
    wasp1d.simulate(case.replace({"time.end": after(1.5 * DAY)}), output=tmp_path / "first.nc").close()
    later = {"time.start": after(1.5 * DAY), "initial": {"file": str(tmp_path / "first.nc")}}
    second = wasp1d.simulate(case.replace(later))
    names = [*case.state_names, "ph", "bed_sod"]
    assert max(allowances(second[name], unbroken[name].sel(time=second.time)) for name in names) < 1
    assert not second.attrs["warnings"]


def test_a_bed_with_two_answers_to_its_water_starts_with_full_stores():
    hard = {"headwater.no3": 12, "headwater.do": 0.5, "kinetics.reaeration": 0.1}
    found = wasp1d.simulate(wasp1d.load(living_river(1), hard))
    fast_store = 0.65 * 0.15 * found.cod[0] / 0.035  # what settles of COD alone, over its decay at 20 °C
    assert found.bed_cod_1[0].values == pytest.approx(fast_store.values, rel=0.5)
    assert "run.bed_not_steady" not in found.attrs["warnings_codes"]


def test_water_too_hot_for_the_formula_of_saturation_gets_a_warning():
    found = wasp1d.simulate(wasp1d.load(living_river(1), {"source.works.temperature": 60, "source.works.flow": 3}))
    assert "run.saturation_range" in found.attrs["warnings_codes"]
    assert "run.saturation_range" not in solved("river").attrs["warnings_codes"]
