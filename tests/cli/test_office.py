"""--office, and the forms of `wasp1d report`."""

from pathlib import Path

import openpyxl
import pytest

import wasp1d

RELEASE = Path(__file__).parents[1] / "compatibility" / "release_1"
STUDY = ("sensitivity", RELEASE / "inputs" / "brook.toml", "--set=grid.cell_length=1000", "--of=do", "-o", "out")


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def test_a_study_without_office_sets_the_earlier_document_aside(command):
    assert command(*STUDY, "--office")[0] == 0
    assert {"report.docx", "results.xlsx", "figures"} <= set(names("out"))
    Path("out/results.xlsx").write_bytes(b"mine")
    assert command(*STUDY)[0] == 0
    assert {"report.docx.old", "results.xlsx", "figures.old"} <= set(names("out")) and "report.docx" not in names("out")


@pytest.mark.parametrize("name", ["report.docx", "results.xlsx", "figures/figure-01.png"])
def test_a_file_of_the_users_stops_a_study_before_it_runs(command, monkeypatch, name):
    monkeypatch.setattr(wasp1d, "sensitivity", pytest.fail, raising=False)
    Path("out/figures").mkdir(parents=True)
    Path("out", name).write_bytes(b"PK mine")
    status, _, err = command(*STUDY, "--office")
    assert status == 2 and Path(name).name in err and Path("out", name).read_bytes() == b"PK mine"


def test_the_suffix_decides_and_figures_may_come_alone(command):
    result = RELEASE / "results" / "capacity.nc"
    assert command("report", result, "--figures", "out/figures")[0] == 0
    assert command("report", result, "-o", "out/A.XLSX")[0] == 0
    assert names(".") == ["out"] and names("out") == ["A.XLSX", "figures"] and "figure-01.svg" in names("out/figures")
    status, _, err = command("report", result, "-o", "a.pdf")
    assert status == 2 and ".docx" in err


@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_workbook_of_a_result_of_release_1_holds_its_numbers(tmp_path, language):
    result = RELEASE / "results" / "capacity.nc"
    sheet = openpyxl.load_workbook(wasp1d.report(result, tmp_path / "a.xlsx", language=language)).worksheets[1]
    stored = (
        (RELEASE / "outputs" / "capacity" / "capacity.csv").read_text(encoding="utf-8-sig").splitlines()[1].split(",")
    )
    assert "(kg/d)" in sheet["C2"].value and sheet["A3"].value == stored[0]
    assert [sheet[cell].value for cell in ("B3", "C3")] == pytest.approx(list(map(float, stored[1:3])), rel=1e-5)
