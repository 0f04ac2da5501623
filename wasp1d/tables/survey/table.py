"""Cross-sections from a table with a row for each surveyed point."""

from pathlib import Path

import numpy as np

from wasp1d.tables.options import ReadOptions
from wasp1d.tables.reading import read_table
from wasp1d.tables.survey.cross_section import CrossSection, Survey


def read_survey_table(path: Path, options: ReadOptions) -> Survey:
    table = read_table(path, options)
    at, offsets, levels = (table.numbers(name, "m") for name in ("at", "offset", "level"))
    sections = [CrossSection(f"{x:g} m", x, offsets[at == x], levels[at == x]) for x in np.unique(at).tolist()]
    return Survey(tuple(sections), table.notes)
