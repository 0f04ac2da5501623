"""The rows of a budget's table."""

import numpy as np

from wasp1d.reporting.common.labels import NOISE
from wasp1d.wording import marked, tr

# The budget's terms that are no process of a model. After a colon, some have the name of an entry.
_TERMS = (
    {
        name: name
        for name in (
            *(marked("headwater"), marked("source"), marked("load"), marked("withdrawal"), marked("outflow")),
            *(marked("weir"), marked("aerator"), marked("aeration"), marked("decay"), marked("settling")),
        )
    }
    | {"outlet": marked("inflow at the outlet")}
    | {"storage": marked("storage (start less end)"), "prescribed_do": marked("prescribed DO")}
)


def budget_rows(terms: np.ndarray, budget: np.ndarray) -> list[list[object]]:
    """`budget` is on [column, term], with the residual last. A term that is 0 in every column has no row."""
    amounts = budget.T
    amounts = np.where(np.abs(amounts) < NOISE * np.nanmax(np.abs(amounts), axis=0), 0.0, amounts)
    rows: list[list[object]] = [
        [_term(str(term)), *(amount or "" for amount in row)]
        for term, row in zip(terms[:-1], amounts, strict=False)
        if row.any()
    ]
    return [*rows, [tr("residual"), *amounts[-1]]]


def _term(term: str) -> str:
    kind, _, name = term.partition(": ")
    words = tr(_TERMS.get(kind, kind))
    return tr("{kind}: {name}", kind=words, name=name) if name else words
