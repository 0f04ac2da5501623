"""The page takes what it shows from the result's data, not from a name or a description."""

import pytest

import wasp1d
from wasp1d.reporting.capacity.page import page


def river(station, **capacity):
    return {
        "time": {"start": "2020-01-01", "end": "2020-01-03"},
        "kinetics": {"model": "none"},
        "tracer": [{"name": "dye"}],
        "reach": [{"name": "r", "length": 2000, "channel": "fixed", "width": 20, "depth": 1, "dispersion": 0}],
        "headwater": {"flow": 5, "dye": 0.5},
        "source": [{"name": "works", "at": 500, "load": {"dye": 800}}],
        "station": [{"name": station, "at": 1500}],
        "capacity": {"state": "dye", "limits": {station: 1.0}} | capacity,
    }


@pytest.mark.parametrize(
    ("asked", "caption"),
    [({}, "The steady dye"), ({"condition": "dynamic"}, "The highest dye"), ({"statistic": "mean"}, "The mean dye")],
)
def test_the_caption_says_which_profile_is_drawn(asked, caption):
    result = wasp1d.capacity(river("bridge", **asked))
    result["profile_allowed"].attrs["long_name"] = "any other words"
    assert f"{caption} along the river" in page(result).html()


def test_only_a_station_gets_a_mark_whatever_its_name():
    assert "limit at a station" in page(wasp1d.capacity(river("along the quay"))).html()
    assert "limit at a station" not in page(wasp1d.capacity(river("bridge", limits={}, along=1.0))).html()


def test_a_monthly_condition_has_its_own_section():
    html = page(wasp1d.capacity(river("bridge", condition="monthly"))).html()
    assert "Month by month" in html and "the inputs as given, the tightest month" in html


def test_a_month_that_allows_less_than_the_tightest_is_named():
    # January allows 86.4 x 5 x 0.5 = 216 kg/d of 800, and February 86.4 x 4 x 0.5 = 173 of 200.
    case = river("bridge", condition="monthly") | {"time": {"start": "2020-01-01", "end": "2020-03-01"}}
    case["headwater"]["flow"] = {"monthly": [5, 4] + [5] * 10, "between": "step"}
    case["source"][0]["load"] = {"dye": {"monthly": [800, 200] + [800] * 10, "between": "step"}}
    html = page(wasp1d.capacity(case, grid_check=False)).html()
    assert "may discharge 216 kg/d" in html and "Other months allow less: 173 kg/d of dye in February." in html


def test_several_pollutants_share_one_sentence():
    case = river("bridge", state=["dye", "salt"], limits={"bridge": {"dye": 1.0, "salt": 2.0}})
    case["tracer"].append({"name": "salt"})
    case["source"][0]["load"]["salt"] = 432
    html = page(wasp1d.capacity(case, grid_check=False)).html()
    assert html.count("The outfalls may discharge") == html.count("Design condition") == 1
    assert "216 kg/d of dye (against 800 kg/d now: a cut of 73.0%) and 864 kg/d of salt" in html


def test_a_case_without_a_title_gets_one_in_the_readers_language(tmp_path):
    path = wasp1d.report(wasp1d.capacity(river("bridge"), grid_check=False), tmp_path / "r.html", language="zh")
    assert "<h1>水质模拟报告</h1>" in path.read_text(encoding="utf-8")


def test_a_tributary_with_a_limit_gets_its_own_profile():
    case = river("bridge")
    brook = {"name": "brook", "at": 1000, "headwater": {"flow": 1}, "station": [{"name": "ford", "at": 900}]}
    case["tributary"] = [brook | {"reach": [case["reach"][0] | {"name": "b"}]}]
    assert "along &#34;brook&#34;" not in page(wasp1d.capacity(case, grid_check=False)).html()
    case["capacity"]["limits"]["ford"] = 1.0
    assert "The steady dye along &#34;brook&#34;" in page(wasp1d.capacity(case, grid_check=False)).html()
