"""The cache of machine code mends itself, and keeps each kind of processor's code apart."""

import ctypes
import logging
import subprocess
import sys

import numba
import numpy as np
import pytest

import wasp1d
from wasp1d.solver.jit import compiling

DAMAGE = {
    "emptied": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "garbled": lambda data: data[: len(data) // 2] + bytes(byte ^ 0x55 for byte in data[len(data) // 2 :]),
}


class Address:
    _numba_type_ = numba.types.CPointer(numba.float64)


def double(x, address):
    address[0] = 2 * x


def came_from_the_cache():
    """Compile or load `double`, and see that it works."""
    function, answer = compiling.callback(double, "double", (1.0, Address())), ctypes.c_double()
    function.ctypes(21.0, ctypes.byref(answer))
    assert answer.value == 42
    return function.cache_hits == 1


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache, in place of the user's."""
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_: tmp_path)
    monkeypatch.setattr(compiling, "cache_folder", compiling.cache_folder.__wrapped__)
    return tmp_path


def test_code_is_compiled_once_with_a_notice(cache, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("wasp1d"), "handlers", [caplog.handler])
    monkeypatch.setattr(logging.getLogger("wasp1d"), "propagate", False)
    with caplog.at_level(logging.INFO, "wasp1d"):
        assert [came_from_the_cache() for _ in range(3)] == [False, True, True]
    assert caplog.text.count("Compiling") == 1
    assert str(cache) not in numba.config.CACHE_DIR  # the user's own numba code is kept where it was


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc", compiling.CHECKSUMS])
def test_a_damaged_file_is_made_again(cache, pattern, damage):
    came_from_the_cache()
    (path,) = cache.rglob(pattern)
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [came_from_the_cache() for _ in range(2)] == [False, True]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc", compiling.CHECKSUMS])
def test_a_missing_file_is_made_again(cache, pattern):
    came_from_the_cache()
    (path,) = cache.rglob(pattern)
    path.unlink()
    assert [came_from_the_cache() for _ in range(2)] == [False, True]


def test_two_kinds_of_processor_share_a_home_folder(cache, monkeypatch):
    came_from_the_cache()
    own = {path: path.read_bytes() for path in cache.rglob("*.nb?")}
    with monkeypatch.context() as patch:
        patch.setattr("llvmlite.binding.get_host_cpu_name", lambda: "another")
        assert not came_from_the_cache()
    assert len(list(cache.iterdir())) == 2
    assert {path: path.read_bytes() for path in own} == own
    assert came_from_the_cache()


def test_a_cache_that_cannot_be_written_gives_way_to_a_temporary_one(cache, monkeypatch):
    (cache / "file").touch()
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_: cache / "file")
    monkeypatch.setattr("tempfile.tempdir", str(cache))
    assert not came_from_the_cache()
    assert list(cache.glob("wasp1d-*/double/**/*.nbc"))


LOADS_THEN_COMPILES = """
import ctypes, pathlib, sys
import numba, numpy as np, wasp1d
from wasp1d.solver.jit import compiling

run = wasp1d.simulate(wasp1d.load("tidal-canals", {"time.end": "2021-07-02"}))
np.save("run.npy", [run["do"], run["level"]])
print("numba.np.arraymath" in sys.modules)

def root(x, address):
    address[0] = np.sqrt(x)

compiling.cache_folder = pathlib.Path.cwd
answer = ctypes.c_double()
signature = numba.void(numba.float64, numba.types.CPointer(numba.float64))
compiling.cached_apart(root, lambda keep: compiling.make_callback(root, signature, keep), "").ctypes(49, answer)
print(answer.value, numba.njit(lambda count: np.arange(count).sum())(5))
"""


@pytest.mark.skipif(not compiling.IN_PARTS, reason="this version of numba loads its cache in the usual way")
def test_a_new_process_loads_the_solver_without_preparing_the_compiler_and_can_still_compile(tmp_path):
    """With dynamic reaches and junctions, whose code is kept apart."""
    run = wasp1d.simulate(wasp1d.load("tidal-canals", {"time.end": "2021-07-02"}))  # fills the cache
    (tmp_path / "program.py").write_text(LOADS_THEN_COMPILES, encoding="utf-8")
    done = subprocess.run([sys.executable, "program.py"], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.stdout.split() == ["False", "7.0", "10"], done.stderr
    assert np.array_equal(np.load(tmp_path / "run.npy"), [run["do"], run["level"]], equal_nan=True)
