"""The names of the orderings that can be compared, and the checks of a caller's choice."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from blporder.comparison.peers import PEERS, find_peer
from blporder.comparison.problem import Problem
from blporder.graph.checks import check_permutation
from blporder.ordering.policy.presets import PRESETS

DEFAULT_METHODS = ("natural", *PEERS, "blporder")
METHODS = (*DEFAULT_METHODS, *(f"blporder-{preset}" for preset in PRESETS), "blporder-balanced")


def check_methods(methods: Iterable[str] | None) -> list[str]:
    """Known names, each once. None stands for `DEFAULT_METHODS`."""
    if methods is None:
        return list(DEFAULT_METHODS)
    names = [methods] if isinstance(methods, str) else methods
    if not isinstance(names, Iterable) or isinstance(names, Mapping):
        raise TypeError(f"methods must be a list of names, not {type(methods).__name__}")
    checked = []
    for name in names:
        if not isinstance(name, str):
            raise TypeError("methods must be names: give your own permutations as perms={name: p}")
        if name.lower() not in METHODS:
            raise ValueError(f"there is no method {name!r}; choose from {', '.join(METHODS)}")
        checked.append(name.lower())
    return list(dict.fromkeys(checked))


def check_perms(perms: Any, n: int) -> dict[str, NDArray[np.intp]]:
    """The caller's own permutations by name. One that is None is the natural order."""
    if not isinstance(perms, Mapping):
        raise TypeError(f"perms must map names to permutations, not be a {type(perms).__name__}")
    checked = {}
    for name, perm in perms.items():
        if not isinstance(name, str):
            raise TypeError(f"the names in perms must be strings, not {name!r}")
        try:
            order = np.arange(n) if perm is None else check_permutation(perm, n)
        except (TypeError, ValueError) as error:
            raise type(error)(f"{name!r}: {error}") from None
        checked[name] = order.astype(np.intp)
    return checked


def is_installed(method: str) -> bool:
    return method not in PEERS or find_peer(method) is not None


def order_by(
    method: str, problem: Problem, **options: Any
) -> tuple[NDArray[np.intp], float | None]:
    """The permutation of an installed method, and its time. The options are blporder's."""
    if method == "natural":
        return np.arange(problem.n, dtype=np.intp), None
    if method in PEERS and (peer := find_peer(method)):
        perm, seconds = problem.order_by_peer(peer)
    else:
        perm, seconds = problem.order_by_blporder(**options | options_of(method))
    return perm.astype(np.intp), seconds


def options_of(method: str) -> dict[str, Any]:
    """The options of `nested_dissection` that a name such as "blporder-fast" stands for."""
    variant = method.partition("-")[2]
    return {"balanced": True} if variant == "balanced" else {"preset": variant} if variant else {}
