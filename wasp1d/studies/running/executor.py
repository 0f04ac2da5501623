"""The one way in which studies make their runs: on threads, or on a Dask cluster, with the same results."""

from __future__ import annotations

import logging
import operator
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, TypeVar

from wasp1d.errors import InputError
from wasp1d.files import PathLike
from wasp1d.messages import Message, beyond_notes, read_messages
from wasp1d.studies.running.checkpoint import Checkpoint
from wasp1d.studies.running.cluster import Cluster
from wasp1d.studies.running.options import Progress
from wasp1d.studies.running.threads import Threads, granted_cores, stop_if_cancelled
from wasp1d.wording import tr

if TYPE_CHECKING:
    from wasp1d.case import Case
    from wasp1d.results.store import Result

Task = TypeVar("Task")
Value = TypeVar("Value")

_POLL = 0.1  # s; on Windows, Ctrl-C does not end a wait


def run(case: Case, **options: Any) -> Result:
    """`simulation.run` for use inside a task: it ends early when the study is stopped."""
    from wasp1d import simulation

    return simulation.run(case, progress=stop_if_cancelled, unused=False, **options)


def own_warnings(case: Case, result: Result) -> list[Message]:
    """A run's warnings, without those that it repeats from its case."""
    return beyond_notes(_read(result.attrs["warnings"], result.attrs["warnings_codes"]), case.notes)


@lru_cache(maxsize=8)  # the runs of a study mostly repeat one another's
def _read(lines: str, codes: str) -> list[Message]:
    return read_messages({"warnings": lines, "warnings_codes": codes})


class Executor:
    """Runs tasks for the length of a `with` block. It takes the RunOptions; `progress` counts over every `map`."""

    def __init__(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        client: Any = None,
        progress: Progress | None = None,
        checkpoint: PathLike | None = None,
    ) -> None:
        if workers is not None and (isinstance(workers, bool) or not hasattr(workers, "__index__") or workers < 1):
            raise InputError(tr("workers: found {workers!r}; expected a positive whole number", workers=workers))
        if scheduler is not None and client is not None:
            raise InputError(tr("scheduler and client both name a cluster; give one of them"))
        self._pool: Threads | Cluster
        if scheduler is None and client is None:
            self._pool = Threads(workers or granted_cores())
        else:
            self._pool = Cluster(scheduler, client, workers)
        self._progress = progress
        self._checkpoint = None if checkpoint is None else Checkpoint(checkpoint)
        self._total = self._announced = 0
        self.done = 0  # tasks so far, with those that were resumed
        self.resumed = 0

    def __enter__(self) -> Executor:
        if self._checkpoint:
            self._checkpoint.open()
        self._pool.open()
        return self

    def __exit__(self, *failure: object) -> None:
        try:
            self._pool.close()
        finally:
            if self._checkpoint:
                self._checkpoint.close()
        if self.resumed:
            logging.getLogger("wasp1d").info(tr("Resumed {resumed:count|finished run}.", resumed=self.resumed))

    def expect(self, tasks: int) -> None:
        """Say about how many tasks are still to come over all maps, so that the progress does not run backwards."""
        self._total = self.done + tasks

    def map(self, function: Callable[[Task], Value], tasks: Iterable[Task]) -> Iterator[Value]:
        """Yield `function(task)` for each task, in order. Only a few tasks a worker are taken ahead.

        `function` stands at the top level of a module, and depends on nothing but its task. Tasks and values pickle.
        """
        self._announced = max(self._announced, self.done) + operator.length_hint(tasks)
        self._report()
        pending: deque[Future[Value]] = deque()
        try:
            for task in tasks:
                pending.append(self._submit(function, task))
                while pending and (pending[0].done() or len(pending) >= self._pool.window()):
                    yield self._first(pending)
            while pending:
                yield self._first(pending)
        finally:
            for future in pending:
                future.cancel()
            self._announced = 0

    def _submit(self, function: Callable[[Task], Value], task: Task) -> Future[Value]:
        key = self._checkpoint.key(function, task) if self._checkpoint else None
        if self._checkpoint is None or key is None:
            return self._pool.submit(function, task)
        future: Future[Value]
        if kept := self._checkpoint.load(key):
            self.resumed += 1
            future = Future()
            future.set_result(kept[0])
            return future
        return self._pool.submit(function, task, partial(self._checkpoint.save, key))

    def _first(self, pending: deque[Future[Value]]) -> Value:
        while not pending[0].done():
            wait([pending[0]], _POLL)
            self._pool.check()
            stop_if_cancelled()  # where this study is itself a task of another
        value = pending.popleft().result()
        self.done += 1
        self._report()
        return value

    def _report(self) -> None:
        if self._progress:
            self._progress(self.done, max(self._total, self._announced, self.done, 1))
