"""From what a laboratory measures in a water, such as total nitrogen, to the states that the model carries."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wasp1d.case.series import Series
from wasp1d.case.source.place import Place
from wasp1d.errors import InputError
from wasp1d.kinetics import Diagnostic
from wasp1d.kinetics.diagnostics import Weights
from wasp1d.kinetics.model import PER_MG_L
from wasp1d.wording import tr

NOISE = 0.15  # of a total: two analyses that are each good to a tenth may differ by this much
ROUNDING = 1e-9
AGREEMENT = 0.01  # a total within this share of all its parts needs no word
CLOSE = 0.1  # nor does a measure of organic matter within this share of what the given states imply

Terms = Sequence[tuple[float, Series]]


@dataclass(frozen=True)
class Split:
    """One diagnostic in one inflow. `receivers` has the states that make up each name among its shares."""

    diagnostic: Diagnostic
    weights: Weights
    receivers: Mapping[str, Mapping[str, float]]
    unit: str  # of the states: mg/L, or kg/d for loads
    table: Mapping[str, Any]  # the inflow as it is written
    place: Place  # of the diagnostic's own key

    def states(self, amount: Series, given: Mapping[str, Series]) -> dict[str, Series]:
        """The states that it adds to those given, or changes."""
        per_state = 1 / PER_MG_L[self.diagnostic.unit] if self.unit == "kg/d" else 1.0
        parts = {name: (per_state * w, given[name]) for name, w in self.weights.by_state.items() if name in given}
        terms = [(1.0, amount), *((-weight, series) for weight, series in parts.values())]
        rest = weighted_sum(terms, -self.weights.offset if self.unit == "mg/L" else 0.0, self.place.reading.run)
        shares = {n: share for n, share in self.diagnostic.shares.items() if given.keys().isdisjoint(self.receivers[n])}
        if not shares and not self.diagnostic.total:
            self._compare(amount, rest)
            return {}
        self._check_rest(amount, rest, list(parts))
        if not shares:
            shares = {list(self.diagnostic.shares)[-1]: 1.0}
            if self._mean(rest) > AGREEMENT * self._mean(amount):
                found = {"parts": list(parts), "rest": self._mean(rest), "unit": amount.unit}
                self.place.warn("laboratory.more_than_parts", into=next(iter(shares)), **found)
        elif self.diagnostic.total:
            percents = [f"{name} {share / sum(shares.values()):.0%}" for name, share in shares.items()]
            code = "laboratory.rest_shared" if parts else "laboratory.shared"
            self.place.note(code, parts=list(parts), shares=percents)
        else:
            self.place.note("laboratory.sets", states=list(shares))
        rest = replace(rest, values=rest.values.clip(min=0), stated=None, unit=self.unit)
        return self._shared(rest.scaled(1 / per_state), shares, given)

    def _shared(self, rest: Series, shares: Mapping[str, float], given: Mapping[str, Series]) -> dict[str, Series]:
        found = {}
        for name, share in shares.items():
            weight = sum(part * self.weights.by_state.get(state, 0.0) for state, part in self.receivers[name].items())
            if not weight:
                raise InputError(
                    tr("cannot be given, since {name} adds nothing to it with these parameters", name=name)
                )
            for state, part in self.receivers[name].items():
                terms = [(part * share / sum(shares.values()) / weight, rest)]
                terms += [(1.0, given[state])] if state in given else []
                series = weighted_sum(terms, 0.0, self.place.reading.run)
                constant = series.source == "constant"
                found[state] = (
                    series if constant else replace(series, source=tr("from {name}", name=self.diagnostic.name))
                )
        return found

    def _mean(self, series: Series) -> float:
        return series.mean(*self.place.reading.run) if self.place.reading.run else float(series.values.mean())

    def _compare(self, amount: Series, rest: Series) -> None:
        """The states that it would set are given too, and they are what the model carries."""
        stated, implied = self._mean(amount), max(self._mean(amount) - self._mean(rest), 0.0)
        found = {"states": list(self.diagnostic.shares), "implied": implied, "stated": stated, "unit": amount.unit}
        if abs(implied - stated) > CLOSE * stated:
            self.place.warn("laboratory.disagrees", **found)
        else:
            self.place.note("laboratory.agrees", **found)

    def _check_rest(self, amount: Series, rest: Series, parts: list[str]) -> None:
        if rest.values.min() >= 0:
            return
        run = self.place.reading.run or (rest.times[0], rest.times[-1])
        knots = np.unique([*run, *rest.knots(*run), *amount.knots(*run)])
        times = np.concatenate([knots[:-1], knots[1:]])
        totals, excess = (
            np.concatenate([s.at(knots[:-1]), s.at(knots[1:], "left")]) for s in (amount, rest.scaled(-1))
        )
        over = excess > ROUNDING * totals
        if not over.any():
            return
        worst = int(np.argmax(excess / np.maximum(totals, 1e-300)))
        if excess[worst] <= NOISE * totals[worst] and self._one_record(parts):
            found = {"count": len(set(times[over])), "time": times[worst], "share": excess[worst] / totals[worst]}
            self.place.warn("laboratory.raised_to_parts", parts=parts, **found)
            return
        when = tr(" on {time:date}", time=times[worst]) if rest.source != "constant" else ""
        raise InputError(
            tr(
                "is {total:.4g} {unit}{when}, less than the {least:.4g} {unit} in {parts:list}, which it includes; "
                "correct one of them, or leave out {name}",
                total=totals[worst],
                unit=amount.unit,
                when=when,
                least=totals[worst] + excess[worst],
                parts=parts,
                name=self.place.name,
            )
        )

    def _one_record(self, parts: list[str]) -> bool:
        """Whether it comes from the file of one of its parts, or is typed for the same times."""

        def record(spec: Any) -> Any:
            if not isinstance(spec, dict):
                return None
            return "monthly" if "monthly" in spec else spec.get("file") or repr(spec.get("times", "")).strip("'")

        own = record(self.table[self.place.name])
        return bool(own) and own in [record(self.table.get(part)) for part in parts]


def weighted_sum(terms: Terms, offset: float, run: tuple[float, float] | None) -> Series:
    """Exact within the run. It has the unit of its first term."""

    def total(*values: Any) -> Any:
        return offset + sum(weight * value for (weight, _), value in zip(terms, values, strict=True))

    return combined(total, [series for _, series in terms], terms[0][1].unit, run)


def combined(
    function: Callable[..., Any], parts: Sequence[Series], unit: str, run: tuple[float, float] | None
) -> Series:
    """The function of their values, at each point that any of them has within the run."""
    varying = [series for series in parts if series.constant is None]
    if not varying:
        return Series.of(float(function(*(series.constant for series in parts))), unit)
    first = varying[0]
    if all(_same_times(first, series) for series in varying):
        values = function(*(series.values if series.constant is None else series.constant for series in parts))
        return replace(first, values=values, unit=unit, stated=None)
    span = run or (first.times[0], first.times[-1])
    times = np.unique(np.concatenate([span, *(series.knots(*span) for series in varying)]))
    before, after = (function(*(series.at(times, side) for series in parts)) for side in ("left", "right"))
    kept = np.column_stack([~np.isclose(before, after, rtol=1e-12, atol=0), np.ones(len(times), dtype=bool)])
    return Series(
        np.column_stack([times, times])[kept], np.column_stack([before, after])[kept], unit, False, first.source
    )


def _same_times(one: Series, other: Series) -> bool:
    kinds = [(type(each), each.step, getattr(each, "mid_month", None)) for each in (one, other)]
    return kinds[0] == kinds[1] and np.array_equal(one.times, other.times)
