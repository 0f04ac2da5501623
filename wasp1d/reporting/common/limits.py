"""The words for a limit, and for where and when it must hold."""

import numpy as np

from wasp1d.messages import Message, later
from wasp1d.reporting.common.labels import unit
from wasp1d.results.store import Run


def limit_text(result: Run, state: str, value: float) -> Message:
    code = "aeration.at_least" if state == "do" else "aeration.at_most"
    return Message(code, state=state, value=value, unit=unit(state, result))


def period_text(period: str, worst: bool = False) -> Message:
    """What a share of compliance is a share of: as it is asked, or as the `worst` one that was found."""
    if worst and period != "run":
        return later("the worst year" if period == "year" else "the worst month")
    return Message(f"aeration.of_{period}")


def places_text(result: Run, cells: np.ndarray) -> Message:
    """The reaches or basins of the cells that are marked."""
    names = list(dict.fromkeys(np.asarray(result["reach"])[cells]))
    kind = "reaches" if np.asarray(result["length"]).any() else "basins"
    return Message(f"aeration.{kind}" if len(names) < 4 else f"aeration.many_{kind}", count=len(names), names=names)
