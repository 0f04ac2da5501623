"""The words for a limit, and for where and when it must hold."""

import numpy as np

from wasp1d.messages import Message, later
from wasp1d.reporting.common.cells import shares_met
from wasp1d.reporting.common.labels import unit
from wasp1d.results.store import Run
from wasp1d.wording import tr


def limit_text(result: Run, state: str, value: float) -> Message:
    code = "aeration.at_least" if state == "do" else "aeration.at_most"
    return Message(code, state=state, value=value, unit=unit(state, result))


def period_text(period: str, worst: bool = False) -> Message:
    """What a share of compliance is a share of: as it is asked, or as the `worst` one that was found."""
    if worst and period != "run":
        return later("the worst year" if period == "year" else "the worst month")
    return Message(f"aeration.of_{period}")


def compliance_tile(state: str, before: float, after: float) -> tuple[str, object, str]:
    """For a row of key figures."""
    unit = tr("%, from {share:percent_met}%", share=before)
    return tr("{state:label} compliance", state=state), shares_met([after])[0], unit


def places_text(result: Run, cells: np.ndarray) -> Message:
    """The reaches or basins of the cells that are marked."""
    names = list(dict.fromkeys(np.asarray(result["reach"])[cells]))
    kind = "reaches" if np.asarray(result["length"]).any() else "basins"
    return Message(f"aeration.{kind}" if len(names) < 4 else f"aeration.many_{kind}", count=len(names), names=names)
