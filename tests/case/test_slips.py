"""A slip in a typed value is read as it was meant, or gets a refusal or a warning that names the key."""

import numpy as np
import pytest
from rivers import river

from wasp1d import InputError, check, load, simulate
from wasp1d.case import examples, parse_setting
from wasp1d.oxygen import saturation

DAYS = ["2012-01-01", "2012-01-06", "2012-01-11"]
RATING = {"channel": "rating", "length": 3000, "dispersion": 2, "velocity_coefficient": 0.1}
RATING |= {"velocity_exponent": 0.3, "depth_coefficient": 0.4, "depth_exponent": 0.3}
BAY = {
    "time": {"start": "2004-01-01", "end": "2005-01-01"},
    "kinetics": {"model": "none"},
    "tracer": [{"name": "cod"}],
    "basin": [{"name": "bay", "volume": "138 km3", "half_exchange": "0.5 year", "load": {"cod": "7e5 t/a"}}],
}


def warnings(case):
    return [note.text for note in case.notes if note.warning]


@pytest.mark.parametrize(
    ("key", "typed", "meant"),
    [
        *(("environment.latitude", typed, 35) for typed in ("35 deg", "35°", "35 degrees N", "北纬35度", "N 35", "35")),
        ("environment.latitude", "33°52′12″S", -33.87),
        ("environment.latitude", "-33°30'", -33.5),
        ("environment.latitude", "0.5 rad", 28.64789),
        ("environment.longitude", "79.9 W", -79.9),
        ("environment.longitude", "东经116度30分", 116.5),
        ("source.dairy.load.nh4", "0.2 mt/d", 200),
        ("source.plant.flow", "3000 t/d", 3000 / 86400),
        ("source.plant.flow", "1.5万t/d", 15000 / 86400),
        ("source.plant.flow", "30,000 m3/d", 30000 / 86400),
        ("source.plant.flow", {"monthly": [3] * 12, "unit": "MG/d"}, 0.1314379),
        ("aerator.jet 1.5.rating", "44 lb O2/hr", 19.95806),
        *(("headwater.no3", typed, 1.4007) for typed in ("1.4007 mg N/L", "1.4007 mg/L as N", "100 µmol/L", "0.1 mM")),
        ("headwater.no3", "62 mg/L as NO3", 14.006),
        ("headwater.po4", {"monthly": [950] * 12, "unit": "µg/L as PO4"}, 0.30984),
        ("headwater.do", "250 µmol/L", 8.0),
        ("reach.town.nh4_flux", "5 mmol N/m2/d", 0.070035),
        ("aeration.percentile", "90 %", 90),
        ("headwater.do", "85 %", 0.85 * 10.084),  # Benson and Krause, at 15 °C
        ("headwater.do", {"value": 85, "unit": "% sat"}, 0.85 * 10.084),
    ],
)
def test_read_as_it_was_meant(full, key, typed, meant):
    case = full.replace({key: typed})
    assert case.value_of(key) == pytest.approx(meant, rel=1e-4)
    assert warnings(case) == []


@pytest.mark.parametrize(("typed", "meant"), [("500 ML", 5e5), ("2 Mm3", 2e6), ("2 hm³", 2e6), ("1.2亿方", 1.2e8)])
def test_a_volume(typed, meant):
    assert load(BAY, {"basin.bay.volume": typed}).basins[0].volume == pytest.approx(meant)


@pytest.mark.parametrize(
    ("typed", "months"),
    [
        *((typed, (11, 12, 1, 2, 3)) for typed in ("11-3", "Nov to March", "11月至3月", ["11-12", 1, 2, 3])),
        ("Jun–Aug, Oct", (6, 7, 8, 10)),
        ("6 and 8", (6, 8)),
        ("[6, 7, 8]", (6, 7, 8)),
        ([12, 1], (12, 1)),
        (7, (7,)),
    ],
)
def test_months(full, typed, months):
    case = full.replace({"aeration.seasons": {"cold": typed}})
    assert (case.aeration.seasons["cold"], warnings(case)) == (months, [])


@pytest.mark.parametrize(
    ("key", "typed", "words"),
    [
        ("source.plant.flow", "1万5 m3/d", "1.5万"),
        ("source.plant.flow", "3000 tons/day", "t/d"),
        ("source.plant.flow", {"monthly": [30] * 12, "unit": "ml/d"}, "ML/d"),
        ("environment.latitude", "-35 S", "minus sign"),
        ("environment.latitude", "116 E", "expected degrees"),
        ("environment.latitude", "35°75'", "expected degrees"),
        ("environment.temperature", "20 deg", "degC or degF"),
        ("reach.meadows.slope", "1:5000", "0.0002"),
        ("aerator.jet 1.5.hours", ["18:30", "06:00"], "18.5"),
        ("headwater.染料", "5 µmol/L", "moles"),
        ("headwater.cod", "85 %", "mg/L"),
        ("aeration.seasons", [11, 3], "11-3"),
        ("aerator.jet 1.5.months", "11-13", "1 to 12"),
    ],
)
def test_refused_with_the_key_and_the_spelling(full, refusal, key, typed, words):
    message = refusal(full, {key: typed})
    assert f"{key}: " in message
    assert words in message


@pytest.mark.parametrize(
    ("key", "typed", "words"),
    [
        # A unit that is not on the list, or a number with two readings
        ("source.dairy.load.nh4", "2 dt/d", "1 dt/d is read as 100 kg/d"),
        ("headwater.cod", {"monthly": [2] * 12, "unit": "cg/L"}, "1 cg/L is read as 10 mg/L"),
        ("reach.meadows.side_slope", "30 deg", "read as 0.0174533"),
        ("time.output_every", "2 ks", "read as 1000 s"),
        ("source.plant.flow", "1,250 m3/d", "write 1250 or 1.25"),
        ("source.plant.flow", {"monthly": [f"1,2{month:02} m3/d" for month in range(12)]}, "thousands separator"),
        ("source.plant.flow", "3.000 m³/d", "for thousands, write 3000"),
        # The checks on a file's values
        ("headwater.do", 85, "percent of saturation"),
        ("headwater.do", 45, "above 30 mg/L"),
        ("headwater.do", {"value": 8, "scale": 10}, "outside 0 to 70 mg/L: 80"),
        ("headwater.do", {"times": DAYS, "values": [8, 85, 8]}, "item 2 (85)"),
        ("source.plant.do", {"monthly": [90] * 12}, "and 4 more"),
        ("initial", {"do": 85}, "initial.do: 1 impossible value"),
        ("station.bridge.observed.do", {"times": DAYS[:2], "values": [80, 95]}, "percent of saturation"),
        ("station.bridge.observed.temperature", {"times": DAYS[:2], "values": [288, 289]}, "kelvin"),
        ("environment.temperature", 55, "above 45 degC"),
        ("reach.town.temperature", {"monthly": [40] * 11 + [59]}, "item 12 (59)"),
        ("environment.salinity", 250, "above 50 g/kg"),
        ("environment.do_saturation", 100, "outside 0 to 70"),
        ("aerator.jet 1.5.on_below", 40, "above 30 mg/L"),
        ("design.target", 50, "above 30 mg/L"),
        ("headwater.nh4", {"monthly": [0.1] * 11 + [100], "between": "mean"}, "times the median"),
        # A unit left out
        ("source.plant.flow", 3000, 'reach "town" run at about 48'),
        ("source.plant.flow", {"monthly": [3000] * 12}, "without a unit is in m3/s"),
        ("source.plant.flow", 120, "many times the river's 2.5"),
        ("headwater.flow", "5000 m3/s", "run at about 80"),
        ("tributary.清河.headwater.flow", 500, 'reach "upper"'),
        ("withdrawal.farm.flow", 5000, "many times"),
        ("capacity.flow", 3000, "many times"),
        ("source.dairy.load.nh4", 150_000, "is in kg/d"),
        ("headwater.po4", 80, "is in mg/L"),
        ("source.plant.nh4", 8000, "is in mg/L"),
        ("reach.upper.length", 12, '"12 km"'),
        ("source.plant.at", 2.5, '"2.5 km"'),
        ("station.bridge.at", 4, '"4 km"'),
        ("tributary.清河.at", 1.5, '"1.5 km"'),
        ("design.sites", [0.5, 2], '"2 km"'),
        ("grid.cell_length", 0.1, '"0.1 km"'),
        ("source.plant.mixing_length", 0.5, "read as m"),
        ("reach.town.depth", 250, "read as m"),
        ("reach.town.dispersion", 50_000, "read as m2/s"),
        ("reach.meadows.slope", 0.2, "usual range"),
        ("reach.meadows.roughness", 3.5, "usual range"),
        ("aerator.jet 1.5.power", 7500, "read as kW"),
        ("environment.light", {"monthly": [8, 11, 15, 19, 22, 22, 20, 18, 16, 12, 9, 7]}, "read as W/m2"),
        ("environment.wind", 40, "read as m/s"),
        ("costs.efficiency", 1500, "read as kg/kWh"),
        ("ensemble.percentiles", [0.05, 0.95], "write 95"),
        # Months and dates
        ("aeration.seasons", {"winter": [11, 3]}, 'write "11-3"'),
        ("aerator.jet 1.5.months", [6, 9], "June and September only"),
        ("headwater.cod", {"times": ["2011-01-01", "2011-12-01"], "values": [9, 30]}, "100% of the run"),
        ("headwater.cod", {"times": ["2013-01-01", "2015-01-01"], "values": [9, 30], "between": "step"}, "100%"),
        ("headwater.cod", {"times": ["2011-01-01", "2012-01-01"], "values": [9, 30]}, "90% of the run"),
    ],
)
def test_one_warning_names_the_key(full, key, typed, words):
    (warning,) = warnings(full.replace({key: typed}))
    assert warning.startswith(key)
    assert words in warning


@pytest.mark.parametrize(
    ("changes", "keys"),
    [
        ({"reach.town": None, "source.plant.flow": 3000}, ["source.plant.flow"]),  # a Manning channel, 27 m deep
        ({"reach.town": RATING, "reach.meadows": None, "source.plant.flow": 3000}, ["source.plant.flow"]),
        ({"reach.town.length": 4, "reach.meadows": None, "source": None}, ["reach.town.length"]),
        ({"reach.town.length": 35, "reach.meadows": None, "source": None}, ["reach.town.length"]),
        ({"reach.town.length": 4}, ["reach.town.length"]),
        ({"headwater.flow": 40_000, "source.plant.flow": 3000}, ["headwater.flow", "source.plant.flow"]),
        ({"headwater.flow": "1,250 m3/s"}, ["headwater.flow", "headwater.flow"]),
        ({"environment.longitude": 80, "time.utc_offset": -5}, ["environment.longitude"]),
        # Unusual but right
        ({"reach.town.length": "4 m", "source.plant.at": "1 m", "reach.town.depth": "80 m"}, []),
        ({"reach.town.length": 4, "reach.town.cells": 1}, []),
        ({"source.plant.flow": "60 m3/s", "headwater.po4": "80 mg/L", "environment.light": "20 W/m2"}, []),
        ({"source.plant.cod": 20_000, "source.plant.flow": "500 m3/d"}, []),
        ({"reach.town": None, "reach.meadows.width": 900, "reach.meadows.length": 5e4, "headwater.flow": 6e4}, []),
        ({"environment.longitude": 76, "time.utc_offset": 8}, []),  # Kashgar, on Beijing's time
    ],
)
def test_an_absurd_river_names_the_keys_at_fault_and_no_other(brook, changes, keys):
    assert [warning.partition(":")[0] for warning in warnings(brook.replace(changes))] == keys


def test_a_basin_without_the_unit_of_its_volume():
    assert warnings(load(BAY)) == []
    assert warnings(load(BAY, {"basin.bay.volume": 138}))[0].startswith("basin.bay.volume: 138 is read as m3")


def test_a_position_beyond_a_river_typed_in_km_names_the_length(brook, refusal):
    assert "`length`" in refusal(brook, {"reach.town.length": 3, "reach.meadows.length": 1})


def test_a_set_flag_is_checked_as_the_file_is(brook):
    assert "headwater.do: 1 impossible" in warnings(load(brook, dict([parse_setting("headwater.do=85")])))[0]


def test_a_scenario_is_checked_too(full):
    (warning,) = check(load(full, {"scenario.better works.set": {"source.plant.flow": 3000}})).warnings[:1]
    assert warning.startswith("scenario.better works: source.plant.flow: 3,000 m3/s")


def test_the_warning_is_in_check_and_in_the_result():
    case = river(days=0.1, cell_length=2000, source=[{"name": "sewer", "at": 500, "flow": 300, "do": 1}])
    (warning,) = warnings(load(case))
    assert warning.startswith("source.sewer.flow")
    assert warning in check(case).warnings
    assert warning in simulate(case).attrs["warnings"].splitlines()


def test_oxygen_typed_in_percent_follows_the_temperature(brook):
    warming = {"times": ["2012-01-01T00:00", "2012-01-06T00:00"], "values": [10, 20], "between": "step"}
    observed = {"do": {"times": ["2012-01-02", "2012-01-08"], "values": [50, 100], "unit": "%"}}
    changes = {"headwater.do": "80 %", "station.bridge": {"at": 900, "observed": observed}}
    case = brook.replace(changes).replace({"environment.temperature": warming})
    days = case.time.span[0] + 86400 * np.array([0, 4.99, 5, 10])
    assert case.rivers[0].headwater.concentrations["do"].at(days) == pytest.approx(
        0.8 * saturation(np.repeat([10, 20], 2))
    )
    assert case.stations[0].observed["do"].values == pytest.approx([0.5 * 11.288, 9.092], rel=1e-3)
    with pytest.raises(InputError, match="do: percent of saturation needs a temperature"):
        case.replace({"environment.temperature": None})


@pytest.mark.parametrize("name", ["bank-materials", "bohai-sea", "luo-river", "sluice-river", "town-river"])
def test_no_bundled_case_has_a_warning_on_a_typed_value(name):
    assert name in examples()
    said = [note.message.values["note"] for note in load(name).notes if note.warning]
    assert [str(each) for each in said if each.code != "tables.located"] == []
