"""The night-time regression. In the dark, dDO/dt = K (Cs - DO) - R, so each step's change is linear in the deficit."""

import math
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from wasp1d.errors import InputError
from wasp1d.estimate.regression import fit_line
from wasp1d.oxygen import TRANSFER_THETA
from wasp1d.times import hours_between
from wasp1d.wording import tr

_MIN_STEPS = 6
_MIN_COVERAGE = 0.75  # of the window
_FASTEST = 300.0  # 1/d; only cascades exchange gas faster, and their DO stays too near saturation for this method
NOT_PHYSICAL = ("negative respiration", "rate not physical")


class Window(NamedTuple):
    """Hours from the midnight before the evening, so that 05:00 the next day is 29."""

    start: float
    end: float

    @classmethod
    def parse(cls, text: str) -> "Window":
        clock = r"([01]?\d|2[0-4])(?::([0-5]\d))?"
        match = re.fullmatch(rf"\s*{clock}\s*(?:-|–|to|,)\s*{clock}\s*", str(text))
        if not match:
            raise InputError(tr('--window is "{text}"; expected two times of day, such as 19:30-06:00', text=text))
        start, end = (int(match[hour]) + int(match[hour + 1] or 0) / 60 for hour in (1, 3))
        start += 24 * (start < 12)
        return cls(start, start + hours_between(start, end))

    def __str__(self) -> str:
        return "-".join(f"{minutes // 60 % 24:02}:{minutes % 60:02}" for minutes in (round(60 * h) for h in self))

    def neighbours(self) -> list["Window"]:
        """Other windows that someone might as well have chosen."""
        shifts = [(-0.5, 0), (0.5, 0), (1, 0), (0, -1), (0, 1), (0.5, -1)]
        return [Window(self.start + a, self.end + b) for a, b in shifts if self.end + b - self.start - a > 0]


def steps(record: pd.DataFrame, evening: pd.Timestamp, window: Window) -> pd.DataFrame:
    """The night's steps of the logger's usual length, each with its starting deficit and its change in DO."""
    first, last = (evening + pd.Timedelta(minutes=round(60 * hours)) for hours in window)
    night = record.loc[first:last]  # type: ignore[misc]
    lengths = np.diff(night.index.to_numpy()) / np.timedelta64(1, "D")
    usual = np.quantile(lengths, 0.5, method="lower") if len(lengths) else 0
    found = pd.DataFrame(
        {
            "deficit": (night["saturation"] - night["do"]).to_numpy()[:-1],
            "change": np.diff(night["do"]),
            "temperature": night["temperature"].rolling(2).mean().to_numpy()[1:],
            "days": lengths,
        }
    )
    return found[np.abs(lengths - usual) <= 0.1 * usual]


def fit_night(night: pd.DataFrame, window: Window) -> dict[str, float | str]:
    """The rate at 20 °C and all that qualifies it. `flag` is empty for a good night."""
    if len(night) < _MIN_STEPS:
        return {"rate": math.nan, "n": len(night), "flag": "too few readings"}
    line = fit_line(night["deficit"], night["change"])
    step, temperature = night["days"].mean(), night["temperature"].mean()
    k, low, high = (_rate(line.slope + shift, step) for shift in (0, -line.margin, line.margin))
    to_20 = TRANSFER_THETA ** (20 - temperature)
    schmidt = 1568 - 86.04 * temperature + 2.142 * temperature**2 - 0.0216 * temperature**3
    respiration = -line.intercept / line.slope * k if line.slope else math.nan  # mg/L/d
    faults = {
        "impossible values": not night["temperature"].between(-1, 40).all(),
        "DO does not follow the deficit": not line.slope > 0,
        "gaps": night["days"].sum() * 24 < _MIN_COVERAGE * (window.end - window.start),
        "weak fit": not line.margin < 0.5 * line.slope,
        # Noise alone gives a slope near 1: a reading that is too low both raises the deficit and is followed by a rise.
        "noise, or steps too long": line.slope > 0.5 and not line.r > 0.9,
        "steps too long": not line.slope < 1,
        NOT_PHYSICAL[0]: respiration < 0,
        NOT_PHYSICAL[1]: not 0 < k * to_20 <= _FASTEST,
    }
    return {
        "rate": k * to_20,
        "k600": k * math.sqrt(schmidt / 600) if schmidt > 0 else math.nan,
        "low": low * to_20,
        "high": high * to_20,
        "k": k,
        "temperature": temperature,
        "respiration": respiration,
        "r": line.r,
        "n": len(night),
        "flag": next((fault for fault, found in faults.items() if found), ""),
    }


def rate_while_cooling(night: pd.DataFrame, respiration_theta: float) -> float:
    """The rate at 20 °C where reaeration and respiration follow the temperature, which `fit_night` takes as steady."""
    warmer = night["temperature"] - night["temperature"].mean()
    deficit = night["deficit"] * (TRANSFER_THETA / respiration_theta) ** warmer
    line = fit_line(deficit, night["change"] / respiration_theta**warmer)
    return _rate(line.slope, night["days"].mean()) * TRANSFER_THETA ** (20 - night["temperature"].mean())


def _rate(slope: float, step: float) -> float:
    return -math.log1p(-slope) / step if slope < 1 else math.nan
