"""The network as a list of stops, and as a plan with its loops, its pumps and the direction of flow."""

from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from wasp1d.reporting.common.course import KINDS, SYMBOLS
from wasp1d.reporting.common.figures import BLUE, GREY, INK, SKY, canvas, drawing, legend
from wasp1d.reporting.common.labels import width, wrapped
from wasp1d.results.features import Feature
from wasp1d.results.stops import STILL, Stop, Water, swing_text
from wasp1d.wording import number, river_name, tr

INDENT = 0.035  # of the figure's width, for each level of tributary
SHORTEST = 0.2  # of the main river's length on the plan
LETTERS = 135  # of the small type, across the plan
TIERS = 3  # of names, over a river
_ENDS = ("branch", "tributary")
_MARKERS = SYMBOLS | {
    "headwater": ("o", BLUE),
    "reach": ("_", INK),
    "source": ("<", SYMBOLS["source"][1]),
    "tributary": ("o", BLUE),
    "branch": ("o", BLUE),
    "withdrawal": (">", SYMBOLS["withdrawal"][1]),
    "outlet": ("v", BLUE),
}


@drawing
def stop_list(found: list[Stop]) -> Figure:
    """With the mean flow and the travel time at each structure."""
    swings = any(stop.swing for stop in found)
    columns = {"km": 0.74, tr("mean flow (m3/s)"): 0.9, tr("days"): 0.99}
    if swings:
        columns = {"km": 0.58, tr("mean flow (m3/s)"): 0.74, tr("days"): 0.82, tr("both ways (m3/s)"): 0.99}
    texts = [wrapped(stop.text, (46 if swings else 62) - 4 * stop.level) for stop in found]
    edges = np.cumsum([0.0, *(1 + 0.7 * text.count("\n") for text in texts)])
    rows = np.append((edges[:-1] + edges[1:]) / 2, edges[-1])
    figure, (axes,) = canvas(height=0.4 + 0.21 * edges[-1])
    axes.set(xlim=(0, 1), ylim=(edges[-1] + 0.1, -1.1))
    axes.set_axis_off()
    for header, x in columns.items():
        axes.text(x, -0.5, header, ha="right", va="center", color=GREY, fontsize=8)
    heads = {}
    for k, (stop, text, row) in enumerate(zip(found, texts, rows, strict=False)):
        x = 0.02 + INDENT * stop.level
        if stop.kind == "headwater":
            heads[stop.level] = row
        if stop.kind == "outlet":
            bend = ([x - INDENT], [rows[k + 1]]) if stop.joins else ([], [])
            axes.plot([x, x, *bend[0]], [heads[stop.level], row, *bend[1]], "-", color=SKY, linewidth=3, zorder=1)
        marker, colour = _MARKERS[stop.kind]
        axes.plot(x, row, marker=marker, color=colour, markersize=11 if stop.kind == "reach" else 6)
        axes.text(x + 0.025, row, text, va="center", fontweight="bold" if stop.kind == "reach" else "normal")
        figures = f"{stop.km:.5g}", number(stop.flow), number(stop.days), swing_text(stop)
        for figure_text, x in zip(figures, columns.values(), strict=False):
            axes.text(x, row, figure_text, ha="right", va="center")
    axes.hlines(edges[1:], 0, 1, color="#eef1f4", linewidth=0.5, zorder=0)
    return figure


class _Line(NamedTuple):
    """A river on the plan. `head` may lie to the right of `mouth`."""

    head: float
    mouth: float
    lane: int
    length: float

    def x(self, at: Any) -> Any:
        return self.head + (self.mouth - self.head) * at / self.length


@drawing
def plan(features: Sequence[Feature], water: Water) -> Figure:
    """Each river is a level line, with its positions to its own scale."""
    lines = _laid_out(features, water)
    lanes, ends = [line.lane for line in lines.values()], [end for line in lines.values() for end in line[:2]]
    figure, (axes,) = canvas(height=0.3 + 1.05 * (np.ptp(lanes) + 1))
    margin = 0.06 * np.ptp(ends)
    axes.set(xlim=(min(ends) - margin, max(ends) + margin), ylim=(min(lanes) - 0.45, max(lanes) + 0.6))
    axes.set_axis_off()
    river = {"color": SKY, "linewidth": 4, "linestyle": "-", "solid_capstyle": "round", "zorder": 1}
    for name, line in lines.items():
        own = [each for each in features if each.river == name]
        axes.plot(line[:2], [line.lane] * 2, **river)
        axes.text(
            min(line[:2]) + margin / 6, line.lane - 0.3, river_name(name), va="top", fontweight="bold", color=BLUE
        )
        _arrows(axes, name, line, own, water)
        _things(axes, line, own, (np.ptp(ends) + 2 * margin) / LETTERS)
        if np.asarray(water.cells["flows_into"])[water.of(name)[-1]] < 0:
            axes.plot(line.mouth, line.lane, "D", color=BLUE, markersize=7, label=tr("outlet"), zorder=2)
        for each in (each for each in own if each.kind in ("tributary", "branch")):
            other = lines[each.name]
            end = other.mouth if each.kind == "tributary" else other.head
            x, y = np.array([line.x(each.at), end]), np.array([line.lane, other.lane], float)
            if abs(line.lane - other.lane) > 1:  # it passes over the rivers between, without meeting them
                inner = np.array([[0.9, 0.1], [0.1, 0.9]])
                axes.plot(inner @ x, inner @ y, **river | {"color": "white", "linewidth": 11, "zorder": 1.1})
            axes.plot(x, y, **river | {"zorder": 1.2})
            axes.plot(x[0], y[0], "o", color=BLUE, markersize=5, zorder=2)
    intakes = {each.name: each for each in features if each.kind == "pump"}
    for pump in (each for each in features if each.kind == "pump discharge"):
        start, finish = ((lines[f.river].x(f.at), lines[f.river].lane) for f in (intakes[pump.name], pump))
        arrow = {"arrowstyle": "-|>", "linestyle": "--", "connectionstyle": "arc3,rad=0.15", "shrinkA": 5, "shrinkB": 5}
        axes.annotate("", finish, start, arrowprops=arrow | {"color": SYMBOLS["pump"][1]}, zorder=2)
    legend(figure)
    return figure


def _laid_out(features: Sequence[Feature], water: Water) -> dict[str, _Line]:
    """A river is placed once one that it touches has been, in the nearest lane that has room."""
    names = list(dict.fromkeys(np.asarray(water.cells["river"]).tolist()))
    lengths = {name: float(np.asarray(water.cells["length"])[water.of(name)].sum()) for name in names}
    links = {(each.kind, each.name): each for each in features if each.kind in ("branch", "tributary")}
    lines: dict[str, _Line] = {}
    while waiting := [name for name in names if name not in lines]:
        touched = {
            name: [link if (link := links.get((kind, name))) and link.river in lines else None for kind in _ENDS]
            for name in waiting
        }
        name = next((name for name in waiting if any(touched[name])), waiting[0])
        head, mouth = (link and lines[link.river].x(link.at) for link in touched[name])
        span = float(np.clip(lengths[name] / lengths[names[0]], SHORTEST, 1.0))
        if head is None:
            head = 0.0 if mouth is None else mouth - span
        if mouth is None:
            mouth = head + span
        if abs(mouth - head) < SHORTEST:
            head, mouth = (head + mouth - SHORTEST) / 2, (head + mouth + SHORTEST) / 2
        near = next((lines[link.river].lane for link in touched[name] if link), 0)
        low, high = sorted((head, mouth))
        taken = {line.lane for line in lines.values() if min(line[:2]) < high + 0.06 and max(line[:2]) > low - 0.06}
        away = 1 if near >= 0 else -1
        lane = next(near + side * k for k in count() for side in (away, -away) if near + side * k not in taken)
        lines[name] = _Line(head, mouth, lane, lengths[name])
    return lines


def _arrows(axes: Any, river: str, line: _Line, own: list[Feature], water: Water) -> None:
    """One for each stretch between junctions, with its mean flow. A smaller one points back where the flow turns."""
    cuts = np.unique([0.0, line.length, *(each.at for each in own if each.kind in _ENDS)])
    middles = ((cuts[:-1] + cuts[1:]) / 2)[abs(np.diff(line.x(cuts))) > 0.06]
    for at, (lowest, mean, highest) in zip(middles, water.along(river, water.flow, middles).T, strict=True):
        x, y, way = line.x(at), line.lane - 0.13, np.sign(line.mouth - line.head) * (1 if mean >= 0 else -1)
        if max(highest, -lowest) > STILL:
            turns = lowest < -STILL and highest > STILL
            arrow = {"color": INK, "linewidth": 1, "shrinkA": 0, "shrinkB": 0, "arrowstyle": "<-" if turns else "-"}
            axes.annotate("", (x, y), (x - 0.025 * way, y), arrowprops=arrow | {"color": GREY if turns else INK})
            axes.annotate("", (x + 0.025 * way, y), (x, y), arrowprops=arrow | {"arrowstyle": "-|>"})
        axes.text(x, y - 0.05, number(abs(mean) if abs(mean) > STILL else 0.0), ha="center", va="top", fontsize=8)


def _things(axes: Any, line: _Line, own: list[Feature], letter: float) -> None:
    """A name takes the lowest tier that has room for it. The list of stops has them all."""
    filled = [-np.inf] * TIERS
    shown = [each for each in own if each.kind in SYMBOLS and each.kind not in _ENDS]
    for each in sorted(shown, key=lambda each: line.x((each.at + (each.to or each.at)) / 2)):
        (marker, colour), x = SYMBOLS[each.kind], line.x((each.at + (each.to or each.at)) / 2)
        axes.plot(x, line.lane, marker, color=colour, markersize=7, label=tr(KINDS[each.kind]), zorder=3)
        half = letter * (width(each.name) + 1) / 2
        tier = next((tier for tier in range(TIERS) if filled[tier] < x - half), None)
        if tier is not None and each.kind != "pump discharge":
            filled[tier] = x + half
            clear = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5}
            axes.text(x, line.lane + 0.08 + 0.14 * tier, each.name, ha="center", va="bottom", fontsize=7.5, bbox=clear)
