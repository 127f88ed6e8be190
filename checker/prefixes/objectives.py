"""Every choice between the objectives. A shop's scale is 0 exactly under makespan."""

from shopproof.checker.prefixes import makespan, tardiness
from shopproof.checker.prefixes.children import place_last
from shopproof.checker.prefixes.state import Scratch, Shop
from shopproof.core import Instance, Job
from shopproof.core.instance import MAX_OBJECTIVE
from shopproof.core.jit import Array, checked_routine


def weights_and_scale(instance: Instance, jobs: list[Job]) -> tuple[list[int], int]:
    if not instance.objective.is_sum:
        return [0] * len(jobs), 0
    weights = [0 if instance.objective.due(job) is None else job.weight for job in jobs]
    # With this scale no sum in the tardiness bound passes 8 * 10**18.
    return weights, min(100, 2 * MAX_OBJECTIVE // max(1, sum(weights) * instance.horizon))


def layout(shop: Shop) -> tuple[int, int, int]:
    """The numbers in a row, the shares of a job, and the directions in which a state may branch."""
    stages = shop.duration.shape[1]
    return (1 + stages, stages, 1) if shop.scale else (1 + 2 * stages, 0, 2)


@checked_routine
def prices_delay(shop: Shop) -> bool:
    """Whether a cover may be later than its child, if it costs that much less."""
    return shop.scale > 0


@checked_routine
def prepare_set(shop: Shop, jobs: Array, shares: Array, work: Scratch) -> None:
    if shop.scale:
        tardiness.price_set(shop, jobs, shares, work)


@checked_routine
def prepare_state(shop: Shop, jobs: Array, row: Array, work: Scratch) -> int:
    """Returns the `terms` that `child_bound` takes."""
    if shop.scale:
        return tardiness.all_terms(shop, jobs, work)
    place_last(shop, jobs, row, work)
    return 0


@checked_routine
def child_bound(
    shop: Shop, job: int, k: int, backward: int, shares: Array, terms: int, work: Scratch
) -> int:
    if shop.scale:
        return tardiness.tardiness_bound(shop, job, k, shares[k], terms, work)
    child = work.last[k] if backward else work.first[k]
    return makespan.makespan_bound(shop, job, child, backward, work)


@checked_routine
def state_reaches(shop: Shop, jobs: Array, bound: int, work: Scratch) -> bool:
    """Whether the state reaches the bound without its children."""
    return shop.scale == 0 and makespan.part_bound(shop, jobs, work) >= bound
