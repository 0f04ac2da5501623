"""The page of a run, and what its figures are made from."""

from datetime import date

import numpy as np
import pytest

import wasp1d
from wasp1d.reporting.common import river_plots, traces
from wasp1d.reporting.common.course import Course
from wasp1d.reporting.reports import page_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

NAME = "河段 $x$ <script>"
BARE = {"time": {"start": date(2020, 1, 1), "end": date(2020, 1, 5)}, "kinetics": {"model": "none"}}
TANK = {"name": NAME, "length": 100, "channel": "fixed", "width": 5, "depth": 1, "dispersion": 0, "cells": 1}
BAY = {"name": NAME, "volume": 1e6, "half_exchange": "1 d", "load": {"染料": 100}}
SEEN = {"染料": {"times": [date(2020, 1, 2)], "values": [0.1]}}


@pytest.fixture(scope="module")
def run():
    return wasp1d.simulate(wasp1d.load("sluice-river").replace({"time.end": date(2021, 6, 9)}))


def test_a_course_runs_from_a_tributary_to_the_outlet(run):
    course = Course.of(run, "east brook")
    assert course.edges[-1] == pytest.approx(4 + 28 - 12.5)
    assert list(run.flows_into.values[course.cells]) == [*course.cells[1:], -1]
    places = {feature.name: (feature.at, feature.to) for feature in course.features}
    assert (places["park weir"], places["park pool"]) == ((7.5, None), (4, 7.5))
    assert not {"town sluice", "town pool", "east brook"} & set(places)
    with pytest.raises(wasp1d.InputError, match="east brook"):
        Course.of(run, "east brok")


def test_binning_in_blocks_keeps_every_extreme(run, monkeypatch):
    monkeypatch.setattr(traces, "MOST_ROWS", 13)
    monkeypatch.setattr(traces, "BLOCK", 1500)
    trace, values = traces.in_cells(run, "do", np.array([3, 40])), run.do.values[:, [3, 40]].reshape(13, 5, 2)
    assert np.allclose([trace.low, trace.mean, trace.high], [values.min(1), values.mean(1), values.max(1)])


def test_a_very_long_run_is_drawn_from_its_monthly_statistics(monkeypatch):
    long = wasp1d.simulate(wasp1d.load("town-river").replace({"time.end": date(2014, 1, 1)}))
    monkeypatch.setattr(traces, "MOST_READ", 1000)
    long["do"][:] = np.nan
    assert np.array_equal(traces.over_cells(long, "do", np.array([7])).low, long.do_min.values[:, 7])


def test_figures_take_several_runs(run):
    runs = {"as it is": run, "_改善 $a$": run}
    for drawing in (river_plots.profiles(runs, ["do"]), river_plots.time_series(runs, ["do"], "town bridge")):
        svg = drawing.svg()
        assert all(f">{name}<" in svg for name in runs)


def test_the_page_of_a_network(run, tmp_path):
    html = wasp1d.report(run, tmp_path / "page.html", river="east brook").read_text(encoding="utf-8")
    assert f"DO is lowest at {float(run.do_min.min()):.2f} mg/L" in html
    assert all(words in html for words in ("headwater of east brook (km)", "sluice: farm sluice", "residual"))


@pytest.mark.parametrize(
    "case",
    [
        BARE | {"reach": [TANK], "headwater": {"flow": 1}},
        BARE | {"tracer": [{"name": "染料"}], "reach": [TANK], "headwater": {"flow": 0}, "initial": {"染料": 1}},
        BARE
        | {"tracer": [{"name": "染料"}], "basin": [BAY, BAY | {"name": "inner", "into": NAME}]}
        | {"station": [{"name": "sea", "basins": [NAME], "observed": SEEN}]},
    ],
    ids=["no states", "closed tank", "basins"],
)
def test_odd_cases_are_described_and_drawn_with_names_as_text(case, tmp_path):
    assert NAME in str(wasp1d.check(case))
    html = wasp1d.report(wasp1d.simulate(case), tmp_path / "page.html").read_text(encoding="utf-8")
    assert "河段 $x$ &lt;script&gt;" in html
    assert NAME not in html


def test_what_is_not_a_whole_result_is_refused(run, tmp_path):
    parts = [run.isel(time=slice(9)), run.isel(cell=slice(9)), run.isel(cell=3), run[["do"]], run.drop_attrs()]
    for broken in (*parts, run.assign_attrs(kind="page"), run.assign_attrs(kind="a.b")):
        with pytest.raises(wasp1d.InputError):
            wasp1d.report(broken, tmp_path / "page.html")
    assert not list(tmp_path.iterdir())


def test_a_station_has_one_colour_in_all_figures():
    figures = page_of(wasp1d.simulate(wasp1d.load("urban-river", {"grid.cell_length": 600}))).figures()
    drawn = [figure.drawing.draw() for figure in (figures[0], figures[-1])]
    first, last = (
        {line.get_label(): line.get_color() for line in each.axes[0].lines if line.get_label() in ("东关桥", "入江口")}
        for each in drawn
    )
    assert first == last and len(set(first.values())) == 2
