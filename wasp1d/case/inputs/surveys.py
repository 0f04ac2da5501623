"""The `sections` key of a reach."""

from typing import Any

from wasp1d.case.inputs.columns import reading_options
from wasp1d.case.inputs.kinds import NAME
from wasp1d.case.inputs.section import Kind, check_keys
from wasp1d.case.source.place import Place
from wasp1d.tables.options import READING_KEYS
from wasp1d.tables.survey.cross_section import Survey
from wasp1d.tables.survey.table import read_survey_table
from wasp1d.wording import marked


class SurveyFile(Kind):
    expected = marked('a table of cross-sections or a HEC-RAS geometry file, as { file = "survey.csv" }')

    def convert(self, value: Any, place: Place) -> Survey:
        if not isinstance(value, dict) or "file" not in value:
            raise self.invalid(value)
        check_keys(value, place, ("file", *READING_KEYS))
        written, options = NAME.convert(value["file"], place), reading_options(value)
        return place.reading.files.read(written, ("survey", repr(options)), lambda at: read_survey_table(at, options))
