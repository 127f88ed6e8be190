"""Telling a solution of a user's integer program from what only its engine's tolerance admits."""

import math
from collections.abc import Sequence
from types import ModuleType

import mip

# Past these, engines were seen to give false bounds. See docs/reference/models.md.
MAX_COEFFICIENT = 10**6
MAX_CONSTANT = 10**7
_SLACK = 1e-5  # by which a row may be off once the integers are exact


class Matrix:
    def __init__(self, engine: ModuleType, model: mip.Model) -> None:
        self.integers = [column for column in model.vars if column.var_type != mip.CONTINUOUS]
        self._rows = list(engine.rows(model))
        lines = [model.objective.expr.values(), *(row.coefficients for row in self._rows)]
        self.coefficient = max((abs(c) for line in lines for c in line), default=0.0)
        limits = [abs(limit) for row in self._rows for limit in (row.low, row.high)]
        limits += [abs(column.lb) for column in model.vars]
        self.constant = max((limit for limit in limits if limit < 1e19), default=0.0)

    @property
    def is_tame(self) -> bool:
        return self.coefficient <= MAX_COEFFICIENT and self.constant <= MAX_CONSTANT

    def exact(self, solution: Sequence[float]) -> list[float] | None:
        """The solution with its integers rounded, if it still is one."""
        values = list(solution)
        for column in self.integers:
            values[column.idx] = round(values[column.idx])
        for low, high, columns, coefficients in self._rows:
            terms = [c * values[index] for index, c in zip(columns, coefficients, strict=True)]
            if not low - _SLACK <= math.fsum(terms) <= high + _SLACK:
                return None
        return values
