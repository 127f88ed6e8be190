"""A whole audit: the cases, the tally, and a shrunk failure of each kind."""

import statistics
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from shopproof.compare.audit.cases import LARGER, make_case
from shopproof.compare.audit.examiner import Exam, Examiner
from shopproof.compare.audit.results import Audit, Failure
from shopproof.compare.audit.shrink import shrink, size
from shopproof.compare.judging.results import Outcome
from shopproof.core import InputError, Instance, Support

_SMALL_ENOUGH = 8
_ENOUGH_FAILING_CASES = 25
_SHRINKING_SECONDS = 20.0
_STARTING_POINTS = 3


class Campaign:
    """`report()` can be called at any time, also after Ctrl-C has ended `run`."""

    def __init__(self, examiner: Examiner, support: Support, tell: Callable[[str], None]) -> None:
        self._examiner, self._support, self._tell = examiner, support, tell
        self._started = time.perf_counter()
        self._kinds: Counter[str] = Counter()
        self._optima: Counter[str] = Counter()
        self._counts: Counter[str] = Counter()
        self._gaps: list[float] = []
        self._failing: dict[str, list[Exam]] = defaultdict(list)
        self._smallest: dict[str, Exam] = {}

    def run(self, cases: int) -> None:
        examiner = self._examiner
        threads = ThreadPoolExecutor(examiner.pool.side_by_side(examiner.budget))
        try:
            for index, (kind, exams) in enumerate(threads.map(self._examine, range(cases)), 1):
                self.record(kind, exams)
                self._tell(f"{index} of {cases} cases, {self._counts['failing']} failing")
                if self._seen_enough():
                    break
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
        if not self._kinds:
            raise InputError(f"{examiner.solver.name} refused every case: {exams[0].run.reason}")
        threads.shutdown()
        for fault in self._failing:
            self._tell(f"shrinking: {fault}")
            self._shrink(fault)

    def record(self, kind: str, exams: list[Exam]) -> None:
        first = exams[0]
        if first.run.outcome is Outcome.SKIPPED:
            self._counts["skipped"] += 1
            return
        self._kinds[kind] += 1
        self._counts["overruns"] += any(each.run.outcome is Outcome.OVERRAN for each in exams)
        failing = {fault: exam for exam in reversed(exams) for fault in exam.faults()}
        self._counts["failing"] += bool(failing)
        for fault, exam in failing.items():
            self._failing[fault].append(exam)
            self._keep_if_smallest(fault, exam)
        if kind != LARGER:
            self._optima[first.truth.method or "nothing"] += 1
        if first.truth.method and first.truth.best:
            self._counts["solvable"] += 1
            if (value := first.run.objective) is not None:
                self._gaps.append((value - first.truth.best.value) / max(value, 1))

    def report(self) -> Audit:
        counts, gaps = self._counts, self._gaps
        return Audit(
            self._examiner.solver.name,
            tuple(map(self._failure, self._smallest)),
            cases=self._kinds.total(),
            skipped=counts["skipped"],
            overruns=counts["overruns"],
            solvable=counts["solvable"],
            optimal=gaps.count(0),
            unsolved=counts["solvable"] - len(gaps),
            mean_gap=statistics.fmean(gaps) if gaps else None,
            max_gap=max(gaps, default=None),
            seconds=round(time.perf_counter() - self._started, 3),
            kinds=dict(self._kinds),
            optima=dict(self._optima),
            support=self._support,
        )

    def _examine(self, index: int) -> tuple[str, list[Exam]]:
        kind, instance = make_case(self._examiner.budget.seed, index, self._support)
        if kind == LARGER:
            return kind, self._examiner.against_variants(instance, self._support)
        return kind, [self._examiner.against_optimum(instance)]

    def _seen_enough(self) -> bool:
        """More failing cases would only cost time, and a hang costs seconds each."""
        if Outcome.OVERRAN in self._failing:
            return True
        sizes = [exam.instance.operation_count for exam in self._smallest.values()]
        return self._counts["failing"] >= _ENOUGH_FAILING_CASES and max(sizes) <= _SMALL_ENOUGH

    def _shrink(self, fault: str) -> None:
        def fails(candidate: Instance) -> bool:
            exam = self._examiner.against_optimum(candidate)
            if fault in exam.faults():
                self._keep_if_smallest(fault, exam)
            return fault in exam.faults()

        deadline = time.monotonic() + _SHRINKING_SECONDS
        starts = sorted((exam.instance for exam in self._failing[fault]), key=size)
        for instance in starts[:_STARTING_POINTS]:
            shrink(instance, self._support, fails, deadline - time.monotonic())
            if self._smallest[fault].instance.operation_count <= _SMALL_ENOUGH:
                break
        exam = self._smallest[fault]
        truth = self._examiner.oracle.truth(exam.instance)
        if truth.method:
            self._smallest[fault] = exam._replace(truth=truth)

    def _keep_if_smallest(self, fault: str, exam: Exam) -> None:
        if size(exam.instance) <= size(self._smallest.get(fault, exam).instance):
            self._smallest[fault] = exam

    def _failure(self, fault: str) -> Failure:
        exam = self._smallest[fault]
        best, cases = exam.truth.best, len(self._failing[fault])
        witness = best.schedule if best else None
        message = exam.faults()[fault]
        return Failure(
            fault, message, cases, exam.instance, exam.run, witness, exam.truth.certificate
        )
