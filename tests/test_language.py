"""Who chooses the language, that it never reaches another call or thread, and that stored results speak either."""

import json
import re
import threading
from pathlib import Path

import pytest
import xarray as xr

import wasp1d
from wasp1d.language import current_language, speaking
from wasp1d.messages import Message, as_attributes, later, read_messages, verbatim
from wasp1d.studies.running.executor import Executor
from wasp1d.wording import tr

RELEASE = Path(__file__).parent / "compatibility" / "release_1"
BROOK = RELEASE / "inputs" / "brook.toml"
HAN = re.compile("[\u4e00-\u9fff]")


def error_of(source, changes=None):
    with pytest.raises(wasp1d.InputError) as caught:
        wasp1d.load(source, changes)
    return str(caught.value)


@pytest.mark.parametrize(
    ("form", "value", "english", "chinese"),
    [
        ("list", ["a", "b", "c"], "a, b and c", "a、b和c"),
        ("list", ["COD 5", "DO 3"], "COD 5 and DO 3", "COD 5、DO 3"),
        ("list", ["甲和乙", "丙"], "甲和乙 and 丙", "甲和乙；丙"),
        ("list|2", "abcde", "a, b and 3 more", "a、b等5项"),
        ("any_name", ["a", "b"], '"a" or "b"', "“a”或“b”"),
        ("date", 86400 * 31 + 3600 * 14.5, "1970-02-01 14:30", "1970年2月1日 14:30"),
        ("date", -86400, "1969-12-31", "1969年12月31日"),
        ("months", [11, 3], "November and March", "11月、3月"),
        ("month_year", 86400 * 365, "January 1971", "1971年1月"),
        ("labels", ["nh4", "dye"], "NH4-N and dye", "氨氮和dye"),
    ],
)
def test_a_value_is_written_as_each_language_writes_it(form, value, english, chinese):
    assert tr(f"{{x:{form}}}", x=value) == english
    with speaking("zh"):
        assert tr(f"{{x:{form}}}", x=value) == chinese


def test_a_case_speaks_its_own_language_and_leaves_none_behind():
    mistake = {"reach.village.width": -1}
    english = error_of(BROOK, mistake)
    chinese = error_of(BROOK, mistake | {"language": "zh"})
    assert chinese.endswith("reach.village.width：实为-1；应为不小于0的数值（单位为m）")
    assert (error_of(BROOK, mistake), current_language()) == (english, "en")
    assert not HAN.search(english)


def test_a_case_that_is_not_toml_still_speaks_its_language(tmp_path):
    (tmp_path / "case.toml").write_text('language = "zh"\nlength = 3 km\n', encoding="utf-8")
    assert "第2行" in error_of(tmp_path) and "带单位的数值须加引号" in error_of(tmp_path)


@pytest.mark.parametrize("language", ["fr", 3, ["zh"]])
def test_an_unknown_language_is_refused(language):
    assert 'expected "en" or "zh"' in error_of(BROOK, {"language": language})
    with pytest.raises(wasp1d.InputError, match='expected "en" or "zh"'):
        wasp1d.report(xr.Dataset(), language=language)


def test_the_flag_wins_over_the_case_and_holds_for_one_command(command):
    Path("case.toml").write_text('language = "zh"\n' + BROOK.read_text(encoding="utf-8"), encoding="utf-8")
    assert command("check", "case.toml")[1].endswith("算例可以运行。\n")
    assert command("check", "case.toml", "--language", "en")[1].endswith("The case can run.\n")
    assert command("check", BROOK, "--language", "zh")[1].endswith("算例可以运行。\n")
    assert command("check", BROOK)[1].endswith("The case can run.\n")
    assert command("check", "case.toml", "--set", "time.end=2001-01-01")[2].startswith("错误：")
    assert command("check", "absent.toml", "--language", "zh")[2].startswith("错误：没有名为absent.toml的文件")
    assert command("check", "absent.toml")[2].startswith("error: there is no file")


def test_threads_speak_different_languages_at_once():
    together, said = threading.Barrier(2), {}

    def speak(language):
        with speaking(language):
            together.wait()
            said[language] = tr("Warnings")
            together.wait()

    threads = [threading.Thread(target=speak, args=[language]) for language in ("en", "zh")]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert said == {"en": "Warnings", "zh": "警告"}


def test_the_workers_of_a_study_speak_as_its_caller_does():
    with Executor(workers=2) as executor:
        with speaking("zh"):
            assert set(executor.map(tr, ["Warnings"] * 4)) == {"警告"}
        assert set(executor.map(tr, ["Warnings"] * 4)) == {"Warnings"}


def test_a_result_stores_the_same_whichever_language_made_it():
    def stored():
        return as_attributes("warnings", [Message("run.cells_not_checked", cause=later("no row is left"))])

    with speaking("zh"):
        attrs = stored()
        assert str(read_messages(attrs)[0]) == "未能用加密网格校核结果：没有剩余的行"
    assert attrs == stored()
    assert json.loads(attrs["warnings_codes"])[0]["code"] == "run.cells_not_checked"


@pytest.mark.parametrize(
    ("stored", "chinese"),
    [
        ("source.works: org_n, po4, algae left at 0", "source.works：org_n、po4和algae未给出，取0"),
        ("source.works.flow: 17280 m3/d is 0.2 m3/s", "source.works.flow：17280 m3/d即0.2 m3/s"),
        (
            'In 3 of 40 members (the figures are from one): The pool "a, b" was empty on 2021-07-03 06:00.',
            "40个样本中有3个出现以下情况（数值取自其中一个）：蓄水河段“a, b”在2021年7月3日 06:00被放空。",
        ),
        ("Words of a user's own. They stay: as they are.", "Words of a user's own. They stay: as they are."),
    ],
)
def test_a_line_of_release_1_is_recognised(stored, chinese):
    assert str(verbatim(stored)) == stored
    with speaking("zh"):
        assert str(verbatim(stored)) == chinese


def test_a_line_that_is_made_from_a_message_is_recognised_as_that_message():
    message = Message("run.pool_may_drain", sluice="mill", release=2.5, inflow=1.25, pool="park")
    line = str(message)
    with speaking("zh"):
        assert str(verbatim(line)) == str(message) != line
