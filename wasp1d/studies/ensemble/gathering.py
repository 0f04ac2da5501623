"""Members go in one at a time, and percentiles and probabilities come out."""

import math
from collections.abc import Sequence

import numpy as np

from wasp1d.errors import InputError
from wasp1d.results.store import MOST_BYTES, Variable
from wasp1d.studies.ensemble.member import Outcome, Zeros
from wasp1d.studies.ensemble.percentiles import BYTES_EACH, EXACT, Percentiles
from wasp1d.wording import tr


class Gathering:
    def __init__(self, first: Outcome, runs: int, keep: bool) -> None:
        _check_size(first, runs, keep)
        self._first, self._runs, self._keep = first, runs, keep
        self._bands = {name: Percentiles(runs if keep else min(runs, EXACT)) for name in first.banded}
        self._sums = {name: np.zeros(each.data.shape) for name, each in first.averaged.items()}

    def differs(self, outcome: Outcome, coordinate: str) -> bool:
        """Whether this member's values cannot be set beside the first's."""
        ours, theirs = self._first.coordinates, outcome.coordinates
        return coordinate in ours and not np.array_equal(ours[coordinate].data, theirs[coordinate].data)

    def add(self, outcome: Outcome) -> None:
        for name, bands in self._bands.items():
            bands.add(outcome.banded[name].data)
        for name, total in self._sums.items():
            total += outcome.averaged[name].data

    def variables(self, percentiles: Sequence[float]) -> dict[str, Variable]:
        found = dict(self._first.coordinates)
        for name, (dims, _, attrs, _) in self._first.banded.items():
            bands = self._bands[name]
            qualified = attrs | {"long_name": f"{attrs['long_name']}, by percentile"}
            found[name] = Variable(("percentile", *dims), bands.at(percentiles), qualified)
            if self._keep:
                found[f"member_{name}"] = Variable(("member", *dims), bands.held(), attrs)
        for name, each in self._first.averaged.items():
            found[name] = each._replace(data=self._sums[name] / self._runs)
        return found


def _check_size(first: Outcome, runs: int, keep: bool) -> None:
    arrays = [each.data for each in first.banded.values() if keep or not isinstance(each.data, Zeros)]
    size = sum(math.prod(array.shape) for array in arrays) * (4 * runs if keep else min(4 * runs, BYTES_EACH))
    if size > MOST_BYTES:
        advice = (
            tr("leave out `keep`, make fewer runs or save less often")
            if keep
            else tr("give the stations a longer `every`")
        )
        raise InputError(
            tr(
                "ensemble: its results would take {size:.0f} GB of memory; {advice}",
                size=size / 1000000000.0,
                advice=advice,
            )
        )
