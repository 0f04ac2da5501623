"""Levels and flows against what can be worked out by other means."""

import numpy as np
import pytest
from rivers import DAY, dynamic, fixed, manning, series
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from water import canal, tide, water_of

G = 9.81


def trapezoid(depth, width, side_slope, roughness):
    """Area, top width and conveyance."""
    area, perimeter = depth * (width + side_slope * depth), width + 2 * depth * np.hypot(1, side_slope)
    return area, width + 2 * side_slope * depth, area ** (5 / 3) / perimeter ** (2 / 3) / roughness


def profile(flow, depth, positions, slope, *shape):
    """Depths by the equation of gradually varied flow, from the first position up the river."""

    def gradient(_, depth):
        area, top, conveyance = trapezoid(depth, *shape)
        return (slope - (flow / conveyance) ** 2) / (1 - flow**2 * top / (G * area**3))

    return solve_ivp(gradient, (positions[0], positions[-1]), [depth], t_eval=positions, rtol=1e-9).y[0]


SLOPING = dynamic(length=8000, bed=(4, 0), width=10, side_slope=2)


def test_backwater_is_the_start_and_stays():
    water, x = water_of(canal(reach=[SLOPING], headwater={"flow": 20}, outlet={"level": 3.5})), np.arange(8000, 0, -500)
    exact = profile(20, 3.5, x, 5e-4, 10, 2, 0.03) + 4 - 5e-4 * x
    np.testing.assert_allclose([water.level_at(at)[0] for at in x[1:]], exact[1:], rtol=0, atol=0.002)
    assert np.ptp(water.level, axis=0).max() < 1e-8
    assert len(water.time) < 20


def test_a_river_that_falls_freely_at_its_end_draws_down_to_critical_depth():
    water = water_of(canal(reach=[SLOPING], headwater={"flow": 20}, outlet={"level": -0.5}))
    critical = brentq(lambda h: G * trapezoid(h, 10, 2, 1)[0] ** 3 - 400 * trapezoid(h, 10, 2, 1)[1], 0.1, 3)
    x = np.array([8000, 7500, 7000, 5000])
    exact = profile(20, 1.001 * critical, x, 5e-4, 10, 2, 0.03) + 4 - 5e-4 * x
    np.testing.assert_allclose([water.level_at(at)[0] for at in x[1:]], exact[1:], rtol=0, atol=0.01)
    assert list(water.warnings) == ["under_bed"]


def test_flow_divides_by_conveyance():
    arms = [
        trapezoid(2, *shape)[2] * np.sqrt(0.3 / length)
        for length, *shape in ((3000, 15, 2, 0.025), (5000, 6, 1, 0.035))
    ]
    side = dynamic("arm", 5000, bed=(0.32, 0.02), width=6, side_slope=1, roughness=0.035)
    water = water_of(
        canal(
            reach=[dynamic(length=4200, bed=(0.42, 0), side_slope=2, roughness=0.025)],
            headwater={"flow": sum(arms)},
            outlet={"level": profile(sum(arms), 2, [4000, 4200], 1e-4, 15, 2, 0.025)[1]},
            tributary=[{"name": "side", "leaves": 1000, "at": 4000, "reach": [side]}],
        )
    )
    for name, flow in zip(("main", "side"), arms, strict=True):
        assert water.flow_at(2500, name)[-1] == pytest.approx(flow, rel=0.003)
        assert water.level_at(2500, name)[-1] == pytest.approx(2.17, abs=0.002)


def test_a_standing_tide():
    times, speed, turning = np.arange(0, 4 * DAY + 1, 300), np.sqrt(5 * G), 2 * np.pi / (12.42 * 3600)
    fading = np.sin(np.pi / 2 * np.minimum(times / (2 * DAY), 1)) ** 2
    reach = dynamic(length=30000, bed=(-5, -5), width=100, side_slope=0, roughness=0.001)
    outlet = {"level": series(times, 0.02 * fading * np.cos(turning * times))}
    sections = {"grid": {"cell_length": 250}, "headwater": {"flow": 0}, "initial": {"level": 0}}
    water = water_of(canal(4, reach=[reach], outlet=outlet, **sections))
    late, k = water.time >= 2 * DAY, turning / speed
    phase, amplitude = turning * water.time[late], 0.02 / np.cos(k * 30000)
    for x in (1000, 10000, 20000, 29000):
        level, flow = amplitude * np.cos(k * x) * np.cos(phase), 100 * amplitude * speed * np.sin(k * x) * np.sin(phase)
        np.testing.assert_allclose(water.level_at(x)[late], level, rtol=0, atol=3e-4)
        np.testing.assert_allclose(water.flow_at(x)[late], flow, rtol=0, atol=0.2)


def test_still_water_stays_still_over_an_uneven_bed_with_an_island_and_a_loop():
    beds = [(-2, 0.7), (0.7, -3), (-1, -2.5)]
    reaches = [dynamic(f"part {k}", 1000, bed=bed, width=5 * k) for k, bed in enumerate(beds)]
    side = {"name": "side", "leaves": 300, "at": 2500, "reach": [dynamic("arm", bed=(-0.2, -3))]}
    water = water_of(canal(30, reach=reaches, tributary=[side], headwater={"flow": 0}, initial={"level": 0}))
    assert abs(water.flow).max() < 1e-8
    assert np.ptp(water.level, axis=0).max() < 1e-11
    assert 0 < water.depth.min() < 0.006


@pytest.mark.parametrize("tailwater", [-1, 0.3, 0.9])
def test_a_weir_is_free_or_drowned_as_villemonte_has_it(tailwater):
    weir = {"name": "sill", "at": 4000, "crest": 0, "crest_length": 10}
    water = water_of(canal(weir=[weir], headwater={"flow": 6}, outlet={"level": tailwater}))
    over, under = water.level[-1, -1], max(tailwater, 0)
    assert 1.7 * 10 * over**1.5 * (1 - (under / over) ** 1.5) ** 0.385 == pytest.approx(6, rel=1e-4)
    assert water.drop[-1, 0] == pytest.approx((over - tailwater) * (1 - under / over))


def test_a_rubber_dam_that_is_lowered_empties_its_pond_as_a_level_pool_would():
    pond = dynamic(length=300, bed=(-3, -3), width=300, side_slope=0)
    dam = {"name": "dam", "at": 300, "crest": series([0, 3600, DAY], [1, 0, 0], between="step"), "crest_length": 5}
    water = water_of(canal(reach=[pond], weir=[dam], outlet=None, headwater={"flow": 0}, initial={"level": 1}))
    exact = (1 + 1.7 * 5 / (2 * 300 * 300) * np.maximum(water.time - 3600, 0)) ** -2
    np.testing.assert_allclose(water.volume.sum(axis=1) / 300**2 - 3, exact, rtol=0, atol=0.002)


@pytest.mark.parametrize("flap", [False, True])
def test_a_gate_passes_the_root_of_its_head_and_a_flap_nothing_back(flap):
    gate = {"name": "gate", "at": 4000, "area": 3, "coefficient": 0.7, "flap": flap}
    water = water_of(canal(gate=[gate], outlet={"level": tide(1)}))
    head = water.level[:, -1] - sea_level(water)
    exact = 0.7 * 3 * np.sqrt(2 * G * abs(head)) * np.where(head > 0, 1, flap - 1)
    np.testing.assert_allclose(water.flow_at(4000), exact, rtol=0.01, atol=0.03)
    assert water.flow_at(4000).min() == 0 if flap else water.flow_at(4000).min() < -3


def test_a_gate_into_a_higher_channel_opens_no_wider_than_that_is_wet():
    cut = dynamic("cut", 500, bed=(-0.05, -3), width=4, side_slope=0)
    gate = {"name": "intake", "at": 0, "area": 4, "coefficient": 0.7}
    branch = {"name": "branch", "leaves": 2000, "reach": [cut], "gate": [gate], "outlet": {"level": -2}}
    water = water_of(canal(1 / 24, tributary=[branch]))
    above, below = water.grid.branches[0]
    level, sill = water.level[-1], water.hydraulics.graph.geometry.bed[below]
    exact = 0.7 * 4 * (level[above] - sill) * np.sqrt(2 * G * (level[above] - level[below]))
    assert level[above] - sill < 0.2
    assert water.flow[-1, water.grid.count] == pytest.approx(exact, rel=1e-3)


def test_long_steps_do_not_pass_over_the_opening_of_a_flap():
    gate = {"name": "gate", "at": 4000, "area": 3, "flap": True}
    case = canal(2, gate=[gate], outlet={"level": tide(2, every=60)})
    water = water_of(case | {"time": case["time"] | {"tolerance": 60}})
    steps, is_open = np.diff(water.time), water.flow_at(4000) > 0
    opening = steps[is_open[1:] & ~is_open[:-1]]
    assert len(opening) >= 3
    assert opening.max() <= 300 < 1800 < steps.max()


def sea_level(water):
    case = water.grid.case
    return case.outlets[0].level.at(case.time.span[0] + water.time)


def test_a_pump_takes_no_more_than_there_is():
    pump = {"name": "pump", "at": 500, "flow": 1}
    basin = dynamic(length=1000, bed=(-1, -1), width=10, side_slope=0)
    gate = {"name": "gate", "at": 1000, "area": 0}
    water = water_of(
        canal(reach=[basin], gate=[gate], withdrawal=[pump], headwater={"flow": 0.1}, initial={"level": 0})
    )
    early, taken = water.time < 3600, water.flow[:, -1]
    np.testing.assert_allclose(water.volume.sum(axis=1)[early], 10000 - 0.9 * water.time[early], rtol=1e-10)
    assert 0 <= taken.min() <= taken.max() <= 1
    assert taken[-1] == pytest.approx(0.1, rel=0.02)
    assert water.volume.min() > 0


def test_other_channels_above_and_below_carry_their_own_depths():
    reaches = [
        fixed("culvert", 500),
        dynamic(bed=(2, 0), width=20, side_slope=0, roughness=0.035),
        manning("lower", 1000),
    ]
    pump = {"name": "pump", "at": 5000, "flow": 1, "into": {"river": "main", "at": 200}}
    water = water_of(canal(reach=reaches, outlet=None, withdrawal=[pump], headwater={"flow": 4}))
    normal = brentq(lambda depth: trapezoid(depth, 20, 0, 0.035)[2] * 5e-4**0.5 - 5, 0.1, 3)
    between = (water.grid.x > 500) & (water.grid.x < 5000)
    np.testing.assert_allclose((water.volume[-1] / water.grid.length)[between], 20 * normal, rtol=1e-5)
    np.testing.assert_allclose([water.flow_at(x)[-1] for x in (100, 400, 3000, 5500)], [4, 5, 5, 4], rtol=1e-8)


def test_a_pool_above_stores_what_its_sluice_holds_back():
    pool = fixed("pool", 1000, width=50, depth=2) | {"channel": "pool"}
    dam = {"name": "dam", "at": 1000, "drop": 1, "release": series([0, 3600, 7200, DAY], [2, 6, 1, 1], between="step")}
    water = water_of(canal(reach=[pool, dynamic()], weir=[dam]))
    stored, filling = water.volume[:, water.grid.reach == "pool"].sum(axis=1), water.time < 20000
    exact = stored[0] + np.interp(water.time, [0, 3600, 7200, 21600], [0, 0, -14400, 0])
    assert stored[0] == pytest.approx(100_000, rel=1e-4)
    np.testing.assert_allclose(stored[filling], exact[filling], rtol=1e-4)
    assert stored[-1] / 50_000 - 2 == pytest.approx((1 / (1.7 * 50)) ** (2 / 3), rel=0.01)


def test_the_step_is_short_enough_for_hourly_levels():
    case = canal(reach=[dynamic(length=12000)], outlet={"level": tide(1, every=3600)})
    usual, tight = (water_of(case | {"time": case["time"] | {"tolerance": factor}}) for factor in (1, 0.01))
    for x in (0, 6000, 11000):
        error = abs(usual.level_at(x) - np.interp(usual.time, tight.time, tight.level_at(x)))
        assert error.mean() < 0.001
        assert error.max() < 0.01  # at the front that each bend of the tide sends up the canal
    assert 3 * len(usual.time) < len(tight.time)


def test_a_sill_between_the_centres_of_two_cells_holds_water_back(tmp_path):
    beds = {0: -2, 1970: -2, 2000: -0.7, 2030: -2, 4000: -2}
    rows = [f"{at},{x},{z}" for at, bed in beds.items() for x, z in ((0, 1), (1, bed), (11, bed), (12, 1))]
    (tmp_path / "sill.csv").write_text("\n".join(["at,offset,level", *rows]), encoding="utf-8")
    reach = {key: value for key, value in dynamic().items() if key not in ("width", "side_slope", "bed")}
    case = canal(reach=[reach | {"sections": {"file": str(tmp_path / "sill.csv")}}], headwater={"flow": 8})
    coarse, fine = (water_of(case | {"grid": {"cell_length": length}}) for length in (400, 1))
    loss, converged = (each.level_at(1900)[0] - each.level_at(2100)[0] for each in (coarse, fine))
    assert converged > 0.02
    assert loss == pytest.approx(converged, rel=0.2)


def test_steps_pass_over_the_rows_of_a_smooth_tide_but_not_over_a_surge_or_a_flow():
    times = np.arange(0, DAY + 1, 60)
    levels = np.cos(2 * np.pi * times / (12.42 * 3600)) + 0.05 * (times == 50_040)
    case = canal(outlet={"level": series(times, levels)}, headwater={"flow": series([0, 30_000, DAY], [2, 2.01, 2])})
    time = case["time"] | {"tolerance": 2}
    usual, landed = (water_of(case | {"time": time | keys}) for keys in ({}, {"max_step": "1 min"}))
    assert len(usual.time) < len(times) / 3 < len(times) <= len(landed.time)
    assert {30_000, 49_980, 50_040, 50_100} <= set(usual.time.tolist())
    assert abs(usual.level_at(0) - np.interp(usual.time, landed.time, landed.level_at(0))).max() < 0.003
    assert usual.chunks[0].entered[-1, 0] == pytest.approx(2.005 * DAY, rel=1e-13)
    assert usual.imbalance() < 1e-12
