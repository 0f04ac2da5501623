"""The names above a profile, whole and apart: in a row with leaders, or as numbers with a key below the figure."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D, ScaledTranslation, blended_transform_factory

from wasp1d.reporting.common.figures import GREY
from wasp1d.reporting.common.labels import width, words_of, wrapped

SIZE = 8  # points
LETTERS = 92  # of that size, along the narrowest axes: those of a map, beside its colour bar
KEY_LETTERS = 116  # along the whole figure
MOST_LINES = 3  # of one name
GAP = 2  # letters between names
# Points above the axes
REACHES, SYMBOLS, LEADERS, NAMES = 3, 18, 22, 32
LINE = 1.25 * SIZE


def above(axes: Any) -> Any:
    """The transform from a distance, and points above the top of the axes."""
    upwards = Affine2D().scale(1 / 72) + axes.figure.dpi_scale_trans + ScaledTranslation(0, 1, axes.transAxes)
    return blended_transform_factory(axes.transData, upwards)


def write_names(axes: Any, reaches: Sequence[tuple[str, float, float]], points: Sequence[tuple[str, float]]) -> None:
    """A reach's name stands over it where it fits, and otherwise among those of the points."""
    (start, end), figure = axes.get_xlim(), axes.figure
    letter, style = (end - start) / LETTERS, {"transform": above(axes), "ha": "center", "va": "bottom", "size": SIZE}
    places = [(at, name, LEADERS) for name, at in points]
    for name, first, last in reaches:
        if (width(name) + 1) * letter <= last - first:
            axes.text((first + last) / 2, REACHES, name, **style)
        else:
            places.append(((first + last) / 2, name, REACHES))
    ends = sorted({end for _, *both in reaches for end in both})
    _lines(axes, np.array([[end, end] for end in ends]), np.array([[0, REACHES + SIZE]] * len(ends)))
    height = float(LEADERS)
    if places:
        at, names, feet = zip(*sorted(places, key=lambda place: place[0]), strict=True)
        texts, owners, key = _in_a_row(names), np.arange(len(names)), ""
        if texts is None:
            texts, owners = _numbers((np.array(at) - start) / (end - start))
            key = _key(names)
            figure.supxlabel(key, x=0.01, ha="left", multialignment="left", size=SIZE)
        wanted = np.bincount(owners, at) / np.bincount(owners)
        middles = _apart(wanted, letter * np.array([width_of(text) + GAP for text in texts]), start, end)
        for middle, text in zip(middles, texts, strict=True):
            axes.text(middle, NAMES, text, **style)
        heights = np.array([[foot, LEADERS, NAMES - 1] for foot in feet])
        _lines(axes, np.column_stack([at, at, middles[owners]]), heights)
        height = NAMES + LINE * (max(text.count("\n") for text in texts) + 1 + len(key.splitlines()))
    figure.set_figheight(figure.get_figheight() + height / 72)


def _lines(axes: Any, x: np.ndarray, y: np.ndarray) -> None:
    """One for each row, as a single artist."""
    if len(x):
        x, y = (np.column_stack([each, np.full(len(each), np.nan)]).ravel() for each in (x, y))
        axes.add_artist(Line2D(x, y, color=GREY, linewidth=0.5, transform=above(axes), clip_on=False))


def width_of(text: str) -> int:
    """Of its longest line."""
    return max(map(width, text.split("\n")))


def _in_a_row(names: Sequence[str]) -> list[str] | None:
    """On as few lines as will fit, with no word broken."""
    for room in range(min(max(map(width, names)), LETTERS - GAP), 0, -1):
        texts = [wrapped(name, max(room, *map(width, words_of(name)))) for name in names]
        if any(text.count("\n") >= MOST_LINES for text in texts):
            break
        if sum(width_of(text) + GAP for text in texts) <= LETTERS:
            return texts
    return None


def _numbers(shares: np.ndarray) -> tuple[list[str], np.ndarray]:
    """The labels, and which of them each place has. Where single numbers have no room, neighbours share a range."""
    digits = len(str(len(shares)))
    if len(shares) * (digits + GAP) <= LETTERS:
        groups = np.arange(len(shares))
    else:
        count = LETTERS // (2 * digits + 1 + GAP)
        groups = np.unique(np.minimum((shares * count).astype(int), count - 1), return_inverse=True)[1]
    members = [[index + 1 for index, _ in group] for _, group in groupby(enumerate(groups), lambda pair: pair[1])]
    return [f"{each[0]}–{each[-1]}" if len(each) > 1 else str(each[0]) for each in members], groups


def _key(names: Sequence[str]) -> str:
    lines = [""]
    for entry in (f"{number}. {name}" for number, name in enumerate(names, 1)):
        if lines[-1] and width(lines[-1] + entry) > KEY_LETTERS:
            lines.append("")
        lines[-1] += f"{wrapped(entry, KEY_LETTERS)};  "
    return "\n".join(line.rstrip() for line in lines).removesuffix(";")


def _apart(wanted: np.ndarray, widths: np.ndarray, start: float, end: float) -> np.ndarray:
    """Centres near those wanted, for labels that must not overlap: midway between pushing them right and left."""
    offsets = np.cumsum(widths) - widths / 2
    slack = wanted - offsets
    pushed = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    return np.asarray(offsets + np.clip(pushed, start, max(end - widths.sum(), start)))
