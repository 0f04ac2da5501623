"""The manual, followed to the letter."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

import wasp1d
from wasp1d import cli

ROOT = Path(__file__).parents[1]
MANUAL = sorted(ROOT.glob("docs/*.md"))
PAGES = [ROOT / "README.md", ROOT / "README.zh.md", *MANUAL, *sorted(ROOT.glob("cases/*/README.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return [body for kind, body in BLOCK.findall(read(page)) if kind == language]


def links(page):
    return re.findall(r"\]\((?!\w+:)([^)\s]+)\)", BLOCK.sub("", read(page)))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def assert_shown(excerpt, printed):
    for line in excerpt.splitlines():
        assert line == "..." or " ".join(line.split()) in " ".join(printed.split())


@pytest.fixture
def typed(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder, and gives what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        program, *arguments = shlex.split(line, comments=True)
        with pytest.raises(SystemExit) as stop:
            cli.main(arguments)
        printed = "".join(capsys.readouterr())
        assert (program, stop.value.code) == ("wasp1d", 0), printed
        return printed

    return run


def test_the_tutorial(typed):
    parts, printed = BLOCK.split(read("docs/tutorial.md")), ""
    for prose, kind, body in zip(parts[::3], parts[1::3], parts[2::3], strict=False):
        if kind == "sh":
            printed = "".join(typed(line) for line in body.splitlines())
        elif kind == "text":
            assert_shown(body, printed)
        elif kind == "python":
            exec(body, {})
        else:  # the sentence before it ends with the file to save it as, or to add it to
            with Path(re.search(r"`([^`]+)`:\s*$", prose)[1]).open("a", encoding="utf-8") as file:
                file.write(body)
    fitted = wasp1d.load("fitted/case.toml")
    assert fitted.value_of("kinetics.cod_decay") == pytest.approx(0.32, rel=0.1)
    assert fitted.value_of("reach.town.sod") == pytest.approx(2.2, rel=0.1)


def test_the_readme_shows_what_its_first_command_prints(typed):
    command = blocks("README.md", "sh")[0].rpartition(".venv/bin/")[2]
    assert_shown(blocks("README.md", "text")[0], typed(command))
    assert Path("out/report.html").is_file()


def test_the_chinese_readme_gives_a_word_report(typed):
    printed = [typed(line) for line in blocks("README.zh.md", "sh")[0].splitlines()]
    assert "推荐方案" in printed[-1]
    assert Path("成果/report.docx").is_file()


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_python_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("".join(blocks(page, "python")), {})
    assert float(capsys.readouterr().out.split()[0]) >= 0  # each prints the lowest DO first


def test_the_case_with_all_further_processes_loads_without_a_warning():
    case = wasp1d.load(tomllib.loads(blocks("docs/processes.md", "toml")[0]))
    assert len(case.modules) == 4
    assert not [note.text for note in case.notes if note.warning]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for link in links(page):
        file, _, anchor = link.partition("#")
        target = (page.parent / file).resolve() if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page_and_command():
    assert {f"docs/{page.name}" for page in MANUAL} <= set(links("README.md"))
    assert re.findall(r"^\| `wasp1d (\w+)", read("README.md"), re.MULTILINE) == list(cli.COMMANDS)


@pytest.mark.parametrize("page", ["docs/model.md", "docs/processes.md", "docs/from-wasp-qual2k.md"])
def test_the_keys_that_a_page_names_exist(page):
    named = set(re.findall(r"`([a-z0-9]+_[a-z0-9_]+)`", read(page)))
    assert named and named <= set(re.findall(r"`(\w+)`", read("docs/reference.md")))
