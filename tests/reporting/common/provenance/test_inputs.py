"""The tables of inputs, and that no report shows a folder of the user's machine."""

import shutil
from pathlib import Path

import pytest
from rivers import dye, dynamic, fixed, manning, river, series

import wasp1d
from wasp1d.case import write_case
from wasp1d.language import speaking
from wasp1d.reporting.common.blocks import Bullets, Paragraph, Table, Warnings, walk
from wasp1d.reporting.common.provenance.inputs import input_tables
from wasp1d.reporting.reports import page_of
from wasp1d.results.inputs.record import inputs_attribute
from wasp1d.results.reading import open_result

RELEASE_1 = Path(__file__).parents[3] / "compatibility" / "release_1" / "results"


def rows(blocks, caption):
    """Of the table with that caption and its continuations: each a dict by header."""
    tables = [each for each in walk(blocks) if isinstance(each, Table) and each.caption.startswith(caption)]
    return [dict(zip(table.headers, row, strict=True)) for table in tables for row in table.rows]


def tables_of(case, changes=None):
    return input_tables(inputs_attribute(wasp1d.load(case, changes)))


def rates(blocks):
    return {(row["Key"], row.get("Where")): (row["Value"], row["Unit"], row["Origin"]) for row in rows(blocks, "Rates")}


def test_each_value_is_in_its_base_unit_with_its_origin():
    works = {"name": "works", "at": "K1+800", "flow": "8640 m3/d", "cod": series([0, 172800], [40, 80]), "do": 2}
    reaches = [fixed("upper", "3.39 km", sod=2), manning("lower", 1000)]
    found = tables_of(river(reach=reaches, source=[works], kinetics={"cod_decay": 0.25}))
    upper, lower = rows(found, "Reaches")[:2]
    assert (upper["Length\n(m)"].value, upper["Length\n(m)"], lower["Manning's n"]) == (3390, "3,390", "0.035")
    assert upper["Origin"] == "given; default: Cells"
    inflow = rows(found, "Inflows")[1]
    assert [inflow[key].value for key in ("At\n(m)", "Flow\n(m3/s)", "COD\n(mg/L)")] == pytest.approx([1800, 0.1, 60])
    assert [list(row.values())[:5] for row in rows(found, "Inputs that vary")] == [["works", "COD", "40", "60", "80"]]
    assert rates(found)["cod_decay", "everywhere"] == ("0.25", "1/d", "given")
    assert rates(found)["algae_growth_theta", "everywhere"] == ("1.068", "-", "default")
    assert rates(found)["sod", "upper"] == ("2", "g/m2/d", "given")
    assert rates(found)["sod", "elsewhere"] == ("0", "g/m2/d", "default")


def test_the_parts_of_a_total_are_derived():
    (inflow,) = rows(tables_of(river(headwater={"flow": 1, "do": 8, "tp": 0.2})), "Inflows")
    assert inflow["PO4-P\n(mg/L)"].value + inflow["Organic P\n(mg/L)"].value == pytest.approx(0.2)
    assert (inflow["Total P\n(mg/L)"], inflow["Origin"]) == ("0.2", "given; derived: PO4-P and Organic P")


def test_a_value_is_fitted_until_it_is_changed():
    assert rates(tables_of("town-river"))["reaeration", None][2] == "fitted"
    assert "fitted: COD and NH4-N" in rows(tables_of("town-river"), "Inflows")[1]["Origin"]
    assert "fitted: Flow" in rows(tables_of("town-river"), "Inflows")[0]["Origin"]
    changed = tables_of("town-river", {"kinetics.reaeration": 0.9, "source.sewage works": None})
    assert rates(changed)["reaeration", None] == ("0.9", "1/d", "given")


def test_a_calibrated_case_and_its_report_show_what_was_fitted(command):
    seen = {"name": "s", "at": 10000, "observed": {"dye": series([86400, 129600, 172800], [0.84, 0.841, 0.839])}}
    case = dye(0.1, cell_length=1000, station=[seen], calibration={"parameters": {"tracer.dye.decay": [0.05, 1]}})
    write_case(wasp1d.load(case), "case.toml")
    assert command("calibrate", "case.toml", "-o", "fit", "--starts", 1, "--workers", 1)[0] == 0
    with open_result("fit/calibrate.nc") as fit:
        pages = [page_of(fit), page_of(wasp1d.simulate("fit/case.toml"))]
    for page in pages:
        (tracer,) = rows(page.blocks, "Tracers")
        assert tracer["Decay at 20 °C\n(1/d)"].value == pytest.approx(0.3, abs=0.02)  # exp(-0.3 * 0.579 d) is 0.84
        assert "fitted: Decay at 20 °C" in tracer["Origin"]


def test_a_dynamic_network_has_its_levels_gates_and_pumps():
    pump = {"name": "pump", "at": 3000, "flow": 0.2, "into": {"river": "main", "at": 500}}
    outlet, gate = {"level": series([0, 172800], [0, 1]), "do": 7}, {"name": "sea gate", "at": 2000, "area": 6}
    found = tables_of(river(reach=[dynamic()], outlet=outlet, gate=[gate], withdrawal=[pump]))
    assert rows(found, "Reaches")[0]["Bed levels\n(m)"] == "-2 to -2.2"
    assert [row["Water level\n(m)"] for row in rows(found, "Inflows")] == [None, "0.5"]
    assert rows(found, "Gates")[0]["Origin"] == "given; default: Discharge coefficient"
    assert "main river at 500 m" in rows(found, "Withdrawals")[0].values()


def test_a_result_without_its_inputs_gets_those_that_rest_on_no_file():
    case = wasp1d.load("urban-river")
    stored, read = tables_of(case), input_tables({"case": case.resolved()})
    assert rates(read) == rates(stored)
    pairs = [
        pair
        for each in zip(rows(read, "Inflows"), rows(stored, "Inflows"), strict=True)
        for pair in zip(*map(dict.values, each), strict=True)
    ]
    assert all(earlier in (None, now) for earlier, now in pairs)
    assert rows(read, "Inflows")[0]["COD\n(mg/L)"] is None
    assert rows(read, "Inflows")[2]["COD\n(mg/L)"] == "260"


@pytest.mark.parametrize("path", sorted(RELEASE_1.glob("*.nc")), ids=lambda path: path.stem)
def test_the_results_of_release_1_have_their_inputs(path):
    with open_result(path) as result, speaking("zh"):
        assert {"入流", "河段", "速率系数与常数"} <= {table.caption for table in page_of(result).tables()}


def test_no_folder_is_shown(tmp_path):
    folder = tmp_path / "Zhang Wei" / "秘密 project"
    for part, value in (("a", 1), ("b", 2)):
        (folder / part).mkdir(parents=True)
        (folder / part / "flow.csv").write_text(f"date,flow (L/s)\n2021-05-01,{value}\n2021-05-02,\n2021-07-01,3\n")
    files = {"file": str(folder / "a" / "flow.csv")}, {"file": "..\\秘密 project\\b\\flow.csv"}
    case = dye(cell_length=2000, headwater={"flow": files[0] | {"column": "flow", "max_gap": "90 d"}, "dye": 1})
    write_case(wasp1d.load(case), folder / "case.toml")
    source = {"at": 100, "flow": files[1] | {"column": "flow", "max_gap": "90 d"}}
    run = wasp1d.simulate(wasp1d.load(folder / "case.toml", {"source.drain": source}))
    shutil.rmtree(folder)
    assert "Zhang Wei" in run.attrs["case"] and "Zhang Wei" in run.attrs["notes"] + run.attrs["warnings"]
    html = wasp1d.report(run, tmp_path / "page.html").read_text(encoding="utf-8")
    assert not [word for word in ("Zhang", "秘密", tmp_path.name) if word in html]
    assert "SHA-256 of flow.csv (1)" in html and "SHA-256 of flow.csv (2)" in html


def test_a_designed_aerator_is_not_given():
    with open_result(RELEASE_1 / "design.nc") as result:
        own = '\n[[aerator]]\nname = "old"\nat = 100\nrating = 1\n'
        page = page_of(result.assign_attrs(case=result.attrs["case"] + own))
    found = {row["Aerator"]: row["Origin"].split(";")[0] for row in rows(page.blocks, "Aerators of the case")}
    assert found == {"jet 1": "designed", "old": "given"}


def test_a_conversion_of_units_is_a_note_in_the_report_and_a_warning_in_the_result(tmp_path):
    (tmp_path / "flow.csv").write_text("date,flow (L/s)\n2021-05-01,900\n2021-07-01,1100\n")
    flow = {"file": str(tmp_path / "flow.csv"), "column": "flow", "max_gap": "90 d"}
    run = wasp1d.simulate(wasp1d.load(dye(cell_length=2000, headwater={"flow": flow, "dye": 1})))
    said = "2 values converted from L/s to m3/s"
    blocks = walk(page_of(run).blocks)
    lists = [
        type(each) for each in blocks if isinstance(each, Bullets | Warnings) and said in str([*map(str, each.items)])
    ]
    assert said in run.attrs["warnings"] and lists == [Bullets]


def test_a_tracer_keeps_a_name_that_a_key_has_too():
    found = tables_of(dye(tracer=[{"name": "area"}], headwater={"flow": 2, "area": 3}))
    assert rows(found, "Inflows")[0]["area\n(mg/L)"] == "3"


def test_a_calibration_of_release_1_claims_no_more_than_it_did():
    with open_result(RELEASE_1 / "calibrate.nc") as result:
        said = " ".join(str(each.text) for each in walk(page_of(result).blocks) if isinstance(each, Paragraph))
    assert "The intervals assume" in said and "one survey" not in said
    assert "before the changes that the study makes" in said  # its table of rates has those before the fit
