"""What each scenario buys: cleaner water, and less time short of oxygen or outside the limits."""

from dataclasses import dataclass

import numpy as np

from wasp1d.assessment.compliance import ROUNDING, periods, share_met
from wasp1d.case import Case, Station
from wasp1d.case.schema.aeration import Aeration
from wasp1d.case.standards import sense
from wasp1d.case.targets import graded_standard, is_lake, target_class_at
from wasp1d.results.store import Result
from wasp1d.river.grid import Grid
from wasp1d.river.ways import Ways
from wasp1d.studies.aeration.scenarios import has_class_limits

TRACE = 1e-9  # mg/L; a share of less than this means nothing


@dataclass(frozen=True)
class Zones:
    inside: np.ndarray  # by cell: whether it is compared
    downstream: np.ndarray  # of a compared cell
    outlets: list[int]  # the compared cells whose water enters no other: one for each branch

    @classmethod
    def of(cls, grid: Grid) -> "Zones":
        """The aerated reaches, or every reach where the case aerates none."""
        inside = grid.within(grid.case.aeration.reaches or grid.case.reach_names)
        ways = Ways(grid)
        return cls(inside, np.isfinite(ways.steps(np.flatnonzero(inside))) & ~inside, ways.exits(inside))


def ratio(above: np.ndarray, below: np.ndarray, least: float = 0.0) -> np.ndarray:
    """NaN wherever the divisor is no more than `least`."""
    return above / np.where(below > least, below, np.nan)


def removals(result: Result, zones: Zones, on_bed: tuple[str, ...]) -> dict[str, np.ndarray]:
    hours = result["month_hours"]
    mass = result["mass_mean"][..., zones.inside].sum(axis=-1) * 1000  # g, by scenario, state and month
    mass[:, np.isin(result["state"], on_bed)] = np.nan  # these are no concentrations
    volume = result["volume_mean"][..., zones.inside].sum(axis=-1)[:, None]
    monthly, whole = ratio(mass, volume), ratio((mass * hours).sum(axis=-1), (volume * hours).sum(axis=-1))
    leaving = result["passed"][..., zones.outlets].sum(axis=-1)
    cuts = {f"{name}_removal": _of_state(result, _below_baseline(whole), name) for name in ("cod", "nh4")}
    removed = {f"{name}_removed": _of_state(result, leaving[0] - leaving, name) for name in ("cod", "nh4")}
    both = list(cuts.values())
    means = {"reach_mean": whole, "monthly_mean": monthly, "monthly_removal": _below_baseline(monthly)}
    return means | cuts | removed | {"benefit": ratio(np.nansum(both, axis=0), np.isfinite(both).sum(axis=0))}


def low_oxygen(result: Result, zones: Zones, aeration: Aeration) -> dict[str, np.ndarray]:
    if "hours_below" not in result:
        return {}
    chosen = {"aerated": zones.inside} | ({"downstream": zones.downstream} if zones.downstream.any() else {})
    below = result["hours_below"].sum(axis=2)  # by scenario, threshold and cell
    met = share_met(result, result["hours_below"], aeration.period).min(axis=2)
    failing = np.where(np.isnan(below), np.nan, met < aeration.compliance - ROUNDING)
    kilometres = result["length"] / 1000 if result["length"].any() else np.full(below.shape[-1], np.nan)
    return {
        "zone": np.array(list(chosen), dtype=object),
        "hours_low": np.stack([below[..., cells].max(axis=-1) for cells in chosen.values()], axis=-1),
        "length_low": np.stack([(failing * kilometres)[..., cells].sum(axis=-1) for cells in chosen.values()], axis=-1),
    }


def limits_met(result: Result, zones: Zones, aeration: Aeration) -> dict[str, np.ndarray]:
    """Each compared cell has to meet each limit for its share of the time, in every period."""
    if not aeration.limits:
        return {}
    shares = share_met(result, result["hours_outside"], aeration.period)[..., zones.inside]
    flat = shares.reshape(*shares.shape[:2], -1)  # by scenario and limit
    met, (period, cell) = flat.min(axis=-1), np.unravel_index(flat.argmin(axis=-1), shares.shape[2:])
    return {
        "limit_value": np.array([aeration.limits[name] for name in result["limit"]], dtype=float),
        "limit_met": met,
        "limit_cell": np.flatnonzero(zones.inside)[cell].astype(np.int32),
        "limit_month": periods(aeration.period, len(result["month"])).argmax(axis=1)[period].astype(np.int32),
        "meets_limits": (met >= aeration.compliance - ROUNDING).all(axis=1).astype(np.int8),
    }


def failing_stations(result: Result, case: Case) -> dict[str, np.ndarray]:
    """Wherever they stand. A limit that a class sets applies only at stations whose own class asks as much."""
    if "station_hours_outside" not in result:
        return {}
    aeration = case.aeration
    months, wet = periods(aeration.period, len(result["month"])), result["month_hours"][:, None]
    wet = wet - result["station_hours_dry"][:, None] if "station_hours_dry" in result else wet
    allowed = (1 - aeration.compliance + ROUNDING) * (months @ wet)
    fails = (months @ result["station_hours_outside"] > allowed).any(axis=2)
    if has_class_limits(case):
        fails &= [[_applies(case, name, station) for station in case.stations] for name in result["limit"]]
    return {"station_fails": fails.astype(np.int8)}


def _applies(case: Case, name: str, station: Station) -> bool:
    target, standard = target_class_at(case, station), graded_standard(case, is_lake(case, station))
    if not target or name not in standard.limits:
        return False
    return sense(name) * (standard.limit(name, target) - case.aeration.limits[name]) <= 0


def _below_baseline(means: np.ndarray) -> np.ndarray:
    return 100 * ratio(means[0] - means, means[0], TRACE)


def _of_state(result: Result, values: np.ndarray, name: str) -> np.ndarray:
    states = result["state"].tolist()
    return values[:, states.index(name)] if name in states else np.full(len(values), np.nan)
