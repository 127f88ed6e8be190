"""Refuting one limit, however long it takes, in bounded memory.

It begins as one search, which all threads share. A search that has run for a while hands over: its
proof goes to the shelf as a part, and what it knows becomes one or two cases for new searches.
"""

import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from shopproof.core.jit import Array
from shopproof.native.prover.cases.method import CaseSearch, Method
from shopproof.native.prover.cases.shelf import Shelf
from shopproof.native.prover.cases.tree import ROOT, Key, Loan, Tree

PART_BYTES = 100 << 20
SAVING_SECONDS = 20.0  # closing and climbing each save this often, so a kill costs under a minute
_IDLE_SECONDS = 0.003
_GRACE_SECONDS = 0.5


class Setting(NamedTuple):
    method: Method
    seed: int
    shelf: Shelf
    resumable: bool


@dataclass(eq=False)
class _Resident:
    """A search in this process. Unless it is shared, any one thread at a time may step it."""

    key: Key
    search: CaseSearch
    shared: bool
    began: float = field(default_factory=time.monotonic)
    seconds: float = 0.0
    last_worker: int = 0
    busy: bool = False
    leaving: bool = False


class Attempt:
    """If resumable, it goes on from what the shelf has under its name, and at that limit."""

    def __init__(
        self, setting: Setting, name: str, limit: int, workers: int, root: Key = ROOT
    ) -> None:
        self.setting, self._workers = setting, workers
        self.tree = Tree(setting.shelf, name, root)
        labels = self.tree.recover() if setting.resumable else []
        self.limit = min((label.limit for label in labels), default=limit)
        self.seconds = sum(label.seconds for label in labels)  # of all threads
        self.whole: CaseSearch | None = None  # if one search did it all
        self._may_be_whole = True
        self._conflicts = 0
        self._residents: list[_Resident] = []
        self._lock = threading.Lock()

    @classmethod
    def on_loan(cls, method: Method, seed: int, loan: Loan, limit: int) -> "Attempt":
        attempt = cls(Setting(method, seed, loan.shelf, False), loan.name, limit, 1, loan.root)
        attempt._may_be_whole = False
        return attempt

    @property
    def refuted(self) -> bool:
        return self.whole is not None or self.tree.complete

    @property
    def conflicts(self) -> int:
        with self._lock:
            return self._conflicts + sum(each.search.conflicts for each in self._residents)

    def lower_limit(self, limit: int) -> None:
        with self._lock:
            if limit < self.limit and not self.refuted:
                self.limit = limit
                for resident in self._residents:
                    resident.search.lower_limit(limit)

    def can_finish(self, seconds_left: float) -> bool:
        """Whether the proof in memory could be written in time, or need not be."""
        with self._lock:
            writing = sum(each.search.writing_seconds for each in self._residents)
        in_time = writing / min(self._workers, 4) < seconds_left + _GRACE_SECONDS
        return in_time or self.setting.resumable

    def step(self, worker: int, guide: Array | None = None) -> Array | None:
        """Search for a few milliseconds. After a schedule the caller must lower the limit."""
        started = time.thread_time()
        if (resident := self._claim()) is None:
            time.sleep(_IDLE_SECONDS)
            return None
        worker = resident.last_worker = worker if resident.shared else 0
        found = resident.search.step(worker, guide)
        self._charge(resident, started)
        if found is None and self._is_due(resident):
            self._hand_over(resident, worker, resident.search.wants_split)
        resident.busy = False
        return found

    def put_away(self, split: bool = False) -> None:
        """While no thread is at work: leave everything on the shelf."""
        for resident in list(self._residents):
            self._hand_over(resident, resident.last_worker, split)

    def take_back(self, loan: Loan, conflicts: int) -> None:
        labels = self.tree.graft(loan)
        with self._lock:
            self.seconds += sum(label.seconds for label in labels)
            self._conflicts += conflicts

    def blocks(self) -> Iterator[bytes]:
        """Of a refutation by cases."""
        return self.setting.method.joined(self.tree.parts())

    def discard(self) -> None:
        self.tree.discard()

    def _claim(self) -> _Resident | None:
        method = self.setting.method
        with self._lock:
            free = (r for r in self._residents if not r.leaving and (r.shared or not r.busy))
            resident = next(free, None)
            if resident is None and (taken := self.tree.take()):
                key, case = taken
                shared = key == ROOT or method.shares_cases
                workers = self._workers if shared else 1
                search = method.search(self.limit, workers, self.setting.seed, case)
                self._residents.append(resident := _Resident(key, search, shared))
            if resident:
                resident.busy = True
            return resident

    def _is_due(self, resident: _Resident) -> bool:
        search = resident.search
        if search.refuted or search.size > PART_BYTES:
            return True
        unsaved = self.setting.resumable and time.monotonic() > resident.began + SAVING_SECONDS
        return unsaved or (search.wants_split and self._may_split(resident))

    def _may_split(self, resident: _Resident) -> bool:
        return resident.key.splits < self.setting.method.most_splits

    def _charge(self, resident: _Resident, started: float) -> None:
        with self._lock:
            seconds = time.thread_time() - started
            resident.seconds += seconds
            self.seconds += seconds

    def _hand_over(self, resident: _Resident, worker: int, split: bool) -> None:
        key, search, started = resident.key, resident.search, time.thread_time()
        with self._lock:
            if resident.leaving:
                return
            resident.leaving = True
            if search.refuted and key == ROOT and self._may_be_whole:
                self.limit, self.whole = search.limit, search
                return
        part = search.hand_over(worker, split and self._may_split(resident))
        self.tree.open_cases(key, part.cases)
        blocks = b"".join(part.write_blocks(1))
        self._charge(resident, started)
        with self._lock:
            self._residents.remove(resident)
            self._conflicts += search.conflicts
        self.tree.add_part(key, search.limit, resident.seconds, blocks)
