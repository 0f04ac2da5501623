"""What stands where along the rivers. A result carries it as JSON, so that it can be drawn without its case."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from wasp1d.case import Case, River


class Feature(NamedTuple):
    """Positions are metres along `river`. A reach, and whatever is spread along the bank, ends at `to`."""

    kind: str  # reach, source, tributary, withdrawal, weir, sluice, aerator or station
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
    return [feature for river in case.rivers for feature in _along(river)] + junctions


def _along(river: River) -> Iterator[Feature]:
    start = 0.0
    for reach in river.reaches:
        yield Feature("reach", reach.name, river.name, start, start + reach.length)
        start += reach.length
    for weir in river.weirs:
        yield Feature("weir" if weir.release is None else "sluice", weir.name, river.name, weir.at)
    for kind, entries in (("source", river.sources), ("withdrawal", river.withdrawals), ("aerator", river.aerators)):
        for entry in entries:
            yield Feature(kind, entry.name, river.name, entry.at, entry.to)
    for station in river.stations:
        yield Feature("station", station.name, river.name, station.at or 0.0)
