"""What `calibrate` and `sensitivity` say first, checked by plain runs; and fits near a detection limit."""

import re
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from rivers import DAY, START, river, series
from scipy.optimize import minimize
from scipy.stats import norm
from tanks import closed_tank
from tanks import series as tank_series

import wasp1d
from wasp1d.messages import in_words
from wasp1d.reporting.calibration import text
from wasp1d.reporting.sensitivity.text import answer

DAYS = np.arange(1, 61) / 6
DECAY = {"tracer.dye.decay": [0, 2]}
QUICK = {"starts": 1, "workers": 1}


def tank(values, bounds=DECAY, **keys):
    return closed_tank({"dye": {"decay": 0.5}}, bounds, {"dye": tank_series(DAYS[: len(values)], values)}, **keys)


def noise(size, seed=0):
    return size * np.random.default_rng(seed).standard_normal(len(DAYS))


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        (10 * np.exp(-0.3 * DAYS) + noise(0.2), "good"),
        (10 * np.exp(-0.05 * DAYS) + noise(1.8), "poor"),
        (4 + 0.3 * DAYS + noise(0.2), "no better than the mean"),
        ([9.5, 9.0], "not judged"),
    ],
)
def test_the_fit_is_judged_against_the_mean(values, verdict):
    fit = wasp1d.calibrate(tank(values), **QUICK)
    assert fit["fit_verdict"].item() == verdict
    assert text.verdict(fit).good == (verdict == "good")


def test_the_command_opens_with_the_verdict_although_the_key_is_determined(command, tmp_path):
    case = wasp1d.load(tank(6 + 0.3 * DAYS * (-1) ** np.arange(60)))
    (tmp_path / "tank.toml").write_text(case.resolved(), encoding="utf-8")
    status, out, _ = command("calibrate", "tank.toml", "--starts", "1")
    question, verdict = out.splitlines()[:2]
    assert status == 0 and question.endswith("?")
    assert verdict.startswith("dye: the fit is no better than the observations' own mean")
    assert pd.read_csv("calibrate/verdicts.csv")["verdict"].tolist() == ["no better than the mean"]
    page = (tmp_path / "calibrate" / "report.html").read_text(encoding="utf-8")
    assert page.index("no better than") < page.index("The observations determine")


def test_an_interval_nearly_as_wide_as_its_bounds_is_not_determined():
    values = 10 * np.exp(-0.3 * DAYS) + 0.3 * (-1) ** np.arange(60)
    roomy = wasp1d.calibrate(tank(values), **QUICK).isel(parameter=0)
    centre, half = float(roomy["value"]), float(roomy["high"] - roomy["value"])
    fit = wasp1d.calibrate(tank(values, {"tracer.dye.decay": [centre - 1.4 * half, centre + 1.4 * half]}), **QUICK)
    assert (roomy["verdict"], fit["verdict"].item()) == ("determined", "poorly determined")


def surveyed(seed):
    """A river with a works, whose BOD5, TP and DO are observed with noise at two stations."""
    random = np.random.default_rng(seed)
    days = np.arange(1, 20) * DAY
    bod5, tp = (series([0, *days, 20 * DAY], size * random.uniform(0.5, 1.5, 21)) for size in (40, 2))
    works = {"name": "works", "at": 2000, "flow": 0.5, "bod5": bod5, "tp": tp, "nh4": 5, "tn": 9, "do": 3}
    stations = [{"name": "bridge", "at": 9000}, {"name": "mouth", "at": 19000}]
    rates = {"cod_decay": random.uniform(0.3, 0.8), "organic_settling": random.uniform(0.5, 2), "reaeration": 1.5}
    case = river(20, cell_length=2000, cod_basis="ultimate", kinetics=rates, source=[works], station=stations)
    true, changes = wasp1d.simulate(case), {}
    for index, station in enumerate(stations):
        for name, size in (("bod5", 0.05), ("tp", 0.05), ("do", 0.02 + 0.15 * seed)):
            values = true[f"station_{name}"].values[1:-1, index] * (1 + size * random.standard_normal(len(days)))
            changes[f"station.{station['name']}.observed.{name}"] = series(days, values)
    bounds = {"kinetics.cod_decay": [0.05, 2], "kinetics.organic_settling": [0, 5], "source.works.tp.scale": [0.5, 2]}
    changes |= {"calibration.parameters": bounds, "calibration.validate_from": START + timedelta(days=12.5)}
    return wasp1d.load(case, changes | {"kinetics.cod_decay": 0.2, "kinetics.organic_settling": 0.2}), rates


@pytest.mark.parametrize("seed", range(3))
def test_each_sentence_of_a_calibration_holds_in_a_plain_run(seed):
    case, rates = surveyed(seed)
    fit = wasp1d.calibrate(case, **QUICK)
    assert fit["value"][0] == pytest.approx(rates["cod_decay"], rel=0.1)
    before, after = (wasp1d.simulate(each) for each in (case, case.replace(fit["value"].to_series().to_dict())))
    changed = in_words(text.answer(fit).detail)
    for (name, words), said in zip(
        {"bod5": "BOD5", "tp": "Total P", "do": "DO"}.items(), text.verdict(fit).text, strict=True
    ):
        seen = np.array([station.observed[name].values[12:] for station in case.stations]).T
        was, now = (np.sqrt(np.mean((run[f"station_{name}"].values[13:-1] - seen) ** 2)) for run in (before, after))
        numbers = re.fullmatch(
            rf"{words}: .* RMSE of (\S+) mg/L .* not fitted \(NSE (\S+)\), .* give (\S+)\.", str(said)
        )
        assert [float(each) for each in numbers.group(1, 3)] == pytest.approx([now, seen.std()], rel=0.01)
        assert float(numbers[2]) == pytest.approx(1 - now**2 / seen.var(), abs=0.006)
        assert ("a good fit" in str(said)) == (now**2 < 0.35 * seen.var())
        numbers = re.search(rf"{words} from (\S+) to (\S+) mg/L", changed)
        assert [float(each) for each in numbers.groups()] == pytest.approx([was, now], rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_the_key_that_matters_most_does_so_in_plain_runs(seed):
    case, _ = surveyed(seed)
    bounds = {"kinetics.cod_decay": [0, 2], "kinetics.n_mineralization": [0, 1], "source.works.tn": [6, 20]}
    case = case.replace({"calibration.parameters": bounds | {"kinetics.p_mineralization": [0, 1]}})
    labels = {"kinetics.cod_decay": "COD decay rate", "source.works.tn": "Total N, works"}
    for name in ("bod5", "tn"):

        def mean(changes, name=name):
            return wasp1d.simulate(case.replace(changes))[f"station_{name}_mean"].values[0, 1]

        ranked, base = wasp1d.sensitivity(case, outputs=f"{name}@mouth", workers=1), mean({})
        keys = ranked["parameter"].values
        indices = np.array([mean({key: 1.1 * case.value_of(key)}) / base - 1 for key in keys]) / 0.1
        assert ranked["index"].values[0] == pytest.approx(indices, abs=2e-3)
        said = answer(ranked)
        first = keys[np.argmax(abs(indices))]
        assert str(said.text) == f"{labels[first]} ({first}) matters most."
        assert "kinetics.p_mineralization" in in_words(said.detail)


def test_no_key_matters_most_to_a_total_that_is_conserved():
    bounds = {"kinetics.p_mineralization": [0, 1], "kinetics.cod_decay": [0, 2]}
    case = surveyed(0)[0].replace({"calibration.parameters": bounds, "kinetics.organic_settling": 0})
    assert str(answer(wasp1d.sensitivity(case, outputs="tp@mouth", workers=1)).text).startswith(
        "None of these parameters"
    )


def censored_fit(values, limit, path):
    cells = [f"{value:.5f}" if value >= limit else f"<{limit}" for value in values]
    pd.DataFrame({"time": tank_series(DAYS, values)["times"], "dye": cells}).to_csv(path, index=False)
    case = closed_tank({"dye": {"decay": 0.5}}, DECAY, {"dye": {"file": str(path), "column": "dye"}})
    return wasp1d.calibrate(case, **QUICK)["value"].item()


@pytest.mark.parametrize("seed", range(3))
def test_noise_as_large_as_the_detection_limit_gives_the_tobit_fit(seed, tmp_path):
    values = 10 * np.exp(-0.8 * DAYS) + noise(0.5, seed)

    def deviance(point):
        curve, size = 10 * np.exp(-point[0] * DAYS), np.exp(point[1])
        return -np.where(values < 0.5, norm.logcdf(0.5, curve, size), norm.logpdf(values, curve, size)).sum()

    tobit = minimize(deviance, [0.5, 0], method="Nelder-Mead").x[0]
    assert censored_fit(values, 0.5, tmp_path / "lab.csv") == pytest.approx(tobit, rel=3e-3)


def test_noise_in_proportion_to_the_value_leaves_no_bias_at_a_limit(tmp_path):
    """The scatter of the high results says nothing about the low ones."""
    errors = [sign * noise(0.1, seed) for seed in range(3) for sign in (1, -1)]
    rates = [censored_fit(10 * np.exp(-0.8 * DAYS) * (1 + each), 0.1, tmp_path / "lab.csv") for each in errors]
    assert np.mean(rates) == pytest.approx(0.8, rel=0.01)
