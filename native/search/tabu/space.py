"""The schedules of a job shop, as the engines see them: how they are built and compared."""

from collections.abc import Generator, Iterator
from functools import cached_property

import numpy as np

from shopproof.core.jit import Array
from shopproof.native.kernels.shop import Shop
from shopproof.native.search.dispatch.nondelay import dispatch
from shopproof.native.search.dispatch.packing import packed
from shopproof.native.search.dispatch.rules import improving_schedules, random_urgency
from shopproof.native.search.tabu.board import Board
from shopproof.native.search.tabu.graph import new_graph
from shopproof.native.search.tabu.reinsertion import is_staged

_FULL = 0.99


class Space:
    """A schedule is an array of starts. Threads may share a space."""

    first_rules = 0  # how many of the first schedules are tried whether or not they pay
    temperatures = 4.0, 0.6  # of annealing, in units of a mean weight times a mean duration

    def __init__(self, shop: Shop) -> None:
        self.shop, self.count = shop, len(shop.job)
        self.blank = shop.duration  # has the shape of a schedule
        self.most_work = int(shop.duration.sum())
        self.patience = max(100, 0.2 * self.count**1.5)  # moves without a new best, in a run

    @cached_property
    def moves_jobs(self) -> bool:
        """Whether reinserting whole jobs is worth its time."""
        return is_staged(self.shop)

    def new_board(self, rng: Array) -> Board:
        return Board(new_graph(self.shop), rng)

    def first_schedules(self, delivery: Array) -> Iterator[Array]:
        return improving_schedules(self.shop, delivery)

    def packed(self, delivery: Array, bound: int, rng: Array) -> Generator[int, None, Array | None]:
        """A try at a schedule that meets the bound, if that leaves the machines next to no rest."""
        if self.most_work < _FULL * bound * len(np.unique(self.shop.machine)):
            return None
        return (yield from packed(self.shop, delivery, bound, rng))

    def random_schedule(self, delivery: Array, rng: np.random.Generator) -> Array:
        return dispatch(self.shop, random_urgency(self.shop, delivery, rng), self.shop.release)

    def dispatched(self, urgency: Array) -> Iterator[Array]:
        yield dispatch(self.shop, urgency, self.shop.release)

    def ends(self, schedule: Array) -> Array:
        return schedule + self.shop.duration

    def places(self, schedule: Array) -> Array:
        """Of the operations in the machines' sequences."""
        places = np.empty(self.count, np.int32)
        places[np.lexsort((schedule, self.shop.machine))] = np.arange(self.count)
        return places

    def distance(self, places: Array, others: Array) -> int:
        """How far operations have moved in all: one to two times the number of reversed pairs."""
        return int(np.abs(places - others).sum())
