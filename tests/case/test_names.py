"""Names that would make one key, or one variable of the output, mean two things."""

import pytest
from rivers import dye, river

from wasp1d import InputError, Model, Parameter, State, load, simulate
from wasp1d.kinetics import MODELS
from wasp1d.results.metadata import OUTPUTS


def own(states=("salt",), parameters=()):
    model = Model("own", tuple(map(State, states)), tuple(Parameter(name, 1) for name in parameters), lambda *_: ())
    return river(kinetics={"model": model}, headwater={"flow": 2})


GIVING_WAY = ("level", "heat_budget", "heat_reach_budget")  # outputs that a stored case may have taken as names


@pytest.mark.parametrize("name", GIVING_WAY)
def test_a_tracer_keeps_the_name_of_an_output_that_the_case_does_not_have(name):
    run = simulate(dye(tracer=[{"name": name}], headwater={"flow": 2, name: 3}))
    assert run[name].dims == ("time", "cell") and run[name].values == pytest.approx(3)


@pytest.mark.parametrize("name", [*sorted(OUTPUTS.keys() - {"dry", *GIVING_WAY}), "cell", "observation", "load", "at"])
def test_a_substance_cannot_take_the_name_of_a_key_or_an_output(name):
    with pytest.raises(InputError, match=f'"{name}" is taken'):
        load(dye(tracer=[{"name": name}], headwater={"flow": 2}))
    with pytest.raises(InputError, match=f'kinetics.model: among the states, "{name}" is taken'):
        load(own([name]))


@pytest.mark.parametrize("name", ["depth", "length", "dispersion", "temperature", "wind", "volume", "model", "name"])
def test_a_parameter_cannot_take_the_name_of_a_key(name):
    with pytest.raises(InputError, match=f'among the parameters, "{name}" is taken'):
        load(own(parameters=[name]))


def test_names_within_a_model():
    assert load(own(["salt"], ["salt"])).state_names == ("salt",)
    with pytest.raises(InputError, match='"salt" is declared twice'):
        load(own(["salt", "salt"]))
    with pytest.raises(InputError, match='"salt_max" is taken'):
        load(own(["salt", "salt_max"]))


@pytest.mark.parametrize("name", ["eutro", "srwqm1"])
def test_our_own_models_keep_the_rules(name):
    assert load(river(kinetics={"model": MODELS[name]})).model.name == name
