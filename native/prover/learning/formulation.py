"""What "the objective is at most a limit" means to the search."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from shopproof.core import Instance
from shopproof.core.certificate import Proof
from shopproof.core.jit import Array
from shopproof.native.kernels.shop import NEVER, Shop
from shopproof.native.prover.learning.model import Model, build_model, fits
from shopproof.native.prover.learning.search import Search


def loosest_limit(instance: Instance) -> int:
    """A value that some schedule does not exceed, if there is any schedule."""
    if not instance.objective.is_sum:
        return instance.horizon
    return instance.horizon * sum(job.weight for job in instance.jobs)


class Formulation:
    """Of a job shop."""

    proof = Proof.CLAUSES
    search = Search

    def __init__(self, instance: Instance, shop: Shop) -> None:
        self.instance, self.shop = instance, shop

    @property
    def fits(self) -> bool:
        return fits(np.diff(self.shop.machine_begin), self.instance.horizon)

    @cached_property
    def model(self) -> Model:
        return build_model(self.instance, self.shop)

    @cached_property
    def job_of_point(self) -> Array:
        return self.shop.job[self.shop.by_machine]

    @cached_property
    def fixed_cost(self) -> int:
        """Of the jobs that have no point."""
        objective = self.instance.objective
        empty = (job for job in self.instance.jobs if not any(job.durations))
        return sum(objective.cost(job, job.release) for job in empty) if objective.is_sum else 0

    def horizon(self, limit: int) -> int:
        return self.instance.horizon if self.instance.objective.is_sum else limit

    def allowance(self, limit: int) -> int:
        """The tardiness left for the jobs that have operations to order."""
        return limit - self.fixed_cost

    def given_bounds(self, limit: int, deadline_jobs: Sequence[int]) -> Array:
        """A bound per node, from the releases, these jobs' deadlines and the horizon."""
        shop = self.shop
        deadline = np.full_like(shop.deadline, NEVER)
        deadline[list(deadline_jobs)] = shop.deadline[list(deadline_jobs)]
        job = self.job_of_point
        end = np.minimum(deadline[job], self.horizon(limit))
        return np.column_stack((shop.release[job], -end)).ravel()
