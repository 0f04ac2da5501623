"""Loops, dead ends, outlets, gates, weirs and pumps against what can be worked out by hand."""

import numpy as np
import pytest
from rivers import DAY, after, allowances, dye, dynamic, fixed, imbalance, manning, river, seconds, series
from water import canal, tide

import wasp1d
from wasp1d.oxygen import weir_deficit_ratio
from wasp1d.river.surroundings import Floor
from wasp1d.simulation import run

SATURATED = {"temperature": 20, "do_saturation": 9}
INERT = {"kinetics": {"reaeration": 0, "cod_decay": 0}, "environment": SATURATED}
LOOP = [{"name": "side", "leaves": 1000, "at": 3000, "reach": [dynamic("arm", 3000, 0, (-1.5, -1.6), width=6)]}]


def last(case):
    found = wasp1d.simulate(case)
    assert imbalance(found) < 1e-9
    return found.isel(time=-1)


def on(found, name="main"):
    return found.isel(cell=found.river == name)


def test_the_arms_of_a_loop_mix_water_of_two_ages():
    found = last(dye(2, reach=[dynamic(dispersion=0)], outlet={"level": 0}, tributary=LOOP))
    main, side = on(found), on(found, "side")
    between = (main.x > 1000) & (main.x < 3000)
    arms = [(float(arm.flow[5]), float(arm.volume.sum())) for arm in (main.isel(cell=between), side)]
    mixed = sum(flow / 2 * np.exp(-2 / DAY * volume / flow) for flow, volume in arms)
    outside = float(main.volume[~between].sum())
    left = float(main.passed.sel(state="dye")[-1]) * 1000 / (2 * DAY * 2)
    assert left == pytest.approx(mixed * np.exp(-2 / DAY * outside / 2), rel=0.005)


def test_dispersion_carries_a_tracer_into_a_dead_end():
    arm = dynamic("arm", 1500, 10, (-2, -2), width=2, side_slope=0)
    creek = {"name": "creek", "at": 2000, "headwater": {"flow": 0}, "reach": [arm]}
    case = dye(reach=[dynamic()], outlet={"level": 0}, tributary=[creek], headwater={"flow": 20, "dye": 1})
    found = wasp1d.simulate(wasp1d.load(case, {"tracer.dye.decay": 1}))
    assert not found.attrs["warnings"]
    main, creek, k = on(found.isel(time=-1)), on(found.isel(time=-1), "creek"), np.sqrt(1 / DAY / 10)
    exact = np.interp(2000, main.x, main.dye) * np.cosh(k * creek.x) / np.cosh(k * 1500)
    np.testing.assert_allclose(creek.dye, exact, rtol=0.003)


def test_water_that_runs_upstream_brings_the_outlets_quality_and_is_aerated_by_its_speed():
    flat = [dynamic(bed=(-2, -2), dispersion=1)]
    shared = {"kinetics": {"reaeration": "owens", "cod_decay": 1}, "reach": flat}
    water, pump = {"cod": 20, "do": 2}, [{"name": "intake", "at": 0, "flow": 2}]
    down = last(river(headwater={"flow": 2, **water}, outlet={"level": 0, **water}, **shared))
    up = last(river(headwater={"flow": 0}, outlet={"level": 0, **water}, withdrawal=pump, **shared))
    assert up.flow.values == pytest.approx(-2)
    assert up.velocity.values[1:] == pytest.approx(-down.velocity.values[-2::-1], rel=0.01)
    for name in ("cod", "do"):
        assert allowances(up[name][1:], down[name][-2::-1]) < 1
    assert float(up.budget.sel(state="cod", term="outlet")) == pytest.approx(2 * 20 * 2 * DAY / 1000)


@pytest.mark.parametrize("flap", [True, False])
def test_a_flap_keeps_the_sea_out(flap):
    gate = {"name": "gate", "at": 3500, "area": 6, "flap": flap}
    station = {"name": "above", "at": 3499.99, "every": "1 min"}
    sections = {"headwater": {"flow": 1}, "initial": {"level": 0}, "gate": [gate], "station": [station]}
    found = wasp1d.simulate(canal(2, outlet={"level": tide(2), "dye": 30}, **sections))
    above = found.dye_max[0, found.x < 3500]
    assert float(found.dye_max.max()) > 25
    assert float(above.max()) < 1e-6 if flap else float(above.max()) > 25
    assert (float(found.station_flow.min()) > -1e-3) == flap


def weir_case(tailwater, **sections):
    weir = {"name": "weir", "at": 2000, "crest": 0, "crest_length": 10}
    water = {"headwater": {"flow": 2, "cod": 1, "do": 3}, "outlet": {"level": tailwater, "cod": 1, "do": 3}}
    return river(reach=[dynamic()], weir=[weir], **INERT | water) | sections


def after_fall(drop):
    return 9 - 6 / weir_deficit_ratio(drop, 1.6, 0.8, 20)


def test_a_weir_aerates_by_the_fall_between_its_levels_and_not_when_drowned():
    free, drowned = last(weir_case(-1)), last(weir_case(1))
    drop = float(free.level[19] - free.level[20])
    assert drop == pytest.approx(1 + (2 / 17) ** (2 / 3), abs=0.05)
    assert float(free.do[-1]) == pytest.approx(after_fall(drop), abs=0.005)
    assert float(free.budget.sel(state="do", term="weir: weir")) == pytest.approx(
        (float(free.do[-1]) - 3) * 2 * 2 * DAY / 1000
    )
    assert float(drowned.do[-1]) == pytest.approx(3, abs=0.001)


def test_water_that_passes_a_gate_beside_a_weir_is_not_aerated():
    found = last(weir_case(-1, gate=[{"name": "sluice", "at": 2000, "area": 0.3, "coefficient": 0.7}]))
    drop = float(found.level[19] - found.level[20])
    through = 0.7 * 0.3 * np.sqrt(2 * 9.81 * drop)
    assert float(found.do[-1]) == pytest.approx((through * 3 + (2 - through) * after_fall(drop)) / 2, abs=0.005)


@pytest.mark.parametrize("at", [2000, 4000])
def test_a_weir_aerates_the_tide_that_comes_in_over_it(at):
    sections = {"headwater": {"flow": 0}, "initial": {"level": -1.5, "cod": 1, "do": 3}}
    changes = {"weir.weir.at": at, "time.end": after(DAY / 4), "outlet.level": series([0, 9000, DAY], [-1.5, 0.2, 0.2])}
    case = wasp1d.load(weir_case(0.2, **sections), changes)
    found = wasp1d.simulate(case.replace({"time.output_every": "1 min"}))
    inside = found.isel(cell=found.x < at)
    filled, drop = inside.volume.sum("cell").values, found.level[:, at // 100 - 1].values
    sea = np.interp(seconds(found), [0, 9000], [-1.5, 0.2])
    drop = (found.level[:, 20].values if at == 2000 else sea) - drop
    assert drop[-1] > 0.2
    gains = after_fall(np.maximum(drop, 0)) - 3
    gained = float(((inside.do - 3) * inside.volume)[-1].sum())
    assert gained == pytest.approx(np.trapezoid(gains, filled), rel=0.01)
    assert imbalance(found) < 1e-9


def test_a_floor_and_aerators_work_in_a_tidal_loop():
    water = {"cod": 30, "do": 2}
    units = [
        {"name": "held", "at": 3500, "rating": 300, "on_below": 4},
        {"name": "switched", "at": 500, "rating": 60, "on_below": 3, "off_above": 4},
    ]
    sections = {"reach": [dynamic()], "headwater": {"flow": 2, **water}, "initial": water, "tributary": LOOP}
    case = wasp1d.load(river(1, "1 h", 200, outlet={"level": tide(1, 0.5), **water}, aerator=units, **sections))
    found = run(case, floor=Floor(("arm",), 5)).to_dataset()
    assert imbalance(found) < 1e-9
    assert float(on(found, "side").do[1:].min()) == pytest.approx(5)
    assert float(found.oxygen_supplied) == pytest.approx(float(found.budget.sel(state="do", term="aeration")))
    assert ((found.aerator_hours > 0.5) & (found.aerator_hours < 24)).all()
    np.testing.assert_allclose(found.do[1:, 17], 4, atol=0.6)


def test_a_run_starts_as_if_the_tide_had_long_been_running():
    def case(days):
        source = [{"name": "works", "at": 2000, "flow": 0.2, "dye": 10}]
        return wasp1d.load(
            canal(days, outlet={"level": tide(days, 0.5), "dye": 3}, source=source, headwater={"flow": 1})
        )

    long = wasp1d.simulate(case(9).replace({"initial": {"dye": 0}, "time.output_every": "12.42 h"}))
    found = wasp1d.simulate(case(1))
    np.testing.assert_allclose(found.dye[0], long.dye[16], atol=0.1)
    assert float(found.dye[0, 17]) > 0.2  # above the outfall, where steady flow would leave nothing
    np.testing.assert_allclose(found.flow[0, 20:], 1.2)


@pytest.mark.parametrize("reach", [fixed(), manning(), fixed() | {"channel": "pool"}], ids=lambda each: each["channel"])
def test_a_pump_sends_water_round_again(reach):
    pump = {"name": "pump", "at": 15000, "flow": 3, "into": 5000}
    weirs = [{"name": "end", "at": 20000, "drop": 0}] * (reach["channel"] == "pool")
    found = last(dye(1, reach=[reach], withdrawal=[pump], weir=weirs))
    assert found.flow.values[[10, 100, 190]] == pytest.approx([2, 5, 2])
    above, loop, below = (np.exp(-float(each.sum()) / DAY) for each in np.split(found.volume / found.flow, [50, 150]))
    exact = above * 2 * loop / (5 - 3 * loop) * below
    assert float(found.passed.sel(state="dye")[-1]) * 1000 / (2 * 2 * DAY) == pytest.approx(exact, rel=0.005)


def test_a_diversion_moves_what_it_finds_to_another_river():
    brook = {"name": "brook", "at": 18000, "headwater": {"flow": 1}, "reach": [manning("brook", 3000, width=5)]}
    canal = {"name": "canal", "at": 1000, "flow": series([0, 2 * DAY], [3, 4]), "into": {"river": "brook", "at": 500}}
    found = last(dye(tributary=[brook], withdrawal=[canal]))
    assert (float(on(found, "brook").flow[-1]), float(on(found, "brook").dye[-1])) == pytest.approx((3, 2 / 3))
    assert float(found.shortfall.sum()) == pytest.approx(1.5 * 2 * DAY)
    moved = found.reach_budget.sel(state="dye", term="withdrawal: canal").values
    assert moved == pytest.approx(np.array([-1, 1]) * 2 * 2 * DAY / 1000)


def test_water_alone_can_be_run():
    found = wasp1d.simulate(canal(headwater={"flow": 2}, outlet={"level": tide(1)}))
    assert float(found.level[-1, -1]) == pytest.approx(np.cos(2 * np.pi * 24 / 12.42), abs=0.01)
    assert float(found.dye.max()) == 0
