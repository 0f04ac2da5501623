"""Outlets, branches, crests, gates and pumps: what they become, and what is said when they do not fit."""

import numpy as np
import pytest
from rivers import dye, dynamic, fixed

from wasp1d import InputError, load
from wasp1d.river.flows import usual_flow
from wasp1d.river.grid import Grid
from wasp1d.river.mesh import Mesh


@pytest.fixture(scope="module")
def loop():
    pump = {"name": "pump", "at": 1230, "flow": 0.5, "into": 3710}
    side = {"name": "side", "leaves": "K1+010", "at": 2840, "reach": [dynamic("ditch", 2000)], "withdrawal": [pump]}
    side["weir"] = [{"name": "sill", "at": 0, "crest": -1}]
    gates = [{"name": "gate", "at": 3333, "area": 4, "flap": True}]
    return load(dye(reach=[dynamic()], outlet={"level": 0, "dye": 3}, gate=gates, tributary=[side]))


def test_every_junction_structure_and_pump_stands_on_an_edge(loop):
    fine = Mesh(Grid(loop)).fine
    assert {1010, 2840, 3333, 3710} <= set(fine.edges["main"])
    assert 1230 in fine.edges["side"]
    [(fork, head)], [(_, above_gate)], [(_, above_sill)] = fine.branches, fine.gates, fine.weirs
    cells = [fine.flows_into[-1], above_gate + 1, fork, head, fine.returns[0]]
    assert (fine.x - fine.length / 2)[cells] == pytest.approx([2840, 3333, 1010, 0, 3710])
    assert above_sill == fork


def test_the_new_keys_can_be_read_and_changed(loop):
    assert loop.value_of("weir.sill.crest_length") == 15
    assert loop.value_of("withdrawal.pump.into.at") == 3710
    changed = loop.replace({"gate.gate.area": 2, "outlet.level": "50 cm"})
    assert (changed.value_of("gate.gate.area"), changed.value_of("outlet.level")) == (2, 0.5)
    assert {"outlet.level", "outlet.dye", "gate.gate.area", "weir.sill.crest"} <= dict(loop.series()).keys()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"outlet": None}, "outlet: is missing; a dynamic river ends at"),
        ({"tributary.side.at": None}, "tributary.side.at: is missing"),
        ({"tributary.side.outlet": {"level": 0}}, "not both"),
        ({"tributary.side.headwater": {"flow": 1}}, "a branch gets its water where it `leaves`"),
        ({"tributary.side.leaves": 5000}, 'beyond the end of "main"'),
        ({"tributary.side.leaves": {"river": "mian", "at": 5}}, 'did you mean "main"'),
        ({"tributary.side.leaves": {"river": "side", "at": 5}}, "names the branch itself"),
        ({"withdrawal.pump.into": {"river": "main"}}, "expected a position on the main river"),
        ({"weir.sill.drop": 1}, "give one of the two"),
        ({"weir.sill.crest": None, "weir.sill.drop": 1}, "weir.sill.crest: is missing"),
        ({"gate.gate.at": 0}, "is at the headwater"),
        ({"reach.canal.bed": 3}, "the levels at the upper and the lower end"),
        ({"reach.canal.dispersion": None}, "Fischer's formula does not hold"),
        ({"reach.canal": fixed("canal", 4000)}, '(?s)works only below a reach.*"canal" needs channel = "dynamic"'),
    ],
)
def test_what_does_not_fit_is_refused(loop, changes, message):
    with pytest.raises(InputError, match=message):
        loop.replace(changes)


def test_a_tracer_called_level_keeps_its_starting_value():
    case = load(dye(tracer=[{"name": "level"}], headwater={"flow": 2}, initial={"level": 3}))
    assert (case.initial.level, case.initial.concentrations) == (None, {"level": 3})


def test_a_pump_brings_back_no_more_than_it_finds():
    pumps = [{"name": "down", "at": 2000, "flow": 5, "into": 4000}, {"name": "up", "at": 9000, "flow": 3, "into": 7000}]
    grid = Grid(load(dye(withdrawal=pumps)))
    flows = usual_flow(grid).flow[np.searchsorted(grid.x, [1000, 3000, 5000, 8000, 10000])]
    assert flows == pytest.approx([2, 0, 2, 5, 2])
