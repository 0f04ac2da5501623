"""What a river or a set of basins is made of. Positions are metres from the headwater of the entry's own river."""

from collections.abc import Mapping
from typing import Any

from wasp1d.case.inputs.kinds import (
    LENGTH,
    NAME,
    OXYGEN,
    POSITION,
    Choice,
    Duration,
    Hours,
    ListOf,
    Months,
    Number,
    Switch,
    Whole,
)
from wasp1d.case.inputs.places import HIGHEST, LOWEST, Bed, OnRiver, Point
from wasp1d.case.inputs.section import Section, key
from wasp1d.case.inputs.surveys import SurveyFile
from wasp1d.case.inputs.varying import Varying
from wasp1d.case.observations import Observations
from wasp1d.case.series import Series
from wasp1d.oxygen import WEIR_SHAPE, WEIR_WATER
from wasp1d.tables.survey.cross_section import Survey
from wasp1d.times import ALL_MONTHS

MOST_CELLS = 1_000_000
ROUNDING = 1e-9  # of a river's length: positions this near are the same
HIGHEST_DROP = 9  # m; the formula for a weir's aeration gives nothing beyond
FLOW = Varying("m3/s")
VARYING_LEVEL = Varying("m", LOWEST, HIGHEST)
POSITIVE = Number(above=True)
# A parameter of a user's model may have such a name, and then keeps it.
NEWER_KEYS = ("lake", "target_class", "bed", "sections", "shade", "air_temperature", "dew_point", "humidity")

# The keys that each channel requires, and those that it may have.
CHANNELS = {
    "fixed": (("width", "depth"), ("slope",)),
    "rating": (("velocity_coefficient", "velocity_exponent", "depth_coefficient", "depth_exponent"), ("slope",)),
    "manning": (("width", "slope", "roughness"), ("side_slope",)),
    "pool": (("width", "depth"), ("slope",)),
    "dynamic": (("width", "bed", "roughness"), ("side_slope",)),
}
# The channels that take `sections`, and the keys that each may then have.
SURVEYED = {"manning": ("slope", "roughness"), "pool": ("depth", "slope"), "dynamic": ("roughness",)}


class Reach(Section):
    name: str = key(NAME, "Its name")
    length: float = key(Number("m", 1e-3, 1e8), "Length along the channel")
    channel: str = key(Choice(*CHANNELS), "How depth and velocity follow from the flow")
    width: float | None = key(Number("m"), "Width (fixed, pool), or width at the bed (manning, dynamic)", None)
    depth: float | None = key(LENGTH, "Depth (fixed), or depth when level with the weir's crest (pool)", None)
    slope: float | None = key(Number("1", 0, 1, above=True), "Bed slope (manning, and Fischer's dispersion)", None)
    roughness: float | None = key(Number("1", 0, 10, above=True), "Manning's n (manning, dynamic)", None)
    bed: tuple[float, float] | None = key(Bed(), "Level of the bed at the upper and the lower end (dynamic)", None)
    side_slope: float = key(Number(), "Horizontal run of each bank per unit of rise (manning, dynamic)", 0.0)
    sections: Survey | None = key(SurveyFile(), "Surveyed sections (manning, pool, dynamic), in place of a width", None)
    velocity_coefficient: float | None = key(POSITIVE, "a in U = a Q^b, with U in m/s and Q in m3/s (rating)", None)
    velocity_exponent: float | None = key(Number("1", 0, 1, below=True), "b in U = a Q^b (rating)", None)
    depth_coefficient: float | None = key(POSITIVE, "c in H = c Q^d, with H in m (rating)", None)
    depth_exponent: float | None = key(Number("1", 0, 1), "d in H = c Q^d (rating)", None)
    dispersion: float | str = key(
        Number("m2/s", names={"fischer": "fischer"}), "Longitudinal dispersion. Required without a slope", "fischer"
    )
    cells: int = key(Whole(1, MOST_CELLS), "Number of cells. Left out: from cell_length", None)
    lake: bool = key(Switch(), "Whether the limits for lakes and reservoirs apply", False)
    target_class: str | None = key(NAME, "The class to meet. Left out: the case's", None)
    parameters: Mapping[str, float | str]  # its own overrides, as is `environment`
    parameter_series: Mapping[str, Series] = {}
    environment: Mapping[str, Any]

    @property
    def is_dynamic(self) -> bool:
        return self.channel == "dynamic"

    @property
    def has_datum(self) -> bool:
        """Whether its bed has a level, and so its water too."""
        return self.sections is not None or self.bed is not None


class Inflow(Section):
    """Water and mass that enter. The mappings hold the states that were given; the rest are 0."""

    flow: Series = key(FLOW, "Flow. It may be 0")
    concentrations: Mapping[str, Series]  # mg/L
    loads: Mapping[str, Series]  # kg/d


class Source(Inflow):
    name: str = key(NAME, "Its name")
    at: float = key(POSITION, "Where it enters")
    to: float | None = key(POSITION, "Spreads it evenly along the bank, from `at` to here", None)
    flow: Series = key(FLOW, "Flow. Leave it out for a load without water", Series.of(0, "m3/s"))
    mixing_length: float = key(Number("m"), "Nothing decays for this far below it", 0.0)


class Outlet(Section):
    """The water beyond a river's end. `concentrations` holds the states that were given; the rest are 0."""

    level: Series = key(VARYING_LEVEL, "Level of the sea, lake or river beyond the end")
    concentrations: Mapping[str, Series]  # mg/L, of the water that comes in


class Withdrawal(Section):
    name: str = key(NAME, "Its name")
    at: float = key(POSITION, "Where it takes water")
    to: float | None = key(POSITION, "Spreads it evenly along the bank, from `at` to here", None)
    flow: Series = key(FLOW, "Flow asked for. It takes no more than there is")
    into: Point | None = key(OnRiver(), "Makes it a pump or a diversion: where the water comes back", None)


class Weir(Section):
    name: str = key(NAME, "Its name")
    at: float = key(POSITION, "Where it stands. It moves to the nearest edge of a cell")
    drop: Series | None = key(
        Varying("m", 0, HIGHEST_DROP), "Fall of the water. Required, but for a weir with a `crest`", None
    )
    crest: Series | None = key(
        VARYING_LEVEL, "Level of the crest (dynamic, or a surveyed pool). The fall follows from the levels", None
    )
    water: float = key(Number(names=WEIR_WATER), "Factor a, for the quality of the water", 1.6)
    shape: float = key(Number(names=WEIR_SHAPE), "Factor b, for the kind of structure", 0.8)
    crest_length: float | None = key(LENGTH, "Length of the crest (pool, dynamic). Left out: the `width`", None)
    release: Series | None = key(FLOW, "Flow through a sluice, at a pool's end. The rest is stored or spills", None)
    pool: str | None = None  # the reach that it holds back


class Gate(Section):
    name: str = key(NAME, "Its name")
    at: float = key(POSITION, "Where it stands, in a dynamic reach or at an end of one")
    area: Series = key(Varying("m2"), "Area of the opening. 0 shuts it")
    coefficient: float = key(Number("1", 0, 1.5, above=True), "C in Q = C A sqrt(2 g dh)", 0.65)  # SWMM's orifice
    flap: bool = key(Switch(), "Whether it lets water pass downstream only", False)


class Aerator(Section):
    name: str = key(NAME, "Its name")
    at: float = key(POSITION, "Where it stands")
    to: float | None = key(POSITION, "Makes it a diffuser line, from `at` to here", None)
    rating: float = key(Number("kg/h"), "Oxygen transferred to clean water at 20 °C with none in it")
    power: float | None = key(Number("kW"), "Power drawn while it runs", None)
    months: tuple[int, ...] = key(Months(), "Months in which it may run", ALL_MONTHS)
    hours: tuple[float, float] = key(Hours(), "Hours of the day between which it may run", (0.0, 24.0))
    on_below: float | None = key(OXYGEN, "Starts when DO falls below this", None)
    off_above: float | None = key(OXYGEN, "Stops when DO rises above this. Left out: on_below", None)
    gas: str = key(Choice("air", "oxygen"), "What it blows", "air")


class Station(Section):
    name: str = key(NAME, "Its name")
    at: float | None = key(POSITION, "Where it stands, on a river", None)
    basins: tuple[str, ...] = key(ListOf(NAME), "In a case of basins: those whose mean by volume it sees", ())
    every: float = key(Duration(1), "Time between its saved values. Left out: output_every", None)
    target_class: str | None = key(NAME, "The class to meet. Left out: that of its reach or basins", None)
    observed: Mapping[str, Observations]


class River(Section):
    """The main river or a tributary."""

    name: str = key(NAME, "Its name, which is its `river` in the output")
    at: float | None = key(POSITION, "Where it joins, measured along the river that it joins", None)
    leaves: Point | None = key(OnRiver(), "Makes it a branch, in place of `headwater`: where it leaves a river", None)
    parent: str | None
    length: float
    headwater: Inflow  # of a branch, one with no flow
    outlet: Outlet | None
    reaches: tuple[Reach, ...]
    sources: tuple[Source, ...]
    withdrawals: tuple[Withdrawal, ...]
    weirs: tuple[Weir, ...]
    gates: tuple[Gate, ...]
    aerators: tuple[Aerator, ...]
    stations: tuple[Station, ...]

    @property
    def joins(self) -> Point | None:
        """None if its water leaves the case."""
        return None if self.parent is None or self.at is None else Point(self.parent, self.at)

    @property
    def structures(self) -> tuple[Weir | Gate, ...]:
        return (*self.weirs, *self.gates)

    def is_at_fork(self, structure: Weir | Gate) -> bool:
        """Whether it stands at the head of a branch, as an intake gate does."""
        return self.leaves is not None and structure.at <= 1e-6  # m

    def start_of(self, reach: Reach) -> float:
        names = [each.name for each in self.reaches]
        return sum(each.length for each in self.reaches[: names.index(reach.name)])

    def reach_at(self, position: float, above: bool = False) -> Reach:
        """Where two reaches meet it is the lower one, or the one `above`."""
        margin, end = ROUNDING * self.length, 0.0
        for reach in self.reaches:
            end += reach.length
            if position < (end + margin if above else end - margin):
                return reach
        return self.reaches[-1]


class Basin(Section):
    name: str = key(NAME, "Its name")
    volume: float = key(Number("m3", above=True), "Volume")
    half_exchange: float = key(Duration(1), "Time in which it passes half of its mass on")
    into: str | None = key(NAME, "The basin that receives it. Left out: the open sea", None)
    depth: float | None = key(LENGTH, "Mean depth. Required with a kinetic model, or a tracer that settles", None)
    lake: bool = key(Switch(), "Whether the limits for lakes and reservoirs apply", True)
    target_class: str | None = key(NAME, "The class to meet. Left out: the case's", None)
    loads: Mapping[str, Series]  # kg/d
    parameters: Mapping[str, float | str]
    parameter_series: Mapping[str, Series] = {}
    environment: Mapping[str, Any]


def headwater_key(river: River) -> str:
    return f"tributary.{river.name}.headwater" if river.parent else "headwater"
