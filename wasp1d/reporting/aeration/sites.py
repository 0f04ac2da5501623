"""Where the recommended target needs its rating: in a sentence, and in a table."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from wasp1d.messages import Message
from wasp1d.reporting.common.blocks import Table
from wasp1d.reporting.common.cells import fixed
from wasp1d.wording import tr

MOST_PLACES = 5  # in the sentence


@dataclass
class _Need:
    """A point, a basin, or all the lines of a reach."""

    at: float
    to: float
    rating: float = 0.0


def where_to_install(dataset: xr.Dataset) -> Iterator[Message]:
    ratings = {
        place if np.isnan(need.to) else Message("aeration.stretch", place=place, at=need.at, to=need.to): need.rating
        for place, need in _needs(dataset).items()
    }
    total = sum(ratings.values())
    if len(ratings) > MOST_PLACES:
        largest = sorted(ratings, key=ratings.__getitem__)[1 - MOST_PLACES :]
        ratings = {place: rating for place, rating in ratings.items() if place in largest}
        ratings[Message("aeration.elsewhere")] = total - sum(ratings.values())
    if len(ratings) > 1:
        places = [Message("aeration.rating_at", rating=rating, place=place) for place, rating in ratings.items()]
        yield Message("aeration.install", rating=total, places=places)
    elif ratings:
        yield Message("aeration.install_in", rating=total, place=next(iter(ratings)))


def table(dataset: xr.Dataset) -> Table | None:
    if not (needs := _needs(dataset)):
        return None
    total = sum(need.rating for need in needs.values())
    rows = [
        [str(place), *fixed((need.at, need.to), 0), need.rating, *fixed([100 * need.rating / total], 0)]
        for place, need in needs.items()
    ]
    headers = [tr("Place"), tr("At\n(m)"), tr("To\n(m)"), tr("Rating\n(kg/h)"), tr("Share\n(%)")]
    note = tr(
        "For the target of {scenario:name}. along.csv has it for each cell.", scenario=dataset.attrs["recommended"]
    )
    return Table(headers, rows, tr("Where the rating is needed"), note=note)


def _needs(dataset: xr.Dataset) -> dict[Message, _Need]:
    needs: dict[Message, _Need] = {}
    if "site_rating" in dataset:
        columns = (dataset[f"site_{name}"].values for name in ("kind", "name", "at", "to", "rating"))
        for kind, name, at, to, rating in zip(*columns, strict=True):
            need = needs.setdefault(Message(f"aeration.at_{kind}", name=name), _Need(at, to))
            need.to, need.rating = to, need.rating + rating
    return needs
