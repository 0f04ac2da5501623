"""Allowed loads of what a laboratory measures, and of several pollutants in one study."""

import json

import numpy as np
import pandas as pd
import pytest
from rivers import DAY, fixed, river, series

import wasp1d
from wasp1d.reporting.capacity import tables, text

HEADWATER = {"flow": 4, "cod": 10, "nh4": 0.2, "tn": 0.8, "tp": 0.1, "do": 8}
WORKS = {"name": "works", "at": 2000, "flow": 1, "cod": 200, "nh4": 10, "tn": 15, "tp": 2, "do": 4}
STILL = {"cod_decay": 0, "nitrification": 0, "denitrification": 0, "n_mineralization": 0}


def town(capacity, works=None, **sections):
    parts = {"headwater": HEADWATER, "source": [WORKS | (works or {})], "station": [{"name": "bridge", "at": 18000}]}
    return wasp1d.load(river(cell_length=2000, capacity=capacity, **parts | sections))


def study(case):
    return wasp1d.capacity(case, grid_check=False, workers=1)


def discharged(case, result):
    return wasp1d.simulate(case.replace(json.loads(result.attrs["changes"])))


def mixing(limit, above):
    return 86.4 * (5 * limit - 4 * above)


@pytest.mark.parametrize("kinetics", [{}, {"model": "srwqm1"}])
@pytest.mark.parametrize("works", [{}, {"po4": 1.5}, {"tp": series([0, 2 * DAY], [1.8, 3])}])
def test_the_allowed_load_of_tp_is_that_of_the_mixing_formula(works, kinetics):
    asked = {"state": "tp", "limits": {"bridge": "IV"}, "condition": "steady"}
    case = town(asked, {"cod": 50} | works, kinetics=kinetics)
    result = study(case)
    assert result["allowed"].item() == pytest.approx(mixing(0.3, 0.1), rel=1e-3)
    assert discharged(case, result)["station_tp"][-1].item() == pytest.approx(0.3, rel=1e-3)


def test_several_pollutants_each_have_their_own_formula_and_class():
    case = town({"state": ["cod", "nh4", "tp"]}, kinetics=STILL, target_class="IV")
    result = study(case)
    expected = {"cod": mixing(30, 10), "nh4": mixing(1.5, 0.2), "tp": mixing(0.3, 0.1)}
    for name in ("allowed", "allowed_by_state"):
        assert result[name].sel(source="works").to_series().to_dict() == pytest.approx(expected, rel=1e-3)
    run = discharged(case, result).isel(station_time=-1, station=0)
    assert [run[f"station_{name}"].item() for name in expected] == pytest.approx([30, 1.5, 0.3], rel=1e-3)
    assert run["station_no3"].item() == pytest.approx((4 * 0.4 + 10 / 3) / 5)  # the rest of its nitrogen stays
    rows = tables.files(result)["capacity.csv"].set_index("state")
    assert rows["allowed"].to_dict() == pytest.approx(expected, rel=1e-3)
    assert rows["allowed_concentration"].tolist() == pytest.approx([110, 6.7, 1.1], rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_allowed_loads_keep_every_limit_together(seed):
    """Less oxygen slows nitrification, less COD slows denitrification, and organic nitrogen becomes ammonium."""
    random = np.random.default_rng(seed)
    limits = {"cod": random.uniform(10, 45), "nh4": random.uniform(0.5, 2), "tn": random.uniform(1.5, 6), "tp": 0.2}
    rates = {"cod_decay": 0.6, "nitrification": 1, "denitrification": 1, "n_mineralization": 0.3, "reaeration": 1}
    rising = {"cod": 40, "tn": series([0, 2 * DAY], [12, 18]), "nh4": series([0, DAY], [8, 10], between="step")}
    asked = {"state": list(limits), "limits": {"bridge": limits}}
    case = town(asked, rising if seed % 2 else {"cod": 40}, kinetics=rates)
    result = study(case)
    run = discharged(case.replace({"time.output_every": "10 min"}), result)  # a peak may fall between two hours
    reached = {name: run[f"station_{name}"].max().item() for name in limits}
    assert all(reached[name] < 1.002 * limit for name, limit in limits.items())
    assert result["with_allowed"].isel(control=0).values == pytest.approx(list(reached.values()), rel=2e-3)
    assert reached["tp"] == pytest.approx(0.2, rel=1e-3)
    allowed = result["allowed"].sel(source="works").to_series()
    allowed["nh4"] = min(allowed["nh4"], allowed["tn"])
    brought = run["budget"].sel(term="source: works", state=list(limits)) / 2  # kg/d
    assert brought.values == pytest.approx(allowed.values, rel=1e-3)


@pytest.mark.parametrize("given", [{"cod": 60}, {"bod5": 25}, {"cod": 60, "bod5": 25}, {"cod": 0}])
def test_bod5_leaves_out_the_cod_that_never_degrades(given):
    kinetics = STILL | {"cod_residual": 10, "bod5_ratio": 0.5}
    works = {"name": "works", "at": 2000, "flow": 1, "do": 4} | given
    case = town({"state": "bod5", "along": 4}, source=[works], kinetics=kinetics, headwater=HEADWATER | {"cod": 14})
    result = study(case)
    assert result["allowed"].item() == pytest.approx(mixing(4, 2), rel=1e-3)
    assert discharged(case, result)["bod5"].max().item() == pytest.approx(4, rel=1e-3)


def test_a_month_in_which_the_laboratory_has_more_ammonium_than_nitrogen():
    record = {"nh4": {"monthly": [10] * 6 + [15.5] * 6}, "tn": {"monthly": [15] * 12}}
    record["tn"]["monthly"][0] = 16
    asked = {"state": "tn", "limits": {"bridge": 2}, "condition": "monthly"}
    result = study(town(asked, record, days=61, kinetics=STILL))
    assert result["load_by_month"].values.ravel() == pytest.approx([86.4 * 15, 86.4 * 15.5])
    assert result["allowed_by_month"].values.ravel() == pytest.approx([mixing(2, 0.8)] * 2, rel=1e-3)


def test_a_limit_on_chlorophyll_is_in_its_own_unit():
    lit = {"temperature": 20, "light": 0}
    kinetics = {"algae_respiration": 0, "algae_death": 0}
    asked = {"state": "chlorophyll", "limits": {"bridge": "0.01 mg/L"}}
    result = study(town(asked, {"chlorophyll": 100}, environment=lit, kinetics=kinetics))
    assert (result["limit"].item(), result["limit"].attrs["units"]) == (10, "ug L-1")
    assert result["allowed"].item() == pytest.approx(mixing(0.01, 0), rel=1e-3)
    assert "µg/L" in tables.limit_table(result).headers[1]


def test_the_command_writes_one_table_month_by_month(command, tmp_path):
    asked = {"state": ["nh4", "tp"], "limits": {"bridge": {"nh4": 1.5}}, "along": {"tp": "IV"}, "condition": "monthly"}
    flow = {"monthly": [4] * 6 + [2] * 6, "between": "step"}
    case = town(asked, days=61, kinetics=STILL, headwater=HEADWATER | {"flow": flow}, reach=[fixed()])
    (tmp_path / "town.toml").write_text(case.resolved(), encoding="utf-8")
    status, out, _ = command("capacity", "town.toml", "-o", "out", "--no-grid-check")
    assert status == 0 and "Pollutant" in out
    months = pd.read_csv(tmp_path / "out" / "months.csv").set_index(["state", "month"])["allowed"]
    assert months["tp"].to_dict() == pytest.approx({6: 86.4 * 1.1, 7: 86.4 * 0.7}, rel=1e-3)
    limits = pd.read_csv(tmp_path / "out" / "limits.csv")
    assert limits[["state", "control"]].values.tolist() == [["nh4", "bridge"], ["tp", "along river"]]
    run = wasp1d.simulate(tmp_path / "out" / "allowed.toml")
    assert [run[name].max().item() for name in ("station_nh4", "tp")] == pytest.approx([1.5, 0.3], rel=1e-3)
    assert command("report", "out/capacity.nc", "-o", "again.html")[0] == 0


def test_the_answer_has_the_load_of_each():
    (said,) = map(str, text.answer(study(town({"state": ["nh4", "tp"], "along": "IV"}, kinetics=STILL))).text)
    assert "579 kg/d of NH4-N (against 864 kg/d now" in said and "95.0 kg/d of Total P" in said


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"state": ["cod", "tp"], "limits": {"bridge": 1}}, "cannot serve cod and tp alike"),
        ({"state": ["cod", "tp"], "along": 1}, "cannot serve cod and tp alike"),
        ({"state": ["cod", "tp"], "along": "IV", "bounds": {"works": [1, 2]}}, "cannot serve cod and tp alike"),
        ({"state": ["cod", "tp"], "limits": {"bridge": {"cod": 30}}}, "has no limit on tp"),
        ({"state": ["cod", "tp"], "limits": {"bridge": {"cod": 30, "tp": 1, "tn": 1}}}, '"tn" is not one of'),
        ({"state": ["cod", "no3"], "along": "IV"}, "sets no limit on no3"),
        ({"state": ["cod", "do"], "along": "IV"}, "study it alone"),
        ({"state": [], "along": "IV"}, "expected a name, or a list"),
    ],
)
def test_mistakes(asked, words):
    with pytest.raises(wasp1d.InputError, match=words):
        town(asked)
