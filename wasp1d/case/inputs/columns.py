"""A column of a user's table, read once and kept with the case."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wasp1d.case.inputs.kinds import NAME
from wasp1d.case.inputs.saturation import saturation_at
from wasp1d.case.source.place import Place
from wasp1d.errors import InputError
from wasp1d.messages import Message, Note
from wasp1d.tables import Log, ReadOptions, read_series
from wasp1d.tables.notes import about
from wasp1d.tables.options import READING_KEYS
from wasp1d.times import from_datetime64, period_of
from wasp1d.wording import fold, tr

_PROVISIONAL_SATURATION = 9.0  # mg/L
_LARGEST_FLOW = 4e5  # m3/s


class Column(NamedTuple):
    starts: np.ndarray
    spans: np.ndarray
    values: np.ndarray
    limits: np.ndarray
    cod_basis: str | None
    notes: tuple[Note, ...]
    # Oxygen given in percent is kept against a provisional saturation, so that it follows a change of environment.
    in_percent: np.ndarray
    temperature: np.ndarray | None  # the file's own, at those values


def reading_options(spec: dict[str, Any]) -> ReadOptions:
    return ReadOptions(**{name: spec[name] for name in READING_KEYS if name in spec})


def read_column(spec: dict[str, Any], to: str, unit: str | None, scale: float, place: Place) -> Column:
    """The column that a series names, in the unit `to`. `scale` is left for the caller to apply."""
    reading, written = place.reading, NAME.convert(spec["file"], place)
    if "column" not in spec:
        raise InputError(tr('needs column = "..."; `wasp1d table {written}` shows the columns', written=written))
    name, hours = NAME.convert(spec["column"], place), None if reading.utc_offset is None else reading.utc_offset / 3600
    how: dict[str, Any] = {
        "to": to,
        "unit": unit,
        "key": place.name,
        "options": reading_options(spec),
        "utc_offset": hours,
    }
    if "end" in spec:
        if "time" in spec:
            raise InputError(tr("has both `time` and `start`; keep `start`"))
        with about(tr("start and end")):
            how["options"], ends = (reading_options(spec | {"time": spec[each]}) for each in ("start", "end"))
        how["log"] = Log(ends.time, adds_up=True)
    elif fold(str(spec.get("gaps"))) == "zero":
        how["log"] = Log(None, adds_up=to in ("m3/s", "kg/d") and "duplicates" not in spec)
    column = reading.files.read(written, (name, repr(how)), lambda path: _read(path, name, how | {"scale": scale}))
    for note in column.notes:  # with the file as the case names it, so that a result does not depend on its folder
        named = Note(Message(note.message.code, **note.message.values | {"file": written}), note.warning)
        if note.message.values["column"]:
            place.add_notes([named])
        else:  # under no key, so that a file which serves many series is described once
            reading.notes.append(named)
    if place.name == "cod" and column.cod_basis not in (None, reading.cod_basis):
        place.warn("case.other_cod_basis", column=name, file=written, found=column.cod_basis, basis=reading.cod_basis)
    return _with_saturation(column, reading.environment) if column.in_percent.any() else column


def _read(path: Path, name: str, how: dict[str, Any]) -> Column:
    try:
        return _column(path, name, how)
    except InputError as error:
        # The table's own check knows rows and not dates, nor which of them the run uses.
        try:
            unchecked = _column(path, name, how | {"key": ""})
        except InputError:
            raise error from None
        negative = unchecked.starts[unchecked.values < 0]
        if len(negative) and how["key"] == "flow" and unchecked.values.max() * how["scale"] < _LARGEST_FLOW:
            return unchecked
        if len(negative):
            raise InputError(
                tr("{error}. The first negative value is on {time:date}", error=error, time=negative[0])
            ) from None
        raise


def _column(path: Path, name: str, how: dict[str, Any]) -> Column:
    asked: list[tuple[np.ndarray, np.ndarray | None]] = []

    def saturation(times: np.ndarray, temperature: np.ndarray | None) -> np.ndarray:
        asked.append((from_datetime64(times), temperature))
        return np.full(len(times), _PROVISIONAL_SATURATION)

    record = read_series(path, name, saturation=saturation, **how)
    starts, spans = period_of(from_datetime64(record.times), record.resolution)
    spans = spans if record.durations is None else record.durations
    times = np.concatenate([np.empty(0), *(times for times, _ in asked)])
    in_percent, temperature = np.isin(starts, times), None
    if asked and asked[0][1] is not None:
        own, order = np.concatenate([np.asarray(own) for _, own in asked]), np.argsort(times)
        temperature = np.interp(starts[in_percent], times[order], own[order])
    return Column(starts, spans, record.values, record.limits, record.cod_basis, record.notes, in_percent, temperature)


def _with_saturation(column: Column, environment: Any) -> Column:
    saturation = saturation_at((column.starts + column.spans / 2)[column.in_percent], environment, column.temperature)
    factor = np.ones(len(column.values))
    factor[column.in_percent] = saturation / _PROVISIONAL_SATURATION
    return column._replace(values=column.values * factor, limits=column.limits * factor)
