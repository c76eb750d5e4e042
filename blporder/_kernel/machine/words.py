"""Pass values to and from machine code as a flat run of 64-bit words.

A number is one word, and a tuple the words of its items. An array is its address and its shape;
in a result, the address of its memory's owner comes first. A *form* is what words leave out.
"""

import ctypes
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any, NamedTuple, TypeAlias

import numpy as np

# The forms of numbers are their codes in the struct module. A flag fills a word, as all do.
FLAG, INTEGER, UNSIGNED, FLOAT = "?7x", "q", "Q", "d"
NUMBERS: dict[type, str] = {bool: FLAG, int: INTEGER, float: FLOAT}
NUMPY_NUMBERS = {"b": FLAG, "i": INTEGER, "u": UNSIGNED, "f": FLOAT}
# NumPy stores an array's data pointer right after the Python object's header. Reading it there is
# far faster than `array.ctypes.data`.
DATA_FIELD = object.__basicsize__


class ArrayForm(NamedTuple):
    dtype: np.dtype
    ndim: int


class TupleForm(NamedTuple):
    kind: Any  # `tuple`, or a named tuple's class.
    items: tuple[Any, ...]


Form: TypeAlias = str | ArrayForm | TupleForm | None
# A TupleForm made of plain tuples, which are much faster to build. The two compare and hash alike.
PlainForm: TypeAlias = tuple[Any, tuple[Any, ...]]


def flatten(values: tuple[Any, ...], words: list[Any]) -> PlainForm:
    """Append the words of a tuple, and return its form. This runs at every call of a kernel."""
    forms: list[Any] = []
    for value in values:
        if form := NUMBERS.get(type(value)):
            words.append(value)
            forms.append(form)
        elif isinstance(value, np.ndarray):
            flags = value.flags
            if not (flags.c_contiguous and flags.aligned):
                raise TypeError("a kernel takes only contiguous, aligned arrays")
            words.append(ctypes.c_size_t.from_address(id(value) + DATA_FIELD).value)
            words += value.shape
            forms.append((value.dtype, value.ndim))
        elif isinstance(value, tuple):
            forms.append(flatten(value, words))
        else:
            words.append(value.item())
            forms.append(NUMPY_NUMBERS[value.dtype.kind])
    return type(values), tuple(forms)


def named(plain: PlainForm) -> TupleForm:
    """The same form, made of named tuples."""
    kind, items = plain
    return TupleForm(kind, tuple(map(_named_item, items)))


def _named_item(item: Any) -> Form:
    if isinstance(item, str):
        return item
    return ArrayForm(*item) if isinstance(item[0], np.dtype) else named(item)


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
