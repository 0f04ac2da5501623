"""NetCDF under a path that is not ASCII, and from several threads."""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr

import wasp1d
from wasp1d import netcdf
from wasp1d.lazy import lazy_array
from wasp1d.results.store import save_dataset

BROOK = Path(__file__).parent / "compatibility" / "release_1" / "inputs" / "brook.toml"


@pytest.fixture
def chinese(tmp_path, command, monkeypatch):
    """Work in a folder of a user with a Chinese name, with a library that fails there as it does on Windows."""
    home = tmp_path / "张伟"
    for folder in ("Temp", "清河"):
        (home / folder).mkdir(parents=True)
    monkeypatch.chdir(home / "清河")
    monkeypatch.setattr(tempfile, "tempdir", str(home / "Temp"))
    for name in ("TMPDIR", "TEMP"):
        monkeypatch.setenv(name, str(home / "Temp"))
    dataset = netCDF4.Dataset

    class AsOnWindows(dataset):
        def __new__(cls, path, *arguments, **options):
            if not (os.path.realpath(path) if options.get("memory") is None else path).isascii():
                pytest.fail(f"netCDF4 was given {path}")
            return dataset(path, *arguments, **options)

    monkeypatch.setattr(netCDF4, "Dataset", AsOnWindows)
    shutil.copyfile(BROOK, "案例.toml")
    yield home
    assert list(tmp_path.rglob(".wasp1d-*")) == []


@pytest.mark.parametrize("read_whole", [netcdf.READ_WHOLE, 0])
def test_a_result_is_written_read_and_restarted_from(chinese, command, monkeypatch, read_whole):
    monkeypatch.setattr(netcdf, "READ_WHOLE", read_whole)
    expected = wasp1d.simulate("案例.toml")
    with wasp1d.simulate("案例.toml", output="结果.nc") as run:
        xr.testing.assert_equal(run, expected)
        assert Path(run.encoding["source"]).samefile("结果.nc")
    assert command("run", "案例.toml", "-o", "结果.nc")[0] == 0
    assert command("report", "结果.nc", "-o", "报告.html")[0] == 0
    restarted = wasp1d.simulate(wasp1d.load("案例.toml", {"initial.file": "结果.nc"}))
    assert restarted["cod"][0].values == pytest.approx(expected["cod"][-1].values)


def test_an_input_is_read(chinese, tmp_path):
    days = xr.Variable("time", [0.0, 1.0], {"units": "days since 2023-07-01"})
    xr.Dataset({"flow": ("time", [2.5, 3.5], {"units": "m3 s-1"})}, {"time": days}).to_netcdf(tmp_path / "flow.nc")
    assert wasp1d.table(shutil.move(tmp_path / "flow.nc", "流量.nc")).iloc[:, 1].tolist() == [2.5, 3.5]


def test_a_study_resumes_and_replaces_its_output(chinese, command, caplog):
    for _ in range(2):
        assert command("ensemble", "案例.toml", "--runs=2", "-o", "集合")[0] == 0
        with caplog.at_level("INFO", "wasp1d"):
            wasp1d.ensemble(wasp1d.load("案例.toml", {"ensemble.runs": 2}), checkpoint="断点")
    assert "Resumed" in caplog.text
    assert command("report", "集合/ensemble.nc")[0] == 0


def test_a_large_result_is_never_held_in_memory(chinese, monkeypatch):
    monkeypatch.setattr(netcdf, "READ_WHOLE", 0)
    case = wasp1d.load("案例.toml", {"time.output_every": "10 min", "time.end": "2023-10-01"})
    wasp1d.simulate("案例.toml", output="预热.nc").close()  # imports and compiles
    tracemalloc.start()
    try:
        with wasp1d.simulate(case, output="结果.nc") as run:
            assert 0 < run["do"][-1, -1] < 9
            assert tracemalloc.get_traced_memory()[1] < run.nbytes / 2
    finally:
        tracemalloc.stop()


def test_a_public_folder_serves_where_none_above_can_be_written(chinese, tmp_path, monkeypatch):
    (public := tmp_path / "Public").mkdir()
    monkeypatch.setenv("PUBLIC", str(public))
    scratch_folder = netcdf.scratch_folder

    def only_public(folder, mode):
        if folder != public:
            raise wasp1d.InputError("Permission denied")
        return scratch_folder(folder, mode)

    monkeypatch.setattr(netcdf, "scratch_folder", only_public)
    wasp1d.simulate("案例.toml", output="结果.nc").close()
    public.rmdir()
    with pytest.raises(wasp1d.InputError, match="TEMP"):
        wasp1d.simulate("案例.toml", output="结果.nc")
    assert {path.name for path in Path().iterdir()} == {"案例.toml", "结果.nc"}


def test_a_lazy_result_pickles_and_reads_after_it_was_closed(tmp_path):
    run = wasp1d.simulate(BROOK, output=tmp_path / "run.nc")
    run.close()
    with run, pickle.loads(pickle.dumps(run)) as copy:
        xr.testing.assert_equal(copy, run.copy(deep=True))


THREADS = """
import sys
from concurrent.futures import ThreadPoolExecutor
import numpy as np, xarray as xr, wasp1d
from wasp1d.results.store import save_dataset
from wasp1d.results.reading import open_result

case = wasp1d.load(sys.argv[1], {"time.output_every": "1 h"})
lazy = wasp1d.simulate(case, output="start.nc")
expected = wasp1d.simulate(case)
expected.to_netcdf("theirs.nc")
theirs = xr.open_dataset("theirs.nc", decode_timedelta=False)
days = xr.Variable("time", [0, 1], {"units": "days since 2023-07-01"})
xr.Dataset({"flow": ("time", [2.5, 3.5])}, {"time": days}).to_netcdf("in.nc")

def work(number):
    own = case.replace({"headwater.cod": number, "initial.file": "start.nc"})
    shared = sys.platform != "win32" and number % 2  # Windows replaces no open file
    name = "same.nc" if shared else f"河 {number}.nc" if number % 4 else f"{number}.nc"
    with wasp1d.simulate(own, output=name) as run:
        assert np.array_equal(run["cod"], wasp1d.simulate(own)["cod"])
    for row in range(30):
        assert all(np.array_equal(each["do"][row], expected["do"][row]) for each in (lazy, theirs))
    save_dataset(expected, f"saved {number}.nc")
    open_result(f"saved {number}.nc").cod.load()  # left to the garbage collector
    assert wasp1d.table("in.nc", year=2000 + number).iloc[0, 1] == 2.5

with ThreadPoolExecutor(6) as pool:
    list(pool.map(work, range(12)))
"""


def test_threads_write_and_read_at_once(tmp_path):
    (tmp_path / "threads.py").write_text(THREADS, encoding="utf-8")
    arguments = [sys.executable, "threads.py", shutil.copy(BROOK, tmp_path)]  # a crash must not end the other tests
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, check=False, timeout=600)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    assert list(tmp_path.glob(".wasp1d-*")) == []


def test_large_variables_are_saved_as_xarray_would_save_them(tmp_path):
    """Those that are worked out as they are written too, and the Dataset is left as it was."""
    shape, dims = (3, 400, 200), ("scenario", "time", "cell")
    noise = np.random.default_rng(1).random(shape)
    noise[1, 5] = np.nan
    late = np.zeros(shape)
    late[1, 300:] = noise[0, 300:]  # where no sample looks
    fields = {"noise": noise, "zero": np.zeros(shape), "late": late, "count": np.ones(shape, "i4")}
    fields |= {"same": np.broadcast_to(noise[0], shape), "sum": lazy_array(lambda parts: 2 * parts["a"], {"a": noise})}
    dataset = xr.Dataset({name: (dims, values, {"units": "m"}) for name, values in fields.items()})
    dataset = dataset.assign_coords(x=("cell", np.arange(200.0)))
    called = []
    save_dataset(dataset, tmp_path / "ours.nc", meanwhile=lambda: called.append(True))
    assert called == [True] and not any(variable.encoding for variable in dataset.variables.values())
    dataset.to_netcdf(tmp_path / "theirs.nc", encoding={"x": {"_FillValue": None}})
    ours, theirs = (xr.load_dataset(tmp_path / name, decode_cf=False) for name in ("ours.nc", "theirs.nc"))
    xr.testing.assert_identical(ours, theirs)
    assert ours["zero"].encoding["zlib"] and not ours["noise"].encoding["zlib"]
