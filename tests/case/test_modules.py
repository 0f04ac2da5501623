"""The keys of the bed, heat, pH and bottom algae: what each needs, and what it says when that is lacking."""

import pickle
from datetime import datetime

import numpy as np
import pytest
from rivers import fixed
from with_modules import CLEAN, living_river

import wasp1d
from wasp1d import oxygen
from wasp1d.kinetics.system import NO_SUN
from wasp1d.river.grid import Grid
from wasp1d.river.surroundings import surroundings

CASE = wasp1d.load(living_river())
START = CASE.time.start


def warnings(case):
    return " ".join(note.text for note in case.notes if note.warning)


def around(case):
    return surroundings(case, Grid(case).stretches[0])


def test_a_whole_case_has_no_warning_and_survives_pickling():
    assert not warnings(CASE)
    assert pickle.loads(pickle.dumps(CASE)).model == CASE.model


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"kinetics.modules": ["beds"]}, r"kinetics.modules: .*\"bed\""),
        ({"kinetics.model": "srwqm1"}, r'"bed" adds to the model "eutro"'),
        ({"kinetics.modules": ["bed", "ph", "bottom algae"]}, r'headwater.temperature: .* add "heat" to \[kinetics\]'),
        ({"environment.air_temperature": None}, "environment.air_temperature: is missing"),
        ({"environment.dew_point": None}, "environment.dew_point: is missing; .* `humidity`"),
        ({"environment.humidity": 0.5}, "environment.humidity: says the same as dew_point"),
        ({"environment.latitude": None}, "environment.light: is missing; .* latitude and longitude"),
        ({"environment.temperature": 20}, "environment.temperature: is worked out by the heat balance"),
        ({"reach.town.temperature": 20}, "reach.town.temperature: is worked out"),
        ({"source.works.temperature": None}, "source.works.temperature: is missing"),
        ({"source.works.alkalinity": None}, "source.works.alkalinity: is missing"),
        ({"headwater.ph": None}, "headwater.dic: is missing; every inflow needs its ph, or"),
        ({"headwater.ph": 14}, "headwater.ph: found 14"),
        ({"source.works.ph": 11, "source.works.alkalinity": 20}, "source.works.ph: .* make dic -"),
        ({"source.works.load": {"temperature": 5}}, "source.works.load.temperature: is not a known key"),
        ({"headwater.bottom_algae": 1}, "headwater.bottom_algae: is not a known key"),
        ({"initial": None}, "initial.bottom_algae: is missing; .* g/m2"),
        ({"initial.bottom_p": 0}, "initial.bottom_p: found 0"),
        ({"headwater.flow": 0, "source.works.flow": 0}, "initial: .*no water flows"),
        ({"reach.town.bed_production": 2}, "takes the place of bed_production"),
        ({"reach.town.bed_fast_share": 0.8}, "reach.town.bed_slow_share_n: .* 1.05"),
    ],
)
def test_what_is_lacking_is_named_with_what_would_do(changes, said):
    with pytest.raises(wasp1d.InputError, match=said):
        CASE.replace(changes)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (dict.fromkeys([f"kinetics.{name}_settling" for name in ("cod", "organic", "algae")]), "nothing settles, so"),
        (dict.fromkeys([f"reach.town.{name}_settling" for name in ("cod", "organic", "algae")], 0), "nothing settles"),
        ({"environment.wind": None}, "takes the air to be still"),
        ({"environment.cloud": None}, "takes the sky to be clear"),
        ({"environment.dew_point": 30}, "above the air's 24"),
        ({"environment.elevation": 1700}, "set bowen = 0.51"),
        ({"environment.salinity": 12}, "for fresh water"),
        ({"environment.light": 200}, "has no nights"),
        ({"headwater.temperature": -0.3}, "taken as 0 °C"),
        ({"source.works.ph": 5}, "source.works: leaves 1,"),
        ({"headwater.dic": 40}, "headwater.ph: is not used, since dic is given as 40"),
    ],
)
def test_what_is_doubtful_gets_a_warning(changes, said):
    assert said in warnings(CASE.replace(changes))


def test_basins_take_no_heat():
    basin = {"name": "bay", "volume": 1e6, "depth": 2, "half_exchange": "5 d"}
    case = {key: CASE.document.tree[key] for key in ("time", "environment")} | {"basin": [basin]}
    with pytest.raises(wasp1d.InputError, match="a reach with cells = 1"):
        wasp1d.load(case | {"kinetics": {"model": "none", "modules": ["heat"]}})


def test_a_ph_that_varies_gives_the_carbon_of_each_of_its_values():
    times = [START, START.replace(day=START.day + 1), START.replace(day=START.day + 2)]
    case = CASE.replace({"headwater.ph": {"times": times, "values": [7, 8, 9]}})
    expected = [CASE.replace({"headwater.ph": ph}).value_of("headwater.dic") for ph in (7, 8, 9)]
    assert case.inflows[0].concentrations["dic"].values == pytest.approx(expected, rel=1e-12)
    assert [CASE.value_of(f"{water}.ph") for water in ("headwater", "source.works")] == [8, 7.4]
    assert expected[0] > expected[1] > expected[2]


def test_a_start_is_completed_from_what_it_gives():
    assert not CASE.initial.has_water
    assert CASE.initial.concentrations == {"bottom_algae": 2, "bottom_n": 0.5, "bottom_p": 0.05}
    given = {name: value for name, value in CLEAN.items() if name not in ("temperature", "alkalinity")}
    initial = CASE.replace({"initial": given | {"bottom_algae": 2}}).initial
    assert initial.has_water
    assert initial.concentrations["dic"] == pytest.approx(CASE.value_of("headwater.dic"))


def test_values_come_in_their_usual_units():
    case = CASE.replace({"headwater.alkalinity": "2 meq/L", "headwater.temperature": "50 degF", "headwater.do": "80 %"})
    assert case.value_of("headwater.alkalinity") == pytest.approx(100.09, abs=0.01)
    assert case.value_of("headwater.do") == pytest.approx(0.8 * oxygen.saturation(10.0))
    typed = {"conductivity": "0.8 mS/cm", "bed_conductivity": "1.2 W/m/K", "bed_fauna": True}
    case = CASE.replace({f"reach.town.{name}": value for name, value in typed.items()})
    assert [case.value_of(f"reach.town.{name}") for name in typed] == pytest.approx([800, 1.2, 1])
    for humidity in (0.65, 65, "65 %", {"monthly": [65] * 12}):
        case = CASE.replace({"environment.dew_point": None, "environment.humidity": humidity})
        assert case.value_of("environment.humidity") == pytest.approx(0.65)


def test_a_reach_may_have_a_dew_point_where_the_case_has_a_humidity():
    case = CASE.replace({"environment.dew_point": None, "environment.humidity": 0.5, "reach.town.dew_point": 9})
    assert around(case)["dew_point"].constant == 9
    assert around(case)["humidity"].constant < 0


def test_the_sun_has_a_height_only_where_the_light_has_nights():
    solstice = {"time.start": datetime(2021, 6, 21), "time.end": datetime(2021, 6, 23)}
    case = CASE.replace(solstice)
    height = around(case)["sun_height"].at(np.linspace(*case.time.span, 2000))
    assert height.max() == pytest.approx(90 - 35 + 23.44, abs=0.05)
    assert around(case.replace({"environment.light": 200}))["sun_height"].constant == NO_SUN


def test_a_name_that_a_case_already_uses_keeps_its_meaning():
    def processes(c, p, water):
        yield wasp1d.Process("fading", p.shade * p.modules * c.ph, {"ph": -1})

    parameters = (wasp1d.Parameter("shade", 2.0), wasp1d.Parameter("modules", 1.0))
    model = wasp1d.Model("own", (wasp1d.State("ph"), wasp1d.State("alkalinity")), parameters, processes)
    sections = {"kinetics": {"model": model, "modules": 3}, "reach": [fixed("town", shade=5)]}
    case = wasp1d.load({"time": CASE.document.tree["time"], "headwater": {"flow": 1, "ph": 40}, **sections})
    assert [case.value_of(key) for key in ("kinetics.modules", "reach.town.shade", "headwater.ph")] == [3, 5, 40]
    assert not case.reaches[0].environment
