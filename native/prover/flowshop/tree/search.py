"""Any number of threads trying to show that no order's makespan is within a limit."""

import threading
from collections.abc import Callable

import numpy as np

from shopproof.core.certificate import Proof
from shopproof.core.jit import Array
from shopproof.native.prover.cases.method import Case, Part
from shopproof.native.prover.flowshop.tree.digging import FULL, SOLVED, STACK_NUMBERS, Digger
from shopproof.native.prover.flowshop.tree.lanes import LANES

_WAITING_SECONDS = 0.002


class TreeSearch:
    """A thread takes any digger that is free, so one that leaves holds no work back."""

    proof = Proof.TREE
    conflicts = 0
    wants_split = False
    writing_seconds = 0.0

    def __init__(self, duration: Array, limit: int, case: Case | None) -> None:
        self._duration, self.limit = duration, limit
        self.refuted, self.size = False, 0
        self._waiting: list[Array] = []  # places of states; the last are the deepest
        self._leave(case["places"] if case else np.zeros((1, len(duration)), np.int16), False)
        self._free: list[Digger] = []
        self._busy = 0
        self._blocks: list[bytes] = []
        self._wanted = self._handed_over = False
        self._changed = threading.Condition()

    def lower_limit(self, limit: int) -> None:
        with self._changed:
            if not self.refuted:
                self.limit = min(self.limit, limit)

    def step(self, worker: int = 0, guide: Array | None = None) -> Array | None:
        with self._changed:
            # The checker limits the open states, and one narrow dive leaves the fewest.
            crowded = sum(places.size for places in self._waiting) > STACK_NUMBERS
            if (crowded and self._busy) or (digger := self._take()) is None:
                self._wanted = not crowded
                self._changed.wait(_WAITING_SECONDS)
                return None
        outcome = digger.dig(self.limit + 1, 1 if crowded else LANES)
        order = digger.order() if outcome == SOLVED else None
        shared = self._wanted and digger.now["top"] > 1
        ended = digger.end() if shared or outcome == FULL or not digger.now["top"] else None
        with self._changed:
            if ended:
                self._add(*ended, shared)
            self._busy -= 1
            self._free.append(digger)
            has_work = any(each.now["top"] for each in self._free)
            self.refuted = not (self._busy or self._waiting or has_work)
            self._changed.notify_all()
        return order

    def hand_over(self, worker: int, split: bool) -> Part:
        with self._changed:
            self._handed_over = True
            self._changed.wait_for(lambda: not self._busy)
            for digger in self._free:
                if digger.now["top"]:
                    self._add(*digger.end(), False)
        places = np.concatenate(self._waiting) if self._waiting else np.empty(0)
        ways = min(len(places), 2 if split else 1)
        cases = [{"places": places[way::ways]} for way in range(ways)]
        return Part(cases, lambda threads: self._blocks)

    def finished_proof(self, threads: int = 1) -> Callable[[], list[bytes]]:
        blocks = self._blocks
        return lambda: blocks

    def _take(self) -> Digger | None:
        self._free.sort(key=lambda digger: digger.now["top"] > 0)
        has_work = bool(self._free and self._free[-1].now["top"])
        if self._handed_over or not (has_work or self._waiting):
            return None
        digger = self._free.pop() if self._free else Digger(self._duration)
        if not has_work:
            digger.begin(self._waiting.pop())
        self._busy += 1
        return digger

    def _add(self, block: bytes, left: Array, shared: bool) -> None:
        self._blocks.append(block)
        self.size += len(block)
        self._wanted &= not shared
        self._leave(left, shared)

    def _leave(self, places: Array, shared: bool) -> None:
        """In lots that fill a small part of a stack. Shared, they are dealt out to two."""
        most = max(1, STACK_NUMBERS // 4 // (sum(self._duration.shape) * 2))
        for hand in (places[::2], places[1::2]) if shared else (places,):
            lots = (hand[begin : begin + most] for begin in range(0, len(hand), most))
            self._waiting += [lot.copy() for lot in lots]
