"""The answers of `calibrate`: whether the fit is good, and whether its keys are determined."""

from dataclasses import replace

import xarray as xr

from wasp1d.assessment.fit import StateFit, deciding, state_fits
from wasp1d.messages import Message
from wasp1d.reporting.calibration.tables import WORDS, rounded, scores
from wasp1d.reporting.common.blocks import Answer
from wasp1d.reporting.common.labels import unit
from wasp1d.wording import clauses, in_words, tr

MOST_SENTENCES = 2  # in the headline; with more states it names only their verdicts


def verdict(fit: xr.Dataset) -> Answer:
    """A sentence for each observed state."""
    fits = deciding(state_fits(fit))
    detail = [
        Message(
            "calibration.earlier_is_better", state=each.state, rmse=each.rmse_of_earlier, unit=unit(each.state, fit)
        )
        for each in fits
        if each.rmse_of_earlier <= each.skill.rmse
    ]
    if useless := [each.state for each in fits if each.skill.verdict == "no better than the mean"]:
        detail.append(Message("calibration.do_not_rely", states=useless))
    question = tr("How well does the fitted model reproduce the observations?")
    good = all(each.skill.verdict in ("good", "satisfactory") for each in fits)
    return Answer([_sentence(each, fit) for each in fits], detail, good, question)


def headline(fit: xr.Dataset) -> Answer:
    """The verdict for a page, where many sentences in large type would hide it."""
    fits, whole = deciding(state_fits(fit)), verdict(fit)
    if len(fits) <= MOST_SENTENCES:
        return whole
    states = {code: [each.state for each in fits if each.skill.verdict == code] for code in WORDS}
    parts = [
        tr("{verdict:tr} for {states:labels}", verdict=WORDS[code], states=own) for code, own in states.items() if own
    ]
    detail = in_words([in_words(whole.text), in_words(whole.detail)]).strip()
    return replace(whole, text=tr("The fit is {verdicts}.", verdicts=clauses(*parts)), detail=detail)


def _sentence(found: StateFit, fit: xr.Dataset) -> Message:
    skill = found.skill
    if skill.verdict == "not judged":
        return Message("calibration.fit_not_judged", state=found.state)
    rmse, in_unit = rounded(skill.rmse, found.state, fit), unit(found.state, fit)
    values = {"rmse": rmse, "of_mean": skill.rmse_of_mean, "nse": skill.nse, "unit": in_unit}
    errors = Message(f"calibration.errors_{found.period}", **values)
    return Message(f"calibration.fit_{skill.verdict.replace(' ', '_')}", state=found.state, errors=errors)


def answer(fit: xr.Dataset) -> Answer:
    period = "validation" if "validation" in fit["period"].values else "calibration"
    rmse = scores(fit, ["period", "state"]).set_index("period").loc[[period], ["state", "rmse_before", "rmse"]]
    for name in ("rmse_before", "rmse"):
        rmse[name] = [rounded(error, state, fit) for error, state in zip(rmse[name], rmse["state"], strict=True)]
    changes = [
        Message("calibration.rmse_change", state=state, before=before, after=after, unit=unit(state, fit))
        for state, before, after in rmse.to_numpy()
    ]
    detail = [Message(f"calibration.rmse_{period}", changes=changes)]
    if not fit.attrs["validate_from"]:
        detail.append(Message("calibration.no_validation"))
    determined = fit["verdict"].values == "determined"
    worse = period == "validation" and (rmse["rmse"] > 1.05 * rmse["rmse_before"]).any()
    text = Message("calibration.determined", determined=determined.sum(), keys=len(determined))
    return Answer(text, detail, good=bool(determined.all()) and not worse)
