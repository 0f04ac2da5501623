"""A result's currency, which stands with every sum of money."""

from wasp1d.results.store import Run
from wasp1d.wording import marked, tr


def currency_of(dataset: Run) -> str:
    """Empty where the case names none."""
    return str(dataset.attrs.get("currency", ""))


def money_header(dataset: Run, title: str, per: str = marked("{currency} a year")) -> str:
    """Such as "Cost" over "(CNY a year)". The title is in the reader's language, and `per` is a `marked` constant."""
    currency = currency_of(dataset)
    unit = tr(per, currency=currency or tr("cost", "in place of a currency")) if per else currency
    return f"{title}\n({unit})" if unit else title


def currency_note(dataset: Run) -> list[str]:
    """What to say below a table of money that has no currency."""
    return [] if currency_of(dataset) else [tr("Money is in the currency of the case's prices: name it under [costs].")]
