"""A report's figures as PNG and SVG, for files of their own and for the Word document."""

import html
import logging
import re
from dataclasses import dataclass
from pathlib import Path

from wasp1d.reporting.common.blocks import Page
from wasp1d.reporting.office.checksum import signed_png, signed_svg
from wasp1d.reporting.office.fonts import fonts_for, what_to_install
from wasp1d.wording import tr

_log = logging.getLogger(__name__)
_PROLOGUE = '<?xml version="1.0" encoding="utf-8"?>\n'


@dataclass(frozen=True)
class Picture:
    """`png` is None where the machine has no font for the text. An SVG's text is drawn by whatever shows it."""

    svg: str
    png: bytes | None

    @property
    def size(self) -> tuple[float, float]:
        """The width and the height, in points."""
        width, height = re.findall(r'(?:width|height)="([\d.]+)pt"', self.svg)[:2]
        return float(width), float(height)


def pictures_of(page: Page) -> list[Picture]:
    """In the order of their numbers. Every figure gets the same fonts."""
    drawings = [figure.drawing for figure in page.figures()]
    texts = [html.unescape("".join(re.findall(r">([^<]*)</text>", each.svg()))) for each in drawings]
    families, missing = fonts_for("".join(texts))
    lacking = [number for number, text in enumerate(texts, 1) if set(text) & set(missing)]
    if lacking:
        sentence = tr(
            "no font on this machine has {characters:name}, so {numbers:list} among the figures can be had only as "
            "SVG, which Word shows from its 2019 version on. {advice}",
            characters=missing[:6],
            numbers=lacking,
            advice=what_to_install(),
        )
        _log.warning("%s", sentence)
    return [
        Picture(_PROLOGUE + each.svg(), None if number in lacking else each.png(families))
        for number, each in enumerate(drawings, 1)
    ]


def write_pictures(pictures: list[Picture], folder: Path) -> list[str]:
    """Returns the names of the files."""
    contents = {}
    for number, picture in enumerate(pictures, 1):
        contents[f"figure-{number:02}.svg"] = signed_svg(picture.svg)
        if picture.png:
            contents[f"figure-{number:02}.png"] = signed_png(picture.png)
    folder.mkdir(exist_ok=True)
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    return list(contents)
