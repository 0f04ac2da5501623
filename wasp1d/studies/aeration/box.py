"""The aerated cells as one stirred tank in steady state, and the oxygen that holds it at a target."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from wasp1d.kinetics.system import prune
from wasp1d.results.store import Result
from wasp1d.river.grid import Grid
from wasp1d.river.ways import Ways
from wasp1d.studies.parcels import parcels_of
from wasp1d.times import DAY, month_of

SAMPLES_A_DAY = 5  # enough for a mean over a season, and out of step with a daily cycle
SETTLING_DAYS = 1e4  # in which a box reaches its steady state, if it has one
SLOWEST_DECAY = 25 / SETTLING_DAYS  # 1/d; a disturbance that dies away more slowly may outlast half of those days
STEPS = 4.0 ** np.arange(20)  # d; the short ones follow the water's own path, and the long ones are Newton's method


class Box:
    """The tank, with the baseline's mean volume, inflow and weather in some months of the run.

    Its bed and its temperature stay at the baseline's means too, as a bed comes to no steady state within a season.
    """

    def __init__(
        self, result: Result, grid: Grid, inside: np.ndarray, months: tuple[int, ...], temperature: float | None
    ) -> None:
        """Without a temperature, it has the baseline's mean."""
        chosen = np.bincount(months, minlength=13) > 0
        self.hours = result["month_hours"] * chosen[month_of(result["month"])]
        start, end = grid.case.time.span
        count = int((end - start) / DAY * SAMPLES_A_DAY) + 25
        times = start + (np.arange(count) + 0.5) * (end - start) / count
        times = times[chosen[month_of(times)]]
        times = times if len(times) else np.maximum(result["month"][self.hours > 0], start)

        states = grid.case.model.state_names
        names = (*states, "volume", "flow", "depth", "velocity", "temperature")
        means = {name: _mean(result[f"{name}_mean"][0], self.hours) for name in names}  # by cell
        self.volume = means["volume"][inside].sum()
        self.shares = means["volume"][inside] / self.volume
        self.start = {name: means[name][inside] @ self.shares for name in states}
        self.flow, self.loads = _inflow(grid, inside, means, times)
        self.temperature = means["temperature"][inside] @ self.shares if temperature is None else temperature
        self.start |= {"temperature": self.temperature} if grid.case.model.has_heat else {}
        channel = {name: abs(means[name][inside]) for name in ("depth", "velocity")}
        self.parcels = parcels_of(grid, np.flatnonzero(inside), times, temperature=self.temperature, **channel)


def box_demands(held: Sequence[tuple[Box, float]]) -> np.ndarray:
    """The kg/d of oxygen that hold each box at its target, or NaN where its other states never settle."""
    shortfalls = np.full(len(held), np.nan)
    with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
        shortfalls = _Balance(held).solved()
    for index in np.flatnonzero(np.isnan(shortfalls)).tolist():
        shortfalls[index] = _Balance([held[index]]).integrated()
    return np.maximum(shortfalls, 0.0) * [box.volume for box, _ in held] / 1000


class _Balance:
    """The mass balance of boxes of the same cells. Both ways to solve it give the shortfall of oxygen, in mg/L/d."""

    def __init__(self, held: Sequence[tuple[Box, float]]) -> None:
        boxes, first = [box for box, _ in held], held[0][0].parcels
        present = {name for box in boxes for name, load in box.loads.items() if load or box.start[name]}
        self.names = prune(first.model, (), frozenset(present | {"do"}), frozenset())[0].states
        self.oxygen = self.names.index("do")
        self.held = np.isin(self.names, [*first.model.on_bed, "temperature"])
        self.targets = np.array([target for _, target in held], dtype=float)
        self.start = np.array([[box.start[name] for box in boxes] for name in self.names])
        self.loads = np.array([[[box.loads[name] / box.volume for box in boxes]] for name in self.names])
        self.flushing = np.array([box.flow / box.volume for box in boxes])
        # These are by [box, light level, cell].
        self.shares = np.array([box.shares for box in boxes])[:, None]
        water = {name: np.array([box.parcels.water[name] for box in boxes]) for name in first.water}
        water = {name: each.reshape(len(boxes), -1, *each.shape[1:][-1:] or [1]) for name, each in water.items()}
        self.parcels = replace(first, water=water)

    def change(self, trials: np.ndarray) -> np.ndarray:
        """In mg/L/d, by [state, trial, box]. DO is held at the target, so its row is what the oxygen must make up."""
        mixed = np.maximum(trials, 0.0)
        mixed[self.oxygen], mixed[self.held] = self.targets, self.start[self.held, None]
        rates = self.parcels.rates(dict(zip(self.names, mixed[..., None, None], strict=True)))
        change = self.loads - self.flushing * mixed
        for row, name in zip(change, self.names, strict=True):
            made = rates[name] * self.shares
            row += made.sum(axis=(-2, -1)) / made.shape[-2]
        change[self.held] = 0.0
        return np.asarray(change)

    def solved(self) -> np.ndarray:
        """By implicit steps that grow ever longer. NaN for a box that they do not bring to a stable steady state."""
        states, free = self.start.copy(), np.flatnonzero((np.array(self.names) != "do") & ~self.held)
        nudged = np.eye(len(states))[:, [*free, self.oxygen], None]  # the last trial is the state itself
        for days in STEPS:
            nudges = 1e-7 * (states + 1e-3)
            trials = self.change(states[:, None] + nudged * nudges[:, None])
            change = trials[:, -1]
            jacobian = ((trials[free, :-1] - change[free, None]) / nudges[free]).transpose(2, 0, 1)
            steady = (np.abs(change) <= 1e-8 * states + 1e-11)[free].all(axis=0)
            if steady.all():
                break
            step = np.linalg.solve(np.eye(len(free)) / days - jacobian, change[free].T[..., None])
            states[free] = np.maximum(states[free] + step[..., 0].T, states[free] / 100)
        stable = (np.linalg.eigvals(np.nan_to_num(jacobian)).real < -SLOWEST_DECAY).all(axis=1)
        return np.where(steady & stable, -change[self.oxygen], np.nan)

    def integrated(self) -> float:
        """By following one box through time. Its demand may settle even though a state piles up, as in still water."""
        from scipy.integrate import solve_ivp

        def change(_: float, trials: np.ndarray) -> np.ndarray:
            return self.change(trials[..., None])[..., 0]

        span = SETTLING_DAYS / 2, SETTLING_DAYS
        path = solve_ivp(change, (0, span[1]), self.start[:, 0], "BDF", span, vectorized=True, rtol=1e-4)
        if not path.success:
            return np.nan
        halfway, last = np.maximum(-change(0.0, path.y)[self.oxygen], 0.0)
        return float(last) if np.isclose(halfway, last, rtol=1e-3) else np.nan


def _mean(monthly: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """Over the months in which a cell had water, or 0."""
    if np.isnan(total := hours @ monthly).any():
        return np.asarray(hours @ np.nan_to_num(monthly) / np.maximum(hours @ np.isfinite(monthly), 1e-9))
    return np.asarray(total / hours.sum())


def _inflow(
    grid: Grid, inside: np.ndarray, means: dict[str, np.ndarray], times: np.ndarray
) -> tuple[float, dict[str, float]]:
    """The flow in m3/d, and the load of each state in g/d."""
    giver, taker, carried = Ways(grid).carrying(means["flow"])
    entering = ~inside[giver] & inside[taker]
    feeding, from_above = giver[entering], carried[entering] * DAY
    flow = from_above.sum()
    loads = {name: from_above @ means[name][feeding] for name in grid.case.model.state_names}
    for entry in grid.entries:
        share, inflow = entry.place.shares @ inside[entry.place.cells] / len(times), entry.inflow
        water = share * DAY * inflow.flow.at(times)
        flow += water.sum()
        for name in loads.keys() & inflow.concentrations:
            loads[name] += water @ inflow.concentrations[name].at(times)
        for name in loads.keys() & inflow.loads:
            loads[name] += share * 1000 * inflow.loads[name].at(times).sum()
    return flow, loads
