"""The decorators that turn Python functions into GIL-free machine code.

A kernel comes from the first of these that works: the code shipped in the package, the cache on
disk, our compiler, and plain ``numba.njit``.
"""

import logging
from collections import Counter
from collections.abc import Callable
from typing import Any, cast

from blporder._forks import ProcessLock, delaying_forks
from blporder._kernel.machine import store
from blporder._kernel.machine.loading import Runner, load
from blporder._kernel.machine.words import PlainForm, TupleForm, describe, flatten, named
from blporder._kernel.marked import Function, Marked
from blporder._memory import require_executable_memory, require_room

ROOM_TO_COMPILE = 400  # MB, since LLVM aborts the process if it runs out.

# How many kernels this process has "loaded", "compiled" and stored, or left "unstored".
origins: Counter[str] = Counter()
why_unstored: dict[str, str] = {}  # By the name of the kernel.


class _State:
    lock = ProcessLock()
    has_announced = False


class Compiled(Marked):
    """A function with machine code for each form of arguments that it has met."""

    def __init__(self, function: Callable[..., Any], allocates: bool, is_inline: bool) -> None:
        super().__init__(function, allocates, is_inline)
        self.runners: dict[PlainForm, Runner] = {}
        self._source = store.source_fingerprint(function.__module__)

    def __call__(self, *arguments: Any) -> Any:
        words: list[Any] = []
        signature = flatten(arguments, words)
        if not (runner := self.runners.get(signature)):
            signature = named(signature)
            with _State.lock(), delaying_forks():
                if signature not in self.runners:
                    require_executable_memory()
                    self.runners[signature], origin = self._obtain(signature)
                    origins[origin] += 1
            runner = self.runners[signature]
        return runner(arguments, words)

    def __reduce__(self) -> str:
        return self.function.__qualname__

    def _obtain(self, signature: TupleForm) -> tuple[Runner, str]:
        name = f"{self.function.__name__}({', '.join(map(describe, signature.items))})"
        key = store.Key(self.function.__module__, name, self._source)
        try:
            return load(store.read_shipped(key), signature), "loaded"
        except store.UnfitError as unfit:
            reason = str(unfit)
        except MemoryError:
            raise
        except Exception as error:
            reason = f"the shipped {key.file_name()} cannot be loaded: {_summary(error)}"
        try:
            if cached := store.read_cached(key):
                return load(cached, signature), "loaded"
            require_room(ROOM_TO_COMPILE, "compiling a kernel")
            _announce(reason)
            from blporder._kernel.compiler.object_code import compile_to_object

            compiled = compile_to_object(self, signature)
            runner = load(compiled, signature)
        except MemoryError:
            raise
        except Exception as error:  # A changed Numba can raise anything.
            logging.getLogger("blporder").debug("%s falls back to njit", name, exc_info=True)
            _announce(reason)
            from blporder._kernel.compiler.plain import compile_plainly

            return self._unstored(compile_plainly(self), _summary(error))
        try:
            store.write_cached(key, compiled)
        except store.UnfitError as unfit:
            return self._unstored(runner, str(unfit))
        return runner, "compiled"

    def _unstored(self, runner: Runner, cause: str) -> tuple[Runner, str]:
        why_unstored[self.function.__name__] = cause
        return runner, "unstored"


def _summary(error: Exception) -> str:
    first_line = str(error).strip().partition("\n")[0]
    return f"{type(error).__name__}: {first_line}"


def _announce(reason: str) -> None:
    if not _State.has_announced:
        _State.has_announced = True
        logging.getLogger("blporder").warning(
            "blporder: compiling kernels, which can take a minute, because %s", reason
        )


def kernel(function: Function) -> Function:
    """Compile a function that may allocate."""
    return cast(Function, Compiled(function, allocates=True, is_inline=False))


def step(function: Function) -> Function:
    """Compile a function that neither allocates nor returns an array."""
    return cast(Function, Compiled(function, allocates=False, is_inline=False))


def inline(function: Function) -> Function:
    """Compile a step that is merged into each caller."""
    return cast(Function, Compiled(function, allocates=False, is_inline=True))
