"""The bed, heat, pH and bottom algae against QUAL2Kw, FVCOM-ICM, PHREEQC and PyCO2SYS. README.md has the sources."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from support import reference, shared
from tanks import START, series, tank

import wasp1d

FLUXES = {"sod": 0.002, "methane_flux": 0.002, "gas_flux": 0.01, "nh4_flux": 3e-4, "no3_flux": 3e-4, "po4_flux": 3e-4}
STORES = {"bed_cod_1": 0, "bed_cod_2": 0, "bed_nh4": 0, "bed_no3": 1e-4, "bed_po4": 0}
BOULDER_DAY = datetime(1987, 8, 21)
BOULDER_PLACE = {"latitude": 40.05, "longitude": -105.15}


def table(name):
    return pd.read_csv(reference("processes") / f"{name}.csv")


def flushed(kinetics, environment, water, depth=2.0, days=1.0, **time):
    """A tank that is flushed so fast that it holds the water that it is given."""
    return {
        "time": {"start": START, "end": START + timedelta(days=days), **time},
        "kinetics": kinetics,
        "environment": environment,
        "reach": [tank(depth=depth)],
        "headwater": {"flow": 1000 * depth, **water},
    }


def over_a_bed(given, kinetics, depth, **time):
    """All settles at 1 m/d, so that a concentration is a deposition."""
    water = {name: given(name) for name in ("do", "nh4", "no3", "po4")}
    water |= {"cod": given("cod_deposition"), "org_n": given("n_deposition"), "org_p": given("p_deposition")}
    kinetics = {"modules": ["bed"], "cod_settling": 1, "organic_settling": 1, **kinetics}
    return flushed(kinetics, {"temperature": given("temperature")}, water, depth, **time)


def test_the_steady_bed_against_qual2kw():
    for _, row in table("sediment_steady").iterrows():
        case = over_a_bed(row.get, {"bed_methane_theta": row.bed_methane_theta}, row.depth)
        if row.methane:
            case["headwater"]["cod"] = row.methane
            case["kinetics"] |= {"cod_settling": row.cod_deposition / row.methane, "bed_cod_share": 1}
        run = wasp1d.simulate(case)
        for name in FLUXES:
            error = abs(run[f"bed_{name}"].values - row[name]).max()
            assert error <= 1e-5 + 1e-3 * abs(row[name]), (row.case, name)


@pytest.mark.parametrize("scenario", ["do_step", "do_step_fauna", "load_cut", "seasons"])
def test_the_bed_through_the_years_against_fvcom_icm(scenario):
    rows = table("sediment_series").query("scenario == @scenario")
    kinetics, first = {"bed_fauna": bool(rows.bed_fauna.iloc[0])}, rows.iloc[0]
    steady = wasp1d.simulate(over_a_bed(first.get, kinetics, first.depth)).isel(time=0, cell=0)

    def stepped(name):
        """A row's inputs hold from the row before, until just after its answers are read."""
        return series([0, *(rows.day[:-1] + 1e-3), rows.day.max() + 1], [*rows[name], 0]) | {"between": "step"}

    case = over_a_bed(stepped, kinetics, first.depth, days=float(rows.day.max()))
    stores = wasp1d.load(case).model.on_bed
    run = wasp1d.simulate(case | {"initial": {name: float(steady[name]) for name in stores}}).isel(cell=0)
    for name, allowed in (FLUXES | STORES).items():
        found = run[name if name in STORES else f"bed_{name}"].values[rows.day]
        assert (abs(found - rows[name]) <= allowed + 0.01 * abs(rows[name])).all(), name


def test_ph_against_phreeqc_and_pyco2sys_and_back():
    for _, row in table("ph").iterrows():
        water = {"do": 8, "alkalinity": row.alkalinity, "nh4": row.nh4, "po4": row.po4}
        around = {"modules": ["ph"], "conductivity": row.conductivity}, {"temperature": row.temperature}
        run = wasp1d.simulate(flushed(*around, water | {"dic": row.dic})).isel(time=-1, cell=0)
        assert float(run.ph) == pytest.approx(row.ph, abs=0.01), row.case
        for name in ("nh3", "co2", "water_pco2"):
            assert float(run[name]) == pytest.approx(row[name], rel=0.02, abs=1e-9), (row.case, name)
        stated = wasp1d.load(flushed(*around, water | {"ph": row.ph}))
        assert stated.value_of("headwater.dic") == pytest.approx(row.dic, rel=0.02), row.case


def test_each_surface_flux_of_heat_against_qual2kw():
    for _, row in table("heat_fluxes").iterrows():
        keys = ("air_temperature", "dew_point", "wind", "cloud", "light", "shade")
        # At the pole the sun stays at its declination, and a little further south it is as much higher at noon.
        place = {"latitude": 23.437 + 90 - row.sun_height, "longitude": 0.43} if row.light else {}
        noon = datetime(2020, 6, 20, 12)
        if place and place["latitude"] > 90:
            place, noon = {"latitude": 180 - place["latitude"], "longitude": 0.43}, datetime(2020, 6, 21)
        kinetics = {"model": "none", "modules": ["heat"], "sky_view": row.sky_view, "longwave": row.longwave}
        case = flushed(kinetics, {key: row[key] for key in keys} | place, {"temperature": row.temperature})
        case["time"] = {"start": noon, "end": noon + timedelta(seconds=10), "utc_offset": 0}
        run = wasp1d.simulate(case)
        for name in ("solar", "sky_longwave", "water_longwave", "evaporation", "convection"):
            megajoules = float(run.heat_budget.sel(term=name.replace("_", " ")))
            assert megajoules * 1e6 / 10 == pytest.approx(row[name], abs=0.6), (row.case, name)


def boulder_creek(folder, loads, modules, days, cells):
    def daily(rows, name):
        times = [BOULDER_DAY + timedelta(hours=hour) for hour in rows.hour]
        return {"times": times, "values": rows[name].tolist(), "repeat": "1 d"} if len(rows) > 1 else rows[name].item()

    keys = pd.read_csv(folder / "boulder_parameters.csv", index_col="key")[loads].drop("days").to_dict()
    initial = {name.removeprefix("initial_"): keys.pop(name) for name in list(keys) if name.startswith("initial_")}
    carried = ["temperature", "cod", "org_n", "nh4", "no3", "org_p", "po4", "do", "alkalinity", "ph"]
    only_heat = modules == ["heat"]
    if only_heat:
        keys, carried = {"model": "none"} | {name: keys[name] for name in keys if name.startswith("bed_")}, carried[:1]
    inflows = [
        {"name": name, "at": rows["at"].iloc[0], "flow": rows.flow.iloc[0]}
        | ({"to": rows.to.iloc[0]} if rows.to.notna().all() else {})
        | {key: daily(rows, key) for key in carried}
        for name, rows in pd.read_csv(folder / "boulder_inflows.csv")
        .query("case == @loads")
        .groupby("source", sort=False)
    ]
    reaches = pd.read_csv(folder / "boulder_reaches.csv").rename(columns={"reach": "name"}).astype({"name": str})
    weather = pd.read_csv(folder / "boulder_weather.csv")
    return (
        {
            "time": {
                "start": BOULDER_DAY - timedelta(days - 1),  # so that the last day has its own sun
                "end": BOULDER_DAY + timedelta(1),
                "output_every": "45 min",
                "utc_offset": -6,
            },
            "grid": {"cell_length": 13_600 / cells},
            "kinetics": {"modules": modules, **keys},
            "environment": {name: daily(weather, name) for name in weather.columns.drop(["hour", "sun_height"])}
            | BOULDER_PLACE
            | {"elevation": 1700},
            "reach": [
                {"channel": "manning", "dispersion": 0, **reach}
                for reach in reaches.drop(columns=["reaeration", "sod"] if only_heat else []).to_dict("records")
            ],
            "headwater": {key: value for key, value in inflows[0].items() if key not in ("name", "at")},
            "source": inflows[1:],
            "withdrawal": [{"name": "ditch", "at": 7000, "flow": 1.9}],
        }
        | ({} if only_heat else {"initial": initial})
    )


def boulder_errors(name, *arguments):
    """On the last day, and the expected values. Each `x` is the downstream end of one of QUAL2Kw's elements."""
    folder = shared("reference/processes")
    run, expected = wasp1d.simulate(boulder_creek(folder, *arguments)), pd.read_csv(folder / f"boulder_{name}.csv")
    last_day = run.isel(time=slice(-33, -1))
    found = {
        key: [
            np.interp(x, run.x, last_day[key].values[round(hour / 0.75)]) for x, hour in expected[["x", "hour"]].values
        ]
        for key in expected.columns[2:]
    }
    return (pd.DataFrame(found) - expected[list(found)]).abs(), expected


def test_the_temperature_of_boulder_creek_against_qual2kw():
    error, _ = boulder_errors("heat", "algae", ["heat"], 2, 320)
    assert error.temperature.max() <= 0.1
    assert error.bed_temperature.max() <= 0.15


def test_bottom_algae_in_a_lean_boulder_creek_against_qual2kw():
    error, expected = boulder_errors("lean", "lean", ["heat", "ph", "bottom algae"], 16, 320)
    absolute = {"do": 0.05, "ph": 0.02, "dic": 0.1, "alkalinity": 0.3}
    for name in error:
        assert (error[name] <= absolute.get(name, 0.001 + 0.02 * expected[name])).all(), name


def test_bottom_algae_in_boulder_creek_against_qual2kw():
    """QUAL2Kw leaves ammonia and phosphate out of its alkalinity, which matters to its pH at these loads."""
    error, expected = boulder_errors("algae", "algae", ["heat", "ph", "bottom algae"], 9, 320)
    assert np.sqrt((error.ph**2).mean()) <= 0.1
    for name, allowed in {"do": 0.2, "nh4": 0.08, "no3": 0.08}.items():
        assert error[name].max() <= allowed, name
    for name in ("cod", "org_n", "org_p", "po4", "bottom_algae", "bottom_n", "bottom_p"):
        assert (error[name] <= 0.02 * expected[name]).all(), name
