"""Rule 1: a deadline is missed."""

from shopproof.checker.prefixes.state import NEVER, Scratch, Shop
from shopproof.core.jit import Array, checked_routine


@checked_routine
def misses_deadline(shop: Shop, jobs: Array, work: Scratch) -> bool:
    """Whether one job is late even if it goes first, or the most urgent ones overload a stage."""
    stages = len(work.load)
    if shop.deadline[jobs[0]] == NEVER:
        return False
    for k, job in enumerate(jobs):
        if work.first[k, stages] > shop.deadline[job]:
            shop.used[job] = 1
            return True
    for stage in range(stages):
        time, least_after = work.head[stage], NEVER
        for k, job in enumerate(jobs):
            time += shop.duration[job, stage]
            least_after = min(least_after, shop.after[job, stage])
            if time + least_after > shop.deadline[job]:
                for urgent in jobs[: k + 1]:
                    shop.used[urgent] = 1
                return True
    return False
