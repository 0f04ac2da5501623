"""Settling, factors and conversion against published figures and closed forms."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from wasp1d.errors import InputError
from wasp1d.estimate import fit

BANKS = """material,set,aerobic_growth,lipid P,removal
tile,plain,0.65,12.36,9.78
brick,plain,0.70,24.20,10.16
pine,plain,0.90,52.50,19.05
granite,gabion,2.6,19.00,63.05
pebble,gabion,4.2,31.68,71.06
rubble,gabion,2.8,26.70,65.14
"""
TOC = "TOC,COD\n21.01,23.23\n20.92,24.64\n21.63,29.67\n21.83,33.42\n21.82,28.70\n22.12,36.19\n21.5,\n18,\n"


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return tmp_path / "t.csv"

    return write


def test_beiyun_traps():
    table = fit("settling", Path(__file__).parents[2] / "cases/beiyun-rates/traps.csv").table
    assert list(table["rate"].round(2)) == [1.60, 3.24, 1.09]


def test_traps_in_other_units_and_without_an_area(file):
    path = file("t (h),SS,W (g)\n23.76,8,0.088\n")
    assert fit("settling", path, area="69.4 cm2").table["rate"][0] == pytest.approx(1.601, abs=1e-3)
    with pytest.raises(InputError, match="--area"):
        fit("settling", path)


@pytest.mark.parametrize(("subset", "expected"), [("plain", [0.995, 0.988]), ("gabion", [0.862, 0.990])])
def test_bank_material_correlations(file, subset, expected):
    table = fit("factors", file(BANKS), where={"set": subset}).table.set_index("factor")
    assert list(table["r"][["lipid P", "removal"]]) == pytest.approx(expected, abs=1e-3)


def test_vip_of_one_component_is_the_scaled_correlation(file):
    pytest.importorskip("sklearn")
    random = np.random.default_rng(3)
    data = pd.DataFrame(random.normal(10, 1, (200, 3)) * [1, 100, 0.1], columns=["TN", "EC", "TP"])
    data["K"] = data["TN"] - 5 * data["TP"] + random.normal(0, 0.1, 200)
    path = file(data.to_csv(index=False, lineterminator="\n"))
    one, chosen = fit("factors", path, components=1).table, fit("factors", path)
    assert list(one["vip"]) == pytest.approx(list(one["r"].abs() / np.sqrt((one["r"] ** 2).mean())))
    assert list(chosen.table["factor"]) == ["TN", "TP", "EC"]
    assert (chosen.table["vip"] ** 2).mean() == pytest.approx(1)
    assert chosen.details["pls"]["q2"][0] > 0.95


def test_correlations_need_no_scikit_learn(file, monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn.cross_decomposition", None)
    result = fit("factors", file(BANKS))
    assert "vip" not in result.table and result.table["factor"][0] == "removal"
    assert any("scikit-learn" in note.text for note in result.notes)


def test_toc_line_and_its_limits(file):
    result = fit("conversion", file(TOC))
    line = result.details["line"].iloc[0]
    assert [round(line["intercept"], 3), round(line["slope"], 4), round(line["r2"], 3)] == [18.906, 0.0904, 0.861]
    assert list(result.table["converted"][-2:]) == pytest.approx([28.70, np.nan], abs=0.02, nan_ok=True)
    with pytest.raises(InputError, match="would give a COD of -10"):
        fit("conversion", file(TOC), value=18)
    asked = fit("conversion", file(TOC), value=21.5).findings[-1]
    assert asked.values["converted"] == pytest.approx((21.5 - 18.906) / 0.0904, abs=0.02) and "COD of 28." in str(asked)
