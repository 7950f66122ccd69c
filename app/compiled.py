"""Compiled loops, for the places where a profile shows that array code is not enough."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with Numba on first use, and keep the machine code on disk.

    Each new combination of argument types, layouts and writability compiles again, so callers pass
    one fixed combination and the solver's `warm_up` exercises it. The cache notices a change only in
    the kernel's own file: keep kernels that call each other together.
    """
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
