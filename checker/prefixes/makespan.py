"""Rules 2 and 4: the makespan bounds of a state and of a child."""

from shopproof.checker.prefixes.state import NEVER, Scratch, Shop
from shopproof.core.jit import Array, checked_routine


@checked_routine
def part_bound(shop: Shop, jobs: Array, work: Scratch) -> int:
    """The one-machine makespan bound of each job alone and of each trailing part of the set."""
    bound, stages = 0, len(work.load)
    for stage in range(stages):
        head, load, tail = NEVER, 0, NEVER
        for k in range(len(jobs) - 1, -1, -1):
            duration = shop.duration[jobs[k], stage]
            before = work.first[k, 1 + stage] - duration
            after = work.last[k, 1 + stages + stage] - duration
            head, load, tail = min(head, before), load + duration, min(tail, after)
            bound = max(bound, before + duration + after, head + load + tail)
    return bound


@checked_routine
def makespan_bound(shop: Shop, job: int, child: Array, backward: int, work: Scratch) -> int:
    bound, stages = child[0], len(work.load)
    for stage in range(stages):
        before = work.head[stage] if backward else child[1 + stage]
        after = child[1 + stages + stage] if backward else work.tail[stage]
        bound = max(bound, before + work.load[stage] - shop.duration[job, stage] + after)
    return bound
