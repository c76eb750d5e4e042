"""CHOLMOD and AMD, through CVXOPT, whose wheels hold both."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import Any, ClassVar

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._forks import ProcessLock, with_working_openmp
from blporder.solve.errors import failed_pivot

IN_THE_ORDER_GIVEN = {"supernodal": 2, "nmethods": 1, "postorder": False}
# The numbers by which `cholmod.solve` knows its systems.
WITH_A, WITH_L, WITH_L_TRANSPOSED = 0, 4, 5

_options_lock = ProcessLock()
_callers_options: dict[Any, dict[str, Any]] = {}  # By module, while it has ours.


class Factor:
    backend: ClassVar[str] = "cholmod"

    def __init__(self, lower: sp.csc_array) -> None:
        self._matrix = as_spmatrix(lower)
        self._factor = self._analyzed()

    def factorize(self, lower: sp.csc_array) -> None:
        self._matrix.V = _dense(lower.data)
        self._fill(self._factor)

    def check_pivots(self) -> None:
        """An LLᴴ factorisation has done that."""

    def pivots(self) -> NDArray[Any]:
        return np.asarray(_cholmod("diag", self._factor)).real.ravel() ** 2

    def solve(self, b: NDArray[Any]) -> NDArray[Any]:
        return self._solve(b, WITH_A)

    def solve_triangle(self, b: NDArray[Any], transpose: bool) -> NDArray[Any]:
        return self._solve(b, WITH_L_TRANSPOSED if transpose else WITH_L)

    def triangle(self) -> sp.csc_array:
        spare = self._analyzed()  # Taking a factor's entries uses it up.
        self._fill(spare)
        offsets, rows, values = (np.array(a).ravel() for a in _cholmod("getfactor", spare).CCS)
        return sp.csc_array((values, rows, offsets), shape=self._matrix.size)

    def _analyzed(self) -> Any:
        return _cholmod("symbolic", self._matrix, p=_dense(np.arange(self._matrix.size[0])))

    def _fill(self, factor: Any) -> None:
        try:
            _cholmod("numeric", self._matrix, factor)
        except ArithmeticError as error:
            raise failed_pivot(error.args[0] if isinstance(error.args[0], int) else None) from None

    def _solve(self, b: NDArray[Any], system: int) -> NDArray[Any]:
        x = _dense(b)
        _cholmod("solve", self._factor, x, sys=system)
        return np.asarray(x)


def _cholmod(function: str, *arguments: Any, **keywords: Any) -> Any:
    with _module("cholmod", IN_THE_ORDER_GIVEN) as cholmod:
        return with_working_openmp(partial(getattr(cholmod, function), *arguments, **keywords))


def order_by_amd(matrix: Any) -> NDArray[np.intp]:
    with _module("amd", {}) as amd:
        return np.array(amd.order(matrix), np.intp).ravel()


@contextmanager
def _module(name: str, options: dict[str, Any]) -> Iterator[Any]:
    """A module of CVXOPT under our options. Its own are global, so they are put back after."""
    module: Any = import_module(f"cvxopt.{name}")
    with _options_lock():
        _callers_options[module] = module.options
        try:
            module.options = dict(options)
            yield module
        finally:
            _put_options_back()


def _put_options_back() -> None:
    for module, options in _callers_options.items():
        module.options = options
    _callers_options.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_put_options_back)


def _dense(array: NDArray[Any]) -> Any:
    wide = array.astype(np.intp) if array.dtype.kind == "i" else array
    return import_module("cvxopt").matrix(wide)


def as_spmatrix(lower: sp.csc_array) -> Any:
    entries = lower.tocoo()
    columns = map(_dense, (entries.data, entries.row, entries.col))
    return import_module("cvxopt").spmatrix(*columns, lower.shape)
