"""What the kernels read and write. Units are g, m and s, so that a concentration in g/m3 is one in mg/L.

Face f lies between cells f - 1 and f. An axis called `stage` has the start, the middle and the end of a step. The
end of one step is the start of the next, so those two swap their places: `Clock.start` is 0 or 2.
A field called `series` is an index into `Inputs.values`.
"""

from typing import Any

import numpy as np

from wasp1d.kinetics.system import BED, WEATHER
from wasp1d.solver.jit.by_reference import Record
from wasp1d.solver.jit.compiling import settings

Array = np.ndarray
Table = Any  # a structured NumPy array
Row = Any

MIDDLE = 1  # of the three stages
OUTSIDE = -1  # in place of a cell
FIXED, KINEMATIC, POOL, DYNAMIC = range(4)

# The first columns of `Parcels.zones`. The surroundings come from series, and the kinetics work out the other two.
SURROUNDINGS = (*WEATHER, *BED, "do_saturation", "prescribed_do", "target")
ZONE_COLUMNS = (*SURROUNDINGS, "saturation", "transfer")
TEMPERATURE, PRESCRIBED, TARGET, SATURATION, TRANSFER = map(
    ZONE_COLUMNS.index, ("temperature", "prescribed_do", "target", "saturation", "transfer")
)
WATER_LEVEL = "water/level"  # a name that no tracer can have
WATER = ("flow", "depth", "velocity", "temperature", "volume", WATER_LEVEL)  # recorded after the substances


def _columns(**kinds: type) -> np.dtype:
    return np.dtype([(name, np.int64 if kind is int else kind) for name, kind in kinds.items()], align=True)


def table(columns: np.dtype, rows: list[tuple[Any, ...]] | int) -> Table:
    """From rows, or so many rows of zeros."""
    return as_table(np.zeros(rows, columns) if isinstance(rows, int) else np.array(rows, columns))


def as_table(rows: Array) -> Table:
    """Compiled kernels read any row's fields as attributes. As plain Python they need a record array, which is slow."""
    return rows.view(np.recarray) if settings.DISABLE_JIT else rows


REACH = _columns(
    first=int,
    stop=int,
    kind=int,
    head=bool,  # whether it starts a river
    joins=int,  # the cell that takes its water, if it ends a tributary
    length=float,  # m
    width=float,  # m, at the bed
    side_slope=float,
    crest_depth=float,  # m, of a pool
    log_conveyance=float,  # the flow is conveyance * area^area_power / wetted perimeter^perimeter_power
    area_power=float,
    perimeter_power=float,
    rated=bool,  # whether the depth is depth_coefficient * flow^depth_power
    log_depth_coefficient=float,
    depth_power=float,
    film_area=float,  # m2
    dispersion=float,  # m2/s, as given
    fischer=float,  # times flow^2 / depth^3.5, Fischer's dispersion
    crest_length=float,  # m
    release_series=int,
    has_datum=bool,  # whether its cells have `Sections`
    number=int,  # its own row
    crest_series=int,  # the level of such a pool's crest
    lowest_crest=float,  # m; a crest that is lowered further still leaves a film
)
# A run of cells that are joined by faces, and the links that leave it. Its outlet is the last of those.
CHAIN = _columns(first=int, stop=int, first_link=int, stop_link=int)
# Water that leaves a cell other than through a face: at a mouth, over a weir, or into a withdrawal.
# Where water can pass both ways, there is a link for each.
LINK = _columns(
    source=int,
    target=int,
    withdrawal=int,  # -1 for a chain's outlet
    series=int,  # a withdrawal's flow
    share=float,  # this cell's part of that
    flow=float,  # m3/s, at the present stage
    deficit_ratio=float,  # of oxygen, above over below
    saturation=float,
)
WEIR = _columns(link=int, zone=int, drop_series=int, coefficient=float)
INFLOW = _columns(first=int, stop=int, first_share=int, flow_series=int)
AERATOR = _columns(
    first=int,  # diffuser
    stop=int,
    schedule_series=int,
    on_below=float,  # mg/L; infinite if DO does not switch it
    band=float,  # mg/L from there to where it switches off
    averaged=bool,  # whether it runs at part duty within the band, in place of switching
    enrichment=float,  # the oxygen in its gas over that in air
    scheduled=bool,
    duty=float,
)
# An aerator's part in one cell. It transfers duty * exchange * (saturation - DO).
DIFFUSER = _columns(
    cell=int,
    zone=int,
    share=float,
    rating=float,  # g/s
    film=float,  # m3
    exchange=float,  # m3/s
    saturation=float,  # g/m3
    damping=float,  # m3/s, as the matrix has it
)
EFFECT = _columns(process=int, state=int, first_of_process=int, stop_of_process=int)
# Every input is a straight line within a window. In an `unbroken` one, each goes on as it did in the one before.
WINDOW = _columns(start=float, span=float, jumps=bool, unbroken=bool, longest_step=float, month=int)
STATION = _columns(station=int, cell=int, share=float, flow_share=float)  # a flow is that at the cell's lower edge
# A run of the user's cells that are the solver's too, or (if merged) one that is made of several.
GROUP = _columns(cell=int, first=int, stop=int, merged=bool)
LIMIT = _columns(substance=int, level=float, side=float)  # time counts where side * (c - level) > 0
STEP = _columns(end=float, middle_iterations=int, end_iterations=int)
CLOCK = _columns(
    window=int,
    elapsed=float,  # s within the window
    start=int,  # which stage is the step's start
    opened=bool,  # whether the window has begun
    restart=bool,  # whether the rates of change at the start must be worked out again
    step=float,  # s, to try next
    step_after_bend=float,
    step_after_jump=float,
    contraction=float,  # how much each iteration has shrunk the last one's correction
    steps=int,
    rejected=int,
    iterations=int,
    logged=int,  # rows of `Log.steps` in use
    replayed=int,
    saved=int,
    sampled=int,
    last_aerated=float,  # when a floor was last on
    searching=bool,  # for a steady state
    change=float,  # in the last iteration of that search, over the allowed error
    activity=float,  # the last step's bulge, over the allowed error
    differenced=bool,  # whether the run replays another's steps, or is to be replayed
    stiff=bool,  # whether this step's matrix has the kinetics in it
    fastest_rate=float,  # 1/s, when the derivatives were last looked at
    look_again=int,  # at this step
    filtered_share=float,  # of the error estimate, what the matrix left of it at that look
    filled_at=float,  # the time of that restart
    ran_out=bool,  # whether a state did in the last step, or in a try at this one
    troubled=bool,  # that, or this step has been rejected
    extrapolating=bool,  # whether this step's error is to be taken out
    failed=bool,
)


class Settings(Record):
    tolerance: float  # a factor on all tolerances
    max_step: float
    oxygen: int  # which state, or -1
    alpha: float
    beta: float
    holds_oxygen: bool  # whether there is a floor, or a prescribed DO
    steady_flow: bool  # whether every cell passes on what it gets
    volumes_vary: bool
    flow_range: float  # how much the flows vary, as a share of the highest
    routed_ahead: bool  # whether the water comes from `solver/dynamic`
    residence_time: float  # s for which water stays, where it flows back and forth; else 0
    heat: int  # which state is the temperature, or -1
    # Rows of `Substances.rate` after those of the processes. With heat, the first two are saturation and transfer.
    first_of_surface: int
    first_deficit: int
    first_output: int
    coupling: float  # a correction of one allowed error is taken to put the other states' rates out by this many


class Sections(Record):
    """As `river.geometry.Geometry` has them. All are empty unless some reach has a datum."""

    code: int  # the address of what reads them
    answer: Array  # its second number
    bed: Array  # [cell] m
    conveyance: Array  # [cell] the root of the slope, over Manning's n
    first: Array  # [cell + 1]
    rows: Array
    highest: Array  # [cell] m, the highest level so far


class Network(Record):
    """Reaches and chains are each listed after all that flow into them."""

    reaches: Table
    chains: Table
    links: Table
    weirs: Table
    inflows: Table
    inflow_shares: Array  # of each inflow's cells, one after another
    inflow_series: Array  # [inflow, state, concentration or load]
    length: Array  # [cell] m
    sections: Sections


class Inputs(Record):
    windows: Table
    varying: Array  # the series that are not constant
    at_start: Array  # [window, varying]
    at_end: Array
    values: Array  # [series], at the present stage
    zone_series: Array  # [zone, surroundings]
    junctions: int = 0  # the address of the code for dynamic reaches or pumps, if there are any
    junction_record: int = 0  # and of its own arrays


class Water(Record):
    speed: Array  # [stage, cell] m/s, that the kinetics see. It is `velocity` itself unless a reach is dynamic
    volume: Array  # [stage, cell] m3
    filling: Array  # [stage, cell] m3/s, the volume's rate of change
    flow: Array  # [stage, cell] m3/s, out at the downstream end
    depth: Array  # [stage, cell] m
    velocity: Array  # [stage, cell] m/s, negative where a dynamic reach flows upstream
    temperature: Array  # [stage, cell] °C
    level: Array  # [stage, cell] m; 0 where there is no datum
    known: Array  # [cell] m3, the explicit part of a stage
    scratch: Array  # [cell]
    lateral: Array  # [cell] m3/s, from inflows and tributaries
    wanted: Array  # [cell] m3/s, by withdrawals
    taken: Array  # [cell] m3/s
    celerity: Array  # [cell] 1/s, the outflow's derivative by the volume
    mixing: Array  # [cell] m3/s, dispersion's conductance from the centre to a face
    least_flow: Array  # [cell] m3/s: 0, or minus infinity if a dynamic reach flows upstream there in this step


class Faces(Record):
    open: Array  # [face] 1 within a chain, else 0
    above_inflow: Array  # the faces that have a point inflow just below them
    upwind_weight: Array  # [flow down or up the river, face], of the difference behind the face
    downwind_weight: Array  # and of that across it
    flow: Array  # [face] m3/s, positive down the river
    conductance: Array  # [face] m3/s
    forward: Array  # [face] m3/s, the first-order flux's growth with the cell above
    backward: Array  # and its fall with the cell below
    difference: Array  # [face + 2] g/m3, scratch


class Substances(Record):
    concentration: Array  # [stage, state, cell] g/m3
    change: Array  # [stage, state, cell] g/s, the mass's rate of change
    rate: Array  # [stage, process, cell] g/m3/d, and then what else the kinetics work out for each cell
    flux: Array  # [stage, state, face] g/s
    link_flux: Array  # [stage, link, state] g/s
    weir_gain: Array  # [stage, link] g/s of oxygen
    gases: Array  # the states, beside oxygen, that a weir brings nearer to balance with the air
    gas_gain: Array  # [stage, gas, link] g/s
    load: Array  # [stage, inflow, state] g/s
    lowest: Array  # [state] g/m3: the range that a state cannot leave
    highest: Array


class Bed(Record):
    """The states from `first` on lie on the bed, in g/m2. In place of a volume they have its area."""

    first: int
    area: Array  # [cell] m2
    per_area: Array
    still: Array  # [cell] zeros, in place of `Water.filling`
    free: Array  # [state on the bed] 1, or 0 where it is held while the water finds its start
    held_water: Array  # [cell] whether the search for a steady state leaves the water there as it is


class Parcels(Record):
    """The kinetics' own arrays. A zone is a run of cells with the same parameters and surroundings."""

    zone_edges: Array
    zones: Array  # [zone, column]
    channel_factors: Array  # [factor, cell]
    net: Array  # [state, cell] g/m3/d
    derivative: Array  # [state, cell] 1/d, of the net rate by its own state
    tile: Array


class Stoichiometry(Record):
    effects: Table
    coefficients: Array  # [zone, effect]
    zone_of: Array  # [cell]
    amounts: Array  # [process] g/m3, scratch
    starved: Array  # [cell], scratch: whether some state has run out there


class Oxygen(Record):
    aerators: Table
    diffusers: Table
    transfer: Array  # [stage, diffuser] g/s
    supply: Array  # [stage, cell] g/s, that holds a floor or a prescribed DO
    held: Array  # [cell] g/m3, the floor or the prescribed DO, or else 0
    dry_flow: float  # m3/s, as in DryBeds
    dry_depth: Array  # [cell] m; empty unless there is a floor and a bed can run dry
    before_filling: Array  # [cell] g/m3, DO at the last restart, before a floor that came on raised it
    pinned: Array  # [cell] whether DO stands at that level
    averaged: Array  # which aerators are
    sources: Array  # [averaged + 1, cell], scratch: what each one's whole duty adds
    responses: Array  # and what that does to DO
    probes: Array  # [averaged, averaged + 2], scratch: that at each one's probe, its reading and its change of duty


class Iteration(Record):
    """A stage solves volume * c = known + d * step * change(c). All are [state, cell]."""

    known: Array  # g
    residual: Array  # g
    diagonal: Array  # m3
    inverse_pivot: Array  # 1/m3
    correction: Array  # g/m3
    defect: Array  # g: what the linearised kinetics have added beyond the processes' own amounts
    weight: Array  # m3/g: one over the error that is allowed


class Accuracy(Record):
    relative: Array  # [state], the allowance's share of the value
    share_of_peak: Array  # [state], the most that its absolute part can be
    least_absolute: Array  # [state] g/m3
    most_absolute: Array
    peak: Array  # [state] g/m3, the highest so far
    # [within a window or at its start, state], the square of the number of steps that its features last
    smoothness: Array
    step_smoothness: Array  # the same, from the last step alone
    cell_share: Array  # [cell], its length over that of its reach's longest
    strictness: Array  # [cell], scratch


class Budget(Record):
    """In g, since the start."""

    brought: Array  # [inflow, state]
    crossed: Array  # [state, face]
    carried: Array  # [link, state]
    weir_gain: Array  # [link]
    gas_gain: Array  # [gas, link]
    reacted: Array  # [process, cell]
    transferred: Array  # [diffuser]
    prescribed: Array  # [cell]


class Ledger(Record):
    """Sums by calendar day. The columns are SUPPLIED and RATED, each aerator's duty and oxygen, and each shortfall."""

    first_midnight: float
    rates: Array  # [stage, column], a second
    negligible: Array  # [column], an amount too small to matter; 0 where the column does not control the step
    sums: Array  # [day, column]
    share: Array  # [stage], the least share of its rating that equipment would deliver at the floor
    least_share: Array  # [day]
    aerated: Array  # [day] s
    out_of_reach: Array  # [day] s
    filled: Array  # [day] g, when a season opens
    rated: Array  # [cell] g of clean-water oxygen that a floor took in the last step, or at the last restart
    peak: Array  # [cell] g/s, the most of that in any step
    refill: Array  # [cell] g, the most of it that brought DO back to the floor after a daily pause
    peak_by_day: Array  # [day] g/s, of all cells together
    settling: float  # s after a filling, in which the water beside the reaches fills too, and no peak counts
    settled: Array  # [1] when that time last ended


SUPPLIED, RATED, FIRST_AERATOR = range(3)


class Curve(Record):
    """One variable's course through the step, by cell: start + t (end - start) + bulge t (1 - t)."""

    bulge: Array
    low: Array
    high: Array
    total: Array  # [stage, cell], of a named sum


class DryBeds(Record):
    """A cell is dry while it has no more than `flow`, and less than `depth`. The last five are sums before a step."""

    flow: float  # m3/s
    depth: Array  # [cell] m; empty if no bed can run dry
    wet: Array  # [cell], the share of this step for which it had water
    seconds: Array  # [month, cell], for which it was dry
    integral: Array
    lowest: Array
    highest: Array
    stock: Array
    beyond: Array


class Statistics(Record):
    """By month and solver's cell. A substance is a state, a named sum of states, or a worked-out output."""

    parts: Array  # [sum, zone, each state's weight and then a constant]
    limits: Table
    integral: Array  # [month, substance or water, cell], over time in s
    lowest: Array  # [month, substance, cell]
    highest: Array
    stock: Array  # [month, substance, cell] g s
    beyond: Array  # [month, limit, cell] s
    supplied: Array  # [month, cell] g of oxygen
    curve: Curve
    dry: DryBeds


class Samples(Record):
    groups: Table
    save_times: Array
    saved: Array  # [substance or water, time, user's cell]; the water may be left out
    restricted: Array  # [start, end or bulge, user's cell], scratch
    stations: Table
    station_times: Array
    at_stations: Array  # [substance or water, time, station]
    integral_at_stations: Array  # over time in s, since the run's start
    running_integral: Array  # [row of `stations`, substance or water]
    integral_before: Array  # the same before this step, if a bed is dry
    dry_at_stations: Array  # [time, station]
    dry_seconds: Array  # [time + 1, station], since the time before


class Log(Record):
    clock: Table
    steps: Table  # those taken in this call
    to_replay: Table


class Work(Record):
    """All that a step needs."""

    settings: Settings
    network: Network
    inputs: Inputs
    water: Water
    faces: Faces
    substances: Substances
    bed: Bed
    parcels: Parcels
    stoichiometry: Stoichiometry
    oxygen: Oxygen
    iteration: Iteration
    accuracy: Accuracy
    budget: Budget
    ledger: Ledger
