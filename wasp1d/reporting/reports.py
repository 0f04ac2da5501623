"""The report of any result. Each kind of result has a folder, whose `page.py` makes its page."""

import inspect
from dataclasses import replace
from importlib import import_module
from os import PathLike
from pathlib import Path

import xarray as xr

from wasp1d.errors import InputError
from wasp1d.files import check_file
from wasp1d.language import adopt, speaking
from wasp1d.reporting.common.blocks import Page, is_page
from wasp1d.reporting.common.target import target_answer
from wasp1d.results.reading import check_format, open_result, stored_attributes
from wasp1d.wording import listed

# The kind of a result: the folder of its report.
REPORTS = {kind: kind for kind in ("run", "design", "sensitivity", "ensemble", "capacity")}
REPORTS |= {"aerate": "aeration", "calibrate": "calibration"}


def report(
    result: xr.Dataset | str | PathLike[str],
    output: str | PathLike[str] = "report.html",
    *,
    river: str | None = None,
    language: str | None = None,
) -> Path:
    """Write the page for a run or a study, given as a Dataset or as its file, and return the page's path.

    Figures along the river follow the water from the headwater of `river`, which by default is the main one.
    `language` is "en" or "zh", and by default that of the result's case.
    """
    with speaking(language):
        adopt(language_of(result))
        return _write(result, Path(output), river)


def language_of(result: xr.Dataset | str | PathLike[str]) -> str | None:
    attrs = stored_attributes(Path(result)) if isinstance(result, str | PathLike) else getattr(result, "attrs", {})
    return attrs.get("language")


def _write(result: xr.Dataset | str | PathLike[str], output: Path, river: str | None) -> Path:
    if output.suffix.lower() not in (".html", ".htm") and not output.is_dir():
        raise InputError(
            f"{output}: a report is a web page. Give a name that ends in .html; a browser prints it as PDF."
        )
    if isinstance(result, str | PathLike):
        _refuse_folder(Path(result))
        check_file(output, [result], is_page)
        with open_result(result) as dataset:
            page_of(dataset, str(result), river).write(output)
    else:
        check_format(getattr(result, "attrs", {}), "report")
        check_file(output, is_own=is_page)
        page_of(result, "report", river).write(output)
    return output


def _refuse_folder(path: Path) -> None:
    if path.is_dir():
        found = listed(sorted(path.glob("*.nc"))[:5], last="or")
        raise InputError(f"{path} is a folder; expected a result's .nc file" + (f", such as {found}" if found else ""))


def page_of(dataset: xr.Dataset, place: str = "report", river: str | None = None) -> Page:
    kind = str(dataset.attrs.get("kind"))
    if kind not in REPORTS:
        raise InputError(f'{place}: this version of wasp1d has no report for a result of the kind "{kind}"')
    make = import_module(f"wasp1d.reporting.{REPORTS[kind]}.page").page
    if river is not None and "river" not in inspect.signature(make).parameters:
        raise InputError(f"{place}: the report of `wasp1d {kind}` has no choice of river; leave --river out")
    page: Page = make(dataset) if river is None else make(dataset, river=river)
    return replace(page, blocks=[target_answer(dataset.attrs), *page.blocks])
