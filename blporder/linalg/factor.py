"""Factorise a matrix that came from SciPy, and present the result as SciPy's ``SuperLU``."""

import hashlib
import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from types import SimpleNamespace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.linalg import SuperLU, splu

from blporder._forks import ProcessLock
from blporder.graph.convert import as_graph
from blporder.graph.extraction import inverted
from blporder.linalg.gain import reason_for_no_gain
from blporder.solve import OwnSpec
from blporder.solve.cholesky import Cholesky
from blporder.solve.errors import FactorizationError
from blporder.solve.factorization import solve_as
from blporder.solve.libraries import has_cholmod
from blporder.solve.libraries.superlu import check_size
from blporder.solve.lu.pivoting import Pivoting, Planner
from blporder.solve.lu.solver import LU
from blporder.solve.singular import DOUBLE
from blporder.solve.values import is_own_transpose, read_values

log = logging.getLogger("blporder.linalg")

# `factorizations=` assumes CHOLMOD's speed. SuperLU is far slower, so one run counts as this many.
SUPERLU_FACTORIZATIONS = 12
ORDERINGS_KEPT = 8


def solve_once(A: Any, must_gain: bool, b: NDArray[Any]) -> NDArray[Any]:
    """Solve as SuperLU's ``gssv`` does, or raise."""
    if not (A.dtype.char in "fdFD" and b.ndim <= 2 and np.isfinite(b).all()):
        raise ValueError("b is not a finite vector or matrix, in single or double precision")
    solver = _factorized(A, must_gain)
    x = _solution(solver, A.dtype, b, "N")
    _announce(solver, A, must_gain)
    return x


class Factor:
    """What `splu` returns. Whatever our factors cannot answer, SciPy's own then do.

    `by_scipy` factorises the arrays of a CSC matrix. `wrap` makes the caller's type of matrix from
    such arrays. Without it, ``L``, ``U`` and the permutations are always SciPy's.
    """

    def __init__(
        self,
        A: sp.csc_array,
        must_gain: bool,
        by_scipy: Callable[..., SuperLU],
        wrap: Callable[..., Any] | None,
    ) -> None:
        self._solver: Any = _factorized(A, must_gain)  # Ours, until SciPy's takes its place.
        self._matrix, self._by_scipy, self._wrap = A.copy(), by_scipy, wrap
        self._lock = ProcessLock()
        self._shown: dict[str, Any] | None = None
        self.shape = A.shape
        _announce(self._solver, A, must_gain)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """SuperLU has no subclasses, but this makes ``isinstance`` true."""
        return SuperLU

    @property
    def nnz(self) -> int:
        with self._lock():
            return self._solver.nnz * (2 if isinstance(self._solver, Cholesky) else 1)

    def solve(self, rhs: NDArray[Any], trans: str = "N") -> NDArray[Any]:
        """Solve with the matrix ("N"), its transpose ("T") or its conjugate transpose ("H")."""
        n, dtype = self.shape[0], self._matrix.dtype
        is_plain = isinstance(rhs, np.ndarray) and rhs.ndim in (1, 2) and len(rhs) == n
        if not (is_plain and np.can_cast(rhs.dtype, dtype) and trans in tuple("NTHnth")):
            # The factors of the identity raise SciPy's own error, or convert as SciPy does.
            identity = sp.eye_array(n, dtype=dtype, format="csc")
            rhs = splu(identity, OwnSpec("NATURAL")).solve(rhs, trans)
        with self._lock():
            if not isinstance(self._solver, SuperLU):
                try:
                    return _solution(self._solver, dtype, rhs, trans.upper())
                except (FactorizationError, MemoryError) as error:
                    self._hand_over(str(error))
        return self._solver.solve(rhs, trans)

    def __getattr__(self, name: str) -> Any:
        """``L``, ``U``, ``perm_r`` and ``perm_c``, and whatever a later SciPy adds."""
        if name.startswith("_") or not hasattr(SuperLU, name):
            raise AttributeError(f"'SuperLU' object has no attribute {name!r}")
        with self._lock():
            if self._shown is None:  # They are kept, as a later solve may factorise again.
                self._shown = self._own_triangles()
            if (found := self._shown.get(name)) is None:
                self._hand_over(f"the caller asks for {name}")
                found = getattr(self._solver, name)
        if isinstance(found, np.ndarray):  # As in SciPy, it is a view that keeps the factor alive.
            holder = SimpleNamespace(
                __array_interface__=found.__array_interface__, of=(self, found)
            )
            return np.asarray(holder)
        return found

    def _own_triangles(self) -> dict[str, Any]:
        if not self._wrap or isinstance(self._solver, SuperLU):
            return {}
        if not (found := self._solver.as_lu()):
            return {}
        shown: dict[str, Any] = {}
        for name, order in ("perm_r", found.rows), ("perm_c", found.columns):
            shown[name] = inverted(order).astype(np.intc)
        for name, T in ("L", found.L), ("U", found.U):
            data = T.data.astype(self._matrix.dtype, copy=False)
            shown[name] = self._wrap((data, T.indices, T.indptr), self.shape)
        return shown

    def _hand_over(self, reason: str) -> None:
        if not isinstance(self._solver, SuperLU):
            log.info("%s solves %d rows from now on: %s", "SciPy", self.shape[0], reason)
            A = self._matrix
            self._solver = self._by_scipy(A.data, A.indices, A.indptr)


class _OneAttempt(Planner):
    """A planner that reuses recent orderings, and tries one pivoting before SciPy takes over."""

    def __init__(self, factorizations: int, must_gain: bool) -> None:
        super().__init__(None, {"factorizations": factorizations})
        self._must_gain = must_gain

    def pivotings(self, A: sp.csc_array, last: Pivoting | None) -> Iterator[Pivoting]:
        return islice(super().pivotings(A, last), 1)

    def for_any_pivots(self, A: sp.csc_array) -> Pivoting:
        if self._must_gain and (reason := reason_for_no_gain(A, needs_partial_pivoting=True)):
            raise FactorizationError(f"it needs partial pivoting, and then {reason}")
        return super().for_any_pivots(A)

    def order(self, A: sp.csc_array, **options: Any) -> NDArray[np.intp]:
        # The key holds all that an ordering depends on, so reuse never changes a result.
        options = self.options | options
        digest = hashlib.sha256(repr((A.shape, A.nnz, sorted(options))).encode())
        for value in A.indptr, A.indices, *options.values():
            digest.update(np.ascontiguousarray(value).data)
        if not (slot := _slot_for(digest.digest())):
            slot[:] = [super().order(A, **options)]
        return slot[0]


@lru_cache(ORDERINGS_KEPT)
def _slot_for(digest: bytes) -> list[NDArray[np.intp]]:
    """Where an ordering is kept. No lock guards it: two threads would store the same."""
    return []


def _factorized(given: Any, must_gain: bool) -> Cholesky | LU:
    """Our factors in double precision, of a matrix that they show to be regular."""
    with np.errstate(all="ignore"):
        values = read_values(given.astype(np.result_type(given.dtype, float), copy=False))
        A = values.matrix
        if has_cholmod() and (A.diagonal().real > 0).all() and is_own_transpose(A, conjugate=True):
            order = _OneAttempt(1, must_gain).order(A).astype(np.int32)
            cholesky = Cholesky(as_graph(A), order, False, None, check_singular=True)
            with suppress(FactorizationError):  # It may be indefinite.
                cholesky.factorize(cholesky.read(values), DOUBLE)
                return cholesky
            del cholesky
        check_size(A.nnz)
        lu = LU(A.shape[0], _OneAttempt(SUPERLU_FACTORIZATIONS, must_gain), check_singular=True)
        lu.factorize(A.tocsc(copy=True), DOUBLE)
        return lu


def _solution(solver: Cholesky | LU, dtype: Any, b: NDArray[Any], trans: str) -> NDArray[Any]:
    """In the type and the layout that SuperLU gives."""
    x = np.empty_like(b, dtype, order="F")
    if x.size:
        columns = np.asarray(b, np.result_type(dtype, float)).reshape(len(b), -1)
        with np.errstate(all="ignore"):
            np.asarray(x)[...] = solve_as(solver, trans, columns).reshape(b.shape)
    if not np.isfinite(x).all():
        raise FactorizationError("the solution is not finite")
    return x


def _announce(solver: Cholesky | LU, A: Any, must_gain: bool) -> None:
    library = "CHOLMOD" if isinstance(solver, Cholesky) else "SuperLU"
    reason = "the matrix promises a gain" if must_gain else "they are at least min_rows"
    log.info("%s solves %d rows, with %s: %s", "blporder", A.shape[0], library, reason)
