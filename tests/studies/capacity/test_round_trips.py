"""What `capacity` says, checked by another route: discharge the allowed loads in a plain run, and read the stations."""

import re

import numpy as np
import pytest
from rivers import fixed, manning

import wasp1d
from wasp1d.messages import in_words
from wasp1d.reporting.capacity.text import answer

LIMITS = {"middle": 1.5, "end": 1.2}
SHARES = ["proportional", "concentration", "largest", "downstream first"]


def seeded(seed, days=3, **asked):
    """Three outfalls on two reaches, with a tributary, an intake and a weir."""
    draw = np.random.default_rng(seed).uniform
    sources = [
        {"name": f"outfall {k}", "at": draw(*span), "flow": draw(0.1, 0.4), "cod": draw(60, 150), "do": 2}
        | {"nh4": draw(15, 40)}
        for k, span in enumerate([(500, 2500), (3000, 5000), (7000, 9000)])
    ]
    brook = {"name": "brook", "at": draw(1000, 9000), "reach": [fixed("brook", 1000, 5, width=3)]}
    return {
        "time": {"start": "2021-06-01", "end": np.datetime64("2021-06-01") + days},
        "grid": {"cell_length": 500},
        "environment": {"temperature": draw(12, 26)},
        "kinetics": {"nitrification": draw(0.1, 0.6), "cod_decay": draw(0.2, 0.6), "reaeration": draw(0.5, 1.5)},
        "reach": [manning("upper", 6000, draw(5, 30), slope=0.0002), fixed("lower", 6000, draw(5, 30), 25, 1.5)],
        "headwater": {"flow": draw(2, 4), "cod": 4, "nh4": 0.2, "do": 8},
        "source": sources,
        "tributary": [brook | {"headwater": {"flow": draw(0.2, 1), "nh4": 0.1, "do": 8}}],
        "withdrawal": [{"name": "intake", "at": draw(1000, 11_000), "flow": 0.3}],
        "weir": [{"name": "weir", "at": 6000, "drop": 0.5}],
        "station": [{"name": "middle", "at": 5800, "every": "10 min"}, {"name": "end", "at": 11_500}],
        "capacity": {"state": "nh4", "limits": LIMITS} | asked,
    }


def discharging(case, result, allowed=None, factor=1.0, **changes):
    """From the table of loads alone, as an engineer would: each concentration is scaled by allowed over present."""
    allowed = result["allowed_by_state"] if allowed is None else allowed
    ratios = (factor * allowed / result["load_by_state"]).to_series()
    scales = {f"source.{name}.{state}.scale": ratio for (name, state), ratio in ratios.items()}
    return wasp1d.simulate(wasp1d.load(case, scales | changes))


def used(run, rows=slice(None)):
    """The share of each station's limit."""
    return run.station_nh4.values[rows] / list(LIMITS.values())


def said(result):
    found = answer(result)
    return f"{in_words(found.text)} {in_words(found.detail)}"


@pytest.mark.parametrize(("seed", "share"), list(enumerate(SHARES)))
def test_the_allowed_loads_just_reach_the_limit_that_is_named(seed, share):
    case = seeded(seed, share=share)
    result = wasp1d.capacity(case, grid_check=False)
    run, text = discharging(case, result, **{"grid.cell_length": 100}), said(result)
    named = [name in re.search(r"The limit is reached: ([^.]*)", text)[1] for name in LIMITS]
    assert used(run)[-1, named] == pytest.approx(1, abs=0.007) and used(run).max() < 1.005
    assert used(discharging(case, result, factor=1.02)).max() > 1.005

    def per_day(run):
        return sum(run.budget.sel(state="nh4", term=f"source: outfall {k}").item() for k in range(3)) / 3

    figures = re.search(r"discharge ([\d.,]+) kg/d of NH4-N, against ([\d.,]+) kg", text).groups()
    allowed, now = (float(figure.replace(",", "")) for figure in figures)
    assert (allowed, now) == pytest.approx((per_day(run), per_day(wasp1d.simulate(case))), rel=0.005)


@pytest.mark.parametrize("seed", [4, 5])
def test_a_limit_on_oxygen_holds_along_the_river_and_aeration_adds_what_is_said(seed):
    case = seeded(seed, state="do", limits={}, along=5) | {"aerator": [{"name": "jet", "at": 8000, "rating": 60}]}
    result = wasp1d.capacity(case, grid_check=False)
    assert discharging(case, result).do_min.min() == pytest.approx(5, abs=0.02)
    unaerated = result["load_by_state"] * result["allowed_unaerated"] / result["load"]
    assert discharging(case, result, unaerated, aerator=None).do_min.min() == pytest.approx(5, abs=0.02)
    assert "Aeration adds" in said(result)


@pytest.mark.parametrize(("seed", "compliance"), [(6, None), (7, 0.9)])
def test_the_limit_holds_through_storms_for_the_time_that_is_said(seed, compliance):
    case = seeded(seed, days=10, compliance=compliance)
    rain = {"times": ["2021-06-02T03:00", "2021-06-02T04:00", "2021-06-06T15:00"], "values": [6, 3, 12], "gaps": "zero"}
    case["source"][1]["flow"] = {"rain": rain, "area": "1 km2", "runoff": 0.6, "lag": "1 h", "intercepted": 0.2}
    case["headwater"]["flow"] = {"times": ["2021-06-01T00:00", "2021-06-11T00:00"], "values": [4, 2]}
    run = discharging(case, wasp1d.capacity(case, grid_check=False))
    assert np.quantile(used(run), compliance or 1, axis=0).max() == pytest.approx(1, abs=0.01)


def test_each_months_load_holds_in_a_run_of_that_months_values():
    case = seeded(8, days=92, condition="monthly")
    random = np.random.default_rng(8)
    monthly = {"headwater.flow": (1, 8), "environment.temperature": (10, 28), "source.outfall 0.nh4": (10, 40)}
    monthly = {key: random.uniform(*bounds, 12) for key, bounds in monthly.items()}
    result = wasp1d.capacity(
        wasp1d.load(case, {key: {"monthly": each} for key, each in monthly.items()}), grid_check=False
    )
    for month in result["month"].values:
        own = wasp1d.load(case, {key: each[month - 1] for key, each in monthly.items()} | {"time.end": "2021-06-02"})
        loads = result.sel(month=month).assign(load_by_state=lambda loads: loads["load_by_month"])
        assert used(discharging(own, loads, loads["allowed_by_month"])).max() == pytest.approx(1, abs=0.002)


def test_a_margin_is_what_is_held_back_and_no_cut_helps_where_that_is_said():
    case = seeded(9, margin=0.1)
    result = wasp1d.capacity(case, grid_check=False)
    assert used(discharging(case, result, factor=1 / 0.9)).max() == pytest.approx(1, abs=0.002)
    case["headwater"]["nh4"] = 2.5
    result = wasp1d.capacity(case, grid_check=False)
    named = [name in re.search(r"No cut meets the limit on NH4-N \((.*?)\)", said(result))[1] for name in LIMITS]
    assert (used(discharging(case, result, factor=0))[-1] > 1).tolist() == named
