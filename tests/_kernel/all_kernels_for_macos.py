"""Emit every kernel for macOS. It takes minutes, so only ``make test-macos-code`` runs it."""

import pytest

from blporder._kernel.compiler.object_code import C_LIBRARY, llvm_module
from blporder._kernel.compiler.pipeline import CalleeCompiler
from tests._kernel.test_other_targets import APPLE, needed_symbols
from tests.cli.test_warmup import kernels_that_python_calls

KERNELS = {
    f"{kernel.__module__}.{kernel.__name__}": kernel for kernel in kernels_that_python_calls()
}


@pytest.mark.parametrize("name", sorted(KERNELS))
def test_it_needs_only_the_c_library(name):
    assert KERNELS[name].runners
    for signature in KERNELS[name].runners:
        module, _ = llvm_module(KERNELS[name], signature, CalleeCompiler)
        for triple in APPLE:
            assert needed_symbols(module, triple) <= C_LIBRARY
