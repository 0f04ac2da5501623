"""What a report calls each scenario, and the colour that it keeps in every figure."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from wasp1d.reporting.common.figures import COLOURS, INK
from wasp1d.wording import marked, tr

PALETTE = (*COLOURS, "#7a4a12")  # with a brown, which is darker than any of the others
WHOLE_YEAR = 364  # days
_SEASONS = (marked("spring"), marked("summer"), marked("autumn"), marked("winter"), marked("spring_autumn"))


def colours(names: Iterable[str]) -> dict[str, str]:
    """For the scenarios that a report draws. The first is the baseline."""
    return dict(zip(names, (INK, *PALETTE), strict=False))


def with_shown_names(dataset: xr.Dataset) -> xr.Dataset:
    """The names that the program made are put into the reader's words, in the stored messages too.

    `scenario_key` keeps each name as the files have it. A name that the user gave is never changed.
    """
    if "scenario" not in dataset.dims or "scenario_key" in dataset.coords:
        return dataset
    keys = [str(name) for name in dataset["scenario"].values]
    given = dataset["named"].values if "named" in dataset else [False] * len(keys)
    choices = {key: _shown(dataset, key, bool(named)) for key, named in zip(keys, given, strict=True)}
    shown = {key: name for key, name in choices.items() if name not in keys}
    attrs: dict[str, Any] = {}
    for name, text in dataset.attrs.items():
        if name.removesuffix("_codes") in ("warnings", "target_verdict", "remedy"):
            for key, words in shown.items():
                text = text.replace(f'"{key}"', json.dumps(words, ensure_ascii=False))
            attrs[name] = text
    attrs |= {"recommended": shown.get(best, best)} if (best := dataset.attrs.get("recommended")) else {}
    names = np.array([shown.get(key, key) for key in keys], dtype=object)
    return dataset.assign_coords(scenario=names, scenario_key=("scenario", keys)).assign_attrs(attrs)


def season_name(dataset: xr.Dataset, season: str) -> str:
    if season == "year" and _days(dataset) < WHOLE_YEAR:
        return tr("whole run")
    return tr("year", "season") if season == "year" else tr(season) if season in _SEASONS else season


def _shown(dataset: xr.Dataset, key: str, named: bool) -> str:
    if key == "baseline":
        return tr("baseline")
    target, _, season = key.partition(" mg/L ")
    return key if named or not season else f"{target} mg/L {season_name(dataset, season)}"


def _days(dataset: xr.Dataset) -> float:
    return float(dataset["month_hours"].values.sum()) / 24 if "month_hours" in dataset else WHOLE_YEAR
