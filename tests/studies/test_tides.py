"""Every study on a tidal canal with a loop, where an outfall reaches a station above it."""

import json

import numpy as np
import pytest
from rivers import dynamic, river, series
from water import canal, tide, water_of

import wasp1d
from wasp1d import simulation
from wasp1d.messages import Message
from wasp1d.reporting.aeration import files as aeration_files
from wasp1d.reporting.aeration import tables as aeration_tables
from wasp1d.solver.dynamic import hydraulics, sharing
from wasp1d.studies import grid_check

DAYS = 1


def estuary(**sections):
    """Station "above" is 700 m upstream of the works. Behind a flap, a ditch has its own station and outfall."""
    clean = {"cod": 3, "do": 8}
    ditch = {
        "name": "ditch",
        "at": 3900,
        "headwater": {"flow": 0.3, "cod": 30, "do": 8},
        "reach": [dynamic("ditch", 1000)],
        "gate": [{"name": "flap", "at": 1000, "area": 2, "flap": True}],
        "source": [{"name": "farm", "at": 200, "flow": 0.01, "cod": 100, "do": 2}],
        "station": [{"name": "in ditch", "at": 600}],
    }
    loop = {"name": "loop", "leaves": 500, "at": 4500, "reach": [dynamic("loop", 4500, width=5)]}
    return (
        river(
            DAYS,
            "1 h",
            1000,
            kinetics={"cod_decay": 0.6, "reaeration": 0.4},
            reach=[dynamic("upper", 3000), dynamic("town", 2000), dynamic("lower", 3000, bed=(-2.2, -3))],
            headwater={"flow": 0.5, **clean},
            outlet={"level": tide(DAYS + 1, 0.8, every=3600), **clean},
            source=[{"name": "works", "at": 4200, "flow": 0.2, "cod": 150, "do": 2}],
            station=[{"name": "above", "at": 3500}],
            tributary=[loop, ditch],
            initial={"cod": 5, "do": 6.5},
        )
        | sections
    )


def highest(case, station="above"):
    return float(
        wasp1d.simulate(wasp1d.load(case).replace({"station.above.every": "2 min"}))
        .station_cod.sel(station=station)
        .max()
    )


def test_a_limit_above_an_outfall_holds_it_back():
    case = estuary(capacity={"state": "cod", "limits": {"above": 9}, "fixed": ["farm"]})
    found = wasp1d.capacity(case, grid_check=False)
    works = found.sel(source="works")
    assert works.status == "shared"
    assert works.unit == "above"
    assert 0 < works.allowed < works["load"]
    assert "carried back to above" in found.attrs["warnings"]
    assert highest(wasp1d.load(case).replace(json.loads(found.attrs["changes"]))) == pytest.approx(9, rel=0.02)


def test_a_broken_limit_behind_a_flap_takes_nothing_from_an_outfall_outside():
    found = wasp1d.capacity(
        estuary(capacity={"state": "cod", "limits": {"above": 9, "in ditch": 10}}), grid_check=False
    )
    assert found.status.values.tolist() == ["shared", "no room"]
    assert found.allowed.sel(source="works") > 0


def test_a_design_flow_keeps_the_tide_and_a_steady_state_warns_that_it_does_not():
    asked = {"state": "cod", "limits": {"above": 9}, "fixed": ["farm"], "flow": 0.3}
    case = estuary(capacity=asked)
    found = wasp1d.capacity(case, grid_check=False)
    verified = wasp1d.load(case).replace(json.loads(found.attrs["changes"]))
    assert verified.value_of("headwater.flow") == 0.3
    assert highest(verified) == pytest.approx(9, rel=0.02)
    steady = wasp1d.capacity(estuary(capacity=asked | {"condition": "steady"}), grid_check=False)
    assert "holds the tide at its mean level" in steady.attrs["warnings"]


def test_aeration_holds_its_target_and_the_tide_carries_its_oxygen_upstream():
    found = wasp1d.aerate(estuary(aeration={"reaches": ["town"], "targets": [7]}))
    baseline, aerated = (found.isel(scenario=k) for k in (0, -1))
    town, just_above = found.reach == "town", (found.reach == "upper") & (found.x > 2000)
    assert baseline.do_min.where(town).min() < 6 < 6.99 < aerated.do_min.where(town).min()
    assert (aerated.do_mean - baseline.do_mean).where(just_above).max() > 0.1
    assert not {"box_demand", "box_rating"} & set(found.variables)
    assert "no box estimate: one stirred tank cannot stand for water that a tide exchanges" in found.attrs["warnings"]
    assert aeration_tables.sizing(found).headers[-2:] == ["Demand\n(kg/d)", "Rating\n(kg/h)"]
    sizing = aeration_files.tables(found)["sizing.csv"]
    assert (sizing.demand > 0).all()
    assert sizing.box_demand.isna().all()


def test_a_design_meets_its_target_in_a_run_of_its_own():
    units = [{"name": "jet", "rating": 10, "power": 5}]
    case = estuary(design={"protect": ["town"], "target": 5.5, "compliance": 0.95, "units": units, "effort": 5})
    found = wasp1d.design(case)
    run = wasp1d.simulate(
        wasp1d.load(case).replace(json.loads(found.attrs["changes"]) | {"time.output_every": "10 min"})
    )
    assert (wasp1d.simulate(case).do.where(run.reach == "town") < 5.5).mean("time").max() > 0.2
    assert (run.do.where(run.reach == "town") < 5.5).mean("time").max() < 0.06


def test_roughness_is_calibrated_from_levels():
    case = wasp1d.load(estuary())
    truth = wasp1d.simulate(case.replace({"reach.lower.roughness": 0.045})).station_level.sel(station="above").values
    observed = series(np.arange(len(truth)) * 3600, truth + np.random.default_rng(1).normal(0, 0.005, len(truth)))
    changes = {"station.above.observed": {"level": observed}}
    found = wasp1d.calibrate(
        case.replace(changes | {"calibration.parameters": {"reach.lower.roughness": [0.02, 0.08]}})
    )
    assert found.value.item() == pytest.approx(0.045, rel=0.04)


def test_sensitivity_finds_the_outfall_below_the_station():
    case = estuary(calibration={"parameters": {"source.works.cod": [100, 200], "reach.lower.roughness": [0.02, 0.04]}})
    found = wasp1d.sensitivity(case, outputs=["cod:mean@above"])
    assert found["index"].sel(parameter="source.works.cod").item() > 0.3


def test_the_members_of_an_ensemble_share_the_water(monkeypatch):
    calls, advanced = [], hydraulics.advanced
    monkeypatch.setattr(hydraulics, "advanced", lambda *arguments: calls.append(1) or advanced(*arguments))

    def cost(runs):
        monkeypatch.setattr(hydraulics, "SHARED", sharing.Shared())
        calls.clear()
        asked = {"runs": runs, "seed": 1, "parameters": {"source.works.cod": [100, 200]}}
        found = wasp1d.ensemble(estuary(ensemble=asked))
        assert np.ptp(found.station_cod_mean.sel(station="above").values) > 0.1
        return len(calls)

    assert cost(3) == cost(6) > 0


def test_the_grid_check_names_a_level_that_the_cells_leave_uncertain():
    reach = dynamic(length=16000, bed=(8, 0), cells=4)
    case = wasp1d.load(canal(reach=[reach], outlet={"level": 4}, station=[{"name": "gauge", "at": 7000}]))
    result = simulation.run(case)
    grid_check.check_run(case, result)
    assert "the mean level at gauge" in result.attrs["warnings"]


@pytest.mark.parametrize(("cells", "is_out"), [(2, True), (40, False)])
def test_the_grid_check_sees_a_wrong_tide_on_cells_that_grading_has_cut_with_no_station(cells, is_out):
    def river_of(cells):
        reach = dynamic(length=20000, bed=(2.8, -3), cells=cells)
        return wasp1d.load(canal(0.6, reach=[reach], outlet={"level": tide(1)}, headwater={"flow": 10}))

    def high_water(case):
        water = water_of(case)
        return np.array([water.level_at(x).max() for x in range(2000, 20000, 4000)])

    case = river_of(cells)
    assert (abs(high_water(case) - high_water(river_of(200))).max() > grid_check.LEVEL_BOUND) == is_out
    assert 1.5 * water_of(grid_check.halved(case)).grid.length.max() < water_of(case).grid.length.max()
    result = simulation.run(case)
    grid_check.check_run(case, result)
    assert ("est level at" in result.attrs["warnings"]) == is_out


def test_the_delay_of_a_small_tide_is_that_at_which_it_passes_its_mean():
    reach = dynamic(length=20000, bed=(-1, -3), cells=40)
    case = wasp1d.load(canal(8, reach=[reach], outlet={"level": tide(8, 0.1)}, headwater={"flow": 10}))
    water, delay = water_of(case), grid_check.level_figures(case)[Message("run.tide_delay", reach="canal", at=2000.0)]
    minutes = np.arange(round(10.75 * 745), round(11.75 * 745))  # one tide

    def middle_of_low_water(x):
        levels = np.interp(minutes * 60, water.time - water.time[0], water.level_at(x))
        below = minutes[levels < levels.mean()]
        return np.angle(np.exp(2j * np.pi * below / 745).sum() * -1) * 745 / (2 * np.pi)

    assert delay.value == pytest.approx(middle_of_low_water(2000) - middle_of_low_water(19990), abs=3)
    assert delay.value > 40


def test_the_grid_check_doubts_a_delay_by_the_level_that_it_stands_for():
    period, late = 12 * 3600, np.exp(0.5j)
    figures = {Message("run.tide_delay", reach="canal", at=100): grid_check._delay(late, period)}

    def warnings(turn):
        finer = dict.fromkeys(figures, grid_check._delay(late * np.exp(1j * turn), period))
        return " ".join(map(str, grid_check.check(wasp1d.load(canal()), figures, lambda _: finer)))

    assert "the tide's delay at 100 m in canal (57 min) may be out by 4.6 min" in warnings(0.02)
    assert not warnings(0.002)


def test_a_share_of_the_time_that_one_halving_leaves_unsure_is_settled_on_finer_cells():
    case, name = wasp1d.load(canal()), Message("run.time_below", reach="canal", level=2)

    def repeat(finer):
        return {name: grid_check._share(0.508 if finer.reaches[0].cells < 8 * case.reaches[0].cells else 0.58)}

    [warning] = grid_check.check(case, {name: grid_check._share(0.5)}, repeat)
    assert "may be out by 9.1% of the time" in str(warning)


def test_a_replayed_run_gives_the_same_slope_by_roughness_however_small_the_change():
    gate = {"name": "flap", "at": 3000, "area": 4, "flap": True}
    case = wasp1d.load(
        canal(gate=[gate], outlet={"level": tide(1)}, station=[{"name": "gauge", "at": 1000, "every": "10 min"}])
    )
    base = simulation.run(case, keep_steps=True)

    def slope(change):
        moved = simulation.run(case.replace({"reach.canal.roughness": 0.03 + change}), replay=base.steps)
        return (moved["station_level"] - base["station_level"]) / change

    assert np.std(slope(3e-4) - slope(3e-5)) < 0.02 * np.std(slope(3e-4))
