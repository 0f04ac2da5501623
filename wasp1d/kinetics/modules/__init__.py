"""Further processes, one file each. A module makes a larger model of a model, as a user could."""

from functools import lru_cache

from wasp1d.kinetics.model import Model
from wasp1d.kinetics.modules.bed import with_bed
from wasp1d.kinetics.modules.bottom_algae import with_bottom_algae
from wasp1d.kinetics.modules.heat import with_heat
from wasp1d.kinetics.modules.ph import with_ph

# Each sees the processes of those before it: pH follows from what all the others do to the nutrients.
MODULES = {"bottom algae": with_bottom_algae, "bed": with_bed, "ph": with_ph, "heat": with_heat}
FOR_ANY_MODEL = ("heat",)  # the others add to eutro


@lru_cache(maxsize=64)
def with_modules(model: Model, names: frozenset[str]) -> Model:
    for name, extend in MODULES.items():
        model = extend(model) if name in names else model
    return model
