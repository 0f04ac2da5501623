"""Which of the kinetics' values are worked out in which loop, and where each loop leaves them for the next.

Each is worked out as seldom as it can be: what depends on parameters alone once, by NumPy; what depends on the weather
once a stage for a whole zone; what depends on the channel once a stage for each cell; and only the rest at every
iteration.
"""

from collections.abc import Collection

from wasp1d.kinetics.linearised import Linearised
from wasp1d.kinetics.symbols import CONDITIONS
from wasp1d.solver.records import ZONE_COLUMNS

SLOW = ("exp", "log", "root")
CONSTANT, WEATHER, CHANNEL, STATE = range(4)
LEVELS = {"parameter": CONSTANT, "weather": WEATHER, "channel": CHANNEL, "state": STATE, "unknown": STATE}


class Loops:
    """A row is one of the tile's. They hold the channel, its factors, the states, the results and what is stored."""

    def __init__(self, system: Linearised, states: tuple[str, ...]) -> None:
        self.system, self.nodes, self.states = system, system.graph.nodes, states
        self.level: list[int] = []
        for node in self.nodes:
            own = LEVELS[node.value[0]] if node.operation == "input" else CONSTANT
            self.level.append(max([own, *(self.level[argument] for argument in node.arguments)]))

        # From the innermost loop outwards: what each level works out, and what it keeps for those within it.
        aeration = {name: getattr(system, name) for name in ("saturation", "transfer")}
        self.by_zone = {name: place for name, place in aeration.items() if self.level[place] <= WEATHER}
        by_cell = [place for name, place in aeration.items() if name not in self.by_zone]
        self.rates = [*system.rates, *by_cell, *system.deficits.values(), *system.outputs.values()]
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
        self.first_stored = self.first_result + len(self.results)
        self.stored: dict[int, int] = {}  # the nodes that one loop leaves for later ones, with their rows
        self.roots = [place for place in self.steps[STATE] if self.nodes[place].operation == "root"]
        self.early = {CHANNEL: self._early_loops(CHANNEL, self.kept[CHANNEL])}
        self.early[STATE] = self._early_loops(STATE, self.results)
        self.rows = self.first_stored + len(self.stored)
        for root in self.roots:  # the search leaves the root in the row of its first unknown
            x, *others = self.nodes[root].arguments[:4]
            self.stored |= {x: self.stored[root]} | {place: row for row, place in enumerate(others, self.rows)}
            self.rows += len(others)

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

    def _early_loops(self, level: int, results: list[int]) -> list[list[int]]:
        """What each loop before this level's last one stores.

        A slow value takes long to come. In a loop with none that it waits for, the processor overlaps many cells.
        """
        waits: dict[int, int] = {}
        generations: dict[int, list[int]] = {}
        passes = {root: self.system.graph.pass_of(root) for root in self.roots}
        repeated = {place for steps in passes.values() for place in steps}
        for place in self.steps[level]:
            operation, arguments, _ = self.nodes[place]
            waits[place] = max((waits.get(argument, 0) for argument in arguments), default=0)
            if self.level[place] == level and operation in SLOW and place not in repeated:
                generations.setdefault(waits[place], []).append(place)
                waits[place] += 1
        loops: list[set[int]] = []
        found_in: dict[int, int] = {}
        for wanted in (*(generations[k] for k in sorted(generations)), results):
            roots = [place for place in wanted if place in passes and place not in found_in]
            read = {each for root in roots for step in passes[root] for each in self.nodes[step].arguments} - repeated
            found_in |= dict.fromkeys(roots, len(loops))
            loops.append({place for place in (*wanted, *read) if self._is_own(place, level) and place not in found_in})
            for place in self._steps([*wanted, *read], level, found_in):
                if place in found_in:
                    loops[found_in[place]].add(place)
                elif self._is_own(place, level):
                    found_in[place] = len(loops) - 1
        for place in sorted(set().union(*loops[:-1])):
            self.stored[place] = self.first_stored + len(self.stored)
        return [sorted(loop) for loop in loops[:-1]]

    def _is_own(self, place: int, level: int) -> bool:
        """Whether a loop at this level works the node out, and could store it."""
        return self.level[place] == level and self.nodes[place].operation not in (*CONDITIONS, "input")
