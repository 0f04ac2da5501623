"""The rating to install, by installing it."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from rivers import DAY, manning, river, series

import wasp1d
from wasp1d.reporting.aeration.text import verdict
from wasp1d.studies.aeration.writing import recommended_case

CASES = Path(__file__).parent / "cases"


def lowest(case, comparison, spare):
    """The lowest DO of any aerated cell's water, in a plain run with the rating and that share more."""
    run = wasp1d.simulate(recommended_case(case, comparison, spare))
    return float(run.do[:, comparison.compared == 1].min())


def test_the_rating_covers_the_dawn_and_the_head_of_the_reach():
    case = wasp1d.load(CASES / "rating_diel.toml")
    result = wasp1d.aerate(case)
    rating = float(result.rating[1])
    assert rating > 4 * float(result.rated_by_day[1].max()) / 24
    assert (result.site_kind[0], result.site_name[0]) == ("head", "town")
    assert result.site_rating[0] / rating == approx(1 / 3, abs=0.03)
    assert result.site_rating.sum() == approx(rating) == result.rating_by_cell[1].sum()
    assert 'at the head of "town"' in verdict(result).details()[0]

    run = wasp1d.simulate(recommended_case(case, result, 0.0))
    assert run.hours_below.sel(threshold=5)[:, result.compared == 1].max() == 0
    assert lowest(case, result, -0.15) < 5


@pytest.mark.parametrize("seed", range(8))
def test_the_rating_holds_the_target_and_much_less_does_not(seeded_river, seed):
    case = seeded_river(seed)
    result = wasp1d.aerate(case)
    assert result.recommended == "4 mg/L year"
    assert lowest(case, result, 0.0) > 4 - 0.1
    assert lowest(case, result, 0.1) > 4
    assert lowest(case, result, -0.3) < 4


def test_an_outfall_needs_what_lifts_its_water_to_the_target(tank):
    reach = {"name": "tank", "length": 1000, "channel": "fixed", "width": 10, "depth": 2, "dispersion": 0}
    changes = {"kinetics.sod": 0, "kinetics.reaeration": 0, "headwater.do": 6, "headwater.flow": 0.3}
    source = [{"name": "drain", "at": 430, "flow": 0.1, "do": 1}]
    aeration = {"reaches": ["tank"], "targets": [6], "limits": {"do": 6}}
    result = wasp1d.aerate(tank.case(changes, reach=[reach], source=source, aeration=aeration))
    main = result.isel(site=result.site_rating.argmax("site"))
    assert (main.site_kind, main.site_name, main.site_at) == ("source", "drain", 430)
    assert main.site_rating == approx(0.1 * 5 * 3.6 * tank.factor(6), rel=0.01) == result.rating[1]


def test_the_opening_of_a_season_sizes_nothing_however_short_the_cells():
    """For an instant, any amount of oxygen disperses out of the filled reaches."""
    case = wasp1d.load(CASES / "idle_aerator.toml", {"time.end": "2024-06-11", "aeration.targets": [3]})
    coarse, fine = (wasp1d.aerate(case.replace({"grid.cell_length": length})) for length in (100, 20))
    assert fine.rating[1] == approx(float(coarse.rating[1]), rel=0.02)


def test_a_refill_after_each_pause_is_warned_of_with_the_rating_that_makes_it_quick(tank):
    aeration = {"reaches": ["tank"], "targets": [6], "hours": [18, 6]}
    result = wasp1d.aerate(tank.case(aeration=aeration))
    refill = tank.volume * (6 - tank.sagged(6, 0.5)) / 1000
    quick = (tank.demand(6) / 24 + refill) * tank.factor(6)
    assert result.rating[1] == approx((tank.demand(6) / 24 + refill / 12) * tank.factor(6), rel=5e-3)
    assert f'"6 mg/L year" ({quick:.2f} kg/h)' in result.warnings
    assert "daily pause" not in wasp1d.aerate(tank.case(aeration=aeration | {"hours": [0, 24]})).warnings


def test_a_run_of_an_hour_has_a_rating(tank):
    result = wasp1d.aerate(tank.case({"time.end": "2013-05-22T01:00"}, aeration={"reaches": ["tank"], "targets": [6]}))
    assert result.rating[1] == approx(tank.demand(6) / 24 * tank.factor(6), rel=5e-3)
    np.testing.assert_allclose(result.rating_by_cell[:, 0], result.rating)


def test_a_dry_bed_takes_no_oxygen():
    flow = series([0, 20 * DAY, 70 * DAY, 80 * DAY], [1, 0, 1, 1], between="step")
    tree = river(80, reach=[manning(length=2000, width=5, sod=4)], headwater={"flow": flow, "cod": 10, "do": 4})
    seasons = {"year": list(range(1, 13)), "july": [7]}
    result = wasp1d.aerate(tree | {"aeration": {"reaches": ["river"], "targets": [6], "seasons": seasons}})
    assert result.hours_dry[0, 1].min() == approx(31 * 24)
    assert result.oxygen_by_month[1, 1].sum() == 0
    assert result.does_nothing.values.tolist() == [0, 0, 1]
    assert result.do_min[1].min() == approx(6)
    assert result.oxygen_by_day[1, 5] == approx(float(result.oxygen_by_day[1, -2]), rel=0.01)
    assert result.warnings.count("runs dry") == 1
