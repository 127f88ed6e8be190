"""A lower bound together with its proof."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from shopproof.core import Instance, Schedule
from shopproof.core.certificate import Proof, certificate_chunks, chunks_with_schedule
from shopproof.native.prover.cases.attempt import Attempt
from shopproof.native.prover.cases.method import CaseSearch
from shopproof.native.prover.portfolio.approach import Approach

_SMALL_BYTES = 32 << 20


@dataclass
class Proved:
    """`bound` is None when no schedule exists. Most proofs are outdone before they are written."""

    bound: int | None
    kind: Proof | str
    write_blocks: Callable[[], Iterable[bytes]]

    in_memory = True

    @property
    def level(self) -> float:
        return math.inf if self.bound is None else self.bound

    @property
    def is_small(self) -> bool:
        """Whether to pass it between processes, which makes several copies."""
        return self.in_memory and sum(map(len, self._blocks)) < _SMALL_BYTES

    def certificate(self, instance: Instance, schedule: Schedule | None) -> bytes:
        return b"".join(self.chunks(instance, schedule))

    def chunks(self, instance: Instance, schedule: Schedule | None) -> Iterator[bytes]:
        blocks = self._blocks if self.in_memory else self.write_blocks()
        return certificate_chunks(instance, schedule, self.bound, Proof(self.kind), blocks)

    def discard(self) -> None:
        """Free what it holds outside of memory."""

    @cached_property
    def _blocks(self) -> list[bytes]:
        return list(self.write_blocks())


@dataclass
class _Shelved(Proved):
    attempt: Attempt

    in_memory = False

    def discard(self) -> None:
        self.attempt.discard()


@dataclass
class Filed(Proved):
    """It is a certificate file already."""

    path: Path

    in_memory = False

    def chunks(self, instance: Instance, schedule: Schedule | None) -> Iterator[bytes]:
        with self.path.open("rb") as file:
            yield from chunks_with_schedule(instance, file, schedule)


def proved_by(attempt: Attempt, approach: Approach, threads: int) -> Proved:
    if attempt.whole is not None:
        return proved_by_search(attempt.whole, approach, threads)
    bound = _bound(attempt.limit, approach)
    return _Shelved(bound, approach.proof_by_cases, attempt.blocks, attempt)


def proved_by_search(search: CaseSearch, approach: Approach, threads: int) -> Proved:
    return Proved(_bound(search.limit, approach), search.proof, search.finished_proof(threads))


def _bound(limit: int, approach: Approach) -> int | None:
    return limit + 1 if limit < approach.loosest else None
