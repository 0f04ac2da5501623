"""A single run against the limits under [aeration]."""

import json
from typing import NamedTuple

import numpy as np

from wasp1d.assessment.compliance import ROUNDING, share_met
from wasp1d.reporting.common.blocks import Answer
from wasp1d.reporting.common.limits import limit_text, period_text, places_text
from wasp1d.results import summary
from wasp1d.results.store import Run
from wasp1d.wording import tr


class Limits(NamedTuple):
    values: dict[str, float]
    compliance: float
    period: str
    judged: np.ndarray  # by cell: whether the limits apply
    met: np.ndarray  # by limit and cell: the share of the time, in the worst period


def of_run(run: Run) -> Limits | None:
    given = json.loads(run.attrs.get("limits", "{}"))
    if not given.get("limits") or "hours_outside" not in run:
        return None
    values = {str(name): given["limits"][name] for name in np.asarray(run["limit"])}
    reaches = np.asarray(run["reach"])
    met = share_met(run, summary.by_month(run, "hours_outside"), given["period"]).min(axis=-2)
    return Limits(values, given["compliance"], given["period"], np.isin(reaches, given["reaches"] or reaches), met)


def answer(run: Run) -> Answer | None:
    if not (found := of_run(run)):
        return None
    period, shares = period_text(found.period), found.met[:, found.judged].min(axis=1)
    question = tr(
        "Does every cell of {places} keep {limits:list} for {percent:g}% of {period}?",
        places=places_text(run, found.judged),
        limits=[limit_text(run, *each) for each in found.values.items()],
        percent=100 * found.compliance,
        period=period,
    )
    each = [
        tr("{state:label} for {share:percent_met}%", state=state, share=share)
        for state, share in zip(found.values, shares, strict=True)
    ]
    met = bool((shares >= found.compliance - ROUNDING).all())
    sentence = tr(
        "Yes. The worst cell is within the limit of {shares:list} of {period}."
        if met
        else "No. The worst cell is within the limit of {shares:list} of {period}.",
        shares=each,
        period=period_text(found.period, worst=True),
    )
    return Answer(sentence, good=met, question=question)
