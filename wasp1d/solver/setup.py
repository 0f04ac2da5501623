"""The records of a run, filled from its mesh and its start."""

import math
from collections.abc import Iterable
from dataclasses import fields, replace

import numpy as np

from wasp1d.case import Case
from wasp1d.kinetics import State
from wasp1d.river.dry_beds import DryLimits, dry_limits
from wasp1d.river.flows import free_volumes, steady_flow
from wasp1d.river.grid import CLOSE, Grid
from wasp1d.river.mesh import Mesh
from wasp1d.river.surroundings import Floor
from wasp1d.solver import records
from wasp1d.solver.chemistry import Chemistry
from wasp1d.solver.forcing import Forcing
from wasp1d.solver.kernels.error_control import ABSOLUTE, RELATIVE
from wasp1d.solver.network import build_faces, build_oxygen
from wasp1d.solver.records import (
    Accuracy,
    Bed,
    Budget,
    Curve,
    DryBeds,
    Inputs,
    Iteration,
    Ledger,
    Network,
    Settings,
    Statistics,
    Substances,
    Table,
    Water,
    Work,
    table,
)
from wasp1d.solver.start import Start
from wasp1d.solver.surveyed.setup import with_sections
from wasp1d.times import DAY, HOUR

# The allowance's relative part, the most that its absolute part can be as a share of the highest value, and the least
# and the most that it can be. A tracer has no usual size, and is cheap, so it is held more tightly.
OF_A_STATE = (RELATIVE, 2e-2, 1e-3, ABSOLUTE)
OF_A_TRACER = (5e-4, 5e-4, 1e-9, ABSOLUTE)
IN_ANOTHER_UNIT = (RELATIVE, 2e-3, 1e-9, math.inf)
COUPLING = 0.07  # tuned on rivers with all the modules, against runs at a hundredth of the tolerance
TIDAL_SHARE = 0.5  # of the tolerance, for the water and for transport each: on a dynamic river their errors add up
MANY_CELLS = 150  # steps on fewer cost next to nothing, so their tolerance is tighter in proportion
LEAST_FLOW_RANGE = 0.005
NEGLIGIBLE_SUPPLY = 0.005  # mg/L in the aerated reaches
NEGLIGIBLE_SHORTFALL = 1.0  # s of a withdrawal's highest flow
# After a filling, the oxygen that disperses out of the reaches falls as one over the root of the time. So at this share
# of a day's running hours it is down to its mean over them.
SETTLING = 0.25
STEADY_BAND = 0.5  # mg/L; in a steady start a switched aerator runs at part duty, over a band at least this wide


def tolerance_of(case: Case) -> float:
    return float(case.time.tolerance) * (TIDAL_SHARE if case.is_dynamic else 1.0)


def build_work(
    mesh: Mesh,
    network: Network,
    start: Start,
    chemistry: Chemistry,
    forcing: Forcing,
    floor: Floor | None,
    steady: bool,
    switching: bool,
) -> Work:
    fine, case, states = mesh.fine, mesh.fine.case, chemistry.states
    zone_of = chemistry.stoichiometry.zone_of
    oxygen = build_oxygen(mesh, zone_of, forcing, STEADY_BAND if steady else None if switching else 0.0, bool(floor))
    if start.duties is not None and len(start.duties) == len(oxygen.aerators):
        oxygen.aerators["duty"] = np.where(oxygen.aerators["averaged"], start.duties, start.duties.round())
    water, concentration = _initial(mesh, start, states)
    counts = len(states), fine.count
    processes, links, inflows = len(chemistry.system.reactions), len(network.links), len(network.inflows)
    lowest, highest = chemistry.ranges(concentration)
    prescribed = any(forcing.series[k].constant != -1 for k in chemistry.zone_series[:, records.PRESCRIBED])
    system = chemistry.system
    scales = np.array([_allowance(state, chemistry.tracers) for state in system.declared]).reshape(-1, 4)
    gases = np.array([states.index(name) for name in system.deficits], dtype=np.int64)
    first_output = chemistry.kernel.rows - len(system.outputs)
    return Work(
        settings=Settings(
            tolerance=tolerance_of(case) * min((fine.count + 2) / MANY_CELLS, 1.0),
            max_step=float(math.inf if steady else case.time.max_step or math.inf),
            oxygen=states.index("do") if case.model.has_oxygen else -1,
            alpha=float(case.aeration.alpha),
            beta=float(case.aeration.beta),
            holds_oxygen=case.model.has_oxygen and (floor is not None or prescribed),
            flow_range=_flow_range(mesh),
            heat=states.index("temperature") if case.model.has_heat else -1,
            first_of_surface=processes,
            first_deficit=first_output - len(gases),
            first_output=first_output,
            coupling=COUPLING if chemistry.kernel.rows > processes or case.model.on_bed else 0.0,
            steady_flow=steady,
            routed_ahead=case.is_dynamic,
            residence_time=residence_time(mesh) if case.is_dynamic else 0.0,
            volumes_vary=bool((network.reaches["kind"] != records.FIXED).any()),
        ),
        network=with_sections(network, water, fine),
        inputs=Inputs(
            windows=table(records.WINDOW, 0),
            varying=np.array(forcing.varying, dtype=np.int64),
            at_start=np.empty((0, 0)),
            at_end=np.empty((0, 0)),
            values=forcing.constants(),
            zone_series=chemistry.zone_series,
        ),
        water=water,
        faces=build_faces(fine, network),
        substances=Substances(
            concentration=np.tile(concentration, (3, 1, 1)),
            change=np.zeros((3, *counts)),
            rate=np.zeros((3, chemistry.kernel.rows, fine.count)),
            flux=np.zeros((3, len(states), fine.count + 1)),
            link_flux=np.zeros((3, links, len(states))),
            weir_gain=np.zeros((3, links)),
            gases=gases,
            gas_gain=np.zeros((3, len(gases), links)),
            load=np.zeros((3, inflows, len(states))),
            lowest=lowest,
            highest=highest,
        ),
        bed=_bed(fine, chemistry),
        parcels=chemistry.parcels,
        stoichiometry=chemistry.stoichiometry,
        oxygen=oxygen,
        iteration=Iteration(*np.zeros((len(fields(Iteration)), *counts))),
        accuracy=Accuracy(
            relative=scales[:, 0].copy(),
            share_of_peak=scales[:, 1].copy(),
            least_absolute=scales[:, 2].copy(),
            most_absolute=scales[:, 3].copy(),
            peak=concentration.max(axis=1),
            smoothness=np.ones((2, len(states))),
            step_smoothness=np.ones(len(states)),
            cell_share=mesh.grading,
            strictness=np.zeros(fine.count),
        ),
        budget=Budget(
            brought=np.zeros((inflows, len(states))),
            crossed=np.zeros((len(states), fine.count + 1)),
            carried=np.zeros((links, len(states))),
            weir_gain=np.zeros(links),
            gas_gain=np.zeros((len(gases), links)),
            reacted=np.zeros((processes, fine.count)),
            transferred=np.zeros(len(oxygen.diffusers)),
            prescribed=np.zeros(fine.count),
        ),
        ledger=_ledger(mesh, floor, water.volume[0], steady),
    )


def residence_time(mesh: Mesh) -> float:
    """In s: the water held, over the inflows at their means. The tide's own flushing is left out."""
    inflow = sum(entry.inflow.flow.values.mean() for entry in mesh.grid.entries)
    return float(mesh.starting_flow.volume.sum() / (inflow + 1e-30))


def _allowance(state: State, tracers: tuple[str, ...]) -> tuple[float, float, float, float]:
    if state.accuracy:
        return 0.0, 0.0, state.accuracy, state.accuracy
    return OF_A_TRACER if state.name in tracers else OF_A_STATE if state.unit == "mg/L" else IN_ANOTHER_UNIT


def _bed(fine: Grid, chemistry: Chemistry) -> Bed:
    """Its area is that at the mean of each flow's points, and so the same whatever part of the time is run."""
    count, area = len(chemistry.states) - chemistry.moving, np.empty(0)
    if count:
        water = steady_flow(fine, lambda series: float(series.values.mean()))
        area = water.volume / water.depth
    return Bed(chemistry.moving, area, 1 / area, np.zeros_like(area), np.ones(count), np.zeros(len(area), bool))


def _flow_range(mesh: Mesh) -> float:
    grid = mesh.grid
    flows = [*(entry.inflow.flow for entry in grid.entries), *(each.flow for each, _ in grid.withdrawals)]
    flows += [weir.release for weir, _ in grid.weirs if weir.release]
    varying = sum(np.ptp(flow.values) for flow in flows) / (sum(flow.values.max() for flow in flows) or 1.0)
    return float(max(varying, LEAST_FLOW_RANGE))


def _initial(mesh: Mesh, start: Start, states: tuple[str, ...]) -> tuple[Water, np.ndarray]:
    fine = mesh.fine
    places = np.arange(mesh.grid.count + 1.0) if start.places is None else start.places
    given = np.zeros((len(states), len(places) - 1))
    for row, name in zip(given, states, strict=True):
        row[:] = start.concentrations.get(name, 0.0)
    volume, concentration = mesh.remap(places, np.diff(places) if start.volume is None else start.volume, given)
    stages = np.zeros((8, 3, fine.count))
    water = Water(*stages, *np.zeros((8, fine.count)))
    water = water if fine.case.is_dynamic else replace(water, speed=water.velocity)
    water.volume[:] = mesh.starting_flow.volume if start.volume is None else volume
    if start.fullness is not None:
        [fullness] = mesh.remap(places, np.diff(places), start.fullness[None])[1]
        water.volume[:] = free_volumes(fine, fullness * water.volume[0])
    for stretch in fine.stretches:
        water.depth[:, stretch.cells] = stretch.water.depth or 1.0  # routing renews it, where it can change
    return water, concentration


def _ledger(mesh: Mesh, floor: Floor | None, volume: np.ndarray, steady: bool) -> Ledger:
    grid, (start, end) = mesh.fine, mesh.fine.case.time.span
    first_midnight = start // DAY * DAY
    wanted = not steady and (floor or grid.aerators or grid.withdrawals)
    days = math.ceil((end - first_midnight) / DAY) if wanted else 0
    supply = NEGLIGIBLE_SUPPLY * volume[grid.within(floor.reaches)].sum() if floor else 0.0
    shortfalls = [NEGLIGIBLE_SHORTFALL * withdrawal.flow.values.max() for withdrawal, _ in grid.withdrawals]
    negligible = np.array([supply, 10 * supply, *[0.0] * (2 * len(grid.aerators)), *shortfalls])
    rates, sums = np.zeros((3, len(negligible))), np.zeros((days, len(negligible)))
    return Ledger(
        first_midnight=float(first_midnight),
        rates=rates,
        negligible=negligible,
        sums=sums,
        share=np.full(3, math.inf),
        least_share=np.full(days, math.inf),
        aerated=np.zeros(days),
        out_of_reach=np.zeros(days),
        filled=np.zeros(days),
        rated=np.zeros(grid.count),
        peak=np.zeros(grid.count),
        refill=np.zeros(grid.count),
        peak_by_day=np.zeros(days),
        settling=SETTLING * floor.daily_hours * HOUR if floor else 0.0,
        settled=np.full(1, -math.inf),
    )


def build_statistics(
    substances: int, parts: np.ndarray, limits: Table, months: int, fine: Grid, volumes_vary: bool
) -> Statistics:
    cells = fine.count
    dry, drying = dry_limits(fine) if volumes_vary else DryLimits(0.0, np.empty(0)), cells * volumes_vary
    rows = (substances + len(records.WATER), substances, substances, substances, len(limits))
    return Statistics(
        parts=parts,
        limits=limits,
        integral=np.zeros((months, substances + len(records.WATER), cells)),
        lowest=np.full((months, substances, cells), math.inf),
        highest=np.full((months, substances, cells), -math.inf),
        stock=np.zeros((months * volumes_vary, substances, cells)),
        beyond=np.zeros((months, len(limits), cells)),
        supplied=np.zeros((months, cells)),
        curve=Curve(np.zeros(cells), np.zeros(cells), np.zeros(cells), np.zeros((3, cells))),
        dry=DryBeds(
            dry.flow,
            dry.depth[:drying],
            np.ones(drying),
            np.zeros((months, cells)),
            *(np.empty((n, drying)) for n in rows),
        ),
    )


def sums_of(chemistry: Chemistry, names: Iterable[str]) -> dict[str, np.ndarray]:
    """`Statistics.parts` of each total or diagnostic, but for those that stay zero."""
    fine, found = chemistry.fine, {}
    firsts = [stretch.first for stretch in fine.stretches]
    stretches = np.searchsorted(firsts, chemistry.parcels.zone_edges[:-1], "right") - 1
    for name in (name for name in names if name not in fine.case.formulas):
        weights = (fine.case.weights(name, fine.stretches[k].water) for k in stretches)
        parts = np.array([[*(each.by_state.get(s, 0.0) for s in chemistry.states), each.offset] for each in weights])
        if parts.max() > 0:
            found[name] = parts
    return found


def groups_of(mesh: Mesh) -> Table:
    merged = np.diff(mesh.first_part) > 1
    firsts = np.flatnonzero(merged | np.append(True, merged[:-1]))
    parts = mesh.first_part[np.append(firsts, len(merged))]
    groups = table(records.GROUP, len(firsts))
    groups["cell"], groups["first"], groups["stop"], groups["merged"] = firsts, parts[:-1], parts[1:], merged[firsts]
    return groups


def stations_of(mesh: Mesh, floor: Floor | None) -> Table:
    """DO has a corner at each end of a floor. A station sees only its own side, which on the corner is the upper."""
    fine, rows = mesh.fine, []
    for k, station in enumerate(fine.case.stations):
        parts = fine.seen_by(station)
        if floor and station.at is not None and len({fine.reach[cell] in floor.reaches for cell in parts}) > 1:
            above, below = sorted(parts)
            parts = {above if station.at <= fine.x[above] + fine.length[above] / 2 + CLOSE else below: 1.0}
        flows = fine.flow_seen_by(station) or parts
        rows += [(k, cell, parts.get(cell, 0.0), flows.get(cell, 0.0)) for cell in parts | flows]
    return table(records.STATION, rows)
