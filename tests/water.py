"""The water of a river with dynamic reaches, without its transport."""

import numpy as np
from rivers import DAY, dynamic, river, series

import wasp1d
from wasp1d.river.grid import Grid
from wasp1d.river.mesh import Mesh
from wasp1d.solver.dynamic import Hydraulics


def canal(days=1, **sections):
    """A case with no chemistry to speak of. A section that is None is left out."""
    plain = {"kinetics": {"model": "none"}, "tracer": [{"name": "dye"}], "headwater": {"flow": 2, "dye": 1}}
    case = river(days, reach=[dynamic()], outlet={"level": 0}, **plain) | sections
    return {key: value for key, value in case.items() if value is not None}


def tide(days, amplitude=1.0, mean=0.0, every=1800):
    times = np.arange(0, days * DAY + every, every)
    return series(times, mean + amplitude * np.cos(2 * np.pi * times / (12.42 * 3600)))


class water_of:
    """All the knots of a run, with `time` from its start."""

    def __init__(self, case, start=None, replay=None):
        mesh = Mesh(Grid(wasp1d.load(case)))
        self.grid, self.hydraulics = mesh.fine, Hydraulics(mesh, start, replay=replay)
        self.chunks = list(self.hydraulics.chunks())
        for name in ("time", "volume", "level", "depth", "flow", "drop"):
            setattr(self, name, np.concatenate([getattr(each, name) for each in self.chunks]))
        self.time = self.time - self.time[0]
        self.warnings = {each.code.removeprefix("dynamic."): each.values for each in self.hydraulics.warnings}

    def _along(self, values, at, name, positions):
        cells = self.grid.river == name
        return np.array([np.interp(at, positions[cells], row) for row in values[:, : self.grid.count][:, cells]])

    def level_at(self, at, river="main"):
        return self._along(self.level, at, river, self.grid.x)

    def flow_at(self, at, river="main"):
        return self._along(self.flow, at, river, self.grid.x + self.grid.length / 2)

    def imbalance(self):
        """The most that any cell's budget lacks at any knot, over the throughput."""
        arcs, worst = np.arange(len(self.hydraulics.source)), 0.0
        into = np.zeros((len(arcs), self.grid.count + 1))
        into[arcs, self.hydraulics.target] += 1
        into[arcs, self.hydraulics.source] -= 1
        for knots in self.chunks:
            gain = knots.crossed @ into[:, :-1]
            for entry, entered in zip(self.grid.entries, knots.entered.T, strict=True):
                gain[:, entry.place.cells] += np.outer(entered, entry.place.shares)
            lacking = abs(knots.volume - knots.volume[0] - gain).max()
            worst = max(worst, lacking / (abs(knots.crossed).max() + knots.volume.max()))
        return worst
