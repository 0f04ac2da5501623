"""Roots within rates, against closed forms and a search through every value."""

from types import SimpleNamespace

import numpy as np
import pytest

import wasp1d
from wasp1d.kinetics import MODELS
from wasp1d.kinetics.modules import bed, with_modules
from wasp1d.kinetics.parcel import Parcel, as_number
from wasp1d.kinetics.system import WEATHER

PARCELS = 4000


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda x: x**3 - 2, 2 ** (1 / 3)),
        (lambda x: np.log(x) + 11, np.exp(-11)),
        (lambda x: np.tanh(50 * (x - 3)), 3),  # so flat that Newton's steps alone would fly off
        (lambda x: x + 1, 1e-6),
        (lambda x: -1 / x, 1e3),
    ],
)
def test_a_root_or_the_nearer_end(function, expected):
    assert wasp1d.root(function, 1e-6, 1e3) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("function", "lowest"), [(lambda x: x - 1, 0), (lambda x: 1.0, 0.5)])
def test_what_has_no_root_to_seek_is_refused(function, lowest):
    with pytest.raises(wasp1d.InputError, match="root"):
        wasp1d.root(function, lowest, 2)


def test_the_bed_has_the_thinnest_skin_that_balances(monkeypatch):
    random, model = np.random.default_rng(0), with_modules(MODELS["eutro"], frozenset(["bed"]))
    decades = {"do": (-3.2, 1.2), "nh4": (-2, 1.5), "no3": (-1, 1.5), "po4": (-2, 0), "cod": (-4, 1.5)}
    decades |= {"bed_cod_1": (-1, 2.7), "bed_cod_2": (0, 2.5), "bed_nh4": (-3, 1), "bed_no3": (-4, -1)}
    c = {name: 10 ** random.uniform(*ends, PARCELS) for name, ends in decades.items()} | {"bed_po4": 1, "bed_stress": 0}
    p = {name: as_number(model, name, value) for name, value in model.defaults.items()} | {"bed_cod_share": 1}
    water = dict.fromkeys(WEATHER, 0.0) | {"temperature": random.uniform(0, 35, PARCELS), "depth": 2.0}
    found, crossings = Parcel(model, p, water).outputs(c)["bed_sod"], []

    def largest_root(function, lowest, highest, start):
        grid = np.geomspace(lowest, highest, 1000)
        below = np.array([function(x) < 0 for x in grid])
        crossings.extend((below[1:] != below[:-1]).sum(axis=0))
        last = np.where(below.any(axis=0), len(grid) - 1 - below[::-1].argmax(axis=0), 0)
        low, high = grid[last], grid[last + 1]
        for _ in range(30):
            middle = (low + high) / 2
            low, high = np.where(function(middle) < 0, (middle, high), (low, middle))
        return low

    monkeypatch.setattr(bed, "root", largest_root)
    expected = bed.skin(*(SimpleNamespace(**each) for each in (c, p, water)))[1].sod
    assert sum(count > 1 for count in crossings) > 50
    np.testing.assert_allclose(found, expected, rtol=1e-6)
