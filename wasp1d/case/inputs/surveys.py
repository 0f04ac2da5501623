"""The `sections` key of a reach."""

from pathlib import Path
from typing import Any

from wasp1d import units
from wasp1d.case.inputs.columns import reading_options
from wasp1d.case.inputs.kinds import NAME, Distance, Switch
from wasp1d.case.inputs.section import Kind, check_keys
from wasp1d.case.source.place import Place
from wasp1d.messages import Message, Note
from wasp1d.tables.notes import about
from wasp1d.tables.options import ReadOptions
from wasp1d.tables.survey.cross_section import Survey
from wasp1d.tables.survey.hecras import is_hecras, read_hecras
from wasp1d.tables.survey.table import COLUMNS, read_survey_table
from wasp1d.wording import marked

_OF_ANY = ("file", "unit", "first_at", "encoding")
_OF_A_TABLE = (*COLUMNS, "upstream", "sheet", "where", "decimal", "delimiter", "header_row", "missing")
_OF_HECRAS = ("river", "reach")
_START = Distance("m", -1e8, 1e8)


class SurveyFile(Kind):
    expected = marked('a table of cross-sections or a HEC-RAS geometry file, as { file = "survey.csv" }')

    def convert(self, value: Any, place: Place) -> Survey:
        if not isinstance(value, dict) or "file" not in value:
            raise self.invalid(value)
        written, options = NAME.convert(value["file"], place), reading_options(value)
        words = {key: NAME.convert(value[key], place) for key in ("unit", *COLUMNS, *_OF_HECRAS) if key in value}
        with about("unit"):
            units.convert(1.0, words.get("unit", "m"), "m")
        how = ("survey", repr(options), repr(words))
        survey = place.reading.files.read(written, how, lambda path: _read(path, options, words))
        check_keys(value, place, (*_OF_ANY, *(_OF_A_TABLE if survey.has_chainages else _OF_HECRAS)))
        for note in survey.notes:  # under no key, so that a file which serves many reaches is described once
            located = Message(note.message.code, **note.message.values | {"file": written})
            place.reading.notes.append(Note(located, note.warning))
        if Switch().read(value.get("upstream", False), place / "upstream"):
            survey = survey.reversed()
        return survey.starting_at(_START.read(value["first_at"], place / "first_at")) if "first_at" in value else survey


def _read(path: Path, options: ReadOptions, words: dict[str, str]) -> Survey:
    if is_hecras(path):
        with about(str(path)):
            return read_hecras(path, options.encoding, words.get("unit"), words.get("river"), words.get("reach"))
    return read_survey_table(path, options, {key: words[key] for key in COLUMNS if key in words}, words.get("unit"))
