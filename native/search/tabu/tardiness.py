"""Job-shop weighted tardiness: dispatching, then annealing, behind the face of `TabuEngine`."""

import threading
from collections.abc import Iterator
from functools import cache
from itertools import count

import numpy as np

from shopproof.core import Instance
from shopproof.core.jit import Array, precompile
from shopproof.native.kernels.rng import new_rng
from shopproof.native.kernels.shop import NEVER, flatten
from shopproof.native.search.dispatch.rules import tardiness_schedules
from shopproof.native.search.tabu import engine as makespan
from shopproof.native.search.tabu.annealing import UNREACHED, anneal, new_annealing
from shopproof.native.search.tabu.graph import load, new_graph
from shopproof.native.search.tabu.stepping import DISPATCH_WORK, STEP_WORK, Engine, Worker

# Temperatures are in units of a mean weight times a mean duration.
_HOT, _COLD = 4.0, 0.6
_ROUND_GROWTH = 1.3


class TardinessEngine(Engine):
    def __init__(self, instance: Instance, seed: int, workers: int = 1) -> None:
        self.shop = flatten(instance)
        self._best: tuple[int, Array] | None = None
        self._lock = threading.Lock()
        annealers = [_Annealer(self, instance, seed, index) for index in range(workers)]
        self.workers, self._jobs = annealers, annealers[0].annealing
        if not len(self.shop.job):
            self.offer(self.shop.duration)

    @property
    def best(self) -> tuple[int, Array] | None:
        return self._best

    def offer(self, starts: Array) -> None:
        ends = self.shop.release.copy()
        np.maximum.at(ends, self.shop.job, starts + self.shop.duration)
        value = int(self._jobs.weight @ np.maximum(ends - self._jobs.due, 0))
        with self._lock:
            if (ends <= self.shop.deadline).all() and (self._best is None or value < self._best[0]):
                kept = np.array(starts, np.int64)
                kept.flags.writeable = False
                self._best = value, kept


class _Annealer(Worker):
    def __init__(self, engine: TardinessEngine, instance: Instance, seed: int, index: int) -> None:
        super().__init__(engine, len(engine.shop.job))
        self.shop, self.seed = engine.shop, seed + index
        self.graph = new_graph(self.shop)
        self.annealing = new_annealing(instance, self.shop, self.graph, new_rng(seed, index))
        self.state = self.annealing.state[0]

    def search(self) -> Iterator[int]:
        """Ever longer rounds of cooling. Every other one starts from the best schedule."""
        weight = max(1.0, float(self.annealing.weight.mean()))
        duration = float(self.shop.duration.mean())
        yield from self._construct()
        yield from self._meet_deadlines()
        length = 10.0 * len(self.shop.job)
        for number in count():
            best = self.engine.best
            if best is not None and number % 2 == 0:
                load(self.graph, best[1])
            self.state["penalty"] = weight * 4 ** (number % 3)
            self.state["temperature"] = _HOT * weight * duration
            self.state["cooling"] = (_COLD / _HOT) ** (1 / length)
            yield from self._cool(int(length))
            length *= _ROUND_GROWTH

    def _construct(self) -> Iterator[int]:
        for starts in tardiness_schedules(self.shop, self.annealing.due, self.annealing.weight):
            self.engine.offer(starts)
            yield DISPATCH_WORK * len(starts)

    def _meet_deadlines(self) -> Iterator[int]:
        """If no rule has met the deadlines, the search for the makespan is the best at it."""
        if self.engine.best is not None:
            return
        helper = makespan.TabuEngine(self.shop, self.seed)
        helper.workers[0].iteration_limit = self.iteration_limit
        while self.engine.best is None:
            helper.step(lower_bound=NEVER)
            self.iterations = helper.workers[0].iterations
            if helper.best is not None:
                self.engine.offer(helper.best[1])
            yield STEP_WORK

    def _cool(self, iterations: int) -> Iterator[int]:
        work = len(self.shop.job) + len(self.shop.release) + 100
        while iterations:
            asked = min(iterations, self.affordable(work))
            self._anneal(asked)
            self.iterations += asked
            iterations -= asked
            yield asked * work

    def _anneal(self, iterations: int) -> None:
        best = self.engine.best
        self.state["best"] = to_beat = UNREACHED if best is None else best[0]
        anneal(self.graph, self.annealing, iterations)
        if self.state["best"] < to_beat:
            self.engine.offer(self.annealing.best_finish - self.shop.duration)


@cache
def prepare() -> None:
    """Compile the kernels, or load them from disk."""
    makespan.prepare()
    instance = Instance.from_routes([[(0, 1)]])
    shop = flatten(instance)
    graph = new_graph(shop)
    precompile(anneal, graph, new_annealing(instance, shop, graph, new_rng(0)), 0)
