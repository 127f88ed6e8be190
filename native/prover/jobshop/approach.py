"""Clause learning and tabu search, as the portfolio sees them."""

from collections.abc import Iterable, Iterator

import numpy as np

from shopproof.core import Context, Instance, Schedule
from shopproof.core.certificate import Proof
from shopproof.core.jit import Array
from shopproof.native.kernels.shop import NEVER, flatten
from shopproof.native.prover.blocks import pack_numbers
from shopproof.native.prover.cases.method import Case
from shopproof.native.prover.jobshop.deadlines import narrow
from shopproof.native.prover.learning.formulation import Formulation, loosest_limit
from shopproof.native.prover.learning.refutation import Refutation
from shopproof.native.prover.learning.search import HANDED_ATOMS
from shopproof.native.search.tabu.objectives import new_engine, offered, schedule_of
from shopproof.native.search.tabu.stepping import Engine

_WAITING_NUMBERS = 1 << 25  # the checker's limit
_MOST_SPLITS = 60


class ClauseApproach:
    """It serves flexible shops too, through their formulation."""

    proof_by_cases = Proof.CASES
    shares_cases = improves_in_bursts = False
    formulate = Formulation

    def __init__(self, instance: Instance) -> None:
        self.instance, self.shop = instance, flatten(instance)
        self.formulation = self.formulate(instance, self.shop)
        self.operations, self.loosest = len(self.shop.job), loosest_limit(instance)
        self._deadline_jobs = np.flatnonzero(self.shop.deadline < NEVER).tolist()
        self.can_search = self.operations > 0 and self.formulation.fits

    @property
    def size(self) -> int:
        return len(self.formulation.model.length)

    @property
    def most_splits(self) -> int:
        """Each leaves a case waiting in the checker, which has at most twice as many facts."""
        return min(_MOST_SPLITS, _WAITING_NUMBERS // (2 * self.size + HANDED_ATOMS + 256) - 1)

    def search(self, limit: int, workers: int, seed: int, case: Case | None) -> Refutation:
        return Refutation(self.formulation, limit, workers, seed, case=case)

    def joined(self, parts: Iterable[bytes]) -> Iterator[bytes]:
        yield pack_numbers(np.array([len(self._deadline_jobs), *self._deadline_jobs]))
        yield from parts

    def engine(self, seed: int, workers: int) -> Engine:
        return new_engine(self.instance, self.shop, seed, workers)

    def schedule_of(self, found: Array) -> Schedule:
        return schedule_of(self.instance, found)

    def offered(self, schedule: Schedule) -> Array:
        return offered(self.instance, schedule)

    def narrowed(self, conflicts: int, context: Context) -> Refutation | None:
        def start(jobs: list[int]) -> Refutation:
            return Refutation(self.formulation, self.loosest, 1, context.budget.seed, jobs)

        return narrow(self._deadline_jobs, conflicts, start, context)
