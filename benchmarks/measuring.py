"""What every part shares: the cases, the clock, the measure of error and the tables."""

import os
import platform
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

import wasp1d
from wasp1d.case import Case

Value = TypeVar("Value")

ROOT = Path(__file__).resolve().parents[1]
REFERENCES = ROOT / "tests" / "references"
TARGET_COLUMNS = ("ratio", "target", "verdict")
verdicts: list[bool] = []


class Skipped(Exception):
    """A part cannot run here. The message says what it lacks."""


def reference(name: str) -> Case:
    return wasp1d.load(REFERENCES / name)


def lasting(case: Case, days: float) -> Case:
    end = np.datetime64(case.time.start, "s") + np.timedelta64(round(days * 86400), "s")
    return case.replace({"time.end": end.item()})


def timed(
    work: Callable[[], Value], clock: Callable[[], float] = time.process_time, most: int = 7
) -> tuple[float, Value]:
    """The least time of up to so many calls, as many as start within two seconds, and the last call's value."""
    times: list[float] = []
    while len(times) < most and sum(times) < 2:
        start, value = clock(), work()
        times.append(clock() - start)
    return min(times), value


def concentrations(result: Any, states: Sequence[str]) -> np.ndarray:
    """A Dataset's saved values, as [scenario, time, cell, state]."""
    values = np.stack([result[name].values for name in states], axis=-1)
    return values.reshape(-1, *values.shape[-3:])


def shares(values: np.ndarray, converged: np.ndarray) -> np.ndarray:
    """Each value's error, as a share of the allowance of 0.02 mg/L + 0.5%. A failed solve is infinitely wrong."""
    return np.nan_to_num(abs(values - converged) / (0.02 + 0.005 * abs(converged)), nan=np.inf, posinf=np.inf)


def verdict(met: bool) -> str:
    verdicts.append(bool(met))
    return "met" if met else "**missed**"


def at_least(ratio: float, target: float) -> tuple[str, str, str]:
    return f"{ratio:.2f}", f"at least {target:.3g}", verdict(ratio >= target)


def at_most(ratio: float, target: float) -> tuple[str, str, str]:
    return f"{ratio:.2f}", f"at most {target:.3g}", verdict(ratio <= target)


def table(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    for row in (columns, ["---"] * len(columns), *rows):
        cells = [f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row]
        print("|", " | ".join(cells + [""] * (len(columns) - len(cells))), "|")
    print(flush=True)


def describe_machine() -> None:
    from llvmlite.binding import get_host_cpu_name

    from wasp1d.studies.running.threads import granted_cores

    processor, versions = platform.processor() or platform.machine(), [f"wasp1d {wasp1d.__version__}"]
    with suppress(OSError, IndexError):
        processor = Path("/proc/cpuinfo").read_text(encoding="utf-8").split("model name\t: ")[1].splitlines()[0]
    for name in ("numpy", "scipy", "numba", "xarray", "netCDF4", "epyt", "swmm-toolkit"):
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{name} {metadata.version(name)}")
    load = f", load average {os.getloadavg()[0]:.1f}" if hasattr(os, "getloadavg") else ""
    print(f"{processor} ({get_host_cpu_name()}), {granted_cores()} cores{load}, {platform.system()}.")
    print(f"Python {platform.python_version()}, {', '.join(versions)}.\n")
