"""The fitted case as a file's text."""

from pathlib import Path, PurePosixPath
from typing import Any

import xarray as xr

from wasp1d.case import Case, case_text
from wasp1d.studies.keys import case_value

SAMPLES = "samples.csv"
_ENSEMBLE = f'[ensemble]\nfile = "{SAMPLES}"  # values drawn from the uncertainty of the fit\n'


def recorded(case: Case, changes: dict[str, Any]) -> dict[str, Any]:
    """The changes, and their record under [fitted] beside that of any earlier fit."""
    return changes | {"fitted": {**case.fitted, **changes}}


def fitted_text(case: Case, fit: xr.Dataset, folder: Path) -> str:
    """For a file in that folder, beside the samples. An [ensemble] of the user's own stays as it is."""
    changes: dict[str, Any] = {
        str(name): case_value(str(name), value) for name, value in fit["value"].to_series().items()
    }
    durations = any(isinstance(value, str) for value in changes.values())
    changes = recorded(case, changes)
    given = case.document.tree.get("ensemble", {})
    # The samples of an earlier calibration are replaced.
    earlier = PurePosixPath(str(given.get("file", ""))).name == SAMPLES and list(given) == ["file"]
    # A table of members holds bare numbers, which a duration cannot be.
    if (given and not earlier) or durations:
        return case_text(case.replace(changes), folder)
    return f"{case_text(case.replace(changes | {'ensemble': None}), folder).rstrip()}\n\n{_ENSEMBLE}"
