"""How long each row of an event log lasts."""

import numpy as np

from wasp1d.errors import InputError
from wasp1d.tables.notes import Notes, at_rows
from wasp1d.tables.times.timeline import Timeline
from wasp1d.times import DAY, from_datetime64, period_of
from wasp1d.wording import tr


def durations(starts: Timeline, ends: Timeline, rows: np.ndarray, used: np.ndarray, notes: Notes) -> np.ndarray:
    """In seconds, for every row. Those at the positions `used` must have one."""
    if (open_ended := np.isnat(ends.times[used])).any():
        raise InputError(
            tr("{rows}: the event has no end; give one, or remove the row", rows=at_rows(rows[used[open_ended]]))
        )
    found = np.full(len(rows), np.nan)
    found[used] = sum(period_of(from_datetime64(ends.times[used]), ends.resolution)) - from_datetime64(
        starts.times[used]
    )
    if ends.resolution != "instant":
        notes.add("tables.end_included", period=ends.resolution)
    if starts.columns[0] == ends.columns[0] and (overnight := (found < 0) & (found > -DAY)).any():
        found[overnight] += DAY
        notes.add("tables.ends_next_day", rows=at_rows(rows[overnight]))
    if (backwards := found <= 0).any():
        raise InputError(
            tr("{rows}: the event does not end after it starts; correct its times", rows=at_rows(rows[backwards]))
        )
    return found
