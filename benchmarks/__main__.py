"""Measure wasp1d against its speed targets, and print Markdown. Run it from the checkout, on a quiet machine."""

import argparse
import os
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path

# A part's heading, and its module and function; or a script that runs by itself.
PARTS = {
    "a": ("A: 13 aeration scenarios against SciPy", "peers:scenarios"),
    "b": ("B: hourly inputs against SciPy", "peers:hourly"),
    "c": ("C: daily inputs against SciPy", "peers:daily"),
    "msx": ("B in steady flow against EPANET-MSX", "msx:compare"),
    "swmm": ("Tidal levels and flows against EPA SWMM", "tides:compare"),
    "tides": ("More cells and loops under a tide, and a tidal year", "tides:scaling"),
    "cells": ("The cost of a cell and step", "scaling:cell_steps"),
    "size": ("More cells and more years", "scaling:sizes"),
    "cores": ("Two cores, a short reach and a flood", "scaling:cores_and_steps"),
    "modules": ("The bed, heat, pH and bottom algae", "modules:compare"),
    "startup": ("Vector instructions, start-up and the cache", "startup:measure"),
    "tables": ("Reading long tables", "tables.py"),
    "design": ("The search for a design", "design.py"),
}
ON_REQUEST = {
    "accuracy": ("Random rivers against a hundredth of the tolerance", "accuracy:compare"),
    "century": ("A century of hourly output", "scaling:century"),
    "search": ("The best settings for SciPy", "peers:search"),
    "swmm-search": ("The best settings for EPA SWMM", "tides:search"),
    "msx-search": ("The best settings for EPANET-MSX", "msx:search"),
}


def main() -> int:
    known = PARTS | ON_REQUEST
    listing = "\n".join(f"{name:12}{known[name][0]}{' (on request)' * (name in ON_REQUEST)}" for name in known)
    parser = argparse.ArgumentParser(
        "python -m benchmarks", description=__doc__, epilog=listing, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("parts", nargs="*", type=str.lower, help="the parts to run (default: all but those on request)")
    names = parser.parse_args().parts or list(PARTS)
    if unknown := [name for name in names if name not in known]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {', '.join(known)}")

    # The libraries read these when they load, so nothing numerical is imported before here.
    threads = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
    os.environ.update(dict.fromkeys(threads, "1"))
    from benchmarks import measuring

    print("# wasp1d benchmarks\n")
    measuring.describe_machine()
    for name in names:
        (heading, work), start = known[name], time.perf_counter()
        print(f"## {heading}\n", flush=True)
        try:
            if work.endswith(".py"):
                run_script(Path(__file__).with_name(work))
            else:
                module, function = work.split(":")
                getattr(import_module(f"benchmarks.{module}"), function)()
        except measuring.Skipped as reason:
            print(f"Skipped: {reason}.\n")
        print(f"({name} took {time.perf_counter() - start:.0f} s)", file=sys.stderr)
    print(f"{sum(measuring.verdicts)} of {len(measuring.verdicts)} checks met.")
    return int(not all(measuring.verdicts))


def run_script(path: Path) -> None:
    from benchmarks import measuring

    if not path.exists():
        raise measuring.Skipped(f"{path.name} is absent")
    print("```", flush=True)
    status = subprocess.run([sys.executable, "-m", f"benchmarks.{path.stem}"], cwd=measuring.ROOT).returncode
    print(f"```\n\nIts own check: {measuring.verdict(status == 0)}.\n")


if __name__ == "__main__":
    sys.exit(main())
