"""What a run is asked, and what it finds."""

from dataclasses import replace

import numpy as np

from wasp1d.assessment import verdict
from wasp1d.assessment.classes import grades
from wasp1d.messages import Message
from wasp1d.reporting.common.blocks import Answer
from wasp1d.reporting.common.money import currency_of
from wasp1d.reporting.run import limits, storms
from wasp1d.results import summary
from wasp1d.results.dry import wet_hours
from wasp1d.results.summary import LOW_OXYGEN, Run
from wasp1d.times import HOUR
from wasp1d.wording import tr

# Class III of GB 3838, the third, is the last that counts as good water. This is its DO, in mg/L.
GOOD_RANK, AMPLE_OXYGEN = 2, 5.0


def opening(run: Run) -> Answer:
    """The case asks about its target class, or else about its limits. With neither, the worst water is the answer."""
    found = target_answer(run) or limits.answer(run)
    if found is None:
        states = summary.present(run)
        if "hours_below" in run:
            question = tr("How low does DO fall, and where?")
        else:
            question = tr("How high does {state:label} rise, and where?", state=_leading(states)[0]) if states else ""
        found = _led_by_class(run, replace(answer(run), question=question))
    return replace(found, cost=_energy(run))


def beside_opening(run: Run) -> Answer | None:
    """The worst water, where that is not the opening."""
    return answer(run) if limits.of_run(run) or any(each.point.target for each in grades(run)) else None


def target_answer(run: Run) -> Answer | None:
    found = verdict.target_verdict(run)
    question = tr("Does the water meet its target class in every month?")
    return Answer(found.text, found.details, found.met, question) if found else None


def answer(run: Run) -> Answer:
    states = summary.present(run)
    if not wet_hours(run).any():
        return Answer(Message("run.no_water"), good=False)
    if not states:
        return Answer(Message("run.clean_water"))
    leading = _leading(states)
    found = grades(run)
    detail = [_at_outlet(run, leading), *verdict.worst_class(found), *verdict.odour(found), *storms.findings(run)]
    if "hours_below" not in run:
        peak = summary.extreme(run, leading[0], "max")
        return Answer(Message("run.highest", state=leading[0], value=peak.value, where=_where(run, peak)), detail)
    lowest = summary.extreme(run, "do", "min")
    text = Message("run.lowest_do", value=lowest.value, where=_where(run, lowest))
    return Answer(text, detail, good=lowest.value >= LOW_OXYGEN)


def _led_by_class(run: Run, found: Answer) -> Answer:
    """Where oxygen is ample and another item makes the water poor, the class is the news."""
    if "hours_below" not in run or not summary.extreme(run, "do", "min").value >= AMPLE_OXYGEN:
        return found
    graded = grades(run)
    if max((each.whole().ranks[0] for each in graded), default=0) <= GOOD_RANK:
        return found
    worst = verdict.worst_class(graded)
    rest = found.detail if isinstance(found.detail, list) else []
    detail = [each for each in (found.text, *rest) if isinstance(each, Message) and each not in worst]
    return Answer(worst[0], detail, good=False, question=tr("Where is the water worst, and of what class is it?"))


def _leading(states: list[str]) -> list[str]:
    return [name for name in ("cod", "nh4", "do") if name in states] or states[:3]


def _energy(run: Run) -> str:
    """Nothing where no aerator runs, or the power of one is not given."""
    energy = float(np.sum(np.asarray(run["aerator_energy"]))) if "aerator_energy" in run else 0.0
    if not energy > 0:
        return ""
    if "electricity" not in run.attrs:
        return tr("The aerators use {energy:number} kWh over the run.", energy=energy)
    return tr(
        "The aerators use {energy:number} kWh over the run, which costs {cost:number}{currency:currency}.",
        energy=energy,
        cost=energy * run.attrs["electricity"],
        currency=currency_of(run),
    )


def _at_outlet(run: Run, names: list[str]) -> Message:
    """Where the outlet runs dry, the last trickle would weigh as much in time as the stream, so the flow weighs."""
    outlet = np.flatnonzero(np.asarray(run["flows_into"]) < 0)[0]
    hours, wet = np.asarray(run["month_hours"]).sum(), wet_hours(run)[:, outlet].sum()
    values = [summary.over_run(run, name)[outlet] for name in names]
    if wet < hours:
        volume = summary.over_run(run, "flow")[outlet] * hours * HOUR
        if wet == 0 or volume <= 0:
            return Message("run.dry_outlet")
        passed = dict(zip(np.asarray(run["state"]), np.asarray(run["passed"])[:, outlet], strict=True))
        values = [1000 * passed[name] / volume for name in names]
    means = [
        Message("run.mean_do" if name == "do" else "run.mean", state=name, value=value)
        for name, value in zip(names, values, strict=True)
    ]
    if summary.has_basins(run):
        return Message("run.basin_means", basin=np.asarray(run["reach"])[outlet], means=means)
    if wet < hours:
        return Message("run.outflow_means", means=means, hours=hours - wet)
    return Message("run.outlet_means", means=means)


def _where(run: Run, found: summary.Extreme) -> Message:
    reach, river, x = (np.asarray(run[name])[found.cell] for name in ("reach", "river", "x"))
    place = Message("run.in_reach", reach=reach)
    if x and len(np.asarray(run["x"])) > 1:
        place = Message("run.at_km" if river == "main" else "run.on_tributary", reach=reach, km=x / 1000, river=river)
    return Message("run.in_month", place=place, month=found.month) if len(np.asarray(run["month"])) > 1 else place
