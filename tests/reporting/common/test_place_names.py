"""The names on a profile are whole, and apart."""

from itertools import combinations

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from wasp1d.reporting.common.labels import format_rows, wrapped
from wasp1d.reporting.common.place_names import write_names


@pytest.mark.parametrize("count", [1, 6, 20, 90])
def test_names_are_whole_and_do_not_overlap(count):
    figure = Figure(figsize=(7.4, 3), layout="constrained")
    axes = figure.subplots()
    axes.set_xlim(0, 10)
    reaches = [("a short reach by the old mill", 0, 0.3), ("the lower river", 0.3, 10)]
    points = [(f"storm drain {k} of Mill Lane", 10 * (k / count) ** 3) for k in range(count)]
    write_names(axes, reaches, points)
    FigureCanvasAgg(figure).draw()
    texts = [*axes.texts, *figure.texts]
    written = " ".join(" ".join(text.get_text() for text in texts).split())
    assert [name for name, *_ in (*reaches, *points) if name not in written] == []
    boxes = [text.get_window_extent() for text in texts]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)


def test_a_wrapped_name_loses_nothing_and_starts_no_line_with_a_closing_mark():
    assert wrapped("市控断面（大桥下游）出口", 8) == "市控断面\n（大桥下\n游）出口"
    assert wrapped("sewage works no. 2", 9) == "sewage\nworks no.\n2"
    assert wrapped("Llanfairpwll", 5) == "Llanf\nairpw\nll"


def test_no_cell_has_an_exponent():
    assert format_rows([[-2.8e-10, 3.2e-5, -1.5e-8]], 3)[0] == [["0", "0.0000320", "-0.0000000150"]]
