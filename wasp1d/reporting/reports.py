"""The report of any result. Each kind of result has a folder, whose `page.py` makes its page."""

import inspect
from contextlib import nullcontext
from dataclasses import replace
from importlib import import_module
from itertools import takewhile
from os import PathLike
from pathlib import Path

import xarray as xr

from wasp1d.errors import InputError
from wasp1d.files import check_file
from wasp1d.language import adopt, speaking
from wasp1d.reporting.common.blocks import Answer, KeyFigures, Page, is_page, with_long_tables_last
from wasp1d.reporting.common.provenance.paths import without_folders
from wasp1d.reporting.common.scenarios import with_shown_names
from wasp1d.reporting.common.target import target_answer
from wasp1d.reporting.office.files import Office
from wasp1d.results.metadata import UNTITLED
from wasp1d.results.reading import check_format, open_result, stored_attributes
from wasp1d.wording import tr

# The kind of a result: the folder of its report.
REPORTS = {kind: kind for kind in ("run", "design", "sensitivity", "ensemble", "capacity")}
REPORTS |= {"aerate": "aeration", "calibrate": "calibration"}

Result = xr.Dataset | str | PathLike[str]


def report(
    result: Result,
    output: str | PathLike[str] = "report.html",
    *,
    river: str | None = None,
    language: str | None = None,
    figures: str | PathLike[str] | None = None,
) -> Path:
    """Write the report of a run or a study, given as a Dataset or as its file, and return the report's path.

    The suffix of `output` decides: .html for a web page, .docx for Word, .xlsx for a workbook of the tables.
    `figures` is a folder in which to write each figure as PNG and SVG as well.
    Figures along the river follow the water from the headwater of `river`, which by default is the main one.
    `language` is "en" or "zh", and by default that of the result's case.
    """
    with speaking(language):
        adopt(language_of(result))
        write_report(result, Path(output), None if figures is None else Path(figures), river)
    return Path(output)


def language_of(result: Result) -> str | None:
    attrs = stored_attributes(Path(result)) if isinstance(result, str | PathLike) else getattr(result, "attrs", {})
    return attrs.get("language")


def write_report(result: Result, output: Path | None, figures: Path | None, river: str | None) -> None:
    suffix = output.suffix.lower() if output else None
    office = Office(output if suffix == ".docx" else None, output if suffix == ".xlsx" else None, figures)
    web = None if output in office.paths else output
    if web and suffix not in (".html", ".htm") and not web.is_dir():
        sentence = tr(
            "{path}: a report is a web page, a Word document or a workbook. Give a name that ends in .html, .docx or "
            ".xlsx. A browser or Word saves it as PDF, and --figures writes its figures.",
            path=output,
        )
        raise InputError(sentence)
    sources = [result] if isinstance(result, str | PathLike) else []
    if sources:
        _refuse_folder(Path(sources[0]))
    else:
        check_format(getattr(result, "attrs", {}), "report")
    if web:
        check_file(web, sources, is_page)
    office.check(sources)
    with nullcontext(result) if isinstance(result, xr.Dataset) else open_result(result) as dataset:
        page = page_of(dataset, str(sources[0]) if sources else "report", river)
        if web:
            page.write(web)
        office.write(page)


def _refuse_folder(path: Path) -> None:
    if path.is_dir():
        found = sorted(path.glob("*.nc"))[:5]
        example = tr(", such as {found:any}", found=found) if found else ""
        raise InputError(tr("{path} is a folder; expected a result's .nc file{example}", path=path, example=example))


def page_of(dataset: xr.Dataset, place: str = "report", river: str | None = None) -> Page:
    kind = str(dataset.attrs.get("kind"))
    if kind not in REPORTS:
        raise InputError(
            tr(
                "{place}: this version of wasp1d has no report for a result of the kind {kind:name}",
                place=place,
                kind=kind,
            )
        )
    make = import_module(f"wasp1d.reporting.{REPORTS[kind]}.page").page
    if river is not None and "river" not in inspect.signature(make).parameters:
        raise InputError(
            tr(
                "{place}: the report of `wasp1d {kind}` has no choice of river; leave --river out",
                place=place,
                kind=kind,
            )
        )
    dataset = as_shown(dataset)
    page = with_long_tables_last(make(dataset) if river is None else make(dataset, river=river))
    if (target := target_answer(dataset.attrs)) in page.blocks:
        return page
    first = next(iter(filter(None, page.blocks)), None)
    own = takewhile(lambda block: not block or isinstance(block, Answer | KeyFigures), page.blocks)
    top = len(list(own)) if isinstance(first, Answer) and first.question else 0
    return replace(page, blocks=[*page.blocks[:top], target, *page.blocks[top:]])


def as_shown(dataset: xr.Dataset) -> xr.Dataset:
    """As a report speaks of it: with no folder of the user's machine, and with scenarios in the reader's words."""
    title = {"title": tr("Water quality study")} if dataset.attrs.get("title") == UNTITLED else {}
    return with_shown_names(dataset.assign_attrs(without_folders(dataset.attrs) | title))
