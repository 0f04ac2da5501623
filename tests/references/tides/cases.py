"""Two invented tidal rivers, with EPA SWMM's levels and flows beside this file. The benchmarks time them too."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

START = datetime(2020, 1, 1)
TOLERANCES = {"tidal_river": {"level": 0.005, "flow": 2.0}, "canal_loop": {"level": 0.01, "flow": 0.6}}  # m, m3/s


def expected(name):
    """The hours, and the values at those of each (quantity, station)."""
    path = Path(__file__).with_name(f"{name}.csv")
    names = path.read_text(encoding="utf-8").splitlines()[0].split(",")[1:]
    hours, *columns = np.loadtxt(path, delimiter=",", skiprows=1).T
    return hours, {tuple(each.split()): column for each, column in zip(names, columns, strict=True)}


def _series(hours, values):
    return {"times": [START + timedelta(hours=float(each)) for each in hours], "values": list(map(float, values))}


def _rising(flow, days):
    return _series([0, 3, 24 * days], [0, flow, flow])


def _channel(name, length, width, side_slope, bed, roughness, dispersion):
    shape = {"width": width, "side_slope": side_slope, "bed": bed, "roughness": roughness}
    return [{"name": name, "length": length, "channel": "dynamic", "dispersion": dispersion, **shape}]


def _case(days, minutes, tide, inflow):
    hours = np.arange(days * 1440 // minutes + 1) * minutes / 60
    levels = tide(2 * np.pi * hours)
    return {
        "time": {"start": START, "end": START + timedelta(days), "output_every": "15 min"},
        "grid": {"cell_length": 100},
        "kinetics": {"model": "none"},
        "tracer": [{"name": "dye"}],
        "initial": {"level": float(levels[0])},
        "headwater": {"flow": _rising(inflow, days)},
        "outlet": {"level": _series(hours, levels)},
    }


def tidal_river(days=4, minutes=5):
    """`minutes` lie between the tide's values."""
    return _case(days, minutes, lambda turn: np.cos(turn / 12.42) + 0.25 * np.cos(turn / 23.93), 8) | {
        "reach": _channel("river", 20000, 50, 2, [-2.5, -5.0], 0.025, 20),
        "source": [{"name": "outfall", "at": 12000, "to": 12200, "flow": _rising(1, days), "dye": 100}],
        "station": [{"name": f"km{km}", "at": 1000 * km} for km in (4, 9, 13, 16, 19)],
    }


def canal_loop(days=4, minutes=5):
    pumping = _series((24 * np.arange(days + 1)[:, None] + [0, 8, 9, 16, 17]).ravel(), [0, 0, 3, 3, 0] * (days + 1))
    side = {
        "name": "side",
        "leaves": 2000,
        "at": 6000,
        "reach": _channel("side canal", 6000, 8, 1.5, [-1.7, -2.1], 0.035, 5),
        "source": [{"name": "outfall", "at": 1000, "to": 1200, "flow": _rising(0.3, days), "dye": 100}],
        "withdrawal": [{"name": "pump", "at": 4000, "flow": pumping, "into": {"river": "main", "at": 8400}}],
        "station": [{"name": f"side_{name}", "at": at} for name, at in (("600m", 600), ("3km", 3000), ("5km", 5000))],
    }
    return _case(days, minutes, lambda turn: 0.1 - 0.9 * np.cos(turn / 12.42), 6) | {
        "reach": _channel("canal", 9000, 18, 1.5, [-2.0, -2.9], 0.028, 5),
        "gate": [{"name": "tide gate", "at": 8000, "area": 8, "coefficient": 0.7, "flap": True}],
        "station": [{"name": f"main_{km}km", "at": 1000 * km} for km in (1, 4, 7)],
        "tributary": [side],
    }
