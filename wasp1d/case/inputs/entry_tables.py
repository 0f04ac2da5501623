"""Lists of entries that come from a table, one row each: `reach = { file = "reaches.csv" }`."""

import re
from copy import copy
from typing import Any

from wasp1d.case.inputs.columns import reading_options
from wasp1d.case.inputs.kinds import NAME
from wasp1d.case.inputs.section import check_keys
from wasp1d.case.source.document import Row, Rows
from wasp1d.case.source.dotted import LISTS, set_at, tracer_names
from wasp1d.case.source.place import Place
from wasp1d.case.source.python_values import to_toml_value
from wasp1d.tables import read_entries
from wasp1d.tables.columns.vocabulary import as_key
from wasp1d.tables.options import READING_KEYS
from wasp1d.wording import tr


def with_rows(table: dict[str, Any], place: Place, tracers: dict[str, str] | None = None) -> dict[str, Any]:
    """A river's tables with each such list read in. It is the same object if there is none."""
    found: dict[str, Any] = {}
    if tracers is None:
        tracers = {as_key(name).lower(): name for name in tracer_names(table)}
    for kind in LISTS:
        value = table.get(kind)
        if isinstance(value, dict) and "file" in value:
            with (place / kind).recording_errors():
                found[kind] = value = _read(value, tracers, place / kind)
        if kind == "tributary" and isinstance(value, list):
            rivers = copy(value)
            for index, river in enumerate(value):
                if isinstance(river, dict):
                    rivers[index] = with_rows(river, (place / kind).entry(index, river.get("name")), tracers)
            if any(new is not old for new, old in zip(rivers, value, strict=True)):
                found[kind] = rivers
    if found:
        table = copy(table)
        table.update(found)
    return table


def _read(spec: dict[str, Any], tracers: dict[str, str], place: Place) -> Rows:
    check_keys(spec, place, ("file", *READING_KEYS))
    written, options = NAME.convert(spec["file"], place), reading_options(spec)
    found = place.reading.files.read(written, ("entries", repr(options)), lambda path: read_entries(path, options))
    rows = Rows()
    rows.spec = spec | {"file": written}
    for number, entry in found:
        row = Row()
        for heading, value in entry.items():
            # Headings arrive in lower case, and a dotted one such as load.nh4 stands for a key within a key.
            heading = re.sub("^load_", "load.", heading)
            parts = [heading] if as_key(heading).lower() in tracers else heading.split(".")
            row = set_at(row, tuple(tracers.get(as_key(part).lower(), part) for part in parts), to_toml_value(value))
        row.origin = tr("{written}, row {number}", written=written, number=number)
        rows.append(row)
    return rows
