"""How units and signs are printed."""

import docx
import pytest

from wasp1d.reporting.common.blocks import Figure, Page, Paragraph, Preformatted, Table
from wasp1d.reporting.common.figures import canvas, drawing
from wasp1d.reporting.common.labels import with_powers
from wasp1d.reporting.office.files import Office


@pytest.mark.parametrize("text", ["m³/s", "g/m²/d", "Volume\n(m³)", "over 2 km².", "8万m³/d", "流量为3 m³/s，"])
def test_a_unit_has_its_power_raised(text):
    assert with_powers(text.replace("³", "3").replace("²", "2")) == text


@pytest.mark.parametrize(
    "text", ["m2", "station m3", "dam3/s", "data/m2.csv", 'column "flow (m3/s)"', "“流量(m3/s)”列"]
)
def test_names_and_quoted_words_stay(text):
    assert with_powers(text) == text


def test_pages_documents_and_figures_raise_powers_but_not_in_the_case(tmp_path):
    @drawing
    def plot():
        figure, (axes,) = canvas()
        axes.set_ylabel("Load (g/m2)")
        return figure

    typed = "flow = 2  # m3/s"
    page = Page("t", [Paragraph("<5 m3/d"), Table(["Flow\n(m3/s)"], [[1]]), Figure(plot()), Preformatted(typed)])
    assert all(text in page.html() for text in ("&lt;5 m³/d", "(m³/s)", "Load (g/m²)", typed))
    Office(tmp_path / "a.docx", None, None).write(page)
    word = docx.Document(tmp_path / "a.docx")
    assert {"<5 m³/d", typed} <= {each.text for each in word.paragraphs}
    assert word.tables[0].cell(0, 0).text == "Flow\n(m³/s)"


def test_no_line_of_a_document_ends_between_a_minus_and_its_number(tmp_path):
    Office(tmp_path / "a.docx", None, None).write(Page("t", [Paragraph("2021-07-01 变化-0.77%")]))
    (paragraph,) = (each for each in docx.Document(tmp_path / "a.docx").paragraphs if "0.77" in each.text)
    assert paragraph.text == "2021-07-01 变化-0.77%" and paragraph._p.xml.count("noBreakHyphen") == 1
