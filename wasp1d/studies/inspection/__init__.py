"""How a case was read, and what is doubtful in it."""

from wasp1d.studies.inspection.study import Inspection, check

__all__ = ["Inspection", "check"]
