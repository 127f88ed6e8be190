"""Local search and proof search side by side, until their bounds meet or time is up."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property

from shopproof.core import Claim, Context, Instance
from shopproof.native.kernels.shop import NEVER, flatten
from shopproof.native.prover.jobshop.deadlines import narrow
from shopproof.native.prover.jobshop.instant import instant_proof
from shopproof.native.prover.jobshop.ladder import Ladder
from shopproof.native.prover.jobshop.proved import Proved, proved_by
from shopproof.native.prover.jobshop.shares import Activity, Outlook, Timetable, shares_of
from shopproof.native.prover.learning import refutation as learning
from shopproof.native.prover.learning.formulation import Formulation, loosest_limit
from shopproof.native.prover.learning.refutation import Refutation
from shopproof.native.search.tabu.objectives import new_engine, offered, prepare_engine, schedule_of
from shopproof.native.search.tabu.stepping import Engine

# Until the ladder shows a trend, only instances this small are expected to close by search.
_SMALL_OPERATIONS = 300
# Local search counts as idle this long after its last success: a share of the time, plus seconds.
_PATIENCE, _PATIENCE_PER_OPERATION = 0.3, 1e-4
# Reporting is slow on large instances, so the search gets this many times as long in between.
_SEARCH_PER_REPORT = 20
# From this many seconds on, each new proof is handed over at once, in case the run is cut off.
_INTERIM_AFTER = 2.0


def prepare(instance: Instance) -> None:
    prepare_engine(instance)
    learning.prepare()


def solve(instance: Instance, context: Context) -> Claim:
    shop = flatten(instance)
    return Portfolio(Formulation(instance, shop), instant_proof(instance, shop), context).claim()


class Portfolio:
    """It serves flexible shops too, through their formulation and their first proof."""

    def __init__(self, formulation: Formulation, proved: Proved, context: Context) -> None:
        self.formulation, self.proved, self.context = formulation, proved, context
        self.instance, self.shop = formulation.instance, formulation.shop
        self.workers, self.seed = context.budget.workers, context.budget.seed
        self.loosest = loosest_limit(self.instance)
        self.can_search = len(self.shop.job) > 0 and formulation.fits
        self.closing: Refutation | None = None
        self.ladder: Ladder | None = None
        self.gave_up_closing = self.abandoned = False
        self.improved_at = self.next_report = 0.0
        self.lock = threading.RLock()

    def claim(self) -> Claim:
        if self.proved.bound is not None:
            self._run()
        certificate = self.proved.certificate(self.instance, self.context.schedule)
        claim = self.context.claim(exhausted=self.proved.bound is None, **self.stats())
        return replace(claim, certificate=certificate)

    def _run(self) -> None:
        self.context.report_bound(self.proved.bound or 0)
        self.context.report_certificate(self.proved.certificate(self.instance, None))
        if self.context.warm_start is not None:
            self.engine.offer(offered(self.instance, self.context.warm_start))
        self.engine.step(0, self.proved.bound or 0)
        if not self._done():
            self._run_workers()
        self._report_schedule()
        if self.proved.bound is None and self.closing is not None and self.closing.refuted:
            narrowed = narrow(self.closing, self._refute_deadlines, self.context)
            self.proved = proved_by(narrowed, self.instance, self.workers)

    def stats(self) -> dict[str, int | str]:
        searches = (self.closing, self.ladder, self.ladder and self.ladder.rung)
        conflicts = sum(search.conflicts for search in searches if search)
        return {"proof": str(self.proved.kind), "conflicts": conflicts}

    @cached_property
    def engine(self) -> Engine:
        return new_engine(self.instance, self.shop, self.seed, self.workers)

    def _run_workers(self) -> None:
        """The first worker is the calling thread, which sees Ctrl-C and does the reporting."""
        with ThreadPoolExecutor(self.workers) as threads:
            others = [threads.submit(self._work, index) for index in range(1, self.workers)]
            self._work(0)
            for other in others:
                other.result()

    def _work(self, worker: int) -> None:
        timetable, context = Timetable(), self.context
        actions = {
            Activity.IMPROVE: self._improve,
            Activity.CLOSE: self._close,
            Activity.CLIMB: self._climb,
        }
        try:
            while not self._done():
                shares, began = self._shares(worker), context.elapsed()
                activity = timetable.choose(shares)
                actions[activity](worker)
                timetable.charge(activity, context.elapsed() - began, shares)
                if worker == 0 and began >= self.next_report:
                    self._report_schedule()
        finally:
            self.abandoned = True

    def _done(self) -> bool:
        best, bound = self.engine.best, self.proved.bound
        met = bound is None or (best is not None and best[0] <= bound)
        return met or self.abandoned or self.context.expired()

    def _shares(self, worker: int) -> dict[Activity, float]:
        if not self.can_search:
            return {Activity.IMPROVE: 1.0}
        patience = _PATIENCE * self.improved_at + _PATIENCE_PER_OPERATION * len(self.shop.job)
        improving = self.context.elapsed() < self.improved_at + patience
        stuck = self.ladder is not None and self.ladder.stuck
        return shares_of(worker, self.workers, self._outlook(), improving, stuck)

    def _outlook(self) -> Outlook:
        best = self.engine.best
        if self.gave_up_closing:
            return Outlook.HOPELESS
        if best is None:
            return Outlook.POSSIBLE  # the deadlines may be impossible
        estimate = self.ladder.estimate(best[0]) if self.ladder else None
        if estimate is None:
            small = len(self.shop.job) <= _SMALL_OPERATIONS
            return Outlook.UNKNOWN if small else Outlook.HOPELESS
        affordable = self.workers * self.context.budget.time_limit
        if max(estimate, self.context.elapsed()) < affordable / 20:
            return Outlook.EASY
        return Outlook.POSSIBLE if estimate < affordable else Outlook.HOPELESS

    def _ceiling(self) -> int:
        """The highest limit that is still open."""
        best = self.engine.best
        return self.loosest if best is None else min(best[0] - 1, self.loosest)

    def _improve(self, worker: int) -> None:
        before = self.engine.best
        self.engine.step(worker, self.proved.bound or 0)
        if self.engine.best is not before:
            self.improved_at = self.context.elapsed()

    def _close(self, worker: int) -> None:
        with self.lock:
            ceiling = self._ceiling()
            if self.gave_up_closing or self._done():
                return
            if self.closing is None:
                self.closing = self._refute(ceiling, self.workers)
            closing, best = self.closing, self.engine.best
            closing.lower_limit(ceiling)
            if not closing.can_finish(self.context.remaining(), self.workers):
                self.gave_up_closing, self.closing = True, None
                return
        guided = best is not None and worker % 2 == 1
        starts = closing.step(worker, best[1] if best and guided else None)
        if starts is not None:
            self.engine.offer(starts)
        if closing.refuted:
            self._accept(proved_by(closing, self.instance, self.workers))

    def _climb(self, worker: int) -> None:
        bound, ceiling = self.proved.bound, self._ceiling()
        if bound is None or ceiling < bound:
            return
        if self.ladder is None:
            self.ladder = Ladder(self._refute, bound, len(self.formulation.model.length))
        share = self._shares(worker).get(Activity.CLIMB, 0.0)
        result = self.ladder.step(ceiling, share * self.context.remaining())
        if isinstance(result, Refutation):
            proved = proved_by(result, self.instance, 1)
            self._accept(proved)
            if self.context.elapsed() > _INTERIM_AFTER and not self._done():
                self.context.report_certificate(proved.certificate(self.instance, None))
        elif result is not None:
            self.engine.offer(result)

    def _refute(self, limit: int, workers: int = 1) -> Refutation:
        return Refutation(self.formulation, limit, workers, self.seed)

    def _refute_deadlines(self, jobs: list[int]) -> Refutation:
        return Refutation(self.formulation, self.loosest, 1, self.seed, jobs)

    def _accept(self, proved: Proved) -> None:
        with self.lock:
            old, new = (NEVER if p.bound is None else p.bound for p in (self.proved, proved))
            if new > old:
                self.proved = proved
                if proved.bound is not None:
                    self.context.report_bound(proved.bound)

    def _report_schedule(self) -> None:
        best, context = self.engine.best, self.context
        if best is not None and context.improves(best[0]):
            began = context.elapsed()
            context.report_schedule(schedule_of(self.instance, best[1]), best[0])
            self.next_report = began + (1 + _SEARCH_PER_REPORT) * (context.elapsed() - began)
