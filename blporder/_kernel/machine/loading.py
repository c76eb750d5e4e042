"""Turn a kernel's object code into a function, through llvmlite's public interface alone."""

import ctypes
import os
import struct
import sys
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from blporder._kernel.machine.words import Form, rebuild, struct_format
from blporder._memory import require_room

ENTRY, RELEASE = "blporder_entry", "blporder_release"
CHECKS_BOUNDS = os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")

# LLVM aborts the process if it runs out of memory. It needs at most this many MB.
ROOM_TO_IMPORT, ROOM_TO_LINK = 200, 16

# Numba's own convention: a status, from where to put the value and the error, and the arguments.
_Entry = ctypes.CFUNCTYPE(ctypes.c_int, *4 * [ctypes.c_void_p])
_Release = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)

# It takes the arguments, and their words.
Runner: TypeAlias = Callable[[tuple[Any, ...], list[Any]], Any]


class ObjectCode(NamedTuple):
    code: bytes
    result: Form


def generic_machine() -> Any:
    """LLVM's description of any processor of this architecture."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(opt=3, reloc=relocation, codemodel="jitdefault", jit=True)


def load(compiled: ObjectCode, signature: Form) -> Runner:
    """A function that runs the code, without the GIL."""
    entry_address, release_address = _link(compiled.code)
    entry, release = _Entry(entry_address), _Release(release_address)
    inputs = struct.Struct(struct_format(signature, is_result=False))
    outputs = struct.Struct(struct_format(compiled.result, is_result=True))
    results_type, word = ctypes.c_int64 * (outputs.size // 8), ctypes.c_int64 * 1

    def run(arguments: tuple[Any, ...], words: list[Any]) -> Any:
        results = results_type()
        if entry(word(), word(), inputs.pack(*words), results):
            # Kernels raise nothing of their own.
            if CHECKS_BOUNDS:
                raise IndexError("an index is out of bounds in a kernel")
            raise MemoryError("a kernel could not allocate its arrays")
        return rebuild(compiled.result, iter(outputs.unpack(results)), release, arguments)

    return run


def _link(code: bytes) -> tuple[int, int]:
    is_imported = "llvmlite.binding" in sys.modules
    require_room(ROOM_TO_LINK if is_imported else ROOM_TO_IMPORT, "loading a kernel")
    import llvmlite.binding as llvm

    machine = generic_machine()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    entry, release = map(engine.get_function_address, (ENTRY, RELEASE))
    if not (entry and release):
        raise RuntimeError("the object code lacks its entry points")
    engine.detach()  # The code must outlast its threads and arrays, even while Python exits.
    return entry, release
