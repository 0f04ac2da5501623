"""Each station's own time series, and the simulated value beside each observation."""

import numpy as np

from wasp1d.case import Case
from wasp1d.case.observations import Observations
from wasp1d.messages import Message
from wasp1d.results.dry import DryRecorder
from wasp1d.results.metadata import OF_WATER, OUTPUTS
from wasp1d.results.store import Result
from wasp1d.results.variables import Output
from wasp1d.solver.outputs import Piece
from wasp1d.solver.statistics import StationMonths
from wasp1d.times import HOUR, Calendar

LEAST_WET = 1e-6  # of an observation's span; less is rounding


def calendar_of(case: Case) -> Calendar:
    sampled = [seen.times + side * seen.spans for *_, seen in _observations(case) for side in (-0.5, 0.5)]
    return Calendar(*case.time.span, case.time.output_every, (station.every for station in case.stations), sampled)


def _observations(case: Case) -> list[tuple[str, str, Observations]]:
    """Those within the run, each with the names of its station and its state."""
    return [
        (station.name, name, observed.within(*case.time.span))
        for station in case.stations
        for name, observed in station.observed.items()
    ]


class StationRecorder:
    def __init__(
        self,
        result: Result,
        case: Case,
        calendar: Calendar,
        outputs: dict[str, Output],
        sizes: dict[str, int],
        dry: DryRecorder,
    ) -> None:
        self.result, self.calendar, self.dry, self.saved = result, calendar, dry, 0
        self.names, self.observations = [station.name for station in case.stations], _observations(case)
        self.simulated = [np.zeros(len(seen)) for *_, seen in self.observations]
        self.wet_shares = [np.ones(len(seen)) for *_, seen in self.observations]
        self.of_water = {*OF_WATER, "level"}.difference(case.substances)  # these count on a dry bed too
        self.dry_seconds = np.zeros(len(self.names))
        if not self.names:
            return
        rivers = {station.name: river.name for river in case.rivers for station in river.stations}
        result.put(
            OUTPUTS,
            station=self.names,
            station_river=[rivers.get(name, "main") for name in self.names],
            station_x=[station.at or 0.0 for station in case.stations],
        )
        self.times = result.declare("station_time", OUTPUTS["station_time"], sizes)
        self.into = {
            name: result.declare(f"station_{name}", output.derived("station_time station", "at the station"), sizes)
            for name, output in outputs.items()
        }
        self.means = {
            name: result.declare(
                f"station_{name}_mean", output.derived("month station", "monthly mean at the station"), sizes
            )
            for name, output in outputs.items()
        }

    def record_months(self, rows: slice, months: StationMonths) -> None:
        for name, variable in self.means.items():
            variable[rows] = months.means.get(name, months.zeros)
        self.dry.record("station_hours_dry", rows, months.hours_dry)

    def record(self, piece: Piece) -> None:
        dry_seconds = self.dry_seconds + np.cumsum(piece.station_dry_seconds, axis=0)
        self.dry_seconds = dry_seconds[-1]
        if not len(readings := piece.readings):
            return
        times = self.calendar.station_outputs(readings[0], readings[-1])
        rows, chosen = slice(self.saved, self.saved + len(times)), np.searchsorted(readings, times)
        if len(times):
            self.times[rows] = times
            for name, variable in self.into.items():
                variable[rows] = piece.at_stations[name][chosen] if name in piece.at_stations else 0.0
            self.dry.record("station_dry", rows, piece.station_dry[chosen])
        self.saved = rows.stop

        for (station, name, seen), simulated, wet in zip(
            self.observations, self.simulated, self.wet_shares, strict=True
        ):
            column = self.names.index(station)
            for side in (-1, 1):  # a mean is the difference of two integrals
                ends = np.clip(seen.times + side * seen.spans / 2, self.calendar.start, self.calendar.end)
                due = (ends >= readings[0]) & (ends <= readings[-1])
                chosen, spans = np.searchsorted(readings, ends[due]), seen.spans[due]
                per_second = side / np.maximum(spans, 1.0)
                if name in piece.at_stations:
                    mean = per_second * piece.station_integrals[name][chosen, column]
                    simulated[due] += np.where(spans > 0, mean, piece.at_stations[name][chosen, column] / 2)
                if name not in self.of_water:
                    dry = per_second * dry_seconds[chosen, column]
                    wet[due] -= np.where(spans > 0, dry, piece.station_dry[chosen, column] / 2)

    def finish(self) -> tuple[Message, ...]:
        """It warns of observations on a dry bed, whose simulated value is NaN."""
        if not any(len(seen) for *_, seen in self.observations):
            return ()
        wet = np.concatenate(self.wet_shares)
        dry = wet < LEAST_WET
        stations, states, series = zip(*self.observations, strict=True)
        counts = [len(seen) for seen in series]
        self.result.put(
            OUTPUTS,
            observation_time=np.concatenate([seen.times for seen in series]),
            observation_span=np.concatenate([seen.spans for seen in series]) / HOUR,
            observation_station=np.repeat(stations, counts),
            observation_state=np.repeat(states, counts),
            observed=np.concatenate([seen.values for seen in series]),
            simulated=np.concatenate(self.simulated) / np.where(dry, np.nan, wet),
            observation_limit=np.concatenate([seen.limits for seen in series]),
        )
        where = dict.fromkeys(np.repeat(stations, counts)[dry].tolist())
        return (Message("run.dry_observations", stations=where.keys(), count=dry.sum()),) if where else ()
