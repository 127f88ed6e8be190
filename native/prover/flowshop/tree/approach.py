"""The tree search, with beam search and iterated greedy, as the portfolio sees them."""

from collections.abc import Iterable, Iterator

from shopproof.core import Context, Instance, Schedule
from shopproof.core.certificate import Proof
from shopproof.core.jit import Array
from shopproof.native.kernels.permutation import flatten, order_of, schedule_of
from shopproof.native.prover.cases.method import Case, CaseSearch
from shopproof.native.prover.flowshop.tree.lanes import narrowed
from shopproof.native.prover.flowshop.tree.search import TreeSearch
from shopproof.native.search.beam.engine import BeamEngine, prepare_beam

_MAX_JOBS_OR_STAGES = 500


def takes(instance: Instance) -> bool:
    """Its bound knows nothing of releases and deadlines."""
    jobs = instance.jobs
    plain = not any(job.release or job.deadline is not None for job in jobs)
    small = max(len(jobs), len(jobs[0].durations)) <= _MAX_JOBS_OR_STAGES
    return plain and small and not instance.objective.is_sum


def prepare(instance: Instance) -> None:
    prepare_beam()
    TreeSearch(TreeApproach(instance).duration[:1, :1].copy(), 0, None).step()


class TreeApproach:
    proof_by_cases = Proof.TREE
    can_search = shares_cases = improves_in_bursts = True
    most_splits = 60

    def __init__(self, instance: Instance) -> None:
        self.instance, self.shop = instance, flatten(instance)
        self.duration = narrowed(self.shop.duration)
        self.size = self.operations = self.duration.size
        self.loosest = instance.horizon

    def search(self, limit: int, workers: int, seed: int, case: Case | None) -> TreeSearch:
        return TreeSearch(self.duration, limit, case)

    def joined(self, parts: Iterable[bytes]) -> Iterator[bytes]:
        return iter(parts)

    def engine(self, seed: int, workers: int) -> BeamEngine:
        return BeamEngine(self.shop, seed, workers)

    def schedule_of(self, found: Array) -> Schedule:
        return schedule_of(self.shop, found)

    def offered(self, schedule: Schedule) -> Array:
        return order_of(self.shop, schedule)

    def narrowed(self, conflicts: int, context: Context) -> CaseSearch | None:
        return None
