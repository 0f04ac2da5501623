"""Invented cross-sections, and their areas cut a segment at a time."""

from itertools import pairwise

import numpy as np

NATURAL = [0, 3, 7, 10, 13, 17, 21, 24, 29, 36, 40], [19, 16.4, 15.6, 13.9, 13.2, 13, 13.5, 14.7, 15.2, 16.5, 19]
COMPOUND = [0, 0, 50, 52, 62, 64, 114, 114], [5, 2, 2, 0, 0, 2, 2, 5]


def cut(offsets, levels, level):
    """Area, width and perimeter under a level, a segment at a time."""
    total = np.zeros(3)
    for (x0, z0), (x1, z1) in pairwise(zip(offsets, levels, strict=True)):
        deep, shallow = level - min(z0, z1), level - max(z0, z1)
        if deep > 0:
            wet = 1.0 if shallow >= 0 else deep / (deep - shallow)
            total += wet * np.array([(x1 - x0) * (deep + max(shallow, 0)) / 2, x1 - x0, np.hypot(x1 - x0, z1 - z0)])
    return total


def conveyance(shape, level, cuts=(), n=(0.03,) * 3):
    ends = [0, *cuts, len(shape[0]) - 1]
    parts = [cut(shape[0][a : b + 1], shape[1][a : b + 1], level) for a, b in pairwise(ends)]
    return sum(a ** (5 / 3) / p ** (2 / 3) / each for (a, _, p), each in zip(parts, n, strict=False) if a)


def trapezoid(width, side_slope, bed, height=5.0):
    run = side_slope * height
    return [0, run, run + width, 2 * run + width], [bed + height, bed, bed, bed + height]


def survey_file(folder, sections):
    """The key `sections`, for offsets and levels by position."""
    rows = [f"{at},{x},{z}" for at, shape in sections.items() for x, z in zip(*shape, strict=True)]
    (folder / "survey.csv").write_text("\n".join(["at,offset,level", *rows]))
    return {"file": str(folder / "survey.csv")}
