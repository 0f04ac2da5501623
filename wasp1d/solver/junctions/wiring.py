"""A network gains the links and inflows by which water passes both ways, and the order in which it is solved."""

from dataclasses import replace

import numpy as np

from wasp1d.case import Outlet, Weir
from wasp1d.river.grid import Grid
from wasp1d.solver import records
from wasp1d.solver.dynamic.elimination import Elimination
from wasp1d.solver.forcing import Forcing
from wasp1d.solver.junctions.records import CREST, INTAKE, JOINT, NONE, JunctionMatrix
from wasp1d.solver.network import NOTHING
from wasp1d.solver.records import OUTSIDE, Network, table


def junction_matrix(network: Network, moving: int) -> JunctionMatrix:
    """`moving` is the number of states that the water carries."""
    ends = network.links[["source", "target"]].tolist()
    joined = [pair for pair in ends if pair[1] not in (OUTSIDE, pair[0])]
    order = Elimination([range(*ends) for ends in network.chains[["first", "stop"]].tolist()], joined)
    places = {pair: order.places(*pair)[0] for pair in joined}
    from_key, to_key = np.zeros((2, moving, len(network.length)))
    return JunctionMatrix(
        order.runs,
        order.pivots,
        order.neighbours,
        order.fills,
        np.array([places.get(pair, NONE) for pair in ends], dtype=np.int64),
        np.zeros((moving, order.size)),
        from_key,
        to_key,
        has_weirs=len(network.weirs) > 0,
    )


class Wiring:
    """`network` is the given one, with what a river with dynamic reaches needs besides.

    Its flows are set at every stage, so each has a place of its own among the inputs' values.
    `outlets` has each outlet's name in the budget, its row among the inflows, and its cell.
    """

    def __init__(
        self, fine: Grid, network: Network, states: tuple[str, ...], zone_of: np.ndarray, forcing: Forcing
    ) -> None:
        self._fine, self._forcing, self._states = fine, forcing, states
        links, inflows = network.links.view(np.ndarray).copy(), network.inflows.view(np.ndarray).copy()
        inflows["flow_series"] = [forcing.free_index() for _ in inflows]
        self.intakes = self._intakes(links)
        self._links, self._inflows = links.tolist(), inflows.tolist()
        self._shares, self._series = network.inflow_shares.tolist(), network.inflow_series.tolist()
        self.outlets: list[tuple[str, int, int]] = []

        joints = self._joints(network.chains["stop_link"] - 1)
        by_arc = {joint[0]: k for k, joint in enumerate(joints)}
        weirs, crests = network.weirs.tolist(), []
        self.weirs: list[Weir] = [weir for weir, _ in fine.weirs if weir.drop or weir.pool]  # the network's rows
        for k, ((weir, cell), arc) in enumerate(zip(fine.weirs, self._weir_arcs(), strict=True)):
            if weir.crest and not weir.pool:
                drop = forcing.free_index()
                crests.append((k, by_arc[arc], drop, 0.0))
                weirs += [(link, zone_of[cell], drop, weir.water * weir.shape) for link in joints[by_arc[arc]][1:3]]
                self.weirs += [weir, weir]
        self.joints, self.crests = table(JOINT, joints), table(CREST, crests)
        self.network = replace(
            network,
            links=table(records.LINK, self._links),
            weirs=table(records.WEIR, weirs),
            inflows=table(records.INFLOW, self._inflows),
            inflow_shares=np.array(self._shares),
            inflow_series=np.array(self._series, dtype=np.int64).reshape(len(self._inflows), len(states), 2),
        )
        levers = [gate.area for gate, _ in fine.gates] + [weir.crest for weir, _ in fine.weirs if weir.crest]
        for series in (*levers, *(outlet.level for outlet in fine.case.outlets)):
            if series.jumps:  # steps must land there; a mere bend does the flows little harm
                forcing.index(series)

    def _intakes(self, links: np.ndarray) -> records.Table:
        """Each withdrawal's cells have arcs in turn, after those of the cells and the branches."""
        own = np.flatnonzero(links["withdrawal"] >= 0)
        own = own[np.lexsort((links["source"][own], links["withdrawal"][own]))]
        first = self._fine.count + len(self._fine.branches)
        intakes = table(INTAKE, [(arc, k, links["series"][k], links["share"][k]) for arc, k in enumerate(own, first)])
        links["series"][own], links["share"][own] = [self._forcing.free_index() for _ in own], 1.0
        return intakes

    def _joints(self, chain_ends: np.ndarray) -> list[tuple[int, ...]]:
        fine = self._fine
        joints: list[tuple[int, ...]] = []
        dynamic = fine.within(tuple(reach.name for reach in fine.case.reaches if reach.is_dynamic))
        rivers = {river.name: river for river in fine.case.rivers}
        for down in chain_ends.tolist():
            source, target = self._links[down][:2]
            river, inflow = rivers[fine.river[source]], NONE
            if target == OUTSIDE and river.outlet:
                inflow = self._add_outlet(f"outlet: {river.name}" if river.parent else "outlet", river.outlet, source)
            mixes = target != OUTSIDE and dynamic[source] and dynamic[target] and source not in fine.barriers
            up = self._add_link(source, OUTSIDE) if target == OUTSIDE else self._add_link(target, source)
            joints.append((source, down, up, inflow, source if mixes else NONE))
        branches = (river for river in fine.case.rivers if river.leaves)
        for arc, (river, (fork, head)) in enumerate(zip(branches, fine.branches, strict=True), fine.count):
            mixes = not any(map(river.is_at_fork, river.structures))
            joints.append((arc, self._add_link(fork, head), self._add_link(head, fork), NONE, head if mixes else NONE))
        return joints

    def _weir_arcs(self) -> list[int]:
        fine = self._fine
        forks = {river.name: arc for arc, river in enumerate((r for r in fine.case.rivers if r.leaves), fine.count)}
        weirs = [(river, weir) for river in fine.case.rivers for weir in river.weirs]
        cells = (cell for _, cell in fine.weirs)
        return [forks[r.name] if r.is_at_fork(weir) else cell for (r, weir), cell in zip(weirs, cells, strict=True)]

    def _add_link(self, source: int, target: int) -> int:
        self._links.append((source, target, -1, 0, 1.0, 0.0, 1.0, 0.0))
        return len(self._links) - 1

    def _add_outlet(self, name: str, outlet: Outlet, cell: int) -> int:
        index, row = self._forcing.index, len(self._inflows)
        self._inflows.append((cell, cell + 1, len(self._shares), self._forcing.free_index()))
        self._shares.append(1.0)
        self._series.append([[index(outlet.concentrations.get(s, NOTHING)), index(NOTHING)] for s in self._states])
        self.outlets.append((name, row, cell))
        return row
