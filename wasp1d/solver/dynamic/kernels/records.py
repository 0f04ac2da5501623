"""What the kernels of dynamic reaches read and write. Units are m and s.

An arc carries water from one cell to another. Arc i is the face below cell i, and is in use where both its cells belong
to one dynamic reach. The links follow: every other way for water, a row each.
Spare cells, which nothing joins, follow the river's. The knots leave them out.
An axis called `stage` has the start, the middle and the end of a step.
"""

import numpy as np

from wasp1d.solver.jit.by_reference import Record
from wasp1d.solver.records import Array, Table

START, MIDDLE, END = range(3)
NONE = -1  # in place of a cell or a series
FREE = -2  # in place of an outlet: the water falls freely from a structure

# Kinds of link. The first three obey the momentum equation.
CHANGE, MOUTH, FORK, WEIR, GATE, FLAP, NORMAL, RATING, LEVEL_POOL, SLUICE, WITHDRAWAL, PASSING, INTAKE = range(13)

WAY = np.dtype(
    [
        ("kind", np.int64),
        ("source", np.int64),
        ("target", np.int64),
        ("column", np.int64),  # of the knots' flows, which it adds to
        ("series", np.int64),  # a crest's level, a gate's area, or a flow
        ("outlet", np.int64),  # the series of the level beyond it
        ("factor", np.float64),  # on its law
        ("power", np.float64),  # of a rating
        ("sill", np.float64),  # m, the level below which no water passes a weir or a gate
        ("tailwater", np.float64),  # m, the level to which water falls from a weir, at the lowest
        ("weir", np.int64),  # which of the river's it is
        ("forward", np.int64),  # where its derivatives stand in `Matrix.rates`
        ("backward", np.int64),
    ],
    align=True,
)
FEED = np.dtype([("cell", np.int64), ("series", np.int64), ("share", np.float64)], align=True)
WATCH = np.dtype(
    [
        ("window", np.int64),
        ("elapsed", np.float64),  # s within the window
        ("last", np.int64),  # the window in which the present step ends
        ("troubled", np.bool_),  # whether the last try was rejected
        ("opened", np.bool_),  # whether the window has begun
        ("restart", np.bool_),  # whether the flows must be made to suit the inputs before the next step
        ("step", np.float64),  # s, to try next
        ("step_after_bend", np.float64),  # s, that suited the start of the last window
        ("passing_step", np.float64),  # s, the longest that may pass over rows of a level
        ("knots", np.int64),  # in use
        ("steps", np.int64),
        ("rejected", np.int64),
        ("iterations", np.int64),
        ("strain", np.float64),  # rises with each very short step, and falls with the time that passes
        ("worst", np.int64),  # the cell that was furthest from converging
        ("failed", np.bool_),
    ],
    align=True,
)


class Channels(Record):
    """By cell. Cell i has the table `rows[first_row[i] : first_row[i + 1]]`, as in river/conveyance.py."""

    length: Array  # m
    bed: Array  # m
    roughness: Array
    first_row: Array
    rows: Array
    film: Array  # m3, that no flow drains
    margin: Array  # m3. Flows fade out over this much above the film, and withdrawals over a quarter of it below
    stores: Array  # 0 in a fixed channel, whose unknown is the flow through it, and else 1
    relative_error: Array  # of the depth, allowed beside the absolute one
    per_distance: Array  # 1/m, to the next cell's centre; 0 where the face is not in use
    fixed: Array  # the cells of fixed channels
    links: Table
    feeds: Table  # each inflow's part in each cell
    entries: Array  # the series of each inflow


class Drivers(Record):
    windows: Table
    varying: Array  # the series that are not constant
    at_start: Array  # [window, varying]
    at_end: Array
    passable: Array  # [window]: whether nothing jumps at its start, and nothing bends there but the level of an outlet
    levels: Array  # which of the varying series are such levels
    passing_share: float  # of the usual step, for one that passes over their rows
    most_missed: float  # m, of any such row
    to_replay: Array  # the times of another run's knots, if any
    values: Array  # [series], at the present stage
    inflow: Array  # [stage, entry] m3/s
    lateral: Array  # [cell] m3/s


class Motion(Record):
    volume: Array  # [stage, cell] m3
    filling: Array  # [stage, cell] m3/s
    flow: Array  # [stage, arc] m3/s
    acceleration: Array  # [stage, arc] m3/s2
    through: Array  # [cell] m3/s, in a fixed channel
    wanted: Array  # [cell] m3/s, by the withdrawals there
    known_volume: Array  # [cell] m3, the explicit part of a stage
    known_flow: Array  # [arc] m3/s
    moved: Array  # [arc] m3, in that part
    gain: Array  # [cell] m2, of area beyond that part


class Wetted(Record):
    """The cells' sections at the present iterate."""

    row: Array  # which of its table's rows each is in
    own_row: Array  # [column, cell], a copy of that
    ceiling: Array  # m2, the area at which the next row starts
    level: Array  # m
    area: Array  # m2
    width: Array  # m, at the surface
    conveyance: Array  # m3/s
    growth: Array  # m2/s, its derivative by the level
    wet: Array  # the share of any outflow that is open: 0 at the film
    wetting: Array  # 1/m, its derivative


class Tangents(Record):
    """By arc: flow = base + forward * (the source's rise) - backward * (the target's rise)."""

    base: Array  # m3/s
    forward: Array  # m2/s
    backward: Array
    response: Array  # the flow's derivative by its explicit part


class Matrix(Record):
    """Runs of cells that only faces join lie between key cells. See elimination.py for the order of those."""

    runs: Array  # [run, its two keys and the places of the rates between them]
    pivots: Array  # [key, its cell and where its neighbours and its fills stop]
    neighbours: Array  # [neighbour, its cell and the places of the rates to and from it]
    fills: Array  # [fill, the places of a rate and of the two that add to it]
    rates: Array  # m2/s, between keys
    storage: Array  # [cell] m2/s: what a column has on its diagonal beyond its other entries
    down: Array  # [cell] m2/s, to the next cell. Within a run, the elimination leaves it over the cell's pivot
    up: Array  # and back from it
    to_key: Array  # [cell], the rate to the key above that the elimination fills in, over the pivot
    from_key: Array
    per_pivot: Array  # [cell] s/m2
    rise: Array  # [cell] m. It comes as the right-hand side, in m3/s


class Trace(Record):
    """The knots, as in `Knots`, and each cell's peaks at those."""

    time: Array
    volume: Array
    level: Array
    depth: Array
    flow: Array
    crossed: Array
    inflow: Array
    entered: Array
    drop: Array
    spill: Array
    highest: Array  # m, the level
    fastest: Array  # the square of the Froude number of what leaves it


class Routing(Record):
    """All that a step needs."""

    tolerance: float  # a factor on all tolerances
    looseness: float  # and one on the last change of an iteration
    max_step: float
    steady: bool  # whether to search for steady flow, and not to step
    channels: Channels
    drivers: Drivers
    motion: Motion
    wetted: Wetted
    tangents: Tangents
    matrix: Matrix
    trace: Trace
    watch: Table
