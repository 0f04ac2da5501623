"""`fit conversion`: a straight line that turns one measurement into another, such as TOC into COD."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from wasp1d.errors import InputError
from wasp1d.estimate.experiment import Experiment
from wasp1d.estimate.regression import fit_line
from wasp1d.estimate.result import Fit
from wasp1d.messages import Message
from wasp1d.tables.columns.vocabulary import is_label, meaning_of
from wasp1d.wording import tr

_EXTRAPOLATION = 0.25  # How far beyond the paired readings the line is trusted, as a share of their range
MOST_SAID = 3  # values that were asked for; more stand only in the table


def conversion(
    source: Experiment,
    *,
    measured: str | None = None,
    wanted: str | None = None,
    value: float | Sequence[float] | None = None,
) -> Fit:
    """Fit measured = a + b wanted as a calibration line, and read it backwards for each value and each unpaired row."""
    measured, wanted = _columns(source, measured, wanted)
    table = pd.DataFrame({"measured": source.numbers(measured), "wanted": source.numbers(wanted)})
    pairs = table.dropna()
    if len(pairs) < 3 or pairs.nunique().min() < 2:
        raise source.error(
            tr(
                'a line needs at least 3 rows with both "{measured}" and "{wanted}", and both must vary',
                measured=measured,
                wanted=wanted,
            )
        )
    line = fit_line(pairs["wanted"], pairs["measured"])
    if line.slope == 0:
        raise source.error(
            tr(
                '"{measured}" says nothing about "{wanted}": the line between them is flat',
                measured=measured,
                wanted=wanted,
            )
        )
    if line.p > 0.05:
        source.notes.warn("estimate.weak_slope", p=line.p)

    least, most = pairs["measured"].min(), pairs["measured"].max()
    low, high = least - _EXTRAPOLATION * (most - least), most + _EXTRAPOLATION * (most - least)
    low, high = (max(low, line.intercept), high) if line.slope > 0 else (low, min(high, line.intercept))
    asked = np.atleast_1d(np.asarray(() if value is None else value, float))
    for number in asked:
        if not low <= number <= high:
            raise InputError(
                tr(
                    "--value {number:g} would give a {wanted} of {result:.3g}. The paired readings support the line "
                    "only for a {measured} of {low:.4g} to {high:.4g}.",
                    number=number,
                    wanted=wanted,
                    result=(number - line.intercept) / line.slope,
                    measured=measured,
                    low=low,
                    high=high,
                )
            )

    table = table.dropna(subset="measured")
    table = table if value is None else pd.concat([table, pd.DataFrame({"measured": asked})], ignore_index=True)
    inside = table["measured"].between(low, high)
    table["converted"] = ((table["measured"] - line.intercept) / line.slope).where(inside)
    table["flag"] = np.where(inside, "", "outside the line's range")
    if not inside.all():
        source.notes.warn("estimate.not_converted", count=(~inside).sum(), low=low, high=high)
    fitted = {"measured": measured, "wanted": wanted, "intercept": line.intercept, "slope": line.slope}
    fitted |= {"r2": line.r**2, "p": line.p, "n": len(pairs), "valid_from": low, "valid_to": high}
    slope = {"sign": "+" if line.slope > 0 else "-", "slope": abs(line.slope)}
    finding = Message("estimate.line", **fitted | slope, low=low, high=high)
    answers = [
        Message("estimate.asked", measured=measured, wanted=wanted, value=row["measured"], converted=row["converted"])
        for row in table.tail(len(asked)).to_dict("records")
        if len(asked) <= MOST_SAID
    ]
    return Fit.of("conversion", [finding, *answers], table, pairs, {"line": pd.DataFrame([fitted])})


def _columns(source: Experiment, measured: str | None, wanted: str | None) -> tuple[str, str]:
    numeric = [name for name in source.columns if source.is_numeric(name) and not is_label(name)]
    measured = source.named(measured) if measured else None
    states = [name for name in numeric if name != measured and meaning_of(name) in ("cod", "nh4")]
    wanted = source.named(wanted) if wanted else states[0] if len(states) == 1 else None
    rest = [name for name in numeric if name not in (measured, wanted)]
    if len(rest) == 1 and (measured or wanted):
        measured, wanted = measured or rest[0], wanted or rest[0]
    if not (measured and wanted):
        raise source.error(
            tr("say what to convert into what with --measured and --wanted, from {numeric:list}", numeric=numeric)
        )
    return measured, wanted
