"""Each bundled case and each study gives its page, document, workbook and figures in both languages.

Every file is opened by another library than the one that wrote it, and a Chinese one has no English in it.
"""

import re
import tomllib
import zipfile
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from PIL import Image

import wasp1d
from wasp1d.case import bundled
from wasp1d.reporting.office.files import Office
from wasp1d.reporting.office.fonts import fonts_for
from wasp1d.reporting.reports import page_of
from wasp1d.results.reading import open_result

RELEASE = Path(__file__).parents[1] / "compatibility" / "release_1"
BROOK = RELEASE / "inputs" / "brook.toml"
CASES = [name for name in bundled.examples() if name != "beiyun-rates"]
STUDIES = ["aerate", "design", "calibrate", "sensitivity", "ensemble", "capacity"]
FITS = [("decay", "bottles.csv"), ("reaeration", "logger.csv"), ("settling", "traps.csv")]
WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
HAN = re.compile("[\u4e00-\u9fff]")

# What is the same in any language: a command, a key with its value, a path or a dotted key, a hash, a flag.
CODE = re.compile(
    r"""“[a-z_]+”|wasp1d[ \w./-]*|\w+ = ("[^"]*"|\S+)|[\w/\\-]+([._/\\][\w-]+)+|\b[0-9a-f]{12,}|--[\w-]+""", re.A
)
LITTLE_WORDS = r"(?<![a-z])(along|of|in|at|the|and|to|from) ·|· (of|in|at|and|to)(?![a-z])"  # beside a name
NAMES = {"Sobol", "Morris", "Fischer", "Word", "Excel"}


def english_in(texts, own):
    """The texts that have a word with a capital, or two words in a row. `own` are the user's words."""
    theirs = re.compile(
        "|".join(rf"(?<![a-z]){re.escape(each)}(?![a-z])" for each in sorted(own, key=len, reverse=True))
    )
    found = []
    for text in dict.fromkeys(texts):
        left = CODE.sub("·", theirs.sub("·", " ".join(text.split())))
        if set(re.findall(r"\b[A-Z][a-z]{2,}\b", left, re.A)) - NAMES or re.search(
            r"[a-z]{2} [a-z]{3}|[a-z]{3} [a-z]{2}|" + LITTLE_WORDS, left
        ):
            found.append(text)
    return found


def own_words(table, key=""):
    """The title and the names in a case."""
    if isinstance(table, dict):
        names = set(table) if key in ("seasons", "tracer") else set()
        return names.union(*(own_words(value, name) for name, value in table.items()))
    if isinstance(table, list):
        return set().union(*(own_words(each, key) for each in table))
    return {table} if isinstance(table, str) and key in ("title", "name", "column") else set()


class PageText(HTMLParser):
    """Without the style, and the case's own text."""

    def __init__(self, path):
        super().__init__()
        self.texts, self.hidden = [], False
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.hidden = tag in ("style", "pre", "script")
        self.texts += [value for name, value in attrs if name in ("title", "alt", "aria-label")]

    def handle_data(self, data):
        self.texts += [] if self.hidden else [data]


def document_text(path):
    with zipfile.ZipFile(path) as archive:
        parts = [name for name in archive.namelist() if re.fullmatch(r"word/(document|header\d*|footer\d*)\.xml", name)]
        paragraphs = [each for name in parts for each in ElementTree.fromstring(archive.read(name)).iter(f"{WORD}p")]
    prose = [each for each in paragraphs if each.find(f".//{WORD}pStyle[@{WORD}val='Code']") is None]
    return ["".join(run.text or "" for run in each.iter(f"{WORD}t")) for each in prose]


def workbook_text(path):
    book = openpyxl.load_workbook(path)
    cells = [value for sheet in book for row in sheet.values for value in row]
    assert any(isinstance(value, float) for value in cells)
    # A sheet's name may cut a user's word short.
    return [name for name in book.sheetnames if not HAN.search(name)] + [
        each for each in cells if isinstance(each, str)
    ]


def figure_text(folder):
    drawings, texts = sorted(folder.glob("*.svg")), []
    for path in drawings:
        own = ["".join(each.itertext()) for each in ElementTree.parse(path).iterfind(".//{*}text")]
        if not fonts_for("".join(own))[1]:  # without a font there is no PNG
            with Image.open(path.with_suffix(".png")) as picture:
                picture.verify()
        texts += own
    assert drawings
    return texts


def texts_in(folder):
    return {
        "page": PageText(folder / "report.html").texts,
        "document": document_text(folder / "report.docx"),
        "workbook": workbook_text(folder / "results.xlsx"),
        "figures": figure_text(folder / "figures"),
    }


def assert_chinese(texts, own):
    assert all(HAN.search("".join(each)) for each in texts.values())
    found = {text: kind for kind, each in texts.items() for text in english_in(each, own)}
    assert not found, "\n".join(f"{kind}: {text}" for text, kind in found.items())


def printed(command, *arguments):
    status, out, err = command(*arguments)
    assert status == 0, err
    lines = (out + err).replace("\n", "  ")
    return re.split(r"\s{2,}", lines)


def words_of(case):
    return own_words(tomllib.loads(wasp1d.load(case).resolved()))


def test_english_is_found():
    assert english_in(
        ["Reach", "氨氮 is lowest", "在mill brook最低", "请设置“max_gap”，见run.nc", "5 mg/L"], {"mill brook"}
    ) == [
        "Reach",
        "氨氮 is lowest",
    ]


@pytest.mark.parametrize("case", CASES)
def test_a_bundled_case_in_both_languages(case, command):
    summary = printed(command, "run", case, "--no-grid-check", "--language", "zh", "--tables", "zh", "--office")
    assert_chinese(texts_in(Path("zh")) | {"summary": summary}, words_of(case))

    Path("en").mkdir()
    with open_result("run.nc") as stored:  # one page for all its files, so that the figures are drawn once
        page = page_of(stored)
        page.write("en/report.html")
        Office.inside(Path("en")).write(page)
    own = words_of(case)
    chinese = re.compile("[，。：]") if HAN.search("".join(own)) else HAN
    for kind, texts in texts_in(Path("en")).items():
        assert english_in(texts, own) and not chinese.search("".join(texts)), kind


@pytest.mark.parametrize("study", STUDIES)
def test_a_study_in_chinese_has_the_same_csv_files(study, command):
    summary = printed(command, study, BROOK, "--set", "language=zh", "--office", "-o", "zh")
    assert_chinese(texts_in(Path("zh")) | {"summary": summary}, words_of(BROOK))
    printed(command, study, BROOK, "-o", "en")
    tables = [{path.name: path.read_bytes() for path in Path(each).glob("*.csv")} for each in ("zh", "en")]
    assert tables[0] == tables[1] != {}


@pytest.mark.parametrize("study", STUDIES)
def test_a_result_of_release_1_in_chinese(study, tmp_path):
    page = wasp1d.report(RELEASE / "results" / f"{study}.nc", tmp_path / "report.html", language="zh")
    assert_chinese({"page": PageText(page).texts}, words_of(BROOK))
    assert "机器翻译" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(("kind", "file"), FITS)
def test_a_fit_in_chinese(kind, file, command):
    table = wasp1d.example("beiyun-rates", "rates") / file
    summary = printed(command, "fit", kind, table, "--language", "zh", "--office", "-o", "zh")
    own = set(re.findall(r"[A-Za-z][\w ]*\w", table.read_text(encoding="utf-8-sig")))
    assert_chinese(texts_in(Path("zh")) | {"summary": summary}, own)
