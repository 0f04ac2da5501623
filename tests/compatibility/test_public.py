"""What users' programs may rely on. A line here may gain an argument, never lose one."""

import inspect
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
from source import PACKAGE, imports

import wasp1d

DOCS = Path(__file__).parents[2] / "docs"

STUDY = "workers=None, scheduler=None, client=None, progress=None, checkpoint=None"
SIGNATURES = {
    "load": "(source, overrides=None)",
    "example": "(name, folder=None)",
    "check": "(case)",
    "table": "(path, *, column=None, utc_offset=None, **options)",
    "simulate": "(case, *, output=None)",
    "aerate": f"(case, *, {STUDY})",
    "design": f"(case, *, {STUDY})",
    "calibrate": f"(case, *, method='local', starts=3, seed=1, {STUDY})",
    "sensitivity": f"(case, *, method='local', outputs=None, samples=None, seed=1, {STUDY})",
    "ensemble": f"(case, *, {STUDY})",
    "capacity": f"(case, *, grid_check=True, {STUDY})",
    "fit": "(kind, file, **options)",
    "report": "(result, output='report.html', *, river=None, language=None, figures=None)",
    "State": "(name, meaning='', unit='mg/L', on_bed=False, start='zero', accuracy=None, deficit=None)",
    "Parameter": "(name, default, unit='1', meaning='', usual=None, bounds=(0.0, inf), choices=())",
    "Process": "(name, rate, effects)",
    "Model": "(name, states, parameters, processes, totals={}, caution='', outputs=())",
    "Diagnostic": "(name, meaning, formula, unit='mg/L', shares={}, total=False, gives={})",
    "root": "(function, lowest, highest, start=0.0)",
}


def signature(function):
    """As it is written, without annotations."""
    bare = [each.replace(annotation=each.empty) for each in inspect.signature(function).parameters.values()]
    return str(inspect.Signature(bare)).replace("<factory>", "{}")


def test_the_public_names():
    assert set(wasp1d.__all__) == set(dir(wasp1d)) == {*SIGNATURES, "Case", "InputError", "__version__"}
    assert set(wasp1d._PUBLIC) == set(wasp1d.__all__) - {"__version__"}
    assert issubclass(wasp1d.InputError, ValueError)
    assert not hasattr(wasp1d, "no_such_name")


def test_type_checkers_see_the_same_names():
    written_out = set(imports(PACKAGE / "__init__.py"))
    assert {f"{module}.{name}" for name, module in wasp1d._PUBLIC.items()} <= written_out
    assert (PACKAGE / "py.typed").is_file()


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_are_as_promised_and_as_documented(name):
    assert signature(getattr(wasp1d, name)) == SIGNATURES[name]
    assert f"`{name}{SIGNATURES[name].replace(STUDY, '...')}`" in (DOCS / "python.md").read_text(encoding="utf-8")


def test_the_promised_parts_of_a_case():
    case = wasp1d.load("town-river")
    changed = case.replace(changes={"kinetics.cod_decay": 0.31})
    assert isinstance(changed, wasp1d.Case)
    assert changed.value_of(key="kinetics.cod_decay") == 0.31 != case.value_of("kinetics.cod_decay")
    assert pickle.loads(pickle.dumps(changed)) == changed != case
    assert case.replace({"title": "Mine"}).title == "Mine"
    assert case.state_names[:4] == ("cod", "nh4", "no3", "do")
    assert case.reach_names[0] == "town"


def test_the_promised_parts_of_a_check_and_a_fit(tmp_path):
    assert {"cells", "travel_time", "notes", "warnings"} <= set(dir(wasp1d.check("streeter-phelps")))
    fitted = wasp1d.fit("decay", wasp1d.example("beiyun-rates", tmp_path) / "bottles.csv")
    assert {"table", "points", "details", "summary", "method", "case_lines", "notes"} <= set(dir(fitted))


def test_importing_the_package_loads_no_library():
    code = "import sys, wasp1d; print(*{'numpy', 'numba', 'pandas', 'pydantic', 'xarray'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split() == []
