"""The Word document, the workbook and the figure files, each read by another library than the one that wrote it."""

import io
import logging
import re
import zipfile
from datetime import date, datetime
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from matplotlib import font_manager
from PIL import Image

from wasp1d.errors import InputError
from wasp1d.language import speaking
from wasp1d.messages import verbatim
from wasp1d.reporting.common import blocks, figures
from wasp1d.reporting.common.blocks import Shown, Table
from wasp1d.reporting.office import fonts
from wasp1d.reporting.office.columns import fitted
from wasp1d.reporting.office.files import Office

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
NAME = "=<北运河>&"


@figures.drawing
def plot(words="flow"):
    figure, (axes,) = figures.canvas(height=1)
    axes.plot([1, 2])
    axes.set_xlabel(words)
    return figure


def page(*more, words="flow"):
    table = Table(["Reach", "COD\n(mg/L)"], [[NAME, 1234.5678]], "Means", note="A note.")
    inner = [table, blocks.Figure(plot(words), "First."), blocks.Details("Inner", [table, *more])]
    return blocks.Page("Title", [blocks.Answer("Yes."), blocks.Section("Outer", inner)])


def written(page, folder, **wanted):
    office = Office(**{kind: Path(folder, name) for kind, name in wanted.items()}) if wanted else Office.inside(folder)
    office.check()
    office.write(page)
    return office


def part(path, name="word/document.xml"):
    with zipfile.ZipFile(path) as archive:
        return ElementTree.fromstring(archive.read(name))


def paragraphs(path):
    return [
        (each.find(f".//{W}pStyle").get(f"{W}val"), "".join(text.text or "" for text in each.iter(f"{W}t")))
        for each in part(path).iter(f"{W}p")
    ]


def cells(tmp_path, rows):
    table = Table(["name", *["value"] * (len(rows[0]) - 1)], rows, "Cells")
    office = written(blocks.Page("", [table]), tmp_path, workbook="a.xlsx")
    return list(openpyxl.load_workbook(office.workbook)["1 Cells"].iter_rows(min_row=3, max_row=2 + len(rows)))


def without_chinese_fonts(monkeypatch):
    own = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", list)


def test_a_document_takes_words_own_styles_fields_and_header_rows(tmp_path):
    path = written(page(blocks.Figure(plot(), "Second.")), tmp_path, document="a.docx").document
    found, body = paragraphs(path), part(path)
    assert [each for each in found if each[0].startswith(("Title", "Heading", "Caption"))] == [
        ("Title", "Title"),
        ("Heading1", "Outer"),
        ("Caption", "Table 1. Means"),
        ("Caption", "Figure 1. First."),
        ("Heading2", "Inner"),
        ("Caption", "Table 2. Means"),
        ("Caption", "Figure 2. Second."),
    ]
    assert [field.text.split()[:2] for field in body.iter(f"{W}instrText")] == [["SEQ", "Table"], ["SEQ", "Figure"]] * 2
    assert [row.find(f".//{W}tblHeader") is not None for row in body.iter(f"{W}tr")] == [True, False] * 2
    assert ("TableText", NAME) in found
    size = body.find(f".//{W}pgSz")
    assert [round(int(size.get(f"{W}{side}")) / 1440 * 25.4) for side in "wh"] == [210, 297]
    styles = part(path, "word/styles.xml")
    defined = [style.get(f"{W}styleId") for style in styles.iter(f"{W}style")]
    used = {each.get(f"{W}val") for tag in ("pStyle", "rStyle", "tblStyle") for each in body.iter(W + tag)}
    assert used <= set(defined) and len(defined) == len(set(defined))
    assert styles.find(f".//{W}rPrDefault//{W}rFonts").get(f"{W}eastAsia")


def test_every_kind_of_block_reaches_the_document(tmp_path):
    samples = [
        blocks.Answer("a1", "a2", question="a3", cost="a4"),
        blocks.KeyFigures([("b1", "b2", "b3")]),
        blocks.Section("c1", []),
        blocks.Details("d1", []),
        blocks.Appendix("e1", []),
        blocks.Paragraph("f1\x07"),
        blocks.Bullets(["g1"]),
        blocks.Preformatted("h1\n  h2"),
        Table(["i1"], [["i2"]], "i3", note="i4"),
        blocks.Figure(plot(), "j1"),
        blocks.Warnings([verbatim("k1")]),
        blocks.Provenance({"l1": "l2"}),
    ]
    assert {type(each) for each in samples} | {type(None)} == set(blocks.Block.__args__)
    report = blocks.Page("", samples)
    text = " ".join(text for _, text in paragraphs(written(report, tmp_path, document="a.docx").document))
    on_the_web = re.sub(r"(?s)<(svg|style)\b.*?</\1>|<[^>]*>", " ", report.html())
    assert re.findall(r"\b[a-l]\d\b", text) == re.findall(r"\b[a-l]\d\b", on_the_web) != []


@pytest.mark.parametrize("count", [2, 9, 14, 40])
def test_a_table_fits_the_page_and_loses_no_column(count):
    headers, row = ["Reach", *["Ammonium\n(mg/L)"] * count], ["a reach with a rather long name", *["1,234,567"] * count]
    parts = fitted(headers, [row], [False, *[True] * count], 470)
    assert [column for each in parts for column in each.columns[1:]] == list(range(1, count + 1))
    assert all(each.columns[0] == 0 and sum(each.widths) <= 470.01 for each in parts)
    assert all(
        width > 4.5 * each.size + 7 for each in parts for width in each.widths
    )  # 1,234,567 in Arial, and margins


def test_a_workbook_has_real_numbers_and_dates_shown_as_in_the_report(tmp_path):
    expected = [
        (1234.5678, 1234.57, "#,##0"),
        (0.044567891, 0.0445679, "0.0000"),
        ("2.50", 2.5, "0.00"),
        (Shown("94.9", 94.97), 94.9, "0.0"),  # 95.0 would read as a pass
        (Shown("61%", 0.612), 0.612, "0%"),
        (Shown("<1%", 0.004), 0.004, "0.0%"),
        ("2024-05-01 06:00", datetime(2024, 5, 1, 6), "yyyy-mm-dd hh:mm"),
        (Shown("2024年5月", date(2024, 5, 1)), datetime(2024, 5, 1), 'yyyy"年"m"月"'),
        (np.nan, None, "General"),
    ]
    (row,) = cells(tmp_path, [["x", *(cell for cell, _, _ in expected)]])
    assert [(cell.value, cell.number_format) for cell in row[1:]] == [each[1:] for each in expected]


def test_a_number_among_words_is_a_number_too(tmp_path):
    rows = cells(tmp_path, [["reaeration", "churchill"], ["cod_decay", 0.2], ["sod", Shown("1.5", 1.5)]])
    assert [row[1].value for row in rows] == ["churchill", 0.2, 1.5]


def test_names_stay_text_in_a_workbook(tmp_path):
    names = ["=1+1", "+SUM(A1)", "-x", "@a", "{=A1}", "http://a.example", "007", "12", "2024-13", "TRUE"]
    rows = cells(tmp_path, [[name, name] for name in names])
    assert [[(cell.value, cell.data_type) for cell in row] for row in rows] == [[(name, "s")] * 2 for name in names]


def test_any_caption_names_a_sheet(tmp_path):
    captions = [
        "",
        "a/b: [c]?",
        "'quoted'",
        "a caption of many words that goes on and on",
        "长" * 40,
        "🌊" * 20,
        "same",
        "same",
    ]
    office = written(blocks.Page("", [Table(["a"], [], caption) for caption in captions]), tmp_path, workbook="a.xlsx")
    sheets = openpyxl.load_workbook(office.workbook).worksheets[1:]
    assert [sheet["A1"].value.strip() for sheet in sheets] == [
        f"Table {n}. {each}".strip() for n, each in enumerate(captions, 1)
    ]
    assert all(len(sheet.title.encode("utf-16-le")) <= 62 for sheet in sheets)


def test_figure_files_are_numbered_as_in_the_report_and_none_stays_from_a_longer_one(tmp_path):
    written(page(blocks.Figure(plot("depth"), "")), tmp_path, figures=".")
    for number, words in (("01", "flow"), ("02", "depth")):
        assert words in ElementTree.parse(tmp_path / f"figure-{number}.svg").getroot().itertext()
        with Image.open(tmp_path / f"figure-{number}.png") as picture:
            assert round(picture.info["dpi"][0]) == 300 and picture.width == 300 * figures.WIDTH
            picture.verify()
    (tmp_path / "mine.png").write_bytes(b"mine")
    written(page(), tmp_path, figures=".")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["figure-01.png", "figure-01.svg", "mine.png"]


def test_chinese_is_drawn_with_a_font_of_the_machine():
    families, missing = fonts.fonts_for("北运河南")
    if missing:
        pytest.skip("this machine has no font for Chinese")
    north, south = (np.asarray(Image.open(io.BytesIO(plot(word).png(families)))) for word in ("北", "南"))
    assert (north != south).any()  # empty boxes would be alike


@pytest.mark.parametrize("language", ["en", "zh"])
def test_without_a_font_no_boxes_are_drawn_and_one_line_says_what_to_install(tmp_path, monkeypatch, caplog, language):
    without_chinese_fonts(monkeypatch)
    with speaking(language), caplog.at_level(logging.WARNING):
        office = written(page(blocks.Figure(plot(), ""), words="北运河"), tmp_path)
    (line,) = caplog.messages
    assert "北运河" in line and "\n" not in line and ("Noto Sans CJK" in line or "Fonts" in line or "字体" in line)
    assert sorted(path.name for path in office.figures.iterdir()) == ["figure-01.svg", "figure-02.png", "figure-02.svg"]
    with zipfile.ZipFile(office.document) as archive:
        (svg,) = (name for name in archive.namelist() if name.endswith(".svg"))
        assert "北运河" in archive.read(svg).decode()


def edited(path):
    if path.suffix == ".png":
        with Image.open(path) as picture:
            picture.rotate(180).save(path)
    elif path.suffix == ".svg":
        path.write_bytes(path.read_bytes().replace(b">flow<", b">Flow<"))
    else:  # with its properties as they were, as Word and Excel leave them
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, content.replace(b">Yes.<", b">No.<"))
    return path.read_bytes()


@pytest.mark.parametrize("name", ["report.docx", "results.xlsx", "figures/figure-01.png", "figures/figure-01.svg"])
def test_its_own_file_is_replaced_until_someone_edits_it(tmp_path, name):
    report = page()
    assert written(report, tmp_path).earlier() == written(report, tmp_path).paths
    theirs = edited(tmp_path / name)
    with pytest.raises(InputError, match=Path(name).name):
        written(report, tmp_path)
    assert (tmp_path / name).read_bytes() == theirs
    assert len(Office.inside(tmp_path).earlier()) == 2
