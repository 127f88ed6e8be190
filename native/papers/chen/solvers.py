"""The three solvers: find a schedule within the deadlines, then ask for a shorter one."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, ClassVar

from shopproof.core import Claim, Context, Feature, Instance, Schedule, Solver, Support
from shopproof.core.jit import Array, precompile
from shopproof.core.schedule import objective_value
from shopproof.core.solver import JOBSHOP_MAKESPAN
from shopproof.native.kernels.shop import Shop, flatten, has_impossible_job, to_schedule
from shopproof.native.papers.chen.domains import enforce_consistency, new_counts
from shopproof.native.papers.chen.ordering import select_operation, select_start
from shopproof.native.papers.chen.search import Chronological, Heuristic, LookBack
from shopproof.native.parameters import require_at_least

MAX_OPERATIONS = 1000
MAX_PER_MACHINE = 100
MAX_STARTS = 20_000_000
NODES_PER_OPERATION = 10  # the paper's 500 nodes for 50 operations


@dataclass(frozen=True)
class Dfs(Solver):
    """Depth-first search over start times, with chronological backtracking.

    `nodes`, `backtracks`, `jumps` and `efficiency` in `stats` are those of the first search.
    """

    max_nodes: int | None = None  # per search; by default 10 per operation
    minimise: bool = True  # false: stop at the first schedule

    support: ClassVar[Support] = Support(
        JOBSHOP_MAKESPAN.problems,
        JOBSHOP_MAKESPAN.objectives,
        frozenset(Feature) - {Feature.LARGE_VALUES},
    )

    def __post_init__(self) -> None:
        require_at_least(self, max_nodes=1)

    def refusal(self, instance: Instance) -> str | None:
        size = instance.operation_count
        visits = Counter(machine for job in instance.jobs for machine in job.machines)
        too_large = (
            size > MAX_OPERATIONS
            or max(visits.values()) > MAX_PER_MACHINE
            or size * _horizon(instance) > MAX_STARTS
        )
        reason = (
            f"takes up to {MAX_OPERATIONS:,} operations, {MAX_PER_MACHINE} on one machine, "
            f"and {MAX_STARTS:,} possible starts"
        )
        return self.support.refusal(instance) or (reason if too_large else None)

    def prepare(self, instance: Instance) -> None:
        search = Chronological(flatten(Instance.from_routes([[(0, 1)]])), 1)
        precompile(enforce_consistency, search.shop, search.domains, 1, search.watched)
        precompile(select_operation, search.shop, search.domains, search.urgency)
        precompile(select_start, search.shop, search.domains, 0, new_counts(1))

    def solve(self, instance: Instance, context: Context) -> Claim:
        if has_impossible_job(instance):
            return context.claim(exhausted=True, **_counters([]))
        shop, makespan = flatten(instance), _horizon(instance)
        longest = max(job.release + sum(job.durations) for job in instance.jobs)
        max_nodes = self.max_nodes or NODES_PER_OPERATION * len(shop.job)
        counts = []
        while makespan >= longest:
            search = self._search(shop, makespan)
            starts = search.run(max_nodes, context)
            counts.append((search.nodes, search.backtracks, search.jumps))
            if starts is not None:
                schedule = _shifted_left(instance, starts)
                context.report_schedule(schedule, objective_value(instance, schedule))
                makespan = objective_value(instance, schedule) - 1
            if starts is None or not self.minimise:
                break
        stats = _counters(counts)
        stats["efficiency"] = min(1.0, len(shop.job) / stats["nodes"]) if stats["nodes"] else 1.0
        return context.claim(exhausted=makespan < longest or search.infeasible, **stats)

    def _search(self, shop: Shop, makespan: int) -> Chronological:
        return Chronological(shop, makespan)


@dataclass(frozen=True)
class Hdfs(Dfs):
    """The paper's search: difficult operations first, and a jump to the root when it thrashes."""

    jump_after: int | None = 30

    def __post_init__(self) -> None:
        require_at_least(self, max_nodes=1, jump_after=0)

    def _search(self, shop: Shop, makespan: int) -> Chronological:
        return Heuristic(shop, makespan, self.jump_after)


@dataclass(frozen=True)
class DfsSadeh(Hdfs):
    """The same search with the look-back schemes of Sadeh, Sycara and Xiong."""

    def _search(self, shop: Shop, makespan: int) -> Chronological:
        return LookBack(shop, makespan, self.jump_after)


def _horizon(instance: Instance) -> int:
    """If there is a schedule, there is one that ends by this time."""
    return max(
        instance.horizon if job.deadline is None else min(job.deadline, instance.horizon)
        for job in instance.jobs
    )


def _counters(counts: list[tuple[int, int, int]]) -> dict[str, Any]:
    first = dict(
        zip(("nodes", "backtracks", "jumps"), counts[0] if counts else (0, 0, 0), strict=True)
    )
    return first | {"searches": len(counts), "total_nodes": sum(count[0] for count in counts)}


def _shifted_left(instance: Instance, starts: Array) -> Schedule:
    rows = enumerate(to_schedule(instance, starts).starts)
    by_start = sorted((start, job) for job, row in rows for start in row)
    return Schedule.from_sequence(instance, (job for _, job in by_start))
