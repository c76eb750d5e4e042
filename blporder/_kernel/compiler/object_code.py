"""Compile a kernel to object code that stands alone, for any processor of this architecture.

This leans on Numba's internals. Whatever it assumes of them is checked, so that a change raises.
"""

import functools
import gc
import re
from hashlib import sha256
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba.core import types
from numba.core.compiler_lock import global_compiler_lock

from blporder._kernel import primitives
from blporder._kernel.compiler import intrinsics
from blporder._kernel.compiler.entry import entry_function
from blporder._kernel.compiler.pipeline import CalleeCompiler, EntryCompiler
from blporder._kernel.compiler.plain import linked
from blporder._kernel.machine.loading import ENTRY, RELEASE, ObjectCode, generic_machine, load
from blporder._kernel.machine.words import Form, TupleForm, flatten, named
from blporder._kernel.marked import Marked
from blporder._kernel.primitives import float_bits, lowest_set_bit, prefetch, row

# All that the code may need of the process, on any platform.
C_LIBRARY = {"malloc", "realloc", "free", "exp", "memcpy", "memmove", "memset"}
OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compile_to_object(function: Marked, signature: TupleForm) -> ObjectCode:
    # Collecting garbage among the compiler's objects would take a sixth of its time.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        _check_on_a_probe()
        return _compile(function, signature)
    finally:
        if was_collecting:
            gc.enable()


def _compile(function: Marked, signature: TupleForm) -> ObjectCode:
    module, result = llvm_module(function, signature, EntryCompiler)
    _check_stands_alone(module)
    return ObjectCode(generic_machine().emit_object(module), result)


def llvm_module(function: Marked, signature: TupleForm, pipeline: type) -> tuple[Any, Form]:
    """The kernel with all that it calls, and the form of its result."""
    results: list[Form] = []
    entry = entry_function(_jitted(function), signature, results)
    addresses = types.int64, types.int64
    dispatcher = numba.njit(types.int64(*addresses), pipeline_class=pipeline, **OPTIONS)(entry)
    compiled = dispatcher.overloads[addresses]
    with global_compiler_lock:
        compiled.library._ensure_finalized()  # Links and optimises.
    code = _with_short_names(compiled.library.get_llvm_str())
    module = llvm.parse_assembly(_with_unpredictable_selects(code))
    module.get_function(_with_short_names(compiled.fndesc.mangled_name)).name = ENTRY
    runtime = llvm.parse_assembly(Path(__file__).with_name("runtime.ll").read_text("ascii"))
    runtime.triple, runtime.data_layout = module.triple, module.data_layout
    module.link_in(runtime)
    for defined in module.functions:
        if not defined.is_declaration:
            defined.linkage = "external" if defined.name in (ENTRY, RELEASE) else "internal"
    return module, results[0]


def _with_short_names(code: str) -> str:
    """LLVM 14 cuts the labels that it parses at 1024 letters, and so confuses the long ones."""
    return re.sub(
        r"\b_ZN\w{500,}", lambda name: name[0][:100] + sha256(name[0].encode()).hexdigest(), code
    )


def _with_unpredictable_selects(code: str) -> str:
    """Mark every conditional move as unpredictable, so that LLVM keeps it.

    Hot loops use such moves in place of branches that the processor would often mispredict. For
    x86, LLVM otherwise turns them back into branches.
    """
    return re.sub(r"(?m)^  %\S+ = select i1 [^!\n]*$", r"\g<0>, !unpredictable !{}", code)


@functools.cache
def _jitted(function: Marked) -> Any:
    if function.function.__module__ == primitives.__name__:
        return getattr(intrinsics, function.function.__name__)
    options = OPTIONS | {"_nrt": function.allocates, "forceinline": function.is_inline}
    callee = numba.njit(linked(function, _jitted), pipeline_class=CalleeCompiler, **options)
    resolve = callee.get_call_template
    callee.get_call_template = lambda args, kws: resolve(tuple(map(_as_wide_type, args)), kws)
    return callee


def _as_wide_type(argument: types.Type) -> types.Type:
    """Pass every integer as an int64, or each width and each literal would compile a copy."""
    argument = types.unliteral(argument)
    return types.int64 if isinstance(argument, types.Integer) else argument


def _check_stands_alone(module: Any) -> None:
    module.verify()
    symbols = [*module.functions, *module.global_variables]
    needed = {symbol.name for symbol in symbols if symbol.is_declaration}
    needed |= {symbol.name for symbol in symbols if "dynamic.globals" in symbol.name}
    if foreign := sorted(name for name in needed - C_LIBRARY if not name.startswith("llvm.")):
        raise RuntimeError(f"its code needs {', '.join(foreign)}, which not every process has")
    entry = module.get_function(ENTRY)
    parameters = " ".join(re.sub(r".*\*", "ptr", str(each.type)) for each in entry.arguments)
    if parameters != "ptr ptr i64 i64" or not re.search(rf"\bi32 @{ENTRY}\(", str(entry)):
        raise RuntimeError("Numba's calling convention has changed")


def _probe(values: Any, scale: float, is_exact: bool) -> tuple[Any, int, float]:
    """It uses each primitive, and each function of the runtime."""
    prefetch(values, 1 << 40)
    copies = [values]
    for k in range(1, 20):
        copies.append(np.empty(1, np.int64))
        copies[k][0] = k
    total = lowest_set_bit(copies[12][0]) + float_bits(scale) + len(row((values, values), 0))
    return copies.pop(), total, scale * is_exact


@functools.cache
def _check_on_a_probe() -> None:
    words: list[Any] = []
    arguments = np.arange(2, dtype=np.int64), 2.0, True
    signature = named(flatten(arguments, words))
    probe = Marked(_probe, allocates=True, is_inline=False)
    last, *numbers = load(_compile(probe, signature), signature)(arguments, words)
    if [*last, *numbers] != [19, 3 + 2**62, 2.0]:
        raise RuntimeError("Numba compiles a known kernel wrongly")
