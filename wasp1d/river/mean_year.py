"""The mean inputs under which the stores of the bed are taken to have built up."""

from functools import cached_property

import numpy as np

from wasp1d.case import Case, Series
from wasp1d.case.series import Cycle, Yearly, integrals
from wasp1d.messages import Message
from wasp1d.river.derived import DailyMean, Input
from wasp1d.times import DAY, HOUR

YEAR = 365 * DAY
SAMPLE_EVERY = 5 * HOUR  # out of step with a day


def slow_stores(case: Case) -> list[str]:
    """The masses on the bed that start steady, where [initial] leaves them out."""
    given = case.initial.concentrations if case.initial else {}
    steady = (state for state in case.model.states if state.start == "steady" and state.name not in given)
    return [state.name for state in steady if state.unit == "g/m2"]


class MeanYear:
    """The year from a run's start, or the whole of a shorter run if some record covers no more than that."""

    def __init__(self, case: Case) -> None:
        self.case, (self.start, end) = case, case.time.span
        repeats = all(each.constant is not None or isinstance(each, Cycle | Yearly) for _, each in case.series())
        self.end = self.start + YEAR if repeats else min(self.start + YEAR, end)

    def mean(self, series: Input) -> float:
        """An inflow's concentration is weighted by its flow, so that it keeps its load."""
        if series.constant is not None:
            return series.constant
        if isinstance(series, DailyMean):
            return self.mean(series.series)
        if not isinstance(series, Series):
            count = max(round((self.end - self.start) / SAMPLE_EVERY), 1001)
            return float(series.at(self.start + (np.arange(count) + 0.5) * (self.end - self.start) / count).mean())
        if (flow := self._flows.get(series)) and (water := self.mean(flow) * (self.end - self.start)) > 0:
            return float(integrals(series, flow, np.array([self.start, self.end]))[0] / water)
        return series.mean(self.start, self.end)

    def of(self, series: Input, sluice: str | None = None) -> Input:
        return Series.of(self.mean(series))

    @cached_property
    def _flows(self) -> dict[Input, Series]:
        flows = {inflow.flow for inflow in self.case.inflows}
        carried = ((each, inflow.flow) for inflow in self.case.inflows for each in inflow.concentrations.values())
        return {each: flow for each, flow in carried if flow.constant is None and each not in flows}


def start_notes(case: Case) -> list[Message]:
    if not slow_stores(case) or (case.initial and case.initial.content):
        return []
    year = MeanYear(case)
    code = "run.bed_of_mean_year" if year.end - year.start == YEAR else "run.bed_of_mean_run"
    return [Message(code, start=year.start, days=(year.end - year.start) / DAY)]
