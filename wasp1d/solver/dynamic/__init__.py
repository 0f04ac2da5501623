"""The water of a river with dynamic reaches: Saint-Venant's equations, solved ahead of transport."""

from wasp1d.solver.dynamic.hydraulics import Hydraulics
from wasp1d.solver.dynamic.knots import Knots, Moment

__all__ = ["Hydraulics", "Knots", "Moment"]
