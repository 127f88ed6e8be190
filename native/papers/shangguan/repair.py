"""The basic min-conflict repair method, which the paper improves on."""

from dataclasses import dataclass

import numpy as np

from shopproof.core import Claim, Context, Instance
from shopproof.core.jit import Array, integers, kernel, precompile
from shopproof.native.kernels import permutation
from shopproof.native.kernels.permutation import FlowShop, evaluate, move, order_cost, tardiness
from shopproof.native.papers.shangguan.scope import TardinessSearch


@dataclass(frozen=True)
class Repair(TardinessSearch):
    """From a random order, move random tardy jobs to their best positions until none can gain."""

    def prepare(self, instance: Instance) -> None:
        permutation.prepare_evaluation()
        precompile(_min_conflict, permutation.example_shop(), integers(1), 0, *[integers(1)] * 3)

    def solve(self, instance: Instance, context: Context) -> Claim:
        shop, rng = permutation.flatten(instance), np.random.default_rng(context.budget.seed)
        jobs, stages = shop.duration.shape
        order, free, ends = rng.permutation(jobs), integers(stages), integers(jobs)
        start = permutation.report_order(shop, order, context)
        repairs, repaired = 0, True
        while repaired:
            conflict = shop.weight * np.maximum(evaluate(shop, order)[1] - shop.due, 0)
            repaired = any(
                _min_conflict(shop, order, source, conflict, free, ends)
                for source in rng.permutation(np.flatnonzero(conflict[order])).tolist()
                if not context.expired()
            )
            repairs += repaired
        permutation.report_order(shop, order, context)
        return context.claim(repairs=repairs, start_objective=start)


@kernel
def _min_conflict(
    shop: FlowShop, order: Array, source: int, conflict: Array, free: Array, ends: Array
) -> bool:
    """Move a job to its cheapest position among those that bring no other job into conflict."""
    best, least = source, order_cost(shop, order, free, ends)
    for target in range(len(order)):
        move(order, source, target)
        cost = order_cost(shop, order, free, ends)
        allowed = cost < least
        for job in order:
            allowed &= conflict[job] > 0 or tardiness(shop, job, ends[job]) == 0
        if allowed:
            best, least = target, cost
        move(order, target, source)
    move(order, source, best)
    return best != source
