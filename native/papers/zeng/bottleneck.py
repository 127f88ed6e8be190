"""The shifting bottleneck procedure of Adams, Balas and Zawack, and its reoptimisation step."""

import numpy as np

from shopproof.core import Context
from shopproof.core.jit import Array
from shopproof.native.kernels.shop import NONE, Shop
from shopproof.native.papers.zeng.one_machine import carlier, new_branches
from shopproof.native.papers.zeng.selection import CYCLE, Selection, evaluate

REOPTIMISATION_ROUNDS = 3


class Bottlenecks:
    """Changes the machine orders of a selection, and leaves its heads and tails up to date."""

    def __init__(self, shop: Shop, selection: Selection, context: Context) -> None:
        self.shop, self.selection, self.context = shop, selection, context
        self.makespan = evaluate(shop, selection)
        self._branches = new_branches()

    def sequence_all(self) -> bool:
        """Order the machine with the longest one-machine optimum, and so on. False if too slow."""
        waiting, done = np.unique(self.shop.machine).tolist(), []
        while waiting and not self.context.expired():
            bottleneck = max(waiting, key=lambda machine: self._solve(machine, self._branches)[0])
            self._sequence(bottleneck)
            waiting.remove(bottleneck)
            done.append(bottleneck)
            self.reoptimise(done)
        return not waiting

    def reoptimise(self, machines: list[int]) -> None:
        """Order each machine afresh, keeping the old order where the new one is worse."""
        links = self.selection.machine_predecessor, self.selection.machine_successor
        for _ in range(REOPTIMISATION_ROUNDS):
            round_start = self.makespan
            for machine in machines:
                if self.context.expired():
                    return
                before, saved = self.makespan, [link.copy() for link in links]
                self._sequence(machine)
                if self.makespan > before:
                    links[0][:], links[1][:] = saved
                    self.makespan = evaluate(self.shop, self.selection)
            if self.makespan == round_start:
                return

    def critical_machines(self) -> list[int]:
        through = self.selection.head + self.shop.duration + self.selection.tail
        return np.unique(self.shop.machine[through == self.makespan]).tolist()

    def _sequence(self, machine: int) -> None:
        """The best order may close a cycle through other machines; that of one node never does."""
        predecessor, successor = (
            self.selection.machine_predecessor,
            self.selection.machine_successor,
        )
        for branches in (self._branches, self._branches[:1]):
            operations = self._operations(machine)
            predecessor[operations] = successor[operations] = NONE
            evaluate(self.shop, self.selection)
            _, order = self._solve(machine, branches)
            predecessor[order[1:]], successor[order[:-1]] = order[:-1], order[1:]
            self.makespan = evaluate(self.shop, self.selection)
            if self.makespan != CYCLE:
                return

    def _solve(self, machine: int, branches: Array) -> tuple[int, Array]:
        head, tail = self.selection.head.copy(), self.selection.tail.copy()
        order = self._operations(machine).copy()
        branches = branches[:1] if self.context.expired() else branches
        return carlier(self.shop, head, tail, order, order.copy(), branches), order

    def _operations(self, machine: int) -> Array:
        begin, end = self.shop.machine_begin[machine : machine + 2]
        return self.shop.by_machine[begin:end]
