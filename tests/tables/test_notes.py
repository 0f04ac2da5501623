"""What was done to a file is told as codes with values, which name the file, the column and the rows."""

import pytest

from wasp1d.errors import InputError
from wasp1d.messages import as_attributes, read_messages
from wasp1d.tables import read_series, table
from wasp1d.tables.options import ReadOptions


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "a.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return tmp_path / "a.csv"

    return write


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("date,DO|2012-02-03,7|2012-02-04,broken", "text", '1 cell of text counted as missing: row 3 ("broken")'),
        ("date,DO|2012-02-03,7|2012-02-04,|2012-02-05,NA", "missing", '2 values missing (empty and "NA")'),
        ("date,DO|2012-02-03,7|2012-02-04,<1", "below_as_half", "counted as half the limit"),
        ("date,DO|2012-02-03,7|2012-02-03,8", "disagree", "1 repeated time: rows 2 (7) and 3 (8)"),
        ("date,DO|2012-02-03,-0.1", "drift", "just below 0 taken as 0: row 2 (-0.1)"),
        ("date,DO" + "".join(f"|2012-02-0{day},35" for day in range(1, 8)), "use_valid", "6 (35) and 2 more"),
        ("date,DO (ug/L)|2012-02-03,7000", "converted", "1 value converted from ug/L to mg/L"),
        ("date,T,DO (%)|2012-02-03,20,50", "at_sea_level", "the file's water temperature, for fresh water"),
        ("date,DO|40973,7", "excel_dates", 'the numbers in "date" are read as Excel dates'),
    ],
)
def test_a_note_has_a_code_and_survives_storing(file, text, code, words):
    path = file(text)
    messages = [note.message for note in read_series(path, "do", to="mg/L", key="do").notes]
    (found,) = [message for message in messages if message.values["note"].code == f"tables.{code}"]
    assert str(found).startswith(str(path)) and words in str(found)
    assert read_messages(as_attributes("warnings", messages)) == messages


def test_a_bad_column_stays_text_but_an_ambiguous_decimal_mark_stops_the_reading(file):
    frame = table(file("date;x|2012-02-03;5|2012-02-04;7q9"))
    assert list(frame["x"]) == ["5", "7q9"]
    assert [note.message.values["note"].code for note in frame.attrs["notes"]] == ["tables.not_numbers"]
    with pytest.raises(InputError, match="set decimal ="):
        table(file("date;x|2012-02-03;1,234"))


@pytest.mark.parametrize(
    ("second", "options", "first", "warned"),
    [
        ("12.400", {}, 5.8, True),
        ("12.400", {"decimal": "."}, 5.8, False),
        ("12.400", {"decimal": ","}, 5800, False),
        ("12.4", {}, 5.8, False),
    ],
)
def test_a_point_that_may_be_for_thousands_is_warned_of(file, second, options, first, warned):
    found = read_series(
        file(f"date;load|2012-02-03;5.800|2012-02-04;{second}"), "load", to="kg/d", options=ReadOptions(**options)
    )
    assert found.values[0] == first
    assert any('"5.800" is read as 5.8' in note.text and note.warning for note in found.notes) == warned


def test_rows_of_means_and_of_a_standards_limits_are_no_results(file):
    path = file("日期,pH值,COD (mg/L)|2024-01-05,7.2,21|2024-02-05,7.4,25|平均,7.3,23|Ⅳ类标准限值,6~9,≤30")
    frame = table(path)
    assert (list(frame["pH值"]), list(frame["COD (mg/L)"])) == ([7.2, 7.4], [21, 25])
    assert not [note.text for note in frame.attrs["notes"] if note.warning]
    assert any("rows 4 and 5" in note.text for note in frame.attrs["notes"])


def test_a_result_that_lacks_its_date_is_still_a_warning(file):
    notes = table(file("date,site,COD (mg/L)|2024-01-05,A,21|2024-02-05,A,25|,A,<4|mean,A,23")).attrs["notes"]
    assert [note.text.rpartition(": ")[2] for note in notes if note.warning] == ["row 4"]
