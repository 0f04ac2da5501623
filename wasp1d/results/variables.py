"""The one way to describe a variable of a result."""

import re
from typing import Any, NamedTuple

CONCENTRATION = "mg L-1"
TEXT = None  # in place of a unit
TIME = "time"  # in place of a unit: held as float seconds, and stored with TIME_ENCODING
TIME_ENCODING = {"units": "seconds since 1970-01-01", "calendar": "proleptic_gregorian"}


def cf_unit(unit: str) -> str:
    """A model's unit as the CF conventions write it: "g/m2/d" is "g m-2 d-1"."""
    above, *below = unit.split("/")
    parts = [re.fullmatch(r"([A-Za-z]+)(\d?)", each) for each in below]
    if not all(parts):
        return unit
    return " ".join([above or "1", *(f"{part[1]}-{part[2] or 1}" for part in parts if part)])


class Output(NamedTuple):
    """What a variable holds. Each kind of result has a table of these by name."""

    dims: str  # separated by spaces
    meaning: str
    unit: str | None = "1"
    coordinate: bool = False

    @property
    def attrs(self) -> dict[str, Any]:
        """As the CF conventions want them."""
        attrs = {"long_name": self.meaning}
        if self.unit == TIME:
            return attrs | {"standard_name": "time", **TIME_ENCODING, "units_metadata": "leap_seconds: none"}
        scale = {"units_metadata": "temperature: on_scale"} if self.unit == "degC" else {}
        return attrs | ({"units": self.unit, **scale} if self.unit else {})

    def derived(self, dims: str, qualifier: str) -> "Output":
        """The same quantity on other dimensions, such as its monthly mean."""
        return Output(dims, f"{self.meaning}, {qualifier}", self.unit, self.coordinate)
