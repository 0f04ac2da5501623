"""Long runs of arithmetic become vector code directly, through numba's extension interface.

numba takes a hundredth of a second over each statement, and kinetics can have thousands. Here a function is run once
on values that write LLVM's instructions, for several cells at a time. As plain Python it runs as it is written.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any

import llvmlite.binding
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from wasp1d.solver.jit import elementary
from wasp1d.solver.jit.compiling import Function, settings

REAL, WHOLE, TRUTH = ir.DoubleType(), ir.IntType(64), ir.IntType(1)
LANES = 8 if "+avx512f" in (settings.CPU_FEATURES or llvmlite.binding.get_host_cpu_features().flatten()) else 4


def in_lanes(function: Function) -> Function:
    """For a `function(tile, zone, count)` without branches, which only kernels call.

    It may have a loop `for i in range(count)` over `tile[i + row]`, where `count` is a multiple of LANES.
    """
    if settings.DISABLE_JIT:
        return function

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        arrays = (context.make_array(signature.args[k])(context, builder, arguments[k]) for k in range(2))
        _writing(function, builder)(*(_Array(builder, array.data) for array in arrays), arguments[2])
        return context.get_dummy_value()

    return intrinsic(lambda typing, tile, zone, count: (types.void(tile, zone, types.int64), write))  # type: ignore[return-value]


def _writing(function: Any, builder: Any) -> Callable[..., Any]:
    """The same function, calling others that write instructions too."""

    def loop(count: Any) -> Iterator[_Value]:
        with cgutils.for_range_slice(builder, WHOLE(0), count, WHOLE(LANES)) as (index, _):
            yield _Value(builder, index)

    def where(*given: Any) -> _Value:
        return _Value(builder, builder.select(*_alike(builder, *given)))

    def cast(value: Any, kind: Any) -> _Value:
        [own] = _alike(builder, value)
        return _Value(builder, builder.bitcast(own, ir.VectorType(kind, LANES) if _is_vector(own) else kind))

    names = function.__globals__ | {
        "range": loop,
        "where": where,
        "bits": lambda value: cast(value, WHOLE),
        "from_bits": lambda value: cast(value, REAL),
        "sqrt": lambda value: value.call("sqrt"),
        "exp": lambda value: _writing(elementary.exp.py_func, builder)(value),  # type: ignore[attr-defined]
        "log": lambda value: _writing(elementary.log.py_func, builder)(value),  # type: ignore[attr-defined]
    }
    return FunctionType(function.__code__, names)


def _is_vector(value: Any) -> bool:
    return isinstance(value.type, ir.VectorType)


def _alike(builder: Any, *given: Any) -> list[Any]:
    """As LLVM's values. If one differs from cell to cell, the others are repeated in every lane."""
    kinds = {bool: TRUTH, int: WHOLE, float: REAL}
    values = [each.value if isinstance(each, _Value) else kinds[type(each)](each) for each in given]
    return [_in_every_lane(builder, each) for each in values] if any(map(_is_vector, values)) else values


def _in_every_lane(builder: Any, value: Any) -> Any:
    if _is_vector(value):
        return value
    blank = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
    first = builder.insert_element(blank, value, WHOLE(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))


def _operator(of_reals: str, of_others: str, reflected: bool = False) -> Callable[[Any, Any], _Value]:
    def apply(own: _Value, other: Any) -> _Value:
        builder, values = own.builder, _alike(own.builder, *((other, own) if reflected else (own, other)))
        if getattr(own.value.type, "element", own.value.type) == REAL:
            return _Value(builder, getattr(builder, of_reals)(*values, flags=("contract",)))
        return _Value(builder, getattr(builder, of_others)(*values))

    return apply


def _comparison(sign: str) -> Callable[[Any, Any], _Value]:
    def apply(own: _Value, other: Any) -> _Value:
        compare = own.builder.fcmp_unordered if sign == "!=" else own.builder.fcmp_ordered
        return _Value(own.builder, compare(sign, *_alike(own.builder, own, other)))

    return apply


class _Value:
    """One number, or one in each lane. An operator on it writes an instruction."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value

    __add__, __radd__ = _operator("fadd", "add"), _operator("fadd", "add", True)
    __sub__, __rsub__ = _operator("fsub", "sub"), _operator("fsub", "sub", True)
    __mul__, __rmul__ = _operator("fmul", "mul"), _operator("fmul", "mul", True)
    __truediv__, __rtruediv__ = _operator("fdiv", "sdiv"), _operator("fdiv", "sdiv", True)
    __and__, __or__, __xor__ = (_operator("", name) for name in ("and_", "or_", "xor"))
    __lshift__, __rshift__ = _operator("", "shl"), _operator("", "ashr")
    __lt__, __le__, __gt__, __ge__, __eq__, __ne__ = map(_comparison, ("<", "<=", ">", ">=", "==", "!="))  # type: ignore[assignment]

    def __abs__(self) -> _Value:
        return self.call("fabs")

    def call(self, name: str) -> _Value:
        kind, suffix = self.value.type, f"v{LANES}f64" if _is_vector(self.value) else "f64"
        signature = ir.FunctionType(kind, [kind])
        function = cgutils.get_or_insert_function(self.builder.module, signature, f"llvm.{name}.{suffix}")
        return _Value(self.builder, self.builder.call(function, [self.value]))


class _Array:
    """A plain index gives one number. One that counts from the loop's gives a number in each lane."""

    def __init__(self, builder: Any, data: Any) -> None:
        self.builder, self.data = builder, data

    def _place(self, index: Any) -> Any:
        address = self.builder.gep(self.data, _alike(self.builder, index), inbounds=True)
        in_lanes = ir.VectorType(REAL, LANES).as_pointer()
        return self.builder.bitcast(address, in_lanes) if isinstance(index, _Value) else address

    def __getitem__(self, index: Any) -> _Value:
        return _Value(self.builder, self.builder.load(self._place(index), align=8))

    def __setitem__(self, index: Any, given: Any) -> None:
        [value] = _alike(self.builder, given)
        value = _in_every_lane(self.builder, value) if isinstance(index, _Value) else value
        self.builder.store(value, self._place(index), align=8)
