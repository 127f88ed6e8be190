"""The `iterated-greedy` solver: one independent search per worker."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import ClassVar

from shopproof.core import Claim, Context, Instance, Objective, Problem, Solver, Support
from shopproof.native.kernels.permutation import UNLIMITED, flatten
from shopproof.native.parameters import require_at_least
from shopproof.native.search.iterated_greedy.search import Search, prepare_search

_ITERATIONS_PER_ORDER = 20


@dataclass(frozen=True)
class IteratedGreedy(Solver):
    """Iterated greedy for flow shops. `iterations` is per worker; without it, time decides."""

    support: ClassVar[Support] = Support(frozenset({Problem.FLOWSHOP}), frozenset(Objective))

    iterations: int | None = None

    def __post_init__(self) -> None:
        require_at_least(self, iterations=1)

    def prepare(self, instance: Instance) -> None:
        prepare_search()

    def solve(self, instance: Instance, context: Context) -> Claim:
        shop, workers = flatten(instance), context.budget.workers
        # A handful of jobs has too few orders to spend the whole time on.
        plenty = _ITERATIONS_PER_ORDER * math.factorial(min(len(instance.jobs), 20))
        iterations = min(self.iterations or plenty, UNLIMITED)
        searches = [Search(shop, context, stream, iterations) for stream in range(workers)]
        with ThreadPoolExecutor(workers) as pool:
            others = [pool.submit(search.run) for search in searches[1:]]
            try:
                searches[0].run()
            except BaseException:
                context.stop()
                raise
            for other in others:
                other.result()
        return context.claim(
            iterations=sum(int(search.counters["iterations"]) for search in searches),
            insertions=sum(int(search.counters["insertions"]) for search in searches),
        )
