"""What the recommended scenario takes and costs, in words."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from wasp1d.messages import Message, later
from wasp1d.reporting.common.cells import mass_unit
from wasp1d.reporting.common.money import currency_of


def purchase_prices(dataset: xr.Dataset) -> np.ndarray:
    """NaN where nothing that has to be bought is priced. A result of release 1 has only the price of a kW."""
    if "purchase_price" in dataset:
        prices = dataset["purchase_price"].values
    else:
        prices = dataset.attrs.get("price_per_kw", np.nan) * dataset["power"].values
    return np.where(prices > 0, prices, np.nan)


def rounded(value: float) -> float:
    """To three digits, as a sentence has it: 138,000."""
    return float(f"{value:.3g}")


def oxygen_text(kilograms: np.ndarray) -> Message:
    unit, size = mass_unit(kilograms)
    code = "aeration.oxygen" if kilograms > 0 else "aeration.no_oxygen"
    return Message(code, mass=rounded(float(kilograms) / size), unit=unit)


def cost_text(dataset: xr.Dataset, index: int) -> list[Message]:
    sentences = [*_money(dataset, index)]
    if (kilograms := dataset["oxygen_added"].values[index]) > 0:
        oxygen = oxygen_text(kilograms)
        sentence = later("It takes {oxygen} a year.", oxygen=oxygen)
        sentences.append(
            sentence if dataset.attrs["years"] == 1 else later("It takes {oxygen} over the run.", oxygen=oxygen)
        )
    if "yearly_cost" not in dataset:
        sentences.append(later("The case has no [costs], so nothing is priced."))
    return sentences


def _money(dataset: xr.Dataset, index: int) -> Iterator[Message]:
    if dataset.attrs["measure"] != "yearly_cost":
        return
    cost, energy, power = (dataset[name].values[index] for name in ("yearly_cost", "energy_cost", "power"))
    price, sums = purchase_prices(dataset)[index], {"cost": rounded(cost), "currency": currency_of(dataset)}
    if price > 0:
        yield later(
            "The purchase price is {price:number}{currency:currency}, and the yearly cost "
            "{cost:number}{currency:currency} with that price spread over the lifetime.",
            price=rounded(price),
            **sums,
        )
    elif cost != energy:
        yield later("The yearly cost is {cost:number}{currency:currency}.", **sums)
    elif cost >= 0:
        yield later("The yearly energy bill is {cost:number}{currency:currency}.", **sums)
    else:
        yield later(
            "The yearly energy bill falls by {cost:number}{currency:currency}.", **sums | {"cost": -rounded(cost)}
        )
    if energy > 0 and (other := dataset["other_cost"].values[index]) > 0:
        yield later(
            "Of that, {cost:number}{currency:currency} is for electricity, and {other:number}{currency:currency} for "
            "its other changes.",
            **sums | {"cost": rounded(energy), "other": rounded(other)},
        )
    elif cost != energy and energy > 0:
        yield later("Of that, {cost:number}{currency:currency} is for electricity.", **sums | {"cost": rounded(energy)})
    if power > 0 and not dataset["equipment_cost"].values[index] > 0:
        yield _unpriced(dataset, power)


def _unpriced(dataset: xr.Dataset, power: float) -> Message:
    least, most = dataset.attrs.get("catalogue_price_per_kw", (0.0, 0.0))
    if not most:
        return later("The purchase of {power:number} kW is left out: give price_per_kw under [costs].", power=power)
    return later(
        "That leaves out the purchase of {power:number} kW, which is about {price}{currency:currency} at the prices "
        "under [design].",
        power=power,
        price=_range(rounded(least * power), rounded(most * power)),
        currency=currency_of(dataset),
    )


def price_remarks(dataset: xr.Dataset, index: int) -> Iterator[Message]:
    """Why real machines for the same target cost something else."""
    attrs = dataset.attrs
    if not (attrs["measure"] == "yearly_cost" and dataset["oxygen_supplied"].values[index] > 0):
        return
    if "catalogue_efficiency" not in attrs:
        yield Message("aeration.ideal")
        return
    efficiency, prices = _range(*attrs["catalogue_efficiency"]), _range(*attrs["catalogue_price_per_kw"])
    currency, price = currency_of(dataset), attrs["price_per_kw"]
    yield Message("aeration.unlike_design", efficiency=efficiency, prices=prices, currency=currency)
    code = "aeration.own_terms" if price else "aeration.own_efficiency"
    yield Message(code, efficiency=attrs["efficiency"], price=price, currency=currency)


def _range(least: float, most: float) -> Message:
    return Message(
        "aeration.range" if rounded(least) != rounded(most) else "aeration.one_value", least=least, most=most
    )
