"""Start-up, the cache and vector instructions, from a read-only copy of the package with caches of its own."""

import json
import os
import shutil
import stat
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import xarray as xr

import wasp1d
from benchmarks.measuring import TARGET_COLUMNS, at_most, table, verdict
from wasp1d.case.bundled import FOLDER

IMPORT = ("-c", "import numba, xarray, netCDF4")
HELP = ("-m", "wasp1d", "--help")
RUN = ("-m", "wasp1d", "run", "town-river", "-o")
AERATE = ("-m", "wasp1d", "aerate", "town-river", "-o", "aerated")
# pip leaves bytecode for everything, so the first run should not have to make it.
BYTECODE = "import numba, scipy.linalg, wasp1d.simulation, wasp1d.cli.commands.run; numba.njit(lambda x: x + 1)(1)"
AT_ONCE = 3


class Install:
    def __init__(self, folder: Path) -> None:
        self.folder, self.site = folder, folder / "site"
        package = self.site / "wasp1d"
        shutil.copytree(Path(wasp1d.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copytree(FOLDER, package / "cases", dirs_exist_ok=True)
        shutil.copy(Path(__file__).with_name("first_run.py"), self.site)
        for path in self.site.rglob("*"):
            path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))

    def contents(self) -> dict[Path, int]:
        """An administrator can write to a read-only folder, so the check is that nothing in it changes."""
        return {path: path.stat().st_mtime_ns for path in self.site.rglob("*")}

    def python(self, *arguments: str, cache: str = "cache", check: bool = True) -> subprocess.CompletedProcess[str]:
        unset = ("PYTHONDONTWRITEBYTECODE", "NUMBA_CACHE_DIR")
        environment = {name: value for name, value in os.environ.items() if name not in unset}
        environment |= {"PYTHONPATH": str(self.site), "PYTHONPYCACHEPREFIX": str(self.folder / "bytecode")}
        environment["XDG_CACHE_HOME" if sys.platform == "linux" else "NUMBA_CACHE_DIR"] = str(self.folder / cache)
        command = [sys.executable, *arguments]
        done = subprocess.run(command, env=environment, cwd=self.folder, capture_output=True, text=True)
        if check and done.returncode:
            raise RuntimeError(done.stderr)
        return done

    def seconds(self, *arguments: str) -> float:
        start = time.perf_counter()
        self.python(*arguments)
        return time.perf_counter() - start


def measure() -> None:
    with tempfile.TemporaryDirectory() as folder:
        install = Install(Path(folder))
        before = install.contents()
        for arguments in (IMPORT, HELP, ("-c", BYTECODE)):
            install.python(*arguments)
        start, first = time.time(), install.python("-m", "first_run", *RUN[2:], "first.nc")
        found, second = json.loads(first.stdout.splitlines()[-1]), install.python(*RUN, "second.nc")
        table(
            ("loop", "vector arithmetic instructions", "scalar", "widest register", "vectorised"),
            [(name, *counts, verdict(counts[0] > 0)) for name, counts in found["loops"].items()],
        )

        rounds = [[install.seconds(*each) for each in (IMPORT, HELP, (*RUN, "warm.nc"), AERATE)] for _ in range(5)]
        imported, helped, warm, aerated = map(min, zip(*rounds, strict=True))
        cold = found["finished"] - start
        rows = [
            (f'`python -c "{IMPORT[1]}"`', imported),
            ("`wasp1d --help`", helped, *at_most(helped / imported, 1 / 3)),
            ("`wasp1d run town-river`", warm, *at_most(warm / imported, 2)),
            ("the same, for the first time", cold, *at_most(cold / imported, 30)),
            ("`wasp1d aerate town-river`, with its page", aerated, aerated / imported),
        ]
        table(("command", "wall s", *TARGET_COLUMNS), rows)

        checks = {
            "the first run says that it is compiling": _compiled(first),
            "the second run, from a read-only install, compiles nothing": not _compiled(second),
            f"{AT_ONCE} processes that start at once on a cold cache give the same bits": _agree_at_once(install),
            "the cache that they leave is used": not _compiled(install.python(*RUN, "after.nc", cache="contested")),
            "nothing was written into the install": install.contents() == before,
        }
        table(("check", "verdict"), [(name, verdict(passed)) for name, passed in checks.items()])


def _compiled(done: subprocess.CompletedProcess[str]) -> bool:
    return "compiling" in (done.stdout + done.stderr).lower()


def _agree_at_once(install: Install) -> bool:
    names = [f"together{k}.nc" for k in range(AT_ONCE)]
    with ThreadPoolExecutor(AT_ONCE) as threads:
        ended = list(threads.map(lambda name: install.python(*RUN, name, cache="contested", check=False), names))
    if any(done.returncode for done in ended):
        return False
    alone = xr.load_dataset(install.folder / "first.nc")
    return all(xr.load_dataset(install.folder / name).equals(alone) for name in names)
