"""Calibration through the real solver, on observations made from closed forms."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit
from scipy.stats import kstest
from scipy.stats import t as student
from support import shared
from tanks import START, closed_tank, series

import wasp1d
from wasp1d.reporting.calibration.tables import files

DAYS = np.arange(1, 21) / 2
DECAY = {"tracer.dye.decay": [0, 2]}


def decayed(rate, noise=0.0, seed=0, start=10.0):
    return start * np.exp(-rate * DAYS) + noise * np.random.default_rng(seed).standard_normal(len(DAYS))


def dye_case(values, bounds=DECAY, **keys):
    return closed_tank({"dye": {}}, bounds, {"dye": series(DAYS, values)}, **keys)


def test_four_rates_are_recovered_from_a_noisy_oxygen_sag():
    truth = 0.3, 0.45, 0.8, 2.0
    days, random = np.arange(1, 41) / 5, np.random.default_rng(1)

    def sag(days, cod, nh4, air, sod):
        def used(demand, rate):
            return demand * rate / (air - rate) * (np.exp(-rate * days) - np.exp(-air * days))

        oxygen = 10 - used(10, cod) - used(64 / 14, nh4) + sod / 2 / air * np.expm1(-air * days)
        return np.concatenate([10 * np.exp(-cod * days), np.exp(-nh4 * days), oxygen])

    errors = random.normal(0, [[0.3], [0.02], [0.1]], (3, 40))
    values, states = sag(days, *truth) + errors.ravel(), ["cod", "nh4", "do"]
    observed = {name: series(days, each) for name, each in zip(states, values.reshape(3, 40), strict=True)}
    bounds = {"cod_decay": [0.01, 1], "nitrification": [0, 1], "reaeration": [0.1, 5], "sod": [0, 6]}
    case = closed_tank({}, {f"kinetics.{name}": pair for name, pair in bounds.items()}, observed, days=8)
    case["kinetics"] = {"cod_half_do": 0, "nitrification_half_do": 0, "denitrification": 0}  # reaeration is a formula
    case |= {"initial": {"cod": 10, "nh4": 1, "do": 10}, "environment": {"temperature": 20, "do_saturation": 10}}
    fit = wasp1d.calibrate(case)
    sizes = np.sqrt(np.mean(errors**2, axis=1))
    best, covariance = curve_fit(sag, days, values, truth, sigma=sizes.repeat(40))
    assert (abs(fit["value"] - best) < 0.5 * np.sqrt(np.diag(covariance))).all()
    assert (abs(fit["value"] - truth) < 4 * fit["standard_error"]).all()
    assert set(fit["verdict"].values) == {"determined"}
    assert 1 / fit["weight"].sel(fitted_state=states).values == pytest.approx(sizes, rel=0.35)


@pytest.mark.parametrize("error", [0.11, 0.13, 0.17, 0.2, 0.23])  # rounding must not pass for a correlation
def test_the_fit_and_its_interval_are_those_of_ordinary_least_squares(error):
    values = decayed(0.3) + error * (-1) ** np.arange(20)  # errors of one size give no cause to widen the interval
    (rate,), ((variance,),) = curve_fit(lambda day, rate: 10 * np.exp(-rate * day), DAYS, values, [0.2])
    fit = wasp1d.calibrate(dye_case(values)).isel(parameter=0)
    assert fit["value"] == pytest.approx(rate, rel=2e-3)
    assert fit["high"] - fit["value"] == pytest.approx(student.ppf(0.975, 19) * variance**0.5, rel=0.02)
    assert fit["samples"].std() == pytest.approx(float(fit["high"] - fit["value"]) / 1.96, rel=0.1)


def test_two_rates_with_one_effect_are_named_and_their_samples_keep_the_sum():
    bounds = DECAY | {"tracer.dye.settling": [0, 4], "initial.dye": [1, 30]}
    values = decayed(0.3) + 0.1 * (-1) ** np.arange(20)
    fit = wasp1d.calibrate(dye_case(values, bounds))
    assert [verdict.split(",")[0] for verdict in fit["verdict"].values] == [*["not separable"] * 2, "determined"]
    assert "tracer.dye.decay and tracer.dye.settling cannot be told apart" in fit.attrs["warnings"]
    decay, settling, _ = fit["samples"].values.T
    # The total rate is as ordinary least squares has it, and any split of it is as likely as another.
    # Each limit is five standard errors of 500 draws.
    (rate, _), covariance = curve_fit(lambda day, rate, start: start * np.exp(-rate * day), DAYS, values, [0.2, 9])
    spread = covariance[0, 0] ** 0.5 * student.ppf(0.975, 18) / 1.96
    total = decay + settling / 2
    assert total.mean() == pytest.approx(rate, abs=5 * spread / 500**0.5)
    assert total.std() == pytest.approx(spread, rel=5 / 1000**0.5)
    assert min(decay.min(), settling.min()) >= 0
    assert kstest(decay / total, "uniform").pvalue > 1e-6


def test_a_key_on_its_bound_and_one_without_effect_are_named():
    case = dye_case(decayed(0.3, 0.1), {"tracer.dye.decay": [0.4, 2], "tracer.dye.theta": [0.9, 1.2]})
    fit = wasp1d.calibrate(case)
    assert fit["value"].values.tolist() == [0.4, 1.0]
    assert "on lower bound" in fit["verdict"].values[0] and fit["verdict"].values[1] == "no effect"


def test_a_key_that_only_moves_the_solvers_steps_keeps_its_value():
    unobserved = {f"station.{name} gabion.observed": None for name in ("granite", "pebble", "rubble")}
    bounds = {"environment.temperature": [10, 30], "reach.pebble gabion.aerobic_growth": [0.1, 6]}
    fit = wasp1d.calibrate(wasp1d.load("bank-materials", unobserved | {"calibration.parameters": bounds}))
    assert (fit["value"].values[1], fit["verdict"].values[1]) == (4.2, "no effect")


def test_a_state_weighs_the_same_in_any_unit():
    def fitted(factor):
        observed = {"dye": series(DAYS, decayed(0.3, 0.2)), "salt": series(DAYS, factor * decayed(0.32, 0.2, 1))}
        case = closed_tank({"dye": {"settling": 1}, "salt": {"settling": 1}}, {"reach.tank.depth": [1, 9]}, observed)
        return wasp1d.calibrate(case | {"initial": {"dye": 10, "salt": 10 * factor}}, starts=1)["value"].item()

    assert 1 / 0.32 < fitted(1) < 1 / 0.3
    assert fitted(1000) == pytest.approx(fitted(1), rel=2e-3)


def test_results_below_a_detection_limit_do_not_bias_the_rate(tmp_path):
    values = decayed(0.8, 0.02)
    cells = [f"{value:.3f}" if value > 1.7 else "<1.7" for value in values]  # no value is near the limit
    pd.DataFrame({"time": series(DAYS, values)["times"], "dye": cells}).to_csv(tmp_path / "lab.csv", index=False)
    case = closed_tank({"dye": {}}, DECAY, {"dye": {"file": str(tmp_path / "lab.csv"), "column": "dye"}})
    assert wasp1d.calibrate(case)["value"].item() == pytest.approx(0.8, rel=0.01)  # half the limit gives 0.77


def test_later_observations_are_scored_and_never_fitted():
    values, split = decayed(0.3, 0.1), START + timedelta(days=5)
    spoilt = np.where(DAYS >= 5, values + 50, values)
    fit, other = (wasp1d.calibrate(dye_case(each, validate_from=split)) for each in (values, spoilt))
    assert fit[["value", "low", "samples"]].equals(other[["value", "low", "samples"]])
    scores = files(other)["fit.csv"].set_index("period")
    assert scores["n"].to_dict() == {"calibration": 9, "validation": 11}
    assert scores.loc["validation", "rmse"] == pytest.approx(50, abs=0.2)


def test_any_number_of_workers_gives_the_same_bits():
    case = dye_case(decayed(0.3, 0.1), DECAY | {"initial.dye": [1, 30]})
    assert wasp1d.calibrate(case, workers=1).identical(wasp1d.calibrate(case, workers=3))


def test_the_global_method_and_further_starts_leave_a_plateau_where_one_start_stays():
    case = dye_case(decayed(0.3), {"tracer.dye.decay": [0.01, 100]})
    case["tracer"][0]["decay"] = 90
    assert wasp1d.calibrate(case, starts=1)["verdict"].item() != "determined"
    assert wasp1d.calibrate(case)["value"].item() == pytest.approx(0.3, rel=2e-3)
    assert wasp1d.calibrate(case, method="global")["value"].item() == pytest.approx(0.3, rel=2e-3)


def test_a_basin_has_its_exchange_time_and_the_scale_of_its_load_fitted():
    days, exchange = np.arange(30, 720, 30), np.log(2) / (0.25 * 365.25)
    values = 1.3 * 100 / 1e4 / exchange * -np.expm1(-exchange * days)  # 100 kg/d into 1e7 m3
    bounds = {"basin.bay.half_exchange": ["30 d", "2 year"], "basin.bay.load.dye.scale": [0.5, 2]}
    case = closed_tank({"dye": {}}, bounds, days=720, start=0)
    del case["reach"], case["headwater"]
    case["basin"] = [{"name": "bay", "volume": 1e7, "half_exchange": "1 year", "load": {"dye": 100}}]
    case["station"] = [{"name": "buoy", "basins": ["bay"], "observed": {"dye": series(days, values)}}]
    fit = wasp1d.calibrate(case, starts=1)
    assert fit["value"].values == pytest.approx([0.25, 1.3], rel=5e-3)
    assert fit["unit"].values.tolist() == ["year", ""]


def test_as_many_keys_as_observations_leave_no_interval():
    fit = wasp1d.calibrate(closed_tank({"dye": {}}, DECAY, {"dye": series([2], [5.0])}))
    assert fit["value"].item() == pytest.approx(np.log(2) / 2, rel=2e-3)
    assert (fit["verdict"].item(), fit["low"].item(), fit["high"].item()) == ("no interval", 0, 2)


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"calibration": None}, {}, "calibration: is missing"),
        ({"station": None}, {}, "no observations to fit"),
        ({"calibration.validate_from": START}, {}, "validate_from: no observation lies between"),
        ({"calibration.parameters": {"reach.tank.cells": [1, 4]}}, {}, "describes the run"),
        ({"calibration.parameters": {"reach.tank.depth": ["3 m", "1 m"]}}, {}, "lower first"),
        ({}, {"method": "best"}, '"local" or "global"'),
        ({}, {"starts": 0}, "starts: found 0"),
    ],
)
def test_mistakes(changes, options, words):
    with pytest.raises(wasp1d.InputError, match=words):
        wasp1d.calibrate(wasp1d.load(dye_case(decayed(0.3)), changes), **options)


def test_roanoke_beats_the_upstream_record_on_years_that_it_was_not_fitted_to():
    """On coarse cells and from one start. The manual has the figure for the full case."""
    bounds = {"kinetics.sod": [0, 10], "headwater.cod": [0, 20], "kinetics.cod_theta": [1.0, 1.15]}
    changes = {"time.end": date(2017, 1, 1), "grid.cell_length": 4000}
    changes["calibration"] = {"parameters": bounds, "validate_from": date(2015, 1, 1)}
    fit = wasp1d.calibrate(wasp1d.load(shared("reference/roanoke/case.toml"), changes), starts=1)
    assert files(fit)["fit.csv"].set_index("period").loc["validation", "rmse"] < 1.04
    assert fit["independent"].item() < 100  # of 1,092 daily values
