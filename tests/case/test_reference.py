import re
import runpy
import tomllib
from pathlib import Path

from wasp1d.case import load
from wasp1d.case.inputs.section import Section

DOCS = Path(__file__).parents[2] / "docs"
MAKER = runpy.run_path(str(DOCS / "make_reference.py"))


def test_the_reference_page_is_current():
    page = (DOCS / "reference.md").read_text(encoding="utf-8")
    assert page == MAKER["reference"](), "run: python docs/make_reference.py"


def test_every_section_is_on_the_page():
    assert set(Section.__subclasses__()) <= {section for _, section, _ in MAKER["SECTIONS"]}


def toml_blocks(page):
    return re.findall(r"```toml\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_guide_builds_up_one_good_case():
    river = [block for block in toml_blocks("case-file.md") if "file =" not in block]
    assert len(load(tomllib.loads("".join(river))).rivers) == 2
    assert load(tomllib.loads(toml_blocks("basins.md")[0])).basins
