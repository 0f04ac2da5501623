"""Concentrations in dynamic reaches against a centred scheme on EPA SWMM's flows, and against O'Connor's estuary."""

import numpy as np
import pandas as pd
import pytest
from references.tides import cases
from rivers import DAY, dynamic, river
from support import shared

import wasp1d

# By cell length: a share of the station's peak, and mg/L.
TOLERANCES = {
    "tidal_river": {100: (0.02, 0.03), 25: (0.005, 0.01)},
    "canal_loop": {100: (0.05, 0.2), 25: (0.02, 0.06)},
    "weir_flood": {100: (0.02, 0.02), 25: (0.01, 0.01)},
    "weir_flood_varied": {100: (0.02, 0.02), 25: (0.01, 0.01)},
}


@pytest.mark.parametrize("name", ["tidal_river", "canal_loop"])
def test_an_outfall_and_the_sea(name):
    case, (hours, columns) = getattr(cases, name)(), cases.expected(f"{name}_tracers")
    case["tracer"].append({"name": "salt"})
    case["outlet"]["salt"] = 30
    run = wasp1d.simulate(case).sel(station_time=np.datetime64(cases.START) + (hours * 60).astype("m8[m]"))
    share, least = TOLERANCES[name][100]
    for (tracer, station), values in columns.items():
        found = run[f"station_{tracer}"].sel(station=station)
        np.testing.assert_allclose(found, values, rtol=0, atol=share * values.max() + least)


@pytest.mark.parametrize("cell_length", [100, 25])
@pytest.mark.parametrize("name", TOLERANCES)
def test_every_row_of_the_whole_cases(name, cell_length):
    folder = shared(f"reference/dynamic/{name}")
    run = wasp1d.simulate(wasp1d.load(folder, {"grid.cell_length": cell_length}))
    share, least = TOLERANCES[name][cell_length]
    for station, rows in pd.read_csv(folder / "expected.csv", parse_dates=["time"]).groupby("station"):
        for tracer in run.state.values:
            found = run[f"station_{tracer}"].sel(station=station, station_time=rows.time.values)
            np.testing.assert_allclose(found, rows[tracer], rtol=0, atol=share * rows[tracer].max() + least)


def test_oconnors_steady_estuary():
    x, velocity, dispersion = np.array([7000, 8000, 9000, 11000, 13000, 16000, 20000, 30000]), 0.02, 30
    run = wasp1d.simulate(
        river(
            1,
            kinetics={"cod_decay": 0.3, "cod_half_do": 0, "reaeration": 0.6},
            environment={"temperature": 20, "do_saturation": 9},
            reach=[dynamic("estuary", 60000, dispersion, (-5, -5), width=100, side_slope=0, roughness=0.02)],
            headwater={"flow": 10, "do": 9},
            outlet={"level": 0, "do": 9},
            source=[{"name": "works", "at": 9900, "to": 10100, "load": {"cod": 8640}}],
        )
    ).isel(time=-1)

    def profile(rate):
        below = x[:, None] - np.linspace(9900, 10100, 201)
        m = np.sqrt(1 + 4 * rate / DAY * dispersion / velocity**2)
        return (100 / (10 * m) * np.exp(velocity * below * (1 - np.sign(below) * m) / (2 * dispersion))).mean(axis=1)

    np.testing.assert_allclose(np.interp(x, run.x, run.cod), profile(0.3), rtol=0, atol=0.02)
    np.testing.assert_allclose(9 - np.interp(x, run.x, run.do), profile(0.3) - profile(0.6), rtol=0, atol=0.02)
