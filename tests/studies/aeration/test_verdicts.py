"""What the recommendation leaves out, and the target class: each sentence against a plain run or a closed form."""

import re
from pathlib import Path

import pytest
from pytest import approx
from rivers import fixed, river

import wasp1d
from wasp1d.assessment.verdict import target_verdict
from wasp1d.messages import in_words
from wasp1d.reporting.aeration.text import verdict
from wasp1d.reporting.reports import page_of
from wasp1d.studies.aeration.writing import recommended_case

CASES = Path(__file__).parent / "cases"
REACHES = {"reaches": ["town", "park"]}


def headline(result):
    return str(verdict(result).text)


def number(pattern, text):
    return float(re.search(pattern.replace("N", r"([\d.,]*\d)"), text)[1].replace(",", ""))


def mixing(**sections):
    """Nothing decays, and 0.5 m3/s from an outfall mix with 1.5 from upstream."""
    rates = dict.fromkeys(("cod_decay", "nitrification", "denitrification"), 0) | {"reaeration": 1}
    tree = river(
        target_class="IV",
        kinetics=rates,
        reach=[fixed("town", 1000), fixed("park", 1000)],
        headwater={"flow": 1.5, "cod": 10, "nh4": 0.5, "do": 8},
        source=[{"name": "sewer", "at": 300, "flow": 0.5, "cod": 120, "nh4": 14, "do": 8}],
        station=[{"name": "control", "at": 1900}],
    )
    return wasp1d.load(tree | sections)


def test_a_station_that_still_fails_stands_beside_the_verdict_and_the_price_is_explained():
    result = wasp1d.aerate(CASES / "idle_aerator.toml")
    answer = verdict(result)
    assert "meets the limits" in str(answer.text)
    assert 'station "control" still fails: DO is below 2 mg/L for 2,208 of 2,208 hours' in str(answer.text)
    assert not answer.good
    assert "`wasp1d design` prices the same target differently" in in_words(answer.detail)
    assert "1.36 to 1.47 kg a kWh" in in_words(answer.detail)


@pytest.mark.parametrize("seed", range(6))
def test_a_stations_hours_are_those_of_its_own_series(seeded_river, seed):
    case = seeded_river(seed).replace({"station.control.every": "10 min", "grid.cell_length": 50})
    result = wasp1d.aerate(case)
    share = (result.station_do[1, 1:] < 4 - 1e-3).mean("station_time")
    assert share.sel(station="bridge") == 0  # at the end of the aerated reaches
    assert '"bridge"' not in headline(result)
    if (control := float(share.sel(station="control"))) > 0.06:
        assert number('"control" still fails: DO is below 4 mg/L for N', headline(result)) / 144 == approx(
            control, abs=0.03
        )
    else:
        assert "still fails" not in headline(result)


def test_the_cut_that_oxygen_cannot_replace_is_that_of_the_mixing_formula():
    result = wasp1d.aerate(mixing())
    assert result.scenario.values.tolist() == ["baseline", "3 mg/L year"]
    assert dict(zip(result.limit.values, result.limit_value.values, strict=True)) == {"cod": 30, "nh4": 1.5, "do": 3}
    said = headline(result)
    assert "No amount of oxygen would meet the target class, because of COD and NH4-N" in said
    assert number("control is N", said) == approx((1.5 * 0.5 + 0.5 * 14) / 2, abs=0.006)
    assert "68% less pollution from the outfalls." in said  # 1 - (2 * 1.5 - 0.75) / 7 is 0.679
    assert number("N% for COD", said) == approx(100 * (1 - (2 * 30 - 15) / 60), abs=1)
    html = page_of(result).html()
    assert html.index("No amount of oxygen") < html.index("is not met") < html.index("<h2")


def test_dirty_water_from_upstream_and_a_dirty_bed_are_named():
    upstream = headline(wasp1d.aerate(mixing().replace({"headwater.nh4": 4})))
    assert number("with no load from them, .* is N", upstream) == approx(3)
    assert "77% less pollution from every outfall and headwater" in upstream  # 1 - 1.5 / 6.5 is 0.769
    bed = headline(wasp1d.aerate(mixing().replace({"kinetics.nh4_flux": 20})))
    assert number("with clean inflows, .* is N", bed) == approx(20 * 10 * 1900 / 86400 / 2, rel=0.02)


def test_a_total_is_cut_as_the_outfall_gives_it():
    changes = {"source.sewer": {"at": 300, "flow": 0.5, "cod": 10, "tp": {"monthly": [3] * 12}, "do": 8}}
    said = headline(wasp1d.aerate(mixing().replace(changes | {"headwater.tp": 0.12})))
    assert "72% less pollution from the outfalls" in said  # 1 - (2 * 0.3 - 0.18) / 1.5


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_no_amount_of_oxygen_and_what_would_do_hold_in_plain_runs(seeded_river, seed):
    case = seeded_river(seed, target_class="V", aeration=REACHES).replace({"source.sewer.nh4": 30})
    said = headline(wasp1d.aerate(case))
    flooded = wasp1d.simulate(case.replace({"environment.prescribed_do": 20}))
    assert number("whole river, .*? is N", said) == approx(float(flooded.station_nh4_mean.max()), rel=0.01)

    def with_cut(percent):
        changes = {key: case.value_of(key) * (1 - percent / 100) for key in ("source.sewer.cod", "source.sewer.nh4")}
        everywhere = {"aeration.reaches": list(case.reach_names), "aeration.limits": {"do": 2}}
        cut = case.replace(changes | everywhere)
        return target_verdict(wasp1d.simulate(recommended_case(cut, wasp1d.aerate(cut)) or cut)).met

    percent = number("N% less", said)
    assert with_cut(percent)
    assert not with_cut(percent - 3)


def test_where_oxygen_is_wanted_further_down_those_reaches_are_named():
    changes = {"source.sewer.cod": 10, "source.sewer.nh4": 1, "reach.park.sod": 200, "aeration.reaches": ["town"]}
    case = mixing().replace(changes)
    assert 'Oxygen alone would meet the target class, with DO held at 3 mg/L all the time in "park"' in headline(
        wasp1d.aerate(case)
    )
    case = case.replace({"aeration.reaches": ["park"]})
    result = wasp1d.aerate(case)
    assert "meets the limits and the target class" in headline(result)
    assert result.target_verdict.startswith('With "3 mg/L year": The target class (IV) is met')
    assert target_verdict(wasp1d.simulate(recommended_case(case, result))).met


def test_the_class_decides_where_no_scenario_keeps_its_limits_in_every_cell():
    """The water from upstream is beyond the limit until a cleaner outfall dilutes it."""
    scenarios = [
        {"name": name, "set": {"source.sewer.cod": 10, "source.sewer.nh4": nh4}, "cost": cost}
        for name, nh4, cost in (("some", 5, 1e5), ("enough", 0.5, 2e5), ("all", 0, 3e5))
    ]
    case = mixing(scenario=scenarios, costs={"electricity": 1}).replace({"headwater.nh4": 1.7})
    result = wasp1d.aerate(case)
    assert (result.recommended, result.meets_class.values.tolist()) == ("enough", [0, 0, 1, 1])
    assert "this meets the target class" in headline(result)
    assert "No amount of oxygen" in in_words(verdict(result).detail)
    assert target_verdict(wasp1d.simulate(recommended_case(case, result))).met

    own = wasp1d.aerate(case.replace({"aeration.limits": {"nh4": 3}}))
    assert own.recommended == "some"
    assert "The target class is still missed" in headline(own)


def test_a_station_with_a_looser_class_is_not_held_to_the_limits_of_the_reaches():
    changes = {"aeration.reaches": ["town"], "source.sewer.at": 1500, "source.sewer.nh4": 6, "source.sewer.cod": 10}
    assert '"control" still fails' in headline(wasp1d.aerate(mixing().replace(changes)))
    looser = verdict(wasp1d.aerate(mixing().replace(changes | {"station.control.target_class": "V"})))
    assert looser.good
    assert str(looser.text).startswith("No aeration is needed")


def test_a_control_section_at_the_end_of_the_aerated_reach_meets_its_class():
    changes = {"source.sewer.cod": 10, "source.sewer.nh4": 1, "kinetics.sod": 200, "station.control.at": 1000}
    result = wasp1d.aerate(mixing().replace(changes | {"aeration.reaches": ["town"]}))
    assert result.meets_class.values.tolist() == [0, 1]
    assert verdict(result).good
