"""Pages, figures, numbers and CSV files."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

from wasp1d.language import speaking
from wasp1d.messages import verbatim
from wasp1d.reporting.common import blocks as page
from wasp1d.reporting.common import figures
from wasp1d.reporting.common.spreadsheet import write_csv
from wasp1d.wording import number

NAME = "<script>北运河"


@figures.drawing
def plot():
    figure, (lines, colours) = figures.canvas(2)
    for label in (NAME, "$x$", "_upper", ' id="a"'):
        lines.semilogy([1, 1e4], label=label)
    colours.pcolormesh(np.arange(10_000).reshape(100, 100))
    figures.legend(figure)
    return figure


def test_labels_stay_text_and_a_figure_has_the_same_bytes_each_time():
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        svg = plot().svg()
    texts = re.findall(r">([^<]+)</text>", svg)
    assert {"&lt;script&gt;北运河", "$x$", "_upper", "1,000"} <= set(texts)
    assert "<image" in svg and len(svg) < 100_000
    assert svg == plot().svg()


def test_every_block_escapes_its_text():
    blocks = [
        page.Answer(NAME, NAME),
        page.KeyFigures([(NAME, NAME, NAME)]),
        page.Details(NAME, [page.Paragraph(NAME), page.Bullets([NAME]), page.Preformatted(NAME), None]),
        page.Table([f"{NAME}\n{NAME}"], [[NAME]], NAME),
        page.Warnings([verbatim(NAME), verbatim(NAME)]),
        page.Provenance({NAME: NAME}),
    ]
    html = page.Page(NAME, [page.Section(NAME, blocks)], NAME).html()
    assert "<script" not in html
    assert html.count("&lt;script&gt;北运河") == 20


def test_figures_keep_their_own_ids_and_need_no_network():
    html = page.Page("Two", [page.Figure(plot())] * 2).html()
    ids = re.findall(r'<[^>]* id="([^"]+)"', html)
    links = re.findall(r'(?:href="|src="|url\()([^")]+)', html)
    assert len(ids) == len(set(ids))
    assert {link[1:] for link in links if not link.startswith("data:")} <= set(ids)
    assert ' id="a"</text>' in html and "Figure 2." in html


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.044567, "0.0446"),
        (9.996, "10.0"),
        (-1234.6, "-1,235"),
        (1234567.8, "1,234,568"),
        (np.int64(7), "7"),
        (-0.0, "0"),
        (3.2e-12, "3.20e-12"),
        (np.nan, "-"),
        (np.inf, "inf"),
    ],
)
def test_number(value, text):
    assert number(value) == text


def test_csv_is_harmless_in_excel_and_exact_in_pandas(tmp_path):
    frame = pd.DataFrame({"=name": ["=cmd()", "北运河", "-2+3", "-5"], "cut": [-1 / 3, np.nan, 2.0, -1e-30]})
    write_csv(frame, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_bytes().startswith(b"\xef\xbb\xbf'=name,cut\n")
    back = pd.read_csv(tmp_path / "out.csv")
    assert list(back["'=name"]) == ["'=cmd()", "北运河", "'-2+3", "-5"]
    assert list(back["cut"]) == pytest.approx(list(frame["cut"]), rel=1e-15, abs=0, nan_ok=True)
    assert frame.iloc[0, 0] == "=cmd()"


@figures.drawing
def over(x, y):
    figure, (axes,) = figures.canvas()
    axes.plot(x, y)
    axes.set(xlabel="across", ylabel="up", xmargin=0, ymargin=0)
    return figure


@pytest.mark.parametrize(
    ("end", "language", "words"),
    [
        ("2020-01-01", "en", {"2012", "2016"}),
        ("2012-12-01", "en", {"Jan 2012", "Jul"}),
        ("2012-12-01", "zh", {"2012年1月", "7月"}),
        ("2012-01-08", "en", {"2012-01-01", "2012-01-05"}),
        ("2012-01-02", "zh", {"2012年1月1日", "12:00"}),
    ],
)
def test_an_axis_writes_dates_and_thousands_as_the_text_does(end, language, words):
    with speaking(language):
        svg = over(np.array(["2012-01-01", end], "M8[s]"), [0, 4000]).svg()
    assert words | {"4,000"} <= set(re.findall(r">([^<]+)</text>", svg))


def test_ticks_and_titles_stand_where_matplotlib_would_put_them(monkeypatch):
    def places():
        svg = over([0, 8], [-0.5, 1.5]).svg()
        found = re.findall(r'x="([\d.]+)" y="([\d.]+)"[^>]*>([^<]+)</text>', svg)
        return {words: (float(x), float(y)) for x, y, words in found}

    own = places()
    monkeypatch.setattr(figures, "use_scales", lambda figure, renderer: None)
    theirs = places()
    assert own.keys() == theirs.keys() >= {"across", "up", "8", "-0.50"}
    assert np.array([own[words] for words in own]) == pytest.approx(np.array([theirs[words] for words in own]), abs=1)


def test_keys_are_quoted_and_long_details_keep_their_paragraphs():
    answer = page.Answer("Yes", [[verbatim("Set `cell_length`."), verbatim("Run again.")], [], [verbatim("A `B` c")]])
    html = page.Page("T", [answer]).html()
    assert re.findall("<p>(.*?)</p>", html) == ["Set &#34;cell_length&#34;. Run again.", "A `B` c"]


def test_long_folded_tables_become_the_last_appendix():
    def folded(name, rows):
        return page.Details(name, [page.Table(["n"], [[1]] * rows, name)])

    body = page.Section("Body", [folded("long", 31), folded("short", 30)])
    moved = page.with_long_tables_last(page.Page("T", [body, page.Appendix("Inputs", [folded("input", 99)])]))
    assert [table.caption for table in moved.tables()] == ["short", "input", "long"]
    assert "The last appendix has &#34;long&#34;." in moved.html()
