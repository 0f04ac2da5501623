"""An axis as one artist.

Matplotlib makes five artists for each tick, and finds and measures them anew about 25 times for each figure, which is
most of the time that a report takes. A `Scale` finds its ticks once, and draws them all with the first tick's artists.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, NullLocator
from matplotlib.transforms import Bbox

_LEAST_GAP = 4  # points, between two labels


def use_scales(figure: Figure, renderer: Any) -> None:
    """In place of each axis that has no minor ticks. The titles of panels in one column are aligned."""
    columns: dict[object, list[Scale]] = {}
    for axes in (axes for axes in figure.axes if axes.axison):
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_visible() and isinstance(axis.get_minor_locator(), NullLocator):
                scale = Scale(axis, renderer)
                axis.set_visible(False)
                axes.add_artist(scale).set_clip_on(False)
                if axis is axes.yaxis and (place := axes.get_subplotspec()) and axis.label.get_text():
                    columns.setdefault((place.get_gridspec(), place.colspan.start, scale.side), []).append(scale)
    for scales in columns.values():
        deepest = max(scale.title_offset for scale in scales)
        for scale in scales:
            scale.title_offset = deepest


class Scale(Artist):
    """Lengths are in points. Side 0 is the left or the bottom, and side 1 the right or the top."""

    def __init__(self, axis: Any, renderer: Any) -> None:
        super().__init__()
        self.set_zorder(axis.get_zorder())
        self._axis, self._along = axis, "xy".index(axis.axis_name)
        low, high = sorted(axis.get_view_interval())
        places = np.asarray(axis.get_majorticklocs(), dtype=float)
        inside = np.flatnonzero(np.abs(places - (low + high) / 2) <= (high - low) * (0.5 + 1e-9))
        self._is_fixed = isinstance(axis.get_major_locator(), FixedLocator)
        formatter, self._places = axis.get_major_formatter(), places[inside]
        words = formatter.format_ticks(places if self._is_fixed else self._places)
        self._words = [words[index] for index in inside] if self._is_fixed else words
        # Where a figure has named its ticks, each may have a look of its own.
        ticks = axis.get_major_ticks(len(places) if self._is_fixed else 1)
        self._ticks = [ticks[index * self._is_fixed] for index in inside]
        self.side = int(axis.get_label_position() in ("right", "top"))
        self._boxes = [self._box(label, place, side, renderer) for label, place, side in self._labels()]
        self.title_offset = self._depth(self.side) + axis.labelpad

    def get_window_extent(self, renderer: Any = None) -> Bbox:
        """As in matplotlib's own layout, the title's length does not count."""
        corners = np.array(self._axis.axes.bbox.get_points())
        ends = [self._pixels(place) + box[:, self._along] for place, _, box in self._boxes]
        corners[:, self._along] = np.min([*ends, corners[:, self._along]]), np.max([*ends, corners[:, self._along]])
        depths = [self._depth(side) for side in (0, 1)]
        if self._axis.label.get_text() and self._axis.label.get_visible():
            depths[self.side] = self.title_offset + self._title().get_window_extent(renderer).size[1 - self._along]
        corners[:, 1 - self._along] += -depths[0], depths[1]
        return Bbox(corners)

    def draw(self, renderer: Any) -> None:
        if self._ticks:
            first, count = self._ticks[0], len(self._places)
            self._line(first.gridline, np.repeat(self._places, 3), [0, 1, np.nan] * count, renderer)
            for side, line in enumerate((first.tick1line, first.tick2line)):
                self._line(line, self._places, [side] * count, renderer)
        self._thin_out(renderer)
        for label, _, _ in self._labels():
            label.draw(renderer)
        self._title().draw(renderer)

    def _labels(self) -> Iterator[tuple[Text, float, int]]:
        for tick, place, words in zip(self._ticks, self._places, self._words, strict=True):
            for side, label in enumerate((tick.label1, tick.label2)):
                if label.get_visible() and words:
                    label.set_text(words)
                    (label.set_x, label.set_y)[self._along](place)
                    yield label, place, side

    def _box(self, label: Text, place: float, side: int, renderer: Any) -> tuple[float, int, np.ndarray]:
        """With its corners counted from where the tick meets the frame, since the layout moves that."""
        origin = np.array(self._axis.axes.bbox.get_points()[side])
        origin[self._along] = self._pixels(place)
        return place, side, (label.get_window_extent(renderer).get_points() - origin) / self._point

    def _thin_out(self, renderer: Any) -> None:
        """Where labels would touch, only every second or third tick has one. Names always stay."""
        if self._is_fixed or self._along or len({side for _, side, _ in self._boxes}) > 1:
            return
        for step in range(2, len(self._places) + 1):
            spans = sorted(tuple(self._pixels(place) + self._point * box[:, 0]) for place, _, box in self._boxes)
            if all(after[0] - before[1] >= _LEAST_GAP * self._point for before, after in pairwise(spans)):
                return
            self._words = [""] * len(self._places)
            self._words[::step] = self._axis.get_major_formatter().format_ticks(self._places[::step])
            self._boxes = [self._box(label, place, side, renderer) for label, place, side in self._labels()]

    def _depth(self, side: int) -> float:
        """How far the labels reach out from the frame."""
        return max([0.0, *(box[side, 1 - self._along] * (2 * side - 1) for _, own, box in self._boxes if own == side)])

    def _title(self) -> Text:
        title: Text = self._axis.label
        edge = self._axis.axes.bbox.get_points()[self.side, 1 - self._along]
        (title.set_y, title.set_x)[self._along](edge + (2 * self.side - 1) * self.title_offset * self._point)
        return title

    def _line(self, line: Any, along: Any, across: Any, renderer: Any) -> None:
        line.set_data(*(along, across)[:: -1 if self._along else 1])
        line.draw(renderer)

    def _pixels(self, place: float) -> float:
        axes = self._axis.axes
        share = (axes.transScale + axes.transLimits).transform((place, place))[self._along]
        return float(axes.bbox.get_points()[0, self._along] + share * axes.bbox.size[self._along])

    @property
    def _point(self) -> float:
        """In pixels. A figure is laid out at 1, and may be drawn at more."""
        return float(self._axis.axes.figure.dpi) / 72
