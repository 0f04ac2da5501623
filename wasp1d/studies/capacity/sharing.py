"""Ways to share a capacity. Each finds a factor for every outfall, and returns only factors that it has run."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from wasp1d.errors import InputError
from wasp1d.messages import Message
from wasp1d.studies.capacity.controls import Controls
from wasp1d.studies.capacity.outfalls import Outfalls
from wasp1d.wording import tr

Used = Callable[[list[np.ndarray]], list[np.ndarray]]

TOLERANCE = 2e-4  # share of the room below a limit that may stay unused; a run is not smooth on a finer scale
FULL = 1 + 1e-7  # of that room, with rounding
MIN_GAIN = 1e-3  # the largest total is found when a step would add less than this share of it
MAX_STEPS = 30


@dataclass(frozen=True)
class Problem:
    """`used` gives, for each set of factors, the share of the room that it takes at each [row, point].

    That share is at most 0 with the factors `low`, and 1 at the limit. An outfall that is held has `low` = `high`.
    """

    used: Used
    low: np.ndarray
    high: np.ndarray
    outfalls: Outfalls
    size: np.ndarray  # kg/d at a factor of 1
    controls: Controls
    flat: bool = False  # aeration may hold DO on its limit, so being there does not show that more load breaks it

    @property
    def free(self) -> np.ndarray:
        return self.high > self.low

    def max_used(self, factors: np.ndarray) -> float:
        return float(self.used([factors])[0].max())


def share(problem: Problem, rule: str) -> tuple[np.ndarray, list[Message]]:
    if not problem.free.any():
        return problem.low, []
    if rule == "largest":
        return largest(problem)
    if rule == "concentration":
        return concentration(problem), []
    factors = proportional(problem) if rule == "proportional" else downstream_first(problem)
    unloaded = problem.free.sum() > 1 and not problem.outfalls.present[problem.free].any()
    return factors, [Message("capacity.no_loads")] if unloaded else []


def proportional(problem: Problem) -> np.ndarray:
    """One factor for all. Where none has a load yet, all take the same multiple of their pattern."""
    loaded = problem.outfalls.present * problem.free
    return _to_the_limit(problem, 0 * loaded, loaded if loaded.any() else 1.0 * problem.free)


def concentration(problem: Problem) -> np.ndarray:
    """One effluent concentration for all. The search starts from that of all their water mixed."""
    outfalls = problem.outfalls
    dry = problem.free & (outfalls.flow == 0)
    refused = dry if (dry == problem.free).all() else dry & (outfalls.present > 0)
    if refused.any():
        raise InputError(
            tr(
                'capacity.share: "concentration" needs outfalls with water, and none comes from {names:list}; choose '
                "another share, or list them under `fixed`",
                names=outfalls.names[refused],
            )
        )
    # An outfall with neither water nor load, as in a dry month, takes no share.
    problem = replace(problem, high=np.where(dry, problem.low, problem.high))
    flow = outfalls.flow * problem.free
    mixed = (problem.size @ problem.free) / flow.sum()
    return _to_the_limit(problem, 0 * flow, mixed * flow / problem.size)


def downstream_first(problem: Problem) -> np.ndarray:
    """From the outlet up, each keeps what it can of its present load. If all can, they are scaled in proportion."""
    kept, factors = np.clip(problem.outfalls.present, problem.low, problem.high), problem.low
    if problem.max_used(kept) <= FULL:
        return proportional(problem)
    for index in problem.controls.upstream_order:
        full = problem.used([factors])[0].max(axis=0) > 1 - 2 * TOLERANCE
        if kept[index] > factors[index] and (problem.flat or not (full & problem.controls.affects[index]).any()):
            step = (kept - factors) * (np.arange(len(kept)) == index)
            factors = _to_the_limit(problem, factors, step, last=1.0)
    return factors


def largest(problem: Problem) -> tuple[np.ndarray, list[Message]]:
    """The largest total, by linear programmes on the model's slopes, within a trust region."""
    free = np.flatnonzero(problem.free)
    factors, radius, slopes = proportional(problem), np.inf, None
    for _ in range(MAX_STEPS):
        total = problem.size[free] @ factors[free]
        scale = (total or problem.size[free].sum()) / problem.size[free]  # of a factor, per share of the total
        slopes = _slopes(problem, factors, free, scale) if slopes is None else slopes
        step = _best_step(problem, factors, free, scale, slopes, radius)
        if step.sum() < MIN_GAIN:
            return factors, []
        target = factors.copy()
        target[free] += step * scale
        reached = _to_the_limit(problem, problem.low, np.maximum(target - problem.low, 0.0))
        gain = ((reached - factors)[free] / scale).sum()
        if gain > 0:
            factors, slopes = reached, None
        if gain < step.sum() / 4:
            radius = min(abs(step).max() / 3, 3.0)
    return factors, [Message("capacity.not_converged")]


def _slopes(problem: Problem, factors: np.ndarray, free: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """[row and point, free outfall], per share of the total load."""
    steps = 0.03 * np.maximum(factors[free], scale / len(free))
    perturbed = [factors + step * (np.arange(len(factors)) == index) for index, step in zip(free, steps, strict=True)]
    here, *there = problem.used([factors, *perturbed])
    return np.column_stack([(each - here).ravel() for each in there]) / steps * scale


def _best_step(
    problem: Problem, factors: np.ndarray, free: np.ndarray, scale: np.ndarray, slopes: np.ndarray, radius: float
) -> np.ndarray:
    from scipy.optimize import linprog

    down, up = ((bound - factors)[free] / scale for bound in (problem.low, problem.high))
    bounds = np.column_stack([np.maximum(down, -radius), np.minimum(up, radius)])
    found = linprog(-np.ones(len(free)), slopes, np.maximum(1 - problem.used([factors])[0].ravel(), 0), bounds=bounds)
    if not found.success:  # a step of 0 is always feasible and the bounds are finite
        raise RuntimeError(f"the linear programme for the largest load failed: {found.message}")
    return np.asarray(found.x)


def _to_the_limit(problem: Problem, base: np.ndarray, direction: np.ndarray, last: float = np.inf) -> np.ndarray:
    """Go from `base`, which keeps every limit, until one is met. Each factor stays within its bounds."""
    from scipy.optimize import brentq

    moving = direction > 0
    last = min(last, ((problem.high - base)[moving] / direction[moving]).max(initial=0.0) * (1 + 1e-12))
    feasible = [0.0]

    def at(distance: float) -> np.ndarray:
        return np.clip(base + distance * direction, problem.low, problem.high)

    def excess(distance: float) -> float:
        used = problem.max_used(at(distance))
        if used <= FULL:
            feasible.append(distance)
        if problem.flat:
            return min(used - 1, -TOLERANCE) if used <= FULL else used - 1
        return 0.0 if 1 - TOLERANCE <= used <= FULL else used - (1 - TOLERANCE / 2)

    near, far = 0.0, min(1.0, last)
    while (last_excess := excess(far)) < 0 and far < last:
        near, far = far, min(far * np.clip(1.02 / max(1 + last_excess, 1e-9), 2, 30), last)
    if last_excess > 0:
        brentq(excess, near, far, xtol=1e-9 * far, rtol=TOLERANCE, maxiter=60, disp=False)
    return at(max(feasible))
