"""Running CBC or HiGHS on any program, and reading its floats with care."""

import math
from collections.abc import Sequence
from types import ModuleType
from typing import Any, NamedTuple, Protocol

import mip

from shopproof.core import Context

# Objectives are integers, so a bound rounds up, but only from well clear of the integer below.
_ROUNDING_MARGIN = 0.25
# The relaxation may go on this far past the limit, well within the grace that a run has.
_OVERTIME_SECONDS, _OVERTIME_SHARE = 0.8, 0.05


class Row(NamedTuple):
    low: float
    high: float
    columns: list[int]
    coefficients: list[float]


class Listener(Protocol):
    context: Context

    def solution(self, values: Sequence[float]) -> None: ...

    def bound(self, value: float) -> None: ...


class Ending(NamedTuple):
    infeasible: bool
    unbounded: bool
    failed: bool
    nodes: int

    @property
    def figures(self) -> dict[str, Any]:
        return {"nodes": self.nodes} | ({"engine_failed": True} if self.failed else {})


def solve(engine: ModuleType, model: mip.Model, listener: Listener) -> Ending:
    model.threads = listener.context.budget.workers
    model.max_mip_gap = model.max_mip_gap_abs = 0
    status, nodes = engine.optimise(model, listener)
    # An engine that the clock stops in presolve can take the silence for a proof.
    in_time, statuses = not listener.context.expired(), mip.OptimizationStatus
    if status in (statuses.OPTIMAL, statuses.FEASIBLE):
        listener.solution([column.x for column in model.vars])
    if status is statuses.OPTIMAL and in_time:
        listener.bound(model.objective_value)
    infeasible = status is statuses.INFEASIBLE and in_time
    return Ending(infeasible, status is statuses.UNBOUNDED, status is statuses.ERROR, nodes)


def whole(value: float) -> int:
    """The least integer objective that an engine's value allows."""
    return math.ceil(value - _ROUNDING_MARGIN)


def size_figures(model: mip.Model, build_seconds: float) -> dict[str, Any]:
    seconds = round(build_seconds, 6)
    return {"variables": model.num_cols, "constraints": model.num_rows, "build_seconds": seconds}


def relaxation_figures(
    engine: ModuleType, model: mip.Model, context: Context, unit: int = 1
) -> dict[str, Any]:
    """Solved after the search and off its clock, so that no time is the worse for it.

    This uses the model up. The bound is None if the relaxation has no optimum or takes too long.
    """
    began, limit, bound = context.elapsed(), context.budget.time_limit, None
    overtime = max(_OVERTIME_SECONDS, _OVERTIME_SHARE * limit) - max(0.0, began - limit)
    seconds = context.remaining() + overtime
    if seconds > 0 and engine.relax(model, seconds) is mip.OptimizationStatus.OPTIMAL:
        bound = round(model.objective_value, 6) * unit + 0.0  # never -0.0
    return {"relaxation_bound": bound, "off_clock_seconds": round(context.elapsed() - began, 6)}
