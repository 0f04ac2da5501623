"""The beds, banks, crests and sections of a case. A result carries them as JSON, to be drawn without the case."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from wasp1d.case import Case, Reach, River
from wasp1d.case.schema.datums import bed_and_bank
from wasp1d.river.surveyed.steady import pool_crest

DEPTHS_SHOWN = 3
MOST_SECTIONS = 24  # that are kept for drawing, evenly chosen


def ceiling(bed: float, water: float) -> float:
    """The highest level that is worth drawing."""
    return float(bed + DEPTHS_SHOWN * max(water - bed, 2.0)) if np.isfinite(water) else np.inf


class Bed(NamedTuple):
    """Along one reach, in m. A trapezoid has no banks."""

    river: str
    at: list[float]
    bed: list[float]
    bank: list[float]


class Crest(NamedTuple):
    river: str
    at: float
    level: float  # its highest


class Shape(NamedTuple):
    river: str
    at: float
    name: str
    offsets: list[float]
    levels: list[float]

    def near(self, water: float) -> "Shape":
        """Without the sides of a valley that rise far above this level."""
        ground = np.array(self.levels)
        low = np.flatnonzero(ground <= ceiling(ground.min(), water))
        kept = slice(max(low[0] - 1, 0), low[-1] + 2)
        return self._replace(offsets=self.offsets[kept], levels=self.levels[kept])


class Outline(NamedTuple):
    beds: list[Bed]
    crests: list[Crest]
    sections: list[Shape]
    surveyed: int  # how many sections there are in all

    @classmethod
    def of(cls, case: Case) -> "Outline":
        reaches = [(river, reach) for river in case.rivers for reach in river.reaches if reach.has_datum]
        used = {
            (river.name, float(reach.sections.at[k])): reach.sections.sections[k]
            for river, reach in reaches
            if reach.sections
            for k in range(len(reach.sections.at))[_used(river, reach)]
        }
        chosen = np.linspace(0, len(used) - 1, min(len(used), MOST_SECTIONS)).round()
        sections = [
            Shape(river, at, each.name, _listed(each.offsets), _listed(each.levels))
            for k, ((river, at), each) in enumerate(used.items())
            if k in chosen
        ]
        crests = [
            Crest(river.name, weir.at, float((weir.crest or pool_crest(reach, weir)).values.max()))
            for river in case.rivers
            for weir in river.weirs
            if (reach := river.reach_at(weir.at, above=True)).has_datum and (weir.crest or weir.pool)
        ]
        return cls([_bed(*each) for each in reaches], crests, sections, len(used))

    @classmethod
    def read(cls, attrs: Mapping[Any, Any]) -> "Outline":
        beds, crests, sections, surveyed = json.loads(attrs.get("outline", "[[], [], [], 0]"))
        return cls([Bed(*e) for e in beds], [Crest(*e) for e in crests], [Shape(*e) for e in sections], surveyed)

    @property
    def attributes(self) -> dict[str, str]:
        return {"outline": json.dumps(self, ensure_ascii=False, separators=(",", ":"))} if self.beds else {}

    @property
    def rivers(self) -> list[str]:
        return list(dict.fromkeys(bed.river for bed in self.beds))


def _used(river: River, reach: Reach) -> slice:
    assert reach.sections
    return reach.sections.spanning(start := river.start_of(reach), start + reach.length)


def _bed(river: River, reach: Reach) -> Bed:
    start = river.start_of(reach)
    at = np.append(reach.sections.at if reach.sections else [], [start, start + reach.length])
    at = np.unique(np.clip(at, start, start + reach.length))
    bed, bank = bed_and_bank(reach, start, at)
    return Bed(river.name, _listed(at), _listed(bed), _listed(bank) if reach.sections else [])


def _listed(metres: np.ndarray) -> list[float]:
    return list(np.round(metres, 3).tolist())
