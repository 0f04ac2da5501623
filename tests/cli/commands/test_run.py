"""The example, check, run and report commands, as a user types them."""

import json
import re
import subprocess
import sys

import pytest
import xarray as xr
from support import shared

import wasp1d


def test_from_an_example_to_its_report(command, tmp_path):
    assert "streeter-phelps" in command("example")[1]
    assert command("example", "streeter-phelps", "mine")[0] == 0
    assert "400 cells" in command("check", "mine/case.toml")[1]
    status, out, _ = command("run", "mine/case.toml")
    assert status == 0
    assert re.search(r"headwater +172,800 +69,120", out)  # 10 m3/s of 20 and 8 mg/L for 10 days
    assert "DO is lowest at 3.80 mg/L" in out
    with xr.open_dataset("run.nc", decode_timedelta=False) as stored:
        xr.testing.assert_equal(stored, wasp1d.simulate("streeter-phelps"))
    assert command("report", "run.nc")[0] == 0
    assert "DO is lowest at 3.80 mg/L" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("offset", "hours"), [("8 h", 8), ("-3.5 h", -3.5), ("0 h", 0), (None, None)])
def test_a_result_records_its_offset_and_its_times_stay_local(command, offset, hours):
    assert command("run", "streeter-phelps", *([f"--set=time.utc_offset={offset}"] if offset else []))[0] == 0
    with xr.open_dataset("run.nc", decode_timedelta=False) as stored:
        assert stored.attrs.get("utc_offset_hours") == hours
        assert str(stored["time"].values[0]).startswith("2020-07-01T00:00")


def test_the_budget_of_the_whole_river_shows_no_neighbours(command, tmp_path):
    status, out, _ = command("run", "sluice-river", "--set", "time.end=2021-06-02", "--no-grid-check")
    assert (status, command("report", "run.nc")[0]) == (0, 0)
    for shown in (out, (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert "outflow" in shown and "neighbours:" not in shown
    with xr.open_dataset("run.nc", decode_timedelta=False) as stored:
        assert stored.reach_budget.sel(term="neighbours: received").any()


def test_aerators_and_warnings_are_printed(command):
    aerator = 'aerator=[{name="jet", at=500, rating=20, power=15}]'
    pump = 'withdrawal=[{name="pump", at=90000, flow=11}]'
    _, out, err = command("run", "streeter-phelps", "--set", aerator, "--set", pump)
    assert re.search(r"jet +240 +[\d,]+ +3,600", out)
    assert 'warning: Withdrawal "pump" fell short by 864,000 m3' in err


def test_the_fit_at_jamesville_is_printed(command):
    out = command("run", shared("reference/roanoke/case.toml"))[1]
    assert re.search(r"Jamesville +DO \(mg/L\) +366 ", out)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("example", "streeter"), "streeter-phelps"),
        (("check", "streeter-phelps", "--set", "kinetics.cod_dekay=1"), "cod_decay"),
        (("run", "streeter-phelps", "-o", "run.csv"), "NetCDF"),
        (("run", "streeter-phelps", "-o", "."), "is a folder"),
        (("report", "absent.nc"), "absent.nc"),
        (("report", "run.nc", "-o", "run.nc"), ".html"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(command, tmp_path, arguments, words):
    status, _, err = command(*arguments)
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert words in err


def test_a_run_imports_nothing_that_it_does_not_need(tmp_path):
    code = "import sys, wasp1d.cli\ntry: wasp1d.cli.main(['run', 'streeter-phelps'])\nfinally: print(*sys.modules)"
    wasp1d.simulate("streeter-phelps")  # fills the cache
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=tmp_path)
    assert not {"xarray", "pandas", "matplotlib", "scipy.linalg", "pint", "rich"} & set(done.stdout.split())


@pytest.mark.filterwarnings("ignore:The ioos_sos checker")
def test_the_file_follows_the_cf_conventions(command, tmp_path):
    runner = pytest.importorskip("compliance_checker.runner")
    settings = [
        "time.end=2021-06-03",
        "time.utc_offset=8 h",
        'aerator=[{name="jet", at=6000, rating=20, power=15}]',
        "station.town bridge.observed={do={times=[2021-06-02], values=[1]}}",
    ]
    assert command("run", "sluice-river", *(part for each in settings for part in ("--set", each)))[0] == 0
    # The checker is slow with many variables, and every state's are made alike.
    others = re.compile(r"(station_)?(cod|nh4|no3|org_.|po4|algae)(_m..n?)?")
    with xr.open_dataset("run.nc", decode_cf=False) as stored:
        fewer = stored.drop_vars(list(filter(others.fullmatch, stored)))
        unfilled = {name: {"_FillValue": None} for name in fewer.variables if "_FillValue" not in fewer[name].attrs}
        fewer.to_netcdf("fewer.nc", encoding=unfilled)
    runner.CheckSuite.load_all_available_checkers()
    runner.ComplianceChecker.run_checker(
        "fewer.nc",
        ["cf:1.11"],
        0,
        "lenient",
        ["check_dimension_order"],
        output_filename="cf.json",
        output_format="json",
    )
    checks = json.loads((tmp_path / "cf.json").read_text(encoding="utf-8"))["cf:1.11"]["high_priorities"]
    assert len(checks) > 10
    assert [message for check in checks for message in check["msgs"]] == []
