"""One member's run, cut down on the worker to what the ensemble gathers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from wasp1d.assessment.compliance import spare_hours
from wasp1d.case import Case
from wasp1d.case.targets import has_target
from wasp1d.errors import InputError
from wasp1d.messages import Message, read_messages
from wasp1d.results.dry import with_water
from wasp1d.results.metadata import of_modules, other_units
from wasp1d.results.store import Result, Variable
from wasp1d.results.summary import over_run, weighted_mean
from wasp1d.studies.ensemble import target
from wasp1d.studies.ensemble.dataset import OUTPUTS
from wasp1d.studies.ensemble.scenarios import Comparison, compare
from wasp1d.studies.running import executor
from wasp1d.wording import tr

_COORDINATES = ("month", "month_hours", "x", "length", "reach", "river", "flows_into", "state", "threshold")
_OF_STATIONS = ("station", "station_river", "station_x", "station_time")


@dataclass(frozen=True)
class Task:
    case: Case
    changes: Mapping[str, float]
    target: float | None
    compliance: float
    period: str
    scenarios: bool
    saved_times: bool


@dataclass(frozen=True)
class Outcome:
    """`banded` get percentiles over the members, and `averaged` a mean: of a yes or no, that is a probability."""

    coordinates: dict[str, Variable]
    banded: dict[str, Variable]
    averaged: dict[str, Variable]
    warnings: list[Message]
    comparison: Comparison | None


def run_member(task: Task) -> Outcome:
    try:
        case = task.case.replace(task.changes)
        thresholds = None if task.target is None else (*case.aeration.targets, task.target)
        result = executor.run(case, thresholds=thresholds)
        comparison = compare(case) if task.scenarios else None
    except InputError as error:
        values = ", ".join(f"{key} = {value:.6g}" for key, value in task.changes.items())
        raise InputError(
            tr("the ensemble's member with {values} cannot be run: {error}", values=values, error=error)
        ) from None
    return _outcome(result, task, comparison)


def _outcome(result: Result, task: Task, comparison: Comparison | None) -> Outcome:
    others = (name for name in (*other_units(result.attrs), *of_modules(result.attrs, "worked_out")) if name in result)
    states = list(dict.fromkeys([*result["state"].tolist(), *others]))
    places = {name: result["reach"] == name for name in dict.fromkeys(result["reach"].tolist())}
    means, misses = _means(result, list(places.values())), {}
    if "hours_below" in result:
        lowest = over_run(result, "do", "min")
        means |= {
            "lowest_do": lowest,
            "place_lowest_do": np.array([np.fmin.reduce(lowest[cells]) for cells in places.values()]),
        }
        misses = _misses(result, list(places.values()), task)
    result.put(OUTPUTS, place=list(places), **means, **misses)
    if has_target(task.case):
        target.put_misses(result)
    if "hours_dry" in result:
        _blank_dry(result, states, task.saved_times)

    def chosen(*names: str) -> dict[str, Variable]:
        return {name: result.variables[name] for name in names if name in result}

    monthly = [f"{state}_{statistic}" for state in states for statistic in ("mean", "min", "max")]
    at_stations = [f"station_{state}{suffix}" for state in (*states, "flow") for suffix in ("", "_mean")]
    of_target = target.AVERAGED if has_target(task.case) else ()
    banded = chosen(*monthly, *at_stations, "flow_mean", *(states if task.saved_times else ()), *means)
    return Outcome(
        chosen(
            *_COORDINATES,
            *_OF_STATIONS,
            *(["time"] if task.saved_times else []),
            "place",
            *(["point"] if of_target else []),
        ),
        {name: each._replace(data=_compact(each.data)) for name, each in banded.items()},
        chosen(*misses, *of_target),
        read_messages(result.attrs) + (comparison.warnings if comparison else []),
        comparison,
    )


def _blank_dry(result: Result, states: list[str], saved_times: bool) -> None:
    for prefix in ["station_"] * ("station" in result) + [""] * saved_times:
        for state in states:
            values = with_water(result, state, at_stations=bool(prefix))
            result.variables[prefix + state] = result.variables[prefix + state]._replace(data=values)


def _means(result: Result, places: list[np.ndarray]) -> dict[str, np.ndarray]:
    grams = np.stack([1000 * result["mass_mean"][..., cells].sum(axis=-1) for cells in places], axis=-1)
    volume = np.stack([result["volume_mean"][:, cells].sum(axis=-1) for cells in places], axis=-1)
    in_water = np.where(np.isin(result["state"], of_modules(result.attrs, "on_bed")), np.nan, 1.0)[:, None]
    monthly = in_water[..., None] * grams / np.where(volume > 0, volume, np.nan)
    return {
        "cell_mean": in_water * np.array([over_run(result, state) for state in result["state"]]),
        "place_monthly_mean": monthly,
        "place_mean": weighted_mean(monthly, volume * result["month_hours"][:, None], axis=1),
    }


def _misses(result: Result, places: list[np.ndarray], task: Task) -> dict[str, np.ndarray]:
    below = result["hours_below"]
    monthly = spare_hours(result, below, task.compliance, "month") < 0
    overall = spare_hours(result, below, task.compliance, task.period).min(axis=1) < 0
    return {
        "mean_hours_below": below.astype(np.float32),
        "miss_probability": monthly,
        "miss_probability_overall": overall,
        "place_miss_probability": np.stack([monthly[..., cells].any(axis=-1) for cells in places], axis=-1),
        "place_miss_probability_overall": np.stack([overall[:, cells].any(axis=-1) for cells in places], axis=-1),
    }


@dataclass(frozen=True)
class Zeros:
    """Stands for a state that stays at 0, which need not be sent or stored."""

    shape: tuple[int, ...]

    def __array__(self, dtype: object = None, copy: object = None) -> np.ndarray:
        return np.zeros(self.shape, np.float32)


def _compact(values: np.ndarray) -> np.ndarray | Zeros:
    return values.astype(np.float32) if values.any() else Zeros(values.shape)
