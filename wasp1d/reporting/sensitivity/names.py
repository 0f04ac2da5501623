"""The outputs of `sensitivity` in words: "Lowest DO" at "bridge" for do:min@bridge."""

import xarray as xr

from wasp1d.wording import marked, tr

_STATISTICS = {
    "": marked("Mean {state:label}"),
    "min": marked("Lowest {state:label}"),
    "max": marked("Highest {state:label}"),
    "end": marked("Final {state:label}"),
    "load": marked("Outflowing {state:label} load"),
    "rmse": marked("RMSE of {state:label}"),
}


def output_parts(ranked: xr.Dataset) -> list[tuple[str, str]]:
    """What each is, and where if not in all the water. A user's own function means what it is called."""
    pairs = zip(map(str, ranked["output"].values), ranked["output_meaning"].values, strict=True)
    return [(name, "") if name == meaning else _parts(name) for name, meaning in pairs]


def output_names(ranked: xr.Dataset) -> list[str]:
    return [tr("{quantity}, {place}", quantity=what, place=at) if at else what for what, at in output_parts(ranked)]


def _parts(name: str) -> tuple[str, str]:
    what, _, place = name.partition("@")
    state, _, statistic = what.partition(":")
    if statistic.startswith("below"):
        return tr("Hours of DO below {level} mg/L", level=statistic.removeprefix("below").strip()), place
    return tr(_STATISTICS[statistic], state=state), place
