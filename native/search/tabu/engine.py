"""Tabu search with path relinking for the makespan, in steps that a caller schedules."""

from collections import deque
from collections.abc import Generator, Iterator
from functools import cache

import numpy as np

from shopproof.core import Instance
from shopproof.core.jit import Array
from shopproof.native.kernels.rng import new_rng
from shopproof.native.kernels.shop import NEVER, Shop, flatten
from shopproof.native.search.dispatch.rules import improving_schedules, random_schedule
from shopproof.native.search.tabu.graph import (
    Graph,
    earliest_starts,
    link,
    load,
    new_graph,
    set_delivery,
)
from shopproof.native.search.tabu.incumbent import Incumbent
from shopproof.native.search.tabu.pool import Elite, Pool, distance
from shopproof.native.search.tabu.relinking import walk_towards
from shopproof.native.search.tabu.search import Search, advance, begin_run, new_search
from shopproof.native.search.tabu.stepping import CALL_WORK, DISPATCH_WORK, Engine, Worker
from shopproof.native.search.tabu.window import Window

Scheduling = Generator[int, None, Array]  # yields the work it does, and returns starts

TENURE = 4  # a reversed pair stays so for this many moves, or up to twice as many
_PATIENCE = 0.2  # a run on n operations ends after this times n ** 1.5 moves without a new best
_GROWTH = 1.4  # of the patience from era to era
_FIRST_WINDOW, _WINDOW_PATIENCE = 1000, 1000
_WINDOW_GROWTH = 1.25  # once sweeps have ceased to pay; their patience then doubles
_IDLE_SWEEPS = 6
_IDLE_PASSES = 30


class TabuEngine(Engine):
    def __init__(self, shop: Shop, seed: int, workers: int = 1, tenure: int = TENURE) -> None:
        self.shop, self.tenure = shop, tenure
        self.incumbent = Incumbent(shop)
        self.pool = Pool(shop, self.incumbent)
        searchers = [_Searcher(self, seed, index) for index in range(workers)]
        self.workers, self._inbox = searchers, searchers[0].inbox
        if not len(shop.job):
            self.incumbent.offer(shop.duration)

    @property
    def best(self) -> tuple[int, Array] | None:
        return self.incumbent.best

    def offer(self, starts: Array) -> None:
        """The first worker turns to a new best schedule at once. Any other may join the pool."""
        starts = np.array(starts, np.int64)
        if self.incumbent.offer(starts):
            self._inbox.append(starts)
        else:
            self.pool.add(starts)


class _Searcher(Worker):
    def __init__(self, engine: TabuEngine, seed: int, index: int) -> None:
        super().__init__(engine, len(engine.shop.job))
        self.shop, self.incumbent, self.pool = engine.shop, engine.incumbent, engine.pool
        self.seed, self.index, self.tenure = seed, index, engine.tenure
        self.count = len(self.shop.job)
        self.inbox: deque[Array] = deque(maxlen=1)

    def search(self) -> Iterator[int]:
        starts = yield from self._construct()
        self.graph = new_graph(self.shop)
        self.tabu = new_search(self.graph, new_rng(self.seed, self.index))
        self.rng = np.random.default_rng([self.seed, self.index])
        parents = None
        if self.inbox and self.incumbent.best is not None:
            self.inbox.append(self.incumbent.best[1])  # dispatching may have beaten the offer
        while True:
            offered = bool(self.inbox)
            starts = yield from self._improve(self.inbox.pop() if offered else starts)
            self.pool.add(starts, fresh=parents is None and not offered)
            if parents := self.pool.parents(self.rng):
                starts = yield from self._relink(*parents)
            else:
                starts = random_schedule(
                    self.shop, self.incumbent.delivery(self.incumbent.target), self.rng
                )
                yield DISPATCH_WORK * self.count

    def _construct(self) -> Scheduling:
        """The best of forward-backward passes, which go on for as long as they pay."""
        incumbent, failures = self.incumbent, 0
        chosen, measures = self.shop.duration, (NEVER, 0)
        for starts in improving_schedules(self.shop, incumbent.delivery(self.incumbent.target)):
            incumbent.offer(starts)
            failures += 1
            if incumbent.cost(*(new := incumbent.measure(starts))) < incumbent.cost(*measures):
                chosen, measures, failures = starts, new, 0
            yield 2 * DISPATCH_WORK * self.count
            if failures >= min(_IDLE_PASSES, self.count // 100):
                break
        return chosen

    def _relink(self, origin: Elite, guide: Elite) -> Scheduling:
        """A schedule about halfway from the origin to the guide."""
        load(self.graph, origin.starts)
        swaps = 1 + int(distance(origin, guide) * self.rng.uniform(0.2, 0.35))
        while swaps:
            made = walk_towards(self.graph, guide.starts, swaps, 10_000, self.tabu.rng)
            swaps = swaps - made if made else 0
            yield 10 * self.count + 200 * made
        return earliest_starts(self.graph)

    def _improve(self, starts: Array) -> Scheduling:
        """Search ever larger windows of a large schedule, and then the whole."""
        size, failures = _FIRST_WINDOW, 0
        patience = _WINDOW_PATIENCE
        while 2 * size < self.count and not self.inbox:
            self._aim(starts)
            shortened = yield from self._sweep(size, patience)
            starts = earliest_starts(self.graph)
            failures = 0 if shortened else failures + 1
            if failures == _IDLE_SWEEPS:
                size, patience, failures = int(size * _WINDOW_GROWTH), 2 * patience, 0
        patience = int(max(100, _PATIENCE * self.count**1.5) * _GROWTH**self.pool.era)
        while True:
            target = self._aim(starts)
            # With deadlines, a schedule that meets the target changes the delivery times.
            goal = target if self.incumbent.has_deadlines else 0
            starts = yield from self._run(self.graph, self.tabu, patience, goal)
            if not self.incumbent.has_deadlines or self.incumbent.target == target:
                return starts

    def _sweep(self, size: int, patience: int) -> Generator[int, None, bool]:
        """Search one window after another. Returns whether the longest path got shorter."""
        graph = self.graph
        # Any blend of earliest and latest starts is a schedule, and cuts windows differently.
        blend = self.rng.random()
        graph.order[:] = np.argsort(
            (1 - blend) * earliest_starts(graph) - blend * graph.tail[: self.count]
        )
        before = after = link(graph)
        for begin in range(-int(self.rng.integers(size)), self.count, size):
            window = Window(graph, self.shop.job, max(0, begin), begin + size)
            tabu = new_search(window.part, self.tabu.rng)
            after = window.put_back((yield from self._run(window.part, tabu, patience, 0)))
            if after <= self.incumbent.target:
                self.incumbent.offer(earliest_starts(graph))
            yield 5 * self.count + 10 * CALL_WORK
        return after < before

    def _aim(self, starts: Array) -> int:
        """Load a schedule with the delivery times of the current target, which is returned."""
        target = self.incumbent.target
        set_delivery(self.graph, self.incumbent.delivery(target))
        load(self.graph, starts)
        return target

    def _run(self, graph: Graph, tabu: Search, patience: int, goal: int) -> Scheduling:
        """One run of tabu search, on the whole graph or on a window's."""
        work = len(graph.tail) + 300
        begin_run(tabu, self.tenure)
        while True:
            asked, whole = self.affordable(work), graph is self.graph
            done = advance(graph, tabu, asked, patience, goal or whole * self.lower_bound)
            self.iterations += max(done, 1)
            starts = tabu.best_finish - graph.duration
            if whole and tabu.run[0]["best"] <= self.incumbent.target:
                self.incumbent.offer(starts)
            yield done * work
            if done < asked or self.inbox:
                return starts


@cache
def prepare() -> None:
    """Compile the kernels, or load them from disk."""
    shop = flatten(Instance.from_routes([[(0, 1)]]))
    graph = new_graph(shop)
    tabu = new_search(graph, new_rng(0))
    starts = next(improving_schedules(shop, shop.release))
    load(graph, starts)
    walk_towards(graph, starts, 0, 0, tabu.rng)
    advance(graph, tabu, 0, 0, 0)
