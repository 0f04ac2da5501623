"""The path of the water from one river's headwater to the outlet, and the marks along it in a figure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from wasp1d.errors import InputError
from wasp1d.reporting.common import place_names
from wasp1d.reporting.common.figures import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILION
from wasp1d.reporting.common.labels import width, wrapped
from wasp1d.results.features import Feature, read_layout
from wasp1d.wording import marked, suggestion, tr

# For each kind of feature: its marker and its colour.
SYMBOLS = {
    "source": ("v", VERMILION),
    "tributary": ("v", BLUE),
    "withdrawal": ("^", ORANGE),
    "weir": ("s", GREY),
    "sluice": ("s", INK),
    "gate": ("X", INK),
    "branch": ("^", BLUE),
    "pump": ("^", PURPLE),
    "pump discharge": ("v", PURPLE),
    "aerator": ("*", SKY),
    "station": ("o", GREEN),
}
KINDS = {
    "source": marked("outfall"),
    "tributary": marked("tributary"),
    "withdrawal": marked("withdrawal"),
    "weir": marked("weir"),
    "sluice": marked("sluice"),
    "gate": marked("gate"),
    "branch": marked("branch"),
    "pump": marked("pump"),
    "pump discharge": marked("pump discharge"),
    "aerator": marked("aerator"),
    "station": marked("station"),
}


@dataclass(frozen=True)
class Course:
    """`cells` are indices into a result, from upstream down. Distances are in km from the first of them.

    Basins have no distances: there the course holds every basin, one unit apart, and `basins` names them.
    """

    river: str
    cells: np.ndarray
    edges: np.ndarray
    features: tuple[Feature, ...] = ()
    basins: tuple[str, ...] = ()

    @classmethod
    def of(cls, dataset: xr.Dataset, river: str | None = None) -> Course:
        rivers, length, into = (dataset[name].values for name in ("river", "length", "flows_into"))
        river = str(rivers[0]) if river is None else river
        if river not in rivers:
            hint = suggestion(river, dict.fromkeys(rivers), marked("rivers"))
            raise InputError(tr("there is no river {name:name}; {hint}", name=river, hint=hint))
        if not length.any():
            names = tuple(map(str, dataset["reach"].values))
            return cls(river, np.arange(len(names)), np.arange(len(names) + 1) - 0.5, basins=names)
        starts, everything = dataset["x"].values - length / 2, read_layout(dataset.attrs)
        parts: list[np.ndarray] = []
        features: list[Feature] = []
        first, travelled, came_from = int(np.argmax(rivers == river)), 0.0, None
        while first >= 0:
            own = first + np.flatnonzero(rivers[first:] == rivers[first])
            here = [f for f in everything if f.river == rivers[first]]
            features += _shifted(here, starts[first], travelled, came_from)
            parts.append(own)
            first, travelled, came_from = int(into[own[-1]]), travelled + length[own].sum(), rivers[first]
        cells = np.concatenate(parts)
        return cls(river, cells, np.append(0.0, np.cumsum(length[cells])) / 1000, tuple(features))

    @classmethod
    def along(cls, river: str, cells: np.ndarray, lengths: np.ndarray, features: Sequence[Feature]) -> Course:
        """Of one river alone."""
        own = _shifted([each for each in features if each.river == river], 0.0, 0.0, None)
        return cls(river, cells, np.append(0.0, np.cumsum(lengths)) / 1000, tuple(own))

    @property
    def centres(self) -> np.ndarray:
        return (self.edges[:-1] + self.edges[1:]) / 2

    def around(self, marked: np.ndarray, room: float) -> Course:
        """From the first marked cell to the last, with this share of that on each side."""
        first, last = np.flatnonzero(marked[self.cells])[[0, -1]]
        extra = int(np.ceil(room * (last + 1 - first)))
        first, stop = max(first - extra, 0), min(last + 1 + extra, len(self.cells))
        low, high = self.edges[first], self.edges[stop]
        features = tuple(
            each._replace(at=max(each.at, low), to=None if each.to is None else min(each.to, high))
            for each in self.features
            if (low <= each.at <= high if each.to is None else each.at < high - 1e-9 and each.to > low + 1e-9)
        )
        return replace(self, cells=self.cells[first:stop], edges=self.edges[first : stop + 1], features=features)

    def distance(self, dataset: xr.Dataset, cell: int, at: float) -> float:
        """Of a position in that cell, in metres along its own river. NaN if the course does not pass there."""
        centre = self.centres[self.cells == cell]
        return float(centre[0] + (at - dataset["x"].values[cell]) / 1000) if len(centre) else np.nan

    def plot(self, axes: Any, values: Any, **style: Any) -> None:
        """Draw one value for each cell of the whole result: as a line, or as points where cells are not in a row."""
        apart = {"marker": "o", "linestyle": "none"} if self.basins or len(self.cells) == 1 else {}
        axes.plot(self.centres, np.asarray(values)[self.cells], **(style | apart))

    def band(self, axes: Any, low: Any, high: Any, **style: Any) -> None:
        low, high = np.asarray(low)[self.cells], np.asarray(high)[self.cells]
        if self.basins or len(self.cells) == 1:
            axes.vlines(self.centres, low, high, **({"alpha": 0.25, "linewidth": 9} | style))
        else:
            axes.fill_between(self.centres, low, high, **({"alpha": 0.18, "linewidth": 0} | style))

    def shade(self, axes: Any, cells: np.ndarray, name: str) -> None:
        """Behind the cells that are marked, among those of the whole result."""
        change = np.diff(cells[self.cells].astype(int), prepend=0, append=0)
        for start, end in zip(self.edges[change > 0], self.edges[change < 0], strict=True):
            axes.axvspan(start, end, color=GREEN, alpha=0.07, linewidth=0, zorder=0, label=name)

    def mark(self, panels: list[Any]) -> None:
        """Label the axis under panels that stand one above another, and show the reaches and what stands in them."""
        panels[-1].set_xlabel("" if self.basins else distance_label(self.river))
        for axes in panels:
            axes.set_xlim(self.edges[0], self.edges[-1])
            axes.grid(False, axis="x")
        if self.basins:
            room = place_names.LETTERS // len(self.basins) - 1
            level = room >= min(8, max(map(width, self.basins)))
            names = [wrapped(name, room if level else 30) for name in self.basins]
            panels[-1].set_xticks(self.centres, names, rotation=0 if level else 90)
            return
        reaches, top = [f for f in self.features if f.kind == "reach"], panels[0]
        for axes in panels if len(reaches) > 1 else ():
            limits = [reach.at for reach in reaches[1:]]
            axes.vlines(limits, 0, 1, transform=axes.get_xaxis_transform(), color=GREY, linewidth=0.5, linestyle=":")
        named = [f for f in self.features if f.kind not in ("reach", "aerator")]
        spans = [(reach.name, reach.at, reach.to or reach.at) for reach in reaches]
        place_names.write_names(top, spans, [(f.name, (f.at + (f.to or f.at)) / 2) for f in named])
        _symbols(top, self.features)


def rivers_through(dataset: xr.Dataset, marked: np.ndarray) -> list[str]:
    """The fewest rivers whose courses pass every marked cell."""
    left, chosen = marked.copy(), []
    for river in reversed(dict.fromkeys(dataset["river"].values)):
        if left[dataset["river"].values == river].any():
            chosen.append(str(river))
            left[Course.of(dataset, river).cells] = False
    return chosen[::-1]


def distance_label(river: str) -> str:
    if river == "main":
        return tr("Distance from the headwater (km)")
    return tr("Distance from the headwater of {river} (km)", river=river)


def _shifted(features: list[Feature], start: float, travelled: float, came_from: str | None) -> list[Feature]:
    """Those at or below `start` on their river, in km along the course."""

    def km(position: float) -> float:
        return (max(position - start, 0.0) + travelled) / 1000

    return [
        f._replace(at=km(f.at), to=None if f.to is None else km(f.to))
        for f in features
        if (f.at >= start - 1e-6 if f.to is None else f.to > start + 1e-6)
        and (f.kind, f.name) != ("tributary", came_from)
    ]


def _symbols(axes: Any, features: tuple[Feature, ...]) -> None:
    above, y = place_names.above(axes), place_names.SYMBOLS
    for kind, (marker, colour) in SYMBOLS.items():
        own = [feature for feature in features if feature.kind == kind]
        style = {"color": colour, "transform": above, "clip_on": False, "scalex": False, "scaley": False}
        for feature in (feature for feature in own if feature.to is not None):
            axes.plot([feature.at, feature.to], [y, y], "-", linewidth=1, **style)
        if ends := [end for feature in own for end in (feature.at, feature.to) if end is not None]:
            name, size = tr(KINDS.get(kind, kind)), 8 if marker == "*" else 5
            axes.plot(ends, [y] * len(ends), marker=marker, linestyle="none", markersize=size, label=name, **style)
