"""Where volumes are constant, each step's estimated error is taken out, and the steps are longer."""

from functools import cache

import numpy as np
import pytest
from rivers import DAY, allowances, dye, fixed, imbalance, lowest, river, seconds, series

import wasp1d


def tank_error(step):
    """A tank that is flushed in 10,000 s, under an inflow whose concentration rises by 1 in that time."""
    rising = {"flow": 2, "dye": series([0, DAY], [0, DAY / 1e4])}
    case = dye(days=1, every="6 h", reach=[fixed(length=2000, cells=1)], headwater=rising, initial={"dye": 0})
    case["time"] |= {"max_step": f"{step} s", "tolerance": 1000}
    run = wasp1d.simulate(case)
    flushes = seconds(run) / 1e4
    return float(abs(run.dye.values[:, 0] - (flushes - 1 + np.exp(-flushes))).max())


@pytest.mark.parametrize("step", [900, 450, 225])
def test_a_stirred_tank_errs_by_the_cube_of_the_step(step):
    """TR-BDF2 alone would err by 0.01 times the square of the step, in flushing times."""
    assert tank_error(step) < 0.01 * (step / 1e4) ** 3


@cache
def restless(seed, tolerance=1):
    """Two fixed reaches with a weir and an intake, whose inputs all change at random, every hour or every day."""
    random = np.random.default_rng(seed)
    interval, days = (3600, 3) if seed % 2 else (DAY, 12)
    times = np.arange(0, days * DAY + 1, interval)

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def varying(mean, spread):
        return series(times, mean * np.exp(spread * random.normal(size=len(times))))

    length, depth = round(between(2e3, 4e4), -2), between(0.5, 4)
    shape = {"width": 3 / between(0.03, 0.8) / depth, "depth": depth, "dispersion": random.choice([0, 0.5, 5, 30])}
    case = river(
        days,
        "47 min",
        length / 60,
        kinetics={"cod_decay": between(0.1, 1.5), "algae_growth": between(1, 3), "sod": between(0.3, 6)},
        environment={"temperature": varying(22, 0.05), "latitude": 32, "longitude": 120},
        reach=[fixed(name, length / 2, **shape) for name in ("upper", "lower")],
        headwater={"flow": varying(3, 0.2), "cod": 10, "nh4": 0.5, "no3": 1, "do": 8, "po4": 0.08, "algae": 1}
        | {"org_n": 0.5, "org_p": 0.04},
        source=[{"name": "works", "at": length / 5, "flow": 0.4, "cod": varying(90, 0.4), "nh4": varying(10, 0.3)}],
        weir=[{"name": "mill", "at": 0.6 * length, "drop": 1}],
        withdrawal=[{"name": "farm", "at": 0.75 * length, "flow": 1}],
        initial={"cod": 10, "nh4": 1, "do": 5},
    )
    case["source"][0]["do"], case["time"]["tolerance"] = 2, tolerance
    return wasp1d.simulate(case)


@pytest.mark.parametrize("seed", range(8))
def test_the_longer_steps_keep_the_allowance(seed):
    found, exact = restless(seed), restless(seed, 0.01)
    assert max(allowances(found[name], exact[name]) for name in found.state.values) < 1


@pytest.mark.parametrize("seed", range(8))
def test_what_is_taken_out_is_booked_and_leaves_nothing_negative(seed):
    found = restless(seed)
    terms = found.reach_budget.drop_sel(term="residual")
    assert (abs(terms.sum("term")) <= 1e-9 * abs(terms).sum("term") / 2).all()
    assert imbalance(found) < 1e-9
    assert lowest(found) >= 0
