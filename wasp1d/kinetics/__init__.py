"""Local rates and stoichiometry, one file a model."""

from wasp1d.kinetics.eutro import EUTRO
from wasp1d.kinetics.model import Diagnostic, Model, Parameter, Process, State
from wasp1d.kinetics.roots import root
from wasp1d.kinetics.srwqm1 import SRWQM1


def _no_processes(c: object, p: object, water: object) -> tuple[Process, ...]:
    return ()


MODELS = {model.name: model for model in (EUTRO, SRWQM1, Model("none", (), (), _no_processes))}

__all__ = ["MODELS", "Diagnostic", "Model", "Parameter", "Process", "State", "root"]
