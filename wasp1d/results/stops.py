"""The network as a list of stops from upstream down, with the flow and travel time at each, and as text."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from wasp1d.language import is_chinese
from wasp1d.results.features import Feature
from wasp1d.times import DAY
from wasp1d.wording import located, marked, river_name, tr

# In the order in which things at one position are met, with the sign of each in text.
SIGNS = {
    marked("headwater"): "o",
    marked("weir"): "=",
    marked("sluice"): "#",
    marked("gate"): "#",
    marked("reach"): "+",
    marked("source"): "<",
    marked("pump discharge"): "<",
    marked("tributary"): "<",
    marked("branch"): ">",
    marked("withdrawal"): ">",
    marked("pump"): ">",
    marked("aerator"): "*",
    marked("station"): "@",
    marked("outlet"): "v",
    marked("basin"): marked("O basin"),
}
STRUCTURES = ("weir", "sluice", "gate")
STILL = 1e-6  # m3/s


class Water(NamedTuple):
    """The water in each cell over some time. `flow` and `level` have three rows: the lowest, the mean, the highest."""

    cells: Mapping[Any, Any]  # with a result's river, reach, x, length and flows_into
    volume: np.ndarray
    flow: np.ndarray
    level: np.ndarray  # NaN where there is no datum
    inflows: Mapping[str, float] | None = None  # the mean flow of each river's headwater, where these are known

    def of(self, river: str) -> np.ndarray:
        return np.flatnonzero(np.asarray(self.cells["river"]) == river)

    def along(self, river: str, rows: np.ndarray, at: Any) -> np.ndarray:
        """Rows of values by cell, at positions on a river."""
        own = self.of(river)
        return np.array([np.interp(at, np.asarray(self.cells["x"])[own], row[own]) for row in rows])


class Stop(NamedTuple):
    kind: str
    text: str
    level: int  # 0 on the main river, 1 on its tributaries, and so on
    km: float  # along its own river
    flow: float  # m3/s, just below it
    days: float  # from its river's headwater, or a basin's residence time; NaN below still water
    swing: tuple[float, float] | None = None  # the lowest and highest flow, where it runs upstream at times
    joins: bool = False  # whether it is a mouth on the river that is listed next


def stops(features: Sequence[Feature], water: Water) -> list[Stop]:
    """A tributary or a loop comes just before its junction, and a branch that never returns just after its fork."""
    river, reach, length, into = (np.asarray(water.cells[name]) for name in ("river", "reach", "length", "flows_into"))
    lowest, flow, highest = water.flow
    days = np.divide(water.volume, flow * DAY, out=np.full(len(flow), np.nan), where=flow > 1e-9)
    if not length.any():
        ends = [reach[cell] if cell >= 0 else tr("the open sea") for cell in into]
        texts = [tr("{name}, into {end}", name=name, end=end) for name, end in zip(reach, ends, strict=True)]
        return [Stop("basin", text, 0, np.nan, *rest) for text, *rest in zip(texts, flow, days, strict=True)]
    joining, forks = ({f.name: f for f in features if f.kind == kind} for kind in ("tributary", "branch"))
    left = dict.fromkeys(river.tolist(), True)

    def along(name: str, level: int) -> Iterator[Stop]:
        if not left.pop(name, False):
            return
        own = water.of(name)
        edges, travel = (np.append(0.0, np.cumsum(values[own])) for values in (length, days))
        ends = [Feature("headwater", name, name, 0.0), Feature("outlet", name, name, edges[-1])]
        here = [feature for feature in features if feature.river == name] + ends
        for feature in sorted(here, key=lambda f: (round(f.at, 3), list(SIGNS).index(f.kind))):
            if feature.kind == "tributary":
                yield from along(feature.name, level + 1)
            # A structure passes the flow of the cell above it.
            position = feature.at + (-1e-3 if feature.kind in STRUCTURES else 1e-3)
            cell = own[np.clip(np.searchsorted(edges, position) - 1, 0, len(own) - 1)]
            swing = (lowest[cell], highest[cell]) if lowest[cell] < -STILL else None
            passing = flow[cell]
            is_head = feature.kind in ("headwater", "reach") and feature.at == 0 and name not in forks
            if is_head and water.inflows is not None:  # the first cell also has what enters it, and its own tide
                passing, swing = water.inflows.get(name, 0.0), None
            text, reached = (
                _text(feature, name != river[0], forks, name in joining),
                float(np.interp(feature.at, edges, travel)),
            )
            joins = feature.kind == "outlet" and name in joining
            yield Stop(feature.kind, text, level, feature.at / 1000, passing, reached, swing, joins)
            if feature.kind == "branch" and feature.name not in joining:
                yield from along(feature.name, level + 1)

    return [stop for name in list(left) if name not in joining for stop in along(name, 0)]


def swing_text(stop: Stop) -> str:
    return tr(" to ").join(_figure(flow if abs(flow) > STILL else 0.0, 3) for flow in stop.swing or ())


def as_text(found: Sequence[Stop]) -> str:
    lines = [f"{'km':>8} {'m3/s':>9} {'d' if is_chinese() else 'days':>8}"]
    for stop in found:
        figures = f"{_figure(stop.km, 5):>8} {_figure(stop.flow, 3):>9} {_figure(stop.days, 3):>8}"
        swing = f"  [{swing_text(stop)}]" if stop.swing else ""
        lines.append(f"{figures}  {'|  ' * stop.level}{tr(SIGNS[stop.kind])} {stop.text}{swing}")
    return "\n".join(lines)


def _figure(value: float, digits: int) -> str:
    if np.isnan(value):
        return "-"
    return f"{value:.0f}" if abs(value) >= 10**digits - 0.5 else f"{value:.{digits}g}"


def _text(feature: Feature, named: bool, forks: Mapping[str, Feature], joins: bool) -> str:
    if feature.kind == "headwater" and (fork := forks.get(feature.name)):
        return tr(
            "{river}, from {parent} at {km:.5g} km", river=fork.name, parent=river_name(fork.river), km=fork.at / 1000
        )
    if feature.kind == "outlet" and named and not joins:
        return tr("outlet of {river}", river=feature.name)
    if feature.kind in ("headwater", "outlet"):
        own = tr("mouth of {river}" if feature.kind == "outlet" else "headwater of {river}", river=feature.name)
        return own if named else tr(feature.kind)
    text = located(tr(feature.kind), feature.name)
    return text if feature.to is None else tr("{text}, to {to:.5g} km", text=text, to=feature.to / 1000)
