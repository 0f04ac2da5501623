"""One column becomes a series in the model's unit."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from wasp1d import oxygen, units
from wasp1d.errors import InputError
from wasp1d.messages import Message, Note
from wasp1d.tables.columns.conversion import OXYGEN, convert, is_sum, is_unit, molar_mass
from wasp1d.tables.columns.headings import Heading, read_unit
from wasp1d.tables.columns.measures import Measure, merge_repeats
from wasp1d.tables.columns.plausible import bounds_for, impossible, like_a_mark, unusual
from wasp1d.tables.columns.unit_search import unit_elsewhere
from wasp1d.tables.columns.vocabulary import ELEMENT_SHARES, ION_OF, IONS, QUANTITIES, QUANTITY_OF_KEY
from wasp1d.tables.columns.weather import station_unit, with_obscured_sky
from wasp1d.tables.formats.sheet import distinct
from wasp1d.tables.notes import Notes, about, at_rows
from wasp1d.tables.options import DEFAULTS, ReadOptions
from wasp1d.tables.reading import Table, read_table
from wasp1d.tables.times.durations import durations
from wasp1d.tables.times.timeline import Timeline
from wasp1d.times import HOUR, from_datetime64, period_of
from wasp1d.wording import clauses, fold, listed, tr

# From times, and the file's own water temperatures in °C (None if it has none), to saturation in mg/L.
Saturation = Callable[[np.ndarray, np.ndarray | None], np.ndarray]
_LARGEST_FRACTION = 1.5  # of saturation
_SAME_FACTOR = 0.05  # a factor is often typed to two digits
_STUDIED_SCALE = 5.0  # a scale within this factor of 1 is a scenario's or a study's, and never a conversion
_ALSO_FITS = {"do": ("do percent",), "cod": ("bod", "permanganate index")}
_LOOSE_NAMES = {
    "air_temperature": ("t", "temp", "temperature", "温度"),
    "nh3": ("nh3",),
}  # elsewhere another quantity's


@dataclass(frozen=True)
class Record:
    times: np.ndarray  # datetime64[s], sorted and, but in a log, unique; the start of each day, month or year
    values: np.ndarray
    resolution: str  # "instant", "day", "month" or "year"
    limits: np.ndarray  # the detection limit where the result was below it, else NaN
    rows: np.ndarray
    unit: str  # that the file's numbers were taken to be in
    cod_basis: str | None
    notes: tuple[Note, ...]
    durations: np.ndarray | None = None  # s, of the events of a log that gives their ends


@dataclass(frozen=True)
class Log:
    """Says that each row is an event."""

    end: str | tuple[str, ...] | None  # the column of the times at which they end
    adds_up: bool  # whether two rows of one date are two events, and not one value given twice


def read_series(
    path: str | os.PathLike[str],
    column: str,
    *,
    to: str,
    unit: str | None = None,
    key: str = "",
    options: ReadOptions = DEFAULTS,
    utc_offset: float | None = None,
    saturation: Saturation | None = None,
    scale: float = 1.0,
    log: Log | None = None,
) -> Record:
    """A column in the unit `to`. `unit` is the one that the user states, and `key` what the series stands for.

    `scale` is the factor that the caller will apply. Where it is that of the file's unit, it stands for the conversion.
    """
    table = read_table(path, options, utc_offset=utc_offset, column=column)
    table.require_rows()
    table.screen()
    stated, stated_basis = read_unit(unit) if unit else (None, "")
    stated = stated or unit
    parts = table.measures(column, stated or to, key, bool(stated))
    if table.timeline is None:
        names = listed(table.columns, 12, quote=True)
        raise InputError(
            tr(
                "{source}: no column holds dates; name it with `time`. The columns are {names}",
                source=table.source,
                names=names,
            )
        )
    heading, times, notes = parts[0].heading, table.timeline.times, Notes()
    if fold(column) not in (fold(heading.name), fold(heading.bare)):
        notes.add("tables.taken_for", name=column)
    fitting = ("", key, QUANTITY_OF_KEY.get(key), *_ALSO_FITS.get(key, ()))
    same_method = key == "cod_mn" and heading.cod_basis == "permanganate"
    same_method |= fold(heading.bare) in _LOOSE_NAMES.get(key, ())
    if key in (*QUANTITIES, *QUANTITY_OF_KEY, "algae") and heading.quantity not in fitting and not same_method:
        notes.warn("tables.other_quantity", quantity=heading.quantity, key=key)
    with about(table.place(heading.name)):
        if heading.name in table.timeline.columns:
            raise InputError(
                tr("this column holds the times; the columns are {columns:names|12}", columns=table.columns)
            )
        if options.duplicates == "keep":
            raise InputError(tr('a series has one value at a time; set duplicates = "mean", "first" or "last"'))
        # Of a long form's results in several units, those in the one that the user names.
        parts = [part for part in parts if stated and _same_unit(part.heading.unit or stated, stated)] or parts
        reader = _Reader(table, table.timeline, to, key, saturation, notes)
        if log and (empty := [row for part in parts for row in reader.without_value(part)]):
            notes.warn("tables.event_without_value", rows=at_rows(empty))
        parts = reader.usable(parts)
        if log and log.end:
            ends = _ends(path, column, replace(options, time=log.end), utc_offset, table)
            used = np.concatenate([part.at for part in parts])
            reader.durations = durations(table.timeline, ends, table.rows, used, notes)
        if not stated and scale > 1 / _STUDIED_SCALE:  # a smaller one converts by hand
            parts = [reader.on_its_scale(part, scale) for part in parts]
        found = [reader.unit_of(part.heading, stated) for part in parts]
        converted = [reader.convert(part, own, stated_basis, stated) for part, own in zip(parts, found, strict=True)]
        at, written = np.concatenate([p.at for p in parts]), np.concatenate([p.values for p in parts])
        values, limits = np.concatenate(converted, axis=1)
        if not stated and not 1 / _STUDIED_SCALE < scale < _STUDIED_SCALE and written.any():
            factor = float(np.median(values[written != 0] / written[written != 0]))
            if abs(factor - scale) < _SAME_FACTOR * scale:  # the case converts by hand
                values, limits = values / factor, limits / factor
                notes.warn("tables.scale_converts", scale=scale, unit=found[0])
        _check_one_site(table, at)
        times, rows = times[at], table.rows[at]
        values = reader.checked(values, scale, written, rows)
        order = np.lexsort((at, times))
        if (np.diff(at[order]) < 0).any():
            notes.add("tables.sorted")
        resolution = table.timeline.resolution
        apart = log and log.adds_up and (log.end or resolution != "instant")
        keys = np.arange(len(order)) if apart else times[order]
        chosen, values, merged = merge_repeats(keys, values[order], rows[order], options.duplicates)
    table.note(notes + merged, heading.name)
    kept = order[chosen]
    lasting = None if reader.durations is None else reader.durations[at[kept]]
    return Record(
        times[kept], values, resolution, limits[kept], rows[kept], found[0], heading.cod_basis, table.notes, lasting
    )


def _ends(
    path: str | os.PathLike[str], column: str, options: ReadOptions, utc_offset: float | None, table: Table
) -> Timeline:
    """The same table, timed by the ends of its events."""
    by_end = read_table(path, options, utc_offset=utc_offset, column=column)
    by_end.screen()
    if by_end.timeline is None or not np.array_equal(by_end.rows, table.rows):
        raise InputError(tr("`end` does not name a column of times"))
    return by_end.timeline


@dataclass
class _Reader:
    """The steps from a table's values to those of a series."""

    table: Table
    timeline: Timeline
    to: str
    key: str
    saturation: Saturation | None
    notes: Notes
    durations: np.ndarray | None = None  # s, of each row of an event log

    def without_value(self, part: Measure) -> np.ndarray:
        """The rows that have a time, and nothing in this column."""
        return np.asarray(self.table.rows[part.at[np.isnan(part.values) & ~np.isnat(self.timeline.times[part.at])]])

    def usable(self, parts: list[Measure]) -> list[Measure]:
        """The rows with a time and a value. A result given again in another unit or basis counts once."""
        usable: list[Measure] = []
        for part in parts:
            keep = np.isfinite(part.values)
            if (undated := keep & self.timeline.undated[part.at]).any():
                self.table.note_undated(part.at[undated], self.notes, part.values[undated])
            keep &= ~np.isnat(self.timeline.times[part.at])
            for earlier in usable:
                if (again := keep & np.isin(self.timeline.times[part.at], self.timeline.times[earlier.at])).any():
                    self.notes.add("tables.given_again", count=again.sum(), name=part.heading.name)
                    keep &= ~again
            self.notes += part.notes if keep.any() or not usable else []
            if keep.any():
                usable.append(replace(part, at=part.at[keep], values=part.values[keep], limits=part.limits[keep]))
        if not usable:
            raise InputError(clauses(tr("no row has both a time and a value"), *(note.text for note in self.notes)))
        return usable

    def on_its_scale(self, part: Measure, scale: float) -> Measure:
        unit = station_unit(part.heading, self.key, part.values, scale, self.notes)
        return replace(part, heading=replace(part.heading, unit=unit)) if unit else part

    def unit_of(self, heading: Heading, stated: str | None) -> str:
        own = heading.unit or ("%" if self.key in OXYGEN and heading.quantity == "do percent" and not stated else None)
        if own and stated and not _same_unit(own, stated):
            if units.is_common(own):
                raise InputError(
                    tr(
                        "the file gives the unit {own:name}, but unit = {stated:name}; correct one",
                        own=own,
                        stated=stated,
                    )
                )
            self.notes.warn("tables.uncommon_unit", own=own, stated=stated)
            return stated
        if stated and not own:
            found = unit_elsewhere(heading, self.table.preamble.units[:1], self.to, self.key, Notes()).unit
            if found and not _same_unit(found, stated):
                self.notes.warn("tables.other_unit", own=found, stated=stated)
        if given := own or stated:
            return given
        if self.durations is not None and (total := {"m3/s": "m3", "kg/d": "kg"}.get(self.to)):
            raise InputError(
                tr(
                    'gives no unit; set unit = "{total}" for each event\'s total, or a rate such as "{to}"',
                    total=total,
                    to=self.to,
                )
            )
        if self.key == "ph":  # which has none, whatever a laboratory writes
            return self.to
        if text := self._unread_unit(heading):
            self.notes.warn("tables.unread_unit", text=text, unit=self.to)
        else:
            self.notes.add("tables.no_unit", unit=self.to)
        return self.to

    def _unread_unit(self, heading: Heading) -> str:
        """Anything in the file that may state this column's unit."""
        table = self.table
        # Among several columns, a known unit that does not fit is that of the others.
        general = [
            text
            for text in [*heading.hints, *table.preamble.units]
            if not is_unit(read_unit(text)[0] or "") or (len(table.measured) == 1 and text not in heading.hints)
        ]
        usgs = [name for name in table.columns if name == "agency_cd"]  # whose units are not metric
        return next(filter(None, [heading.unread, *general, *table.unit_columns, *usgs]), "")

    def convert(self, part: Measure, own: str, stated_basis: str, stated_unit: str | None) -> np.ndarray:
        """Values and limits, stacked."""
        both, heading, count = np.stack([part.values, part.limits]), part.heading, len(part.at)
        both, basis = with_obscured_sky(both, own), heading.basis or stated_basis
        if own in ("%", "percent") and part.values.max() <= _LARGEST_FRACTION and part.values.any():
            self.notes.warn("tables.like_fractions")
        if (self.key in OXYGEN or heading.quantity == "do percent") and own in ("%", "percent") and self.to == "mg/L":
            return both / 100 * self._saturation(part.at)
        if is_sum(own, self.to):
            say = self.notes.warn if self.durations is None else self.notes.add
            say("tables.sums", count=count, own=own, unit=self.to)
            both, own = both / self._seconds(part.at, own), f"{own}/s"
        elif mass := molar_mass(own, self.to, heading.quantity, basis, self.key):
            self.notes.warn("tables.molar", count=count, own=own, unit=self.to, mass=mass)
            return np.asarray(convert(both, own, self.to, heading.quantity, basis, self.key))
        elif not _same_unit(own, self.to):  # what the user has asked for needs no warning
            is_usual = self.key == "humidity"  # in percent
            say = self.notes.warn if heading.unit and not (stated_unit or is_usual) else self.notes.add
            say("tables.converted", count=count, own=own, unit=self.to)
        try:
            both = units.convert(both, own, self.to)
        except InputError as error:
            raise InputError(
                tr("{error}; choose another column, or correct its header or `unit`", error=error)
            ) from None
        if unlisted := own != self.to and units.unit_warning(own, self.to):
            self.notes.append(Note(unlisted, warning=True))
        if basis in ELEMENT_SHARES:
            self.notes.warn("tables.basis", count=count, ion=basis, element=basis[0], share=ELEMENT_SHARES[basis])
        elif not basis and (ion := ION_OF.get(heading.quantity or self.key)):
            name = fold(heading.bare)  # a formula is also the name of our own key, which is as N or P
            if IONS.fullmatch(name) or name == ion.lower() != heading.bare:
                say = self.notes.warn if IONS.fullmatch(name) else self.notes.add
                say("tables.no_basis", ion=ion, element=ion[0], unit=own)
        return both * ELEMENT_SHARES.get(basis, 1.0)

    def _seconds(self, at: np.ndarray, own: str) -> np.ndarray:
        """The interval that each total was summed over. That of instants is known only for hourly sunlight or finer."""
        if self.durations is not None:
            return np.asarray(self.durations[at])
        times = from_datetime64(self.timeline.times[at])
        if self.timeline.resolution != "instant":
            return period_of(times, self.timeline.resolution)[1]
        steps = np.diff(np.unique(times))
        if self.to == "W/m2" and len(steps) and np.median(steps) == steps.min() <= HOUR:
            return np.full(len(at), steps.min())
        raise InputError(
            tr(
                "values in {own:name} are totals, but the times do not say over how long; name the columns of an "
                'event log with `start` and `end`, set period = "day" for daily totals, or give the interval in the '
                "header, as in {rate:name}",
                own=own,
                rate=own + "/h",
            )
        )

    def checked(self, values: np.ndarray, scale: float, written: np.ndarray, rows: np.ndarray) -> np.ndarray:
        if not np.isfinite(values).all():
            raise InputError(
                tr(
                    "{rows}: no finite value in {to}; check the unit",
                    rows=at_rows(rows[~np.isfinite(values)]),
                    to=self.to,
                )
            )
        if mark := like_a_mark(written, rows):
            self.notes.append(Note(mark, warning=True))
        if not (bounds := bounds_for(self.key, self.to)):
            return values
        scaled = values * scale
        problem = impossible(scaled, written, rows, bounds)
        if problem and self.table.options.valid is None:
            raise InputError(
                tr("{problem}. Correct them, or drop them with valid = [low, high] or missing = [...]", problem=problem)
            )
        if problem:
            self.notes.append(Note(problem, warning=True))
        elif doubt := unusual(scaled, written, rows, bounds):
            self.notes.warn("tables.use_valid", problem=doubt)
        if (drifted := (scaled < 0) & (scaled >= -bounds.drift)).any():
            self.notes.warn("tables.drift", count=drifted.sum(), rows=at_rows(rows[drifted], written[drifted]))
        return np.where(drifted, 0.0, values)

    def _saturation(self, at: np.ndarray) -> np.ndarray:
        temperature = self._temperature(at)
        code = "tables.percent_by_case" if temperature is None else "tables.percent_by_file"
        if self.saturation is not None:
            self.notes.warn(code, count=len(at))
            return self.saturation(self.timeline.times[at], temperature)
        if temperature is None:
            raise InputError(tr("oxygen in percent of saturation needs the water temperature; add a column of it"))
        self.notes.warn("tables.at_sea_level", converted=Message(code, count=len(at)))
        return np.asarray(oxygen.saturation(temperature))

    def _temperature(self, at: np.ndarray) -> np.ndarray | None:
        """The file's water temperature at the times of these rows."""
        table = self.table.without_value_options()
        if not table.has("temperature"):
            return None
        values, seconds = table.numbers("temperature", "degC"), self.timeline.times.astype(np.int64)
        known = np.flatnonzero(np.isfinite(values) & ~np.isnat(self.timeline.times))
        if not len(known):
            return None
        known = known[np.argsort(seconds[known], kind="stable")]
        found = np.where(np.isfinite(values[at]), values[at], np.interp(seconds[at], seconds[known], values[known]))
        if (bounds := bounds_for("temperature")) and (problem := impossible(found, found, table.rows[at], bounds)):
            raise InputError(
                tr("percent of saturation needs the water temperature, which has {problem}", problem=problem)
            )
        return found


def _same_unit(one: str, other: str) -> bool:
    try:
        probe = np.array([1.0, 2.0])
        return one == other or np.allclose(units.convert(probe, one, other), probe, rtol=1e-6, atol=0)
    except InputError:
        return {fold(one), fold(other)} in ({"ppm", "mgl"}, {"ppb", "ugl"})


def _check_one_site(table: Table, at: np.ndarray) -> None:
    chosen = table.options.where or {}
    if any(
        fold(name) in ("site", "station") or (table.has(name) and table.find(name) in table.sites) for name in chosen
    ):
        return
    for name in table.sites[:1]:
        if len(sites := [site for site in distinct(table.text(name)[at])[1] if site]) > 1:
            raise InputError(
                tr(
                    "the values come from {count} sites, {sites:names|12}; choose one, as in where = {{ {name:name} = "
                    "{first:name} }}",
                    count=len(sites),
                    sites=sites,
                    name=name,
                    first=sites[0],
                )
            )
