"""The outfalls of a case: what each discharges, and the changes to the case that scale it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from wasp1d.case import Case, Series
from wasp1d.case.lookup import written
from wasp1d.case.schema.capacity import Capacity
from wasp1d.case.series import integrals
from wasp1d.errors import InputError
from wasp1d.kinetics.model import PER_MG_L
from wasp1d.studies.capacity.restating import parts_of, written_names
from wasp1d.wording import tr

KG_PER_DAY = 86.4  # in 1 m3/s at 1 mg/L
NO_FLOW = Series.of(0.0)


@dataclass(frozen=True)
class Outfalls:
    """The sources, or the basins with a load. Each discharges a factor times its `pattern`.

    The pattern is the present load. Where there is none, it is 1 mg/L of the first state, or 1 kg/d without water.
    """

    names: np.ndarray
    flow: np.ndarray  # m3/s
    pattern: np.ndarray  # [outfall, state], in kg/d
    present: np.ndarray  # the factor now: 1, or 0 without a load
    given: tuple[Mapping[str, float], ...]  # the keys that carry the pattern, and their values
    carried: tuple[set[str], ...]  # the states that each has some of

    def loads(self, factors: np.ndarray) -> np.ndarray:
        return self.pattern * factors[:, None]

    def changes(self, factors: np.ndarray) -> dict[str, float]:
        scaled = np.flatnonzero(factors != self.present)
        return {key: value * float(factors[each]) for each in scaled for key, value in self.given[each].items()}


def scaled_states(case: Case, asked: Capacity) -> tuple[str, ...]:
    """The states whose loads are shared out. The first is the one in the `load` column."""
    if chosen := asked.loads:
        if others := [name for name in chosen if not _is_load(case, name)]:
            raise InputError(
                tr("capacity.loads: {names:list} is no mass that an outfall brings; name a pollutant", names=others[:1])
            )
        parts = [part for state in chosen for part in parts_of(case, state)]
        if len(set(parts)) < len(parts):
            raise InputError(tr("capacity.loads: names a sum and one of its parts; give only one of them"))
        return chosen
    if asked.state == "nh3" and "nh3" in case.formulas and "nh4" in case.state_names:
        return ("nh4",)
    if asked.state != "do":
        if not _is_load(case, str(asked.state)):
            raise InputError(
                tr(
                    "capacity.loads: is missing, and no outfall brings {state} as a load; name the pollutants that "
                    'change it, such as loads = ["nh4"]',
                    state=asked.state,
                )
            )
        return asked.pollutants
    demanding = [state for state in ("cod", "nh4") if state in (*case.state_names, *case.model.totals)]
    if not demanding:
        raise InputError(
            tr('capacity.loads: is missing; name the states of "{name}" that use up oxygen', name=case.model.name)
        )
    carried = [s for s in demanding if outfalls_of(case, (s,), case.time.span).present.any()]
    return tuple(carried or demanding[:1])


def _is_load(case: Case, name: str) -> bool:
    return name not in case.formulas and case.unit_of(name) in PER_MG_L


def outfalls_of(case: Case, states: tuple[str, ...], period: tuple[float, float]) -> Outfalls:
    """With their mean flows and loads over the period."""
    found = [(s.name, f"source.{s.name}", s.flow, s.concentrations, s.loads) for s in case.sources]
    found += [(basin.name, f"basin.{basin.name}", NO_FLOW, {}, basin.loads) for basin in case.basins if basin.loads]
    rows = []
    for name, key, flow, concentrations, loads in found:
        in_water = {s: KG_PER_DAY * mean_product(flow, series, period) for s, series in concentrations.items()}
        dry, water = {s: series.mean(*period) for s, series in loads.items()}, flow.mean(*period)
        pattern = np.array([_load(case, state, in_water, water) + _load(case, state, dry, 0.0) for state in states])
        if present := float(pattern.any()):
            given = _given(case, key, concentrations, states) | _given(case, f"{key}.load", loads, states)
        else:
            pattern[0] = KG_PER_DAY * water or 1.0
            one = PER_MG_L[case.unit_of(states[0])]
            given = {f"{key}.{states[0]}": one} if water else {f"{key}.load.{states[0]}": 1.0}
        some = {state for amounts in (in_water, dry) for state, amount in amounts.items() if amount}
        rows.append((name, water, pattern, present, given, some))
    names, flows, patterns, factors, keys, carried = zip(*rows, strict=True)
    return Outfalls(np.array(names), np.array(flows), np.array(patterns), np.array(factors), keys, carried)


def _load(case: Case, name: str, by_state: Mapping[str, float], flow: float) -> float:
    """In kg/d, from the loads of the states in that flow."""
    weights = case.weights(name)
    load = float(weights._replace(offset=weights.offset * KG_PER_DAY * flow).of(by_state))
    return 0.0 if load < -1e-9 * weights.offset * flow else load / PER_MG_L[case.unit_of(name)]


def mean_product(first: Series, second: Series, period: tuple[float, float]) -> float:
    if first.constant is not None or second.constant is not None:
        return first.mean(*period) * second.mean(*period)
    return float(integrals(first, second, np.array(period))[0]) / (period[1] - period[0])


def _given(case: Case, key: str, carried: Mapping[str, Series], states: tuple[str, ...]) -> dict[str, float]:
    scaled, given = {part for state in states for part in parts_of(case, state)}, {}
    for name, parts in written_names(case, key, carried).items():
        if scaled.isdisjoint(parts):
            continue
        if name in case.model.totals and not scaled.issuperset(parts):
            raise InputError(
                tr(
                    "{key}.{name}: is a sum, of which only a part would be scaled; give {parts:list} separately, or "
                    'loads = ["{name}"] under [capacity]',
                    key=key,
                    name=name,
                    parts=parts,
                )
            )
        own = f"{key}.{name}.scale" if isinstance(written(case, f"{key}.{name}"), dict) else f"{key}.{name}"
        given[own] = case.value_of(own)
    return given
