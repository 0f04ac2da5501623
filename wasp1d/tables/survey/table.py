"""Cross-sections from a table with a row for each surveyed point."""

import re
from pathlib import Path

import numpy as np

from wasp1d import units
from wasp1d.errors import InputError
from wasp1d.tables.columns.numbers import Kind
from wasp1d.tables.columns.vocabulary import stem_of
from wasp1d.tables.formats.sheet import distinct, last_filled, positions
from wasp1d.tables.notes import Notes, about, at_rows
from wasp1d.tables.options import ReadOptions
from wasp1d.tables.reading import Table, read_table
from wasp1d.tables.survey.cross_section import CrossSection, Survey
from wasp1d.wording import plain, tr

# Names in their folded form. One that may mean either distance counts only where no plainer name is left.
_NAMES = (
    ("level", r"(bed|ground|bottom)?(level|elevation|elev)|z|rl|(河底|河床|地面|测点|断面)?(高程|标高)"),
    ("offset", r"offset|起点距离?|平距|偏距|横距|横向距离"),
    ("at", r"at|chainage|ch|river(station|km)|(断面|河道|中心|里程)?桩号|(断面|河道)?里程"),
    ("offset", r"y|距离|累距|distance|dist"),
    ("at", r"x|position|km|断面位置|位置"),
    ("offset", r"station|sta|x"),
    ("at", r"station|distance|距离|累距|section|断面"),
    ("level", r"y|h|height"),
)
COLUMNS = ("at", "offset", "level")
_LENGTH = re.compile(r"(?i)(?<=[ _(\[/,])(mm|cm|m|km|ft|feet|米|厘米|毫米|千米|公里)(?![a-z])")
SPIKE = 3  # a point that stands this many usual depths from both its neighbours is taken for a slip


def read_survey_table(path: Path, options: ReadOptions, names: dict[str, str], unit: str | None) -> Survey:
    """`names` are the columns that the user has named. `unit` is that of the columns which state none."""
    table, notes = read_table(path, options), Notes()
    table.require_rows()
    with about(table.source):
        columns = _columns(table, names)
    offsets, levels = (_lengths(table, columns[name], unit) for name in ("offset", "level"))
    surveyed, labels = np.isfinite(offsets + levels), table.text(columns["at"])
    labels = labels[last_filled(labels != "")]
    with about(table.source):
        if not surveyed.any():
            raise InputError(tr("no row has both an offset and a level"))
        if (half := ~surveyed & (np.isfinite(offsets) | np.isfinite(levels))).any():
            notes.warn("survey.half_rows", rows=at_rows(table.rows[half]))
    at, sections = _positions(table, columns["at"], surveyed, unit)[surveyed], []
    points = np.array([offsets, levels, table.rows])[:, surveyed]
    with about(table.source):
        for own in positions(np.unique(at, return_inverse=True)[1]):
            sections.append(_section(labels[surveyed][own[0]], float(at[own[0]]), points[:, own], notes))
    _note_spikes(points, positions(distinct(at)[0]), notes)
    inner = [section.within_banks() for section in sections]
    if cut := [whole.name for whole, part in zip(sections, inner, strict=True) if _drops_low_ground(whole, part)]:
        notes.add("survey.behind_banks", sections=cut)
    table.note(notes)
    return Survey(tuple(inner), table.notes)


def _columns(table: Table, names: dict[str, str]) -> dict[str, str]:
    found = {role: table.find(name) for role, name in names.items()}
    for role, pattern in _NAMES:
        left = [heading for name, heading in table.headings.items() if name not in found.values()]
        fitting = [heading.name for heading in left if _is_called(pattern, heading.name, *heading.aliases)]
        if role not in found and len(fitting) > 1:
            raise InputError(
                tr(
                    "the columns {columns:names} could each be the `{role}`; keep one, or name it, as in {role} ="
                    ' "...". Each section goes below the last, and not beside it',
                    columns=fitting,
                    role=role,
                )
            )
        if role not in found and fitting:
            found[role] = fitting[0]
    if missing := [role for role in COLUMNS if role not in found]:
        raise InputError(
            tr(
                "there is no column of `{role}` among {columns:names|12}. A survey has a row for each point, "
                "with `at`, `offset` and `level` (or 桩号, 起点距 and 高程); name another column as in {role} = "
                '"..."',
                role=missing[0],
                columns=table.columns,
            )
        )
    return found


def _is_called(pattern: str, *names: str) -> bool:
    """A name may be given in two languages, as in 桩号 Chainage, and a repeated one has a number."""
    stems = [stem_of(_LENGTH.split(plain(name))[0]) for name in names]
    parts = [part for stem in stems for part in re.findall(r"[\u4e00-\u9fff]+|[a-z]+", stem)[:2]]
    return any(re.fullmatch(pattern, part) for part in parts if len(part) > 1 or part in stems)


def _in_metres(table: Table, column: str, rows: np.ndarray, unit: str | None) -> tuple[np.ndarray, np.ndarray]:
    """Some rows of a column, and which of them are neither a number nor empty."""
    stated = _LENGTH.search(plain(column))
    unit = table.headings[column].unit or (stated and stated[1].lower()) or unit or table.title_unit or "m"
    parsed = table.parse(column, rows)
    own = np.full(len(parsed.values), unit, object) if parsed.units is None else parsed.units
    values = np.where(parsed.kinds == Kind.NUMBER, parsed.values, np.nan)
    for each in set(own):
        values[own == each] = units.convert(values[own == each], each or unit, "m")
    return values, ~np.isin(parsed.kinds, (Kind.NUMBER, Kind.MISSING))


def _lengths(table: Table, column: str, unit: str | None) -> np.ndarray:
    """Text is a mistake, unless its row has no number at all, like a signature under the table."""
    with about(table.place(column)):
        values, unread = _in_metres(table, column, np.arange(len(table)), unit)
        if unread.any():
            cells = np.column_stack([table.text(name) for name in table.columns])
            unread[unread] = [any(re.fullmatch(r"[-+.,\d]*\d", cell) for cell in row) for row in cells[unread]]
        if unread.any():
            raise InputError(
                tr("{rows}: expected a number", rows=at_rows(table.rows[unread], table.text(column)[unread]))
            )
    return values


def _positions(table: Table, column: str, surveyed: np.ndarray, unit: str | None) -> np.ndarray:
    """An empty cell repeats the one above it."""
    cells, at = table.text(column), np.full(len(table), np.nan)
    origin = last_filled(cells != "")
    written = np.unique(origin[surveyed])
    for row in written.tolist():
        with about(f"{table.place(column)}, {at_rows(table.rows[[row]])}"):
            at[row] = np.nan if (metres := units.chainage(cells[row])) is None else metres
    with about(table.place(column)):
        plain_numbers = written[np.isnan(at[written])]
        at[plain_numbers] = _in_metres(table, column, plain_numbers, unit)[0]
        if len(unread := written[np.isnan(at[written])]):
            raise InputError(
                tr(
                    '{rows}: expected a distance from the headwater, or a chainage such as "K1+050"',
                    rows=at_rows(table.rows[unread], cells[unread]),
                )
            )
    return np.round(at[origin], 6)


def _section(name: str, at: float, points: np.ndarray, notes: Notes) -> CrossSection:
    if np.sign(np.diff(points[0])).sum() < 0:  # surveyed from the other bank
        points = points[:, ::-1]
    offsets, _, rows = points
    if np.ptp(offsets) == 0 or len(offsets) < 3:
        raise InputError(
            tr(
                "the section at {section} has too few points ({rows}); expected three or more, from one bank "
                "to the other",
                section=name,
                rows=at_rows(rows.astype(int)),
            )
        )
    back = np.append(0.0, -np.diff(offsets))
    if back.max() > np.ptp(offsets) / 2:
        raise InputError(
            tr(
                "the offsets of the section at {section} start again in row {row}; give each section its own "
                "chainage, and its points in order",
                section=name,
                row=int(rows[back.argmax()]),
            )
        )
    if back.max() > 0:
        notes.warn("survey.out_of_order", section=name, rows=at_rows(rows[back > 0].astype(int)))
    offsets, levels, _ = points[:, np.argsort(offsets, kind="stable")]
    return CrossSection(name, at, offsets, levels)


def _note_spikes(points: np.ndarray, sections: list[np.ndarray], notes: Notes) -> None:
    _, levels, rows = points
    usual, odd = np.median([np.ptp(levels[own]) for own in sections]), np.zeros(len(rows), bool)
    for own in sections:
        steps = abs(np.pad(np.diff(levels[own]), 1, "edge"))
        odd[own] = np.minimum(steps[:-1], steps[1:]) > SPIKE * usual
    if odd.any() and usual > 0:
        notes.warn("survey.spikes", rows=at_rows(rows[odd].astype(int), levels[odd]), usual=usual)


def _drops_low_ground(whole: CrossSection, part: CrossSection) -> bool:
    outside = (whole.offsets < part.offsets[0]) | (whole.offsets > part.offsets[-1])
    return bool((whole.levels[outside] < part.bank).any())
