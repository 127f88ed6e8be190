"""The instances that the paper's methods take, and the priority rule that they share."""

import math
from fractions import Fraction
from typing import ClassVar

import numpy as np

from shopproof.core import Feature, Instance, Objective, Problem, Solver, Support
from shopproof.core.jit import Array

FLOWSHOPS = Support(
    frozenset({Problem.FLOWSHOP}), features=frozenset(Feature) - {Feature.DEADLINES}
)
TARDINESS = Support(
    FLOWSHOPS.problems, frozenset({Objective.WEIGHTED_TARDINESS}), FLOWSHOPS.features
)

# One step of a search can take jobs * jobs * machines operations, and cannot be interrupted.
_MAX_STEP = 10**8


class TardinessSearch(Solver):
    support: ClassVar[Support] = TARDINESS

    def refusal(self, instance: Instance) -> str | None:
        too_large = len(instance.jobs) * instance.operation_count > _MAX_STEP
        reason = f"takes instances up to jobs x jobs x machines = {_MAX_STEP:,}"
        return self.support.refusal(instance) or (reason if too_large else None)


def wedd_order(instance: Instance) -> Array:
    """The jobs by due date over weight, lowest first. Those that cannot be tardy come last."""
    ratios = [
        Fraction(job.due, job.weight) if job.due is not None and job.weight else math.inf
        for job in instance.jobs
    ]
    return np.array(sorted(range(len(ratios)), key=ratios.__getitem__), np.int64)
