"""Compile with nothing but ``numba.njit``: slower, and never stored, but with the same results."""

import dis
import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba

from blporder._kernel.machine.loading import Runner
from blporder._kernel.marked import Marked


def compile_plainly(kernel: Marked) -> Runner:
    if numba.config.DISABLE_JIT:
        raise RuntimeError("blporder runs only compiled: unset NUMBA_DISABLE_JIT")
    dispatcher = _jitted(kernel)
    return lambda arguments, _: dispatcher(*arguments)


def linked(kernel: Marked, jit: Callable[[Marked], Any]) -> FunctionType:
    """A copy of the kernel's function, which calls what `jit` makes of other kernels."""
    function = kernel.function
    names = dict(function.__globals__)
    for name in {op.argval for op in dis.get_instructions(function) if op.opname == "LOAD_GLOBAL"}:
        if isinstance(names.get(name), Marked):
            names[name] = jit(names[name])
    return FunctionType(function.__code__, names, closure=function.__closure__)


@functools.cache
def _jitted(kernel: Marked) -> Any:
    return numba.njit(linked(kernel, _jitted), nogil=True, error_model="numpy")
