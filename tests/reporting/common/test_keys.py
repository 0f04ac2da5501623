"""The keys that a study varies, in words."""

import pytest

import wasp1d
from wasp1d.language import speaking
from wasp1d.reporting.common.provenance.keys import key_names


@pytest.mark.parametrize(
    ("key", "english", "chinese"),
    [
        ("kinetics.cod_decay", "COD decay rate", "COD降解系数"),
        ("reach.town.sod", "Sediment oxygen demand, town", "底泥耗氧速率（town）"),
        ("source.sewage works.nh4", "NH4-N, sewage works", "氨氮（sewage works）"),
        ("headwater.flow.scale", "Flow, Headwater (factor)", "流量（上游来水）（倍数）"),
        ("reach.nowhere.width", "reach.nowhere.width", "reach.nowhere.width"),
    ],
)
def test_a_key_is_named_by_its_quantity_and_its_place(key, english, chinese):
    attrs = {"case": wasp1d.load("town-river").resolved(), "model": "eutro"}
    for language, words in (("en", english), ("zh", chinese)):
        with speaking(language):
            assert key_names(attrs, [key]) == {key: words}
