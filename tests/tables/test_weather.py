"""Weather and water chemistry, under the headers that stations and laboratories give them."""

import pytest

from wasp1d.errors import InputError
from wasp1d.tables import read_series

UNITS = {"air_temperature": "degC", "wind": "m/s", "alkalinity": "mg/L", "nh3": "mg/L"}


def read(folder, key, header, values, **options):
    rows = "".join(f"2021-07-01 {hour:02d}:00,{value}\n" for hour, value in enumerate(values))
    (folder / "weather.csv").write_text(f"time,{header}\n{rows}", encoding="utf-8")
    return read_series(folder / "weather.csv", header, to=UNITS.get(key, "1"), key=key, **options)


@pytest.mark.parametrize(
    ("key", "header", "values", "expected"),
    [
        ("air_temperature", "平均气温(0.1℃)", [-52, 305], [-5.2, 30.5]),
        ("air_temperature", "tmpf", [32, 50], [0, 10]),
        ("humidity", "相对湿度", [45, 100], [0.45, 1]),
        ("humidity", "Humidity (%RH)", [45, 100], [0.45, 1]),
        ("humidity", "RH (-)", [0.45, 1], [0.45, 1]),
        ("cloud", "总云量(成)", [0, 7], [0, 0.7]),
        ("cloud", "总云量", [0, 7], [0, 0.7]),
        ("cloud", "cloud", [3, 10], [0.3, 1]),
        ("cloud", "cloud", [3, 80], [0.03, 0.8]),
        ("cloud", "cloud", [0.3, 1], [0.3, 1]),
        ("cloud", "N (1/8)", [4, 9], [0.5, 1]),
        ("cloud", "cloud (0-10)", [4, 8], [0.4, 0.8]),
        ("alkalinity", "alk (meq/L)", [1, 2], [50.0435, 100.087]),
        ("ph", "pH(无量纲)", [7, 8], [7, 8]),
    ],
)
def test_a_column_is_read_on_its_own_scale(tmp_path, key, header, values, expected):
    assert read(tmp_path, key, header, values).values == pytest.approx(expected, abs=1e-9)


def test_a_case_that_converts_cloud_by_hand_keeps_its_values(tmp_path):
    assert read(tmp_path, "cloud", "cloud", [4, 8], scale=0.125).values.tolist() == [4, 8]


@pytest.mark.parametrize(
    ("key", "header", "values", "said"),
    [
        ("cloud", "cloud", [4, 8], "tenths or oktas"),
        ("humidity", "比湿(g/kg)", [4, 8], "specific humidity"),
        ("air_temperature", "t2m", [290, 291], "look like kelvin"),
        ("alkalinity", "alk (mmol/L)", [1, 2], "meq/L"),
    ],
)
def test_what_could_mean_two_things_is_refused(tmp_path, key, header, values, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, key, header, values)


@pytest.mark.parametrize(
    ("key", "header", "said"),
    [("wind", "wind_speed_2m", "at 2 m"), ("air_temperature", "水温", "name says"), ("nh3", "氨氮", "name says")],
)
def test_a_column_of_something_else_gets_a_warning(tmp_path, key, header, said):
    assert any(said in note.text for note in read(tmp_path, key, header, [1, 2]).notes if note.warning)
