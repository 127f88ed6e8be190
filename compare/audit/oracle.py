"""The truth about an audit's instance. A finding needs only its schedule, which is checked."""

from typing import NamedTuple

from shopproof.checker.bounds import simple_bound
from shopproof.compare.entrants.spec import resolve
from shopproof.compare.entrants.task import Task
from shopproof.compare.judging.claims import Witness
from shopproof.compare.judging.results import Evidence
from shopproof.compare.running.pool import Pool
from shopproof.core import Budget, Instance, Status

CERTIFICATE, SIMPLE_BOUND = "certificate", "simple bound"
_BUDGET = Budget(time_limit=5.0)


class Truth(NamedTuple):
    """`method` says how `best` is known to be optimal, or that there is none. None: it is not."""

    best: Witness | None
    method: str | None
    certificate: bytes | None = None


class Oracle:
    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._known: dict[str, Truth] = {}

    def truth(self, instance: Instance, at_hand: Witness | None = None) -> Truth:
        """A schedule `at_hand` that meets the checker's simple bound saves the search."""
        if at_hand and at_hand.value == simple_bound(instance):
            return Truth(at_hand, SIMPLE_BOUND)
        if instance.fingerprint not in self._known:
            self._known[instance.fingerprint] = self._search(instance)
        return self._known[instance.fingerprint]

    def _search(self, instance: Instance) -> Truth:
        run = self._pool.run(Task(instance, resolve("prover", name="the prover"), _BUDGET))
        settled = run.status in (Status.OPTIMAL, Status.INFEASIBLE)
        proved = settled and run.evidence is Evidence.PROVED
        return Truth(Witness.of(run), CERTIFICATE if proved else None, run.certificate)
