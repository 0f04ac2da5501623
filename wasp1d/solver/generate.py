"""A traced system of reactions becomes the source of one function, which is compiled and kept on disk.

Each part of the calculation is done as seldom as it can be: what depends on parameters alone once, by NumPy; what
depends on the weather once a stage for a whole zone; what depends on the channel once a stage for each cell; and only
the rest at every iteration. Cells are copied into a tile, whose rows stand a fixed distance apart. The compiler can
then prove that rows do not overlap, and uses vector instructions.
"""

import hashlib
import importlib.util
import sys
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from wasp1d.kinetics.linearised import Linearised, linearise
from wasp1d.kinetics.symbols import CONDITIONS
from wasp1d.kinetics.system import System
from wasp1d.solver.jit.compiling import LOCK, cache_folder, callback, write_whole
from wasp1d.solver.jit.copies import aligned
from wasp1d.solver.records import SURROUNDINGS, ZONE_COLUMNS, Parcels

TILE = 264  # cells; not a power of two, so that rows do not compete for the same cache lines
VECTOR = 8  # loops run to a multiple of this, so that no cells are left to slow scalar code

CONSTANT, WEATHER, CHANNEL, STATE = range(4)
LEVELS = {"parameter": CONSTANT, "weather": WEATHER, "channel": CHANNEL, "state": STATE}
OPERATORS = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "less": "<", "less_equal": "<="}
OPERATORS |= {"equal": "==", "not_equal": "!=", "bitwise_and": "&", "bitwise_or": "|"}
FORMS = {
    "where": "where({0}, {1}, {2})",
    "minimum": "where({1} < {0}, {1}, {0})",
    "maximum": "where({1} > {0}, {1}, {0})",
    "invert": "not {0}",
    **{name: f"{{0}} {sign} {{1}}" for name, sign in OPERATORS.items()},
    **{name: f"{name}({{0}})" for name in ("exp", "log", "sqrt")},
}

TEMPLATE = """\
from math import inf, nan

from numpy import sqrt

from wasp1d.solver.jit.elementary import exp, log, where
from wasp1d.solver.kernels.tiles import from_tile, to_tile


def kinetics(parcels, depth, velocity, concentration, rate, renew, derivatives):
    tile = parcels.tile
    for z in range(len(parcels.zone_edges) - 1):
        zone = parcels.zones[z]
        if renew:
{weather}
{factors}
        for first in range(parcels.zone_edges[z], parcels.zone_edges[z + 1], {tile}):
            stop = min(first + {tile}, parcels.zone_edges[z + 1])
            count = (stop - first + {vector} - 1) // {vector} * {vector}
            if renew:
                for i in range(stop - first):
                    tile[i], tile[i + {tile}] = depth[first:stop][i], abs(velocity[first:stop][i])
{channel}
                from_tile(tile[{channel_row}:], {tile}, parcels.channel_factors, first, stop)
            else:
                to_tile(parcels.channel_factors, first, stop, -inf, tile[{channel_row}:], {tile})
            to_tile(concentration, first, stop, 0.0, tile[{state_row}:], {tile})
{slow}
            if derivatives:
{rates_and_derivatives}
                from_tile(tile[{derivative_row}:], {tile}, parcels.derivative, first, stop)
            else:
{rates}
            from_tile(tile[{rate_row}:], {tile}, rate, first, stop)
            from_tile(tile[{net_row}:], {tile}, parcels.net, first, stop)
"""


@dataclass(frozen=True)
class Kernel:
    """The compiled kinetics, and the room that they need."""

    function: Any
    system: Linearised
    columns: dict[int, int]  # the nodes that are kept for each zone, with their columns in `Parcels.zones`
    constants: list[int]  # those of them that the caller fills in
    channel_factors: int
    tile_size: int
    by_cell: tuple[str, ...]  # what it also works out, in the rows of `rate` that follow the processes


def new_tile(size: int) -> np.ndarray:
    """It starts on a cache line, as each of its rows then does."""
    tile = aligned(8 * size).view(float)
    tile[:] = 1.0
    return tile


def build(system: System) -> Kernel:
    with LOCK:
        return _build(system)


@lru_cache(maxsize=64)
def _build(system: System) -> Kernel:
    writer = _Writer(linearise(system), system.states)
    source = writer.source()
    name = "wasp1d_kinetics_" + hashlib.sha256(source.encode()).hexdigest()[:16]
    path = cache_folder() / f"{name}.py"
    if not path.exists() or path.read_text(encoding="utf-8", errors="replace") != source:
        write_whole(path, source)
    module = sys.modules[name] = importlib.util.module_from_spec(importlib.util.spec_from_file_location(name, path))  # type: ignore[arg-type]
    exec(compile(source, path, "exec"), vars(module))
    row, rows = np.empty(1), np.empty((1, 1))
    parcels = Parcels(np.empty(1, np.int64), rows, rows, rows, rows, row)
    function = callback(module.kinetics, name, (parcels, row, row, rows, rows, True, True))
    constants = [place for place in writer.columns if writer.level[place] == CONSTANT]
    return Kernel(
        function,
        writer.system,
        writer.columns,
        constants,
        len(writer.kept[CHANNEL]),
        writer.rows * TILE,
        tuple(writer.by_cell),
    )


class _Writer:
    def __init__(self, system: Linearised, states: tuple[str, ...]) -> None:
        self.system, self.nodes, self.states = system, system.graph.nodes, states
        self.level: list[int] = []
        for node in self.nodes:
            own = LEVELS[node.value[0]] if node.operation == "input" else CONSTANT
            self.level.append(max([own, *(self.level[argument] for argument in node.arguments)]))

        # From the innermost loop outwards: what each level works out, and what it keeps for those within it.
        aeration = {name: getattr(system, name) for name in ("saturation", "transfer")}
        self.by_zone = {name: place for name, place in aeration.items() if self.level[place] <= WEATHER}
        self.by_cell = system.outputs | {f"deficit of {name}": place for name, place in system.deficits.items()}
        self.by_cell |= {f"oxygen {name}": place for name, place in aeration.items() if name not in self.by_zone}
        self.rates = [*system.rates, *self.by_cell.values()]
        self.results = [*self.rates, *system.net, *system.derivatives]
        self.steps = {STATE: self._steps(self.results, STATE)}
        self.kept: dict[int, list[int]] = {}
        wanted = set(self.by_zone.values())
        for level in (CHANNEL, WEATHER, CONSTANT):
            wanted.update(place for place in self.steps[level + 1] if self._is_kept(place, level + 1))
            self.kept[level] = sorted(place for place in wanted if self.level[place] == level)
            self.steps[level] = self._steps(self.kept[level], level)
        self.columns = {place: k for k, place in enumerate(self.kept[WEATHER] + self.kept[CONSTANT], len(ZONE_COLUMNS))}
        self.first_state = 2 + len(self.kept[CHANNEL])  # after depth and velocity
        self.first_result = self.first_state + len(states)
        # An exp or a log takes long to come. In a loop of its own, the processor overlaps those of many cells.
        slow = [
            place
            for level in (CHANNEL, STATE)
            for place in self.steps[level]
            if self.level[place] == level and self.nodes[place].operation in ("exp", "log")
        ]
        self.first_slow = self.first_result + len(self.results)
        self.slow = {place: row for row, place in enumerate(slow, self.first_slow)}
        self.rows = self.first_slow + len(slow)

    def source(self) -> str:
        rates = [*self.rates, *self.system.net]
        weather = [f"zone[{self.columns[place]}] = v{place}" for place in self.kept[WEATHER]]
        weather += [f"zone[{ZONE_COLUMNS.index(name)}] = v{place}" for name, place in self.by_zone.items()]
        return TEMPLATE.format(
            weather=_indented(3, [*self._calculation(WEATHER, self.steps[WEATHER]), *weather]),
            factors=_indented(2, (f"z{place} = zone[{column}]" for place, column in self.columns.items())),
            channel=_indented(4, [*self._slow_loops(CHANNEL), *self._loop(CHANNEL, self.kept[CHANNEL], 2, self.slow)]),
            slow=_indented(3, self._slow_loops(STATE)),
            rates_and_derivatives=_indented(4, self._loop(STATE, self.results, self.first_result, self.slow)),
            rates=_indented(4, self._loop(STATE, rates, self.first_result, self.slow)),
            tile=TILE,
            vector=VECTOR,
            channel_row=2 * TILE,
            state_row=self.first_state * TILE,
            rate_row=self.first_result * TILE,
            net_row=(self.first_result + len(self.rates)) * TILE,
            derivative_row=(self.first_slow - len(self.states)) * TILE,
        )

    def _is_kept(self, place: int, level: int) -> bool:
        """Whether a loop at this level finds the node where an outer one has left it."""
        operation, arguments, _ = self.nodes[place]
        if operation == "multiply" and [self.level[argument] for argument in arguments].count(CHANNEL) == 1:
            return False  # scaling one row again is quicker than storing and fetching another
        return self.level[place] < level and operation not in (*CONDITIONS, "number")

    def _steps(self, wanted: list[int], level: int, done: Collection[int] = ()) -> list[int]:
        steps, waiting = set(), list(wanted)
        while waiting:
            place = waiting.pop()
            if place not in steps:
                steps.add(place)
                waiting += () if place in done or self._is_kept(place, level) else self.nodes[place].arguments
        return sorted(steps)

    def _name(self, place: int) -> str:
        node = self.nodes[place]
        return repr(node.value) if node.operation == "number" else f"v{place}"

    def _cell(self, row: int) -> str:
        return f"tile[i + {row * TILE}]"

    def _slow_loops(self, level: int) -> Iterator[str]:
        own = [place for place in self.slow if self.level[place] == level]
        for k, place in enumerate(own):
            yield from self._loop(level, [place], self.slow[place], own[:k])

    def _loop(self, level: int, wanted: list[int], first_row: int, done: Collection[int]) -> Iterator[str]:
        """Over the tile, leaving what is wanted in its rows. The slow nodes that are `done` are read from theirs."""
        done = [place for place in done if self.level[place] == level]
        stores = [f"{self._cell(row)} = {self._name(place)}" for row, place in enumerate(wanted, first_row)]
        if stores:
            yield "for i in range(count):"
            yield from (
                f"    {line}" for line in (*self._calculation(level, self._steps(wanted, level, done), done), *stores)
            )

    def _calculation(self, level: int, steps: list[int], done: Collection[int] = ()) -> Iterator[str]:
        for place in steps:
            if self.nodes[place].operation != "number":
                yield f"v{place} = {self._cell(self.slow[place]) if place in done else self._expression(place, level)}"

    def _expression(self, place: int, level: int) -> str:
        operation, arguments, value = self.nodes[place]
        if self._is_kept(place, level):
            if self.level[place] == CHANNEL:
                return self._cell(2 + self.kept[CHANNEL].index(place))
            return f"zone[{self.columns[place]}]" if level == WEATHER else f"z{place}"
        if operation != "input":
            return FORMS[operation].format(*(self._name(argument) for argument in arguments))
        if level == WEATHER:
            return f"zone[{SURROUNDINGS.index(value[1])}]"
        if level == CHANNEL:
            return self._cell(("depth", "velocity").index(value[1]))
        return self._cell(self.first_state + self.states.index(value[1]))


def _indented(depth: int, lines: Iterable[str]) -> str:
    return "\n".join("    " * depth + line for line in list(lines) or ["pass"])
