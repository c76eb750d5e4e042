"""A function that is marked for compiling. It is all that the compiler knows of a kernel."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


class Marked:
    def __init__(self, function: Callable[..., Any], allocates: bool, is_inline: bool) -> None:
        functools.update_wrapper(self, function)
        self.function, self.allocates, self.is_inline = function, allocates, is_inline

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)
