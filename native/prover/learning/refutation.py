"""Any number of threads trying to show that no schedule has an objective within a limit."""

import threading
from collections import deque
from collections.abc import Callable, Collection
from functools import cache

import numpy as np

from shopproof.core import Instance
from shopproof.core.jit import Array
from shopproof.native.kernels.shop import NEVER, flatten
from shopproof.native.prover.blocks import pack_numbers
from shopproof.native.prover.learning.formulation import Formulation
from shopproof.native.prover.learning.journal import Journal
from shopproof.native.prover.learning.loop import REFUTED, SOLVED
from shopproof.native.prover.learning.search import Parcel, Search

_WAITING_PARCELS = 16
_MAX_JOURNAL_BYTES = 1200 << 20  # which also keeps the checker under 2 GB
_WRITTEN_BYTES_PER_SECOND = 60e6
_GRACE_SECONDS = 0.5


class Refutation:
    """The searches share their best nogoods and one journal.

    The limit may fall at any time, since what was learned for a higher one still holds.
    Only the deadlines of `deadline_jobs` count, which by default are all.
    """

    def __init__(
        self,
        formulation: Formulation,
        limit: int,
        workers: int = 1,
        seed: int = 0,
        deadline_jobs: Collection[int] | None = None,
    ) -> None:
        self.limit, self._horizon = limit, formulation.horizon(limit)
        self.refuted, self.proof = False, formulation.proof
        self.journal = Journal()
        limited = formulation.shop.deadline < NEVER
        jobs = np.flatnonzero(limited) if deadline_jobs is None else deadline_jobs
        self.deadline_jobs = sorted(map(int, jobs))
        self._formulation, self._seed = formulation, seed
        self._given = formulation.given_bounds(limit, self.deadline_jobs)
        self._searches: list[Search | None] = [None] * workers
        self._inboxes = [deque[Parcel](maxlen=_WAITING_PARCELS) for _ in range(workers)]
        self._lock = threading.Lock()

    @property
    def conflicts(self) -> int:
        return sum(search.conflicts for search in self._searches if search)

    def lower_limit(self, limit: int) -> None:
        with self._lock:
            if limit < self.limit and not self.refuted:
                self.limit = limit
                self._given = self._formulation.given_bounds(limit, self.deadline_jobs)

    def step(self, worker: int = 0, guide: Array | None = None) -> Array | None:
        """Search for a few milliseconds. Returns the starts of a schedule, if one turns up.

        After that the caller must lower the limit, or stop.
        """
        search = self._searches[worker] or self._start(worker)
        with self._lock:
            given, allowance = self._given, self._formulation.allowance(self.limit)
            inbox = self._inboxes[worker]
            while inbox and search.at_root:
                search.adopt(inbox.popleft())
        search.follow(guide)
        outcome = search.advance(given, allowance)
        page = search.take_page()
        parcel = search.take_parcel() if len(self._searches) > 1 else None
        with self._lock:
            if self.refuted:
                return None
            if len(page.entry):
                self.journal.add(page, search.next_lemma)
            self.refuted = outcome == REFUTED
            for other, inbox in enumerate(self._inboxes):
                if parcel and other != worker:
                    inbox.append(parcel)
        return search.starts() if outcome == SOLVED else None

    def can_finish(self, seconds_left: float, threads: int = 1) -> bool:
        """Whether the proof so far fits in memory, and could be written in time."""
        writing = self.journal.size / (_WRITTEN_BYTES_PER_SECOND * min(threads, 4))
        return self.journal.size < _MAX_JOURNAL_BYTES and writing < seconds_left + _GRACE_SECONDS

    def finished_proof(self, threads: int = 1) -> Callable[[], list[bytes]]:
        """A function that makes the blocks of a certificate. The journal serves once."""
        journal, jobs = self.journal, np.array([len(self.deadline_jobs), *self.deadline_jobs])
        return lambda: [pack_numbers(jobs), *journal.take_blocks(threads)]

    def _start(self, worker: int) -> Search:
        model, count = self._formulation.model, len(self._searches)
        search = self._formulation.search(model, self._horizon, worker, count, self._seed)
        self._searches[worker] = search
        return search


@cache
def prepare() -> None:
    """Compile the kernels, or load them from disk."""
    instance = Instance.from_routes([[(0, 2)], [(0, 2)]])
    refutation = Refutation(Formulation(instance, flatten(instance)), 3)
    refutation.step()
    refutation.finished_proof()()
