"""How a kinetic model is declared: its states, parameters and processes."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from wasp1d.errors import InputError
from wasp1d.oxygen import Values
from wasp1d.wording import tr

TRACE = 1e-6  # mg/L; below this a substance has run out, and what uses it slows in proportion
PER_MG_L = {"mg/L": 1.0, "ug/L": 1e3}  # the units that a sum of states may have
SHARE, POSITIVE = (0.0, 1.0), (1e-6, math.inf)  # bounds of parameters
STARTS = ("zero", "headwater", "steady", "given")

Formula = Callable[[Any, Any, Any], Values]  # of (c, p, water)


@dataclass(frozen=True)
class State:
    """What the water carries, in mg/L, or what lies `on_bed` and stays there, in g/m2. Either may have another unit.

    `start` says what it is where [initial] leaves it out: "zero"; the "headwater"'s, for a property of all water,
    which every inflow has to give; "steady" under the water above it, for a state on the bed; "given", where it may
    not be left out; or a function of (c, p), of the starting values that are given.

    `accuracy` is the error that a saved value may have, in its own unit. Left out, that is a share of its value.
    `deficit(c, p, water)` is how far a gas in it is from balance with the air, which a weir narrows as for oxygen.
    """

    name: str
    meaning: str = ""
    unit: str = "mg/L"
    on_bed: bool = False
    start: str | Callable[[Any, Any], Values] = "zero"
    accuracy: float | None = None
    deficit: Formula | None = None

    def __post_init__(self) -> None:
        if self.on_bed and self.unit == "mg/L":
            object.__setattr__(self, "unit", "g/m2")
        starts = [start for start in STARTS if start != ("headwater" if self.on_bed else "steady")]
        if self.start not in starts and not _takes(self.start, "c", "p"):
            raise InputError(
                tr(
                    'state "{name}": found the start {start!r}; expected one of {starts} or a function of (c, p)',
                    name=self.name,
                    start=self.start,
                    starts=starts,
                )
            )
        if self.accuracy is not None and not self.accuracy > 0:
            raise InputError(
                tr(
                    'state "{name}": found the accuracy {accuracy}; expected a positive number',
                    name=self.name,
                    accuracy=self.accuracy,
                )
            )
        if self.deficit is not None and (self.on_bed or not _takes(self.deficit, "c", "p", "water")):
            raise InputError(
                tr('state "{name}": a deficit is a function of (c, p, water), for a state in the water', name=self.name)
            )
        if self.name == "do" and (self.on_bed or self.unit != "mg/L"):
            raise InputError(tr('state "do" is the dissolved oxygen of the water, in mg/L; choose another name'))


@dataclass(frozen=True)
class Parameter:
    """A constant of a model. A case sets it under [kinetics], or for one reach.

    Values outside `bounds` are errors, and those outside `usual` get a warning. `choices` are names that may stand
    in place of a number.
    """

    name: str
    default: float | str
    unit: str = "1"
    meaning: str = ""
    usual: tuple[float, float] | None = None
    bounds: tuple[float, float] = (0.0, math.inf)
    choices: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in ("usual", "bounds", "choices"):  # lists are accepted, and a model has to be hashable
            if getattr(self, name) is not None:
                object.__setattr__(self, name, tuple(getattr(self, name)))


@dataclass(frozen=True)
class Process:
    """A rate in mg/L/d, and what one unit of it does to each state. Processes of one name share a budget term.

    A process that changes any state on the bed has its rate in g/m2/d, and the water's states get it over the depth.
    """

    name: str
    rate: Values
    effects: Mapping[str, Values]


@dataclass(frozen=True)
class Diagnostic:
    """An output that is worked out and not carried.

    `formula(c, p, water)` is written as a rate is, and may have any unit. With `gives`, an inflow may state it in
    place of one state, whose own formula of (c, p, water) then finds the stated value among `c`.

    `formula(c, p)` is a sum of states in "mg/L" or "ug/L", each times a factor, and perhaps a constant. A result below
    0 counts as 0. With `shares`, an inflow may give it: what the given states leave over goes to the others in these
    proportions. Where all of those are given too, a `total` adds what is left to the last, and any other value is
    only checked.
    """

    name: str
    meaning: str
    formula: Callable[..., Values]
    unit: str = "mg/L"
    shares: Mapping[str, float] = field(default_factory=dict, hash=False)
    total: bool = False
    gives: Mapping[str, Formula] = field(default_factory=dict, hash=False)
    is_sum: bool = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "is_sum", _takes(self.formula, "c", "p"))
        if not (self.is_sum or _takes(self.formula, "c", "p", "water")):
            raise InputError(
                tr('output "{name}": its formula must be a function of (c, p), or of (c, p, water)', name=self.name)
            )
        if self.is_sum and self.unit not in PER_MG_L:
            raise InputError(
                tr(
                    'output "{name}": found the unit {unit!r}; expected "mg/L" or "ug/L", or a formula of (c, p, '
                    "water)",
                    name=self.name,
                    unit=self.unit,
                )
            )
        if not all(share > 0 for share in self.shares.values()):
            raise InputError(
                tr('output "{name}": found {shares}; expected shares above 0', name=self.name, shares=dict(self.shares))
            )
        if (self.gives if self.is_sum else self.shares) or len(self.gives) > 1:
            raise InputError(
                tr('output "{name}": a sum may have shares, and any other formula may give one state', name=self.name)
            )


@dataclass(frozen=True)
class Model:
    """A set of states, and the processes that change them in one parcel of water.

    `processes(c, p, water)` yields each Process from the concentrations, the parameters and the surroundings, all
    read as attributes. It is written with arithmetic and NumPy's functions. A state named `do` is dissolved oxygen,
    and one named `temperature` is the temperature that every rate reads as `water.temperature`.

    `totals` names sums of states, each with the share of every part: an inflow may give the sum in place of its
    parts, and the output includes it. `caution` is repeated wherever aeration is compared with this model.
    `outputs` are values that are worked out from the states. One gives way to a state or tracer of its name.
    """

    name: str
    states: tuple[State, ...]
    parameters: tuple[Parameter, ...]
    processes: Callable[[Any, Any, Any], Iterable[Process]]
    totals: Mapping[str, Mapping[str, str]] = field(default_factory=dict, hash=False)  # sum: {part: its parameter}
    caution: str = ""
    outputs: tuple[Diagnostic, ...] = ()

    def __post_init__(self) -> None:
        for what, kind in (("states", State), ("parameters", Parameter), ("outputs", Diagnostic)):
            given = getattr(self, what)
            items = tuple(given) if isinstance(given, list | tuple) else (given,)
            if not all(isinstance(item, kind) for item in items):
                raise InputError(
                    tr(
                        'model "{name}": its {what} must be a list of wasp1d.{kind}',
                        name=self.name,
                        what=what,
                        kind=kind.__name__,
                    )
                )
            object.__setattr__(self, what, items)
        substances = [*self.state_names, *self.totals]
        for names in (substances, [each.name for each in self.parameters], [each.name for each in self.outputs]):
            for name in names:
                if not (isinstance(name, str) and name.isidentifier()):
                    raise InputError(
                        tr(
                            'model "{model}": {name!r} is not a valid name; use letters, digits and underscores',
                            model=self.name,
                            name=name,
                        )
                    )
                if names.count(name) > 1:
                    raise InputError(
                        tr(
                            'model "{model}": "{name}" is declared twice; declare it only once',
                            model=self.name,
                            name=name,
                        )
                    )
        if not _takes(self.processes, "c", "p", "water"):
            raise InputError(tr('model "{name}": processes must be a function of (c, p, water)', name=self.name))

    def __hash__(self) -> int:
        return hash((self.name, self.processes))

    @property
    def state_names(self) -> tuple[str, ...]:
        return tuple(state.name for state in self.states)

    @property
    def has_oxygen(self) -> bool:
        return "do" in self.state_names

    @property
    def has_heat(self) -> bool:
        """Whether a state is the water's temperature."""
        return any((each.name, each.unit, each.start) == ("temperature", "degC", "headwater") for each in self.states)

    @property
    def on_bed(self) -> tuple[str, ...]:
        return tuple(state.name for state in self.states if state.on_bed)

    def extended(
        self,
        states: Iterable[State],
        parameters: Iterable[Parameter],
        processes: Callable[[Any, Any, Any], Iterable[Process]],
        outputs: Iterable[Diagnostic] = (),
    ) -> "Model":
        """This model with more states, parameters and outputs, and with `processes` in place of its own."""
        return replace(
            self,
            states=(*self.states, *states),
            parameters=(*self.parameters, *parameters),
            processes=processes,
            outputs=(*self.outputs, *outputs),
        )

    def state(self, name: str) -> State:
        """Its declaration. Any other name is a tracer's, and has the defaults."""
        return next((state for state in self.states if state.name == name), None) or State(name)

    @property
    def defaults(self) -> dict[str, float | str]:
        return {parameter.name: parameter.default for parameter in self.parameters}


def _takes(function: Any, *arguments: str) -> bool:
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError:
        return False
    return True


def monod(substance: Values, half_saturation: Values) -> Values:
    """The limit that a substance sets on a rate: 0 without it, 1 in plenty."""
    return substance / np.maximum(substance + half_saturation, TRACE)


def warmed(rate: Values, theta: Values, temperature: Values) -> Values:
    """A rate given at 20 °C, at another temperature."""
    return rate * theta ** (temperature - 20)


def theta(name: str, default: float, process: str) -> Parameter:
    """The temperature coefficient of a process."""
    return Parameter(name, default, "1", f"Temperature coefficient of {process}", (1.0, 1.15), (0.5, 2.0))
