"""CBC through python-mip, plus the progress callback that python-mip does not pass on.

Importing this module loads the engine.
"""

import ctypes
from collections.abc import Iterator
from typing import Any

import mip
from mip.cbc import cbclib, ffi, libfile

from shopproof.models.milp.engine import Listener, Row


class _Progress(ctypes.Structure):
    """The head of Cbc_ProgressInfo, which only ever grows at its end."""

    _fields_ = (
        *((name, ctypes.c_int) for name in ("size", "kind")),
        *((name, ctypes.c_double) for name in ("seconds", "primal", "dual", "gap")),
        *((name, ctypes.c_int) for name in ("nodes", "has_incumbent", "has_bound")),
    )


_library = ctypes.CDLL(libfile)
_Callback = ctypes.CFUNCTYPE(
    ctypes.c_int, ctypes.c_void_p, ctypes.POINTER(_Progress), ctypes.c_void_p
)


def new_model() -> mip.Model:
    model = mip.Model("shop", solver_name=mip.CBC)
    model.verbose = 0
    return model


def optimise(model: mip.Model, reporter: Listener) -> tuple[mip.OptimizationStatus, int]:
    """Solve, reporting bounds as they come. Returns the status and node count.

    CBC hands over its solution only at the end, even to its incumbent callback.
    """
    context, cbc = reporter.context, model.solver._model
    nodes, constant = 0, model.objective_const

    @_Callback
    def on_progress(source: int, pointer: Any, _: int) -> int:
        nonlocal nodes
        progress = pointer.contents
        nodes = max(nodes, progress.nodes)
        if progress.has_bound and not context.expired():
            reporter.bound(progress.dual + constant)
        return context.expired()

    address = ctypes.c_void_p(int(ffi.cast("uintptr_t", cbc)))
    _library.Cbc_setProgressCallback(address, on_progress, None)
    model.preprocess = 0  # one step fewer whose tolerances a bound would rest on
    model.seed = context.budget.seed % (2**31 - 1) + 1  # CBC takes 0 to mean the time of day
    if model.threads == 1:
        model.threads = 0  # no thread pool at all
    try:
        return model.optimize(max_seconds=context.remaining()), nodes
    finally:
        _library.Cbc_setProgressCallback(address, None, None)


def take_care(model: mip.Model, tolerance: float = 1e-6) -> None:
    model.integer_tol = min(model.integer_tol, tolerance)


def relax(model: mip.Model, seconds: float) -> mip.OptimizationStatus:
    cbclib.Cbc_reset(model.solver._model)
    return model.optimize(max_seconds=seconds, relax=True)


def rows(model: mip.Model) -> Iterator[Row]:
    for constraint in model.constrs:
        row = constraint.expr
        low = -mip.INF if row.sense == mip.LESS_OR_EQUAL else -row.const
        high = mip.INF if row.sense == mip.GREATER_OR_EQUAL else -row.const
        yield Row(low, high, [column.idx for column in row.expr], list(row.expr.values()))
