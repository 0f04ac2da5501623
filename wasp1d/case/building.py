"""From a document, and changes to it, to a checked case."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from wasp1d.case.checks import check_case
from wasp1d.case.inputs.entry_tables import with_rows
from wasp1d.case.inputs.section import Entries, kinds_of
from wasp1d.case.lookup import misspelling
from wasp1d.case.network_reader import RIVER_KEYS, NetworkReader, temperature_at
from wasp1d.case.schema.aeration import Aeration, Costs, Scenario
from wasp1d.case.schema.calibration import Calibration
from wasp1d.case.schema.capacity import Capacity
from wasp1d.case.schema.case_data import CaseData
from wasp1d.case.schema.design import Design
from wasp1d.case.schema.ensemble import read_ensemble
from wasp1d.case.schema.initial import read_initial
from wasp1d.case.schema.settings import Grid, read_chemistry, read_environment, read_time
from wasp1d.case.source.document import Document
from wasp1d.case.source.dotted import steps_to, value_at, with_value
from wasp1d.case.source.place import Place, Problem, Reading
from wasp1d.case.source.python_values import to_toml_value
from wasp1d.case.standards import with_standard
from wasp1d.case.study_checks import check_studies, trial_changes
from wasp1d.case.targets import with_classes
from wasp1d.errors import InputError
from wasp1d.language import LANGUAGES, speaking
from wasp1d.version import CASE_FORMAT
from wasp1d.wording import located, tr

_OPTIONAL: dict[str, Callable[[Any, Place], Any]] = {
    "costs": Costs.read,
    "design": Design.read,
    "calibration": Calibration.read,
    "ensemble": read_ensemble,
    "capacity": Capacity.read_with_units,
}
_STUDY_KEYS = ("aeration", "scenario", *_OPTIONAL)
_SECTIONS = ("time", "grid", "kinetics", "tracer", "environment", "initial", "basin", *RIVER_KEYS, *_STUDY_KEYS)
_Case = TypeVar("_Case", bound=CaseData)


class _Problems(Exception):
    def __init__(self, document: Document, problems: list[Problem]) -> None:
        self.document, self.problems = document, problems


def build(cls: type[_Case], document: Document, changes: Mapping[str, Any], thorough: bool = False) -> _Case:
    """The case with those changes. If `thorough`, its scenarios and the bounds of its studies are tried too."""
    if not isinstance(changes, Mapping):
        raise InputError(
            tr('found a {kind}; expected a dict such as {{"kinetics.cod_decay": 0.3}}', kind=type(changes).__name__)
        )
    language = changes.get("language", document.tree.get("language"))
    with speaking(language if isinstance(language, str) and language in LANGUAGES else None):
        try:
            case = _changed(cls, document, changes)
            if thorough or any(str(key).startswith(("scenario", "calibration", "ensemble")) for key in changes):
                _try_studies(case)
        except _Problems as found:
            raise found.document.error(found.problems) from None
    return case


def _changed(cls: type[_Case], document: Document, changes: Mapping[str, Any]) -> _Case:
    reading = Reading(document.files.copy(), document.memo)
    top, tree = Place(reading), document.tree
    absent = []  # removals that found nothing to remove
    for key, value in changes.items():
        try:
            if value is None and value_at(tree, steps_to(tree, str(key))[0]) is None:
                absent.append(str(key))
            tree = with_value(tree, str(key), to_toml_value(value, str(key)))
        except InputError as error:
            reading.problems.append(Problem((), str(key), str(error).removeprefix(located(key, ""))))
        if isinstance(value, Mapping | list):
            tree = with_rows(tree, top)
    tree = with_rows(tree, top)
    document = Document(document.path, document.text, document.original, tree, reading.files, reading.memo)
    case = _read(cls, document, top)
    if reading.problems or case is None:
        raise _Problems(document, reading.problems)
    for key in absent:
        if mistake := misspelling(case, steps_to(tree, key)[0]):
            raise _Problems(document, [Problem((), key, mistake)])
    return case.copy_with(notes=tuple(dict.fromkeys(reading.notes)), series_as_read=reading.series)


def _read(cls: type[_Case], document: Document, top: Place) -> _Case | None:
    tree = document.tree
    if type(tree.get("format")) in (int, float) and tree["format"] >= CASE_FORMAT + 1:
        top.reading.problems.clear()
        (top / "format").problem(
            tr(
                "this file has format {format}, which is newer than the format {known} that this wasp1d reads; "
                "upgrade with: pip install --upgrade wasp1d",
                format=tree["format"],
                known=CASE_FORMAT,
            )
        )
        return None
    top.reading.cod_basis = kinds_of(cls)["cod_basis"].read(tree.get("cod_basis", "dichromate"), top / "cod_basis")
    time = read_time(tree.get("time", {}), top / "time")
    grid = Grid.read(tree.get("grid", {}), top / "grid")
    environment = read_environment(tree.get("environment", {}), top / "environment")
    chemistry = read_chemistry(tree, top)
    if chemistry is None:
        return None
    top.reading.units = {name: unit for name, unit in chemistry.units.items() if unit != "mg/L"}
    network = NetworkReader(chemistry, grid.cell_length, time.output_every)
    basins, stations = network.basins(tree, top) if tree.get("basin") else ((), ())
    rivers = () if tree.get("basin") else tuple(network.rivers(tree, top))
    around = temperature_at(0.0, rivers[0].reaches if rivers else (), environment)
    for name, series in rivers[0].headwater.concentrations.items() if rivers else ():
        around |= {name: series} if chemistry.model.state(name).start == "headwater" else {}
    case = cls.read(
        tree,
        top,
        _SECTIONS,
        document=document,
        time=time,
        cell_length=network.cell_length if rivers else None,
        model=chemistry.model,
        modules=chemistry.modules,
        parameters=chemistry.parameters,
        parameter_series=chemistry.parameter_series,
        tracers=chemistry.tracers,
        state_names=chemistry.states,
        substances=chemistry.substances,
        diagnostics=chemistry.diagnostics,
        environment=environment,
        rivers=rivers,
        basins=basins,
        stations=stations + tuple(station for river in rivers for station in river.stations),
        initial=read_initial(tree["initial"], chemistry, around, top / "initial") if "initial" in tree else None,
        aeration=Aeration.read(tree.get("aeration", {}), top / "aeration"),
        scenarios=Entries(Scenario).read(tree.get("scenario", []), top / "scenario"),
        **{name: read(tree[name], top / name) if name in tree else None for name, read in _OPTIONAL.items()},
    )
    case = with_classes(with_standard(case, top / "standard"), network.places, top)
    check_case(case, tree, network.places, top)
    check_studies(case, top)
    return case


def _try_studies(case: CaseData) -> None:
    """Finds a bad scenario or bound before any run, and takes in the files that scenarios name."""
    document, top = case.document, Place(Reading(case.document.files))
    for changes, place in trial_changes(case, top):
        try:
            tried = _changed(CaseData, document, changes)
        except _Problems as found:
            for problem in found.problems:
                place.problem(problem.text if place.name == problem.key else located(problem.key, problem.text))
        else:
            document.files = tried.document.files
    if top.reading.problems:
        raise _Problems(document, top.reading.problems)
