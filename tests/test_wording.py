import math

import pytest

from wasp1d import wording


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("ＤＯ（ｍｇ／Ｌ）", "DO(mg/L)"),
        ("流量【10⁴ m3】", "流量[10^4 m3]"),
        (" 20\u00a0ºC\n", "20 °C"),
    ],
)
def test_plain_text_is_what_a_keyboard_types(typed, meant):
    assert wording.plain(typed) == meant


def test_names_are_compared_by_their_letters_and_digits():
    assert {wording.fold(name) for name in ("NH4-N", "nh4_n", "NH₄ N", "ＮＨ４－Ｎ")} == {"nh4n"}
    assert wording.fold("溶解氧 (DO)") == "溶解氧do"
    assert wording.fold("NO2") != wording.fold("NO3")


def test_a_quotation_is_short_and_holds_nothing_that_a_terminal_acts_on():
    assert wording.quoted("mill\n\x1b[31m桥") == '"mill  [31m桥"'
    longest = "x" * wording.LONGEST_QUOTE
    assert (wording.quoted(longest), wording.quoted(longest + "y")) == (f'"{longest}"', f'"{longest}..."')


def test_lists():
    assert [wording.listed("abc"[:count]) for count in range(4)] == ["", "a", "a and b", "a, b and c"]
    assert wording.listed(iter("ab"), quote=True, last="or") == '"a" or "b"'
    assert wording.listed(range(1202), 2) == "0, 1 and 1,200 more"
    assert wording.listed("ab", 2) == "a and b"


def test_counts():
    assert [wording.counted(count, "row") for count in (0, 1, 1200)] == ["0 rows", "1 row", "1,200 rows"]
    assert wording.counted(2, "reach", "reaches") == "2 reaches"
    assert [wording.plural(count, "is", "are") for count in (1, 1.5)] == ["is", "are"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("cod_dekay", "cod_decay"), ("FLOW", "Flow (m3/s)"), ("temp", "water temperature"), ("xyz", None), ("", None)],
)
def test_the_nearest_name(typed, meant):
    assert wording.nearest(typed, ["cod_decay", "cod_theta", "Flow (m3/s)", "water temperature"]) == meant


def test_a_suggestion_names_the_nearest_or_else_all():
    assert wording.suggestion("widht", ["width", "depth"]) == 'did you mean "width"?'
    assert wording.suggestion("xyz", iter(["town", "mouth"]), "reaches") == "the reaches are town and mouth"
    assert wording.suggestion("xyz", [], "stations") == "there are no stations"


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.044649, "0.0446"),
        (9.996, "10.0"),
        (1234.4, "1,234"),
        (-12345.4, "-12,345"),
        (7, "7"),
        (-0.0, "0"),
        (2e-7, "2.00e-07"),
        (math.nan, "-"),
        (None, "-"),
    ],
)
def test_numbers_have_three_digits_and_their_whole_part(value, text):
    assert wording.number(value) == text


def test_a_share_is_never_rounded_to_none_or_all_or_up_to_a_pass():
    assert [wording.percent(share) for share in (0, 0.001, 0.614, 0.999, 1)] == ["0%", "<1%", "61%", ">99%", "100%"]
    assert [wording.percent_met(share) for share in (0.94999, 0.95, 1)] == ["94.9", "95.0", "100.0"]


def test_a_state_has_its_usual_label_and_a_tracer_keeps_its_name():
    assert [wording.label(name) for name in ("nh4", "dye")] == ["NH4-N", "dye"]
