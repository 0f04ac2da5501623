"""Each state's net rate and its derivative, against the traced model and against differences."""

import numpy as np
import pytest

import wasp1d
from wasp1d.kinetics import MODELS
from wasp1d.kinetics.linearised import linearise
from wasp1d.kinetics.model import TRACE
from wasp1d.kinetics.system import trace

PARCELS = 300


def every_operation(c, p, water):
    smooth = np.sqrt(c.a) + np.log(1 + c.a * c.b) + np.log10(1 + c.a) + np.tanh(c.a - c.b) ** 2 + c.a**1.7 + 2**-c.a
    kinked = np.clip(c.a, 0.5, 2) + abs(c.a - c.b) + np.where(c.b > 1, c.a * c.a, np.exp(-c.b)) + np.maximum(c.a, c.b)
    yield wasp1d.Process("smooth", p.k * smooth / (c.a + c.b), {"a": -1, "b": p.k})
    yield wasp1d.Process("kinked", kinked * c.b / water.depth, {"a": 1, "b": -2})


OWN = wasp1d.Model("own", (wasp1d.State("a"), wasp1d.State("b")), (wasp1d.Parameter("k", 0.5),), every_operation)


def traced(model):
    """The system with all its states and a tracer, and random values for whatever it reads."""
    system, random = trace(model, ("dye",), frozenset([*model.state_names, "dye"])), np.random.default_rng(1)
    names = sorted(node.value for node in system.graph.nodes if node.operation == "input")
    inputs = {
        (kind, name): random.uniform(0.8, 1.1, PARCELS) if kind == "parameter" else 10 ** random.uniform(-1, 1, PARCELS)
        for kind, name in names
    }
    return system, linearise(system), inputs | {("weather", "shade"): random.uniform(0, 1, PARCELS)}


@pytest.mark.parametrize("model", [MODELS["eutro"], MODELS["srwqm1"], OWN], ids=lambda model: model.name)
def test_net_rates_and_their_derivatives(model):
    system, linear, inputs = traced(model)
    for state, net, derivative in zip(system.states, linear.net, linear.derivatives, strict=True):
        changes = [(each.rate, each.effects[state]) for each in system.reactions if state in each.effects]
        expected = sum(np.multiply(*system.graph.evaluate(list(pair), inputs)) for pair in changes)
        found, slope = linear.graph.evaluate([net, derivative], inputs)
        np.testing.assert_allclose(found, expected, rtol=1e-10, atol=1e-12, err_msg=state)

        value, step = inputs["state", state], 1e-6
        above, below = (linear.graph.evaluate([net], inputs | {("state", state): value + h})[0] for h in (step, -step))
        np.testing.assert_allclose(slope, (above - below) / (2 * step), rtol=1e-5, atol=1e-6, err_msg=state)


def test_a_demand_that_ignores_its_reactant_fades_as_that_runs_out():
    system, linear, inputs = traced(MODELS["eutro"])
    bed = linear.rates[[reaction.name for reaction in system.reactions].index("sediment oxygen demand")]
    full, *faded = (
        linear.graph.evaluate([bed], inputs | {("state", "do"): do})[0] for do in (5.0, TRACE, TRACE / 4, 0.0)
    )
    assert full.min() > 0
    np.testing.assert_allclose(faded, [full, full / 4, 0 * full])
