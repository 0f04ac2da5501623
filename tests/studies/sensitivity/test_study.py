"""Sensitivity indices through the real solver, against closed forms."""

import numpy as np
import pytest
from tanks import closed_tank, series, tank

import wasp1d

BOUNDS = {"tracer.dye.decay": [0.1, 0.3], "initial.dye": [5, 15], "tracer.dye.theta": [1.0, 1.1]}


def dye_case(bounds=BOUNDS, decay=0.2, **keys):
    return closed_tank({"dye": {"decay": decay}}, bounds, **keys)


def test_the_index_and_its_classes():
    case = dye_case(BOUNDS | {"reach.tank.depth": [1, 3]})
    case["tracer"][0]["settling"] = 0.01
    ranked = wasp1d.sensitivity(case, outputs=["dye:end", "dye"])
    end = [np.expm1(-0.2) / 0.1, 1, 0, np.expm1(0.05 - 0.05 / 1.1) / 0.1]
    assert ranked["index"].sel(output="dye:end").values == pytest.approx(end, abs=3e-3)
    assert ranked["index_class"].values[0].tolist() == ["very large", "large", "negligible", "slight"]
    mean = -np.expm1(-np.array([2.05, 2.25])) / np.array([2.05, 2.25])
    assert ranked["index"].values[1, 0] == pytest.approx((mean[1] / mean[0] - 1) / 0.1, abs=3e-3)


def test_a_key_at_zero_is_taken_at_the_middle_of_its_bounds():
    ranked = wasp1d.sensitivity(dye_case(decay=0), outputs="dye:end")
    assert ranked["index"].values[0, :2] == pytest.approx([np.expm1(-0.2) / 0.1, 1], abs=3e-3)
    assert "tracer.dye.decay is 0 in the case" in ranked.attrs["warnings"]


def test_a_key_that_cannot_rise_falls():
    case = dye_case({"tracer.dye.theta": [1.0, 2.0]}, days=1) | {"environment": {"temperature": 21}}
    case["tracer"][0]["theta"] = 2
    assert wasp1d.sensitivity(case, outputs="dye:end")["index"].item() == pytest.approx(np.expm1(0.04) / -0.1, abs=3e-3)


def test_morris_gives_the_slopes_of_a_linear_output():
    case = closed_tank(
        {"a": {}, "b": {}}, {"initial.a": [1, 3], "initial.b": [0, 5], "reach.tank.width": [1, 2]}, days=1
    )
    outputs = {"mix": lambda run: 3 * run["a"][-1] - run["b"][-1]}
    ranked = wasp1d.sensitivity(case, method="morris", outputs=outputs, samples=4).isel(output=0)
    assert ranked["mu"].values == pytest.approx([6, -5, 0], abs=1e-9)
    assert ranked["mu_star"].values == pytest.approx([6, 5, 0], abs=1e-9)
    assert ranked["sigma"].values == pytest.approx(0, abs=1e-9)


def test_sobol_gives_the_variances_of_a_product():
    case = dye_case({"tracer.dye.decay": [0, 2], "initial.dye": [0, 10]}, days=1)
    ranked = wasp1d.sensitivity(case, method="sobol", outputs=["dye:end", "depth"], samples=512)
    means, squares = np.array([-np.expm1(-2) / 2, 5]), np.array([-np.expm1(-4) / 4, 100 / 3])
    first = (squares - means**2) * means[::-1] ** 2 / (squares.prod() - means.prod() ** 2)
    assert ranked["first_order"].values[0] == pytest.approx(first, abs=0.04)
    assert ranked["total"].values[0] == pytest.approx(1 - first[::-1], abs=0.04)
    assert ranked["total"].sel(output="depth").isnull().all()


def test_sobol_does_not_share_out_the_error_of_the_solver():
    """The dye's decay sets the time steps, and so moves the last digits of the salt."""
    case = closed_tank({"dye": {"decay": 1}, "salt": {"decay": 0.3}}, {"tracer.dye.decay": [0.5, 3]}, days=2)
    seen = []
    outputs = {"salt": lambda run: seen.append(run["salt"][-1].item()) or seen[-1], "dye": lambda run: run["dye"][-1]}
    ranked = wasp1d.sensitivity(case, method="sobol", outputs=outputs, samples=4, workers=1)
    assert np.ptp(seen) > 1e-8 * max(seen)
    assert ranked["total"].isnull().values.ravel().tolist() == [True, False]


@pytest.mark.parametrize("method", ["morris", "sobol"])
def test_any_number_of_workers_gives_the_same_bits(method):
    one, many = (wasp1d.sensitivity(dye_case(days=1), method=method, samples=4, seed=0, workers=n) for n in (1, 3))
    assert one.identical(many)


def test_each_kind_of_output_in_a_steady_river():
    case = dye_case({"tracer.dye.decay": [0.1, 2]}, decay=1, observed={"dye": series([1], [7.0])}, days=2)
    del case["initial"]
    case["reach"] = [tank(name, length=21600, cells=50) for name in ("upper", "lower")]  # half a day each
    case |= {"headwater": {"flow": 1, "dye": 10}}
    case["station"][0]["at"] = 21600
    half = np.exp(-0.5)
    expected = {
        "dye": 10 * (1 - half**2),
        "dye@lower": 20 * half * (1 - half),
        "dye@tap": 10 * half,
        "dye:min@upper": 10 * half,
        "dye:max@lower": 10 * half,
        "dye:load": 864 * half**2,
        "dye:load@upper": 864 * half,
        "dye:load@tap": 864 * half,
        "dye:rmse": 7 - 10 * half,
        "velocity@tap": 0.5,
    }
    ranked = wasp1d.sensitivity(case, outputs=list(expected))
    assert ranked["output_value"].to_series().to_dict() == pytest.approx(expected, rel=0.01)


def test_hours_below_a_level():
    case = closed_tank({}, {"kinetics.sod": [1, 3]}, days=6)
    case |= {"kinetics": {"sod": 2, "reaeration": 0}, "initial": {"do": 8}}  # 1 mg/L a day
    ranked = wasp1d.sensitivity(case, outputs=["do:below4", "do:below4.5"])
    assert ranked["output_value"].values == pytest.approx([48, 60], rel=0.01)


def test_without_a_list_the_rates_are_ranked():
    ranked = wasp1d.sensitivity(wasp1d.load(dye_case(), {"calibration": None}))
    assert (ranked["parameter"].item(), ranked["output"].item()) == ("tracer.dye.decay", "dye")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"outputs": "dy"}, 'did you mean "dye"'),
        ({"outputs": "dye@pond"}, "no station, reach or basin"),
        ({"outputs": "dye:median"}, "not a statistic"),
        ({"outputs": "dye:below4"}, "hours are counted for do"),
        ({"outputs": "dye:rmse"}, "has observed dye"),
        ({"outputs": {"all": lambda run: run["dye"]}}, "11 numbers"),
        ({"method": "fast"}, '"morris" or "sobol"'),
        ({"samples": 8}, "takes none"),
    ],
)
def test_mistakes(options, words):
    with pytest.raises(wasp1d.InputError, match=words):
        wasp1d.sensitivity(dye_case(), **options)


def test_stations_on_both_sides_of_an_outfall_in_one_cell():
    case = dye_case({"source.works.load.dye": [400, 1000]}, decay=0, days=1)
    del case["initial"]
    case |= {"reach": [tank(length=10_000, cells=5)], "headwater": {"flow": 1, "dye": 2}}
    case["source"] = [{"name": "works", "at": 5000, "load": {"dye": 8 * 86.4}}]
    case["station"] = [{"name": "above", "at": 4900}, {"name": "below", "at": 5100}]
    outputs = [f"dye:{statistic}@{name}" for name in ("above", "below") for statistic in ("mean", "min", "max", "end")]
    ranked = wasp1d.sensitivity(case, outputs=[*outputs, "dye:load@above", "dye:load@below"])
    assert ranked["output_value"].values == pytest.approx([2] * 4 + [10] * 4 + [172.8, 864], rel=1e-3)
    assert ranked["index"].values.ravel() == pytest.approx([0] * 4 + [0.8] * 4 + [0, 0.8], abs=1e-3)
