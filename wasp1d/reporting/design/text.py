"""What `design` is asked and what it found, as messages."""

import math
from collections.abc import Iterator

import xarray as xr

from wasp1d.messages import Message, later
from wasp1d.reporting.common.blocks import Answer
from wasp1d.reporting.common.money import currency_of
from wasp1d.reporting.design.files import aerators, cells


def verdict(result: xr.Dataset) -> Answer:
    protected, percent, period = cells(result), 100 * float(result["required_compliance"]), period_of(result)
    code = f"design.aim_{period}" if period else "design.aim"
    aim = Message(code, target=float(result["target"]), percent=percent, reaches=protected["reach"].unique())
    question = later("What is the cheapest set of aerators that keeps {aim}?", aim=aim)
    before, after = protected[["compliance_before", "compliance_after"]].min()
    members = [Message("design.members_meet", count=result.sizes["member"])] if "member" in result.dims else []
    if result.attrs["status"] == "impossible":
        detail = [Message("design.at_best", share=after), *([Message("design.members_too")] if members else [])]
        return Answer(later("No design from this catalogue and these sites can keep it."), detail, False, question)
    rest = [*_trials(result), *members, *_failing_stations(result)]
    if result.attrs["status"] == "already met":
        text = later("No new aerator is needed: the river already keeps it.")
        return Answer(text, [Message("design.worst_cell", share=before), *rest], question=question)
    table = aerators(result)
    numbers = table.groupby("unit", sort=False)["units"].sum()
    text = later(
        "Install {units:list} at {sites:count|site}, switched by DO: the compliance of the worst cell goes from "
        "{before:percent_met}% to {after:percent_met}%."
        if table["on_below"].notna().any()
        else "Install {units:list} at {sites:count|site}: the compliance of the worst cell goes from "
        "{before:percent_met}% to {after:percent_met}%.",
        units=[Message("design.units", count=number, unit=name) for name, number in numbers.items()],
        sites=len(table.groupby(["river", "at"])),
        before=before,
        after=after,
    )
    return Answer(text, [later("A full run confirms this."), *rest], question=question, cost=list(_costs(result)))


def _costs(result: xr.Dataset) -> Iterator[Message]:
    price, energy, bill, cost = (
        result[name].values.sum() for name in ("price", "energy", "energy_cost", "yearly_cost")
    )
    currency = currency_of(result)
    if price > 0:
        yield later("The purchase price is {price:,.0f}{currency:currency}.", price=price, currency=currency)
    else:
        yield later("The units have no purchase price in the case.")
    if math.isnan(cost):
        yield later("They use {energy:,.0f} kWh a year, which is not priced without [costs].", energy=energy)
    elif price > 0:
        yield later(
            "With that price spread over the lifetime, the yearly cost is {cost:,.0f}{currency:currency}, of which "
            "{bill:,.0f}{currency:currency} is for electricity.",
            cost=cost,
            bill=bill,
            currency=currency,
        )
    else:
        yield later("The yearly energy bill is {cost:number}{currency:currency}.", cost=cost, currency=currency)
    if price > 0 and not currency:
        yield later("Money is in the currency of the case's prices: name it under [costs].")


def period_of(result: xr.Dataset) -> str | None:
    """Which of "year" and "month" is judged, if the run has several."""
    return str(result.attrs.get("period", "year")) if "period" in result.dims else None


def _trials(result: xr.Dataset) -> Iterator[Message]:
    designed, names = "aerator" in result.dims, result["trial"].values.tolist() if "trial" in result.dims else []
    trials = []
    for name in names:
        each = result.sel(trial=name)
        share = Message(
            "design.about" if each["trial_sampled"] else "design.share", share=each["trial_compliance"].item()
        )
        factor = float(each["trial_factor"])
        trials.append(Message(f"design.with_{name}", share=share, factor=factor, change=abs(factor - 1)))
    if trials:
        yield Message("design.trials" if designed else "design.trials_now", trials=trials)
    if period := period_of(result):
        yield Message(f"design.worst_{period}")
    if trials and designed and result["trial_compliance"].min() < result["required_compliance"]:
        yield Message("design.no_reserve", short=max(float(result["target"] - result["trial_do_kept"].min()), 0.01))


def _failing_stations(result: xr.Dataset) -> Iterator[Message]:
    for index in range(result.sizes.get("station", 0)):
        station = result.isel(station=index).sel(stage="after")
        if station["station_compliance"] < result["required_compliance"] - 1e-9:
            yield Message(
                "design.station_fails",
                station=station["station"].item(),
                target=float(station["station_target"]),
                hours=float(station["station_hours_below"]),
                total=float(result["month_hours"].sum()),
            )
