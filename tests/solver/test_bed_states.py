"""States on the bed, temperature as a state, a second gas and worked-out outputs, in a model small enough to solve."""

import numpy as np
import pytest
from networks import random_case
from rivers import DAY, after, allowances, fixed, imbalance, lowest, manning, river, seconds, series

import wasp1d
from wasp1d import Diagnostic, Model, Parameter, Process, State, oxygen
from wasp1d.river.surroundings import Floor
from wasp1d.simulation import run


def _processes(c, p, water):
    yield Process("deposition", p.sinking * c.cod, {"cod": -1, "mud": 1})
    yield Process("digestion", p.digesting * c.mud, {"mud": -1, "do": -1, "gas": 1})
    yield Process("release", p.leaking * c.mud, {"mud": -1, "cod": 1})
    yield Process("reaeration", p.airing * (water.do_saturation - c.do), {"do": 1})
    yield Process("warming", p.warming * (p.balance - c.temperature) / water.depth, {"temperature": 1})


MUD = Model(
    "mud",
    (
        State("mud", on_bed=True, start="steady"),
        State("cod"),
        State("do"),
        State("gas", deficit=lambda c, p, water: 1 - c.gas),
        State("temperature", unit="degC", start="headwater", accuracy=0.05),
    ),
    tuple(
        Parameter(name, default)
        for name, default in {
            "sinking": 0.5,
            "digesting": 0.02,
            "leaking": 0.03,
            "airing": 3,
            "warming": 0,
            "balance": 25,
        }.items()
    ),
    _processes,
    outputs=(
        Diagnostic("log_cod", "", lambda c, p, water: np.log((c.cod + 1) / 10), "1"),
        Diagnostic("is_clear", "", lambda c, p, water: ~((c.cod > 1) & (p.sinking != 0)), "1"),
    ),
)
WATER = {"cod": 20, "do": 8, "gas": 3, "temperature": 10}
TANK = {"reach": [fixed(length=100, depth=2, cells=1)], "headwater": {"flow": 0, **WATER}}


def muddy(days=2, every="1 d", cell_length=500, kinetics=None, **sections):
    sections = {
        "kinetics": {"model": MUD, **(kinetics or {})},
        "environment": {},
        "headwater": {"flow": 2, **WATER},
    } | sections
    return river(days, every, cell_length, **sections)


def test_a_tank_settles_onto_its_bed_as_the_closed_form_says():
    kinetics = {"leaking": 0, "warming": 0.4}
    found = wasp1d.simulate(muddy(30, kinetics=kinetics, initial={"cod": 20, "do": 8, "mud": 5}, **TANK))
    days = seconds(found) / DAY
    cod = 20 * np.exp(-0.25 * days)
    mud = 5 * np.exp(-0.02 * days) + 0.5 * 20 / 0.23 * (np.exp(-0.02 * days) - np.exp(-0.25 * days))
    assert found.mud[:, 0].values == pytest.approx(mud, rel=2e-3)
    assert found.temperature[:, 0].values == pytest.approx(25 - 15 * np.exp(-0.2 * days), abs=0.02)
    assert found.log_cod[:, 0].values == pytest.approx(np.log((cod + 1) / 10), abs=0.005)
    assert float(found.log_cod_max.max()) == pytest.approx(np.log(2.1))
    assert float(found.log_cod_min.min()) == pytest.approx(np.log((cod[-1] + 1) / 10), abs=0.005)
    assert found.is_clear[:, 0].values.tolist() == (cod <= 1).tolist()
    assert found.do_saturation.values == pytest.approx(oxygen.saturation(found.temperature.values))
    assert (found.mud.units, found.temperature.units, found.log_cod.units) == ("g m-2", "degC", "1")
    stored = -float(found.budget.sel(state="mud", term="storage"))
    assert stored == pytest.approx(float(found.mud[-1, 0] - 5) * 1000 / 1000, rel=1e-9)
    warmed = 4.183 * 2000 * float(found.temperature[-1, 0] - 10)
    assert float(found.heat_budget.sel(term="warming")) == pytest.approx(warmed, rel=1e-9)


def test_the_bed_starts_steady_under_the_mean_load_and_the_water_under_its_own():
    flow, cod = (series([0, 182.5 * DAY, 365 * DAY], values, between="step") for values in ([1, 3, 3], [40, 10, 10]))
    inflow = WATER | {"flow": flow, "cod": cod}
    found = wasp1d.simulate(muddy(365, "365 d", reach=[fixed(cells=1)], headwater=inflow))
    to_bed = 0.5 * 200_000 / DAY  # m3/s
    mean_cod = 35 / (2 + to_bed * 0.02 / 0.05)
    mud = 0.5 * mean_cod / 0.05
    assert float(found.mud[0, 0]) == pytest.approx(mud, rel=1e-6)
    assert float(found.cod[0, 0]) == pytest.approx((40 + 0.03 * mud * 200_000 / DAY) / (1 + to_bed), rel=1e-6)
    assert "steady state under the mean inputs of the year" in found.attrs["notes"]


def test_the_bed_of_a_closed_tank_starts_steady_under_the_given_water():
    found = wasp1d.simulate(muddy(initial={"cod": 12, "do": 8}, **TANK))
    assert float(found.mud[0, 0]) == pytest.approx(0.5 * 12 / 0.05, rel=1e-6)
    assert float(found.temperature[0, 0]) == 10


def test_a_weir_an_aerator_and_a_floor_work_at_the_temperature_of_their_own_cell():
    still = dict.fromkeys(("sinking", "airing"), 0)
    hot = {"name": "hot", "at": 2000, "flow": 2, **WATER, "temperature": 40, "do": 0}
    structures = {"source": [hot], "weir": [{"name": "weir", "at": 5000, "drop": 1}]}
    structures["aerator"] = [{"name": "fan", "at": 9000, "rating": 10}]
    case = wasp1d.load(muddy(kinetics=still, reach=[fixed(length=12000), fixed("town", 2000)], **structures))
    found = run(case, floor=Floor(("town",), 7.5)).to_dataset()

    given = {"cod_decay": 0, "reaeration": 0}
    plain = river(
        2, "1 d", 500, kinetics=given, environment={"temperature": 25}, reach=[fixed(length=12000), fixed("town", 2000)]
    )
    plain |= structures | {"source": [{key: hot[key] for key in ("name", "at", "flow", "do", "cod")}]}
    expected = run(wasp1d.load(plain), floor=Floor(("town",), 7.5)).to_dataset()
    assert found.do.values == pytest.approx(expected.do.values, abs=1e-3)
    assert found.rated_by_day.values == pytest.approx(expected.rated_by_day.values, rel=1e-3)
    [(weir, _)] = wasp1d.simulation.mesh_of(case).grid.weirs
    ratio = oxygen.weir_deficit_ratio(1, weir.water, weir.shape, 25)
    assert float(found.gas[-1, -1]) == pytest.approx(1 + 2 / ratio, rel=1e-6)
    assert imbalance(found) < 1e-9


def flashy(**sections):
    """A flood over sloping banks, and then a dry bed."""
    flow = series(np.array([0, 1, 1.5, 3, 3.2, 8, 8.1, 10]) * DAY, [1, 1, 40, 1, 0, 0, 2, 2])
    channel = {
        "reach": [manning(length=4000, width=3, side_slope=4, dispersion=5)],
        "headwater": WATER | {"flow": flow},
    }
    return muddy(10, "6 h", kinetics={"warming": 0.5}, **channel | sections)


def test_nothing_is_lost_as_the_water_covers_the_banks_and_leaves_the_bed():
    found = wasp1d.simulate(flashy())
    assert float(found.hours_dry.max()) > 48
    assert imbalance(found) < 1e-9
    budget = found.budget.to_pandas()
    assert budget.at["mud", "deposition"] == pytest.approx(-budget.at["cod", "deposition"], rel=1e-12)
    assert abs(float(found.heat_budget.sel(term="residual"))) < 1e-9 * float(abs(found.heat_budget).sum())
    assert float(found.mud.max()) < 0.5 * 20 / 0.05  # falling water does not concentrate it


def test_a_restart_carries_the_bed_and_the_temperature(tmp_path):
    whole = wasp1d.load(flashy(initial=WATER | {"mud": 30}))
    wasp1d.simulate(whole.replace({"time.end": after(2 * DAY)}), output=tmp_path / "first.nc").close()
    second = wasp1d.simulate(
        whole.replace({"time.start": after(2 * DAY), "initial": {"file": str(tmp_path / "first.nc")}})
    )
    unbroken = wasp1d.simulate(whole).sel(time=second.time)
    assert second.mud[0].values == pytest.approx(unbroken.mud[0].values, rel=1e-3)
    assert max(allowances(second[name], unbroken[name]) for name in ("mud", "cod", "do", "temperature", "log_cod")) < 1
    assert "The bed starts" not in second.attrs["notes"]


def _with_mud(node):
    """A random network, with this model's water in place of its own."""
    if isinstance(node, list):
        return [_with_mud(each) for each in node]
    if not isinstance(node, dict):
        return node
    own = {"gas": node["nh4"], "temperature": 5 * node["no3"]} if "nh4" in node else {}
    others = ("nh4", "no3", "org_n", "po4", "org_p", "algae", "one", "dye", "tracer")
    return {key: _with_mud(value) for key, value in node.items() if key not in others} | own


@pytest.mark.parametrize("seed", range(6))
def test_the_guarantees_hold_on_random_networks(seed):
    case = _with_mud(random_case(seed, wild=seed > 1)) | {"environment": {}}
    case = wasp1d.load(case | {"kinetics": {"model": MUD, "warming": 0.5, "digesting": 0.2}})
    found, exact = (wasp1d.simulate(case.replace({"time.tolerance": each})) for each in (1, 0.01))
    terms = found.reach_budget.drop_sel(term="residual")
    assert (abs(terms.sum("term")) <= 1e-9 * abs(terms).sum("term") / 2).all()
    assert lowest(found) >= 0
    assert max((allowances(found[name], exact[name]), name) for name in (*MUD.state_names, "log_cod"))[0] < 1
