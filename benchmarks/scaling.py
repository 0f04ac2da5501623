"""The cost of a cell and step, and how it grows with cells, years, cores and awkward rivers."""

import importlib.util
import subprocess
import sys
import tempfile
import time
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import wasp1d
from benchmarks.measuring import ROOT, TARGET_COLUMNS, Skipped, at_least, at_most, lasting, reference, table, timed
from wasp1d.case import Case
from wasp1d.studies.running import executor
from wasp1d.studies.running.threads import granted_cores

LEVEL = 1.1  # our reading of "memory does not grow"
FEW_STEPS = 2000  # and of "no tiny step for the whole year": at the Courant limit, a year takes 100,000

# A process inherits its parent's peak memory, so a small one stands in between.
LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
"""


def cost(case: Case) -> tuple[float, int, int]:
    """The CPU seconds of a whole warm `simulate`, its cells, and its steps."""
    wasp1d.simulate(lasting(case, 1))
    seconds, run = timed(partial(wasp1d.simulate, case))
    return seconds, run.sizes["cell"], int(run.attrs["steps"])


def cell_steps() -> None:
    hourly, town = reference("hourly"), reference("town_river")
    constant = {"headwater.flow": 4, "environment.temperature": 22, "environment.light": 190, "source.works.cod": 60}
    cases = {
        "B: 8 states, hourly inputs": hourly,
        "B with constant inputs and 10-minute steps": hourly.replace({**constant, "time.max_step": "10 min"}),
        "A's baseline, where 4 states stay zero": town,
        "the same with 10-minute steps": town.replace({"time.max_step": "10 min"}),
    }
    costs = {name: cost(case) for name, case in cases.items()}
    table(
        ("run", "CPU s", "cells", "steps", "ns a cell and step"),
        [(name, time, cells, steps, 1e9 * time / cells / steps) for name, (time, cells, steps) in costs.items()],
    )
    print("Each time is that of a whole `simulate`, with its set-up, statistics and Dataset.\n")


def sizes() -> None:
    hourly = reference("hourly")
    cases = {"A's baseline": reference("town_river"), "B": lasting(hourly, 90), "C": reference("daily")}
    pairs = {
        f"{name}: ten times the cells": (case, case.replace({"grid.cell_length": 10})) for name, case in cases.items()
    }
    pairs["B: 1 and 10 years"] = hourly, lasting(hourly, 3650)
    rows = []
    for name, pair in pairs.items():
        (small, _, few), (large, _, many) = map(cost, pair)
        rows.append((name, f"{few:,} and {many:,}", f"{small:.3g} and {large:.3g}", *at_most(large / small, 12)))
    table(("case", "steps", "CPU s", *TARGET_COLUMNS), rows)
    _memory((1, 10))


def century() -> None:
    _memory((1, 100))


def _memory(spans: tuple[int, ...]) -> None:
    if not importlib.util.find_spec("resource"):
        raise Skipped("peak memory is measured only on Linux and macOS")
    case, rows = wasp1d.load("town-river"), []
    wasp1d.simulate(lasting(case, 1))  # compiling would set the peak
    for years in spans:
        end = case.time.start.replace(year=case.time.start.year + years)
        with tempfile.TemporaryDirectory() as folder:
            output, start = Path(folder) / "run.nc", time.perf_counter()
            command = [sys.executable, "-m", "wasp1d", "run", "town-river", "-o", str(output)]
            command += ["--set", "time.output_every=1 h", "--set", f"time.end={end.isoformat()}"]
            done = subprocess.run([sys.executable, "-c", LAUNCHER, *command], capture_output=True, text=True, cwd=ROOT)
            if done.returncode:
                raise RuntimeError(done.stderr)
            row = (years, time.perf_counter() - start, round(output.stat().st_size / 1e6), round(float(done.stdout)))
        rows.append(row)
    table(
        ("years of `wasp1d run town-river`, saved hourly", "wall s", "file MB", "peak memory MB", *TARGET_COLUMNS),
        [rows[0], *((*row, *at_most(row[3] / rows[0][3], LEVEL)) for row in rows[1:])],
    )


def cores_and_steps() -> None:
    plain, rows = cost(_river()), []
    for name, case in (("a reach of 1 m", _river(short=True)), ("a flood of 100 times the flow", _river(peak=400))):
        seconds, _, steps = cost(case)
        rows.append((name, seconds, steps, *at_most(steps, FEW_STEPS)))
    table(("a year of a Manning river", "CPU s", "steps", *TARGET_COLUMNS), [("as it is", plain[0], plain[2]), *rows])

    if granted_cores() < 2:
        raise Skipped("there is only one core to compare")
    season = lasting(reference("hourly"), 90)
    batch = [season.replace({"kinetics.cod_decay": 0.1 + 0.02 * k}) for k in range(16)]
    _batch(batch[:1], workers=1)
    one, two = (timed(partial(_batch, batch, workers), time.perf_counter)[0] for workers in (1, 2))
    table(
        ("batch", "wall s on one core", "on two", *TARGET_COLUMNS),
        [("16 runs of 90 days of B", one, two, *at_least(one / two, 1.7))],
    )


def _batch(cases: list[Case], workers: int) -> None:
    with executor.Executor(workers=workers) as runner:
        list(runner.map(executor.run, cases))


def _river(short: bool = False, peak: float = 4) -> Case:
    """A made-up river, whose flow of 4 m3/s rises to `peak` and falls again over three days in July."""
    channel: dict[str, Any] = {"channel": "manning", "width": 20, "slope": 2e-4, "roughness": 0.035, "dispersion": 10}
    lengths = {"upper": 7000, **({"culvert": 1} if short else {}), "lower": 8000}
    times = [datetime(2021, 1, 1), *(datetime(2021, 7, day) for day in (1, 2, 4)), datetime(2022, 1, 1)]
    flow = {"times": times, "values": [4, 4, peak, 4, 4]}
    return wasp1d.load(
        {
            "time": {"start": times[0], "end": times[-1]},
            "grid": {"cell_length": 100},
            "environment": {"temperature": 18},
            "reach": [{"name": name, "length": length, **channel} for name, length in lengths.items()],
            "headwater": {"flow": flow, "cod": 20, "nh4": 1, "no3": 2, "do": 7},
        }
    )
