"""The solver's arrays on the user's cells, with names and the user's units."""

from dataclasses import dataclass

import numpy as np

from wasp1d.kinetics.system import process_names
from wasp1d.solver.engine import Batch, Engine
from wasp1d.solver.records import FIRST_AERATOR, RATED, SUPPLIED
from wasp1d.solver.statistics import Months, Named, months_of, water_names
from wasp1d.times import HOUR

RECEIVED, PASSED_ON = NEIGHBOURS = ("neighbours: received", "neighbours: passed on")


@dataclass(frozen=True)
class Piece:
    """A stretch of a run."""

    times: np.ndarray
    saved: Named  # [time, cell]
    readings: np.ndarray  # the times of the next two
    at_stations: Named  # [reading, station]
    station_integrals: Named  # over time in s since the run's start; a substance's without dry hours
    station_dry: np.ndarray  # [reading, station]
    station_dry_seconds: np.ndarray  # before each reading since the last, and after them all
    months: Months | None  # those that ended in it


def piece_of(engine: Engine, batch: Batch) -> Piece:
    samples, names = batch.samples, (*engine.substances, *water_names(engine))
    saved, at_stations, integrals = (
        dict(zip(names, rows, strict=False))
        for rows in (samples.saved, samples.at_stations, samples.integral_at_stations)
    )
    months = months_of(engine, batch.statistics, batch.month_lengths) if batch.statistics else None
    return Piece(
        samples.save_times,
        saved,
        samples.station_times,
        at_stations,
        integrals,
        samples.dry_at_stations,
        samples.dry_seconds,
        months,
    )


def daily_sums(engine: Engine) -> Named:
    """On [day], [day, aerator] or [day, withdrawal], and the most that a floor took in each cell."""
    ledger = engine.work.ledger
    first_withdrawal = FIRST_AERATOR + 2 * len(engine.mesh.aerators)
    of_aerators, shortfall = ledger.sums[:, FIRST_AERATOR:first_withdrawal], ledger.sums[:, first_withdrawal:]
    return {
        "oxygen_by_day": ledger.sums[:, SUPPLIED] / 1000,
        "oxygen_to_fill": ledger.filled / 1000,
        "rated_by_day": ledger.sums[:, RATED] / 1000,
        "oxygen_rated_peak_by_day": ledger.peak_by_day * HOUR / 1000,
        "oxygen_rated_peak": engine.mesh.combine(np.add, ledger.peak) * HOUR / 1000,
        "oxygen_rated_refill": engine.mesh.combine(np.add, ledger.refill) / 1000,
        "hours_aerated": (ledger.aerated / HOUR).round(9),
        "hours_out_of_reach": (ledger.out_of_reach / HOUR).round(9),
        "least_transfer": np.where(np.isfinite(ledger.least_share), ledger.least_share, np.nan),
        "aerator_hours": (of_aerators[:, ::2] / HOUR).round(9),
        "aerator_oxygen": of_aerators[:, 1::2] / 1000,
        "shortfall": shortfall.copy(),
    }


def passed(engine: Engine) -> np.ndarray:
    """[state, user's cell]: the kg that left it downstream, with what a weir there has added."""
    return _arrived(engine)[:, engine.mesh.first_part[1:] - 1] / 1000


def _arrived(engine: Engine) -> np.ndarray:
    work = engine.work
    outlets = work.network.chains["stop_link"] - 1
    grams = work.budget.crossed[:, 1:].copy()
    grams[:, work.network.links["source"][outlets]] = _delivered(engine)[outlets].T
    for _, row, cell in engine.feed.wiring.outlets if engine.feed else ():
        grams[:, cell] -= work.budget.brought[row]
    return grams


def _delivered(engine: Engine) -> np.ndarray:
    """[link, state] g, with a weir's gases. Of two that run side by side, the one down has what passed on balance."""
    budget, oxygen = engine.work.budget, engine.work.settings.oxygen
    grams = budget.carried.copy()
    if oxygen >= 0:
        grams[:, oxygen] += budget.weir_gain
    grams[:, engine.work.substances.gases] += budget.gas_gain.T
    if engine.feed:
        down, up = (engine.feed.wiring.joints[way] for way in ("down", "up"))
        grams[down] -= grams[up]
        grams[up] = 0.0
    return grams


def balance(engine: Engine, supplied: np.ndarray) -> Named:
    """Each budget term's kg so far, as [state, stretch]. `supplied` is what a floor has added to the user's cells.

    Every term was summed on its own, so how nearly they cancel is a test of the solver.
    """
    fine, work, chemistry = engine.mesh.fine, engine.work, engine.chemistry
    budget, links, oxygen = work.budget, work.network.links, work.settings.oxygen
    firsts = np.array([stretch.first for stretch in fine.stretches])
    stretch_of = np.searchsorted(firsts, np.arange(fine.count), "right") - 1
    terms: Named = {}

    def term(name: str) -> np.ndarray:
        if name not in terms:
            terms[name] = np.zeros((len(engine.states), len(firsts)))
        return terms[name]

    def by_stretch(grams: np.ndarray, cells: slice = slice(None)) -> np.ndarray:
        return np.bincount(stretch_of[cells], grams, len(firsts))

    for entry, brought in zip(fine.entries, budget.brought, strict=False):
        term(entry.name)[:] += brought[:, None] * by_stretch(entry.place.shares, entry.place.cells)
    for name, row, cell in engine.feed.wiring.outlets if engine.feed else ():
        term(name)[:, stretch_of[cell]] = budget.brought[row]
    for k, (withdrawal, _) in enumerate(fine.withdrawals):
        own, taken = links["withdrawal"] == k, term(f"withdrawal: {withdrawal.name}")
        np.subtract.at(taken.T, stretch_of[links["source"][own]], budget.carried[own])
        if withdrawal.into:
            taken[:, stretch_of[fine.returns[k]]] -= taken.sum(axis=1)
    # What passes from reach to reach, or out: through links, and through the faces at which reaches meet.
    passing, faces = links["withdrawal"] < 0, firsts[work.faces.open[firsts] > 0]
    left = np.concatenate([_delivered(engine)[passing], budget.crossed.T[faces]])
    out_of, into = (
        stretch_of[np.append(links["source"][passing], faces - 1)],
        np.append(links["target"][passing], faces),
    )
    np.subtract.at(term("outflow").T, out_of[into < 0], left[into < 0])
    between = (into >= 0) & (stretch_of[into] != out_of)
    for name in process_names(fine.case.model, chemistry.tracers):
        term(name)
    effects, stoichiometry = chemistry.kernel.system.effects, chemistry.stoichiometry
    changes = (
        stoichiometry.coefficients[stoichiometry.zone_of].T * budget.reacted[[effect.process for effect in effects]]
    )
    for effect, grams in zip(effects, np.add.reduceat(changes, firsts, axis=1), strict=True):
        term(chemistry.system.reactions[effect.process].name)[effect.state] += grams
    gains = dict(zip(work.substances.gases, budget.gas_gain, strict=True))
    for gas, gain in (gains | ({oxygen: budget.weir_gain} if oxygen >= 0 else {})).items():
        weirs = engine.feed.wiring.weirs if engine.feed else [weir for weir, _ in fine.weirs]
        for link, weir in dict(zip(work.network.weirs["link"], weirs, strict=True)).items():
            term(f"weir: {weir.name}")[gas, stretch_of[links["source"][link]]] += gain[link]
    if oxygen >= 0:
        for (aerator, place), row in zip(engine.mesh.aerators, work.oxygen.aerators, strict=True):
            term(f"aerator: {aerator.name}")[oxygen] = by_stretch(
                budget.transferred[row["first"] : row["stop"]], place.cells
            )
        term("aeration")[oxygen] = np.add.reduceat(supplied, [each.first for each in engine.mesh.grid.stretches]) * 1000
        if any(fine.case.environment_of(stretch.water).prescribed_do for stretch in fine.stretches):
            term("prescribed_do")[oxygen] = by_stretch(budget.prescribed)
    np.add.at(term(RECEIVED).T, stretch_of[into[between]], left[between])
    np.subtract.at(term(PASSED_ON).T, out_of[between], left[between])
    term("storage")[:] = np.add.reduceat(engine.initial_mass - engine.mass, firsts, axis=1)
    return dict(zip(terms, np.array([*terms.values()]) / 1000, strict=True))
