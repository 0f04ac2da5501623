"""The words at an axis's ticks: dates and thousands as the report's text and tables write them."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from matplotlib.dates import AutoDateLocator, num2date
from matplotlib.ticker import Formatter, FuncFormatter, LogLocator, NullFormatter, ScalarFormatter

from wasp1d.wording import EPOCH, month_name, stamp


def set_formats(axis: Any) -> None:
    """Labels that a figure has set for itself stay."""
    if axis.get_scale() in ("log", "symlog"):
        _plain_logarithms(axis)
    elif isinstance(axis.get_major_locator(), AutoDateLocator):
        axis.set_major_formatter(_Dates())
    elif type(axis.get_major_formatter()) is ScalarFormatter:
        axis.set_major_formatter(_Numbers())


class _Numbers(Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        """With the fewest decimals that give each its value."""
        spread = (max(values) - min(values) or abs(values[0])) if len(values) else 0
        decimals = next((n for n in range(12) if all(abs(round(x, n) - x) <= 1e-4 * spread for x in values)), 12)
        return [f"{x:z,.{decimals}f}" for x in values]


class _Dates(Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        """The first tick, and each that starts a new year or day, is written in full."""
        moments = [num2date(x).replace(tzinfo=None) + timedelta(seconds=0.5) for x in values]
        moments = [moment.replace(microsecond=0) for moment in moments]
        earlier = [datetime.min, *moments]
        if all(moment == datetime(moment.year, 1, 1) for moment in moments):
            return [str(moment.year) for moment in moments]
        if all(moment == datetime(moment.year, moment.month, 1) for moment in moments):
            years = [None if a.year == b.year else a.year for a, b in zip(moments, earlier, strict=False)]
            return [month_name(moment.month, year, short=True) for moment, year in zip(moments, years, strict=True)]
        whole = [stamp((moment - EPOCH).total_seconds()) for moment in moments]
        return [
            text.rpartition(" ")[2] if moment.date() == before.date() else text
            for text, moment, before in zip(whole, moments, earlier, strict=False)
        ]


def _plain_logarithms(axis: Any) -> None:
    """Matplotlib writes them as mathematics, which is switched off here."""
    low, high = sorted(axis.get_view_interval())
    if axis.get_scale() == "log" and high < 300 * low and isinstance(axis.get_major_locator(), LogLocator):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 8 * low else range(1, 10)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}" if abs(value) >= 1000 else f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())
