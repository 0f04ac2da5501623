"""The names that a tracer, or a state or parameter of a user's model, may not have."""

import re
from collections.abc import Collection

from wasp1d.wording import tr

# Each is a key of an inflow or of [initial], or a variable or dimension of the output.
_TAKEN = re.compile(
    r"name|at|to|flow|load|mixing_length|file|time|x|cell|reach|river|volume|depth|velocity|temperature|length"
    r"|do_saturation|month|threshold|station|budget|state|term|scenario|target|season"
    r"|aerator|source|withdrawal|weir|(station|observation|aerator|oxygen|hours|restart)_.*|mass|passed|observed"
    r"|simulated|observation|memory|flows_into|month_hours|day|shortfall|limit|rated_by_day|least_transfer"
    r"|budget_reach|reach_budget|(mass|flow|depth|velocity|temperature|volume)_mean"
)


def name_error(name: str, substances: Collection[str]) -> str:
    """Why one of a case's states, totals and tracers cannot have its name, or nothing."""
    stem, _, statistic = name.rpartition("_")
    if _TAKEN.fullmatch(name) or (statistic in ("mean", "min", "max") and stem in substances):
        return tr('"{name}" is taken by a key or an output variable; choose another name', name=name)
    if not re.fullmatch(r"[^\W\d_][^/\\\x7f]{0,59}", name):
        return tr(
            'found "{name}"; expected a name that starts with a letter, with no slash and at most 60 characters',
            name=name,
        )
    return ""
