"""What the kernels of junctions read and write, beside the time loop's own records."""

from wasp1d.solver.jit.by_reference import Record
from wasp1d.solver.records import Array, Samples, Table, _columns

NONE = -1

# An arc of hydraulics that is no face and no withdrawal. Its water passes by one link down, and by another up.
JOINT = _columns(
    arc=int,
    down=int,
    up=int,
    inflow=int,  # the water that comes in there, at an outlet
    mixing_cell=int,  # of the river that ends or begins at a junction, if dispersion passes
)
CREST = _columns(weir=int, joint=int, drop_series=int, spill=float)  # `spill` is the crest's share of the flow
PUMP = _columns(link=int, asked=float, guess=float, misfit=float, stride=float)  # all but the link are scratch
INTAKE = _columns(arc=int, link=int, wanted_series=int, share=float)


class JunctionMatrix(Record):
    """The first four give the order of elimination, as in `Elimination`. A rate is the m3 that pass in a stage."""

    runs: Array
    pivots: Array
    neighbours: Array
    fills: Array
    place: Array  # [link], that of its rate; NONE if it joins no two cells
    rates: Array  # [moving state, place], from key to key
    from_key: Array  # [moving state, cell], the rate from the key above, once the cells between are eliminated
    to_key: Array
    has_weirs: bool  # oxygen then needs a matrix of its own


class Pumped(Record):
    matrix: JunctionMatrix
    pumps: Table


class Course(Record):
    """A chunk of hydraulics' knots."""

    origin: float  # the time of the first, on the solver's clock
    time: Array  # [knot] s since then
    volume: Array  # [knot, cell] m3
    flow: Array  # [knot, arc] m3/s
    crossed: Array  # m3
    inflow: Array  # [knot, entry] m3/s
    entered: Array  # m3
    drop: Array  # [knot, weir] m
    spill: Array
    curving: Array  # [knot], 1 for a cubic from there to the next, 0 for a straight line; negative until it is known
    volume_weight: Array  # [cell] 1/m3: one over the error that is allowed
    flow_weight: Array  # [cell] s/m3


class Routed(Record):
    matrix: JunctionMatrix
    clock: Table
    source: Array  # [arc]
    target: Array
    joints: Table
    crests: Table
    intakes: Table
    flow: Array  # [stage or scratch, arc] m3/s, that carries mass
    inflow: Array  # [stage or scratch, entry] m3/s
    filling: Array  # [2, cell] m3/s, scratch
    course: Course
    samples: Samples
