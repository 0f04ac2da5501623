"""Checks on how rivers begin, end and meet, and on the structures that stand in them."""

import math
from collections.abc import Mapping

from wasp1d.case.inputs.places import Point
from wasp1d.case.inputs.section import check_references
from wasp1d.case.schema.case_data import CaseData
from wasp1d.case.schema.network import ROUNDING, Gate, River, Weir
from wasp1d.case.source.place import Place
from wasp1d.wording import marked, tr


def check_connections(case: CaseData, places: Mapping[str, list[tuple[str, Place]]], top: Place) -> None:
    """`places` says where each named entry stands, by its kind."""
    rivers = {river.name: river for river in case.rivers}
    tributaries, weirs, gates, withdrawals = (
        iter(place for _, place in places.get(kind, ())) for kind in ("tributary", "weir", "gate", "withdrawal")
    )
    for river in case.rivers:
        place = next(tributaries) if river.parent else top
        is_known = bool(river.reaches) and all(r.channel for r in river.reaches) and not math.isnan(river.length)
        for weir, at in zip(river.weirs, weirs, strict=False):
            _check_weir(weir, river if is_known else None, at)
        for gate, at in zip(river.gates, gates, strict=False):
            if is_known:
                _check_structure(gate, river, at)
        for withdrawal, at in zip(river.withdrawals, withdrawals, strict=False):
            if withdrawal.into:
                _river_of(withdrawal.into, rivers, at / "into")
        if is_known:
            _check_end(river, place)
            _check_branch(river, rivers, place / "leaves")
    if case.initial and case.initial.level is not None and not (case.is_dynamic or top.reading.problems):
        (top / "initial" / "level").problem(tr('works only on reaches with channel = "dynamic"'))


def _river_of(point: Point, rivers: Mapping[str, River], place: Place) -> River | None:
    """None if the point is at fault."""
    check_references([point.river], rivers, marked("rivers"), place / "river")
    river = rivers.get(point.river)
    if river and point.at > river.length * (1 + ROUNDING):
        place.problem(
            tr(
                '{at:.10g} m is beyond the end of "{name}"; expected 0 to {length:.10g} m',
                at=point.at,
                name=river.name,
                length=river.length,
            )
        )
    return river if river and river.reaches and not place.has_problem else None


def _check_weir(weir: Weir, river: River | None, place: Place) -> None:
    if river and weir.pool and river.reach_at(weir.at, above=True).sections and weir.crest:
        if not weir.drop:
            (place / "crest").note("survey.mean_fall")
        return
    if weir.crest and weir.drop:
        (place / "drop").problem(tr("follows from the levels where a weir has a `crest`; give one of the two"))
    elif river and not math.isnan(weir.at) and river.reach_at(weir.at, above=True).is_dynamic:
        if not weir.crest:
            (place / "crest").problem(
                tr("is missing; in a dynamic reach, give the crest's level in m, in place of `drop`")
            )
        elif weir.crest_length is None:
            (place / "crest_length").problem(tr("is missing; give the length of the crest in m"))
        _check_structure(weir, river, place)
    elif not weir.crest:
        if not (weir.drop or place.has_problem):
            (place / "drop").problem(tr("is missing; give the fall of the water in m"))
    elif river and not math.isnan(weir.at):
        (place / "crest").problem(tr('works only in a reach with channel = "dynamic", or at its end; give the `drop`'))


def _check_structure(structure: Weir | Gate, river: River, place: Place) -> None:
    if math.isnan(structure.at):
        return
    if not (reach := river.reach_at(structure.at, above=True)).is_dynamic:
        (place / "at").problem(
            tr('is in "{name}"; a gate works only in a reach with channel = "dynamic"', name=reach.name)
        )
    elif structure.at <= ROUNDING * river.length and not river.leaves:
        (place / "at").problem(tr("is at the headwater, whose flow is given; move it downstream, or leave it out"))


def _check_end(river: River, place: Place) -> None:
    last, end = river.reaches[-1], river.length * (1 - ROUNDING)
    spills = last.is_dynamic and any(weir.crest and not weir.at < end for weir in river.weirs)
    if river.outlet and river.at is not None:
        (place / "outlet").problem(tr("a tributary either joins a river `at` a position or has an outlet, not both"))
    elif river.outlet and not last.is_dynamic:
        (place / "outlet").problem(
            tr('works only below a reach with channel = "dynamic", and "{name}" is not', name=last.name)
        )
    elif river.outlet or river.at is not None or spills:
        return
    elif river.parent:
        (place / "at").problem(
            tr(
                "is missing; give the position at which it joins, or end a dynamic one at an outlet or a weir with a "
                "`crest`. A dead end is a tributary whose headwater has flow = 0"
            )
        )
    elif last.is_dynamic:
        (place / "outlet").problem(
            tr(
                "is missing; a dynamic river ends at an [outlet] with its `level`, or at a [[weir]] with a `crest` "
                "and at = {length:.10g}",
                length=river.length,
            )
        )


def _check_branch(river: River, rivers: Mapping[str, River], place: Place) -> None:
    if river.leaves is None or (left := _river_of(river.leaves, rivers, place)) is None:
        return
    if left is river:
        place.problem(tr("names the branch itself; name the river that it leaves"))
    for reach in (left.reach_at(river.leaves.at), river.reaches[0]):
        if reach.channel and not reach.is_dynamic and not place.has_problem:
            place.problem(
                tr(
                    'levels divide the flow at a fork, so "{name}" needs channel = "dynamic"; for a known flow, use a '
                    "[[withdrawal]] with `into`",
                    name=reach.name,
                )
            )
