"""A lower bound together with its proof."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from shopproof.core import Instance, Schedule
from shopproof.core.certificate import Proof, write_certificate
from shopproof.native.prover.learning.formulation import loosest_limit
from shopproof.native.prover.learning.refutation import Refutation


@dataclass
class Proved:
    """`bound` is None when no schedule exists. Most proofs are outdone before they are written."""

    bound: int | None
    kind: Proof
    write_blocks: Callable[[], list[bytes]]

    @cached_property
    def blocks(self) -> list[bytes]:
        return self.write_blocks()

    def certificate(self, instance: Instance, schedule: Schedule | None) -> bytes:
        return write_certificate(instance, schedule, self.bound, self.kind, self.blocks)


def proved_by(refutation: Refutation, instance: Instance, threads: int) -> Proved:
    bound = refutation.limit + 1 if refutation.limit < loosest_limit(instance) else None
    return Proved(bound, refutation.proof, refutation.finished_proof(threads))
