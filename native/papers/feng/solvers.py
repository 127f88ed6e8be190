"""The two solvers. They share the search and differ in one test per node."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from shopproof.core import Claim, Context, Instance, Solver, Support
from shopproof.core.jit import precompile
from shopproof.core.schedule import objective_value
from shopproof.core.solver import JOBSHOP_MAKESPAN
from shopproof.native.kernels.shop import NEVER, Shop, flatten, has_impossible_job, to_schedule
from shopproof.native.kernels.slices import slices
from shopproof.native.papers.feng.partial import Partial, empty_partial, root_bound
from shopproof.native.papers.feng.search import (
    Tree,
    latest_leaves,
    new_tree,
    search,
    stack_capacity,
)
from shopproof.native.papers.feng.windows import Windows, new_windows
from shopproof.native.parameters import require_at_least

MAX_OPEN_NODES = 20_000_000
COUNTERS = ("backtracks", "backtracks_to_best", "nodes", "leaves")


@dataclass(frozen=True)
class Bab(Solver):
    """Branch and bound over active schedules, with job and machine bounds."""

    max_backtracks: int | None = None

    support: ClassVar[Support] = JOBSHOP_MAKESPAN
    propagates: ClassVar[bool] = False

    def __post_init__(self) -> None:
        require_at_least(self, max_backtracks=0)

    def refusal(self, instance: Instance) -> str | None:
        visits = np.bincount([machine for job in instance.jobs for machine in job.machines])
        if stack_capacity(visits, len(instance.jobs)) > MAX_OPEN_NODES:
            return f"could need more than {MAX_OPEN_NODES:,} open nodes"
        return self.support.refusal(instance)

    def prepare(self, instance: Instance) -> None:
        precompile(search, *self._root(Instance.from_routes([[(0, 1)]]), NEVER), True, 0, 0)

    def solve(self, instance: Instance, context: Context) -> Claim:
        if has_impossible_job(instance):
            return context.claim(exhausted=True, **dict.fromkeys(COUNTERS, 0), improvements=[])
        if warm := context.warm_start:
            context.report_schedule(warm, objective_value(instance, warm))
        arrays = self._root(instance, NEVER if context.objective is None else context.objective)
        tree, state = arrays[-1], arrays[-1].state[0]
        limit = NEVER if self.max_backtracks is None else self.max_backtracks
        for steps in slices(context):
            finished = search(*arrays, self.propagates, limit, steps)
            if state["leaves"] and context.improves(state["makespan"]):
                context.report_schedule(to_schedule(instance, tree.best_start), state["makespan"])
            if state["open"]:
                context.report_bound(min(state["makespan"], tree.open_bound[: state["open"]].min()))
            if finished:
                break
        counters = {name: int(state[name]) for name in COUNTERS}
        return context.claim(
            exhausted=not state["open"], **counters, improvements=latest_leaves(tree)
        )

    def _root(self, instance: Instance, makespan: int) -> tuple[Shop, Partial, Windows, Tree]:
        shop = flatten(instance)
        partial = empty_partial(shop)
        tree = new_tree(shop, root_bound(shop, partial), makespan)
        return shop, partial, self._windows(shop), tree

    def _windows(self, shop: Shop) -> Windows:
        return new_windows(shop, pair_test=False, load_test=False)


@dataclass(frozen=True)
class CptBab(Bab):
    """Branch and bound with start-time windows and constraint propagation."""

    pair_test: bool = True  # the paper's section 2.3
    load_test: bool = False  # ours

    propagates: ClassVar[bool] = True

    def _windows(self, shop: Shop) -> Windows:
        return new_windows(shop, self.pair_test, self.load_test)
