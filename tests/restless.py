"""Random rivers of two reaches whose every input wanders, by the hour or by the day. The benchmarks run them too."""

from datetime import datetime, timedelta

import numpy as np

import wasp1d
from wasp1d.river.surroundings import Floor
from wasp1d.simulation import run

KINDS = ("fixed", "manning", "floor")
ROUGHNESS = 0.035
DAYTIME_FLOOR = Floor(("lower",), 7.0, hours=(6.0, 18.0))


def restless_case(seed, channel, most_days=40):
    """Water crosses it in an hour or in a month, and blooms may use up the phosphate."""
    rng = np.random.default_rng(seed)
    interval = float(rng.choice([1 / 24, 1 / 24, 0.25, 1, 1]))
    days, start = 8 if interval < 0.2 else 40, datetime(2021, 6, 1)
    times = [start + timedelta(days=interval * k) for k in range(int(days / interval) + 1)]

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def wandering(median, spread, steps=False):
        memory = int(rng.choice([1, 3, 8]))
        noise = np.convolve(rng.normal(size=len(times) + memory - 1), np.ones(memory) / memory**0.5, "valid")
        values = (median * np.exp(spread * noise)).round(4).tolist()
        return {"times": times, "values": values, "between": "step" if steps else "linear"}

    def reach(name):
        width = flow / velocity / depth * between(0.7, 1.4)
        radius = depth * width / (width + 2 * depth)
        slope = max((flow / width / depth * ROUGHNESS / radius ** (2 / 3)) ** 2, 1e-6)
        shape = {"depth": depth} if channel == "fixed" else {"roughness": ROUGHNESS, "slope": slope}
        return dict(name=name, length=length / 2, channel=channel, width=width, dispersion=dispersion, **shape)

    length, flow, velocity, depth = round(between(2e3, 6e4), -2), between(0.5, 30), between(0.02, 0.8), between(0.5, 4)
    dispersion, end = float(rng.choice([0, 0.5, 5, 30])), start + timedelta(days=min(days, most_days))
    case = {
        "time": {"start": start, "end": end, "output_every": "47 min" if interval < 0.2 else "5 h"},
        "grid": {"cell_length": length / rng.integers(40, 160)},
        "kinetics": {
            "cod_decay": between(0.1, 1.5),
            "nitrification": between(0.1, 1),
            "algae_growth": between(1, 3),
            "sod": between(0.3, 4),
        },
        "environment": {"temperature": wandering(22, 0.05)}
        | ({"latitude": 32, "longitude": 120} if rng.random() < 0.5 else {"light": 200}),
        "tracer": [{"name": "dye"}],
        "reach": [reach("upper"), reach("lower")],
        "headwater": {
            "flow": wandering(flow, between(0.03, 0.4)),
            "cod": wandering(10, 0.2),
            "algae": between(0.1, 2),
            **{"nh4": 0.5, "no3": 1, "do": 8, "org_n": 0.5, "po4": 0.08, "org_p": 0.04, "dye": 1},
        },
        "source": [
            {
                "name": "works",
                "at": round(length * rng.uniform(0.05, 0.4)),
                "flow": flow * between(0.02, 0.3),
                "cod": wandering(between(40, 200), between(0.1, 0.6), rng.random() < 0.2),
                "nh4": wandering(10, 0.3),
                "do": 2,
                "dye": wandering(30, 0.5),
            }
        ],
    }
    if rng.random() < 0.4:
        case["weir"] = [{"name": "weir", "at": round(length * 0.6), "drop": 1}]
    if rng.random() < 0.3:
        case["withdrawal"] = [{"name": "intake", "at": round(length * 0.75), "flow": flow * 0.3}]
    return wasp1d.load(case)


def against_a_tight_run(seed, kind, most_days=40):
    """The worst difference from a run at a hundredth of the tolerance, in units of 0.02 mg/L + 0.5%, and its state."""
    case = restless_case(seed, "manning" if kind == "manning" else "fixed", most_days)
    floor = DAYTIME_FLOOR if kind == "floor" else None
    found, exact = (run(each, floor=floor) for each in (case, case.replace({"time.tolerance": 0.01})))
    errors = {name: abs(found[name] - exact[name]) / (0.02 + 0.005 * exact[name]) for name in case.state_names}
    return max((float(error.max()), name) for name, error in errors.items())
