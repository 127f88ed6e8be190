"""One worker's graph of a job shop, and the kernels that change it."""

from collections.abc import Generator
from functools import cached_property

import numpy as np

from shopproof.core.jit import Array
from shopproof.native.search.tabu.annealing import Annealing, anneal
from shopproof.native.search.tabu.graph import Graph, earliest_starts, load
from shopproof.native.search.tabu.reinsertion import reinsert
from shopproof.native.search.tabu.relinking import walk_towards
from shopproof.native.search.tabu.search import Search, advance, begin_run, new_search
from shopproof.native.search.tabu.window import Window

Scheduling = Generator[int, None, Array]  # yields the work it does, and returns a schedule


class Board:
    def __init__(self, graph: Graph, rng: Array) -> None:
        self.graph, self.rng = graph, rng
        self.work = len(graph.tail) + 300  # of a move of tabu search

    @cached_property
    def tabu(self) -> Search:
        return new_search(self.graph, self.rng)

    def load(self, schedule: Array) -> None:
        load(self.graph, schedule)

    def schedule(self) -> Array:
        return earliest_starts(self.graph)

    def begin_run(self, tenure: int, rng: np.random.Generator) -> None:
        begin_run(self.tabu, tenure)

    def advance(self, iterations: int, patience: int, goal: int) -> int:
        return advance(self.graph, self.tabu, iterations, patience, goal)

    def best(self) -> tuple[int, Array]:
        """The longest path of the run's best schedule, and that schedule."""
        return self.tabu.run[0]["best"], self.tabu.best_finish - self.graph.duration

    def anneal(self, annealing: Annealing, iterations: int) -> Array:
        """Returns the schedule that set the annealing's best value, if any did."""
        anneal(self.graph, annealing, iterations)
        return annealing.best_finish - self.graph.duration

    def relink(
        self, origin: Array, guide: Array, distance: int, rng: np.random.Generator
    ) -> Scheduling:
        """A schedule about halfway from the origin to the guide."""
        self.load(origin)
        swaps = 1 + int(distance * rng.uniform(0.2, 0.35))
        while swaps:
            made = walk_towards(self.graph, guide, swaps, 10_000, self.rng)
            swaps = swaps - made if made else 0
            yield 10 * len(guide) + 200 * made
        return self.schedule()

    def reinsert(self, jobs: Array) -> None:
        reinsert(self.graph, jobs, self.rng)

    def part(self, window: Window) -> "Board":
        return Board(window.part, self.rng)

    def put_back(self, window: Window, part: "Board", schedule: Array) -> int:
        """Take over a schedule of the window's part. Returns the longest path."""
        return window.put_back(schedule)
