"""The bundled canals show what their README says, and `check` and the report draw them."""

import re
import tomllib

import pytest

import wasp1d
from tests.rivers import imbalance
from tests.test_docs import blocks
from wasp1d import cli
from wasp1d.reporting.channels.page import water_of
from wasp1d.reporting.reports import page_of
from wasp1d.results.features import read_layout
from wasp1d.results.stops import stops


@pytest.fixture(scope="module")
def run():
    return wasp1d.simulate("tidal-canals")


def test_the_tide_turns_the_river_and_not_the_gate(run):
    town = run.isel(cell=(run.reach == "town").values)
    assert not run.attrs["warnings"] and imbalance(run) < 1e-9
    assert run.station_flow.sel(station="road bridge").min() < -10
    assert town.flow[:, 0].min() < -1 and town.flow[:, -1].min() >= 0
    assert town.do_mean[0, -5:].max() < 2 < town.do_mean[0, :10].min()


def test_the_works_reach_the_bridge_above_them(run):
    clean = wasp1d.simulate(wasp1d.load("tidal-canals", {"source.sewage works.nh4": 0}))
    bridge = (run.station_nh4 - clean.station_nh4).sel(station="road bridge")
    assert bridge.max() > 0.05


def test_the_report_draws_the_loop_the_profiles_and_the_sections(run):
    found = stops(read_layout(run.attrs), water_of(run))
    order = [stop.text for stop in found if stop.kind in ("branch", "headwater", "gate", "pump", "pump discharge")]
    assert order == [
        "headwater",
        "pump: flushing pump",
        "branch: town canal",
        "town canal, from main river at 2 km",
        "headwater of market creek",
        "pump discharge: flushing pump",
        "gate: tide gate",
    ]
    assert [bool(stop.swing) for stop in found if stop.kind == "gate"] == [False] and found[-1].swing[0] < -20
    heads = {stop.text: (stop.flow, stop.swing) for stop in found if stop.kind == "headwater"}
    assert heads["headwater"] == (5, None) and heads["headwater of market creek"] == (0, None)  # as the case has them
    figures = {figure.caption: figure.drawing for figure in page_of(run).figures()}
    for words, shown in [
        ("direction", "tide gate"),
        ('profile of "main river"', "negative upstream"),
        ("10 of 10", "K9+000"),
    ]:
        assert shown in next(drawing for caption, drawing in figures.items() if words in caption).svg()


def test_check_gives_the_range_of_the_tide_and_writes_its_page(tmp_path, capsys):
    with pytest.raises(SystemExit) as stop:
        cli.main(["check", "tidal-canals", "-o", str(tmp_path / "check.html")])
    printed = capsys.readouterr().out
    low, high = map(float, re.findall(r"level (\S+) to (\S+) m\n", printed)[1])
    assert (stop.value.code, low, high) == (0, pytest.approx(-0.2, abs=0.02), pytest.approx(1.2, abs=0.06))
    assert 'Long profile of "town canal"' in printed and "Warnings" not in printed
    assert "Surveyed sections" in (tmp_path / "check.html").read_text(encoding="utf-8")


def test_the_pieces_in_the_manual_make_a_case():
    found = wasp1d.check(tomllib.loads("\n".join(blocks("docs/tides.md", "toml"))))
    assert "gate: tide gate" in found.description and not found.warnings
