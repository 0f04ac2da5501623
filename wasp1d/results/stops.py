"""The network as a list of stops from upstream down, with the flow and travel time at each, and as text."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from wasp1d.language import is_chinese
from wasp1d.results.features import Feature
from wasp1d.times import DAY
from wasp1d.wording import located, marked, tr

# In the order in which things at one position are met, with the sign of each in text.
SIGNS = {
    marked("headwater"): "o",
    marked("weir"): "=",
    marked("sluice"): "#",
    marked("reach"): "+",
    marked("source"): "<",
    marked("tributary"): "<",
    marked("withdrawal"): ">",
    marked("aerator"): "*",
    marked("station"): "@",
    marked("outlet"): "v",
    marked("basin"): marked("O basin"),
}


class Stop(NamedTuple):
    kind: str
    text: str
    level: int  # 0 on the main river, 1 on its tributaries, and so on
    km: float  # along its own river
    flow: float  # m3/s, just below it
    days: float  # from its river's headwater, or a basin's residence time; NaN below still water


def stops(features: Sequence[Feature], cells: Mapping[Any, Any], flow: np.ndarray, volume: np.ndarray) -> list[Stop]:
    """`cells` holds a result's river, reach, length and flows_into. A tributary comes just before its junction."""
    river, reach, length, into = (np.asarray(cells[name]) for name in ("river", "reach", "length", "flows_into"))
    days = np.divide(volume, flow * DAY, out=np.full(len(flow), np.nan), where=flow > 1e-9)
    if not length.any():
        ends = [reach[cell] if cell >= 0 else tr("the open sea") for cell in into]
        texts = [tr("{name}, into {end}", name=name, end=end) for name, end in zip(reach, ends, strict=True)]
        return [Stop("basin", text, 0, np.nan, *rest) for text, *rest in zip(texts, flow, days, strict=True)]

    def along(name: str, level: int) -> Iterator[Stop]:
        own = np.flatnonzero(river == name)
        edges, travel = (np.append(0.0, np.cumsum(values[own])) for values in (length, days))
        ends = [Feature("headwater", name, name, 0.0), Feature("outlet", name, name, edges[-1])]
        here = [feature for feature in features if feature.river == name] + ends
        for feature in sorted(here, key=lambda f: (round(f.at, 3), list(SIGNS).index(f.kind))):
            if feature.kind == "tributary":
                yield from along(feature.name, level + 1)
            # A weir passes the flow of the cell above it.
            position = feature.at + (-1e-3 if feature.kind in ("weir", "sluice") else 1e-3)
            cell = own[np.clip(np.searchsorted(edges, position) - 1, 0, len(own) - 1)]
            reached = float(np.interp(feature.at, edges, travel))
            yield Stop(feature.kind, _text(feature, level), level, feature.at / 1000, flow[cell], reached)

    return list(along(river[0], 0))


def as_text(found: Sequence[Stop]) -> str:
    lines = [f"{'km':>8} {'m3/s':>9} {'d' if is_chinese() else 'days':>8}"]
    for stop in found:
        figures = f"{_figure(stop.km, 5):>8} {_figure(stop.flow, 3):>9} {_figure(stop.days, 3):>8}"
        lines.append(f"{figures}  {'|  ' * stop.level}{tr(SIGNS[stop.kind])} {stop.text}")
    return "\n".join(lines)


def _figure(value: float, digits: int) -> str:
    if np.isnan(value):
        return "-"
    return f"{value:.0f}" if value >= 10**digits - 0.5 else f"{value:.{digits}g}"


def _text(feature: Feature, level: int) -> str:
    if feature.kind in ("headwater", "outlet"):
        own = tr("mouth of {river}" if feature.kind == "outlet" else "headwater of {river}", river=feature.name)
        return own if level else tr(feature.kind)
    text = located(tr(feature.kind), feature.name)
    return text if feature.to is None else tr("{text}, to {to:.5g} km", text=text, to=feature.to / 1000)
