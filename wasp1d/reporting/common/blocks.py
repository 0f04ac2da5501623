"""A report is a list of plain blocks. One template turns it into a web page that works offline.

The same blocks make the Word document, the workbook and the figure files.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import count
from pathlib import Path
from string import ascii_uppercase
from typing import TYPE_CHECKING

from wasp1d.files import PathLike, whole_file
from wasp1d.language import current_language, is_chinese
from wasp1d.messages import Message, Prose, in_words
from wasp1d.reporting.common.labels import format_rows, typeset, with_powers
from wasp1d.version import VERSION
from wasp1d.wording import tr

if TYPE_CHECKING:
    import pandas as pd

    from wasp1d.reporting.common.figures import Drawing

MOST_FOLDED_ROWS = 30  # about two thirds of a printed page


@dataclass(frozen=True)
class Answer:
    """The top of a page, in this order: the question, the finding in a sentence, its cost and the details.

    `good=False` marks bad news. Long details are a list of paragraphs, each a list of sentences.
    """

    text: Prose
    detail: Prose | Sequence[list[Message]] = ""
    good: bool = True
    question: Prose = ""
    cost: Prose = ""

    def details(self) -> list[str]:
        """The paragraphs."""
        several = isinstance(self.detail, list) and all(isinstance(each, list) for each in self.detail)
        return [text for text in map(in_words, self.detail if several else [self.detail]) if text]  # type: ignore[arg-type]


@dataclass(frozen=True)
class KeyFigures:
    """A row of large numbers, each as (what it is, value, unit)."""

    items: Sequence[tuple[str, object, str]]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Details:
    """A section that stays folded until it is clicked. It is open in print."""

    title: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Appendix:
    """A section at the end, which is folded on the web and starts a new page in a document."""

    title: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Paragraph:
    text: Prose


@dataclass(frozen=True)
class Bullets:
    items: Sequence[object]


@dataclass(frozen=True)
class Preformatted:
    text: str


class Shown(str):
    """A cell's text, with the number or date that a workbook holds in its place: Shown("<1%", 0.004)."""

    value: float | date

    def __new__(cls, text: str, value: float | date) -> "Shown":
        cell = super().__new__(cls, text)
        cell.value = value
        return cell


@dataclass(frozen=True)
class Table:
    """Rows of text and numbers. A "\\n" in a header puts its unit on a second line. `highlight` counts rows from 0.

    The caption names the table, and its sheet in a workbook. The note stands below it, and says how to read it.
    """

    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    caption: str = ""
    digits: int = 3
    highlight: Sequence[int] = ()
    note: Prose = ""
    for_workbook: "Table | None" = None  # the same with one number in each cell, where these hold several

    @classmethod
    def of(
        cls,
        frame: "pd.DataFrame",
        headers: Mapping[str, str] | None = None,
        caption: str = "",
        digits: int = 3,
        highlight: Sequence[int] = (),
        note: Prose = "",
    ) -> "Table":
        """From a DataFrame. `headers` picks its columns and names them; those that it lacks are skipped."""
        headers = headers or {column: str(column) for column in frame}  # type: ignore[misc]
        columns = [column for column in headers if column in frame]
        rows = list(frame[columns].itertuples(index=False, name=None))
        return cls([headers[column] for column in columns], rows, caption, digits, highlight, note)


@dataclass(frozen=True)
class Figure:
    """What a `figures.drawing` function returns, with a caption that says what to see in it."""

    drawing: "Drawing"
    caption: str = ""


@dataclass(frozen=True)
class Warnings:
    """What the reader must see. With none, nothing shows."""

    items: Sequence[Message]

    def texts(self) -> list[str]:
        return list(dict.fromkeys(map(typeset, self.items)))


@dataclass(frozen=True)
class Provenance:
    """How the result was made: such as the command, and each input file with its hash."""

    facts: Mapping[str, object]


Block = (
    Answer
    | KeyFigures
    | Section
    | Details
    | Appendix
    | Paragraph
    | Bullets
    | Preformatted
    | Table
    | Figure
    | Warnings
    | Provenance
) | None  # None is skipped, so that a block can be conditional


@dataclass(frozen=True)
class Page:
    title: str
    blocks: Sequence[Block]
    subtitle: str = ""

    def tables(self) -> list[Table]:
        """In the order of their numbers."""
        return [block for block in walk(self.blocks) if isinstance(block, Table)]

    def figures(self) -> list[Figure]:
        """In the order of their numbers."""
        return [block for block in walk(self.blocks) if isinstance(block, Figure)]

    def draw_figures(self) -> None:
        """Ahead of `html`, which then finds them done."""
        for figure in self.figures():
            figure.drawing.svg()

    def colophon(self) -> str:
        made = tr("Made by wasp1d {version}.", version=VERSION)
        return in_words([made, tr("The Chinese text of this report is a machine translation.")][: 1 + is_chinese()])

    def html(self) -> str:
        """The whole page. All text is escaped; only a Figure's SVG goes in as it is."""
        import jinja2

        environment = jinja2.Environment(
            loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            finalize=lambda text: text if hasattr(text, "__html__") else with_powers(str(text)),
        )
        return environment.get_template("page.html").render(
            page=self,
            version=VERSION,
            language=current_language(),
            tr=tr,
            figure_numbers=count(1),
            table_numbers=count(1),
            appendix_letters=iter(ascii_uppercase),
            format_rows=format_rows,
            own_ids=_own_ids,
            typeset=typeset,
        )

    def write(self, path: PathLike) -> None:
        html = self.html()
        with whole_file(path, is_page) as temporary:
            temporary.write_text(html, encoding="utf-8", errors="replace", newline="\n")


def walk(blocks: Sequence[Block]) -> Iterator[Block]:
    """Every block in reading order, with those inside sections."""
    for block in filter(None, blocks):
        yield block
        if isinstance(block, Section | Details | Appendix):
            yield from walk(block.blocks)


def with_long_tables_last(page: Page) -> Page:
    """Tables that are folded on the web would fill pages of a document's body, so long ones become an appendix."""
    moved: list[Table] = []

    def kept(block: Block) -> Block:
        if isinstance(block, Section):
            return replace(block, blocks=[kept(each) for each in block.blocks])
        tables = [each for each in block.blocks if isinstance(each, Table)] if isinstance(block, Details) else []
        if sum(len(table.rows) for table in tables) <= MOST_FOLDED_ROWS or len(tables) < len(list(walk([block]))) - 1:
            return block
        moved.extend(tables)
        return Paragraph(tr("The last appendix has {captions:names|3}.", captions=[each.caption for each in tables]))

    blocks = [kept(block) for block in page.blocks]
    return replace(page, blocks=[*blocks, Appendix(tr("Long tables"), moved)]) if moved else page


def column_groups(widths: Sequence[float], room: float) -> Iterator[list[int]]:
    """The columns that fit side by side. Those that do not continue below, with the first column repeated."""
    group = [0, 1][: len(widths)]
    for column in range(2, len(widths)):
        if sum(widths[each] for each in (*group, column)) > room:
            yield group
            group = [0]
        group.append(column)
    yield group


def is_page(path: Path) -> bool:
    """Whether a file is one of our pages, by its last lines: release 1 wrote the footer, in English, and no comment."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 200, 0))
        return bool(re.search(rb"(<footer>|<!-- )Made by wasp1d ", file.read()))


def _own_ids(svg: str, figure_number: int) -> str:
    """Renumber a figure's ids: all the figures of a page share one namespace."""
    numbers: dict[str, int] = {}

    def renumber(match: re.Match[str]) -> str:
        return f"{match[1]}f{figure_number}-{numbers.setdefault(match[2], len(numbers))}"

    return re.sub(r"<[^>]+>", lambda tag: re.sub(r'( id="|href="#|url\(#)([^")]+)', renumber, tag[0]), svg)
