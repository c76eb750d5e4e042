"""CHOLMOD, through scikit-sparse 0.4 or 0.5, whose interfaces have no call in common."""

import ctypes
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from importlib import import_module
from typing import Any, ClassVar

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._forks import ProcessLock, with_working_openmp
from blporder.solve.errors import failed_pivot

SYSTEMS = {"A": 0, "L": 4, "Lt": 5}  # CHOLMOD's numbers for them.

_printer_lock = ProcessLock()


class OldFactor:
    """Through version 0.4."""

    backend: ClassVar[str] = "cholmod"

    def __init__(self, lower: sp.csc_array) -> None:
        self._factor, self._index = _analyze(lower, "natural", "auto")

    def factorize(self, lower: sp.csc_array) -> None:
        _call(self._factor.cholesky_inplace, _indexed(lower, self._index))

    def check_pivots(self) -> None:
        # A simplicial LDLᴴ goes on past a negative pivot. Solving with L turns it into LLᴴ.
        self.solve_triangle(np.empty((len(self._factor.P()), 0)), transpose=False)

    def pivots(self) -> NDArray[Any]:
        return np.array(self._factor.D().real)

    def solve(self, b: NDArray[Any]) -> NDArray[Any]:
        return _call(self._factor.solve_A, b)

    def solve_triangle(self, b: NDArray[Any], transpose: bool) -> NDArray[Any]:
        solve = self._factor.solve_Lt if transpose else self._factor.solve_L
        return _call(solve, b, use_LDLt_decomposition=False)

    def triangle(self) -> sp.csc_array:
        return sp.csc_array(_call(self._factor.L))


class NewFactor:
    """Through version 0.5, which makes a factor simplicial, and so slow to refill, when it is read.

    So each factorisation starts from a copy of the analysis.
    """

    backend: ClassVar[str] = "cholmod"

    def __init__(self, lower: sp.csc_array) -> None:
        self._analysis, self._index = _analyze(lower, "natural", "auto")

    def factorize(self, lower: sp.csc_array) -> None:
        with _silenced():
            self._factor = _call(self._analysis.copy)
            _call(self._factor.factorize, _indexed(lower, self._index), ldl=False)

    def check_pivots(self) -> None:
        """An LLᴴ factorisation has done that."""

    def pivots(self) -> NDArray[Any]:
        return self._factor.factor.diagonal().real ** 2

    def solve(self, b: NDArray[Any]) -> NDArray[Any]:
        return self._solve(b, "A")

    def solve_triangle(self, b: NDArray[Any], transpose: bool) -> NDArray[Any]:
        return self._solve(b, "Lt" if transpose else "L")

    def triangle(self) -> sp.csc_array:
        return sp.csc_array(self._factor.factor, copy=True)

    def _solve(self, b: NDArray[Any], system: str) -> NDArray[Any]:
        # `solve` first warns or raises if the pivots are far apart, which a choice of units can
        # cause. No filter for that warning is safe among threads, so its next step is called.
        b = np.array(b, self._factor.dtype, order="F")
        if hasattr(self._factor, "_solve_dense"):
            return _call(self._factor._solve_dense, b, SYSTEMS[system])
        return _call(self._factor.solve, b, system=system)


def has_new_interface() -> bool:
    return hasattr(_library(), "CholeskyFactor")


def order(lower: sp.csc_array, method: str) -> NDArray[np.intp]:
    """CHOLMOD's "amd", "metis", "nesdis" or "natural" ordering of a lower triangle."""
    analysis = _analyze(lower, method, "simplicial")[0]
    return np.array(analysis.get_perm() if has_new_interface() else analysis.P(), np.intp)


def _library() -> Any:
    return import_module("sksparse.cholmod")


def _analyze(lower: sp.csc_array, method: str, mode: str) -> tuple[Any, type]:
    """The analysis, and its type of index: 32 bits, unless the factor needs more."""
    index: type = np.int32 if lower.nnz < 2**31 else np.int64
    while True:
        matrix, is_wide = _indexed(lower, index), index is np.int64
        try:
            with _plain_errors(), _silenced():
                if has_new_interface():
                    options = {"lower": True, "order": method, "supernodal_mode": mode}
                    return _library().CholeskyFactor(matrix, **options), index
                options = {"mode": mode, "ordering_method": method, "use_long": is_wide}
                return _library().analyze(matrix, **options), index
        except MemoryError:
            if is_wide:
                raise
            index = np.int64


def _indexed(lower: sp.csc_array, index: type) -> sp.csc_array:
    matrix = sp.csc_array(lower)
    matrix.indptr = lower.indptr.astype(index, copy=False)
    matrix.indices = lower.indices.astype(index, copy=False)
    matrix.has_canonical_format = True
    return matrix


def _call(method: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    with _plain_errors():
        return with_working_openmp(partial(method, *arguments, **options))


@contextmanager
def _silenced() -> Iterator[None]:
    """Keep CHOLMOD's warnings off standard output, where version 0.5 lets them go."""
    if not (has_new_interface() and (accessors := _printer_accessors())):
        yield
        return
    get_printer, set_printer = accessors
    with _printer_lock():
        printer = get_printer()
        try:
            set_printer(None)
            yield
        finally:
            set_printer(printer)


@cache
def _printer_accessors() -> tuple[Any, Any] | None:
    """The functions that get and set SuiteSparse's ``printf``, if they can be found."""
    try:
        library = ctypes.PyDLL(_library().__file__)
        get, put = (library[f"SuiteSparse_config_printf_func_{name}"] for name in ("get", "set"))
    except (OSError, AttributeError):
        return None
    get.restype, put.restype, put.argtypes = ctypes.c_void_p, None, [ctypes.c_void_p]
    return get, put


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Turn scikit-sparse's exceptions into those that callers can name without it."""
    library = _library()
    too_large = getattr(library, "CholmodOverflowError", None) or library.CholmodTooLargeError
    try:
        yield
    except library.CholmodNotPositiveDefiniteError as error:
        error.factor = None  # It would stay in memory with our error, and cannot be pickled.
        named = re.search(r"at column (\d+)", str(error))  # Version 0.5 has it only in the message.
        raise failed_pivot(int(named[1]) if named else getattr(error, "column", None)) from None
    except library.CholmodNotInstalledError as error:
        raise NotImplementedError(str(error)) from None
    except (library.CholmodOutOfMemoryError, too_large):
        raise MemoryError("the Cholesky factor does not fit in memory") from None
