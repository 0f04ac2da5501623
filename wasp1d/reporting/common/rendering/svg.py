"""SVG whose text stays text, and is measured without the fonts in which it will be shown."""

import io
import re
from typing import Any

from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
from matplotlib.figure import Figure

from wasp1d.reporting.common.rendering.lettering import LATIN, printable, text_width

# For the viewer to choose from: those of Windows, macOS and Linux.
FONTS = "Arial, Helvetica, 'Microsoft YaHei', 'PingFang SC', 'Noto Sans CJK SC', sans-serif"
IMAGE_DPI = 160  # of the parts that are too dense to draw as shapes
_ASCENT, _DESCENT, _BOLD = 0.76, 0.21, 1.13  # of LATIN: in ems, and as a share of the regular width


class Canvas(FigureCanvasSVG):
    def get_renderer(self) -> RendererSVG:
        """For measuring."""
        if not hasattr(self, "_measuring"):
            self._measuring = _Renderer(self.figure, io.StringIO())
        return self._measuring


def as_svg(figure: Figure) -> str:
    """Without the prologue and the style element, which have no place inside a web page."""
    text = io.StringIO()
    width, height = figure.get_size_inches()
    renderer: Any = MixedModeRenderer(figure, width, height, IMAGE_DPI, _Renderer(figure, text))
    figure.draw(renderer)
    renderer.finalize()
    svg = re.sub(r"<style.*?</style>", "", text.getvalue(), count=1)
    svg = re.sub(r"<text [^>]+>", lambda tag: tag[0].replace(f"'{LATIN}'", FONTS), svg)
    return printable(f'<svg stroke-linejoin="round" {svg.partition("<svg ")[2]}')


class _Renderer(RendererSVG):
    def __init__(self, figure: Figure, text: io.StringIO) -> None:
        metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        width, height = 72 * figure.get_size_inches()
        super().__init__(width, height, text, image_dpi=IMAGE_DPI, metadata=metadata)

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> tuple[float, float, float]:
        size, latin = prop.get_size_in_points(), _BOLD if prop.get_weight() == "bold" else 1
        return size * text_width(s, latin), size * (_ASCENT + _DESCENT), size * _DESCENT
