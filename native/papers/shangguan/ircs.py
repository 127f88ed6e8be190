"""IRCS_WT, the paper's improved repair method."""

from dataclasses import dataclass

import numpy as np

from shopproof.core import Claim, Context, Instance
from shopproof.core.jit import Array, integers, kernel, precompile
from shopproof.native.kernels import permutation
from shopproof.native.kernels.insertion import Profile, insertion_cost, new_profile, scan
from shopproof.native.kernels.permutation import FlowShop, evaluate, move
from shopproof.native.kernels.rng import new_rng, shuffle
from shopproof.native.papers.shangguan.neh import construct, prepare_construction
from shopproof.native.papers.shangguan.scope import TardinessSearch, wedd_order
from shopproof.native.parameters import require_at_least


@dataclass(frozen=True)
class Ircs(TardinessSearch):
    """From ENEH, repair the tardy jobs down to a local optimum, swap two jobs, and repeat.

    `stats["best_by_iteration"][k]` is what a run of k + 1 iterations with this seed returns.
    """

    iterations: int = 11

    def __post_init__(self) -> None:
        require_at_least(self, iterations=1)

    def prepare(self, instance: Instance) -> None:
        shop, jobs = permutation.example_shop(), integers(1)
        prepare_construction()
        precompile(_repair, shop, new_profile(shop), jobs, 0, 0, jobs, new_rng(0))

    def solve(self, instance: Instance, context: Context) -> Claim:
        shop, order = permutation.flatten(instance), wedd_order(instance)
        construct(shop, order, context)
        best = start = permutation.report_order(shop, order, context)
        descent = _Descent(shop, context)
        history: list[int] = []
        while len(history) < self.iterations and not context.expired():
            descent.run(order)
            best = min(best, permutation.report_order(shop, order, context))
            if best:
                swap_tardy_and_early(instance, order, evaluate(shop, order)[1])
                best = min(best, permutation.report_order(shop, order, context))
            history.append(best)
            if not best:
                break
        return context.claim(
            iterations=len(history),
            repairs=descent.repairs,
            backtracks=descent.backtracks,
            start_objective=start,
            best_by_iteration=history,
            search_seconds=context.elapsed(),
        )


class _Descent:
    def __init__(self, shop: FlowShop, context: Context) -> None:
        self.shop, self.context = shop, context
        self.profile, self.rng = new_profile(shop), new_rng(context.budget.seed)
        self.positions = np.arange(len(shop.due))
        self.repairs = self.backtracks = 0

    def run(self, order: Array) -> None:
        while self._repair_one(order):
            self.repairs += 1

    def _repair_one(self, order: Array) -> bool:
        """LWT: try the tardy jobs, the largest weighted tardiness first, until one can be moved."""
        shop = self.shop
        cost, ends = evaluate(shop, order)
        conflict = shop.weight * np.maximum(ends - shop.due, 0)
        for job in np.argsort(-conflict, kind="stable")[: np.count_nonzero(conflict)].tolist():
            if self.context.expired():
                break
            if _repair(shop, self.profile, order, job, cost, self.positions, self.rng):
                return True
            self.backtracks += 1
        return False


def swap_tardy_and_early(instance: Instance, order: Array, ends: Array) -> None:
    """LTEE: swap the jobs of the largest weighted tardiness and the largest weighted earliness.

    When every job is tardy, the one of the least weighted tardiness counts as the earliest.
    """
    placed = ((instance.jobs[index], int(ends[index])) for index in order)
    lateness = [0 if job.due is None else job.weight * (end - job.due) for job, end in placed]
    tardy, early = lateness.index(max(lateness)), lateness.index(min(lateness))
    order[[tardy, early]] = order[[early, tardy]]


@kernel
def _repair(
    shop: FlowShop,
    profile: Profile,
    order: Array,
    job: int,
    cost: int,
    positions: Array,
    rng: Array,
) -> bool:
    """Move the job to the first position, in random order, that lowers the cost."""
    source, last = 0, len(order) - 1
    while order[source] != job:
        source += 1
    move(order, source, last)
    others = order[:last]
    scan(shop, profile, others, job)
    shuffle(rng, positions, len(positions))
    for position in positions:
        if position != source and insertion_cost(shop, profile, others, job, position, cost) < cost:
            move(order, last, position)
            return True
    move(order, last, source)
    return False
