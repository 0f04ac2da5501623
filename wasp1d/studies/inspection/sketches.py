"""Long profiles and cross-sections, in letters that any terminal shows."""

from collections.abc import Iterator

import numpy as np

from wasp1d.results.stops import Water
from wasp1d.river.surveyed.outline import Outline, Shape, ceiling

COLUMNS, ROWS = 64, 9  # of a long profile
SECTIONS, SECTION_COLUMNS, SECTION_ROWS = 3, 22, 5


def long_profile(river: str, outline: Outline, water: Water) -> Iterator[str]:
    length = float(np.asarray(water.cells["length"])[water.of(river)].sum())
    x = (np.arange(COLUMNS) + 0.5) * length / COLUMNS
    bed, bank = np.full((2, COLUMNS), np.nan)
    for each in (each for each in outline.beds if each.river == river):
        bed = np.fmax(bed, np.interp(x, each.at, each.bed, np.nan, np.nan))
        bank = np.fmax(bank, np.interp(x, each.at, each.bank, np.nan, np.nan)) if each.bank else bank
    low, _, high = water.along(river, water.level, x)
    if not np.isfinite(bed).any():
        return
    top = min(np.nanmax([bed, bank, high]), ceiling(np.nanmin(bed), np.nanmax([bed, high])))
    heights = np.linspace(top, np.nanmin(bed), ROWS)
    for height, row in zip(heights, _drawn(heights, bed, bank, low, high), strict=True):
        yield f"{height:8.2f} |{row}".rstrip()
    yield f"{'m':>8}  0{f'{length / 1000:.5g} km':>{COLUMNS - 1}}"


def sections(shapes: list[Shape], water: Water) -> Iterator[str]:
    """The first, the middle and the last, side by side."""
    chosen = np.unique(np.linspace(0, len(shapes) - 1, SECTIONS).round().astype(int)) if shapes else ()
    for parts in zip(*(_section(shapes[index], water) for index in chosen), strict=True):
        yield "   ".join(part.ljust(SECTION_COLUMNS) for part in parts).rstrip()


def _section(shape: Shape, water: Water) -> list[str]:
    low, _, high = water.along(shape.river, water.level, np.full(SECTION_COLUMNS, shape.at))
    offsets, levels = shape.near(high[0])[-2:]
    ground = np.interp(np.linspace(offsets[0], offsets[-1], SECTION_COLUMNS), offsets, levels)
    top = min(ground.max(), ceiling(min(levels), high[0]))
    rows = _drawn(np.linspace(top, min(levels), SECTION_ROWS), ground, np.nan * ground, low, high)
    size = f"{shape.offsets[-1] - shape.offsets[0]:.0f} x {max(shape.levels) - min(shape.levels):.1f} m"
    return [*rows, shape.name, size]


def _drawn(heights: np.ndarray, bed: np.ndarray, bank: np.ndarray, low: np.ndarray, high: np.ndarray) -> list[str]:
    """A row stands for the levels within half a row of its own."""
    half, rows = max(heights[0] - heights[1], 1e-6) / 2, heights[:, None]
    kinds = [bed >= rows - half, low >= rows - half, high >= rows - half, abs(bank - rows) <= half]
    return ["".join(row) for row in np.select(kinds, ["#", "~", ":", "-"], " ")]
