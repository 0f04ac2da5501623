"""Runs whose water is the same work it out once."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from typing import Generic, Protocol, TypeVar

MOST_BYTES = 256_000_000  # of all that is kept
LARGEST_SHARE = 0.75  # of that for one sequence, so that a run and its warm-up do not push each other out
MOST_COURSES = 64


class Part(Protocol):
    @property
    def nbytes(self) -> int: ...


Kind = TypeVar("Kind", bound=Part)


class Shared(Generic[Kind]):
    """The first parts of the sequences that were last used. Beyond those, each reader works the parts out itself."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: OrderedDict[bytes, tuple[threading.Lock, list[Kind]]] = OrderedDict()
        self._bytes: dict[bytes, int] = {}

    def parts(self, key: bytes, following: Callable[[Kind | None], Kind | None]) -> Iterator[Kind]:
        """`following` gives the part after another, the first for None, and None after the last."""
        with self._lock:
            making, kept = self._kept.setdefault(key, (threading.Lock(), []))
            self._kept.move_to_end(key)
        part, done = None, 0
        while True:
            with making:  # the others wait for this part, and do not make it too
                is_next = done == len(kept) and self._bytes.get(key, 0) < LARGEST_SHARE * MOST_BYTES
                if is_next and (new := following(part)) is not None:
                    kept.append(new)
                    self._make_room(key, kept)
            part = kept[done] if done < len(kept) else None if is_next else following(part)
            if part is None:
                return
            done += 1
            yield part

    def clear(self) -> None:
        with self._lock:
            self._kept.clear()
            self._bytes.clear()

    def _make_room(self, key: bytes, kept: list[Kind]) -> None:
        with self._lock:
            if key not in self._kept or self._kept[key][1] is not kept:  # it was dropped while it was being read
                self._kept[key] = threading.Lock(), kept
            self._kept.move_to_end(key)
            self._bytes[key] = sum(part.nbytes for part in kept)
            while len(self._kept) > 1 and (sum(self._bytes.values()) > MOST_BYTES or len(self._kept) > MOST_COURSES):
                self._bytes.pop(self._kept.popitem(last=False)[0], 0)
