"""Watching one run from outside: its reports, its clock and its memory."""

import contextlib
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import replace
from typing import Any, TypeVar

from shopproof.checker import CertificateCheck, check_certificate
from shopproof.checker.certificate import prepare_checker
from shopproof.compare.entrants.task import Observer, Phase, Progress, Task
from shopproof.compare.judging.ledger import Ledger
from shopproof.compare.judging.results import Outcome, Run
from shopproof.compare.running.process import WorkerProcess

Result = TypeVar("Result")

_TICK_SECONDS = 0.05
_MEMORY_TICK_SECONDS = 0.2
_PREPARATION_SECONDS = 900.0


def grace(time_limit: float) -> float:
    """How long past its limit a run may go on. With the kill, it stays within 2 s or 10%."""
    return max(2.0, 0.1 * time_limit) - 0.3


class Supervisor:
    def __init__(
        self,
        task: Task,
        worker: WorkerProcess,
        memory_limit: int,
        interrupted: threading.Event,
        observer: Observer | None,
    ) -> None:
        self._task, self._worker, self._observer = task, worker, observer
        self._memory_limit, self._interrupted = memory_limit, interrupted
        self._ledger = Ledger(task)
        self._about: dict[str, Any] = {"engine": task.solver.engine}
        self._started: float | None = None
        self._stop_sent = False
        self._deadline = time.monotonic() + _PREPARATION_SECONDS
        self._next_memory_look = time.monotonic() + _MEMORY_TICK_SECONDS
        self._peak_memory = 0

    def run(self) -> Run:
        task = self._task
        self._tell(Phase.PREPARING)
        certifying = task.solver.engine == "prover"
        compiling = in_background(prepare_checker, task.instance) if certifying else None
        seconds, outcome, reason = self._watch()
        if compiling:
            self._wait(compiling)
        verify_seconds = self._verify(seconds)
        measured = {"verify_seconds": verify_seconds, "peak_memory": self._peak_memory}
        if self._interrupted.is_set():
            outcome, reason = Outcome.INTERRUPTED, "interrupted"
        run = self._ledger.close(seconds, outcome, reason, **self._about, **measured)
        if self._observer:
            self._observer(Progress(task, Phase.DONE, run.objective, run.lower_bound))
        return run

    def _watch(self) -> tuple[float, Outcome, str | None]:
        task, worker = self._task, self._worker
        worker.clear_log()
        self._send("task", replace(task, instance=task.instance.anonymous(), stop_at=None))
        while True:
            try:
                message = worker.channel.receive(_TICK_SECONDS)
                if message is None and not worker.alive():
                    message = worker.channel.receive(0)
                    if message is None:
                        raise EOFError
            except EOFError:
                return self._elapsed(), Outcome.CRASHED, f"the solver {worker.last_words()}"
            if message and (ending := self._handle(*message)):
                return ending
            self._ledger.catch_up(self._elapsed())
            self._stop_if_reached()
            if breach := self._breach():
                seconds = self._elapsed()
                worker.kill()
                return self._drain() or (seconds, *breach)

    def _handle(
        self, kind: str, seconds: float, *content: Any
    ) -> tuple[float, Outcome, str | None] | None:
        if kind == "end":
            outcome, result, self._about, memory = content
            self._peak_memory = max(self._peak_memory, memory)
            if outcome is not Outcome.FINISHED:
                return seconds, outcome, result
            self._ledger.add_claim(seconds, result)
            return seconds, outcome, None
        if kind == "started":
            limit = self._task.budget.time_limit
            self._started = time.monotonic()
            self._deadline = self._started + limit + grace(limit) + self._task.allowance
        elif kind == "schedule":
            self._ledger.add_schedule(seconds, *content)
        elif kind == "bound":
            self._ledger.add_bound(seconds, *content)
        else:
            (self._ledger.certificate,) = content
        self._tell(Phase.SEARCHING)
        return None

    def _drain(self) -> tuple[float, Outcome, str | None] | None:
        """Read what the worker had sent before it was killed, perhaps even its answer."""
        with contextlib.suppress(EOFError):
            while message := self._worker.channel.receive(0):
                if ending := self._handle(*message):
                    return ending
        return None

    def _stop_if_reached(self) -> None:
        target, objective = self._task.stop_at, self._ledger.objective
        if not (self._stop_sent or target is None or objective is None) and objective <= target:
            self._stop_sent = True
            self._send("stop")

    def _breach(self) -> tuple[Outcome, str] | None:
        now = time.monotonic()
        if now > self._deadline:
            if self._started is None:
                return Outcome.OVERRAN, f"not ready to start after {_PREPARATION_SECONDS:g} s"
            limit = self._task.budget.time_limit
            return (
                Outcome.OVERRAN,
                f"killed after {self._elapsed():.1f} s; the limit is {limit:g} s",
            )
        if now > self._next_memory_look:
            self._next_memory_look = now + _MEMORY_TICK_SECONDS
            self._worker.clear_log(only_if_large=True)
            self._peak_memory = max(self._peak_memory, self._worker.memory())
            if self._peak_memory > self._memory_limit:
                limit_in_mb = self._memory_limit // 2**20
                return Outcome.OUT_OF_MEMORY, f"killed for using more than {limit_in_mb} MB"
        return None

    def _verify(self, seconds: float) -> float:
        certificate = self._ledger.certificate
        if certificate is None or self._interrupted.is_set():
            return 0.0
        self._tell(Phase.VERIFYING)
        self._ledger.catch_up()
        started = time.perf_counter()
        checking = in_background(check_certificate, self._task.instance, certificate)
        if self._wait(checking):
            error = checking.exception()
            failed = CertificateCheck(valid=False, reason=f"the checker failed with {error!r}")
            self._ledger.add_proof(seconds, failed if error else checking.result())
        return round(time.perf_counter() - started, 6)

    def _wait(self, future: Future[Any]) -> bool:
        while not (future.done() or self._interrupted.is_set()):
            wait([future], _TICK_SECONDS)
        return future.done()

    def _send(self, *message: Any) -> None:
        with contextlib.suppress(ConnectionError):  # the next receive tells how the worker died
            self._worker.channel.send(*message)

    def _elapsed(self) -> float:
        return 0.0 if self._started is None else time.monotonic() - self._started

    def _tell(self, phase: Phase) -> None:
        if self._observer:
            self._observer(Progress(self._task, phase, self._ledger.objective, self._ledger.bound))


def in_background(function: Callable[..., Result], *arguments: Any) -> Future[Result]:
    """Unlike an executor's threads, this one does not hold up the exit after Ctrl-C."""
    future: Future[Result] = Future()

    def call() -> None:
        try:
            future.set_result(function(*arguments))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=call, daemon=True).start()
    return future
