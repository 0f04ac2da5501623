from math import exp, sqrt

import numpy as np
import pytest

import wasp1d
from wasp1d import InputError

SPEED = 0.25 * 86400  # m/d
FLOW = 5 * 86.4  # kg/d at 1 mg/L


def left(start, end):
    return exp(-(end - start) / SPEED)


ROOM = FLOW * (1 - 0.5 * left(0, 18_000))  # kg/d at the last station
UPPER, LOWER = left(2000, 18_000), left(12_000, 18_000)


@pytest.mark.parametrize("dispersion", [0, 100])
def test_one_outfall_matches_the_closed_form(river, dispersion):
    changes = {
        "source.lower": None,
        "source.upper.at": 6000,
        "reach.r.length": 26_000,
        "reach.r.dispersion": dispersion,
    }
    case = river(changes)
    root = sqrt(1 + 4 * dispersion * 86400 / SPEED**2)
    per_metre = 2 / (SPEED * (1 + root))
    background = 0.5 * 2 / (1 + root) * exp(-per_metre * 18_000)
    expected = (1 - background) * FLOW * root / exp(-per_metre * 12_000)

    result = wasp1d.capacity(case)

    assert result["allowed"].item() == pytest.approx(expected, rel=0.005)
    assert result["cut"].item() == pytest.approx(800 - result["allowed"].item())
    run = wasp1d.simulate(case.replace({"source.upper.load.dye": result["allowed"].item()}))
    assert run["station_dye"].sel(station="end").values == pytest.approx(1.0, rel=0.005)


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ({}, np.array([800, 400]) * ROOM / (800 * UPPER + 400 * LOWER)),
        ({"share": "largest"}, [ROOM / UPPER, 0]),
        ({"share": "largest", "bounds": {"upper": [0, "0.3 t/d"]}}, [300, (ROOM - 300 * UPPER) / LOWER]),
        ({"share": "downstream first"}, [(ROOM - 400 * LOWER) / UPPER, 400]),
        ({"fixed": "upper", "limits": {"end": 2}}, [800, (ROOM + FLOW - 800 * UPPER) / LOWER]),
        ({"bounds": {"lower": [350, float("inf")]}}, [(ROOM - 350 * LOWER) / UPPER, 350]),
        ({"margin": 0.1}, 0.9 * np.array([800, 400]) * ROOM / (800 * UPPER + 400 * LOWER)),
    ],
)
def test_shares_match_superposition(river, asked, expected):
    assert wasp1d.capacity(river(**asked))["allowed"].values == pytest.approx(expected, abs=0.005 * ROOM / UPPER)


def test_largest_total_fills_both_control_units(river):
    result = wasp1d.capacity(river(share="largest", limits={"middle": 1.0, "end": 1.0}))
    upper = FLOW * (1 - 0.5 * left(0, 10_000)) / left(2000, 10_000)
    assert result["allowed"].values == pytest.approx([upper, (ROOM - upper * UPPER) / LOWER], rel=0.01)
    assert list(result["unit"].values) == ["middle", "end"]
    assert list(result["verdict"].values) == ["binding", "binding"]


def test_equal_concentration_counts_flow_and_load(river, verified):
    water = {"source.upper.flow": 0.2, "source.upper.dye": 10, "source.lower.flow": 0.6, "source.lower.load": None}
    case = river(water, share="concentration")
    result = wasp1d.capacity(case)
    assert result["load"].values == pytest.approx([800 + 0.2 * 10 * 86.4, 0])
    assert result["allowed"].values[1] == pytest.approx(3 * result["allowed"].values[0])
    assert verified(case, result)["station_dye"].sel(station="end").values == pytest.approx(1, rel=1e-3)
    with pytest.raises(InputError, match="none comes from upper and lower"):
        wasp1d.capacity(river(share="concentration"))


@pytest.mark.parametrize("share", ["proportional", "downstream first"])
def test_spare_capacity_is_no_cut(river, share):
    result = wasp1d.capacity(river(limits={"end": 5}, share=share))
    assert not result["cut"].any()
    assert (result["allowed"] - result["spare"]).values == pytest.approx([800, 400])
    assert result["with_allowed"].item() == pytest.approx(5, rel=1e-3)


def test_a_planned_outfall_gets_the_whole_capacity(river):
    result = wasp1d.capacity(river({"source.lower": None, "source.upper.load.dye": 0}))
    assert result["allowed"].item() == pytest.approx(ROOM / UPPER, rel=0.005)


def test_an_outfall_below_every_limit_keeps_its_load(river):
    result = wasp1d.capacity(river(limits={"middle": 1.0}))
    assert result["allowed"].sel(source="lower") == 400
    assert "No limit lies downstream of lower" in result.attrs["warnings"]


@pytest.mark.parametrize("share", ["proportional", "largest", "downstream first"])
def test_a_river_that_arrives_over_the_limit_allows_nothing_there(river, share):
    result = wasp1d.capacity(river({"headwater.dye": 2}, limits={"middle": 1.0, "end": 1.0}, share=share))
    assert result["allowed"].values == pytest.approx([0, FLOW * (1 - 2 * left(0, 18_000)) / LOWER], rel=0.01)
    assert list(result["verdict"].values) == ["over", "binding"]
    assert "The headwater of the main river (2 mg/L) already breaks the limit" in result.attrs["warnings"]


def test_tributary_withdrawal_and_mixing_length(river):
    creek = {
        "at": 15_000,
        "headwater": {"flow": 1},
        "reach": [{"name": "c", "length": 1000, "channel": "fixed", "width": 4, "depth": 1, "dispersion": 0}],
        "source": [{"name": "farm 1.2", "at": 0, "load": {"dye": 100}, "mixing_length": 1000}],
    }
    changes = {"tributary.creek": creek, "withdrawal.canal": {"at": 13_000, "flow": 1}, "tracer.dye.decay": 0}
    result = wasp1d.capacity(river(changes))
    factor = FLOW * (1 - 0.8 * 0.5) / (0.8 * 1200 + 100)
    assert result["allowed"].values == pytest.approx(factor * np.array([800, 400, 100]), rel=0.005)
