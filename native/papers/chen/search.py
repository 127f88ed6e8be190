"""Algorithm 1 without recursion, and three ways to recover from a dead end."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from shopproof.core import Context
from shopproof.core.jit import Array, integers
from shopproof.native.kernels.shop import NONE, Shop
from shopproof.native.papers.chen.domains import enforce_consistency, new_counts, new_domains
from shopproof.native.papers.chen.ordering import select_operation, select_start

GROUP_SIZE = 4


class Assignment(NamedTuple):
    """A start that is being tried, with the ends of all domains before it was."""

    operation: int
    start: int
    earliest: Array
    latest: Array


class Chronological:
    """Looks for a schedule that ends by `makespan`; a dead end undoes the latest assignment."""

    def __init__(self, shop: Shop, makespan: int, jump_after: int | None = None) -> None:
        self.shop, self.jump_after = shop, jump_after
        self.domains, self._counts = new_domains(shop, makespan), new_counts(makespan)
        self.path: list[Assignment] = []
        self.urgency = integers(len(shop.job))  # the highest is scheduled first
        self.watched = np.zeros(len(shop.job), bool)  # the capacity check needs one of these
        self.nodes = self.backtracks = self.jumps = self._since_jump = 0
        self.infeasible = False

    def run(self, max_nodes: int, context: Context) -> Array | None:
        """The starts, or None. Then `infeasible` says whether the whole tree was refuted."""
        operation = NONE
        while not context.expired():
            if not self.is_consistent():
                if not self.path:
                    self.infeasible = not self.jumps
                    return None
                operation = self._backtrack()
            elif len(self.path) == len(self.shop.job):
                return self.domains.earliest
            elif self.nodes >= max_nodes:
                return None
            else:
                self._assign(operation)
                operation = NONE
        return None

    def is_consistent(self) -> bool:
        return enforce_consistency(self.shop, self.domains, len(self.path) + 1, self.watched)

    def selected(self, operation: int) -> None:
        """Called when the search first turns to an operation."""

    def retreat(self) -> Assignment:
        """Undo assignments after a dead end; returns the one whose start is thereby refuted."""
        return self.undo()

    def undo(self) -> Assignment:
        last, domains = self.path.pop(), self.domains
        domains.earliest[:], domains.latest[:] = last.earliest, last.latest
        domains.removed[domains.removed > len(self.path) + 1] = 0
        domains.scheduled[last.operation] = False
        return last

    def _assign(self, operation: int) -> None:
        """Try the best start left for the operation, or for a new one."""
        domains = self.domains
        if operation == NONE:
            operation = select_operation(self.shop, domains, self.urgency)
            self.selected(operation)
        start = select_start(self.shop, domains, operation, self._counts)
        self.path.append(
            Assignment(operation, start, domains.earliest.copy(), domains.latest.copy())
        )
        domains.earliest[operation] = domains.latest[operation] = start
        domains.scheduled[operation] = True
        self.nodes += 1

    def _backtrack(self) -> int:
        refuted = self.retreat()
        self.backtracks += 1
        self._since_jump += 1
        if self.path and self.jump_after is not None and self._since_jump > self.jump_after:
            self.jumps += 1
            while self.path:
                refuted = self.undo()
        if not self.path:
            self._since_jump = 0
        self.domains.removed[refuted.operation, refuted.start] = len(self.path) + 1
        return refuted.operation


class Heuristic(Chronological):
    """HDFS. Operations that were in a conflict form the difficult set D."""

    def selected(self, operation: int) -> None:
        self.urgency[operation] = self.watched[operation] = False

    def retreat(self) -> Assignment:
        self.watched |= self.domains.conflict
        self.urgency[:] = self.watched
        return self.undo()


class LookBack(Chronological):
    """Sadeh, Sycara and Xiong's dynamic consistency enforcement and learning from failure."""

    def selected(self, operation: int) -> None:
        self.urgency[operation] = 0

    def retreat(self) -> Assignment:
        """Undo until the conflict's operations, with those undone, fit on their machines again."""
        group = np.flatnonzero(self.domains.conflict).tolist()
        while True:
            refuted = self.undo()
            group = list(dict.fromkeys([*group, refuted.operation]))
            self.watched[group] = True
            if not self.path or (self.is_consistent() and self._groups_fit(group)):
                self.urgency[group] = self.backtracks + 1
                return refuted

    def _groups_fit(self, operations: list[int]) -> bool:
        """Try every order of the last few operations of the conflict on each machine."""
        groups: dict[int, list[int]] = {}
        for operation in operations:
            groups.setdefault(self.shop.machine[operation], []).append(operation)
        return all(
            any(map(self._fits, permutations(group[-GROUP_SIZE:]))) for group in groups.values()
        )

    def _fits(self, sequence: tuple[int, ...]) -> bool:
        time, domains = 0, self.domains
        for operation in sequence:
            time = max(time, domains.earliest[operation])
            (free,) = np.nonzero(
                domains.removed[operation, time : domains.latest[operation] + 1] == 0
            )
            if not len(free):
                return False
            time += free[0] + self.shop.duration[operation]
        return True
