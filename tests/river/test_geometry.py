"""Areas, widths and conveyances against polygons cut by hand."""

import numpy as np
import pytest

from tests.surveys import COMPOUND, NATURAL, conveyance, cut, trapezoid
from wasp1d.case import Reach
from wasp1d.river.geometry import geometry, joined
from wasp1d.tables.survey.cross_section import CrossSection, Survey


def section(shape, at=0.0, **keys):
    return CrossSection("", at, *np.array(shape, float), **keys)


def surveyed(*sections, roughness=0.03):
    return Reach.model_construct(length=1000.0, channel="dynamic", roughness=roughness, sections=Survey(sections))


def test_a_natural_section_is_undivided_and_exact():
    shape, levels = geometry(surveyed(section(NATURAL)), 0, np.zeros(1)), np.linspace(13.01, 19, 40)
    area, width, carried = (each[:, 0] for each in shape.at_level(levels[:, None]))
    assert np.column_stack([area, width]) == pytest.approx(np.array([cut(*NATURAL, z)[:2] for z in levels]))
    assert carried == pytest.approx([conveyance(NATURAL, z) for z in levels])
    assert shape.level_of(area[:, None])[:, 0] == pytest.approx(levels)
    assert (shape.bed[0], shape.bank[0]) == (13, 19)


def test_a_floodplain_is_divided_off_so_that_conveyance_never_falls():
    levels = np.linspace(0.05, 5, 400)
    carried = geometry(surveyed(section(COMPOUND)), 0, np.zeros(1)).at_level(levels[:, None])[2][:, 0]
    assert conveyance(COMPOUND, 2.05) < conveyance(COMPOUND, 2) / 2
    assert carried == pytest.approx([conveyance(COMPOUND, z, (2, 5)) for z in levels], rel=0.005)
    assert (np.diff(carried) > 0).all()


@pytest.mark.parametrize(("given", "used"), [(None, (0.08, 0.025, 0.1)), (0.04, (0.04,) * 3)])
def test_bank_stations_divide_a_section_and_each_part_has_its_roughness(given, used):
    own = section(NATURAL, roughness=np.repeat([0.08, 0.025, 0.1], [2, 5, 3]), divisions=(2, 7))
    levels = np.linspace(13.1, 19, 50)
    carried = geometry(surveyed(own, roughness=given), 0, np.zeros(1)).at_level(levels[:, None])[2][:, 0]
    assert carried == pytest.approx([conveyance(NATURAL, z, (2, 7), used) for z in levels], rel=0.005)


def test_rough_ground_at_one_sections_lowest_point_does_not_choke_the_stretch_beside_it():
    smooth = np.full(10, 0.03)
    shapes = [(np.insert(NATURAL[0], 6, 17.1), np.insert(NATURAL[1], 6, 13))] * 2
    ends = [
        section(shape, at, roughness=np.insert(smooth, 5, n))
        for shape, at, n in zip(shapes, (0, 400), (0.03, 0.4), strict=True)
    ]
    upper, middle, lower = geometry(surveyed(*ends, roughness=None), 0, np.array([0.0, 200, 400])).at_level(18.0)[2]
    assert lower < middle < upper == pytest.approx(conveyance(NATURAL, 18), rel=0.01)


def test_between_two_sections_the_bed_and_the_width_at_a_height_are_linear():
    shape = geometry(surveyed(section(NATURAL), section(COMPOUND, at=400.0)), 0, np.array([100.0]))
    area, width, perimeter = 0.75 * cut(*NATURAL, 14.5) + 0.25 * cut(*COMPOUND, 1.5)
    found = np.ravel(shape.at_level(0.75 * 13 + 1.5))
    assert found == pytest.approx([area, width, area ** (5 / 3) / perimeter ** (2 / 3) / 0.03], rel=0.003)


def test_conveyance_never_falls_between_two_sections_either():
    ditch = section(([0, 0, 300, 300.5, 301, 601, 601], [5, 1, 1, 0, 1, 1, 5]))
    shape = geometry(surveyed(ditch, section(trapezoid(20, 1, 0), at=100.0)), 0, np.linspace(0, 100, 11))
    carried = shape.at_level(np.linspace(0.1, 5, 500)[:, None])[2]
    assert (carried > 0.995 * np.maximum.accumulate(carried)).all()


@pytest.mark.parametrize("seed", range(6))
def test_rough_ground_keeps_its_area_and_gains_conveyance_as_it_fills(seed):
    random = np.random.default_rng(seed)
    offsets = np.sort(random.uniform(0, 200, 300))
    ground = np.interp(offsets, [0, 10, 80, 90, 110, 120, 190, 200], [8, 3, 3, 0, 0, 3.5, 3.5, 8])
    ground = np.round(ground + random.normal(0, 0.1, 300), 2)
    levels = np.linspace(0.3, 6.5, 60)
    area, _, carried = geometry(surveyed(section((offsets, ground))), 0, np.zeros(1)).at_level(levels[:, None])
    assert area[:, 0] == pytest.approx([cut(offsets, ground, z)[0] for z in levels], rel=0.002)
    assert (np.diff(carried[:, 0]) > 0).all()


def test_a_trapezoid_joins_surveyed_sections():
    trapezoid = Reach.model_construct(length=100.0, width=4.0, side_slope=2.0, roughness=0.02)
    both = joined([geometry(reach, 0, np.zeros(2)) for reach in (trapezoid, surveyed(section(COMPOUND)))])
    area, width, carried = both.at_level(1.0)
    assert (area, width) == (pytest.approx([6, 6, 11, 11]), pytest.approx([8, 8, 12, 12]))
    assert carried[0] == pytest.approx(6 * (6 / (4 + 2 * 5**0.5)) ** (2 / 3) / 0.02)
