"""The tables of a `fit`. The terminal and the page show the same."""

from datetime import datetime

import pandas as pd

from wasp1d.estimate import Fit
from wasp1d.reporting.common.blocks import Shown, Table
from wasp1d.wording import EPOCH, marked, stamp, tr

_GROUP = {"group": marked("Group")}
_RATE = {"rate": marked("Rate\n(1/d)")}
_AT_20 = marked("At 20 °C\n(1/d)")
_INTERVAL = {"low": marked("95% from\n(1/d)"), "high": marked("95% to\n(1/d)")}
_R_AND_N = {"r": "r", "n": "n"}
_FLAG = {"flag": marked("Flag")}
_END = {"river_rate": marked("In the river\n(1/d)")} | _FLAG

# The columns and their headers: of each method's main table, and then of each further table.
_HEADERS = {
    "decay": _GROUP | _RATE | _INTERVAL | {"r": "r", "t": "t", "p": "p", "n": "n"} | _END,
    "stations": _GROUP
    | {"upstream": marked("Upstream\n(mg/L)"), "downstream": marked("Downstream\n(mg/L)")}
    | {"days": marked("Travel time\n(d)"), **_RATE, **_END},
    "rates": _GROUP | _RATE | _END,
    "reaeration": {"night": marked("Night of"), "rate": _AT_20, **_INTERVAL, "k600": "K600\n(1/d)"}
    | {"temperature": marked("Water\n(°C)"), "respiration": marked("Respiration\n(mg/L/d)"), **_R_AND_N, **_FLAG},
    "settling": {"trap": marked("Trap"), "days": marked("Time\n(d)"), "concentration": marked("In the water\n(mg/L)")}
    | {"mass": marked("Caught\n(mg)"), "flux": marked("Flux\n(g/m2/d)"), "rate": marked("Settling velocity\n(m/d)")},
    "factors": {"factor": marked("Factor"), "vip": "VIP", "r": "r", "p": "p", "n": "n"},
    "conversion": {"measured": marked("Measured"), "wanted": marked("Paired with"), "converted": marked("Converted")}
    | _FLAG,
    "temperature": _GROUP
    | {"rate_20": _AT_20, "theta": "θ", "theta_low": marked("95% from"), "theta_high": marked("95% to"), **_R_AND_N},
    "do": _GROUP | {"rate_max": marked("Fastest\n(1/d)"), "half_do": marked("Half-saturation\n(mg/L)"), "n": "n"},
    "velocity": _GROUP
    | {"rate_still": marked("Still\n(1/d)"), "slope": marked("Slope\n(1/d per m/s)"), **_R_AND_N}
    | {"bed_activity": marked("Bed activity")},
    "anova": {"between": marked("Between"), "within": marked("Within"), "levels": marked("Groups")}
    | {"scatter_of": marked("Scatter of"), "f": "F", "p": "p"},
    "windows": {"window": marked("Window"), "rate": _AT_20, "change": marked("Change\n(%)")},
    "pls": {"components": marked("Components"), "r2": "R2", "q2": "Q2", "n": "n"},
}
_CAPTIONS = {
    "decay": marked("Decay rates"),
    "stations": marked("Decay rates"),
    "rates": marked("Decay rates"),
    "reaeration": marked("Reaeration, night by night"),
    "settling": marked("Settling velocities"),
    "factors": marked("The factors"),
    "conversion": marked("The readings and their conversion"),
    "temperature": marked("The effect of temperature"),
    "do": marked("The effect of oxygen"),
    "velocity": marked("The effect of velocity"),
    "anova": marked("One-way ANOVA"),
    "windows": marked("The median of the same nights, over other windows"),
    "pls": marked("Partial least squares"),
}
_NOTES = {
    "temperature": marked("Rate = rate at 20 °C × θ^(T - 20)."),
    "do": marked("Rate = fastest × DO / (half-saturation + DO)."),
    "velocity": marked("Rate = rate in still water + slope × velocity."),
    "anova": marked("A p under 0.05 means that the rates differ."),
    "pls": marked("R2 is of the fitted rows, and Q2 of rows left out in turn."),
}
_DIGITS = {"conversion": 4, "temperature": 5}  # significant; the others have 3
# The words that a fit itself puts in its tables. The rest are the user's.
_WORDS = {
    *(marked("no decay"), marked("too few readings to test"), marked("not significant at 1%")),
    *(marked("too few readings"), marked("impossible values"), marked("DO does not follow the deficit")),
    *(marked("gaps"), marked("weak fit"), marked("noise, or steps too long"), marked("steps too long")),
    *(marked("negative respiration"), marked("rate not physical"), marked("outside the line's range")),
    *(marked("bottles"), marked("readings"), marked("all")),
    *(marked("temperature"), marked("do"), marked("velocity"), marked("depth")),
}


def tables(fit: Fit) -> dict[str, Table]:
    """The main table, under the name of the method, and each further one."""
    frames = {fit.method: fit.table} | {name: frame for name, frame in fit.details.items() if name in _CAPTIONS}
    return {name: _table(name, frame) for name, frame in frames.items()}


def worded(cell: object) -> object:
    return tr(cell) if isinstance(cell, str) and cell in _WORDS else cell


def _table(name: str, frame: pd.DataFrame) -> Table:
    filled = frame.loc[:, (frame.notna() & (frame != "")).any()]
    words = [column for column in ("group", "flag", "between", "within", "scatter_of") if column in filled]
    filled = filled.assign(**{column: filled[column].map(worded) for column in words})
    filled = (
        filled.assign(p=pd.Series(map(_chance, filled["p"]), filled.index, dtype=object)) if "p" in filled else filled
    )
    if "night" in filled:
        filled = filled.assign(night=pd.Series(map(night_name, filled["night"]), filled.index, dtype=object))
    headers = {column: tr(header) for column, header in _HEADERS[name].items()}
    note = tr(_NOTES[name]) if name in _NOTES else ""
    return Table.of(filled, headers, tr(_CAPTIONS[name]), _DIGITS.get(name, 3), note=note)


def night_name(evening: str) -> Shown:
    """From its ISO date."""
    day = datetime.fromisoformat(evening)
    return Shown(stamp((day - EPOCH).total_seconds()), day.date())


def _chance(p: float) -> object:
    return Shown("<0.001", p) if p < 0.001 else p
