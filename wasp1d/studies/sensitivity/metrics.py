"""The numbers of a run whose sensitivity is asked for, named as in `do:min@town`. The user calls them outputs."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from wasp1d.case import Case
from wasp1d.case.observations import OBSERVABLE
from wasp1d.errors import InputError
from wasp1d.results.dry import is_dry
from wasp1d.results.goodness import goodness
from wasp1d.results.store import Result
from wasp1d.results.summary import is_of_water, over_run, weighted_mean
from wasp1d.river.grid import Grid
from wasp1d.river.ways import Ways
from wasp1d.wording import marked, suggestion, tr

if TYPE_CHECKING:
    import xarray as xr

STATISTICS = {
    "mean": "mean {}",
    "min": "lowest {}",
    "max": "highest {}",
    "end": "{} at the end",
    "load": "mean load of {} that leaves",
    "rmse": "RMSE of {}",
}


@dataclass(frozen=True)
class Metric:
    """A statistic of a quantity at a station, in a reach or basin, or with no `place` in all the water."""

    quantity: str
    statistic: str = "mean"
    place: str = ""
    at_station: bool = False
    own_unit: str = "mg/L"  # of a substance

    @classmethod
    def read(cls, text: str, case: Case) -> Metric:
        what, _, place = (part.strip() for part in str(text).partition("@"))
        quantity, _, statistic = (part.strip() for part in what.partition(":"))
        stations = [station.name for station in case.stations]
        unit = "m" if quantity == "level" and case.has_level else case.unit_of(quantity)
        metric = cls(quantity, statistic or "mean", place, place in stations, unit)
        if error := metric._error(case, stations):
            raise InputError(tr('output "{text}": {error}', text=text, error=error))
        return metric

    @property
    def name(self) -> str:
        return self.quantity + f":{self.statistic}" * (self.statistic != "mean") + f"@{self.place}" * bool(self.place)

    @property
    def threshold(self) -> float | None:
        """The DO, in mg/L, of a statistic such as below4."""
        below = re.fullmatch(r"below\s*(\d+\.?\d*)", self.statistic)
        return float(below[1]) if below else None

    @property
    def unit(self) -> str:
        if self.threshold is not None:
            return "h"
        return "kg/d" if self.statistic == "load" else OBSERVABLE.get(self.quantity, self.own_unit)

    @property
    def meaning(self) -> str:
        words = STATISTICS.get(self.statistic, "hours of {} below {:g} mg/L").format(self.quantity, self.threshold)
        return f"{words}, {'at' if self.at_station else 'in'} {self.place}" if self.place else words

    def value(self, run: Result, fine: Grid) -> float:
        """From a run on the solver's cells, which are those of `fine`."""
        if self.statistic == "rmse":
            own = run["observation_state"] == self.quantity
            own &= (run["observation_station"] == self.place) | (not self.place)
            return goodness(run["observed"][own], run["simulated"][own], run["observation_limit"][own]).rmse
        shares = self._shares(run, fine)
        if self.statistic == "load":
            if not (self.at_station and fine.case.rivers):  # the cells whose water leaves the place
                shares = np.bincount(Ways(fine).exits(shares > 0), minlength=len(shares))
            passed = run["passed"][list(run["state"]).index(self.quantity)]
            return float(passed @ shares / run["month_hours"].sum() * 24)
        if self.statistic == "end":
            dry = is_dry(run, part=-1) & (not is_of_water(run, self.quantity))
            return float(weighted_mean(np.where(dry, np.nan, run[self.quantity][-1]), shares))
        if self.threshold is not None:
            hours = run["hours_below"][list(run["threshold"]).index(self.threshold)]
            return float(hours.sum(axis=0) @ shares)
        by_cell = over_run(run, self.quantity, self.statistic)
        if self.statistic == "mean" or self.at_station:
            return float(weighted_mean(by_cell, shares))
        return float({"min": np.fmin, "max": np.fmax}[self.statistic].reduce(by_cell[shares > 0]))

    def _shares(self, run: Result, fine: Grid) -> np.ndarray:
        """Each cell's part in a mean over the place."""
        if self.at_station:
            seen = fine.seen_by(next(station for station in fine.case.stations if station.name == self.place))
            shares = np.zeros(len(run["x"]))
            shares[list(seen)] = list(seen.values())
            return shares
        volumes = np.maximum(over_run(run, "volume"), 1e-30) * ((run["reach"] == self.place) | (not self.place))
        return volumes / volumes.sum()

    def _error(self, case: Case, stations: list[str]) -> str | None:
        substances = [*case.state_names, *case.model.totals, *case.diagnostics, *case.formulas]
        places = [*stations, *case.reach_names]
        quantities = [*substances, *(name for name in OBSERVABLE if case.has_temperature or name != "temperature")]
        quantities += ["level"] * case.has_level
        if self.quantity not in quantities:
            return tr(
                '"{quantity}" is not simulated; {hint}',
                quantity=self.quantity,
                hint=suggestion(self.quantity, quantities, marked("quantities")),
            )
        if self.place and self.place not in places:
            return tr(
                'there is no station, reach or basin "{place}"; {hint}',
                place=self.place,
                hint=suggestion(self.place, places, marked("places")),
            )
        if self.quantity == "level" and case.has_level and self.place and not _has_datum(case, self.place):
            return tr("{place:name} has no datum, and so no level", place=self.place)
        if self.threshold is not None:
            return None if self.quantity == "do" and case.model.has_oxygen else tr("hours are counted for do only")
        if self.statistic not in STATISTICS:
            return tr(
                '"{statistic}" is not a statistic; expected {statistics} or one such as below4',
                statistic=self.statistic,
                statistics=", ".join(STATISTICS),
            )
        if self.statistic in ("min", "max", "load") and self.quantity not in substances:
            return tr(
                "{quantity} has no {statistic}; use mean or end", quantity=self.quantity, statistic=self.statistic
            )
        if (
            self.statistic == "load"
            and self.quantity not in case.diagnostics
            and (self.own_unit != "mg/L" or self.quantity in case.formulas)
        ):
            return tr(
                "{quantity} has no {statistic}; use mean or end", quantity=self.quantity, statistic=self.statistic
            )
        if self.statistic == "load" and (self.own_unit != "mg/L" or not case.is_plain_sum(self.quantity)):
            return tr(
                "{quantity} has no budget here; use the load of {by_state:list}",
                quantity=self.quantity,
                by_state=case.weights(self.quantity).by_state,
            )
        observed = (each.observed.get(self.quantity) for each in case.stations if self.place in ("", each.name))
        if self.statistic == "rmse" and not any(seen and seen.within(*case.time.span) for seen in observed):
            return tr("no station there has observed {quantity} within the run", quantity=self.quantity)
        return None


def _has_datum(case: Case, place: str) -> bool:
    reaches = [river.reach_at(each.at or 0.0) for river in case.rivers for each in river.stations if each.name == place]
    return any(reach.has_datum for reach in reaches or [reach for reach in case.reaches if reach.name == place])


@dataclass(frozen=True)
class UserMetric:
    """A user's function of a run's Dataset."""

    name: str
    function: Callable[[xr.Dataset], float]
    unit = ""
    threshold = None

    @property
    def meaning(self) -> str:
        return self.name

    def value(self, run: Result, fine: Grid) -> float:
        found = self.function(run.to_dataset())
        if np.size(found) != 1:
            raise InputError(
                tr('output "{name}": gave {size} numbers; expected one', name=self.name, size=np.size(found))
            )
        return float(np.asarray(found).item())


def read_metrics(outputs: Any, case: Case) -> Sequence[Metric | UserMetric]:
    if not outputs:
        return _default_metrics(case) or [Metric("depth"), Metric("velocity")]
    if isinstance(outputs, Mapping):
        if not all(map(callable, outputs.values())):
            raise InputError(tr('outputs: a dict takes functions, as in {"swing": lambda run: run["do"].std()}'))
        return [UserMetric(str(name), function) for name, function in outputs.items()]
    return list(dict.fromkeys(Metric.read(text, case) for text in ([outputs] if isinstance(outputs, str) else outputs)))


def _default_metrics(case: Case) -> list[Metric]:
    """Each substance's mean in all the water, the lowest DO, and the main substances at each station."""
    substances = [*case.substances[len(case.state_names) :], *case.state_names, *case.formulas]
    substances = [name for name in substances if case.model.state(name).start != "steady"]  # not the bed's insides
    metrics = [Metric(name, own_unit=case.unit_of(name)) for name in substances] + [
        Metric("do", "min")
    ] * case.model.has_oxygen
    main = [name for name in substances if name in ("cod", "nh4", "do")] or substances
    for station in case.stations:
        # A percentage of a level would depend on its datum.
        names = dict.fromkeys(
            "depth" if name == "level" and case.has_level else name for name in station.observed or main
        )
        metrics += [Metric(name, "mean", station.name, True, case.unit_of(name)) for name in names]
    return metrics
