"""What the study commands share: the output folder, the progress bar, resuming, and writing the results."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import wasp1d
from wasp1d import files
from wasp1d.cli import ownership, terminal
from wasp1d.wording import tr

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from wasp1d.case import Case
    from wasp1d.reporting.common.blocks import Answer, Page, Table
    from wasp1d.reporting.office.files import Office

REPORT, CASE_FILE = "report.html", "case.toml"


class Study:
    """One study command, from the check of its output folder to its last line.

        study = Study("capacity", case, output, workers, scheduler, names=["capacity.csv"])
        dataset = study.run()
        study.summarise(dataset, answer, tables)
        study.write(dataset, {"capacity.csv": frame})

    The folder defaults to `kind`, and the Dataset's file to `kind`.nc. `names` are the other files that may be
    written beside it and the report, so that they too are checked before the work.
    """

    def __init__(
        self,
        kind: str,
        case: "Case",
        output: Path | None,
        workers: int | None = None,
        scheduler: str | None = None,
        *,
        office: bool = False,
        names: Iterable[str] = (),
        dataset_name: str | None = None,
    ) -> None:
        from wasp1d.reporting.office.files import Office

        self.kind, self.case, self.folder = kind, case, output or Path(kind)
        self._dataset_name = dataset_name or f"{kind}.nc"
        self._unfinished = self.folder / f".unfinished-{kind}"
        self._options = {"workers": workers, "scheduler": scheduler}
        self._names, self._is_new = tuple(names), not self.folder.exists()
        self._office = Office.inside(self.folder) if office else Office()
        self._check_folder()
        self._office.check(case.input_paths)

    def run(self, **options: Any) -> "xr.Dataset":
        """Call the public function of the study's name under a progress bar."""
        from wasp1d.studies.running.checkpoint import SharedFolder

        self._checkpoint = SharedFolder(self._unfinished, repr((self.case.resolved(), options)))
        return self._call(self.case, self.kind, options)

    def summarise(self, dataset: "xr.Dataset", answer: "Answer", tables: Iterable["Table | None"]) -> None:
        """Print the question, the answer and its cost, the verdict on any target class, the tables and the details."""
        from wasp1d.reporting.common.target import target_answer

        terminal.opening(replace(answer, detail=""))
        terminal.opening(target_answer(dataset.attrs))
        terminal.findings(tables)
        terminal.details(answer)

    def check_grid(self, comparison: "xr.Dataset") -> None:
        """After `run`, repeat a comparison of scenarios on shorter cells, and add a warning if it differs."""
        from wasp1d.studies.grid_check import check_comparison

        check_comparison(self.case, comparison, lambda finer: self._call(finer, tr("grid check"), {}))

    def _call(self, case: "Case", label: str, options: dict[str, Any]) -> "xr.Dataset":
        study, options = getattr(wasp1d, self.kind), options | self._options | {"checkpoint": self._checkpoint}
        try:
            with terminal.progress_bar(label) as progress:
                dataset: xr.Dataset = study(case, progress=progress, **options)
        except BaseException as error:
            if not self._checkpoint.own_files():
                self._remove_empty_folders()
            elif isinstance(error, KeyboardInterrupt | ConnectionError):
                terminal.note(tr("The finished runs are kept. Run the same command again to resume."))
            raise
        return dataset

    def write(self, dataset: "xr.Dataset", contents: "Mapping[str, pd.DataFrame | str]") -> None:
        """Print the result's warnings, and write it, its page and these tables and texts by name: all or nothing."""
        from wasp1d.reporting.common.scenarios import with_shown_names
        from wasp1d.reporting.common.spreadsheet import csv_bytes
        from wasp1d.reporting.reports import page_of
        from wasp1d.results.store import save_dataset

        terminal.warnings(with_shown_names(dataset).attrs, self.case)
        page = page_of(dataset)
        self._check_folder()  # again, since a long study leaves time to save a file there
        with files.whole_folder(self.folder) as staging:
            for name, content in contents.items():
                with files.writing(self.folder / name):
                    if isinstance(content, str):
                        (staging / name).write_text(content, encoding="utf-8")
                    else:
                        (staging / name).write_bytes(csv_bytes(content))
            recorded = dataset.assign_attrs(ownership.record(staging / name for name in contents))
            with files.writing(self.folder / self._dataset_name):
                save_dataset(recorded, staging / self._dataset_name, meanwhile=page.draw_figures)
            page.write(staging / REPORT)
        self._checkpoint.discard()
        if self._unfinished.exists():
            terminal.note(
                tr("{path} holds the runs of another, unfinished study. They are kept.", path=self._unfinished)
            )
        set_aside(self.folder / name for name in self._names if name not in contents)
        finish_folder(self.folder, page, [*contents, self._dataset_name], self._office)

    def _check_folder(self) -> None:
        names = (*self._names, self._dataset_name, REPORT)
        files.check_folder(self.folder, names, self.case.input_paths, ownership.is_from_study)

    def _remove_empty_folders(self) -> None:
        for folder in (self._unfinished, self.folder)[: 1 + self._is_new]:
            if folder.is_dir() and not any(folder.iterdir()):
                folder.rmdir()


def finish_folder(folder: Path, page: "Page", beside: Iterable[str], office: "Office") -> None:
    """Say what was written. The document comes last, so that one which is open in Word costs no results."""
    terminal.note(tr("Wrote {path}, and beside it {names:list}", path=folder / REPORT, names=beside))
    if office.paths:
        office.write(page)
        terminal.note(tr("Wrote {paths:list}", paths=office.paths))
    else:
        set_aside(office.inside(folder).earlier())


def set_aside(paths: Iterable[Path]) -> None:
    """An earlier output could be taken for part of this result. It is kept, under a name that is free."""
    for earlier in filter(Path.exists, paths):
        choices = (earlier.with_name(f"{earlier.name}.old{n if n > 1 else ''}") for n in count(1))
        try:
            kept = earlier.replace(next(path for path in choices if not os.path.lexists(path)))
        except PermissionError:  # Windows renames no open file
            terminal.note(tr("warning: {path} is from an earlier result.", path=earlier))
        else:
            terminal.note(tr("This result has no {name}. The earlier one is now {path}", name=earlier.name, path=kept))
