"""Records of named arrays that kernels take by reference, through numba's extension interface.

numba passes a named tuple by value, as seven or more machine words an array. With the solver's hundred arrays, that
slows every call, and doubles the time to compile. A Record is one pointer, to a table of addresses and shapes.
As plain Python it is an ordinary dataclass.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, Self, dataclass_transform

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox

WORDS = 4  # of a field in the table: a number, or an address and up to three lengths
WORD = ir.IntType(64)

_kinds: dict[type, tuple["RecordType", list[Any]]] = {}


class _Once:
    """A cached property whose first value stands, whichever thread found it: kernels hold the address of a table.

    `functools.cached_property` lets a later value replace it, or, before Python 3.12, takes locks that can deadlock.
    """

    def __init__(self, find: Callable[[Any], Any]) -> None:
        self.find = find

    def __get__(self, record: Any, kind: Any = None) -> Any:
        return self if record is None else vars(record).setdefault(self.find.__name__, self.find(record))


@dataclass_transform(frozen_default=True)
class Record:
    """A field is a number, another Record, or a C-contiguous array. It has the same kind in every instance."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False)(cls)

    @_Once
    def _numba_type_(self) -> "RecordType":
        if type(self) not in _kinds:
            values = {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]
            members = tuple((name, numba.typeof(value)) for name, value in values.items())
            _kinds.setdefault(type(self), (RecordType(type(self).__name__, members), [*map(_kind_of, values.values())]))
        return _kinds[type(self)][0]

    @_Once
    def _table(self) -> np.ndarray:
        words: list[int] = []
        for (name, _), kind in zip(self._numba_type_.members, _kinds[type(self)][1], strict=True):
            words += self._words(name, getattr(self, name), kind)
        return np.array(words, dtype=np.int64)

    def _words(self, name: str, value: Any, kind: Any) -> tuple[int, ...]:
        if isinstance(value, np.ndarray):
            if (value.dtype, value.ndim) != kind or not value.flags.c_contiguous:
                raise TypeError(f"{type(self).__name__}.{name} is not the contiguous {kind} that kernels expect")
            return (value.ctypes.data, *value.shape, 0, 0)[:WORDS]
        if isinstance(value, Record):
            return value._address, 0, 0, 0
        return int(np.float64(value).view(np.int64) if issubclass(kind, float) else value), 0, 0, 0

    def copy_with(self, **changes: Any) -> Self:
        """As `dataclasses.replace`, but the other fields are not looked at."""
        table, other = self._table.copy(), object.__new__(type(self))
        for index, (name, _) in enumerate(self._numba_type_.members):
            if name in changes:
                words = self._words(name, changes[name], _kinds[type(self)][1][index])
                table[WORDS * index : WORDS * (index + 1)] = words
        vars(other).update(vars(self), **changes, _table=table, _address=table.ctypes.data)
        return other

    @_Once
    def _address(self) -> int:
        return self._table.ctypes.data


def _kind_of(value: Any) -> Any:
    return (value.dtype, value.ndim) if isinstance(value, np.ndarray) else type(value)


class RecordType(types.Type):
    def __init__(self, name: str, members: tuple[tuple[str, types.Type], ...]) -> None:
        self.members = members
        super().__init__(f"wasp1d.{name}")


@register_model(RecordType)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: RecordType) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@unbox(RecordType)
def _unbox(kind: RecordType, record: Any, context: Any) -> Any:
    address = context.pyapi.object_getattr_string(record, "_address")
    failed, word = cgutils.is_null(context.builder, address), cgutils.alloca_once_value(context.builder, WORD(0))
    with context.builder.if_then(context.builder.not_(failed)):
        context.builder.store(context.pyapi.long_as_longlong(address), word)
        context.pyapi.decref(address)
    return NativeValue(context.builder.inttoptr(context.builder.load(word), WORD.as_pointer()), is_error=failed)


@infer_getattr
class _Fields(AttributeTemplate):
    key = RecordType

    def generic_resolve(self, kind: RecordType, name: str) -> Any:  # type: ignore[override]
        return dict(kind.members).get(name)


@lower_getattr_generic(RecordType)
def _field(context: Any, builder: Any, kind: RecordType, table: Any, name: str) -> Any:
    index = [each for each, _ in kind.members].index(name)
    member = kind.members[index][1]

    def word(offset: int) -> Any:
        value = builder.load(builder.gep(table, [WORD(WORDS * index + offset)]))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))  # so that it is read outside a loop
        return value

    if isinstance(member, RecordType):
        return builder.inttoptr(word(0), WORD.as_pointer())
    if isinstance(member, types.Float):
        return builder.bitcast(word(0), ir.DoubleType())
    if not isinstance(member, types.Array):
        return context.cast(builder, word(0), types.int64, member)
    shape = [word(1 + axis) for axis in range(member.ndim)]
    item_size = WORD(context.get_abi_sizeof(context.get_data_type(member.dtype)))
    strides, count = [item_size], shape[0]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
        count = builder.mul(count, length)
    # numba's `populate_array` goes through memory, in three times the instructions.
    model = context.data_model_manager[member]
    array, position = model.get_value_type()(None), model.get_field_position
    data = builder.inttoptr(word(0), array.type.elements[position("data")])
    for part, value in (("nitems", count), ("itemsize", item_size), ("data", data)):
        array = builder.insert_value(array, value, position(part))
    for part, values in (("shape", shape), ("strides", strides)):
        for axis, value in enumerate(values):
            array = builder.insert_value(array, value, [position(part), axis])
    return array
