"""Putting a Record's arrays back as they were, which is far quicker than making it again."""

from collections.abc import Iterator

import numpy as np

from wasp1d.solver.jit.by_reference import Record


class Snapshot:
    """The present values of these arrays, and of all those within these records."""

    def __init__(self, *held: Record | np.ndarray) -> None:
        self._contents = [(memory, memory.tobytes()) for each in held for memory in _memories(each)]

    def restore(self) -> None:
        for memory, content in self._contents:
            memory[:] = content


def _memories(value: object) -> Iterator[memoryview]:
    if isinstance(value, Record):
        for name, _ in value._numba_type_.members:
            yield from _memories(getattr(value, name))
    elif isinstance(value, np.ndarray) and value.size and value.flags.writeable:
        yield value.view(np.ndarray).reshape(-1).view(np.uint8).data
