"""Cross-sections from the geometry file of a HEC-RAS project: NAME.g01, or another number."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from wasp1d import units
from wasp1d.errors import InputError
from wasp1d.messages import Message, Note
from wasp1d.tables.formats.encoding import decode, detect_encoding
from wasp1d.tables.notes import Notes
from wasp1d.tables.survey.cross_section import CrossSection, Survey
from wasp1d.wording import fold, marked, tr

FIELD = 8  # characters; the numbers of a list fill their fields, and may touch
_NO_SECTIONS = marked(
    "it has no cross-sections; expected the text file of a one-dimensional HEC-RAS geometry, such as river.g01"
)
_STRUCTURES = {"2": "culverts", "3": "bridges", "4": "bridges", "5": "inline_structures", "6": "lateral_structures"}
_OF_A_SECTION = {
    "#XS Ineff": "ineffective_areas",
    "#Block Obstruct": "obstructions",
    "Levee": "levees",
    "XS Lid": "lids",
    "Skew Angle": "skew",
    "Vertical n Elevations": "vertical_roughness",
    "XS Rating Curve": "rating_curves",
    "Ice Thickness": "ice",
    "Sediment Elevation": "sediment",
}
_OF_THE_FILE = {"Storage Area": "storage_areas", "Connection": "connections", "Pump Station": "pump_stations"}
_Name = tuple[str, str]  # of a river and its reach


@dataclass
class _Entry:
    """A line `key=text`, and the lines of numbers under it."""

    line: int
    text: str
    body: list[str] = field(default_factory=list)

    @property
    def parts(self) -> list[str]:
        return [part.strip() for part in self.text.split(",")]

    def number(self, index: int) -> float:
        """An empty field is 0."""
        return self._read([*self.parts, *[""] * 5][index])

    def rows(self, columns: int) -> np.ndarray:
        """As many rows as the text's first number says."""
        cells = [line[at : at + FIELD] for line in self.body for at in range(0, len(line), FIELD)]
        if not 0 <= self.number(0) * columns - len(cells) < columns - 1:  # blanks may be trimmed from the end
            raise InputError(
                tr(
                    "line {line} announces {count:g} numbers, but {found} follow it; save the geometry again from"
                    " HEC-RAS",
                    line=self.line,
                    count=self.number(0) * columns,
                    found=len(cells),
                )
            )
        return np.array([self._read(cell) for cell in cells] + [0.0] * (-len(cells) % columns)).reshape(-1, columns)

    def _read(self, cell: str) -> float:
        if not re.fullmatch(r"([-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d\d?)?)?", cell.strip()):
            raise InputError(
                tr(
                    "under line {line}, found {found:name}; expected a number in a field of 8 characters",
                    line=self.line,
                    found=cell,
                )
            )
        return float(cell.strip() or 0)


@dataclass
class _Node:
    """A cross-section or a structure."""

    head: _Entry  # its type, its river station, and the lengths to the next section: left, channel and right
    entries: dict[str, _Entry] = field(default_factory=dict)

    @property
    def station(self) -> str:
        return [*self.head.parts, ""][1]


@dataclass
class _File:
    reaches: dict[_Name, list[_Node]] = field(default_factory=dict)
    junctions: dict[tuple[_Name, _Name], float] = field(default_factory=dict)  # lengths, from above to below
    others: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))


def is_hecras(path: Path) -> bool:
    with path.open("rb") as stream:
        head = stream.read(400)
    return bool(re.fullmatch(r"(?i)\.g\d\d", path.suffix)) or "Geom Title=" in head.decode(
        detect_encoding(head), "ignore"
    )


def read_hecras(path: Path, encoding: str | None, unit: str | None, river: str | None, reach: str | None) -> Survey:
    """Positions are from the uppermost section, along the main channel."""
    file, notes = _parse(decode(path.read_bytes(), encoding)), Notes()
    chosen = _chosen(file, river, reach)
    scale = float(units.convert(1.0, unit or _project_unit(path, notes), "m"))
    sections, left_out, at = [], defaultdict(list), 0.0
    for name, below in pairwise([*chosen, ("", "")]):
        length = 0.0
        for node in file.reaches[name]:
            if node.head.parts[0] == "1":
                at, length = at + length, node.head.number(3) * scale
                sections.append(_section(node, at, scale))
            for kind in _features(node):
                left_out[kind].append(Message("survey.at_station", station=node.station, at=at))
        at += file.junctions.get((name, below), 0.0) * scale or length
    if not sections:
        raise InputError(tr(_NO_SECTIONS))
    for upper, lower in pairwise(sections):
        if lower.at <= upper.at:
            raise InputError(
                tr(
                    "river station {station} has no channel length to the next section; enter its downstream "
                    "reach lengths in HEC-RAS",
                    station=upper.name,
                )
            )
    for kind, places in (left_out | file.others).items():
        notes.warn(f"survey.{kind}", places=places)
    if unread := [", ".join(name) for name in file.reaches if name not in chosen]:
        notes.add("survey.other_reaches", reaches=unread)
    place = {"file": str(path), "sheet": "", "column": ""}
    located = (Note(Message("tables.located", **place, note=note.message), note.warning) for note in notes)
    return Survey(tuple(sections), tuple(located), has_chainages=False)


def _entries(text: str) -> Iterator[tuple[str, _Entry]]:
    entry, in_prose = _Entry(0, ""), False
    for number, line in enumerate(re.split(r"\r*\n|\r", text), 1):
        if marker := re.match(r"(BEGIN|END) .*DESCRIPTION", line):
            in_prose = marker[1] == "BEGIN"
        elif "=" in line and not in_prose:
            key, _, value = line.partition("=")
            yield " ".join(key.split()), (entry := _Entry(number, value))
        elif line.strip() and not in_prose:
            entry.body.append(line.rstrip())


def _parse(text: str) -> _File:
    file, node = _File(), None
    nodes: list[_Node] = []
    junction: dict[str, list[_Entry]] = defaultdict(list)
    for key, entry in _entries(text):
        if key == "River Reach":
            nodes, node = file.reaches.setdefault(_name(entry), []), None
        elif key == "Type RM Length L Ch R":
            nodes.append(node := _Node(entry))
        elif key in _OF_THE_FILE:
            file.others[_OF_THE_FILE[key]].append(entry.parts[0])
            node = None
        elif key == "Junct Name":
            junction, node = defaultdict(list), None
        elif key in ("Up River,Reach", "Dn River,Reach"):
            junction[key[:2]].append(entry)
        elif key == "Junc L&A":  # one for each way through the junction, in order
            ways = [(_name(upper), _name(lower)) for upper in junction["Up"] for lower in junction["Dn"]]
            for way in [way for way in ways if way not in file.junctions][:1]:
                file.junctions[way] = entry.number(0)
        elif key == "#Sta/Elev" and (node is None or key in node.entries):
            raise InputError(
                tr(
                    "the points at line {line} belong to no section; save the geometry again from HEC-RAS",
                    line=entry.line,
                )
            )
        elif node:
            node.entries.setdefault(key, entry)
    return file


def _name(entry: _Entry) -> _Name:
    river, _, reach = entry.text.partition(",")
    return river.strip(), reach.strip()


def _chosen(file: _File, river: str | None, reach: str | None) -> list[_Name]:
    """The reaches of one river, from upstream down."""
    if not file.reaches:
        raise InputError(tr(_NO_SECTIONS))
    names = list(file.reaches)
    for index, (key, wanted) in enumerate((("river", river), ("reach", reach))):
        known = list(dict.fromkeys(name[index] for name in names))
        if wanted is not None and not (names := [name for name in names if fold(name[index]) == fold(wanted)]):
            raise InputError(
                tr("it has no {key} {name:name}; expected {key} = {known:any_name}", key=key, name=wanted, known=known)
            )
    if len(rivers := list(dict.fromkeys(name[0] for name in names))) > 1:
        raise InputError(
            tr(
                "it holds the rivers {rivers:names|12}; choose one, as in river = {first:name}",
                rivers=rivers,
                first=rivers[0],
            )
        )
    ways = [way for way in file.junctions if way[0] in names and way[1] in names]
    chain = [name for name in names if all(name != lower for _, lower in ways)][:1]
    while chain and len(chain) < len(names) and (below := [lower for upper, lower in ways if upper == chain[-1]]):
        chain.append(below[0])
    if set(chain) != set(names):
        raise InputError(
            tr(
                "its reaches {reaches:names|12} do not follow one another; choose one, as in reach = {first:name}",
                reaches=[name[1] for name in names],
                first=names[0][1],
            )
        )
    return chain


def _project_unit(path: Path, notes: Notes) -> str:
    """Only the project file states it. A map's projection may have the same name."""
    for project in (path.with_suffix(suffix) for suffix in (".prj", ".PRJ")):
        if project.is_file() and (stated := re.search(rb"(?m)^(English|SI) Units", project.read_bytes())):
            unit = "m" if stated[1] == b"SI" else "ft"
            notes.add("survey.project_unit", unit=unit, project=project.name)
            return unit
    notes.warn("survey.assumed_feet", project=path.with_suffix(".prj").name)
    return "ft"


def _section(node: _Node, at: float, scale: float) -> CrossSection:
    """Conveyance is divided as HEC-RAS does by default: at the bank stations, and beyond them wherever n changes."""
    points = node.entries["#Sta/Elev"].rows(2) if "#Sta/Elev" in node.entries else np.empty((0, 2))
    offsets, levels = points.T
    if len(offsets) < 2 or (np.diff(offsets) < 0).any() or np.ptp(offsets) == 0:
        raise InputError(
            tr(
                "river station {station} (line {line}) needs two or more points, in order of their stations",
                station=node.station,
                line=node.head.line,
            )
        )
    zones = node.entries["#Mann"].rows(3) if "#Mann" in node.entries else np.empty((0, 3))
    given = node.entries.get("Bank Sta")
    banks = [given.number(0), given.number(1)] if given and all(given.parts) else [offsets[0], offsets[-1]]
    new = np.setdiff1d(np.clip([*zones[:, 0], *banks], offsets[0], offsets[-1]), offsets)
    where = np.searchsorted(offsets, new)
    offsets, levels = np.insert(offsets, where, new), np.insert(levels, where, np.interp(new, offsets, levels))
    # A wall that stands at a bank station belongs to the channel.
    left, right = np.searchsorted(offsets, banks[0]), np.searchsorted(offsets, banks[1], "right") - 1
    changes = np.searchsorted(offsets, zones[:, 0])
    changes[zones[:, 0] == banks[1]] = right
    roughness = None
    if len(zones) and ((zones[:, 1] > 0) & (zones[:, 1] <= 10)).all():
        roughness = zones[np.maximum(np.searchsorted(changes, np.arange(len(offsets) - 1), "right") - 1, 0), 1]
    divisions = np.unique([left, right, *changes[1:][(changes[1:] < left) | (changes[1:] > right)]])
    return CrossSection(node.station, at, offsets * scale, levels * scale, roughness, tuple(divisions.tolist()))


def _features(node: _Node) -> list[str]:
    """What it has that is not modelled. A feature that is switched off has only zeros or blanks."""
    if node.head.parts[0] != "1":
        return [_STRUCTURES.get(node.head.parts[0], "inline_structures")]
    found = [(kind, node.entries[key].parts) for key, kind in _OF_A_SECTION.items() if key in node.entries]
    switches = {"levees": slice(0, 4, 3), "ice": slice(0, 3)}
    return [kind for kind, parts in found if re.search("[1-9]", "".join(parts[switches.get(kind, slice(1))]))]
