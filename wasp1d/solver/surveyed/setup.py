"""The tables of a mesh's cross-sections, and the code that reads them."""

from dataclasses import replace

import numpy as np

from wasp1d.case import Reach
from wasp1d.river.grid import Grid
from wasp1d.river.surveyed.levels import all_sections
from wasp1d.solver.jit.compiling import LOCK
from wasp1d.solver.jit.plug_in import PlugIn
from wasp1d.solver.records import Network, Sections, Water
from wasp1d.solver.surveyed.tasks import surveyed
from wasp1d.wording import marked

_plug_in: PlugIn | None = None


def with_sections(network: Network, water: Water, fine: Grid) -> Network:
    global _plug_in
    if not network.reaches["has_datum"].any():
        return network
    with LOCK:
        _plug_in = _plug_in or PlugIn(surveyed, water, network, marked("Compiling cross-sections. This happens once."))
    shape, slope = all_sections(fine), np.zeros(fine.count)
    for stretch in fine.stretches:
        slope[stretch.cells] = (stretch.water.slope or 0.0) if isinstance(stretch.water, Reach) else 0.0
    sections = Sections(
        code=_plug_in.address,
        answer=np.zeros(1),
        bed=shape.bed,
        conveyance=slope**0.5 / shape.roughness,
        first=shape.first.astype(np.int64),
        rows=shape.rows,
        highest=shape.bed.copy(),
    )
    return replace(network, sections=sections)
