"""What the modules conserve between them, in random parcels of water."""

import numpy as np
import pytest

from wasp1d.kinetics import MODELS
from wasp1d.kinetics.modules import MODULES, with_modules
from wasp1d.kinetics.parcel import Parcel, as_number
from wasp1d.kinetics.system import NO_SUN, WEATHER

MODEL = with_modules(MODELS["eutro"], frozenset(MODULES))
RANDOM, PARCELS = np.random.default_rng(3), 2000
WATER = dict.fromkeys(WEATHER, 0.0) | {"light": 400.0, "photoperiod": 1.0, "sun_height": NO_SUN, "humidity": 0.6}
WATER |= {"depth": RANDOM.uniform(0.1, 3, PARCELS), "velocity": 0.2, "do_saturation": -1.0}
STATES = {name: 10 ** RANDOM.uniform(-2, 1, PARCELS) for name in MODEL.state_names}
STATES |= {name: 10 ** RANDOM.uniform(0, 2.7, PARCELS) for name in ("bed_cod_1", "alkalinity")} | {"dic": 30.0}
# Nothing passes through the surface, and nothing is buried.
CLOSED = {"reaeration": 0, "bed_burial": 0, "bed_slow_share": 0.35, "bed_slow_share_n": 0.35, "bed_cod_share": 0.3}
CLOSED |= {"cod_settling": 0.3, "organic_settling": 0.2, "algae_settling": 0.1}


def parcel(water=WATER, **given):
    return Parcel(MODEL, {name: as_number(MODEL, name, x) for name, x in (MODEL.defaults | given).items()}, water)


def test_carbon_leaves_only_as_bubbles_of_methane():
    closed = parcel(**CLOSED)
    rate, gas = closed.rates(STATES), closed.outputs(STATES)["bed_gas_flux"]
    in_water = rate["dic"] + rate["algae"] + 12 / 32 * rate["cod"]
    on_bed = rate["bottom_algae"] + 12 / 32 * (rate["bed_cod_1"] + rate["bed_cod_2"])
    assert (gas > 0).sum() > 20
    np.testing.assert_allclose(in_water * WATER["depth"] + on_bed, -12 / 64 * gas, atol=1e-10)  # CH4 takes 2 O2


def test_alkalinity_follows_the_charge_of_the_nutrients():
    rate = parcel(**CLOSED | {"reaeration": 5, "nh4_flux": 0.2}).rates(STATES)
    equivalents = (rate["nh4"] - rate["no3"]) / 14.007 - rate["po4"] / 30.974
    np.testing.assert_allclose(rate["alkalinity"], 50.0435 * equivalents, atol=1e-10)


@pytest.mark.parametrize("state", ["algae", "bottom_algae", "temperature"])
def test_shade_is_as_so_much_less_light(state):
    shaded, dim, full = (parcel(WATER | each).rates(STATES)[state] for each in ({"shade": 0.75}, {"light": 100.0}, {}))
    np.testing.assert_allclose(shaded, dim)
    assert shaded.sum() < full.sum()
