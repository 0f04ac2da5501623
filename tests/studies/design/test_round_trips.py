"""Each sentence of a design's verdict, against plain runs of the designed case, on seeded and invented rivers."""

import json
from pathlib import Path

import numpy as np
import pytest
from rivers import fixed, manning, river, series

import wasp1d
from wasp1d.messages import in_words
from wasp1d.reporting.design.text import verdict
from wasp1d.simulation import run
from wasp1d.studies.design import study
from wasp1d.studies.design.variants import with_setback

IDLE_AERATOR = Path(__file__).parents[1] / "aeration" / "cases" / "idle_aerator.toml"


def seeded(seed):
    """A slow town reach below a works whose load follows the day. Odd seeds have algae and sunlight."""
    draw = np.random.default_rng(seed).uniform
    upper = manning("upper", 1000, draw(1, 5), width=8) if seed % 3 else fixed("upper", 1000, draw(1, 5))
    reaches = [upper, *(fixed(name, 1500, draw(0.2, 3), draw(12, 20), draw(1.2, 2)) for name in ("town", "lower"))]
    strength = series([0, 9 * 3600], [draw(30, 50), draw(60, 120)], repeat="1 d")
    works = {"name": "works", "at": draw(500, 950), "flow": draw(0.1, 0.2), "cod": strength, "nh4": 8, "do": 3}
    green = {"algae": 0.5, "po4": 0.1} if seed % 2 else {}
    units = [{"name": "jet", "rating": 12, "power": 8, "price": 30000}]
    units += [{"name": "fountain", "rating": 3, "power": 2.2, "price": 9000}]
    design = {"protect": ["town"], "target": 4, "units": units, "effort": 6, "control": "do" if seed % 4 else "timer"}
    return wasp1d.load(
        river(
            4,
            cell_length=250,
            environment={"temperature": draw(22, 28), "latitude": 32, "longitude": 120},
            kinetics={"reaeration": draw(0.3, 0.6), "sod": draw(2, 4)},
            reach=reaches,
            headwater={"flow": draw(0.3, 0.7), "cod": 15, "nh4": 1, "do": 5.5, **green},
            source=[works],
            station=[{"name": name, "at": at, "every": "1 min"} for name, at in (("bridge", 1800), ("mouth", 3900))],
            costs={"electricity": 0.7},
            design=design,
        )
    )


def share_in_town(result):
    below = result["hours_below"][list(result["threshold"]).index(4)].sum(axis=0)
    return 1 - below[result["reach"] == "town"].max() / result["month_hours"].sum()


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_the_installed_design_does_what_its_verdict_says(seed):
    case = seeded(seed)
    result = wasp1d.design(case)
    answer, installed = verdict(result), case.replace(json.loads(result.attrs["changes"]))
    said = {each.code: each.values for each in answer.detail}
    plain = run(installed)

    assert share_in_town(plain) >= 0.95
    assert answer.text.values["after"] == pytest.approx(share_in_town(plain), abs=0.002)
    assert answer.text.values["before"] == pytest.approx(share_in_town(run(case)), abs=0.002)
    assert plain["aerator_hours"].sum(axis=0).min() > 0
    price = sum(each.rating * (2500 if "jet" in each.name else 3000) for each in installed.rivers[0].aerators)
    cost = price * 0.05 / (1 - 1.05**-10) + 0.7 * plain["aerator_energy"].sum() * 365.25 / 4
    assert [answer.cost[0].values["price"], answer.cost[1].values["cost"]] == pytest.approx([price, cost], rel=1e-3)

    loads = [f"headwater.{name}" for name in case.rivers[0].headwater.concentrations if name != "do"]
    trials = [
        {f"reach.{reach.name}.cells": 8 * reach.cells for reach in case.reaches},
        {f"aerator.{each.name}.rating": 0.9 * each.rating for each in installed.rivers[0].aerators},
        {f"{key}.scale": 1.1 for key in (*loads, "source.works.cod", "source.works.nh4")},
    ]
    found = [share_in_town(run(installed.replace(changes))) for changes in trials]
    stated = [each.values["share"].values["share"] for each in said["design.trials"]["trials"]]
    assert found[0] >= 0.95
    assert stated == pytest.approx(found, abs=0.005)

    hours = dict(zip(plain["station"], (plain["station_do"] < 4).mean(axis=0) * 96, strict=True))
    named = {m.values["station"]: m.values["hours"] for m in answer.detail if m.code == "design.station_fails"}
    assert named == pytest.approx({name: each for name, each in hours.items() if each > 0.05 * 96}, abs=1)


def test_no_unit_is_idle_and_the_station_below_the_protected_reaches_is_named():
    result = wasp1d.design(IDLE_AERATOR)
    [named] = [each.values for each in verdict(result).detail if each.code == "design.station_fails"]
    case = wasp1d.load(IDLE_AERATOR, json.loads(result.attrs["changes"]))
    plain = run(case.replace({"station.control.every": "1 min"}))
    assert plain["aerator_hours"].sum(axis=0).min() > 0
    assert (named["station"], named["total"]) == ("control", 2208)
    assert named["hours"] == pytest.approx(2208 * (plain["station_do"] < 2).mean(), rel=0.01)


def test_figures_from_a_sample_of_days_say_so(monkeypatch):
    monkeypatch.setattr(study, "COSTLY_RUN", 0)
    case = seeded(2)
    result = wasp1d.design(case)
    loaded = with_setback(case.replace(json.loads(result.attrs["changes"])), "load")
    assert result["trial_compliance"].sel(trial="load") == pytest.approx(share_in_town(run(loaded)), abs=0.03)
    assert "about" in in_words(verdict(result).detail)
