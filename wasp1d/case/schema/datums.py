"""Reaches that have a datum: how a survey fits its reach, and whether other levels fit the bed."""

import math
from collections.abc import Mapping

import numpy as np

from wasp1d.case.schema.network import Reach, River, Station, Weir
from wasp1d.case.source.place import Place
from wasp1d.tables.survey.cross_section import Survey
from wasp1d.wording import tr

SHORT_OF_THE_END = 0.01  # of a reach's length, or else the survey is extended with a warning
UNEVEN = 0.25  # of the banks' height: a bed this far from a straight line does not carry uniform flow
RISING = 1.0  # m along a reach; canals and tidal rivers often rise by less
OTHER_SLOPE = 2.0  # times the bed's, which changes the depth by a fifth
DEEPEST = 50.0  # m, for a channel with no banks


def bed_and_bank(reach: Reach, start: float, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Levels of the lowest point and of the lower bank's top. `start` is the reach's upper end."""
    if (survey := reach.sections) is None:
        bed = np.interp(positions, [start, start + reach.length], reach.bed or (0.0, 0.0))
        return bed, np.full(len(positions), np.inf)
    # Past the survey's ends its last shape goes on, level or at the slope of a manning channel.
    slope = (reach.slope or 0.0) if reach.channel == "manning" else 0.0
    fall = slope * (positions - np.clip(positions, survey.at[0], survey.at[-1]))
    return np.interp(positions, survey.at, survey.beds) - fall, np.interp(positions, survey.at, survey.banks) - fall


def with_surveys_fitted(reaches: list[tuple[Reach, Place]]) -> list[tuple[Reach, Place]]:
    """A survey without chainages starts with the first of a river's reaches that has it."""
    fitted, start = [], 0.0
    starts: dict[int, float] = {}
    for reach, place in reaches:
        if (survey := reach.sections) and not (place.has_problem or math.isnan(start)):
            if not survey.has_chainages:
                survey = survey.starting_at(starts.setdefault(id(survey.sections[0]), start))
            reach = reach.copy_with(sections=survey)
            _check_roughness(reach, survey, place / "roughness")
            if _covers(survey, start, start + reach.length, place / "sections"):
                reach = _with_slope(reach, survey, start, place)
        fitted.append((reach, place))
        start += reach.length
    return fitted


def _check_roughness(reach: Reach, survey: Survey, place: Place) -> None:
    own = [section.roughness for section in survey.sections if section.roughness is not None]
    if reach.roughness and own:
        place.note("survey.replaced_roughness", roughness=reach.roughness)
    elif reach.roughness or reach.channel == "pool":
        return
    elif len(own) == len(survey.sections):
        place.note("survey.own_roughness", low=min(map(np.min, own)), high=max(map(np.max, own)))
    else:
        place.problem(tr("is missing; give Manning's n, as the file does not have it for every section"))


def _covers(survey: Survey, start: float, end: float, place: Place) -> bool:
    """It may stop short by as much as its sections are apart. A single section stands for any length."""
    at = survey.at
    gap, where = max((at[0] - start, start), (end - at[-1], end))
    if len(at) > 1 and gap > max(np.diff(at).max(), SHORT_OF_THE_END * (end - start)):
        place.problem(
            tr(
                "the survey runs from {first:.6g} to {last:.6g} m, and the reach from {start:.6g} to {end:.6g} m, both "
                "from the river's headwater. Change the reach's `length`, or give the survey's `unit`, or as "
                "`first_at` the position of its uppermost section",
                first=at[0],
                last=at[-1],
                start=start,
                end=end,
            )
        )
        return False
    if gap > SHORT_OF_THE_END * (end - start):
        (place.warn if len(at) > 1 else place.note)("survey.extended", gap=gap, end=where)
    used = survey.spanning(start, end)
    (first, last), (upper, lower) = at[used][[0, -1]], survey.beds[used][[0, -1]]
    place.note("survey.used", count=len(at[used]), first=first, last=last, upper=upper, lower=lower)
    return True


def _with_slope(reach: Reach, survey: Survey, start: float, place: Place) -> Reach:
    x = np.linspace(max(start, survey.at[0]), min(start + reach.length, survey.at[-1]), 201)
    (bed, bank), along = bed_and_bank(reach, start, x), x - x.mean()
    slope = float(along @ (bed[0] - bed) / (along @ along)) if x[-1] > x[0] else 0.0
    if (rise := -slope * (x[-1] - x[0])) > RISING:
        (place / "sections").warn("survey.rising_bed", rise=rise)
    if reach.channel != "manning":
        return reach
    departure = abs(bed - bed.mean() + slope * along)
    if departure.max() > UNEVEN * np.median(bank - bed):
        (place / "sections").warn("survey.uneven_bed", height=departure.max(), at=x[departure.argmax()])
    if reach.slope and x[-1] > x[0] and not slope / OTHER_SLOPE < reach.slope < slope * OTHER_SLOPE:
        (place / "slope").warn("survey.other_slope", slope=reach.slope, fitted=slope)
    if reach.slope:
        return reach
    if slope < 1e-9:
        (place / "slope").problem(
            tr(
                'is missing, and the surveyed bed does not fall; give the slope, or use channel = "dynamic". If the '
                "chainages count from the mouth, add upstream = true to `sections`"
            )
        )
        return reach
    (place / "slope").note("survey.fitted_slope", slope=slope)
    return reach.copy_with(slope=slope)


def check_levels(river: River, places: Mapping[str, list[tuple[str, Place]]], substances: tuple[str, ...]) -> None:
    """For a river without mistakes. `places` says where each named entry stands, by its kind."""
    for weir in (weir for weir in river.weirs if weir.pool):
        if (pool := river.reach_at(weir.at, above=True)).sections:
            _check_pool(pool, weir, dict(places["reach"])[pool.name], dict(places["weir"])[weir.name])
    for station in () if "level" in substances else river.stations:
        if "level" in station.observed:
            _check_observed(river, station, dict(places["station"])[station.name] / "observed" / "level")


def _check_pool(pool: Reach, weir: Weir, place: Place, of_weir: Place) -> None:
    assert pool.sections
    start = weir.at - pool.length
    x = np.unique(np.clip([start, *pool.sections.at, weir.at], start, weir.at))
    bed, bank = bed_and_bank(pool, start, x)
    if (weir.crest is None) == (pool.depth is None):
        (place / "depth").problem(
            tr("a surveyed pool needs either its `depth` at the weir, or the weir's `crest`; give one of the two")
        )
        return
    crests = weir.crest.values if weir.crest else np.array([bed[-1] + (pool.depth or 0.0)])
    place = of_weir / "crest" if weir.crest else place / "depth"
    if crests.max() <= bed[-1] or crests.max() > bank[-1] + (bank[-1] - bed[-1]):
        place.problem(
            tr(
                "the crest is at {crest:.2f} m, where the bed is at {bed:.2f} m and the bank at {bank:.2f} m; expected "
                "a level between the two, on the survey's datum",
                crest=crests.max(),
                bed=bed[-1],
                bank=bank[-1],
            )
        )
    elif bed.max() >= crests.max():
        place.problem(
            tr(
                "the crest is at {crest:.2f} m, but the bed at {at:.0f} m is at {bed:.2f} m, so the pool does not "
                'reach there. Begin it further down, below a manning reach, or use channel = "dynamic"',
                crest=crests.max(),
                at=x[bed >= crests.max()][-1],
                bed=bed[bed >= crests.max()][-1],
            )
        )


def _check_observed(river: River, station: Station, place: Place) -> None:
    at, levels = station.at or 0.0, station.observed["level"].values
    if not (reach := river.reach_at(at)).has_datum:
        place.problem(
            tr(
                "{reach:name} has no datum, and so no level; give it `sections`, or observe the `depth` instead",
                reach=reach.name,
            )
        )
        return
    [bed], [bank] = bed_and_bank(reach, river.start_of(reach), np.array([at]))
    if not bed <= np.median(levels) <= min(bank + (bank - bed), bed + DEEPEST):
        place.warn("survey.observed_datum", low=levels.min(), high=levels.max(), bed=bed)
