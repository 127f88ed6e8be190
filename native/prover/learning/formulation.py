"""What "the objective is at most a limit" means to the search."""

from collections.abc import Sequence

import numpy as np

from shopproof.core import Instance
from shopproof.core.jit import Array
from shopproof.native.kernels.shop import NEVER, Shop
from shopproof.native.prover.learning.model import build_model


def loosest_limit(instance: Instance) -> int:
    """A value that some schedule does not exceed, if there is any schedule."""
    if not instance.objective.is_sum:
        return instance.horizon
    return instance.horizon * sum(job.weight for job in instance.jobs)


class Formulation:
    def __init__(self, instance: Instance, shop: Shop) -> None:
        self.instance, self.shop = instance, shop
        self.model = build_model(instance, shop)
        empty = (job for job in instance.jobs if not any(job.durations))
        costs = (instance.objective.cost(job, job.release) for job in empty)
        self._fixed_tardiness = sum(costs) if instance.objective.is_sum else 0

    def horizon(self, limit: int) -> int:
        return self.instance.horizon if self.instance.objective.is_sum else limit

    def allowance(self, limit: int) -> int:
        """The tardiness left for the jobs that have operations to order."""
        return limit - self._fixed_tardiness

    def given_bounds(self, limit: int, deadline_jobs: Sequence[int]) -> Array:
        """A bound per node, from the releases, these jobs' deadlines and the horizon."""
        shop = self.shop
        deadline = np.full_like(shop.deadline, NEVER)
        deadline[list(deadline_jobs)] = shop.deadline[list(deadline_jobs)]
        job = shop.job[shop.by_machine]
        end = np.minimum(deadline[job], self.horizon(limit))
        return np.column_stack((shop.release[job], -end)).ravel()
