"""Whether the cells are short enough for the dispersion and for the rates."""

import math

import numpy as np

from wasp1d import oxygen
from wasp1d.case import Case, Reach
from wasp1d.kinetics.system import prune
from wasp1d.messages import Message
from wasp1d.river.flows import SteadyFlow, usual_flow
from wasp1d.river.grid import Grid, Stretch
from wasp1d.river.mesh import MOST_SUBDIVISION, Mesh
from wasp1d.times import DAY

MOST_PECLET = 10.0
MOST_DECAY = 0.5  # e-foldings along one cell


def coarse_for_dispersion(mesh: Mesh) -> list[Message]:
    """A warning, where a pulse is too short even for the solver's cells, and their Peclet number U dx / E is high.

    It is judged at the mean flows. E = 0 is left alone.
    """
    grid = mesh.grid
    divided = [each for each, parts in zip(grid.stretches, mesh.subdivision, strict=True) if parts == MOST_SUBDIVISION]
    if not divided:
        return []
    water, peclet = usual_flow(grid), np.zeros(grid.count)
    np.divide(water.velocity * grid.length / MOST_SUBDIVISION, water.dispersion, out=peclet, where=water.dispersion > 0)
    coarse = [(s, worst) for s in divided if (worst := float(peclet[s.cells].max())) > MOST_PECLET]
    if not coarse:
        return []
    reaches = [Message("run.reach_peclet", reach=stretch.water.name, peclet=worst) for stretch, worst in coarse]
    enough = advised_length(min(grid.length[stretch.first] * MOST_PECLET / worst for stretch, worst in coarse))
    return [Message("run.coarse_for_dispersion", reaches=reaches, limit=MOST_PECLET, cell_length=enough)]


def without_dispersion(grid: Grid) -> list[Message]:
    names = [reach.name for _, reach in _resolved(grid) if reach.dispersion == 0]
    return [Message("run.no_dispersion", reaches=names)] if names else []


def coarse_for_rates(grid: Grid, water: SteadyFlow) -> list[Message]:
    """A warning, if the fastest process does much of its work while the water is in one cell."""
    coarse, enough, acting = [], math.inf, _acting_rates(grid.case)
    for stretch, reach in _resolved(grid):
        cells = np.arange(stretch.first, stretch.stop)[water.flow[stretch.cells] > 0]
        velocity, dispersion = water.velocity[cells], water.dispersion[cells]
        rates = _rates(grid.case, reach, acting, velocity, water.depth[cells])
        if not (len(cells) and rates):
            continue
        name = max(rates, key=rates.__getitem__)
        rate = rates[name] / DAY
        # The distance over which a steady profile falls by a factor of e.
        scale = float(((velocity + np.sqrt(velocity**2 + 4 * rate * dispersion)) / (2 * rate)).min())
        if grid.length[stretch.first] > MOST_DECAY * scale:
            travel = grid.length[stretch.first] / velocity.min()
            coarse.append(Message("run.reach_rate", reach=reach.name, travel=travel, key=name, rate=rates[name]))
            enough = min(enough, MOST_DECAY * scale)
    return [Message("run.coarse_for_rates", reaches=coarse, cell_length=advised_length(enough))] if coarse else []


def _resolved(grid: Grid) -> list[tuple[Stretch, Reach]]:
    """The reaches, but for a fixed channel of one cell, which is meant as a stirred tank."""
    reaches = [(stretch, stretch.water) for stretch in grid.stretches if isinstance(stretch.water, Reach)]
    return [(stretch, reach) for stretch, reach in reaches if reach.cells > 1 or reach.channel != "fixed"]


def advised_length(enough: float) -> float:
    """A round cell_length. A reach has a whole number of cells, which can make them half as long again as it."""
    size = 10.0 ** math.floor(math.log10(enough / 1.5))
    return math.floor(enough / 1.5 / size) * size


def _acting_rates(case: Case) -> list[str]:
    """The model's rate constants, without those of states that never enter the water."""
    given = [amounts for inflow in case.inflows for amounts in (inflow.concentrations, inflow.loads)]
    given += [outlet.concentrations for outlet in case.outlets]
    supplied = {name for amounts in given for name, series in amounts.items() if series.constant != 0}
    if case.initial:
        supplied |= (
            set(case.state_names) if case.initial.file else {k for k, v in case.initial.concentrations.items() if v}
        )
    system, _ = prune(case.model, (), frozenset(supplied.intersection(case.model.state_names)), frozenset())
    used = system.graph.inputs_of(reaction.rate for reaction in system.reactions)
    return [p.name for p in case.model.parameters if p.unit == "1/d" and ("parameter", p.name) in used]


def _rates(case: Case, reach: Reach, acting: list[str], velocity: np.ndarray, depth: np.ndarray) -> dict[str, float]:
    """In 1/d at 20 °C."""
    rates = {f"tracer.{tracer.name}.decay": tracer.decay for tracer in case.tracers}
    for name in acting:
        value = reach.parameters.get(name, case.parameters[name])
        if not isinstance(value, str):
            rates[name] = value
        elif value in oxygen.REAERATION_FORMULAS:
            by_flow = oxygen.flow_reaeration(oxygen.REAERATION_FORMULAS.index(value), velocity, depth)
            scale = {**case.parameters, **reach.parameters}.get("reaeration_scale", 1.0)
            rates[name] = float(scale) * float(np.max(by_flow, initial=0.0))
    return {name: rate for name, rate in rates.items() if rate > 0}
