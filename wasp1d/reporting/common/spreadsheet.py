"""CSV files that Excel opens correctly and pandas reads back."""

import csv
import io
import re
from typing import TYPE_CHECKING, Any

from wasp1d.files import IsOwn, PathLike, whole_file

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def write_csv(frame: "pd.DataFrame", path: PathLike, is_own: IsOwn | None = None) -> None:
    with whole_file(path, is_own) as temporary:
        temporary.write_bytes(csv_bytes(frame))


def csv_bytes(frame: "pd.DataFrame") -> bytes:
    """A table without its index. The byte-order mark tells Excel that the text is UTF-8."""
    safe = frame.rename(columns=harmless)
    for index, dtype in enumerate(frame.dtypes):
        if dtype.kind == "O":
            safe.isetitem(index, frame.iloc[:, index].astype(object).map(harmless).to_numpy())
    return safe.to_csv(index=False, lineterminator="\n").encode("utf-8-sig")


def csv_text(frame: "pd.DataFrame") -> str:
    """A table of text and numbers for a terminal or a pipe, without the last line's end."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(harmless, frame.columns))
    for row in frame.itertuples(index=False, name=None):
        writer.writerow(harmless(cell) if isinstance(cell, str) else f"{cell:.15g}".replace("nan", "") for cell in row)
    return text.getvalue().removesuffix("\n")


def harmless(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front. Numbers are untouched."""
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell
