"""Whether any amount of oxygen would meet the target class, and if none would, what cut in the loads."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from wasp1d.assessment.classes import Grades, as_graded, grades
from wasp1d.assessment.verdict import item, place
from wasp1d.case import Case
from wasp1d.case.lookup import pollutants, written
from wasp1d.case.schema.network import headwater_key
from wasp1d.case.standards import sense
from wasp1d.messages import Message
from wasp1d.river.surroundings import Floor
from wasp1d.simulation import starting_state
from wasp1d.studies.grid_check import saving_little
from wasp1d.studies.running import executor

PLENTY = 20.0  # mg/L: twice what air can give, and ten times any usual half-saturation
MOST_TRIALS = 6  # of a cut
NO_LOAD = 1e-6  # in place of a factor of 0, which would leave the states that only the outfalls bring unmodelled

Place = tuple[int, str]  # the index of a sampling point, and an item


@dataclass(frozen=True)
class Trial:
    """A run with DO held in every reach, all the time."""

    points: list[Grades]
    aerated: list[str]  # the reaches that took oxygen

    @property
    def excess(self) -> dict[Place, np.ndarray]:
        """By month: how far each mean is beyond its limit, as a share of it. A dry month is within it."""
        return {
            (index, name): sense(name)
            * np.nan_to_num(as_graded(means) / each.standard.limit(name, each.point.target) - 1).round(9)
            for index, each in enumerate(self.points)
            if each.point.target
            for name, means in each.means.items()
        }

    @property
    def meets(self) -> bool:
        return not any(each.failing().any() for each in self.points)

    def worst(self, excess: dict[Place, np.ndarray]) -> Message:
        index, name = max(excess, key=lambda key: excess[key].max())
        found, month = self.points[index], int(excess[index, name].argmax())
        values = {"value": found.means[name][month], "limit": found.standard.limit(name, str(found.point.target))}
        return Message(
            "aeration.still",
            item=item(found.standard, name),
            place=place(found.point),
            month=found.starts[month],
            **values,
        )


def remedy(case: Case, baseline: list[Grades], runner: executor.Executor) -> list[Message]:
    """For a case whose baseline misses its target. The first sentence says whether oxygen alone could meet it."""
    case = saving_little(case)
    with_oxygen = [each for each in baseline if each.point.target and "do" in each.means]
    level = max((each.standard.limit("do", str(each.point.target)) for each in with_oxygen), default=0.0)

    def trial(do: float, keys: Sequence[str] = (), cut: int = 0) -> Trial:
        changes = {key: max(1 - cut / 100, NO_LOAD) * case.value_of(key) for key in keys}
        return next(runner.map(_trial, [(case.replace(changes), do)]))

    cleanest = held = trial(level)
    if held.meets:
        return [Message("aeration.more_reaches", level=level, places=held.aerated)]
    sentences = [_limit_of_oxygen(Trial(baseline, []), held, trial(PLENTY) if case.model.has_oxygen else held, level)]
    outfalls = list(_load_keys(case, _outfalls(case)))
    headwaters = list(_load_keys(case, [headwater_key(river) for river in case.rivers]))
    if outfalls and (cleanest := trial(level, outfalls, 100)).meets:
        return [*sentences, *_least_cut(partial(trial, level, outfalls), held, cleanest, "outfalls", level)]
    if outfalls:
        sentences.append(Message("aeration.beyond_outfalls", still=cleanest.worst(cleanest.excess)))
    if headwaters and (cleanest := trial(level, outfalls + headwaters, 100)).meets:
        return [*sentences, *_least_cut(partial(trial, level, outfalls + headwaters), held, cleanest, "inflows", level)]
    return [*sentences, Message("aeration.beyond_inflows", still=cleanest.worst(cleanest.excess))]


def _limit_of_oxygen(baseline: Trial, held: Trial, plenty: Trial, level: float) -> Message:
    """Oxygen slows denitrification, so for some items the least of it is the best."""
    others = baseline.excess, held.excess
    least = {key: np.min([own, *(each.get(key, own) for each in others)], axis=0) for key, own in plenty.excess.items()}
    if stubborn := {key: plenty.excess[key] * (own > 0) for key, own in least.items() if own.max() > 0}:
        items = list(dict.fromkeys(item(plenty.points[index].standard, name) for index, name in stubborn))
        return Message("aeration.beyond_oxygen", items=items, level=PLENTY, still=plenty.worst(stubborn))
    return Message("aeration.much_oxygen", level=level, still=held.worst(held.excess))


def _least_cut(
    trial: Callable[[int], Trial], uncut: Trial, clean: Trial, loads: str, level: float
) -> Iterator[Message]:
    """By regula falsi, in whole percent. The cut that is named has been run."""
    failing, meeting, misses = (0, uncut), (100, clean), 0
    for _ in range(MOST_TRIALS):
        if meeting[0] - failing[0] == 1:
            break
        wanted = max(_cuts(failing[1], meeting[1], failing[0], meeting[0]).values(), default=0.0)
        # Aim higher after each miss, so as not to creep up from below.
        cut = min(max(math.ceil(wanted) + misses**2, failing[0] + 1), meeting[0] - 1)
        tried = cut, trial(cut)
        failing, meeting = (failing, tried) if tried[1].meets else (tried, meeting)
        misses = 0 if tried[1].meets else misses + 1
    code, places = "aeration.cut_and_aerate" if meeting[1].aerated else "aeration.cut", meeting[1].aerated
    yield Message(code, percent=meeting[0], loads=Message(f"aeration.from_{loads}"), level=level, places=places)
    if len(by_item := _cuts(uncut, meeting[1], 0, meeting[0])) > 1:
        cuts = [Message("aeration.item_cut", item=name, percent=math.ceil(cut)) for name, cut in by_item.items()]
        yield Message("aeration.item_cuts", cuts=cuts)


def _cuts(failing: Trial, meeting: Trial, smaller: int, larger: int) -> dict[Message, float]:
    """The cut in percent that each failing item needs, along a straight line between two trials."""
    found: dict[Message, float] = {}
    within = meeting.excess
    for (index, name), excess in failing.excess.items():
        if (months := excess > 0).any():
            share = (excess[months] / (excess - within.get((index, name), -1.0))[months]).max()
            named = item(failing.points[index].standard, name)
            found[named] = max(found.get(named, 0.0), smaller + share * (larger - smaller))
    return found


def _trial(task: tuple[Case, float]) -> Trial:
    case, level = task
    floor = Floor(case.reach_names, level) if level else None
    run = executor.run(case, floor=floor, start=starting_state(case, floor))
    supplied = run["oxygen_by_month"].any(axis=0) if floor else np.zeros(len(run["reach"]), dtype=bool)
    return Trial(grades(run), list(dict.fromkeys(run["reach"][supplied].tolist())))


def _outfalls(case: Case) -> list[str]:
    return [*(f"source.{source.name}" for source in case.sources), *(f"basin.{basin.name}" for basin in case.basins)]


def _load_keys(case: Case, inflows: list[str]) -> Iterator[str]:
    """The numbers that multiply each pollutant of these inflows. Their water and their oxygen stay."""
    names = pollutants(case)
    for table in (inflow + part for inflow in inflows for part in ("", ".load")):
        for name, value in (written(case, table) or {}).items():
            if name in names:
                yield f"{table}.{name}.scale" if isinstance(value, dict) else f"{table}.{name}"
