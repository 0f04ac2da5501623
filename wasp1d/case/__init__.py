"""The case: a file or a dict becomes a checked, immutable description in base units."""

from wasp1d.case.bundled import example, examples
from wasp1d.case.case import Case, in_file, load, scenario_warnings
from wasp1d.case.inputs.places import Point
from wasp1d.case.schema.network import (
    Aerator,
    Basin,
    Gate,
    Inflow,
    Outlet,
    Reach,
    River,
    Source,
    Station,
    Weir,
    Withdrawal,
)
from wasp1d.case.schema.settings import Environment, Tracer
from wasp1d.case.series import Series
from wasp1d.case.source.dotted import parse_setting
from wasp1d.case.writing import case_text, write_case

__all__ = [
    "Aerator",
    "Basin",
    "Case",
    "Environment",
    "Gate",
    "Inflow",
    "Outlet",
    "Point",
    "Reach",
    "River",
    "Series",
    "Source",
    "Station",
    "Tracer",
    "Weir",
    "Withdrawal",
    "case_text",
    "example",
    "examples",
    "in_file",
    "load",
    "parse_setting",
    "scenario_warnings",
    "write_case",
]
