"""Numba's pipeline, changed to give faster and more portable code, and to compile faster."""

import copy
from typing import Any

import numba
from numba.core import compiler, compiler_machinery, types
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering, NopythonTypeInference
from numba.core.types.containers import UniTuple

from blporder._kernel.machine.loading import generic_machine

# To optimise a kernel as a whole, EntryCompiler leans on Numba's internals. A newer Numba optimises
# in its own way, which compiles more slowly and gives slightly slower code.
NEWEST_NUMBA_TRIED = (0, 68)


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class UnsignedIndices(compiler_machinery.FunctionPass):
    """Read integer subscripts as unsigned, which drops the test for a negative index."""

    _name = "blporder_unsigned_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for node, signature in list(state.calltypes.items()):
            is_subscript = getattr(node, "op", type(node).__name__) in ("getitem", "SetItem")
            if is_subscript and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[node]
                state.calltypes[node] = signature.replace(args=(array, _unsigned(index), *value))
        return True


def _unsigned(index: types.Type) -> types.Type:
    if isinstance(index, types.Integer):
        return types.uintp
    if isinstance(index, UniTuple) and isinstance(index.dtype, types.Integer):
        return UniTuple(types.uintp, index.count)
    return index


class _LowerWithoutBuiltins(Lower):
    def pre_lower(self) -> None:
        super().pre_lower()
        # llvmlite's own `add` knows only the attributes that have no quotes.
        set.add(self.function.attributes, '"no-builtins"')


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class PortableLowering(NativeLowering):
    """Keep LLVM from turning loops into calls that vary by system, such as memset_pattern16."""

    _name = "blporder_portable_lowering"
    lowering_class = _LowerWithoutBuiltins


class EntryCompiler(compiler.CompilerBase):
    """Optimises a function with all that it calls, and stops at LLVM's intermediate code."""

    def define_pipelines(self) -> list[Any]:
        if numba.version_info.short <= NEWEST_NUMBA_TRIED:
            self.state.library = self._unassembled_library()
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(UnsignedIndices, NopythonTypeInference)
        passes.passes = [
            (PortableLowering if each is NativeLowering else each, description)
            for each, description in passes.passes
        ]
        passes.finalize()
        return [passes]

    def _unassembled_library(self) -> Any:
        codegen = copy.copy(self.state.targetctx.codegen())
        codegen.set_env = lambda name, environment: None
        # Loops that are unrolled and vectorised for this processor run slowly as generic code.
        codegen._tm = generic_machine()
        library = codegen.create_library(self.state.func_id.func_qualname)
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        library.get_pointer_to_function = lambda name: 0
        self._set_optimization(library)
        return library

    def _set_optimization(self, library: Any) -> None:
        optimize = library._optimize_final_module

        def optimize_as_a_whole() -> None:
            # Numba passes each array as seven words. LLVM drops a private callee's unused ones.
            # The runtime's functions stay public, so that ours can replace them.
            for function in library._final_module.functions:
                if function.linkage.name == "linkonce_odr" and "NRT_" not in function.name:
                    function.linkage = "internal"
            optimize()

        library._optimize_final_module = optimize_as_a_whole


class CalleeCompiler(EntryCompiler):
    """Does not optimise either. Numba would do that now, and again in each caller up the chain."""

    def _set_optimization(self, library: Any) -> None:
        library._optimize_functions = library._optimize_final_module = lambda *_: None
