"""`wasp1d table`: a user's file, as it is understood."""

import io
import sys
from typing import Annotated

import typer

from wasp1d import files
from wasp1d.cli import ownership, terminal
from wasp1d.cli.options import OutputFile, Sheet, TableFile, Where, advising_flags, flag, parse_where
from wasp1d.wording import tr


def table(
    file: TableFile,
    column: Annotated[list[str] | None, flag("NAME", "Show only this column. Repeatable.")] = None,
    time: Annotated[list[str] | None, flag("NAME", "The column of times. Repeat for a date and a time.")] = None,
    sheet: Sheet = None,
    where: Where = None,
    valid: Annotated[tuple[str, str] | None, flag("LOW HIGH", "Drop values outside this range.")] = None,
    detection_limit: Annotated[str | None, flag("LIMIT", "The limit for marks such as ND.")] = None,
    below_limit: Annotated[str, flag("HOW", "half (the default), limit, zero or missing.")] = "half",
    qualifier: Annotated[str | None, flag("NAME", "The column of < or ND marks.")] = None,
    missing: Annotated[list[str] | None, flag("MARK", "Another mark for no value. Repeatable.")] = None,
    duplicates: Annotated[str, flag("HOW", "mean (the default), first, last, error or keep.")] = "mean",
    day_first: Annotated[bool | None, typer.Option("--day-first/--month-first", help="How to read 03/05/2012.")] = None,
    year: Annotated[int | None, flag("YYYY", "The year, where dates have none.")] = None,
    period: Annotated[str | None, flag("SPAN", "Each value is the mean of its day, month or year.")] = None,
    bad_dates: Annotated[str | None, flag("HOW", "skip or error, for rows with an impossible date.")] = None,
    zone: Annotated[str | None, flag("NAME", "The zone of stamps that name none.")] = None,
    utc_offset: Annotated[float | None, flag("HOURS", "Local standard time, ahead of UTC.")] = None,
    decimal: Annotated[str | None, flag("MARK", "The decimal mark.")] = None,
    delimiter: Annotated[str | None, flag("MARK", "One character, tab or space.")] = None,
    encoding: Annotated[str | None, flag("NAME", "Such as gbk, big5 or cp1252.")] = None,
    header_row: Annotated[int | None, flag("N", "The row of column names.")] = None,
    output: OutputFile = None,
) -> None:
    """Print a table as it is understood, as clean CSV.

    Notes go to standard error. Each flag is also a key of a series in a case file: --day-first is day_first = true.

    Example:
      wasp1d table station.xlsx --column DO --where site=A
    """
    options = locals() | {"time": time or None, "where": parse_where(where)}
    from wasp1d.reporting.common.spreadsheet import csv_text, write_csv
    from wasp1d.tables import tidy
    from wasp1d.tables.options import READING_KEYS

    if output:
        files.check_file(output, [file])
    with advising_flags():
        frame = tidy.table(file, column=column, utc_offset=utc_offset, **{key: options[key] for key in READING_KEYS})
    terminal.notes(frame.attrs["notes"])
    if frame.attrs["resolution"]:
        frame["time"] = tidy.iso_times(frame)
    if output:
        write_csv(frame, output, lambda path: ownership.is_from_table(path, frame.columns))
        terminal.note(tr("Wrote {path}", path=output))
        return
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # a file or a pipe gets the names whole, whatever the console
    terminal.say(csv_text(frame))
