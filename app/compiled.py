"""Compiled loops, for the places where a profile shows that array code is not enough."""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with Numba on first use, and keep the machine code on disk where a folder is writable.

    Each new combination of argument types, layouts and writability compiles again, so callers pass
    one fixed combination and the solver's `warm_up` exercises it.
    """
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    # Numba raises this when it finds no writable folder. Each process then compiles for itself.
    with suppress(RuntimeError):
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba watches only a kernel's own file, though it builds in the kernels and constants of others."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        built_in = b"\0".join(_built_in(self._py_func, set()))
        return *super()._index_key(signature, codegen), hashlib.sha256(built_in).hexdigest()

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # A full disk costs the next process a compilation, and must not fail this one.
        with suppress(OSError):
            super().save_overload(signature, compiled)


def _built_in(function: Any, seen: set[Any]) -> Iterator[bytes]:
    """The source of a kernel and of all that it calls, and the constants that they read."""
    seen.add(function)
    yield Path(inspect.getfile(function)).read_bytes()
    names = sorted(set(_names(function.__code__)))
    values: list[Any] = [function.__globals__.get(name) for name in names]
    modules = [vars(value) for value in values if isinstance(value, ModuleType)]
    values += [module.get(name) for module in modules for name in names]
    for value in values:
        if is_jitted(value) and value.py_func not in seen:
            yield from _built_in(value.py_func, seen)
        elif isinstance(value, np.ndarray):
            yield value.tobytes()
        elif isinstance(value, int | float | str | tuple):
            yield repr(value).encode()


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
