"""DO after storms, as a table and a sentence."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from wasp1d.messages import Message
from wasp1d.reporting.common.blocks import Table
from wasp1d.results.summary import LOW_OXYGEN, Run
from wasp1d.times import from_datetime64
from wasp1d.wording import stamp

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
        "Storm": [stamp(time) for time in starts(run)],
        "Overflow\n(m3)": np.asarray(run["storm_volume"]),
        "Before\n(mg/L)": _concentrations(np.asarray(run["storm_do_before"])),
        "Lowest\n(mg/L)": _concentrations(lowest),
        "After\n(h)": np.asarray(run["storm_do_delay"]),
        "Reach": np.asarray(run["reach"])[cells],
        "At\n(km)": np.asarray(run["x"])[cells] / 1000,
        f"Below {LOW_OXYGEN:g}\n(h)": np.asarray(run["storm_hours_low"]),
    }
    which = f"the {most} worst of {len(lowest)} storms" if len(lowest) > most else "each storm"
    return _table(columns, lowest, most, f"DO below the overflows after {which}, where it is lowest")


def station_table(run: Run, most: int) -> Table | None:
    if not has_storms(run) or "station" not in run:
        return None
    stations = zip(np.asarray(run["station"])[:MOST_STATIONS], np.asarray(run["storm_station_do_min"]).T, strict=False)
    columns = {"Storm": [stamp(time) for time in starts(run)]}
    columns |= {f"{name}\n(mg/L)": _concentrations(values) for name, values in stations}
    return _table(columns, np.asarray(run["storm_do_min"]), most, "The lowest DO at the stations after those storms")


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


def _concentrations(values: np.ndarray) -> list[str]:
    return [f"{value:.2f}" if np.isfinite(value) else "dry" for value in values]


def _table(columns: Mapping[str, Any], lowest: np.ndarray, most: int, caption: str) -> Table:
    rows = list(zip(*columns.values(), strict=True))
    return Table(list(columns), [rows[k] for k in np.sort(np.argsort(lowest, kind="stable")[:most])], caption)
