"""Writing a report's document, workbook and figures, and never over a file that someone has edited."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from wasp1d import files
from wasp1d.reporting.common.blocks import Page
from wasp1d.reporting.office.checksum import is_unedited

_FIGURE = re.compile(r"figure-\d{2,}\.(png|svg)")


@dataclass(frozen=True)
class Office:
    """Where each goes, if it is wanted."""

    document: Path | None = None
    workbook: Path | None = None
    figures: Path | None = None

    @classmethod
    def inside(cls, folder: Path) -> "Office":
        return cls(folder / "report.docx", folder / "results.xlsx", folder / "figures")

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.document, self.workbook, self.figures) if path]

    def check(self, inputs: Iterable[files.PathLike] = ()) -> None:
        """Raise before the work if they could not be written."""
        for path in filter(None, (self.document, self.workbook)):
            files.check_file(path, inputs, is_unedited)
        if self.figures and self.figures.exists():
            files.check_folder(self.figures, [path.name for path in figure_files(self.figures)], inputs, is_unedited)

    def write(self, page: Page) -> None:
        """The libraries are slow to import, so each waits until it is needed."""
        contents = {}
        if self.workbook:
            from wasp1d.reporting.office.workbook import workbook

            contents[self.workbook] = workbook(page)
        if self.document or self.figures:
            from wasp1d.reporting.office.pictures import pictures_of, write_pictures

            pictures = pictures_of(page)
        if self.document:
            from wasp1d.reporting.office.document import document

            contents[self.document] = document(page, pictures)
        for path, content in contents.items():
            with files.whole_file(path, is_unedited) as temporary:
                temporary.write_bytes(content)
        if self.figures:
            with files.whole_folder(self.figures, is_unedited) as staging:
                names = write_pictures(pictures, staging)
            for earlier in figure_files(self.figures):
                if earlier.name not in names and is_unedited(earlier):
                    earlier.unlink()  # It would pass for a figure of this report

    def earlier(self) -> list[Path]:
        """Those that are there as wasp1d wrote them."""
        found = [path for path in (self.document, self.workbook) if path and path.is_file() and is_unedited(path)]
        if self.figures and (own := figure_files(self.figures)):
            found += [self.figures] * (own == sorted(self.figures.iterdir()) and all(map(is_unedited, own)))
        return found


def figure_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("figure-*") if _FIGURE.fullmatch(path.name) and path.is_file())
