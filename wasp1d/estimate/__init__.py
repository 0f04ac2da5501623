"""Rates from bottle tests and field records."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any

from wasp1d.errors import InputError
from wasp1d.estimate.experiment import Experiment
from wasp1d.estimate.result import Fit
from wasp1d.files import PathLike
from wasp1d.tables import ReadOptions
from wasp1d.tables.options import READING_KEYS
from wasp1d.wording import marked, quoted, suggestion, tr

KINDS = ("decay", "reaeration", "settling", "factors", "conversion")

__all__ = ["Fit", "fit", "quoted"]


def fit(kind: str, file: PathLike, **options: Any) -> Fit:
    """Fit "decay", "reaeration", "settling", "factors" or "conversion" to a table.

    The options are the flags of `wasp1d fit KIND`, with underscores: `fit("settling", "traps.csv", area=0.00694)`.
    The keys that say how a file is read, such as `sheet`, `where` and `day_first`, are options too.
    """
    if kind not in KINDS:
        raise InputError(
            tr(
                "there is no fit of the kind {kind:name}; {hint}",
                kind=kind,
                hint=suggestion(kind, KINDS, marked("kinds")),
            )
        )
    function: Callable[..., Fit] = getattr(import_module(f"wasp1d.estimate.{kind}"), kind)
    own = list(inspect.signature(function).parameters)[1:]
    reading = [key for key in READING_KEYS if key not in own]
    for name in options:
        if name not in own + reading:
            raise InputError(
                tr(
                    "the fit has no option {name:name}; {hint}",
                    name=name,
                    hint=suggestion(name, own + reading, marked("options")),
                )
            )
    source = Experiment(file, ReadOptions(**{name: options.pop(name) for name in reading if name in options}))
    return replace(function(source, **options), notes=source.all_notes())
