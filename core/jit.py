"""The decorators that compile hot loops with Numba, and the only use of its private options.

Compiled code sees neither Ctrl-C nor the clock, so a kernel does a bounded slice of work and
returns. It runs without reference counting, which is about twice as fast on tuples of arrays, and
so cannot allocate: all arrays are made in Python. Without Numba, or with NUMBA_DISABLE_JIT=1, the
decorators leave plain Python.
"""

import os
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def _compiles() -> bool:
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0" or find_spec("numba") is None:
        return False
    # Numba is slow to import, and only its settings file can still turn it off.
    return not (os.path.isfile(".numba_config.yaml") and import_module("numba").config.DISABLE_JIT)


COMPILED = _compiles()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    return _compile(function, cached=True)


def checked_kernel(function: Function) -> Function:
    """A kernel that also asks for Numba's index checks. A setting can turn those off."""
    return _compile(function, cached=True, boundscheck=True)


def routine(function: Function) -> Function:
    """Compile a function that only compiled code calls. Python must never call it."""
    return _compile(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """A small, hot routine: copied into its callers, since a call passes every array by value."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def checked_routine(function: Function) -> Function:
    """An inlined routine that also asks for Numba's index checks."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True, boundscheck=True)


def precompile(function: Callable[..., Any], *arguments: Any) -> None:
    """Compile a kernel, or load it from disk, for arguments of these types without running it."""
    if COMPILED:
        from numba import typeof

        function.compile(tuple(map(typeof, arguments)))  # type: ignore[attr-defined]


def integers(size: int | tuple[int, ...], fill: int = 0) -> Array:
    return np.full(size, fill, np.int64) if fill else np.zeros(size, np.int64)


def record(**fields: type) -> Array:
    """Named mutable scalars for a kernel: `counters = record(nodes=int)`, `counters[0].nodes`."""
    layout = np.dtype([(name, np.dtype(kind)) for name, kind in fields.items()], align=True)
    zeros = np.zeros(1, layout)
    # Numba dispatches much faster on a plain array; only Python needs the attribute access.
    return zeros if COMPILED else zeros.view(np.recarray)


def _compile(function: Function, *, cached: bool = False, **options: bool) -> Function:
    if not COMPILED:
        return function
    from numba import njit

    from shopproof.core.jit_cache import KernelCache

    compiled = njit(nogil=True, _nrt=False, no_cfunc_wrapper=True, error_model="numpy", **options)(
        function
    )
    if cached:
        compiled._cache = KernelCache(function)
    return compiled
