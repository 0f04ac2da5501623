"""The kernels as plain Python, which checks every index and has no compiler in between, against the compiled ones."""

import os
import pickle
import subprocess
import sys

import numpy as np
from rivers import START, after, dynamic, fixed, manning, river, series

PROGRAM = """
import pickle, sys
import wasp1d
from wasp1d.river.surroundings import Floor
from wasp1d.simulation import run

case = wasp1d.load(pickle.load(sys.stdin.buffer))
found = run(case, floor=Floor(("lower",), 7.8))
loaded = {"wasp1d.solver.dynamic", "wasp1d.solver.junctions"} & set(sys.modules)
assert bool(loaded) == (case.is_dynamic or case.has_pumps), "a plain river must compile nothing for loops"
pickle.dump((found.attrs["steps"], found.to_dataset()), sys.stdout.buffer)
"""


def tiny_case():
    """Every kind of channel and of structure, a jump in the inputs, and a tributary that runs out of oxygen."""
    water = {"cod": 20, "nh4": 2, "no3": 1, "do": 4, "org_n": 1, "po4": 0.1, "org_p": 0.1, "algae": 1, "one": 1}
    rating = {"velocity_coefficient": 0.1, "velocity_exponent": 0.4, "depth_coefficient": 0.8, "depth_exponent": 0.4}
    reaches = [
        manning("upper", 2000, "fischer", slope=0.0001, side_slope=2),
        fixed("pond", 2000, 3, 20, 2) | {"channel": "pool"},
        fixed("town", 200, 3, cells=1),
        {"name": "lower", "length": 2000, "channel": "rating", "dispersion": 3, **rating},
    ]
    switched = {"at": 4000, "to": 4200, "rating": 30, "on_below": 7}
    ditch = {"headwater": water | {"flow": 0.01, "do": 0.1}, "reach": [fixed("ditch", 100, cells=1, sod=30)]}
    return river(
        1 / 24,
        "20 min",
        2000,
        kinetics={"sod": 2},
        tracer=[{"name": "one"}, {"name": "dye", "decay": 1}],
        environment={"temperature": series([0, 3600], [20, 21]), "light": 100},
        reach=reaches,
        headwater=water | {"flow": series([0, 3600], [1, 1.1])},
        source=[{"name": "bank", "at": 0, "to": 2000, "flow": 0.1, **water, "load": {"dye": 10}}],
        withdrawal=[{"name": "farm", "at": 4000, "to": 4200, "flow": series([0, 1800], [0.1, 0.15], between="step")}],
        weir=[{"name": "gate", "at": 4000, "drop": 0.1, "release": 0.5}],
        tributary=[{"name": "ditch", "at": 4000, **ditch}],
        aerator=[
            {"name": "on and off", "off_above": 7.2, **switched, "rating": 90},
            {"name": "steady", "off_above": 7, **switched, "rating": 2},
        ],
        station=[{"name": "bridge", "at": 5000, "every": "15 min"}],
    )


def tiny_loop():
    """A tide in a loop, with a weir that water falls over, a flap, a pump and an aerator at part duty."""
    water = {"cod": 20, "nh4": 2, "no3": 1, "do": 4, "org_n": 1, "po4": 0.1, "org_p": 0.1, "algae": 1, "one": 1}
    side = {"name": "side", "leaves": 0, "at": 2000, "reach": [dynamic("lower", 2000)]}
    side["gate"] = [{"name": "flap", "at": 2000, "area": 1, "flap": True}]
    return tiny_case() | {
        "time": {"start": START, "end": after(120), "output_every": "1 min", "tolerance": 30},
        "reach": [dynamic(length=2000)],
        "headwater": water | {"flow": 0.1},
        "outlet": water | {"level": series([0, 120], [0.1, 0.11]), "dye": 1},
        "initial": water | {"level": 0},
        "weir": [{"name": "sill", "at": 2000, "crest": 0.05}],
        "withdrawal": [{"name": "pump", "at": 2000, "flow": 0.1, "into": 0}],
        "tributary": [side],
        "aerator": [{"name": "steady", "at": 0, "to": 2000, "rating": 2, "on_below": 7}],
        "source": [],
        "station": [],
    }


def solved(case, prelude="", **settings):
    environment = os.environ | {"NUMBA_DISABLE_JIT": "0"} | settings
    done = subprocess.run(
        [sys.executable, "-c", prelude + PROGRAM],
        input=pickle.dumps(case),
        env=environment,
        stdout=subprocess.PIPE,
        check=True,
    )
    return pickle.loads(done.stdout)


def alike(case, other=None):
    (steps, compiled), (plain_steps, plain) = solved(case), other or solved(case, NUMBA_DISABLE_JIT="1")
    assert plain_steps == steps
    for name, values in compiled.data_vars.items():
        if values.dtype.kind == "f":
            scale = np.nan_to_num(abs(values.values)).max(initial=0)
            np.testing.assert_allclose(plain[name], values, rtol=1e-7, atol=1e-9 * scale, err_msg=name)
    return compiled


def test_the_kernels_give_the_same_result_as_plain_python():
    compiled = alike(tiny_case())
    assert 0 < compiled.aerator_hours.min() <= compiled.aerator_hours.max() < 1
    assert compiled.oxygen_supplied > 0
    assert compiled.do.min() < 1e-6


def test_so_do_those_of_junctions():
    compiled = alike(tiny_loop())
    assert compiled.flow.min() < 0
    assert compiled.budget.sel(state="dye", term="outlet") > 0


def test_so_do_kernels_compiled_in_the_usual_way_as_under_an_untried_numba(tmp_path):
    untried = "import numba, sys; numba.version_info = numba.version_info._replace(short=(9, 0))\n"
    untried += "sys.modules['wasp1d.solver.jit.parts'] = None"
    other = solved(tiny_case(), untried, NUMBA_CACHE_DIR=str(tmp_path))
    assert alike(tiny_case(), other).oxygen_supplied > 0
    assert list(tmp_path.rglob("*.nbc"))
