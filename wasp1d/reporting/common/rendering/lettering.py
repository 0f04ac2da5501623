"""The room that text takes, worked out without a font for Chinese, which the machine may lack."""

import re
from functools import cache
from typing import Any

from wasp1d.reporting.common.labels import width

LATIN = "DejaVu Sans"  # comes with matplotlib, and is wider than the fonts in which a browser or Word sets the text
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def text_width(text: str, latin: float = 1.0) -> float:
    """In ems. `latin` is the width of another font's letters as a share of those of LATIN."""
    return sum(1.0 if (ems := _advance(char)) is None else latin * ems for char in text)


def printable(text: str) -> str:
    """With a space for each character that XML forbids."""
    return _NOT_IN_XML.sub(" ", text)


@cache
def _advance(char: str) -> float | None:
    """None for a square character, and for one that the font lacks."""
    font = _font()
    if width(char) == 2 or not font.get_char_index(ord(char)):
        return None
    return float(font.load_char(ord(char)).linearHoriAdvance) / 2**16 / 100


@cache
def _font() -> Any:
    from matplotlib import get_data_path
    from matplotlib.ft2font import FT2Font

    font = FT2Font(f"{get_data_path()}/fonts/ttf/DejaVuSans.ttf")
    font.set_size(100, 72)
    return font
