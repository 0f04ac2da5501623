"""The pieces of a run become the variables of run.nc."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wasp1d.case import Reach
from wasp1d.kinetics.modules.heat import NEAR_FREEZING
from wasp1d.messages import Message
from wasp1d.results.budget import add_budget, held_at_zero, masses
from wasp1d.results.dry import DryRecorder
from wasp1d.results.equipment import add_daily_sums
from wasp1d.results.metadata import OF_WATER, OUTPUTS, WATER_AT_STATIONS, diagnostics, provenance, substances
from wasp1d.results.processes.stripping import stripping_warnings
from wasp1d.results.restart import memory_of
from wasp1d.results.stations import StationRecorder
from wasp1d.results.store import Result
from wasp1d.results.variables import Output
from wasp1d.river.channels import FILM_DEPTH
from wasp1d.river.dry_beds import dry_limits
from wasp1d.river.formula_ranges import SATURATION
from wasp1d.river.surroundings import Floor, do_saturation
from wasp1d.solver.engine import Engine
from wasp1d.solver.levels import Levels
from wasp1d.solver.outputs import Piece
from wasp1d.solver.statistics import Months, Named
from wasp1d.times import HOUR, Calendar

STATISTICS = {"mean": "monthly mean", "min": "lowest in the month", "max": "highest in the month"}


class Recorder:
    """`unused` are diagnostics that get values and monthly means only."""

    def __init__(
        self, result: Result, engine: Engine, calendar: Calendar, floor: Floor | None, unused: Sequence[str] = ()
    ) -> None:
        self.result, self.engine, self.calendar, self.floor = result, engine, calendar, floor
        grid, case = engine.mesh.grid, engine.mesh.grid.case
        self.substances, self.limits = dict(substances(case)), list(case.aeration.limits)
        self.states = list(masses(case))
        self.unused = diagnostics(case, unused)
        self.sums = {name: case.weights(name) for name in unused if case.is_plain_sum(name)}  # not from the solver
        self.fields = self.substances | {name: each for name, each in self.unused.items() if name not in self.sums}
        absent = engine.states if case.has_temperature else ("temperature", "do_saturation")
        self.water = [name for name in (*OF_WATER, "do_saturation") if name not in absent]
        self.levels = Levels(engine) if len(engine.work.network.sections.bed) else None
        level = ["level"] if case.has_level else []
        self.saved_water = () if result.partial else (*self.water, *level)
        self.averaged = [name for name in self.saved_water if name != "do_saturation"]
        self.frozen, self.hottest = np.zeros(grid.count, bool), 0.0
        if result.partial:
            self.fields = {name: each for name, each in self.fields.items() if name in engine.substances}
        self.seconds = calendar.month_ends - np.maximum(calendar.months, calendar.start)
        self.supplied = np.zeros(grid.count)
        self.saved = self.months = 0
        self.emptied: dict[str, Message] = {}

        sizes = {"time": calendar.count(calendar.outputs), "month": len(calendar.months), "cell": grid.count}
        sizes |= {
            "station": len(case.stations),
            "station_time": calendar.count(calendar.station_outputs) if case.stations else 0,
        }
        sizes |= {"state": len(self.states), "threshold": len(engine.thresholds), "limit": len(self.limits)}
        self.into = {"time": result.declare("time", OUTPUTS["time"], sizes)}
        cells = {name: getattr(grid, name) for name in ("x", "length", "reach", "river", "flows_into")}
        result.put(OUTPUTS, month=calendar.months, month_hours=self.seconds / HOUR, **cells)
        result.put(OUTPUTS, state=self.states)
        if self.limits:
            result.put(OUTPUTS, limit=self.limits)
        for name, output in self._outputs().items():
            self.into[name] = result.declare(name, output, sizes, filled=output.dims == "time cell")
        for name, weights in self.sums.items():
            result.declare_sum(name, self.unused[name], sizes, weights)
        if case.model.has_oxygen:
            result.put(OUTPUTS, threshold=engine.thresholds)
        self.dry = DryRecorder(result, sizes, self.fields)
        self.dry_limits = dry_limits(grid) if engine.work.settings.volumes_vary else None
        self.hours_dry = np.zeros(engine.mesh.fine.count)
        sampled = (
            self.substances | self.unused | {name: OUTPUTS[name] for name in self.water if name in WATER_AT_STATIONS}
        )
        sampled |= {name: OUTPUTS[name] for name in level}
        self.stations = StationRecorder(result, case, calendar, sampled, sizes, self.dry)

    def _outputs(self) -> dict[str, Output]:
        """The variables that are filled in as the run goes."""
        outputs = self.fields | {name: OUTPUTS[name] for name in self.saved_water}
        for name, output in self.substances.items():
            if name in self.fields:
                outputs |= {f"{name}_{key}": output.derived("month cell", words) for key, words in STATISTICS.items()}
        averaged = self.unused | {name: OUTPUTS[name] for name in self.averaged}
        outputs |= {f"{name}_mean": each.derived("month cell", STATISTICS["mean"]) for name, each in averaged.items()}
        wanted = {
            "mass_mean": True,
            "hours_below": self.engine.mesh.grid.case.model.has_oxygen,
            "hours_outside": self.limits,
            "station_hours_outside": self.limits and self.engine.mesh.grid.case.stations,
            "oxygen_by_month": self.floor,
        }
        return outputs | {name: OUTPUTS[name] for name in wanted if wanted[name]}

    def record(self, piece: Piece) -> None:
        piece = self.levels.named(piece) if self.levels else piece
        if len(piece.times):
            times, self.saved = slice(self.saved, self.saved + len(piece.times)), self.saved + len(piece.times)
            saved = piece.saved | {"time": piece.times}
            if "do_saturation" in self.saved_water:
                saved["do_saturation"] = do_saturation(self.engine.mesh.grid, piece.times, saved["temperature"])
            for name in ("time", *self.fields, *self.saved_water):
                self.result.fill(name, times, saved.get(name))
            for name in self.sums:
                self.result.fill_sum(name, times, saved)
            if self.dry_limits:
                self._note_empty_pools(piece.saved["depth"], piece.times)
                if self.dry_limits.depth.any() and piece.saved["flow"].min() <= self.dry_limits.flow:
                    self.dry.record("dry", times, self.dry_limits.is_dry(piece.saved["flow"], piece.saved["depth"]))
        if piece.months:
            self._record_months(piece.months)
        if self.stations.names:
            self.stations.record(replace(piece, at_stations=self._with_sums(piece.at_stations)))

    def _with_sums(self, values: Named) -> Named:
        live = {name: weights for name, weights in self.sums.items() if not values.keys().isdisjoint(weights.by_state)}
        return values | {name: weights.of(values) for name, weights in live.items()}

    def _note_empty_pools(self, depth: np.ndarray, times: np.ndarray) -> None:
        for stretch in self.engine.mesh.grid.stretches:
            if isinstance(stretch.water, Reach) and stretch.water.channel == "pool":
                deepest = depth[:, stretch.cells].max(axis=1)
                for time in times[deepest < min(2 * FILM_DEPTH, (stretch.water.depth or np.inf) / 5)][:1]:
                    pool = stretch.water.name
                    self.emptied.setdefault(pool, Message("run.empty_pool", pool=pool, time=time))

    def _record_months(self, piece: Months) -> None:
        months = slice(self.months, self.months + len(piece.supplied))
        self.months = months.stop
        means = self._with_sums(piece.means)
        for name in (*self.unused, *self.averaged):
            self.into[f"{name}_mean"][months] = means.get(name, piece.zeros)
        for name in filter(self.fields.__contains__, self.substances):
            self.into[f"{name}_mean"][months] = means.get(name, piece.zeros)
            self.into[f"{name}_min"][months] = piece.lowest.get(name, piece.zeros)
            self.into[f"{name}_max"][months] = piece.highest.get(name, piece.zeros)
        for index, name in enumerate(self.states):
            self.into["mass_mean"][index, months] = piece.stocks.get(name, 0.0)
        if "temperature" in piece.lowest:
            self.frozen |= (piece.lowest["temperature"] < NEAR_FREEZING).any(axis=0)
            self.hottest = np.fmax.reduce(piece.highest["temperature"], axis=None, initial=self.hottest)
        if stations := piece.stations:
            self.stations.record_months(months, replace(stations, means=self._with_sums(stations.means)))
            if self.limits:
                self.into["station_hours_outside"][:, months] = stations.hours_outside
        self.dry.record("hours_dry", months, piece.hours_dry)
        self.hours_dry += piece.parts_hours_dry.sum(axis=0)
        if "hours_below" in self.into:
            self.into["hours_below"][:, months] = piece.hours_beyond[: len(self.engine.thresholds)]
        if self.limits:
            self.into["hours_outside"][:, months] = piece.hours_beyond[len(self.engine.thresholds) :]
        if self.floor:
            self.into["oxygen_by_month"][months] = piece.supplied
            self.supplied += piece.supplied.sum(axis=0)

    def finish(self, warnings: tuple[Message, ...]) -> None:
        engine, result = self.engine, self.result
        add_budget(result, engine, self.supplied)
        if self.floor:
            result.put(OUTPUTS, oxygen_supplied=self.supplied.sum())
        warnings += (*self.stations.finish(), *(self.levels.warnings() if self.levels else ()))
        if self.hours_dry.any():
            reaches = dict.fromkeys(engine.mesh.fine.reach[self.hours_dry > 0])
            warnings += (Message("run.dry_bed", reaches=reaches.keys(), hours=self.hours_dry.max()),)
        if self.frozen.any() and (heat := held_at_zero(result)) > 0:
            warnings += (
                Message("run.frozen", reaches=dict.fromkeys(engine.mesh.grid.reach[self.frozen]).keys(), heat=heat),
            )
        most, unit = SATURATION["temperature"]
        if self.hottest > most and engine.work.settings.oxygen >= 0:
            warnings += (Message("run.saturation_range", key="temperature", value=self.hottest, most=most, unit=unit),)
        shortfalls = add_daily_sums(result, engine, self.floor is not None)
        warnings += tuple(stripping_warnings(result, engine.mesh.grid))
        if not result.partial:
            result.put(OUTPUTS, restart_memory=memory_of(engine))
        result.attrs = provenance(engine.mesh.grid.case, "run", (*warnings, *self.emptied.values(), *shortfalls))
        result.attrs["steps"] = int(engine.clock["steps"])
