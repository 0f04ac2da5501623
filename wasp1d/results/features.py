"""What stands where along the rivers. A result carries it as JSON, so that it can be drawn without its case."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from wasp1d.case import Case, River


class Feature(NamedTuple):
    """Positions are metres along `river`. A reach, and whatever is spread along the bank, ends at `to`."""

    kind: str  # a key of `stops.SIGNS`
    name: str
    river: str
    at: float
    to: float | None = None


def layout(case: Case) -> str:
    return json.dumps([feature._asdict() for feature in features_of(case)], ensure_ascii=False)


def read_layout(attrs: Mapping[str, Any]) -> list[Feature]:
    return [Feature(*(entry[key] for key in Feature._fields)) for entry in json.loads(attrs.get("layout", "[]"))]


def features_of(case: Case) -> list[Feature]:
    """A case of basins has none."""
    junctions = [Feature("tributary", r.name, r.parent, r.at or 0.0) for r in case.rivers if r.parent and r.joins]
    junctions += [Feature("branch", river.name, *river.leaves) for river in case.rivers if river.leaves]
    return [feature for river in case.rivers for feature in _along(river)] + junctions


def _along(river: River) -> Iterator[Feature]:
    start = 0.0
    for reach in river.reaches:
        yield Feature("reach", reach.name, river.name, start, start + reach.length)
        start += reach.length
    for weir in river.weirs:
        yield Feature("weir" if weir.release is None else "sluice", weir.name, river.name, weir.at)
    yield from (Feature("gate", gate.name, river.name, gate.at) for gate in river.gates)
    yield from (Feature("source", each.name, river.name, each.at, each.to) for each in river.sources)
    for each in river.withdrawals:
        yield Feature("pump" if each.into else "withdrawal", each.name, river.name, each.at, each.to)
        if each.into:
            yield Feature("pump discharge", each.name, *each.into)
    yield from (Feature("aerator", each.name, river.name, each.at, each.to) for each in river.aerators)
    for station in river.stations:
        yield Feature("station", station.name, river.name, station.at or 0.0)
