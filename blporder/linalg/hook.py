"""Come between SciPy's functions and its SuperLU module. No other file knows SciPy's insides.

SciPy's ``spsolve`` and ``splu`` check and convert their input, and then call ``gssv`` or ``gstrf``
of the module that their global name ``_superlu`` stands for. The patch binds that name to a `Hook`.
Our own three functions are SciPy's code too, run with globals in which it is bound to one. So all
warnings, errors and result types are SciPy's, in any version.
"""

import logging
import sys
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np
import scipy
import scipy.sparse as sp
import scipy.sparse.linalg
from numpy.typing import NDArray

from blporder._forks import ProcessLock, delaying_forks
from blporder.linalg.gain import FEWEST_ENTRIES, reason_for_no_gain
from blporder.solve import OwnSpec

log = logging.getLogger("blporder.linalg")

NAMES = ("spsolve", "splu", "factorized")
# SuperLU's two orderings for partial pivoting, by name and by number.
GENERAL_ORDERINGS = ("COLAMD", "MMD_ATA", 3, 1)
# They set the sizes of SuperLU's blocks, and so change only its speed.
TUNING = ("PanelSize", "Relax")

_scipy_globals = getattr(sys.modules.get("scipy.sparse.linalg._dsolve.linsolve"), "__dict__", {})
_patches: dict[object, int | None] = {}  # The `min_rows` of each that is in force, in turn.
_patch_lock = ProcessLock()


class Call(NamedTuple):
    """The matrix and the options that SciPy hands to SuperLU."""

    n: int
    arrays: tuple[Any, Any, Any]  # The data, indices and indptr, sorted and without repeats.
    is_csc: bool
    options: dict[str, Any]  # None stands for SuperLU's default.

    def matrix(self) -> Any:
        return (sp.csc_array if self.is_csc else sp.csr_array)(self.arrays, shape=(self.n, self.n))


class Hook:
    """It stands for SciPy's SuperLU module, and passes on to it each call that is not ours.

    A patch serves code that cannot be edited, so it `overrules` options that only aim at speed.
    """

    def __init__(self, superlu: Any, overrules: bool) -> None:
        self.superlu, self._overrules = superlu, overrules

    def __getattr__(self, name: str) -> Any:
        return getattr(self.superlu, name)

    def gssv(
        self, n: int, nnz: int, data: Any, indices: Any, indptr: Any, b: Any, csc: int, options: Any
    ) -> tuple[NDArray[Any], int]:
        """The solution, and 0 unless the matrix is exactly singular."""
        call = Call(n, (data, indices, indptr), bool(csc), options)
        x = self._take(call, lambda factor: partial(factor.solve_once, b=b))
        if x is None:
            return self.superlu.gssv(n, nnz, *call.arrays, b, csc, options=options)
        return x, 0

    def gstrf(self, n: int, nnz: int, data: Any, indices: Any, indptr: Any, **more: Any) -> Any:
        """The factors of a CSC matrix."""
        call, lu = Call(n, (data, indices, indptr), True, more["options"]), None
        by_scipy = partial(self.superlu.gstrf, n, nnz, **more)
        if not more["ilu"] and not isinstance(call.options["ColPerm"], OwnSpec):
            # A caller who names an ordering may look for it in `perm_c`.
            wrap = more["csc_construct_func"] if call.options["ColPerm"] is None else None
            lu = self._take(
                call, lambda factor: partial(factor.Factor, by_scipy=by_scipy, wrap=wrap)
            )
        return by_scipy(*call.arrays) if lu is None else lu

    def _take(self, call: Call, server: Callable[[Any], Any]) -> Any:
        """Our answer, or None to pass the call on. `server` picks its function from `factor`."""
        min_rows = [None, *_patches.values()][-1]
        try:
            if not (reason := self._reason_to_pass(call, min_rows)):
                with delaying_forks():
                    from blporder.linalg import factor  # Only now, as it loads the whole ordering.
                return server(factor)(call.matrix(), min_rows is None)
        except Exception as error:  # Whatever stops us, SciPy has the last word on the matrix.
            log.debug("blporder gave up", exc_info=True)
            reason = str(error) or type(error).__name__
        log.info("%s solves %d rows: %s", "SciPy", call.n, reason)
        return None

    def _reason_to_pass(self, call: Call, min_rows: int | None) -> str | None:
        for name, value in call.options.items():
            if value is not None and not (self._overrules and _only_aims_at_speed(name, value)):
                return f"the caller has set SuperLU's {name}"
        if min_rows is not None:
            return None if call.n >= max(min_rows, 1) else "they are fewer than min_rows"
        if len(call.arrays[0]) < FEWEST_ENTRIES:
            return "the matrix is too small to gain"
        return reason_for_no_gain(call.matrix())


def hooked_functions() -> list[Callable[..., Any]]:
    """SciPy's three functions with a hook of their own, or as they are if its insides are new."""
    superlu = _known_superlu()
    names = _rebound(Hook(superlu, overrules=False)) if superlu else vars(scipy.sparse.linalg)
    return [names[name] for name in NAMES]


def install(min_rows: int | None) -> ExitStack:
    """Patch SciPy, and return what undoes that."""
    undo, key = ExitStack(), object()
    with _patch_lock():
        if superlu := _known_superlu():
            _patches[key], _scipy_globals["_superlu"] = min_rows, Hook(superlu, overrules=True)
            undo.callback(_uninstall, key, superlu)
    return undo


def _uninstall(key: object, superlu: Any) -> None:
    with _patch_lock():
        del _patches[key]
        if not _patches:
            _scipy_globals["_superlu"] = superlu


def _only_aims_at_speed(name: str, value: Any) -> bool:
    """A threshold from 1 up is SciPy's default, partial pivoting."""
    if name == "ColPerm":
        return isinstance(value, str | int) and value in GENERAL_ORDERINGS
    if name == "DiagPivotThresh":
        return isinstance(value, int | float) and value >= 1
    return name in TUNING and isinstance(value, int)


class _Overlay(dict[str, Any]):
    """Globals that are SciPy's, as they stand at each call, except for the few that are set."""

    def __missing__(self, name: str) -> Any:
        return _scipy_globals[name]


def _rebound(hook: Hook) -> dict[str, Any]:
    """Copies of SciPy's functions, which call this hook and each other."""
    names = _Overlay(_superlu=hook, __name__="blporder.linalg")
    for name in NAMES:
        original = _scipy_globals[name]
        copy = names[name] = FunctionType(original.__code__, names, name, original.__defaults__)
        copy.__kwdefaults__ = original.__kwdefaults__
        copy.__doc__ = f"As `scipy.sparse.linalg.{name}`, and faster on large matrices."
    return names


def _known_superlu() -> Any:
    """SciPy's SuperLU module, if a rehearsal shows that a hook would read its calls rightly."""
    dense, b, seen = np.array([[2.0, 1.0], [0.0, 4.0]]), np.array([3.0, 4.0]), []

    class Rehearsal(Hook):
        def _take(self, call: Call, server: Callable[[Any], Any]) -> None:
            seen.append(call.matrix().toarray())

    try:
        superlu = _scipy_globals["_superlu"]
        superlu = superlu.superlu if isinstance(superlu, Hook) else superlu
        names = _rebound(Rehearsal(superlu, overrules=False))
        forms = sp.csr_array(dense), sp.csc_array(dense)
        solutions = [names["spsolve"](A, b, use_umfpack=False) for A in forms]
        solutions.append(names["splu"](forms[1]).solve(b))
        if np.array_equal(seen, 3 * [dense]) and np.array_equal(solutions, np.ones((3, 2))):
            return superlu
    except Exception:  # Changed insides can raise anything.
        log.debug("the rehearsal failed", exc_info=True)
    message = (
        f"blporder does not know the insides of SciPy {scipy.__version__}, so SciPy solves all"
    )
    warnings.warn(message, RuntimeWarning, stacklevel=4)
    return None
