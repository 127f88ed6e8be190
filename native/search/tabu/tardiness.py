"""Weighted sums of delays: dispatching, then annealing, behind the face of `TabuEngine`."""

import threading
from collections.abc import Iterator
from itertools import count

import numpy as np

from shopproof.core import Instance
from shopproof.core.jit import Array
from shopproof.native.kernels.rng import new_rng
from shopproof.native.kernels.shop import NEVER
from shopproof.native.search.dispatch.rules import tardiness_urgencies
from shopproof.native.search.tabu import engine as makespan
from shopproof.native.search.tabu.annealing import UNREACHED, new_annealing
from shopproof.native.search.tabu.space import Space
from shopproof.native.search.tabu.stepping import DISPATCH_WORK, STEP_WORK, Engine, Worker

_ROUND_GROWTH = 1.3


class TardinessEngine(Engine):
    def __init__(self, instance: Instance, space: Space, seed: int, workers: int = 1) -> None:
        self.space, self.shop = space, space.shop
        dues = (instance.objective.due(job) if job.weight else None for job in instance.jobs)
        self.due = np.array([NEVER if due is None else due for due in dues], np.int64)
        self.weight = np.array([job.weight for job in instance.jobs], np.int64)
        self._best: tuple[int, Array] | None = None
        self._lock = threading.Lock()
        self.workers = [_Annealer(self, seed, index) for index in range(workers)]
        if not space.count:
            self.offer(space.blank)

    @property
    def best(self) -> tuple[int, Array] | None:
        return self._best

    def offer(self, schedule: Array) -> None:
        ends = self.shop.release.copy()
        np.maximum.at(ends, self.shop.job, self.space.ends(schedule))
        value = int(self.weight @ np.maximum(ends - self.due, 0))
        with self._lock:
            if (ends <= self.shop.deadline).all() and (self._best is None or value < self._best[0]):
                kept = np.array(schedule, np.int64)
                kept.flags.writeable = False
                self._best = value, kept


class _Annealer(Worker):
    def __init__(self, engine: TardinessEngine, seed: int, index: int) -> None:
        super().__init__(engine, len(engine.shop.job))
        self.space, self.shop, self.seed = engine.space, engine.shop, seed + index
        rng = new_rng(seed, index)
        self.board = self.space.new_board(rng)
        self.annealing = new_annealing(self.shop, engine.due, engine.weight, self.board.graph, rng)
        self.state = self.annealing.state[0]

    def search(self) -> Iterator[int]:
        """Ever longer rounds of cooling. Every other one starts from the best schedule."""
        weight = max(1.0, float(self.annealing.weight.mean()))
        duration = float(self.shop.duration.mean())
        yield from self._construct()
        yield from self._meet_deadlines()
        hot, cold = self.space.temperatures
        length = 10.0 * len(self.shop.job)
        for number in count():
            best = self.engine.best
            if best is not None and number % 2 == 0:
                self.board.load(best[1])
            self.state["penalty"] = weight * 4 ** (number % 3)
            self.state["temperature"] = hot * weight * duration
            self.state["cooling"] = (cold / hot) ** (1 / length)
            yield from self._cool(int(length))
            length *= _ROUND_GROWTH

    def _construct(self) -> Iterator[int]:
        for urgency in tardiness_urgencies(self.shop, self.annealing.due, self.annealing.weight):
            for schedule in self.space.dispatched(urgency):
                self.engine.offer(schedule)
                yield DISPATCH_WORK * self.space.count

    def _meet_deadlines(self) -> Iterator[int]:
        """If no rule has met the deadlines, the search for the makespan is the best at it."""
        if self.engine.best is not None:
            return
        helper = makespan.TabuEngine(self.space, self.seed)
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
        found = self.board.anneal(self.annealing, iterations)
        if self.state["best"] < to_beat:
            self.engine.offer(found)
