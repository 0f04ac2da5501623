"""Code that only some rivers need. It is compiled apart, and the time loop calls it through two addresses."""

from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakValueDictionary

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from wasp1d.solver.jit.by_reference import WORD, Record
from wasp1d.solver.jit.compiling import cached_apart, make_callback, settings
from wasp1d.wording import marked, tr

Task = Callable[[Any, Any, int, int, float], float]

JUNCTIONS = marked("Compiling transport through junctions. This happens once.")
_as_python: WeakValueDictionary[int, Any] = (
    WeakValueDictionary()
)  # functions and records, by what stands for an address


class PlugIn:
    """`function(work, own, task, index, step)` returns a number. `own` is a Record like this one."""

    def __init__(self, function: Task, work: Record, own: Record, notice: str = JUNCTIONS) -> None:
        self._function: Any = function
        if not settings.DISABLE_JIT:
            records = numba.typeof(work), numba.typeof(own)
            signature = types.float64(*records, types.int64, types.int64, types.float64)
            self._function = cached_apart(function, partial(make_callback, function, signature), tr(notice))

    @property
    def address(self) -> int:
        """For `call`, from a kernel that has `own` at hand."""
        if not settings.DISABLE_JIT:
            return int(self._function.address)
        _as_python[id(self._function)] = self._function
        return id(self._function)

    def handles(self, own: Record) -> tuple[int, int]:
        """For `call`. They hold for as long as `own` is kept."""
        if not settings.DISABLE_JIT:
            return self.address, own._address
        _as_python[id(own)] = own
        return self.address, id(own)


def _call_as_python(function: Any, work: Record, own: Any, task: int, index: int, step: float) -> float:
    return float(_as_python[function](work, _as_python[own] if isinstance(own, int) else own, task, index, step))


def _call_by_address(typing: Any, function: Any, work: Any, own: Any, task: Any, index: Any, step: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, work, own, *numbers = arguments
        kind = ir.FunctionType(ir.DoubleType(), [work.type, work.type, WORD, WORD, ir.DoubleType()])
        function = builder.inttoptr(address, kind.as_pointer())
        return builder.call(
            function, [work, own if own.type == work.type else builder.inttoptr(own, work.type), *numbers]
        )

    return types.float64(types.int64, work, types.unliteral(own), types.int64, types.int64, types.float64), generate


_call: Any = _call_as_python if settings.DISABLE_JIT else intrinsic(_call_by_address)
call: Callable[[int, Any, Any, int, int, float], float] = _call
