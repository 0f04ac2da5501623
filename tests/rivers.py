"""Small cases for tests, as dicts."""

from datetime import datetime, timedelta

import numpy as np

START = datetime(2021, 6, 1)
DAY = 86400.0


def after(seconds):
    return START + timedelta(seconds=float(seconds))


def series(seconds, values, **keys):
    return {"times": [after(each) for each in seconds], "values": [float(value) for value in values], **keys}


def fixed(name="river", length=20000, dispersion=0, width=10, depth=1, **keys):
    return dict(name=name, length=length, channel="fixed", width=width, depth=depth, dispersion=dispersion, **keys)


def manning(name="river", length=20000, dispersion=0, **keys):
    shape = {"width": 20, "slope": 0.0005, "roughness": 0.035} | keys
    return dict(name=name, length=length, channel="manning", dispersion=dispersion, **shape)


def dynamic(name="canal", length=4000, dispersion=5, bed=(-2.0, -2.2), **keys):
    shape = {"width": 15, "side_slope": 1.5, "roughness": 0.03} | keys
    return dict(name=name, length=length, channel="dynamic", bed=list(bed), dispersion=dispersion, **shape)


def river(days=2, every="1 d", cell_length=100, **sections):
    """Oxygen and its demand in a straight channel that flows at 0.2 m/s."""
    return {
        "time": {"start": START, "end": after(days * DAY), "output_every": every},
        "grid": {"cell_length": cell_length},
        "environment": {"temperature": 20},
        "reach": [fixed()],
        "headwater": {"flow": 2, "cod": 20, "do": 8},
    } | sections


def dye(decay=0, **keys):
    """The same channel, with one tracer alone."""
    tracer = {"kinetics": {"model": "none"}, "tracer": [{"name": "dye", "decay": decay}]}
    return river(**tracer | {"headwater": {"flow": 2, "dye": 1}} | keys)


def seconds(run):
    return (run.time - run.time[0]).values / np.timedelta64(1, "s")


def imbalance(run):
    """The worst residual of any state's budget, as a share of its throughput."""
    throughput = abs(run.budget).sum("term") / 2
    return float((abs(run.budget.sel(term="residual")) / throughput.where(throughput > 0, 1)).max())


def lowest(run):
    return min(float(run[f"{name}_min"].min()) for name in run.state.values)


def allowances(found, exact):
    """The worst error, in units of the 0.02 mg/L + 0.5% that a saved value may be out."""
    found, exact = np.asarray(found), np.asarray(exact)
    return float((abs(found - exact) / (0.02 + 0.005 * abs(exact))).max())
