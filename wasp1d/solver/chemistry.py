"""A case's kinetics for the solver: the states that matter, the zones and their parameters, and compiled rates."""

import math
from bisect import bisect
from collections.abc import Iterable

import numpy as np

from wasp1d.case import Series
from wasp1d.kinetics import system as tracing
from wasp1d.river.grid import Grid
from wasp1d.river.surroundings import Floor, bed_of, surroundings
from wasp1d.solver import generate, records
from wasp1d.solver.forcing import Forcing
from wasp1d.solver.network import NOTHING
from wasp1d.solver.records import SURROUNDINGS, Parcels, Stoichiometry, table

OPTIONAL_WEATHER = frozenset({"light", "daily_light", "photoperiod", "wind", *tracing.AIR})


class Chemistry:
    def __init__(self, fine: Grid, present: Iterable[str], floor: Floor | None, steady: bool, forcing: Forcing) -> None:
        """`present` are the states that the river holds at the start."""
        self.fine, case = fine, fine.case
        self.tracers = tuple(tracer.name for tracer in case.tracers)
        supplied = {*present, *(["do"] if case.model.has_oxygen else [])}
        for entry in fine.entries:
            for given in (entry.inflow.concentrations, entry.inflow.loads):
                supplied.update(name for name, series in given.items() if series.constant != 0)
        for outlet in case.outlets:
            supplied.update(name for name, series in outlet.concentrations.items() if series.constant != 0)
        parameters = _parameters(fine)
        zero = frozenset(name for name, value in parameters.items() if isinstance(value, float) and value == 0)
        varying = frozenset(case.parameter_series).union(*(each.water.parameter_series for each in fine.stretches))
        self.system, weather_used = tracing.prune(case.model, self.tracers, frozenset(supplied), zero, varying)
        self.states = self.system.states
        self.moving = sum(not state.on_bed for state in self.system.declared)
        self.acting = tracing.trace(case.model, self.tracers, frozenset(self.states), zero).reactions
        self.kernel = generate.build(self.system)

        # Light and wind that no rate reads are left out, so that their points do not shorten the steps.
        unused = dict.fromkeys(OPTIONAL_WEATHER - weather_used, NOTHING)
        series: list[list[int]] = []
        for k, stretch in enumerate(fine.stretches):
            if k and stretch.water.environment == fine.stretches[k - 1].water.environment and not (floor or varying):
                series.append(series[-1])
                continue
            around = surroundings(case, stretch)
            around |= dict.fromkeys(tracing.BED, NOTHING) | bed_of(case, stretch, varying)
            around |= {"light": around["daily_light"], "sun_height": Series.of(tracing.NO_SUN)} if steady else {}
            indices = {name: forcing.index(each) for name, each in (around | unused | {"target": NOTHING}).items()}
            if floor and stretch.water.name in floor.reaches:
                indices["target"] = forcing.index_of_floor(floor.level)
            series.append([indices[name] for name in SURROUNDINGS])
        self._make_zones(parameters, np.array(series, dtype=np.int64))

    def _make_zones(self, parameters: dict[str, float | np.ndarray], series: np.ndarray) -> None:
        fine, kernel = self.fine, self.kernel
        by_stretch = np.column_stack(
            [series, *(value for value in parameters.values() if not isinstance(value, float))]
        )
        firsts = np.array([stretch.first for stretch in fine.stretches])
        decaying = fine.decaying_share().round(9)
        changes = firsts[1:][(by_stretch[1:] != by_stretch[:-1]).any(axis=1)]
        edges = np.unique([0, *changes, *(np.flatnonzero(np.diff(decaying)) + 1), fine.count]).astype(np.int64)
        stretch_of = np.searchsorted(firsts, edges[:-1], "right") - 1
        self.zone_series = series[stretch_of]

        inputs = {
            ("parameter", name): value if isinstance(value, float) else value[stretch_of]
            for name, value in parameters.items()
        }
        inputs["parameter", tracing.DECAYING] = decaying[edges[:-1]]
        places = [*kernel.constants, *(effect.coefficient for effect in kernel.system.effects)]
        values = np.empty((len(edges) - 1, len(places)))
        for column, value in enumerate(kernel.system.graph.evaluate(places, inputs)):
            values[:, column] = value
        zones = np.zeros((len(values), len(records.ZONE_COLUMNS) + len(kernel.columns)))
        zones[:, [kernel.columns[place] for place in kernel.constants]] = values[:, : len(kernel.constants)]
        self.parcels = Parcels(
            zone_edges=edges,
            zones=zones,
            channel_factors=np.zeros((kernel.channel_factors, fine.count)),
            net=np.zeros((len(self.states), fine.count)),
            derivative=np.zeros((len(self.states), fine.count)),
            tile=generate.new_tile(kernel.tile_size),
        )
        processes = [effect.process for effect in kernel.system.effects]
        self.stoichiometry = Stoichiometry(
            effects=table(
                records.EFFECT,
                [(p, state, processes.index(p), bisect(processes, p)) for p, state, _ in kernel.system.effects],
            ),
            coefficients=values[:, len(kernel.constants) :].copy(),
            zone_of=np.repeat(np.arange(len(zones), dtype=np.int64), np.diff(edges)),
            amounts=np.zeros(len(self.system.reactions)),
            starved=np.zeros(fine.count, dtype=np.int64),
        )

    def ranges(self, concentrations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What each state cannot go below or above, until an inflow widens it. Only a tracer has a range of its own."""
        case, reacting = self.fine.case, {name for reaction in self.acting for name in reaction.effects}
        loaded = {
            name for entry in self.fine.entries for name, load in entry.inflow.loads.items() if load.constant != 0
        }
        lowest, highest = concentrations.min(axis=1), concentrations.max(axis=1)
        for s, name in enumerate(self.states):
            aerated = name == "do" and case.model.has_oxygen
            aerated |= name in self.system.deficits
            if name in reacting or aerated or case.basins or s >= self.moving:
                lowest[s] = 0.0
            if (name in reacting and name not in self.tracers) or aerated or name in loaded or case.basins:
                highest[s] = math.inf
        return lowest, highest


def _parameters(grid: Grid) -> dict[str, float | np.ndarray]:
    """Each parameter as one number, or by stretch where it differs."""
    case = grid.case
    choices = {parameter.name: parameter.choices for parameter in case.model.parameters}

    def number(name: str, value: float | str) -> float:
        return -1.0 - choices[name].index(value) if isinstance(value, str) else float(value)

    values: dict[str, float | np.ndarray] = {name: number(name, value) for name, value in case.parameters.items()}
    for index, tracer in enumerate(case.tracers):
        values |= {
            tracing.tracer_parameter(index, key): float(getattr(tracer, key)) for key in tracing.TRACER_PARAMETERS
        }
    by_stretch: dict[str, np.ndarray] = {}
    for k, stretch in enumerate(grid.stretches):
        for name, value in stretch.water.parameters.items():
            by_stretch.setdefault(name, np.full(len(grid.stretches), values[name]))[k] = number(name, value)
    return values | by_stretch
