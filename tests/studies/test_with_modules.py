"""Every study, on a river with the bed, heat, pH and bottom algae."""

import json

import numpy as np
import pytest
from rivers import DAY, after, series
from with_modules import living_river

import wasp1d
from wasp1d.errors import InputError
from wasp1d.messages import read_messages
from wasp1d.reporting.reports import page_of

POOR = {"reaeration": 0.5, "cod_settling": 0.3, "bottom_growth": 1}
BETTER_WORKS = {"name": "better works", "set": {"source.works.cod": 20, "source.works.nh4": 2}}


@pytest.fixture(scope="module")
def aerated():
    aeration = {"reaches": ["town"], "targets": [7], "limits": {"nh3": 0.03}, "start": "own"}
    scenarios = [BETTER_WORKS, {"name": "dredged", "set": {"reach.town.sod": 0}}]
    return wasp1d.aerate(living_river(4, kinetics=POOR, aeration=aeration, scenario=scenarios), workers=1)


def warned(result, code):
    inner = (each.values.get("warning", each) for each in read_messages(result.attrs))
    return [each.values for each in inner if each.code == code]


def test_aerated_water_gets_a_warning_with_the_ph_that_stripping_could_give(aerated):
    [warning], held = warned(aerated, "run.co2_not_stripped"), aerated.isel(scenario=1, month=0)
    cell = held.isel(cell=int(abs(held.ph_mean - warning["ph"]).values.argmin()))
    assert (warning["ph"], warning["nh3"]) == pytest.approx((float(cell.ph_mean), float(cell.nh3_mean)))
    # An open system of bicarbonate: pK1 + pKH is 7.8 near 20 °C, and the air has 420 µatm.
    assert warning["most_ph"] == pytest.approx(7.8 + np.log10(float(cell.alkalinity_mean) / 50_000 / 420e-6), abs=0.06)
    ammonia = float(cell.nh4_mean) / (1 + 10 ** (9.4 - warning["most_ph"]))
    assert warning["most_nh3"] == pytest.approx(ammonia, rel=0.25)
    assert aerated.attrs["warnings"].count('In "7 mg/L year": The model') == 1


def test_a_scenario_that_dredges_is_told_what_the_living_bed_still_takes(aerated):
    [warning] = warned(aerated, "aeration.bed_not_dredged")
    assert (warning["scenario"], warning["keys"]) == ("dredged", ("sod",))
    assert warning["demand"] == pytest.approx(float(aerated.bed_sod_mean[0].mean()), rel=0.01)


def test_aeration_raises_the_demand_of_the_bed_and_holds_back_its_phosphate(aerated):
    baseline, held = (aerated.isel(scenario=index, cell=-1, time=-1) for index in (0, 1))
    assert float(baseline.do) < 3
    assert float(held.bed_sod) > 1.5 * float(baseline.bed_sod)
    assert float(held.bed_po4_flux) < 0.8 * float(baseline.bed_po4_flux)


def test_a_cleaner_outfall_starts_on_the_bed_that_the_old_one_left(aerated):
    baseline, better = (aerated.sel(scenario=name).isel(time=0) for name in ("baseline", "better works"))
    assert better.bed_cod_2.values == pytest.approx(baseline.bed_cod_2.values, rel=1e-12)
    assert float(better.cod[-1]) < 0.7 * float(baseline.cod[-1])  # the water has its own start


def test_un_ionised_ammonia_is_limited(aerated):
    met = aerated.limit_met.sel(limit="nh3").to_series()
    assert (met["better works"], aerated.nh3_max.sel(scenario="better works").max() < 0.03) == (1, True)
    assert met["baseline"] < 0.5


def test_the_box_has_the_demand_of_the_bed(aerated):
    held = aerated.isel(scenario=1)
    assert float(held.box_demand) == pytest.approx(float(held.demand), rel=0.35)
    assert np.isnan(aerated.reach_mean.sel(state="bed_cod_1")).all()


def test_the_reports_draw_the_further_processes_and_say_how_the_bed_started(aerated):
    for result in (aerated, wasp1d.simulate(living_river())):
        page = page_of(result)
        assert any("pH" in figure.caption for figure in page.figures())
        assert any("Bed oxygen demand" in figure.caption for figure in page.figures())
        assert "The bed starts from its steady state" in result.attrs["notes"]
    assert {"Heat budget over the run", "Budget of the bed over the run"} <= {table.caption for table in page.tables()}


def test_temperature_and_ph_calibrate_the_modules():
    truth = wasp1d.simulate(living_river(kinetics={"wind_exchange": 0.8, "bottom_growth": 14}))
    times = np.arange(1, 8) * DAY / 4
    observed = {
        name: series(times, truth[f"station_{name}"].sel(station_time=[after(each) for each in times])[:, 0])
        for name in ("temperature", "ph")
    }
    bounds = {"kinetics.wind_exchange": [0.05, 1.5], "kinetics.bottom_growth": [1, 40]}
    station = [{"name": "bridge", "at": 3500, "observed": observed}]
    fit = wasp1d.calibrate(living_river(station=station, calibration={"parameters": bounds}), workers=1)
    assert fit["value"].values == pytest.approx([0.8, 14], rel=0.02)


def test_a_limit_on_un_ionised_ammonia_sets_the_load_of_ammonium():
    case = wasp1d.load(living_river(capacity={"state": "nh3", "limits": {"bridge": 0.04}}))
    found = wasp1d.capacity(case, workers=1, grid_check=False)
    share = float((found["allowed"] / found["load"]).squeeze())
    assert 0.05 < share < 0.9
    allowed = wasp1d.simulate(case.replace({"source.works.nh4": 15 * share, "time.output_every": "5 min"}))
    assert float(allowed.station_nh3.max()) == pytest.approx(0.04, rel=0.02)
    with pytest.raises(InputError, match="no outfall brings ph as a load"):
        wasp1d.capacity(case.replace({"capacity.state": "ph", "capacity.limits.bridge": 9}))


def test_an_ensemble_and_a_sensitivity_study_have_the_worked_out_outputs():
    ensemble = {"runs": 4, "seed": 1, "parameters": {"source.works.ph": [7, 8.5]}}
    case = wasp1d.load(living_river(1, ensemble=ensemble))
    bands = wasp1d.ensemble(case, workers=1)
    assert (np.diff(bands.station_nh3_mean[:, 0, 0]) > 0).all()
    assert "Highest values of further processes" in [table.caption for table in page_of(bands).tables()]


def test_a_design_meets_its_target_over_the_demand_that_its_aerators_raise():
    units = [{"name": "jet", "rating": 20, "power": 13, "price": 30000}]
    asked = {"protect": ["town"], "target": 3, "compliance": 0.95, "units": units, "effort": 1}
    case = wasp1d.load(living_river(1, kinetics=POOR, costs={"electricity": 0.7}, design=asked))
    found = wasp1d.design(case, workers=1)
    before, after = (wasp1d.simulate(each) for each in (case, case.replace(json.loads(found.attrs["changes"]))))
    assert float(before.hours_below.sel(threshold=3).max()) > 12
    assert float(after.hours_below.sel(threshold=3).max()) <= 0.05 * 24
    assert float(after.bed_sod_mean[0, -1]) > 1.1 * float(before.bed_sod_mean[0, -1])  # where DO was lowest
    assert found.bed_sod_mean.values == pytest.approx(np.array([before.bed_sod_mean, after.bed_sod_mean]), rel=0.01)
    assert any("Bed oxygen demand" in figure.caption for figure in page_of(found).figures())
    assert "The bed starts from its steady state" in found.attrs["assumptions"]
    assert [len(warned(each, "run.co2_not_stripped")) for each in (before, after, found)] == [0, 1, 1]
