"""The house style of figures, and their conversion to SVG, whose text the viewer draws, and to PNG."""

import io
import logging
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial, wraps
from typing import Any, ParamSpec

import matplotlib
import numpy as np
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.text import Text

from wasp1d.language import current_language
from wasp1d.reporting.common.labels import with_powers
from wasp1d.reporting.common.rendering.lettering import LATIN, text_width
from wasp1d.reporting.common.rendering.scales import use_scales
from wasp1d.reporting.common.rendering.svg import Canvas, as_svg
from wasp1d.reporting.common.rendering.ticks import set_formats

# Okabe and Ito's palette, whose colours stay apart in every common kind of colour blindness.
COLOURS = BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
INK, GREY = "#1d2833", "#7b8794"
DASHES = ("-", "--", ":", "-.")

WIDTH = 7.4  # inches
PRINT_DPI = 300
DENSE = 2000  # marks, beyond which a picture is smaller than shapes

_STYLE: dict[str, Any] = {
    "axes.prop_cycle": cycler(linestyle=DASHES) * cycler(color=COLOURS),
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.7,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "figure.labelsize": 9,
    "font.size": 9,
    "grid.color": "#e6ebef",
    "grid.linewidth": 0.6,
    "image.cmap": "viridis",
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "lines.markersize": 4,
    "svg.fonttype": "none",  # Text stays text, so Chinese needs no font here
    "svg.hashsalt": "wasp1d",
    "text.color": INK,
    "text.parse_math": False,
    "xtick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.color": GREY,
    "ytick.labelcolor": INK,
}

_NO_STYLE = ("backend", "interactive")
_LEGEND_MARK = 3.8  # ems: a legend's mark and the gaps beside it
_UNLABELLED = re.compile(r"(_(child|container|line|collection)\d+|_nolegend_)?")
# Many fonts for Chinese have only one weight, which does for bold text too.
logging.getLogger("matplotlib.font_manager").addFilter(lambda record: "font weight" not in record.getMessage())

Arguments = ParamSpec("Arguments")


@dataclass(frozen=True)
class Drawing:
    """A figure that is drawn when a report is written, in the form which that report needs."""

    draw: Callable[[], Figure]
    _svgs: dict[str, str] = field(default_factory=dict, compare=False, repr=False)  # by language

    def svg(self) -> str:
        """Its text stays text."""
        if current_language() not in self._svgs:
            with self._finished([LATIN]) as figure:
                self._svgs[current_language()] = as_svg(figure)
        return self._svgs[current_language()]

    def png(self, fonts: Sequence[str]) -> bytes:
        """Each character is drawn in the first of these families that has it."""
        content = io.BytesIO()
        with self._finished(fonts) as figure:
            figure.savefig(content, format="png", dpi=PRINT_DPI)
        return content.getvalue()

    @contextmanager
    def _finished(self, fonts: Sequence[str]) -> Iterator[Figure]:
        with matplotlib.rc_context(_settings() | {"font.family": fonts}):
            figure = self.draw()
            _finish(figure)
            yield figure


def drawing(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Drawing]:
    """Make a function that returns a matplotlib Figure draw later, and in the house style."""

    @wraps(draw)
    def later(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Drawing:
        return Drawing(partial(draw, *args, **kwargs))

    return later


def canvas(rows: int = 1, columns: int = 1, height: float | None = None, **sharing: Any) -> tuple[Figure, list[Any]]:
    """A figure as wide as the page, and a flat list of its axes. `height` is in inches."""
    figure = Figure(figsize=(WIDTH, height or 1.1 + 1.8 * rows), dpi=72, layout="constrained")
    Canvas(figure)
    return figure, list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)


def draw_map(axes: Any, x: np.ndarray, y: np.ndarray, values: np.ndarray, **scale: Any) -> Any:
    """Cells between these edges, of which `y` may be times. As one image they are drawn far sooner than as a mesh."""
    axes.yaxis.update_units(y)
    return axes.pcolorfast(x, axes.convert_yunits(y), values, **scale)


def name_rows(axes: Any, names: Sequence[str], panels: int = 1) -> None:
    """Name the rows 0, 1, 2 and so on from the top, and add their height to a figure with so many rows of panels."""
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.4, -0.6)
    for panel in axes.get_shared_y_axes().get_siblings(axes):
        panel.tick_params("y", labelsize=8, gridOn=False)
    lines = max((name.count("\n") + 1 for name in names), default=1)
    axes.figure.set_figheight(axes.figure.get_figheight() + panels * len(names) * (0.13 + 0.135 * lines))


def legend(figure: Figure) -> None:
    """One legend above all the axes, with each label once. Unlike matplotlib's, it keeps labels that start with "_"."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        artists: list[Any] = [*axes.lines, *axes.collections, *axes.patches, *axes.containers]
        for artist in artists:
            if not _UNLABELLED.fullmatch(name := str(artist.get_label() or "")):
                entries.setdefault(name, artist)
    if not entries:
        return
    ems = [text_width(name) + _LEGEND_MARK for name in entries]
    room = 72 * figure.get_figwidth() / _STYLE["font.size"]
    fitting = (n for n in range(len(ems), 1, -1) if sum(map(max, np.array_split(ems, n))) <= room)
    columns = next(fitting, 1)
    box = figure.legend(entries.values(), ["x"] * len(entries), loc="outside upper left", ncols=columns)
    for text, name in zip(box.get_texts(), entries, strict=True):
        text.set_text(name)
    figure.set_figheight(figure.get_figheight() + 0.19 * -(-len(entries) // columns))


def _settings() -> dict[Any, Any]:
    """The house style, and matplotlib's default wherever a program or a user's file has changed that."""
    now, defaults = matplotlib.rcParams, matplotlib.rcParamsDefault
    changed = {name: defaults[name] for name in defaults if name not in _NO_STYLE and now[name] != defaults[name]}
    return changed | _STYLE


def _finish(figure: Figure) -> None:
    texts = [*figure.texts, *(text for box in figure.legends for text in box.get_texts())]
    for axes in figure.axes:
        texts += [axes.xaxis.label, axes.yaxis.label, *(each for each in axes.get_children() if isinstance(each, Text))]
        _rasterise_dense(axes)
        set_formats(axes.xaxis)
        set_formats(axes.yaxis)
    for text in texts:
        text.set_text(with_powers(text.get_text()))
    use_scales(figure, figure.canvas.get_renderer())  # type: ignore[attr-defined]
    if layout := figure.get_layout_engine():  # Left to savefig, laying out would draw the whole figure a second time
        layout.execute(figure)
        figure.set_layout_engine(None)


def _rasterise_dense(axes: Any) -> None:
    for marks in axes.collections:
        if isinstance(marks, QuadMesh) or max(len(marks.get_offsets()), len(marks.get_paths())) > DENSE:
            marks.set_rasterized(True)
    for line in axes.lines:
        if line.get_marker() not in ("None", "") and len(line.get_xydata()) > DENSE:
            line.set_rasterized(True)
