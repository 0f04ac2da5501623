"""[ensemble]: which keys are uncertain, and how their values are drawn."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from wasp1d.case.inputs.kinds import NAME, SHARE, ByKey, Choice, ListOf, Number, Percentile, Switch, Whole
from wasp1d.case.inputs.section import Kind, Section, key
from wasp1d.case.schema.aeration import PERIOD, TARGET
from wasp1d.case.source.place import Place
from wasp1d.errors import InputError
from wasp1d.messages import Note
from wasp1d.tables import ReadOptions, read_table
from wasp1d.tables.columns.numbers import Kind as Cell
from wasp1d.wording import listed, marked, suggestion, tr

# The ways to give each distribution. `low` and `high` also cut the tails of those that have them.
FORMS: dict[str, list[tuple[str, ...]]] = {
    "uniform": [("low", "high")],
    "loguniform": [("low", "high")],
    "triangular": [("low", "mode", "high")],
    "normal": [("mean", "sd")],
    "lognormal": [("median", "factor"), ("mean", "sd")],
}
_LABELS = ("", "member", "run", "sample", "unnamed: 0")  # columns that only number the rows


@dataclass(frozen=True)
class Distribution:
    """`centre` is a normal's mean, a lognormal's median or a triangle's mode. `spread` is the sd, or the log's."""

    name: str
    low: float = -math.inf
    high: float = math.inf
    centre: float = math.nan
    spread: float = math.nan

    def __str__(self) -> str:
        words = {
            "triangular": f", mode {self.centre:g}",
            "normal": f", mean {self.centre:g}, sd {self.spread:g}",
            "lognormal": f", median {self.centre:g}, factor {math.exp(min(self.spread, 700)):g}",
        }
        ends = [f"{word} {end:g}" for word, end in (("from", self.low), ("to", self.high)) if math.isfinite(end)]
        return ", ".join(filter(None, (self.name + words.get(self.name, ""), " ".join(ends))))


class Uncertain(Kind):
    expected = marked(
        '[low, high] in the key\'s base unit with the lower first, or a table such as { distribution = "normal", '
        "mean = 0.2, sd = 0.03 }"
    )

    def convert(self, value: Any, place: Place) -> Distribution:
        if isinstance(value, list) and len(value) == 2:
            name, given = "uniform", dict(zip(("low", "high"), value, strict=True))
        elif isinstance(value, dict) and "distribution" in value:
            given = dict(value)
            name = Choice(*FORMS).convert(given.pop("distribution"), place)
        else:
            raise self.invalid(value)
        if any(isinstance(number, str) for number in given.values()):
            raise self.invalid(value)
        _check_form(name, given)
        return _distribution(name, {word: Number(low=-math.inf).convert(given[word], place) for word in given})


def _check_form(name: str, given: dict[str, Any]) -> None:
    known = {"low": None, "high": None} | dict.fromkeys(word for form in FORMS[name] for word in form)
    if unknown := [word for word in given if word not in known]:
        raise InputError(
            tr(
                'a {name} distribution has no "{unknown}"; {hint}',
                name=name,
                unknown=unknown[0],
                hint=suggestion(unknown[0], known),
            )
        )
    if not any(set(form) <= set(given) <= {*form, "low", "high"} for form in FORMS[name]):
        forms = tr(", or ").join(listed(form) for form in FORMS[name])
        found = listed(given) or tr("no numbers")
        raise InputError(tr("found {found}; a {name} distribution takes {forms}", found=found, name=name, forms=forms))


def _distribution(name: str, given: dict[str, float]) -> Distribution:
    least = {"sd": 0, "factor": 1, "median": 0} | {"loguniform": {"low": 0}, "lognormal": {"mean": 0}}.get(name, {})
    for word in given:
        if given[word] <= least.get(word, -math.inf):
            raise InputError(
                tr(
                    "found {word} = {given:g}; expected a number above {least}",
                    word=word,
                    given=given[word],
                    least=least[word],
                )
            )
    low, high = given.get("low", -math.inf), given.get("high", math.inf)
    if low >= high:
        raise InputError(
            tr(
                "found low {low:g} and high {high:g}; expected two different numbers with the lower first",
                low=low,
                high=high,
            )
        )
    word = next((word for word in ("mode", "median", "mean") if word in given), "")
    centre, spread = given.get(word, math.nan), given.get("sd", math.nan)
    if word and not low <= centre <= high:
        raise InputError(
            tr("found {word} = {centre:g}; expected a number between low and high", word=word, centre=centre)
        )
    if "factor" in given:
        spread = math.log(given["factor"])
    elif name == "lognormal":
        ratio = math.hypot(1, spread / centre)
        centre, spread = centre / ratio, math.sqrt(2 * math.log(ratio))
    return Distribution(name, low, high, centre, spread)


class Ensemble(Section):
    parameters: Mapping[str, Distribution] = key(ByKey(Uncertain()), "The keys to sample, with their distributions", {})
    file: str | None = key(NAME, "A table of members: a column for each key, and a row for each member", None)
    runs: int | None = key(Whole(1, 10_000_000), "Number of members. Left out: the file's rows, or else 500", None)
    seed: int = key(Whole(0, 2**63 - 1), "Seed of the random numbers", 1)
    percentiles: tuple[float, ...] = key(
        ListOf(Percentile("1", 0, 100)), "Percentiles to report, beside the median", (5.0, 25.0, 75.0, 95.0)
    )
    target: float | None = key(
        TARGET,
        "The DO to meet. Left out: that of [design], else of [aeration], else of target_class, else 5",
        None,
    )
    compliance: float = key(SHARE, "Share of the time for which a place must meet the target", 1.0)
    period: str = key(PERIOD, "Whether that share must hold over the run, in each year or in each month", "run")
    scenarios: bool = key(Switch(), "Also compare the aeration scenarios for every member", False)
    keep: bool = key(Switch(), "Keep every member's values, so that memory grows with the runs", False)
    samples: Mapping[str, np.ndarray]  # the file's columns


def read_ensemble(table: Any, place: Place) -> Ensemble:
    section = Ensemble.read(table, place, samples={})
    if section.file:
        with (place / "file").recording_errors():
            samples, notes = place.reading.files.read(section.file, "members", _read_members)
            place.reading.notes += notes
            return section.copy_with(samples=samples)
    return section


def _read_members(path: Path) -> tuple[dict[str, np.ndarray], tuple[Note, ...]]:
    try:
        table = read_table(path)
    except InputError as error:
        try:  # one column, whose heading was split at the space in a name
            table = read_table(path, ReadOptions(delimiter=","))
        except InputError:
            raise error from None
        if len(table.columns) > 1 or ";" in table.columns[0] or "\t" in table.columns[0]:
            raise
    table.require_rows()
    samples = {}
    for name in (name for name in table.columns if name.lower() not in _LABELS):
        if "." not in name:
            raise InputError(
                tr("{place}: is not a key; expected a heading such as kinetics.cod_decay", place=table.place(name))
            )
        parsed = table.parse(name)
        bad = (parsed.kinds != Cell.NUMBER) | (False if parsed.units is None else parsed.units != "")
        if bad.any():
            row, text = table.rows[bad][0], table.text(name)[bad][0]
            raise InputError(
                tr(
                    '{place}, row {row}: found "{text}"; expected a bare number in the base unit',
                    place=table.place(name),
                    row=row,
                    text=text,
                )
            )
        samples[name] = parsed.values
    if not samples:
        raise InputError(
            tr(
                "{source}: no column is named for a key; expected a heading such as kinetics.cod_decay",
                source=table.source,
            )
        )
    return samples, table.notes
