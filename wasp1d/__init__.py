"""wasp1d: a one-dimensional river water-quality model.

The names below are the whole public interface. They load on first use, so that importing the package is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from wasp1d.version import VERSION as __version__

_PUBLIC = {
    "Case": "wasp1d.case",
    "InputError": "wasp1d.errors",
    "load": "wasp1d.case",
    "example": "wasp1d.case",
    "check": "wasp1d.studies.inspection",
    "table": "wasp1d.tables",
    "simulate": "wasp1d.simulation",
    "aerate": "wasp1d.studies.aeration",
    "design": "wasp1d.studies.design",
    "calibrate": "wasp1d.studies.calibration",
    "sensitivity": "wasp1d.studies.sensitivity",
    "ensemble": "wasp1d.studies.ensemble",
    "capacity": "wasp1d.studies.capacity",
    "fit": "wasp1d.estimate",
    "report": "wasp1d.reporting.reports",
    # For a kinetic model of one's own.
    "Diagnostic": "wasp1d.kinetics",
    "Model": "wasp1d.kinetics",
    "Parameter": "wasp1d.kinetics",
    "Process": "wasp1d.kinetics",
    "State": "wasp1d.kinetics",
    "root": "wasp1d.kinetics",
}

__all__ = [
    "Case",
    "Diagnostic",
    "InputError",
    "Model",
    "Parameter",
    "Process",
    "State",
    "__version__",
    "aerate",
    "calibrate",
    "capacity",
    "check",
    "design",
    "ensemble",
    "example",
    "fit",
    "load",
    "report",
    "root",
    "sensitivity",
    "simulate",
    "table",
]

if TYPE_CHECKING:  # type checkers and editors run nothing, so they need the imports written out
    from wasp1d.case import Case, example, load
    from wasp1d.errors import InputError
    from wasp1d.estimate import fit
    from wasp1d.kinetics import Diagnostic, Model, Parameter, Process, State, root
    from wasp1d.reporting.reports import report
    from wasp1d.simulation import simulate
    from wasp1d.studies.aeration import aerate
    from wasp1d.studies.calibration import calibrate
    from wasp1d.studies.capacity import capacity
    from wasp1d.studies.design import design
    from wasp1d.studies.ensemble import ensemble
    from wasp1d.studies.inspection import check
    from wasp1d.studies.sensitivity import sensitivity
    from wasp1d.tables import table
else:

    def __getattr__(name: str) -> object:
        if name not in _PUBLIC:
            raise AttributeError(f"module 'wasp1d' has no attribute {name!r}")
        return getattr(import_module(_PUBLIC[name]), name)

    def __dir__() -> list[str]:
        return sorted(__all__)
