"""A tidal case as an input file of EPA SWMM, and its levels and flows at the stations."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wasp1d.case import Case, River, Series

REPORT_STEP = 900  # s
Node = tuple[str, float, bool]  # its river and position, and whether it is just below a gate


class Settings(NamedTuple):
    link: float  # m, the longest
    step: float  # s
    trials: int  # the most iterations in a step
    head_tolerance: float  # m, at which they stop


class Model:
    """Of rivers with one trapezoidal reach each. Nodes stand at junctions, gates, pumps and the middle of a source."""

    def __init__(self, case: Case, settings: Settings) -> None:
        self.case, self.settings, self.rivers = case, settings, {river.name: river for river in case.rivers}
        self.nodes: dict[Node, int] = {}
        self.edges = {river.name: self._edges(river) for river in case.rivers}
        self.conduits = [(river, a, b) for river in case.rivers for a, b in pairwise(self.edges[river.name])]

    def _edges(self, river: River) -> list[float]:
        points = [point for other in self.case.rivers for point in (other.leaves, other.joins)]
        points += [each.into for other in self.case.rivers for each in other.withdrawals]
        needed = {0.0, river.length, *(point.at for point in points if point and point.river == river.name)}
        needed |= {each.at for each in (*river.gates, *river.withdrawals)}
        needed |= {(each.at + (each.to or each.at)) / 2 for each in river.sources}
        parts = (np.linspace(a, b, math.ceil((b - a) / self.settings.link) + 1) for a, b in pairwise(sorted(needed)))
        return np.unique(np.concatenate(list(parts))).tolist()

    def node(self, name: str, at: float, below: bool = False) -> int:
        river = self.rivers[name]
        if shared := river.leaves if at == 0 else river.joins if at == river.length else None:
            return self.node(*shared)
        return self.nodes.setdefault((name, at, below and any(g.at == at for g in river.gates)), len(self.nodes))

    def _bed(self, name: str, at: float) -> float:
        return float(np.interp(at, [0, self.rivers[name].length], self.rivers[name].reaches[0].bed))

    def text(self) -> str:
        case, start, end = self.case, self.case.time.start, self.case.time.end
        rows: dict[str, list[str]] = {name: [] for name in ("CONDUITS", "XSECTIONS", "OUTLETS", "PUMPS", "CURVES")}
        rows |= {"CONTROLS": [], "INFLOWS": [], "TIMESERIES": []}

        def series(name: str, given: Series) -> str:
            hours = (given.times - case.time.span[0]) / 3600
            rows["TIMESERIES"] += [f"{name} {h:.7f} {v:.6f}" for h, v in zip(hours, given.values, strict=True)]
            return name

        for k, (river, a, b) in enumerate(self.conduits):
            reach, ends = river.reaches[0], f"N{self.node(river.name, a, True)} N{self.node(river.name, b)}"
            beds = f"{self._bed(river.name, a)} {self._bed(river.name, b)}"
            rows["CONDUITS"].append(f"L{k} {ends} {b - a} {reach.roughness} {beds} 0")
            rows["XSECTIONS"].append(f"L{k} TRAPEZOIDAL 10 {reach.width} {reach.side_slope} {reach.side_slope} 1")
        for river in case.rivers:
            entering = [(0.0, river.headwater)] * (not river.leaves)
            for at, inflow in entering + [((each.at + (each.to or each.at)) / 2, each) for each in river.sources]:
                node = self.node(river.name, at)
                rows["INFLOWS"].append(f"N{node} FLOW {series(f'in{node}', inflow.flow)} FLOW 1 1")
            for gate in river.gates:
                a, b = (self.node(river.name, gate.at, below) for below in (False, True))
                law = f"FUNCTIONAL/HEAD {gate.coefficient * gate.area.values[0] * math.sqrt(2 * 9.81)} 0.5"
                flap = "YES" if gate.flap else "NO"
                rows["OUTLETS"].append(f"G{a} N{a} N{b} {self._bed(river.name, gate.at)} {law} {flap}")
            for pump in river.withdrawals:
                assert pump.into
                a, b, most = self.node(river.name, pump.at), self.node(*pump.into), pump.flow.values.max()
                rows["PUMPS"].append(f"P{a} N{a} N{b} C{a} ON 0 0")
                rows["CURVES"] += [f"C{a} PUMP4 0 {most}", f"C{a} 20 {most}"]
                setting = f"THEN PUMP P{a} SETTING = TIMESERIES {series(f'on{a}', pump.flow.scaled(1 / most))}"
                rows["CONTROLS"] += [f"RULE R{a}", "IF SIMULATION TIME >= 0", setting]
        main, (_, step, trials, head_tolerance) = case.rivers[0], self.settings
        assert main.outlet and case.initial and case.initial.level is not None
        mouth, beds = self.node(main.name, main.length), {k: self._bed(*node[:2]) for node, k in self.nodes.items()}
        # SWMM numbers its nodes as it meets them, so the outfall comes last.
        self.order = [*(k for k in beds if k != mouth), mouth]
        nodes = {
            "JUNCTIONS": [f"N{k} {beds[k]} 12 {case.initial.level - beds[k]} 0 0" for k in self.order[:-1]],
            "OUTFALLS": [f"N{mouth} {beds[mouth]} TIMESERIES {series('sea', main.outlet.level)} NO"],
        }
        options = f"""FLOW_UNITS CMS, FLOW_ROUTING DYNWAVE, LINK_OFFSETS ELEVATION, START_DATE {start:%m/%d/%Y},
            END_DATE {end:%m/%d/%Y}, END_TIME 00:00:00, REPORT_STEP {REPORT_STEP // 3600}:{REPORT_STEP // 60 % 60}:00,
            WET_STEP 01:00:00, DRY_STEP 01:00:00, ROUTING_STEP {step}, THREADS 1, INERTIAL_DAMPING NONE,
            NORMAL_FLOW_LIMITED FROUDE, VARIABLE_STEP 0, MAX_TRIALS {trials}, HEAD_TOLERANCE {head_tolerance},
            MIN_SURFAREA 0.01, IGNORE_QUALITY YES"""
        rows = {"OPTIONS": [each.strip() for each in options.split(",")], **nodes, **rows}
        rows["REPORT"] = ["NODES ALL", "LINKS ALL"]
        return "".join(f"[{name}]\n" + "".join(f"{line}\n" for line in lines) for name, lines in rows.items())

    def at_stations(self, path: Path) -> tuple[np.ndarray, dict[tuple[str, str], np.ndarray]]:
        """From its output file: the hours, and the values of each (quantity, station)."""
        from swmm.toolkit import output, shared_enum

        handle, found = output.init(), {}
        output.open(handle, str(path))
        count = output.get_times(handle, shared_enum.Time.NUM_PERIODS)
        head, rate = shared_enum.NodeAttribute.HYDRAULIC_HEAD, shared_enum.LinkAttribute.FLOW_RATE
        heads = np.array([output.get_node_attribute(handle, k, head) for k in range(count)])
        flows = np.array([output.get_link_attribute(handle, k, rate) for k in range(count)])
        output.close(handle)
        for river in self.case.rivers:
            edges, own = np.array(self.edges[river.name]), [k for k, c in enumerate(self.conduits) if c[0] is river]
            levels = heads[:, [self.order.index(self.node(river.name, at)) for at in edges]]
            for station in river.stations:
                found["level", station.name] = np.array([np.interp(station.at, edges, row) for row in levels])
                middles = (edges[1:] + edges[:-1]) / 2
                found["flow", station.name] = np.array([np.interp(station.at, middles, row) for row in flows[:, own]])
        return np.arange(1, count + 1) * REPORT_STEP / 3600, found


def solve(folder: Path) -> None:
    """Run `case.inp` there, which writes `case.out`."""
    from swmm.toolkit import solver

    with _silenced():
        solver.swmm_run(*(str(folder / f"case.{suffix}") for suffix in ("inp", "rpt", "out")))


@contextmanager
def _silenced() -> Iterator[None]:
    """SWMM prints its progress from C."""
    kept = os.dup(1)
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(kept, 1)
            os.close(kept)
