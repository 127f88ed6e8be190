"""Having a Dask cluster work on cases. Everything travels by value."""

import contextlib
import pickle
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from shopproof.core import Context, Instance
from shopproof.core.jit import Array
from shopproof.core.workspace import connect
from shopproof.native.prover.cases.attempt import PART_BYTES, SAVING_SECONDS, Attempt
from shopproof.native.prover.cases.method import Method
from shopproof.native.prover.cases.tree import Loan

_TICK_SECONDS = 0.1
_IDLE_SECONDS = 0.02
_COUNTING_SECONDS = 1.0
_FAILURES_PER_THREAD = 5  # in a row
# A worker reports after this share of the attempt's time, so that at its end none is long idle.
_ERRAND_SHARE, _SHORTEST_ERRAND = 0.1, 0.4


class _Result(NamedTuple):
    loan: Loan
    conflicts: int
    found: Array | None


@dataclass(frozen=True)
class _Errand:
    """What a worker does with a case. With `split`, other workers are waiting for one."""

    kind: Any
    instance: Instance
    seed: int
    loan: Loan
    limit: int
    seconds: float
    split: bool

    def __call__(self) -> _Result:
        loan = self.loan._replace(shelf=dict(self.loan.shelf))  # Dask may run it again
        attempt = Attempt.on_loan(_method(self.kind, self.instance), self.seed, loan, self.limit)
        found = attempt.step(0)  # it may load the kernels
        until = time.monotonic() + self.seconds
        while found is None and not attempt.refuted and time.monotonic() < until:
            if sum(map(len, loan.shelf.values())) > PART_BYTES:
                break
            found = attempt.step(0)
        attempt.put_away(self.split and found is None)
        return _Result(loan, attempt.conflicts, found)


@lru_cache(maxsize=2)
def _method(kind: Callable[[Instance], Method], instance: Instance) -> Method:
    return kind(instance)


class Cluster:
    """The scheduler hands a lost worker's case to another. If all is lost, `lost` says why."""

    def __init__(self, address: str, context: Context) -> None:
        self._client, self._context = connect(address), context
        self.lost, self.closed = "", False
        self.threads = self._failures = 0
        self._next_count = 0.0

    def count_threads(self) -> None:
        if time.monotonic() >= self._next_count:
            self._next_count = time.monotonic() + _COUNTING_SECONDS
            with contextlib.suppress(OSError, CancelledError):
                if self._client.status == "running":
                    self.threads = sum(self._client.nthreads().values())
                    return
            self.lost = "the scheduler does not answer"

    def step(self, attempt: Attempt) -> Array | None:
        """Have a worker go on with one case, and wait for it. Returns a schedule, if it met one."""
        loan = attempt.tree.lend()
        result = loan and self._result(self._errand(attempt, loan))
        if result:
            attempt.take_back(result.loan, result.conflicts)
            return result.found
        if loan:
            attempt.tree.put_back(loan.root)
        time.sleep(_IDLE_SECONDS)
        return None

    def close(self) -> None:
        with contextlib.suppress(OSError, CancelledError):
            self._client.close(timeout=2)

    def _errand(self, attempt: Attempt, loan: Loan) -> _Errand:
        method, seed = attempt.setting[:2]
        scarce = attempt.tree.waiting < self.threads
        seconds = _ERRAND_SHARE * attempt.seconds / max(1, self.threads) / (4 if scarce else 1)
        seconds = min(max(_SHORTEST_ERRAND, seconds), SAVING_SECONDS, self._context.remaining())
        return _Errand(type(method), method.instance, seed, loan, attempt.limit, seconds, scarce)

    def _result(self, errand: _Errand) -> _Result | None:
        """None if it was not carried out."""
        try:
            # As bytes, which Dask does not search for tasks.
            future = self._client.submit(_run, pickle.dumps(errand), pure=False)
            while not (self.lost or self.closed):
                with contextlib.suppress(TimeoutError):
                    result = pickle.loads(future.result(_TICK_SECONDS))
                    self._failures = 0
                    return result
        except Exception as error:  # whatever a worker raises, the others can go on
            self._failures += 1
            if self._failures > _FAILURES_PER_THREAD * (1 + self.threads):
                self.lost = self.lost or f"its workers keep failing with {error!r:.200}"
            time.sleep(_COUNTING_SECONDS)
        return None


def _run(errand: bytes) -> bytes:
    return pickle.dumps(pickle.loads(errand)())
