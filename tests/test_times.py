"""The clock and the calendar, against Python's own dates."""

from datetime import datetime

import numpy as np

from wasp1d import times
from wasp1d.wording import month_and_year


def at(*fields):
    return (datetime(*fields) - datetime(1970, 1, 1)).total_seconds()


def test_the_last_instant_of_a_month_belongs_to_it_before_and_after_1970():
    edges = np.array([at(1969, 12, 1), at(2020, 3, 1)])
    assert times.month_of(edges).tolist() == [12, 3]
    assert times.month_of(edges - 1e-4).tolist() == [11, 2]
    assert times.month_of(times.to_datetime64(edges)).tolist() == [12, 3]
    assert [month_and_year(edge) for edge in edges] == ["December 1969", "March 2020"]


def test_a_calendar_counts_each_output_once_over_a_new_year():
    start, end, sample = at(2020, 12, 30), at(2021, 1, 2, 5), at(2020, 12, 31, 9, 30)
    calendar = times.Calendar(start, end, 12 * 3600, [], [np.array([sample])])
    assert list(calendar.years()) == [(start, at(2021, 1, 1)), (at(2021, 1, 1), end)]
    assert calendar.outputs(start, end).tolist() == [*(start + 12 * 3600 * step for step in range(7)), end]
    assert calendar.count(calendar.outputs) == 8
    assert sample in calendar.readings(start, end)
    assert calendar.month_ends.tolist() == [at(2021, 1, 1), end]
