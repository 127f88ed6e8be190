"""Making runs on a dask.distributed cluster. Tasks and results travel by value."""

import pickle
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any, Self

from shopproof.compare.entrants.task import Observer, Phase, Progress, Task
from shopproof.compare.judging.results import Outcome, Run
from shopproof.compare.running.machine import available_cores
from shopproof.compare.running.pool import Pool
from shopproof.compare.study.environment import Environment, this_environment
from shopproof.compare.study.shutdown import outlast_shutdown
from shopproof.core import InputError, Status

_CONNECT_SECONDS = 10
# Tasks in flight per worker thread: enough to keep it busy, few enough to spare the scheduler.
_BACKLOG = 4


class Cluster:
    """Used like a Pool. `environments` tells where each task ran, unless its run was lost."""

    def __init__(
        self,
        address: str,
        memory_limit: int | None,
        observer: Observer | None,
        tell: Callable[[str], None],
    ) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("a scheduler needs Dask: install shopproof[cluster]") from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers there ({error})", address) from None
        self._address, self._memory_limit = address, memory_limit
        self._observer, self._tell = observer, tell
        self.environments: dict[Task, Environment] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._client.close()

    def run_all(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, Run]]:
        """Yield the runs as they end. The scheduler hands a lost worker's runs to another."""
        try:
            yield from self._stream(iter(tasks))
        except (CancelledError, OSError):
            raise InputError("the connection to the scheduler is lost", self._address) from None

    def _stream(self, waiting: Iterator[Task]) -> Iterator[tuple[Task, Run]]:
        from distributed import as_completed

        if not self._threads():
            self._tell(f"Waiting for a worker to join {self._address}")
        running: dict[str, Task] = {}
        ending = as_completed(loop=self._client.loop)
        while True:
            room = _BACKLOG * max(1, self._threads()) - len(running)
            for task in islice(waiting, max(0, room)):
                job = pickle.dumps(task), self._memory_limit
                future = self._client.submit(_run_here, *job, pure=False)
                running[future.key] = task
                ending.add(future)
            if not running:
                return
            future = next(ending)
            task = running.pop(future.key)
            yield task, self._result(task, future)

    def _threads(self) -> int:
        if self._client.status != "running":
            raise ConnectionError
        return sum(self._client.nthreads().values())

    def _result(self, task: Task, future: Any) -> Run:
        from distributed import KilledWorker

        try:
            run, self.environments[task] = pickle.loads(future.result())
        except KilledWorker:
            run = _lost(task)
        except ImportError as error:
            raise InputError(f"a worker lacks a package: {error}", self._address) from None
        if self._observer:
            self._observer(Progress(task, Phase.DONE, run.objective, run.lower_bound))
        return run


def _lost(task: Task) -> Run:
    return Run(
        task.instance.name,
        task.solver.name,
        Status.ERROR,
        outcome=Outcome.CRASHED,
        reason="every Dask worker that took this run was lost",
        budget=task.budget,
        engine=task.solver.engine,
    )


class _Host:
    """One Dask worker's solver processes. Its runs never use more threads than it has."""

    def __init__(self, threads: int) -> None:
        self._threads = self._free = min(threads, available_cores())
        self._changed = threading.Condition()
        self._pools: dict[int | None, Pool] = {}

    def run(self, task: Task, memory_limit: int | None) -> Run:
        needed = min(task.budget.workers, self._threads)
        with self._changed:
            self._changed.wait_for(lambda: self._free >= needed)
            self._free -= needed
            if memory_limit not in self._pools:
                self._pools[memory_limit] = Pool(self._threads, memory_limit=memory_limit)
        try:
            return self._pools[memory_limit].run(task)
        finally:
            with self._changed:
                self._free += needed
                self._changed.notify_all()


# By worker address. The solver processes end with the process that holds them.
_hosts: dict[str, _Host] = {}


def _run_here(task: bytes, memory_limit: int | None) -> bytes:
    """Runs on a worker. Dask would search plain arguments for keys, so they come pickled."""
    from distributed import get_worker

    worker = get_worker()
    host = _hosts.setdefault(worker.address, _Host(worker.state.nthreads))
    run = host.run(pickle.loads(task), memory_limit)
    outlast_shutdown(run)
    return pickle.dumps((run, this_environment()))
