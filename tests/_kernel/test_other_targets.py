"""The code needs the same few symbols on every system, macOS included."""

import platform
import re

import llvmlite.binding as llvm
import numpy as np
import pytest

from blporder._kernel.compiler import pipeline
from blporder._kernel.compiler.object_code import C_LIBRARY, llvm_module
from blporder._kernel.machine.words import flatten, named
from blporder._kernel.marked import Marked

APPLE = "arm64-apple-macosx11.0.0", "x86_64-apple-macosx10.9.0"
OTHERS = "x86_64-pc-windows-msvc", "aarch64-unknown-linux-gnu"

pytestmark = pytest.mark.skipif(
    not hasattr(llvm, "create_pass_builder") or platform.machine() not in ("x86_64", "AMD64"),
    reason="needs llvmlite 0.44, and code that Numba made for x86-64",
)


def needed_symbols(module, triple):
    """What the module calls and does not define, once it is optimised for another system."""
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    target = llvm.Target.from_triple(triple)
    machine = target.create_target_machine(opt=3, reloc="pic", codemodel="small")
    # On x86, Numba counts references with an instruction that ARM lacks. A stub takes its place.
    code = str(module).replace("@llvm.x86.", "@stub.").replace(" immarg)", ")")
    code = re.sub(r"(?m)^declare (i8 @stub\..*\)).*", r"define \1 { ret i8 1 }", code)
    module = llvm.parse_assembly(code)
    module.triple, module.data_layout = triple, str(machine.target_data)
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(3))
    builder.getModulePassManager().run(module, builder)
    assembly = machine.emit_assembly(module)
    called = re.findall(r"(?m)^\s+(?:bl?|callq|jmp)\s+([\w$.]+)", assembly)
    outside = set(called) - set(re.findall(r"(?m)^([\w$.]+):", assembly))
    return {name.removeprefix("_") if "apple" in triple else name for name in outside}


def loops_that_llvm_knows(n, given):
    sevens, zeros, copy = np.empty(n, np.int32), np.empty(n, np.float64), np.empty(n, np.uint8)
    for i in range(n):
        sevens[i] = 7
    for i in range(n):
        zeros[i] = 0.0
    for i in range(n):
        copy[i] = given[i]
    length = 0
    while given[length]:
        length += 1
    return sevens, zeros, copy, length, np.zeros(n)


def unoptimised():
    signature = named(flatten((1, np.zeros(1, np.uint8)), []))
    kernel = Marked(loops_that_llvm_knows, allocates=True, is_inline=False)
    return llvm_module(kernel, signature, pipeline.CalleeCompiler)[0]


@pytest.mark.parametrize("triple", APPLE + OTHERS)
def test_loops_do_not_turn_into_calls(triple):
    assert {"malloc"} <= needed_symbols(unoptimised(), triple) <= C_LIBRARY


def test_without_our_lowering_they_would(monkeypatch):
    monkeypatch.setattr(pipeline, "PortableLowering", pipeline.NativeLowering)
    assert needed_symbols(unoptimised(), APPLE[0]) - C_LIBRARY
