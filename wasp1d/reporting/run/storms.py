"""DO after storms, as a table and a sentence."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from wasp1d.messages import Message
from wasp1d.reporting.common.blocks import Shown, Table
from wasp1d.results.summary import LOW_OXYGEN, Run
from wasp1d.times import from_datetime64, moment_at
from wasp1d.wording import in_words, stamp, tr

MOST_STATIONS = 6
PRINTED, ON_A_PAGE = 5, 40  # storms


def has_storms(run: Run) -> bool:
    return "storm_do_min" in run and "storm_cell" in run and bool(np.isfinite(run["storm_do_min"]).any())


def starts(run: Run) -> np.ndarray:
    """In seconds, to the minute."""
    times = np.asarray(run["storm"])
    return np.asarray((from_datetime64(times) if times.dtype.kind == "M" else times) // 60 * 60)


def storm_table(run: Run, most: int) -> Table | None:
    """The storms after which DO is lowest, in the order of time."""
    if not has_storms(run):
        return None
    lowest, cells = np.asarray(run["storm_do_min"]), np.asarray(run["storm_cell"])
    columns = {
        tr("Storm"): _dates(run),
        tr("Overflow\n(m3)"): np.asarray(run["storm_volume"]),
        tr("Before\n(mg/L)"): _concentrations(np.asarray(run["storm_do_before"])),
        tr("Lowest\n(mg/L)"): _concentrations(lowest),
        tr("After\n(h)"): np.asarray(run["storm_do_delay"]),
        tr("Reach"): np.asarray(run["reach"])[cells],
        tr("At\n(km)"): np.asarray(run["x"])[cells] / 1000,
        tr("Below {level:g}\n(h)", level=LOW_OXYGEN): np.asarray(run["storm_hours_low"]),
    }
    note = tr("DO is taken below the overflows, where it is lowest. The time after counts from the storm's start.")
    if len(lowest) > most:
        note = in_words([tr("These are the {most} worst of {count:,} storms.", most=most, count=len(lowest)), note])
    return _table(columns, lowest, most, tr("DO after storms"), note)


def station_table(run: Run, most: int) -> Table | None:
    if not has_storms(run) or "station" not in run:
        return None
    stations = zip(np.asarray(run["station"])[:MOST_STATIONS], np.asarray(run["storm_station_do_min"]).T, strict=False)
    columns: dict[str, Any] = {tr("Storm"): _dates(run)}
    columns |= {f"{name}\n(mg/L)": _concentrations(values) for name, values in stations}
    note = (
        tr("Not shown: {names:names}.", names=left) if len(left := np.asarray(run["station"])[MOST_STATIONS:]) else ""
    )
    return _table(
        columns, np.asarray(run["storm_do_min"]), most, tr("Lowest DO at the stations after those storms"), note
    )


def findings(run: Run) -> Iterator[Message]:
    if not has_storms(run):
        return
    lowest, before = np.asarray(run["storm_do_min"]), np.asarray(run["storm_do_before"])
    worst = int(np.nanargmin(lowest))
    yield Message(
        "run.after_storms",
        storms=len(lowest),
        low=np.count_nonzero(lowest < LOW_OXYGEN),
        level=LOW_OXYGEN,
        time=starts(run)[worst],
        lowest=lowest[worst],
        before=Message("run.from_do", before=before[worst]) if np.isfinite(before[worst]) else "",
    )


def oxygen_cell(value: float) -> str:
    return Shown(f"{value:.2f}", value) if np.isfinite(value) else tr("dry")


def _concentrations(values: np.ndarray) -> list[str]:
    return list(map(oxygen_cell, values))


def _dates(run: Run) -> list[Shown]:
    return [Shown(stamp(time), moment_at(time)) for time in starts(run)]


def _table(columns: Mapping[str, Any], lowest: np.ndarray, most: int, caption: str, note: str) -> Table:
    rows = list(zip(*columns.values(), strict=True))
    return Table(
        list(columns), [rows[k] for k in np.sort(np.argsort(lowest, kind="stable")[:most])], caption, note=note
    )
