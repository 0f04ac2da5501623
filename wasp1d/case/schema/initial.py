"""The state that a run is given to start from: values, or the file of an earlier run."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import Field

from wasp1d.case.inputs.kinds import (
    CONCENTRATION,
    NAME,
)
from wasp1d.case.inputs.places import LEVEL
from wasp1d.case.inputs.section import Section, key
from wasp1d.case.schema.properties import derived_start, limits_of
from wasp1d.case.schema.settings import Chemistry
from wasp1d.case.series import Series
from wasp1d.case.source.place import Place
from wasp1d.wording import tr


class Initial(Section):
    file: Path | None = key(NAME, "An earlier run to continue from its end, in place of concentrations", None)
    level: float | None = key(LEVEL, "Dynamic reaches start as still water at this level. Left out: steady flow", None)
    content: bytes | None = Field(None, repr=False)  # of that file
    concentrations: Mapping[str, float] = {}  # the states given; the rest are 0
    has_water: bool = True  # false if it gives only states on the bed, so that the water starts steady


def read_initial(table: Any, chemistry: Chemistry, around: Mapping[str, Series], place: Place) -> Initial:
    """`around` has the temperature and the other properties of the water that the table may leave out."""
    if not isinstance(table, dict):
        return Initial.read(table, place)
    model = chemistry.model
    units = chemistry.carried | {name: model.state(name).unit for name in model.on_bed}
    own = {name: value for name, value in table.items() if name not in units}  # a state may be "level"
    initial = Initial.read(own, place, units)
    given = {
        name: Series.of(
            replace(CONCENTRATION, unit=unit, **limits_of(name, unit)).read(table[name], place / name), unit
        )
        for name, unit in units.items()
        if name in table
    }
    if initial.file is None:
        has_water = not given or not set(given) <= set(model.on_bed)
        at_start = {name: Series.of(float(each.at((place.reading.run or (0.0,))[0]))) for name, each in around.items()}
        given = chemistry.from_outputs(chemistry.to_states(given, "mg/L", table, place), at_start, place)
        if has_water:
            chemistry.note_absent(given, table, place)
        values = {name: float(series.values[0]) for name, series in given.items()}
        values |= derived_start(model, values, chemistry.parameters)
        return initial.copy_with(concentrations=values, has_water=has_water)
    if given:
        (place / next(iter(given))).problem(tr("give either a file or concentrations, not both"))
    if initial.level is not None:
        (place / "level").problem(tr("give either a file or a level, not both"))
    written, files, content = str(initial.file), place.reading.files, None
    with (place / "file").recording_errors():
        content = files.read(written, "bytes", Path.read_bytes) if written else None
    return initial.copy_with(file=files.path(written), content=content)
