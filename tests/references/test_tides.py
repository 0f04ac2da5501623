"""Levels and flows of dynamic reaches against EPA SWMM."""

import numpy as np
import pandas as pd
import pytest
from references.tides import cases
from support import shared
from water import water_of

import wasp1d

WHOLE = cases.TOLERANCES | {
    "weir_flood": {"level": 0.008, "flow": 0.3},
    "weir_flood_varied": {"level": 0.03, "flow": 0.3},  # SWMM misses the change of velocity from section to section
}


def check_stations(run, name):
    hours, columns = cases.expected(name)
    at_hours = run.sel(station_time=np.datetime64(cases.START) + (hours * 60).astype("m8[m]"))
    for (quantity, station), values in columns.items():
        found = at_hours[f"station_{quantity}"].sel(station=station)
        np.testing.assert_allclose(found, values, rtol=0, atol=cases.TOLERANCES[name][quantity])


@pytest.mark.parametrize("name", cases.TOLERANCES)
def test_levels_and_flows_at_stations(name):
    run = wasp1d.simulate(getattr(cases, name)())
    check_stations(run, name)
    assert not run.attrs["warnings"]


@pytest.mark.parametrize("tolerance", [30, 160])
def test_a_wide_tolerance_still_follows_the_flap(tolerance):
    coarse = wasp1d.load(cases.canal_loop(), {"grid.cell_length": 4000, "time.tolerance": tolerance})
    check_stations(wasp1d.simulate(coarse), "canal_loop")


@pytest.mark.parametrize("cell_length", [100, 25])
@pytest.mark.parametrize("name", WHOLE)
def test_every_row_of_the_whole_cases(name, cell_length):
    folder = shared(f"reference/dynamic/{name}")
    water = water_of(wasp1d.load(folder / "case.toml").replace({"grid.cell_length": cell_length}))
    rows = pd.read_csv(folder / "expected.csv", parse_dates=["time"])
    for river in water.grid.case.rivers:
        for station in river.stations:
            own = rows[rows.station == station.name]
            seconds = (own.time - pd.Timestamp(cases.START)).dt.total_seconds()
            for quantity, tolerance in WHOLE[name].items():
                found = np.interp(seconds, water.time, getattr(water, f"{quantity}_at")(station.at, river.name))
                np.testing.assert_allclose(found, own[quantity], rtol=0, atol=tolerance)


@pytest.mark.parametrize("flow", [8, 70])
@pytest.mark.parametrize("name", ["weir_flood", "weir_flood_varied"])
def test_steady_backwater_in_surveyed_sections_against_the_standard_step(name, flow):
    folder = shared(f"reference/dynamic/{name}")
    water = water_of(wasp1d.load(folder / "case.toml").replace({"headwater.flow": flow, "source.outfall.flow": 0}))
    rows = pd.read_csv(folder / "steady.csv").query(f"flow == {flow}")
    np.testing.assert_allclose([water.level_at(x)[0] for x in rows.x], rows.level, rtol=0, atol=0.005)
