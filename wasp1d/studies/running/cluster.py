"""Tasks on a Dask cluster. Each carries all its inputs, so the workers need no shared disk."""

import io
import logging
import pickle
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, InvalidStateError
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

from wasp1d.case import Case
from wasp1d.errors import InputError
from wasp1d.studies.running.threads import AHEAD, cancellable
from wasp1d.version import VERSION
from wasp1d.wording import marked, tr

CONNECT_SECONDS = 5
_COUNT_EVERY = 2.0  # s between counts of the workers, which may come and go
_SMALL = 50_000  # bytes; a larger case is sent once, and not with each of its tasks
_LOST = marked("The connection to the Dask scheduler was lost.")


class Cluster:
    def __init__(self, address: str | None, client: Any, workers: int | None) -> None:
        self._address, self._client, self._workers = address, client, workers
        self._running: set[Any] = set()
        self._last_case: tuple[Case, Any] | None = None
        self._entry = _entry(VERSION)
        self._threads, self._counted_at, self._waiting = 0, -_COUNT_EVERY, False

    def open(self) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(tr('A cluster needs Dask, which is not installed: pip install "wasp1d[hpc]"')) from None
        if self._address is None:
            if not isinstance(self._client, distributed.Client) or self._client.status != "running":
                raise InputError(
                    tr("client: found {client!r}; expected an open dask.distributed.Client", client=self._client)
                )
            return
        try:
            if not isinstance(self._address, str) or not self._address.strip():
                raise ValueError(tr("this is not an address"))
            self._client = distributed.Client(self._address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                tr(
                    'No Dask scheduler answers at "{address}" ({error}). Give the address that `dask scheduler` '
                    "prints, such as tcp://node1:8786.",
                    address=self._address,
                    error=error,
                )
            ) from None

    def window(self) -> int:
        self.check()
        return self._workers or AHEAD * max(self._threads, 2)

    def check(self) -> None:
        if self._client.status != "running":
            raise ConnectionError(tr(_LOST))
        if time.monotonic() - self._counted_at < _COUNT_EVERY:
            return
        try:
            self._threads, self._counted_at = sum(self._client.nthreads().values()), time.monotonic()
        except OSError as error:
            raise ConnectionError(tr(_LOST)) from error
        if not self._threads and not self._waiting:
            logging.getLogger("wasp1d").info(tr("The cluster has no workers now. Waiting for one to join."))
        self._waiting = not self._threads

    def submit(self, function: Callable[[Any], Any], task: Any, keep: Callable[[Any], None] | None = None) -> Future:
        """`keep` is given the value as soon as there is one."""
        payload, cases = _packed((function, task))
        try:
            remote = self._client.submit(self._entry, payload, *map(self._sent, cases), pure=False)
        except Exception:
            self.check()
            raise
        self._running.add(remote)
        future: Future = Future()
        remote.add_done_callback(partial(self._fetch, future, keep))
        return future

    def close(self) -> None:
        running, self._running, self._last_case = list(self._running), set(), None
        with suppress(OSError, RuntimeError):
            if running and self._client.status == "running":
                self._client.cancel(running)
        if self._address is not None:
            with suppress(OSError):
                self._client.close(timeout=1)

    def _sent(self, case: Case) -> Any:
        """The case's bytes, or a task that gives them. Unlike scattered data, a task outlives a worker."""
        import cloudpickle

        if self._last_case is None or self._last_case[0] is not case:
            content = cloudpickle.dumps(case)
            self._last_case = case, content if len(content) < _SMALL else self._client.submit(bytes, content)
        return self._last_case[1]

    def _fetch(self, future: Future, keep: Callable[[Any], None] | None, remote: Any) -> None:
        with suppress(InvalidStateError):  # it is no longer wanted
            try:
                value = pickle.loads(remote.result())
                if keep:
                    keep(value)
            except BaseException as error:
                future.set_exception(self._explained(error))
            else:
                future.set_result(value)
        self._running.discard(remote)

    def _explained(self, error: BaseException) -> BaseException:
        from distributed import KilledWorker

        if isinstance(error, KilledWorker):
            return ConnectionError(
                tr(
                    "Several Dask workers in turn died during one run. They may be short of memory or of wall time: "
                    "see their logs."
                )
            )
        if isinstance(error, CancelledError) or self._client.status != "running":
            return ConnectionError(tr(_LOST))
        is_mismatch = isinstance(error, ImportError) and error.name == "wasp1d"
        return InputError(str(error)) if is_mismatch else error


def _packed(thing: Any) -> tuple[bytes, list[Case]]:
    """As bytes, which Dask does not search for its own keys, with each case taken out and numbered."""
    import cloudpickle

    cases: list[Case] = []

    class Pickler(cloudpickle.Pickler):
        def persistent_id(self, part: Any) -> int | None:
            if not isinstance(part, Case):
                return None
            cases.append(part)
            return len(cases) - 1

    buffer = io.BytesIO()
    Pickler(buffer).dump(thing)
    return buffer.getvalue(), cases


def _entry(version: str) -> Callable[..., bytes]:
    """A nested function travels as code, so it runs even where wasp1d is missing, and can say so."""

    def wasp1d_run(payload: bytes, *cases: bytes) -> bytes:
        try:
            from wasp1d.version import VERSION as found
        except ImportError:
            found = ""
        if found != version:
            has = f"wasp1d {found}" if found else "no wasp1d"
            raise ImportError(f"A Dask worker has {has}. Install wasp1d {version} on every worker.", name="wasp1d")
        from wasp1d.studies.running.cluster import on_worker

        return on_worker(payload, cases)

    return wasp1d_run


def on_worker(payload: bytes, cases: tuple[bytes, ...]) -> bytes:
    import cloudpickle
    from distributed import get_worker

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, number: int) -> Case:
            return _unpickled_case(bytes(cases[number]))

    worker = get_worker()
    state = worker.state.tasks.get(worker.get_current_task())
    function, task = Unpickler(io.BytesIO(payload)).load()
    with cancellable(lambda: state is not None and state.state == "cancelled"):
        return cloudpickle.dumps(function(task))


_unpickled_case = lru_cache(maxsize=2)(pickle.loads)  # a case is immutable, and takes a while to check
