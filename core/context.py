"""A running solver's link to the outside: its clock, and where it reports progress."""

import threading
import time
from pathlib import Path
from typing import Any, Protocol

from shopproof.core.budget import Budget
from shopproof.core.claim import Claim, Status
from shopproof.core.schedule import Schedule
from shopproof.core.workspace import Workspace


class Listener(Protocol):
    """Hears of each improvement, so that a run that dies still leaves what it had found."""

    def on_schedule(self, schedule: Schedule, objective: int) -> None: ...

    def on_bound(self, lower_bound: int) -> None: ...

    def on_certificate(self, certificate: Any) -> None: ...


class Context:
    """Keeps one run's clock, best schedule and best bound. Threads may share it."""

    def __init__(
        self,
        budget: Budget,
        warm_start: Schedule | None = None,
        listener: Listener | None = None,
    ) -> None:
        self.budget = budget
        self.warm_start = warm_start  # already checked, when given
        self.workspace: Workspace | None = None  # only the prover gets one
        self.schedule: Schedule | None = None
        self.objective: int | None = None
        self.lower_bound: int | None = None
        self._listener = listener
        self._lock = threading.Lock()
        self._stopped = False
        self._started = time.perf_counter()

    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    def remaining(self) -> float:
        return 0.0 if self._stopped else max(0.0, self.budget.time_limit - self.elapsed())

    def expired(self) -> bool:
        return self.remaining() <= 0

    def stop(self) -> None:
        """End the run early: from now on no time remains."""
        self._stopped = True

    def improves(self, objective: int) -> bool:
        return self.objective is None or objective < self.objective

    def report_schedule(self, schedule: Schedule, objective: int) -> None:
        """Offer a schedule that meets every constraint; it is kept if it is the best so far."""
        with self._lock:
            if self.improves(objective):
                self.schedule, self.objective = schedule, int(objective)
                if self._listener:
                    self._listener.on_schedule(schedule, int(objective))

    def report_bound(self, lower_bound: int) -> None:
        """Offer a lower bound that the solver has established."""
        with self._lock:
            if self.lower_bound is None or lower_bound > self.lower_bound:
                self.lower_bound = int(lower_bound)
                if self._listener:
                    self._listener.on_bound(int(lower_bound))

    def report_certificate(self, certificate: bytes | Path) -> None:
        """Hand over a certificate, or the workspace's file, for use if the claim has none."""
        with self._lock:
            if self._listener:
                self._listener.on_certificate(certificate)

    def claim(self, *, exhausted: bool = False, **stats: Any) -> Claim:
        """The claim for all that was reported, with the solver's counters as `stats`.

        `exhausted` says that a complete search ended, so nothing better than the best schedule
        exists, and without a schedule none does.
        """
        if self.objective is None:
            if exhausted:
                return Claim(Status.INFEASIBLE, stats=stats)
            return Claim(Status.UNKNOWN, lower_bound=self.lower_bound, stats=stats)
        bound = self.objective if exhausted else self.lower_bound
        status = Status.OPTIMAL if bound == self.objective else Status.FEASIBLE
        return Claim(status, self.schedule, self.objective, bound, stats)
