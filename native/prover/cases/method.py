"""What a way of refuting a limit must offer, so that its work can be cut into cases."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Protocol, TypeAlias

from shopproof.core import Instance
from shopproof.core.certificate import Proof
from shopproof.core.jit import Array

Case: TypeAlias = dict[str, Array]


class Part(NamedTuple):
    """The outcome of work on a case: the cases that remain of it, and the proof that they do."""

    cases: list[Case]
    write_blocks: Callable[[int], list[bytes]]  # given the threads that it may use


class CaseSearch(Protocol):
    """Threads at work on one case. The limit may fall at any time."""

    limit: int
    refuted: bool
    proof: Proof

    @property
    def conflicts(self) -> int: ...

    @property
    def wants_split(self) -> bool:
        """Whether two cases would now be refuted sooner than this one."""

    @property
    def size(self) -> int:
        """The bytes of its proof so far."""

    @property
    def writing_seconds(self) -> float:
        """What it would take one thread to write that proof."""

    def lower_limit(self, limit: int) -> None: ...

    def step(self, worker: int = 0, guide: Array | None = None) -> Array | None:
        """Search for a few milliseconds. Returns a schedule within the limit, if one turns up."""

    def hand_over(self, worker: int, split: bool) -> Part:
        """End the work of all threads. Two cases come of it only with `split`."""

    def finished_proof(self, threads: int = 1) -> Callable[[], list[bytes]]:
        """For a refutation of the whole problem: a function that makes a certificate's blocks."""


class Method(Protocol):
    """Its class makes it from an instance alone, so that another machine can make the same."""

    instance: Instance
    proof_by_cases: Proof
    shares_cases: bool  # whether threads should work on one case, as they do on the whole problem

    @property
    def most_splits(self) -> int:
        """In a row, within the checker's limits."""

    def search(self, limit: int, workers: int, seed: int, case: Case | None) -> CaseSearch:
        """Without a case, on the whole problem."""

    def joined(self, parts: Iterable[bytes]) -> Iterator[bytes]:
        """A certificate's blocks, from all parts with each before those of its cases."""
