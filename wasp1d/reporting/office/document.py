"""A report as a Word document. Its headings, captions and tables take Word's styles, so that they can be restyled."""

import io
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from string import ascii_uppercase
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.part import Part as PackagePart
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt

from wasp1d.language import is_chinese
from wasp1d.reporting.common import blocks
from wasp1d.reporting.common.figures import canvas, drawing
from wasp1d.reporting.common.labels import format_rows, typeset, with_powers
from wasp1d.reporting.common.rendering.lettering import LATIN, printable
from wasp1d.reporting.office.checksum import BLANK, signed_archive
from wasp1d.reporting.office.columns import INDENT, SIZES, Part, fitted, is_indented
from wasp1d.reporting.office.pictures import Picture
from wasp1d.wording import tr

PAPER, MARGIN = (Mm(210), Mm(297)), Mm(22)  # A4
ROOM = PAPER[0].pt - 2 * MARGIN.pt
TALLEST = PAPER[1].pt - 2 * MARGIN.pt - 110  # points, which leaves a figure's page room for a heading and a caption
_KEPT_TOGETHER = 16  # rows; a longer table may run over the end of a page
_FIRST_LINES = 6  # of a listing, which stay on the page of its heading
_MINUS = re.compile(r"(?<=[ \u4e00-\u9fff])-(?=\d|ln\()")  # in a sentence, where a line could break after it
_SVG_EXTENSION = (  # [MS-ODRAWXML] 2.26
    '<a:extLst {namespaces}><a:ext uri="{{96DAC541-7B7A-43D3-8B79-37D633B846F1}}"><svg:svgBlip r:embed="{part}" '
    'xmlns:svg="http://schemas.microsoft.com/office/drawing/2016/SVG/main"/></a:ext></a:extLst>'
)


def document(page: blocks.Page, pictures: Sequence[Picture]) -> bytes:
    writer = _Writer(iter(pictures))
    writer.paragraph(page.title, "Title")
    writer.paragraph(page.subtitle, "Subtitle")
    writer.write(page.blocks, 1)
    writer.paragraph(page.colophon(), "Note")
    properties = writer.word.core_properties
    properties.title, properties.subject = (printable(text)[:255] for text in (page.title, page.subtitle))
    properties.author, properties.last_modified_by, properties.comments = "", "", BLANK
    properties.created = properties.modified = datetime.now(UTC)
    content = io.BytesIO()
    writer.word.save(content)
    return signed_archive(content.getvalue())


class _Writer:
    def __init__(self, pictures: Iterator[Picture]) -> None:
        self.word, self.pictures = _blank(), pictures
        self.figures, self.tables, self.appendices = count(1), count(1), iter(ascii_uppercase)

    def write(self, items: Sequence[blocks.Block], level: int) -> None:
        for block in filter(None, items):
            match block:
                case blocks.Answer():
                    self.answer(block)
                case blocks.KeyFigures():
                    tiles = format_rows(block.items, 3)[0]
                    rows = [[name, f"{value} {unit}".replace(" %", "%").strip()] for name, value, unit in tiles]
                    self.pairs(rows, bold=True)
                case blocks.Section() | blocks.Details():
                    self.heading(block.title, level)
                    self.write(block.blocks, level + 1)
                case blocks.Appendix():
                    letter = next(self.appendices)
                    self.heading(f"{tr('Appendix {letter}.', letter=letter)} {block.title}", level, letter == "A")
                    self.write(block.blocks, level + 1)
                case blocks.Paragraph():
                    self.paragraph(typeset(block.text))
                case blocks.Bullets():
                    self.bullets([typeset(item) for item in block.items])
                case blocks.Preformatted():
                    for place, line in enumerate(block.text.splitlines(), 1):
                        keep = "<w:keepNext/>" * (place < min(_FIRST_LINES, block.text.count("\n")))
                        self.add(_paragraph(_run(line or " ", verbatim=True), "Code", keep))
                case blocks.Table():
                    self.table(block)
                case blocks.Figure():
                    self.figure(block)
                case blocks.Warnings() if block.items:
                    self.heading(tr("Warnings"), level)
                    self.bullets(block.texts())
                case blocks.Provenance():
                    self.heading(tr("How this was made"), level)
                    self.pairs([[name, str(value)] for name, value in block.facts.items()])

    def paragraph(self, text: str, style: str = "Normal", before: str = "", run: str = "") -> None:
        """`style` is a style's id. `before` and `run` are further properties of the paragraph and of its text."""
        if text:
            self.add(_paragraph(_run(text, run), style, before))

    def add(self, xml: str) -> None:
        self.word.element.body[-1].addprevious(_element(xml))  # The body ends with the page's settings

    def heading(self, text: str, level: int, new_page: bool = False) -> None:
        self.paragraph(text, f"Heading{min(level, 3)}", "<w:pageBreakBefore/>" * new_page)

    def bullets(self, items: Sequence[str]) -> None:
        for item in items:
            self.paragraph(item, "ListBullet")

    def answer(self, answer: blocks.Answer) -> None:
        parts = [(answer.question, ""), (answer.text, "Finding"), (answer.cost, "Strong")]
        parts += [(text, "") for text in answer.details()]
        style = "Answer" if answer.good else "AdverseAnswer"
        for prose, emphasis in parts:
            run = f'<w:rStyle w:val="{emphasis}"/>' if emphasis else ""
            self.paragraph(typeset(prose), style, "<w:keepNext/>" * bool(emphasis and answer.detail), run)

    def caption(self, pattern: str, sequence: str, number: int, text: str, before: str = "") -> None:
        """The number is a field, so that Word renumbers it, and lists it among the captions of its own language."""
        start, _, end = pattern.partition("#")
        field = _field(f"SEQ {sequence} \\* ARABIC", str(number))
        self.add(_paragraph(_run(start) + field + _run(f"{end} {text}"), "Caption", before))

    def table(self, table: blocks.Table) -> None:
        number, headers = next(self.tables), [str(header) for header in table.headers]
        rows, numeric = format_rows(table.rows, len(headers), table.digits)
        self.caption(tr("Table {number}.", number="#"), tr("Table"), number, table.caption, "<w:keepNext/>")
        for index, part in enumerate(fitted(headers, rows, numeric, ROOM)):
            if index:
                self.paragraph(tr("Table {number}, continued", number=number), "Note", "<w:keepNext/>")
            lines = [_row(headers, part, numeric, header=True, keep=True)]
            for place, row in enumerate(rows):
                keep = (
                    bool(table.note)
                    if place == len(rows) - 1
                    else len(rows) <= _KEPT_TOGETHER or not 2 <= place < len(rows) - 3
                )
                lines.append(_row(row, part, numeric, keep=keep, highlight=place in table.highlight))
            self.add(_table(part, lines, header=True))
        self.paragraph(typeset(table.note) or " ", "Note")

    def pairs(self, rows: list[list[str]], bold: bool = False) -> None:
        """Names and their values, with no header."""
        if rows:
            (part,) = fitted(["", ""], rows, [False, bold], ROOM)
            lines = [_row(row, part, [False, bold], keep=row is not rows[-1], strong=bold) for row in rows]
            self.add(_table(part, lines, header=False))
            self.paragraph(" ", "Note")

    def figure(self, figure: blocks.Figure) -> None:
        picture = next(self.pictures)
        width, height = picture.size
        scale = min(ROOM / width, TALLEST / height)
        run = self.word.add_paragraph(style="Figure").add_run()
        png = picture.png or _notice(height / 72).png([LATIN])
        shape = run.add_picture(io.BytesIO(png), Pt(scale * width), Pt(scale * height))._inline
        shape.docPr.set("descr", printable(figure.caption))
        if not picture.png:
            package = self.word.part.package
            name = package.next_partname("/word/media/figure%d.svg")
            svg = PackagePart(name, "image/svg+xml", picture.svg.encode(errors="replace"), package)
            link = self.word.part.relate_to(svg, RELATIONSHIP_TYPE.IMAGE)
            extension = _SVG_EXTENSION.format(namespaces=nsdecls("a", "r"), part=link)
            shape.graphic.graphicData.pic.blipFill.blip.append(parse_xml(extension))
        self.caption(tr("Figure {number}.", number="#"), tr("Figure"), next(self.figures), figure.caption)


@drawing
def _notice(height: float) -> Any:
    """What a program that can't show SVG shows in its place. It is in English, for want of any other font."""
    figure, (axes,) = canvas(height=height)
    axes.set_axis_off()
    words = "This figure is SVG. Open it in Word 2019 or later,\nor make it again where a Chinese font is installed."
    axes.text(0.5, 0.5, words, ha="center", va="center")
    return figure


def _blank() -> Any:
    word = docx.Document()
    styles = word.styles.element
    for own in parse_xml(Path(__file__).with_name("styles.xml").read_bytes()):
        same = [each for each in styles.findall(own.tag) if each.get(qn("w:styleId")) == own.get(qn("w:styleId"))]
        styles.replace(same[0], own) if same else styles.append(own)
    for setting in word.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")  # Or Word opens it as a document of 2010
    section = word.sections[0]
    section.page_width, section.page_height = PAPER
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = MARGIN
    for run in list(_element(_paragraph(_field("PAGE", "1"), "Footer")).findall(qn("w:r"))):
        section.footer.paragraphs[0]._p.append(run)
    return word


def _element(xml: str) -> Any:
    return parse_xml(f"<w:body {nsdecls('w')}>{xml}</w:body>")[0]


def _paragraph(runs: str, style: str, properties: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{runs}</w:p>'


def _run(text: str, properties: str = "", verbatim: bool = False) -> str:
    text = text if verbatim else with_powers(text)
    lines = (
        "<w:noBreakHyphen/>".join(
            f'<w:t xml:space="preserve">{escape(printable(part))}</w:t>'
            for part in ([line] if verbatim else _MINUS.split(line))
        )
        for line in text.split("\n")
    )
    hint = '<w:rFonts w:hint="eastAsia"/>' * (is_chinese() and "“" in text)  # Or the quotes are set as Latin ones
    return f"<w:r><w:rPr>{properties}{hint}</w:rPr>{'<w:br/>'.join(lines)}</w:r>"


def _field(instruction: str, shown: str) -> str:
    begin, separate, end = (f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end"))
    code = f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'
    return f"{begin}{code}{separate}{_run(shown)}{end}"


def _table(part: Part, rows: list[str], header: bool) -> str:
    grid = "".join(f'<w:gridCol w:w="{round(20 * width)}"/>' for width in part.widths)
    properties = (
        f'<w:tblStyle w:val="ReportTable"/><w:tblW w:w="{round(20 * sum(part.widths))}" w:type="dxa"/>'
        '<w:jc w:val="center"/>'
        f'<w:tblLayout w:type="fixed"/><w:tblLook w:val="{"0620" if header else "0600"}" w:firstRow="{header:d}"/>'
    )
    return f"<w:tbl><w:tblPr>{properties}</w:tblPr><w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"


def _row(
    texts: Sequence[str],
    part: Part,
    numeric: Sequence[bool],
    *,
    keep: bool,
    header: bool = False,
    highlight: bool = False,
    strong: bool = False,
) -> str:
    """With `keep`, it stays on the page of what follows. With `strong`, its numbers are bold."""
    style = "TableText" if part.size == SIZES[0] else "SmallTableText"
    shade = '<w:shd w:val="clear" w:color="auto" w:fill="E9F3FA"/>' * highlight
    cells = []
    for column, width in zip(part.columns, part.widths, strict=True):
        run = _run(texts[column], '<w:rStyle w:val="Strong"/>' * (highlight or (strong and numeric[column])))
        indent = f'<w:ind w:left="{20 * INDENT}"/>' * is_indented(numeric, column)
        text = _paragraph(run, style, "<w:keepNext/>" * keep + indent + '<w:jc w:val="right"/>' * numeric[column])
        cells.append(f'<w:tc><w:tcPr><w:tcW w:w="{round(20 * width)}" w:type="dxa"/>{shade}</w:tcPr>{text}</w:tc>')
    return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * header}</w:trPr>{''.join(cells)}</w:tr>"
