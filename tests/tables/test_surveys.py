"""Cross-sections as surveyors and HEC-RAS keep them, and the slips that are made in them."""

import re

import numpy as np
import pytest

import wasp1d
from tests.rivers import dye, fixed, series
from tests.support import shared
from tests.surveys import NATURAL, survey_file, trapezoid
from wasp1d import InputError

POINTS = [(at, x, round(z - at / 2000, 3)) for at in (0, 430, 1000) for x, z in zip(*NATURAL, strict=True)]


def rows(form, points=POINTS):
    return "\n".join(form(*point) for point in points)


def chainage(at):
    return f"K{at // 1000}+{at % 1000:03}"


def load(sections, length=1000, station=(), **keys):
    reach = {"name": "river", "length": length, "channel": "manning", "sections": sections, "roughness": 0.03} | keys
    return wasp1d.load(dye(reach=[{key: item for key, item in reach.items() if item}], station=list(station)))


def written(folder, text, name="survey.csv", encoding="utf-8", **keys):
    (folder / name).write_bytes(text.encode(encoding))
    return {"file": str(folder / name)} | keys


def points_of(case):
    survey = case.reaches[0].sections
    sections = zip(survey.at, survey.sections, strict=True)
    return np.array([(at, *point) for at, each in sections for point in zip(each.offsets, each.levels, strict=True)])


def said(case, warnings=True):
    return "\n".join(note.text for note in case.notes if note.warning == warnings)


PLAIN = "at,offset,level\n" + rows(lambda at, x, z: f"{at},{x},{z}")
FORMS = {
    "chainages": ("桩号,起点距(m),高程(m)\n" + rows(lambda at, x, z: f"{chainage(at)},{x},{z}"), {}),
    "blank repeats": (
        "某河横断面测量成果表,,,\n序号,断面桩号,起点距（m）,河底高程（m）\n"
        + rows(lambda at, x, z: f"1,{'' if x else chainage(at)},{x},{z}")
        + "\n测量：张三,,,",
        {},
    ),
    "chainage on its own row": (
        "桩号,起点距,高程\n" + rows(lambda at, x, z: f"{chainage(at)},,\n" * (x == 0) + f",{x},{z}"),
        {},
    ),
    "units": (
        "Chainage (km),offset_cm,Elevation (ft NAVD88)\n" + rows(lambda a, x, z: f"{a / 1e3},{100 * x},{z / 0.3048}"),
        {},
    ),
    "unit key": (
        "at,offset,level\n" + rows(lambda *point: ",".join(str(100 * each) for each in point)),
        {"unit": "cm"},
    ),
    "semicolons": ("x;y;z\n" + rows(lambda at, x, z: f"{at};{x};{z}".replace(".", ",")), {}),
    "last row first": ("level,station,chainage\n" + rows(lambda at, x, z: f"{z},{x},{at}", POINTS[::-1]), {}),
    "from the mouth": ("at,offset,level\n" + rows(lambda at, x, z: f"{5000 - at},{x},{z}"), {"upstream": True}),
    "far down a river": (
        "at,offset,level\n" + rows(lambda at, x, z: f"{chainage(at + 12300)},{x},{z}"),
        {"first_at": 0},
    ),
    "named columns": (PLAIN.replace("at,offset,level", "a,b,c"), {"at": "a", "offset": "b", "level": "c"}),
    "ground behind the banks": (PLAIN.replace("\n430,0,", "\n430,-9,14\n430,0,") + "\n1000,50,15", {}),
}


@pytest.mark.parametrize("encoding", ["gbk", "utf-16"])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_table_gives_the_same_sections(tmp_path, form, encoding):
    text, keys = FORMS[form]
    case = load(written(tmp_path, text.replace("\n", "\r\n"), encoding=encoding) | keys)
    assert points_of(case) == pytest.approx(np.array(POINTS))
    assert case.reaches[0].slope == pytest.approx(1 / 2000)
    assert not said(case)


def test_a_workbook_with_merged_chainages(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "survey.xlsx") as book:
        sheet = book.add_worksheet("横断面")
        sheet.write_row(0, 0, ["桩号", "起点距(m)", "高程(m)"])
        for row, (at, x, z) in enumerate(POINTS, 1):
            sheet.write_row(row, 1, [x, z])
            if x == 0:
                sheet.merge_range(row, 0, row + len(NATURAL[0]) - 1, 0, chainage(at))
    assert points_of(load({"file": str(tmp_path / "survey.xlsx")})) == pytest.approx(np.array(POINTS))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("430,17,12.785", "430,17,l2.785", 'row 18 \\("l2.785"\\): expected a number'),
        ("\n430,0,", "\nK0+4300,0,", "row 13.*three digits of metres"),
        ("\n430,17,", "\nbridge,17,", "row 18 .*expected a distance"),
        ("\n430,17,", "\n403,17,", "section at 403 has too few points"),
        ("\n430,", "\n0,", "start again in row 13"),
        ("offset", "breadth", "no column of `offset`"),
        ("\n1000,", "\n500,", "runs from 0 to 500 m, and the reach from 0 to 1000 m"),
    ],
)
def test_a_slip_is_refused_with_its_place(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        load(written(tmp_path, PLAIN.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("430,17,12.785", "430,17,127.85", "row 18 (127.85): far from the points on either side"),
        ("430,17,12.785", "430,17,", "row 18: left out"),
        ("430,17,", "430,11,", "row 18: out of order"),
        ("\n1000,", "\n900,", "stops 100 m short"),
    ],
)
def test_a_doubtful_point_is_warned_of(tmp_path, old, new, words):
    assert words in said(load(written(tmp_path, PLAIN.replace(old, new))))


def test_sections_side_by_side_are_refused(tmp_path):
    text = "桩号,起点距,高程,起点距,高程\n" + rows(lambda at, x, z: f"{at},{x},{z},{x + 50},{z}")
    with pytest.raises(InputError, match="not beside it"):
        load(written(tmp_path, text))


def test_keys_and_levels_that_do_not_fit_a_survey(tmp_path):
    sections = written(tmp_path, PLAIN)
    gauge = {"name": "gauge", "at": 500, "observed": {"level": series([0, 3600], [1.2, 1.3])}}
    assert "datum of the bed" in said(load(sections, station=[gauge]))
    assert "far from the slope" in said(load(sections, slope=0.005))
    for keys, words in [({"width": 5}, "not used with `sections`"), ({"roughness": None}, "give Manning's n")]:
        with pytest.raises(InputError, match=words):
            load(sections, **keys)
    with pytest.raises(InputError, match="has no datum"):
        wasp1d.load(dye(station=[gauge]))
    with pytest.raises(InputError, match="is not used by a fixed channel"):
        wasp1d.load(dye(reach=[fixed(sections=sections)]))
    with pytest.raises(InputError, match="upstream = true"):
        load(survey_file(tmp_path, {0: trapezoid(5, 1, 0), 1000: trapezoid(5, 1, 1)}))


@pytest.mark.parametrize(("crest", "words"), [(2.0, "on the survey's datum"), (12.8, "does not reach there")])
def test_a_crest_that_does_not_fit_its_pool(tmp_path, crest, words):
    pool = {"name": "pool", "length": 1000, "channel": "pool", "sections": written(tmp_path, PLAIN), "dispersion": 1}
    with pytest.raises(InputError, match=words):
        wasp1d.load(dye(reach=[pool], weir=[{"name": "weir", "at": 1000, "crest": crest, "drop": 1}]))


def node(station, length, bed, more=""):
    """Its stations fill their fields, so that the numbers touch."""
    ground = [10000.25, bed + 9, 10010.25, bed + 4, 10020.25, bed, 10030.25, bed, 10040.25, bed + 4, 10060.25, bed + 9]
    fields = [f"{number:8.2f}" for number in ground]
    return (
        f"Type RM Length L Ch R = 1 ,{station:8},1,{length},1\nBEGIN DESCRIPTION:\nLevee=-1,5\nEND DESCRIPTION:\n"
        f"#Sta/Elev= 6 \n{''.join(fields[:10])}\n{''.join(fields[10:])}\n#Mann= 3 , 0 , 0 \n"
        f"10000.25     .08       010010.25     .03       010045.25      .1       0\nBank Sta=10010.25,10045.25\n"
        f"XS Rating Curve= 0 ,0\n{more}\n"
    )


GEOMETRY = (
    "Geom Title=Invented\nJunct Name=Fork\nUp River,Reach=Brook,Only\nUp River,Reach=Big River       ,Upper\n"
    "Dn River,Reach=Big River       ,Lower\nJunc L&A=70,0\nJunc L&A=100,0\n\nRiver Reach=Big River       ,Lower\n"
    + node("2", 300, 98.3, "Levee=0,,,-1,10040.25,105,,")
    + node("1", "", 98)
    + "River Reach=Big River       ,Upper\n"
    + node("4", 600, 99, "#XS Ineff= 1 , 0 \n10000.2510005.25     108")
    + "Type RM Length L Ch R = 3 ,3.5     ,,,\nBridge Culvert--1,0,-1,-1, 0 \n\n"
    + node("3", 0, 98.4, "Levee=0,,,0,,,,")
    + "River Reach=Brook           ,Only\n"
    + node("9", 0, 99)
    + "Storage Area=Pond            ,1,2\n"
)


def test_a_hecras_river_is_chained_through_its_junction_and_the_rest_is_named(tmp_path):
    case = load(written(tmp_path, GEOMETRY, "a.g01", river="big river", unit="m"), roughness=None)
    survey = case.reaches[0].sections
    assert (list(survey.at), list(survey.beds)) == ([0, 600, 700, 1000], [99, 98.4, 98.3, 98])
    first = survey.sections[0]
    assert list(first.offsets[list(first.divisions)]) == [10010.25, 10045.25]
    assert (first.levels[5], list(first.roughness)) == (104.25, [0.08, 0.03, 0.03, 0.03, 0.03, 0.1])
    warnings = said(case).splitlines()
    expected = [
        "ineffective.* 4 \\(0 m",
        "bridges.* 3.5 ",
        "levees.*: river station 2 \\(700 m[^,]*$",
        'storage.*"Pond"',
    ]
    assert [bool(re.search(words, line)) for words, line in zip(expected, warnings, strict=True)] == [True] * 4
    assert "Brook, Only" in said(case, warnings=False)


@pytest.mark.parametrize(("project", "scale"), [("SI Units", 1), ("English Units", 0.3048), ('PROJCS["x"]', 0.3048)])
def test_the_unit_of_a_hecras_file_is_its_projects_or_else_feet_with_a_warning(tmp_path, project, scale):
    written(tmp_path, f"Proj Title=a\r\n{project}\r\n", "a.prj")
    case = load(written(tmp_path, GEOMETRY.replace("\n", "\r\n"), "a.g01", reach="Upper"), 600 * scale)
    assert points_of(case)[-1] == pytest.approx(np.array([600, 10060.25, 107.4]) * scale)
    assert ("taken to be in feet" in said(case)) == ("Units" not in project)


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        (GEOMETRY, {}, 'choose one, as in river = "Big River"'),
        (GEOMETRY, {"river": "Nile"}, 'has no river "Nile"'),
        (GEOMETRY.replace("Elev= 6", "Elev= 7"), {"reach": "Upper"}, "announces 14 numbers, but 12 follow"),
        (GEOMETRY.replace(",1,600,1", ",,,"), {"reach": "Upper"}, "river station 4 has no channel length"),
        (GEOMETRY.replace("Type RM", "Type", 1), {"reach": "Upper"}, "points at line 14 belong to no section"),
        ("Geom Title=Flat\nStorage Area=Plain,1,2\n", {}, "has no cross-sections"),
    ],
)
def test_a_hecras_file_that_cannot_be_used(tmp_path, text, keys, words):
    with pytest.raises(InputError, match=words):
        load(written(tmp_path, text, "a.g01", **keys))


@pytest.mark.parametrize(
    ("name", "count", "feet", "points", "roughness"),
    [("winooski", 15, 30186 - 845, 206, 0.03), ("14320639", 5, 6390.98 + 7734.65 + 3163.52 + 4317.03, 445, 0.04)],
)
def test_published_hecras_files(name, count, feet, points, roughness):
    case = load({"file": str(shared(f"data/hecras/{name}.g01"))}, feet * 0.3048, slope=1e-4, roughness=None)
    survey = case.reaches[0].sections
    assert (len(survey.at), len(survey.sections[0].offsets)) == (count, points)
    assert survey.at[-1] == pytest.approx(feet * 0.3048, abs=0.5)
    assert survey.sections[0].roughness.min() == roughness
