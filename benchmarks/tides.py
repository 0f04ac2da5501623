"""Dynamic reaches: their water beside EPA SWMM's, how its cost grows, and a whole tidal year."""

import importlib.util
import tempfile
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import wasp1d
from benchmarks import swmm_files
from benchmarks.measuring import TARGET_COLUMNS, Skipped, at_least, at_most, table, timed
from benchmarks.swmm_files import Settings
from tests.references.tides import cases
from wasp1d.case import Case
from wasp1d.river.grid import Grid
from wasp1d.river.mesh import Mesh
from wasp1d.solver.dynamic import Hydraulics, Knots, hydraulics

Values = tuple[np.ndarray, dict[tuple[str, str], np.ndarray]]  # as `cases.expected` gives them

# The quickest that `search` found for SWMM within the tolerances.
SWMM = {"tidal_river": Settings(1500, 180, 8, 1e-15), "canal_loop": Settings(1500, 150, 8, 1.5e-3)}
SHORT_LINKS = Settings(100, 10, 8, 1e-15)  # as long as our usual cells. With fewer iterations they are out of tolerance
COARSEST = {"tidal_river": (4000, 12), "canal_loop": (4000, 160)}  # our cell_length and tolerance
USUAL = 100, 1
ROUNDS = 9  # in which the two programs take turns, so that a busy moment slows neither alone
LENGTHS = (4000, 2000, 1500, 1000, 750, 500, 250)


def share_of_tolerance(name: str, found: Values) -> float:
    hours, expected = cases.expected(name)
    shares = [
        abs(np.interp(hours, found[0], found[1][key]) - values).max() / cases.TOLERANCES[name][key[0]]
        for key, values in expected.items()
    ]
    return float(np.nan_to_num(np.max(shares), nan=np.inf))


def _water(mesh: Mesh) -> list[Knots]:
    hydraulics.SHARED.clear()
    return list(Hydraulics(mesh).chunks())


def _ours(name: str, cell_length: float, tolerance: float) -> tuple[float, float, int]:
    """The time from the cells to all the knots, the share of the tolerance, and the solver's cells."""
    case = wasp1d.load(getattr(cases, name)()).replace({"grid.cell_length": cell_length, "time.tolerance": tolerance})
    run, mesh = wasp1d.simulate(case), Mesh(Grid(case))
    hours = (run.station_time.values - np.datetime64(cases.START)) / np.timedelta64(1, "h")
    found = {key: run[f"station_{key[0]}"].sel(station=key[1]).values for key in cases.expected(name)[1]}
    return timed(partial(_water, mesh))[0], share_of_tolerance(name, (hours, found)), mesh.fine.count


def _swmm(name: str, settings: Settings, once: bool = False) -> tuple[float, float, int]:
    """The same, with its links."""
    if not importlib.util.find_spec("swmm"):
        raise Skipped("swmm-toolkit is not installed")
    model = swmm_files.Model(wasp1d.load(getattr(cases, name)()), settings)
    with tempfile.TemporaryDirectory() as text:
        folder = Path(text)
        (folder / "case.inp").write_text(model.text(), encoding="utf-8")
        seconds = timed(partial(swmm_files.solve, folder), most=1 if once else 7)[0]
        return seconds, share_of_tolerance(name, model.at_stations(folder / "case.out")), len(model.conduits)


def compare() -> None:
    rows = []
    for name, coarsest in SWMM.items():
        for settings, (length, tolerance) in ((coarsest, COARSEST[name]), (SHORT_LINKS, USUAL)):
            rounds = range(ROUNDS if settings == coarsest else 1)
            turns = [(_swmm(name, settings), _ours(name, length, tolerance)) for _ in rounds]
            (theirs, their_share, links), (seconds, share, cells) = map(min, zip(*turns, strict=True))
            rows.append((name, f"SWMM, {settings.link:g} m and {settings.step:g} s", links, their_share, theirs))
            ratio = theirs / seconds if share <= 1 else 0.0
            judged = at_least(ratio, 5) if (length, tolerance) == COARSEST[name] else (f"{ratio:.2f}",)
            rows.append(("", f"wasp1d, {length} m and a tolerance of {tolerance}", cells, share, seconds, *judged))
    table(("4 days of", "solver", "links or cells", "share of the tolerance", "CPU s", *TARGET_COLUMNS), rows)


def search() -> None:
    """For each length of SWMM's links, the longest step within the tolerances."""
    rows = []
    for name in SWMM:
        for link, (trials, head) in product(LENGTHS, ((8, 1.5e-3), (8, 1e-4), (8, 1e-5), (4, 1e-15), (8, 1e-15))):
            for step in (300, 225, 180, 150, 100, 75, 60, 45, 30, 20, 15, 10):
                seconds, share, _ = _swmm(name, Settings(link, step, trials, head), once=True)
                if share <= 1:
                    rows.append((name, f"SWMM, {step} s, {trials} trials to {head:g} m", link, share, seconds))
                if share <= 1 or seconds > 2 * min((row[-1] for row in rows if row[0] == name), default=0.5):
                    break
        for length, tolerance in product(LENGTHS, (1, 8, 12, 20, 40, 80, 160)):
            rows.append((name, f"wasp1d, a tolerance of {tolerance}", length, *_ours(name, length, tolerance)[1::-1]))
    table(("case", "solver", "m", "share of the tolerance", "CPU s"), sorted(rows, key=lambda row: (row[0], row[-1])))


def _ladder(loops: int) -> Case:
    """A canal with a loop on every kilometre, under a tide that reaches all of it."""
    case: dict[str, Any] = cases.tidal_river(1)
    arm = case["reach"][0] | {"width": 20, "bed": [-4, -4], "length": 900}
    case["tributary"] = [
        {"name": f"loop {k}", "leaves": 1000 * k + 100, "at": 1000 * k + 900, "reach": [arm | {"name": f"arm {k}"}]}
        for k in range(loops)
    ]
    case["reach"][0] |= {"length": 1000 * loops, "bed": [-5, -5]}
    return wasp1d.load({key: value for key, value in case.items() if key not in ("source", "station")})


def scaling() -> None:
    river = wasp1d.load(cases.tidal_river(1))
    pairs = {
        "cells": (river, river.replace({"grid.cell_length": 10})),
        "loops (10 and 100)": (_ladder(10), _ladder(100)),
    }
    rows = []
    for name, pair in pairs.items():
        meshes = [Mesh(Grid(case)) for case in pair]
        cells = " and ".join(f"{mesh.fine.count:,}" for mesh in meshes)
        wasp1d.simulate(pair[0])
        for what, works in (
            ("the water", [partial(_water, m) for m in meshes]),
            ("all", [partial(_run, c) for c in pair]),
        ):
            small, large = (timed(work)[0] for work in works)
            rows.append((name, cells, what, f"{small:.3g} and {large:.3g}", *at_most(large / small, 12)))
    table(("ten times the", "solver's cells", "of", "CPU s", *TARGET_COLUMNS), rows)

    rows = []
    for name in SWMM:
        year = _with_eutro(name, 365)
        wasp1d.simulate(_with_eutro(name, 1))
        (seconds, run), mesh = timed(partial(_run, year), most=1), Mesh(Grid(year))
        water = timed(partial(_drain, mesh), most=1)[0]
        rows.append((name, mesh.fine.count, f"{int(run.attrs['steps']):,}", seconds, water))
    table(("a year of hourly tides with eutro", "solver's cells", "steps", "CPU s", "of which the water"), rows)


def _run(case: Case) -> Any:
    hydraulics.SHARED.clear()
    return wasp1d.simulate(case)


def _drain(mesh: Mesh) -> None:
    hydraulics.SHARED.clear()
    for _ in Hydraulics(mesh).chunks():
        pass


def _with_eutro(name: str, days: int) -> Case:
    """All eight states, under the sun."""
    case: dict[str, Any] = getattr(cases, name)(days, minutes=60)
    water = {"cod": 5, "nh4": 0.3, "no3": 1, "do": 8, "org_n": 0.3, "po4": 0.05, "org_p": 0.03, "algae": 0.5}
    case |= {"kinetics": {}, "tracer": [], "environment": {"temperature": 20, "latitude": 31, "longitude": 121}}
    case["time"] |= {"output_every": "1 d", "utc_offset": 8}
    for part in ("headwater", "outlet", "initial"):
        case[part] |= water
    for river in (case, *case.get("tributary", ())):
        for source in river.get("source", ()):
            del source["dye"]
            source |= water | {"cod": 60, "nh4": 8, "do": 3}
    return wasp1d.load(case)
