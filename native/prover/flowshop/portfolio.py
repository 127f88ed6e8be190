"""Ever wider proving sweeps, with iterated greedy and dives to supply the schedules.

One thread proves, so that checking a proof takes no longer than finding it. The other workers run
iterated greedy; a single worker takes turns.
"""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np

from shopproof.core import Budget, Claim, Context, Instance, Schedule
from shopproof.core.certificate import Proof, write_certificate
from shopproof.native.kernels.permutation import UNLIMITED, flatten, order_of, report_order
from shopproof.native.prover.flowshop.sweep import Sweep
from shopproof.native.search.iterated_greedy.search import Search, bounds_meet, prepare_search

_FIRST_WIDTH = 64
_MAX_WIDTH = 1 << 22
_MAX_DIVE_STATES = 20_000_000
_GROWTH = 4.0
_LEAST_GROWTH = 1.3  # a sweep that is not this much wider gains next to nothing
_HEAD_START = 0.02  # seconds before threads are worth starting
_MAX_INTERIM_BYTES = 4_000_000


def prepare(instance: Instance) -> None:
    _compile()


def solve(instance: Instance, context: Context) -> Claim:
    with ThreadPoolExecutor(context.budget.workers) as pool:
        portfolio = _Portfolio(instance, context, pool)
        try:
            portfolio.run()
        finally:
            context.stop()
    return portfolio.claim()


@cache
def _compile() -> None:
    """Every instance uses the same kernels, and a sweep over two jobs calls them all."""
    prepare_search()
    shop = flatten(Instance.from_routes([[(0, 1)], [(0, 1)]]))
    for _ in Sweep(shop, Context(Budget()), width=2, diving=False).run():
        pass


class _Portfolio:
    def __init__(self, instance: Instance, context: Context, pool: ThreadPoolExecutor) -> None:
        self._instance, self._context, self._pool = instance, context, pool
        self._shop = shop = flatten(instance)
        # Certificates number the jobs by deadline and release.
        self._ranked = np.lexsort((shop.release, shop.deadline))
        per_job = ("duration", "release", "deadline", "due", "weight")
        self._ranked_shop = shop._replace(**{f: getattr(shop, f)[self._ranked] for f in per_job})
        self._helpers: list[Future[None]] = []
        self._bound = -1
        self._blocks: list[bytes] = []
        self._dive_width = _FIRST_WIDTH
        self._dive_credit = 0.0
        self._stats = {"sweeps": 0, "dives": 0, "states": 0, "proof_states": 0}
        self._seconds = {"proof_seconds": 0.0, "logging_seconds": 0.0}

    def run(self) -> None:
        context = self._context
        self._prove(width=0, seconds=np.inf)
        if self._bound == UNLIMITED:
            return
        search = Search(self._shop, context)
        search.run(seconds=_HEAD_START, iterations=len(self._instance.jobs))
        width = _FIRST_WIDTH
        while width and not self._done():
            started = context.elapsed()
            finished = self._prove(width, self._proving_time_left())
            seconds = context.elapsed() - started
            if not self._done():
                self._improve(search, seconds)
            width = self._next_width(width, seconds) if finished else 0
        if not self._done():
            self._start_helpers()
            self._share_best(search)
            search.run()

    def claim(self) -> Claim:
        for helper in self._helpers:
            helper.result()
        context, infeasible = self._context, self._bound == UNLIMITED
        claim = context.claim(exhausted=infeasible, **self._stats, **self._seconds)
        return replace(claim, certificate=self._certificate(context.schedule))

    def _done(self) -> bool:
        return self._bound == UNLIMITED or bounds_meet(self._context) or self._context.expired()

    def _proving_time_left(self) -> float:
        budget, left = self._context.budget, self._context.remaining()
        if budget.workers > 1:
            return left
        return min(left, 0.7 * budget.time_limit - self._seconds["proof_seconds"])

    def _next_width(self, width: int, seconds: float) -> int:
        """The width of the widest sweep that should still end in time, or 0."""
        growth = min(_GROWTH, 0.75 * self._proving_time_left() / seconds, _MAX_WIDTH / width)
        return int(width * growth) if growth >= _LEAST_GROWTH else 0

    def _prove(self, width: int, seconds: float) -> bool:
        """Run a proving sweep and keep its proof if it is the best. False if it was given up."""
        context, started = self._context, self._context.elapsed()
        sweep = Sweep(self._ranked_shop, context, width, diving=False)
        finished = self._drive(sweep, seconds)
        self._stats["sweeps"] += 1
        self._seconds["proof_seconds"] += context.elapsed() - started
        self._seconds["logging_seconds"] += sweep.logging_seconds
        if finished and sweep.target > self._bound:
            self._bound, self._blocks = sweep.target, sweep.blocks
            self._stats["proof_states"] = sweep.states
            if self._bound < UNLIMITED:
                context.report_bound(self._bound)
            small = sum(map(len, self._blocks)) <= _MAX_INTERIM_BYTES
            if small and (certificate := self._certificate(None)):
                context.report_certificate(certificate)
        return finished

    def _improve(self, search: Search, proving_seconds: float) -> None:
        """Spend a part of the last sweep's time on better schedules."""
        context = self._context
        if not self._shop.minimises_tardiness:
            self._dive_credit += 0.25 * proving_seconds
            self._dive()
        if context.budget.workers == 1:
            search.run(seconds=0.25 * proving_seconds)

    def _dive(self) -> None:
        """Look for an order that meets the proved bound. Makespan bounds are often tight."""
        context, widest = self._context, _MAX_DIVE_STATES // len(self._instance.jobs)
        while self._dive_credit > 0 and self._dive_width <= widest and not self._done():
            started = context.elapsed()
            sweep = Sweep(
                self._ranked_shop, context, self._dive_width, diving=True, target=self._bound + 1
            )
            self._drive(sweep, 0.2 * context.remaining())
            self._stats["dives"] += 1
            self._dive_width *= 2
            self._dive_credit -= context.elapsed() - started

    def _drive(self, sweep: Sweep, seconds: float) -> bool:
        """Run the sweep until it ends or can gain nothing. False if time or memory ran out."""
        context, until = self._context, self._context.elapsed() + seconds
        try:
            for _ in sweep.run():
                if context.elapsed() > _HEAD_START:
                    self._start_helpers()
                # The first sweep gives the instant certificate, however late it is.
                if self._stats["sweeps"] and (context.elapsed() > until or self._done()):
                    return False
                if sweep.target <= self._bound:
                    break
            return True
        except MemoryError:
            return False
        finally:
            self._stats["states"] += sweep.states
            if sweep.order is not None:
                report_order(self._shop, self._ranked[sweep.order], context)

    def _start_helpers(self) -> None:
        for stream in range(1 + len(self._helpers), self._context.budget.workers):
            self._helpers.append(self._pool.submit(self._help, stream))

    def _help(self, stream: int) -> None:
        Search(self._shop, self._context, stream).run()

    def _share_best(self, search: Search) -> None:
        if self._context.schedule is not None:
            search.adopt(order_of(self._shop, self._context.schedule))

    def _certificate(self, schedule: Schedule | None) -> bytes | None:
        if not self._blocks:
            return None
        bound = None if self._bound == UNLIMITED else self._bound
        return write_certificate(self._instance, schedule, bound, Proof.PREFIXES, self._blocks)
