"""Exit statuses, help, --set and the terminal's tables."""

import logging
import os
import re
import subprocess
import sys

import openpyxl
import pytest

from wasp1d import __version__, cli
from wasp1d.cli import terminal
from wasp1d.cli.options import parse_settings
from wasp1d.errors import InputError


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], stderr=subprocess.PIPE, check=False, **options)


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main(["--version"])
    assert capsys.readouterr().out == f"wasp1d {__version__}\n"


@pytest.mark.parametrize("command", [*cli.COMMANDS, "fit decay", "fit reaeration", "fit settling", "fit factors"])
def test_every_help_has_an_example(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main([*command.split(), "--help"])
    assert f"wasp1d {command}" in capsys.readouterr().out.partition("Example:")[2]


@pytest.mark.parametrize("command", ["", *cli.COMMANDS, "fit decay"])
def test_help_is_in_chinese_on_request(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main([*command.split(), "--help", "--language", "zh"])
    lines = [line for line in capsys.readouterr().out.splitlines() if "wasp1d " not in line]
    assert "选项：" in lines and not [line for line in lines if re.search(r" (the|of|a|and) ", line)]


def test_a_tables_error_advises_the_flag(tmp_path, capsys):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("works")):
        for row in (["date", "COD"], ["2024-01-01", 9], ["2024-01-02", 8]):
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(SystemExit, match="2"):
        cli.main(["table", str(tmp_path / "a.xlsx")])
    assert 'as in --sheet "Sheet"' in capsys.readouterr().err


def test_help_imports_nothing_heavy():
    code = "import sys, wasp1d.cli\ntry: wasp1d.cli.main(['--help'])\nfinally: print(*sys.modules, file=sys.stderr)"
    done = python(code, stdout=subprocess.PIPE)
    assert b"Start here" in done.stdout
    assert not set(done.stderr.decode().split()) & {"numpy", "pandas", "pydantic", "rich", "jinja2", "matplotlib"}


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (InputError("[red]no[/] such key"), 2, "error: [red]no[/] such key\n"),
        (KeyboardInterrupt(), 130, "Stopped.\n"),
        (OSError("disk full"), 1, "error: disk full\n"),
        (ZeroDivisionError(), 1, "Please report it.\n"),
    ],
)
def test_exit_status(error, status, message, monkeypatch, capsys):
    def failing():
        logging.getLogger("wasp1d.solver").info("Compiling")
        raise error

    monkeypatch.setattr(cli, "_app", failing)
    with pytest.raises(SystemExit) as stop:
        cli.main(["run"])
    printed = capsys.readouterr().err
    assert stop.value.code == status
    assert printed.startswith("Compiling\n") and printed.endswith(message)
    assert ("Traceback" in printed) == isinstance(error, ZeroDivisionError)


def test_settings_read_as_in_a_case_file():
    given = ["a.b=0.3", "c = 3.39 km", "d=[4, 6]", 'e="7"', "f=covar", "g={ monthly = [1] }", "h=none"]
    assert parse_settings(given) == {
        "a.b": 0.3,
        "c": "3.39 km",
        "d": [4, 6],
        "e": "7",
        "f": "covar",
        "g": {"monthly": [1]},
        "h": None,
    }
    for bad in ("a.b", "a=", "=1", "a=[4,"):
        with pytest.raises(InputError, match="--set"):
            parse_settings([bad])


def test_table_aligns_chinese_and_keeps_text_as_text(capsys):
    terminal.print_table(["site", "COD\nmg/L"], [["北运河", 48.123], ["[b]\x1b", 123456.7]])
    assert capsys.readouterr().out.splitlines() == [
        "site        COD",
        "           mg/L",
        "------  -------",
        "北运河     48.1",
        "[b]     123,457",
        "",
    ]


def test_a_narrow_terminal_continues_the_table_below(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "20")
    terminal.print_table(["name", "a", "b"], [["x", 1234567, 7654321]])
    assert [line for line in capsys.readouterr().out.splitlines() if "x" in line] == [
        "x     1,234,567",
        "x     7,654,321",
    ]


def test_no_progress_bar_in_a_pipe(capsys):
    with terminal.progress_bar("Running") as progress:
        progress(1, 2)
    assert capsys.readouterr() == ("", "")


def test_an_ascii_console_and_a_closed_pipe_do_not_stop_the_work():
    code = "from wasp1d.cli import terminal as t\nwith t.session(): t.say('\\u5317 \\xb0C'); t.note('done')"
    done = python(code, stdout=subprocess.PIPE, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.stdout.strip() == rb"\u5317 degC"

    reader, writer = os.pipe()
    os.close(reader)
    done = python(code, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr.strip()) == (0, b"done")
