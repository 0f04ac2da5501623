"""Each mistake gets an error or a warning with its place."""

import pytest
from rivers import DAY, dynamic, fixed, series
from water import canal, tide, water_of

import wasp1d
from wasp1d.errors import InputError

SHUT = [{"name": "gate", "at": 3000, "area": 0}]
POOL = {"weir": [{"name": "dam", "at": 5000, "drop": 1}], "outlet": None}


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"outlet": {"level": 350}}, r'outlet.level: 350 m is 352 m from the bed of "canal"'),
        ({"outlet": {"level": series([0, 60, DAY], [0, -300, 0])}}, "outlet.level: -300 m"),
        ({"gate": SHUT}, r'flows into "canal" at the start and has no way out'),
        ({"reach": [dynamic(bed=(0, 0)), fixed()], "outlet": None}, "reach.canal: nothing sets the level at its end"),
        ({"reach": [dynamic(), fixed("pond", 1000) | {"channel": "pool"}], **POOL}, "`crest` at 4000 m"),
    ],
)
def test_errors(sections, words):
    with pytest.raises(InputError, match=words):
        water_of(canal(**sections))


@pytest.mark.parametrize(
    ("sections", "code", "values"),
    [
        ({"outlet": {"level": -8}}, "under_bed", {"place": "outlet.level", "level": -8}),
        ({"outlet": {"level": 45}}, "far_over_bed", {"place": "outlet.level"}),
        ({"weir": [{"name": "w", "at": 900, "crest": -6, "crest_length": 9}]}, "under_bed", {"place": "weir.w.crest"}),
        ({"reach": [dynamic("upper", bed=(12.2, 12)), dynamic()]}, "bed_step", {"higher": "upper", "lower": "canal"}),
        ({"initial": {"level": 1}}, "surge", {"level": 1, "outlet": 0}),
        ({"gate": SHUT, "initial": {"level": 0}}, "no_way_out", {"reaches": ("canal",)}),
        ({"gate": SHUT, "headwater": {"flow": 0}, "initial": {}}, "starts_shut_in", {"reaches": ("canal",)}),
        ({"withdrawal": [{"name": "pump", "at": 100, "flow": 500}]}, "starts_emptied", {"reaches": ("canal",)}),
        ({"reach": [dynamic(bed=(98, -2), roughness=0.015)]}, "too_steep", {"reach": "canal"}),
    ],
)
def test_warnings(sections, code, values):
    assert values.items() <= water_of(canal(**sections)).warnings[code].items()


def test_a_tide_that_dries_a_creek_is_no_cause_for_a_warning():
    water = water_of(
        canal(reach=[dynamic(bed=(0.8, -2))], headwater={"flow": 0}, outlet={"level": tide(1)}, initial={})
    )
    assert water.depth[:, 0].min() < 0.02 < 0.1 < water.depth[:, 0].max()
    assert not water.warnings


def test_an_overtopped_survey_is_named_in_the_result(tmp_path):
    rows = [f"{at},{offset},{level}" for at in (0, 4000) for offset, level in ((0, 0.8), (4, -2), (16, -2), (20, 0.8))]
    (tmp_path / "survey.csv").write_text("\n".join(["at,offset,level", *rows]), encoding="utf-8")
    reach = {key: value for key, value in dynamic().items() if key not in ("width", "side_slope", "bed")}
    case = canal(reach=[reach | {"sections": {"file": str(tmp_path / "survey.csv")}}], outlet={"level": tide(1, -1)})
    assert water_of(case).warnings["overtopped"]["over"] == pytest.approx(0.2, abs=0.05)
    assert 'above the surveyed banks along 4,000 m of "canal"' in wasp1d.simulate(case).attrs["warnings"]
