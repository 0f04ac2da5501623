"""Kernels that only other kernels call stay unoptimised LLVM code, until an entry point links them.

Left alone, numba optimises each function and makes its machine code, and does both again in every function above it.
That doubles the time to compile. `pipeline_class` is numba's documented hook, but its code library is not documented.
So this is used only with the versions of numba that it was tried on, and any other compiles in the usual way.
The same holds for loading an entry point from the cache without preparing the compiler.
"""

from typing import Any

import numba
from llvmlite.binding import Linkage, create_pass_builder, create_pipeline_tuning_options
from numba.core.caching import FunctionCache
from numba.core.ccallback import CFunc
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags
from numba.core.runtime import rtsys
from numba.experimental import function_type  # noqa: F401  (it tells numba the type of a callback)

# Kernels have no inner functions, comprehensions, array expressions or `with`. Looking for them takes much of the time.
NEEDLESS_PASSES = {"with_lifting", "inline_closure_likes", "make_function_op_code_to_jit_function", "inline_inlinables"}
NEEDLESS_PASSES |= {"rewrite_semantic_constants", "dead_branch_prune", "nopython_rewrites", "rewrite_dynamic_raises"}
NEEDLESS_PASSES |= {"find_literally", "literal_unroll", "LiteralPropagation"}


class _Whole(JITCodeLibrary):
    """An entry point's code, with every part below it linked once."""

    def add_llvm_module(self, module: Any) -> None:
        self._final_module.link_in(module)

    def finalize(self) -> None:
        self._linking_libraries = _link_parts(self._final_module, self._linking_libraries)
        super().finalize()

    def _optimize_final_module(self) -> None:
        """The loops are short. Unrolled they run no faster, and take half as long again to compile."""
        tuning = create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization, tuning.loop_unrolling, tuning.loop_interleaving = True, False, False
        passes = create_pass_builder(self._codegen._tm, tuning)
        passes.getModulePassManager().run(self._final_module, passes)


class _Part(_Whole):
    """One function's code, and the list of those that it calls."""

    def finalize(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == Linkage.external:
                function.linkage = Linkage.linkonce_odr  # several callers may bring it
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """For a caller that is compiled in the usual way."""
        module = self._final_module.clone()
        for library in _link_parts(module, self._linking_libraries):
            module.link_in(library._get_module_for_linking(), preserve=True)
        return module

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> "_Part":
        return self

    def set_env(self, name: str, environment: Any) -> None:
        """There is no machine code to hand Python objects to."""


def _link_parts(module: Any, libraries: list[Any]) -> list[Any]:
    """Callers go first, since the linker drops what nothing calls yet. It returns numba's own libraries."""
    reached = list(dict.fromkeys(libraries))
    for library in reached:
        if isinstance(library, _Part):
            module.link_in(library._final_module, preserve=True)
            reached += [callee for callee in dict.fromkeys(library._linking_libraries) if callee not in reached]
    return [library for library in reached if not isinstance(library, _Part)]


class _Flags(Flags):
    """numba compares its options a hundred thousand times, and lists all their defaults each time."""

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, _Flags) and self._values == other._values


class EntryCompiler(Compiler):
    library: type[_Whole] = _Whole

    def compile_extra(self, function: Any) -> Any:
        self.state.flags = _Flags(self.state.flags)
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)

    def define_pipelines(self) -> Any:
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes[:] = [each for each in pipeline.passes if each[0].name() not in NEEDLESS_PASSES]
        return pipelines


class PartCompiler(EntryCompiler):
    library = _Part


class _UnaliasedCompiler(PartCompiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.flags.noalias = True
        return super().compile_extra(function)


def part(function: Any, noalias: bool = False, **options: Any) -> Any:
    """It is compiled once for each set of types, where numba would do so for each constant that is passed too."""
    kernel = numba.njit(pipeline_class=_UnaliasedCompiler if noalias else PartCompiler, **options)(function)
    typed = kernel.get_call_template
    kernel.get_call_template = lambda kinds, keywords: typed(tuple(map(numba.types.unliteral, kinds)), keywords)
    return kernel


class _Cache(FunctionCache):
    """numba's own first imports and registers all that it can compile, which takes longer than a short run."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # the machine code may refer to it
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def cached_entry(function: Any, signature: Any, **options: Any) -> Any:
    """As `numba.njit([signature], cache=True, **options)` makes it."""
    entry = numba.njit(**options)(function)
    entry._cache = _Cache(function)
    entry.compile(signature)
    entry.disable_compile()
    return entry


def cached_callback(function: Any, signature: Any, pipeline_class: Any, **options: Any) -> Any:
    """As `numba.cfunc(signature, cache=True, ...)` makes it."""
    callback: Any = CFunc(function, (signature.args, signature.return_type), {}, options, pipeline_class)
    callback._cache = _Cache(function)
    callback.compile()
    return callback
