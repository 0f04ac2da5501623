"""A program written against release 1 keeps working, and the results that release 1 stored open and report."""

import html
import json
import re
import runpy
import shutil
from contextlib import chdir
from pathlib import Path

import pytest
import xarray as xr

import wasp1d

RELEASE = Path(__file__).parent / "release_1"
FIGURES = json.loads((RELEASE / "figures.json").read_text(encoding="utf-8"))

# Each study's main figures, which release 1 printed from the stored result. Its run is of six days.
HEADLINES = {
    "aerate": ["6 mg/L whole run", "3.72", "1,140", "30.8", "133,152"],
    "design": ["jet", "16 to 13", "7,670", "48,134"],
    "calibrate": ["kinetics.cod_decay", "0.2259", "0.2009", "0.8835", "determined"],
    "sensitivity": ["kinetics.reaeration", "-0.770", "0.807", "large"],
    "ensemble": ["meadow", "3.81 (3.00 to 4.38)"],
    "capacity": ["works", "51.8", "35.0", "32.5", "binding"],
}

# With a quarter of the cell length and 2 minute steps, release 1's concentrations move by less than 0.006 mg/L.
# The tolerances leave room for any solver that is right to 0.02 mg/L + 0.5%. Other figures do not depend on the solver.
CONCENTRATIONS = [name for name in FIGURES if name.startswith("profile of")]
CONCENTRATIONS += ["most product", "mean DO by scenario", "percentiles of DO"]
SHARES = {
    "oxygen_added at 6 mg/L": 0.02,
    "rating at 6 mg/L": 0.03,
    "yearly_cost at 6 mg/L": 0.02,
    "cost of the design": 0.1,  # the timer moves in whole hours, each 4% of the cost
    "fitted values": 0.03,  # 0.1 mg/L of COD at the bridge is 2.5% of its decay rate
    "widths of the intervals": 0.05,
    "indices of DO": 0.03,
    "allowed load": 0.04,  # 0.025 mg/L of the 0.65 that the outfall may add
}


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    """The program's variables, after it has run."""
    folder = shutil.copytree(RELEASE / "inputs", tmp_path_factory.mktemp("program"), dirs_exist_ok=True)
    with chdir(folder):
        return runpy.run_path(str(RELEASE / "program.py"))


def stored(study):
    return xr.load_dataset(RELEASE / "results" / f"{study}.nc", decode_timedelta=False)


def expected(name, figure):
    if isinstance(figure, list):
        return [expected(name, each) for each in figure]
    if name in CONCENTRATIONS:
        return pytest.approx(figure, abs=0.02 + 0.005 * figure)
    return pytest.approx(figure, rel=SHARES.get(name, 1e-6)) if isinstance(figure, float) else figure


@pytest.mark.parametrize("name", FIGURES)
def test_the_program_gives_the_same_figures(program, name):
    assert program["figures"][name] == expected(name, FIGURES[name])


@pytest.mark.parametrize("study", HEADLINES)
def test_a_study_still_returns_all_that_it_did(program, study):
    def contents(result):
        return {(name, each.dims, each.attrs.get("units")) for name, each in result.variables.items()}

    then, now = stored(study), program["results"][study]
    assert contents(then) <= contents(now)
    assert then.attrs.keys() <= now.attrs.keys()


@pytest.mark.parametrize("study", HEADLINES)
def test_a_stored_result_has_a_report_with_its_figures_and_warnings(study, tmp_path):
    page = wasp1d.report(RELEASE / "results" / f"{study}.nc", tmp_path / "report.html").read_text(encoding="utf-8")
    text = html.unescape(re.sub(r"(?s)<(svg|style)\b.*?</\1>|<[^>]*>", " ", page))
    wanted = ["Mill brook 磨坊溪", *HEADLINES[study], *stored(study).attrs["warnings"].splitlines()]
    assert [words for words in wanted if words not in text] == []


@pytest.mark.parametrize("study", HEADLINES)
def test_a_stored_result_holds_its_own_case(study, tmp_path):
    attrs = stored(study).attrs
    (tmp_path / "case.toml").write_text(attrs["case"], encoding="utf-8")
    new_aerators = json.loads(attrs["changes"]) if study == "design" else {}
    assert wasp1d.load(tmp_path) == wasp1d.load(RELEASE / "inputs" / "brook.toml", new_aerators)
