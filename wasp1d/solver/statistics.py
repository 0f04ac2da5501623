"""The solver's monthly sums as means and extremes of the user's cells and of the stations, without dry hours."""

from dataclasses import dataclass

import numpy as np

from wasp1d.solver.engine import Engine
from wasp1d.solver.records import WATER, Statistics
from wasp1d.times import HOUR

Named = dict[str, np.ndarray]


@dataclass(frozen=True)
class Months:
    """All are [month, cell]. A state that stays zero is left out. A dry month is NaN."""

    means: Named  # in time
    lowest: Named
    highest: Named
    stocks: Named  # the mean of the kg in a cell
    supplied: np.ndarray  # kg of oxygen
    hours_beyond: np.ndarray  # [each threshold of DO and then each of the case's limits, month, cell]
    hours_dry: np.ndarray  # of the whole cell
    parts_hours_dry: np.ndarray  # [month, solver's cell]
    zeros: np.ndarray  # the statistics of a state that stays zero
    stations: "StationMonths | None"  # where the case has any


@dataclass(frozen=True)
class StationMonths:
    """As in `Months`, by [month, station]."""

    means: Named
    hours_dry: np.ndarray
    zeros: np.ndarray
    hours_outside: np.ndarray  # [each of the case's limits, month, station]


def water_names(engine: Engine) -> tuple[str, ...]:
    """Of the rows after the substances. Where temperature is a state, the weather's is not the water's."""
    return tuple(f"{name} (unused)" if name in engine.states else name for name in WATER)


def months_of(engine: Engine, statistics: Statistics, seconds: np.ndarray) -> Months:
    """A cell's mean is that of all its water. Its extremes and hours are those of its worst part."""
    mesh, count, seconds = engine.mesh, len(engine.substances), seconds[:, None]
    integral = statistics.integral.transpose(1, 0, 2)
    means, lowest, highest = (
        integral / seconds,
        *(each.transpose(1, 0, 2) for each in (statistics.lowest, statistics.highest)),
    )
    water, varying = dict(zip(WATER, means[count:], strict=True)), engine.work.settings.volumes_vary
    stock = statistics.stock.transpose(1, 0, 2) / seconds if varying else means[:count] * engine.volume
    on_bed, area = slice(engine.chemistry.moving, len(engine.states)), engine.work.bed.area
    dry, weights = statistics.dry.seconds, water["volume"] if varying else engine.volume
    if some_dry := dry.any():
        has_water = (weights > 0) & (dry < seconds)
        dry = np.where(has_water, dry, seconds)
        means[:count] = integral[:count] / np.where(has_water, seconds - dry, np.inf)
        # Where water came and went within steps, the mean stands for the extremes.
        lowest = np.minimum(lowest, np.where(has_water, means[:count], np.inf))
        highest = np.maximum(highest, np.where(has_water, means[:count], -np.inf))
        weights = np.where(mesh.combine(np.add, weights)[:, mesh.parent] > 0, weights, 1.0)
    cell_dry = mesh.combine(np.minimum, dry) if some_dry else np.zeros((len(dry), mesh.grid.count))
    zeros = np.where(cell_dry < seconds, 0.0, np.nan)

    def named(rows: np.ndarray) -> Named:
        return dict(zip(engine.substances, rows, strict=True))

    def where_wet(rows: np.ndarray) -> Named:
        return named(rows + zeros if some_dry else rows)

    of_water: Named = {}
    if engine.saves_water:
        of_water |= zip(water_names(engine), mesh.mean(means[count:], np.diff(mesh.places)), strict=True)
        of_water["flow"] = water["flow"][:, mesh.first_part[1:] - 1]
        of_water["volume"] = mesh.combine(np.add, water["volume"])
    cell_means = mesh.mean(means[:count], weights)
    if len(area):
        stock[on_bed] = means[on_bed] * area
        cell_means[on_bed] = mesh.mean(means[on_bed], np.where(weights > 0, area, 0.0))
    return Months(
        where_wet(cell_means) | of_water,
        where_wet(mesh.combine(np.minimum, lowest)),
        where_wet(mesh.combine(np.maximum, highest)),
        named(mesh.combine(np.add, stock) / 1000),
        mesh.combine(np.add, statistics.supplied) / 1000,
        mesh.combine(np.maximum, statistics.beyond).transpose(1, 0, 2) / HOUR,
        cell_dry / HOUR,
        dry / HOUR,
        zeros,
        _at_stations(engine, means, dry, seconds, statistics.beyond) if len(engine.stations) else None,
    )


def _at_stations(
    engine: Engine, means: np.ndarray, dry: np.ndarray, seconds: np.ndarray, beyond: np.ndarray
) -> StationMonths:
    """From the solver's cells. `means` are by [substance or property of the water, month, cell]."""
    parts, count = engine.stations, len(engine.substances)
    shares, flow_shares = np.zeros((2, len(parts), len(engine.mesh.grid.case.stations)))
    shares[np.arange(len(parts)), parts["station"]] = np.where(parts["share"] > 1e-9, parts["share"], 0.0)
    flow_shares[np.arange(len(parts)), parts["station"]] = parts["flow_share"]
    of_parts, flow = means[..., parts["cell"]], count + WATER.index("flow")
    values = of_parts @ shares
    values[flow] = of_parts[flow] @ flow_shares
    seconds_dry = (dry[:, parts["cell"], None] * (shares > 0)).max(axis=1)
    zeros = np.where(seconds_dry < seconds, 0.0, np.nan)
    values[:count] += zeros
    return StationMonths(
        dict(zip((*engine.substances, *water_names(engine)), values, strict=True)),
        seconds_dry / HOUR,
        zeros,
        (beyond[:, len(engine.thresholds) :, parts["cell"]] @ shares).transpose(1, 0, 2) / HOUR,
    )
