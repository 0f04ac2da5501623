"""Tasks on this machine's cores. The solver releases the interpreter's lock, so threads run side by side."""

import math
import os
import re
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from contextvars import copy_context
from pathlib import Path
from queue import SimpleQueue
from typing import Any

AHEAD = 4  # tasks in hand for each worker, so that one slow run does not leave the others idle
_GRACE = 0.5  # s for running tasks to notice that they are stopped

# The cores of this job on this node. Each batch system's narrowest variable comes first.
_BATCH_CORES = ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NCPUS", "PBS_NUM_PPN", "LSB_DJOB_NUMPROC", "NSLOTS")

_task = threading.local()


def granted_cores(root: Path = Path("/")) -> int:
    """The cores that this process may use: the least of its affinity, its container's quota and its batch job's."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    given = (os.environ.get(name, "").strip() for name in _BATCH_CORES)
    grants = [int(text) for text in given if re.fullmatch(r"0*[1-9][0-9]*", text)]
    return min([cores, *grants[:1], *_quotas(root)])


def _quotas(root: Path) -> Iterator[int]:
    """The CPU limit of each Linux control group, of either version, that holds this process."""
    try:
        lines = (root / "proc/self/cgroup").read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return
    for controllers, _, group in (line.partition(":")[2].partition(":") for line in lines):
        if controllers and "cpu" not in controllers.split(","):
            continue
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        own = Path(group.lstrip("/"))
        for folder in (root / "sys/fs/cgroup" / controllers / part for part in (own, *own.parents)):
            with suppress(OSError, ValueError):  # no such file, or "max"
                quota, period = map(int, " ".join((folder / name).read_text("ascii") for name in names).split())
                if quota > 0:
                    yield math.ceil(quota / period)


@contextmanager
def cancellable(is_cancelled: Callable[[], bool]) -> Iterator[None]:
    """Tell `stop_if_cancelled` how to know, in this thread, that its task is no longer wanted."""
    _task.is_cancelled = is_cancelled
    try:
        yield
    finally:
        del _task.is_cancelled


def stop_if_cancelled(*progress: float) -> None:
    if getattr(_task, "is_cancelled", bool)():
        raise CancelledError


class Threads:
    """A pool of daemon threads. The standard pool would make Ctrl-C wait for a compilation to end.

    One worker is the calling thread itself.
    """

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._threads: list[threading.Thread] = []
        self._queue: SimpleQueue[Any] = SimpleQueue()
        self._stopped = threading.Event()

    def open(self) -> None:
        self._stopped.clear()

    def window(self) -> int:
        return AHEAD * self._workers

    def check(self) -> None:
        if self._stopped.is_set():
            raise CancelledError

    def submit(self, function: Callable[[Any], Any], task: Any, keep: Callable[[Any], None] | None = None) -> Future:
        """`keep` is given the value as soon as there is one."""
        future: Future = Future()
        if self._workers == 1:  # the caller would only wait, and then read the value from another core's cache
            _complete(future, function, task, keep)
            return future
        context = copy_context()  # with the caller's language
        self._queue.put((future, lambda task: context.run(function, task), task, keep))
        if len(self._threads) < self._workers:
            thread = threading.Thread(target=self._work, name="wasp1d", daemon=True)
            thread.start()
            self._threads.append(thread)
        return future

    def close(self) -> None:
        self._stopped.set()
        for _ in self._threads:
            self._queue.put(None)
        deadline = time.monotonic() + _GRACE
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))

    def _work(self) -> None:
        with cancellable(self._stopped.is_set):
            while (job := self._queue.get()) and not self._stopped.is_set():
                _complete(*job)


def _complete(future: Future, function: Callable[[Any], Any], task: Any, keep: Callable[[Any], None] | None) -> None:
    if not future.set_running_or_notify_cancel():
        return
    try:
        value = function(task)
        if keep:
            keep(value)
    except BaseException as error:
        future.set_exception(error)
    else:
        future.set_result(value)
