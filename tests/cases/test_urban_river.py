"""The guide to the black and odorous river, followed to the letter."""

import re
import shlex

import pandas as pd
import pytest

import wasp1d
from wasp1d.case.bundled import FOLDER

GUIDE = (FOLDER / "urban-river" / "README.md").read_text(encoding="utf-8")


def test_it_is_read_without_a_warning():
    assert not wasp1d.check("urban-river").warnings


def test_the_guide(command):
    printed = ""
    for kind, body in re.findall(r"```(\w+)\n(.*?)```", GUIDE, re.DOTALL):
        for line in body.splitlines():
            if kind == "sh":
                arguments = shlex.split(line)[1:]
                status, printed, notes = command(*arguments, *["--no-grid-check"] * (arguments[0] in ("run", "aerate")))
                assert status == 0 and "warning" not in notes, notes
            else:
                assert line == "..." or line in " ".join(printed.split())

    fitted = pd.read_csv("fitted/parameters.csv", index_col=0)
    assert ((fitted["low"] < [0.3, 3.5, 0.25]) & (fitted["high"] > [0.3, 3.5, 0.25])).all()
    mixes = pd.read_csv("mix/comparison.csv", index_col="scenario")
    rows = re.findall(r"^\| (.*?) \| ([\d.]+) \| (yes|no).* \| (met|missed) \|", GUIDE, re.MULTILINE)
    assert len(rows) == len(mixes) - 1
    for name, cost, met, verdict in rows:
        assert mixes.loc[name, "yearly_cost"] / 1e6 == pytest.approx(float(cost), abs=0.06)
        assert mixes.loc[name, "meets_limits"] == (met == "yes")
        assert mixes.loc[name, "meets_class"] == (verdict == "met")
