"""Manning and pool reaches with surveyed sections, against closed forms and the channels that need no survey."""

import numpy as np
import pytest
from scipy.optimize import brentq

import wasp1d
from tests.rivers import DAY, after, dye, fixed, imbalance, manning, river, seconds, series
from tests.surveys import NATURAL, conveyance, cut, survey_file, trapezoid

FLOOD = series(np.array([0, 2, 8, 20, 48]) * 3600, [2, 2, 40, 2, 2])


def reach(sections, channel="manning", length=5000, **keys):
    return {"name": "river", "length": length, "channel": channel, "sections": sections, "dispersion": 2} | keys


@pytest.fixture
def natural(tmp_path):
    """The bed falls from 13 m by 1 in 2,000."""
    return survey_file(tmp_path, {x: (NATURAL[0], np.array(NATURAL[1]) - x / 2000) for x in (0, 2000, 5000)})


@pytest.fixture
def wedge(tmp_path):
    """A rectangle 20 m wide, whose bed falls from 1 m to 0."""
    return survey_file(tmp_path, {0: trapezoid(20, 0, 1.0), 2000: trapezoid(20, 0, 0.0)})


def pool(sections, flow=2, reach_keys=None, **weir):
    return dye(
        every="1 h",
        reach=[reach(sections, "pool", 2000, **reach_keys or {})],
        weir=[{"name": "weir", "at": 2000, "drop": 1} | weir],
        headwater={"flow": flow, "dye": 1},
    )


def test_uniform_flow_has_mannings_level_in_cells_and_at_stations(natural):
    stations = [{"name": f"{at}", "at": at} for at in (0, 1234, 5000)]
    case = dye(reach=[reach(natural, roughness=0.03)], headwater={"flow": 30, "dye": 1}, station=stations)
    run = wasp1d.simulate(case)
    level = brentq(lambda z: conveyance(NATURAL, z) / 2000**0.5 - 30, 13.1, 19)
    area, width, _ = cut(*NATURAL, level)
    assert run.level[-1].values == pytest.approx(level - run.x.values / 2000, abs=1e-6)
    assert run.level_mean[0].values == pytest.approx(level - run.x.values / 2000, abs=1e-6)
    assert run.station_level[-1].values == pytest.approx(level - run.station_x.values / 2000, abs=1e-6)
    assert (run.depth.values, run.velocity.values) == (pytest.approx(area / width), pytest.approx(30 / area))
    assert not run.attrs["warnings"]


def test_a_surveyed_trapezoid_routes_a_flood_as_the_plain_one_does(tmp_path):
    sections = survey_file(tmp_path, {x: trapezoid(20, 2, -x / 2000) for x in (0, 5000)})
    plain, surveyed = (
        wasp1d.simulate(dye(2, every="1 h", reach=[each], headwater={"flow": FLOOD, "dye": 1}))
        for each in (manning(length=5000, dispersion=2, side_slope=2), reach(sections, roughness=0.035))
    )
    for name in ("flow", "depth", "volume", "dye"):
        assert surveyed[name].values == pytest.approx(plain[name].values, rel=1e-5)
    assert "level" not in plain


def test_a_flood_over_a_floodplain_and_a_dry_spell_keep_water_and_mass(tmp_path):
    shape = np.array([0, 0, 50, 52, 58, 62, 64, 114, 114]), np.array([5, 1, 1, 0.1, 0, 0.1, 1, 1, 5])
    sections = survey_file(tmp_path, {x: (shape[0] * wide, shape[1] - x / 2000) for x, wide in ((0, 1), (5000, 2))})
    flow = series(np.array([0, 6, 12, 60, 61, 96]) * 3600, [2, 60, 0, 0, 5, 5])
    case = dye(days=4, every="1 h", reach=[reach(sections, roughness=0.03)], headwater={"flow": flow, "dye": 1})
    run = wasp1d.simulate(case)
    assert run.dye.values == pytest.approx(1, abs=1e-9)
    assert imbalance(run) < 1e-9
    assert run.hours_dry.max() > 0
    assert run.flow[-1].values == pytest.approx(5, rel=1e-3)


@pytest.mark.parametrize(("reach_keys", "weir"), [({"depth": 2.5}, {}), ({}, {"crest": 2.5})])
def test_a_pool_stands_level_over_its_crest(wedge, reach_keys, weir):
    run = wasp1d.simulate(pool(wedge, 2, reach_keys, **weir))
    level = 2.5 + (2 / (1.7 * 20)) ** (2 / 3)
    assert run.level.values == pytest.approx(level)
    assert run.volume.sum("cell").values == pytest.approx(2000 * 20 * (level - 0.5))


def test_a_pool_drains_down_its_sloping_bed_and_fills_again(wedge):
    release = series([0, DAY, DAY + 1, 2 * DAY], [1, 1, 0, 0])
    case = pool(wedge, series([0, DAY, DAY + 1, 2 * DAY], [0, 0, 1, 1]), crest=2.0, release=release)
    run = wasp1d.simulate(case | {"initial": {"dye": 1}})
    time, held = seconds(run), run.volume.sum("cell").values
    assert held[time < 55_000] == pytest.approx(60_000 - time[time < 55_000], abs=40)  # 1 mm
    [half_empty] = run.level[time == 54_000, -1].values  # a wedge 20 m wide holds 20,000 z² m3
    assert half_empty == pytest.approx(((60_000 - 54_000) / 20_000) ** 0.5, abs=0.005)
    assert run.level[-1].values == pytest.approx(2 + (1 / 34) ** (2 / 3), abs=1e-3)
    assert run.dye.values == pytest.approx(1, abs=1e-9)
    assert imbalance(run) < 1e-9
    assert "too shallow" in run.attrs["warnings"]


def test_a_rubber_dam_lowers_its_pool(wedge):
    run = wasp1d.simulate(pool(wedge, crest=series([0, 3600, 7200, 2 * DAY], [3, 3, 2, 2])))
    assert run.level[[0, -1], 0].values == pytest.approx(np.array([3, 2]) + (2 / 34) ** (2 / 3), abs=1e-4)
    assert run.flow[:, -1].max() > 8


def test_the_fall_from_a_pool_follows_from_its_crest(wedge):
    def passed(**weir):
        reaches = [reach(wedge, "pool", 2000), fixed("below", 1000, depth=1)]
        case = river(
            reach=reaches, weir=[{"name": "weir", "at": 2000, "crest": 2.5} | weir], headwater={"flow": 2, "do": 1}
        )
        return wasp1d.simulate(case).budget.sel(state="do", term="weir: weir").item()

    assert passed() == pytest.approx(passed(drop=2.5 + (2 / 34) ** (2 / 3) - 1), rel=0.005)


def test_a_pool_that_backs_up_into_a_manning_reach_is_reported(natural):
    reaches = [reach(natural, length=3000, roughness=0.03), reach(natural, "pool", 2000, name="pool")]
    case = dye(reach=reaches, weir=[{"name": "weir", "at": 5000, "crest": 14, "drop": 1}])
    for warnings in (wasp1d.simulate(case).attrs["warnings"], " ".join(wasp1d.check(case).warnings)):
        assert 'the water below "river" stands 1.' in warnings


def test_a_run_goes_on_from_a_file(wedge, tmp_path):
    case = pool(wedge, FLOOD, crest=2.5)
    whole = wasp1d.simulate(case)
    wasp1d.simulate(case | {"time": case["time"] | {"end": after(6 * 3600)}}, output=tmp_path / "first.nc").close()
    later = {"time": case["time"] | {"start": after(6 * 3600)}, "initial": {"file": str(tmp_path / "first.nc")}}
    assert wasp1d.simulate(case | later).level.values == pytest.approx(whole.level[6:].values, abs=2e-3)


def test_overtopping_between_saved_times_is_reported(natural):
    flood = series(np.array([0, 6, 12, 48]) * 3600, [2, 400, 2, 2])
    run = wasp1d.simulate(dye(reach=[reach(natural, roughness=0.03)], headwater={"flow": flood, "dye": 1}))
    assert run.level.max() < 15
    assert 'the water in "river" rose' in run.attrs["warnings"]


def test_only_reaches_with_a_datum_have_a_level(natural):
    stations = [{"name": "above", "at": 4999}, {"name": "below", "at": 5001}]
    run = wasp1d.simulate(dye(reach=[reach(natural, roughness=0.03), fixed("lower", 1000)], station=stations))
    assert (np.isnan(run.level[-1]) == (run.reach == "lower")).all()
    assert run.station_level[-1].values == pytest.approx(
        [float(run.level[-1, 49]) - 0.0245, np.nan], abs=0.01, nan_ok=True
    )


def test_a_tracer_called_level_keeps_its_name(natural):
    case = dye(reach=[reach(natural, roughness=0.03)], tracer=[{"name": "level"}], headwater={"flow": 2, "level": 7})
    assert wasp1d.simulate(case).level.values == pytest.approx(7)


def test_roughness_is_recovered_from_levels_whatever_the_datum(tmp_path):
    found = []
    for datum in (-14, 3000):
        ground = {x: (NATURAL[0], np.array(NATURAL[1]) + datum - x / 2000) for x in (0, 5000)}
        case = dye(
            every="3 h",
            cell_length=500,
            reach=[reach(survey_file(tmp_path, ground), roughness=0.04)],
            headwater={"flow": FLOOD, "dye": 1},
            station=[{"name": "gauge", "at": 3000}],
        )
        run = wasp1d.simulate(case)
        levels = run.station_level[:, 0].values + np.random.default_rng(1).normal(0, 0.01, run.sizes["time"])
        case["station"][0]["observed"] = {"level": series(seconds(run), levels)}
        case["reach"][0]["roughness"] = 0.025
        fit = wasp1d.calibrate(case | {"calibration": {"parameters": {"reach.river.roughness": [0.015, 0.08]}}})
        found.append(float(fit.value[0]))
    assert found == pytest.approx([0.04, 0.04], rel=0.02)
    assert found[0] == pytest.approx(found[1], rel=1e-3)
