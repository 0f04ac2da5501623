"""The fonts of this machine that can draw a figure's text."""

import re
import sys
from collections.abc import Sequence
from contextlib import suppress

from matplotlib import font_manager

from wasp1d.reporting.common.rendering.lettering import LATIN
from wasp1d.wording import tr

# For simplified Chinese: those of Windows, macOS and Linux, with the sans-serif ones first. Any other comes after.
_PREFERRED = (
    *("Microsoft YaHei", "DengXian", "SimHei"),
    *("PingFang SC", "Hiragino Sans GB", "Heiti SC", "STHeiti"),
    *("Noto Sans CJK SC", "Noto Sans SC", "Source Han Sans SC", "Source Han Sans CN"),
    *("WenQuanYi Micro Hei", "WenQuanYi Zen Hei", "Droid Sans Fallback"),
    *("SimSun", "Songti SC", "Arial Unicode MS", "Noto Sans CJK JP"),
)


def fonts_for(text: str) -> tuple[list[str], str]:
    """The families that between them draw this text, and the characters that no font of the machine has."""
    wanted = {char for char in text if char.isprintable() and not char.isspace()}
    families, missing = _cover(wanted, _PREFERRED)
    if missing:
        _add_new_fonts()
        # A "last resort" font has a box for every character.
        others = {
            font.name for font in font_manager.fontManager.ttflist if not re.search("(?i)last ?resort", font.name)
        }
        families, missing = _cover(wanted, [*_PREFERRED, *sorted(others)])
    return families, "".join(char for char in dict.fromkeys(text) if char in missing)


def what_to_install() -> str:
    if sys.platform == "win32":
        return tr('For Chinese, add "Chinese (Simplified) Supplemental Fonts" under Settings, Optional features.')
    return tr("For Chinese, install Noto Sans CJK: `apt install fonts-noto-cjk`, or copy the font into ~/.fonts.")


def _cover(wanted: set[str], candidates: Sequence[str]) -> tuple[list[str], set[str]]:
    families, missing = [LATIN], wanted - _characters(LATIN)
    for family in candidates:
        if missing and (found := missing & _characters(family)):
            families.append(family)
            missing -= found
    return families, missing


def _characters(family: str) -> set[str]:
    if not (faces := [font for font in font_manager.fontManager.ttflist if font.name == family]):
        return set()
    face = min(faces, key=lambda font: (font.style != "normal", font.weight != 400))
    try:
        return set(map(chr, font_manager.get_font(face.fname).get_charmap()))
    except (OSError, RuntimeError, ValueError):  # removed since it was listed, or in a form that can't be read
        return set()


def _add_new_fonts() -> None:
    """Matplotlib lists the fonts once, on its first use, and so lacks any that were installed later."""
    known = {font.fname for font in font_manager.fontManager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - known):
        with suppress(OSError, RuntimeError, ValueError):
            font_manager.fontManager.addfont(path)
