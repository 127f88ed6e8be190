"""Tabu search with path relinking for the makespan, in steps that a caller schedules."""

from collections import deque
from collections.abc import Generator, Iterator

import numpy as np

from shopproof.core.jit import Array
from shopproof.native.kernels.rng import new_rng
from shopproof.native.kernels.shop import NEVER
from shopproof.native.search.tabu.board import Board, Scheduling
from shopproof.native.search.tabu.graph import earliest_starts, link, set_delivery
from shopproof.native.search.tabu.incumbent import Incumbent
from shopproof.native.search.tabu.pool import Pool
from shopproof.native.search.tabu.space import Space
from shopproof.native.search.tabu.stepping import CALL_WORK, DISPATCH_WORK, Engine, Worker
from shopproof.native.search.tabu.window import Window

TENURE = 4  # a reversed pair stays so for this many moves, or up to twice as many
_GROWTH = 1.4  # of the patience from era to era
_FIRST_WINDOW, _WINDOW_PATIENCE = 1000, 1000
LARGE = 2 * _FIRST_WINDOW  # operations
_WINDOW_PER_MACHINE = 8  # with fewer operations on each, a window has little to reorder
_WINDOW_GROWTH = 1.25  # once sweeps have ceased to pay; their patience then doubles
_IDLE_SWEEPS = 6
_IDLE_PASSES = 30
_REINSERTED_JOBS, _REINSERTIONS, _REINSERTION_PATIENCE = 3, 100, 100
_TEMPERATURES = 0.2, 0.05  # of reinsertion, in mean durations


class TabuEngine(Engine):
    def __init__(self, space: Space, seed: int, workers: int = 1, tenure: int = TENURE) -> None:
        self.space, self.tenure = space, tenure
        self.incumbent = Incumbent(space)
        self.pool = Pool(space, self.incumbent)
        searchers = [_Searcher(self, seed, index) for index in range(workers)]
        self.workers, self._inbox = searchers, searchers[0].inbox
        if not space.count:
            self.incumbent.offer(space.blank)

    @property
    def best(self) -> tuple[int, Array] | None:
        return self.incumbent.best

    def offer(self, schedule: Array) -> None:
        """The first worker turns to a new best schedule at once. Any other may join the pool."""
        schedule = np.array(schedule, np.int64)
        if self.incumbent.offer(schedule):
            self._inbox.append(schedule)
        else:
            self.pool.add(schedule)


class _Searcher(Worker):
    def __init__(self, engine: TabuEngine, seed: int, index: int) -> None:
        super().__init__(engine, engine.space.count)
        self.space, self.incumbent, self.pool = engine.space, engine.incumbent, engine.pool
        self.seed, self.index, self.tenure = seed, index, engine.tenure
        self.count = self.space.count
        self.inbox: deque[Array] = deque(maxlen=1)

    def search(self) -> Iterator[int]:
        schedule = yield from self._construct()
        self.board = self.space.new_board(new_rng(self.seed, self.index))
        self.rng = np.random.default_rng([self.seed, self.index])
        if self.count > LARGE and self.index % 2 == 0:
            delivery = self.incumbent.delivery(self.lower_bound)
            full = yield from self.space.packed(delivery, self.lower_bound, self.board.rng)
            if full is not None:
                self.incumbent.offer(schedule := full)
        parents = None
        if self.inbox and self.incumbent.best is not None:
            self.inbox.append(self.incumbent.best[1])  # dispatching may have beaten the offer
        while True:
            offered = bool(self.inbox)
            schedule = yield from self._improve(self.inbox.pop() if offered else schedule)
            self.pool.add(schedule, fresh=parents is None and not offered)
            if parents := self.pool.parents(self.rng):
                origin, guide = parents
                schedule = yield from self.board.relink(
                    origin.schedule, guide.schedule, self.pool.distance(*parents), self.rng
                )
                if self.space.moves_jobs:
                    schedule = yield from self._move_jobs(schedule)
            else:
                delivery = self.incumbent.delivery(self.incumbent.target)
                schedule = self.space.random_schedule(delivery, self.rng)
                yield DISPATCH_WORK * self.count

    def _construct(self) -> Scheduling:
        """The best of forward-backward passes, which go on for as long as they pay."""
        incumbent, failures = self.incumbent, 0
        chosen, measures = self.space.blank, (NEVER, 0)
        for schedule in self.space.first_schedules(incumbent.delivery(self.incumbent.target)):
            incumbent.offer(schedule)
            failures += 1
            if incumbent.cost(*(new := incumbent.measure(schedule))) < incumbent.cost(*measures):
                chosen, measures, failures = schedule, new, 0
            yield 2 * DISPATCH_WORK * self.count
            if failures >= self.space.first_rules + min(_IDLE_PASSES, self.count // 100):
                break
        return chosen

    def _improve(self, schedule: Array) -> Scheduling:
        """Search ever larger windows of a large schedule, and then the whole."""
        machines = len(self.space.shop.machine_begin) - 1
        size, failures = max(_FIRST_WINDOW, _WINDOW_PER_MACHINE * machines), 0
        patience = _WINDOW_PATIENCE
        while 2 * size < self.count and not self.inbox:
            self._aim(schedule)
            shortened = yield from self._sweep(size, patience)
            schedule = self.board.schedule()
            failures = 0 if shortened else failures + 1
            if failures == _IDLE_SWEEPS:
                size, patience, failures = int(size * _WINDOW_GROWTH), 2 * patience, 0
        patience = int(self.space.patience * _GROWTH**self.pool.era)
        while True:
            target = self._aim(schedule)
            # With deadlines, a schedule that meets the target changes the delivery times.
            goal = target if self.incumbent.has_deadlines else 0
            schedule = yield from self._run(self.board, patience, goal)
            if not self.incumbent.has_deadlines or self.incumbent.target == target:
                return schedule

    def _move_jobs(self, schedule: Array) -> Scheduling:
        """Anneal by steps that reinsert a few jobs and make a short run. Returns the best."""
        board, shop = self.board, self.space.shop
        steps = int(_REINSERTIONS * _GROWTH**self.pool.era)
        best = current = NEVER, schedule
        self._aim(schedule)
        for temperature in shop.duration.mean() * np.geomspace(*_TEMPERATURES, steps):
            yield from self._run(board, _REINSERTION_PATIENCE, 0)
            found = board.best()
            if found[0] - current[0] <= temperature * self.rng.exponential():
                current = found
            if found[0] <= best[0]:
                best = found
            if self.inbox:
                break
            board.load(current[1])
            board.reinsert(self.rng.permutation(len(shop.release))[:_REINSERTED_JOBS])
        return best[1]

    def _sweep(self, size: int, patience: int) -> Generator[int, None, bool]:
        """Search one window after another. Returns whether the longest path got shorter."""
        board, graph = self.board, self.board.graph
        # Any blend of earliest and latest starts is a schedule, and cuts windows differently.
        blend = self.rng.random()
        graph.order[:] = np.argsort(
            (1 - blend) * earliest_starts(graph) - blend * graph.tail[: self.count]
        )
        before = after = link(graph)
        for begin in range(-int(self.rng.integers(size)), self.count, size):
            window = Window(graph, self.space.shop.job, max(0, begin), begin + size)
            part = board.part(window)
            after = board.put_back(window, part, (yield from self._run(part, patience, 0)))
            if after <= self.incumbent.target:
                self.incumbent.offer(board.schedule())
            yield 5 * self.count + 10 * CALL_WORK
        return after < before

    def _aim(self, schedule: Array) -> int:
        """Load a schedule with the delivery times of the current target, which is returned."""
        target = self.incumbent.target
        set_delivery(self.board.graph, self.incumbent.delivery(target))
        self.board.load(schedule)
        return target

    def _run(self, board: Board, patience: int, goal: int) -> Scheduling:
        """One run of tabu search, on the whole graph or on a window's."""
        board.begin_run(self.tenure, self.rng)
        while True:
            asked, whole = self.affordable(board.work), board is self.board
            done = board.advance(asked, patience, goal or whole * self.lower_bound)
            self.iterations += max(done, 1)
            length, schedule = board.best()
            if whole and length <= self.incumbent.target:
                self.incumbent.offer(schedule)
            yield done * board.work
            if done < asked or self.inbox:
                return schedule
