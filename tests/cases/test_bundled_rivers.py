"""The bundled rivers show what their READMEs say."""

import numpy as np
import pytest

import wasp1d
from wasp1d.case.bundled import FOLDER


def test_streeter_phelps_and_its_readme_match_the_closed_form():
    last = wasp1d.simulate("streeter-phelps").isel(time=-1)

    def exact(km):
        days = km / 17.28
        cod = 20 * np.exp(-0.3 * days)
        return cod, 9.0924 - cod + (20 - 1.0924) * np.exp(-0.6 * days)

    assert np.allclose([last.cod[2:-2], last.do[2:-2]], exact(last.x[2:-2] / 1000), rtol=0, atol=0.01)
    lines = (FOLDER / "streeter-phelps" / "README.md").read_text(encoding="utf-8").splitlines()
    rows = [[float(cell) for cell in line.split("|")[1:-1]] for line in lines if line[:1] == "|" and line[2].isdigit()]
    km, cod, our_cod, do, our_do = np.transpose(rows)
    ours = [np.interp(km * 1000, last.x, last[name]) for name in ("cod", "do")]
    assert np.allclose([cod, do, our_cod, our_do], [*exact(km), *ours], rtol=0, atol=0.002)


def test_sluice_river_has_a_flush_a_dry_spell_and_a_dawn_minimum():
    assert not wasp1d.check("sluice-river").warnings
    run = wasp1d.simulate("sluice-river")
    gate = run.isel(cell=np.flatnonzero(run.reach == "town pool")[-1])
    assert gate.flow.sel(time="2021-06-10T18:00") == pytest.approx(10)
    assert gate.depth.sel(time="2021-06-11T06:00") < gate.depth.sel(time="2021-06-10T06:00") - 1
    assert run.flow.isel(cell=-1).sel(time="2021-06-30T00:00") < 1e-3
    august = run.station_do.sel(station="county line", station_time=slice("2021-08-10", "2021-08-16"))
    assert 4 <= august.groupby("station_time.hour").mean().idxmin() <= 7
    assert (abs(run.budget.sel(term="residual")) < 1e-9 * abs(run.budget).sum("term")).all()


def test_the_living_bed_of_the_town_river_answers_as_its_readme_says():
    case = wasp1d.load("town-river-bed", {"time.end": "2014-01-01", "aeration.targets": [4]})
    town = wasp1d.aerate(case, workers=1).swap_dims(cell="reach").sel(reach="town")
    hours = town.month_hours.groupby("month.year").sum()
    demand, phosphate = (
        (town[f"{name}_mean"].mean("reach") * town.month_hours).groupby("month.year").sum() / hours
        for name in ("bed_sod", "bed_po4_flux")
    )
    lines = (FOLDER / "town-river-bed" / "README.md").read_text(encoding="utf-8").splitlines()
    rows = np.array([line.split("|")[3:5] for line in lines if line.startswith("|")][2:], dtype=float)
    assert demand.values == pytest.approx(rows[:3], abs=0.006)
    assert 1000 * phosphate.values[:2] == pytest.approx(rows[4:], abs=0.6)
