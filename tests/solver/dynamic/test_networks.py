"""What holds on any network."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from rivers import DAY, dynamic, fixed, manning, series
from water import canal, tide, water_of

from wasp1d.solver.dynamic import hydraulics, sharing
from wasp1d.solver.dynamic.elimination import Elimination


def mesh_of_canals(days=0.5, size=3):
    """Canals across and along, a flap, a weir, pumps, a creek that dries, and channels with no datum."""
    along = [
        {"name": f"along {k}", "leaves": 1100 + 10 * k, "at": 3900 - 10 * k, "reach": [dynamic(f"along {k}", 3000)]}
        for k in range(size)
    ]
    across = [
        {
            "name": f"across {k}",
            "leaves": {"river": f"along {k}", "at": 900},
            "at": 2000 + k,
            "reach": [dynamic(f"{k}")],
        }
        for k in range(size)
    ]
    creek = {"name": "creek", "at": 4500, "headwater": {"flow": 0}, "reach": [dynamic("creek", 900, bed=(0.5, -1.5))]}
    pumping = series([0, 900, 9000, 1e5], [0, 3, 0, 0], between="step")
    return canal(
        days,
        grid={"cell_length": 1000},
        reach=[manning("hills", 500), fixed("culvert", 500), dynamic()],
        outlet={"level": tide(days)},
        tributary=[*along, *across, creek],
        gate=[{"name": "flap", "at": 4200, "area": 6, "flap": True}],
        weir=[{"name": "spillway", "at": 4200, "crest": 0.6, "crest_length": 8}],
        withdrawal=[{"name": "pump", "at": 700, "flow": pumping, "into": {"river": "creek", "at": 100}}],
    )


def test_the_water_is_kept_in_every_cell_and_none_runs_out():
    water = water_of(mesh_of_canals())
    assert water.imbalance() < 1e-12
    assert water.volume.min() > 0
    assert np.nanmin(water.depth) < 0.02


def test_inflows_are_integrated_exactly():
    water = water_of(canal(headwater={"flow": series([0, 1000, 5000, 1e5], [1, 9, 2, 2])}))
    assert water.chunks[0].entered[-1, 0] == pytest.approx(5 * 1000 + 5.5 * 4000 + 2 * 81400, rel=1e-13)


def test_the_work_of_elimination_is_in_proportion_to_the_loops():
    def work(loops):
        rivers = [range(20 * loops), *(range(20 * loops + 5 * k, 20 * loops + 5 * k + 5) for k in range(loops))]
        joined = [(20 * k + 15 * end, cells[-end]) for k, cells in enumerate(rivers[1:]) for end in (0, 1)]
        order = Elimination(rivers, joined)
        return len(order.fills) + len(order.neighbours)

    assert work(300) <= 10.5 * work(30)


@pytest.fixture
def calls(monkeypatch):
    """Of the kernels, with nothing kept from before."""
    made, advanced = [], hydraulics.advanced
    monkeypatch.setattr(hydraulics, "SHARED", sharing.Shared())
    monkeypatch.setattr(hydraulics, "advanced", lambda *arguments: made.append(1) or advanced(*arguments))
    return made


def test_runs_with_the_same_water_share_it_on_any_number_of_threads(calls, monkeypatch):
    monkeypatch.setattr(hydraulics, "LONGEST_BLOCK", 2 * DAY)
    cases = [canal(3, outlet={"level": tide(3)}, headwater={"flow": 2, "dye": dye}) for dye in range(4)]
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(water_of, cases)
    assert len(calls) == len(first.chunks) == 2
    assert all(other.chunks[-1] is first.chunks[-1] for other in others)
    for change in (
        {"reach": [dynamic(roughness=0.031)]},
        {"outlet": {"level": tide(3, 1.01)}},
        {"headwater": {"flow": 3}},
    ):
        assert not np.array_equal(water_of(cases[0] | change).level[-1], first.level[-1])


def test_no_more_is_kept_than_there_is_room_for_and_the_rest_has_the_same_bits(calls, monkeypatch):
    case = canal(3, outlet={"level": tide(3)})
    whole = water_of(case)
    monkeypatch.setattr(hydraulics, "SHARED", sharing.Shared())
    monkeypatch.setattr(hydraulics, "VALUES_A_CHUNK", 1000)
    monkeypatch.setattr(sharing, "MOST_BYTES", 400_000)
    first, second = water_of(case), water_of(case)
    kept = [a for a, b in zip(first.chunks, second.chunks, strict=True) if a is b]
    assert 0 < sum(each.nbytes for each in kept[:-1]) < 400_000 < sum(each.nbytes for each in first.chunks)
    np.testing.assert_array_equal(second.level[-1], whole.level[-1])
    water_of(canal(1 / 24))
    assert water_of(case).chunks[0] is first.chunks[0]
    water_of(case | {"headwater": {"flow": 3}})
    assert water_of(case).chunks[0] is not first.chunks[0]


def test_the_kernels_give_the_same_water_as_plain_python():
    program = "from pickle import *; import sys, water\n"
    program += "dump(water.water_of(load(sys.stdin.buffer)).volume, sys.stdout.buffer)"
    case = mesh_of_canals(1 / 72, 1) | {"initial": {"level": 1}}
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(
        [sys.executable, "-c", program], input=pickle.dumps(case), env=environment, stdout=subprocess.PIPE, check=True
    )
    np.testing.assert_allclose(pickle.loads(done.stdout), water_of(case).volume, rtol=1e-7)
