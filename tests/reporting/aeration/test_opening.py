"""The reports of `aerate`, `design` and `run` open with what the case asks."""

import re

import pytest
from matplotlib.colors import to_hex
from rivers import fixed, river

import wasp1d
from wasp1d.case import write_case
from wasp1d.language import speaking
from wasp1d.reporting.common.blocks import KeyFigures, walk
from wasp1d.reporting.reports import page_of
from wasp1d.wording import in_words

# The inflow's DO is 6 in June and 4 in July, and nothing changes it: 30 of 61 days, or 49.2%, are within the limit.
CASE = river(
    days=61,
    cell_length=50,
    kinetics={"reaeration": 0, "cod_decay": 0.01},
    reach=[fixed("park", 100)],
    headwater={"flow": 2, "cod": 20, "do": {"monthly": [6] * 6 + [4] * 6, "between": "step"}},
    aeration={"reaches": ["park"], "targets": [5.5, 6.5], "limits": {"do": 5}},
    costs={"electricity": 0.7, "price_per_kw": 6000, "currency": "CNY"},
)


def opening(page):
    answer = next(walk(page.blocks))
    return [in_words(part) for part in (answer.question, answer.text, answer.cost)]


@pytest.fixture(scope="module")
def comparison():
    return wasp1d.aerate(CASE)


def test_a_case_with_limits_leads_with_compliance_and_the_purchase_price(comparison):
    page = page_of(comparison)
    question, finding, cost = opening(page)
    assert question.startswith("Which scenario keeps DO at least 5 mg/L")
    assert re.search(r"DO from 49\.[12]% to 100.0%", finding) and "COD" not in finding
    price = 6000 * float(comparison.power.sel(scenario=comparison.recommended))
    assert float(re.search(r"purchase price is ([\d,]+) CNY", cost)[1].replace(",", "")) == pytest.approx(price, 0.005)
    tiles = next(block for block in page.blocks if isinstance(block, KeyFigures))
    assert [title for title, *_ in tiles.items[:3]] == ["DO compliance", "Purchase price", "Yearly cost"]
    assert all(words in page.figures()[0].drawing.svg() for words in ("DO ≥ 5", "Yearly cost"))


def test_a_case_without_limits_leads_with_removals():
    case = wasp1d.load("town-river", {"grid.cell_length": 1000, "aeration.targets": [4], "time.end": "2012-09-01"})
    question, finding, cost = opening(page_of(wasp1d.aerate(case)))
    assert question == 'Which scenario cuts COD and NH4-N in the reach "town" most for its yearly cost?'
    assert "cuts mean COD by" in finding
    assert re.search(r"leaves out the purchase of [\d.]+ kW, which is about [\d,]+ CNY", cost)


def test_the_purchase_price_has_what_a_scenario_costs_once():
    weir = {"name": "weir", "set": {"headwater.do": 5.5}, "price": 50_000}
    both = {"name": "both", "include": ["weir"], "target": 6.5, "price": 7_000}
    result = wasp1d.aerate(CASE | {"scenario": [weir, both]}).sel(scenario=["weir", "both"])
    assert result.purchase_price.values == pytest.approx([50_000, 57_000 + 6000 * float(result.power[1])])


def test_a_short_run_has_no_scenario_called_year(comparison):
    assert comparison.recommended == "5.5 mg/L year"
    html = page_of(comparison).html()
    assert "5.5 mg/L whole run" in html and "mg/L year" not in html
    with speaking("zh"):
        assert page_of(comparison).tables()[0].rows[0][0] == "现状"


def test_a_scenario_keeps_its_colour_and_none_is_dropped_without_a_word():
    page = page_of(wasp1d.aerate(wasp1d.load(CASE, {"aeration.targets": [5 + k / 5 for k in range(1, 11)]})))
    names, colours = [row[0] for row in page.tables()[0].rows], {}
    for figure in page.figures()[1:4]:
        drawn = {}
        for axes in figure.drawing.draw().axes:
            drawn |= {line.get_label(): line.get_color() for line in axes.lines}
            drawn |= {
                each.get_label(): each.get_facecolor()[0] for each in axes.collections if each.get_label() in names
            }
        for name in drawn.keys() & set(names):
            assert colours.setdefault(name, to_hex(drawn[name])) == to_hex(drawn[name])
    assert len(set(colours.values())) == len(colours) > 3
    in_time = next(figure for figure in page.figures() if figure.caption.startswith("Means by volume"))
    assert all((f">{name}<" in in_time.drawing.svg()) != (f'"{name}"' in in_time.caption) for name in names)


def test_a_run_answers_for_the_limits_and_prints_that_first(command):
    write_case(wasp1d.load(CASE), "case.toml")
    status, printed, _ = command("run", "case.toml", "--no-grid-check")
    said = " ".join(printed.split())
    assert status == 0 and said.startswith('Does every cell of the reach "park" keep DO at least 5 mg/L for 95% of')
    assert re.search(r"No\. The worst cell is within the limit of DO for 49\.[12]% of the time", said)
    assert not re.search(r"\de-\d", said)


def test_a_design_leads_with_its_compliance_and_its_price(command):
    unit = {"name": "jet", "rating": 30, "power": 20, "price": 18_000}
    design = {"protect": ["park"], "target": 5, "units": [unit], "effort": 20}
    write_case(wasp1d.load(CASE | {"design": design}), "case.toml")
    status, printed, _ = command("design", "case.toml", "--workers", 1)
    said = " ".join(printed.split())
    assert status == 0 and said.startswith("What is the cheapest set of aerators that keeps DO at 5 mg/L")
    assert re.search(r"goes from 49\.[12]% to", said)
    assert f"The purchase price is {18_000 * int(re.search(r'Install ([0-9]+)', said)[1]):,} CNY." in said


def test_the_first_figure_of_a_run_passes_its_worst_water():
    brook = {"name": "brook", "at": 500, "reach": [fixed("ditch", 300)], "headwater": {"flow": 0.1, "cod": 5, "do": 1}}
    page = page_of(wasp1d.simulate(river(reach=[fixed(length=1000)], tributary=[brook])))
    assert "ditch" in opening(page)[1]
    assert ">ditch<" in page.figures()[0].drawing.svg()


def test_printed_warnings_call_scenarios_what_the_tables_do(command):
    write_case(wasp1d.load(CASE, {"aeration.targets": [5.5, 12]}), "case.toml")
    status, printed, notes = command("aerate", "case.toml", "--no-grid-check", "--workers", 1)
    assert status == 0 and '"12 mg/L whole run"' in " ".join(notes.split())
    assert "mg/L year" not in " ".join((printed + notes).split())


def test_a_run_with_ample_oxygen_leads_with_the_item_that_makes_it_poor():
    case = river(reach=[fixed(length=100)], headwater={"flow": 2, "cod": 45, "do": 8})
    answer = next(walk(page_of(wasp1d.simulate(case)).blocks))
    assert "worse than class V" in str(answer.text) and not answer.good
    assert in_words(answer.detail).startswith("DO is lowest")
