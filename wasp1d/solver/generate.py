"""A traced system of reactions becomes the source of one function, which is compiled and kept on disk.

Cells are copied into a tile, whose rows stand a fixed distance apart. Each loop over it is a function of its own,
which `lanes` turns into vector instructions.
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
from wasp1d.kinetics.symbols import CONDITIONS, LAST_CHANGE, MOST_PASSES
from wasp1d.kinetics.system import System
from wasp1d.solver.jit.compiling import LOCK, cache_folder, callback, write_whole
from wasp1d.solver.jit.lanes import LANES
from wasp1d.solver.loops import CHANNEL, CONSTANT, STATE, WEATHER, Loops
from wasp1d.solver.records import SURROUNDINGS, ZONE_COLUMNS, Parcels

TILE = 264  # cells; not a power of two, so that rows do not compete for the same cache lines
CACHE_LINE = 64  # bytes

OPERATORS = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "less": "<", "less_equal": "<="}
OPERATORS |= {"equal": "==", "not_equal": "!=", "bitwise_and": "&", "bitwise_or": "|"}
FORMS = {
    "where": "where({0}, {1}, {2})",
    "minimum": "where({1} < {0}, {1}, {0})",
    "maximum": "where({1} > {0}, {1}, {0})",
    "invert": "{0} ^ True",
    **{name: f"{{0}} {sign} {{1}}" for name, sign in OPERATORS.items()},
    **{name: f"{name}({{0}})" for name in ("exp", "log", "sqrt")},
}

TEMPLATE = """\
from math import inf, nan

from numpy import sqrt

from wasp1d.solver.jit.elementary import exp, log, where
from wasp1d.solver.jit.lanes import in_lanes
from wasp1d.solver.jit.tiles import from_tile, to_tile
{functions}

def kinetics(parcels, depth, velocity, concentration, rate, renew, derivatives):
    tile = parcels.tile
    for z in range(len(parcels.zone_edges) - 1):
        zone = parcels.zones[z]
        if renew:
{weather}
        for first in range(parcels.zone_edges[z], parcels.zone_edges[z + 1], {tile}):
            stop = min(first + {tile}, parcels.zone_edges[z + 1])
            count = (stop - first + {lanes} - 1) // {lanes} * {lanes}
            if renew:
                for i in range(stop - first):
                    tile[i], tile[i + {tile}] = depth[first:stop][i], abs(velocity[first:stop][i])
{channel}
                from_tile(tile[{channel_row}:], {tile}, parcels.channel_factors[:{factor_rows}], first, stop)
            else:
                to_tile(parcels.channel_factors[:{factor_rows}], first, stop, -inf, tile[{channel_row}:], {tile})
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

# Each cell's last root is its first guess. It is kept in a row of its own after the channel's factors.
SEARCH = """\
to_tile(parcels.channel_factors[{row}:{row} + 1], first, stop, {lowest}, tile[{start}:], {tile})
for i in range(count):
    {low}, {high}, {change} = {lowest}, {highest}, inf
for _ in range({passes}):
    {one_pass}
    moving = 0
    for i in range(stop - first):
        moving += {change} > {tolerance}
    if not moving:
        break
from_tile(tile[{start}:], {tile}, parcels.channel_factors[{row}:{row} + 1], first, stop)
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
    rows: int  # of `Substances.rate`: the processes, saturation and transfer if by cell, the deficits and the outputs


def new_tile(size: int) -> np.ndarray:
    """It starts on a cache line, as each of its rows then does."""
    memory = np.ones(size + CACHE_LINE // 8)
    return memory[-memory.ctypes.data % CACHE_LINE // 8 :][:size]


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
        len(writer.kept[CHANNEL]) + len(writer.roots),
        writer.rows * TILE,
        len(writer.rates),
    )


class _Writer(Loops):
    """Puts the loops into words."""

    def __init__(self, system: Linearised, states: tuple[str, ...]) -> None:
        super().__init__(system, states)
        self.functions: list[str] = []

    def source(self) -> str:
        rates = [*self.rates, *self.system.net]
        weather = [f"zone[{self.columns[place]}] = v{place}" for place in self.kept[WEATHER]]
        weather += [f"zone[{ZONE_COLUMNS.index(name)}] = v{place}" for name, place in self.by_zone.items()]
        return TEMPLATE.format(
            weather=_indented(3, [self._call([*self._calculation(WEATHER, self.steps[WEATHER]), *weather], "0")]),
            channel=_indented(4, [*self._slow_channel(), *self._last(CHANNEL, self.kept[CHANNEL], 2)]),
            slow=_indented(3, self._before_last(STATE)),
            rates_and_derivatives=_indented(4, self._last(STATE, self.results, self.first_result)),
            rates=_indented(4, self._last(STATE, rates, self.first_result)),
            tile=TILE,
            lanes=LANES,
            functions="".join(self.functions),
            factor_rows=len(self.kept[CHANNEL]),
            channel_row=2 * TILE,
            state_row=self.first_state * TILE,
            rate_row=self.first_result * TILE,
            net_row=(self.first_result + len(self.rates)) * TILE,
            derivative_row=(self.first_stored - len(self.states)) * TILE,
        )

    def _name(self, place: int) -> str:
        node = self.nodes[place]
        return repr(node.value) if node.operation == "number" else f"v{place}"

    def _as_number(self, place: int) -> str:
        return f"where(v{place}, 1.0, 0.0)" if self.nodes[place].operation in CONDITIONS else self._name(place)

    def _cell(self, row: int) -> str:
        return f"tile[i + {row * TILE}]"

    def _slow_channel(self) -> list[str]:
        """These loops are skipped in a zone that takes none of their results, as where a rate replaces its formula."""
        lines, stored = list(self._before_last(CHANNEL)), set().union(*self.early[CHANNEL])
        for place in self.steps[CHANNEL] if lines else ():
            operation, arguments, _ = self.nodes[place]
            if operation == "where" and self.level[condition := arguments[0]] < CHANNEL == self.level[place]:
                otherwise = self._steps([*self.kept[CHANNEL], arguments[2]], CHANNEL, done=[place])
                if stored.isdisjoint(otherwise):
                    test = self._calculation(CHANNEL, self._steps([condition], CHANNEL))
                    return [*test, f"if {self._name(condition)}:", *(f"    {line}" for line in lines)]
        return lines

    def _before_last(self, level: int) -> Iterator[str]:
        for k, wanted in enumerate(self.early[level]):
            direct = [(self.stored[place], place) for place in wanted if place not in self.roots]
            yield from self._loop(level, direct, self.early[level][:k])
            for root in (place for place in wanted if place in self.roots):
                yield from self._search(root, self.early[level][: k + 1])

    def _search(self, root: int, earlier: list[list[int]]) -> list[str]:
        arguments = self.nodes[root].arguments
        rows = [self.stored[place] for place in arguments[:4]]
        [one_pass] = self._loop(STATE, list(zip(rows, arguments[4:8], strict=True)), [*earlier, list(arguments[:4])])
        cells = dict(zip(("low", "high", "change"), map(self._cell, rows[1:]), strict=True))
        return SEARCH.format(
            row=len(self.kept[CHANNEL]) + self.roots.index(root),
            start=rows[0] * TILE,
            lowest=self._name(arguments[8]),
            highest=self._name(arguments[9]),
            one_pass=one_pass,
            passes=MOST_PASSES,
            tolerance=LAST_CHANGE,
            tile=TILE,
            **cells,
        ).splitlines()

    def _last(self, level: int, wanted: list[int], first_row: int) -> Iterator[str]:
        return self._loop(level, list(enumerate(wanted, first_row)), self.early[level])

    def _loop(self, level: int, wanted: list[tuple[int, int]], earlier: list[list[int]]) -> Iterator[str]:
        """Over the tile, leaving each node that is wanted in its row. What `earlier` loops stored is read."""
        done = {place for loop in earlier for place in loop}
        steps = self._steps([place for _, place in wanted], level, done)
        if wanted:
            stores = (f"{self._cell(row)} = {self._as_number(place)}" for row, place in wanted)
            body = _indented(1, [*self._calculation(level, steps, done), *stores])
            yield self._call(["for i in range(count):", *body.splitlines()], "count")

    def _call(self, lines: list[str], count: str) -> str:
        """Of a new function with these lines."""
        name = f"part_{len(self.functions)}"
        self.functions.append(f"\n\n@in_lanes\ndef {name}(tile, zone, count):\n{_indented(1, lines)}\n")
        return f"{name}(tile, zone, {count})"

    def _calculation(self, level: int, steps: list[int], done: Collection[int] = ()) -> Iterator[str]:
        for place in steps:
            if place in done:
                yield f"v{place} = {self._cell(self.stored[place])}"
            elif self.nodes[place].operation != "number":
                yield f"v{place} = {self._expression(place, level)}"

    def _expression(self, place: int, level: int) -> str:
        operation, arguments, value = self.nodes[place]
        if self._is_kept(place, level):
            if self.level[place] == CHANNEL:
                return self._cell(2 + self.kept[CHANNEL].index(place))
            return f"zone[{self.columns[place]}]"
        if operation != "input":
            return FORMS[operation].format(*(self._name(argument) for argument in arguments))
        if level == WEATHER:
            return f"zone[{SURROUNDINGS.index(value[1])}]"
        if level == CHANNEL:
            return self._cell(("depth", "velocity").index(value[1]))
        return self._cell(self.first_state + self.states.index(value[1]))


def _indented(depth: int, lines: Iterable[str]) -> str:
    return "\n".join("    " * depth + line for line in list(lines) or ["pass"])
