"""Pass values to and from machine code as a flat run of 64-bit words.

A number is one word, and a tuple the words of its items. An array is its address and its shape;
in a result, the address of its memory's owner comes first. A *form* is what words leave out.
"""

from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any, NamedTuple, TypeAlias

import numpy as np

# The forms of numbers are their codes in the struct module. A flag fills a word, as all do.
FLAG, INTEGER, UNSIGNED, FLOAT = "?7x", "q", "Q", "d"
NUMBERS: dict[type, str] = {bool: FLAG, int: INTEGER, float: FLOAT}
NUMPY_NUMBERS = {"b": FLAG, "i": INTEGER, "u": UNSIGNED, "f": FLOAT}


class ArrayForm(NamedTuple):
    dtype: np.dtype
    ndim: int


class TupleForm(NamedTuple):
    kind: Any  # `tuple`, or a named tuple's class.
    items: tuple[Any, ...]


Form: TypeAlias = str | ArrayForm | TupleForm | None


def flatten(value: Any, words: list[Any]) -> Form:
    """Append a value's words, and return its form."""
    if form := NUMBERS.get(type(value)):
        words.append(value)
        return form
    if isinstance(value, np.ndarray):
        if not (value.flags.c_contiguous and value.flags.aligned):
            raise TypeError("a kernel takes only contiguous, aligned arrays")
        words += value.ctypes.data, *value.shape
        return ArrayForm(value.dtype, value.ndim)
    if isinstance(value, tuple):
        forms = tuple(map(NUMBERS.get, map(type, value)))
        if all(forms):  # A record of settings has many numbers, which this takes in one step.
            words += value
            return TupleForm(type(value), forms)
        return TupleForm(type(value), tuple([flatten(item, words) for item in value]))
    words.append(value.item())
    return NUMPY_NUMBERS[value.dtype.kind]


def struct_format(form: Form, is_result: bool) -> str:
    if isinstance(form, ArrayForm):
        return UNSIGNED * (1 + is_result) + INTEGER * form.ndim
    if isinstance(form, TupleForm):
        return "".join(struct_format(item, is_result) for item in form.items)
    return form or ""


def describe(form: Form) -> str:
    """The form as text, the same under every version of Python and NumPy."""
    if isinstance(form, ArrayForm):
        return f"{form.dtype.descr}{form.ndim}"
    if isinstance(form, TupleForm):
        return (
            f"{form.kind.__module__}.{form.kind.__name__}({', '.join(map(describe, form.items))})"
        )
    return str(form)


def to_json(form: Form) -> Any:
    """The form in plain lists and dictionaries. A pickle would depend on NumPy's version."""
    if isinstance(form, ArrayForm):
        fields = [[name, form.dtype[name].str] for name in form.dtype.names or ()]
        return {"dtype": fields or form.dtype.str, "ndim": form.ndim}
    if isinstance(form, TupleForm):
        kind = [form.kind.__module__, form.kind.__name__]
        return {"kind": kind, "items": [to_json(item) for item in form.items]}
    return form


def from_json(stored: Any) -> Form:
    match stored:
        case {"dtype": str(name), "ndim": ndim}:
            return ArrayForm(np.dtype(name), ndim)
        case {"dtype": fields, "ndim": ndim}:  # All records are laid out as C structs.
            return ArrayForm(np.dtype([*map(tuple, fields)], align=True), ndim)
        case {"kind": [module, name], "items": items}:
            return TupleForm(getattr(import_module(module), name), tuple(map(from_json, items)))
    return stored


def rebuild(form: Form, words: Iterator[Any], release: Callable[[int], None], lender: Any) -> Any:
    """The result that the words stand for. An array with no owner is a view of the lender's."""
    if isinstance(form, ArrayForm):
        owner, address = next(words), next(words)
        shape = tuple([next(words) for _ in range(form.ndim)])
        block = _Block(owner, release, None if owner else lender)
        block.__array_interface__ = {
            "data": (address, False),
            "shape": shape,
            "typestr": form.dtype.str,
            "version": 3,
        }
        array = np.asarray(block)
        return array.view(form.dtype) if form.dtype.names else array
    if isinstance(form, TupleForm):
        items = [rebuild(item, words, release, lender) for item in form.items]
        return tuple.__new__(form.kind, items)
    return next(words) if form else None


class _Block:
    """Memory that a kernel allocated, which is freed with the last array that views it."""

    __array_interface__: dict[str, Any]

    def __init__(self, owner: int, release: Callable[[int], None], lender: Any) -> None:
        self._owner, self._release, self._lender = owner, release, lender

    def __del__(self) -> None:
        self._release(self._owner)
