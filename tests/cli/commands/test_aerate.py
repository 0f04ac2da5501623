"""`wasp1d aerate` as a user runs it, against the reference cases."""

import re

import pandas as pd
import pytest
from pytest import approx
from support import reference, shared

from wasp1d.cli import main
from wasp1d.reporting.aeration.page import page
from wasp1d.reporting.reports import page_of
from wasp1d.results.reading import open_result


def aerate(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(["aerate", *map(str, arguments)])
    return stop.value.code


def test_the_town_river_agrees_with_another_solver(tmp_path, capsys):
    folder = reference("town_river")
    assert aerate(folder / "case.toml", "-o", tmp_path) == 0
    ours, expected = pd.read_csv(tmp_path / "comparison.csv"), pd.read_csv(folder / "expected.csv")
    assert list(ours)[:10] == ["scenario", *expected]
    pd.testing.assert_frame_equal(ours[["target", "season"]], expected[["target", "season"]])
    limits = {"cod": {"rel": 0.003}, "nh4": {"rel": 0.003}, "no3": {"rel": 0.003}, "do": {"abs": 0.02}}
    limits |= {"cod_removal": {"abs": 0.1}, "nh4_removal": {"abs": 0.1}, "oxygen_supplied": {"rel": 0.02}}
    for name, limit in limits.items():
        assert ours[name].values == approx(expected[name].values, **limit), name
    for name in ("monthly.csv", "along.csv"):
        parts = pd.read_csv(tmp_path / name).groupby("scenario", sort=False)["oxygen_supplied"].sum()
        assert parts.values == approx(ours["oxygen_supplied"].values)
    printed = capsys.readouterr().out
    assert 'Hold DO at 4 mg/L in the reach "town" from June to August' in printed
    assert max(map(len, printed.splitlines())) <= 80


def test_a_river_with_nothing_to_remove_gets_no_made_up_ranking(tmp_path, capsys):
    assert aerate(shared("reference/roanoke/case.toml"), "-o", tmp_path) == 0
    ours = pd.read_csv(tmp_path / "comparison.csv")
    assert (ours["oxygen_supplied"] > 0).tolist() == [False, False, True]  # DO falls below 6, and never below 5
    assert ours["do"][2] > ours["do"][0]
    printed = capsys.readouterr().out
    assert "No scenario is recommended" in printed
    assert not re.search(r"\bnan\b", printed + (tmp_path / "report.html").read_text("utf-8"))


def test_a_slight_benefit_is_called_slight(tmp_path, capsys):
    settings = ["--set", "grid.cell_length=500", "--set", "aeration.targets=[4]", "--set", "time.end=2012-02-01"]
    seasons = ["--set", "aeration.seasons=none", "--set", "aeration.design_temperatures=none"]
    assert aerate("town-river", "-o", tmp_path, *settings, *seasons) == 0
    assert pd.read_csv(tmp_path / "comparison.csv")["benefit"].max() < 1
    assert "No scenario's benefit reaches 1%" in " ".join(capsys.readouterr().out.split())


def test_the_page_can_follow_a_tributary(tmp_path):
    assert aerate("sluice-river", "-o", tmp_path, "--set", "grid.cell_length=1000") == 0
    with open_result(tmp_path / "scenarios.nc") as stored:
        assert "headwater of east brook (km)" in page(stored, river="east brook").html()


def test_the_page_comes_from_the_file_alone_and_keeps_names_as_text(tmp_path):
    name = "=<b>河 $x$"
    scenario = f'scenario=[{{name="{name}", set={{"aerator.jet"={{at=500, to=900, rating=90}}}}}}]'
    settings = ["grid.cell_length=500", "aeration.targets=[4]", "aeration.limits.do=1", scenario]
    assert aerate("town-river", "-o", tmp_path, *(part for each in settings for part in ("--set", each))) == 0
    html = (tmp_path / "report.html").read_text("utf-8")
    assert "=&lt;b&gt;河 $x$" in html
    assert "<b>河" not in html
    assert "Where the aerators stand" in html
    assert pd.read_csv(tmp_path / "comparison.csv")["scenario"].iloc[-1] == f"'{name}"
    with open_result(tmp_path / "scenarios.nc") as stored:
        assert page_of(stored).html() == html
