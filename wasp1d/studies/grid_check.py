"""Whether a result's headline figures depend on its cells: the work is done again on cells half as long."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from wasp1d import simulation
from wasp1d.case import Case, Reach
from wasp1d.case.source.dotted import steps_to, value_at
from wasp1d.errors import InputError
from wasp1d.messages import Message, as_attributes, read_messages, verbatim
from wasp1d.results import summary
from wasp1d.results.metadata import is_level, of_modules, other_units, substances
from wasp1d.results.store import Result, Variable
from wasp1d.results.summary import Run
from wasp1d.river.dry_beds import SHALLOW
from wasp1d.river.grid import Grid, reach_ends
from wasp1d.river.mesh import Mesh
from wasp1d.river.resolution import advised_length
from wasp1d.river.surveyed.levels import all_sections
from wasp1d.solver.engine import Progress

if TYPE_CHECKING:
    import xarray as xr

CONCENTRATION_BOUND = 0.1  # mg/L
LEVEL_BOUND = 0.02  # m, about what a gauge is read to
LEVELS_ALONG = (0.1, 0.3, 0.5, 0.7, 0.9)  # shares of a dynamic reach's length
RELATIVE_BOUND = 0.03  # of a figure, or of the time
NEGLIGIBLE = 1e-3  # of the largest amount of a kind: about what the solver's choice of steps can change
# A tail that dispersion carries upstream over less than a cell converges more slowly than that. So an extreme whose
# error is above this share of its bound is settled on cells eight times finer.
CLEARLY_WITHIN = 0.3
OF_WATER_ALONE = {"run.low_water", "run.high_water", "run.tide_delay"}  # these need no transport
MOST_NAMED = 3  # figures in a warning
EXTRAPOLATION = 2.0  # at first order, halving the cells takes away half of the error; at a higher order, more


@dataclass(frozen=True)
class Figure:
    """A headline figure, and the error that it may have. `sentence` words it in its unit."""

    value: float
    bound: float
    sentence: str
    is_extreme: bool = False  # a lowest or highest value, which may lie in a tail


Figures = dict[Message, Figure]  # by name


def check_run(case: Case, result: Result, progress: Progress | None = None) -> None:
    """Add a warning to a run's attributes, if its figures may be out."""

    def repeat(finer: Case) -> Figures:
        run = simulation.run(saving_little(finer), progress=progress, into=_Digest(finer), unused=False)
        return run_figures(run) | level_figures(finer)

    add_warnings(result.attrs, check(case, run_figures(result) | level_figures(case), repeat))


def check_comparison(case: Case, comparison: xr.Dataset, aerate: Callable[[Case], xr.Dataset]) -> None:
    """The same for the result of `aerate`."""
    figures = comparison_figures(comparison)
    add_warnings(comparison.attrs, check(case, figures, lambda finer: comparison_figures(aerate(saving_little(finer)))))


def check_capacity(
    case: Case, results: list[Result], attrs: dict[Any, Any], capacity: Callable[[Case], list[Result]]
) -> None:
    """The same for allowed loads, which have a result for each pollutant. The warning is added to `attrs`."""

    def figures(found: list[Result]) -> Figures:
        if len(found) == 1:
            return capacity_figures(found[0])
        return {
            Message("capacity.figure_of_state", figure=name, state=each.attrs["limited_state"]): figure
            for each in found
            for name, figure in capacity_figures(each).items()
        }

    add_warnings(attrs, check(case, figures(results), lambda finer: figures(capacity(finer))))


def check(case: Case, figures: Figures, repeat: Callable[[Case], Figures]) -> list[Message]:
    """A warning, if any of `figures` may be out by more than its bound. `repeat` finds them for another case."""
    if not (figures and divisible(case)):
        return []
    try:
        errors = _errors(figures, repeat(halved(case)), EXTRAPOLATION)
        shares = {name: error / figures[name].bound for name, error in errors.items()}
        near = [name for name, share in shares.items() if share > CLEARLY_WITHIN]
        unsure = {name.code for name in near if _converges_slowly(case, figures[name])}
        if unsure and max(shares.values()) <= 1:
            eighths = case.replace({f"reach.{reach.name}.cells": 8 * reach.cells for reach in divisible(case)})
            finest = level_figures(eighths) if unsure <= OF_WATER_ALONE else repeat(eighths)
            errors |= _errors(figures, finest, 8 / 7)  # at first order, an eighth of the error is left
    except InputError as error:
        return [Message("run.cells_not_checked", cause=verbatim(str(error)))]
    excess = {name: error / figures[name].bound for name, error in errors.items() if error > figures[name].bound}
    if not excess:
        return []
    doubtful = [
        Message(figures[name].sentence, figure=name, value=figures[name].value, error=errors[name])
        for name in sorted(excess, key=lambda name: -round(excess[name], 6))  # rounding does not reorder equals
    ]
    if len(doubtful) > MOST_NAMED:
        doubtful[MOST_NAMED:] = [Message("run.other_figures", count=len(doubtful) - MOST_NAMED)]
    return [Message("run.coarse_cells", figures=doubtful, advice=_advice(case, max(excess.values())))]


def _converges_slowly(case: Case, figure: Figure) -> bool:
    """In a dynamic river, the worst cell's time below a level can change little at first, and then much."""
    return figure.is_extreme or (case.is_dynamic and figure.sentence == "run.share_error")


def _errors(figures: Figures, finer: Figures, factor: float) -> dict[Message, float]:
    errors = {name: factor * abs(figures[name].value - finer[name].value) for name in figures if name in finer}
    return {name: 0.0 if math.isnan(error) else error for name, error in errors.items()}  # NaN on a dry bed


def add_warnings(attrs: dict[Any, Any], warnings: list[Message]) -> None:
    attrs |= as_attributes("warnings", [*read_messages(attrs), *warnings])


def halved(case: Case) -> Case:
    """The case on solver's cells that are at most half as long.

    Where the solver divides the cells for a short pulse, it would divide half as long ones less. Those get more,
    and so does a dynamic reach whose cells are so few that the solver has already cut every one.
    """
    before, times = _solver_cells(case), {reach.name: 2 for reach in divisible(case)}
    while True:
        finer = case.replace({f"reach.{r.name}.cells": r.cells * times[r.name] for r in divisible(case)})
        after = _solver_cells(finer)
        if not (too_few := [name for name in times if after[name] < 2 * before[name]]):
            return finer
        times |= {name: 2 * times[name] for name in too_few}


def saving_little(case: Case) -> Case:
    """The cells are saved only at the start and the end. The stations keep their times."""
    start, end = case.time.span
    changes = {f"station.{station.name}.every": f"{station.every} s" for station in case.stations}
    return case.replace(changes | {"time.output_every": f"{max(end - start, 1.0)} s"})


def divisible(case: Case) -> list[Reach]:
    """The reaches, without the stirred tanks. One that has a single cell only through `cell_length` is no tank."""
    return [reach for reach in case.reaches if reach.channel != "fixed" or _given_cells(case, reach) != 1]


def _given_cells(case: Case, reach: Reach) -> Any:
    tree = case.document.tree
    return value_at(tree, steps_to(tree, f"reach.{reach.name}.cells")[0])


def _solver_cells(case: Case) -> dict[str, int]:
    """By reach, without the shorter ones at its features."""
    mesh = Mesh(Grid(case))
    parts = zip(mesh.grid.stretches, mesh.subdivision, strict=True)
    cells = {each.water.name: (each.stop - each.first) * subdivision for each, subdivision in parts}
    lengths = {
        reach.name: mesh.fine.length[mesh.fine.reach == reach.name] for reach in case.reaches if reach.is_dynamic
    }
    return cells | {name: round(each.sum() / each.max()) for name, each in lengths.items()}


def _advice(case: Case, excess: float) -> Message:
    """The cells that would bring an error of `excess` times its bound within it, at first order."""
    reaches, cells = divisible(case), _solver_cells(case)
    lengths = [reach.length / cells[reach.name] for reach in reaches if _given_cells(case, reach) is None]
    parts = [cells[reach.name] / reach.cells for reach in reaches if _given_cells(case, reach) is not None]
    values = {"cell_length": advised_length(max(lengths) / excess)} if lengths else {}
    values |= {"times": math.ceil(max(parts) * excess)} if parts else {}
    return Message("run.use_both" if lengths and parts else "run.use_length" if lengths else "run.use_cells", **values)


def concentration(state: str, value: float, *, is_extreme: bool = False) -> Figure:
    """DO is held to 0.1 mg/L however high it is."""
    relative = 0.0 if state == "do" else RELATIVE_BOUND * abs(value)
    return Figure(float(value), max(CONCENTRATION_BOUND, relative), "run.concentration_error", is_extreme)


def amounts(values: Mapping[Message, float], sentence: str) -> Figures:
    """Amounts of one kind, such as the allowed loads."""
    known = {name: float(value) for name, value in values.items() if math.isfinite(value)}
    least = max(NEGLIGIBLE * max(map(abs, known.values()), default=0.0), NEGLIGIBLE)
    return {name: Figure(value, max(RELATIVE_BOUND * abs(value), least), sentence) for name, value in known.items()}


def _share(value: float) -> Figure:
    return Figure(float(value), RELATIVE_BOUND, "run.share_error")


def capacity_figures(result: Result) -> Figures:
    sources, state = result["source"], result.attrs["limited_state"]
    loads: dict[Message, float] = {}
    for variable, code in (("allowed", "run.allowed_load"), ("allowed_unaerated", "run.allowed_unaerated")):
        if variable in result:
            loads |= {Message(code, source=name): kg for name, kg in zip(sources, result[variable], strict=True)}
    if "allowed_by_month" in result:  # which month is the tightest may change with the cells, so each is compared
        by_month = {
            Message("run.figure_in_month", figure=Message("run.allowed_load", source=name), month=month): kg
            for month, row in zip(result["month"], result["allowed_by_month"][..., 0], strict=True)
            for name, kg in zip(sources, row, strict=True)
        }
        return amounts(by_month, "run.load_error")
    return amounts(loads, "run.load_error") | {
        Message(f"run.at_{which}_loads", state=state, control=control): concentration(state, value)
        for which in ("present", "allowed")
        for control, value in zip(result["control"], result[f"with_{which}"], strict=True)
    }


def run_figures(run: Run) -> Figures:
    figures = dict(_of_the_water(run))
    if "aerator" in run:
        oxygen = zip(np.asarray(run["aerator"]), np.asarray(run["aerator_oxygen"]).sum(axis=0), strict=True)
        figures |= amounts({Message("run.oxygen_from", aerator=name): kg for name, kg in oxygen}, "run.mass_error")
    return figures


def comparison_figures(comparison: xr.Dataset) -> Figures:
    scenarios = comparison["scenario"].values
    figures: Figures = {}
    for index, (scenario, run) in enumerate(zip(scenarios, _statistics_by_scenario(comparison), strict=True)):
        own = dict(_of_the_water(run))
        if "limit_met" in comparison:
            met = zip(comparison["limit"].values, comparison["limit_met"].values[index], strict=True)
            own |= {Message("run.limit_met", state=state): _share(share) for state, share in met}
        figures |= {Message("run.in_scenario", figure=name, scenario=scenario): each for name, each in own.items()}
    for variable, sentence in (("oxygen_added", "run.mass_error"), ("rating", "run.rating_error")):
        names = [Message("run.in_scenario", figure=Message(f"run.{variable}"), scenario=each) for each in scenarios]
        figures |= amounts(dict(zip(names, comparison[variable].values, strict=True)), sentence)
    return figures


def _statistics_by_scenario(comparison: xr.Dataset) -> Iterator[Result]:
    """As plain arrays, which are many times quicker to read than a Dataset."""
    kept = {str(name): each for name, each in comparison.variables.items() if "time" not in each.dims}
    arrays = {name: Variable(tuple(map(str, each.dims)), each.values, {}) for name, each in kept.items()}
    for index in range(comparison.sizes["scenario"]):
        own = {
            name: Variable(dims[1:], data[index], {})
            for name, (dims, data, *_) in arrays.items()
            if dims[:1] == ("scenario",)
        }
        yield Result(arrays | own, comparison.attrs)


def _of_the_water(run: Run) -> Iterator[tuple[Message, Figure]]:
    """The lowest DO of the whole river is that of a reach, so it needs no figure of its own."""
    worked_out = [name for name in of_modules(run.attrs, "worked_out") if name not in other_units(run.attrs)]
    states, reaches = summary.in_water(run) + worked_out, summary.reach_cells(run)
    if "hours_below" in run:
        lowest, shares = summary.over_run(run, "do", "min"), summary.share_below(run)
        for reach, cells in reaches.items():
            figure = concentration("do", np.fmin.reduce(lowest[cells]), is_extreme=True)
            yield Message("run.lowest_do_in", reach=reach), figure
            for level, share in shares.items():
                yield Message("run.time_below", reach=reach, level=level), _share(share[cells].max())
    else:
        for state in states:
            highest = summary.over_run(run, state, "max")
            for reach, cells in reaches.items():
                figure = concentration(state, np.fmax.reduce(highest[cells]), is_extreme=True)
                yield Message("run.highest_in", state=state, reach=reach), figure
    for state in states if "station" in run else ():
        for station, mean in zip(np.asarray(run["station"]), summary.station_means(run, state), strict=True):
            yield Message("run.station_mean", state=state, station=station), concentration(state, mean)
    if "station" in run and is_level(run.attrs):
        for station, mean in zip(np.asarray(run["station"]), summary.station_means(run, "level"), strict=True):
            yield Message("run.station_level", station=station), Figure(float(mean), LEVEL_BOUND, "run.level_error")


def level_figures(case: Case) -> Figures:
    """High and low water and the tide's delay, at the stations of dynamic reaches and at some places along each."""
    if not case.is_dynamic:
        return {}
    from wasp1d.studies.tide_marks import tide_marks

    mesh = simulation.mesh_of(case)
    grid, marks, figures = mesh.fine, tide_marks(mesh), {}
    bed = all_sections(grid).bed
    wet = {  # a dry bed has no level to be wrong
        code: np.where(levels - bed > SHALLOW, levels, np.nan)
        for code, levels in (("run.low_water", marks.lowest), ("run.high_water", marks.highest))
    }
    for river in case.rivers:
        for reach, (start, end) in zip(river.reaches, pairwise(reach_ends(river)), strict=True):
            cells = grid.reach == reach.name
            places = [start + share * (end - start) for share in LEVELS_ALONG]
            places += [each.at for each in river.stations if each.at is not None and start <= each.at <= end]
            for at in places:
                # Beyond the outer cells' centres, and beside a structure, the level is not that of one place.
                beside = np.searchsorted(grid.x[cells], [at, *(each.at for each in river.structures)])
                if not (reach.is_dynamic and 0 < beside[0] < cells.sum() and beside[0] not in beside[1:]):
                    continue
                for code, levels in wet.items():
                    level = float(np.interp(at, grid.x[cells], levels[cells]))
                    figure = Figure(level, LEVEL_BOUND, "run.level_error", is_extreme=True)
                    figures[Message(code, reach=reach.name, at=at)] = figure
                if abs(wave := complex(np.interp(at, grid.x[cells], marks.wave[cells]))) > LEVEL_BOUND:
                    figures[Message("run.tide_delay", reach=reach.name, at=at)] = _delay(wave, marks.period)
    return figures


def _delay(wave: complex, period: float) -> Figure:
    """In minutes. It may be out by the time in which the level changes by its bound, where that is quickest."""
    per_radian = period / (2 * math.pi) / 60
    lag = cmath.phase(wave * -1j) + math.pi / 2  # from a quarter of a period early to three quarters late
    return Figure(lag * per_radian, LEVEL_BOUND / abs(wave) * per_radian, "run.delay_error", is_extreme=True)


class _Digest(Result):
    """A run that keeps only what its figures need, so that a long one fits in memory."""

    def __init__(self, case: Case) -> None:
        super().__init__()
        self._kept = ["do_min", "hours_below"] if case.model.has_oxygen else [f"{s}_max" for s in substances(case)]

    def reserve(self, name: str, like: Variable, shape: tuple[int, ...], filled: bool = False) -> Any:
        is_kept = name in (*self._kept, "hours_dry") or like.dims == ("month", "station")
        return super().reserve(name, like, shape) if is_kept else _Discarded()

    def fill(self, name: str, rows: slice, values: np.ndarray | None) -> None:
        """The saved instants are not needed."""


class _Discarded:
    def __setitem__(self, where: Any, values: Any) -> None:
        pass
