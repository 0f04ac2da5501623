"""`fit reaeration`: the reaeration rate of each night in an oxygen logger's record."""

import datetime
import re
from collections.abc import Callable
from typing import Any

import pandas as pd

from wasp1d import oxygen
from wasp1d.errors import InputError
from wasp1d.estimate.experiment import Experiment, Quantity, quantity
from wasp1d.estimate.nights import NOT_PHYSICAL, Window, fit_night, rate_while_cooling, steps
from wasp1d.estimate.result import Fit
from wasp1d.messages import Message, Note
from wasp1d.wording import tr

_COLUMNS = ["night", "rate", "k600", "low", "high", "k", "temperature", "respiration", "r", "n", "flag"]
_RESPIRATION_THETA = 1.07  # a doubling in 10 °C
_PER_ATMOSPHERE = {"atm": 1, "mmhg": 760, "torr": 760, "hpa": 1013.25, "mbar": 1013.25, "kpa": 101.325, "inhg": 29.9213}


def reaeration(
    source: Experiment,
    *,
    window: str = "20:00-05:00",
    start: str | datetime.date | None = None,
    end: str | datetime.date | None = None,
    pressure: Quantity | None = None,
    elevation: Quantity | None = None,
    salinity: Quantity = 0.0,
    column: str | None = None,
    temperature: Quantity | None = None,
    time: str | None = None,
    utc_offset: float | None = None,
) -> Fit:
    """A night goes by the date of its evening. `start` and `end` are the first and the last."""
    hours, air = Window.parse(window), _atmospheres(pressure, elevation)
    salt = quantity(salinity, "‰", "--salinity", 0, 50)
    record = _record(source, column or "do", temperature, time, utc_offset, lambda t: oxygen.saturation(t, salt, air))
    if pressure is None and elevation is None:
        top, warning = (record["do"] / record["saturation"]).quantile(0.99), Message("estimate.sea_level")
        warning = Message("estimate.high_site", sea_level=warning, share=top) if top < 0.9 else warning
        source.notes.append(Note(warning, warning=True))
    _check_clock(source, record, hours)

    evenings = (pd.DatetimeIndex(record.index) - pd.Timedelta(hours=hours.start)).normalize().unique()
    evenings = evenings[evenings.slice_indexer(_date(start, "--start"), _date(end, "--end"))]
    nights = {evening: night for evening in evenings if len(night := steps(record, evening, hours))}
    if not nights:
        raise source.error(
            tr(
                "no night to fit has two readings within {hours}. The record runs from {first} to {last}: check "
                "--start, --end and --window",
                hours=hours,
                first=record.index[0],
                last=record.index[-1],
            )
        )
    rows = [{"night": f"{evening:%Y-%m-%d}", **fit_night(night, hours)} for evening, night in nights.items()]
    table = pd.DataFrame(rows, index=list(nights), columns=_COLUMNS)
    points = pd.concat(night.assign(night=f"{evening:%Y-%m-%d}") for evening, night in nights.items())
    good = table[table["flag"] == ""]
    if len(impossible := table["night"][table["flag"].isin(NOT_PHYSICAL)]):
        source.notes.warn("estimate.not_physical", count=len(impossible), nights=impossible)
    if len(impossible) and good.empty:
        return Fit.of("reaeration", [Message("estimate.no_physical_night")], table.reset_index(drop=True), points)
    if good.empty:
        source.notes.warn("estimate.poor_nights")
        changes = {"change": points.groupby("night")["change"].sum().median(), "scatter": points["change"].std()}
        finding = Message("estimate.no_reaeration", window=str(hours), flag=table["flag"].mode()[0], **changes)
        return Fit.of("reaeration", [finding], table.reset_index(drop=True), points)

    by_window = pd.DataFrame(index=table.index)
    for other in (hours, *hours.neighbours()):
        by_window[str(other)] = [fit_night(steps(record, evening, other), other)["rate"] for evening in table.index]
    table = table.assign(window_low=by_window.min(axis=1), window_high=by_window.max(axis=1))
    medians, rate = by_window.loc[good.index].median(), good["rate"].median()
    windows = pd.DataFrame({"window": medians.index, "rate": medians, "change": 100 * (medians / rate - 1)})
    spread = {"count": len(good), "total": len(table), "low": medians.min(), "high": medians.max()}
    findings = [Message("estimate.reaeration", rate=rate, k600=good["k600"].median(), window=str(hours), **spread)]
    findings += _effect_of_cooling([nights[evening] for evening in good.index], rate)
    lines = tr("[kinetics]\nreaeration = {rate:.3g}  # 1/d at 20 °C, at the flow of these nights", rate=rate)
    details = {"windows": windows.reset_index(drop=True)}
    return Fit.of("reaeration", findings, table.reset_index(drop=True), points, details, lines)


def _effect_of_cooling(nights: list[pd.DataFrame], rate: float) -> list[Message]:
    """One night cannot tell how respiration follows the temperature, so both ends of the usual range are given."""
    steady, slowing = (
        pd.Series([rate_while_cooling(night, theta) for night in nights]).median() for theta in (1, _RESPIRATION_THETA)
    )
    if not max(abs(steady / rate - 1), abs(slowing / rate - 1)) > 0.02:
        return []
    return [Message("estimate.cooling", steady=steady, slowing=slowing, theta=_RESPIRATION_THETA)]


def _record(
    source: Experiment,
    column: str,
    temperature: Quantity | None,
    time: str | None,
    offset: float | None,
    saturation: Callable,
) -> pd.DataFrame:
    """DO, temperature and saturation, at each time that has them all."""
    if isinstance(temperature, int | float) or re.match(r"-?[\d.]+(?![\d_])", temperature or ""):
        degrees: Any = quantity(temperature or 0, "degC", "--temperature", -2, 45)
    else:
        limits = ("-1 degC", "45 degC")
        degrees = source.series(temperature or "temperature", "temperature", "degC", limits, time, utc_offset=offset)

    def at(times: Any, _: Any) -> Any:
        return saturation(pd.Series(degrees, pd.DatetimeIndex(times)).interpolate(limit_direction="both").to_numpy())

    valid = source.options.valid or ((0, 400) if source.own_unit(column) == "%" else ("0 mg/L", "40 mg/L"))
    do = source.series(column, "do", "mg/L", valid, time, utc_offset=offset, saturation=at)
    record = pd.DataFrame({"do": do, "temperature": degrees}).dropna()
    if record.empty:
        raise source.error(tr("no time has both DO and temperature. Check --column and --temperature"))
    return record.assign(saturation=saturation(record["temperature"]))


def _atmospheres(pressure: Quantity | None, elevation: Quantity | None) -> float:
    if pressure is None:
        return oxygen.air_pressure(quantity(elevation or 0, "m", "--elevation", -500, 6000))
    if elevation is not None:
        raise InputError(tr("Give --pressure or --elevation, not both"))
    match = re.fullmatch(r"(\d*\.?\d+)([a-z]*)", str(pressure).lower().replace(" ", ""))
    found = float(match[1]) / _PER_ATMOSPHERE.get(match[2] or "atm", float("inf")) if match else 0
    if not 0.4 <= found <= 1.15:
        raise InputError(
            tr(
                '--pressure is "{pressure}"; expected air pressure with its unit: mmHg, hPa, kPa or atm',
                pressure=pressure,
            )
        )
    return found


def _date(given: str | datetime.date | None, flag: str) -> pd.Timestamp | None:
    if given is None:
        return None
    if match := re.match(r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?!\d)", str(given)):
        try:
            return pd.Timestamp(datetime.date(*map(int, match.groups())))
        except ValueError:
            pass
    raise InputError(tr('{flag} is "{given}"; expected a date such as 2012-09-18', flag=flag, given=given))


def _check_clock(source: Experiment, record: pd.DataFrame, window: Window) -> None:
    """Water is warmest in the afternoon. If it is so in the small hours, the logger keeps another zone's time."""
    by_hour = record["temperature"].groupby(pd.DatetimeIndex(record.index).hour).mean()
    if len(by_hour) == 24 and by_hour.max() - by_hour.min() > 0.5 and not 11 <= by_hour.argmax() <= 21:
        source.notes.warn("estimate.not_local_time", hour=by_hour.idxmax(), window=str(window))
