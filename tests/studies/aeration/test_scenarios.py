"""Named scenarios: those that do nothing, mixes of several, their prices, and how they start."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import wasp1d
from wasp1d.messages import in_words
from wasp1d.reporting.aeration.page import page
from wasp1d.reporting.aeration.text import verdict
from wasp1d.reporting.reports import page_of
from wasp1d.studies.aeration.writing import recommended_case

CASES = Path(__file__).parent / "cases"
MIXES = [
    {"name": "interception", "set": {"source.sewer.flow": 0.01}, "price": 3e6, "lifetime": "30 year", "cost": 5e4},
    {"name": "dredging", "set": {"reach.town.sod": 0.5, "reach.park.sod": 0.5}, "price": 4e5},
    {"name": "both", "include": ["interception", "dredging"]},
    {"name": "all three", "include": ["both", "dredging"], "target": 4},
]


def said(result):
    answer = verdict(result)
    return " ".join(map(in_words, (answer.question, answer.text, answer.cost, answer.detail)))


def instalment(years):
    return 1 / sum(1.05**-year for year in range(1, years + 1))


def test_an_aerator_that_never_runs_is_named_and_not_recommended():
    result = wasp1d.aerate(CASES / "idle_scenario.toml")
    assert result.recommended == ""
    assert result.does_nothing.values.tolist() == [0, 1]
    assert '"winter jet" does nothing' in said(result)
    assert 'the aerator "jet" gives no oxygen' in result.warnings


def test_only_what_changes_the_river_is_ranked(seeded_river):
    later = {"times": ["2021-06-01", "2022-01-01"], "values": [0.5, 6], "between": "step"}
    jet = {"at": 1500, "rating": 20}
    scenarios = [
        {"name": "later", "set": {"source.sewer.do": later}, "cost": 0},
        {"name": "cheap power", "set": {"costs.electricity": 0.1}},
        {"name": "never low", "set": {"aerator.second": jet | {"on_below": 0}}},
        {"name": "moved", "set": {"aerator.jet.at": 500}},
        {"name": "sewer", "set": {"source.sewer.cod": 10}, "cost": 1e9},
    ]
    aeration = {"reaches": ["town"], "targets": [0.01]}
    result = wasp1d.aerate(seeded_river(6, aerator=[jet | {"name": "jet"}], scenario=scenarios, aeration=aeration))
    assert result.does_nothing.values.tolist() == [0, 1, 1, 1, 1, 0, 0]
    assert np.isnan(result["rank"][:5]).all()


@pytest.mark.parametrize("seed", range(3))
def test_a_mix_is_priced_by_its_parts_and_gives_what_a_plain_run_gives(seeded_river, seed):
    case = seeded_river(seed, scenario=MIXES).replace({"aeration.start": "own"})
    result = wasp1d.aerate(case)
    sewer, dredging = 5e4 + 3e6 * instalment(30), 4e5 * instalment(10)
    assert result.other_cost.values[2:] == approx([sewer, dredging, sewer + dredging, sewer + dredging])
    assert result.oxygen_added.sel(scenario="all three") < result.oxygen_added.sel(scenario="4 mg/L year")

    inside = result.compared == 1
    plain = wasp1d.simulate(case.replace(MIXES[0]["set"] | MIXES[1]["set"]))
    for state in ("cod", "nh4"):
        means = [
            (run[state] * run.volume)[:, inside].sum("cell").integrate("time")
            / run.volume[:, inside].sum("cell").integrate("time")
            for run in (plain, result.isel(scenario=0))
        ]
        cut = result[f"{state}_removal"].sel(scenario="both")
        assert cut == approx(float(100 * (1 - means[0] / means[1])), abs=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_the_recommended_mix_meets_the_limits_as_a_plain_case(seeded_river, seed):
    case = seeded_river(seed, scenario=MIXES).replace(
        {"aeration.start": "own", "aeration.limits": {"do": 3.8, "nh4": 1.5}}
    )
    result = wasp1d.aerate(case)
    assert result.recommended in ("both", "all three")
    run = wasp1d.simulate(recommended_case(case, result))
    assert run.do[:, result.compared == 1].min() > 3.8
    assert run.nh4[:, result.compared == 1].max() < 1.5


def test_a_shared_start_that_fails_a_scenario_is_warned_of(seeded_river):
    case = seeded_river(2, scenario=MIXES[:1]).replace({"aeration.limits": {"nh4": 1.5}, "time.end": "2021-06-04"})
    shared = wasp1d.aerate(case)
    assert shared.recommended == ""
    assert 'set start = "own"' in shared.warnings
    for cure in ({"aeration.start": "own"}, {"aeration.period": "month"}):
        result = wasp1d.aerate(case.replace(cure))
        assert (result.recommended, "start" in result.warnings) == ("interception", False)


def test_each_month_must_comply(tank):
    aeration = {"reaches": ["tank"], "targets": [6], "limits": {"do": 5}, "compliance": 0.6}
    case = tank.case({"time.end": "2013-07-01"}, aeration=aeration | {"seasons": {"june": [6], "both": [5, 6]}})
    whole, monthly = wasp1d.aerate(case), wasp1d.aerate(case.replace({"aeration.period": "month"}))
    assert whole.limit_met.values[:, 0] == approx([0, 0.75, 1])
    assert monthly.limit_met.values[:, 0] == approx([0, 0, 1])
    assert (whole.recommended, monthly.recommended) == ("6 mg/L june", "6 mg/L both")
    assert "60% of each month" in said(monthly)
    seasons = {"aeration.period": "month", "aeration.seasons": {"may": [5]}, "aeration.compliance": 1}
    assert "% of June 2013" in said(wasp1d.aerate(case.replace(seasons)))


def test_every_sum_of_money_has_its_currency(seeded_river):
    result = wasp1d.aerate(seeded_river(0, scenario=MIXES).replace({"costs.currency": "<元>"}))
    html = page(result).html()
    assert re.search(r"purchase price is [\d,]+ <元>, and the yearly cost [\d,]+ <元>", said(result))
    headings = (
        "Electricity <span>(&lt;元&gt; a year)",
        "Equipment <span>(&lt;元&gt; a year)",
        "Purchase <span>(&lt;元&gt;)",
    )
    for words in (*headings, "0.7 &lt;元&gt; a kWh", "4,000 &lt;元&gt; a kW"):
        assert words in html
    assert "<元>" not in html


@pytest.mark.parametrize(
    ("scenarios", "words"),
    [
        ([MIXES[2], *MIXES[:2]], "scenario.both.include"),
        ([{"name": "x", "include": ["x"]}], "scenario.x.include"),
        ([{"name": "x", "lifetime": "5 year"}], "add `price`"),
        (
            [
                MIXES[0],
                {"name": "half", "set": {"source.sewer.flow": 0.1}},
                {"name": "x", "include": ["half", "interception"]},
            ],
            '"interception" and "half" both set source.sewer.flow',
        ),
    ],
)
def test_a_mix_that_makes_no_sense_is_refused(seeded_river, scenarios, words):
    with pytest.raises(wasp1d.InputError, match=words):
        seeded_river(0, scenario=scenarios)


def test_a_design_and_an_ensemble_print_the_currency_too(tank):
    units = [{"name": "jet", "rating": 2, "power": 1, "price": 5000}]
    case = tank.case(
        costs={"electricity": 0.7, "currency": "CNY"},
        aeration={"reaches": ["tank"], "targets": [5], "limits": {"do": 5}},
        design={"protect": ["tank"], "target": 5, "units": units, "effort": 20},
        ensemble={"parameters": {"kinetics.sod": [5, 7]}, "runs": 2, "scenarios": True},
    )
    design = page_of(wasp1d.design(case)).html()
    assert re.search(r"the yearly cost is [\d,]+ CNY", design)
    assert "price 5,000 CNY" in design and "0.7 CNY a kWh" in design
    assert "(CNY a year)" in page_of(wasp1d.ensemble(case)).html()
