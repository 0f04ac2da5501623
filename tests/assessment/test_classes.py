"""Classes, against hand calculations and the printed standards."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from rivers import fixed

import wasp1d
from wasp1d.assessment.classes import grades
from wasp1d.assessment.verdict import target_verdict
from wasp1d.reporting.run.files import tables

CASES = Path(__file__).parent / "cases"


def whole_run(run):
    table = tables(run)["classes.csv"]
    return table[table.month == ""].set_index("state")


def flume(water, end="2020-03-01", **keys):
    """So short that it has its headwater's quality."""
    case = {"time": {"start": "2020-01-01", "end": end}, "environment": {"temperature": 20}}
    case |= {"reach": [fixed("r", 1, cells=1)], "headwater": {"flow": 50, "do": 8} | water}
    return wasp1d.simulate(case | keys)


def monthly(*values):
    return {"monthly": [*values, *[values[-1]] * (12 - len(values))], "between": "step"}


def test_floods_do_not_decide_a_class(command):
    status, printed, _ = command("run", CASES / "class_mean.toml", "--tables", "out", "--no-grid-check")
    table = pd.read_csv("out/classes.csv")
    assert (status, list(table)[:5]) == (0, ["station", "month", "state", "mean", "class"])
    nh4 = table[table.state == "nh4"]
    flows = np.array([0.3, 0.3, 0.3, 0.4, 0.6, 6, 12, 10, 3, 0.5, 0.3, 0.3])
    mixed = (0.3 * flows + 7 * 0.3) / (flows + 0.3)
    np.testing.assert_allclose(nh4[nh4.month.notna()]["mean"], mixed, rtol=0.025)  # a little nitrifies
    (year,) = nh4[nh4.month.isna()].itertuples(index=False)
    assert (round(year.mean, 2), year[4]) == (2.40, "worse than V")
    assert "at mid is worse than class V of GB 3838-2002 (NH4-N 2.40 mg/L)" in " ".join(printed.split())

    series, means = pd.read_csv("out/stations.csv"), pd.read_csv("out/monthly.csv")
    assert (len(series), list(means.month[:2])) == (366, ["2023-01", "2023-02"])
    np.testing.assert_allclose(means.flow, flows + 0.3, rtol=0.03)
    budget = pd.read_csv("out/budget.csv").set_index(["state", "term"]).kg
    assert budget["nh4", "source: works"] == pytest.approx(7 * 0.3 * 86.4 * 365)
    assert Path("out/report.html").is_file()


def test_tables_replace_their_own_and_never_a_users(command):
    arguments = ("run", CASES / "lake.toml", "--tables", "out")
    assert [command(*arguments)[0] for _ in range(2)] == [0, 0]
    Path("out/monthly.csv").write_text("month,flow\n1,2\n", encoding="utf-8")
    Path("run.nc").unlink()
    status, _, notes = command(*arguments)
    assert (status > 0, "monthly.csv" in notes, Path("run.nc").exists()) == (True, True, False)


def test_ultimate_demand_is_graded_as_bod5():
    found = whole_run(wasp1d.simulate(CASES / "ultimate_bod.toml"))
    days = 2750 * 30 / 10 / 86400
    assert found["mean"]["bod5"] == pytest.approx(0.68 * 8 * np.exp(-0.2 * days), rel=2e-3)
    assert (found["class"]["bod5"], "cod" in found.index) == ("IV", False)


def test_a_basin_is_a_lake():
    found = whole_run(wasp1d.simulate(CASES / "lake.toml"))
    assert list(found["mean"][["tp", "tn"]]) == pytest.approx([0.15, 3], rel=2e-3)
    assert list(found["class"][["tp", "tn"]]) == ["V", "worse than V"]
    flushing = 1e9 * np.log(2) / 365.25 / 1000  # kg/d for each mg/L
    assert wasp1d.capacity(CASES / "lake.toml")["allowed"].item() == pytest.approx(0.05 * flushing, rel=2e-3)
    as_river = whole_run(wasp1d.simulate(wasp1d.load(CASES / "lake.toml", {"basin.lake.lake": False})))
    assert as_river["class"].to_dict() == {"tp": "III"}


@pytest.mark.parametrize(
    ("water", "keys", "expected"),
    [
        ({}, {}, {"cod"}),
        ({"tn": 3}, {}, {"cod", "nh4"}),
        ({"tn": 3}, {"aeration": {"limits": {"tn": "V"}}}, {"cod", "nh4", "tn"}),
        ({"tn": 3}, {"reach": [fixed("r", 1, cells=1, lake=True)]}, {"cod", "nh4", "tn"}),
        ({"nh4": 1}, {"reach": [fixed("r", 1, cells=1, lake=True)]}, {"cod", "nh4"}),
        ({}, {"cod_basis": "bod"}, {"cod"}),
        ({}, {"aeration": {"limits": {"bod5": 6}}, "kinetics": {"bod5_ratio": 0.3}}, {"cod", "bod5"}),
    ],
)
def test_what_is_graded(water, keys, expected):
    (found,) = grades(flume({"cod": 10} | water, "2020-01-02", **keys))
    assert set(found.means) - {"do"} == expected


def test_each_year_is_the_mean_of_its_months():
    cod = {"times": ["2020-01-01", "2020-02-01", "2021-01-01", "2021-02-01"], "values": [76, 16, 50, 10]}
    table = tables(flume({"cod": cod | {"between": "step"}}, "2021-03-01"))["classes.csv"].set_index(["state", "month"])
    assert list(table.loc["cod"].loc[["2020-06", "2021-02"], "year_mean"]) == pytest.approx([21, 30], rel=1e-3)
    assert list(table.loc["cod"].loc[["2020-06", "2021-02"], "class"]) == ["III", "I"]
    assert table.loc["cod"].loc["", "mean"] == pytest.approx((21 * 12 + 60) / 14, rel=1e-3)


def test_black_and_odorous_water_by_either_indicator():
    water = {"do": monthly(2.1, 1.9, 0.15, 5, 5, 5), "nh4": monthly(1, 1, 1, 7.9, 8.1, 15.1)}
    table = tables(flume(water, "2020-07-01"))["classes.csv"]
    found = table[(table.state == "black_odorous") & (table.month != "")]["class"]
    assert list(found) == ["none", "mild", "severe", "none", "mild", "severe"]


def test_a_reach_with_a_target_and_no_station_is_judged_at_its_end():
    reaches = [fixed("upper", 1, cells=1, target_class="II"), fixed("lower", 1, cells=1)]
    keys = {"reach": reaches, "station": [{"name": "s", "at": 2}], "target_class": "IV"}
    found = target_verdict(flume({"cod": monthly(10, 25), "nh4": monthly(0.4, 0.6)}, **keys))
    assert (found.met, str(found.text)) == (False, "The target class (II) is not met at the end of upper.")
    assert [str(each) for each in found.details[:3]] == [
        "Class II is missed at the end of upper in February 2020.",
        "COD decides, with 25.0 mg/L in February 2020 against a limit of 15.",
        "The limit is also missed by NH4-N.",
    ]
    assert "The target is met in every month at s." in map(str, found.details)


def test_the_target_follows_a_studys_own_answer(command):
    settings = ("--set", "target_class=III", "--set", "capacity.along=none")
    status, printed, _ = command("capacity", CASES / "lake.toml", *settings)
    opening = "As the case is given: The target class (III) is not met at centre."
    assert (status, printed.split("\n\n")[1].splitlines()[0]) == (0, opening)  # after the study's own answer
    page = Path("capacity/report.html").read_text(encoding="utf-8")
    assert page.split('<p class="finding">')[2].startswith(opening)
