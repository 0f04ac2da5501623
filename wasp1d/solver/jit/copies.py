"""Many copies of one Record, for runs that differ only in their inputs."""

from typing import Any, Generic, TypeVar

import numpy as np

from wasp1d.solver.jit.by_reference import WORDS, Record

Kind = TypeVar("Kind", bound=Record)

LINE = 64  # bytes; every array starts on a cache line


def aligned(size: int) -> np.ndarray:
    """So many bytes, starting on a cache line."""
    memory = np.empty(size + LINE, np.uint8)
    return memory[-memory.ctypes.data % LINE :][:size]


class Original(Generic[Kind]):
    """The record's arrays and tables of addresses stand in one block. A copy moves that, and shifts the addresses."""

    def __init__(self, record: Kind) -> None:
        self._size = 0
        self._contents: list[tuple[int, np.ndarray]] = []
        self._addresses: list[int] = []  # the words of the block that hold one
        self._plan = self._lay_out(record)
        self._pointers = np.array(self._addresses)
        self._block = np.zeros(self._size, np.uint8)
        for offset, array in self._contents:
            np.ndarray(array.shape, array.dtype, self._block, offset)[...] = array

    def copy(self) -> Kind:
        block = aligned(self._size)
        block[:] = self._block
        block.view(np.int64)[self._pointers] += block.ctypes.data
        copied: Kind = _rebuilt(self._plan, block)
        return copied

    def _place(self, array: np.ndarray) -> int:
        offset, self._size = self._size, self._size + -(-max(array.nbytes, 1) // LINE) * LINE
        self._contents.append((offset, array))
        return offset

    def _lay_out(self, record: Record) -> "_Plan":
        table = record._table.copy()
        plan = _Plan(record, self._place(table))
        for k, (name, _) in enumerate(record._numba_type_.members):
            value = getattr(record, name)
            if isinstance(value, np.ndarray):
                table[WORDS * k] = offset = self._place(value)
                plan.arrays[name] = value, offset
            elif isinstance(value, Record):
                plan.records[name] = self._lay_out(value)
                table[WORDS * k] = plan.records[name].offset
            else:
                continue
            self._addresses.append(plan.offset // table.itemsize + WORDS * k)
        return plan


class _Plan:
    def __init__(self, record: Record, offset: int) -> None:
        self.record, self.offset = record, offset  # of its table
        self.arrays: dict[str, tuple[np.ndarray, int]] = {}
        self.records: dict[str, _Plan] = {}


def _rebuilt(plan: _Plan, block: np.ndarray) -> Any:
    """Python reads few of the fields, so each is made when it is first wanted."""

    def field(name: str) -> Any:
        if name in plan.records:
            return _rebuilt(plan.records[name], block)
        if name in plan.arrays:
            like, offset = plan.arrays[name]
            return np.ndarray.__new__(type(like), like.shape, like.dtype, block, offset)
        return getattr(plan.record, name)

    record = object.__new__(type(plan.record))
    table = np.ndarray(plan.record._table.shape, np.int64, block, plan.offset)
    vars(record).update(_missing=field, _table=table, _numba_type_=plan.record._numba_type_)
    return record
