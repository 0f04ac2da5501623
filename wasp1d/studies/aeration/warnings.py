"""What a reader of the comparison has to know before relying on it."""

from collections.abc import Iterator, Mapping

import numpy as np

from wasp1d.kinetics.system import BED
from wasp1d.messages import Message, verbatim
from wasp1d.results.store import Result
from wasp1d.results.summary import over_run, weighted_mean
from wasp1d.studies.aeration.idle import idle_aerators
from wasp1d.studies.aeration.scenarios import Option, has_own_start
from wasp1d.studies.costs import scaling_warnings
from wasp1d.times import HOUR

BARELY = 0.1  # of its rating. Below this, one degree more changes the size of equipment by about a sixth or more
SLOW_START = 0.1  # the share of the run, and so of a benefit, that a shared start may take away in silence
FLUSHINGS = 3  # travel times, after which a stirred tank has a twentieth of its first water
SLOW_REFILL = 0.1  # the share by which a refill within an hour has to exceed the rating, to be worth a warning


def warnings_of(result: Result, options: list[Option], of_runs: list[list[Message]]) -> Iterator[Message]:
    case = options[0].case
    of_runs = _with_worst_stripping(of_runs)
    worded = [{str(warning): warning for warning in own} for own in of_runs]  # figures may differ in their last digits
    for words, warning in {words: warning for own in worded for words, warning in own.items()}.items():
        names = [option.name for option, own in zip(options, worded, strict=True) if words in own]
        yield worded[0].get(words) or Message("aeration.in_scenarios", scenarios=names, warning=warning)
    if case.model.caution:
        yield verbatim(case.model.caution)

    rows = list(zip(result["scenario"], result["lowest_transfer"], result["out_of_reach"], strict=True))
    affected = {
        "out_of_reach": [_with_share(name, share) for name, least, share in rows if least == 0],
        "barely_reached": [_with_share(name, least) for name, least, _ in rows if 0 < least < BARELY],
        "not_aerated": [o.name for k, o in enumerate(options) if o.floor and not result["hours_aerated"][k].any()],
        "slow_refill": list(_slow_refills(result)),
        "unpriced": [option.name for option in options if case.costs and np.isnan(option.other_cost)],
        "no_costs": [option.name for option in options if not case.costs and not option.only_aerates],
    }
    yield from (Message(f"aeration.{code}", scenarios=which) for code, which in affected.items() if which)
    for index, option in enumerate(options):
        if option.named and (aerators := idle_aerators(result, options, index)):
            yield Message("aeration.idle_aerators", scenario=option.name, count=len(aerators), aerators=aerators)
    yield from _slow_start(result, options)
    yield from _not_dredged(result, options)
    yield from _without_box(result)
    aerated = [water for water in case.reaches or case.basins if water.name in case.aeration.reaches]
    if prescribed := [water.name for water in aerated if case.environment_of(water).prescribed_do]:
        yield Message("aeration.prescribed_do", places=prescribed)
    if case.costs:
        yield from scaling_warnings(case)


def _with_worst_stripping(of_runs: list[list[Message]]) -> list[list[Message]]:
    """One warning stands for all the aerated scenarios."""
    alike = [each for own in of_runs for each in own if each.code == "run.co2_not_stripped"]
    worst = max(alike, key=lambda each: each.values["most_nh3"] - each.values["nh3"], default=None)
    return [[worst if worst and each.code == worst.code else each for each in own] for own in of_runs]


def _not_dredged(result: Result, options: list[Option]) -> Iterator[Message]:
    for index, option in enumerate(options):
        if option.named and "bed" in option.case.modules:
            changed = set(_parts(option.named.changes(options[0].case.scenarios)))
            if keys := [key for key in BED if key in changed]:
                compared = result["compared"] == 1
                volume, demand = (over_run(result, name)[index, compared] for name in ("volume", "bed_sod"))
                stores = [name for name in option.case.model.on_bed if name.endswith(("_1", "_2"))]
                found = {"keys": keys, "demand": weighted_mean(demand, volume), "stores": stores}
                yield Message("aeration.bed_not_dredged", scenario=option.name, **found)


def _without_box(result: Result) -> Iterator[Message]:
    if "box_demand" in result:
        if (unsettled := np.isfinite(result["demand"]) & np.isnan(result["box_demand"])).any():
            yield Message("aeration.box_unsettled", scenarios=result["scenario"][unsettled])
    elif "demand" in result:
        yield Message("aeration.no_box_under_tide")


def _parts(changes: Mapping[str, object]) -> Iterator[str]:
    """Of every key, in tables too."""
    for key, value in changes.items():
        yield from key.split(".")
        if isinstance(value, Mapping):
            yield from _parts(value)


def _slow_start(result: Result, options: list[Option]) -> Iterator[Message]:
    """Where the time that the baseline's water takes to leave the compared reaches could decide the comparison."""
    case = options[0].case
    changed = np.array([not option.only_aerates for option in options]) & (result["does_nothing"] == 0)
    if not changed.any() or case.starts_as_given or case.aeration.start or has_own_start(case):
        return
    volume, flow, compared = result["volume_mean"][0, 0], result["flow_mean"][0, 0], result["compared"]
    with np.errstate(divide="ignore", invalid="ignore"):
        travel = np.bincount(
            np.unique(result["river"], return_inverse=True)[1], np.where(compared < 2, volume / flow, 0)
        )
    share = min(float(np.nan_to_num(travel, posinf=np.finfo(float).max).max()) / HOUR / result["month_hours"].sum(), 1)
    affected = changed & (share > SLOW_START)
    if "limit_met" in result:
        short = case.aeration.compliance - result["limit_met"].min(axis=1)
        affected = changed & (result["meets_limits"] == 0) & (short <= FLUSHINGS * share)
    if affected.any():
        yield Message("aeration.slow_start", scenarios=result["scenario"][affected], share=share)


def _slow_refills(result: Result) -> Iterator[Message]:
    """Each scenario with the rating that would make up for its daily pause within an hour."""
    if "oxygen_rated_refill" in result:
        refills, holding = result["oxygen_rated_refill"].sum(axis=1), result["oxygen_rated_peak"].sum(axis=1)
        for index in np.flatnonzero(holding + refills > (1 + SLOW_REFILL) * result["rating"]):
            rating = holding[index] + refills[index]
            yield Message("aeration.with_rating", scenario=result["scenario"][index], rating=rating)


def _with_share(scenario: str, share: float) -> Message:
    return Message("aeration.with_share", scenario=scenario, share=share)
