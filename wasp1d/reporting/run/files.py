"""A run's tables, for CSV files. A concentration is left empty where the bed is dry."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from wasp1d.assessment.classes import NO_WATER, ODOUR, Grades, at_point, grades
from wasp1d.case.grading import SamplingPoint
from wasp1d.results import summary
from wasp1d.results.dry import is_dry
from wasp1d.results.metadata import WATER_AT_STATIONS, is_level
from wasp1d.times import to_datetime64

_CLASSES = ["station", "month", "state", "mean", "class", "kind", "station_class", "target_class", "limit", "met"]


def tables(run: xr.Dataset) -> dict[str, pd.DataFrame]:
    found = grades(run)
    points = [each.point for each in found]
    states = summary.present(run)
    states += [
        name for name in dict.fromkeys(n for each in found for n in each.means) if name in run and name not in states
    ]
    states += summary.further(run)
    on_bed = [name for name in summary.further(run) if name in run["state"]]
    rows = [row for each in found for row in _classes(each)]
    return {
        "stations.csv": pd.concat([_series(run, point, states) for point in points]),
        "monthly.csv": pd.concat([_monthly(run, each, states) for each in found]),
        "budget.csv": run["budget"].sel(state=summary.present(run) + on_bed).to_series().rename("kg").reset_index(),
        "classes.csv": pd.DataFrame(rows, columns=[*_CLASSES, "year_mean", "year_class"]).astype({"met": "Int64"}),
    }


def _series(run: xr.Dataset, point: SamplingPoint, states: list[str]) -> pd.DataFrame:
    at_station = point.kind == "station"
    column = list(run["station"].values).index(point.name) if at_station else summary.reach_cells(run)[point.name][-1]
    dry = is_dry(run, at_station, np.s_[:, column])
    columns = {"station": point.name, "time": run["station_time" if at_station else "time"].values}
    columns |= {name: np.where(dry, np.nan, at_point(run, point, name)) for name in states}
    columns |= {name: at_point(run, point, name) for name in WATER_AT_STATIONS if name in run and name not in states}
    level = {"level": at_point(run, point, "level")} if is_level(run.attrs) else {}
    return pd.DataFrame(columns | {"dry": dry.astype(int), "kind": point.kind} | level)


def _monthly(run: xr.Dataset, found: Grades, states: list[str]) -> pd.DataFrame:
    names = [*states, *(name for name in WATER_AT_STATIONS if name in run)]
    columns: dict[str, Any] = {"station": found.point.name, "month": _months(found)}
    columns |= {name: at_point(run, found.point, f"{name}_mean") for name in names}
    hours = {"hours": run["month_hours"].values, "hours_dry": found.hours_dry}
    level = {"level": at_point(run, found.point, "level_mean")} if is_level(run.attrs) else {}
    return pd.DataFrame(columns | hours | {"kind": found.point.kind} | level)


def _months(found: Grades) -> list[str]:
    return [str(month) for month in to_datetime64(found.starts, "M")]


def _classes(monthly: Grades) -> Iterator[dict[str, Any]]:
    """The whole run, and then each month with its calendar year beside it."""
    years = monthly.by_year()
    yield from _span(monthly.whole(), 0, "")
    for index, month in enumerate(_months(monthly)):
        year = int(np.searchsorted(years.starts, monthly.starts[index], "right")) - 1
        for row, of_year in zip(_span(monthly, index, month), _span(years, year, ""), strict=True):
            yield row | {"year_mean": of_year.get("mean"), "year_class": of_year["class"]}


def _span(found: Grades, span: int, month: str) -> Iterator[dict[str, Any]]:
    point, target = found.point, found.point.target
    shared = {"station": point.name, "month": month, "kind": point.kind}
    shared |= {"station_class": found.class_name(found.ranks[span])} if found.means else {}
    for name, means in found.means.items():
        rank = found.item_ranks(name)[span]
        row = shared | {"state": name, "mean": means[span], "class": found.class_name(rank)}
        if target:
            met = None if rank == NO_WATER else int(not found.failing(name)[span])
            row |= {"target_class": target, "limit": found.standard.limit(name, target), "met": met}
        yield row
    if found.odour_means:
        grade = found.odour[span]
        yield shared | {"state": "black_odorous", "class": "dry" if grade == NO_WATER else ODOUR[grade]}
