"""How a case was read, and what is doubtful in it. No chemistry is run, and only a dynamic river's water is moved."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

import numpy as np

from wasp1d.case import Basin, Case, Reach, load, scenario_warnings
from wasp1d.case.grading import Grading
from wasp1d.language import speaking
from wasp1d.messages import Message
from wasp1d.results.features import Feature, features_of
from wasp1d.results.reading import final_state
from wasp1d.results.stops import Water, as_text, stops
from wasp1d.river import resolution
from wasp1d.river.derived import Input, schedule
from wasp1d.river.flows import SteadyFlow, starting_flow
from wasp1d.river.formula_ranges import outside_ranges
from wasp1d.river.grid import Grid
from wasp1d.river.mean_year import start_notes
from wasp1d.river.mesh import Mesh
from wasp1d.river.past import Past, has_daily_cycle
from wasp1d.river.surroundings import surroundings
from wasp1d.river.surveyed.outline import Outline
from wasp1d.river.workload import refuse_excess
from wasp1d.studies.inspection import sketches
from wasp1d.studies.inspection.water import Preview, preview
from wasp1d.times import DAY
from wasp1d.wording import clauses, duration_text, located, tr

MOST_SKETCHES = 4  # of long profiles

Drawn = tuple[list[Feature], Outline, Water]  # what the figures of its page show


@dataclass(frozen=True, repr=False)
class Inspection:
    """Print it to read it. `travel_time` is in days along the main river at mean flows, and NaN where there is none."""

    cells: int
    travel_time: float
    description: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    language: str = "en"
    river: Drawn | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        with speaking(self.language):
            return self.description + _section(tr("Notes"), self.notes) + _section(tr("Warnings"), self.warnings)


def check(case: Case | str | PathLike[str] | dict[str, Any]) -> Inspection:
    """Describe a case without running it. One that `simulate` would refuse raises the same InputError here."""
    case = load(case)
    with speaking(case.language):
        return _inspect(case)


def _inspect(case: Case) -> Inspection:
    grid = Grid(case)
    refuse_excess(grid)
    mesh, features, outline = Mesh(grid), features_of(case), Outline.of(case)
    seen = preview(mesh)
    water = seen.mean
    warnings = [note.message for note in case.notes if note.warning] + list(scenario_warnings(case))
    warnings += [*_start_warnings(grid), *_shortfalls(grid, water), *outside_ranges(grid), *seen.warnings]
    warnings += resolution.coarse_for_dispersion(mesh) + resolution.coarse_for_rates(grid, water)
    notes = [note.message for note in case.notes if not note.warning] + resolution.without_dispersion(grid)
    notes += start_notes(case)

    found = stops(features, seen.water)
    title = (
        tr("Basins, with the flow that renews each and its residence time")
        if case.basins
        else tr(
            "The river in its first {time:duration}: mean flows, and [their range] where they turn", time=seen.seconds
        )
        if seen.seconds
        else tr("The river at mean flows")
    )
    description = "\n".join(_heading(grid)) + "".join(
        [
            _section(title, as_text(found).splitlines()),
            _section(
                tr("Reaches in that time" if seen.seconds else "Reaches at mean flows"), list(_reaches(grid, seen))
            ),
            *_sketches(outline, seen.water),
            _section(tr("Parameters that differ from the defaults"), list(_parameters(case))),
            _section(tr("Inputs"), list(_inputs(case))),
            _section(tr("Observations"), list(_observations(case))),
            _section(tr("Target classes, with their limits"), list(_targets(case))),
        ]
    )
    travel_time = next((s.days for s in found if s.kind == "outlet" and s.level == 0), np.nan)
    said = tuple(map(str, notes)), tuple(map(str, warnings))
    return Inspection(grid.count, travel_time, description, *said, case.language, (features, outline, seen.water))


def _sketches(outline: Outline, water: Water) -> Iterator[str]:
    for river in outline.rivers[:MOST_SKETCHES]:
        title = tr("Long profile of {river:name}: # bed, ~ water, : water at times, - top of the bank", river=river)
        yield _section(title, list(sketches.long_profile(river, outline, water)))
    title = tr("Of {count:count|surveyed section}, with their width and height", count=outline.surveyed)
    yield _section(title, list(sketches.sections(outline.sections, water)))


def _section(title: str, lines: list[str] | tuple[str, ...]) -> str:
    return "\n  ".join([f"\n\n{title}", *lines]) if lines else ""


def _targets(case: Case) -> Iterator[str]:
    grading = Grading.of_case(case)
    for point in grading.points:
        if point.target:
            standard = grading.standard_at(point.lake)
            limits = ", ".join(f"{name} {standard.limit(name, point.target):g}" for name in standard.limits)
            place = f"{tr(point.kind)} {point.name}{tr(' (lake)') * point.lake}"
            yield located(place, clauses(point.target, limits))


def _heading(grid: Grid) -> Iterator[str]:
    case, (start, end) = grid.case, grid.case.time.span
    if case.title:
        yield case.title
    saved = duration_text(case.time.output_every)
    yield tr(
        "From {start:date} to {end:date} ({length:duration}), saved every {saved}",
        start=start,
        end=end,
        length=end - start,
        saved=saved,
    )
    given = case.initial.concentrations if case.initial else {}
    states = ", ".join(case.state_names) or tr("no states")
    yield tr(
        "Model {name}, with {states}, on {count:count|cell}", name=case.model.name, states=states, count=grid.count
    )
    if not (case.initial and case.initial.has_water):
        yield _own_start(grid)
    elif case.initial.file:
        yield tr("Starts from the end of {file}", file=case.initial.file)
    else:
        in_mg_l = {name: value for name, value in given.items() if case.unit_of(name) == "mg/L"}
        yield tr("Starts from {values} (mg/L)", values=_assignments(in_mg_l) or 0)
    for name in (name for name in given if case.unit_of(name) != "mg/L"):
        yield tr("{name} starts at {value:g} {unit}", name=name, value=given[name], unit=case.unit_of(name))
    if case.initial and case.initial.level is not None:
        yield tr("The water starts still, at a level of {level:g} m", level=case.initial.level)


def _own_start(grid: Grid) -> str:
    case, past = grid.case, Past(grid, DAY if grid.case.is_dynamic else starting_flow(grid)[0].travel_time)
    if past.tides:
        return tr("Starts as its first day's tides leave it, once they repeat")
    if past.sluice_days:
        return tr("Starts as its sluices leave it, after {days:count|day} of their schedules", days=past.sluice_days)
    inputs: list[Input] = [series for _, series in case.series()]
    inputs += [surroundings(case, stretch)["daily_light"] for stretch in grid.stretches]
    inputs += [schedule(1.0, each.months, each.hours) for river in case.rivers for each in river.aerators]
    return tr(
        "Starts from the repeating daily cycle"
        if has_daily_cycle(inputs, past.start)
        else "Starts from the steady state"
    )


def _assignments(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {value if isinstance(value, str) else f'{value:g}'}" for name, value in values.items())


def _reaches(grid: Grid, seen: Preview) -> Iterator[str]:
    water = seen.mean
    for stretch in grid.stretches:
        reach, cells = stretch.water, stretch.cells
        if isinstance(reach, Reach):
            flow = water.flow[cells]
            travel = (
                tr("{time:duration} to pass", time=(water.volume[cells] / flow).sum())
                if (flow > 0).all()
                else tr("no through flow")
            )
            cut = tr("{cells:count|cell} of {length:.5g} m", cells=reach.cells, length=grid.length[stretch.first])
            yield tr(
                "{reach}: {channel}, {cells}, {travel}",
                reach=reach.name,
                channel=reach.channel,
                cells=cut,
                travel=travel,
            )
            yield (
                tr(
                    "  depth {depth} m, velocity {velocity} m/s, dispersion {dispersion} m2/s{formula}",
                    depth=_range(water.depth[cells]),
                    velocity=_range(seen.velocity[:, cells]),
                    dispersion=_range(water.dispersion[cells]),
                    formula=" (Fischer)" * (reach.dispersion == "fischer"),
                )
            )
            if reach.has_datum:
                level = seen.water.level[:, cells]
                yield "  " + tr("level {low:.2f} to {high:.2f} m", low=level.min(), high=level.max())


def _range(values: np.ndarray) -> str:
    return tr(" to ").join(dict.fromkeys(f"{float(f'{value:.3g}'):g}" for value in (values.min(), values.max())))


def _constants(owner: Case | Reach | Basin) -> dict[str, float | str]:
    """Parameters that vary are listed among the inputs."""
    return {name: value for name, value in owner.parameters.items() if name not in owner.parameter_series}


def _parameters(case: Case) -> Iterator[str]:
    defaults = case.model.defaults
    if changed := {name: value for name, value in _constants(case).items() if value != defaults[name]}:
        yield f"kinetics: {_assignments(changed)}"
    for kind, waters in (("reach", case.reaches), ("basin", case.basins)):
        yield from (f"{kind}.{water.name}: {_assignments(own)}" for water in waters if (own := _constants(water)))
    for tracer in case.tracers:
        own = {name: getattr(tracer, name) for name in ("decay", "theta", "bed_activity", "settling")}
        if changed := {name: value for name, value in own.items() if value != (name == "theta")}:
            yield f"tracer.{tracer.name}: {_assignments(changed)}"


def _inputs(case: Case) -> Iterator[str]:
    """An entry's constants share a line, and each series has its own."""
    constants: dict[str, list[str]] = {}
    varying: dict[str, list[str]] = {}
    for key, series in case.series():
        entry, _, name = key.rpartition(".")
        text = series.describe(*case.time.span)
        constants.setdefault(entry, [])
        if series.source == "constant":
            constants[entry].append(f"{name} {text}")
        else:
            varying.setdefault(entry, []).append(f"{key}: {text}")
    for entry, texts in constants.items():
        if texts:
            yield f"{entry}: {', '.join(texts)}"
        yield from varying.get(entry, ())
    if case.environment.light is None and case.environment.has_light:
        place = tr(
            "latitude {latitude:g}, longitude {longitude:g}",
            latitude=case.environment.latitude,
            longitude=case.environment.longitude,
        )
        yield tr("environment.light: computed for {place}", place=place)


def _observations(case: Case) -> Iterator[str]:
    for station in case.stations:
        for name, seen in station.observed.items():
            outside = len(seen) - len(seen.within(*case.time.span))
            remark = tr("; {outside} outside the run", outside=outside) if outside else ""
            yield f"station.{station.name}.{name}: {seen.describe()}{remark}"


def _start_warnings(grid: Grid) -> list[Message]:
    if (initial := grid.case.initial) is None or not initial.has_water:
        return [] if grid.case.is_dynamic else starting_flow(grid)[1]
    return final_state(initial.content, f"initial.file: {initial.file}", grid).warnings if initial.content else []


def _shortfalls(grid: Grid, water: SteadyFlow) -> Iterator[Message]:
    for withdrawal, place in grid.withdrawals:
        stores = grid.case.is_dynamic  # so that water is there to take, even where none passes
        if withdrawal.flow.values.any() and not (stores or water.flow[place.cells].all()):
            yield Message("run.takes_all_water", withdrawal=withdrawal.name)
    for weir, cell in grid.weirs:
        release, inflow = weir.release.mean(*grid.case.time.span) if weir.release else 0.0, water.flow[cell]
        if release > 1.001 * inflow:
            yield Message("run.pool_may_drain", sluice=weir.name, pool=weir.pool, release=release, inflow=inflow)
